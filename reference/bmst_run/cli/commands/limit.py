"""`bmst limit`: Shannon limits, and the mutual information."""

from typing import TYPE_CHECKING, Annotated

import typer

from bmst_run.cli.analysis_options import AsJsonOption, ChannelOption, ProveOption
from bmst_run.cli.output import print_json, progress
from bmst_run.cli.signal_set_argument import takes_signal_set
from bmst_run.core.errors import require
from bmst_run.files.json_text import Json

if TYPE_CHECKING:
    from bmst_run.spec.signal_set import SignalSet


@takes_signal_set
def limit(
    signals: "SignalSet",
    rate: Annotated[
        str | None, typer.Option(metavar="P/Q", help="Find the Shannon limit of this rate.")
    ] = None,
    snr: Annotated[
        str | None,
        typer.Option(metavar="A[:B:STEP]", help="Find the mutual information at these SNRs in dB."),
    ] = None,
    channel: ChannelOption = "awgn",
    digits: Annotated[
        int | None,
        typer.Option(help="Significant digits. Default: 10, or fewer where that is slow."),
    ] = None,
    prove: ProveOption = False,
    as_json: AsJsonOption = False,
) -> None:
    """Find the Shannon limit of a rate, or the mutual information at an SNR."""
    from bmst_run.analysis.capacity import affordable_digits, capacity, shannon_limit
    from bmst_run.cli import analysis_output as output
    from bmst_run.simulation.snrs import exact_snrs
    from bmst_run.spec.rate import Rate

    require((rate is None) != (snr is None), "invalid_value", "give either --rate or --snr")
    if digits is None and not prove:
        with progress("distances", None):
            digits = affordable_digits(signals, channel)
    request: Json = {"signal_set": signals.name, "channel": channel}
    if snr is None:
        code_rate = Rate.of(rate)
        with progress("Shannon limit", None):
            found = shannon_limit(signals, code_rate, channel, digits=digits, prove=prove)
        scales = output.limit_scales(found, signals, code_rate)
        report = request | {"P": code_rate.P, "Q": code_rate.Q} | output.size_json(signals)
        report |= output.quantity_json("limit_db", found) | scales
        header, left = ["set", "channel", "rate", "limit, dB"], range(5)
        rows = [[signals.name, channel, code_rate, found, *scales.values()]]
    else:
        snrs, points, rows = exact_snrs(snr), [], []
        with progress("mutual information", len(snrs)) as advance:
            for snr_db in snrs:
                bits = capacity(signals, snr_db, channel, digits=digits, prove=prove)
                scales = output.other_scales(float(snr_db), signals, float(bits), bits.digits - 1)
                points.append(output.snr_json(snr_db) | output.quantity_json("bits", bits) | scales)
                rows.append([output.snr_text(snr_db), bits, *scales.values()])
                advance()
        report = request | output.size_json(signals) | {"points": points}
        header, left = ["SNR, dB", "bits"], range(1, 3)
    if as_json:
        print_json(report)
    else:
        output.print_results(signals, [*header, "+/-", "Es/N0", "Eb/N0"], rows, left)


def register(app: typer.Typer) -> None:
    note = "SNRs are in dB, by equation (3). Eb/N0 ignores termination.\n\n"
    app.command(epilog=note + "Example: bmst limit 4-pam --rate 3/7 --channel rayleigh")(limit)
