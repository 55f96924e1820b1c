"""Short binary codes, by a generator or a list of words: the basic codes of section II."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, product, repeat

from bmst_run.core import checks, inputs
from bmst_run.core.column import Column, total
from bmst_run.core.errors import require
from bmst_run.core.limits import MAX_BLOCK_LENGTH, MAX_ENUMERATED_LENGTH, within
from bmst_run.spec.basic_code import SoftOutput
from bmst_run.spec.messages import Messages
from bmst_run.spec.nodes import equal_node
from bmst_run.spec.rate import Rate


class BinaryCode(ABC):
    """B copies, one after another, of a short binary code with P information bits in Q."""

    B: int

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """P and Q."""

    @property
    @abstractmethod
    def products(self) -> int:
        """About how many multiplications the decoder spends on one copy."""

    @abstractmethod
    def _word(self, u: tuple[int, ...]) -> Iterable[int]:
        """The codeword of one copy."""

    @abstractmethod
    def _node(self, priors: Messages) -> SoftOutput:
        """`siso`, for priors that are checked."""

    @property
    def q(self) -> int:
        """The size of the alphabet."""
        return 2

    @property
    def P(self) -> int:
        """The number of information bits in a copy."""
        return self.shape[0]

    @property
    def Q(self) -> int:
        """The number of coded bits in a copy."""
        return self.shape[1]

    @property
    def rate(self) -> Rate:
        """P/Q."""
        return Rate(*self.shape)

    @property
    def k(self) -> int:
        """The number of information bits in a block."""
        return self.P * self.B

    @property
    def n(self) -> int:
        """The number of coded bits in a block."""
        return self.Q * self.B

    @property
    def kind(self) -> str:
        """`linear` for a code with a generator, and `listed` for a list of words."""
        return "linear"

    def encode(self, message: Iterable[int]) -> list[int]:
        """Encode each copy's bits."""
        u = inputs.symbols(message, "a block of the message", 2, self.k)
        return [bit for i in range(0, self.k, self.P) for bit in self._word(u[i : i + self.P])]

    def siso(self, priors: Messages) -> SoftOutput:
        """Decode each copy exactly.

        >>> single_parity_check(3).siso(Messages.of([[1, 0], [1, 3], [1, 1]], "exact")).extrinsics
        (1/2, 1/2) (1/2, 1/2) (1/4, 3/4)
        """
        return self._node(Messages.of(priors, None, 2, self.n, "the priors"))

    def _check_copies(self) -> None:
        inputs.store(self, B=inputs.integer(self.B, "B", 1))
        within(self.n, MAX_BLOCK_LENGTH, "the block length n")


class _Enumerated(BinaryCode):
    """A code that is decoded by weighing every codeword."""

    @property
    @abstractmethod
    def codewords(self) -> dict[tuple[int, ...], tuple[int, ...]]:
        """The codeword of one copy, for each message u."""

    @property
    def products(self) -> int:
        return 3 * self.Q * len(self.codewords)

    def _word(self, u: tuple[int, ...]) -> Iterable[int]:
        return self.codewords[u]

    def _node(self, priors: Messages) -> SoftOutput:
        any_word = Messages.uniform(len(self.codewords), self.B, priors.arithmetic)
        extrinsics, about_word = word_node(any_word, self.codewords.values(), priors)
        return SoftOutput(extrinsics, marginals(repeat(about_word), self.codewords))


@dataclass(frozen=True)
class BlockCode(_Enumerated):
    """B copies, one after another, of the binary linear code with this generator matrix G.

    >>> BlockCode([[1, 0, 1], [0, 1, 1]], B=2).encode([1, 0, 1, 1])
    [1, 0, 1, 1, 1, 0]
    """

    generator: Sequence[Sequence[int]]
    """The rows of G."""
    B: int = 1
    """The copies in a block."""

    def __post_init__(self) -> None:
        inputs.store(self, generator=checks.generator(self.generator))
        self._check_copies()
        full_rank = len(set(self.codewords.values())) == len(self.codewords)
        require(full_rank, "invalid_value", "the rows of the generator are linearly dependent")

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.generator), len(self.generator[0])

    @cached_property
    def codewords(self) -> dict[tuple[int, ...], tuple[int, ...]]:
        """The codeword uG of one copy, for each message u."""
        columns = list(zip(*self.generator, strict=True))
        return {
            u: tuple(sum(compress(column, u)) % 2 for column in columns)
            for u in product((0, 1), repeat=len(self.generator))
        }


@dataclass(frozen=True)
class WordCode(_Enumerated):
    """B copies of any binary code, linear or not. Word i carries i, most significant bit first.

    >>> WordCode([[0, 0, 1], [0, 1, 0], [1, 0, 0], [1, 1, 1]], B=2).encode([0, 0, 1, 0])
    [0, 0, 1, 1, 0, 0]
    """

    words: Sequence[Sequence[int]]
    """All the codewords of one copy."""
    B: int = 1
    """The copies in a block."""

    def __post_init__(self) -> None:
        inputs.store(self, words=checks.words(self.words))
        self._check_copies()

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.words).bit_length() - 1, len(self.words[0])

    @property
    def kind(self) -> str:
        return "listed"

    @cached_property
    def codewords(self) -> dict[tuple[int, ...], tuple[int, ...]]:
        """The word of one copy, for each message u."""
        return dict(zip(product((0, 1), repeat=self.P), map(tuple, self.words), strict=True))


