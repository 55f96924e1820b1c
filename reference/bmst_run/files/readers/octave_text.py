"""The text that Octave's `save` writes. Its comments give each variable's type and shape."""

import math
import re
from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from bmst_run.core.errors import require
from bmst_run.files.readers.variable import Variable, Variables, of_cells, rows_and_columns

_START = re.compile(r"^[#%] name: (.+)\n[#%] type: (?:global )?(.+)\n", re.M)
_FULL = re.compile(r"bool|(float |complex |u?int\d+ |bool )*(scalar|matrix)")
_NOT_DATA = ("string", "sq_string", "null_string", "null_sq_string", "scalar struct")
"""The types that are skipped. The fields of a struct follow it as variables of their own."""


class OctaveArray(NamedTuple):
    """An array with any number of axes, whose `entries` run down the columns. It needs no NumPy."""

    shape: Sequence[int]
    entries: Sequence[complex]

    def as_variable(self, name: str) -> Variable:
        """The array as a table."""
        height, _ = rows_and_columns(self.shape, name)
        return Variable([self.entries[i::height] for i in range(height)])


def arrays(text: str, joins_cells: bool = True) -> Variables:
    """The variables in a text, or none if Octave did not write it.

    With `joins_cells`, a cell array is one table. Otherwise each cell is a variable of its own.

    >>> text = "# name: p\\n# type: int8 matrix\\n# ndims: 2\\n 2 2\\n 1\\n 2\\n 3\\n 4\\n"
    >>> arrays(text)["p"]().as_variable("p").rows
    [[1, 3], [2, 4]]
    """
    if " name: " not in text:  # The patterns below would be slow on a long capture.
        return {}
    found: dict[str, Any] = {}
    parts = _START.split(re.sub(r"(?m)(?<![ \t])[ \t]+$", "", text))[1:]
    stored = zip(parts[::3], parts[1::3], parts[2::3], strict=True)
    for name, kind, body in stored:
        unique = f"{name}#{len(found) + 1}" if name in found else name
        if kind == "cell" and joins_cells:  # Its cells follow it.
            size = math.prod(map(int, re.findall(r"(?:rows|columns): (\d+)", body)))
            found[unique] = partial(_cells, name, list(islice(stored, size)))
        elif kind not in _NOT_DATA:
            found[unique] = partial(_array, name, kind, body)
    return found


def _cells(name: str, cells: list[tuple[str, str, str]]) -> Variable:
    cell = f"a cell of {name}"
    return of_cells([_array(cell, kind, body).as_variable(cell) for _, kind, body in cells], name)


def _array(name: str, kind: str, body: str) -> OctaveArray:
    header = {key: int(x) for key, x in re.findall(r"^[#%] (\w+): (\d+)$", body, re.M)}
    words = re.sub(r"^[#%].*", "", body, flags=re.M).split()
    if kind in ("range", "double_range"):
        return _range(name, *map(float, words[:3]))
    is_sparse, is_diagonal = kind.startswith("sparse"), kind.endswith("diagonal matrix")
    message = f"{name} is of type {kind}, and not a full matrix of numbers"
    require(is_sparse or is_diagonal or _FULL.fullmatch(kind), "bad_file", message)
    axes, height, width = header.get("ndims", 0), header.get("rows", 1), header.get("columns", 1)
    shape, values = [*map(int, words[:axes])] or [height, width], [*map(_number, words[axes:])]
    due = 3 * header["nnz"] if is_sparse else min(shape) if is_diagonal else math.prod(shape)
    require(len(values) == due, "bad_file", f"{name} has {len(values)} of its {due} entries")
    if is_diagonal:
        values = [x for i, value in enumerate(values, 1) for x in (i, i, value)]
    if is_sparse or is_diagonal:  # The values are the row, column and value of each entry.
        rows_and_columns(shape, name)
        columns: list[list[complex]] = [[0] * height for _ in range(width)]
        for i, j, value in zip(values[::3], values[1::3], values[2::3], strict=True):
            columns[j - 1][i - 1] = value
        values = [x for column in columns for x in column]
    elif not axes:  # Without `ndims`, the entries run along the rows.
        values = [x for j in range(min(width, due)) for x in values[j::width]]
    return OctaveArray(shape, values)


def _range(name: str, base: float, limit: float, step: float) -> OctaveArray:
    """A range, as one row. With a step of 0, Octave stores the length in place of the limit."""
    length = math.floor((limit - base) / step + 1e-9) + 1 if step else int(limit)
    shape = rows_and_columns([1, length], name)
    return OctaveArray(shape, [base + i * step for i in range(length)])


def _number(word: str) -> Any:
    if word.startswith("("):
        return complex(*map(_number, word.strip("()").split(",")))
    return int(word) if word.lstrip("-").isdigit() else float("nan" if word == "NA" else word)
