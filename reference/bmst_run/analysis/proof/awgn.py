"""The mutual information on AWGN, enclosed. Steps 2 and 3 of docs/proof.md.

With the noise as the unit of length, w(y) = Σ_s exp(-|y - s|²/2) and p = w / (q (2π)^(ℓ/2)),

    I = ln q - ℓ/2 - ∫ f,   where f = p ln w, and the dimension ℓ is at most 2.

The error of the trapezoid rule
-------------------------------
Differentiate along any unit vector v, and let n ≥ 4 be even. Let Z be the noise, W another
standard normal, and ρ = |Z·v + iW|, so that E ρⁿ = 2^(n/2) (n/2)!. Hermite's polynomials are
He_b(x) = E (x + iW)^b. So for b ≤ n, with w^(b) for the b-th derivative,

    |w^(b) / w| = |E[He_b(Z·v) | y]| ≤ E[ρⁿ | y]^(b/n).

Faà di Bruno's formula gives

    (w ln w)^(n) = w^(n) (1 + ln w) + w Σ ±(k - 2)! Π w^(b) / w.

The sum is over the S(n, k) partitions of n things into k ≥ 2 blocks, and b runs over the blocks'
sizes. Each product is at most E[ρⁿ | y], and |1 + ln w| ≤ 1 + ln q + |Z|²/2. Hence, whatever the
points and the SNR,

    ∫ |f^(n)| ≤ M_n = 2^(n/2) (n/2)! (Σ_{k=2..n} S(n, k) (k - 2)! + ln q + n/2 + 3).

So the Fourier transform of f at ξ is at most M_n / |ξ|ⁿ in size. By Poisson summation, the rule
with step h on the infinite grid errs by at most 10 M_n (h/2π)ⁿ, since Σ |k|⁻ⁿ ≤ 8 ζ(3) < 10 over
the whole vectors k ≠ 0.

Truncation and rounding
-----------------------
The program sums whole-number weights u ≤ w, which are rounded down, and 0 far from the points.
Here let Σ be the sum over all nodes, times h^ℓ / (q (2π)^(ℓ/2)). For h ≤ 1, Poisson summation gives
Σ w ≤ (1 + 3 exp(-2π²/h²))^ℓ. Subtracting Σ u gives a bound μ on Σ d, where d = w - u. At each node,
and for any 0 < ε < 1,

    2d ln ε - ε √d  ≤  d ln d  ≤  w ln w - u ln u  ≤  d (1 + ln q).

As Σ √w ≤ (√2 + h/√(2π))^ℓ < 4, the sum lacks between 2μ ln ε - 4ε and μ (1 + ln q). Each ln u is a
series in whole numbers, whose error `whole_log` bounds.
"""

from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from math import factorial

from sympy.functions.combinatorial.numbers import stirling

from bmst_run.analysis.limits import MAX_GRID_CELLS, MAX_PROOF_DIMENSION
from bmst_run.analysis.numerics.enclosure import (
    Interval,
    Intervals,
    enclose,
    exp,
    hull,
    intervals,
    log,
    plus_or_minus,
)
from bmst_run.analysis.numerics.factors import independent_parts
from bmst_run.analysis.numerics.information import BellLine, Grid, node_weights
from bmst_run.analysis.proof.points import exact, unit
from bmst_run.analysis.quantity import PI, rounding_to, working_digits
from bmst_run.core.errors import BmstError
from bmst_run.core.limits import within
from bmst_run.spec.signal_set import Real, SignalSet

Part = tuple[tuple[Real, ...], ...]
"""Equally likely points with exact coordinates. A point may repeat."""


