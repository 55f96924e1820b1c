"""Finds the SNRs at which frames are often lost, and counts the losses there.

The SNRs are the rungs of a ladder with equal steps. In each round, every rung in use is brought up
to the same number of frames, and the counts then decide which rungs are in use. So the run can end
after any round, and it is decided by its frames alone. It resumes by starting again, and taking
each frame that it needs from the checkpoint.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile
from operator import attrgetter

from bmst_run.engines.job import Job
from bmst_run.simulation.checkpoint import Entry
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.intervals import Sample
from bmst_run.simulation.loss_line import LEAST_SNRS
from bmst_run.simulation.scheduler import Run
from bmst_run.simulation.stop import Stop
from bmst_run.simulation.tally import LOSS_ERRORS, Losses, Tally

FRAME_BLOCKS = 1000
MOST_RATE = 0.02
"""At higher loss rates, a frame hardly gets past its edge."""
ENOUGH_LOST = 16
"""The ladder goes on above a rung that loses so many frames, or half of its frames."""
STEP_IN_Z = 0.35
STRIDE = 4
"""The rungs between the single frames that look for the foot of the ladder."""
RANGE_DB = (-20, 60)
"""Where the ladder may stand, from the limit of a Gaussian input."""


@dataclass(frozen=True)
class LossCount:
    """What was counted at one SNR, in frames that stop once they are lost."""

    snr_db: float
    """By equation (3)."""
    frames: int
    """Frames that were run."""
    lost_frames: int
    """Lost ones among them."""
    losses: int
    """The frames that were lost between their edges: the first and last blocks are left out."""
    blocks_at_risk: int
    """The blocks between the edges, up to and with the one in which a frame was lost."""
    floor_symbols: int
    """As in `Point`."""
    floor_errors: int
    """As in `Point`."""
    floor_ser_low: float
    """The lower end for the floor's SER."""
    floor_ser_high: float
    """The upper end for the floor's SER."""


def edge_blocks(experiment: Experiment) -> int:
    """The blocks at each end of a frame that carry less risk than the others.

    The decoder knows the blocks before the first and after the last, which helps it for about a
    window. And a loss needs some ruined blocks to show.
    """
    memory = experiment.system.code.memory
    return (
        max(experiment.delay, 3 * memory) + memory + math.ceil(2 * LOSS_ERRORS / experiment.basic.k)
    )


def with_long_frames(experiment: Experiment) -> Experiment:
    """The experiment in frames of which the edges are a small part."""
    return replace(experiment, blocks=max(FRAME_BLOCKS, 10 * edge_blocks(experiment)))


class OutOfTime(Exception):
    """The deadline has passed, and the checkpoint lacks a frame."""


class LossRun(Run):
    """Frames that stop once they are lost, until there are enough or a deadline has passed."""

    needs_counts = False
    gives_up = attrgetter("is_lost")

    def __init__(self, job: Job, frames: int, edge: int, deadline: float) -> None:
        super().__init__(job, Stop(frames=frames))
        self.losses = self.blocks_at_risk = 0
        self._edge, self._deadline = edge, deadline

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def is_too_low(self) -> bool:
        """Whether losses are too frequent for the line."""
        is_all_lost = self.lost_frames == self.total.frames > 0
        return is_all_lost and self.losses >= MOST_RATE * self.blocks_at_risk

    @property
    def lost_frames(self) -> int:
        """With those that were lost at an edge."""
        return self.total.losses.frames if self.total.losses else 0

    def is_whole(self, tally: Tally) -> bool:
        return super().is_whole(tally) or bool(tally.losses and tally.losses.frames)

    def add(self, tally: Tally) -> None:
        super().add(tally)
        assert tally.losses
        first, last, lived = self._edge, self.job.blocks - self._edge, tally.losses.blocks_at_risk
        self.losses += tally.losses.frames * (first < lived <= last)
        self.blocks_at_risk += max(min(lived, last) - first, 0)

    def counted(self) -> LossCount:
        """The counts so far."""
        losses = self.total.losses or Losses()
        frames, errors = self.total.frames, losses.floor_symbols
        floor = Sample(errors, frames, losses.floor_blocks, self.job.code.basic.k, coupled=True)
        ends = floor.interval() if floor.size else (0.0, 1.0)
        counts = frames, self.lost_frames, self.losses, self.blocks_at_risk
        return LossCount(self.job.snr_db, *counts, floor.size, errors.count, *ends)


