"""`bmst design --gap`: its options, its progress, its files, and what it says of the outcome."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bmst_run.cli.output import warn
from bmst_run.cli.simulation_options import CheckpointPath, is_device, worker_count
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
    options: dict[str, Any],
    output: Path | None,
    record: Callable[["Design"], dict[str, Any]],
) -> "GapDesign":
    """Search, with a line on standard error for each trial, and a bar on a terminal.

    Each code that passes is written to `output` at once, with the `record` of its design. If that
    fails the search goes on, and the command reports the error when it writes for the last time.
    """
    from bmst_run.simulation.gap.search import design_for_gap

    frames = CheckpointPath(options.get("checkpoint"), output)
    workers = worker_count(options.get("workers"), options.get("scheduler"))
    options = options | {"workers": workers, "checkpoint": frames.path}
    path = None if not output or is_device(output) else output
    saved: Trial | None = None  # The proof of the code that is on disk.

    def save(found: "GapDesign") -> None:
        nonlocal saved
        if path and found.design:
            design = record(found.design) | {"measured": found.evidence}
            with suppress(BmstError):
                replace(found.code_file(), design=design).write(path)
                saved = found.proof

    def show(trial: "Trial", share: float) -> None:
        advance(_name(trial), share)
        if path and trial.risk and trial.verdict == "passed":
            outcome = "written" if trial == saved else "could not be written"
            warn(f"{_summary(trial)}; {outcome} to {path}")
        elif trial.verdict != "running":
            warn(_summary(trial))

    warn("Searching. Short screens choose B and d, and proofs on new frames test them.")
    with frames.progress("Preparing the decoder") as advance:
        found = design_for_gap(start, gap, on_progress=show, on_proof=save, **options)
    if found.ending != "finished" or (frames.is_implied and found.proof != saved):
        frames.advise()
    else:
        frames.discard(holds_more=found.unused_frames > 0)
    return found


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
