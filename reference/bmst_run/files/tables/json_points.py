"""Points in nested lists and objects: JSON, also as pandas writes it, and NumPy's `repr`."""

import re
from typing import Any

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.files.json_text import loads, member
from bmst_run.files.readers.cells import Cell
from bmst_run.files.readers.json_arrays import is_table, table_of
from bmst_run.files.tables.table import Table

_ARRAY = re.compile(r"\s*(?:\w+\s*=\s*)?(?:\w+\.)?(?:array|matrix)\((\[.*\])[^\[\]]*\)\s*", re.S)
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


def document_in(text: str, strict: bool) -> Any:
    """The lists and objects that a text spells, or None if it is a table.

    >>> document_in("array([1. +1.j,\\n  -0.5+0.j], dtype=complex64)", strict=False)
    ['1. +1.j', '-0.5+0.j']
    """
    start = text.lstrip()[:1]
    if (array := _ARRAY.fullmatch(text)) or (start == "[" and _NUMPY_SCALAR.search(text)):
        lists = _NUMPY_SCALAR.sub(r"\1", " ".join((array[1] if array else text).split()))
        return loads(re.sub(r"[^\[\], ][^\[\],]*", r'"\g<0>"', lists))
    try:
        return loads(text) if start in ("[", "{") else None
    except BmstError:
        if strict or start == "{":
            raise
        return None


def table_in(document: Any) -> Table:
    """The table of a list of points, of an object with `points`, or of a frame of pandas."""
    if isinstance(document, list) or ("points" not in document and is_table(document)):
        return _table(document)
    table = _table(member(document, "points"))
    names = table.names or []
    if all(map(str.isdigit, names)):
        names = ["x"] * len(table.columns)
    if (labels := document.get("labels")) is None:
        return Table(table.columns, names)
    texts = [
        short_repr(label).strip("'") for label in inputs.sequence(labels, "labels", table.rows)
    ]
    return Table([*table.columns, list(map(Cell.of, texts))], [*names, "label"])


def _table(given: object) -> Table:
    array = table_of(given)
    require(array.rows, "invalid_value", "there are no points in it")
    width = max(len(array.rows[0]), 1)
    for i, row in enumerate(array.rows):
        for x in inputs.sequence(row, f"point {i}", width):
            require(type(x) is not bool, "wrong_type", f"a coordinate must be a number, not {x}")
    if array.names:
        return Table.of(array.transposed.rows, inputs.sequence(array.names, "columns", width))
    return Table(Table.of(array.transposed.rows).columns, list(map(str, range(width))))
