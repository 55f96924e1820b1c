"""The loss of a decoder on its own code, against thresholds that our decoder finds at run time."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial
from statistics import fmean, median

from bmst_run.conformance.case.case import Measurement
from bmst_run.conformance.loss.waterfall import (
    LEAD,
    LOST_SER,
    ErrorCounter,
    FrameThreshold,
    Waterfall,
    measure_waterfall,
)
from bmst_run.conformance.loss.working_point import WorkingPoint
from bmst_run.core.errors import BmstError
from bmst_run.engines.engine import Engine
from bmst_run.files.json_text import Json
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.running.scheduler import Progress
from bmst_run.spec.schedule import Schedule

MOST_VOTERS = 32
"""The most frames that take part in the vote."""
STEP_DB, FIRST_STRIDE, REACH_DB = 0.02, 4, 40
"""The search for a threshold: its grid, its first stride in steps, and its reach from the guess."""
USUAL_RUNS = 8 * LEAD
"""About how many frames our decoder runs in one measurement."""
FLOAT_FRAMES = 3
"""The number of thresholds in fixed point that are compared with those in floating point."""


class OwnWaterfall(Waterfall):
    """The frames of an experiment. `twin` finds each threshold when the vote needs it."""

    def __init__(self, id: str, experiment: Experiment, twin: Engine, guess_db: float) -> None:
        super().__init__(id, experiment, [])
        self._ours, self._guess = ErrorCounter(twin, 1), guess_db
        self.iterations: list[tuple[int, int]] = []
        """The implementation's iterations and ours, for each block that both decided."""

    def voters(self) -> Iterator[FrameThreshold]:
        """The frames that have a threshold, found one by one.

        Frames without one are skipped. If they are ahead by `LEAD`, no loss can be measured.
        """
        frame = 0
        while len(self.thresholds) < MOST_VOTERS:
            if frame - 2 * len(self.thresholds) == LEAD:
                raise BmstError("unsupported", self._why_none())
            if (snr := self.threshold(frame, self._guess)) is not None:
                self._guess = snr
                self.thresholds.append((frame, snr))
                yield frame, snr
            frame += 1

    def votes_for(self, counter: ErrorCounter, frame: int, snr_db: float) -> bool:
        """Whether the implementation decodes the frame, or our decoder loses it too.

        A frame can be lost again above its threshold, which is then no fault of the implementation.
        """
        its, ours = (x.decodes(self.experiment, frame, snr_db) for x in (counter, self._ours))
        self.iterations += zip(counter.iterations, self._ours.iterations, strict=False)
        return its or not ours

    def threshold(self, frame: int, guess_db: float) -> float | None:
        """Our decoder's threshold for a frame, if there is one within reach of the guess."""
        return crossing(partial(self._ours.decodes, self.experiment, frame), guess_db)

    def _why_none(self) -> str:
        parts = "schedule or its format" if self.experiment.format else "schedule"
        return (
            f"no loss can be measured: our decoder's errors do not cross {LOST_SER:.0%} at any SNR "
            f"that was tried. The code or its {parts} is at fault, or the frames are too short"
        )


def crossing(decodes: Callable[[float], bool], guess_db: float) -> float | None:
    """An SNR at which `decodes` holds, and one step below which it does not.

    Strides that double lead from the guess to a bracket, and bisection narrows that.

    >>> crossing(lambda snr: snr > 2.51, 0.0), crossing(lambda snr: False, 0.0)
    (2.52, None)
    """
    start = near = round(guess_db / STEP_DB)
    is_above = decodes(near * STEP_DB)
    stride = -FIRST_STRIDE if is_above else FIRST_STRIDE
    while decodes((far := near + stride) * STEP_DB) == is_above:
        if abs(far - start) * STEP_DB >= REACH_DB:
            return None
        near, stride = far, 2 * stride
    low, high = sorted((near, far))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if decodes(middle * STEP_DB) else (middle, high)
    return round(high * STEP_DB, 2)


def measure_own_waterfall(
    id: str,
    point: WorkingPoint,
    allowance: float,
    experiment: Experiment,
    engine: Engine,
    twin: Engine,
    on_progress: Progress | None,
) -> Measurement:
    """Measure the loss against our decoder in the same arithmetic. An undecided result fails."""
    code = OwnWaterfall(id, experiment, twin, point.base_db)
    loss = measure_waterfall(code, engine, allowance, on_progress)
    thresholds = code.thresholds
    its, ours = (round(fmean(counts), 2) for counts in zip(*code.iterations, strict=True))
    middle = round(median(snr for _, snr in thresholds), 2)
    figures: Json = asdict(loss) | {"iterations": its, "twin_iterations": ours}
    figures |= {"blocks": experiment.blocks, "threshold_db": middle}
    summary = f"{loss.summary}; {its:.1f} iterations a block, where our decoder takes {ours:.1f}"
    if experiment.format:
        shift = _format_loss(id, experiment, twin, thresholds[:FLOAT_FRAMES])
        total = None if shift is None or loss.loss_db is None else round(shift + loss.loss_db, 2)
        figures |= {"format_loss_db": shift, "float_loss_db": total}
        summary += ". That is against ours in the same format"
        if total is not None:
            summary += f"; against floating point it loses about {total:z.2f} dB"
    return Measurement("pass" if loss.verdict == "pass" else "fail", summary, figures)


def _format_loss(
    id: str, experiment: Experiment, twin: Engine, thresholds: list[FrameThreshold]
) -> float | None:
    """How far our decoder's thresholds fall in floating point, with its usual stopping rule."""
    schedule = experiment.schedule
    if schedule.stop_threshold is not None:
        schedule = replace(schedule, stop_threshold=Schedule().stop_threshold)
    floats = OwnWaterfall(id, replace(experiment, schedule=schedule, format=None), twin, 0.0)
    shifts: list[float] = []
    for frame, snr in thresholds:
        if (found := floats.threshold(frame, snr - (shifts[-1] if shifts else 0))) is not None:
            shifts.append(snr - found)
    return round(median(shifts), 2) if shifts else None
