"""BMST-BICM, the baseline of section V-C of the paper: a binary code on a larger signal set."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from bmst_run.core import inputs
from bmst_run.core.arithmetic import Arithmetic
from bmst_run.core.errors import require
from bmst_run.core.limits import MAX_Q
from bmst_run.spec.basic_code import BasicCode
from bmst_run.spec.basic_codes.block_code import word_node
from bmst_run.spec.fixed.fixed_point import Costs
from bmst_run.spec.interleaver import interleave
from bmst_run.spec.messages import Messages
from bmst_run.spec.nodes import sum_of


@dataclass(frozen=True)
class BitMapper:
    """Interleaves a block of n bits, and groups them into labels, most significant bit first.

    >>> BitMapper([3, 2, 1, 0], bits_per_symbol=2).labels([1, 1, 0, 1])
    [2, 3]
    """

    interleaver: Sequence[int] = field(repr=False)
    """Bit j after interleaving is bit `interleaver[j]` of the block."""
    bits_per_symbol: int
    """b, for 2^b labels."""

    def __post_init__(self) -> None:
        b = inputs.integer(self.bits_per_symbol, "bits_per_symbol", 1, MAX_Q.bit_length() - 1)
        interleaver = inputs.permutation(self.interleaver, "the bit interleaver")
        message = f"a block of {len(interleaver)} bits does not fill labels of {b} bits"
        require(interleaver and len(interleaver) % b == 0, "wrong_length", message)
        inputs.store(self, interleaver=interleaver, bits_per_symbol=b)

    @property
    def symbols(self) -> int:
        """The number of labels in a block."""
        return len(self.interleaver) // self.bits_per_symbol

    def check_fit(self, basic: BasicCode) -> None:
        """Refuse a code whose blocks are not n bits."""
        require(basic.q == 2, "invalid_value", f"BICM needs a code with q = 2, not {basic.q}")
        inputs.sequence(self.interleaver, "the bit interleaver", basic.n)

    def labels(self, bits: Iterable[int]) -> list[int]:
        """The symbols to send for a block of bits."""
        b, block = self.bits_per_symbol, inputs.symbols(bits, "the bits", 2, len(self.interleaver))
        x = interleave(self.interleaver, block)
        return [sum(x[j + i] << (b - 1 - i) for i in range(b)) for j in range(0, len(x), b)]

    def demapper(self, likelihoods: Any, arithmetic: Arithmetic | str = "float") -> "SoftDemapper":
        """The decoder's channel node for a block with these label likelihoods [n/b][2^b]."""
        q = 2**self.bits_per_symbol
        checked = Messages.of(likelihoods, arithmetic, q, self.symbols, "the likelihoods")
        return SoftDemapper(self, checked)


@dataclass(frozen=True)
class SoftDemapper:
    """The channel node of BMST-BICM. It exchanges extrinsic messages with the `+` nodes.

    >>> demapper = BitMapper([0, 1], bits_per_symbol=2).demapper([[1, 2, 3, 4]], "exact")
    >>> demapper.extrinsics(Messages.of([[1, 1], [1, 0]], "exact"))
    (1/4, 3/4) (2/5, 3/5)
    """

    mapper: BitMapper
    likelihoods: Messages

    def extrinsics(self, priors: Messages) -> Messages:
        """For each bit: Σ over labels of the likelihood times the priors of the other bits."""
        pi, labels = self.mapper.interleaver, product((0, 1), repeat=self.mapper.bits_per_symbol)
        priors = Messages.of(priors, self.likelihoods.arithmetic, 2, len(pi), "the priors")
        extrinsics, _ = word_node(self.likelihoods, list(labels), priors.take(pi))
        return Messages.scatter([(pi, extrinsics)])

    def answer(self, incoming: Sequence[Messages]) -> Messages:
        """The extrinsics of the bits. A bit's prior is the distribution of its `+` node's sum."""
        are_costs = isinstance(incoming[0], Costs)
        require(not are_costs, "unsupported", "fixed point is for BMST-RUN, not BICM")
        return self.extrinsics(sum_of(incoming))


def bits_in_label(points: int) -> int:
    """b, for a signal set of 2^b points."""
    message = f"BICM needs 2, 4, 8, ... points, not {points}"
    require(points >= 2 and points.bit_count() == 1, "wrong_length", message)
    return points.bit_length() - 1
