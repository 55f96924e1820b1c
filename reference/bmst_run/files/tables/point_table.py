"""From a table to its points: which rows are points. Where that is in doubt, the user is asked."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from bmst_run.core import point_columns
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.core.point_columns import AXIS, LABEL, POLAR, Columns, TableColumn
from bmst_run.files.readers.cells import Cell
from bmst_run.files.readers.plain_text import numbers_columns
from bmst_run.files.tables.cell_table import CellTable, is_complex

_SUMMARY = re.compile(r"(totals?|sum(me)?|mean|average|avg|count)\b.*", re.I)


class Ambiguity(BmstError):
    """A table that can be read in two ways, and the options of a command that settle it."""

    def __init__(self, question: str, options: str) -> None:
        super().__init__("bad_file", f"{question}: {options}")


def one_point_a_row(
    given: CellTable, points_in: str | None, skip: int | None, last: int | None
) -> CellTable:
    """The table with a point in each row. A text or a sheet may also have a count or a total."""
    if given.first_line and skip is None and given.rows > 1:
        _check_first_row(given, given.first_line)
    table = _oriented(given, points_in)
    if given.first_line and skip is None and given.rows == 1:
        _check_first_row(table, None)
    if given.first_line and last is None:
        _check_last_row(table)
    return replace(table, columns=[column[: -last if last else None] for column in table.columns])


def _oriented(table: CellTable, points_in: str | None) -> CellTable:
    """The table with one row for each point, from one with points in rows, columns or cells."""
    if points_in is None and table.rows > 1:
        _check_orientation(table)
        return table
    if points_in == "rows":
        return table
    columns = list(table.numeric.values())
    if table.names and 1 in table.numeric and len(columns) > 1 and table.names[0] == "":
        del columns[0]  # It only numbers the rows.
    rows = [list(row) for row in zip(*columns, strict=True)] or [[]]
    return CellTable([[cell for row in rows for cell in row]] if points_in == "cells" else rows)


def _check_orientation(table: CellTable) -> None:
    """Raise an `Ambiguity` if a table is wider than long, or may be a grid of complex points."""
    names = table.names or ["x"] * len(table.columns)
    numeric = [column for p, column in table.numeric.items() if not LABEL.fullmatch(names[p - 1])]
    is_wide = len(numeric) > max(table.rows, 3 if table.names else 0)
    is_plain = all(name.isdigit() for name in table.names or ())
    may_be_grid = is_plain and (is_wide or sum(map(is_complex, numeric)) > 1)
    values = [(*cell.value, 0)[:2] for column in numeric for cell in column] if may_be_grid else []
    is_grid = may_be_grid and len(set(values)) == len(values)
    if is_wide or is_grid:
        question = f"each of its {table.rows} rows or each of its {len(numeric)} columns"
        raise Ambiguity(
            question + f", or each of its {len(values)} cells," * is_grid + " may be a point",
            "pass --points-in rows or --points-in columns" + " or --points-in cells" * is_grid,
        )


def _check_first_row(table: CellTable, line: int | None) -> None:
    """Raise an `Ambiguity` if the first row may be a count, or the header 0, 1, ... of pandas.

    `line` is its line, or None if it shares that with the other points.
    """
    first = [column[0].text for column in table.columns]
    rest = [cell.text.lstrip("+-") for column in table.columns for cell in column[1:]]
    below = table.rows - 1
    is_unlike = _is_usual_size(below) or (below >= 2 and not any(map(str.isdigit, rest)))
    numbered = line and not table.names and numbers_columns(first)
    if (numbered and is_unlike) or _starts_with_count(list(table.numeric.values())):
        drop = f"--skip-lines {line} to drop it" if line else "delete it"
        raise Ambiguity(
            f"its first row, {','.join(first)}, may be a point, or a header or a count",
            f"pass --skip-lines 0 if it is a point, or {drop}",
        )


def _check_last_row(table: CellTable) -> None:
    """Raise an `Ambiguity` if the last row may be a count or a total of those above it."""
    numeric, last = list(table.numeric.values()), [column[-1].text for column in table.columns]
    axes = [[(*c.value, Fraction(0))[i] for c in column] for column in numeric for i in (0, 1)]
    is_sum = all(abs(sum(axis[:-1]) - axis[-1]) <= max(map(abs, axis)) / 10**4 for axis in axes)
    above = table.rows - 1
    is_total = is_sum and (_is_usual_size(above) or (above > 4 and any(a[-1] for a in axes)))
    is_count = above > 3 and _starts_with_count([column[::-1] for column in numeric])
    if is_total or is_count or any(map(_SUMMARY.fullmatch, last)):
        raise Ambiguity(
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


def points_of(table: CellTable, chosen: Sequence[int] | None) -> list[list[Fraction]]:
    """The points by symbol: in the order of a label column if there is one, else of the rows.

    `chosen` are the columns that hold coordinates, or None to find out.
    """
    if not (numeric := table.numeric) or not table.rows:
        raise BmstError("wrong_type", "there are no numbers in it")
    columns = {
        place: TableColumn(
            table.names[place - 1] if table.names else None,
            [cell.text for cell in cells],
            [] if is_complex(cells) else [cell.value[0] for cell in cells],
        )
        for place, cells in numeric.items()
    }
    chosen = _coordinates(table, columns) if chosen is None else chosen
    if wrong := [place for place in chosen if place not in numeric or chosen.count(place) > 1]:
        raise BmstError("invalid_value", f"column {wrong[0]} has no numbers, or is named twice")
    points: list[list[Fraction]] = [[] for _ in table.columns[0]]
    for place in chosen:
        for point, cell in zip(points, numeric[place], strict=True):
            point += (*cell.value, Fraction(0))[: 1 if columns[place].values else 2]
    spare = {place: column for place, column in columns.items() if place not in chosen}
    labels = {place: spare[place] for place in _sure_labels(spare)}
    return [points[i] for i in point_columns.order_by(labels, table.rows)]


def _sure_labels(columns: Columns) -> list[int]:
    whole = [place for place, column in columns.items() if column.names_each_symbol]
    return whole + point_columns.bit_columns(columns)


def _coordinates(table: CellTable, columns: Columns) -> list[int]:
    """The columns of coordinates. If that is not clear, the user is asked to choose."""
    if polar := [x.name for x in columns.values() if POLAR.fullmatch(x.name or "")]:
        raise Ambiguity(
            f"the column {short_repr(polar[0])} looks polar",
            "give Cartesian coordinates, or pass --columns if they are",
        )
    labels = {place: columns[place] for place in point_columns.labels_among(columns)}
    for place in sorted(labels.keys() - _sure_labels(labels))[:1]:
        message = f"the labels in column {place} do not name each symbol once: mend them, "
        raise BmstError("not_a_permutation", message + "or pass --columns to ignore them")
    first, *others = columns.values()
    is_plane = sum(1 if column.values else 2 for column in others) == 2 and table.rows >= 4
    numbers_rows = is_plane and first.name is None and first.names_each_symbol
    found = {p: x for p, x in list(columns.items())[numbers_rows:] if p not in labels} or columns
    every = ",".join(map(str, found))
    for place, name in enumerate(table.names or (), 1):
        is_empty = not any(cell.text for cell in table.columns[place - 1])
        if is_empty and AXIS.fullmatch(name) and all(x.values for x in found.values()):
            raise Ambiguity(
                f"column {place}, {short_repr(name)}, is empty",
                f"fill it in, or pass --columns {every} to do without it",
            )
    if doubtful := point_columns.doubts_about(found):
        sure = [place for place in found if place not in doubtful] or list(found)[:-1]
        raise Ambiguity(
            f"column{'s' * (len(doubtful) > 1)} {','.join(map(str, doubtful))} may hold "
            f"Cartesian coordinates, or {next(iter(doubtful.values()))}",
            f"pass --columns {every} or --columns {','.join(map(str, sure))}",
        )
    return point_columns.in_phase_first(found)
