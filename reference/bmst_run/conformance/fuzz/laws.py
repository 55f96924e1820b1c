"""The laws that relate an implementation's answers to one another. They need no reference."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from bmst_run.conformance.case.case import Request
from bmst_run.conformance.case.compare import first_difference
from bmst_run.conformance.case.tolerances import tolerance_for
from bmst_run.conformance.fuzz.example import Example
from bmst_run.conformance.fuzz.inputs import INPUTS
from bmst_run.conformance.fuzz.sampler import Sampler, dyadic
from bmst_run.conformance.model.fair_case import MESSAGES
from bmst_run.conformance.model.modem import Code
from bmst_run.files.json_text import Json


def linearity(op: str, some: Sampler) -> Example:
    """The codeword of a sum of messages is the sum of their codewords, modulo q."""
    given = INPUTS[op](some)
    q, first = Code(given["code"]).q, given["message"]
    second = some.symbols(q, *_shape(first))
    inputs = [given | {"message": each} for each in (first, second, _sum(first, second, q))]
    return _related(
        op,
        some,
        inputs,
        lambda a, b, both: (_sum(a["codeword"], b["codeword"], q), both["codeword"]),
    )


def scale(op: str, some: Sampler) -> Example:
    """Scaling each message of the input, by a factor of its own, changes nothing."""
    given = INPUTS[op](some)
    scaled = given | {name: rescaled(some, given[name]) for name in MESSAGES if name in given}
    return _related(op, some, [given, scaled], lambda plain, other: (plain, other))


def dither(op: str, some: Sampler) -> Example:
    """Symbol c under the dither w is treated as symbol c + w under no dither."""
    given = INPUTS[op](some)
    q, w = len(given["points"]), given["dither"]
    undithered = given | {"dither": [0] * len(w)}
    if op == "modulate":
        undithered["symbols"] = _sum(given["symbols"], w, q)
        return _related(op, some, [undithered, given], lambda plain, other: (plain, other))

    def sides(plain: Json, dithered: Json) -> tuple[Any, Any]:
        rows = zip(plain["likelihoods"], w, strict=True)
        return [row[shift:] + row[:shift] for row, shift in rows], dithered["likelihoods"]

    return _related(op, some, [undithered, given], sides)


def causality(op: str, some: Sampler) -> Example:
    """The output for block t does not depend on the blocks past t + d."""
    given = INPUTS[op](some)
    block_shape = _shape(given["likelihoods"][0])
    frame = [*given["likelihoods"], some.weights(*block_shape)]  # So that there is such a block.
    t = some.integer(0, len(frame) - Code(given["code"]).m - 2)
    given |= {"likelihoods": frame, "delay": min(given["delay"], len(frame) - t - 2)}
    seen = t + given["delay"] + 1
    changed = given | {"likelihoods": frame[:seen] + some.weights(len(frame) - seen, *block_shape)}

    def up_to_t(output: Json) -> list[Any]:
        return [output[name][: t + 1] for name in ("message", "posteriors", "iterations")]

    return _related(op, some, [given, changed], lambda one, other: (up_to_t(one), up_to_t(other)))


def rescaled(some: Sampler, messages: list[Any]) -> list[Any]:
    """Each message times a factor from 2^-24 to 7 * 2^24, which leaves it exact in binary32."""
    random = some.random()

    def scaled(part: list[Any]) -> list[Any]:
        if isinstance(part[0], list):
            return [scaled(inner) for inner in part]
        factor, halvings = 1 + 2 * random.below(4), random.below(49) - 24
        factor = 1 if max(part) >= 2**21 else factor
        return [dyadic(factor * weight, halvings) for weight in part]

    return scaled(messages)


def _related(
    op: str, some: Sampler, inputs: Sequence[Json], sides: Callable[..., tuple[Any, Any]]
) -> Example:
    """An example in which `sides` makes, from the outputs, two values that must be equal."""
    tolerance = tolerance_for(op, some.declared.precision)

    def holds(*outputs: Json) -> bool:
        left, right = sides(*outputs)
        return left == right or not first_difference(left, right, tolerance)

    return Example.relating([Request(op, given) for given in inputs], holds)


def _sum(first: Any, second: Any, q: int) -> Any:
    if isinstance(first, list):
        return [_sum(a, b, q) for a, b in zip(first, second, strict=True)]
    return (operator.index(first) + second) % q


def _shape(nested: Any) -> tuple[int, ...]:
    return (len(nested), *_shape(nested[0])) if isinstance(nested, list) else ()
