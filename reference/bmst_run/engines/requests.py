"""A frame as requests of the protocol, and the checks on what a command answers."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.engines.engine import Decision
from bmst_run.engines.job import Job
from bmst_run.engines.link import GAIN_DIGITS, Samples
from bmst_run.files.json_text import REAL_TEXT, Json, dumps
from bmst_run.files.stored.fixed_format import (
    canonical,
    format_text,
    format_to_json,
    quantiser_to_json,
)
from bmst_run.protocol.child import Child
from bmst_run.protocol.declaration import Declaration

MAX_FRAME_LIKELIHOODS = 10_000_000
MAX_FRAME_POSTERIORS = 2_500_000
"""The weights in one `decode` request, and in its answer."""
MAX_REPORTED_ITERATIONS = 1_000_000

_SYMBOL_TEXTS = [str(symbol) for symbol in range(256)]


def check_fit(job: Job, declared: Declaration) -> None:
    """Refuse an implementation that cannot run the job, or not at this size."""
    basic, op, streams = job.code.basic, _decode_op(job), _can_stream(job, declared)
    start, block = _stream_ops(job)
    lacks = {
        f"does not offer `{op}`": job.two_phase and op not in declared.ops,
        f"offers neither `{start}` and `{block}` nor `{op}`": (
            not streams and op not in declared.ops
        ),
        f"does not handle q = {basic.q}": not declared.handles(basic.q),
        "does not handle many-to-one signal sets": streams and not _takes_points(job, declared),
    }
    if job.format and declared.formats is not None:
        missing = canonical(job.format) not in declared.formats
        lacks[f"does not declare the format {format_text(job.format)}"] = missing
    for lack in filter(lacks.get, lacks):
        raise BmstError("unsupported", f"the implementation {lack}")
    weights = (job.bit_mapper.symbols if job.bit_mapper else basic.n) * len(job.points)
    most = MAX_FRAME_LIKELIHOODS // weights - job.code.memory
    most = min(most, MAX_FRAME_POSTERIORS // (basic.k * basic.q))
    if not streams and job.blocks > most:
        message = (
            f"one `{op}` request holds at most {max(most, 0):,} blocks of this "
            "code: ask for fewer blocks"
        )
        message += "" if job.two_phase else f", or offer `{start}` and `{block}`"
        raise BmstError("too_large", message)


def decisions(job: Job, child: Child, frame: Iterable[Samples]) -> Iterator[list[Decision]]:
    """The decoded blocks of a frame, a list for each answer.

    Block by block, each target must come when it is due, so that no decoder sees past its delay.
    """
    decoder, demapper = _decoder_members(job), _demapper_members(job)
    if not _can_stream(job, child.declaration):
        op, name = _decode_op(job), "costs" if job.format else "likelihoods"
        tables = (
            _costs(job, child, block) if job.format else _likelihoods(job, child, demapper, block)
            for block in frame
        )
        output = child.call(op, f'{{{decoder},"{name}":[{",".join(tables)}]}}')
        yield _checked(job, output, job.blocks, f"`{op}`")
        return
    (start, op), memory, decided = _stream_ops(job), job.code.memory, 0
    system = decoder if job.format else f"{decoder},{demapper}"
    child.call(start, f'{{{system},"blocks":{job.blocks}}}')
    for s, block in enumerate(frame):
        given = f'"costs":{_costs(job, child, block)}' if job.format else block_members(job, block)
        output = child.call(op, f"{{{given}}}")
        reach = min(max(s + 1 - job.schedule.delay_for(memory), 0), job.blocks)
        reach = job.blocks if s + 1 == job.blocks + memory else reach
        yield _checked(job, output, reach - decided, f"`{op}` for block {s}")
        decided = reach


def _decoder_members(job: Job) -> str:
    """The code, the schedule and any format. Members are joined as text, which is faster."""
    code = {name: getattr(job.code.basic, name) for name in "qPQB"}
    members = {"code": code | {"interleavers": job.code.interleavers}, **vars(job.schedule)}
    members |= {"bit_interleaver": job.bit_mapper.interleaver} if job.bit_mapper else {}
    members |= {"format": format_to_json(job.format)} if job.format else {}
    if (threshold := job.schedule.stop_threshold) is not None:
        members["stop_threshold"] = int(threshold) if job.format else float(threshold)
    return dumps(members)[1:-1]


def _demapper_members(job: Job) -> str:
    members = f'"points":{dumps(job.points)},"noise_variance":{job.noise_variance}'
    return members + ',"many_to_one":true' * job.many_to_one


def block_members(job: Job, block: Samples) -> str:
    """The members `dither`, `received` and `gains`. A sample reads like `[-1250e-3]`."""
    count, sample = len(block.dither), ",".join([f"%de{job.link.exponent}"] * len(job.points[0]))
    received = (f"[{sample}]," * count)[:-1] % tuple(block.samples)
    dither = ",".join([_SYMBOL_TEXTS[w] for w in block.dither])
    gains = block.gains and (f"%de-{GAIN_DIGITS}," * count)[:-1] % tuple(block.gains)
    return f'"dither":[{dither}],"received":[{received}]' + (f',"gains":[{gains}]' if gains else "")


def _stream_ops(job: Job) -> tuple[str, str]:
    prefix = "fixed_" if job.format else ""
    return f"{prefix}receive_start", f"{prefix}receive_block"


def _can_stream(job: Job, declared: Declaration) -> bool:
    return not job.two_phase and set(_stream_ops(job)) <= set(declared.ops)


def _takes_points(job: Job, declared: Declaration) -> bool:
    return declared.many_to_one or not job.many_to_one or job.format is not None


def _decode_op(job: Job) -> str:
    if job.two_phase:
        return "two_phase_decode"
    return "fixed_decode" if job.format else "bicm_decode" if job.bit_mapper else "decode"


def _likelihoods(job: Job, child: Child, demapper: str, block: Samples) -> str:
    """The likelihoods of a block in JSON, by the implementation's demapper if it has one."""
    declared, q = child.declaration, len(job.points)
    if not ("demap" in declared.ops and declared.handles(q) and _takes_points(job, declared)):
        row = f"[{','.join(['%.7g'] * q)}]"
        return f"[{','.join(row % tuple(weights) for weights in job.link.likelihoods(block))}]"
    output = child.call("demap", f"{{{demapper},{block_members(job, block)}}}")
    with _answer_to("`demap`"):
        given = inputs.sequence(output.get("likelihoods"), "`likelihoods`", len(block.dither))
        rows = [list(map(_weight, inputs.sequence(row, "each likelihood", q))) for row in given]
        if not all(map(any, rows)):
            raise BmstError("contradiction", "a likelihood is all zeros")
    return dumps(rows)


