"""Solves for an SNR in dB."""

from collections.abc import Callable
from decimal import Decimal

from bmst_run.core.errors import BmstError
from bmst_run.core.limits import MAX_SNR_DB

Rising = Callable[[Decimal], Decimal]


def solve(f: Rising, guess: Decimal, width: Decimal, tolerance: Decimal) -> Decimal:
    """A point where the rising function f is within `tolerance` of 0.

    This is false position, with Anderson and Björck's damping of the end that stays.

    >>> round(solve(lambda x: x**3 - 2, Decimal(0), Decimal(1), Decimal("1e-12")), 6)
    Decimal('1.259921')
    """
    (a, at_a), (b, at_b) = _bracket(f, guess, width)
    while abs(at_b) > tolerance and abs(a - b) > tolerance:
        x = b - at_b * (b - a) / (at_b - at_a)
        at_x = f(x)
        if (at_x > 0) != (at_b > 0):
            a, at_a = b, at_b
        else:
            at_a *= max(1 - at_x / at_b, Decimal("0.1"))
        b, at_b = x, at_x
    return b


def _bracket(f: Rising, x: Decimal, width: Decimal) -> tuple[tuple[Decimal, Decimal], ...]:
    """Step from x towards the root, further each time, until f changes sign."""
    at_x = f(x)
    while abs(x) < MAX_SNR_DB:
        y = x - width if at_x > 0 else x + width
        if ((at_y := f(y)) > 0) != (at_x > 0):
            return (x, at_x), (y, at_y)
        x, at_x, width = y, at_y, 2 * width
    raise BmstError("too_large", f"the SNR that this needs is past ±{MAX_SNR_DB} dB")
