"""Intervals around the exact coordinates of a signal set. Step 1 of docs/proof.md."""

from collections import Counter
from functools import lru_cache
from math import prod

import sympy

from bmst_run.analysis.numerics.enclosure import (
    Interval,
    Intervals,
    enclose,
    exp,
    gaussian_tail,
    log,
    plus_or_minus,
    slack,
)
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.spec.signal_set import Real, SignalSet


@lru_cache(maxsize=4096)
def exact(number: Real, context: Intervals) -> Interval:
    """An interval around a sympy number, from its formula and not from sympy's value for it.

    >>> from bmst_run.analysis.numerics.enclosure import prove
    >>> print(prove(lambda context: exact(sympy.erfinv(sympy.S.Half), context), 6))
    0.476936 ± 2.8e-7 (proven)
    """
    if number.is_Rational:
        return enclose(number, context)
    if number in (sympy.pi, sympy.E):
        return +context.pi if number == sympy.pi else exp(context.mpf(1))
    return _applied(number, [exact(part, context) for part in number.args], context)


def _applied(number: Real, parts: list[Interval], context: Intervals) -> Interval:
    """The outermost function of `number`, on intervals around its arguments."""
    match type(number):
        case sympy.Add:
            return sum(parts)
        case sympy.Mul:
            return prod(parts)
        case sympy.Pow if number.exp.is_Integer:
            return parts[0] ** int(number.exp)
        case sympy.Pow if parts[0].a > 0:
            return exp(log(parts[0]) * parts[1])
        case sympy.exp:
            return exp(parts[0])
        case sympy.log if len(parts) == 1 and parts[0].a > 0:
            return log(parts[0])
        case sympy.cos | sympy.sin:
            return getattr(context, type(number).__name__)(parts[0]) + plus_or_minus(slack(context))
        case sympy.erfinv if number.args[0].is_Rational:
            return _inverse_erf(number, context)
    raise _unsupported(number)


def _inverse_erf(number: Real, context: Intervals) -> Interval:
    """An interval around sympy's value of erfinv, with both ends proven by erf x = 1 - 2Q(x√2)."""
    (argument,) = number.args
    guess = context.mpf(str(abs(number.evalf(context.dps))))
    x = guess + plus_or_minus(context.mpf(10) ** (10 - context.dps))
    tail = enclose((1 - abs(argument)) / 2, context)
    below, above = (gaussian_tail(2 * end**2) for end in (x.a, x.b))
    if not (x.a > 0 and above.b < tail.a and tail.b < below.a):
        raise _unsupported(number)
    return x if argument > 0 else -x


def _unsupported(number: Real) -> BmstError:
    message = (
        f"a proof cannot enclose {short_repr(number)} in a coordinate: it knows rationals, pi, "
        "sums, products, powers, exp, log, cos, sin and erfinv"
    )
    return BmstError("unsupported", message)


@lru_cache(maxsize=64)
def unit(signal_set: SignalSet, context: Intervals) -> Interval:
    """The noise's standard deviation at 0 dB, by equation (3)."""
    coordinates = Counter(x for point in signal_set.points for x in point)
    energy = sum(copies * exact(x, context) ** 2 for x, copies in coordinates.items())
    if not (energy.a > 0 and energy.b < 2 * energy.a):
        raise BmstError("too_large", "a proof loses the coordinates' digits to cancellation")
    return context.sqrt(energy / (signal_set.q * signal_set.dimension))
