"""`bmst losses`: lost frames and the long-run SER, predicted where they are too rare to count."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bmst_run.cli import simulation_options as shared
from bmst_run.cli.decoder_options import (
    CodeArgument,
    DelayOption,
    IterationsOption,
    ThresholdOption,
    schedule_of,
)
from bmst_run.cli.grouped_help import GroupedCommand, manual, option_group
from bmst_run.cli.output import print_json, print_rows, say, warn
from bmst_run.core.errors import BmstError, require
from bmst_run.files.outputs import check_output

if TYPE_CHECKING:
    from bmst_run.simulation.losses.forecast import PredictedPoint
    from bmst_run.simulation.losses.line import LossCount
    from bmst_run.simulation.losses.prediction import LossPrediction

EPILOG = (
    manual("The manual has the method, its tests and the exit status", "losses")
    + "Example: bmst losses code.json --snr 2.8,3.1 --plot losses.png"
)
_EARLY_ENDINGS = {"time": "The time ran out (--max-seconds).", "interrupted": "Interrupted."}

_asked = option_group("What to predict")
_counting = option_group("Counting")


def losses(
    code: CodeArgument,
    command: shared.DecoderArgument = None,
    snr: Annotated[str | None, _asked("DB", "Values or FIRST:LAST:STEP, with commas.")] = None,
    target: Annotated[
        str | None, _asked("SER", "Find the least SNR that meets it. Default: the code's.")
    ] = None,
    blocks: Annotated[
        int | None, _asked("L", "Message blocks in a frame. Default: the code's, or 1000.")
    ] = None,
    count: Annotated[
        int, _counting("N", "Count so many. More give narrower intervals.", "--losses")
    ] = 100,
    max_seconds: Annotated[float, _counting("S", "Then predict from the counts so far.")] = 900,
    seed: Annotated[int, _counting("N", "Decides messages, dither and noise.")] = 0,
    delay: DelayOption = None,
    max_iterations: IterationsOption = None,
    stop_threshold: ThresholdOption = None,
    format: shared.FormatOption = None,
    engine: shared.EngineOption = "auto",
    timeout: shared.AnswerTimeoutOption = 600.0,
    workers: shared.WorkersOption = None,
    scheduler: shared.SchedulerOption = None,
    checkpoint: shared.CheckpointOption = None,
    output: Annotated[
        Path | None, shared.running("FILE", "Write the JSON.", "--output", "-o")
    ] = None,
    plot: Annotated[
        Path | None, shared.running("FILE", "Draw the line: .png, .svg or .pdf.")
    ] = None,
    as_json: shared.ResultsAsJsonOption = False,
) -> None:
    """Predict lost frames and the long-run SER, where they are too rare to count."""
    from bmst_run.simulation.losses.prediction import predict_losses

    schedule = schedule_of(delay, max_iterations, stop_threshold)
    _check_files(code, checkpoint, output, plot)
    frames = shared.CheckpointPath(checkpoint, output)
    with frames.progress("Counting losses") as advance:
        found = predict_losses(
            code,
            snr,
            target=target,
            blocks=blocks,
            losses=count,
            seconds=max_seconds,
            schedule=schedule,
            seed=seed,
            format=format,
            engine=engine,
            command=command or (),
            timeout=timeout,
            scheduler=scheduler,
            workers=shared.worker_count(workers, scheduler),
            checkpoint=frames.path,
            on_progress=lambda share: advance("Counting losses", share),
        )
    try:
        _save(found, output, plot)
    except BmstError:
        frames.advise("The results are not all saved.")
        raise
    finally:
        print_json(found.to_json()) if as_json else _show(found)
    if found.ending != "finished":
        frames.advise(_EARLY_ENDINGS[found.ending])
    elif not found.problem:
        frames.discard(holds_more=found.unused_frames > 0)
    raise typer.Exit(130 if found.ending == "interrupted" else 1 if found.problem else 0)


def _check_files(
    code: Path, checkpoint: Path | None, output: Path | None, plot: Path | None
) -> None:
    """Refuse, before the simulation, an output file that could not be written after it."""
    from bmst_run.simulation.output import figures

    if output:
        check_output(output, [code, checkpoint])
        is_table = output.suffix.lower() in (".csv", *shared.FOREIGN_SUFFIXES)
        require(not is_table, "invalid_value", f"{output} would hold JSON: end its name in .json")
    if plot:
        check_output(plot, [code, checkpoint, output])
        figures.image_format(plot)
        figures.new_figure(1, 1, "")  # It needs matplotlib.


def _save(found: "LossPrediction", output: Path | None, plot: Path | None) -> None:
    from bmst_run.files.text import write_atomically
    from bmst_run.simulation.output.figures import save_figure
    from bmst_run.simulation.output.plots import loss_figure

    def may_write(path: Path) -> bool:
        if is_kept := bool(found.problem) and path.is_file():
            warn(f"{path} is left as it was, since nothing is predicted.")
        return not is_kept

    if output and may_write(output):
        write_atomically(output, json.dumps(found.to_json(), indent=1) + "\n")
    if plot and found.counts and may_write(plot):
        save_figure(loss_figure(found), plot)


def _show(found: "LossPrediction") -> None:
    say(", decoded by ".join(filter(None, (found.label, found.implementation))))
    if counts := [count for count in found.counts if count.blocks_at_risk]:
        say("\nCounted:")
        print_rows([_counted_row(count) for count in counts])
    if not (line := found.line):
        say(f"\nNothing is predicted: {found.problem}.")
        return
    start = f"Q^-1 of the loss rate is {line.z:.2f} at {line.snr_db:.2f} dB"
    say(f"Their line: {start}, and rises by {line.slope:.3g} a dB.")
    say(f"\nPredicted, not measured, for frames of L = {found.blocks:,}:")
    if found.points:
        print_rows([_predicted_row(point) for point in found.points])
    if found.target:
        say(_least_snr(found))
    for point in found.points:
        if point.copies:
            say(f"At {point.snr_db:g} dB, B = {point.copies:,} (--copies) is predicted to meet it.")


def _counted_row(count: "LossCount") -> dict[str, object]:
    return {
        "SNR": f"{count.snr_db:g}",
        "frames": count.frames,
        "losses": count.losses,
        "blocks at risk": count.blocks_at_risk,
        "losses a block": f"{count.losses / count.blocks_at_risk:.1e}",
    }


def _predicted_row(point: "PredictedPoint") -> dict[str, str]:
    return {
        "SNR": f"{point.snr_db:g}",
        "losses a block": f"{point.loss_rate:.1e}",
        "95% interval": f"{point.loss_rate_low:.1e}..{point.loss_rate_high:.1e}",
        "floor": f"{point.floor_ser:.1e}",
        "SER": f"{point.ser:.1e}",
        "its 95% interval": f"{point.ser_low:.1e}..{point.ser_high:.1e}",
    }


def _least_snr(found: "LossPrediction") -> str:
    least, low, high = found.least_snr_db, found.least_snr_db_low, found.least_snr_db_high
    target = f"The target SER of {found.target:g} is predicted"
    if least is None:
        return f"{target} to be missed at every SNR, if the floor stays as it was measured."
    ends = f"{low:.2f} or more" if high is None else f"{low:.2f} to {high:.2f}"
    doubt = "\nThat assumes that the floor goes on falling: it was not measured to meet the target."
    gap = "" if found.limit_db is None else f", {least - found.limit_db:.2f} dB above the limit"
    return f"{target} to be met from {least:.2f} dB ({ends}){gap}.{doubt * (high is None)}"


def register(app: typer.Typer) -> None:
    app.command(cls=GroupedCommand, epilog=EPILOG)(losses)
