"""Codes and signal sets as JSON. Code files and the protocol spell them alike."""

from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.files.json_text import Json, member
from bmst_run.spec.basic_code import BasicCode
from bmst_run.spec.basic_codes.block_code import BlockCode, WordCode
from bmst_run.spec.basic_codes.trellis_code import TrellisCode
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.signal_set import SignalSet

ROUNDED_DIGITS = 20
"""The digits written for a coordinate that no decimal equals."""

_BINARY: dict[str, Any] = {"generator": BlockCode, "trellis": TrellisCode, "words": WordCode}


def run_code_from_json(code: object) -> RunCode:
    """The basic code of `{"q", "P", "Q", "B"}`."""
    return RunCode(*(member(code, name) for name in ("q", "P", "Q", "B")))


def code_from_json(code: object) -> BmstCode:
    """The BMST-RUN code `{"q", "P", "Q", "B", "interleavers"}`."""
    return BmstCode(run_code_from_json(code), member(code, "interleavers"))


def block_code_from_json(code: object) -> BlockCode:
    """The basic code of `{"generator", "B"}`."""
    return BlockCode(member(code, "generator"), member(code, "B"))


def binary_code_from_json(code: object) -> BmstCode:
    """The binary BMST code `{"generator", "B", "interleavers"}`, whose list starts with π_0."""
    return _with_first_interleaver(block_code_from_json(code), code, keep_identity=True)


def any_code_from_json(code: object) -> BmstCode:
    """The code of a code file. `generator`, `trellis` or `words` mark a binary basic code."""
    kinds = [name for name in _BINARY if isinstance(code, dict) and name in code]
    if not kinds:
        return code_from_json(code)
    require(len(kinds) == 1, "invalid_value", f"give only one of {' and '.join(kinds)}")
    basic = _BINARY[kinds[0]](member(code, kinds[0]), member(code, "B"))
    return _with_first_interleaver(basic, code, keep_identity=False)


def _with_first_interleaver(basic: BasicCode, code: object, keep_identity: bool) -> BmstCode:
    if not (interleavers := inputs.sequence(member(code, "interleavers"), "the interleavers")):
        raise BmstError("wrong_length", "binary BMST needs m + 1 interleavers, and has none")
    made = BmstCode(basic, interleavers[1:], inputs.sequence(interleavers[0], "interleaver 0"))
    is_plain = made.first_interleaver == tuple(range(basic.n)) and not keep_identity
    return BmstCode(basic, made.interleavers) if is_plain else made


def code_to_json(code: BmstCode) -> Json:
    """A BMST-RUN or binary BMST code, as the functions above read it.

    >>> code_to_json(BmstCode(RunCode(3, 1, 2), [[1, 0]]))
    {'q': 3, 'P': 1, 'Q': 2, 'B': 1, 'interleavers': [[1, 0]]}
    """
    basic, interleavers = code.basic, [list(pi) for pi in code.permutations]
    if isinstance(basic, BlockCode | TrellisCode | WordCode):
        name = next(name for name, kind in _BINARY.items() if isinstance(basic, kind))
        rows = basic.words if isinstance(basic, WordCode) else basic.generator
        return {name: list(map(list, rows)), "B": basic.B, "interleavers": interleavers}
    if not isinstance(basic, RunCode) or interleavers[0] != list(range(basic.n)):
        raise BmstError("unsupported", "only BMST-RUN and binary BMST codes have a JSON form")
    return {
        "q": basic.q,
        "P": basic.P,
        "Q": basic.Q,
        "B": basic.B,
        "interleavers": interleavers[1:],
    }


def signal_set_from_json(parent: Json, name: str = "") -> SignalSet:
    """The signal set of the members `points` and, optionally, `many_to_one`."""
    points, many_to_one = member(parent, "points"), parent.get("many_to_one", False)
    if not isinstance(many_to_one, bool):
        raise BmstError(
            "wrong_type", f"many_to_one must be true or false: {short_repr(many_to_one)}"
        )
    return SignalSet(points, name, many_to_one)


def signal_set_to_json(signal_set: SignalSet) -> Json:
    """The members that `signal_set_from_json` reads. Write them with `json_text.dumps`.

    >>> signal_set_to_json(SignalSet([-1, "1/4", "1/3"]))
    {'points': [[-1], [Decimal('0.25')], [Decimal('0.33333333333333333333')]]}
    """
    points = [
        [_decimal(value, x.is_Rational) for x, value in zip(point, values, strict=True)]
        for point, values in zip(signal_set.points, signal_set.rational_points, strict=True)
    ]
    return {"points": points} | ({"many_to_one": True} if signal_set.many_to_one else {})


def _decimal(value: Fraction, exact: bool) -> Any:
    top, bottom = value.as_integer_ratio()
    if bottom == 1 and top.bit_length() <= 64:
        return top
    terminates = exact and pow(10, bottom.bit_length(), bottom) == 0
    digits = top.bit_length() + bottom.bit_length() if terminates else ROUNDED_DIGITS
    context = Context(prec=digits)
    return context.normalize(context.divide(Decimal(top), Decimal(bottom)))
