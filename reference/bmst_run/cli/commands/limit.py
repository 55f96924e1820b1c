"""`bmst limit`: Shannon limits, and the mutual information."""

from typing import TYPE_CHECKING, Annotated

import typer

from bmst_run.cli.analysis_options import ChannelOption, JsonOption, ProveOption
from bmst_run.cli.output import print_json, print_table, progress
from bmst_run.cli.signal_set_argument import takes_signal_set
from bmst_run.core.errors import BmstError

if TYPE_CHECKING:
    from bmst_run.spec.channel import Channel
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
    as_json: JsonOption = False,
) -> None:
    """Find the Shannon limit of a rate, or the mutual information at an SNR."""
    from bmst_run.analysis.capacity import affordable_digits

    if digits is None and not prove:
        with progress("distances", None):
            digits = affordable_digits(signals, channel)
    if rate is not None and snr is None:
        _print_limit(signals, rate, channel, digits, prove, as_json)
    elif snr is not None and rate is None:
        _print_capacities(signals, snr, channel, digits, prove, as_json)
    else:
        raise BmstError("invalid_value", "give either --rate or --snr")


def _print_limit(
    signals: "SignalSet",
    given: str,
    channel: "Channel",
    digits: int | None,
    prove: bool,
    as_json: bool,
) -> None:
    from bmst_run.analysis.capacity import shannon_limit
    from bmst_run.cli.analysis_output import (
        cells,
        limit_scales,
        quantity_json,
        size_json,
        with_size,
    )
    from bmst_run.spec.rate import Rate

    rate = Rate.of(given)
    with progress("Shannon limit", None):
        found = shannon_limit(signals, rate, channel, digits=digits, prove=prove)
    scales = limit_scales(found, signals, rate)
    if as_json:
        request = {"signal_set": signals.name, "channel": channel, "P": rate.P, "Q": rate.Q}
        print_json(request | size_json(signals) | quantity_json("limit_db", found) | scales)
    else:
        header = ["set", "channel", "rate", "limit, dB", "+/-", "Es/N0", "Eb/N0"]
        row = [signals.name, channel, rate, *cells(found), *scales.values()]
        print_table(*with_size(signals, header, [row]), left=range(5))


def _print_capacities(
    signals: "SignalSet",
    snr: str,
    channel: "Channel",
    digits: int | None,
    prove: bool,
    as_json: bool,
) -> None:
    from bmst_run.analysis.capacity import capacity
    from bmst_run.cli import analysis_output as output
    from bmst_run.simulation.snrs import exact_snrs

    snrs, points = exact_snrs(snr), []
    with progress("mutual information", len(snrs)) as advance:
        for snr_db in snrs:
            bits = capacity(signals, snr_db, channel, digits=digits, prove=prove)
            scales = output.other_scales(float(snr_db), signals, float(bits), bits.digits - 1)
            points.append((snr_db, bits, scales))
            advance()
    if as_json:
        entries = [output.snr_json(x) | output.quantity_json("bits", y) | z for x, y, z in points]
        request = {"signal_set": signals.name, "channel": channel} | output.size_json(signals)
        print_json(request | {"points": entries})
    else:
        header = ["SNR, dB", "bits", "+/-", "Es/N0", "Eb/N0"]
        rows = [[output.snr_text(x), *output.cells(y), *z.values()] for x, y, z in points]
        print_table(*output.with_size(signals, header, rows), left=(1, 2))


EPILOG = (
    "SNRs are in dB, by equation (3). Eb/N0 ignores termination.\n\n"
    "Example: bmst limit 4-pam --rate 3/7 --channel rayleigh"
)


def register(app: typer.Typer) -> None:
    app.command(epilog=EPILOG)(limit)
