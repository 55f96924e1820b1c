"""Splits a signal set into independent parts of few dimensions, which are cheap to integrate."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import lru_cache
from itertools import combinations
from typing import Any

from bmst_run.analysis.limits import MAX_COUPLED_DIMENSIONS
from bmst_run.analysis.numerics.geometry import (
    DISTANCE_DIGITS,
    POINT_DIGITS,
    UnitPoint,
    distances,
    squared_distance,
    unit_points,
)
from bmst_run.analysis.quantity import rounding_to
from bmst_run.core.limits import within
from bmst_run.spec.signal_set import SignalSet


@dataclass(frozen=True)
class Factor:
    """Equally likely points, centred on their mean, with the sizes that choose their grid."""

    points: tuple[UnitPoint, ...]
    entropy: Decimal
    """The entropy in nats."""
    power: Decimal
    """The mean of |s|²."""
    nearest: Decimal
    """The least squared distance between two different points."""
    widest_gap: Decimal
    """The greatest squared distance between two points that have no third between them."""
    diameter: Decimal
    """The greatest squared distance."""

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point."""
        return len(self.points[0])

    def most_information(self, snr: Decimal) -> Decimal:
        """A bound on I in nats. It is tight at very low and at very high SNR."""
        return min(self.power * snr / 2, self.entropy)


@lru_cache(maxsize=64)
def factors(signal_set: SignalSet) -> tuple[Factor, ...]:
    """Parts whose mutual informations add up to that of the set, at any one gain.

    >>> from bmst_run.spec.constellations import psk, qam
    >>> [[part.dimension for part in factors(points)] for points in (qam(64), psk(8), psk(2))]
    [[1, 1], [2], [1]]
    """
    with localcontext(rounding_to(POINT_DIGITS)):
        spans = [_in_own_span(_centred(x)) for x in independent_parts(unit_points(signal_set))]
        distances(signal_set)  # Refuses points that are too close to tell apart.
        return tuple(map(_factor, spans))


def independent_parts(points: Sequence[tuple[Any, ...]]) -> Iterator[Sequence[tuple[Any, ...]]]:
    """Take off each axis that is independent of all the others, as both axes of square QAM are.

    A part whose points are all equal carries no information, and is left out.
    """
    joint = Counter(points)
    for axis in range(len(points[0]) if len(points[0]) > 1 else 0):
        split = {p: ((p[axis],), p[:axis] + p[axis + 1 :]) for p in joint}
        line, rest = ([split[p][side] for p in points] for side in (0, 1))
        on_line, in_rest = Counter(line), Counter(rest)
        if all(joint[p] * len(points) == on_line[a] * in_rest[b] for p, (a, b) in split.items()):
            yield from independent_parts(line)
            yield from independent_parts(rest)
            return
    if len(joint) > 1:
        yield points


def _centred(points: Sequence[UnitPoint]) -> list[UnitPoint]:
    mean = [sum(axis) / len(points) for axis in zip(*points, strict=True)]
    return [tuple(x - m for x, m in zip(point, mean, strict=True)) for point in points]


def _in_own_span(points: list[UnitPoint]) -> list[UnitPoint]:
    """The points on the axes of Gram and Schmidt, if fewer axes are enough."""
    rest = points
    columns: list[list[Decimal]] = []
    while len(columns) < len(points[0]):
        longest = max(rest, key=lambda p: _dot(p, p))
        if _dot(longest, longest).scaleb(DISTANCE_DIGITS) < 1:
            return list(zip(*columns, strict=True))
        within(len(columns) + 1, MAX_COUPLED_DIMENSIONS, "the least number of coupled dimensions")
        axis = tuple(x / _dot(longest, longest).sqrt() for x in longest)
        columns.append([_dot(p, axis) for p in rest])
        along = zip(rest, columns[-1], strict=True)
        rest = [tuple(x - k * a for x, a in zip(p, axis, strict=True)) for p, k in along]
    return points


def _dot(a: UnitPoint, b: UnitPoint) -> Decimal:
    return sum((x * y for x, y in zip(a, b, strict=True)), Decimal(0))


def _factor(points: list[UnitPoint]) -> Factor:
    q, copies = len(points), Counter(points)
    rows = [[squared_distance(a, b) for b in copies] for a in copies]
    pairs = sorted(combinations(range(len(rows)), 2), key=lambda pair: rows[pair[0]][pair[1]])
    gaps = (rows[a][b] for a, b in reversed(pairs) if _are_neighbours(rows[a], rows[b], rows[a][b]))
    with localcontext(rounding_to(DISTANCE_DIGITS)):
        shares = Counter(copies.values())
        entropy = sum(times * k * (Decimal(q) / k).ln() for k, times in shares.items()) / Decimal(q)
    return Factor(
        points=tuple(sorted(points)),
        entropy=entropy,
        power=sum(_dot(p, p) for p in points) / Decimal(q),
        nearest=rows[pairs[0][0]][pairs[0][1]],
        widest_gap=next(gaps),
        diameter=rows[pairs[-1][0]][pairs[-1][1]],
    )


def _are_neighbours(from_a: list[Decimal], from_b: list[Decimal], square: Decimal) -> bool:
    """Whether no point lies well inside the ball that has a and b as its poles."""
    inside = square * Decimal("0.9")
    return all(x + y > inside for x, y in zip(from_a, from_b, strict=True))
