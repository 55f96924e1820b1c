"""Interval arithmetic, and intervals that are proven to hold the Gaussian tail Q(x).

They rest on mpmath's outward rounding of +, -, ×, ÷, the square root and π. mpmath's interval `exp`
can miss by a rounding, and sympy's `evalf` gives no interval, so both are widened by `SLACK_BITS`.
Logarithms come from `decimal`, which rounds them correctly.
"""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import Any

import mpmath
import sympy
from mpmath.ctx_iv import MPIntervalContext

from bmst_run.analysis.quantity import Quantity, refine, rounding_to
from bmst_run.core.errors import BmstError

Interval = Any
Intervals = Any
"""A private mpmath interval context."""

SLACK_BITS = 10


@lru_cache(maxsize=64)
def intervals(digits: int) -> Intervals:
    """Interval arithmetic that carries so many digits."""
    context = MPIntervalContext()
    context.dps = digits
    return context


def prove(formula: Callable[[Intervals], Interval], digits: int) -> Quantity:
    """Evaluate a formula on intervals, with more and more precision until `digits` digits hold."""

    return refine(lambda aim: middle_and_radius(formula(intervals(aim)), aim), digits, "proven")


def middle_and_radius(x: Interval, digits: int) -> tuple[Decimal, Decimal]:
    """An interval in decimals. Call it inside `working_digits(digits)`."""
    low, high = (_decimal(end, digits + 10) for end in x._mpi_)
    return (low + high) / 2, (high - low) / 2 + max(-low, high).scaleb(-digits)


def _decimal(end: tuple[int, int, int, int], digits: int) -> Decimal:
    """An end of an interval. `middle_and_radius` allows for the few roundings here."""
    negative, mantissa, exponent, _ = end
    if end in (mpmath.libmp.finf, mpmath.libmp.fninf, mpmath.libmp.fnan):
        mantissa, exponent = 1, 10 * digits
    return Decimal(-int(mantissa) if negative else int(mantissa)) * Decimal(2) ** int(exponent)


def widened(x: Interval) -> Interval:
    """x, with room for an error of 2^SLACK_BITS units in its last place."""
    return x * _around_one(x.ctx)


@lru_cache(maxsize=64)
def _around_one(context: Intervals) -> Interval:
    return 1 + plus_or_minus(slack(context))


def slack(context: Intervals) -> Interval:
    """2^SLACK_BITS units in the last place of 1."""
    return context.ldexp(1, SLACK_BITS - context.prec)


def hull(low: Interval, high: Interval) -> Interval:
    """From the lower end of one interval to the upper end of another."""
    return low.ctx.mpf([low.a, high.b])


def plus_or_minus(size: Interval) -> Interval:
    """The interval from -`size` to `size`."""
    return hull(-size, size)


def exp(x: Interval) -> Interval:
    """e^x."""
    return widened(x.ctx.exp(x))


def log(x: Interval) -> Interval:
    """ln x, for x > 0. mpmath's own is far off just above 1/4."""
    return hull(*(_log(end, x.ctx) for end in x._mpi_))


@lru_cache(maxsize=1024)
def _log(end: tuple[int, int, int, int], context: Intervals) -> Interval:
    negative, mantissa, exponent, _ = end
    if negative or not mantissa:
        raise BmstError("too_large", "a proof has lost all its digits to cancellation")
    of_mantissa, of_two = (
        widened(enclose(Fraction(rounding_to(context.dps + 5).ln(n)), context))
        for n in (int(mantissa), 2)
    )
    return of_mantissa + int(exponent) * of_two


def enclose(number: Any, context: Intervals) -> Interval:
    """An interval around a Fraction or an exact sympy number."""
    if isinstance(number, Fraction | sympy.Rational):
        return context.mpf(number.numerator) / number.denominator
    if number.is_Add:
        return sum(enclose(term, context) for term in number.args)
    factor, rest = number.as_coeff_Mul()
    return enclose(factor, context) * _evaluated(rest, context)


@lru_cache(maxsize=4096)
def _evaluated(number: Any, context: Intervals) -> Interval:
    value = number.evalf(context.dps + 20)._mpf_
    return widened(context.make_mpf((value, value)))


def linear_interval(snr_db: Fraction, context: Intervals) -> Interval:
    """The ratio that `snr_db` stands for."""
    decades, rest = divmod(snr_db, 10)
    ten = context.mpf(10)
    return ten**decades * (exp(log(ten) * enclose(rest / 10, context)) if rest else 1)


def gaussian_tail(square: Interval) -> Interval:
    """Q(x), given x² ≥ 0.

    >>> print(prove(lambda context: gaussian_tail(context.mpf(1600)), 5))
    3.6559e-350 ± 6.5e-356 (proven)
    """
    context = square.ctx
    x = context.sqrt(square)
    density = exp(-square / 2) / context.sqrt(2 * context.pi)
    if square.a < context.dps / 2:
        return 0.5 - density * _series(x, square)
    return density / _continued_fraction(x)


def _series(x: Interval, square: Interval) -> Interval:
    """x + x³/3 + x⁵/(3·5) + ... Once each term halves the last, the rest is below the last."""
    term = total = x
    halving = 2 * int(square.b) + 2
    for odd in count(3, 2):
        term = term * square / odd
        total += term
        if odd >= halving and term.b <= x.ctx.ldexp(total.b, -x.ctx.prec).b:
            break
    return total + term * x.ctx.mpf([0, 1])


def _continued_fraction(x: Interval) -> Interval:
    """x + 1/(x + 2/(x + 3/(x + ...))). Whatever follows level k lies between x and x + k/x."""
    digits = x.ctx.dps
    depth = int((4 * digits**2 / (3 * x * x)).b) + digits // 2 + 3
    value = x + x.ctx.mpf([0, depth]) / x
    for k in range(depth - 1, 0, -1):
        value = x + k / value
    return value
