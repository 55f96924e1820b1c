"""Erased frames that test, or *read out*, every entry of every interleaver.

Messages pass an interleaver both ways, and an implementation may keep a table for each way.

- Towards the `=` nodes: a frame has one block, and each symbol is heard at one node only. If that
  node's entry is wrong, the symbol hears nothing.
- Towards the `+` nodes: m blocks are heard in full, and each symbol of the next at one node of its
  own layer. That node must subtract the right m earlier symbols. These spell one digit of their
  own index, so any two of them differ in some frame.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from bmst_run.conformance.frames.frame import Frame
from bmst_run.conformance.frames.setup import Setup
from bmst_run.conformance.frames.system import Blocks, hashed
from bmst_run.spec.randomness import SplitMix64

Place = tuple[int, int]
"""An edge i and a node j: entry j of interleaver i."""
Reading = dict[int, Place]
"""What one frame tests: for some information symbols, the only place at which each is heard."""


class Digits(NamedTuple):
    """A block in which each information symbol is one digit of its own index."""

    block: list[int]


@dataclass(frozen=True, eq=False)
class ReadOut:
    """The maker of these frames, for one setup."""

    setup: Setup

    @cached_property
    def readings(self) -> list[Reading]:
        """Readings that together test every place within a target's window."""
        return self.packed(self.edges)

    @property
    def edges(self) -> range:
        """The edges of a target that lie within its window."""
        return range(min(self.setup.system.m, self.setup.delay) + 1)

    @cached_property
    def own_layer_readings(self) -> list[Reading]:
        """Readings that together hold each place on edge 0."""
        return self.packed([0])

    @cached_property
    def digits(self) -> Blocks:
        """Blocks in which symbol x is one digit of x, in base q."""
        q, k = self.setup.system.q, self.setup.system.k
        powers = [q**digit for digit in range(k.bit_length()) if q**digit < max(k, 2)]
        return [[x // power % q for x in range(k)] for power in powers]

    @property
    def earlier_blocks(self) -> int:
        """The number of blocks before the one that is read: m, if L allows."""
        return self.setup.at_most(self.setup.system.m + 1) - 1

    @cached_property
    def values(self) -> list[int]:
        """The block that is read. It avoids the symbol that a tie would give."""
        others = [symbol for symbol in range(self.setup.system.q) if symbol != self.setup.tie]
        return hashed(f"values {self.setup.seed}", others, self.setup.system.k)

    def frame(
        self, reading: Reading, earlier: Sequence[list[int]] = (), last: list[int] | None = None
    ) -> Frame:
        """The frame in which `earlier` is heard in full, and `last` only at `reading`."""
        system, last = self.setup.system, last or self.values
        heard = [set[int]() for _ in range(system.m + 1)]
        for i, j in reading.values():
            heard[i].add(system.signal_of[j])
        judged = [value if x in reading else None for x, value in enumerate(last)]
        sent = _sent(self.setup, tuple(map(bytes, [*earlier, last])))
        in_full = [range(len(system.nodes_of))] * len(earlier)
        return self.setup.frame([*earlier, judged], sent, [*in_full, *heard])

    def packed(self, edges: Sequence[int]) -> list[Reading]:
        """Readings that hold each place on these edges.

        Each signal goes, in random order, to the first reading that has none of its symbols yet.
        """
        system = self.setup.system
        signals = [(i, nodes) for i in edges for nodes in system.nodes_of]
        readings: defaultdict[int, Reading] = defaultdict(dict)
        taken = [0] * system.k  # For each symbol, a bit for each frame.
        for index in SplitMix64(self.setup.seed % 2**64).permutation(len(signals)):
            i, nodes = signals[index]
            places, busy = {system.symbol_at[i][j]: (i, j) for j in nodes}, 0
            for symbol in places:
                busy |= taken[symbol]
            free = ~busy & (busy + 1)
            readings[free].update(places)
            for symbol in places:
                taken[symbol] |= free
        return list(readings.values())


@lru_cache(maxsize=1)
def _sent(setup: Setup, message: tuple[bytes, ...]) -> Blocks:
    """The blocks that a message gives. They are kept, as many frames in a row send them."""
    return setup.system.send(list(map(list, message)))
