"""A small table of exact numbers and of labels, from which points are taken."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.core.limits import MAX_Q, within
from bmst_run.files.readers.cells import Cell


@dataclass(frozen=True)
class CellTable:
    """Columns of equal length, and their names in lower case if there is a header."""

    columns: list[list[Cell]]
    names: list[str] | None = None
    first_line: int | None = None
    """In a text or a sheet, the line of the first row."""

    @classmethod
    def of(cls, columns: Sequence[Sequence[object]], names: Iterable[object] = ()) -> "CellTable":
        """The table of these values. Only under a name may a column hold words.

        >>> CellTable.of([["a", "b"], [1j, 2]], ["Name", "Z"]).numeric
        {2: [Cell(text='1j', parts=('0', '1')), Cell(text='2', parts=('2',))]}
        """
        require(len(columns) and len(columns[0]), "wrong_length", "there are no numbers in it")
        within(max(len(columns), len(columns[0])), MAX_Q + 1, "the number of points")
        header = [str(name).strip().lower() for name in names]
        cells = []
        for place, values in enumerate(columns, 1):
            sized = inputs.sequence(values, f"column {place}", len(columns[0]))
            cells.append(column := [_cell(value) for value in sized])
            is_text = header and all(cell.is_word or not cell.text for cell in column)
            if not is_text and (
                row := next((i for i, c in enumerate(column, 1) if not c.parts), 0)
            ):
                cause = f"{short_repr(column[row - 1].text)} is not a number"
                raise BmstError("wrong_type", f"row {row}, column {place}: {cause}")
        return cls(cells, header or None)

    @property
    def rows(self) -> int:
        """The number of rows."""
        return len(self.columns[0])

    @property
    def numeric(self) -> dict[int, list[Cell]]:
        """The columns of numbers, by their place from 1."""
        numbered = enumerate(self.columns, 1)
        return {place: column for place, column in numbered if all(cell.parts for cell in column)}


def is_complex(column: Sequence[Cell]) -> bool:
    """Whether a column of numbers holds two coordinates."""
    return any(len(cell.parts) == 2 for cell in column)


def _cell(value: object) -> Cell:
    return Cell.of(
        "" if value is None else str(int(bool(value)) if inputs.is_bool(value) else value)
    )
