"""Files of points: JSON, or a table in which each row is a point."""

import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal

from bmst_run.files.cells import Cell
from bmst_run.files.json_text import in_file, loads, member
from bmst_run.files.number_table import Table, read_table
from bmst_run.files.text import read_text
from bmst_run.spec import inputs
from bmst_run.spec.errors import BmstError, shown
from bmst_run.spec.limits import MAX_Q, within
from bmst_run.spec.signal_set import SignalSet

MAX_POINTS_BYTES = 2**25

_LABEL = re.compile(r"(label|sym|ind|idx|bit|gray|code|name|point|unnamed).*|id|n[or]?\.?|[ks#]|")
_COORDINATE = re.compile(r"([xyziq]|re|im|real|imag(inary)?|in.?phase|quadrature)([^a-z].*)?")
_QUADRATURE = re.compile(r"([yq]|im|imag(inary)?|quadrature)([^a-z].*)?")
_POLAR = re.compile(r"(angle|phase|theta|phi|arg|deg(rees)?|rad(ians)?)([^a-z].*)?")


def read_points(
    path: Path | str,
    *,
    many_to_one: bool = False,
    decimal: Literal["point", "comma"] | None = None,
    columns: Sequence[int] | None = None,
    points_in: Literal["rows", "columns"] | None = None,
) -> SignalSet:
    """Read a signal set. The last three arguments settle what a file leaves ambiguous.

    `decimal` is the decimal mark, `columns` are the columns that hold coordinates, counted from
    1, and `points_in` says whether a row or a column is a point.
    """
    if decimal not in (None, "point", "comma") or points_in not in (None, "rows", "columns"):
        raise BmstError("invalid_value", "decimal is point or comma, and points_in rows or columns")
    text = read_text(path, MAX_POINTS_BYTES, legacy=True)
    with in_file(path):
        document = _json(text, strict=Path(path).suffix.lower() == ".json")
        if document is None:
            table = read_table(text, {"point": ".", "comma": ",", None: None}[decimal])
        else:
            if isinstance(document, dict):
                many_to_one |= document.get("many_to_one") is True
                document = member(document, "points")
            table = _json_table(document)
            columns = columns or (None if points_in else range(1, len(table.columns) + 1))
            points_in = points_in or "rows"
        if points_in == "columns" or (points_in is None and len(table.columns[0]) == 1):
            table = Table([list(row) for row in zip(*_numeric(table).values(), strict=True)])
        elif points_in is None and columns is None:
            _refuse_unclear_orientation(table)
        return SignalSet(_points(table, columns), Path(path).name, many_to_one)


def _json(text: str, strict: bool) -> Any:
    """The file as JSON, or None if it is a table."""
    start = text.lstrip()[:1]
    try:
        return loads(text) if start in ("[", "{") else None
    except BmstError:
        if strict or start == "{":
            raise
        return None


def _json_table(points: object) -> Table:
    entries = inputs.sequence(points, "the points")
    inputs.integer(len(entries), "the number of points", 2, MAX_Q)
    rows = [inputs.components(entry) for entry in entries]
    width = within(max(len(rows[0]), 1), MAX_Q, "the length of a point")
    rows = [inputs.sequence(row, f"point {i}", width) for i, row in enumerate(rows)]
    return Table([[_json_cell(value) for value in column] for column in zip(*rows, strict=True)])


def _json_cell(value: object) -> Cell:
    if not isinstance(value, str):
        inputs.rational(value, "a coordinate")
    if not (cell := Cell.of(str(value))).parts:
        raise BmstError("wrong_type", f"a coordinate must be a number, not {shown(value)}")
    return cell


def _numeric(table: Table) -> dict[int, list[Cell]]:
    """The columns of numbers, by their place from 1."""
    return {place: column for place, column in enumerate(table.columns, 1) if column[0].parts}


def _is_complex(column: Sequence[Cell]) -> bool:
    return any(len(cell.parts) == 2 for cell in column)


def _refuse_unclear_orientation(table: Table) -> None:
    numeric, rows = list(_numeric(table).values()), len(table.columns[0])
    if not table.names and (rows < len(numeric) or sum(map(_is_complex, numeric)) > 1):
        message = (
            f"each of its {rows} rows or each of its {len(numeric)} columns may be a point: "
            "pass --points-in rows or --points-in columns"
        )
        raise BmstError("bad_file", message)


