"""An array or a sheet, as the readers of every format hand it on."""

import csv
import io
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bmst_run.core.errors import require
from bmst_run.core.limits import within

MAX_CELLS = 2**22


@dataclass(frozen=True)
class Variable:
    """The rows of an array or a sheet. An array with one axis is a column."""

    rows: Sequence[Sequence[Any]]
    names: Sequence[str] = ()
    is_sheet: bool = False
    """Whether it is a sheet, which may have titles and a header among its rows."""
    text: str | None = None
    """The text of a plain file, which is a sheet not yet split into cells. `rows` is then empty."""
    lines: Sequence[Sequence[int]] = ()
    """The line of each entry, if the array comes from text."""
    labels: Sequence[str] = ()
    """The word that stands before each row, if rows may have one."""

    @property
    def transposed(self) -> "Variable":
        """The rows as columns."""
        require(len(set(map(len, self.rows))) == 1, "wrong_length", "its rows differ in length")
        rows, lines = (list(zip(*part, strict=True)) for part in (self.rows, self.lines))
        return Variable(rows, self.labels, lines=lines, labels=self.names)

    def place(self, i: int, j: int = 0) -> str:
        """Where entry j of row i stands in the file, for a message."""
        return f"line {self.lines[i][j]}" if self.lines else f"row {i + 1}"

    def as_text(self, decimal: str = ".") -> str:
        """The rows as lines, with semicolons between the cells.

        >>> Variable([["x", None], [0.5, 2]]).as_text(decimal=",")
        'x;\\n0,5;2\\n'
        """
        if self.text is not None:
            return self.text
        lines = ([_text(value, decimal) for value in row] for row in self.rows)
        csv.writer(text := io.StringIO(), delimiter=";", lineterminator="\n").writerows(
            line if any(line) else [] for line in lines
        )
        return text.getvalue()


Variables = Mapping[str, Callable[[], Any]]
"""What a file holds, by name. Each is read on demand, so only the chosen one has to be readable.

It comes as a `Variable`, or with all its axes as an `OctaveArray` or an array of NumPy or SciPy.
"""


def of_cells(cells: Sequence[Variable], name: str) -> Variable:
    """A cell array of lists, with one row for each."""
    require(cells, "bad_file", f"{name} is empty")
    return Variable([_as_list(cell, f"a cell of {name}") for cell in cells])


def side_by_side(arrays: Mapping[str, Variable]) -> Variable:
    """Lists of one length, as the named columns of a table."""
    columns = [_as_list(array, name) for name, array in arrays.items()]
    require(len(set(map(len, columns))) == 1, "wrong_length", "its columns differ in length")
    return Variable(list(zip(*columns, strict=True)), list(arrays))


def _as_list(array: Variable, name: str) -> list[Any]:
    is_list = len(array.rows) == 1 or all(len(row) == 1 for row in array.rows)
    require(is_list, "bad_file", f"{name} is not one row or one column")
    return [x for row in array.rows for x in row]


def rows_and_columns(shape: Sequence[int], name: str) -> tuple[int, int]:
    """The shape of an array as a table.

    >>> rows_and_columns([4], "x"), rows_and_columns([1, 4, 2], "x")
    ((4, 1), (4, 2))
    """
    size = within(math.prod(shape), MAX_CELLS, f"the number of entries of {name}")
    require(size > 0, "bad_file", f"{name} is empty")
    axes = [length for length in shape if length > 1 or len(shape) == 2]
    require(len(axes) <= 2, "bad_file", f"{name} has {len(axes)} axes, and a table has two")
    rows, columns, *_ = (*axes, 1, 1)
    return rows, columns


def _text(value: object, decimal: str) -> str:
    if isinstance(value, float):
        return str(value).replace(".", decimal)
    return "" if value is None else " ".join(str(value).split())
