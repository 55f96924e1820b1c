"""Interleaver tables from the arrays of a file.

A table holds each of its n values once. So the number of different values in an array shows how
long its tables are, and which way they run. The tables are taken in their order.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise, product
from pathlib import Path
from typing import Literal, TypeAlias

from bmst_run.analysis.construction.own_tables import GivenTable
from bmst_run.core.errors import BmstError, logger, require, short_repr
from bmst_run.core.limits import MAX_MEMORY, within
from bmst_run.files.json_text import in_file
from bmst_run.files.readers import json_arrays, memory_files, source_code
from bmst_run.files.readers.content import Content, read_content
from bmst_run.files.readers.literals import whole_number, without_comments
from bmst_run.files.readers.plain_text import INDEX
from bmst_run.files.readers.variable import Variable, side_by_side
from bmst_run.files.readers.whole_table import INPUT, OUTPUT, by_index, is_word, whole_table
from bmst_run.files.tables.table_margins import (
    all_entries,
    near,
    widths,
    without_padding,
    without_size,
)
from bmst_run.spec.rate import Rate

MAX_TABLES_BYTES = 2**25

Way: TypeAlias = Literal["rows", "columns"] | None

_GRAMMARS = (
    json_arrays.arrays,
    memory_files.coe,
    memory_files.mif,
    memory_files.readmem,
    source_code.arrays,
)
_NUMBERED = re.compile(r"(?<![\w'])([g-zπΠ][^\W\d]{0,20})([0-9]{1,4})\b", re.I)
_INVERSE = re.compile(r"inv(?!a)|(?<![a-z])de_?(int|itl|ilv|perm)", re.I)


def read_all_interleavers(
    paths: Sequence[Path],
    rate: object,
    variables: Sequence[str],
    tables_in: Way = None,
    option: str = "--tables-variable",
    inverse: bool = False,
) -> list[GivenTable]:
    """The tables of several files in turn, and in each those of the named variables or sheets."""
    require(paths or not variables, "invalid_value", f"{option} needs a file of tables")
    names: Sequence[str | None] = variables
    return [
        table
        for path, name in product(paths, names or [None])
        for table in read_interleavers(path, tables_in, name, option, Rate.of(rate).Q, inverse)
    ]


def read_interleavers(
    path: Path | str,
    tables_in: Way = None,
    variable: str | None = None,
    option: str = "--tables-variable",
    Q: int = 1,
    inverse: bool = False,
) -> list[GivenTable]:
    """The tables of a file. `OwnTables` checks them, and names the place of a wrong entry.

    `variable` names an array or a sheet, as `option` does. A table's length is a multiple of Q.
    With `inverse`, the caller expects tables that say where each input goes.
    """
    content = read_content(path, MAX_TABLES_BYTES, *_GRAMMARS)
    tables: list[GivenTable] = []
    with in_file(path):
        arrays = _chosen(content, variable, option)
        for name, array in arrays.items():
            place = f"{path}, {name}" if len(arrays) > 1 else str(path)
            found = _tables(array, place, tables_in, Q, inverse)
            tables += [replace(t, label=t.label or name) for t in found]
        within(len(tables) - 1, MAX_MEMORY, "the number of tables after the first")
        if len(arrays) > 1 and len({len(table.entries) for table in tables}) > 1:
            message = f"it holds {content.listed}, which differ in length"
            raise BmstError("wrong_length", f"{message}: choose with {option} NAME")
        if "code.interleavers" in arrays and content.named("generator", "trellis", "words"):
            message = "its first table, pi_0, is not the identity, as it must be in a design"
            require(tables[0].is_identity, "unsupported", message)
    return _without_inverses(tables, path)


def _chosen(content: Content, name: str | None, option: str) -> dict[str, Variable]:
    """The array that is named, or has the usual name. Source code and JSON may hold several."""
    usual = "bit_interleaver" if option == "--bit-variable" else "interleavers"
    is_code_file = "code.interleavers" in content.arrays
    if name or content.is_workspace or is_code_file or content.named(usual):
        name = content.chosen(name, f" with {option} NAME", usual)
        return {name: content.table(name)}
    arrays = {name: content.table(name) for name in content.arrays}
    if len(arrays) == 1:
        return arrays
    arrays = {name: x for name, x in arrays.items() if _has_numbers(x)} or arrays
    if len(arrays) > 1 and _has_index(list(arrays)):
        return {"": side_by_side(arrays)}
    if len({re.sub(r"\d+", "0", name) for name in arrays if name[0] != "@"}) == 1:  # pi2, pi10
        return dict(sorted(arrays.items(), key=lambda x: list(map(int, re.findall(r"\d+", x[0])))))
    return arrays


def _has_numbers(array: Variable) -> bool:
    return any(not is_word(str(cell)) for row in array.rows for cell in row)


def _has_index(names: Sequence[str]) -> bool:
    return _has_directions(names) or any(INDEX.fullmatch(x.lower()) for x in names if len(x) > 1)


def _has_directions(names: Sequence[str]) -> bool:
    """Whether the columns are the place of each entry at the input and at the output."""
    lower = [name.lower() for name in names]
    return len(lower) == 2 and all(any(map(x.fullmatch, lower)) for x in (INPUT, OUTPUT))


def _tables(array: Variable, place: str, way: Way, Q: int, inverse: bool) -> list[GivenTable]:
    written = whole_table(array)
    table = _in_order(written, inverse, place)
    rows = [_row(table, i) for i, cells in enumerate(table.rows) if len(cells)]
    require(rows, "bad_file", "there are no tables of whole numbers in it")
    rows = without_padding(without_size(rows, Q, way) if array.is_sheet else rows, Q, place)
    different = len(set(values := all_entries(rows)))
    within(len(values) // different - 1, MAX_MEMORY, "the number of tables after the first")
    in_columns = way != "rows" and near(len(rows), different)
    down = _down_columns(rows, table.names, place) if in_columns else []
    along = [] if down and way else _along_rows(rows, different, place)
    if not along and not down:
        raise BmstError("wrong_length", _misfit(rows, different))
    tables = _better(along, down) if along and down else along or down
    names = array.as_text() if array.is_sheet else " ".join(array.names)
    _check_names(names, len(tables), tables is down)
    if array.is_sheet and widths(rows) == {1} and len(written.rows[-1]) == 1:  # It has no index.
        _warn_of_empty_cells(tables, array.as_text().split("\n"))
    return tables


def _warn_of_empty_cells(tables: list[GivenTable], lines: list[str]) -> None:
    """Warn of a blank line in a table with one entry a line, unless all its entries are so spaced.

    If the largest entry or the 0 was lost there, the rest is still a permutation.
    """
    for table in tables:
        # pandas writes a missing value as "", which shows it at either end of the table too.
        first, last = min(table.lines), max(table.lines)
        around = enumerate(lines[max(first - 2, 0) : last + 1], max(first - 1, 1))
        blank = [i for i, x in around if x == '""' or (first < i < last and not x.strip(' \t,;"'))]
        if len(blank) % max(len(table.entries) - 1, 1):
            found = f"line {blank[0]} is blank, and the table has {len(table.entries)} entries"
            logger.warning(f"{table.name}: {found} without it. Fill the line in, or delete it")


def _in_order(table: Variable, inverse: bool, place: str) -> Variable:
    """The entries by their addresses, if a header or the labels of the rows name any."""
    if _has_index(table.labels) and len(set(map(len, table.rows))) == 1:
        table = table.transposed
    table = by_index(table)
    if not _has_directions(table.names):
        return table
    ordered = by_index(table, INPUT if inverse else OUTPUT)
    if ordered is table:
        side = "input" if inverse else "output"
        raise BmstError("not_a_permutation", f"its column of {side}s does not name each place once")
    if not inverse and INPUT.fullmatch(table.names[0].lower()):
        advice = "If they are a ROM's address and data, name them so"
        doubt = "each row is taken to move one input place to one output place"
        logger.warning(f"{place}: {doubt}. {advice}")
    return ordered


def _row(table: Variable, i: int) -> GivenTable:
    cells, lines = table.rows[i], table.lines[i] if table.lines else []
    values = [x for x in map(whole_number, cells) if x is not None]
    if len(values) < len(cells):
        j = list(map(whole_number, cells)).index(None)
        advice = "; put # before a heading or a remark" * (bool(lines) and is_word(cells[j]))
        cause = f"column {j + 1}: {short_repr(cells[j])} is not a whole number"
        raise BmstError("bad_file", f"{table.place(i, j)}, {cause}{advice}")
    return GivenTable(table.place(i), values, lines, "".join(table.labels[i : i + 1]))


def _without_inverses(tables: list[GivenTable], path: Path | str) -> list[GivenTable]:
    """Leave out a table that is named as an inverse, if it stands beside others."""
    kept = [table for table in tables if not _INVERSE.search(table.label)]
    if not kept or len(kept) == len(tables):
        return tables
    inverses = {_inverse(table.entries) for table in kept}
    for table in tables:
        if _INVERSE.search(table.label) and tuple(table.entries) not in inverses:
            table.check(min(kept[0].entries))
            message = f"{table.label} is named as an inverse, but inverts none of the other tables"
            logger.warning(f"{path}: {message}, so it counts as an interleaver of its own")
            return tables
    names = ", ".join(dict.fromkeys(t.label for t in tables if _INVERSE.search(t.label)))
    logger.warning(f"{path}: {names} is left out, as it only inverts another table")
    return kept


def _inverse(entries: Sequence[int]) -> tuple[int, ...]:
    return tuple(j for _, j in sorted((x, j) for j, x in enumerate(entries, min(entries))))


def _check_names(text: str, count: int, in_columns: bool) -> None:
    """Refuse numbered names, such as pi1 and pi2, that disagree with the tables as they stand."""
    names = _NUMBERED.findall(re.sub(r"(?m)^.*=\s*[\[{(]", "", without_comments(text)))
    if len({stem for stem, _ in names}) != 1 or (len(names) > count and not in_columns):
        return
    listed, numbers = short_repr(", ".join(map("".join, names))), [int(x) for _, x in names]
    if len(names) > count:
        raise BmstError("bad_file", f"it names {listed}, but only {count} of them have entries")
    if numbers != sorted(numbers):
        message = f"it names {listed}, but tables are taken in the order in which they stand"
        raise BmstError("bad_file", f"{message}: reorder them, or delete the names")


def _along_rows(rows: list[GivenTable], different: int, place: str) -> list[GivenTable]:
    """The tables when read along the rows: one in each row, or else end to end across rows."""
    values = all_entries(rows)
    lines = [line for row in rows for line in row.lines]
    n = len(values) // round(len(values) / different)
    row_ends = list(accumulate(len(row.entries) for row in rows))
    if all(near(width, different) for width in widths(rows)):
        ends = row_ends
    elif len(values) % n == 0 and near(n, different):
        ends = list(range(n, len(values) + 1, n))
    else:
        return []
    labels = {start: row.label for start, row in zip([0, *row_ends], rows, strict=False)}
    return _unnumbered(
        [
            GivenTable(f"{place}, table {i}", values[a:b], lines[a:b], labels.get(a, ""))
            for i, (a, b) in enumerate(pairwise([0, *ends]), 1)
        ]
    )


def _down_columns(rows: list[GivenTable], names: Sequence[str], place: str) -> list[GivenTable]:
    if len(widths(rows)) > 1:
        return []
    lines = [line for row in rows for line in row.lines[:1]]
    columns = enumerate(zip(*(row.entries for row in rows), strict=True))
    return _unnumbered(
        [
            GivenTable(f"{place}, column {j + 1}", column, lines, "".join(names[j : j + 1]))
            for j, column in columns
        ]
    )


def _unnumbered(tables: list[GivenTable]) -> list[GivenTable]:
    """Drop each table's own number, if it stands before the entries."""
    if len(tables) < 2 or not GivenTable("", [table.entries[0] for table in tables]).is_identity:
        return tables
    rest = [replace(table, entries=table.entries[1:], lines=table.lines[1:]) for table in tables]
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


def _misfit(rows: list[GivenTable], different: int) -> str:
    usual = Counter(len(row.entries) for row in rows).most_common(1)[0][0]
    total = len(all_entries(rows))
    message = f"its {total} numbers, with {different} different values, do not make whole tables"
    if odd := next((row for row in rows if len(row.entries) != usual), None):
        message += f": {odd.name} has {len(odd.entries)}, and most have {usual}"
    return message


def _faults(tables: list[GivenTable]) -> int:
    return sum(len(table.entries) - len(set(table.entries)) for table in tables)
