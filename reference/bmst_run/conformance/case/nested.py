"""Walking the nested lists and objects of an input or an output."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any


def leaves(value: Any) -> Iterator[Any]:
    """All that is neither a list nor an object, in order."""
    if isinstance(value, list | dict):
        for part in value.values() if isinstance(value, dict) else value:
            yield from leaves(part)
    else:
        yield value


def innermost_lists(value: Any) -> Iterator[list[Any]]:
    """The lists that hold no lists, such as the messages of a frame."""
    if isinstance(value, list) and value and isinstance(value[0], list):
        for part in value:
            yield from innermost_lists(part)
    elif isinstance(value, list):
        yield value


def with_each(kind: Any, change: Callable[[Any], Any], value: Any) -> Any:
    """A copy of a value, in which each leaf of one type is changed.

    >>> with_each(float, repr, {"x": [1, 0.5]})
    {'x': [1, '0.5']}
    """
    if isinstance(value, Mapping):
        return {name: with_each(kind, change, part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [with_each(kind, change, part) for part in value]
    return change(value) if isinstance(value, kind) else value
