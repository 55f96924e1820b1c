"""The loss and the error floor on a large code.

Its waterfall is a cliff: as the SNR of one frame rises, the errors fall from a tenth or more to
almost none within a few hundredths of a dB. So the loss is how far a decoder moves that threshold.
The stored thresholds are good to 0.02 dB. The verdict is a vote, which the bisection cannot change.
"""

import math
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from itertools import cycle
from statistics import median

from bmst_run.analysis.bounds import genie_bound
from bmst_run.conformance.loss.large_codes import LargeCode
from bmst_run.conformance.loss.result import RELATIONS, Loss, Verdict
from bmst_run.engines.engine import Engine
from bmst_run.engines.job import Job
from bmst_run.simulation.intervals import gamma_quantile
from bmst_run.simulation.scheduler import Progress
from bmst_run.spec.randomness import SplitMix64

LOST_SER = 0.01
"""A frame with a larger share of wrong symbols is lost."""
LEAD = 6
"""A verdict needs so many more frames decoded than lost, or lost than decoded."""
LEAST_LOSS_DB, MOST_EXCESS_DB, RESOLUTION_DB = -0.25, 4.0, 0.04
"""The loss is sought from the first of these up to the second past the allowance."""

FLOOR_SUFFIX = "-floor"
FLOOR_FRAMES = 6
FLOOR_MARGIN_DB = 1.0
"""How far above the median threshold the floor is measured."""
FLOOR_FACTOR = 1.5
"""The genie knows the neighbouring blocks, so even the exact decoder stays above its bound."""
FLOOR_RISK = 1e-4


class Trials:
    """Runs frames one by one, and reports progress towards the number that is expected."""

    def __init__(self, engine: Engine, expected: int, on_progress: Progress | None = None) -> None:
        self._engine, self._expected, self._on_progress = engine, expected, on_progress
        self.frames = self.symbols = self.errors = 0

    def exceeds(self, job: Job, frame: int, errors: float) -> bool:
        """Whether a frame has more than so many errors. It ends as soon as it has."""
        most, blocks = self.errors + errors, 0
        with closing(self._engine.run(job, frame)) as steps:
            for decided in steps:
                blocks += len(decided)
                self.symbols += len(decided) * job.code.basic.k
                self.errors += sum(block.symbol_errors for block in decided)
                if self._on_progress:
                    done = self.frames + blocks / job.blocks
                    self._on_progress(min(done / self._expected, 0.99))
                if self.errors > most:
                    break
        self.frames += 1
        return self.errors > most

    def decodes(self, code: LargeCode, frame: int, snr_db: float) -> bool:
        """Whether a stored frame is not lost at this SNR."""
        return not self.exceeds(code.job(snr_db), frame, LOST_SER * code.blocks * code.P * code.B)


def measure_waterfall(
    code: LargeCode, engine: Engine, allowance: float, seed: int, on_progress: Progress | None
) -> Loss:
    """Send frames at their thresholds plus the allowance, and then bisect for the loss."""
    trials, thresholds = Trials(engine, LEAD + 7, on_progress), code.thresholds_db
    frames = cycle(SplitMix64(seed).permutation(len(thresholds)))

    def decodes_next(extra_db: float) -> bool:
        frame = next(frames)
        return trials.decodes(code, frame, thresholds[frame] + extra_db)

    verdict, decoded = vote(decodes_next(allowance) for _ in thresholds)
    count = f"{decoded} of {trials.frames} frames decoded with the allowance added"
    ends = (LEAST_LOSS_DB, allowance)
    low, high = ends = (allowance, allowance + MOST_EXCESS_DB) if verdict == "fail" else ends
    while verdict != "undecided" and high - low > RESOLUTION_DB:
        middle = (low + high) / 2
        low, high = (low, middle) if decodes_next(middle) else (middle, high)
    loss = allowance if verdict == "undecided" else round(high, 2) + 0.0
    is_past = verdict == "fail" and high == ends[1]
    said = f"over {high:g}" if is_past else f"about {loss:.2f}"
    summary = f"loses {said} dB, {RELATIONS[verdict]} the allowance of {allowance:g} dB ({count})"
    found = None if is_past else loss
    return Loss(code.id, verdict, summary, allowance, found, frames=trials.frames)


def vote(outcomes: Iterable[bool]) -> tuple[Verdict, int]:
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


def measure_floor(
    code: LargeCode, engine: Engine, allowance: float, seed: int, on_progress: Progress | None
) -> Loss:
    """With the allowance added to its SNR, a decoder must come close to the genie-aided bound.

    It fails with more errors than a Poisson count reaches with the probability `FLOOR_RISK`, if
    the mean of that count is `FLOOR_FACTOR` times the bound's errors.
    """
    snr_db, bound = floor_of(code)
    expected = FLOOR_FACTOR * bound * FLOOR_FRAMES * code.blocks * code.P * code.B
    allowed = math.floor(gamma_quantile(expected + 1, expected + 1, 1 - FLOOR_RISK))
    job = replace(code.experiment, seed=seed).job(snr_db + allowance)
    trials = Trials(engine, FLOOR_FRAMES, on_progress)
    fails = any(trials.exceeds(job, f, allowed - trials.errors) for f in range(FLOOR_FRAMES))
    summary = (
        f"{trials.errors} errors in {trials.symbols:,} symbols at {snr_db + allowance:g} dB, where "
        f"the genie-aided bound ({bound:.1e} at {snr_db:g} dB) allows {allowed}"
    )
    counts = trials.frames, trials.symbols, trials.errors, round(bound * trials.symbols)
    verdict: Verdict = "fail" if fails else "pass"
    return Loss(code.id + FLOOR_SUFFIX, verdict, summary, allowance, None, None, None, *counts)


def floor_of(code: LargeCode) -> tuple[float, float]:
    """The SNR at which the floor is measured, and the genie-aided bound there."""
    snr_db = round(median(code.thresholds_db) + FLOOR_MARGIN_DB, 1)
    bound = genie_bound(code.signal_set, (code.P, code.Q), code.memory, snr_db, digits=4)
    return snr_db, float(bound)
