"""From counts and their line to the long-run SER: the floor, plus the guesses after a loss."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from bmst_run.core.limits import MAX_SNR_DB
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.intervals import share_ruined
from bmst_run.simulation.loss_line import Estimate, NoLine, fit, tail
from bmst_run.simulation.loss_search import LossCount

FLOOR_ERRORS = 20
"""The floor is taken from the highest SNR at which it has so many errors."""
SPAN_DB = 30
"""The least SNR is sought within so many dB of the counts."""


@dataclass(frozen=True)
class PredictedPoint:
    """A prediction for one SNR. `_low` and `_high` are the ends of a 95% interval."""

    snr_db: float
    """By equation (3)."""
    loss_rate: float
    """The chance, for each block, that the frame is lost there."""
    loss_rate_low: float
    """The lower end for `loss_rate`."""
    loss_rate_high: float
    """The upper end for `loss_rate`."""
    ser: float
    """The long-run SER, with the lost frames."""
    ser_low: float
    """The lower end for `ser`."""
    ser_high: float
    """The upper end for `ser`."""
    floor_ser: float
    """The SER without the lost frames."""
    copies: int | None
    """If `ser_high` misses the target and longer blocks can mend that, a B that should meet it."""


class Forecast:
    """What some counts predict for an experiment. It raises `NoLine` if they predict nothing."""

    def __init__(self, experiment: Experiment, counts: Sequence[LossCount]) -> None:
        if not counts:
            raise NoLine("every frame so far was lost soon after its start")
        self.line = fit(counts)
        for count in counts:
            if count.snr_db > self.line.reach_db and count.lost_frames and not count.blocks_at_risk:
                raise NoLine(
                    f"at {count.snr_db:g} dB every frame was lost at once, against the line"
                )
        measured = (count for count in counts if count.floor_symbols)
        self.floor_count = max(
            measured, key=lambda c: (min(c.floor_errors, FLOOR_ERRORS), c.snr_db)
        )
        self._experiment, self._bound = experiment, cache(experiment.genie_bound)
        self._guessing = 1 - 1 / experiment.basic.q

    def floor(self, snr_db: float) -> Estimate:
        """The measured floor, moved along the genie bound. Without a bound, it is taken as flat.

        A floor nears its bound as the SNR rises, so the lower end is never above the bound.
        """
        count = self.floor_count
        here, there = self._bound(snr_db) or 0.0, self._bound(count.snr_db)
        scale = here / there if there else 1.0
        rate = count.floor_errors / count.floor_symbols * scale if count.floor_errors else here
        low, high = min(count.floor_ser_low * scale, here), count.floor_ser_high * scale
        return Estimate(*(min(end, high, self._guessing) for end in (rate, low, high)))

    def ser(self, snr_db: float) -> Estimate:
        """The long-run SER."""
        return Estimate(*map(self._ser, self.floor(snr_db), self.line.loss_rate(snr_db)))

    def least_snr(self, target: float) -> tuple[float | None, float | None, float | None]:
        """The least SNR at which the target is met, and the two ends of its interval."""
        return (
            self._least(lambda snr_db: self.ser(snr_db).value <= target),
            self._least(lambda snr_db: self.ser(snr_db).low <= target),
            self._least(lambda snr_db: self.ser(snr_db).high <= target),
        )

    def least_snr_without_floor(self, target: float) -> float | None:
        """The SNR at which the losses alone use up the target."""
        return self._least(lambda snr: self._ser(0, self.line.loss_rate(snr).value) <= target)

    def point(self, snr_db: float, target: float | None) -> PredictedPoint:
        """All that is predicted for one SNR."""
        ser, floor = self.ser(snr_db), self.floor(snr_db).value
        copies = self._copies(snr_db, target) if target and ser.high > target else None
        return PredictedPoint(snr_db, *self.line.loss_rate(snr_db), *ser, floor, copies)

    def _ser(self, floor: float, loss_rate: float) -> float:
        return floor + (self._guessing - floor) * share_ruined(loss_rate, self._experiment.blocks)

    def _least(self, holds: Callable[[float], bool]) -> float | None:
        """The least multiple of 0.001 dB from which something holds, if there is one."""
        centre = self.line.snr_db
        ends = max(centre - SPAN_DB, -MAX_SNR_DB), min(centre + SPAN_DB, MAX_SNR_DB)
        steps = range(*(round(1000 * end) for end in ends))
        index = bisect_left(steps, True, key=lambda step: holds(step / 1000))
        return steps[index] / 1000 if index < len(steps) else None

    def _copies(self, snr_db: float, target: float) -> int | None:
        """z grows as √B. Its lower end is taken, and only where the decoder gets under way."""
        floor, z = self.floor(snr_db).value, self.line.z_at(snr_db).low
        if floor >= target or z < 1:
            return None
        needed = bisect_left(
            range(4000), True, key=lambda x: self._ser(floor, tail(x / 100)) <= target
        )
        B = self._experiment.basic.B
        return math.ceil(B * (needed / 100 / z) ** 2) if needed / 100 > z else None
