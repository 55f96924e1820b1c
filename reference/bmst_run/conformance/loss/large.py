"""The error floor on a large code."""

import math
from dataclasses import replace
from statistics import median

from bmst_run.analysis.bounds import genie_bound
from bmst_run.conformance.loss.large_codes import LargeCode
from bmst_run.conformance.loss.result import Loss, Verdict
from bmst_run.conformance.loss.waterfall import Trials
from bmst_run.engines.engine import Engine
from bmst_run.simulation.intervals import gamma_quantile
from bmst_run.simulation.running.scheduler import Progress

FLOOR_SUFFIX = "-floor"
FLOOR_FRAMES = 6
FLOOR_MARGIN_DB = 1.0
"""How far above the median threshold the floor is measured."""
FLOOR_FACTOR = 1.5
"""The genie knows the neighbouring blocks, so even the exact decoder stays above its bound."""
FLOOR_RISK = 1e-4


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
