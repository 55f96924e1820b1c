"""The floor at any SNR, from the floors that were measured beside the losses.

A measured floor is written as a power of the genie bound. The power is interpolated between the
measurements, and kept beyond them. So a floor that is far above its bound, as with a short delay,
also falls more slowly. Where there is no bound, a constant takes its place.

Just past the waterfall a floor can drop at once, so the lower end takes the greater of the two
powers beside it. Beyond the last measurement a floor may stop falling, so the upper end stays where
it is. It may also come down to its bound, so there the lower end is never above that.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cache

from bmst_run.simulation.loss_line import Estimate
from bmst_run.simulation.loss_search import LossCount

LEAST_ERRORS = 5
"""A count with fewer errors can only lower the upper end."""

Marks = list[tuple[float, float]]
"""Rates above 0 at some SNRs, which are in rising order."""


class Floor:
    """The floor of one system, whose `bound` gives None if it has none."""

    def __init__(self, counts: Sequence[LossCount], bound: Callable[[float], float | None]) -> None:
        self._bound = cache(bound)
        good = [count for count in counts if count.floor_errors >= LEAST_ERRORS]
        self._rates = [(count.snr_db, count.floor_errors / count.floor_symbols) for count in good]
        self._lows = [(count.snr_db, max(count.floor_ser_low, 1e-300)) for count in good]
        self._highs: Marks = []
        high = 1.0
        for count in counts:
            high = count.floor_ser_high if count in good else min(count.floor_ser_high, high)
            self._highs.append((count.snr_db, high))

    def at(self, snr_db: float) -> Estimate:
        """The floor's SER. If no count has enough errors, the bound stands for it."""
        bound = self._bound(snr_db) or 0.0
        high = self._interpolated(self._highs, min(snr_db, self._highs[-1][0]))
        if not self._rates:
            return Estimate(min(bound, high), 0.0, high)
        rate = min(self._interpolated(self._rates, snr_db), high)
        steepest = max(power for _, power in self._neighbours(self._lows, snr_db))
        low = math.exp(steepest * self._log_bound(snr_db))
        return Estimate(rate, min(low, rate, bound if snr_db > self._lows[-1][0] else 1), high)

    def _interpolated(self, marks: Marks, snr_db: float) -> float:
        (left, before), (right, after) = self._neighbours(marks, snr_db)
        share = (snr_db - left) / (right - left) if right > left else 0
        return math.exp((before + share * (after - before)) * self._log_bound(snr_db))

    def _neighbours(self, marks: Marks, snr_db: float) -> list[tuple[float, float]]:
        """The SNR and the power of the mark on each side. Beyond the marks, both are the same."""
        place = bisect_right(marks, (snr_db, math.inf))
        near = marks[max(place - 1, 0)], marks[min(place, len(marks) - 1)]
        return [(snr, math.log(rate) / self._log_bound(snr)) for snr, rate in near]

    def _log_bound(self, snr_db: float) -> float:
        """It is negative and finite, even where the bound is above 1 or too small for a float."""
        if (bound := self._bound(snr_db)) is None:
            return -1.0
        return min(math.log(bound), -0.01) if bound else -1e5
