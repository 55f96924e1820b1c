"""The laws of EDEFs, bounds, the capacity and the memory. They need no reference."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from bmst_run.conformance.case.case import Request
from bmst_run.conformance.case.tolerances import float_tolerance
from bmst_run.conformance.frames.sets import binary32
from bmst_run.conformance.fuzz.example import MALFORMED, Example
from bmst_run.conformance.fuzz.inputs import INPUTS
from bmst_run.conformance.fuzz.sampler import Sampler, dyadic
from bmst_run.files.json_text import Json
from bmst_run.protocol.operations import OPERATIONS

RISING: dict[str, dict[str, int]] = {
    "union_bound": {"snr_db": -1, "repetitions": -1},
    "genie_bound": {"snr_db": -1, "memory": -1, "Q": -1},
    "binary_genie_bound": {"snr_db": -1, "memory": -1},
    "capacity": {"snr_db": 1},
    "shannon_limit": {"Q": -1},
}
"""For each operation, the members with which its result rises (1) or falls (-1)."""


def total(op: str, some: Sampler) -> Example:
    """The coefficients of an EDEF sum to q, so B(1) = q, and those of one error sum to 1."""
    given = INPUTS[op](some)
    whole = 1 if "error" in given else len(given["points"])

    def holds(output: Json) -> bool:
        return _is_near(op, some, math.fsum(map(_real, output["coefficients"])), whole)

    return Example.relating([Request(op, given)], holds)


def rotation(op: str, some: Sampler) -> Example:
    """To turn and scale the points changes nothing but the unit of an EDEF's distances."""
    given, factor = INPUTS[op](some), dyadic(some.choice(-1, 1, 3), some.integer(-4, 4))
    turned = [[factor * x for x in _turned(point)] for point in given["points"]]
    units = {"squared_distances": float(5 * factor) ** 2}

    def holds(plain: Json, other: Json) -> bool:
        return all(
            _is_near(op, some, _real(b), _real(a) * units.get(name, 1))
            for name in (member.name for member in OPERATIONS[op].outputs)
            for a, b in zip(_listed(plain[name]), _listed(other[name]), strict=True)
        )

    return Example.relating([Request(op, given), Request(op, given | {"points": turned})], holds)


def monotony(op: str, some: Sampler) -> Example:
    """Bounds fall with SNR, repeats and m; capacity rises with SNR, and the limit with rate."""
    given, (name, sign) = INPUTS[op](some), some.choice(*RISING[op].items())
    more = given | {name: given[name] + some.integer(1, 6)}

    def holds(*outputs: Json) -> bool:
        before, after = (_real(output[OPERATIONS[op].outputs[0].name]) for output in outputs)
        return sign * (after - before) >= 0 or _is_near(op, some, before, after)

    return Example.relating([Request(op, given), Request(op, more)], holds)


def time_sharing(op: str, some: Sampler) -> Example:
    """The genie-aided bound is the mean of two union bounds, as in equation (12)."""
    given = INPUTS[op](some)
    N, longer = divmod(given["Q"], given["P"])
    system = {name: x for name, x in given.items() if name not in ("P", "Q", "memory")}
    bounds = [system | {"repetitions": repeats * (given["memory"] + 1)} for repeats in (N, N + 1)]

    def holds(genie: Json, short: Json, long: Json) -> bool:
        alpha = longer / given["P"]
        mean = alpha * _real(long["ser"]) + (1 - alpha) * _real(short["ser"])
        return _is_near(op, some, _real(genie["ser"]), mean)

    return Example.relating(
        [Request(op, given), *(Request("union_bound", x) for x in bounds)], holds
    )


def limit(op: str, some: Sampler) -> Example:
    """At the Shannon limit, the capacity is the rate in bits."""
    given = INPUTS[op](some)
    system = {name: x for name, x in given.items() if name not in ("P", "Q")}

    def asks(found: Json) -> list[Request]:
        return [Request("capacity", system | _at(found))]

    def holds(_: Json, capacity: Json) -> bool:
        bits = given["P"] / given["Q"] * math.log2(len(given["points"]))
        return _is_near("capacity", some, _real(capacity["bits"]), bits)

    return _in_two_steps([Request(op, given)], asks, holds)


def least(op: str, some: Sampler) -> Example:
    """At the Shannon limit, the bound meets the target with the memory chosen, and with no less."""
    given = INPUTS[op](some)
    system = {name: x for name, x in given.items() if name != "target_ser"}

    def asks(chosen: Json, found: Json) -> list[Request]:
        memories = range(chosen["memory"], -1, -1)[:2]
        return [Request("genie_bound", system | _at(found) | {"memory": m}) for m in memories]

    def holds(_: Json, __: Json, enough: Json, *fewer: Json) -> bool:
        target = given["target_ser"]
        return bool(_real(enough["ser"]) <= target and all(_real(x["ser"]) > target for x in fewer))

    return _in_two_steps([Request(op, given), Request("shannon_limit", system)], asks, holds)


def _in_two_steps(
    first: list[Request], asks: Callable[..., list[Request]], holds: Callable[..., bool]
) -> Example:
    """An example whose later requests follow from the outputs of the first."""
    unreadable = Example.relating(first, lambda *_: False)

    def then(outputs: Sequence[Json]) -> Example:
        try:
            return Example.relating([*first, *asks(*outputs)], holds)
        except MALFORMED:
            return unreadable

    return replace(unreadable, then=then)


def _at(found: Json) -> Json:
    """The SNR of a limit that was found, as an input holds it."""
    return {"snr_db": Decimal(binary32(_real(found["snr_db"])))}


def _turned(point: Sequence[Any]) -> list[Any]:
    """The point, turned and five times as far from 0. The triangle 3, 4, 5 makes that exact."""
    if len(point) == 1:
        return [5 * point[0]]
    x, y, *others = point
    return [3 * x - 4 * y, 4 * x + 3 * y, *(5 * z for z in others)]


def _real(value: Any) -> float:
    """A real of an output, which may be a string that holds a fraction."""
    number = float(Fraction(value) if isinstance(value, str) and "/" in value else value)
    if not math.isfinite(number):
        raise ValueError("it is not finite")
    return number


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _is_near(op: str, some: Sampler, actual: float, expected: float) -> bool:
    """Whether two floats agree within the tolerance."""
    relative, absolute = map(float, vars(float_tolerance(op, some.declared.precision)).values())
    return math.isclose(actual, expected, rel_tol=relative, abs_tol=absolute)
