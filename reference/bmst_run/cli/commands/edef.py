"""`bmst edef`: the exact distance enumerators."""

import sys
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from bmst_run.cli.analysis_options import AsJsonOption
from bmst_run.cli.output import print_json, progress, say, warn
from bmst_run.cli.signal_set_argument import as_read, takes_signal_set

if TYPE_CHECKING:
    from bmst_run.spec.signal_set import SignalSet


@takes_signal_set
def edef(
    signals: "SignalSet",
    repetitions: Annotated[
        int, typer.Option("--repetitions", "-N", help="The length N of the R code.")
    ] = 1,
    error: Annotated[
        int | None, typer.Option(help="Print D_e^N of this error e, and not the sum over all e.")
    ] = None,
    form: Annotated[
        Literal["table", "text", "latex"], typer.Option(help="A table of terms, or one formula.")
    ] = "table",
    as_json: AsJsonOption = False,
) -> None:
    """Print the exact EDEF of an R code: equations (7) and (8)."""
    from bmst_run.analysis import edef as enumerators
    from bmst_run.analysis.edef import exact_text
    from bmst_run.analysis.numerics.powers import decimal_value
    from bmst_run.cli.analysis_output import number_json, print_results, size_json
    from bmst_run.spec.constellations import is_name

    with progress("EDEF", None):
        if error is None:
            found = enumerators.edef(signals, repetitions)
        else:
            found = enumerators.error_edef(signals, error, repetitions)
    if form != "table" and not as_json:
        if not is_name(signals.name) and not sys.stderr.isatty():  # The formula stays alone.
            warn(as_read(signals))
        say(found.to_latex() if form == "latex" else found)
        return
    squares = [exact_text(square) for square, _ in found.terms]
    coefficients = [exact_text(coefficient) for _, coefficient in found.terms]
    rounded = [decimal_value(square, 12) for square, _ in found.terms]
    if as_json:
        request = {"signal_set": signals.name, "repetitions": repetitions, "error": error}
        terms = {"squared_distances": squares, "coefficients": coefficients}
        decimals = {"rounded_squared_distances": list(map(number_json, rounded))}
        print_json({**request, **size_json(signals), "kind": "exact", **terms, **decimals})
        return
    columns: dict[str, Any] = {
        "squared distance": squares,
        "rounded": rounded,
        "coefficient (exact)": coefficients,
    }
    if all(square.is_Rational for square, _ in found.terms):
        del columns["rounded"]
    print_results(signals, [*columns], zip(*columns.values(), strict=True), range(len(columns)))


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: bmst edef 8-psk -N 2")(edef)
