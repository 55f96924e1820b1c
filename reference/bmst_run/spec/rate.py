"""A rate P/Q and its time-sharing (section III-C of the paper)."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from bmst_run.core import checks, inputs


@dataclass(frozen=True)
class Rate:
    """P information symbols in Q coded symbols. It is kept as given: 2/8 is not 1/4.

    >>> rate = Rate(3, 7)
    >>> print(rate, rate.N, rate.alpha)
    3/7 2 1/3
    """

    P: int
    """Information symbols."""
    Q: int
    """Coded symbols."""

    def __post_init__(self) -> None:
        P, Q = checks.rate(self.P, self.Q)
        inputs.store(self, P=P, Q=Q)

    @classmethod
    def of(cls, value: object) -> Self:
        """The rate that a text, a pair (P, Q) or a number stands for.

        >>> Rate.of("2/8"), Rate.of(0.1), Rate.of((3, 7))
        (Rate(P=2, Q=8), Rate(P=1, Q=10), Rate(P=3, Q=7))
        """
        return value if isinstance(value, cls) else cls(*checks.rate_terms(value))

    @property
    def value(self) -> Fraction:
        """R = P/Q."""
        return Fraction(self.P, self.Q)

    @property
    def N(self) -> int:
        """The N with 1/(N+1) < R <= 1/N."""
        return self.Q // self.P

    @property
    def alpha(self) -> Fraction:
        """The share of the symbols that is repeated N+1 times: 1/R - N."""
        return 1 / self.value - self.N

    def __str__(self) -> str:
        return f"{self.P}/{self.Q}"
