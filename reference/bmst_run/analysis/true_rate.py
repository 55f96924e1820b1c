"""The true error rate on AWGN, where one is known: the function f of equations (10) and (12).

For q = 2 it is the union bound. For q = 3 the three codewords of an R code span a triangle, whose
shape depends only on how often each dither value occurs.
"""

from collections import Counter
from decimal import Decimal
from functools import cache, lru_cache
from itertools import count
from math import comb

from bmst_run.analysis.bounds import checked_memory, genie_bound, genie_shares
from bmst_run.analysis.limits import MAX_TRUE_RATE_REPETITIONS
from bmst_run.analysis.numerics.geometry import distances, linear
from bmst_run.analysis.quantity import (
    PI,
    Quantity,
    checked_digits,
    decimal_of,
    estimate,
    working_digits,
)
from bmst_run.core.errors import BmstError
from bmst_run.core.inputs import decibels
from bmst_run.core.limits import within
from bmst_run.spec.constellations import AnySignalSet, signal_set_of
from bmst_run.spec.rate import Rate

Triangle = tuple[Decimal, Decimal, Decimal]
"""Three squared sides, in units of the noise variance."""


def true_error_rate(
    signal_set: AnySignalSet, rate: object, memory: int, snr_db: object, *, digits: int = 12
) -> Quantity:
    """Equation (12) with no union bound, for q = 2 and q = 3. Memory 0 gives equation (10).

    >>> from bmst_run.spec.constellations import pam
    >>> print(true_error_rate(pam(3), 1, 0, -300, digits=4).value)
    0.6667
    """
    signal_set = signal_set_of(signal_set)
    if signal_set.q == 2:
        return genie_bound(signal_set, rate, memory, snr_db, digits=digits, route="expanded")
    if signal_set.q > 3:
        raise BmstError("unsupported", f"the true error rate needs q = 2 or 3, not {signal_set.q}")
    shares, decibel = genie_shares(Rate.of(rate), checked_memory(memory)), decibels(snr_db)
    within(max(shares), MAX_TRUE_RATE_REPETITIONS, "the number of repeats in a true error rate")
    table = distances(signal_set)

    def error_rate(aim: int) -> Decimal:
        a, b, c = (table.squares[table.index[w][w - 1]] * linear(decibel) for w in range(3))
        rates = (decimal_of(s) * _ternary_error((a, b, c), n, aim) for n, s in shares.items())
        return sum(rates, Decimal(0))

    return estimate(error_rate, checked_digits(digits))


def _ternary_error(points: Triangle, n: int, digits: int) -> Decimal:
    """The SER of the R code of length n: the mean, over all dithers, of one side's error."""
    triangles = _triangles(points, n)
    falloff = cache(lambda side: (-side / 8).exp())
    chernoff = {t: ways * falloff(t[0]) for t, ways in triangles.items()}
    negligible = max(chernoff.values()).scaleb(-digits - 2) / len(triangles)
    errors = (
        ways * _side_error(triangle, digits)
        for triangle, ways in triangles.items()
        if chernoff[triangle] > negligible
    )
    return sum(errors, Decimal(0)) / Decimal(3) ** n


def _triangles(points: Triangle, n: int) -> Counter[Triangle]:
    """How many dithers give each triangle. A repeat adds the points' squared sides, rotated."""
    a, b, c = points
    triangles: Counter[Triangle] = Counter()
    for i in range(n + 1):
        for j in range(n + 1 - i):
            k = n - i - j
            short, long = sorted((i * b + j * c + k * a, i * c + j * a + k * b))
            triangles[i * a + j * b + k * c, short, long] += comb(n, i) * comb(n - i, j)
    return triangles


def _side_error(triangle: Triangle, digits: int) -> Decimal:
    """The chance that noise carries one end of the first side across that side's bisector.

    The bisector is a boundary only up to the circumcentre, so Craig's integral for Q runs over
    0..π-A instead of 0..π, where A is the opposite angle.
    """
    side, b, c = triangle
    cosine, sine = b + c - side, max(4 * b * c - (b + c - side) ** 2, Decimal(0)).sqrt()
    if side == 0 or (sine == 0 and cosine > 0):
        return 2 * _craig_tail(side / 8, Decimal(0), digits)
    if min(b, c) == 0:
        return _craig_tail(side / 8, Decimal(0), digits)
    if sine == 0:
        return Decimal(0)
    tail = _craig_tail(side / 8, abs(cosine) / sine, digits)
    return 2 * _craig_tail(side / 8, Decimal(0), digits) - tail if cosine > 0 else tail


@lru_cache(maxsize=1024)
def _craig_tail(x: Decimal, start: Decimal, digits: int) -> Decimal:
    """(1/π) ∫ exp(-x/sin²θ) dθ, over the angles whose cotangent t is at least `start`."""
    scale = 1 / (2 * x * start + x.sqrt() + 1 / (1 + start))
    total = Decimal(0)
    for offset, width in (_node(k, digits) for k in count()):
        t = start + scale * offset
        height = (-x * (1 + t * t)).exp()
        total += height / (1 + t * t) * scale * width
        if height <= (total * t).scaleb(-digits):
            break
    return total / PI


@lru_cache(maxsize=8192)
def _node(k: int, digits: int) -> tuple[Decimal, Decimal]:
    """Node k and its width, of the trapezoid rule in v for t = exp(v - exp(-v)) on 0..∞."""
    with working_digits(digits):
        depth = Decimal("2.31") * digits + 3
        step = 4 / depth
        v = k * step - depth.ln()
        t = (v - (-v).exp()).exp()
        return t, t * (1 + (-v).exp()) * step
