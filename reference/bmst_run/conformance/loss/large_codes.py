"""The large codes: the thresholds of their stored frames, and the test of the error floor."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from statistics import median

from bmst_run.analysis.bounds import genie_bound
from bmst_run.conformance.loss.result import Loss, LossVerdict
from bmst_run.conformance.loss.waterfall import ErrorCounter, Waterfall
from bmst_run.engines.engine import Engine
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.files.stored.formats import read_document, typed
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.intervals import gamma_quantile
from bmst_run.simulation.running.scheduler import Progress
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.constellations import named
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule

PATH = Path(__file__).with_name("curves") / "large.json"

FLOOR_SUFFIX = "-floor"
FLOOR_FRAMES = 6
FLOOR_MARGIN_DB = 1.0
"""How far above the median threshold the floor is measured."""
FLOOR_FACTOR = 1.5
"""The allowed factor over the genie-aided bound, which even the exact decoder stays above."""
FLOOR_RISK = 1e-4


@dataclass(frozen=True)
class LargeCode:
    """A code on AWGN, with the interleavers of seed 0. `seed` draws its frames."""

    signal_set: str
    P: int
    Q: int
    B: int
    memory: int
    delay: int
    blocks: int
    seed: int
    thresholds_db: tuple[float, ...]
    """For each frame, the least SNR at which the exact decoder does not lose it, to 0.02 dB."""

    @property
    def id(self) -> str:
        return f"loss/large/{self.signal_set}-awgn"

    @cached_property
    def experiment(self) -> Experiment:
        signals = named(self.signal_set)
        code = BmstCode.random(RunCode(signals.q, self.P, self.Q, self.B), self.memory)
        return Experiment(CodeFile(code, signals), self.blocks, Schedule(self.delay), self.seed)

    def waterfall(self, seed: int) -> Waterfall:
        """Its frames, in an order that `seed` selects."""
        order = SplitMix64(seed).permutation(len(self.thresholds_db))
        return Waterfall(self.id, self.experiment, [(x, self.thresholds_db[x]) for x in order])


def read_large_codes() -> tuple[LargeCode, ...]:
    """The shipped codes, with their thresholds."""
    return tuple(typed(code, LargeCode) for code in read_document(PATH, "thresholds")["codes"])


def measure_floor(
    code: LargeCode, engine: Engine, allowance: float, seed: int, on_progress: Progress | None
) -> Loss:
    """Test that the errors are near the genie-aided bound, with the allowance added to the SNR.

    It fails with more errors than a Poisson count reaches with the probability `FLOOR_RISK`, if
    the mean of that count is `FLOOR_FACTOR` times the bound's errors.
    """
    snr_db, bound = floor_of(code)
    expected = FLOOR_FACTOR * bound * FLOOR_FRAMES * code.blocks * code.P * code.B
    allowed = math.floor(gamma_quantile(expected + 1, expected + 1, 1 - FLOOR_RISK))
    job = replace(code.experiment, seed=seed).job(snr_db + allowance)
    counter = ErrorCounter(engine, FLOOR_FRAMES, on_progress)
    fails = any(counter.exceeds(job, f, allowed - counter.errors) for f in range(FLOOR_FRAMES))
    summary = (
        f"{counter.errors} errors in {counter.symbols:,} symbols at {snr_db + allowance:g} dB, "
        f"where the genie-aided bound ({bound:.1e} at {snr_db:g} dB) allows {allowed}"
    )
    counts = counter.frames, counter.symbols, counter.errors, round(bound * counter.symbols)
    verdict: LossVerdict = "fail" if fails else "pass"
    return Loss(code.id + FLOOR_SUFFIX, verdict, summary, allowance, None, None, None, *counts)


def floor_of(code: LargeCode) -> tuple[float, float]:
    """The SNR at which the floor is measured, and the genie-aided bound there."""
    snr_db = round(median(code.thresholds_db) + FLOOR_MARGIN_DB, 1)
    bound = genie_bound(code.signal_set, (code.P, code.Q), code.memory, snr_db, digits=4)
    return snr_db, float(bound)
