"""A user's own interleaver tables, brought to the specification's counting and direction."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, logger, short_repr
from bmst_run.spec import interleaver


@dataclass(frozen=True)
class GivenTable:
    """A table as the user wrote it. For one from a file, `lines` has the line of each entry."""

    name: str
    entries: Sequence[int]
    lines: Sequence[int] = ()
    label: str = ""
    """What the file calls it."""

    @property
    def is_identity(self) -> bool:
        """Whether it only counts up, from 0 or from 1."""
        return any(all(x == j for j, x in enumerate(self.entries, first)) for first in (0, 1))

    def check(self, first: int) -> None:
        """Refuse a table that is no permutation of the n numbers from `first` up."""
        values = range(first, first + len(self.entries))
        if not (missing := set(values).difference(self.entries)):
            return
        seen: dict[int, int] = {}
        for j, value in enumerate(self.entries):
            if value not in values or seen.setdefault(value, j) != j:
                break
        places = [
            f"index {i + first}" + (f" (line {self.lines[i]})" if self.lines else "")
            for i in sorted({seen.get(value, j), j})
        ]
        message = (
            f"{self.name} is not a permutation of {first}..{values[-1]}: "
            f"it has {short_repr(value)} at {' and at '.join(places)}, and lacks {min(missing)}"
        )
        raise BmstError("not_a_permutation", message)


@dataclass(frozen=True)
class OwnTables:
    """Permutations that count from 0, with out[j] = in[π[j]], and how they were given.

    >>> OwnTables.of([[1, 2, 3], [2, 3, 1]], "interleavers", inverse=True).without_identity()
    OwnTables(length=3, counted_from=1, inverse=True, identity_first=True)
    """

    permutations: Sequence[Sequence[int]] = field(repr=False)
    length: int
    counted_from: int
    inverse: bool
    identity_first: bool = False
    """Whether the identity came first, and was taken as π_0. It is not in `permutations`."""

    @classmethod
    def of(cls, given: object, name: str, inverse: bool) -> "OwnTables":
        """Check one table or a list of tables. With `inverse`, they mean out[π[j]] = in[j]."""
        tables = _tables(given, name)
        n = Counter(len(table.entries) for table in tables).most_common(1)[0][0]
        usual = next(table for table in tables if len(table.entries) == n)
        # A leading identity may be a column of indices, which has its own way of counting.
        counted = tables[1:] if len(tables) > 1 and tables[0].is_identity else tables
        zeros, ends = (sum(value in table.entries for table in counted) for value in (0, n))
        first = 0 if zeros and zeros >= ends else 1
        for table in tables:
            if len(table.entries) != n:
                message = f"{table.name} has {len(table.entries)} entries, but {usual.name} has {n}"
                raise BmstError("wrong_length", message)
        for table in counted:
            table.check(first)
        found = [list(range(n))] * (len(tables) - len(counted))
        found += [[entry - first for entry in table.entries] for table in counted]
        if doubt := _doubt(found, [table.name for table in tables]):
            logger.warning(doubt)
        return cls(list(map(interleaver.inverse, found)) if inverse else found, n, first, inverse)

    def first_entries(self, count: int) -> list[list[int]]:
        """The start of each table, in the counting and the direction in which it was given."""
        tables = map(interleaver.inverse, self.permutations) if self.inverse else self.permutations
        return [[entry + self.counted_from for entry in table[:count]] for table in tables]

    def without_identity(self) -> "OwnTables":
        """The tables π_1 to π_m, if these start with the identity π_0."""
        if list(self.permutations[0]) != list(range(self.length)):
            return self
        return OwnTables(self.permutations[1:], self.length, self.counted_from, self.inverse, True)


def _doubt(tables: list[list[int]], names: list[str]) -> str | None:
    """A warning if a table seems not to be an interleaver. Tiny tables may look so by chance."""
    places = {tuple(table): i for i, table in enumerate(tables)}
    if len(places) < len(tables):
        return "two of the interleavers are the same table"
    for i, table in enumerate(tables if len(tables[0]) > 4 else []):
        if i and table == sorted(table):
            advice = "if the first table holds addresses, give that column the name 'index'"
            return f"{names[i]} is the identity, and counts towards m; {advice}"
        if (j := places.get(tuple(interleaver.inverse(table)), i)) < i:
            advice = "if it is only a deinterleaver, remove it"
            return f"{names[i]} is the inverse of {names[j]}, and counts towards m; {advice}"
    return None


def _tables(given: Any, name: str) -> list[GivenTable]:
    rows = inputs.sequence(inputs.flat(given), name)
    if rows and all(isinstance(row, GivenTable) for row in rows):
        return list(rows)
    if not (rows and inputs.is_sequence(rows[0])):
        return [_table(rows, name)]
    tables = [_table(row, f"{name}[{i}]") for i, row in enumerate(rows)]
    if len(tables[0].entries) < len(tables) == len({table.entries[0] for table in tables}):
        raise BmstError("wrong_length", f"{name} has a table in each column: transpose it")
    return tables


def _table(row: object, name: str) -> GivenTable:
    if not (entries := inputs.sequence(row, name)):
        raise BmstError("wrong_length", f"{name} is empty")
    return GivenTable(name, inputs.integers(entries, name))
