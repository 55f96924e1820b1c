"""Vectors with entrywise arithmetic, so that a formula for one node serves a whole layer.

Each function here takes plain numbers too.
"""

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

from bmst_run.core.arithmetic import Number
from bmst_run.core.errors import require
from bmst_run.core.former_names import FormerColumn


class Column(FormerColumn, list[Number]):
    """One number for each node of a layer. Arithmetic works entry by entry.

    >>> abs(Column([1, 2]) * Column([3, 4]) - Column([5, 5]))
    [2, 3]
    """

    __slots__ = ()

    def __add__(self, other: "Column") -> "Column":  # type: ignore[override]
        return Column(map(operator.add, self, other))

    def __sub__(self, other: "Column") -> "Column":
        return Column(map(operator.sub, self, other))

    def __mul__(self, other: "Column") -> "Column":  # type: ignore[override]
        return Column(map(operator.mul, self, other))

    def __truediv__(self, other: "Column") -> "Column":
        return Column(map(operator.truediv, self, other))

    def __abs__(self) -> "Column":
        return Column(map(abs, self))

    __iadd__, __imul__ = __add__, __mul__  # type: ignore[assignment]

    def nonzero(self) -> "Column":
        """This column of sums of weights, checked: a sum of zero raises `contradiction`."""
        message = "a message is all zeros: the inputs rule out every symbol"
        require(all(self), "contradiction", message)
        return self


def columns(rows: Sequence[Sequence[Number]], q: int) -> list[Column]:
    """For each of q symbols, its entry in every row."""
    return [Column([row[v] for row in rows]) for v in range(q)]


def total(terms: Iterable[Number]) -> Number:
    """The sum from left to right. Unlike `sum`, it rounds alike in every version of Python."""
    return reduce(operator.add, terms)


def minimum(a: Number, b: Number) -> Number:
    """`min`, entry by entry.

    >>> minimum(3, 2), minimum(Column([1, 5]), 2), minimum(Column([1, 5]), Column([4, 4]))
    (2, [1, 2], [1, 4])
    """
    if isinstance(b, Column):
        return Column([x if x < y else y for x, y in zip(a, b, strict=True)])
    return Column([x if x < b else b for x in a]) if isinstance(a, Column) else min(a, b)


@dataclass(frozen=True)
class Lookup:
    """A table that is 0 past its end.

    >>> Lookup([7, 8])[1], Lookup([7, 8])[Column([0, 2])]
    (8, [7, 0])
    """

    entries: Sequence[int]

    def __getitem__(self, index: Number) -> Number:
        entries, end = self.entries, len(self.entries)
        if isinstance(index, Column):
            return Column([entries[k] if k < end else 0 for k in index])
        return entries[index] if index < end else 0
