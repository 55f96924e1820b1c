"""Real results that say how well they are known.

The analysis computes in `decimal`. Its operations, `exp` and `ln` included, are correctly rounded,
so every digit is the same on every machine, and its exponents reach far below those of a float.
"""

import numbers
import operator
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_CEILING,
    ROUND_FLOOR,
    ROUND_HALF_EVEN,
    Context,
    Decimal,
    DivisionByZero,
    InvalidOperation,
    Overflow,
    localcontext,
)
from fractions import Fraction
from functools import partialmethod
from typing import Any, Literal

from bmst_run.analysis.limits import MAX_ESTIMATED_DIGITS, MAX_PROVEN_DIGITS, MAX_ZEROS
from bmst_run.core.errors import BmstError
from bmst_run.core.inputs import integer

Accuracy = Literal["proven", "estimated"]
Attempt = Callable[[int], tuple[Decimal, Decimal]]
"""A computation that aims at so many digits, and returns a value with its error."""

GUARD_DIGITS = 25
PI = Decimal(
    "3.14159265358979323846264338327950288419716939937510582097494459230781640628620899862803"
    "48253421170679821480865132823066470938446095505822317253594081284811174502841027019385"
)


def rounding_to(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    """A context that takes no setting from the caller's."""
    traps = [DivisionByZero, InvalidOperation, Overflow]
    return Context(digits, rounding, MIN_EMIN, MAX_EMAX, capitals=0, clamp=0, traps=list(traps))


def working_digits(digits: int) -> AbstractContextManager[Context]:
    """Inside this block, rounding stays far below `digits` digits."""
    return localcontext(rounding_to(digits + GUARD_DIGITS))


def decimal_of(number: Fraction) -> Decimal:
    """A rational at the working precision."""
    return Decimal(number.numerator) / number.denominator


@dataclass(frozen=True)
class Quantity:
    """A real number within `error` of `value`, by proof or by estimate.

    >>> third = Quantity.rounded(Decimal("0.33333333"), Decimal("1e-8"), 4, "proven")
    >>> print(third)
    0.3333 ± 3.4e-5 (proven)
    >>> third.low, third.high
    (Decimal('0.333266'), Decimal('0.333334'))

    Formats, `round`, `float` and the order go by `value`. For a comparison that holds in spite of
    the error, use `low` and `high`.

    >>> f"{third:.2f}", round(third, 3), third < 0.5
    ('0.33', 0.333, True)
    """

    value: Decimal
    """The number, as far as it is known."""
    error: Decimal
    """The most by which `value` is off."""
    kind: Accuracy
    """`proven` by interval arithmetic, or `estimated` from a fine and a coarse grid.

    Either error includes the final rounding.
    """

    @classmethod
    def rounded(cls, value: Decimal, error: Decimal, digits: int, kind: Accuracy) -> "Quantity":
        """Keep `digits` significant digits, and add what rounding loses to the error."""
        short = rounding_to(digits).plus(value)
        up = rounding_to(digits + GUARD_DIGITS, ROUND_CEILING)
        lost = up.subtract(max(short, value), min(short, value))
        return cls(short, rounding_to(2, ROUND_CEILING).add(lost, error), kind)

    @classmethod
    def between(cls, low: Decimal, high: Decimal, digits: int, kind: Accuracy) -> "Quantity":
        """An interval, to at most `digits` digits. A proven one keeps two uncertain digits."""
        with working_digits(digits) as context:
            middle = (low + high) / 2
            context.rounding = ROUND_CEILING
            error = max(high - middle, middle - low)
        known = middle.adjusted() - error.adjusted() + (2 if kind == "proven" else 0)
        return cls.rounded(middle, error, max(1, min(digits, known)), kind)

    @classmethod
    def of(cls, number: Fraction, digits: int) -> "Quantity":
        """A rational, to at least so many digits."""
        context = rounding_to(digits + GUARD_DIGITS)
        value = context.divide(number.numerator, number.denominator)
        error = Decimal(0) if value == number else context.scaleb(context.abs(value), -digits)
        return cls(value, error, "proven")

    @property
    def digits(self) -> int:
        """The number of significant digits in `value`."""
        return len(self.value.as_tuple().digits)

    @property
    def low(self) -> Decimal:
        """The lower end of the interval."""
        return rounding_to(self.digits + GUARD_DIGITS, ROUND_FLOOR).subtract(self.value, self.error)

    @property
    def high(self) -> Decimal:
        """The upper end of the interval."""
        return rounding_to(self.digits + GUARD_DIGITS, ROUND_CEILING).add(self.value, self.error)

    def __float__(self) -> float:
        return float(self.value)

    def __round__(self, places: int | None = None) -> int | float:
        with working_digits(self.digits):
            if places is None:
                return round(self.value)
            known = -int(self.value.as_tuple().exponent)
            return float(round(self.value, min(places, known)))

    def __format__(self, specification: str) -> str:
        with working_digits(self.digits):
            return format(self.value, specification) if specification else str(self)

    def _is(self, order: Callable[[Any, Any], bool], other: object) -> bool:
        """Compare `value` with a number. A float means the shortest decimal that prints it."""
        if isinstance(other, numbers.Rational):
            return order(self.value, Fraction(int(other.numerator), int(other.denominator)))
        if not isinstance(other, Quantity | Decimal | numbers.Real):
            return NotImplemented  # type: ignore[no-any-return]
        number = other.value if isinstance(other, Quantity) else Decimal(str(other))
        return not number.is_nan() and order(self.value, number)

    __lt__, __le__ = partialmethod(_is, operator.lt), partialmethod(_is, operator.le)
    __gt__, __ge__ = partialmethod(_is, operator.gt), partialmethod(_is, operator.ge)

    def __str__(self) -> str:
        return f"{text_of(self.value)} ± {self.error:.1e} ({self.kind})"


def text_of(number: Decimal) -> str:
    """All the digits of a number, with an exponent if it is small.

    >>> text_of(Decimal("0.0250")), text_of(Decimal("0.000250"))
    ('0.0250', '2.50e-4')
    """
    return f"{number:e}" if number and number.adjusted() < -2 else f"{number:g}"


def checked_digits(digits: object, kind: Accuracy = "estimated") -> int:
    """The number of digits that a caller asks for."""
    most = MAX_PROVEN_DIGITS if kind == "proven" else MAX_ESTIMATED_DIGITS
    return integer(digits, f"the number of {kind} digits", 1, most)


def refine(attempt: Attempt, digits: int, kind: Accuracy) -> Quantity:
    """Aim at more and more digits, until the error is below half a unit of digit `digits`."""
    most_extra = MAX_PROVEN_DIGITS if kind == "proven" else 32
    extra = 16 if kind == "proven" else 1
    while extra <= most_extra:
        with working_digits(digits + extra):
            value, error = attempt(digits + extra)
            if not (value or error) or value.adjusted() < -MAX_ZEROS:
                raise BmstError("too_large", f"the result has more than {MAX_ZEROS:,} zeros")
            if value and error <= Decimal(5).scaleb(value.adjusted() - digits):
                return Quantity.rounded(value, error, digits, kind)
        extra = 2 * extra + 1
    raise BmstError("too_large", f"the result does not settle to {digits} digits")


def estimate(integral: Callable[[int], Decimal], digits: int) -> Quantity:
    """Integrate on a fine and on a coarse grid. The error is taken as their difference."""

    def attempt(aim: int) -> tuple[Decimal, Decimal]:
        fine, coarse = integral(aim + 2), integral(aim)
        return fine, abs(fine - coarse) + abs(fine).scaleb(-aim - 2)

    return refine(attempt, digits, "estimated")
