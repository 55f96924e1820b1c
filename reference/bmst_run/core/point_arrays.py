"""Points from NumPy and pandas. Each row is a point. If that seems wrong, there is a warning."""

import inspect
import re
import warnings
from typing import Any

from bmst_run.core import inputs, point_columns
from bmst_run.core.cells import Cell
from bmst_run.core.limits import MAX_Q, within
from bmst_run.core.point_columns import NUMBERED, Columns, TableColumn


def point_rows(given: Any) -> Any:
    """The points of an array or a table. Nested lists are unambiguous, and stay as given."""
    if _is_list_of_arrays(given) and 1 < len(given) < len(given[0]):
        _warn(f"each of the {len(given)} arrays is taken as one point, and not as one axis")
    if not (columns := _columns(given)):
        return given
    if len(columns[0][1]) == 1:  # MATLAB keeps a list as one row.
        return [x for _, (x,) in columns]
    table = {j: TableColumn.of(*column) for j, column in enumerate(columns)}
    coordinates = point_columns.coordinates_among(table)
    labels = {j: column for j, column in table.items() if j not in coordinates}
    order = point_columns.order_by(labels, len(columns[0][1]))
    if len(coordinates) > 1 and (doubt := _doubt(coordinates)):
        _warn(doubt)
    axes = [columns[j][1] for j in point_columns.in_phase_first(coordinates)]
    return [[axis[i] for axis in axes] for i in order]


def _is_list_of_arrays(given: Any) -> bool:
    return isinstance(given, list | tuple) and all(getattr(x, "ndim", 0) == 1 for x in given)


def _columns(given: Any) -> list[tuple[object, list[Any]]]:
    """The name and entries of each column of a table or a 2-D array, unless it has only words."""
    if inputs.is_data_frame(given):
        if getattr(getattr(given, "index", None), "name", None) is not None:
            given = given.reset_index()
        named = given.items() if hasattr(given, "items") else ((x, given[x]) for x in given.columns)
        found = [(name, column.to_numpy()) for name, column in named]
    elif fields := getattr(getattr(given, "dtype", None), "names", None):
        found = [(name, given[name]) for name in fields]
    elif hasattr(given, "dtype") and given.ndim == 2 and given.dtype.kind in "biufc":
        within(max(given.shape), MAX_Q, "the number of points")
        found = list(enumerate(inputs.by_rows(given).T))
    else:
        return []
    within(len(found[0][1]) if found else 0, MAX_Q, "the number of points")
    columns = [(str(name), list(map(_number, values))) for name, values in found]
    return [column for column in columns if not all(map(_is_word, column[1]))]


def _number(value: Any) -> Any:
    """A cell as a number, if it is a truth value, or a complex number that pandas kept as text."""
    if isinstance(value, str) and re.search(r"[0-9.][ij]\)?\s*$", value):
        return cell.number if (cell := Cell.of(value)).parts else value
    return int(value) if inputs.is_bool(value) else value


def _is_word(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not re.fullmatch(r"[-+\d./e ]*\d", value))


def _doubt(columns: Columns) -> str | None:
    """Why the rows may not be the points, or some column not a coordinate."""
    cells = [text for column in columns.values() for text in column.texts]
    q, is_complex = len(cells) // len(columns), any(x.is_complex for x in columns.values())
    is_plain = all(NUMBERED.fullmatch(column.name or "") for column in columns.values())
    if is_plain and (len(columns) > q or (is_complex and len(set(cells)) == len(cells))):
        return f"each of the {q} rows is taken as a point, and not each column or each cell"
    real = {j: column for j, column in columns.items() if column.values}
    for j, other in point_columns.doubts_about(real).items():
        column = f"column {j}, counted from 0," if is_plain else f"the column '{columns[j].name}'"
        return f"{column} is taken as a Cartesian coordinate, and not as {other}"
    return None


def _warn(doubt: str) -> None:
    """Warn at the user's own line, however deep in the package this is called."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("bmst_run."):
        level, frame = level + 1, frame.f_back
    advice = "If that is right, pass nested lists, as from .tolist(), to silence this warning"
    warnings.warn(f"in the array of points, {doubt}. {advice}", UserWarning, level)
