"""From a table to its points. Where it can be read in two ways, a message names the option."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, NoReturn

from bmst_run.core import point_columns
from bmst_run.core.cells import Cell
from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.core.point_columns import AXIS, LABEL, POLAR, Columns, TableColumn
from bmst_run.files.readers.plain_text import is_numbered_header

_SUMMARY = re.compile(r"(totals?|sum(me)?|mean|average|avg|count)\b.*", re.I)


class PointTable(NamedTuple):
    """Columns of equal length. For a text or a sheet, also the line of the first row."""

    columns: list[TableColumn]
    first_line: int | None = None

    @property
    def rows(self) -> int:
        """The number of rows."""
        return len(self.columns[0].cells)

    @property
    def numeric(self) -> Columns:
        """The columns of numbers, by their places from 1."""
        return {place: x for place, x in enumerate(self.columns, 1) if x.is_numeric}

    @property
    def has_header(self) -> bool:
        """Whether the columns have names."""
        return self.columns[0].name is not None


def one_point_a_row(
    given: PointTable, points_in: str | None, skip: int | None, last: int | None
) -> PointTable:
    """The table with a point in each row. A text or a sheet may also have a count or a total."""
    if given.first_line and skip is None and given.rows > 1:
        _check_first_row(given, given.first_line)
    table = _oriented(given, points_in)
    if given.first_line and skip is None and given.rows == 1:
        _check_first_row(table, None)
    if given.first_line and last is None:
        _check_last_row(table)
    end = -last if last else None
    return PointTable([TableColumn(x.name, x.cells[:end]) for x in table.columns])


def _ask(question: str, options: str) -> NoReturn:
    raise BmstError("bad_file", f"{question}: {options}")


def _oriented(table: PointTable, points_in: str | None) -> PointTable:
    """The table with one row for each point, from one with points in rows, columns or cells."""
    if points_in is None and table.rows > 1:
        _check_orientation(table)
        return table
    if points_in == "rows":
        return table
    columns = [column.cells for column in table.numeric.values()]
    if 1 in table.numeric and len(columns) > 1 and table.columns[0].name == "":
        del columns[0]  # It only numbers the rows.
    rows = [list(row) for row in zip(*columns, strict=True)] or [[]]
    rows = [[cell for row in rows for cell in row]] if points_in == "cells" else rows
    return PointTable([TableColumn(None, row) for row in rows])


def _check_orientation(table: PointTable) -> None:
    """Ask if a table is wider than long, or may be a grid of complex points."""
    numeric = [x for x in table.numeric.values() if x.name is None or not LABEL.fullmatch(x.name)]
    is_wide = len(numeric) > max(table.rows, 3 if table.has_header else 0)
    is_plain = all(x.name is None or x.name.isdigit() for x in table.columns)
    may_be_grid = is_plain and (is_wide or sum(x.is_complex for x in numeric) > 1)
    values = [cell.in_plane for x in numeric for cell in x.cells] if may_be_grid else []
    is_grid = may_be_grid and len(set(values)) == len(values)
    if is_wide or is_grid:
        question = f"each of its {table.rows} rows or each of its {len(numeric)} columns"
        _ask(
            question + f", or each of its {len(values)} cells," * is_grid + " may be a point",
            "pass --points-in rows or --points-in columns" + " or --points-in cells" * is_grid,
        )


def _check_first_row(table: PointTable, line: int | None) -> None:
    """Ask if the first row may be a count, or the header 0, 1, ... of pandas.

    `line` is its line, or None if it shares that with the other points.
    """
    first = [column.cells[0].text for column in table.columns]
    rest = [cell.text.lstrip("+-") for column in table.columns for cell in column.cells[1:]]
    below = table.rows - 1
    is_unlike = _is_usual_size(below) or (below >= 2 and not any(map(str.isdigit, rest)))
    numbered = line and not table.has_header and is_numbered_header(first)
    if (numbered and is_unlike) or _starts_with_count([x.cells for x in table.numeric.values()]):
        drop = f"--skip-lines {line} to drop it" if line else "delete it"
        _ask(
            f"its first row, {','.join(first)}, may be a point, or a header or a count",
            f"pass --skip-lines 0 if it is a point, or {drop}",
        )


def _check_last_row(table: PointTable) -> None:
    """Ask if the last row may be a count or a total of those above it."""
    numeric, last = table.numeric.values(), [column.cells[-1].text for column in table.columns]
    axes = [[cell.in_plane[i] for cell in column.cells] for column in numeric for i in (0, 1)]
    is_sum = all(abs(sum(axis[:-1]) - axis[-1]) <= max(map(abs, axis)) / 10**4 for axis in axes)
    above = table.rows - 1
    is_total = is_sum and (_is_usual_size(above) or (above > 4 and any(a[-1] for a in axes)))
    is_count = above > 3 and _starts_with_count([column.cells[::-1] for column in numeric])
    if is_total or is_count or any(map(_SUMMARY.fullmatch, last)):
        _ask(
            f"its last row, {','.join(last)}, may be a point, or a total or a count",
            "pass --skip-last 0 if it is a point, or --skip-last 1 to drop it",
        )


def _starts_with_count(columns: Sequence[Sequence[Cell]]) -> bool:
    """Whether the first row gives the size of the rest. In 3, 1, -1, -3 it plainly does not."""
    below = Fraction(len(columns[0]) - 1)
    first = [column[0].value for column in columns]
    if len(columns) > 1:
        return below > 2 and sorted(first) == sorted([(below,), (Fraction(len(columns)),)])
    values = [cell.value[0] for cell in columns[0]]
    steps = {b - a for a, b in pairwise(values)}
    return below > 1 and first == [(below,)] and -below not in values and len(steps) > 1


def _is_usual_size(q: int) -> bool:
    return q >= 4 and q.bit_count() == 1


def points_by_symbol(table: PointTable, chosen: Sequence[int] | None) -> list[list[Fraction]]:
    """The points in the order of a label column if there is one, else of the rows.

    `chosen` are the columns that hold coordinates, or None to find out.
    """
    columns = table.numeric
    require(columns and table.rows, "wrong_type", "there are no numbers in it")
    chosen = _coordinates(table) if chosen is None else chosen
    if wrong := [place for place in chosen if place not in columns or chosen.count(place) > 1]:
        raise BmstError("invalid_value", f"column {wrong[0]} has no numbers, or is named twice")
    parts = [(columns[p].cells, j) for p in chosen for j in range(1 + columns[p].is_complex)]
    labels = point_columns.sure_labels(columns, chosen)
    order = point_columns.order_by(labels, table.rows)
    return [[cells[i].in_plane[j] for cells, j in parts] for i in order]


def _coordinates(table: PointTable) -> list[int]:
    """The places of the coordinates. If those are not clear, the user is asked to choose."""
    columns = table.numeric
    if polar := [x.name for x in columns.values() if POLAR.fullmatch(x.name or "")]:
        _ask(
            f"the column {short_repr(polar[0])} looks polar",
            "give Cartesian coordinates, or pass --columns if they are",
        )
    found = point_columns.coordinates_among(columns)
    if unsure := columns.keys() - found - point_columns.sure_labels(columns, found).keys():
        message = f"the labels in column {min(unsure)} do not name each symbol once: mend them, "
        raise BmstError("not_a_permutation", message + "or pass --columns to ignore them")
    for place, column in enumerate(table.columns, 1):
        is_empty_axis = AXIS.fullmatch(column.name or "") and not any(column.texts)
        if is_empty_axis and not any(x.is_complex for x in found.values()):
            _ask(
                f"column {place}, {short_repr(column.name)}, is empty",
                f"fill it in, or pass --columns {_listed(found)} to do without it",
            )
    if doubtful := point_columns.doubts_about(found):
        sure = [place for place in found if place not in doubtful] or list(found)[:-1]
        _ask(
            f"column{'s' * (len(doubtful) > 1)} {_listed(doubtful)} may hold "
            f"Cartesian coordinates, or {next(iter(doubtful.values()))}",
            f"pass --columns {_listed(found)} or --columns {_listed(sure)}",
        )
    return point_columns.in_phase_first(found)


def _listed(places: Iterable[int]) -> str:
    return ",".join(map(str, places))
