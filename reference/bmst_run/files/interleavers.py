"""Interleaver tables from a file: rows, columns, or an array in JSON, C, MATLAB or an HDL.

A table holds each of its n values once. So the number of different values in a file shows how
long its tables are, and which way they run. The tables are taken in their order.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise, product
from pathlib import Path
from typing import Literal, NamedTuple

from bmst_run.analysis.own_tables import GivenTable
from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.core.limits import MAX_MEMORY, within
from bmst_run.files.content import read_content
from bmst_run.files.json_text import in_file
from bmst_run.spec.rate import Rate

MAX_TABLES_BYTES = 2**25

_NOT_DATA = re.compile(
    r"/\*(?s:.*?)(\*/|\Z)|(//|--|%|```|#(?!N/A|[A-Z/0]+[!?])).*"  # A comment.
    r"|^[^=\n/%#]{1,200}=(?=\s*'?[\[{(])"  # A declaration: int pi[3][12] =
    r"|(?<=\w)[\[(][^\[\](),\n]{0,20}[\])]",  # A subscript or a remark: pi(1)
    re.M,
)
_CELL = re.compile(r"[^\s,;|:=\"\ufeff\u200b]+")
_WORD = re.compile(r"(?!(nan?|inf|infinity|n/a|null|none)$)[^\W\d]", re.I)
_LITERAL = re.compile(r"(?:0x|\d*'h)([0-9a-f]{1,16})u?l*|(?:\d*'d)?(\d{1,16})u?l*", re.I)
_NUMBERED = re.compile(r"(?<![\w'])([g-zπΠ][^\W\d]{0,20})([0-9]{1,4})\b", re.I)
_HEX_FILE = re.compile(r"(?=\D*\d.*\b0*a\b|\s*0+a\b)[0-9a-f\s]*", re.I | re.S)
"""A file for $readmemh has only hexadecimal digits, and the entry ten, which is not a heading."""


class _Row(NamedTuple):
    line: int
    values: list[int]


def read_all_interleavers(
    paths: Sequence[Path],
    rate: object,
    variables: Sequence[str],
    tables_in: Literal["rows", "columns"] | None = None,
    option: str = "--tables-variable",
) -> list[GivenTable]:
    """The tables of several files in turn, and in each those of the named variables or sheets."""
    require(paths or not variables, "invalid_value", f"{option} needs a file of tables")
    names: Sequence[str | None] = variables
    chosen = product(paths, names or [None])
    found = (read_interleavers(p, tables_in, name, option, Rate.of(rate).Q) for p, name in chosen)
    return [table for tables in found for table in tables]


def read_interleavers(
    path: Path | str,
    tables_in: Literal["rows", "columns"] | None = None,
    variable: str | None = None,
    option: str = "--tables-variable",
    Q: int = 1,
) -> list[GivenTable]:
    """The tables of a file. `OwnTables` checks them, and names the place of a wrong entry.

    `variable` names an array or a sheet, as `option` does. A table's length is a multiple of Q.
    """
    content = read_content(path, MAX_TABLES_BYTES, variable, option)
    text = content if isinstance(content, str) else content.as_text()
    with in_file(path):
        rows = list(_rows(text))
        if not rows:
            raise BmstError("bad_file", "there are no tables of whole numbers in it")
        if isinstance(content, str) or content.is_sheet:
            rows = _without_lone_zero(_without_margins(rows), Q, tables_in)
        different = len({value for row in rows for value in row.values})
        count = sum(len(row.values) for row in rows) // different
        within(count - 1, MAX_MEMORY, "the number of tables after the first")
        in_columns = tables_in != "rows" and _near(len(rows), different)
        down = _down_columns(rows, path) if in_columns else []
        along = [] if down and tables_in else _along_rows(rows, different, path)
        if not along and not down:
            raise BmstError("wrong_length", _misfit(rows, different))
        tables = _better(along, down) if along and down else along or down
        _check_names(text, len(tables), tables is down)
        return tables


def _check_names(text: str, count: int, in_columns: bool) -> None:
    """Refuse numbered names, such as pi1 and pi2, that disagree with the tables as they stand."""
    names = _NUMBERED.findall(_NOT_DATA.sub(" ", text))
    if len({stem for stem, _ in names}) != 1 or (len(names) > count and not in_columns):
        return
    listed, numbers = short_repr(", ".join(map("".join, names))), [int(x) for _, x in names]
    if len(names) > count:
        raise BmstError("bad_file", f"it names {listed}, but only {count} of them have entries")
    if numbers != sorted(numbers):
        message = f"it names {listed}, but tables are taken in the order in which they stand"
        raise BmstError("bad_file", f"{message}: reorder them, or delete the names")


def _rows(text: str) -> Iterator[_Row]:
    """The rows of numbers. A line's end or a bracket ends a row, as does MATLAB's semicolon."""
    text = _NOT_DATA.sub(lambda found: " " + "\n" * found[0].count("\n"), text).replace("...", " ")
    row_end = re.compile(r"'?[\[\]{}();]'?" if "[" in text else r"'?[{}()]")
    is_hex = _HEX_FILE.fullmatch(text)
    for line, content in enumerate(text.split("\n"), 1):
        for part in row_end.split(content):
            cells = _CELL.findall(part)
            values = [int(cell, 16) if is_hex else _whole(cell) for cell in cells]
            if None in values:
                values = _without_words(cells, values, line)
            if values:
                yield _Row(line, [value for value in values if value is not None])


def _whole(cell: str) -> int | None:
    """The whole number that a cell spells, if any.

    >>> [_whole(cell) for cell in ("12", "1.2e+01", "0x0Cu", "14'd12", "1.5")]
    [12, 12, 12, 12, None]
    """
    try:
        return int(number) if (number := float(cell.strip("'"))).is_integer() else None
    except ValueError:
        literal = _LITERAL.fullmatch(cell)
        return (int(literal[1], 16) if literal[1] else int(literal[2])) if literal else None


def _without_words(cells: list[str], values: list[int | None], line: int) -> list[int | None]:
    """Nothing for a heading, and the numbers of a row that starts with a label."""
    words = [bool(_WORD.match(cell.lstrip("'"))) for cell in cells]
    numbers = len(values) - values.count(None)
    if sum(words) + words[0] > numbers:
        return []
    for i, (cell, value) in enumerate(zip(cells, values, strict=True)):
        if value is None and (i or not words[0]):
            advice = "; put # before a heading or a remark" if any(words) else ""
            message = f"line {line}, column {i + 1}: {short_repr(cell)} is not a whole number"
            raise BmstError("bad_file", message + advice)
    return values


def _without_margins(rows: list[_Row]) -> list[_Row]:
    """Drop the numbers above the columns and before the rows, if there are both, as in pandas."""
    top, *body = rows
    is_framed = _counts(top.values) and _widths(body) == {len(top.values) + 1}
    if is_framed and _counts([row.values[0] for row in body]):
        return [_Row(row.line, row.values[1:]) for row in body]
    return rows


def _without_lone_zero(rows: list[_Row], Q: int, tables_in: str | None) -> list[_Row]:
    """Drop the header 0 that pandas writes above one column. The length shows whether it is one."""
    top, *body = rows
    if top.values != [0] or _widths(body) != {1} or len(body) % Q:
        return rows
    below = Counter(row.values[0] for row in body)
    if len(set(below.values())) > 1 or not _counts(sorted(below)):
        return rows
    if Q > 1 or 0 in below or len(below) < len(body):
        return body
    if tables_in is None:
        message = (
            f"the 0 on line {top.line} may be a header or the first entry: "
            "delete it if it is a header, or else pass --tables-in columns"
        )
        raise BmstError("bad_file", message)
    return rows


def _along_rows(rows: list[_Row], different: int, path: Path | str) -> list[GivenTable]:
    """A table a row, or else one table after another, wherever the rows end."""
    values = [value for row in rows for value in row.values]
    lines = [row.line for row in rows for _ in row.values]
    n = len(values) // round(len(values) / different)
    if all(_near(width, different) for width in _widths(rows)):
        ends = list(accumulate(len(row.values) for row in rows))
    elif len(values) % n == 0 and _near(n, different):
        ends = list(range(n, len(values) + 1, n))
    else:
        return []
    spans = enumerate(pairwise([0, *ends]), 1)
    tables = [GivenTable(f"{path}, table {i}", values[a:b], lines[a:b]) for i, (a, b) in spans]
    return _unnumbered(tables)


def _down_columns(rows: list[_Row], path: Path | str) -> list[GivenTable]:
    if len(_widths(rows)) > 1:
        return []
    lines = [row.line for row in rows]
    columns = enumerate(zip(*(row.values for row in rows), strict=True), 1)
    return _unnumbered([GivenTable(f"{path}, column {i}", column, lines) for i, column in columns])


def _unnumbered(tables: list[GivenTable]) -> list[GivenTable]:
    """Drop each table's own number, if it stands before the entries."""
    if len(tables) < 2 or not _counts([table.entries[0] for table in tables]):
        return tables
    rest = [GivenTable(table.name, table.entries[1:], table.lines[1:]) for table in tables]
    return rest if all(_faults([table]) for table in tables[1:]) and rest[0].entries else tables


