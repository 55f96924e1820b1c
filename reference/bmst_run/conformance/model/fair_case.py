"""From a request to a case: the reference's answer, for the precisions to which it is fair."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal

from bmst_run.conformance.case.case import Case, Request
from bmst_run.conformance.case.nested import innermost_lists, leaves, with_each
from bmst_run.conformance.case.tolerances import ANALYSIS, INTEGER_ONLY, IRRATIONAL, tolerance_for
from bmst_run.conformance.model.fairness import FairnessProof
from bmst_run.core.arithmetic import Arithmetic, Exact, Number, Precise
from bmst_run.core.errors import BmstError
from bmst_run.files.json_text import Json
from bmst_run.protocol.answer import Answer
from bmst_run.protocol.operations import reference_operations

WEIGHT_DIGITS = 13
ANALYSIS_DIGITS = 8
MAX_DENOMINATOR_BITS = 2048
MAX_FRACTION_TEXT = 12_000
"""The limits on the fractions of an `exact` case: on one denominator, and on all their text."""

MESSAGES = ("likelihood", "likelihoods", "priors", "incoming")
"""The members of an input that hold messages."""

_PRECISE = Precise()


class Unfair(ValueError):
    """An honest implementation of this precision could fail the case."""


class _ShortFractions(Exact):
    def clamp(self, weights: list[Number]) -> None:
        if any(weight.denominator.bit_length() > MAX_DENOMINATOR_BITS for weight in weights):
            raise BmstError("too_large", "the fractions are too long for a case")


def fair_case(
    id: str, op: str, given: Json, precision: str, before: Sequence[tuple[str, Json]] = ()
) -> Case:
    """The case for a request, proven fair to one precision. Raises `Unfair` if it is not.

    >>> fair_case("a", "equal_node", {"incoming": [[1, 2], [1, 3]]}, "binary32").output["product"]
    ['0.1428571428571', '0.8571428571429']
    """
    case, objections = tried_case(id, [*before, (op, given)], [precision])
    if objections:
        raise Unfair(objections[precision])
    return case


def tried_case(
    id: str, given: Sequence[tuple[str, Json]], precisions: Sequence[str], ties: bool = False
) -> tuple[Case, dict[str, str]]:
    """The case, limited to the `precisions` to which it is fair, and why the rest are unfair."""
    requests = [Request(op, with_all_digits(members)) for op, members in given]
    op, members = requests[-1]
    fractions = _exact_answer(requests) if "exact" in precisions else None
    answer = fractions or reference_answer(requests, _PRECISE)
    proof = FairnessProof(requests, answer.output, ties) if answer.output is not None else None

    def objection(precision: str) -> str | None:
        if answer.error:
            return _objection_to_refusal(answer.error, members, precision)
        if precision == "approximate":
            return None if op in INTEGER_ONLY else "it needs more than integers"
        if precision == "exact" and not fractions and op not in IRRATIONAL:
            return "its fractions are too long"
        return proof.objection(precision) if proof else None

    objections = {name: reason for name in precisions if (reason := objection(name))}
    fair = tuple(name for name in precisions if name not in objections)
    has_reals = any(isinstance(leaf, str) for leaf in leaves(answer.output))
    tolerance = {name: tolerance_for(op, name) for name in fair if has_reals}
    case = Case(id, op, members, answer.output, answer.error, fair, tolerance, (*requests[:-1],))
    many_to_one = any(request.input.get("many_to_one") is True for request in requests)
    return replace(case, q=alphabet_in(requests[0].input), many_to_one=many_to_one), objections


def reference_answer(requests: Sequence[Request], arithmetic: Arithmetic) -> Answer:
    """The reference's answer to the last request, with its reals as a case prints them."""
    operations, (op, given) = reference_operations(arithmetic), requests[-1]
    for earlier in requests[:-1]:
        with suppress(BmstError):
            operations[earlier.op](earlier.input)
    try:
        output = operations[op](given)
    except BmstError as error:
        return Answer(None, error.code, error.message)
    if isinstance(arithmetic, Exact) or op == "edef":
        return Answer(output)
    digits = ANALYSIS_DIGITS if op in ANALYSIS else WEIGHT_DIGITS
    context = Context(digits, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, traps=[])
    return Answer(with_each(str | float, lambda real: _printed(str(real), context), output))


def _exact_answer(requests: Sequence[Request]) -> Answer | None:
    if requests[-1].op in IRRATIONAL:
        return None
    answer = reference_answer(requests, _ShortFractions())
    length = sum(len(leaf) for leaf in leaves(answer.output) if isinstance(leaf, str))
    return None if answer.error == "too_large" or length > MAX_FRACTION_TEXT else answer


def with_all_digits(given: Json) -> Json:
    """An input as a vector file holds it: each float is the decimal that equals it."""
    return dict(with_each(float, _exactly, given))


def _exactly(value: float) -> Decimal:
    """A float as the decimal that equals it.

    A large whole number keeps its decimal point, so that no parser takes it for an integer.
    """
    return Decimal(f"{value:.1f}" if value.is_integer() and abs(value) >= 2**31 else value + 0.0)


def _printed(real: str, context: Context) -> str:
    number = context.normalize(Decimal(real))
    return f"{number:f}" if -5 < number.adjusted() < context.prec else f"{number:e}"


def _objection_to_refusal(error: str, given: Json, precision: str) -> str | None:
    if error in ("too_large", "unsupported", "not_finite"):
        return f"the error {error} depends on the implementation"
    rows = (row for name in MESSAGES for row in innermost_lists(given.get(name)))
    if error == "contradiction" and precision != "exact" and all(map(any, rows)):
        return "with a floor under its weights, an implementation computes no contradiction"
    return None


def alphabet_in(given: Json) -> int | None:
    """The alphabet size q of an input, if it has a valid one."""
    code = given.get("code", given)
    if not isinstance(code, dict):
        return None
    if "generator" in code or "bit_interleaver" in given:
        return 2
    points = given.get("quantiser", given).get("points")
    row = points or next(innermost_lists(given.get("incoming")), None)
    q = code.get("q", len(row) if isinstance(row, list) else None)
    return q if type(q) is int and q >= 2 else None
