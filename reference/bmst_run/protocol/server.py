"""The protocol's line loop. It serves the reference, and any implementation written in Python."""

import codecs
import contextlib
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import BinaryIO, TypeAlias

from bmst_run.core.errors import BmstError, ErrorCode, short_repr
from bmst_run.files.json_text import Json, dumps, loads
from bmst_run.protocol.declaration import Precision as Precision, read_formats

Handler: TypeAlias = Callable[[Json], Json]

MAX_LINE_BYTES = 2**28


def serve(
    operations: Mapping[str, Handler],
    *,
    name: str,
    precision: Precision = "binary64",
    q: Iterable[int] | None = None,
    validates: bool = True,
    many_to_one: bool = False,
    real: Callable[[str], object] = float,
    largest: Mapping[str, int] | None = None,
    formats: Iterable[object] | None = None,
) -> None:
    """Answer requests on standard input until it ends.

    Each operation is a function from a request's input to its output. It may raise BmstError to
    answer with that error, and what it prints goes to standard error. `real` makes the value of
    a JSON number with a point or an exponent from its text: pass `Decimal` to keep every digit.
    The other arguments are the answer to `hello`. A format is a `FixedPoint`, or its JSON object.
    """
    hello: Json = {"name": name, "ops": list(operations), "precision": precision, "protocol": 1}
    hello |= {"validates": validates, "many_to_one": many_to_one}
    hello |= {} if q is None else {"q": list(q)}
    hello |= {"largest": dict(largest)} if largest else {}
    if (declared := read_formats(formats)) is not None:
        hello["formats"] = list(map(asdict, declared))
    offered = {**operations, "hello": lambda _: hello}
    answers = sys.stdout.buffer
    with contextlib.redirect_stdout(sys.stderr):
        for line in _lines(sys.stdin.buffer):
            answers.write(dumps(answer(offered, line, real)).encode() + b"\n")
            answers.flush()


def answer(
    operations: Mapping[str, Handler], line: bytes, real: Callable[[str], object] = float
) -> Json:
    """The answer to one line.

    >>> answer({"echo": dict}, b'{"id": 1, "op": "echo", "input": {"x": 2}}')
    {'id': 1, 'output': {'x': 2}}
    >>> answer({}, b"[")["error"]
    'malformed_request'
    """
    identity = None
    try:
        request = _request(line, real)
        identity = request.get("id")
        if not isinstance(identity, str | int | None):
            identity = None
            raise BmstError("malformed_request", "the id must be text or an integer")
        return {"id": identity, "output": _run(operations, request)}
    except BmstError as error:
        return {"id": identity, "error": error.code, "message": error.message}
    except MemoryError:
        return {"id": identity, "error": "too_large", "message": "out of memory"}


def _request(line: bytes, real: Callable[[str], object]) -> Json:
    if len(line) > MAX_LINE_BYTES:
        raise BmstError("too_large", f"the line is past the limit of {MAX_LINE_BYTES:,} bytes")
    try:
        request = loads(line, real)
    except BmstError as error:
        code: ErrorCode = "too_large" if error.code == "too_large" else "malformed_request"
        raise BmstError(code, error.message) from None
    if not isinstance(request, dict):
        raise BmstError("malformed_request", "a request must be a JSON object")
    return request


def _run(operations: Mapping[str, Handler], request: Json) -> Json:
    op, given = request.get("op"), request.get("input", {})
    if not isinstance(op, str):
        raise BmstError("malformed_request", "a request must name its 'op'")
    if op not in operations:
        raise BmstError("unsupported", f"there is no operation {short_repr(op)}")
    if not isinstance(given, dict):
        raise BmstError("wrong_type", "the input must be a JSON object")
    return operations[op](given)


def _lines(stream: BinaryIO) -> Iterator[bytes]:
    """The lines that are not blank. Of a line past the limit, only the start is kept."""
    while line := stream.readline(MAX_LINE_BYTES + 1):
        rest = line
        while len(line) > MAX_LINE_BYTES and rest and not rest.endswith(b"\n"):
            rest = stream.readline(2**20)
        if line.removeprefix(codecs.BOM_UTF8).strip():
            yield line
