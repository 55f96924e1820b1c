"""Euclidean distance enumerating functions (EDEFs), exactly: equations (7) and (8)."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

import sympy

from bmst_run.analysis.limits import MAX_EDEF_DIGITS, MAX_EDEF_TERMS, MAX_REPETITIONS
from bmst_run.analysis.numerics.exponents import Basis, exact_square
from bmst_run.analysis.numerics.geometry import distances
from bmst_run.analysis.numerics.polynomial import Vector, most_terms, power
from bmst_run.core.inputs import integer, symbols
from bmst_run.core.limits import within
from bmst_run.core.printing import fraction_text
from bmst_run.spec.constellations import AnySignalSet, signal_set_of
from bmst_run.spec.signal_set import Real, SignalSet


@dataclass(frozen=True)
class Edef:
    """A sum of terms c·X^δ², as pairs (δ², c) by rising δ².

    δ² is a sympy number and c is a Fraction. Irrational exponents are collected into one term when
    they agree to 100 digits, since sympy does not see every identity between cosines.
    """

    terms: tuple[tuple[Real, Fraction], ...]
    """The pairs (δ², c)."""

    def to_sympy(self) -> Real:
        """The same sum as a sympy expression in the symbol X."""
        x = sympy.Symbol("X", positive=True)
        return sympy.Add(*(sympy.Rational(c) * x**square for square, c in self.terms))

    def to_latex(self) -> str:
        """The same sum for a LaTeX formula, in rising order."""
        return self._written(_latex, lambda x: f"X^{{{_latex(x)}}}")

    def __str__(self) -> str:
        return self._written(
            exact_text, lambda x: ("X^{}" if x.is_Integer else "X^({})").format(exact_text(x))
        )

    def _written(self, number: Callable[[Fraction], str], monomial: Callable[[Real], str]) -> str:
        def term(square: Real, c: Fraction) -> str:
            if square == 0:
                return number(c)
            return monomial(square) if c == 1 else f"{number(c)} {monomial(square)}"

        return " + ".join(term(*pair) for pair in self.terms)

    def _repr_latex_(self) -> str:
        return f"${self.to_latex()}$"


def exact_text(number: Fraction | Real) -> str:
    """An exponent or a coefficient in full, however long."""
    return fraction_text(number) if isinstance(number, Fraction | sympy.Rational) else str(number)


def _latex(number: Fraction | Real) -> str:
    if isinstance(number, Fraction | sympy.Rational):
        return fraction_text(number, r"\frac{{{}}}{{{}}}")
    return str(sympy.latex(number))


def error_edef(signal_set: AnySignalSet, error: int, repetitions: int = 1) -> Edef:
    """Equation (7): D_e(X) = Σ_w X^|φ(w) - φ(e ⊕ w)|² / q, raised to the power N = `repetitions`.

    >>> from bmst_run.spec.constellations import psk
    >>> print(error_edef(psk(8), 1, repetitions=2))
    X^(4 - 2*sqrt(2))
    """
    signal_set = signal_set_of(signal_set)
    (e,) = symbols([error], "the error e", signal_set.q)
    return sum_of_powers(signal_set, [e], repetitions)


def edef(signal_set: AnySignalSet, repetitions: int = 1) -> Edef:
    """Equation (8): B^(N)(X) = Σ_e D_e(X)^N, for the R code of length N = `repetitions`.

    >>> from bmst_run.spec.constellations import pam
    >>> print(edef(pam(4), 2))
    1 + 9/8 X^8 + X^32 + 3/4 X^40 + 1/8 X^72
    """
    signal_set = signal_set_of(signal_set)
    return sum_of_powers(signal_set, range(signal_set.q), repetitions)


def checked_repetitions(repetitions: object) -> int:
    """The length N of an R code."""
    return integer(repetitions, "the number of repetitions", 1, MAX_REPETITIONS)


def sum_of_powers(
    signal_set: SignalSet, errors: Iterable[int], repetitions: int, merge: bool = True
) -> Edef:
    """Σ D_e^N over `errors`: equation (7) for one e, and (8) for all.

    A spectrum lists the q distances in the sum (7), and so stands for D_e. Equal D_e are raised to
    the power N once. An exponent is a vector of whole numbers in a `Basis`, so that it is exact.
    """
    n, q, index = checked_repetitions(repetitions), signal_set.q, distances(signal_set).index
    spectra = Counter(tuple(sorted(index[w][(e + w) % q] for w in range(q))) for e in errors)
    least_terms = sum(n * (len(set(spectrum)) - 1) + 1 for spectrum in spectra)
    within(least_terms, MAX_EDEF_TERMS, "the least number of terms in this EDEF's powers")
    basis = Basis.of({i: exact_square(signal_set, i) for i in set(chain(*spectra))})
    polynomials = [Counter(basis.vectors[i] for i in spectrum) for spectrum in spectra]
    _refuse_large(polynomials, n, q)
    counts: Counter[Vector] = Counter()
    for polynomial, copies in zip(polynomials, spectra.values(), strict=True):
        counts.update({vector: copies * c for vector, c in power(polynomial, n).items()})
    ways = q**n
    return Edef(tuple((x, Fraction(count, ways)) for x, count in basis.collect(counts, merge)))


def _refuse_large(polynomials: list[Counter[Vector]], n: int, q: int) -> None:
    terms = sum(most_terms(polynomial, n) for polynomial in polynomials)
    within(terms, MAX_EDEF_TERMS, "the number of terms that this EDEF may have")
    digits = n * q.bit_length() * 3 // 10
    within(digits, MAX_EDEF_DIGITS // 1000, "the number of digits in a coefficient of this EDEF")
    within(terms * digits, MAX_EDEF_DIGITS, "the number of digits that this EDEF may have")