def _points(table: Table, chosen: Sequence[int] | None) -> list[list[Fraction]]:
    """The points by symbol: in the order of a label column if there is one, else of the rows."""
    numeric = _numeric(table)
    chosen = _coordinate_columns(table) if chosen is None else inputs.integers(chosen, "columns")
    if wrong := [place for place in chosen if place not in numeric or chosen.count(place) > 1]:
        raise BmstError("invalid_value", f"column {wrong[0]} has no numbers, or is named twice")
    points: list[list[Fraction]] = [[] for _ in table.columns[0]]
    for place in chosen:
        parts = 2 if _is_complex(numeric[place]) else 1
        for point, cell in zip(points, numeric[place], strict=True):
            point += (*cell.value, Fraction(0))[:parts]
    in_order = tuple(range(len(points)))
    spare = [p for p in numeric if not table.names or _LABEL.fullmatch(table.names[p - 1])]
    labelings = {_labels(numeric[place]) for place in spare if place not in chosen}
    labels, *others = labelings - {None, in_order} or {in_order}
    if others:
        raise BmstError("bad_file", "two columns label the points differently: keep only one")
    return [point for _, point in sorted(zip(labels or (), points, strict=True))]


def _labels(column: Sequence[Cell]) -> tuple[int, ...] | None:
    """The symbols that a column names: as 0..q-1, as 1..q, or in binary. None if it does not."""
    texts = [cell.text for cell in column]
    readings = []
    if all(re.fullmatch(r"[01]{1,8}", text) for text in texts):
        readings.append([int(text, 2) for text in texts])
    if not _is_complex(column) and all(cell.value[0].denominator == 1 for cell in column):
        readings += [[int(cell.value[0]) - first for cell in column] for first in (0, 1)]
    return next((tuple(r) for r in readings if sorted(r) == list(range(len(column)))), None)


def _coordinate_columns(table: Table) -> list[int]:
    numeric = _numeric(table)
    names = dict(enumerate(table.names or (), 1))
    if polar := [names[p] for p in numeric if _POLAR.fullmatch(names.get(p, ""))]:
        message = f"the column {shown(polar[0])} looks polar: give Cartesian coordinates, "
        raise BmstError("bad_file", message + "or pass --columns if they are")
    chosen = [place for place in numeric if not _is_label(place, numeric, names.get(place))]
    named = [place for place in chosen if _COORDINATE.fullmatch(names.get(place, ""))]
    counting = [p for p in chosen if p not in named and len(numeric[p]) > 2 and _labels(numeric[p])]
    if len(chosen) > 1 and (doubtful := counting or _beside_a_plane(chosen, named, numeric)):
        every, rest = (",".join(map(str, c)) for c in (chosen, sorted({*chosen} - {*doubtful})))
        message = f"column {doubtful[0]} may or may not be a coordinate: pass --columns {every}"
        raise BmstError("bad_file", message + (f" or --columns {rest}" if rest else ""))
    quadrature_last = sorted(chosen, key=lambda p: bool(_QUADRATURE.fullmatch(names.get(p, ""))))
    return quadrature_last if len(named) == 2 else chosen or list(numeric)


def _beside_a_plane(
    chosen: list[int], named: list[int], numeric: dict[int, list[Cell]]
) -> list[int]:
    """The other columns, where some are plainly the two coordinates of a plane."""
    plane = named if len(named) >= 2 else [p for p in chosen if _is_complex(numeric[p])]
    return [place for place in chosen if plane and place not in plane]


def _is_label(place: int, numeric: dict[int, list[Cell]], name: str | None) -> bool:
    """Whether a column of numbers plainly holds labels."""
    column = numeric[place]
    whole = all(cell.text.isdigit() for cell in column)
    padded = any(re.fullmatch(r"0[01]+", cell.text) for cell in column)
    binary = padded and all(re.fullmatch(r"[01]+", cell.text) for cell in column)
    named = name is not None and bool(_LABEL.fullmatch(name))
    if len(numeric) > 1 and (binary or (whole and named)) and not _labels(column):
        message = f"the labels in column {place} do not name each symbol once: mend them, "
        raise BmstError("not_a_permutation", message + "or pass --columns to ignore them")
    others = sum(1 + _is_complex(other) for other in numeric.values()) - 1
    leads_a_plane = name is None and place == min(numeric) and others == 2 and len(column) >= 4
    return (binary or named or leads_a_plane) and _labels(column) is not None
