"""The long-run SER from the counted losses: the error floor, plus the errors after a loss."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from bmst_run.analysis.convergence.threshold import thresholds
from bmst_run.core.errors import BmstError
from bmst_run.core.limits import MAX_SNR_DB
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.intervals import share_ruined
from bmst_run.simulation.losses.floor import Floor
from bmst_run.simulation.losses.line import Estimate, LossCount, LossLine, NoLine, fit, tail
from bmst_run.simulation.losses.search import edge_blocks

RARE = 1e-4
"""The predicted loss rate below which the line is refuted if all frames were lost at their start.

At higher rates, that can happen to a few frames by chance.
"""
SPAN_DB = 30
"""How far above the first count the least SNR is sought."""
LEAST_BASE_Z, SPARE_Z, MOST_B_FACTOR = 1, 0.25, 16
"""The margins and the limit with which `Forecast.copies` chooses a greater B."""


@dataclass(frozen=True)
class PredictedPoint:
    """A prediction for one SNR. `_low` and `_high` are the ends of a 95% interval."""

    snr_db: float
    """The SNR of equation (3)."""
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
    """If `ser` misses the target and a B is known that should meet it, that B."""


class Forecast:
    """What some counts predict for an experiment. It raises `NoLine` if they predict nothing."""

    def __init__(
        self, experiment: Experiment, counts: Sequence[LossCount], line: LossLine | None = None
    ) -> None:
        self.line, self.floor = line or fit(counts), Floor(counts, experiment.genie_bound)
        for count in counts:
            is_rare = self.line.loss_rate(count.snr_db).value < RARE
            if is_rare and count.lost_frames and not count.blocks_at_risk:
                raise NoLine(f"at {count.snr_db:g} dB every frame was lost at once")
        self._experiment, self._lowest_db = experiment, counts[0].snr_db

    def ser(self, snr_db: float) -> Estimate:
        """The long-run SER. Only its lower end assumes that no loss starts in a frame's edges."""
        floor, rate = self.floor.at(snr_db), self.line.loss_rate(snr_db)
        value, high = self._ser(floor.value, rate.value), self._ser(floor.high, rate.high)
        return Estimate(value, self._ser(floor.low, rate.low, edge_blocks(self._experiment)), high)

    def least_snr(self, target: float, end: str) -> float | None:
        """The least multiple of 0.001 dB at which the SER's member `end` meets the target."""
        first, last = self._lowest_db, min(self._lowest_db + SPAN_DB, MAX_SNR_DB)
        steps = range(round(1000 * first), round(1000 * last))
        index = bisect_left(steps, True, key=lambda x: getattr(self.ser(x / 1000), end) <= target)
        return steps[index] / 1000 if index < len(steps) else None

    def point(self, snr_db: float, target: float | None) -> PredictedPoint:
        """All that is predicted for one SNR. Without a target, no B is named."""
        ser, rate = self.ser(snr_db), self.line.loss_rate(snr_db)
        floor = min(self.floor.at(snr_db).value, ser.value)
        copies = self.copies(snr_db, target) if target and ser.value > target else None
        return PredictedPoint(snr_db, *rate, *ser, floor, copies)

    def copies(self, snr_db: float, target: float) -> int | None:
        """A B at which the target should be met, unless that needs over `MOST_B_FACTOR` times B.

        Longer blocks do not change z at the decoder's threshold. Only its rise above that value
        grows as √B. To be safe, this starts from the lower end of z and the upper end of the floor,
        and aims `SPARE_Z` too high.
        """
        z, floor = self.line.z_at(snr_db).low, self.floor.at(snr_db).high
        if floor >= target or z <= self._base_z:
            return None
        hundredths = bisect_left(
            range(4000), True, key=lambda x: self._ser(floor, tail(x / 100)) <= target
        )
        growth = ((hundredths / 100 + SPARE_Z - self._base_z) / (z - self._base_z)) ** 2
        return math.ceil(self._experiment.basic.B * growth) if growth <= MOST_B_FACTOR else None

    @cached_property
    def _base_z(self) -> float:
        """z at the threshold by EXIT analysis, and at least 1. Infinite if there is none."""
        system, schedule = self._experiment.system, self._experiment.schedule
        given, delays = (system.code, system.signal_set, system.channel), [self._experiment.delay]
        with suppress(BmstError):
            (found,) = thresholds(*given, delays=delays, max_iterations=schedule.max_iterations)
            if found.snr_db is not None:
                return max(self.line.z_at(found.snr_db).value, LEAST_BASE_Z)
        return math.inf

    def _ser(self, floor: float, loss_rate: float, edge: int = 0) -> float:
        guessing, blocks = 1 - 1 / self._experiment.basic.q, self._experiment.blocks
        at_risk = max(blocks - 2 * edge, 1)
        ruined = share_ruined(loss_rate, at_risk) * at_risk / blocks
        return min(floor, guessing) * (1 - ruined) + guessing * ruined
