"""Messages, and the algebra that the decoder runs over.

    uniform            the message that says nothing
    a * b              the product: what two independent messages about one symbol say together
    a + b              the convolution: the message about A + B modulo q
    -a                 the negation: the message about -A modulo q
    fit                a product, brought into the range that an edge can carry
    decisions          the most probable symbols
    stopping_measure   the number whose change the stopping rule tests

Here a message is q weights that sum to 1, under the rules of `weight_rules.py`. In `fixed_point.py`
it is q integer costs.

An edge of the paper's normal graph carries a block of n messages, and the n nodes of a layer do the
same thing side by side. So a block is held as one message whose weights are `Column`s: each is that
weight in all n nodes. A rule for one message then serves the whole block as it stands.
"""

import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self, overload

from bmst_run.core import checks, inputs
from bmst_run.core.arithmetic import Arithmetic, Number, arithmetic_of
from bmst_run.core.column import Column, columns, total
from bmst_run.core.errors import require, short_repr
from bmst_run.core.former_names import FormerMessages
from bmst_run.spec import llr, weight_rules as rules
from bmst_run.spec.interleaver import interleave


@dataclass(frozen=True, eq=False, repr=False)
class Messages(FormerMessages):
    """A block of messages. `weight[v]` is the weight of symbol v, and `block[j]` is message j.

    A slice is a block too. `a * b` is the product, `a + b` the convolution and `-a` the negation.

    >>> a, b = Messages.of([[1, 2, 3]], "exact"), Messages.of([[1, 1, 0]], "exact")
    >>> print(a * b, a + b, -a, a.decisions(), b[0], sep="; ")
    (1/3, 2/3, 0); (1/3, 1/4, 5/12); (1/6, 1/2, 1/3); [2]; (Fraction(1, 2), Fraction(1, 2), ...)
    """

    weight: tuple[Column, ...]
    """For each symbol, its weight in every message."""
    arithmetic: Arithmetic
    """The kind of number that the weights are."""

    @classmethod
    def of(
        cls,
        rows: Any,
        arithmetic: Arithmetic | str | None = None,
        q: int | None = None,
        length: int | None = None,
        name: str = "the messages",
    ) -> Self:
        """Check and normalise `length` messages, each a row of q weights at any scale.

        The arithmetic is by default that of `rows`, if they are Messages, or else `float`.
        """
        is_costs = isinstance(rows, Messages) and not isinstance(rows.arithmetic, Arithmetic)
        require(not is_costs, "wrong_type", f"{name} are costs, which need a fixed-point decoder")
        kind = arithmetic_of(arithmetic or (rows.arithmetic if isinstance(rows, cls) else "float"))
        if isinstance(rows, cls) and rows.arithmetic == kind and q in (None, rows.q):
            inputs.sequence(rows.weight[0], name, length)
            return rows
        rows, q = checks.rows(rows, q, length, name)
        checked = checks.distributions(rows, q, name, kind.weight)
        return cls(tuple(columns(checked, q)), kind)

    @classmethod
    def normalised(cls, weights: Iterable[Column], arithmetic: Arithmetic) -> Self:
        """The messages that are proportional to these weights."""
        weights = tuple(weights)
        scale = total(weights).nonzero()
        shares = tuple(weight / scale for weight in weights)
        for share in shares:
            arithmetic.clamp(share)
        return cls(shares, arithmetic)

    @classmethod
    def uniform(cls, q: int, length: int, arithmetic: Arithmetic) -> Self:
        """Messages that say nothing."""
        return cls((Column([arithmetic.number(Fraction(1, q))] * length),) * q, arithmetic)

    def __mul__(self, other: Self) -> Self:
        return self.normalised(rules.product(self.weight, other.weight), self.arithmetic)

    def __add__(self, other: Self) -> Self:
        return self.normalised(rules.convolution(self.weight, other.weight), self.arithmetic)

    def __neg__(self) -> Self:
        return type(self)(tuple(rules.negation(self.weight)), self.arithmetic)

    def fit(self) -> Self:
        """These messages as an edge carries them. Weights are normalised already."""
        return self

    def decisions(self) -> list[int]:
        """The most probable symbol of each message, the smallest on a tie."""
        rounding = self.arithmetic.rounding
        return [rules.decision(message, rounding) for message in self]

    def llrs(self) -> list[Number]:
        """ln P(bit = 0) - ln P(bit = 1) for each bit, so that a positive LLR favours 0.

        A message over q = 2^b symbols gives b in a row, most significant first.

        >>> [round(llr, 3) for llr in Messages.of([[3, 1], [0, 1]]).llrs()]
        [1.099, -inf]
        """
        return llr.of_weights(self, self.q, self.arithmetic)

    @classmethod
    def from_llrs(cls, llrs: Iterable[Any], arithmetic: Arithmetic | str = "float") -> "Messages":
        """The binary messages with these LLRs, each ln P(bit = 0) - ln P(bit = 1).

        They are always weights. For integer LLRs, give `Costs.of` the rows [0, λ].
        """
        kind = arithmetic_of(arithmetic)
        return Messages.normalised(columns(llr.to_weights(llrs, kind), 2), kind)

    def stopping_measure(self, incoming: Sequence[Self]) -> Number:
        """The entropy h = -(1/n) Σ_j ln Σ_c likelihood_j(c) S_j(c). S is the sum of `incoming`."""
        evidence = total(rules.product(self.weight, total(incoming).weight)).nonzero()
        return -total(map(self.arithmetic.log, evidence)) / len(self)

    def take(self, positions: Sequence[int]) -> Self:
        """The block whose message j is this block's message `positions[j]`."""
        taken = (Column(interleave(positions, weight)) for weight in self.weight)
        return type(self)(tuple(taken), self.arithmetic)

    @classmethod
    def scatter(cls, parts: Sequence[tuple[Sequence[int], Self]]) -> Self:
        """One block from parts, each with the positions that it fills. It undoes `take`."""
        at = {j: row for places, part in parts for j, row in zip(places, part, strict=True)}
        rows, first = [at[j] for j in range(len(at))], parts[0][1]
        return cls(tuple(columns(rows, first.q)), first.arithmetic)

    @property
    def q(self) -> int:
        """The number of weights in a message."""
        return len(self.weight)

    def __len__(self) -> int:
        return len(self.weight[0])

    @overload
    def __getitem__(self, j: int) -> tuple[Number, ...]: ...
    @overload
    def __getitem__(self, j: slice) -> Self: ...
    def __getitem__(self, j: int | slice) -> tuple[Number, ...] | Self:
        if isinstance(j, slice):
            return self.take(range(len(self))[j])
        return tuple(weight[operator.index(j)] for weight in self.weight)

    def __iter__(self) -> Iterator[tuple[Number, ...]]:
        return zip(*(weight for weight in self.weight), strict=True)

    def __repr__(self) -> str:
        return " ".join(f"({', '.join(map(short_repr, message))})" for message in self)
