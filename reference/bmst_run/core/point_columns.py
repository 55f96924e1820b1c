"""Which columns of a table of points are coordinates, and which are labels.

Files and arrays share this guess. Where it is in doubt, a file gets a question and an array a
warning.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeAlias

from bmst_run.core.cells import Cell
from bmst_run.core.errors import require
from bmst_run.core.inputs import is_bool

# What the name of a column, in lower case, says about its content.
_END = r"([^a-z].*)?"
LABEL = re.compile(r"(label|sym|ind|idx|bit|gray|code|name|point|unnamed).*|id|n[or]?\.?|[ks#]|")
IN_PHASE = re.compile(rf"([xi]|re){_END}|(real|in.?phase).*")
QUADRATURE = re.compile(rf"([yq]|im){_END}|(imag|quad).*")
NUMBERED = re.compile(r"(var|col|column|v|c|p|prob|lik|cost)[ _]?[0-9]+|[0-9]+")
AXIS = re.compile(rf"{IN_PHASE.pattern}|{QUADRATURE.pattern}|z{_END}|(dim|coord)[ _]?\d+")
POLAR = re.compile(rf"(angles?|ang|phase|theta|phi|θ|φ|arg|deg(rees)?|rad(ians)?){_END}")
_SIZE = re.compile(rf"(amplitude|level|value|radius|r|mag|magnitude){_END}")


def is_known(name: str) -> bool:
    """Whether this is surely a column's name, and not a word of a title.

    >>> [is_known(name) for name in ("in-phase (v)", "label", "p2", "normalised")]
    [True, True, True, False]
    """
    return any(pattern.fullmatch(name) for pattern in (LABEL, AXIS, NUMBERED, POLAR, _SIZE))


@dataclass(frozen=True)
class TableColumn:
    """The cells of a column, and its name in lower case if it has one."""

    name: str | None
    cells: Sequence[Cell]

    @classmethod
    def of(cls, name: object, entries: Iterable[object]) -> "TableColumn":
        """The column of these numbers, texts or truth values. None is an empty cell."""
        texts = ("" if x is None else str(int(bool(x)) if is_bool(x) else x) for x in entries)
        return cls(None if name is None else str(name).strip().lower(), [*map(Cell.of, texts)])

    @property
    def texts(self) -> list[str]:
        """The text of each cell."""
        return [cell.text for cell in self.cells]

    @property
    def is_numeric(self) -> bool:
        """Whether it holds only numbers."""
        return all(cell.parts for cell in self.cells)

    @property
    def is_complex(self) -> bool:
        """Whether it holds two coordinates."""
        return any(cell.parts[1:] for cell in self.cells)

    @cached_property
    def values(self) -> list[Fraction]:
        """The exact values if all are real numbers, and otherwise none."""
        is_real = self.is_numeric and not self.is_complex
        return [cell.value[0] for cell in self.cells] if is_real else []

    @property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers, and none is negative."""
        return bool(self.values) and all(x >= 0 and x.denominator == 1 for x in self.values)

    @property
    def is_bits(self) -> bool:
        """Whether it holds only zeros and ones."""
        return bool(self.values) and set(self.values) <= {0, 1}

    @property
    def names_each_symbol(self) -> bool:
        """Whether it holds 0..q-1, 1..q, or 0..q-1 in binary, in any order."""
        found, q = sorted(self.values), len(self.cells)
        return found in ([*range(q)], [*range(1, q + 1)], [int(f"{s:b}") for s in range(q)])


Columns: TypeAlias = Mapping[int, TableColumn]
"""The columns of a table, by their places."""


def coordinates_among(columns: Columns) -> Columns:
    """The columns that are not labels, or all of them if none would be left.

    A label is a column of strings of bits, or of whole numbers under a name such as `symbol`. With
    no header, so is a row number before two coordinates.
    """
    first, *others = columns.values()
    is_plane = sum(1 + column.is_complex for column in others) == 2 and len(first.cells) >= 4
    numbers_rows = is_plane and first.name is None and first.names_each_symbol
    return {p: x for p, x in [*columns.items()][numbers_rows:] if not _is_label(x)} or columns


