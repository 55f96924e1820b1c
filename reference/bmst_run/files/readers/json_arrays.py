"""The arrays of a JSON document, among them the tables that pandas writes in any of its forms."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, require
from bmst_run.files.json_text import loads, member
from bmst_run.files.readers.variable import Variable, Variables


def arrays(text: str) -> Variables:
    """The arrays of a document, each named by its path.

    >>> found = arrays('{"code": {"q": 2, "pi": {"1": 0, "0": 1}}, "G": [[1, 1]]}')
    >>> {name: read().rows for name, read in found.items()}
    {'code.pi': [[1], [0]], 'G': [[1, 1]]}
    """
    try:
        document = loads(text) if text.lstrip()[:1] in ("[", "{") else None
    except BmstError:
        return {}  # It may be an array in some programming language.
    return {name[1:] or "array": partial(table_of, value) for name, value in _found("", document)}


def _found(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict) and not (_is_numbered(value) or _is_frame(value)):
        members = list(value.items())
    elif isinstance(value, list) and any(map(_holds_arrays, value)):
        members = list(enumerate(value))
    else:
        members = []
        if isinstance(value, list | dict):
            yield name, value
    for key, inner in members:
        yield from _found(f"{name}.{key}", inner)


def _holds_arrays(value: Any) -> bool:
    return isinstance(value, dict) and any(isinstance(x, list) for x in value.values())


def _is_numbered(value: Any) -> bool:
    """Whether this is an object whose keys are addresses, as in a series of pandas."""
    return isinstance(value, dict) and bool(value) and all(map(str.isdecimal, value))


def _is_frame(value: dict[str, Any]) -> bool:
    """Whether it is a frame of pandas, in the form `split`, `table` or `columns`."""
    if "data" in value and value.keys() & {"columns", "index", "schema"}:
        return True
    return bool(value) and all(map(_is_numbered, value.values()))


def is_table(document: dict[str, Any]) -> bool:
    """Whether a whole object can be taken as one table."""
    kinds = set(map(type, document.values()))
    has_columns = kinds == {dict} or (kinds == {list} and len(document) > 1)
    return has_columns or "data" in document or _is_numbered(document)


def table_of(value: Any) -> Variable:
    """The table in a list of rows or records, or an object of columns, sorted by any index."""
    if isinstance(value, dict) and "data" in value:
        data, index = inputs.sequence(value["data"], "data"), value.get("index")
        if isinstance(index, list) and len(set(map(str, index))) == len(data) == len(index):
            numbered = dict(zip(map(str, index), data, strict=True))
            data = tuple(_entries(numbered)) if _is_numbered(numbered) else data
        table = table_of(list(data))
        return Variable(table.rows, table.names or list(map(str, value.get("columns") or ())))
    if isinstance(value, dict) and (_is_frame(value) or not _is_numbered(value)):
        return _columns(value)
    entries = _entries(value)
    if entries and isinstance(entries[0], dict) and not _is_numbered(entries[0]):
        records = [inputs.instance(entry, dict, "each row") for entry in entries]
        names = list(dict.fromkeys(name for record in records for name in record))
        return Variable([[_cell(member(r, name)) for name in names] for r in records], names)
    return Variable([row for entry in entries for row in _rows(entry)])


def _columns(value: dict[str, Any]) -> Variable:
    names = sorted(value, key=int) if _is_numbered(value) else list(value)
    columns, first = [value[name] for name in names], next(iter(value.values()), None)
    if isinstance(first, dict):
        keys = sorted(first, key=int) if _is_numbered(first) else list(first)
        columns = [[member(column, key) for key in keys] for column in columns]
    lengths = {len(x) if isinstance(x, list | dict) else None for x in value.values()}
    require(
        len(lengths) == 1 and None not in lengths, "wrong_length", "its columns differ in length"
    )
    return Variable([list(map(_cell, row)) for row in zip(*columns, strict=True)], names)


def _entries(value: Any) -> list[Any]:
    if _is_numbered(value):
        value = [value[key] for key in sorted(value, key=int)]
    return list(map(_cell, inputs.sequence(value, "an array")))


def _rows(entry: Any) -> Iterator[list[Any]]:
    """The innermost lists."""
    cells = _entries(entry) if isinstance(entry, list) or _is_numbered(entry) else [entry]
    if cells and all(isinstance(cell, list) for cell in cells):
        for cell in cells:
            yield from _rows(cell)
    else:
        yield cells


def _cell(value: Any) -> Any:
    """The value of a cell. A complex number, which pandas writes as an object, becomes text."""
    is_complex = isinstance(value, dict) and value.keys() == {"real", "imag"}
    return f"{value['real']}+{value['imag']}j" if is_complex else value
