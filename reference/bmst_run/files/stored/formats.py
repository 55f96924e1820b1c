"""The formats that users store, and the one reader of their versions."""

import sys
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from pathlib import Path
from types import NoneType
from typing import Any, get_args, get_origin

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.files.json_text import Json, in_file, loads, member
from bmst_run.files.text import read_text


def _adding(*nulls: str, **members: object) -> Callable[[Json], Json]:
    """The migration to a version that adds these members."""
    return lambda document: document | dict.fromkeys(nulls) | members


def _points_with_unknown_losses(results: Json) -> Json:
    """Earlier versions did not tell lost frames from the floor."""
    names = ["lost_frames", "blocks_at_risk", "floor_symbols", "floor_errors"]
    rates = ("loss_rate", "floor_ser", "floor_ber")
    unknown = dict.fromkeys(names + [rate + end for rate in rates for end in ("", "_low", "_high")])
    points = inputs.sequence(member(results, "points"), "points")
    return results | {"points": [unknown | inputs.instance(p, dict, "a point") for p in points]}


def _frame_with_unknown_losses(line: Json) -> Json:
    tally = line.get("tally")
    return line | {"tally": tally | {"losses": None}} if isinstance(tally, dict) else line


MIGRATIONS: dict[str, list[Callable[[Json], Json]]] = {
    "code": [_adding("delay", "working_point"), dict],  # Version 3 has other basic codes.
    # Version 2 may also judge earlier answers, and leave decisions open. Version 3 may leave whole
    # targets open, and has posteriors that an answer may omit.
    "vectors": [dict, dict],
    "manifest": [],
    "simulation": [
        _adding("cost_bits", "fraction_bits", "correction"),
        _points_with_unknown_losses,
        _adding(two_phase=False),
        lambda results: {"basic_code": "RUN"} | results,
    ],
    # Each line of a checkpoint is a document.
    "checkpoint": [_adding("fixed_point"), _frame_with_unknown_losses, _adding(two_phase=False)],
    "losses": [],
    "reference-curve": [],
    "thresholds": [],
    "trials": [],
}
"""Each format's functions that turn one version into the next. To change it, append one."""


def stamp(kind: str) -> Json:
    """The first members of a document that is written today."""
    return {"format": f"bmst-run/{kind}", "version": len(MIGRATIONS[kind]) + 1}


def upgraded(document: object, kind: str) -> Json:
    """A document of the format `bmst-run/KIND`, brought from its own version to today's."""
    name, latest = stamp(kind).values()
    if not isinstance(document, dict) or document.get("format") != name:
        raise BmstError("bad_file", f'not a {kind} file: "format" must be "{name}"')
    found = inputs.integer(member(document, "version"), "the version", None)
    if not 1 <= found <= latest:
        message = f"version {short_repr(found)} is unknown; this release reads up to {latest}"
        raise BmstError("bad_file", message)
    for migrate in MIGRATIONS[kind][found - 1 :]:
        document = migrate(document)
    return document | stamp(kind)


def read_document(path: Path | str, kind: str) -> Json:
    """The `upgraded` content of a JSON file."""
    text = read_text(path)
    with in_file(path):
        return upgraded(loads(text), kind)


def typed(value: Any, kind: Any, name: str = "") -> Any:
    """A dataclass, tuple, count, real or text of this type, checked, from what `asdict` gave.

    >>> typed([[1, "1/4"], [None]], tuple[tuple[float | None, ...], ...])
    ((1.0, 0.25), (None,))
    """
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(*(typed(member(value, f.name), f.type, f.name) for f in fields(kind)))
    if get_origin(kind) is tuple:
        return tuple(typed(part, get_args(kind)[0], name) for part in inputs.sequence(value, name))
    if NoneType in get_args(kind):
        return None if value is None else typed(value, get_args(kind)[0], name)
    if kind is int:
        return inputs.integer(value, name, 0, 10**40)
    if kind is float:
        if abs(number := inputs.rational(value, name)) > sys.float_info.max:
            raise BmstError("too_large", f"{name} is too large: {short_repr(value)}")
        return float(number)
    return inputs.instance(value, bool if kind is bool else str, name)
