"""The errors of a decoder on long frames of its own code, at the working SNR.

They are compared with the genie-aided bound. No decoder reaches that on a bad code, so a frame that
misses it is compared with our decoder's errors on the same noise.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

from bmst_run.analysis.construction.short_cycles import short_cycle_warning
from bmst_run.conformance.case.case import Measurement
from bmst_run.conformance.loss.waterfall import ErrorCounter, scaled
from bmst_run.conformance.loss.working_point import WorkingPoint
from bmst_run.core.errors import BmstError
from bmst_run.engines.engine import Engine
from bmst_run.files.json_text import Json
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.running.scheduler import Progress

BOUND_FACTOR, TWIN_FACTOR, SPARE_ERRORS = 3, 1.5, 20
"""The errors that a good frame may have.

That is the first factor times the bound's errors, or the second times our decoder's, plus the spare
errors.
"""
FAR_FACTOR = 10
"""If our own decoder has over this many times the bound's errors, the code is at fault."""
MOST_FRAMES = 3
NUDGES_DB = (0, 0.01, 0.02, 0.03, 0.04)
"""The drops in SNR at which our decoder repeats a frame, before the frame counts as bad.

Its worst count is used, because with short cycles rounding alone can start a burst of errors.
"""


@dataclass
class _FrameCounts:
    """The counts of one frame. Our decoder runs it only if the implementation misses the bound."""

    errors: int
    iterations: float
    allowed: int
    twin_errors: int | None = None
    twin_iterations: float | None = None
    handicapped_errors: int | None = None
    """The errors of our decoder at an SNR that is lower by the allowance."""

    @property
    def is_good(self) -> bool:
        return self.errors <= self.allowed


def measure_errors(
    point: WorkingPoint,
    allowance: float,
    experiment: Experiment,
    engine: Engine,
    twin: Engine,
    on_progress: Progress | None,
) -> Measurement:
    """Count errors at the working SNR. The first frame must be good, or else the next two."""
    return _ErrorTest(
        point, allowance, experiment, ErrorCounter(engine, 1, on_progress), twin
    ).measure()


