"""Fixed point: the algebra of `messages.py` on integer costs.

A cost is -ln p in steps of 2^-F nats. `cost_rules.py` has the rules for one message.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count, takewhile
from typing import Any, Self

from bmst_run.core import checks, inputs, integer_checks, limits
from bmst_run.core.column import Column, Lookup, columns
from bmst_run.core.errors import require
from bmst_run.spec.fixed import cost_rules as rules
from bmst_run.spec.messages import Messages


@dataclass(frozen=True)
class FixedPoint:
    """A format: costs of W `bits`, in steps of 2^-F nats for F `fraction_bits`.

    Pass it to `decode` or `Decoder` as the arithmetic, with integer costs for likelihoods. The
    stopping rule then watches an integer, so `Schedule`'s default threshold of 1e-5 acts as 0.

    >>> FixedPoint(bits=6, fraction_bits=2).table
    (3, 2, 2, 2, 1, 1, 1, 1, 1)
    """

    bits: int
    """W. A cost runs from 0 to 2^W - 1."""
    fraction_bits: int
    """F. One nat is a cost of 2^F."""
    correction: Sequence[int] | None = None
    """A table in place of the standard one. An empty one gives max-product."""

    def __post_init__(self) -> None:
        W = inputs.integer(self.bits, "bits", 1, limits.MAX_COST_BITS)
        F = inputs.integer(self.fraction_bits, "fraction_bits", 0, limits.MAX_FRACTION_BITS)
        table = integer_checks.correction(self.correction)
        inputs.store(self, bits=W, fraction_bits=F, correction=table)

    @property
    def max_cost(self) -> int:
        """M = 2^W - 1, at which costs saturate."""
        return (1 << self.bits) - 1

    @property
    def table(self) -> Sequence[int]:
        """The correction table T in use. Entries past its end are 0."""
        return standard_table(self.fraction_bits) if self.correction is None else self.correction


@cache
def standard_table(fraction_bits: int) -> tuple[int, ...]:
    """T[k] = 2^F ln(1 + exp(-k / 2^F)), to the nearest integer, for as long as that is not 0.

    No entry is within 1e-9 of a tie, so binary64 rounds each correctly.
    """
    one = 2**fraction_bits
    return tuple(takewhile(bool, (round(one * math.log1p(math.exp(-k / one))) for k in count())))


class Costs(Messages):
    """A block of messages in a fixed-point format. `block[j]` is the q costs of message j.

    >>> a, b = (Costs.of([row], FixedPoint(4, 1)) for row in ([5, 7, 99], [9, 0, 3]))
    >>> print(a, a * b, (a * b).fit(), a + b, -a)
    (0, 2, 15) (9, 2, 18) (7, 0, 15) (5, 0, 1) (0, 15, 2)
    """

    arithmetic: Any
    """The format."""

    @classmethod
    def of(
        cls,
        rows: Any,
        arithmetic: Any = None,
        q: int | None = None,
        length: int | None = None,
        name: str = "the costs",
    ) -> Self:
        """Check and `fit` `length` messages, each a row of q integers of either sign."""
        F = inputs.instance(arithmetic, FixedPoint, "the format").fraction_bits
        are_weights = isinstance(rows, Messages) and not isinstance(rows, Costs)
        message = f"{name} must be integers, not weights: use Quantiser.costs in place of demap"
        require(not are_weights, "wrong_type", message)
        same_steps = not isinstance(rows, Costs) or rows.arithmetic.fraction_bits == F
        require(same_steps, "invalid_value", f"{name} do not have {F} fraction bits")
        rows, q = checks.rows(rows, q, length, name)
        costs = [
            integer_checks.signed(row, f"row {j} of {name}", limits.MAX_GIVEN_COST, q)
            for j, row in enumerate(rows)
        ]
        return cls.normalised(columns(costs, q), arithmetic)

    @classmethod
    def normalised(cls, weights: Iterable[Column], arithmetic: Any) -> Self:
        """`fit`: subtract the least cost from each, then saturate each at M."""
        return cls(tuple(rules.fit([*weights], arithmetic.max_cost)), arithmetic)

    @classmethod
    def uniform(cls, q: int, length: int, arithmetic: Any) -> Self:
        """All zeros."""
        return cls((Column([0] * length),) * q, arithmetic)

    def __mul__(self, other: Self) -> Self:
        return type(self)(tuple(rules.product(self.weight, other.weight)), self.arithmetic)

    def __add__(self, other: Self) -> Self:
        costs = rules.convolution(self.weight, other.weight, Lookup(self.arithmetic.table))
        return self.normalised(costs, self.arithmetic)

    def fit(self) -> Self:
        """These messages with a least cost of 0, and none above M."""
        return self.normalised(self.weight, self.arithmetic)

    def decisions(self) -> list[int]:
        """The smallest symbol of least cost."""
        return [rules.decision(message) for message in self]

    def llrs(self) -> list[int]:
        """For q = 2: cost[1] - cost[0], which is ln P(0) - ln P(1) in steps of 2^-F."""
        require(self.q == 2, "unsupported", f"integer LLRs need q = 2, not {self.q}")
        return [one - zero for zero, one in self]

    def stopping_measure(self, incoming: Sequence[Self]) -> int:
        """H: the sum of the costs on edge 0 of the target, each counted up to 8 nats."""
        return sum(
            rules.sureness(message, self.arithmetic.fraction_bits) for message in incoming[0]
        )
