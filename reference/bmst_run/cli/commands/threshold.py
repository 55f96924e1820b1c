"""`bmst threshold`: EXIT analysis of the window decoder."""

from dataclasses import asdict
from typing import Annotated

import typer

from bmst_run.cli.analysis_options import AsJsonOption
from bmst_run.cli.decoder_options import CodeArgument
from bmst_run.cli.grouped_help import manual
from bmst_run.cli.output import long_progress, print_json, print_table, say
from bmst_run.core.errors import require


def threshold(
    code: CodeArgument,
    delay: Annotated[
        str | None,
        typer.Option(
            metavar="D[,D...]",
            help="The decoding delays. Default: several from m to 4m or 20, and the code file's.",
        ),
    ] = None,
    max_iterations: Annotated[int, typer.Option(help="The most iterations of a window.")] = 18,
    as_json: AsJsonOption = False,
) -> None:
    """Estimate the SNR above which the window decoder converges, for unlimited B."""
    from bmst_run.analysis.convergence.threshold import model_for, thresholds, usual_delays
    from bmst_run.cli.signal_set_argument import integers
    from bmst_run.files.stored.code_file import CodeFile

    system = CodeFile.read(code)
    message = "the analysis has no model of the demapper of BMST-BICM"
    require(not system.bit_mapper, "unsupported", message)
    m, model = system.code.memory, model_for(system.code.basic.q).name
    own = [] if system.delay is None else [system.delay]
    delays = {*usual_delays(m), *own} if delay is None else set(integers(delay, "--delay"))
    given, order = (system.code, system.signal_set, system.channel), sorted(delays)
    with long_progress("Finding the Shannon limit") as advance:

        def show(d: int, share: float) -> None:
            advance(f"The threshold at d = {d} ({order.index(d) + 1} of {len(order)})", share)

        found = [*thresholds(*given, delays=order, max_iterations=max_iterations, on_progress=show)]
    if as_json:
        request = {"memory": m, "model": model.lower(), "max_iterations": max_iterations}
        print_json(request | {"thresholds": [asdict(each) for each in found]})
        return
    say(f"m = {m}, unlimited B, {model} approximation")
    rows = [[each.delay, _cell(each.snr_db), _cell(each.gap_db)] for each in found]
    print_table(["delay", "threshold, dB", "above the limit, dB"], rows, left=())


def _cell(decibels: float | None) -> str:
    return "none" if decibels is None else f"{decibels:.2f}"


def register(app: typer.Typer) -> None:
    pages = manual("The method, its accuracy and its running time are in the manual", "thresholds")
    app.command(epilog=pages + "Example: bmst threshold code.json --delay 6,12,20")(threshold)
