"""Messages as arrays of floats. Every operation is rounded to the chosen precision."""

import math
from array import array
from collections.abc import Iterable, Sequence
from operator import add, mul
from typing import TypeAlias

from bmst_run.conformance.case.tolerances import FLOORS

Message: TypeAlias = Sequence[float]
Block: TypeAlias = list[Message]


class WeightArithmetic:
    """Probabilities that sum to 1, and are never below the highest floor that is allowed."""

    def __init__(self, precision: str = "binary64") -> None:
        self.precision = precision
        self.typecode = "f" if precision == "binary32" else "d"
        self.floor = FLOORS[precision]

    def rounded(self, values: Iterable[float]) -> Sequence[float]:
        """Each value, as this precision stores it."""
        return array(self.typecode, list(values))

    def total(self, values: Iterable[float]) -> float:
        """The sum from left to right, rounded at each step."""
        register = array(self.typecode, [0.0])
        for value in values:
            register[0] += value
        return register[0]

    def normalised(self, weights: Sequence[float]) -> Message:
        scale = self.total(weights) or math.nan
        return self.rounded([max(weight / scale, self.floor) for weight in weights])

    def message(self, weights: Iterable[float]) -> Message:
        """The message for weights of any scale."""
        return self.normalised(self.rounded(map(float, weights)))

    def from_exponents(self, exponents: Sequence[float]) -> Message:
        """The message for the logarithms of weights."""
        top = max(exponents)
        return self.message(map(math.exp, self.rounded([x - top for x in exponents])))

    def probabilities(self, message: Message) -> list[float]:
        return list(message)

    def uniform(self, q: int) -> Message:
        return self.message([1] * q)

    def times(self, a: Iterable[float], b: Iterable[float]) -> Sequence[float]:
        """The products of two lists of weights, entry by entry."""
        return self.rounded(map(mul, a, b))

    def plus(self, a: Iterable[float], b: Iterable[float]) -> Sequence[float]:
        """The sums of two lists of weights, entry by entry."""
        return self.rounded(map(add, a, b))

    def log_total(self, weights: Sequence[float]) -> float:
        """The logarithm of a sum of weights."""
        return math.log(self.total(weights))

    def product(self, a: Message, b: Message) -> Message:
        return self.normalised(self.times(a, b))

    def convolution(self, a: Message, b: Message) -> Message:
        """The distribution of A + B modulo q."""
        q = len(a)
        weights = self.times([a[0]] * q, b)
        for x in range(1, q):
            weights = self.plus(weights, self.times([a[x]] * q, [*b[q - x :], *b[: q - x]]))
        return self.normalised(weights)

    def negation(self, a: Message) -> Message:
        """The distribution of -A modulo q."""
        return [a[-x] for x in range(len(a))]

    def marginal(self, about_word: Message, bit: Sequence[int]) -> Message:
        """The message about one bit, whose value in word w is `bit[w]`."""
        nothing = self.message([1, 0])[1]
        weights: Sequence[float] = [nothing, nothing]
        for weight, value in zip(about_word, bit, strict=True):
            weights = self.plus(weights, [nothing, weight] if value else [weight, nothing])
        return self.normalised(weights)

    def decide(self, posterior: Message) -> int:
        """The most probable symbol, the smallest on a tie."""
        return max(range(len(posterior)), key=posterior.__getitem__)
