"""What the commands that simulate share: their options, and the checkpoint that `-o` implies."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated

import typer

from bmst_run.cli.decoder_options import decoder_option
from bmst_run.cli.grouped_help import option_group
from bmst_run.cli.output import long_progress, warn
from bmst_run.core.errors import BmstError

FOREIGN_SUFFIXES = (".xlsx", ".xls", ".ods", ".mat", ".npy", ".npz")
"""The suffixes of file formats that `simulate` and `losses` cannot write."""
STOPPED = "Stopped by the error below."

running = option_group("Running and saving")

DecoderArgument = Annotated[
    list[str] | None, typer.Argument(metavar="[-- COMMAND...]", help="Your own decoder.")
]
FormatOption = Annotated[
    str | None, decoder_option("W,F[:TABLE]", "Decode in this fixed-point format.", "--fixed")
]
EngineOption = Annotated[str, decoder_option("NAME", "auto, reference or native.")]
AnswerTimeoutOption = Annotated[float, decoder_option("S", "For each answer of COMMAND.")]
WorkersOption = Annotated[int | None, running("N", "Processes. Default: one a core.")]
SchedulerOption = Annotated[str | None, running("ADDRESS", "Run on this Dask cluster.")]
CheckpointOption = Annotated[
    Path | None, running("FILE", "Record frames, to resume. Default: OUTPUT.checkpoint.")
]
ResultsAsJsonOption = Annotated[bool, running(None, "Print JSON, not a table.", "--json")]


def worker_count(workers: int | None, scheduler: str | None) -> int | None:
    """The number of workers: by default one for each core, unless a Dask cluster is named."""
    from bmst_run.simulation.running.workers import all_cores

    return all_cores() if workers is None and scheduler is None else workers


def is_device(output: Path) -> bool:
    """Whether an output is a device or a pipe, which can be written only once."""
    return (output.exists() and not output.is_file()) or output.parent == Path("/dev")


class CheckpointPath:
    """Where a command records its frames: in the file that is `named`, or in OUTPUT.checkpoint."""

    def __init__(self, named: Path | None, output: Path | None) -> None:
        self.is_implied = not (named or output is None or is_device(output))
        self.path = Path(f"{output}.checkpoint") if self.is_implied else named

    def advise(self, *lead: str) -> None:
        """Say how to resume a run that was broken off, after a sentence on what happened."""
        if not self.path:
            advice = "With --checkpoint or -o, a run can be resumed."
        elif not self.path.is_file():
            advice = f"The checkpoint {self.path} is gone, so the same command starts again."
        else:
            advice = f"The same command goes on from {self.path}."
        warn(" ".join([*lead, advice]))

    @contextmanager
    def progress(self, description: str) -> Iterator[Callable[[str, float], None]]:
        """`long_progress`, with the advice to resume if an error ends work that has begun."""
        has_begun = False

        def show(name: str, share: float) -> None:
            nonlocal has_begun
            has_begun = True
            advance(name, share)

        try:
            with long_progress(description) as advance:
                yield show
        except BmstError:
            if has_begun:
                self.advise(STOPPED)
            raise

    def discard(self, holds_more: bool) -> None:
        """Delete the file if it is implied, unless it holds frames that the saved results lack.

        The results are safe by now, so a checkpoint that is gone or will not go is no error.
        Another file that has taken its name is left alone.
        """
        from bmst_run.simulation.running.checkpoint import is_checkpoint

        if not (self.path and self.is_implied and is_checkpoint(self.path)):
            return
        if holds_more:
            warn(f"Kept {self.path}: it holds frames that are not in these results.")
        else:
            with suppress(OSError):
                self.path.unlink()
