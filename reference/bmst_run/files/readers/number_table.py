"""A plain table of real or complex numbers, as MATLAB, NumPy and spreadsheets write it.

The lines are read with every separator and decimal mark. A reading is valid if it makes a
rectangle in which each column is all numbers or all text.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from bmst_run.core.cells import Cell
from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.core.point_columns import LABEL, is_known
from bmst_run.files.readers.plain_text import (
    TextLine,
    cells_of,
    header_in,
    is_numbered_header,
    warn_of_title,
)

_COUNTED = re.compile(r"points?|punkte|pam|ask|psk|qam|ary|levels|symbols|signals", re.I)


class CellRow(NamedTuple):
    """The cells of a line."""

    line: int
    cells: list[Cell]


class TableReading(NamedTuple):
    """The rows that one separator and decimal mark give, and the lines above them."""

    separator: str
    numeric: tuple[bool, ...]
    """For each column, whether it holds numbers."""
    above: Sequence[TextLine]
    rows: list[CellRow]

    def names(self, width: int) -> list[str] | None:
        """The names of so many columns, in lower case, from the nearest line that is a header."""
        heading = next((line for line in reversed(self.above) if not line.is_comment), None)
        if heading and len(names := cells_of(heading.text.lower(), self.separator)) == width:
            return names
        for line in reversed(self.above):
            names, separator = header_in(line, lambda x: len(x) == width and _are_names(x))
            is_sure = all(map(is_known, names)) and (separator != "," or line.is_comment)
            if names and (separator == self.separator or is_sure):
                return names
        return None


def readings_of(
    lines: Sequence[TextLine], decimal: str | None = None, advice: str = "", most: int | None = None
) -> list[TableReading]:
    """The valid readings of up to `most` columns, those that find the most numbers first.

    `advice` says how to skip a heading, with {} for its line.
    """
    data = list(filter(is_data, lines))
    text = "\n".join(line.text for line in data)
    tried = [
        (separator, [_row(x, separator, mark, most) for x in data])
        for separator in ",;\t |"
        if separator == " " or separator in text
        for mark in decimal or ".,"
        if mark != separator or '"' in text
    ]
    tried.sort(key=lambda x: -sum(len(c.text) for row in x[1] for c in row.cells if c.parts))
    readings, faults = [], []
    for separator, rows in tried:
        try:
            numeric, rows = _without_headings(rows, advice)
        except BmstError as fault:
            faults.append(fault)
        else:
            above = [line for line in lines if line.number < rows[0].line]
            readings.append(TableReading(separator, numeric, above, rows))
    if not readings:
        raise faults[0]  # That of the reading which found the most numbers.
    separator, numeric, *_ = best = readings[0]
    for line in (x for x in best.above if is_data(x) and not _COUNTED.search(x.text)):
        found = [
            bool(x.parts) and not x.text.isalpha() for x in _row(line, separator, ".", most)[1]
        ]
        if any(found[:1]) or sum(found) >= sum(numeric):
            warn_of_title(line)
    return readings


def is_data(line: TextLine) -> bool:
    """Whether a line is not a comment. A spreadsheet writes #### for a number that is too wide."""
    return not line.is_comment or bool(re.match(r"###+ *([,;\t]|$)", line.text))


def _row(line: TextLine, separator: str, decimal: str, most: int | None) -> CellRow:
    texts = cells_of(line.text, separator)[:most]
    return CellRow(line.number, [Cell.of(text, decimal) for text in texts])


def check_cells(row: CellRow, numeric: Sequence[bool], advice: str = "") -> None:
    """Refuse a row that does not have numbers in these columns, and labels in the others."""
    for i, (cell, is_numeric) in enumerate(zip_longest(row.cells or [Cell("")], numeric), 1):
        if cell is None or is_numeric is None:
            message = f"line {row.line} has {len(row.cells)} cells, and others have {len(numeric)}"
            note = "; put # before a note" * bool(cell and cell.is_word)
            raise BmstError("bad_file", message + note + advice)
        if not (cell.parts if is_numeric else cell.is_word or cell.text in ("", "i", "j")):
            cause = f"{short_repr(cell.text)} is not a number" + " or a label" * (not is_numeric)
            raise BmstError("bad_file", f"line {row.line}, column {i}: {cause}{advice}")


def _are_names(names: Sequence[str]) -> bool:
    """Whether these are single words, of which one names a quantity."""
    are_words = all(re.fullmatch(r"#|[^\W\d]\w*( ?\(.*\))?", name) for name in names)
    return are_words and any(is_known(name) and not LABEL.fullmatch(name) for name in names)


def _without_headings(rows: list[CellRow], advice: str) -> tuple[tuple[bool, ...], list[CellRow]]:
    """The columns that hold numbers in most rows, and the rows from the first that is data."""
    patterns = Counter(tuple(bool(cell.parts) for cell in row.cells) for row in reversed(rows))
    with_numbers = require([*filter(any, patterns)], "bad_file", "there are no numbers in it")
    numeric = max(with_numbers, key=lambda pattern: (patterns[pattern], sum(pattern)))
    start = 0
    while start < len(rows) - 1 and _is_heading(rows[start].cells, rows[start + 1 :], numeric):
        start += 1
    for row in rows[start:]:
        check_cells(row, numeric, advice.format(row.line) * (row is rows[start]))
    return numeric, rows[start:]


def _is_heading(cells: list[Cell], below: list[CellRow], numeric: tuple[bool, ...]) -> bool:
    """Whether a row above the data is a title or a header. A mistyped or annotated row is not."""
    texts = [cell.text for cell in cells]
    if texts[:1] == [""] and is_numbered_header(texts[1:]) and len(cells) == len(numeric):
        return any(cell.text for cell in below[0].cells[:1])  # pandas, with its index.
    placed = [cell for cell, is_numeric in zip(cells, numeric, strict=False) if is_numeric]
    numbers = sum(bool(cell.parts) and cell.text not in ("i", "j") for cell in placed)
    words = sum(cell.is_word or cell.text in ("i", "j") for cell in cells)
    if not numbers:
        return any(cell.is_word for cell in placed) if len(cells) == len(numeric) else words > 0
    if numeric[0] and cells[0].is_word:
        return 2 * words >= len(cells) + (len(cells) == 2)
    # "16 QAM points" is a title that starts with the number of rows, but "3 outer" may be a point.
    firsts = [row.cells[0].text for row in below if any(cell.parts for cell in row.cells)]
    count = len(firsts)
    is_usual = _COUNTED.search(" ".join(texts)) or (count > 2 and count.bit_count() == 1)
    may_be_point = not is_usual or (f"-{count}" in firsts and str(count) not in firsts)
    is_count = numbers == 1 and texts[0] == str(count) and len(cells) != len(numeric)
    return bool(words and is_count and not (may_be_point and sum(numeric) == 1))
