"""Euclidean distance enumerating functions (EDEFs), exactly: equations (7) and (8)."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import sympy

from bmst_run.analysis.limits import MAX_REPETITIONS
from bmst_run.analysis.numerics.powers import sum_of_powers
from bmst_run.core.inputs import integer, symbols
from bmst_run.core.printing import fraction_text
from bmst_run.spec.constellations import AnySignalSet, signal_set_of
from bmst_run.spec.signal_set import Real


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
    return Edef(sum_of_powers(signal_set, [e], checked_repetitions(repetitions)))


def edef(signal_set: AnySignalSet, repetitions: int = 1) -> Edef:
    """Equation (8): B^(N)(X) = Σ_e D_e(X)^N, for the R code of length N = `repetitions`.

    >>> from bmst_run.spec.constellations import pam
    >>> print(edef(pam(4), 2))
    1 + 9/8 X^8 + X^32 + 3/4 X^40 + 1/8 X^72
    """
    signal_set = signal_set_of(signal_set)
    return Edef(sum_of_powers(signal_set, range(signal_set.q), checked_repetitions(repetitions)))


def checked_repetitions(repetitions: object) -> int:
    """The length N of an R code."""
    return integer(repetitions, "the number of repetitions", 1, MAX_REPETITIONS)