def _better(along: list[GivenTable], down: list[GivenTable]) -> list[GivenTable]:
    """The reading with fewer wrong entries."""
    differ = [list(t.entries) for t in along] != [list(t.entries) for t in down]
    if differ and not _faults(along) and not _faults(down):
        message = (
            "both its rows and its columns make permutations: "
            "pass --tables-in rows or --tables-in columns"
        )
        raise BmstError("bad_file", message)
    return min(down, along, key=_faults)


def _misfit(rows: list[_Row], different: int) -> str:
    usual = Counter(len(row.values) for row in rows).most_common(1)[0][0]
    odd = [row for row in rows if len(row.values) != usual]
    total = sum(len(row.values) for row in rows)
    message = f"its {total} numbers, with {different} different values, do not make whole tables"
    if odd:
        message += f": line {odd[0].line} has {len(odd[0].values)}, and most have {usual}"
    return message


def _faults(tables: list[GivenTable]) -> int:
    return sum(len(table.entries) - len(set(table.entries)) for table in tables)


def _counts(values: Sequence[int]) -> bool:
    return GivenTable("", values).is_identity


def _near(length: int, different: int) -> bool:
    """Whether tables of this length, with a few wrong entries, could have so many values."""
    return math.isclose(length, different, rel_tol=0.3)


def _widths(rows: list[_Row]) -> set[int]:
    return {len(row.values) for row in rows}
