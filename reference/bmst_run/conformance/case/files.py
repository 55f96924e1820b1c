"""The vector files that hold cases. The manual describes the format."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any

from bmst_run.conformance.case.case import Case, Request, Tolerance
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.files.json_text import REAL_TEXT, Json, dumps, in_file, member
from bmst_run.files.shipped import shipped_folder
from bmst_run.files.stored.formats import read_document, stamp
from bmst_run.files.text import write_atomically
from bmst_run.protocol.declaration import PRECISIONS

MANIFEST = "manifest.json"
LARGE = "large"
"""The folder of the large cases, and the second part of their ids."""

_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_./+-]{0,199}")
_FILE_NAME = re.compile(r"(\w[\w-]*/)?\w[\w.-]*", re.ASCII)
_MAX_DEPTH = 16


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


def is_filed_as_large(id: str) -> bool:
    """Whether a case in a file is a large one. Only its id says so."""
    return f"/{LARGE}/" in id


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
    older = {"version": max(map(_least_version, cases), default=1)}
    return f'{dumps(stamp("vectors") | older)[:-1]},"cases":[\n{lines}\n]}}\n'


def write_cases(path: Path | str, cases: Iterable[Case]) -> None:
    """Write a vector file that `load_cases` reads back."""
    write_atomically(path, vector_text(cases))


def save_failure(folder: Path, name: str, cases: Iterable[Case]) -> Path:
    """Write the cases of a failure. The file's name ends in a hash, so it replaces no other."""
    cases = list(cases)
    digest = hashlib.sha256(vector_text(cases).encode()).hexdigest()[:8]
    path = folder / f"{name.replace('/', '-')}-{digest}.json"
    folder.mkdir(parents=True, exist_ok=True)
    write_cases(path, (replace(case, id=f"{case.id}/{digest}") for case in cases))
    return path


def _vector_files(folder: Path, large: bool) -> list[Path]:
    if (folder / MANIFEST).exists():
        wanted = ("", LARGE) if large else ("",)
        return [folder / x for x in read_manifest(folder) if x.rpartition("/")[0] in wanted]
    if not (files := sorted(folder.glob("*.json"))):
        raise BmstError("bad_file", f"{folder} holds no vector files")
    return files


def _least_version(case: Case) -> int:
    outputs = [output for output in case.outputs if output]
    if any(None in x.get("iterations", ()) or set(x) & case.optional for x in outputs):
        return 3
    blocks = (case.output or {}).get("message", ())
    return (
        2 if any(case.earlier_outputs) or any(type(x) is list and None in x for x in blocks) else 1
    )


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
            is_large=(is_large := is_filed_as_large(identity)),
            tier="standard" if is_large else "quick",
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
