"""The line that the loss rate p follows: Q^-1(p) = z rises in proportion to the SNR in dB.

Each block at risk is a trial that ends in a loss with the chance Q(z). The line is the one under
which the counts are most likely, which is a probit regression. It is found by Fisher's scoring.

An interval for z has two parts. One is the scatter of the counts: 1.96 deviations, from the Fisher
information. The other allows for the line not being quite straight: the share `BEND` of the way
by which z lies beyond the counts. docs/losses.md has the measurements behind that share.

Two tests judge the fit, one of scatter and one of a bend. They share the risk, so the p-value is
twice the lesser of theirs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple, Protocol, Self

import mpmath

from bmst_run.simulation.intervals import TAIL

LEAST_LOSSES, LEAST_SNRS = 20, 3
"""A fit needs so many losses, at so many SNRs. Two SNRs would fit any line."""
LEAST_P_VALUE = 0.01
"""Counts miss the line if counts that do follow one would be as far from it less often."""
BEND = 0.15
WELL_COUNTED = 5
"""The counts reach as far as the highest SNR with so many losses."""
MAX_STEPS = 200
DEVIATIONS = NormalDist().inv_cdf(1 - TAIL)


class Counted(Protocol):
    """The losses in some blocks at one SNR."""

    @property
    def snr_db(self) -> float: ...
    @property
    def losses(self) -> int: ...
    @property
    def blocks_at_risk(self) -> int: ...


class NoLine(Exception):
    """Why the counts allow no prediction."""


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
        margin = scatter + BEND * self.slope * max(snr_db - self.reach_db, 0)
        return Estimate(z, z - margin, z + margin)

    def loss_rate(self, snr_db: float) -> Estimate:
        """p at an SNR."""
        z = self.z_at(snr_db)
        return Estimate(tail(z.value), tail(z.high), tail(z.low))


def tail(z: float) -> float:
    """Q(z), the chance that a standard Gaussian exceeds z.

    >>> round(tail(1.96), 4)
    0.025
    """
    return math.erfc(z / math.sqrt(2)) / 2


def z_of(rate: float) -> float:
    """Q^-1, which is infinite at 0 and 1."""
    return -NormalDist().inv_cdf(rate) if 0 < rate < 1 else math.copysign(math.inf, 0.5 - rate)


def fit(counts: Sequence[Counted]) -> LossLine:
    """The most likely line. It raises `NoLine` if the counts are too few, or do not follow one."""
    counts = [count for count in counts if count.blocks_at_risk]
    losses, snrs = sum(c.losses for c in counts), sum(c.losses > 0 for c in counts)
    if losses < LEAST_LOSSES:
        raise NoLine(f"too few losses were counted ({losses}, and a line needs {LEAST_LOSSES})")
    if snrs < LEAST_SNRS:
        raise NoLine(f"too few SNRs have losses ({snrs}, and a line needs {LEAST_SNRS})")
    line, zs = _most_likely(counts)
    p_value = min(2 * _chance_of_scatter(counts, zs), 2 * _chance_of_bend(counts, zs), 1)
    if p_value < LEAST_P_VALUE:
        raise NoLine(f"the counts do not fit a line (the p-value is {p_value:.1g})")
    if (1 - BEND) * line.slope <= DEVIATIONS * line.slope_deviation:
        raise NoLine("the counts do not show that losses fall as the SNR rises")
    reach = max((c.snr_db for c in counts if c.losses >= WELL_COUNTED), default=line.centre)
    return LossLine(*line, reach, p_value)


class _Regression(NamedTuple):
    """A weighted least-squares line, about the centre of its weights."""

    centre: float
    height: float
    slope: float
    height_deviation: float
    slope_deviation: float

    @classmethod
    def of(cls, weights: Sequence[float], xs: Sequence[float], ys: Sequence[float]) -> Self:
        total = sum(weights)
        centre = _dot(weights, xs) / total
        offsets = [x - centre for x in xs]
        spread = _dot(weights, offsets, offsets)
        height, slope = _dot(weights, ys) / total, _dot(weights, offsets, ys) / spread
        return cls(centre, height, slope, total**-0.5, spread**-0.5)

    def at(self, x: float) -> float:
        return self.height + self.slope * (x - self.centre)


def _most_likely(counts: Sequence[Counted]) -> tuple[_Regression, list[float]]:
    """The line, and its z at each count. Each step fits a line to the z that the counts suggest."""
    snrs = [count.snr_db for count in counts]
    zs = [z_of((count.losses + 0.5) / (count.blocks_at_risk + 1)) for count in counts]
    for _ in range(MAX_STEPS):
        weights, suggested = zip(*map(_linearised, counts, zs), strict=True)
        line = _Regression.of(weights, snrs, suggested)
        pairs = list(zip(zs, map(line.at, snrs), strict=True))
        if all(abs(new - old) < 1e-9 for old, new in pairs):
            return line, zs
        zs = [(old + new) / 2 for old, new in pairs]  # A whole step can overshoot.
    raise NoLine("the counts do not fit a line (the fit does not settle)")


def _linearised(count: Counted, z: float) -> tuple[float, float]:
    """The Fisher information of a count about z, and where the tangent of Q at z meets its rate."""
    z = min(max(z, -7), 30)  # Within these, neither Q(z) nor 1 - Q(z) rounds to 0.
    p, density = tail(z), NormalDist().pdf(z)
    weight = count.blocks_at_risk * density * (density / (p * (1 - p)))
    return weight, z + (p - count.losses / count.blocks_at_risk) / density


def _chance_of_scatter(counts: Sequence[Counted], zs: Sequence[float]) -> float:
    """By the deviance, which is about χ². An SNR where no loss is seen or due adds no freedom."""
    deviance, freedom = 0.0, -2
    for count, p in zip(counts, map(tail, zs), strict=True):
        blocks = count.blocks_at_risk
        for seen, due in ((count.losses, blocks * p), (blocks - count.losses, blocks * (1 - p))):
            deviance += 2 * seen * math.log(seen / max(due, 1e-300)) if seen else 0
        freedom += count.losses > 0 or blocks * p >= 1
    return float(mpmath.gammainc(freedom / 2, max(deviance, 0) / 2, regularized=True))


def _chance_of_bend(counts: Sequence[Counted], zs: Sequence[float]) -> float:
    """By the score test for a square term. Over many SNRs, the deviance would miss a bend."""
    weights, suggested = zip(*map(_linearised, counts, zs), strict=True)
    snrs = [count.snr_db - counts[0].snr_db for count in counts]
    straight = _Regression.of(weights, snrs, [x**2 for x in snrs])
    bend = [x**2 - straight.at(x) for x in snrs]
    return 2 * tail(abs(_dot(weights, bend, suggested)) / math.sqrt(_dot(weights, bend, bend)))


def _dot(*vectors: Sequence[float]) -> float:
    return math.fsum(map(math.prod, zip(*vectors, strict=True)))
