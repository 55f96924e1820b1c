"""The options that name one code, for the commands that take `--code`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bmst_run.cli.decoder_options import schedule_of
from bmst_run.cli.grouped_help import option_group
from bmst_run.cli.implementation import selecting
from bmst_run.cli.output import progress, warn
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError

if TYPE_CHECKING:
    from bmst_run.conformance.case.case import Case
    from bmst_run.conformance.frames.setup import Setup
    from bmst_run.spec.fixed.fixed_point import FixedPoint

_own = option_group("Your own code")
CodeOption = Annotated[
    Path | None, _own("FILE", "Make cases for exactly this code file. The Decoder options need it.")
]
BlocksOption = Annotated[int | None, _own("L", "The blocks in its longest frame.")]
SnrOption = Annotated[
    float | None, _own("DB", "Its working SNR. Default: the file's, or the limit + 1.5 dB.")
]
FixedOption = Annotated[
    str | None,
    selecting("W,F[:TABLE]", "Only this fixed-point format: 6,3, 6,3:4,2,1 or 6,3:none."),
]
SeedOption = Annotated[int, typer.Option(metavar="N", min=0, help="Selects messages and noise.")]

STORED_SIGNALS = 3_000_000
"""The most signals in the frames that read out the interleavers, if no `--case` asks for them."""


def read_setup(
    code: Path | None,
    delay: int | None,
    max_iterations: int | None,
    stop_threshold: str | None,
    blocks: int | None,
    seed: int,
    vectors: Path | None = None,
    format: "FixedPoint | None" = None,
) -> "Setup | None":
    """What the options describe, or None without `--code`."""
    given = {"delay": delay, "max_iterations": max_iterations, "stop_threshold": stop_threshold}
    if code is None:
        need_code(code, blocks=blocks, **given)
        return None
    if vectors:
        raise BmstError("invalid_value", "give --code or --vectors, not both")
    from bmst_run.conformance.frames.setup import Setup
    from bmst_run.files.stored.code_file import CodeFile

    schedule = schedule_of(delay, max_iterations, stop_threshold)
    file = CodeFile.read(code)
    return Setup(file, file.with_delay(schedule), blocks, seed, format)


def read_format(text: str | None) -> "FixedPoint | None":
    """The value of `--fixed`."""
    if text is None:
        return None
    from bmst_run.files.stored.fixed_format import canonical, format_of

    return canonical(format_of(text))


def check_snr(code: Path | None, snr: float | None) -> None:
    """Refuse an `--snr` that is out of range, or has no code."""
    if snr is not None:
        inputs.decibels(snr)
        need_code(code, snr=snr)


def need_code(code: Path | None, **options: object) -> None:
    """Refuse options that are given, and that mean nothing without `--code`."""
    for name, value in options.items():
        if code is None and value is not None:
            raise BmstError("invalid_value", f"--{name.replace('_', '-')} needs --code")


def cases_to_store(
    setup: "Setup", only: list[str], patterns: list[str], snr: float | None
) -> "list[Case]":
    """The cases of one code that are written to files, with their inputs and answers in full."""
    from bmst_run.conformance.families.own_code import OwnCases
    from bmst_run.conformance.families.suite import with_answerers
    from bmst_run.conformance.run.selection import select

    cases = select(OwnCases(setup, snr).cases(setup.decoders), only, patterns)
    reading = {case.id for case in cases if case.reads_out and case.op in setup.decoders}
    layers = sum(x.sizes["L"] + x.sizes["m"] for x in cases if x.id in reading)
    if (signals := layers * len(setup.system.nodes_of)) > STORED_SIGNALS and not patterns:
        cases = [case for case in cases if case.id not in reading]
        warn(
            f"Left out: {len(reading)} frames that read out the interleavers, with {signals:,} "
            "signals. --case '*' includes them."
        )
    cases = with_answerers(cases)
    if withheld := [case for case in cases if case.withheld]:
        cases = [case for case in cases if not case.withheld]
        warn(f"Left out: {len(withheld)} cases, as {withheld[0].withheld}")
    with progress("Generating", len(cases)) as advance:
        return [advance() or case.expanded() for case in cases]
