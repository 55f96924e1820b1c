"""Inputs and laws in fixed point, in the declared formats or in any."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from bmst_run.conformance.case.case import Case, Request
from bmst_run.conformance.case.formats import FORMATS, nat
from bmst_run.conformance.frames.answers import answered
from bmst_run.conformance.fuzz.example import Example, Law, Property, case_of
from bmst_run.conformance.fuzz.sampler import Sampler
from bmst_run.conformance.fuzz.streams import drawn_case, source_for
from bmst_run.conformance.model.mistakes.catalogue import FIXED_FRAME_OPS
from bmst_run.core import limits
from bmst_run.files.json_text import Json
from bmst_run.files.stored.fixed_format import format_to_json
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.spec.fixed.fixed_point import FixedPoint


def equality(op: str, some: Sampler) -> Case:
    """The answer is that of the reference, to the last bit."""
    format = any_format(some)
    if op in FIXED_FRAME_OPS:
        return drawn_case(source_for(op, some, format), some)
    given = {"format": format_to_json(format)} | FIXED_INPUTS[op](some, format)
    return case_of(answered([Request(op, given)]))


def any_format(some: Sampler) -> FixedPoint:
    """A format that is declared. If none is, a usual one, or any word with any table."""
    if some.declared.formats or some.choice(True, False):
        return some.choice(*some.declared.formats or FORMATS)
    table = some.numbers(0, some.choice(3, 40), 0, some.integer(0, 12))
    return FixedPoint(some.integer(1, 32), some.integer(0, 8), some.choice(None, table))


def in_format(properties: Sequence[Property], format: FixedPoint) -> list[Property]:
    """The properties in fixed point, as if only this format were declared."""

    def narrowed(law: Law) -> Law:
        def example(op: str, some: Sampler) -> Example | Case:
            some.declared = replace(some.declared, formats=(format,))
            return law(op, some)

        return example

    fixed = (each for each in properties if OPERATIONS[each.op].is_fixed)
    return [replace(each, example=narrowed(each.example)) for each in fixed]


def _costs(some: Sampler, format: FixedPoint, *shape: int) -> Any:
    """Costs of this shape: small ones, ones up to M, or ones of either sign that saturate."""
    M = format.max_cost
    least, most = some.choice((0, min(3 * nat(format), M)), (0, M), (-M, M))
    return some.numbers(least, most, 0, *shape)


def _demap(some: Sampler, format: FixedPoint) -> Json:
    q, n, dimension = some.q(), some.integer(1, 12), some.integer(1, 3)
    reach, G = some.choice(8, 1000, limits.MAX_SAMPLE), some.choice(0, 3, 15)
    scale = some.integer(1, some.choice(9, limits.MAX_SCALE))
    largest = scale * (reach << G) ** 2
    shift = max(largest.bit_length() - format.bits + some.integer(-2, 4), 0)
    points = some.numbers(~reach, reach, 0, q, dimension)
    quantiser = {"points": points, "scale": scale, "shift": shift, "gain_fraction_bits": G}
    given = {"quantiser": quantiser, "dither": some.symbols(q, n)}
    given["received"] = some.numbers(~reach, reach, 0, n, dimension)
    return given | ({"gains": some.symbols(2 << G, n)} if some.choice(False, True) else {})


def _plus_node(some: Sampler, format: FixedPoint) -> Json:
    channel, *incoming = _costs(some, format, some.integer(2, 9), some.q())
    return {"costs": channel, "incoming": incoming}


def _equal_node(some: Sampler, format: FixedPoint) -> Json:
    return {"incoming": _costs(some, format, some.integer(1, 20), some.q())}


FIXED_INPUTS: dict[str, Callable[[Sampler, FixedPoint], Json]] = {
    "fixed_demap": _demap,
    "fixed_plus_node": _plus_node,
    "fixed_equal_node": _equal_node,
}
