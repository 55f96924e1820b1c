"""Euclidean distance enumerating functions (EDEFs), exactly: equations (7) and (8)."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from math import lcm

import sympy

from bmst_run.analysis.geometry import POINT_DIGITS, distances
from bmst_run.analysis.limits import MAX_EDEF_DIGITS, MAX_EDEF_TERMS, MAX_REPETITIONS
from bmst_run.analysis.polynomial import Vector, most_terms, power
from bmst_run.analysis.quantity import rounding_to
from bmst_run.spec.inputs import integer, symbols
from bmst_run.spec.limits import within
from bmst_run.spec.signal_set import Real, SignalSet

SAME_EXPONENT: Context = rounding_to(100)


@dataclass(frozen=True)
class Edef:
    """A sum of terms c·X^δ², as pairs (δ², c) by rising δ².

    δ² is a sympy number and c is a Fraction. Irrational exponents are collected into one term when
    they agree to 100 digits, since sympy does not see every identity between cosines.
    """

    terms: tuple[tuple[Real, Fraction], ...]

    def to_sympy(self) -> Real:
        """The same sum as a sympy expression in the symbol X."""
        x = sympy.Symbol("X", positive=True)
        return sympy.Add(*(sympy.Rational(c) * x**square for square, c in self.terms))

    def to_latex(self) -> str:
        """The same sum for a LaTeX formula, in rising order."""
        return self._written(
            lambda c: fraction_text(c, r"\frac{{{}}}{{{}}}"), lambda x: f"X^{{{sympy.latex(x)}}}"
        )

    def __str__(self) -> str:
        return self._written(fraction_text, lambda x: f"X^{x}" if x.is_Integer else f"X^({x})")

    def _written(self, number: Callable[[Fraction], str], monomial: Callable[[Real], str]) -> str:
        def term(square: Real, c: Fraction) -> str:
            if square == 0:
                return number(c)
            return monomial(square) if c == 1 else f"{number(c)} {monomial(square)}"

        return " + ".join(term(*pair) for pair in self.terms)

    def _repr_latex_(self) -> str:
        return f"${self.to_latex()}$"


def fraction_text(number: Fraction, form: str = "{}/{}") -> str:
    """A fraction in full. `str` would refuse integers of more than 4,300 digits."""
    top, bottom = Decimal(number.numerator), Decimal(number.denominator)
    return str(top) if bottom == 1 else form.format(top, bottom)


def error_edef(signals: SignalSet, error: int, repetitions: int = 1) -> Edef:
    """Equation (7): D_e(X) = Σ_w X^|φ(w) - φ(e ⊕ w)|² / q, raised to the power N = `repetitions`.

    >>> from bmst_run.spec.constellations import psk
    >>> print(error_edef(psk(8), 1, repetitions=2))
    X^(4 - 2*sqrt(2))
    """
    (e,) = symbols([error], "the error e", signals.q)
    return _sum_of_powers(signals, [e], repetitions)


def edef(signals: SignalSet, repetitions: int = 1) -> Edef:
    """Equation (8): B^(N)(X) = Σ_e D_e(X)^N, for the R code of length N = `repetitions`.

    >>> from bmst_run.spec.constellations import pam
    >>> print(edef(pam(4), 2))
    1 + 9/8 X^8 + X^32 + 3/4 X^40 + 1/8 X^72
    """
    return _sum_of_powers(signals, range(signals.q), repetitions)


def checked_repetitions(repetitions: object) -> int:
    """The length N of an R code."""
    return integer(repetitions, "the number of repetitions", 1, MAX_REPETITIONS)


def _sum_of_powers(signals: SignalSet, errors: Iterable[int], repetitions: int) -> Edef:
    """Σ D_e^N over `errors`. Equal D_e are expanded once, with whole numbers throughout."""
    n, q, index = checked_repetitions(repetitions), signals.q, distances(signals).index
    spectra = Counter(tuple(sorted(index[w][(e + w) % q] for w in range(q))) for e in errors)
    within(sum(len(set(spectrum)) for spectrum in spectra), MAX_EDEF_TERMS, "EDEF terms")
    basis = _Basis.of({i: exact_square(signals, i) for i in set(chain(*spectra))})
    polynomials = [Counter(basis.vectors[i] for i in spectrum) for spectrum in spectra]
    _refuse_large(polynomials, n, q)
    counts: Counter[Vector] = Counter()
    for polynomial, copies in zip(polynomials, spectra.values(), strict=True):
        counts.update({vector: copies * c for vector, c in power(polynomial, n).items()})
    ways = q**n
    return Edef(tuple((square, Fraction(count, ways)) for square, count in basis.collect(counts)))


def _refuse_large(polynomials: list[Counter[Vector]], n: int, q: int) -> None:
    terms = sum(most_terms(polynomial, n) for polynomial in polynomials)
    within(terms, MAX_EDEF_TERMS, "the number of terms that this EDEF may have")
    digits = n * q.bit_length() * 3 // 10
    within(digits, MAX_EDEF_DIGITS // 1000, "the number of digits in a coefficient of this EDEF")
    within(terms * digits, MAX_EDEF_DIGITS, "the number of digits that this EDEF may have")


def exact_square(signals: SignalSet, distance: int) -> Real:
    """The exact value of a squared distance, given by its place in `distances(signals)`."""
    return signals.squared_distance(*_pairs(signals)[distance])


@lru_cache(maxsize=64)
def _pairs(signals: SignalSet) -> dict[int, tuple[int, int]]:
    """For each distance, the first pair of symbols that has it."""
    rows = list(enumerate(distances(signals).index))
    return {i: (a, b) for a, row in reversed(rows) for b, i in enumerate(row)}


@dataclass(frozen=True)
class _Basis:
    """Exponents as whole multiples of a few `units`, such as 1 and √2, so that they add fast."""

    units: list[Real]
    vectors: dict[int, Vector]

    @classmethod
    def of(cls, squares: Mapping[int, Real]) -> "_Basis":
        parts = {i: sympy.expand(x).as_coefficients_dict() for i, x in squares.items()}
        atoms = sorted(set(chain(*parts.values())), key=sympy.default_sort_key)
        scale = lcm(*(c.q for part in parts.values() for c in part.values()))
        vectors = {i: tuple(int(p.get(a, 0) * scale) for a in atoms) for i, p in parts.items()}
        return cls([atom / scale for atom in atoms], vectors)

    def collect(self, counts: Mapping[Vector, int]) -> list[tuple[Real, int]]:
        """Exact exponents with their counts, in rising order, equal ones together."""
        if len(self.units) == 1 and self.units[0].is_Rational:
            unit = self.units[0]
            return [(sympy.Rational(k * unit.p, unit.q), counts[k,]) for (k,) in sorted(counts)]
        precise = rounding_to(POINT_DIGITS)
        sizes = [Decimal(str(unit.evalf(POINT_DIGITS))) for unit in self.units]
        alike: dict[Decimal, list[Vector]] = {}
        for vector in sorted(counts):
            size = Decimal(0)
            for k, unit_size in zip(vector, sizes, strict=True):
                size = precise.fma(k, unit_size, size)
            alike.setdefault(SAME_EXPONENT.plus(size), []).append(vector)
        groups = (alike[size] for size in sorted(alike))
        return [(self._exact(group[0]), sum(counts[v] for v in group)) for group in groups]

    def _exact(self, vector: Vector) -> Real:
        return sympy.Add(*(k * unit for k, unit in zip(vector, self.units, strict=True) if k))
