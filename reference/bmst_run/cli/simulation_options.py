"""The arguments that `bmst simulate` and `bmst losses` share."""

from pathlib import Path
from typing import Annotated

import typer

from bmst_run.cli.grouped_help import option_group

FOREIGN_SUFFIXES = (".xlsx", ".xls", ".ods", ".mat", ".npy", ".npz")
"""An output with one of these promises a format that neither command writes."""

decoder = option_group("Decoder")
running = option_group("Running and saving")

Code = Annotated[Path, typer.Argument(metavar="CODE", help="A code file from bmst design.")]
Command = Annotated[
    list[str] | None, typer.Argument(metavar="[-- COMMAND...]", help="Your own decoder.")
]
Delay = Annotated[int | None, decoder("D", "Default: the code file's, or 3m.")]
MaxIterations = Annotated[int, decoder("N", "For each window.")]
StopThreshold = Annotated[str, decoder("X|never", "Ends a window's iterations early.")]
Format = Annotated[
    str | None, decoder("W,F[:TABLE]", "Decode in this fixed-point format.", "--fixed")
]
Engine = Annotated[str, decoder("NAME", "auto, reference or native.")]
Timeout = Annotated[float, decoder("S", "For each answer of COMMAND.")]
Workers = Annotated[int | None, running("N", "Processes. Default: one a core.")]
Scheduler = Annotated[str | None, running("ADDRESS", "Run on this Dask cluster.")]
Checkpoint = Annotated[
    Path | None, running("FILE", "Record frames, to resume. Default: OUTPUT.checkpoint.")
]
AsJson = Annotated[bool, running(None, "Print JSON, not a table.", "--json")]


def worker_count(workers: int | None, scheduler: str | None) -> int | None:
    """On the command line, the default is one worker for each core."""
    from bmst_run.simulation.running.workers import all_cores

    return all_cores() if workers is None and scheduler is None else workers