def generator_of(parity_checks: Sequence[Sequence[int]]) -> list[list[int]]:
    """A generator of the words c with Hc = 0. The information bits are the earliest that can be.

    >>> generator_of([[1, 1, 0], [1, 0, 1], [0, 1, 1]]), generator_of([[1, 1, 1]])
    ([[1, 1, 1]], [[1, 0, 1], [0, 1, 1]])
    """
    n = len(parity_checks[0])
    rows = [[int(i == j) for j in range(n)] for i in range(n)]
    for check in parity_checks:  # The last failing row is added to the others, and removed.
        if failing := [row for row in rows if sum(compress(row, check)) % 2]:
            rows.remove(last := failing.pop())
            for row in failing:
                row[:] = [a ^ b for a, b in zip(row, last, strict=True)]
    return rows


def rate_of(code: object) -> Rate:
    """The rate of a binary basic code, or else `Rate.of`."""
    return code.rate if isinstance(code, BinaryCode) else Rate.of(code)


def word_node(
    belief: Messages, words: Collection[Sequence[int]], priors: Messages
) -> tuple[Messages, Messages]:
    """A node whose edges carry the bits of one word from a list, by enumeration.

    `belief` says which word each node has, and `priors` is about their bits, word after word. The
    result is the extrinsic message for each bit, and the posterior message about each word.

    >>> word_node(Messages.of([[1, 1]]), [(0, 1), (1, 0)], Messages.of([[1, 3], [1, 1]]))
    ((0.5, 0.5) (0.75, 0.25), (0.25, 0.75))
    """
    bits, about_word = list(zip(*words, strict=True)), []
    for j, bit in enumerate(bits):
        prior = priors.take(range(j, len(priors), len(bits)))
        about_word.append(Messages(tuple(prior.weight[value] for value in bit), prior.arithmetic))
    without = equal_node(belief, about_word)
    return marginals(without, words), without[0] * about_word[0]


def marginals(beliefs: Iterable[Messages], words: Collection[Sequence[int]]) -> Messages:
    """The messages about the words' bits, word after word. Belief j gives those about bit j."""
    bits, parts = list(zip(*words, strict=True)), []
    for j, (bit, belief) in enumerate(zip(bits, beliefs, strict=False)):
        zero = Column([belief.arithmetic.number(0)] * len(belief))
        weights = (total([zero, *compress(belief.weight, (b == v for b in bit))]) for v in (0, 1))
        positions = range(j, len(bits) * len(belief), len(bits))
        parts.append((positions, Messages.normalised(weights, belief.arithmetic)))
    return Messages.scatter(parts)


def repetition(length: int, B: int = 1) -> BlockCode:
    """The code [length, 1]."""
    return repetition_and_parity_check(length, 1, 0, B)


def single_parity_check(length: int, B: int = 1) -> BlockCode:
    """The code [length, length - 1], with the parity bit last."""
    return repetition_and_parity_check(length, 0, 1, B)


def repetition_and_parity_check(
    length: int, repetitions: int, parity_checks: int, B: int = 1
) -> BlockCode:
    """Time-sharing: some repetition codes, then some single-parity-check codes, of one length.

    >>> repetition_and_parity_check(3, repetitions=1, parity_checks=1).generator
    ((1, 1, 1, 0, 0, 0), (0, 0, 0, 1, 0, 1), (0, 0, 0, 0, 1, 1))
    """
    return BlockCode(time_sharing_generator(length, repetitions, parity_checks), B)


def time_sharing_generator(length: int, repetitions: int, parity_checks: int) -> list[list[int]]:
    """The generator of `repetition_and_parity_check`."""
    repetitions = inputs.integer(repetitions, "the number of repetition codes")
    parity_checks = inputs.integer(parity_checks, "the number of parity-check codes")
    length = inputs.integer(length, "the length", 2 if parity_checks else 1)
    n = within(length * (repetitions + parity_checks), MAX_ENUMERATED_LENGTH, "the code's length")
    words = [range(start, start + length) for start in range(0, n, length)]
    supports: list[Sequence[int]] = [*words[:repetitions]]
    supports += [(j, word[-1]) for word in words[repetitions:] for j in word[:-1]]
    return [[int(j in support) for j in range(n)] for support in supports]


def hamming(parity_bits: int, B: int = 1) -> BlockCode:
    """The Hamming code [2^r - 1, 2^r - 1 - r] with r parity bits, which come last.

    >>> hamming(3).generator[0]
    (1, 0, 0, 0, 1, 1, 0)
    """
    r = inputs.integer(parity_bits, "the number of parity bits", 2, 4)
    tails = [tail for tail in range(2**r) if tail.bit_count() >= 2]
    rows = [[int(t == tail) for t in tails] + [tail >> i & 1 for i in range(r)] for tail in tails]
    return BlockCode(rows, B)
