"""Judging an answer against a case. Whatever the answer holds, the result is a verdict."""

import decimal
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain
from typing import Any

from bmst_run.conformance.case.case import Case, Tolerance
from bmst_run.files.json_text import REAL_TEXT, Json
from bmst_run.protocol.answer import Answer, excerpt

MAX_REAL_CHARACTERS = 100_000

OF_A_TARGET = ("iterations", "posteriors", "message")
"""A decoder's outputs for each target, from cause to effect. A null in them is not judged."""

_ONE, _OPEN = Decimal(1), object()


def _context(digits: int) -> decimal.Context:
    """A decimal context of so many digits, which takes any exponent and raises nothing."""
    return decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])


_EXACT, _ROUNDED, _SHOWN = _context(decimal.MAX_PREC), _context(40), _context(17)


@dataclass(frozen=True)
class Difference:
    """The first place where an answer is wrong. Its texts are short, and safe to print."""

    expected: str
    actual: str
    path: tuple[str | int, ...] = ()
    """Members and indices from the output down. It is empty if the answer is wrong as a whole."""
    tolerance: Tolerance | None = None
    """The tolerance that was missed, if a real is not close enough."""

    @property
    def where(self) -> str:
        """The path as it is written in code: `posteriors[0][2][1]`."""
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path)
        return "".join(steps).removeprefix(".") or "the answer"

    def __str__(self) -> str:
        return f"{self.where}: expected {self.expected}, got {self.actual}"


def compare(case: Case, answer: Answer, precision: str) -> Difference | None:
    """None if the answer passes at this declared precision, or else where it first fails.

    >>> print(compare(Case("a", "op", {}, {"x": [1, 2]}), Answer({"x": [1, 3]}), "exact"))
    x[1]: expected 2, got 3
    """
    if answer.output is None:
        expected = f"the error {excerpt(case.error)}" if case.error else "an output"
        refusal = Difference(expected, f"the error {answer.refusal}")
        return None if case.error and answer.error == case.error else refusal
    if case.output is None:
        return Difference(f"the error {excerpt(case.error)}", "an output")
    omitted = case.optional - set(answer.output)
    expected_output = {name: x for name, x in case.output.items() if name not in omitted}
    tolerance = case.tolerance.get(precision, Tolerance())
    return first_difference(expected_output, answer.output, tolerance)


def first_difference(expected: Any, actual: Any, tolerance: Tolerance) -> Difference | None:
    """Compare two outputs, or parts of them. What `expected` holds sets the rule for each part.

    An integer or a null must be met exactly. A string or a float is a real.

    >>> print(first_difference(["1/3"], [0.3333], Tolerance(relative=Decimal("1e-3"))))
    None
    """
    if expected is _OPEN:
        return None
    if isinstance(expected, list):
        return _in_list(expected, actual, tolerance)
    if isinstance(expected, dict):
        return _in_object(expected, actual, tolerance)
    if expected is None or isinstance(expected, int):
        if type(actual) is type(expected) and actual == expected:
            return None
        kind = "the integer " if expected is not None and type(actual) is not int else ""
        return Difference(kind + _shown(expected), _shown(actual))
    wanted, given = _ratio(expected), _ratio(actual)
    if wanted and given and _is_close(wanted, given, tolerance):
        return None
    return Difference(_shown(expected), _shown(actual), (), tolerance if given else None)


def size_of(expected: Json, actual: Json, tolerance: Tolerance) -> tuple[str, float]:
    """How much two outputs differ: in words, and for their reals as a multiple of the tolerance.

    >>> size_of({"x": [1, 2]}, {"x": [1, 3]}, Tolerance())[0]
    'wrong in `x`: 1 of 2'
    >>> size_of({"y": ["0.5"]}, {"y": [0.6]}, Tolerance(Decimal("0.01")))[0]
    'reals differ by up to 0.1, and one by 20 times the tolerance'
    """
    parts, largest, excess = [], 0.0, 0.0
    for name in expected.keys() & actual.keys():
        pairs = list(_leaves(expected[name], actual[name]))
        integers = [a != e for e, a in pairs if type(e) is int]
        if wrong := sum(integers):
            parts.append(f"wrong in `{name}`: {wrong:,} of {len(integers):,}")
        floats = ((_float(e), _float(a)) for e, a in pairs if type(e) in (str, float))
        for e, a in ((e, a) for e, a in floats if math.isfinite(a - e) and a != e):
            allowed = float(tolerance.relative) * abs(e) + float(tolerance.absolute)
            largest = max(largest, abs(a - e))
            excess = max(excess, abs(a - e) / allowed if allowed else math.inf)
    factor = f"{excess:,.0f}" if 10 <= excess < 1e6 else f"{excess:.2g}"
    reals = f"reals differ by up to {largest:.2g}"
    if math.isfinite(excess):
        reals += f", and one by {factor} times the tolerance"
    return "; ".join([*sorted(parts), reals] if excess > 1 else sorted(parts)), excess


def _leaves(expected: Any, actual: Any) -> Iterator[tuple[Any, Any]]:
    """The entries at the same places, as far as both are nested alike."""
    if isinstance(expected, list) and isinstance(actual, list):
        for pair in zip(expected, actual, strict=False):
            yield from _leaves(*pair)
    else:
        yield expected, actual


