"""The cases of `--code` for single stages: the basic code, the mapping, the demapper, the nodes."""

from collections.abc import Callable, Iterator
from functools import partial

from bmst_run.conformance.case.case import Answerer, Case, Exchange, Request
from bmst_run.conformance.case.nested import with_each
from bmst_run.conformance.case.tolerances import INTEGER_ONLY, float_tolerance
from bmst_run.conformance.families.drawn import own_source
from bmst_run.conformance.frames.answers import answered
from bmst_run.conformance.frames.case_random import CaseRandom
from bmst_run.conformance.frames.following import clear_decision
from bmst_run.conformance.frames.frame import deferred
from bmst_run.conformance.frames.sets import members
from bmst_run.conformance.frames.setup import LARGE_BLOCK
from bmst_run.conformance.recipes.draws import plainest
from bmst_run.conformance.recipes.source import OwnCode
from bmst_run.files.json_text import Json
from bmst_run.protocol.declaration import PRECISIONS

StageInputs = Iterator[tuple[str, str, Callable[[], Json]]]
"""An operation, the name of a case, and what makes its input."""


def stage_cases(own: OwnCode) -> Iterator[Case]:
    """A case for each stage, on one block of this code. Fixed point gets only the transmitter's."""
    system = own.setup.system
    for op, name, given in (*_transmitter(own), *(() if own.setup.format else _receiver(own))):
        precisions = PRECISIONS if op in INTEGER_ONLY else PRECISIONS[:-1]
        tolerance = {} if op in INTEGER_ONLY else {x: float_tolerance(op, x) for x in precisions}
        fields: Json = {"q": system.q, "precisions": precisions, "tolerance": tolerance}
        fields |= {"many_to_one": system.many_to_one and op in ("modulate", "demap")}
        fields |= {"hunts": "A stage that is wrong for this code or signal set"}
        sizes, make = {"n": system.code.basic.n}, partial(_exchanges, op, given)
        yield deferred(
            f"{op}/code/{name}", make, sizes, is_large=sizes["n"] >= LARGE_BLOCK, **fields
        )


def _transmitter(own: OwnCode) -> StageInputs:
    system, n = own.setup.system, own.setup.system.code.basic.n
    size, signals = len(system.points), len(system.nodes_of)
    code = system.members["code"]
    yield "run_encode", "random", lambda: {"code": code, "message": own.setup.message(1)[0]}
    for i, pi in enumerate(code["interleavers"], 1):
        for op in ("interleave", "deinterleave"):
            yield op, f"table-{i}", partial(_permuted, own, pi)
    if mapper := system.mapper:
        bicm = {
            "bit_interleaver": list(mapper.interleaver),
            "bits_per_symbol": mapper.bits_per_symbol,
        }
        yield "bicm_map", "random", lambda: bicm | {"bits": _random(own, "bits").symbols(2, n)}

    def modulated() -> Json:
        symbols, dither = _random(own, "modulate").blocks(size, 2, signals)
        dither = [0] * signals if mapper else dither
        return members(system.points) | {"symbols": symbols, "dither": dither}

    yield "modulate", "random", modulated


def _receiver(own: OwnCode) -> StageInputs:
    system, q, n = own.setup.system, own.setup.system.q, own.setup.system.code.basic.n
    source = own_source("receive_block", own)

    def heard(gains: str) -> Json:
        recipe = plainest({**source.choices, "gains": [gains], "dither": [not system.mapper]})
        (frame,) = source.frames(recipe, f"{own.setup.seed} demap")
        told = {"noise_variance": frame.channel.variance}
        return members(system.points) | told | frame.channel.reception(0)

    def rows(name: str, count: int, width: int = q) -> list[list[int]]:
        return _random(own, name).rows(width, count)

    for gains in ("none", "zeros"):
        yield "demap", "plain" if gains == "none" else "gains", partial(heard, gains)
    code = system.members["code"]
    yield "run_siso", "random", lambda: {"code": code, "priors": rows("priors", n)}
    *incoming, other = rows("edges", system.m + 2)
    yield "plus_node", "random", lambda: {"incoming": incoming, "likelihood": other}
    yield "equal_node", "random", lambda: {"incoming": [*incoming, other]}
    if mapper := system.mapper:

        def demapped() -> Json:
            labels = rows("labels", mapper.symbols, len(system.points))
            given = {"bit_interleaver": list(mapper.interleaver), "likelihoods": labels}
            return given | {"priors": rows("priors", n)}

        yield "bicm_demap", "random", demapped


def _random(own: OwnCode, name: str) -> CaseRandom:
    return CaseRandom(f"{own.setup.seed} {name}")


def _permuted(own: OwnCode, pi: list[int]) -> Json:
    return {
        "permutation": pi,
        "symbols": _random(own, "symbols").symbols(own.setup.system.q, len(pi)),
    }


def _exchanges(op: str, given: Callable[[], Json], by: Answerer) -> list[Exchange]:
    """The request with the reference's answer. A decision that is nearly a tie is left open."""
    ((request, answer),) = answered([Request(op, given())])
    output = with_each(float, repr, answer)  # A case holds each real as a string.
    if answer and "message" in answer:
        output["message"] = list(map(clear_decision, answer["posteriors"]))
    return [(request, output)]
