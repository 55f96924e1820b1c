"""`bmst design --gap`: its options, its progress, its files, and what it says of the outcome."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bmst_run.cli.output import long_progress, warn
from bmst_run.cli.simulation_options import (
    discard,
    how_to_resume,
    implied_checkpoint,
    is_device,
    worker_count,
)
from bmst_run.core.errors import BmstError

if TYPE_CHECKING:
    from bmst_run.analysis.construction.design import Design
    from bmst_run.simulation.gap.search import GapDesign
    from bmst_run.simulation.gap.trials import Trial

Lines = list[tuple[str, str]]

_VERDICTS = {
    "passed": "passed",
    "lost": "lost a frame",
    "errors": "has too many errors",
    "unfinished": "unfinished",
}
_ENDINGS = {"time": "time ran out (--max-seconds)", "interrupted": "it was interrupted"}


def options_of(gap: str | None, given: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `design_for_gap`, from the options that mean nothing without a gap."""
    options = {name: value for name, value in given.items() if value is not None}
    if gap is None and options:
        raise BmstError("invalid_value", f"--{next(iter(options)).replace('_', '-')} needs --gap")
    return {name.replace("max_seconds", "seconds"): value for name, value in options.items()}


def search(
    start: "Design",
    gap: str,
    copies: int | None,
    delay: int | None,
    options: dict[str, Any],
    output: Path | None = None,
    record: Callable[["Design"], dict[str, Any]] = lambda _: {},
) -> "GapDesign":
    """Search, with a line on standard error for each trial, and a bar on a terminal.

    Each code that passes is written to `output` at once, with the `record` of its design.
    """
    from bmst_run.simulation.gap.search import design_for_gap

    implied = implied_checkpoint(output, options.get("checkpoint"))
    checkpoint, saver = implied or options.get("checkpoint"), _Saver(output, record)
    given = options | {"workers": worker_count(options.get("workers"), options.get("scheduler"))}
    given = given | {"copies": copies, "delay": delay, "checkpoint": checkpoint}
    warn("Searching. Short screens choose B and d, and proofs on new frames test them.")
    has_begun = False
    with long_progress("Preparing the decoder") as advance:

        def show(trial: "Trial", share: float) -> None:
            nonlocal has_begun
            has_begun = True
            advance(_name(trial), share)
            if trial.verdict != "running":
                warn(_summary(trial) + saver.remark(trial))

        try:
            found = design_for_gap(start, gap, on_progress=show, on_proof=saver.save, **given)
        except BmstError:
            if has_begun:
                warn(f"Stopped by the error below. {how_to_resume(checkpoint)}")
            raise
    if found.ending != "finished" or (found.proof and implied and found.proof != saver.saved):
        warn(how_to_resume(checkpoint))
    elif implied:
        discard(implied, holds_more=found.unused_frames > 0)
    return found


class _Saver:
    """Writes the best code so far. `saved` is the proof of the one that is on disk."""

    def __init__(self, output: Path | None, record: Callable[["Design"], dict[str, Any]]) -> None:
        self._output = None if not output or is_device(output) else output
        self._record = record
        self.saved: Trial | None = None

    def save(self, found: "GapDesign") -> None:
        """Write the code that has just passed.

        An error is ignored, so that a full disk does not end the search. The command reports it
        when it writes the file for the last time.
        """
        if self._output and found.design:
            record = self._record(found.design) | {"measured": found.evidence}
            with suppress(BmstError):
                replace(found.code_file(), design=record).write(self._output)
                self.saved = found.proof

    def remark(self, trial: "Trial") -> str:
        """The end of a trial's line, which says whether its code was written."""
        if not (self._output and trial.risk and trial.verdict == "passed"):
            return ""
        return f"; {'written' if trial == self.saved else 'could not be written'} to {self._output}"


def lines(found: "GapDesign", of_design: Lines) -> Lines:
    """The lines of the design, and the evidence. Without a code, those that name B are left out."""
    from bmst_run.simulation.gap.search import RISK

    where = f"{found.snr_db:g} dB, {found.gap_db:g} dB above the limit"
    said = [("working SNR", f"{where}, in frames of {found.blocks:,} blocks")]
    confidence = f"with {1 - RISK:.0%} confidence"
    if proof := found.proof:
        said += [("evidence", _summary(proof)), ("met", f"{_bounds(proof)}, {confidence}")]
        said += [("lost means", f"error propagation, or {proof.ceiling:,} errors in one frame")]
        if found.ending != "finished":
            said += [("not settled", f"a shorter delay may do, but {_ENDINGS[found.ending]}")]
        return of_design + said
    if found.ending == "finished":
        last = found.trials[-1]
        said += [("not met", f"no code passed; the largest had B = {last.B} and d = {last.delay}")]
        said += [("last trial", _summary(last))]
        said += [("what may help", "a greater gap, B, delay or memory")]
    else:
        said += [("not settled", f"{_ENDINGS[found.ending]} before any code was proven")]
        if best := _most_promising(found.trials):
            said += [("best so far", _summary(best))]
            said += [("which shows", f"{_bounds(best)}, {confidence}")] if best.lost_high else []
    return [line for line in of_design if line[0] not in ("basic code", "interleavers")] + said


def _most_promising(trials: "tuple[Trial, ...]") -> "Trial | None":
    """The trial with the most symbols, among those of a B that has not failed."""
    failed = {trial.B for trial in trials if trial.verdict in ("lost", "errors")}
    clean = [trial for trial in trials if trial.B not in failed and trial.symbols]
    return max(clean, key=lambda trial: (bool(trial.lost_high), trial.symbols), default=None)


def _name(trial: "Trial") -> str:
    return f"B = {trial.B}, d = {trial.delay}: {'proof' if trial.risk else 'screen'}"


def _summary(trial: "Trial") -> str:
    most = "at most " if trial.risk else ""
    return (
        f"{_name(trial)} {_VERDICTS[trial.verdict]}; {trial.frames} of {most}"
        f"{trial.planned_frames} frames, {trial.errors:,} errors in {trial.symbols:,} symbols, "
        f"seed {trial.seed}"
    )


def _bounds(trial: "Trial") -> str:
    """A trial's upper bounds on lost frames and on the SER, in words. Both are rounded up."""
    assert trial.lost_high is not None
    assert trial.ser_high is not None
    lost = float(Context(3, ROUND_CEILING).create_decimal(100 * trial.lost_high))
    ser = float(Context(2, ROUND_CEILING).create_decimal(trial.ser_high))
    return f"at most {lost:g}% of frames are lost, and the rest have an SER below {ser:.1e}"
