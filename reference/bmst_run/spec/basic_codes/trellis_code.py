"""Binary linear codes that are decoded on their syndrome trellis, and the Hadamard-transform codes.

A parity check ends at each position whose bit the earlier bits decide. The state between two
positions is the partial sum of every check, and a path through the trellis is a codeword.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

from bmst_run.core import checks, inputs
from bmst_run.core.column import Column
from bmst_run.core.errors import require
from bmst_run.core.limits import MAX_ENUMERATED_LENGTH, MAX_TRELLIS_EDGES, within
from bmst_run.spec.basic_code import SoftOutput
from bmst_run.spec.basic_codes.block_code import BinaryCode
from bmst_run.spec.messages import Messages

Edge = tuple[Any, int, Any]
"""A state, a bit, and the state that follows."""
PathWeights = dict[Any, Any]
"""For each state, the weight of the paths that reach it."""


@dataclass(frozen=True)
class TrellisCode(BinaryCode):
    """The same code as `BlockCode`, with the same exact decoder, but it lists no codewords.

    A trellis has at most 2^(n - k) states, so it suits high rates. Each information bit is a sum of
    coded bits, and one more recursion carries that sum.

    >>> code = TrellisCode([[1, 0, 1], [0, 1, 1]])
    >>> code.siso(Messages.of([[1, 0], [1, 3], [1, 1]], "exact")).extrinsics
    (1/2, 1/2) (1/2, 1/2) (1/4, 3/4)
    """

    generator: Sequence[Sequence[int]]
    """The rows of the generator matrix."""
    B: int = 1
    """The copies in a block."""

    def __post_init__(self) -> None:
        inputs.store(self, generator=checks.generator(self.generator, MAX_ENUMERATED_LENGTH))
        self._check_copies()
        _ = self.sections  # Dependent rows and a trellis past the limit are refused now.

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.generator), len(self.generator[0])

    @property
    def products(self) -> int:
        spans = [range(self.Q)] * 3 + [span(mask) for mask in self.information_masks] * 2
        return sum(len(self.sections[j]) for positions in spans for j in positions)

    def _word(self, u: tuple[int, ...]) -> Iterable[int]:
        return (sum(compress(column, u)) % 2 for column in zip(*self.generator, strict=True))

    @cached_property
    def _parities(self) -> tuple[list[int], list[int]]:
        """The parity checks, and for each information bit the coded bits that sum to it.

        Each is a mask of positions. They come from Gaussian elimination of the columns of G.
        """
        pivots: dict[int, tuple[int, int]] = {}

        def reduced(column: int, mask: int) -> tuple[int, int]:
            while pivot := pivots.get(column.bit_length()):
                column, mask = column ^ pivot[0], mask ^ pivot[1]
            return column, mask

        parity_checks = []
        for j, bits in enumerate(zip(*self.generator, strict=True)):
            column, mask = reduced(sum(bit << i for i, bit in enumerate(bits)), 1 << j)
            if column:
                pivots[column.bit_length()] = column, mask
            else:
                parity_checks.append(mask)
        full_rank = len(pivots) == self.P
        require(full_rank, "invalid_value", "the rows of the generator are linearly dependent")
        return parity_checks, [reduced(1 << i, 0)[1] for i in range(self.P)]

    @property
    def information_masks(self) -> list[int]:
        """For each information bit, the positions whose coded bits sum to it."""
        return self._parities[1]

    @cached_property
    def sections(self) -> list[list[Edge]]:
        """The edges at each position. Bit j of a state is the sum of the check that ends at j."""
        states, sections = [0], []
        for j in range(self.Q):
            joins = sum(1 << span(check)[-1] for check in self._parities[0] if check >> j & 1)
            edges = ((state, bit, state ^ bit * joins) for state in states for bit in (0, 1))
            sections.append([edge for edge in edges if not edge[2] >> j & 1])
            within(sum(map(len, sections)), MAX_TRELLIS_EDGES, "the number of trellis edges")
            states = sorted({after for _, _, after in sections[-1]})
        return sections

    def with_parity(self, j: int, mask: int) -> list[Edge]:
        """Section j, with states (state, parity) that also sum the bits that `mask` names."""
        flip, edges = mask >> j & 1, self.sections[j]
        return [((a, p), bit, (b, p ^ bit & flip)) for a, bit, b in edges for p in (0, 1)]

    def _node(self, priors: Messages) -> SoftOutput:
        """The forward and backward recursions, on all B copies at once."""
        kind, size = priors.arithmetic, self.Q
        zero, one = (Column([kind.number(x)] * self.B) for x in (0, 1))
        prior = [priors.take(range(j, self.n, size)).weight for j in range(size)]

        def step(weights: PathWeights, edges: Iterable[Edge], j: int) -> PathWeights:
            after = advance(weights, edges, prior[j])
            return dict(zip(after, Messages.normalised(after.values(), kind).weight, strict=True))

        def about_bit(weights: PathWeights, edges: Iterable[Edge], rest: PathWeights) -> Messages:
            sums = advance(weights, edges, rest)
            return Messages.normalised((sums.get(bit, zero) for bit in (0, 1)), kind)

        forward, backward = {0: {0: one}}, {size: {0: one}}
        for j, back in zip(range(size), reversed(range(size)), strict=True):
            forward[j + 1] = step(forward[j], self.sections[j], j)
            backward[back] = step(backward[back + 1], (e[::-1] for e in self.sections[back]), back)

        def extrinsic(j: int) -> Messages:
            edges = ((a, b, bit) for a, bit, b in self.sections[j])
            return about_bit(forward[j], edges, backward[j + 1])

        def posterior(mask: int) -> Messages:
            weights = {(state, 0): weight for state, weight in forward[span(mask)[0]].items()}
            for j in span(mask):
                weights = step(weights, self.with_parity(j, mask), j)
            ends = [((state, parity), state, parity) for state, parity in weights]
            return about_bit(weights, ends, backward[span(mask).stop])

        extrinsics = [(range(j, self.n, size), extrinsic(j)) for j in range(size)]
        masks = enumerate(self.information_masks)
        posteriors = [(range(i, self.k, self.P), posterior(mask)) for i, mask in masks]
        return SoftOutput(Messages.scatter(extrinsics), Messages.scatter(posteriors))


def advance(
    weights: PathWeights, edges: Iterable[Edge], factors: Mapping[int, Any] | Sequence[Any]
) -> PathWeights:
    """For each c, the sum of weights[a] · factors[b] over the edges (a, b, c).

    >>> advance({0: 2, 1: 3}, [(0, 0, 0), (1, 1, 0)], [10, 100])
    {0: 320}
    """
    sums: PathWeights = {}
    for a, b, c in edges:
        if a in weights:
            term = weights[a] * factors[b]
            sums[c] = sums[c] + term if c in sums else term
    return sums


def span(mask: int) -> range:
    """The positions from the first that a mask names to the last."""
    return range((mask & -mask).bit_length() - 1, mask.bit_length())


def hadamard_coset(length: int, dimension: int, B: int = 1) -> TrellisCode:
    """The Hadamard-transform coset code [N, K]: the K heaviest rows of the transform over F_2.

    Row i has a 1 at each position j whose binary digits include those of i. Of rows of one weight,
    the earlier come first. The other N - K inputs are frozen at 0. At N = 16, no such code's
    trellis has over 128 edges at a position.

    >>> hadamard_coset(4, 3).generator
    ((1, 1, 1, 1), (0, 1, 0, 1), (0, 0, 1, 1))
    """
    length = inputs.integer(length, "the length", 2, MAX_ENUMERATED_LENGTH)
    message = f"the length of a Hadamard-transform code is a power of two, not {length}"
    require(length.bit_count() == 1, "invalid_value", message)
    dimension = inputs.integer(dimension, "the dimension", 1, length - 1)
    rows = sorted(range(length), key=int.bit_count)[:dimension]
    return TrellisCode([[int(i & j == i) for j in range(length)] for i in rows], B)