def _is_label(column: TableColumn) -> bool:
    is_named = column.name is not None and LABEL.fullmatch(column.name)
    are_bit_strings = re.fullmatch(r"(?=.* 0[01])( [01]+)+", " " + " ".join(column.texts))
    return column.is_whole and bool(is_named or are_bit_strings)


def sure_labels(columns: Columns, coordinates: Collection[int]) -> Columns:
    """Those of the other columns that name each symbol once, alone or as bits together."""
    spare = {place: column for place, column in columns.items() if place not in coordinates}
    bits = _bit_columns(spare)
    return {p: column for p, column in spare.items() if column.names_each_symbol or p in bits}


def order_by(labels: Columns, q: int) -> list[int]:
    """The rows in the order of their labels. Columns of single bits make one label together."""
    bits = [place for place, column in labels.items() if column.is_bits and q > 2]
    keys: dict[int, Sequence[Any]] = {p: x.values for p, x in labels.items() if p not in bits}
    if bits:
        keys[bits[0]] = list(zip(*(labels[place].values for place in bits), strict=True))
    for place, key in keys.items():
        message = f"the labels in column {place} do not name each symbol once"
        require(len(set(key)) == q, "not_a_permutation", message)
    orders = {tuple(sorted(range(q), key=key.__getitem__)) for key in keys.values()}
    orders.discard(tuple(range(q)))  # Plain row numbers yield to any other labels.
    message = "two columns label the points differently: keep only one"
    require(len(orders) < 2, "invalid_value", message)
    return list(orders.pop() if orders else range(q))


def in_phase_first(columns: Columns) -> list[int]:
    """The places of these coordinates in their order, except that I comes before Q."""
    is_last = {p: bool(QUADRATURE.fullmatch(column.name or "")) for p, column in columns.items()}
    return sorted(columns, key=is_last.__getitem__) if len(columns) == 2 else list(columns)


def _bit_columns(columns: Columns) -> list[int]:
    """The first log2 q neighbouring columns of bits that tell all q rows apart, if any do."""
    for first, column in columns.items():
        places = list(range(first, first + (len(column.cells) - 1).bit_length()))
        are_bits = all(place in columns and columns[place].is_bits for place in places)
        if are_bits and _tell_rows_apart([columns[place] for place in places]):
            return places
    return []


def doubts_about(coordinates: Columns) -> dict[int, str]:
    """For each of these columns that may be no coordinate, what else it may be."""
    real = {place: column for place, column in coordinates.items() if column.values}
    unnamed = {p: x for p, x in real.items() if x.name is None or NUMBERED.fullmatch(x.name)}
    found = _by_values(unnamed)
    for place, column in real.items():
        counts_rows = len(column.cells) > 2 and column.names_each_symbol
        if counts_rows and column.name not in ("x", "y", "z"):
            found[place] = "an index"
        elif place not in unnamed and not AXIS.fullmatch(column.name or ""):
            found[place] = "another quantity"
        elif len(real) < len(coordinates):
            found.setdefault(place, "a note on the complex points")
    return dict(sorted(found.items())) if len(coordinates) > 1 else {}


def _by_values(columns: Columns) -> dict[int, str]:
    """The columns whose values look like the bits of a label, an index, probabilities or sizes."""
    bits = _bit_columns(columns)
    rest = [column for place, column in columns.items() if place not in bits]
    signed = sum(min(column.values) < 0 for column in columns.values())
    are_labels = _tell_rows_apart(rest) and not all(column.is_bits for column in rest)
    found = dict.fromkeys(bits * bool(are_labels and (signed or bits[1:])), "the bits of a label")
    all_whole = all(column.is_whole for column in columns.values())
    for place, column in columns.items():
        if min(values := column.values) < 0 or not any(values):
            continue
        stands_out = not all_whole or all(a < b for a, b in pairwise(values))
        if column.is_whole and stands_out and len(set(values)) > max(2, len(values) / 2):
            found[place] = "an index"
        elif min(values) > 0 and 0.99 <= float(min(sum(values), 2)) <= 1.01:
            found[place] = "probabilities"
        elif signed >= 2 and (len(columns) == 3 or not column.is_bits):
            found.setdefault(place, "the sizes of the points")
    return found


def _tell_rows_apart(columns: Collection[TableColumn]) -> bool:
    rows = list(zip(*(column.values for column in columns), strict=True))
    return bool(rows) and len(set(rows)) == len(rows)