class _ErrorTest:
    def __init__(
        self,
        point: WorkingPoint,
        allowance: float,
        frames: Experiment,
        its: ErrorCounter,
        twin: Engine,
    ) -> None:
        self.point, self.allowance, self.experiment = point, allowance, frames
        self.its, self.ours = its, ErrorCounter(twin, 1)
        self.snr, self.symbols = point.working_snr, frames.blocks * frames.basic.k
        self.bound, own = point.bound(self.snr), point.setup.file.working_point
        self.target = own.target if own and self.snr == own.snr_db else 0
        """The SER that the code file promises, or 0. With a short delay it is above the bound."""
        self.twin_refusal = ""
        """Why our decoder could not be asked."""

    def measure(self) -> Measurement:
        frames = [self._frame(0)]
        while (
            len(frames) < MOST_FRAMES
            and not frames[0].is_good
            and all(x.is_good for x in frames[1:])
        ):
            frames.append(self._frame(len(frames)))
        passes, far = frames[-1].is_good, self._allowed(FAR_FACTOR)
        is_bad_code = any((frame.twin_errors or 0) > far for frame in frames)
        is_lax = is_bad_code or any((frame.handicapped_errors or 0) > far for frame in frames)
        is_open = bool(self.twin_refusal) and not passes
        status = "pass" if passes else "unsupported" if is_open else "fail"
        summary, figures = self._summary(frames), self._figures(frames)
        if is_open or (passes and is_lax):  # Among so many errors, a fault can hide.
            figures |= (safe := self._at_safe_snr())
            if safe:
                status = "fail" if safe["safe_errors"] > SPARE_ERRORS else status
                summary += (
                    f". At {safe['safe_snr_db']:g} dB, where any code works, it had "
                    f"{'too many: ' * (status == 'fail')}{safe['safe_errors']:,} errors"
                )
        if is_bad_code:
            summary += f". {self._likely_cause(status == 'pass')}"
        if status == "unsupported":
            summary += (
                f". Only our decoder can tell whether the code is at fault, but {self.twin_refusal}"
            )
        return Measurement(status, summary, figures | {"code_at_fault": is_bad_code})

    def _allowed(self, factor: float) -> int:
        return int(max(factor * self.bound, self.target) * self.symbols) + SPARE_ERRORS

    def _frame(self, number: int) -> _FrameCounts:
        errors = self.its.count(scaled(self.experiment, self.snr), number)
        frame = _FrameCounts(errors, _mean(self.its.iterations), self._allowed(BOUND_FACTOR))
        for nudge in NUDGES_DB:
            if (twin := self._ask_twin(frame, number, nudge)) is None:
                break
            if frame.twin_errors is None or twin > frame.twin_errors:
                frame.twin_errors, frame.twin_iterations = twin, _mean(self.ours.iterations)
        if self.allowance:
            frame.handicapped_errors = self._ask_twin(frame, number, self.allowance)
        return frame

    def _ask_twin(self, frame: _FrameCounts, number: int, less_db: float) -> int | None:
        """Our decoder's errors at an SNR lower by `less_db`, which raise what the frame is allowed.

        It is None if the frame is good already, or if our decoder cannot run it.
        """
        if frame.is_good or self.twin_refusal:
            return None
        try:
            errors = self.ours.count(scaled(self.experiment, self.snr - less_db), number)
        except BmstError as error:
            if error.code not in ("unsupported", "too_large"):
                raise
            self.twin_refusal = error.message
            return None
        frame.allowed = max(frame.allowed, int(TWIN_FACTOR * errors) + SPARE_ERRORS)
        return errors

    def _at_safe_snr(self) -> Json:
        try:
            snr = self.point.safe_snr(self.symbols)
        except BmstError:  # Where symbols share a point, the basic code may err at any SNR.
            return {}
        errors = self.its.count(scaled(self.experiment, snr), MOST_FRAMES)
        return {"safe_snr_db": snr, "safe_errors": errors}

    def _summary(self, frames: list[_FrameCounts]) -> str:
        limit, basis = self.point.limit_db, f"the genie-aided bound of {self.bound:.1e}"
        if self.target > BOUND_FACTOR * self.bound:
            basis = f"the target of {self.target:.1e}"
        summary = f"at {self.snr:g} dB"
        if limit is not None:
            side = "below" if self.snr < limit else "above"
            summary += f", {abs(self.snr - limit):.1f} dB {side} the limit"
        summary += (
            f", {'frames' if frames[1:] else 'a frame'} of {self.symbols:,} symbols had "
            f"{_listed(frame.errors for frame in frames)} errors; "
            f"{basis} allows {self._allowed(BOUND_FACTOR):,}"
        )
        if any(frame.twin_errors is not None for frame in frames):
            summary += (
                f". On the same noise our decoder had {_listed(x.twin_errors for x in frames)}"
            )
            if any(frame.handicapped_errors is not None for frame in frames):
                counts = _listed(frame.handicapped_errors for frame in frames)
                summary += f", and {counts} with the allowance of {self.allowance:g} dB against it"
            summary += f", which allows {_listed(frame.allowed for frame in frames)}"
        return summary

    def _likely_cause(self, passes: bool) -> str:
        limit, whose = self.point.limit_db, ", and not your decoder" * passes
        if limit is not None and self.snr <= limit:
            return (
                f"No code works at or below the limit, so the SNR is at fault{whose}: raise --snr"
            )
        blame = "Our decoder is far above the bound too, so the code or its schedule is at fault"
        if cycles := short_cycle_warning(self.point.setup.file.code):
            return f"{blame}{whose}: {cycles}"
        return f"{blame}{whose}. Try a larger B, a longer delay, more iterations or a higher --snr"

    def _figures(self, frames: list[_FrameCounts]) -> Json:
        figures: Json = {"snr_db": self.snr, "limit_db": self.point.limit_db}
        figures |= {"genie_bound": self.bound, "symbols": self.symbols}
        figures |= {"allowed": self._allowed(BOUND_FACTOR), "allowance_db": self.allowance}
        for name in (
            "errors",
            "twin_errors",
            "handicapped_errors",
            "iterations",
            "twin_iterations",
        ):
            figures[name] = [getattr(frame, name) for frame in frames]
        figures["good"] = [frame.is_good for frame in frames]
        return figures | {"safe_snr_db": None, "safe_errors": None}


def _mean(iterations: list[int]) -> float:
    return round(fmean(iterations), 2)


def _listed(counts: Iterable[int | None]) -> str:
    """One count for each frame, as text.

    >>> _listed([1200, None, 3])
    '1,200 / - / 3'
    """
    return " / ".join("-" if count is None else f"{count:,}" for count in counts)
