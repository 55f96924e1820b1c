"""The options that the analysis commands share."""

from typing import TYPE_CHECKING, Annotated, Literal

from bmst_run.cli.grouped_help import option_group

if TYPE_CHECKING:
    from bmst_run.spec.signal_set import SignalSet


code_option = option_group("The code")
output_option = option_group("Output")

RateOption = Annotated[str, code_option("P/Q", "The code rate, as 3/7 or 0.5.")]
ChannelOption = Annotated[
    Literal["awgn", "rayleigh"], code_option(None, "The channel.", case_sensitive=False)
]
AsJsonOption = Annotated[bool, output_option(None, "Print JSON.", "--json")]
ProveOption = Annotated[bool, output_option(None, "Prove every error bound. Slower.", "--prove")]


def in_natural_order(signals: "SignalSet", unlabeled: "SignalSet") -> "SignalSet":
    """The symbols' points in the order that `--labeling` counts them in."""
    places = labeling_of(signals, unlabeled)
    return signals.labeled(sorted(range(signals.q), key=places.__getitem__))


def labeling_of(signals: "SignalSet", unlabeled: "SignalSet") -> list[int]:
    """The value of `--labeling` that turns `unlabeled` into `signals`."""
    return [unlabeled.points.index(point) for point in signals.points]
