"""The mutual information of equally likely points, by the trapezoid rule.

On the Rayleigh channel it is a weighted sum of its values on AWGN. On AWGN, with the noise as the
unit of length, Y has a density proportional to w(y) = Σ_s exp(-|y - s|²/2):

    I = h(Y) - h(Z) = ln q - ℓ/2 - ∫ w ln w / ∫ w.

Each point adds its Gaussian term of w, its *bell*, to the nodes around it. All points share one
grid. The weights are whole numbers, so their sums are exact, and nodes that a symmetry makes equal
share one logarithm.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from math import ceil, floor
from typing import NamedTuple

from mpmath.libmp import from_man_exp, mpf_log, to_fixed

from bmst_run.analysis.limits import MAX_GRID_CELLS
from bmst_run.analysis.numerics.factors import Factor
from bmst_run.analysis.quantity import working_digits
from bmst_run.core.errors import BmstError
from bmst_run.spec.channel import Channel

BellLine = list[tuple[int, int]]
"""A bell along one axis: pairs (node, height), with heights in units of 2^-bits."""
Bell = tuple[int, list[BellLine]]
"""A weight, and the bell's lines along the axes that are still to be walked."""


@dataclass(frozen=True)
class Grid:
    """Nodes `step` apart. A bell ends where it has fallen to exp(-`depth`)."""

    step: Decimal
    depth: Decimal

    @property
    def bits(self) -> int:
        """The precision of a height."""
        return int(self.depth * 3 / 2) + 12

    @property
    def reach(self) -> Decimal:
        """The radius of a bell, in steps."""
        return (2 * self.depth).sqrt() / self.step


def grid_for(factor: Factor, snr: Decimal, places: int) -> Grid | None:
    """The grid that gives I to 10^-`places`, or None if the SNR is too low or high to need one.

    Between two neighbours at distance Δ, ln w has a singularity π/Δ off the real axis. It costs the
    rule an error of exp(-Δ²/8 - 2π²/(Δ·step)), and the step suits the worst Δ that the set has.
    """
    decay = Decimal("2.31") * places + 2
    if (
        factor.nearest * snr / 8 > decay + 2
        or (factor.diameter * snr) ** 2 < Decimal(10) ** -places
    ):
        return None
    widest = max(factor.widest_gap * snr, min(factor.diameter * snr, Decimal(2)))
    worst = min(max(8 * decay / 3, factor.nearest * snr), widest)
    for_neighbours = Decimal("19.7") / worst.sqrt() / max(decay - worst / 8, Decimal(1))
    for_one_bell = (Decimal("19.7") / (decay + 4)).sqrt()
    return Grid(min(for_neighbours, for_one_bell), decay + 1 + factor.dimension)


def grid_cells(factor: Factor, snr: Decimal, places: int) -> int:
    """The cost of an integral: about the number of nodes under a bell, summed over the bells."""
    if not (grid := grid_for(factor, snr, places)):
        return 0
    volumes = [Decimal(1), 2 * grid.reach]
    for dimension in range(2, factor.dimension + 1):
        volumes.append(volumes[-2] * Decimal("6.3") * grid.reach**2 / dimension)
    return int(len(set(factor.points)) * volumes[-1])


@lru_cache(maxsize=4096)
def awgn_information(factor: Factor, snr: Decimal, places: int) -> Decimal:
    """I in nats, to about 10^-`places`."""
    with working_digits(places):
        if not (grid := grid_for(factor, snr, places)):
            return factor.most_information(snr)
        amplitude = snr.sqrt()
        line = cache(lambda x: _line(x, amplitude, grid))
        bells = [(copies, [line(x) for x in s]) for s, copies in Counter(factor.points).items()]
        mean_log = _mean_log(node_weights(bells, grid), grid.bits, factor.dimension)
        return Decimal(len(factor.points)).ln() - Decimal(factor.dimension) / 2 - mean_log


