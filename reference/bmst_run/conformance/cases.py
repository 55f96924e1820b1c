"""A golden case, and the vector files that hold cases. The manual describes the format."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any, Literal, NamedTuple

from bmst_run.core.errors import BmstError, short_repr
from bmst_run.files.formats import read_document, stamp
from bmst_run.files.json_text import REAL_TEXT, Json, dumps, in_file, member
from bmst_run.files.shipped import shipped_folder as shipped_folder
from bmst_run.files.text import write_atomically
from bmst_run.protocol.declaration import PRECISIONS

MANIFEST = "manifest.json"
LARGE = "large"
"""The folder of the large cases, and the second part of their ids."""

_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_./+-]{0,199}")
_FILE_NAME = re.compile(r"(\w[\w-]*/)?\w[\w.-]*", re.ASCII)
_MAX_DEPTH = 16


class Request(NamedTuple):
    """An operation with its input."""

    op: str
    input: Json


Exchange = tuple[Request, Json | None]
"""A request, and the output that it must get, or None if its answer is not judged."""


@dataclass(frozen=True)
class Tolerance:
    """A real passes if |actual - expected| <= relative |expected| + absolute."""

    relative: Decimal = Decimal(0)
    absolute: Decimal = Decimal(0)


@dataclass(frozen=True)
class Case:
    """One request, and the answer to it: an `output` or an `error`.

    In `input` a real is a Decimal or an integer, so `json_text.dumps` writes it exactly. In
    `output` every real is a string, and every integer must be met exactly.
    """

    id: str
    op: str
    input: Json
    output: Json | None = None
    error: str | None = None
    precisions: tuple[str, ...] = PRECISIONS
    """The declared precisions to which the case applies."""
    tolerance: Mapping[str, Tolerance] = field(default_factory=dict)
    """For each of those precisions, if the output holds reals."""
    before: tuple[Request, ...] = ()
    """Requests to send first. Their answers are judged only where `earlier_outputs` has one."""
    equation: str = ""
    hunts: str = ""
    """The mistake that the case is there to find, in words."""
    mistake: str | None = None
    """The name of that mistake, if it is one of the kept faulty implementations."""
    q: int | None = None
    many_to_one: bool = False
    earlier_outputs: tuple[Json | None, ...] = ()
    make: Callable[[], Sequence[Exchange]] | None = None
    """Gives the requests and outputs of a case that is too large to be held all the time."""
    sizes: Mapping[str, int] = field(default_factory=dict)
    """Its sizes, if it has no input from which to read them."""
    format: Json | None = None
    """Likewise its fixed-point format."""
    is_heavy: bool = False
    """Whether a slow implementation is spared it. No stored case is."""

    def expanded(self) -> "Case":
        """The same case, with its requests and outputs in it."""
        return self.holding(self.make()) if self.make else self

    def holding(self, exchanges: Sequence[Exchange]) -> "Case":
        """The same case, with these requests and outputs."""
        (*before, (op, given)), (*earlier, output) = zip(*exchanges, strict=True)
        filled = replace(self, op=op, input=given, output=output, make=None, sizes={}, format=None)
        return replace(filled, before=(*before,), earlier_outputs=(*earlier,))

    @property
    def is_large(self) -> bool:
        """Whether it is of real size: `--quick` leaves it out, and it may be `too_large`."""
        return f"/{LARGE}/" in self.id or self.sizes.get("n", 0) >= 1000

    @property
    def rule(self) -> Literal["equal", "close", "refused"]:
        """How an answer is judged."""
        return "refused" if self.error else "close" if self.tolerance else "equal"

    @property
    def requests(self) -> tuple[Request, ...]:
        """All that is sent, in order."""
        return (*self.before, Request(self.op, self.input))

    @property
    def outputs(self) -> tuple[Json | None, ...]:
        """For each request, the output that it must get, or None."""
        return (*(self.earlier_outputs or [None] * len(self.before)), self.output)


def load_cases(path: Path | str | None = None, large: bool = False) -> list[Case]:
    """The cases of a vector file or of a folder of them. The default is the shipped folder.

    A folder's large cases, which take seconds to read, come only if they are asked for.
    """
    path = shipped_folder() if path is None else Path(path)
    files = _vector_files(path, large) if path.is_dir() else [path]
    cases: dict[str, Case] = {}
    for file in files:
        document = read_document(file, "vectors")
        with in_file(file):
            for case in map(_case_from_json, _typed(document, "cases", list)):
                if cases.setdefault(case.id, case) is not case:
                    raise BmstError("bad_file", f"the id {case.id} appears twice")
    return list(cases.values())


def read_manifest(folder: Path) -> dict[str, str]:
    """The SHA-256 of each file of a folder of vectors, by its name."""
    document = read_document(folder / MANIFEST, "manifest")
    with in_file(folder / MANIFEST):
        files = _typed(document, "files", dict)
        if strange := [name for name in files if not _FILE_NAME.fullmatch(name)]:
            raise BmstError("bad_file", f"{short_repr(strange[0])} is not a file of this folder")
        return {name: _typed(entry, "sha256", str) for name, entry in files.items()}


def vector_text(cases: Iterable[Case]) -> str:
    """A vector file, with one case on each line, in the oldest version that can hold them."""
    cases = list(cases)
    lines = ",\n".join(dumps(_case_to_json(case)) for case in cases)
    older = {"version": 1} if all(map(_fits_version_1, cases)) else {}
    return f'{dumps(stamp("vectors") | older)[:-1]},"cases":[\n{lines}\n]}}\n'


def write_cases(path: Path | str, cases: Iterable[Case]) -> None:
    """Write a vector file that `load_cases` reads back."""
    write_atomically(path, vector_text(cases))


def _vector_files(folder: Path, large: bool) -> list[Path]:
    if (folder / MANIFEST).exists():
        wanted = ("", LARGE) if large else ("",)
        return [folder / x for x in read_manifest(folder) if x.rpartition("/")[0] in wanted]
    if not (files := sorted(folder.glob("*.json"))):
        raise BmstError("bad_file", f"{folder} holds no vector files")
    return files


def _fits_version_1(case: Case) -> bool:
    blocks = (case.output or {}).get("message", ())
    return not any(case.earlier_outputs) and not any(type(x) is list and None in x for x in blocks)


def _case_to_json(case: Case) -> Json:
    earlier = zip(case.before, case.outputs, strict=False)
    before = [x._asdict() | ({"output": output} if output else {}) for x, output in earlier]
    members = {
        "id": case.id,
        "op": case.op,
        "equation": case.equation,
        "hunts": case.hunts,
        "mistake": case.mistake,
        "q": case.q,
        "many_to_one": case.many_to_one or None,
        "precisions": case.precisions,
        "rule": case.rule,
        "tolerance": {name: vars(each) for name, each in case.tolerance.items()} or None,
        "before": before or None,
        "input": case.input,
        "output": case.output,
        "error": case.error,
    }
    return {name: value for name, value in members.items() if value is not None}


def _case_from_json(entry: Any) -> Case:
    identity = _typed(entry, "id", str)
    if not _ID.fullmatch(identity):
        raise BmstError(
            "bad_file", f"the id {short_repr(identity)} may hold only A-Z a-z 0-9 _ . / + -"
        )
    with in_file(f"case {identity}"):
        tolerances = _optional(entry, "tolerance", dict) or {}
        before = tuple(map(_request, _optional(entry, "before", list) or ()))
        earlier = tuple(_optional(each, "output", dict) for each in entry.get("before") or ())
        case = Case(
            identity,
            *_request(entry),
            output=_optional(entry, "output", dict),
            error=_optional(entry, "error", str),
            precisions=tuple(_typed(entry, "precisions", list)),
            tolerance={name: _tolerance(each) for name, each in tolerances.items()},
            before=before,
            earlier_outputs=earlier if any(earlier) else (),
            equation=_optional(entry, "equation", str) or "",
            hunts=_optional(entry, "hunts", str) or "",
            mistake=_optional(entry, "mistake", str),
            q=_optional(entry, "q", int),
            many_to_one=_optional(entry, "many_to_one", bool) or False,
        )
        _check_rule(case, _typed(entry, "rule", str))
    return case


def _check_rule(case: Case, rule: str) -> None:
    if (case.output is None) == (not case.error):
        raise BmstError("bad_file", "it must have either an 'output' or an 'error'")
    if not all(precision in PRECISIONS for precision in case.precisions):
        raise BmstError("bad_file", f"a precision must be one of {', '.join(PRECISIONS)}")
    if rule != case.rule:
        raise BmstError(
            "bad_file", f"its members call for the rule {case.rule}, not {short_repr(rule)}"
        )
    if case.tolerance and set(case.tolerance) != set(case.precisions):
        raise BmstError("bad_file", "it must have one tolerance for each of its precisions")
    for output in case.outputs:
        _check_expected(output, 0)


def _check_expected(value: Any, depth: int) -> None:
    if isinstance(value, list | dict) and depth < _MAX_DEPTH:
        for part in value.values() if isinstance(value, dict) else value:
            if type(part) is not int and not (type(part) is str and REAL_TEXT.fullmatch(part)):
                _check_expected(part, depth + 1)
    elif value is not None:
        message = (
            f"the output holds {short_repr(value)}: expected an integer, or a real as a string"
        )
        raise BmstError("bad_file", message)


def _request(entry: Any) -> Request:
    request = Request(_typed(entry, "op", str), _typed(entry, "input", dict))
    level: list[Any] = list(request.input.values())
    for _ in range(_MAX_DEPTH):
        if {list, dict}.isdisjoint(map(type, level)):
            return request
        level = [part for part in level if type(part) in (list, dict)]
        parts = (each.values() if type(each) is dict else each for each in level)
        level = list(chain.from_iterable(parts))
    if level:
        raise BmstError("bad_file", "an input is nested too deeply")
    return request


def _tolerance(entry: Any) -> Tolerance:
    parts = [member(entry, name) for name in ("relative", "absolute")]
    if not all(type(x) in (int, Decimal) and Decimal(x).is_finite() and x >= 0 for x in parts):
        raise BmstError("bad_file", "a tolerance must be a number, 0 or more")
    return Tolerance(*map(Decimal, parts))


def _typed(parent: Any, name: str, kind: type) -> Any:
    if type(value := member(parent, name)) is not kind:
        raise BmstError("bad_file", f"'{name}' has the wrong type: {short_repr(value)}")
    return value


def _optional(parent: Json, name: str, kind: type) -> Any:
    return None if parent.get(name) is None else _typed(parent, name, kind)
