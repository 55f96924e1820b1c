"""What `bmst check` and `bmst fuzz` share: the implementation under test, and its failures."""

import shlex
import signal
import sys
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bmst_run.cli.grouped_help import option_group
from bmst_run.cli.output import say, warn
from bmst_run.core.errors import BmstError
from bmst_run.protocol.child import DEFAULT_TIMEOUT, Child
from bmst_run.protocol.declaration import Declaration

if TYPE_CHECKING:
    from bmst_run.conformance.case.case import Case
    from bmst_run.conformance.run.outcome import Outcome

CommandArgument = Annotated[
    list[str], typer.Argument(metavar="COMMAND", help="The implementation. Put -- before it.")
]
selecting, judging, reporting = map(option_group, ("Which cases", "Judging", "Reports"))
OnlyOption = Annotated[
    list[str] | None, selecting("OP", "Only this operation. Repeat it, or use commas.", "--only")
]
CaseOption = Annotated[
    list[str] | None, selecting("ID", "Only this case. * matches any text. Repeatable.", "--case")
]
VectorsOption = Annotated[
    Path | None, selecting("PATH", "A vector file or folder, instead of the shipped one.")
]
TimeoutOption = Annotated[float, judging("S", "Seconds to wait for each answer.")]
FailuresOption = Annotated[
    Path, reporting("FOLDER", "Where the simplest failing inputs are saved.", "-o", "--output")
]
FAILURES = Path("bmst-failures")
JsonOption = Annotated[bool, reporting(None, "Print the report as JSON.", "--json")]

DEFAULTS = {"--timeout": DEFAULT_TIMEOUT, "--seed": 0, "--judge": "twin", "--tier": "full"}
HEADINGS = {"timeout": "time-out", "not_run": "not run"}


@contextmanager
def running(command: Sequence[str], timeout: float) -> Iterator[Child]:
    """The implementation. On SIGTERM, as on Ctrl-C, it is gone before this process exits."""
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with Child(command, timeout) as child:
            yield child
    finally:
        signal.signal(signal.SIGTERM, before)


def check_command(options: Mapping[str, object], command: Sequence[str]) -> str:
    """A call of `bmst check`, ready to paste into a shell. A list repeats its flag.

    >>> print(check_command({"--seed": 0, "--case": "a/b"}, ["./my decoder"]))
    bmst check --case a/b -- './my decoder'
    """
    words = ["bmst", "check"]
    for flag, value in options.items():
        for each in value if isinstance(value, list | tuple) else [value]:
            words += [flag, str(each)] * (each is not None and each != DEFAULTS.get(flag))
    return shlex.join([*words, "--", *command])


def replay_command(
    folder: Path, name: str, cases: "Sequence[Case]", timeout: float, command: Sequence[str]
) -> str:
    """Save the cases of a failure, and give the call that sends them again, if they were saved."""
    from bmst_run.conformance.case.files import save_failure

    try:
        path = save_failure(folder, name, cases)
    except (OSError, BmstError) as error:
        warn(f"The failing input could not be saved in {folder}: {error}")
        return ""
    return check_command({"--vectors": path, "--timeout": timeout}, command)


def print_declaration(declared: Declaration) -> None:
    name = " ".join(declared.name[:200].split())
    say(f"Implementation: {name}, precision {declared.precision}", "bold")


def print_failure(title: str, outcome: "Outcome", rerun: str) -> None:
    say()
    say(f"{HEADINGS.get(outcome.status, outcome.status).upper()} {title}", "bold red")
    say(outcome.explanation(rerun))


def print_note(note: dict[str, Any] | None) -> None:
    if note:
        text = f"NOTE on {note['cases']:,} of the failures. {note['text']}"
        say(textwrap.fill(text, 100), "bold")


def print_verdict(verdict: str, passed: bool) -> None:
    say(verdict, "bold green" if passed else "bold red")
