"""The code file and the decoder's schedule, as every command that runs a decoder takes them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bmst_run.cli.grouped_help import option_group
from bmst_run.core import inputs

if TYPE_CHECKING:
    from bmst_run.spec.schedule import Schedule

decoder_option = option_group("Decoder")

CodeArgument = Annotated[Path, typer.Argument(metavar="CODE", help="A code file from bmst design.")]
DelayOption = Annotated[
    int | None, decoder_option("D", "The decoding delay. Default: the code file's, or 3m.")
]
IterationsOption = Annotated[
    int | None,
    decoder_option("N", "For each window. Default: 18.", "--max-iterations", "--iterations"),
]
ThresholdOption = Annotated[
    str | None,
    decoder_option(
        "X|never",
        "The change in entropy, or in H, that ends a window early. Default: 1e-5, or 0 in fixed "
        "point.",
    ),
]


def schedule_of(
    delay: int | None, max_iterations: int | None, stop_threshold: str | None
) -> "Schedule":
    """The schedule that the three options describe. One that is not given keeps its default."""
    from bmst_run.spec.schedule import Schedule

    given: dict[str, Any] = {} if max_iterations is None else {"max_iterations": max_iterations}
    if stop_threshold is not None:
        is_never = stop_threshold.lower() in ("never", "none", "null")
        given["stop_threshold"] = (
            None if is_never else inputs.non_negative(stop_threshold, "--stop-threshold")
        )
    return Schedule(delay, **given)
