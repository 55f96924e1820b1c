"""The BMST encoder: equation (11), and equation (1) for binary basic codes."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Self

from bmst_run.core import checks, inputs
from bmst_run.spec.basic_code import BasicCode
from bmst_run.spec.interleaver import interleave, inverse
from bmst_run.spec.randomness import SplitMix64


@dataclass(frozen=True)
class BmstCode:
    """A basic code, sent m+1 times in superposition through the interleavers π_0 to π_m.

    `interleavers` lists π_1 to π_m. π_0 is the identity, unless `first_interleaver` gives it.

    >>> from bmst_run.spec.run_code import RunCode
    >>> code = BmstCode(RunCode(q=3, P=2, Q=3), interleavers=[[1, 2, 0]])
    >>> code.encode([[1, 2], [2, 0]])
    [[1, 1, 2], [0, 1, 1], [2, 0, 2]]
    """

    basic: BasicCode
    """The code of one block."""
    interleavers: Sequence[Sequence[int]] = field(default=(), repr=False)
    """π_1 to π_m. Their number is the memory."""
    first_interleaver: Sequence[int] | None = field(default=None, repr=False)
    """π_0. None stands for the identity."""

    def __post_init__(self) -> None:
        n, given = self.basic.n, inputs.sequence(self.interleavers, "the interleavers")
        checks.memory(len(given), n)
        checked = (inputs.permutation(pi, f"interleaver {i}", n) for i, pi in enumerate(given, 1))
        inputs.store(self, interleavers=tuple(checked))
        if self.first_interleaver is not None:
            first = inputs.permutation(self.first_interleaver, "interleaver 0", n)
            inputs.store(self, first_interleaver=first)

    @classmethod
    def random(
        cls, basic: BasicCode, memory: int, seed: int = 0, *, interleave_first: bool = False
    ) -> Self:
        """Draw π_1 to π_m uniformly at random, and then π_0 if `interleave_first` is set."""
        random = SplitMix64(seed)
        drawn = [random.permutation(basic.n) for _ in range(checks.memory(memory, basic.n))]
        return cls(basic, drawn, random.permutation(basic.n) if interleave_first else None)

    @property
    def memory(self) -> int:
        """m."""
        return len(self.interleavers)

    @cached_property
    def permutations(self) -> tuple[Sequence[int], ...]:
        """π_0 to π_m."""
        return (self.first_interleaver or range(self.basic.n), *self.interleavers)

    @cached_property
    def inverse_permutations(self) -> tuple[Sequence[int], ...]:
        """The inverses of π_0 to π_m."""
        return tuple(map(inverse, self.permutations))

    def superpose(self, recent: Iterable[Sequence[int]]) -> list[int]:
        """Equations (1) and (11): c[j] = Σ_i v_i[π_i[j]] mod q, where v_i was made i blocks ago."""
        interleaved = map(interleave, self.permutations, recent)
        return [sum(symbols) % self.basic.q for symbols in zip(*interleaved, strict=True)]

    def encode_blocks(self, message: Iterable[Iterable[int]]) -> Iterator[list[int]]:
        """Yield a coded block for each message block as it comes, then the m of the tail."""
        zero = [0] * self.basic.n
        recent = deque([zero] * (self.memory + 1), maxlen=self.memory + 1)
        for v in chain(map(self.basic.encode, message), [zero] * self.memory):
            recent.appendleft(v)
            yield self.superpose(recent)

    def encode(self, message: Iterable[Iterable[int]]) -> list[list[int]]:
        """The L+m coded blocks of a frame of L message blocks."""
        q, k, n = self.basic.q, self.basic.k, self.basic.n
        return list(self.encode_blocks(checks.message(message, q, k, n, self.memory)))
