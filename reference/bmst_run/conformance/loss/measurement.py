"""Statistical conformance: the loss in dB of a decoder that cannot match posteriors.

On a small code it decodes frames for which the exact decoder's errors are stored. Both meet the
same noise, so the ratio of their errors settles in few frames. The loss is the drop in SNR that
multiplies the stored curve's SER by that ratio. `waterfall.py` has the method for large codes.
"""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import cache

from bmst_run.conformance.loss.large_codes import (
    FLOOR_SUFFIX,
    LargeCode,
    measure_floor,
    read_large_codes,
)
from bmst_run.conformance.loss.reference_curve import ReferenceCurve, small_curve_ids
from bmst_run.conformance.loss.result import RELATIONS, Loss, LossVerdict
from bmst_run.conformance.loss.waterfall import measure_waterfall
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.engines.command import SIMULATION_TIMEOUT, Command
from bmst_run.engines.engine import Engine
from bmst_run.engines.job import Job
from bmst_run.simulation.intervals import gamma_quantile
from bmst_run.simulation.running.runner import engine_for
from bmst_run.simulation.running.scheduler import Progress, Scheduler, SnrRun
from bmst_run.simulation.running.workers import worker_pool
from bmst_run.simulation.stop import Stop
from bmst_run.simulation.tally import Tally
from bmst_run.spec.randomness import SplitMix64

DEFAULT_ALLOWANCE_DB = 0.25
MAX_ALLOWANCE_DB = 6
LOOKS = (100, 200, 400, 800, 1600, 3200)
"""The *looks*: the numbers of frames after which a verdict is sought."""
VERDICT_RISK = 0.01
"""The chance of a wrong pass, or of a wrong failure, in a whole run. The looks share it equally."""
LARGE_PATIENCE = 10
"""The factor on the time-out for a large code, where one answer may decide a whole frame."""


@cache
def large_codes_by_id() -> dict[str, LargeCode]:
    """The large codes, by the ids of their loss and of their floor."""
    return {code.id + end: code for code in read_large_codes() for end in ("", FLOOR_SUFFIX)}


def checked_allowance(allowance_db: float) -> Fraction:
    """The loss that is allowed, in dB."""
    if (allowance := inputs.non_negative(allowance_db, "the allowance")) > MAX_ALLOWANCE_DB:
        message = (
            f"the allowance is {short_repr(allowance_db)} dB, past the limit of {MAX_ALLOWANCE_DB}"
        )
        raise BmstError("too_large", message)
    return allowance


def for_large_frames(engine: Command) -> Command:
    """The same command with a longer time-out, and allowed to refuse a frame as `too_large`."""
    excuses = (*engine.excuses, "too_large")
    return replace(engine, timeout=LARGE_PATIENCE * engine.timeout, excuses=excuses)


def measure_loss(
    curve_id: str,
    command: Sequence[str],
    *,
    allowance_db: float = DEFAULT_ALLOWANCE_DB,
    seed: int = 0,
    timeout: float = SIMULATION_TIMEOUT,
    workers: int | None = None,
    on_progress: Progress | None = None,
) -> Loss:
    """Decode frames, chosen by `seed`, until the loss is seen to be within the allowance or not.

    `command`, `timeout`, `workers` and `on_progress` are as in `simulate`. On a large code each
    frame decides what is sent next, so one worker runs them all.
    """
    allowance, large = float(checked_allowance(allowance_db)), large_codes_by_id()
    if curve_id not in (ids := [*small_curve_ids(), *large]):
        message = f"there is no curve {short_repr(curve_id)}: use {', '.join(ids)}"
        raise BmstError("invalid_value", message)
    engine, code = engine_for(command, timeout), large.get(curve_id)
    if code and isinstance(engine, Command):
        engine = for_large_frames(engine)
    with closing(engine):
        try:
            if not code:
                curve = ReferenceCurve.read(curve_id)
                return measure_curve(curve, engine, allowance, seed, workers, on_progress)
            engine.prepare(code.experiment.job(0.0))
            if curve_id == code.id:
                return measure_waterfall(code.waterfall(seed), engine, allowance, on_progress)
            return measure_floor(code, engine, allowance, seed, on_progress)
        except BmstError as error:
            if error.code != "unsupported":
                raise
            return Loss(curve_id, "unsupported", error.message, allowance)


