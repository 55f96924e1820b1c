"""The error floor at any SNR, from the floors that were measured while losses were counted.

A measured floor is written as a power of the genie bound. The power is interpolated between the
measurements, and kept beyond them. So a floor that is far above its bound, as with a short delay,
also falls more slowly. Where there is no bound, a constant takes its place.

The interval allows for three things that a floor can do:

- It can drop steeply between two measurements. So the lower end takes the greater of their powers.
- It can stop falling after the last measurement. So the upper end is constant there.
- It can also come down to its bound there. So the lower end is then at most the bound.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cache

from bmst_run.simulation.losses.line import Estimate, LossCount

LEAST_ERRORS = 5
"""A count with fewer errors gives no rate, and is used only to lower the upper end."""

Measured = list[tuple[float, float]]
"""Pairs of an SNR and a rate above 0, in rising order of SNR."""


class Floor:
    """The error floor of one system. `bound` gives its genie bound at an SNR, or None."""

    def __init__(self, counts: Sequence[LossCount], bound: Callable[[float], float | None]) -> None:
        self._bound = cache(bound)
        good = [count for count in counts if count.floor_errors >= LEAST_ERRORS]
        self._rates = [(count.snr_db, count.floor_errors / count.floor_symbols) for count in good]
        self._lows = [(count.snr_db, max(count.floor_ser_low, 1e-300)) for count in good]
        self._highs: Measured = []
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

    def _interpolated(self, rates: Measured, snr_db: float) -> float:
        (left, before), (right, after) = self._neighbours(rates, snr_db)
        share = (snr_db - left) / (right - left) if right > left else 0
        return math.exp((before + share * (after - before)) * self._log_bound(snr_db))

    def _neighbours(self, rates: Measured, snr_db: float) -> list[tuple[float, float]]:
        """The SNR and power of the nearest rate on each side. Past an end, both are that end's."""
        place = bisect_right(rates, (snr_db, math.inf))
        near = rates[max(place - 1, 0)], rates[min(place, len(rates) - 1)]
        return [(snr, math.log(rate) / self._log_bound(snr)) for snr, rate in near]

    def _log_bound(self, snr_db: float) -> float:
        """The logarithm of the bound, kept negative and finite. Without a bound it is -1."""
        if (bound := self._bound(snr_db)) is None:
            return -1.0
        return min(math.log(bound), -0.01) if bound else -1e5
