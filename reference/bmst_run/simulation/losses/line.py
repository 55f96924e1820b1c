"""The line that the loss rate p follows: Q^-1(p) = z rises in proportion to the SNR in dB.

Each block at risk is lost with the chance Q(z). The line is the one under which the counts are most
likely, which is a probit regression. It is found by Fisher's scoring.

An interval for z has two parts. One is the scatter of the counts: 1.96 deviations, from the Fisher
information. The other allows for the line to bend beyond the counts. docs/losses.md has the
measurements behind that allowance.

The counts are tested for scatter and for a bend. The p-value is twice the lesser of the two tests'.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import NamedTuple

import mpmath

from bmst_run.simulation.intervals import TAIL

LEAST_LOSSES, LEAST_SNRS = 20, 3
"""The fewest losses for a fit, and the fewest SNRs that have some. Two would fit any line."""
LEAST_P_VALUE = 0.01
"""Counts with a lower p-value are refused. Down to a tenth of it, more losses are advised."""
LEAST_SLOPE = 0.15
"""The least slope of z, for each dB, that counts as a waterfall. The flattest seen has 0.33."""
BEND, LEAST_BEND_PER_DB, MOST_BEND = 0.15, 0.4, 0.5
"""The allowance for a bend, in z per dB. The first and the last are shares of the slope."""
WELL_COUNTED = 5
"""`LossLine.reach_db` is the highest SNR with at least this many losses."""
MAX_STEPS = 200
DEVIATIONS = NormalDist().inv_cdf(1 - TAIL)


@dataclass(frozen=True)
class LossCount:
    """What was counted at one SNR, in frames that stop once they are lost."""

    snr_db: float
    """The SNR of equation (3)."""
    frames: int
    """Frames that were run."""
    lost_frames: int
    """Lost ones among them."""
    losses: int
    """The frames that were lost between their edges, which are the first and last few blocks."""
    blocks_at_risk: int
    """The blocks between the edges, up to and with the one in which a frame was lost."""
    floor_symbols: int
    """The symbols on which the floor is counted, as in `Point`."""
    floor_errors: int
    """The errors among those."""
    floor_ser_low: float
    """The lower end for the floor's SER."""
    floor_ser_high: float
    """The upper end for the floor's SER."""


class NoLine(Exception):
    """Why the counts allow no prediction, and whether more losses could change that."""

    def __init__(self, reason: str, may_be_chance: bool = False) -> None:
        super().__init__(reason)
        self.may_be_chance = may_be_chance


