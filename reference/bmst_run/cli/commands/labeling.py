"""`bmst labeling`: the search for the labeling that needs the least memory."""

from typing import TYPE_CHECKING, Annotated

import typer

from bmst_run.cli.analysis_options import (
    AsJsonOption,
    ChannelOption,
    RateOption,
    in_natural_order,
    labeling_of,
)
from bmst_run.cli.output import print_json, progress
from bmst_run.cli.signal_set_argument import takes_signal_set

if TYPE_CHECKING:
    from bmst_run.spec.signal_set import SignalSet


@takes_signal_set
def labeling(
    signals: "SignalSet",
    unlabeled: "SignalSet",
    rate: RateOption,
    target: Annotated[str, typer.Option(metavar="SER", help="The target symbol error rate.")],
    channel: ChannelOption = "awgn",
    seed: Annotated[int, typer.Option(help="The seed of the search, for q above 8.")] = 0,
    as_json: AsJsonOption = False,
) -> None:
    """Find the labeling with the least memory and genie bound."""
    from bmst_run.analysis.construction.labeling import best_labeling
    from bmst_run.cli import analysis_output as output
    from bmst_run.files.stored.code_json import signal_set_to_json
    from bmst_run.spec.rate import Rate

    code_rate = Rate.of(rate)
    with progress("labelings", None):
        natural = in_natural_order(signals, unlabeled)
        best = best_labeling(natural, code_rate, target, channel, seed=seed)
    found = labeling_of(best.signal_set, unlabeled)
    if as_json:
        request = {"channel": channel, "P": code_rate.P, "Q": code_rate.Q, "seed": seed}
        points = {
            "signal_set": signals.name,
            **output.size_json(signals),
            **signal_set_to_json(best.signal_set),
            "labeling": found,
        }
        print_json(points | request | output.choice_json(best.choice) | output.search_json(best))
        return
    output.print_lines(
        [
            ("labeling", ",".join(map(str, found))),
            ("memory", str(best.choice.memory)),
            ("search", output.proof_of(best)),
            *output.choice_lines(best.choice),
            output.set_line(signals, channel),
        ]
    )


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: bmst labeling 8-psk --rate 2/5 --target 1e-4")(labeling)
