"""The loss in dB as a shift of frames' thresholds.

As the noise of one frame is scaled down, its share of wrong symbols falls past `LOST_SER` at an SNR
that is called its threshold. In a large code that is a cliff, a few hundredths of a dB wide. The
loss is how far a decoder moves it. The verdict is a *vote*: each frame is sent at its threshold
plus the allowed loss, and is decoded or lost. A bisection then estimates the loss, for the report.
"""

import math
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import cycle, islice

from bmst_run.conformance.loss.result import RELATIONS, Loss, LossVerdict
from bmst_run.engines.engine import Engine
from bmst_run.engines.job import Job
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.running.scheduler import Progress

LOST_SER = 0.01
"""The share of wrong symbols above which a frame is lost."""
LEAD = 6
"""The margin of decoded over lost frames, or of lost over decoded ones, that gives a verdict."""
LEAST_LOSS_DB, MOST_EXCESS_DB, RESOLUTION_DB = -0.25, 4.0, 0.04
"""The bisection for the loss: its lower end, its reach past the allowance, and its resolution."""

FrameThreshold = tuple[int, float]
"""A frame's number, and the least SNR at which the exact decoder does not lose it."""


def scaled(experiment: Experiment, snr_db: float) -> Job:
    """The frames at this SNR. Only the scale of their noise depends on it."""
    return replace(experiment.job(round(snr_db, 6)), snr_db=0.0)  # `snr_db` seeds the noise.


class ErrorCounter:
    """Runs frames one by one and counts their errors. Progress is a share of `expected` frames."""

    def __init__(self, engine: Engine, expected: int, on_progress: Progress | None = None) -> None:
        self._engine, self._expected, self._on_progress = engine, expected, on_progress
        self.frames = self.symbols = self.errors = 0
        self.iterations: list[int] = []
        """The iterations of each block that was decided in the latest frame."""

    def count(self, job: Job, frame: int, most: float = math.inf) -> int:
        """The errors of a frame. It ends as soon as it has more than `most`."""
        errors, self.iterations = 0, []
        with closing(self._engine.run(job, frame)) as steps:
            for decided in steps:
                errors += sum(block.symbol_errors for block in decided)
                self.iterations += (block.iterations for block in decided)
                if self._on_progress:
                    done = self.frames + len(self.iterations) / job.blocks
                    self._on_progress(min(done / self._expected, 0.99))
                if errors > most:
                    break
        self.frames += 1
        self.symbols += len(self.iterations) * job.code.basic.k
        self.errors += errors
        return errors

    def exceeds(self, job: Job, frame: int, errors: float) -> bool:
        """Whether a frame has more than so many errors."""
        return self.count(job, frame, errors) > errors

    def decodes(self, experiment: Experiment, frame: int, snr_db: float) -> bool:
        """Whether a frame is not lost at this SNR."""
        job = scaled(experiment, snr_db)
        return not self.exceeds(job, frame, LOST_SER * job.blocks * job.code.basic.k)


@dataclass
class Waterfall:
    """The frames of one code that vote on a decoder, each with its threshold."""

    id: str
    """The permanent id of the loss that they measure."""
    experiment: Experiment
    thresholds: list[FrameThreshold]
    """The thresholds that are at hand, in the order of their use."""

    def voters(self) -> Iterable[FrameThreshold]:
        """All the frames that a vote may use."""
        return self.thresholds

    def votes_for(self, counter: ErrorCounter, frame: int, snr_db: float) -> bool:
        """Whether this frame counts in the decoder's favour."""
        return counter.decodes(self.experiment, frame, snr_db)


def measure_waterfall(
    code: Waterfall, engine: Engine, allowance: float, on_progress: Progress | None
) -> Loss:
    """Send frames at their thresholds plus the allowance, and then bisect for the loss."""
    counter = ErrorCounter(engine, LEAD + 7, on_progress)
    votes = (code.votes_for(counter, frame, snr + allowance) for frame, snr in code.voters())
    verdict, decoded = vote(votes)
    count = f"{decoded} of {counter.frames} frames decoded with the allowance added"
    frames = islice(cycle(code.thresholds), counter.frames, None)
    ends = (LEAST_LOSS_DB, allowance)
    low, high = ends = (allowance, allowance + MOST_EXCESS_DB) if verdict == "fail" else ends
    while verdict != "undecided" and high - low > RESOLUTION_DB:
        middle, (frame, snr) = (low + high) / 2, next(frames)
        decodes = counter.decodes(code.experiment, frame, snr + middle)
        low, high = (low, middle) if decodes else (middle, high)
    loss = allowance if verdict == "undecided" else round(high, 2) + 0.0
    is_past = verdict == "fail" and high == ends[1]
    said = f"over {high:g}" if is_past else f"about {loss:.2f}"
    summary = f"loses {said} dB, {RELATIONS[verdict]} the allowance of {allowance:g} dB ({count})"
    found = None if is_past else loss
    return Loss(code.id, verdict, summary, allowance, found, frames=counter.frames)


def vote(outcomes: Iterable[bool]) -> tuple[LossVerdict, int]:
    """The verdict once decoded or lost frames lead by enough, and the number decoded by then.

    >>> vote([False, *[True] * 20]), vote([False] * 20), vote([True, False] * 10)
    (('pass', 7), ('fail', 0), ('undecided', 10))
    """
    decoded = 0
    for count, outcome in enumerate(outcomes, 1):
        decoded += outcome
        if abs(lead := 2 * decoded - count) == LEAD:
            return "pass" if lead > 0 else "fail", decoded
    return "undecided", decoded