def measure_curve(
    curve: ReferenceCurve,
    engine: Engine,
    allowance: float,
    seed: int,
    workers: int | None,
    on_progress: Progress | None,
) -> Loss:
    """The loss on a small code."""
    order = SplitMix64(seed).permutation(len(curve.errors_by_frame))
    run = _PairedRun(curve.experiment.job(curve.snr_db), curve, order, allowance)
    with worker_pool(None, workers) as pool:
        pool.submit(engine.prepare, run.job).result()
        Scheduler([run], engine, pool, on_progress=on_progress).finish()
    return loss_of_pairs(curve, run.pairs, allowance)


def loss_of_pairs(
    curve: ReferenceCurve, pairs: Sequence[tuple[int, int]], allowance_db: float
) -> Loss:
    """The verdict on frames with these errors: the implementation's, and the exact decoder's."""
    loss, low, high = map(curve.loss_db, _ratio_with_interval(curve, pairs))
    verdict: LossVerdict = "pass" if high <= allowance_db else "undecided"
    verdict = "fail" if low > allowance_db else verdict
    relation = RELATIONS[verdict]
    said = f"{_text(curve, loss)} dB"
    if math.isfinite(low) or math.isfinite(high):
        said += f" ({_text(curve, low)} to {_text(curve, high)})"
    return Loss(
        curve.id,
        verdict,
        f"loses {said} in {len(pairs)} frames, {relation} the allowance of {allowance_db:g} dB",
        allowance_db,
        loss_db=_finite(loss),
        low_db=_finite(low),
        high_db=_finite(high),
        frames=len(pairs),
        symbols=len(pairs) * curve.results.blocks * curve.results.P * curve.results.B,
        errors=sum(own for own, _ in pairs),
        reference_errors=sum(exact for _, exact in pairs),
    )


def _ratio_with_interval(
    curve: ReferenceCurve, pairs: Sequence[tuple[int, int]]
) -> tuple[float, float, float]:
    """The ratio of the errors, with a gamma interval.

    The variance is that of a ratio estimate, plus one frame on which the two decoders differ by
    the exact decoder's worst count. So agreement on a few frames is not taken for certainty.
    The noise of the stored curve is added too.
    """
    errors, reference = (max(sum(counts), 1) for counts in zip(*pairs, strict=True))
    ratio, worst = errors / reference, max(exact for _, exact in pairs)
    scatter = math.fsum((own - ratio * exact) ** 2 for own, exact in pairs) + worst**2
    variance, tail = scatter + errors**2 * curve.relative_variance(ratio), VERDICT_RISK / len(LOOKS)
    low, high = (gamma_quantile(errors, variance, p) / reference for p in (tail, 1 - tail))
    return ratio, min(low, ratio), max(high, ratio)


def _finite(value: float) -> float | None:
    return round(value, 4) + 0.0 if math.isfinite(value) else None


def _text(curve: ReferenceCurve, loss: float) -> str:
    if math.isfinite(loss):
        return f"{loss:z.2f}"
    end = curve.results.points[0 if loss > 0 else -1]
    return f"{'over' if loss > 0 else 'under'} {curve.snr_db - end.snr_db:g}"


class _PairedRun(SnrRun):
    """A run of the stored frames in a given order. It stops as soon as it has a verdict."""

    def __init__(self, job: Job, curve: ReferenceCurve, order: list[int], allowance: float) -> None:
        super().__init__(job, Stop(frames=LOOKS[-1]))
        self._curve, self._order, self._allowance = curve, order, allowance
        self.pairs: list[tuple[int, int]] = []

    def number(self, frame: int) -> int:
        return self._order[frame]

    def count(self, tally: Tally) -> None:
        exact = self._curve.errors_by_frame[self.number(self.total.frames)]
        self.pairs.append((tally.symbols.count, exact))
        super().count(tally)
        if len(self.pairs) in LOOKS:
            loss = loss_of_pairs(self._curve, self.pairs, self._allowance)
            if loss.verdict != "undecided":
                self.reason = "verdict"

    def share_done(self, blocks_in_flight: int) -> float:
        """The share of the frames up to the next look that is done."""
        return len(self.pairs) / next(look for look in LOOKS if look >= len(self.pairs))
