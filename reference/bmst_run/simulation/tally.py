"""Error counts that add up over frames, and the confidence interval that they give.

A burst is a run of consecutive blocks that all have errors. Without memory, blocks are
independent, and each is a burst of its own.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

CONFIDENCE = 0.95
UNSEEN_BURST = 10
"""The least size of the burst that the upper end allows for, although it has not occurred."""


@dataclass(frozen=True)
class Errors:
    """The errors among some symbols, or among some bits."""

    count: int = 0
    frame_squares: int = 0
    """The sum over frames of the squared number of errors."""
    burst_squares: int = 0
    largest_burst: int = 0

    def __add__(self, other: "Errors") -> "Errors":
        return Errors(
            self.count + other.count,
            self.frame_squares + other.frame_squares,
            self.burst_squares + other.burst_squares,
            max(self.largest_burst, other.largest_burst),
        )


class BurstCounter:
    """Follows one frame, block by block.

    >>> counter = BurstCounter(coupled=True)
    >>> for errors in (1, 2, 0, 4):
    ...     counter.add(errors)
    >>> counter.errors
    Errors(count=7, frame_squares=49, burst_squares=25, largest_burst=4)
    """

    def __init__(self, coupled: bool) -> None:
        self._coupled = coupled
        self._count = self._squares = self._largest = self._burst = 0

    def add(self, errors: int) -> None:
        """Count the errors of the next block."""
        before = self._burst if errors and self._coupled else 0
        self._burst = before + errors
        self._count += errors
        self._squares += self._burst**2 - before**2
        self._largest = max(self._largest, self._burst)

    @property
    def errors(self) -> Errors:
        """The frame's errors so far."""
        return Errors(self._count, self._count**2, self._squares, self._largest)


@dataclass(frozen=True)
class Tally:
    """What some frames gave. `seconds` is the time that workers spent on them."""

    frames: int = 0
    frame_errors: int = 0
    blocks: int = 0
    iterations: int = 0
    seconds: float = 0.0
    symbols: Errors = Errors()
    bits: Errors = Errors()

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(**{name: value + getattr(other, name) for name, value in vars(self).items()})

    def variance(self, errors: Errors, block_size: int, coupled: bool) -> float:
        """The variance of the count, and never less than that of independent errors.

        The scatter of F frames about their mean shows (F-1)/F of it. Bursts, taken as Poisson
        arrivals, supply the rest: all of it for one frame.
        """
        count, by_bursts = errors.count, float(errors.burst_squares)
        if not coupled:
            by_bursts += (errors.burst_squares - count**2) / self.blocks
        by_frames = errors.frame_squares + (by_bursts - count**2) / self.frames
        return max(by_frames, count * (1 - count / (self.blocks * block_size)))

    def interval(
        self, errors: Errors, block_size: int, coupled: bool, unseen: int = UNSEEN_BURST
    ) -> tuple[float, float]:
        """The gamma interval of Fay and Feuer for the error rate, with bursts as the weights.

        The upper end adds one more burst: the largest seen, and at least `unseen` errors.

        >>> Tally(frames=1, blocks=1000).interval(Errors(), block_size=1000, coupled=True)
        (0.0, 3.66...e-05)
        """
        size, variance = self.blocks * block_size, self.variance(errors, block_size, coupled)
        burst = max(errors.largest_burst, min(unseen, size / self.frames))
        tail = (1 - CONFIDENCE) / 2
        low = gamma_quantile(errors.count, max(variance, 1), tail) if errors.count else 0.0
        high = gamma_quantile(errors.count + burst, variance + burst**2, 1 - tail)
        return low / size, min(high / size, 1.0)


def gamma_quantile(mean: float, variance: float, probability: float) -> float:
    """A quantile of the gamma distribution, by the cube-root rule of Wilson and Hilferty."""
    spread = variance / (9 * mean**2)
    return mean * max(1 - spread + NormalDist().inv_cdf(probability) * math.sqrt(spread), 0) ** 3
