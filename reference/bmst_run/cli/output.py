"""Printing. Text is never read as markup, and a pipe gets no colour, boxes or progress bars."""

import json
import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

from rich.cells import cell_len
from rich.console import Console

from bmst_run.files.json_text import dumps, fits_float

FIRST_SECONDS, LATER_SECONDS = 10, 30
"""For `long_progress` without a terminal: the wait for its first line, and between later ones."""


def printable(text: object) -> str:
    """Text with its control characters spelt out, so that it cannot drive a terminal.

    >>> print(printable("a\\x1b[2Jb"))
    a\\x1b[2Jb
    """
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in str(text))


def say(text: object = "", style: str | None = None) -> None:
    """Print a line, in a rich style such as `bold red` where the terminal shows styles."""
    _write(sys.stdout, text, style)


def warn(text: object) -> None:
    """Print a line on standard error. Start it with `warning:` if it is one."""
    _write(sys.stderr, text, None)


class Warnings(logging.Handler):
    """Prints what the package logs in the one form of a warning: `warning: ...` on standard error.

    A record with `is_note` only tells what is going on, and has no such word.
    """

    def emit(self, record: logging.LogRecord) -> None:
        warn("warning: " * (not hasattr(record, "is_note")) + record.getMessage())


def print_json(value: Any) -> None:
    """Print JSON for other programs. A Decimal becomes a number."""
    try:
        print(json.dumps(value, indent=2, default=_as_float))
    except TypeError:
        print(dumps(value))


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], left: Iterable[int] = (0,)
) -> None:
    """Print columns, aligned to the right except those in `left`. No cell is cut or wrapped.

    >>> print_table(["set", "m"], [["BPSK", 11], ["3-PAM", 7]])
    set     m
    BPSK   11
    3-PAM   7
    """
    lines = [[printable(cell).replace("\n", "\\n") for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    to_left = set(left)
    for number, line in enumerate(lines):
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = (c + gaps[i] if i in to_left else gaps[i] + c for i, c in enumerate(line))
        say("  ".join(cells).rstrip(), None if number else "bold")


def print_rows(rows: Sequence[Mapping[str, object]], left: Sequence[str] = ()) -> None:
    """`print_table`, for rows that name their columns. `left` has names too."""
    header = list(rows[0])
    print_table(header, [list(row.values()) for row in rows], map(header.index, left))


@contextmanager
def progress(
    description: str, total: float | None, shows_time: bool = True
) -> Iterator[Callable[..., None]]:
    """A bar with the time remaining, on standard error, if that is a terminal.

    It yields `advance(steps=1, **changes)`, where the changes may be `completed`, `total` and
    `description`. A caller with a better estimate of the time turns off `shows_time`, and puts
    its own into the description.
    """
    from rich import progress as bar

    columns = (
        bar.TextColumn("{task.description}", markup=False),
        bar.BarColumn(),
        bar.TaskProgressColumn(),
        *[bar.TimeRemainingColumn()] * shows_time,
    )
    hidden = not sys.stderr.isatty()
    with bar.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        disable=hidden,
        redirect_stdout=sys.stdout.isatty(),
    ) as display:
        task = display.add_task(printable(description), total=total)
        yield lambda steps=1, **changes: display.update(task, advance=steps, **changes)


@contextmanager
def long_progress(description: str) -> Iterator[Callable[[str, float], None]]:
    """Show the progress of long work: a bar on a terminal, and otherwise a line now and then.

    It yields `show(name, share)`, which takes the current task and the share of it that is done.
    """
    due = time.monotonic() + FIRST_SECONDS
    with progress(description, 1.0) as advance:

        def show(name: str, share: float) -> None:
            nonlocal due
            advance(0, completed=share, description=name)
            if 0 < share < 1 and time.monotonic() >= due and not sys.stderr.isatty():
                warn(f"{name} is {share:.0%} done")
                due = time.monotonic() + LATER_SECONDS

        yield show


def _as_float(value: object) -> float:
    """A Decimal that a float prints unchanged. Any other value needs the exact writer."""
    if fits_float(value):
        return float(value)
    raise TypeError(value)


def _write(stream: TextIO, text: object, style: str | None) -> None:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    line = printable(text).encode(encoding, "backslashreplace").decode(encoding)
    if style and stream.isatty():
        Console(file=stream).out(line, style=style, highlight=False)
    else:
        print(line, file=stream)
