"""`bmst bound`: union bounds and genie-aided bounds."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from bmst_run.cli.analysis_options import AsJsonOption, ChannelOption, ProveOption
from bmst_run.cli.basic_code import BasicOption, ParityCheckOption, code_or_rate
from bmst_run.cli.output import print_json, progress
from bmst_run.cli.signal_set_argument import takes_signal_set
from bmst_run.core.errors import BmstError

if TYPE_CHECKING:
    from bmst_run.spec.rate import Rate
    from bmst_run.spec.signal_set import SignalSet


@takes_signal_set
def bound(
    signals: "SignalSet",
    snr: Annotated[str, typer.Option(metavar="A[:B:STEP]", help="The SNRs in dB.")],
    rate: Annotated[
        str | None, typer.Option(metavar="P/Q", help="The rate of the basic code. Default: 1.")
    ] = None,
    repetitions: Annotated[
        int | None, typer.Option("--repetitions", "-N", help="The same as --rate 1/N.")
    ] = None,
    basic: BasicOption = None,
    parity_check: ParityCheckOption = None,
    memory: Annotated[int, typer.Option(help="Bound BMST with this memory, by the genie.")] = 0,
    channel: ChannelOption = "awgn",
    route: Annotated[
        Literal["integral", "expanded"],
        typer.Option(
            help="Craig's integral serves any size. The expanded sum proves an interval: it is "
            "(9) on AWGN, and partial fractions on Rayleigh.",
        ),
    ] = "integral",
    true_rate: Annotated[
        bool, typer.Option("--true-rate", help="Add the true SER, for q = 2 or 3 on AWGN.")
    ] = False,
    digits: Annotated[int, typer.Option(help="Significant digits.")] = 10,
    prove: ProveOption = False,
    as_json: AsJsonOption = False,
) -> None:
    """Bound the symbol error rate: equations (9), (10) and (12)."""
    from bmst_run.analysis.bounds import genie_bound
    from bmst_run.analysis.true_rate import true_error_rate
    from bmst_run.cli import analysis_output as output
    from bmst_run.simulation.snrs import exact_snrs

    code_rate, snrs = _rate(rate, repetitions), exact_snrs(snr)
    if true_rate and channel != "awgn":
        raise BmstError("unsupported", "the true error rate is known on AWGN only")
    if true_rate and basic is not None:
        raise BmstError("unsupported", "the true error rate is known for RUN codes only")
    family = code_or_rate(basic, code_rate, parity_check)
    entries, rows = [], []
    with progress("bounds", len(snrs)) as advance:
        for snr_db in snrs:
            code = (signals, family, memory, snr_db)
            true = [true_error_rate(*code, digits=digits)] if true_rate else []
            ser = genie_bound(*code, channel, digits=digits, route=route, prove=prove)
            entries.append(output.snr_json(snr_db) | output.quantity_json("ser", ser))
            entries[-1] |= output.quantity_json("true_ser", *true) if true else {}
            rows.append([output.snr_text(snr_db), ser, *true])
            advance()
    if as_json:
        request = {"signal_set": signals.name, "channel": channel, "P": code_rate.P}
        request |= output.size_json(signals) | ({} if basic is None else {"basic": basic})
        request |= {"Q": code_rate.Q, "memory": memory, "route": route}
        print_json(request | {"points": entries})
    else:
        header = ["SNR, dB", "genie bound" if memory else "union bound", "+/-"]
        header += ["true SER", "+/-"] * true_rate
        output.print_results(signals, header, rows, left=range(1, len(header)))


def _rate(rate: str | None, repetitions: int | None) -> "Rate":
    from bmst_run.analysis.edef import checked_repetitions
    from bmst_run.spec.rate import Rate

    if repetitions is None:
        return Rate.of(1 if rate is None else rate)
    if rate is not None:
        raise BmstError("invalid_value", "give --rate or --repetitions, not both")
    return Rate(1, checked_repetitions(repetitions))


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: bmst bound 3-pam --rate 3/7 --memory 6 --snr 2:4:0.5")(bound)