def _float(value: object) -> float:
    if type(value) is float:
        return value
    return float(_ROUNDED.divide(*ratio)) if (ratio := _ratio(value)) else math.nan


def _in_list(expected: list[Any], actual: Any, tolerance: Tolerance) -> Difference | None:
    """The first difference in a list.

    A trace is compared as far as it goes, as its first wrong visit says more than its length.
    """
    is_trace = bool(expected) and isinstance(expected[0], dict)
    if _agree_at_a_glance(expected, actual, tolerance):
        return None
    if isinstance(actual, list) and (is_trace or len(actual) == len(expected)):
        for index, (wanted, given) in enumerate(zip(expected, actual, strict=False)):
            if found := first_difference(wanted, given, tolerance):
                return replace(found, path=(index, *found.path))
        if len(actual) == len(expected):
            return None
    return Difference(_shown(expected), _shown(actual))


def _in_object(expected: dict[str, Any], actual: Any, tolerance: Tolerance) -> Difference | None:
    """The first difference in an object.

    A difference in the trace is reported first, as it causes the others. Among a decoder's
    other outputs, the one at the earliest target is reported.
    """
    if not isinstance(actual, dict):
        return Difference("an object", _shown(actual))
    of_targets = []
    for name in sorted(expected, key=lambda name: name != "trace"):
        if name not in actual:
            return Difference(_shown(expected[name]), "nothing", (name,))
        wanted = (
            _judged(expected[name], actual[name], name) if name in OF_A_TARGET else expected[name]
        )
        if not (found := first_difference(wanted, actual[name], tolerance)):
            continue
        found = replace(found, path=(name, *found.path))
        if not ("iterations" in expected and name in OF_A_TARGET and found.path[1:]):
            return found
        of_targets.append((found.path[1], OF_A_TARGET.index(name), found))
    return min(of_targets)[2] if of_targets else None


def _agree_at_a_glance(expected: list[Any], actual: Any, tolerance: Tolerance) -> bool:
    """A fast test for lists and tables of numbers. If it is False, the full test decides."""
    if type(actual) is not list or len(actual) != len(expected):
        return False
    if (
        expected
        and type(expected[0]) is list
        and {*map(type, actual), *map(type, expected)} == {list}
    ):
        if list(map(len, actual)) != list(map(len, expected)):
            return False
        expected, actual = [*chain.from_iterable(expected)], [*chain.from_iterable(actual)]
    kinds = set(map(type, actual))
    if kinds <= {int} and actual == expected:
        return True
    if not (kinds <= {int, float} and set(map(type, expected)) == {float}):
        return False
    relative, absolute = float(tolerance.relative) / 2, float(tolerance.absolute) / 2
    with suppress(OverflowError):
        return all(
            abs(a - e) <= relative * abs(e) + absolute
            for e, a in zip(expected, actual, strict=True)
        )
    return False


def _judged(expected: Any, actual: Any, name: str) -> Any:
    """The expected value, with `_OPEN` for each null where the answer has the right type.

    That type is an integer, or a list for a target's posteriors.
    """
    if expected is None and type(actual) is (list if name == "posteriors" else int):
        return _OPEN
    if not (isinstance(expected, list) and isinstance(actual, list)):
        return expected
    if None not in expected and not (name == "message" and expected and type(expected[0]) is list):
        return expected
    return [
        *(_judged(*pair, name) for pair in zip(expected, actual, strict=False)),
        *expected[len(actual) :],
    ]


def _ratio(value: object) -> tuple[Decimal, Decimal] | None:
    """A real as a numerator and a denominator, or None if it is no finite real."""
    if isinstance(value, str):
        if len(value) > MAX_REAL_CHARACTERS or not REAL_TEXT.fullmatch(value):
            return None
        if "/" in value:
            top, bottom = map(Decimal, value.split("/"))
            return top, bottom
    elif not isinstance(value, int | float | Decimal) or not _is_number(value):
        return None
    number = _EXACT.create_decimal(value)
    return (number, _ONE) if number.is_finite() else None


def _is_number(value: object) -> bool:
    """False for true and false, and for an integer that would take long to convert."""
    is_long = isinstance(value, int) and value.bit_length() > 3 * MAX_REAL_CHARACTERS
    return not (is_long or isinstance(value, bool))


def _is_close(
    expected: tuple[Decimal, Decimal], actual: tuple[Decimal, Decimal], tolerance: Tolerance
) -> bool:
    if not (tolerance.relative or tolerance.absolute):
        return _EXACT.multiply(expected[0], actual[1]) == _EXACT.multiply(actual[0], expected[1])
    wanted, given = _ROUNDED.divide(*expected), _ROUNDED.divide(*actual)
    allowed = _ROUNDED.fma(tolerance.relative, wanted.copy_abs(), tolerance.absolute)
    return _ROUNDED.subtract(given, wanted).copy_abs() <= allowed


def _shown(value: object) -> str:
    if isinstance(value, list):
        return f"a list of length {len(value)}"
    if ratio := _ratio(value):
        is_short = isinstance(value, str) and len(value) <= 40
        digits = str(_SHOWN.divide(*ratio)).lower()
        if is_short and ratio[1] > 1000:
            return f"{value} = {digits}"
        return str(value) if is_short else digits
    return str(value)[:20] if isinstance(value, float | Decimal) else excerpt(value, 40)
