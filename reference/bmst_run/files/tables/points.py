"""Files of points: a table in text, in JSON, or in a file of NumPy, MATLAB, Octave or Excel."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

from bmst_run.core import checks, inputs
from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.core.limits import MAX_Q, within
from bmst_run.core.point_columns import TableColumn
from bmst_run.files.json_text import in_file, loads, member
from bmst_run.files.readers.content import read_content
from bmst_run.files.readers.json_arrays import is_table, table_of
from bmst_run.files.readers.variable import Variable
from bmst_run.files.tables.point_table import PointTable, one_point_a_row, points_by_symbol
from bmst_run.files.tables.point_text import read_table
from bmst_run.spec.signal_set import SignalSet

MAX_POINTS_BYTES = 2**25

_ARRAY = re.compile(r"\s*(?:\w+\s*=\s*)?(?:\w+\.)?(?:array|matrix)\((\[.*\])[^\[\]]*\)\s*", re.S)
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


def read_points(
    path: Path | str,
    *,
    many_to_one: bool = False,
    decimal: Literal["point", "comma"] | None = None,
    columns: Sequence[int] | None = None,
    points_in: Literal["rows", "columns", "cells"] | None = None,
    skip_lines: int | None = None,
    skip_last: int | None = None,
    variable: str | None = None,
) -> SignalSet:
    """Read a signal set. The arguments from `decimal` on settle what a file leaves ambiguous.

    `decimal` is the decimal mark, `columns` are the columns that hold coordinates, counted from
    1, and `points_in` says whether a row, a column or a cell is a point. `skip_lines` lines are
    dropped from the top, and `skip_last` points from the end. `variable` names an array or a sheet.

    Text may be in UTF-8, UTF-16, UTF-32 or a legacy code page, with commas, semicolons, tabs, bars
    or spaces between its cells. Nothing is unpickled or evaluated, so `sqrt(2)` is an error. A
    spreadsheet's formula counts as its stored value.
    """
    known = decimal in (None, "point", "comma") and points_in in (None, "rows", "columns", "cells")
    require(known, "invalid_value", "decimal is point or comma; points_in rows, columns or cells")
    chosen = None if columns is None else inputs.integers(columns, "the columns")
    skip = None if skip_lines is None else inputs.integer(skip_lines, "the lines to skip")
    last = None if skip_last is None else inputs.integer(skip_last, "the last rows to skip")
    mark = {"point": ".", "comma": ",", None: None}[decimal]
    content = read_content(path, MAX_POINTS_BYTES)
    with in_file(path):
        array = content.table(content.chosen(variable, " with --variable NAME"))
        if not array.is_sheet:
            table = PointTable(_columns_of(array, array.names))
        elif array.text is None:
            table = read_table(array.as_text(mark or "."), mark or ".", skip)
        elif (document := _document_in(array.text, Path(path).suffix.lower() == ".json")) is None:
            table = read_table(array.text, mark, skip)
        else:
            table = PointTable(_json_columns(document))
            if isinstance(document, dict) and "points" in document:
                many_to_one |= document.get("many_to_one") is True
                points_in = points_in or "rows"
            elif isinstance(document, list) and table.rows > 2:
                is_grid = sum(column.is_complex for column in table.columns) > 1
                points_in = points_in or (None if is_grid else "rows")
        if chosen is not None and table.rows > 1:
            points_in = points_in or "rows"
        table = one_point_a_row(table, points_in, skip, last)
        signal_set = SignalSet(points_by_symbol(table, chosen), Path(path).name, many_to_one)
    if not many_to_one:
        checks.warn_of_near_duplicates(signal_set.rational_points)
    return signal_set


def _columns_of(array: Variable, names: Sequence[str | None]) -> list[TableColumn]:
    """The columns of an array, under any `names`. They may hold words if the file named them."""
    entries = array.transposed.rows
    within(max(len(entries), len(array.rows)), MAX_Q + 1, "the number of points")
    columns = list(map(TableColumn.of, names or [None] * len(entries), entries))
    for place, column in enumerate(columns, 1):
        is_text = array.names and all(cell.is_word or not cell.text for cell in column.cells)
        for row, cell in enumerate(column.cells, 1):
            message = f"row {row}, column {place}: {short_repr(cell.text)} is not a number"
            require(is_text or cell.parts, "wrong_type", message)
    return columns


def _document_in(text: str, strict: bool) -> Any:
    """The lists and objects that a text spells, or None if it is a table.

    >>> _document_in("array([1. +1.j,\\n  -0.5+0.j], dtype=complex64)", strict=False)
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


def _json_columns(document: Any) -> list[TableColumn]:
    """The columns of a list of points, of an object with `points`, or of a frame of pandas."""
    is_bare = isinstance(document, list) or ("points" not in document and is_table(document))
    array = table_of(document if is_bare else member(document, "points"))
    require(array.rows, "invalid_value", "there are no points in it")
    width = max(len(array.rows[0]), 1)
    for i, row in enumerate(array.rows):
        for x in inputs.sequence(row, f"point {i}", width):
            require(type(x) is not bool, "wrong_type", f"a coordinate must be a number, not {x}")
    names = inputs.sequence(array.names or [*map(str, range(width))], "columns", width)
    if not is_bare and all(name.strip().isdigit() for name in names):
        names = ("x",) * width  # All the entries of `points` are coordinates.
    columns = _columns_of(array, names)
    if not is_bare and (labels := document.get("labels")) is not None:
        given = inputs.sequence(labels, "labels", len(array.rows))
        columns.append(TableColumn.of("label", map(short_repr, given)))
    return columns
