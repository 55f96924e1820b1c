"""The union bound as a finite sum, in interval arithmetic: equation (9) and its Rayleigh form."""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations
from math import comb

from bmst_run.analysis.limits import MAX_FADING_PRODUCTS
from bmst_run.analysis.numerics.craig import Shares
from bmst_run.analysis.numerics.enclosure import (
    Interval,
    Intervals,
    enclose,
    gaussian_tail,
    intervals,
    linear_interval,
    plus_or_minus,
    prove,
)
from bmst_run.analysis.numerics.geometry import distances
from bmst_run.analysis.numerics.powers import (
    SAME_EXPONENT_DIGITS,
    EdefTerms,
    exact_square,
    sum_of_powers,
)
from bmst_run.analysis.quantity import Quantity
from bmst_run.core.errors import BmstError
from bmst_run.core.limits import within
from bmst_run.spec.channel import Channel
from bmst_run.spec.signal_set import SignalSet

Pole = tuple[Interval, Interval]
"""One term c/(1 + x/sin²θ) of a faded D_e, as (x, c). Here x = d²/(8σ²)."""


TIE_DIGITS = 20
"""Squared distances that count as equal agree to so many digits more than the bound is good to.

A relative change δ of x² changes Q(x) by at most about δ(1 + x²) of itself, and x² < 10^17 in any
term that matters to a result within `MAX_ZEROS`. On Rayleigh the factor is at most N.
"""


def expanded_bound(
    signal_set: SignalSet, shares: Shares, snr_db: Fraction, channel: Channel, digits: int
) -> Quantity:
    """Σ share · (the union bound of the R code of length N), in a proven interval.

    Distances that count as equal may differ, so the interval is widened by 10^-`good` of itself.
    """
    good = digits + 20
    merge = good + TIE_DIGITS < SAME_EXPONENT_DIGITS
    if not merge:
        _refuse_near_ties(signal_set, good + TIE_DIGITS)
    bounds = {n: _r_code_bound(signal_set, n, channel, merge) for n in shares}

    def formula(context: Intervals) -> Interval:
        energy = enclose(signal_set.energy, context) / signal_set.dimension
        variance = energy / linear_interval(snr_db, context)
        total = sum(enclose(share, context) * bounds[n](variance) for n, share in shares.items())
        return total * (1 + plus_or_minus(context.mpf(10) ** -good))

    return prove(formula, digits)


def _r_code_bound(
    signal_set: SignalSet, n: int, channel: Channel, merge: bool
) -> Callable[[Interval], Interval]:
    """The union bound of the R code of length n, as a function of the noise variance σ²."""
    if channel == "awgn":
        return partial(_awgn_bound, sum_of_powers(signal_set, range(signal_set.q), n, merge))
    spectra = distances(signal_set).spectra()
    products = sum(len(set(spectrum)) * n * (n + len(set(spectrum))) for spectrum in spectra)
    within(products, MAX_FADING_PRODUCTS, "the number of products in the expanded Rayleigh bound")
    return lambda variance: sum(
        errors * _faded_error(_poles(signal_set, spectrum, variance), n)
        for spectrum, errors in spectra.items()
    )


def _refuse_near_ties(signal_set: SignalSet, digits: int) -> None:
    """Confirm that the distances which `distances` takes as one agree to so many digits."""
    context, index = intervals(digits + 100), distances(signal_set).index
    points = [[enclose(x, context) for x in point] for point in signal_set.points]
    for a, b in combinations(range(signal_set.q), 2):
        if signal_set.points[a] != signal_set.points[b]:
            own = sum((x - y) ** 2 for x, y in zip(points[a], points[b], strict=True))
            taken = enclose(exact_square(signal_set, index[a][b]), context)
            if (abs(own - taken) * context.mpf(10) ** digits).b > own.a:
                message = "two distances agree to 110 digits and then differ: ask for at most 50"
                raise BmstError("too_large", message)


def _awgn_bound(terms: EdefTerms, variance: Interval) -> Interval:
    """Equation (9): Σ B_δ Q(δ/2σ), over every pair of different messages.

    The term e = 0 of equation (8) puts 1 at δ = 0, and is left out. Whatever else lies there comes
    from a many-to-one mapping, and errs with Q(0) = 1/2.
    """
    context = variance.ctx
    (zero, at_zero), *rest = terms
    total, mass_left = context.mpf(0), sum(c for _, c in terms) - 1
    for square, coefficient in [(zero, at_zero - 1), *rest]:
        tail = gaussian_tail(enclose(square, context) / (4 * variance))
        total += enclose(coefficient, context) * tail
        mass_left -= coefficient
        remainder = enclose(mass_left, context) * tail  # Every later term has a smaller tail.
        if remainder.b <= context.ldexp(total.a, -context.prec).a:
            break
    return total + remainder * context.mpf([0, 1])


def _poles(signal_set: SignalSet, spectrum: Sequence[int], variance: Interval) -> list[Pole]:
    context = variance.ctx
    return [
        (
            enclose(exact_square(signal_set, distance), context) / (8 * variance),
            enclose(Fraction(pairs, signal_set.q), context),
        )
        for distance, pairs in Counter(spectrum).items()
    ]


def _faded_error(poles: list[Pole], n: int) -> Interval:
    """The mean pairwise error of one e, when each of the n repeats fades by itself.

    It depends on the n distances and not only on their sum, so the expansion is not that of (8).
    It is D_e^n in partial fractions: a constant, and powers 1/(1 + x/sin²θ)^j of single poles.
    """
    total = sum(c**n / 2 for x, c in poles if x == 0)
    for k, (x, c) in enumerate(poles):
        if x != 0:
            residues = _series_power(_around_pole(x, c, poles[:k] + poles[k + 1 :], n), n)
            total += sum(a * p for a, p in zip(residues[::-1], _diversity(x, n), strict=True))
    return total


def _around_pole(x: Interval, c: Interval, others: list[Pole], n: int) -> list[Interval]:
    """The first n coefficients of v·D_e, as a power series in v = 1 + x/sin²θ."""
    series = [c] + [x.ctx.mpf(0)] * (n - 1)
    for other, weight in others:
        term, ratio = weight * x / (x - other), other / (other - x)
        for i in range(1, n):
            series[i] += term
            term *= ratio
    return series


def _series_power(g: list[Interval], n: int) -> list[Interval]:
    """The first coefficients of f = g^n, from g f' = n g' f."""
    f = [g[0] ** n]
    for k in range(1, len(g)):
        f.append(sum((n * i - k + i) * g[i] * f[k - i] for i in range(1, k + 1)) / (k * g[0]))
    return f


def _diversity(x: Interval, n: int) -> list[Interval]:
    """(1/π) ∫ (1 + x/sin²θ)^-j dθ for j = 1..n: the error of j equal branches, combined.

    It is (1 - μ Σ_{i<j} C(2i,i) / (4 + 4x)^i) / 2, with μ² = x/(1 + x).
    """
    mu, errors, left = x.ctx.sqrt(x / (1 + x)), [], x.ctx.mpf(1)
    for i in range(n):
        left -= mu * comb(2 * i, i) / (4 + 4 * x) ** i
        errors.append(left / 2)
    return errors
