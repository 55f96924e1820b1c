"""The powers D_e^N of an EDEF, expanded exactly.

An exponent is a squared distance. So that exponents add fast, each is held as a vector of whole
multiples of a few units, such as 1 and √2.
"""

import heapq
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from math import comb, gcd, lcm, prod

import sympy

from bmst_run.analysis.limits import MAX_EDEF_DIGITS, MAX_EDEF_TERMS
from bmst_run.analysis.numerics.geometry import POINT_DIGITS, distances
from bmst_run.analysis.quantity import rounding_to
from bmst_run.core.limits import within
from bmst_run.spec.signal_set import Real, SignalSet

Vector = tuple[int, ...]
EdefTerms = tuple[tuple[Real, Fraction], ...]
"""The terms c·X^δ² of an EDEF, as pairs (δ², c) by rising δ²."""

SAME_EXPONENT_DIGITS = 100


def sum_of_powers(
    signal_set: SignalSet, errors: Sequence[int], n: int, merge: bool = True
) -> EdefTerms:
    """Σ D_e^n over `errors`: equation (7) for one e, and (8) for all.

    Equal D_e are raised to the power n once. `merge` joins exponents that agree to 100 digits.
    """
    spectra = distances(signal_set).spectra(errors=errors)
    least_terms = sum(n * (len(set(spectrum)) - 1) + 1 for spectrum in spectra)
    within(least_terms, MAX_EDEF_TERMS, "the least number of terms in this EDEF's powers")
    units, vectors = _in_units({i: exact_square(signal_set, i) for i in set(chain(*spectra))})
    polynomials = [Counter(vectors[i] for i in spectrum) for spectrum in spectra]
    terms = sum(most_terms(polynomial, n) for polynomial in polynomials)
    within(terms, MAX_EDEF_TERMS, "the number of terms that this EDEF may have")
    digits = n * signal_set.q.bit_length() * 3 // 10
    within(digits, MAX_EDEF_DIGITS // 1000, "the number of digits in a coefficient of this EDEF")
    within(terms * digits, MAX_EDEF_DIGITS, "the number of digits that this EDEF may have")

    counts: Counter[Vector] = Counter()
    for polynomial, copies in zip(polynomials, spectra.values(), strict=True):
        counts.update({vector: copies * c for vector, c in power(polynomial, n).items()})
    ways = signal_set.q**n
    return tuple((x, Fraction(count, ways)) for x, count in _collected(counts, units, merge))


def _in_units(squares: Mapping[int, Real]) -> tuple[list[Real], dict[int, Vector]]:
    """Units for these exponents, and the vector of each exponent."""
    parts = {i: square.as_coefficients_dict() for i, square in squares.items()}
    atoms = sorted(set(chain(*parts.values())), key=sympy.default_sort_key)
    scale = lcm(*(c.q for part in parts.values() for c in part.values()))
    vectors = {i: tuple(int(p.get(a, 0) * scale) for a in atoms) for i, p in parts.items()}
    return [atom / scale for atom in atoms], vectors


def _collected(counts: Counter[Vector], units: list[Real], merge: bool) -> list[tuple[Real, int]]:
    """The exact exponents of these vectors, rising, with their counts."""
    if len(units) == 1 and units[0].is_Rational:
        return [(sympy.Rational(k, units[0].q), counts[k,]) for (k,) in sorted(counts)]
    alike: dict[tuple[Decimal, Vector], tuple[Real, int]] = {}
    for vector, count in sorted(counts.items()):
        square = sympy.Add(*(k * u for k, u in zip(vector, units, strict=True) if k))
        size = decimal_value(square, SAME_EXPONENT_DIGITS), () if merge else vector
        first, earlier = alike.get(size, (square, 0))
        alike[size] = first, earlier + count
    return [alike[size] for size in sorted(alike)]


@lru_cache(maxsize=4096)
def exact_square(signal_set: SignalSet, distance: int) -> Real:
    """The exact value of a squared distance, given by its place in `distances(signal_set)`.

    >>> from bmst_run.spec.constellations import psk
    >>> exact_square(psk(7), 1)
    2 - 2*cos(2*pi/7)
    """
    square = signal_set.squared_distance(*_simplest_pairs(signal_set)[distance])
    if square.is_Rational:
        return square
    identities = {x**2: 1 - sympy.cos(*x.args) ** 2 for x in square.atoms(sympy.sin)}
    for x in square.atoms(sympy.erfinv):
        identities[x] = sympy.sign(*x.args) * sympy.erfinv(abs(*x.args))
    return sympy.expand(square.xreplace(identities))


@lru_cache(maxsize=64)
def _simplest_pairs(signal_set: SignalSet) -> dict[int, tuple[int, int]]:
    """For each distance, a pair of symbols that has it, with rational coordinates if possible."""
    index, points = distances(signal_set).index, signal_set.points
    order = sorted(range(signal_set.q), key=lambda s: sum(x.is_Rational for x in points[s]))
    return {index[a][b]: (a, b) for a in order for b in order}


def decimal_value(square: Real, digits: int) -> Decimal:
    """An exponent as a decimal.

    >>> decimal_value(4 - 2 * sympy.sqrt(2), 5)
    Decimal('1.1716')
    """
    precise, total = rounding_to(POINT_DIGITS), Decimal(0)
    for atom, factor in square.as_coefficients_dict().items():
        total = precise.fma(precise.divide(factor.p, factor.q), _size(atom), total)
    return rounding_to(digits).plus(total or 0)


@lru_cache(maxsize=4096)
def _size(atom: Real) -> Decimal:
    return Decimal(str(atom.evalf(POINT_DIGITS)))


def power(polynomial: Mapping[Vector, int], n: int) -> dict[Vector, int]:
    """The n-th power of a polynomial with positive coefficients.

    Each vector is read as the digits of one integer, in a base so large that no sum carries.

    >>> power({(1, 0): 1, (0, 1): 2}, 2)
    {(2, 0): 1, (1, 1): 4, (0, 2): 4}
    """
    corner = [min(column) for column in zip(*polynomial, strict=True)]
    base = n * max(x - low for v in polynomial for x, low in zip(v, corner, strict=True)) + 1
    places = [(low, base**i) for i, low in enumerate(corner)]
    packed = {
        sum((x - low) * unit for x, (low, unit) in zip(vector, places, strict=True)): coefficient
        for vector, coefficient in polynomial.items()
    }
    return {
        tuple(n * low + exponent // unit % base for low, unit in places): coefficient
        for exponent, coefficient in _miller(packed, n)
    }


def _miller(g: Mapping[int, int], n: int) -> Iterator[tuple[int, int]]:
    """The terms of f = g^n, rising. Each follows from earlier ones, because g f' = n g' f.

    This is J. C. P. Miller's recurrence. Its cost is the terms of f times the terms of g.
    """
    (least, first), *rest = sorted(g.items())
    steps = [(exponent - least, coefficient) for exponent, coefficient in rest]
    sums: dict[int, int] = {}
    waiting = [0]
    while waiting:
        k = heapq.heappop(waiting)
        term = sums.pop(k) // (k * first) if k else first**n
        if not term:
            continue
        yield n * least + k, term
        for step, coefficient in steps:
            if k + step not in sums:
                sums[k + step] = 0
                heapq.heappush(waiting, k + step)
            sums[k + step] += (n * step - k) * coefficient * term


def most_terms(polynomial: Mapping[Vector, int], n: int) -> int:
    """A bound on the terms of the n-th power: the number of multisets, or of lattice points.

    >>> most_terms({(4,): 1, (16,): 1, (40,): 1}, 10)
    31
    """
    offsets = [[x - min(column) for x in column] for column in zip(*polynomial, strict=True)]
    lattice_points: int = prod(n * max(column) // (gcd(*column) or 1) + 1 for column in offsets)
    return min(comb(n + len(polynomial) - 1, n), lattice_points)