class Ladder:
    """The rungs of one experiment. `finish` runs frames, and hands each to `Ladder.record`."""

    def __init__(
        self, experiment: Experiment, deadline: float, finish: Callable[[list[Run]], None]
    ) -> None:
        self._experiment, self._deadline, self._finish = experiment, deadline, finish
        self.limit_db, self._step_db = _limit_and_step(experiment)
        self._foot = self.rung_at(self.limit_db)
        self._range = range(*(self.rung_at(self.limit_db + offset) for offset in RANGE_DB))
        self._runs: dict[float, LossRun] = {}
        self._recorded = defaultdict[float, list[Entry]](list)

    @property
    def counts(self) -> list[LossCount]:
        """Each SNR with frames, in rising order, from the first that is not too low."""
        return [run.counted() for run in self._usable()]

    @property
    def losses(self) -> int:
        """The losses to which a line can be fitted."""
        return sum(run.losses for run in self._usable())

    def counts_frame(self, entry: Entry) -> bool:
        """Whether this frame is among the counts."""
        return entry.snr_db in self._runs and entry.frame < self._runs[entry.snr_db].total.frames

    def record(self, entry: Entry) -> None:
        """Keep a frame for when it is needed. An old checkpoint may not know its losses."""
        if entry.tally.losses:
            self._recorded[entry.snr_db].append(entry)

    def climb(self, losses: int) -> None:
        """Run rounds until there are so many losses, or each rung has that many frames.

        Twice the losses end it within a round, as a ladder has no top if its losses never fall.
        """
        self._find_foot()
        frames = 2
        while not self._has_enough(2 * losses):
            rungs = self._rungs_in_use()
            is_at_end = rungs[-1] in (self._range[0], self._range[-1])
            if any(self._frames(rung) < frames for rung in rungs):
                self.measure(rungs, frames)
            elif self._has_enough(losses) or frames >= losses or is_at_end:
                return
            else:
                frames += 2 * math.ceil(frames / 8)

    def measure(self, rungs: Iterable[int], frames: int) -> None:
        """Bring these rungs up to so many frames."""
        experiment, runs = self._experiment, list[Run]()
        for snr_db in (self._snr_at(rung) for rung in rungs if self._frames(rung) < frames):
            run = LossRun(experiment.job(snr_db), frames, edge_blocks(experiment), self._deadline)
            for entry in self._recorded[snr_db]:
                run.accept(entry.frame, entry.tally)
            self._runs[snr_db] = run
            runs += [] if run.reason else [run]
        if runs and time.monotonic() < self._deadline:
            self._finish(runs)
        if any(run.reason != "frames" for run in runs):
            raise OutOfTime

    def rung_at(self, snr_db: float) -> int:
        """The rung nearest to an SNR."""
        return round(snr_db / self._step_db)

    def _find_foot(self) -> None:
        """Go up from the limit with single frames. They cost little while they are lost early."""
        for rung in range(self._foot, self._range[-1], STRIDE):
            self.measure([rung], 1)
            if not self._is_too_low(rung):
                return
            self._foot = rung

    def _rungs_in_use(self) -> range:
        """From one that is too low to one that is seldom lost. An end may have no frames yet."""
        lowest, highest = self._range[0], self._range[-1]
        while self._foot > lowest and self._frames(self._foot) and not self._is_too_low(self._foot):
            self._foot -= 1
        while self._foot < highest and self._is_too_low(self._foot + 1):
            self._foot += 1
        top = self._foot
        while top < highest and self._is_often_lost(top):
            top += 1
        return range(self._foot, top + 1)

    def _has_enough(self, losses: int) -> bool:
        return self.losses >= losses and sum(run.losses > 0 for run in self._usable()) >= LEAST_SNRS

    def _usable(self) -> Iterator[LossRun]:
        runs = (run for _, run in sorted(self._runs.items()) if run.total.frames)
        return dropwhile(attrgetter("is_too_low"), runs)

    def _snr_at(self, rung: int) -> float:
        return round(rung * self._step_db, 6)

    def _frames(self, rung: int) -> int:
        run = self._runs.get(self._snr_at(rung))
        return run.total.frames if run else 0

    def _is_too_low(self, rung: int) -> bool:
        return bool(self._frames(rung)) and self._runs[self._snr_at(rung)].is_too_low

    def _is_often_lost(self, rung: int) -> bool:
        frames = self._frames(rung)
        return bool(frames) and self._runs[self._snr_at(rung)].lost_frames >= min(
            (frames + 1) / 2, ENOUGH_LOST
        )


def _limit_and_step(experiment: Experiment) -> tuple[float, float]:
    """The Shannon limit of a Gaussian input on AWGN, and a step that suits the line, both in dB.

    For a block of N real dimensions at that limit γ, the normal approximation gives z a slope in
    proportion to √(N γ / (γ + 2)). The factor is from the steepest lines of the paper's codes.
    """
    system, basic = experiment.system, experiment.basic
    signals = system.bit_mapper.symbols if system.bit_mapper else basic.n
    dimensions = signals * system.signal_set.dimension
    limit = basic.q ** (2 * basic.k / dimensions) - 1
    slope = 0.25 * math.sqrt(dimensions * limit / (limit + 2))
    return 10 * math.log10(limit), float(f"{STEP_IN_Z / slope:.1g}")
