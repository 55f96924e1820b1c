"""Where an impulse can put a sample on a wrong point, and leave every decision right.

At a very high SNR an impulse makes two messages contradict each other, so a decoder needs its
floor. With any floor, and in any order of multiplication, the right value still wins if:

- The impulse's `+` node has three edges or more. The floors of two of them add up, and so the
  wrong message is weaker than a product of right ones.
- No symbol gets two wrong messages, and each that gets one also hears two nodes whose other
  symbols are known.
"""

from functools import cache

from bmst_run.conformance.frames.system import System
from bmst_run.spec.randomness import SplitMix64

PlusNode = tuple[int, int]
"""A layer, and one of its `+` nodes."""
Symbol = tuple[int, int]
"""A block, and one of its information symbols."""

TRIES = 6
"""The number of nodes that are tried for each block."""


def harmless_impulses(system: System, blocks: int, delay: int, random: SplitMix64) -> set[PlusNode]:
    """Nodes that meet those conditions. Most give the first or the last message of a symbol."""

    @cache
    def symbols_on(s: int, j: int) -> set[Symbol]:
        edges = (i for i in range(system.m + 1) if 0 <= s - i < blocks)
        return {(s - i, system.symbol_at[i][j]) for i in edges}

    @cache
    def nodes_of(t: int, x: int) -> list[PlusNode]:
        """The nodes at which a symbol is sent, within its window."""
        return [(t + i, j) for i, j in system.places[x] if i <= delay]

    def misled_by(s: int, j: int) -> list[Symbol]:
        """The symbols that an impulse here misleads. One with two repeats passes the error on."""
        newest = s, system.symbol_at[0][j]
        others = [x for x in nodes_of(*newest) if x[0] == s and x != (s, j)] if s < blocks else []
        return [*symbols_on(s, j), *(symbols_on(*others[0]) - {newest} if len(others) == 1 else ())]

    def is_clear(symbol: Symbol, misled: set[Symbol]) -> bool:
        """Whether its own layer tells it, whatever becomes of the symbols that are misled."""
        own = (node for node in nodes_of(*symbol) if node[0] == symbol[0])
        return any(misled.isdisjoint(symbols_on(*node)) for node in own)

    def is_outvoted(symbol: Symbol, misled: set[Symbol]) -> bool:
        beside = (symbols_on(*node) - {symbol} for node in nodes_of(*symbol))
        return sum(all(is_clear(other, misled) for other in others) for others in beside) >= 2

    impulses, misled = set[PlusNode](), set[Symbol]()
    for t in range(blocks) if not system.mapper else ():
        for _ in range(TRIES):
            nodes = nodes_of(t, random.below(system.k))
            node = nodes[(-1, 0, random.below(len(nodes)))[random.below(3)]]
            more = misled_by(*node)
            together = misled.union(more)
            is_apart = len(symbols_on(*node)) > 2 and len(together) == len(misled) + len(more)
            near = (symbol for symbol in together if symbol[0] >= t - 2 * system.m)
            if is_apart and all(is_outvoted(symbol, together) for symbol in near):
                impulses, misled = impulses | {node}, together
    return impulses
