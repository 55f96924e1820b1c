"""A long table in plain text. Its first lines decide the layout, and the rest is streamed."""

import re
from collections.abc import Collection
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from bmst_run.core.cells import Cell
from bmst_run.files.readers.number_table import (
    CellRow,
    TableReading,
    check_cells,
    is_data,
    readings_of,
)
from bmst_run.files.readers.plain_text import TextLine, cells_of, is_numbered_header, lines_of

FIRST_LINES, FIRST_COLUMNS = 200, 20
CELLS_AT_ONCE = 2**14


class TextTable(NamedTuple):
    """The columns of numbers, as a NumPy array, with their places from 1 and any names."""

    values: Any
    places: list[int]
    names: list[str]
    numbered: int | None
    """The line of the first row if that reads 0, 1, 2, ..., as the header of pandas does."""


def table_in(text: str, widths: Collection[int] = ()) -> TextTable:
    """Read the table in a text.

    Whether 1,5 is one cell or two is decided by its header, or else by the expected `widths`.
    """
    import numpy

    starts = (line.number for line in lines_of(text) if re.match(r'[\s"(]*[-+.\d]', line.text))
    count = max(islice(starts, FIRST_LINES), default=FIRST_LINES)  # Titles may be many.
    lines = {x.number: x for x in islice(lines_of(text), min(count + 10, 10 * FIRST_LINES))}
    found = []
    for reading in readings_of(list(lines.values()), most=FIRST_COLUMNS):
        first = cells_of(lines[reading.rows[0].line].text, reading.separator)
        found.append((reading, first, reading.names(len(first)) or []))
    reading, first, names = max(found, key=lambda x: (len(x[2]) > 1, len(x[1]) in widths))
    numeric = reading.numeric + (True,) * (len(first) - len(reading.numeric))
    rows = (x for x in lines_of(text) if x.number >= reading.rows[0].line and is_data(x))
    batches = iter(lambda: list(islice(rows, 1 + CELLS_AT_ONCE // len(numeric))), [])
    values = numpy.concatenate([_numbers(x, reading._replace(numeric=numeric)) for x in batches])
    places = [j for j, is_numeric in enumerate(numeric, 1) if is_numeric]
    numbered = reading.rows[0].line if is_numbered_header(first) and not names else None
    return TextTable(values, places, [names[j - 1] for j in places if names], numbered)


def _numbers(lines: list[TextLine], reading: TableReading) -> Any:
    """The array of some rows. NumPy reads the usual spellings, and `Cell` finds the rest."""
    import numpy

    separator, numeric, _, first = reading
    kind = complex if any(cell.parts[1:] for row in first[:9] for cell in row.cells) else float
    texts = [x.text if separator == "," else x.text.replace(",", ".") for x in lines]
    texts = [text.replace("i", "j") for text in texts] if kind is complex else texts
    with suppress(ValueError):
        found = numpy.loadtxt(texts, kind, None, separator.strip(" ") or None, ndmin=2)
        if found.shape == (len(lines), len(numeric)) and all(numeric):
            return found
    rows = []
    for number, text, _ in lines:
        cells = [Cell.of(cell.replace(",", ".")) for cell in cells_of(text, separator)]
        check_cells(CellRow(number, cells), numeric)
        rows.append([cell.number for cell, kept in zip(cells, numeric, strict=True) if kept])
    return numpy.array(rows)
