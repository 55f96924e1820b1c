"""What the commands that simulate share: their options, and the checkpoint that `-o` implies."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated

import typer

from bmst_run.cli.decoder_options import (
    decoder_option,
)
from bmst_run.cli.grouped_help import option_group
from bmst_run.cli.output import warn
from bmst_run.core.errors import BmstError

FOREIGN_SUFFIXES = (".xlsx", ".xls", ".ods", ".mat", ".npy", ".npz")
"""The suffixes of file formats that neither command can write."""

running = option_group("Running and saving")

Command = Annotated[
    list[str] | None, typer.Argument(metavar="[-- COMMAND...]", help="Your own decoder.")
]
Format = Annotated[
    str | None, decoder_option("W,F[:TABLE]", "Decode in this fixed-point format.", "--fixed")
]
Engine = Annotated[str, decoder_option("NAME", "auto, reference or native.")]
Timeout = Annotated[float, decoder_option("S", "For each answer of COMMAND.")]
Workers = Annotated[int | None, running("N", "Processes. Default: one a core.")]
Scheduler = Annotated[str | None, running("ADDRESS", "Run on this Dask cluster.")]
Checkpoint = Annotated[
    Path | None, running("FILE", "Record frames, to resume. Default: OUTPUT.checkpoint.")
]
AsJson = Annotated[bool, running(None, "Print JSON, not a table.", "--json")]


def worker_count(workers: int | None, scheduler: str | None) -> int | None:
    """The number of workers: by default one for each core, unless a Dask cluster is named."""
    from bmst_run.simulation.running.workers import all_cores

    return all_cores() if workers is None and scheduler is None else workers


def is_device(output: Path) -> bool:
    """Whether an output is a device or a pipe, which can be written only once."""
    return (output.exists() and not output.is_file()) or output.parent == Path("/dev")


def implied_checkpoint(output: Path | None, named: Path | None) -> Path | None:
    """OUTPUT.checkpoint, unless the user has named another."""
    return None if named or not output or is_device(output) else Path(f"{output}.checkpoint")


def how_to_resume(checkpoint: Path | None) -> str:
    """The sentence that tells how to resume a run that was broken off."""
    if not checkpoint:
        return "With --checkpoint or -o, a run can be resumed."
    if not checkpoint.is_file():
        return f"The checkpoint {checkpoint} is gone, so the same command starts again."
    return f"The same command goes on from {checkpoint}."


@contextmanager
def resumable(checkpoint: Path | None) -> Iterator[None]:
    """Say how to go on, if an error ends the work after it has recorded frames."""

    def size() -> int:
        return checkpoint.stat().st_size if checkpoint and checkpoint.is_file() else 0

    before = size()
    try:
        yield
    except BmstError:
        if size() > before:
            warn(f"Stopped by the error below. {how_to_resume(checkpoint)}")
        raise


def discard(checkpoint: Path, holds_more: bool) -> None:
    """Delete an implied checkpoint, unless it holds frames that the saved results lack.

    The results are safe by now, so a checkpoint that is gone or will not go is no error.
    """
    if holds_more and checkpoint.is_file():
        warn(f"Kept {checkpoint}: it holds frames that are not in these results.")
    else:
        with suppress(OSError):
            checkpoint.unlink()
