"""Confidence intervals for error rates and for lost frames.

The rate of losses has the interval of Clopper and Pearson, with the blocks at risk as its sample.

An error rate has the gamma interval of Fay and Feuer. With y errors in F frames, y_f of them in
frame f, and bursts of sizes b, the variance of y is taken as

    V = Σ_f (y_f - y/F)² + Σ b² / F,

and at least the binomial one. Without memory, the scatter between blocks replaces Σ b². The lower
end is the 2.5% point of a gamma distribution with mean y and variance V. The upper end is the
97.5% point with mean y + w and variance V + w², which allows for one more burst, of size w.

For the floor, w is the largest burst seen, and at least `UNSEEN_BURST`. For the whole error rate of
a code with memory, the next frame might be lost. So w is a frame of guesses (for `ser_worst`, of
errors), and the upper end is capped near the error rate of guessing. If every frame was lost, the
lower end follows from that of the rate of losses.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

from bmst_run.simulation.tally import Errors, Losses

CONFIDENCE = 0.95
TAIL = (1 - CONFIDENCE) / 2
UNSEEN_BURST = 10
"""An upper end allows for one more burst than was seen, of at least this many errors."""
STAYS_LOST = 0.75
"""Frames count as staying lost if this share of the blocks after their losses is ruined."""

Ends = tuple[float, float]


@dataclass(frozen=True)
class Sample:
    """The errors in `blocks` blocks of `block_size` symbols or bits, from `frames` frames."""

    errors: Errors
    frames: int
    blocks: int
    block_size: int
    coupled: bool
    """Whether the code has memory, so that errors in neighbouring blocks are dependent."""

    @property
    def size(self) -> int:
        """The number of symbols or bits."""
        return self.blocks * self.block_size

    @property
    def variance(self) -> float:
        """The variance of the count, and never less than that of independent errors.

        The scatter of F frames about their mean shows (F-1)/F of it. Bursts, taken as Poisson
        arrivals, supply the rest: all of it for one frame.
        """
        errors = self.errors
        count, by_bursts = errors.count, float(errors.burst_squares)
        if not self.coupled:
            by_bursts += (errors.burst_squares - count**2) / self.blocks
        by_frames = errors.frame_squares + (by_bursts - count**2) / self.frames
        return max(by_frames, count * (1 - count / self.size))

    def interval(self, unseen: float = UNSEEN_BURST, tail: float = TAIL) -> Ends:
        """The gamma interval of Fay and Feuer for the error rate, with bursts as the weights.

        The upper end adds one more burst: the largest seen, and at least `unseen` errors.

        >>> Sample(Errors(), frames=1, blocks=1000, block_size=1000, coupled=True).interval()
        (0.0, 3.66...e-05)
        """
        count, variance = self.errors.count, self.variance
        burst = max(self.errors.largest_burst, min(unseen, self.size / self.frames))
        low = gamma_quantile(count, max(variance, 1), tail) if count else 0.0
        high = gamma_quantile(count + burst, variance + burst**2, 1 - tail)
        return low / self.size, min(high / self.size, 1.0)

    def interval_with_losses(self, losses: Losses | None, length: int, guessing: float) -> Ends:
        """The interval of the whole error rate, in frames of `length` blocks that can be lost.

        The upper end allows for one more frame with the error rate of `guessing`.
        """
        if not self.coupled:
            return self.interval()
        low, high = self.interval(unseen=max(guessing * length * self.block_size, UNSEEN_BURST))
        worst = max(guessing, self.errors.count / self.size)
        high = min(high, gamma_quantile(worst * self.size + 1, self.size, 1 - TAIL) / self.size)
        if losses and losses.frames == self.frames:
            low = max(low, self._low_if_all_stay_lost(losses, length))
        return low, high

    def _low_if_all_stay_lost(self, losses: Losses, length: int) -> float:
        """A lower end from the rate of losses, if every frame was lost and stayed so.

        The gamma interval sees only one burst in each such frame, and is far too wide.
        """
        later = self.blocks - losses.blocks_at_risk
        if not later or losses.ruined_blocks < STAYS_LOST * later:
            return 0.0
        least_rate, _ = clopper_pearson(losses.frames, losses.blocks_at_risk)
        least_share = share_ruined(least_rate, length)
        count = self.errors.count
        scatter = (self.errors.frame_squares - count**2 / self.frames) * 2
        least_count = gamma_quantile(count, max(scatter, count), TAIL)
        return least_count / self.size * min(least_share * self.blocks / later, 1)


def share_lost(loss_rate: float, length: int) -> float:
    """The chance that a frame of `length` blocks is lost, at this rate of losses per block.

    >>> round(share_lost(0.5, 2), 12), share_lost(1, 2)
    (0.75, 1.0)
    """
    return -math.expm1(length * math.log1p(-loss_rate)) if loss_rate < 1 else 1.0


def share_ruined(loss_rate: float, length: int) -> float:
    """The mean share of a frame's blocks that come after its loss.

    >>> round(share_ruined(0.5, 2), 12), round(share_ruined(1e-20, 1000) * 1e20, 9)
    (0.25, 499.5)
    """
    if loss_rate * length < 1e-5:  # The exact form would cancel.
        return loss_rate * (length - 1) / 2
    return max(1 - share_lost(loss_rate, length) / (loss_rate * length), 0.0)


def clopper_pearson(events: int, size: int) -> Ends:
    """The exact interval for a binomial probability.

    >>> [round(end, 4) for end in clopper_pearson(1, 10)]
    [0.0025, 0.445]
    """
    low = _chance_with(events - 1, size, 1 - TAIL) if events else 0.0
    return low, _chance_with(events, size, TAIL) if events < size else 1.0


def _chance_with(events: int, size: int, at_most: float) -> float:
    """The p at which P(Binomial(`size`, p) ≤ `events`) equals `at_most`, by bisection."""
    low, high = -80.0, 40.0  # The logarithm of the odds.
    for _ in range(60):
        middle = (low + high) / 2
        below = _binomial_cdf(events, size, middle) > at_most
        low, high = (middle, high) if below else (low, middle)
    return 1 / (1 + math.exp(-low))


def _binomial_cdf(events: int, size: int, log_odds: float) -> float:
    """The chance of at most `events`. Its terms are summed outwards from the mode."""
    odds = math.exp(log_odds)
    mode = min(int((size + 1) * odds / (1 + odds)), size)
    if abs(events - mode) > 10 * math.sqrt(min(mode, size - mode)) + 40:
        return float(events > mode)
    sums = {True: 0.0, False: 0.0}
    count, term = mode, 1.0
    while term > 1e-18:
        sums[count <= events] += term
        count, term = count + 1, term * odds * (size - count) / (count + 1)
    count, term = mode, 1.0
    while term > 1e-18:
        count, term = count - 1, term / odds * count / (size - count + 1)
        sums[count <= events] += term
    return sums[True] / (sums[True] + sums[False])


def gamma_quantile(mean: float, variance: float, probability: float) -> float:
    """A quantile of the gamma distribution, by the cube-root rule of Wilson and Hilferty."""
    spread = variance / (9 * mean**2)
    return mean * max(1 - spread + NormalDist().inv_cdf(probability) * math.sqrt(spread), 0) ** 3
