"""NumPy's, MATLAB's and Excel's files, read by the libraries of the extra `formats`."""

import io
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

from bmst_run.core.errors import BmstError, require
from bmst_run.core.limits import within
from bmst_run.files.readers.variable import (
    MAX_CELLS,
    Variable,
    Variables,
    of_cells,
    rows_and_columns,
)


def npy(data: bytes) -> Variables:
    """The one array of a .npy file."""
    import numpy

    return {"array": lambda: numpy.load(io.BytesIO(data), allow_pickle=False)}


def npz(data: bytes) -> Variables:
    """The arrays of a .npz file, or the sparse matrix that SciPy saved in it."""
    import numpy

    arrays = numpy.load(io.BytesIO(data), allow_pickle=False)
    if {"format", "shape", "data"} <= set(arrays) and {"indptr", "row"} & set(arrays):
        from scipy.sparse import load_npz

        return {"array": partial(load_npz, io.BytesIO(data))}
    return {name: partial(arrays.get, name) for name in arrays}


def as_variable(array: Any, name: str) -> Variable:
    """An array as a table. Each list in a cell array of MATLAB is a row."""
    if hasattr(array, "toarray"):
        rows_and_columns(array.shape, name)
        array = array.toarray()
    if array.dtype.kind == "O":
        return of_cells([as_variable(cell, f"a cell of {name}") for cell in array.ravel("F")], name)
    if (fields := array.dtype.names) and not array.dtype.hasobject:
        rows_and_columns([array.size, len(fields)], name)
        return Variable([[row[field] for field in fields] for row in array.ravel()], fields)
    return Variable(list(full_array(array, name).reshape(rows_and_columns(array.shape, name))))


def mat(data: bytes) -> Variables:
    """The variables of a MAT-file up to version 7, except text. A struct's field is `s.field`."""
    from scipy.io import loadmat

    stored = loadmat(io.BytesIO(data))
    names = (name for name in stored if not name.startswith("__"))
    return dict(field for name in names for field in _fields(name, stored[name]))


def _fields(name: str, array: Any) -> Iterator[tuple[str, Any]]:
    if array.dtype.names and array.size == 1 and type(array).__name__ == "ndarray":
        for field in array.dtype.names:
            yield from _fields(f"{name}.{field}", array[field].item())
    elif array.dtype.kind != "U":
        yield name, lambda: array


def full_array(array: Any, name: str) -> Any:
    """An array of numbers as it is, with all its axes."""
    is_plain = hasattr(array, "flat") and array.dtype.kind in "biufc"
    require(is_plain, "bad_file", f"{name} is not a full matrix of numbers")
    return array


def xlsx(data: bytes) -> Variables:
    """The sheets of a workbook that are not empty."""
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # They are about styles and the like.
        typed, computed = (
            load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            for values in (False, True)
        )
    used = (s for s in typed.worksheets if any(x is not None for row in _rows(s) for x in row))
    return {sheet.title: partial(_sheet, sheet, computed[sheet.title]) for sheet in used}


def _sheet(typed: Any, computed: Any) -> Variable:
    """The cells of a sheet. A formula counts as the value that the spreadsheet stored with it."""
    rows = list(_rows(computed))
    for line, (entries, values) in enumerate(zip(_rows(typed), rows, strict=True), 1):
        for place, (entry, value) in enumerate(zip(entries, values, strict=True), 1):
            if value is None and entry not in (None, ""):
                cause = "the formula has no stored value: save the file from a spreadsheet program"
                raise BmstError("bad_file", f"row {line}, column {place}: {cause}")
    return Variable(rows, is_sheet=True)


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs record a wrong size.
    cells = 0
    for row in sheet.iter_rows(values_only=True):
        cells = within(cells + max(len(row), 1), MAX_CELLS, "the number of cells of a sheet")
        yield row
