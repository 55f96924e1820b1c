"""Points in plain text. If two readings of the text differ, the user must choose."""

import re

from bmst_run.core.cells import Cell
from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.core.limits import MAX_INPUT_DIGITS, within
from bmst_run.core.point_columns import AXIS, TableColumn, is_known
from bmst_run.files.readers.number_table import TableReading, readings_of
from bmst_run.files.readers.plain_text import TextLine, cells_of, lines_of
from bmst_run.files.tables.point_table import PointTable

MAX_CHARACTERS = 2**20
MAX_LINES = 2000
MAX_SEPARATORS = 40_000

_PAIR = re.compile(r"\( *([-+0-9.eE]+) *, *\+?([-+0-9.eE]+) *\)")  # A complex number of C++.
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[,.][0-9]{3}")


def read_table(text: str, decimal: str | None = None, skip: int | None = None) -> PointTable:
    """The table in a text, below its first `skip` lines. `decimal` is `.` or `,`.

    Where they are None, the text must show them.

    >>> table = read_table("My points\\n\\nI;Q\\n0,5;1\\n-0,5;1\\n")
    >>> [(column.name, *map(str, column.values)) for column in table.columns]
    [('i', '1/2', '-1/2'), ('q', '1', '1')]
    """
    within(len(text), MAX_CHARACTERS, "the length of the text")
    within(len(re.findall(r"[,;\t|]+ *| +", text)), MAX_SEPARATORS, "the number of separators")
    longest = max(map(len, re.findall(r"[0-9.]+", text)), default=0)
    within(longest, MAX_INPUT_DIGITS, "the number of digits of a number")
    lines = _without_brackets(
        [line for line in lines_of(text, trim=False) if line.number > (skip or 0)]
    )
    advice = "; if it is a heading, pass --skip-lines {}"
    table = _only(list(map(_table, readings_of(lines, decimal, advice))))
    if decimal is None:
        _refuse_grouped_digits([cell for column in table.numeric.values() for cell in column.cells])
    return table


def _without_brackets(lines: list[TextLine]) -> list[TextLine]:
    """The rows of an array as MATLAB or NumPy prints it. A pair in brackets is a complex number."""
    comments, rows = [line for line in lines if line.is_comment], []
    for number, text, _ in (line for line in lines if not line.is_comment):
        is_prose = re.search(r"[a-z]{2}", text.rpartition("=")[2], re.I)
        rows.append(TextLine(number, text if is_prose else _PAIR.sub(r"\1+\2j", text)))
    within(len(rows), MAX_LINES, "the number of lines")
    if rows and re.match(r"\s*(\w+\s*=\s*)?\[", rows[0].text) and "]" in rows[-1].text:
        rows[0] = TextLine(rows[0].number, rows[0].text.partition("[")[2])
        whole = " ".join(row.text for row in rows)
        if "j" in whole and "[" not in whole and ";" not in whole:  # NumPy wraps a long row.
            rows = [TextLine(rows[0].number, whole)]
        parts = [(i, x) for i, text, _ in rows for x in re.split(r"[;\]]", text.replace("[", " "))]
        rows = [TextLine(i, part.strip(" \t,")) for i, part in parts if part.strip(" \t,.'")]
    return sorted(comments + rows, key=lambda line: line.number)


def _table(reading: TableReading) -> PointTable:
    """The table of a reading. An axis that the header names and the rows lack is left empty."""
    columns = [TableColumn(None, x) for x in zip(*(row.cells for row in reading.rows), strict=True)]
    for line, cells in reading.rows:
        for i, cell in enumerate(cells, 1):
            is_finite = not any(part.endswith(("nan", "inf", "infinity")) for part in cell.parts)
            message = f"line {line}, column {i}: {short_repr(cell.text)} is not finite"
            require(is_finite, "not_finite", message)
    last = reading.above[-1].text.lstrip("#%/ ") if reading.above else ""
    header = reading.names(len(cells_of(last, reading.separator))) or []
    lacking = header[len(columns) :]
    if sum(bool(AXIS.fullmatch(x)) for x in header) > 1 and all(map(AXIS.fullmatch, lacking)):
        is_plane = any(x.is_complex for x in columns)  # One complex column may stand under I and Q.
        columns += [TableColumn.of(None, [""] * len(reading.rows)) for _ in lacking if not is_plane]
    if names := reading.names(len(columns)):
        columns = [TableColumn(name, x.cells) for name, x in zip(names, columns, strict=True)]
    return PointTable(columns, reading.rows[0].line)


def _only(tables: list[PointTable]) -> PointTable:
    """The one table that the valid readings agree on."""
    widest = max(len(table.numeric) for table in tables)
    tables = [t for t in tables if len(t.numeric) == widest or any(t.columns[-1].texts)]
    tables = [table for table in tables if _merits(table) == max(map(_merits, tables))]
    if len({repr([[c.parts for c in x.cells] for x in t.columns]) for t in tables}) > 1:
        cells = (c for table in tables for x in table.columns for c in x.cells if c.parts)
        example = next((c.text for c in cells if "," in c.text), ",")
        message = (
            f"the comma in {short_repr(example)} may be a decimal mark or separate two columns: "
            "pass --decimal comma or --decimal point"
        )
        raise BmstError("bad_file", message)
    return tables[0]


def _merits(table: PointTable) -> tuple[bool, ...]:
    """The signs of a right reading, the strongest first."""
    cells = [cell for column in table.columns for cell in column.cells]
    hides_numbers = any(re.search(r"[,;\t |][+-]?[0-9]", x.text) for x in cells if not x.parts)
    names = [column.name for column in table.columns if column.name is not None]
    has_header = len(names) > 1 and all(map(is_known, names))
    return not hides_numbers, sum(bool(cell.parts) for cell in cells) >= 2, has_header


def _refuse_grouped_digits(cells: list[Cell]) -> None:
    """Refuse cells in which a comma or point may group thousands, such as 1,536 beside 512."""
    marked = [cell.text for cell in cells if re.search("[,.]", cell.text)]
    hundreds = any(re.fullmatch(r"[+-]?[1-9][0-9]{2}", cell.text) for cell in cells)
    if marked and hundreds and all(map(_GROUPED.fullmatch, marked)):
        mark = "comma" if "," in marked[0] else "point"
        message = (
            f"the {mark} in {short_repr(marked[0])} may be a decimal mark or group thousands: "
            f"pass --decimal {mark}, or remove the grouping"
        )
        raise BmstError("bad_file", message)
