"""The arguments that `bmst simulate` and `bmst losses` share."""

from pathlib import Path
from typing import Annotated

import typer

from bmst_run.cli.decoder_options import (
    decoder_option,
)
from bmst_run.cli.grouped_help import option_group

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