def intervals_for(places: int) -> Intervals:
    """Enough digits for so many decimal places, at any SNR."""
    return intervals(places // 20 * 20 + 60)


def check_dimension(signal_set: SignalSet) -> None:
    """Refuse a set whose mutual information the proof does not cover."""
    if signal_set.dimension > MAX_PROOF_DIMENSION:
        message = (
            f"a proof covers sets of one or two dimensions, and this one has "
            f"{signal_set.dimension}: the proof's grid is too fine to extend to more"
        )
        raise BmstError("unsupported", message)


@lru_cache(maxsize=64)
def parts(signal_set: SignalSet) -> Counter[Part]:
    """The two axes if they are independent, since their informations then add. Else the set."""
    check_dimension(signal_set)
    return Counter(tuple(sorted(part, key=str)) for part in independent_parts(signal_set.points))


def proof_cells(signal_set: SignalSet, places: int) -> int:
    """The cost of a proof: about the number of nodes under a bell, summed over the bells."""
    with working_digits(0):
        width = 2 * _rule(signal_set.q, places)[0].reach
        return sum(len(set(part)) * int(width) ** len(part[0]) for part in parts(signal_set))


def enclosed_nats(signal_set: SignalSet, snr: Interval, places: int) -> Interval:
    """I in nats, for every SNR of an interval. The result is about 10^-`places` wide, or less."""
    places = max(places, 0)
    within(
        proof_cells(signal_set, places), MAX_GRID_CELLS, "the number of grid cells in this proof"
    )
    scale = snr.ctx.sqrt(snr) / unit(signal_set, snr.ctx)
    return sum(n * _information(part, scale, places) for part, n in parts(signal_set).items())


def _information(part: Part, scale: Interval, places: int) -> Interval:
    context, q, dimension = scale.ctx, len(part), len(part[0])
    grid, order = _rule(q, places)
    step = enclose(Fraction(grid.step), context)
    total = total_log = 0
    with working_digits(0):
        bits, reach = grid.bits, int(grid.reach) + 1
        line = cache(lambda x: line_below(exact(x, context) * scale, step, reach, bits))
        bells = [(copies, [line(x) for x in point]) for point, copies in Counter(part).items()]
        logarithm = lru_cache(maxsize=2**18)(whole_log(bits))
        for weight in node_weights(bells, grid):
            total += weight
            total_log += weight * logarithm(weight)

    # The rule's sum, with the computed weights for w. They count in units of 2^-(bits·ℓ).
    node = context.ldexp((step / context.sqrt(2 * context.pi)) ** dimension / q, -bits * dimension)
    mass = node * total
    computed = context.ldexp(node * total_log + mass * plus_or_minus(context.mpf(8 * bits)), -bits)
    computed -= mass * bits * dimension * log(context.mpf(2))

    lost = shortfall(mass, step, q, dimension, places + 2)
    aliased = plus_or_minus(10 * derivative_bound(q, order) * (step / (2 * context.pi)) ** order)
    return log(context.mpf(q)) - context.mpf(dimension) / 2 - (computed + lost + aliased)


@cache
def derivative_bound(q: int, n: int) -> int:
    """M_n ≥ ∫ |∂ⁿ(p ln w)| in any direction, for any q points of the line or the plane. n is even.

    >>> derivative_bound(2, 4)
    176
    """
    partitions = sum(int(stirling(n, k)) * factorial(k - 2) for k in range(2, n + 1))
    return (factorial(n // 2) << n // 2) * (partitions + q.bit_length() + n // 2 + 3)


def shortfall(mass: Interval, step: Interval, q: int, dimension: int, places: int) -> Interval:
    """What the rule's sum gains when weights of total `mass`, all too low, are made exact."""
    context = mass.ctx
    missing = ((1 + 3 * exp(-2 * (context.pi / step) ** 2)) ** dimension - mass).b
    small = context.mpf(10) ** -places
    return hull(2 * missing * log(small) - 4 * small, missing * (1 + log(context.mpf(q))))


@cache
def _rule(q: int, places: int) -> tuple[Grid, int]:
    """The even order n ≥ 4 that allows the longest step, and the grid.

    The step is at most 1 and a height has over 16 bits, as `shortfall` and `whole_log` need.
    """
    with working_digits(0):
        allowed = Decimal(10) ** -places / 80

        def step(n: int) -> Decimal:
            return 2 * PI * (allowed / derivative_bound(q, n)) ** (Decimal(1) / n)

        order = 4
        while step(order + 2) > step(order):
            order += 2
        depth = Decimal("2.31") * places + Decimal(40 * places + 200).ln()
        return Grid(rounding_to(3).plus(min(step(order), Decimal(1))), depth), order


def line_below(centre: Interval, step: Interval, reach: int, bits: int) -> BellLine:
    """Whole numbers at most 2^bits exp(-(k·step - centre)²/2), for the nodes k near `centre`.

    From the top of the bell outwards, the ratio of neighbours falls geometrically. Every factor is
    positive and rounded down, so every product is too low.
    """
    context, fine = centre.ctx, bits + 32

    def below(exponent: Interval) -> int:
        return int(context.ldexp(exp(exponent), fine).a)

    top = int((centre / step).mid)
    y = top * step - centre
    peak, fall = below(-(y**2) / 2), below(-(step**2))
    line = [(top, peak >> 32)]
    for side in (-1, 1):
        height, ratio = peak, below(-side * y * step - step**2 / 2)
        for k in range(1, reach + 1):
            height, ratio = height * ratio >> fine, ratio * fall >> fine
            line.append((top + side * k, height >> 32))
    return line


@cache
def whole_log(bits: int) -> Callable[[int], int]:
    """2^bits ln n, to within 8·bits, for 16 ≤ bits and 1 ≤ n < 2^(2·bits + 9).

    With n = t 2^shift (1 + u)/(1 - u), t < 256 and 0 ≤ u < 2^-8, it sums ln t, shift·ln 2 and
    2(u + u³/3 + ...). The table's shift + 1 entries are off by under 2 each. The series has at
    most bits/16 + 1 terms and a remainder, each off by under 3.
    """
    context = rounding_to(bits // 3 + 10)
    table = [0, *(int(context.multiply(context.ln(t), 1 << bits)) for t in range(1, 256))]

    def logarithm(n: int) -> int:
        shift = max(n.bit_length() - 8, 0)
        base = n >> shift << shift
        power = (n - base << bits) // (n + base)
        square, series, odd = power * power >> bits, 0, 1
        while power:
            series += power // odd
            power, odd = power * square >> bits, odd + 2
        return table[n >> shift] + shift * table[2] + 2 * series

    return logarithm
