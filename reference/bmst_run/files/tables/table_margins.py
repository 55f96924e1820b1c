"""What may stand around interleaver tables: their size above them, and a ROM's zeros after them.

Until it is known which way the tables run, each row of the file counts as one `GivenTable`.
"""

import math
from collections import Counter
from collections.abc import Sequence

from bmst_run.analysis.construction.own_tables import GivenTable
from bmst_run.core.errors import BmstError, logger


def without_size(rows: list[GivenTable], Q: int, tables_in: str | None) -> list[GivenTable]:
    """Drop the first lines if they state the length, perhaps with the number of tables.

    AFF3CT's .itl files start so. The header 0 that pandas writes above one column goes too.
    """
    for count in (2, 1):
        head, body = all_entries(rows[:count]), rows[count:]
        if len(head) > 2 or not body:
            continue
        values = all_entries(body)
        lengths = [n for n in head if n > 1 and near(n, len(set(values))) and len(values) % n == 0]
        is_size = any(sorted(head) in ([n], sorted([n, len(values) // n])) for n in lengths)
        is_header = head == [0] and widths(body) == {1} and _are_whole_tables(values)
        if not (is_size or is_header):
            continue
        if not _are_whole_tables(head + values):
            return body
        if not _are_whole_tables(values) or len(set(values)) % Q:
            continue
        if Q > 1 or len(rows[0].entries) < min(widths(body)):
            return body
        if tables_in is None:
            what = "a header" if is_header else "the length"
            message = (
                f"the {head[0]} on {rows[0].name} may be {what} or the first entry: "
                f"delete it if it is {what}, or else pass --tables-in columns"
            )
            raise BmstError("bad_file", message)
    if widths(rows[:2]) == {1} and min(widths(rows[2:]), default=0) > 1:
        (tables,), (n,), found = rows[0].entries, rows[1].entries, len(all_entries(rows[2:]))
        if not _are_whole_tables(all_entries(rows)):
            message = f"it starts with the sizes {tables} and {n}, but {found} entries follow"
            raise BmstError("wrong_length", message)
    return rows


def without_padding(rows: list[GivenTable], Q: int, place: str) -> list[GivenTable]:
    """Drop the zeros that fill a ROM, after the last table or up to a power of two after each.

    >>> padded = GivenTable("row 1", [1, 2, 0, 0, 0, 2, 1, 0])
    >>> [row.entries for row in without_padding([padded], 3, "rom")]
    [[1, 2, 0], [0, 2, 1]]
    """
    values, lines = all_entries(rows), [line for row in rows for line in row.lines]
    may_be_padded = values[-1] == 0 and (len(values).bit_count() == 1 or values[-2] == 0)
    if not may_be_padded or _are_whole_tables(values):
        return rows
    fits: dict[int, tuple[int, list[int]]] = {}
    for first in (0, 1):
        n = max(values) + 1 - first
        if n < 2 or n % Q or not near(n, len(set(values))):
            continue
        for stride in (n, 1 << (n - 1).bit_length()):
            if starts := _starts(values, n, stride):
                faults = sum(
                    len(set(range(first, first + n)) - {*values[s : s + n]}) for s in starts
                )
                fits[n] = min(fits.get(n, (faults, starts)), (faults, starts))
    if not fits:
        return rows
    n = min(fits, key=lambda n: fits[n][0])
    if len(fits) > 1 and len({faults for faults, _ in fits.values()}) == 1:
        message = f"its tables may have {n} entries from 0, or {n - 1} from 1 and then a zero"
        raise BmstError("bad_file", f"{message}: delete the zeros that pad them")
    zeros = len(values) - n * len(fits[n][1])
    logger.warning(f"{place}: {zeros} of its zeros are taken as padding")
    return [GivenTable(place, values[s : s + n], lines[s : s + n]) for s in fits[n][1]]


def _starts(values: list[int], n: int, stride: int) -> list[int]:
    """The starts of tables that lie `stride` apart, if only zeros are between and after them."""
    last = max(j for j, value in enumerate(values) if value)
    starts = list(range(0, last + 1, stride))
    is_padded = starts[-1] + n <= len(values) > n * len(starts)
    return starts if is_padded and not any(any(values[s + n : s + stride]) for s in starts) else []


def _are_whole_tables(values: Sequence[int]) -> bool:
    """Whether each number from 0 or 1 up to the largest occurs equally often."""
    counts = Counter(values)
    is_run = min(counts) in (0, 1) and max(counts) - min(counts) + 1 == len(counts)
    return is_run and len(set(counts.values())) == 1


def all_entries(rows: Sequence[GivenTable]) -> list[int]:
    """The entries of the rows, end to end."""
    return [value for row in rows for value in row.entries]


def near(length: int, different: int) -> bool:
    """Whether tables of `length` entries, a few of them wrong, could have `different` values."""
    return length < 2**53 and math.isclose(length, different, rel_tol=0.3)


def widths(rows: Sequence[GivenTable]) -> set[int]:
    """The lengths that the rows have."""
    return {len(row.entries) for row in rows}
