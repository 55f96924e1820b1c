"""Files of points: a table in text, in JSON, or in a file of NumPy, MATLAB, Octave or Excel."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

from bmst_run.core import checks, inputs
from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.files.json_text import in_file, loads, member
from bmst_run.files.readers.cells import Cell
from bmst_run.files.readers.content import read_content
from bmst_run.files.readers.json_arrays import is_table, table_of
from bmst_run.files.readers.variable import Variable
from bmst_run.files.tables.cell_table import CellTable, is_complex
from bmst_run.files.tables.point_table import one_point_a_row, points_of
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
        if array.text is None:
            table = _table_of(array, mark or ".", skip)
        elif (document := _document_in(array.text, Path(path).suffix.lower() == ".json")) is None:
            table = read_table(array.text, mark, skip)
        else:
            table = _json_table(document)
            if isinstance(document, dict) and "points" in document:
                many_to_one |= document.get("many_to_one") is True
                points_in = points_in or "rows"
            elif isinstance(document, list) and table.rows > 2:
                is_grid = sum(map(is_complex, table.columns)) > 1
                points_in = points_in or (None if is_grid else "rows")
        if chosen is not None and table.rows > 1:
            points_in = points_in or "rows"
        table = one_point_a_row(table, points_in, skip, last)
        signal_set = SignalSet(points_of(table, chosen), Path(path).name, many_to_one)
    if not many_to_one:
        checks.warn_of_near_duplicates(signal_set.rational_points)
    return signal_set


def _table_of(variable: Variable, mark: str, skip: int | None) -> CellTable:
    """The table of a sheet or an array. Only a sheet has lines to skip."""
    if variable.is_sheet:
        return read_table(variable.as_text(mark), mark, skip)
    return CellTable.of(variable.transposed.rows, variable.names)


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


def _json_table(document: Any) -> CellTable:
    """The table of a list of points, of an object with `points`, or of a frame of pandas."""
    if isinstance(document, list) or ("points" not in document and is_table(document)):
        return _rows_as_table(document)
    table = _rows_as_table(member(document, "points"))
    names = table.names or []
    if all(map(str.isdigit, names)):
        names = ["x"] * len(table.columns)
    if (labels := document.get("labels")) is None:
        return CellTable(table.columns, names)
    texts = [
        short_repr(label).strip("'") for label in inputs.sequence(labels, "labels", table.rows)
    ]
    return CellTable([*table.columns, list(map(Cell.of, texts))], [*names, "label"])


def _rows_as_table(given: object) -> CellTable:
    array = table_of(given)
    require(array.rows, "invalid_value", "there are no points in it")
    width = max(len(array.rows[0]), 1)
    for i, row in enumerate(array.rows):
        for x in inputs.sequence(row, f"point {i}", width):
            require(type(x) is not bool, "wrong_type", f"a coordinate must be a number, not {x}")
    if array.names:
        return CellTable.of(array.transposed.rows, inputs.sequence(array.names, "columns", width))
    return CellTable(CellTable.of(array.transposed.rows).columns, list(map(str, range(width))))
