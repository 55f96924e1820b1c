"""A signal set with its mapping φ, and the SNR of equation (3)."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import sympy

from bmst_run.core import checks, inputs
from bmst_run.core.arithmetic import Arithmetic, Number, Precise, arithmetic_of
from bmst_run.core.errors import BmstError, short_repr

Real: TypeAlias = Any
"""An exact real number of sympy, such as 3, 1/10 or sqrt(2)/2."""

IRRATIONAL_DIGITS = 60
"""The digits to which the channel and the demapper take an irrational coordinate."""


@dataclass(frozen=True, init=False)
class SignalSet:
    """q points of R^l with exact coordinates. `points[s]` is φ(s), the point of symbol s.

    A point is given as a real number, a complex number or a list of coordinates.

    >>> gray = SignalSet([-3, -1, 1, 3]).labeled([0, 1, 3, 2])
    >>> gray.points, gray.energy
    (((-3,), (-1,), (3,), (1,)), 5)
    >>> SignalSet([1, 1j, -0.5]).points
    ((1, 0), (0, 1), (-1/2, 0))
    """

    points: tuple[tuple[Real, ...], ...]
    """The coordinates of each symbol's point."""
    name: str = field(compare=False)
    """The set's name in reports and plots."""
    many_to_one: bool
    """Whether symbols may share a point."""

    def __init__(self, points: Iterable[Any], name: str = "", many_to_one: bool = False) -> None:
        exact = tuple(tuple(map(_exact, point)) for point in checks.points(points))
        inputs.store(self, points=exact, name=name, many_to_one=many_to_one)
        checks.distinct(self.rational_points, many_to_one)
        if not many_to_one and checks.has_floats(points):
            checks.warn_of_near_duplicates(self.rational_points)

    @property
    def q(self) -> int:
        """The number of symbols."""
        return len(self.points)

    @property
    def dimension(self) -> int:
        """The number ℓ of real coordinates of a point."""
        return len(self.points[0])

    @cached_property
    def energy(self) -> Real:
        """The mean of |φ(s)|^2 over the symbols."""
        return sympy.Add(*(x**2 for point in self.points for x in point)) / self.q

    def squared_distance(self, a: int, b: int) -> Real:
        """|φ(a) - φ(b)|^2."""
        pairs = zip(self.points[a], self.points[b], strict=True)
        return sympy.expand(sympy.Add(*((x - y) ** 2 for x, y in pairs)))

    def noise_variance(self, snr_db: object, arithmetic: Arithmetic | str = "float") -> Number:
        """Equation (3), solved for the variance per real dimension: σ² = energy / (ℓ SNR).

        >>> SignalSet([-3, -1, 1, 3]).noise_variance(10)
        0.5
        """
        arithmetic = arithmetic_of(arithmetic)
        guard = Precise(10 + getattr(arithmetic, "digits", IRRATIONAL_DIGITS))
        snr = 10 ** guard.number(inputs.decibels(snr_db) / 10)
        return arithmetic.number(guard.number(self.energy) / (self.dimension * snr))

    def labeled(self, labeling: Iterable[int]) -> "SignalSet":
        """The same points under another mapping: symbol s takes point `labeling[s]`."""
        order = inputs.permutation(labeling, "the labeling", self.q)
        return SignalSet([self.points[i] for i in order], self.name, self.many_to_one)

    def coordinates(self, arithmetic: Arithmetic | str = "float") -> list[list[Number]]:
        """The points as numbers of an arithmetic."""
        number = arithmetic_of(arithmetic).number
        return [[number(x) for x in point] for point in self.points]

    @cached_property
    def rational_points(self) -> tuple[tuple[Fraction, ...], ...]:
        """The points as fractions. Only irrational coordinates are rounded."""
        return tuple(tuple(map(_as_fraction, point)) for point in self.points)


def _as_fraction(x: Real) -> Fraction:
    nearest = x if x.is_Rational else str(x.evalf(IRRATIONAL_DIGITS))
    return inputs.rational(nearest, "a coordinate")


def _exact(value: Any) -> Real:
    if not isinstance(value, sympy.Expr) or value.is_Float:
        return sympy.Rational(*inputs.rational(value, "a coordinate").as_integer_ratio())
    if value.is_Rational or value.evalf().is_Float:
        return value
    raise BmstError("not_finite", f"a coordinate must be a real number, not {short_repr(value)}")