class Estimate(NamedTuple):
    """A value between the ends of its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class LossLine:
    """Q^-1(p) is `z` at `snr_db`, and rises by `slope` for each dB."""

    snr_db: float
    """The centre of the counts, at which the errors of `z` and `slope` are independent."""
    z: float
    """Q^-1(p) at that SNR."""
    slope: float
    """Its rise for each dB."""
    z_deviation: float
    """The standard deviation of `z`."""
    slope_deviation: float
    """The standard deviation of `slope`."""
    reach_db: float
    """The highest SNR with 5 losses or more. Intervals are widened beyond it."""
    p_value: float
    """The chance that counts which follow a line lie at least as far from it as these."""

    def z_at(self, snr_db: float) -> Estimate:
        """Q^-1(p) at an SNR."""
        offset = snr_db - self.snr_db
        z = self.z + self.slope * offset
        scatter = DEVIATIONS * math.hypot(self.z_deviation, self.slope_deviation * offset)
        margin = scatter + _bend_per_db(self.slope) * max(snr_db - self.reach_db, 0)
        return Estimate(z, z - margin, z + margin)

    def loss_rate(self, snr_db: float) -> Estimate:
        """p at an SNR."""
        z = self.z_at(snr_db)
        return Estimate(tail(z.value), tail(z.high), tail(z.low))


def _bend_per_db(slope: float) -> float:
    """The allowance for a bend. The flat lines of short blocks bend by more of their slope."""
    return min(max(BEND * slope, LEAST_BEND_PER_DB), MOST_BEND * slope)


def tail(z: float) -> float:
    """Q(z), the chance that a standard Gaussian exceeds z.

    >>> round(tail(1.96), 4)
    0.025
    """
    return math.erfc(z / math.sqrt(2)) / 2


def z_of(rate: float) -> float:
    """Q^-1, which is infinite at 0 and 1."""
    return -NormalDist().inv_cdf(rate) if 0 < rate < 1 else math.copysign(math.inf, 0.5 - rate)


def fit(counts: Sequence[LossCount]) -> LossLine:
    """The most likely line. It raises `NoLine` if the counts are too few, or do not follow one."""
    counts = [count for count in counts if count.blocks_at_risk]
    losses, snrs = sum(c.losses for c in counts), sum(c.losses > 0 for c in counts)
    if losses < LEAST_LOSSES:
        raise NoLine(f"too few losses were counted ({losses}, and a line needs {LEAST_LOSSES})")
    if snrs < LEAST_SNRS:
        raise NoLine(f"too few SNRs have losses ({snrs}, and a line needs {LEAST_SNRS})")
    line, zs = _most_likely(counts)
    p_value = min(2 * _chance_of_scatter(counts, zs), 2 * _chance_of_bend(counts, zs), 1)
    if line.slope < LEAST_SLOPE:
        raise NoLine("the counts do not show that losses fall as the SNR rises")
    if p_value < LEAST_P_VALUE:
        reason = f"the counts do not fit a line (the p-value is {p_value:.1g})"
        raise NoLine(reason, may_be_chance=p_value >= LEAST_P_VALUE / 10)
    if line.slope - _bend_per_db(line.slope) <= DEVIATIONS * line.slope_deviation:
        raise NoLine("the counts leave the slope of their line too uncertain", may_be_chance=True)
    reach = max((c.snr_db for c in counts if c.losses >= WELL_COUNTED), default=line.snr_db)
    return replace(line, reach_db=reach, p_value=p_value)


def _most_likely(counts: Sequence[LossCount]) -> tuple[LossLine, list[float]]:
    """The line, and its z at each count. Each step fits a line to the z that the counts suggest."""
    snrs = [count.snr_db for count in counts]
    zs = [z_of((count.losses + 0.5) / (count.blocks_at_risk + 1)) for count in counts]
    for _ in range(MAX_STEPS):
        weights, suggested = zip(*map(_linearised, counts, zs), strict=True)
        line = _least_squares(weights, snrs, suggested)
        pairs = [(old, line.z_at(snr_db).value) for old, snr_db in zip(zs, snrs, strict=True)]
        if all(abs(new - old) < 1e-9 for old, new in pairs):
            return line, zs
        zs = [(old + new) / 2 for old, new in pairs]  # A whole step can overshoot.
    raise NoLine("the counts do not fit a line (the fit does not settle)")


def _least_squares(weights: Sequence[float], snrs: list[float], zs: Sequence[float]) -> LossLine:
    """The weighted regression line. `fit` fills in its reach and its p-value."""
    total = sum(weights)
    centre = _dot(weights, snrs) / total
    offsets = [snr_db - centre for snr_db in snrs]
    spread = _dot(weights, offsets, offsets)
    z, slope = _dot(weights, zs) / total, _dot(weights, offsets, zs) / spread
    return LossLine(centre, z, slope, total**-0.5, spread**-0.5, reach_db=centre, p_value=1)


def _linearised(count: LossCount, z: float) -> tuple[float, float]:
    """The Fisher information of a count about z, and where the tangent of Q at z meets its rate."""
    z = min(max(z, -7), 30)  # Within these, neither Q(z) nor 1 - Q(z) rounds to 0.
    p, density = tail(z), NormalDist().pdf(z)
    weight = count.blocks_at_risk * density * (density / (p * (1 - p)))
    return weight, z + (p - count.losses / count.blocks_at_risk) / density


def _chance_of_scatter(counts: Sequence[LossCount], zs: Sequence[float]) -> float:
    """The deviance's p-value, by χ². A degree of freedom is an SNR with a loss seen or expected."""
    deviance, freedom = 0.0, -2
    for count, p in zip(counts, map(tail, zs), strict=True):
        blocks = count.blocks_at_risk
        for seen, due in ((count.losses, blocks * p), (blocks - count.losses, blocks * (1 - p))):
            deviance += 2 * seen * math.log(seen / max(due, 1e-300)) if seen else 0
        freedom += count.losses > 0 or blocks * p >= 1
    return float(mpmath.gammainc(freedom / 2, max(deviance, 0) / 2, regularized=True))


def _chance_of_bend(counts: Sequence[LossCount], zs: Sequence[float]) -> float:
    """The p-value of the score test for a square term, which the deviance can overlook."""
    weights, suggested = zip(*map(_linearised, counts, zs), strict=True)
    snrs = [count.snr_db - counts[0].snr_db for count in counts]
    straight = _least_squares(weights, snrs, [x**2 for x in snrs])
    bend = [x**2 - straight.z_at(x).value for x in snrs]
    return 2 * tail(abs(_dot(weights, bend, suggested)) / math.sqrt(_dot(weights, bend, bend)))


def _dot(*vectors: Sequence[float]) -> float:
    return math.fsum(map(math.prod, zip(*vectors, strict=True)))
