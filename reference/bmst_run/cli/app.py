"""The `bmst` command: its subcommands, and how it ends."""

import gc
import logging
import os
import sys
import sysconfig
from importlib import import_module
from typing import Annotated

import typer

from bmst_run import __version__
from bmst_run.cli.grouped_help import manual
from bmst_run.cli.output import Warnings, warn
from bmst_run.core.errors import BmstError

SUBCOMMANDS = (
    "table design edef bound limit labeling threshold serve check fuzz vectors codec simulate "
    "losses plot"
)
"""The modules of `commands/`, in the order of the help."""

app = typer.Typer(
    help="The reference implementation and conformance kit for BMST-RUN codes.",
    epilog=(
        manual("The manual starts here", "index")
        + "Exit status: 0 all is well, 1 an implementation or a file does not conform, "
        "2 the call or its input is wrong, 130 interrupted, 141 the reader of the output went away."
        "\n\nExample: bmst check -- bmst serve --arithmetic float"
    ),
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _name in SUBCOMMANDS.split():
    import_module(f"bmst_run.cli.commands.{_name}").register(app)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"bmst-run {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command. A refusal becomes one line on standard error, and an exit status."""
    gc.set_threshold(100_000)  # A large frame is a million lists, and none is in a cycle.
    logging.lastResort = Warnings(logging.WARNING)
    # So that `-- bmst serve` works from an environment that is not activated.
    os.environ["PATH"] = os.pathsep.join([*os.get_exec_path(), sysconfig.get_path("scripts")])
    try:
        try:
            app(prog_name="bmst")
        finally:
            sys.stdout.flush()
    except BmstError as error:
        warn(f"error: {error.message} [{error.code}]")
        sys.exit(1 if error.code == "implementation_failed" else 2)
    except SystemExit as end:
        if isinstance(end.__context__, BrokenPipeError):  # Typer and rich make that status 1.
            _end_after(end.__context__)
        raise
    except MemoryError:
        warn("error: out of memory [too_large]")
        sys.exit(2)
    except OSError as error:
        _end_after(error)


def _end_after(error: OSError) -> None:
    """Exit after an error of the operating system.

    If the reader of the output went away, the status is 141, as if SIGPIPE had ended the program.
    """
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Drop what is unwritten.
    if isinstance(error, BrokenPipeError):
        sys.exit(141)
    warn(f"error: {error}")
    sys.exit(2)
