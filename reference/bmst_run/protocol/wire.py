"""How the reference writes its numbers into the protocol's outputs."""

from fractions import Fraction

from bmst_run.core.arithmetic import Exact, Number, Precise
from bmst_run.core.limits import MAX_INPUT_DIGITS
from bmst_run.core.printing import fraction_text
from bmst_run.files.json_text import fits_float
from bmst_run.spec.messages import Messages

_LEAST_WEIGHT_BITS = -3 * MAX_INPUT_DIGITS


def real(value: Number) -> float | int | str:
    """A float as a JSON number, a Fraction as `p/q`, and an mpmath number as a decimal string.

    A Decimal is a JSON number if binary64 holds all its digits, and a string otherwise.

    >>> real(0.5), real(Fraction(1, 3)), real(Fraction(2)), len(real(Fraction(1, 3**9013)))
    (0.5, '1/3', '2', 4303)
    """
    if isinstance(value, float | int):
        return value
    if fits_float(value):
        return float(value)
    if isinstance(value, Fraction):
        return fraction_text(value)
    return str(value)


def rows(messages: Messages) -> list[list[float | int | str]]:
    """A block of weights or costs. An mpmath weight below 2^-15000 is of no use, and is 0."""
    if not isinstance(messages.arithmetic, Exact | Precise):
        return list(map(list, messages))
    return [["0" if _vanishes(weight) else real(weight) for weight in row] for row in messages]


def _vanishes(weight: Number) -> bool:
    return hasattr(weight, "context") and weight.context.mag(weight) < _LEAST_WEIGHT_BITS
