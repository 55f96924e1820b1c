"""Exact squared distances, which are the exponents of an EDEF, and how they add and sort."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import chain
from math import lcm

import sympy

from bmst_run.analysis.numerics.geometry import POINT_DIGITS, distances
from bmst_run.analysis.numerics.polynomial import Vector
from bmst_run.analysis.quantity import rounding_to
from bmst_run.spec.signal_set import Real, SignalSet

SAME_EXPONENT_DIGITS = 100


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


@dataclass(frozen=True)
class Basis:
    """Exponents as whole multiples of a few `units`, such as 1 and √2, so that they add fast."""

    units: list[Real]
    vectors: dict[int, Vector]

    @classmethod
    def of(cls, squares: Mapping[int, Real]) -> "Basis":
        """A basis for these exponents, and the vector of each."""
        parts = {i: square.as_coefficients_dict() for i, square in squares.items()}
        atoms = sorted(set(chain(*parts.values())), key=sympy.default_sort_key)
        scale = lcm(*(c.q for part in parts.values() for c in part.values()))
        vectors = {i: tuple(int(p.get(a, 0) * scale) for a in atoms) for i, p in parts.items()}
        return cls([atom / scale for atom in atoms], vectors)

    def collect(self, counts: Mapping[Vector, int], merge: bool = True) -> list[tuple[Real, int]]:
        """Exact exponents with their counts, rising. `merge` joins those alike to 100 digits."""
        if len(self.units) == 1 and self.units[0].is_Rational:
            scale = self.units[0].q
            return [(sympy.Rational(k, scale), counts[k,]) for (k,) in sorted(counts)]
        alike: dict[tuple[Decimal, Vector], tuple[Real, int]] = {}
        for vector, count in sorted(counts.items()):
            square = sympy.Add(*(k * u for k, u in zip(vector, self.units, strict=True) if k))
            size = decimal_value(square, SAME_EXPONENT_DIGITS), () if merge else vector
            first, earlier = alike.get(size, (square, 0))
            alike[size] = first, earlier + count
        return [alike[size] for size in sorted(alike)]
