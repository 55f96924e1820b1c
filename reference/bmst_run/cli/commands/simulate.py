"""`bmst simulate`: error rates by Monte Carlo."""

from itertools import count, groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bmst_run.cli import simulation_options as shared
from bmst_run.cli.decoder_options import (
    CodeArgument,
    DelayOption,
    IterationsOption,
    ThresholdOption,
    decoder_option,
    schedule_of,
)
from bmst_run.cli.grouped_help import GroupedCommand, manual, option_group
from bmst_run.cli.output import print_json, print_rows, progress, say, warn
from bmst_run.core.errors import BmstError
from bmst_run.files.outputs import check_output

if TYPE_CHECKING:
    from bmst_run.simulation.results import Point, Results

EPILOG = (
    manual("The manual has the rules, the results and the exit status", "simulation")
    + "Example: bmst simulate code.json --snr -1:2:0.5 --max-frames 100 -o curve.csv"
)


_frames = option_group("Frames")
_stop = option_group("Stop each SNR at the first of these (default: 10 frames)")


def simulate(
    code: CodeArgument,
    snr: Annotated[
        str | None, _frames("DB", "Values or FIRST:LAST:STEP, with commas. Default: the file's.")
    ] = None,
    command: shared.DecoderArgument = None,
    blocks: Annotated[int, _frames("L", "Message blocks in a frame.")] = 100,
    max_frames: Annotated[int | None, _stop("N", "Frames.")] = None,
    max_errors: Annotated[
        int | None, _stop("N", "Symbol errors. A small N biases the SER.")
    ] = None,
    max_seconds: Annotated[float | None, _stop("S", "Seconds.")] = None,
    delay: DelayOption = None,
    max_iterations: IterationsOption = None,
    stop_threshold: ThresholdOption = None,
    seed: Annotated[int, _frames("N", "Decides messages, dither and noise.")] = 0,
    format: shared.FormatOption = None,
    two_phase: Annotated[
        bool, decoder_option(None, "Decode again with the other blocks cancelled.", "--two-phase")
    ] = False,
    engine: shared.EngineOption = "auto",
    workers: shared.WorkersOption = None,
    scheduler: shared.SchedulerOption = None,
    timeout: shared.AnswerTimeoutOption = 600.0,
    checkpoint: shared.CheckpointOption = None,
    output: Annotated[
        Path | None,
        shared.running("FILE", "Write the results: .csv, or else JSON.", "--output", "-o"),
    ] = None,
    as_json: shared.ResultsAsJsonOption = False,
) -> None:
    """Measure error rates by Monte Carlo."""
    from bmst_run.simulation import monte_carlo
    from bmst_run.simulation.output.result_files import write_results
    from bmst_run.simulation.running.checkpoint import recorded_frames
    from bmst_run.simulation.stop import Stop

    schedule = schedule_of(delay, max_iterations, stop_threshold)
    if output:
        check_output(output, [code, checkpoint])
        if output.suffix.lower() in shared.FOREIGN_SUFFIXES:
            warn(f"warning: {output} will hold JSON. For a table, end its name in .csv.")
    frames = shared.CheckpointPath(checkpoint, output)
    earlier = recorded_frames(frames.path if frames.is_implied else None)
    try:
        with progress("Simulating", 1.0) as advance:
            results = monte_carlo.simulate(
                code,
                snr,
                blocks=blocks,
                stop=Stop(max_errors, max_frames, max_seconds),
                schedule=schedule,
                seed=seed,
                format=format,
                two_phase=two_phase,
                engine=engine,
                command=command or (),
                timeout=timeout,
                scheduler=scheduler,
                workers=shared.worker_count(workers, scheduler),
                checkpoint=frames.path,
                on_progress=lambda share: advance(0, completed=share),
            )
    except monte_carlo.Interrupted as interruption:
        _show(interruption.results, as_json)
        frames.advise("Interrupted.")
        raise typer.Exit(130) from None
    except monte_carlo.SimulationError as error:
        if error.results.points:
            _show(error.results, as_json)
            frames.advise(shared.STOPPED)
        raise
    try:
        if output:
            _keep_earlier(output, results)
            write_results(results, output)
    except BmstError:
        frames.advise("The results are not saved.")
        raise
    else:
        counted = {point.snr_db: point.frames for point in results.points}
        frames.discard(any(frame >= counted.get(snr_db, 0) for snr_db, frame in earlier))
    finally:
        _show(results, as_json)


def _keep_earlier(output: Path, results: "Results") -> None:
    """Copy aside earlier results in this file that have frames which the new ones lack."""
    from bmst_run.files.text import write_atomically
    from bmst_run.simulation.output.result_files import read_results

    try:
        earlier = read_results(output).points if output.is_file() else ()
    except BmstError:
        return
    symbols = {point.snr_db: point.symbols for point in results.points}
    if any(point.symbols > symbols.get(point.snr_db, 0) for point in earlier):
        names = (output.with_name(f"{output.name}.{number}.bak") for number in count(1))
        copy = next(name for name in names if not name.exists())
        write_atomically(copy, output.read_bytes())
        warn(f"{output} held frames that are not in these results, and is kept as {copy}.")


def _show(results: "Results", as_json: bool) -> None:
    from bmst_run.simulation.output.result_files import results_to_json

    if as_json:
        print_json(results_to_json(results))
        return
    say(f"{results.label}, L = {results.blocks}, decoded by {results.implementation}")
    say(f"Rate {results.rate:.4f}, and {results.terminated_rate:.4f} with termination")
    if results.points:
        print_rows([_row(point) for point in results.points], left=["stopped"])
    if results.points and results.memory:
        say("\nFrames lost to error propagation, and the floor without them:")
        print_rows([_loss_row(point) for point in results.points])
    for caveat, points in groupby(results.points, lambda point: point.caveat):
        if caveat:
            say(f"At {', '.join(f'{point.snr_db:g}' for point in points)} dB the SER is {caveat}.")


def _loss_row(point: "Point") -> dict[str, str]:
    def cell(template: str, *values: float | None) -> str:
        return "unknown" if None in values else template.format(*values)

    return {
        "SNR": f"{point.snr_db:g}",
        "lost frames": cell("{} of {}", point.lost_frames, point.frames),
        "losses a block": cell("{:.2e}", point.loss_rate),
        "95% interval": cell("{:.1e}..{:.1e}", point.loss_rate_low, point.loss_rate_high),
        "floor errors": cell("{}", point.floor_errors),
        "floor SER": cell("{:.2e}", point.floor_ser),
        "its 95% interval": cell("{:.1e}..{:.1e}", point.floor_ser_low, point.floor_ser_high),
    }


def _row(point: "Point") -> dict[str, str]:
    return {
        "SNR": f"{point.snr_db:g}",
        "Es/N0": f"{point.es_n0_db:.2f}",
        "Eb/N0": f"{point.eb_n0_db:.2f}",
        "frames": f"{point.frames}",
        "symbols": f"{point.symbols}",
        "errors": f"{point.errors}",
        "SER": f"{point.ser:.2e}",
        "95% interval": f"{point.ser_low:.1e}..{point.ser_high:.1e}",
        "worst": f"{point.ser_worst:.1e}",
        **({} if point.ber is None else {"BER": f"{point.ber:.2e}"}),
        "genie": "-" if point.genie_bound is None else f"{point.genie_bound:.2e}",
        "iterations": f"{point.mean_iterations:.2f}",
        "symbols/s": f"{point.symbols_per_second:.0f}",
        "stopped": point.stopped,
    }


def register(app: typer.Typer) -> None:
    app.command(cls=GroupedCommand, epilog=EPILOG)(simulate)
