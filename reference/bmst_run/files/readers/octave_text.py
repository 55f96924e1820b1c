"""The text that Octave's `save` writes. Its comments give each variable's type and shape."""

import math
import re
from collections.abc import Callable, Mapping
from functools import partial
from itertools import islice
from typing import Any

from bmst_run.core.errors import require
from bmst_run.files.readers.variable import Variable, Variables, of_cells, rows_and_columns

_START = re.compile(r"^[#%] name: (.+)\n[#%] type: (?:global )?(.+)\n", re.M)
_FULL = re.compile(r"bool|(float |complex |u?int\d+ |bool )*(scalar|matrix)")
_NOT_DATA = ("string", "sq_string", "null_string", "null_sq_string", "scalar struct")
"""The types that are skipped. The fields of a struct follow it as variables of their own."""


def variables(text: str) -> Variables:
    """The variables in a text, or none if Octave did not write it.

    >>> text = "# name: p\\n# type: int8 matrix\\n# ndims: 2\\n 2 2\\n 1\\n 2\\n 3\\n 4\\n"
    >>> variables(text)["p"]().rows
    [[1, 3], [2, 4]]
    """
    return _found(text, _variable)


def arrays(text: str) -> Mapping[str, Callable[[], Any]]:
    """The variables in a text as NumPy arrays, with all their axes."""
    return _found(text, _array) if " name: " in text else {}


def _found(text: str, read: Callable[[str, str, str], Any]) -> dict[str, Callable[[], Any]]:
    found: dict[str, Callable[[], Any]] = {}
    parts = _START.split(re.sub(r"(?m)(?<![ \t])[ \t]+$", "", text))[1:]
    stored = zip(parts[::3], parts[1::3], parts[2::3], strict=True)
    for name, kind, body in stored:
        unique = f"{name}#{len(found) + 1}" if name in found else name
        if kind == "cell" and read is _variable:  # Its cells follow it.
            size = math.prod(map(int, re.findall(r"(?:rows|columns): (\d+)", body)))
            found[unique] = partial(_cells, name, list(islice(stored, size)))
        elif kind not in _NOT_DATA:
            found[unique] = partial(read, name, kind, body)
    return found


def _cells(name: str, cells: list[tuple[str, str, str]]) -> Variable:
    return of_cells([_variable(f"a cell of {name}", kind, body) for _, kind, body in cells], name)


def _header_and_words(body: str) -> tuple[dict[str, str], list[str]]:
    header = dict(re.findall(r"^[#%] (\w+): (\d+)$", body, re.M))
    return header, re.sub(r"^[#%].*", "", body, flags=re.M).split()


def _array(name: str, kind: str, body: str) -> Any:
    import numpy

    if not (kind.endswith("matrix") and _FULL.fullmatch(kind)):
        return numpy.array(_variable(name, kind, body).rows)
    header, words = _header_and_words(body)
    axes = int(header.get("ndims", 0))
    shape = list(map(int, words[:axes] or [header["rows"], header["columns"]]))
    values, due = list(map(_number, words[axes:])), math.prod(shape)
    require(len(values) == due, "bad_file", f"{name} has {len(values)} of its {due} entries")
    return numpy.array(values).reshape(shape, order="F" if axes else "C")


def _variable(name: str, kind: str, body: str) -> Variable:
    header, words = _header_and_words(body)
    if kind in ("range", "double_range"):
        return Variable([_range(name, *map(float, words[:3]))])
    if kind.startswith("sparse"):
        return _sparse(name, header, words)
    is_diagonal = kind.endswith("diagonal matrix")
    message = f"{name} is of type {kind}, and not a full matrix of numbers"
    require(is_diagonal or _FULL.fullmatch(kind), "bad_file", message)
    axes = int(header.get("ndims", 0))
    shape = list(map(int, words[:axes] or [header.get("rows", "1"), header.get("columns", "1")]))
    rows, columns = rows_and_columns(shape, name)
    values, due = list(map(_number, words[axes:])), min(shape) if is_diagonal else rows * columns
    require(len(values) == due, "bad_file", f"{name} has {len(values)} of its {due} entries")
    if is_diagonal:
        return Variable([[values[i] if i == j else 0 for j in range(columns)] for i in range(rows)])
    if axes:  # With `ndims`, the entries run down the columns.
        return Variable([values[i::rows] for i in range(rows)])
    return Variable([values[i * columns : (i + 1) * columns] for i in range(rows)])


def _sparse(name: str, header: dict[str, str], words: list[str]) -> Variable:
    """A sparse matrix, which lists the row, column and value of each entry that is not zero."""
    require(len(words) == 3 * int(header["nnz"]), "bad_file", f"{name} is cut short")
    height, width = rows_and_columns([int(header["rows"]), int(header["columns"])], name)
    rows: list[list[complex]] = [[0] * width for _ in range(height)]
    for i, j, value in zip(words[::3], words[1::3], words[2::3], strict=True):
        rows[int(i) - 1][int(j) - 1] = _number(value)
    return Variable(rows)


def _range(name: str, base: float, limit: float, step: float) -> list[float]:
    """The entries of a range. With a step of 0, Octave stores the length in place of the limit."""
    length = math.floor((limit - base) / step + 1e-9) + 1 if step else int(limit)
    rows_and_columns([length], name)
    return [base + i * step for i in range(length)]


def _number(word: str) -> complex:
    if word.startswith("("):
        return complex(*map(_number, word.strip("()").split(",")))
    return int(word) if word.lstrip("-").isdigit() else float("nan" if word == "NA" else word)
