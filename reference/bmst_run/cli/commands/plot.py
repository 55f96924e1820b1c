"""`bmst plot`: error rates, required SNRs and constellations as pictures."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from bmst_run.cli.grouped_help import manual
from bmst_run.cli.output import print_table, say
from bmst_run.cli.signal_set_argument import as_read, takes_signal_set
from bmst_run.core.errors import BmstError

if TYPE_CHECKING:
    from bmst_run.files.tables.curves import OtherCurve
    from bmst_run.simulation.results import ErrorMeasure, Results
    from bmst_run.spec.signal_set import SignalSet

ResultsArgument = Annotated[
    list[Path],
    typer.Argument(metavar="RESULTS...", help="JSON or CSV files of bmst simulate, at most 40."),
]
PictureOption = Annotated[
    Path, typer.Option("--output", "-o", help="The picture: .png, .svg or .pdf.")
]
TitleOption = Annotated[str, typer.Option(help="Text above the picture.")]
BerOption = Annotated[bool, typer.Option("--ber", help="The bit error rate, in place of the SER.")]


def curves(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILES...", help="Results of bmst simulate or of other simulators, at most 40."
        ),
    ],
    output: PictureOption,
    ber: BerOption = False,
    axis: Annotated[
        Literal["snr", "ebn0", "esn0"] | None,
        typer.Option(case_sensitive=False, help="Default: the first that every file has."),
    ] = None,
    label: Annotated[
        list[str] | None, typer.Option(help="A curve's name. Give it once for each file.")
    ] = None,
    limits: Annotated[bool, typer.Option(help="Draw the Shannon limits.")] = True,
    target: Annotated[
        str | None, typer.Option(help="Draw a line at this error rate, such as 1e-4.")
    ] = None,
    title: TitleOption = "",
) -> None:
    """Error rates with their intervals, bounds and limits."""
    from bmst_run.files.tables.curves import SCALES, OtherCurve
    from bmst_run.simulation.output import figures, plots

    figures.image_format(output)
    results = list(map(_any_curve, files))
    if label and len(label) != len(files):
        raise BmstError("wrong_length", f"give --label once for each of the {len(files)} files")
    if label:
        results = [replace(r, label=name) for r, name in zip(results, label, strict=True)]
    ours = [r for r in results if not isinstance(r, OtherCurve)]
    others = [r for r in results if isinstance(r, OtherCurve)]
    shared = [x for x in SCALES if all(x in r.snrs for r in others)]
    scale = axis or [*shared, *SCALES][0]
    measure: ErrorMeasure = "ber" if ber or any("ser" not in r.rates for r in others) else "ser"
    figure = plots.error_rate_figure(ours, measure, title, limits, target, others, scale)
    figures.save_figure(figure, output)
    for other in others:
        pairs = list(zip(other.snrs[scale], other.rates[measure], strict=True))
        first = " ".join(f"({x:g}, {rate:.3g})" for x, rate in pairs[:3])
        first += " ..." * (len(pairs) > 3)
        say(f"{other.label}: {measure.upper()} against {SCALES[scale]}, {first}")


def _any_curve(path: Path) -> "Results | OtherCurve":
    """Read the results of `bmst simulate`, which name their format, or a curve of another program.

    A pipe can be read only once, so it is assumed to hold our own results.
    """
    from bmst_run.files.tables.curves import MAX_CURVE_BYTES, read_curve
    from bmst_run.files.text import read_bytes
    from bmst_run.simulation.output.result_files import read_results

    if not path.is_file():
        return read_results(path)
    is_ours = re.search(
        rb"bmst-run\\?/simulation", read_bytes(path, MAX_CURVE_BYTES).replace(b"\0", b"")
    )
    return read_results(path) if is_ours else read_curve(path)


def capacity(
    files: ResultsArgument,
    output: PictureOption,
    target: Annotated[str, typer.Option(help="The error rate to reach, such as 1e-4.")],
    ber: BerOption = False,
    title: TitleOption = "",
) -> None:
    """The SNR that each code needs for a target, against the capacity curve."""
    from bmst_run.simulation.output import figures, plots
    from bmst_run.simulation.output.result_files import read_results

    figures.image_format(output)
    results = list(map(read_results, files))
    measure: ErrorMeasure = "ber" if ber else "ser"
    figures.save_figure(plots.required_snr_figure(results, target, measure, title), output)
    rows = [
        (r.label, f"{r.bits_per_signal:.3f}", f"{r.required_snr(target, measure):.2f}")
        for r in results
    ]
    print_table(["curve", "bits a signal", "required SNR, dB"], rows)


@takes_signal_set
def constellation(signals: "SignalSet", output: PictureOption, title: TitleOption = "") -> None:
    """A signal set, with the symbol of each point."""
    from bmst_run.simulation.output import figures, plots

    figures.save_figure(plots.constellation_figure(signals, title), output)
    say(as_read(signals))


def register(app: typer.Typer) -> None:
    examples: dict[Callable[..., None], str] = {
        curves: "bmst plot curves m2.json m4.csv -o curves.png",
        capacity: "bmst plot capacity rate*.json --target 1e-4 -o gap.svg",
        constellation: "bmst plot constellation 16-qam -o qam.png",
    }
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    for command, example in examples.items():
        pages = manual("The manual has more", "simulation", "tables")
        group.command(epilog=f"{pages}Example: {example}")(command)
    summary = "Draw results and signal sets. This needs the extra `plot`."
    app.add_typer(group, name="plot", help=summary, epilog=f"Example: {examples[curves]}")
