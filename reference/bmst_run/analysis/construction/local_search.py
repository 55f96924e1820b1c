"""A seeded search for labelings of more points than can all be tried.

From a random labeling, it swaps the points of two symbols for as long as that lowers the cost, and
then starts again. The cost is Σ_e D_e^N at one typical angle of Craig's integral, in whole numbers,
so a seed gives the same walk everywhere.
"""

import heapq
from collections.abc import Iterator, Sequence
from decimal import Decimal

from bmst_run.analysis.numerics.craig import moments
from bmst_run.analysis.numerics.geometry import Distances
from bmst_run.spec.channel import Channel
from bmst_run.spec.randomness import SplitMix64

PointOrder = tuple[int, ...]
"""A labeling, as the index of each symbol's point."""

WORK = 6_000_000
"""The budget of a search. One swap costs about q + 16 of it."""
CANDIDATES = 12
TYPICAL_STRETCH = Decimal("1.06")
"""1/sin²θ, where the integrand has its weight at error rates of interest."""
LARGEST_POWER = 48
"""The greatest N in the cost. Past it the largest D_e decides alone, and powers only cost time."""


def promising_labelings(
    distances: Distances, n: int, snr: Decimal, channel: Channel, random: SplitMix64
) -> list[PointOrder]:
    """The best local minima that descents find within the budget, for the R code of length n."""
    values = moments((x * snr * TYPICAL_STRETCH / 8 for x in distances.squares), channel, 10)
    heights = [int(value / values[1] * 2**20) for value in values]
    closeness = [[heights[i] for i in row] for row in distances.index]
    swaps = _swaps(len(closeness), random)
    ends: dict[int, PointOrder] = {}
    while next(swaps, None):
        start = random.permutation(len(closeness))
        cost, labeling = _descend(closeness, start, min(n, LARGEST_POWER), swaps)
        ends.setdefault(cost, labeling)
    return [ends[cost] for cost in heapq.nsmallest(CANDIDATES, ends)]


def _swaps(q: int, random: SplitMix64) -> Iterator[tuple[int, int]]:
    """Pairs of different symbols, until the work is spent."""
    for _ in range(WORK // (q + 16)):
        a, offset = divmod(random.below(q * (q - 1)), q - 1)
        yield a, (a + 1 + offset) % q


def _descend(
    closeness: list[list[int]], point: list[int], n: int, swaps: Iterator[tuple[int, int]]
) -> tuple[int, PointOrder]:
    """Swap until nothing has improved for a while. `sums[e - 1]` is q·D_e, for e up to q/2."""
    q = len(point)
    errors = range(1, q // 2 + 1)
    sums = [sum(closeness[point[w]][point[w - e]] for w in range(q)) for e in errors]
    cost, idle = _cost(sums, q, n), 0
    for a, b in swaps:
        new_sums, idle = _after_swap(closeness, point, sums, a, b), idle + 1
        if (new_cost := _cost(new_sums, q, n)) < cost:
            point[a], point[b], sums, cost, idle = point[b], point[a], new_sums, new_cost, 0
        elif idle > q * q:
            break
    return cost, tuple(point)


def _cost(sums: Sequence[int], q: int, n: int) -> int:
    """Σ_e D_e^n. Each D_e stands for D_(q-e) too, unless e = q/2."""
    total: int = 2 * sum([s**n for s in sums]) - (0 if q % 2 else sums[-1] ** n)
    return total


def _after_swap(
    closeness: list[list[int]], point: list[int], sums: list[int], a: int, b: int
) -> list[int]:
    """The sums, once a and b trade points. Only the pairs that hold one of the two change."""
    from_a, from_b = closeness[point[a]], closeness[point[b]]
    gain = [from_b[p] - from_a[p] for p in point]
    gain[a] = gain[b] = 0
    gain += gain
    return [
        s + gain[a + e] + gain[a - e] - gain[b + e] - gain[b - e] for e, s in enumerate(sums, 1)
    ]