def _costs(job: Job, child: Child, block: Samples) -> str:
    """The costs of a block in JSON, by the implementation's quantiser if it has one."""
    assert job.converter
    if "fixed_demap" not in child.declaration.ops:
        return dumps(list(job.converter.costs(block)))
    quantiser = job.converter.quantiser
    given = {"format": format_to_json(quantiser.format), "quantiser": quantiser_to_json(quantiser)}
    output = child.call("fixed_demap", given | job.converter.digitised(block))
    with _answer_to("`fixed_demap`"):
        rows = inputs.sequence(output.get("costs"), "`costs`", len(block.dither))
        return dumps([_integers(row, "each of `costs`", len(job.points)) for row in rows])


def _weight(value: Any) -> float:
    if isinstance(value, str) and REAL_TEXT.fullmatch(value) and "/" not in value:
        value = float(value)  # Its exponent may be past what an exact reading allows.
    if type(value) is float and 0 <= value < math.inf:
        return value
    return float(min(inputs.non_negative(value, "each weight"), Fraction(10**300)))


def _checked(job: Job, output: Json, due: int, request: str) -> list[Decision]:
    with _answer_to(request):
        blocks = inputs.sequence(output.get("message"), "`message`", due)
        counts = inputs.sequence(output.get("iterations"), "`iterations`", due)
        counted = (
            inputs.integer(n, "`iterations`", 0, MAX_REPORTED_ITERATIONS)
            for n in _integers(counts, "`iterations`")
        )
        return [(_symbols(job, block), n) for block, n in zip(blocks, counted, strict=True)]


def _symbols(job: Job, block: object) -> bytes:
    name, q = "each block of `message`", job.code.basic.q
    symbols = _integers(block, name, job.code.basic.k)
    in_range = set(symbols).issubset(range(q))
    return bytes(symbols if in_range else inputs.symbols(symbols, name, q))


@contextmanager
def _answer_to(request: str) -> Iterator[None]:
    try:
        yield
    except BmstError as error:
        message = f"the implementation answered {request} wrongly: {error.message}"
        raise BmstError("implementation_failed", message) from None


def _integers(value: object, name: str, length: int | None = None) -> tuple[int, ...]:
    """A list of integers in an answer. Unlike `inputs.integers`, it refuses 1.0."""
    entries = inputs.sequence(value, name, length)
    if set(map(type, entries)) - {int}:
        wrong = short_repr(next(entry for entry in entries if type(entry) is not int))
        raise BmstError("wrong_type", f"each entry of {name} must be an integer, not {wrong}")
    return entries
