"""Finds the SNRs at which frames are often lost, and counts the losses there.

The SNRs lie on a grid with equal steps. Each round brings every SNR in use up to the same number of
frames, and the counts then decide which SNRs the next round uses.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import dropwhile
from operator import attrgetter

from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.losses.line import LEAST_SNRS, LossCount
from bmst_run.simulation.running.checkpoint import FrameRecord
from bmst_run.simulation.running.scheduler import SnrRun
from bmst_run.simulation.stop import Stop
from bmst_run.simulation.tally import LOSS_ERRORS, Losses, Tally

FRAME_BLOCKS = 1000
MOST_RATE = 0.02
"""The highest loss rate that is counted. Above it, a frame hardly gets past its edge."""
ENOUGH_LOST = 16
"""The next higher SNR is used too if an SNR loses so many frames, or half of its frames."""
STEP_IN_Z = 0.35
"""The rise of z in one step of the grid, on the steepest line that is expected."""
STRIDE = 4
"""The search for the waterfall runs one frame at every so many SNRs of the grid."""
RANGE_DB = (-20, 60)
"""The ends of the grid, counted from the Shannon limit of a Gaussian input."""


def edge_blocks(experiment: Experiment) -> int:
    """The blocks at each end of a frame in which losses are not counted.

    The decoder knows the blocks before the first and after the last, which helps it for about a
    window. It then takes some ruined blocks for a loss to be recognised.
    """
    memory = experiment.system.code.memory
    return (
        max(experiment.delay, 3 * memory) + memory + math.ceil(2 * LOSS_ERRORS / experiment.basic.k)
    )


def with_long_frames(experiment: Experiment) -> Experiment:
    """The experiment with frames so long that their edges are a small part of them."""
    return replace(experiment, blocks=max(FRAME_BLOCKS, 10 * edge_blocks(experiment)))


def limit_and_step(experiment: Experiment) -> tuple[float, float]:
    """The Shannon limit of a Gaussian input on AWGN, and the step of the grid, both in dB.

    For a block of N real dimensions at that limit γ, the normal approximation gives z a slope in
    proportion to √(N γ / (γ + 2)). The factor is from the steepest lines of the paper's codes.
    """
    system, basic = experiment.system, experiment.basic
    signals = system.bit_mapper.symbols if system.bit_mapper else basic.n
    dimensions = signals * system.signal_set.dimension
    limit = basic.q ** (2 * basic.k / dimensions) - 1
    slope = 0.25 * math.sqrt(dimensions * limit / (limit + 2))
    return 10 * math.log10(limit), float(f"{STEP_IN_Z / slope:.1g}")


class LossRun(SnrRun):
    """The frames at one SNR of the grid. Each stops once it is lost."""

    ceiling = math.inf

    def __init__(self, experiment: Experiment, snr_db: float, deadline: float) -> None:
        super().__init__(experiment.job(snr_db), Stop(), deadline)
        self._experiment, self._edge = experiment, edge_blocks(experiment)
        self.losses = self.blocks_at_risk = 0

    @property
    def is_too_low(self) -> bool:
        """Whether the SNR is so low that losses are too frequent to count."""
        is_all_lost = self.total.lost_frames == self.total.frames > 0
        return is_all_lost and self.losses >= MOST_RATE * self.blocks_at_risk

    @property
    def is_often_lost(self) -> bool:
        """Whether so many frames are lost that the next higher SNR should be counted too."""
        return self.total.lost_frames >= min((self.total.frames + 1) / 2, ENOUGH_LOST)

    def restore(self, record: FrameRecord) -> None:
        if record.tally.losses:  # An old checkpoint does not record them.
            super().restore(record)

    def add(self, tally: Tally) -> None:
        super().add(tally)
        assert tally.losses
        first, last, lived = self._edge, self.job.blocks - self._edge, tally.losses.blocks_at_risk
        self.losses += tally.lost_frames * (first < lived <= last)
        self.blocks_at_risk += max(min(lived, last) - first, 0)

    def counted(self) -> LossCount:
        """The counts so far."""
        frames, losses = self.total.frames, self.total.losses or Losses()
        floor = self._experiment.sample(losses.floor_symbols, frames, losses.floor_blocks, "ser")
        ends = floor.interval() if floor.size else (0.0, 1.0)
        counts = frames, losses.frames, self.losses, self.blocks_at_risk
        return LossCount(self.job.snr_db, *counts, floor.size, floor.errors.count, *ends)


class SnrGrid:
    """The grid of SNRs of one experiment. Index i is the SNR i steps above 0 dB.

    `finish` runs frames until the runs that it is given have stopped.
    """

    def __init__(
        self, experiment: Experiment, deadline: float, finish: Callable[[list[LossRun]], None]
    ) -> None:
        self._experiment, self._deadline, self._finish = experiment, deadline, finish
        limit_db, self._step_db = limit_and_step(experiment)
        self._indices = range(*(self.index_at(limit_db + offset) for offset in RANGE_DB))
        self._first = self.index_at(limit_db)  # The lowest index in use.
        self._runs: dict[int, LossRun] = {}

    @property
    def counts(self) -> list[LossCount]:
        """Each SNR with frames, in rising order, from the first that is not too low."""
        return [run.counted() for run in self._usable()]

    @property
    def losses(self) -> int:
        """The losses to which a line can be fitted."""
        return sum(run.losses for run in self._usable())

    def has_counted(self, record: FrameRecord) -> bool:
        """Whether a frame of the checkpoint has been used."""
        run = self._runs.get(self.index_at(record.snr_db))
        return bool(run and run.job.snr_db == record.snr_db and record.frame < run.total.frames)

    def count_losses(self, losses: int) -> None:
        """Run rounds until there are so many losses, or each SNR in use has that many frames.

        If losses do not fall with the SNR, the first round would go on adding SNRs. So it also
        stops, even within a round, at twice the losses.
        """
        self._find_waterfall()
        frames = 2
        while not self._has_enough(2 * losses):
            indices = self._in_use()
            is_at_end = indices[-1] in (self._indices[0], self._indices[-1])
            if any(self._run(index).total.frames < frames for index in indices):
                self.measure(indices, frames)
            elif self._has_enough(losses) or frames >= losses or is_at_end:
                return
            else:
                frames += 2 * math.ceil(frames / 8)

    def measure(self, indices: Iterable[int], frames: int) -> None:
        """Bring these SNRs up to so many frames."""
        if runs := [run for run in map(self._run, indices) if run.total.frames < frames]:
            for run in runs:
                run.stop, run.reason = Stop(frames=frames), None
            self._finish(runs)

    def index_at(self, snr_db: float) -> int:
        """The index that is nearest to an SNR."""
        return round(snr_db / self._step_db)

    def _find_waterfall(self) -> None:
        """Run one frame at each of some rising SNRs, from the limit, until one is not too low.

        This costs little, as a frame at too low an SNR is lost early.
        """
        for index in range(self._first, self._indices[-1], STRIDE):
            self.measure([index], 1)
            if not self._run(index).is_too_low:
                return
            self._first = index

    def _in_use(self) -> range:
        """The indices of the next round: from an SNR that is too low to one with few losses.

        Either end may have no frames yet.
        """
        lowest, highest, run = self._indices[0], self._indices[-1], self._run
        while self._first > lowest and run(self._first).total.frames:
            if run(self._first).is_too_low:
                break
            self._first -= 1
        while self._first < highest and run(self._first + 1).is_too_low:
            self._first += 1
        last = self._first
        while last < highest and run(last).is_often_lost:
            last += 1
        return range(self._first, last + 1)

    def _has_enough(self, losses: int) -> bool:
        return self.losses >= losses and sum(run.losses > 0 for run in self._usable()) >= LEAST_SNRS

    def _usable(self) -> Iterator[LossRun]:
        runs = (run for _, run in sorted(self._runs.items()) if run.total.frames)
        return dropwhile(attrgetter("is_too_low"), runs)

    def _run(self, index: int) -> LossRun:
        if index not in self._runs:
            snr_db = round(index * self._step_db, 6)
            self._runs[index] = LossRun(self._experiment, snr_db, self._deadline)
        return self._runs[index]
