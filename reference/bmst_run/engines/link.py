"""The channel as simulation runs it: from symbols to rounded samples."""

import math
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Self

from bmst_run.engines.encoder import add
from bmst_run.engines.frame_random import FrameRandom

LEAST_STEPS_IN_SIGMA = 300
"""Samples are rounded to a power of ten, at most σ/300. That adds under 1e-6 σ² of noise."""
GAIN_DIGITS = 6
GAIN_SCALE = 10.0**GAIN_DIGITS
LEAST_LOG_LIKELIHOOD = -69.0
"""The floor of a likelihood: about 1e-30, which binary32 holds without a denormal."""


class Samples(NamedTuple):
    """One block after a channel, as C arrays: the dither in ints, and the rest in doubles."""

    dither: "array[int]"
    samples: "array[float]"
    """The coordinates of every sample y, flat. A `Link` gives whole numbers of its step."""
    gains: "array[float] | None" = None
    """A `Link` gives whole numbers of 1 / `GAIN_SCALE`."""


@dataclass(frozen=True)
class Link:
    """A signal set on a channel at one SNR. Lengths are in steps of 10^`exponent`."""

    points: tuple[tuple[float, ...], ...]
    sigma: float
    exponent: int
    fading: bool
    dithered: bool

    @classmethod
    def of(
        cls, points: Sequence[Sequence[Fraction]], variance: Decimal, fading: bool, dithered: bool
    ) -> Self:
        """The link with this noise variance per real dimension."""
        exponent = (variance.adjusted() - 5) // 2 + 1
        while (squared := Fraction(variance) / Fraction(100) ** exponent) < LEAST_STEPS_IN_SIGMA**2:
            exponent -= 1
        scaled = tuple(tuple(float(x / Fraction(10) ** exponent) for x in s) for s in points)
        return cls(scaled, math.sqrt(squared), exponent, fading, dithered)

    def transmit(self, symbols: bytes, draws: FrameRandom) -> Samples:
        """y = h φ(c + w) + z. The dither w is drawn first, then the gains h, then z."""
        q, count, dimension = len(self.points), len(symbols), len(self.points[0])
        dither = draws.symbols(q, count) if self.dithered else bytes(count)
        sent, floor, sigma = add([symbols, dither], q, count), math.floor, self.sigma
        scale = GAIN_SCALE
        gains = [floor(h * scale + 0.5) for h in draws.gains(count)] if self.fading else None
        samples = [0] * (count * dimension)
        for axis, level in enumerate(zip(*self.points, strict=True)):
            noise = draws.gaussians(count)
            if gains:
                faded = zip(gains, sent, noise, strict=True)
                rounded = [floor(h / scale * level[s] + sigma * z + 0.5) for h, s, z in faded]
            else:
                rounded = [
                    floor(level[s] + sigma * z + 0.5) for s, z in zip(sent, noise, strict=True)
                ]
            samples[axis::dimension] = rounded
        fading = array("d", gains) if gains else None
        return Samples(array("i", list(dither)), array("d", samples), fading)

    def signals(self, block: Samples) -> Iterator[tuple[float, ...]]:
        """Each y of a block."""
        return zip(*[iter(block.samples)] * len(self.points[0]), strict=True)

    def likelihoods(self, block: Samples) -> list[list[float]]:
        """Equation (4), with the largest weight 1, for an implementation that has no demapper."""
        gains = block.gains or [GAIN_SCALE] * len(block.dither)
        rows, spread = [], 2 * self.sigma**2
        for y, w, gain in zip(self.signals(block), block.dither, gains, strict=True):
            h, points = gain / GAIN_SCALE, self.points[w:] + self.points[:w]
            faded = ([h * x for x in s] for s in points) if block.gains else points
            costs = [math.dist(y, s) ** 2 / spread for s in faded]
            least = min(costs)
            rows.append([math.exp(max(least - cost, LEAST_LOG_LIKELIHOOD)) for cost in costs])
        return rows
