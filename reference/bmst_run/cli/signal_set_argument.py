"""The argument SET and its options, shared by every command that takes a signal set."""

import functools
import inspect
import os
import re
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from bmst_run.cli.grouped_help import option_group
from bmst_run.cli.output import progress, warn
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.files.outputs import check_output

if TYPE_CHECKING:
    from bmst_run.spec.signal_set import SignalSet

_option = option_group("The signal set")


def _load(
    set_name: Annotated[
        str,
        typer.Argument(
            metavar="SET",
            help="A name such as bpsk, 3-pam or 16-qam, or a file of points.",
        ),
    ],
    labeling: Annotated[
        str | None, _option("LIST", "natural, gray, or each symbol's point, as in 0,1,3,2.")
    ] = None,
    many_to_one: Annotated[
        bool, _option(None, "Let symbols share a point.", "--many-to-one")
    ] = False,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        _option("MARK", "The file's decimal mark: point or comma."),
    ] = None,
    columns: Annotated[
        str | None, _option("LIST", "The file's columns of coordinates, as in 2,3.")
    ] = None,
    points_in: Annotated[
        Literal["rows", "columns", "cells"] | None,
        _option("WAY", "The file's points are its rows, columns or cells."),
    ] = None,
    skip_lines: Annotated[
        int | None, _option("N", "The number of lines above the file's data.")
    ] = None,
    skip_last: Annotated[
        int | None, _option("N", "The number of rows below the file's points.")
    ] = None,
    variable: Annotated[
        str | None, _option("NAME", "The file's array or sheet.", "--variable", "--sheet")
    ] = None,
) -> dict[str, Any]:
    from bmst_run.files.tables.points import read_points
    from bmst_run.spec import constellations

    is_list = labeling is not None and bool(re.search(r"[0-9]", labeling))
    order = integers(labeling or "", "--labeling") if is_list else labeling
    is_file = not constellations.is_name(set_name)
    if not is_file:
        unlabeled = constellations.named(set_name, "natural")
        relabeled = functools.partial(constellations.named, set_name)
    elif not re.search(r"[./\\]", set_name) and not os.path.exists(set_name):
        message = (
            f"{short_repr(set_name)} is not a file or a signal set: use {constellations.NAMES}"
        )
        raise BmstError("invalid_value", message)
    else:
        chosen = None if columns is None else integers(columns, "--columns")
        unlabeled = read_points(
            set_name,
            many_to_one=many_to_one,
            decimal=decimal,
            columns=chosen,
            points_in=points_in,
            skip_lines=skip_lines,
            skip_last=skip_last,
            variable=variable,
        )
        if sys.stderr.isatty():
            warn(f"{as_read(unlabeled)}: {first_points(unlabeled)}")  # Before any long work.
        relabeled = functools.partial(constellations.relabeled, unlabeled)
    if many_to_one and isinstance(order, list):
        signals = constellations.gallager(unlabeled, order)
    else:
        signals = relabeled(order)
    return {"signals": signals, "unlabeled": unlabeled, "is_file": is_file}


def _warn_of_unused_code(set_name: str, arguments: dict[str, Any]) -> None:
    """Warn if SET is a code file whose code differs from what the command will use.

    Only the points of the file are read, so the warning names the options that would give its code.
    """
    from bmst_run.files.stored.code_file import CodeFile
    from bmst_run.spec.run_code import RunCode

    try:
        system = CodeFile.read(set_name)
    except BmstError:
        return
    basic, memory = system.code.basic, system.code.memory
    is_uncoded = {"rate", "repetitions"} <= {x for x in arguments if arguments[x] is None}
    differs = {
        f"--rate {Fraction(basic.k, basic.n)}": is_uncoded and basic.k < basic.n,
        "--basic": arguments.get("basic", "") is None and not isinstance(basic, RunCode),
        f"--memory {memory}": arguments.get("memory") == 0 < memory,
        "--channel rayleigh": arguments.get("channel") == "awgn" != system.channel,
    }
    if options := " ".join(option for option, is_missing in differs.items() if is_missing):
        warn(f"warning: only the points of {set_name} are used. For its code, add {options}.")


def as_read(signals: "SignalSet") -> str:
    """A set's name and size."""
    return f"{signals.name}: q = {signals.q} points of dimension {signals.dimension}"


def first_points(signals: "SignalSet") -> str:
    """The points of the first few symbols, so that a user can compare them with a file."""
    points = (", ".join(f"{float(x):.4g}" for x in point) for point in signals.points[:4])
    return " ".join(f"({point})" for point in points) + " ..." * (signals.q > 4)


def takes_signal_set(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's parameter `signals` by SET and its options, and pass it the result.

    A parameter `unlabeled` gets the points in the order that `--labeling` counts them in, and
    `is_file` whether a file gave them. A parameter `output` is checked first, so that it cannot
    replace the file of points.
    """
    shared = inspect.signature(_load).parameters
    own = inspect.signature(command).parameters
    # `SignalSet` is not imported yet, so `object` stands for it.
    hints = inspect.get_annotations(command, eval_str=True, locals={"SignalSet": object})

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        set_name = arguments["set_name"]
        if output := arguments.get("output"):
            check_output(output, [set_name])
        with progress("signal set", None):
            loaded = _load(**{name: arguments.pop(name) for name in shared})
        if loaded["is_file"] and os.path.isfile(set_name):
            _warn_of_unused_code(set_name, arguments)
        command(**{name: loaded[name] for name in loaded if name in own}, **arguments)

    first, *options = shared.values()
    typed = (name for name in own if name not in ("signals", "unlabeled", "is_file"))
    others = [own[name].replace(annotation=hints[name]) for name in typed]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (first, *others, *options)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    return run


def integers(text: str, option: str) -> list[int]:
    words = re.split(r"[\s,;]+", text.strip(" []()"))
    if not all(re.fullmatch(r"[0-9]{1,9}", word) for word in words):
        raise BmstError("wrong_type", f"{option} takes a list such as 1,2, not {short_repr(text)}")
    return [int(word) for word in words]