def _line(coordinate: Decimal, amplitude: Decimal, grid: Grid) -> BellLine:
    """exp(-(y - s)²/2) at the nodes near s. Its ratio from node to node falls geometrically."""
    with working_digits(grid.bits // 3 + max(0, (coordinate * amplitude).adjusted())):
        centre, step = coordinate * amplitude / grid.step, grid.step
        nodes = range(math.ceil(centre - grid.reach), math.floor(centre + grid.reach) + 1)
        y = (nodes[0] - centre) * step
    height = (-y * y / 2).exp() * 2**grid.bits
    ratio, fall = (-y * step - step * step / 2).exp(), (-step * step).exp()
    line = []
    for node in nodes:
        line.append((node, round(height)))
        height, ratio = height * ratio, ratio * fall
    return line


def node_weights(bells: list[Bell], grid: Grid) -> Iterator[int]:
    """w at every node under a bell, once, one axis after another.

    Products and sums are exact, and small terms are dropped. So no weight comes out too high, which
    the proof relies on.
    """
    least = int((-grid.depth).exp() * 2**grid.bits)

    def walk(bells: list[Bell], least: int) -> Iterator[int]:
        if len(bells[0][1]) == 1:
            yield from _row(bells, least)
            return
        slices: defaultdict[int, list[Bell]] = defaultdict(list)
        for weight, (line, *rest) in bells:
            for node, height in line:
                if weight * height >= least:
                    slices[node].append((weight * height, rest))
        for bells_in_slice in slices.values():
            yield from walk(bells_in_slice, least << grid.bits)

    return walk(bells, least)


def _row(bells: list[Bell], least: int) -> Iterator[int]:
    row: defaultdict[int, int] = defaultdict(int)
    for weight, (line,) in bells:
        least_height = least // weight
        for node, height in line:
            if height > least_height:
                row[node] += weight * height
    return iter(row.values())


def _mean_log(weights: Iterator[int], bits: int, dimension: int) -> Decimal:
    """Σ w ln w / Σ w, for weights in units of 2^-(bits·dimension)."""

    @lru_cache(maxsize=2**18)
    def log(weight: int) -> int:
        return int(to_fixed(mpf_log(from_man_exp(weight, -bits * dimension), bits), bits))

    total = total_log = 0
    for weight in weights:
        total += weight
        total_log += weight * log(weight)
    return Decimal(total_log) / (total << bits)


class Integral(NamedTuple):
    """One factor's information on AWGN at one SNR, to so many decimal places, with its weight."""

    weight: Decimal
    factor: Factor
    snr: Decimal
    places: int


def information(parts: Sequence[Factor], snr: Decimal, channel: Channel, places: int) -> Decimal:
    """I in nats, to about 10^-`places`."""
    terms = affordable_integrals(parts, snr, channel, places)
    return sum((t.weight * awgn_information(t.factor, t.snr, t.places) for t in terms), Decimal(0))


def affordable_integrals(
    parts: Sequence[Factor], snr: Decimal, channel: Channel, places: int
) -> list[Integral]:
    """The integrals that make up I. Their cost is counted before any of it is spent."""
    if channel == "rayleigh":
        terms = [term for part in parts for term in _faded(part, snr, places)]
    else:
        terms = [Integral(Decimal(1), part, snr, places) for part in parts]
    if (cost := sum(grid_cells(t.factor, t.snr, t.places) for t in terms)) > MAX_GRID_CELLS:
        message = (
            f"the mutual information of these points, in {max(p.dimension for p in parts)} coupled "
            f"dimensions and to {places} decimal places, needs {Decimal(cost):.1e} grid cells, "
            f"past the limit of {MAX_GRID_CELLS:,}"
        )
        raise BmstError("too_large", message)
    return terms


def _faded(part: Factor, snr: Decimal, places: int) -> Iterator[Integral]:
    """The mean of I(h²·SNR) over the gain: the trapezoid rule in ln h², with weight h² exp(-h²).

    The nodes are fixed values of h²·SNR, so that a search for the limit finds them in the cache.
    A node of little weight needs few places.
    """
    depth = Decimal("2.31") * places + 5
    step = Decimal("9.8") / depth
    for k in range(floor((snr.ln() - depth) / step), ceil((snr * depth).ln() / step)):
        faded_snr = (k * step).exp()
        weight = step * faded_snr / snr * (-faded_snr / snr).exp()
        if (weight * part.most_information(faded_snr)).adjusted() >= -places - 2:
            yield Integral(weight, part, faded_snr, max(1, places + weight.adjusted() + 2))
