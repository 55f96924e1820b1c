"""Where an impulse can put a sample on a wrong point, and leave every decision right.

At a very high SNR an impulse makes two messages contradict each other, so a decoder needs its
floor. With any floor, and in any order of multiplication, the right value still wins if:

- The impulse's `+` node has two edges or more. Their floors add to the likelihood's, and so the
  wrong message is weaker than a product of right ones.
- No symbol gets two wrong messages, and each that gets one also hears two undisturbed nodes.
"""

from bmst_run.conformance.frames.system import System
from bmst_run.spec.randomness import SplitMix64

Node = tuple[int, int]
"""A layer, and one of its `+` nodes."""
Symbol = tuple[int, int]
"""A block, and one of its information symbols."""

TRIES = 6
"""For each block, so many nodes are tried."""


def harmless_impulses(system: System, blocks: int, delay: int, random: SplitMix64) -> set[Node]:
    """Nodes that meet those conditions. Most give the first or the last message of a symbol."""

    def symbols_on(s: int, j: int) -> set[Symbol]:
        edges = (i for i in range(system.m + 1) if 0 <= s - i < blocks)
        return {(s - i, system.symbol_at[i][j]) for i in edges}

    def nodes_of(t: int, x: int) -> list[Node]:
        return [(t + i, j) for i, j in system.places[x]]

    def misled_by(s: int, j: int) -> set[Symbol]:
        """Before later layers are heard, the newest symbol passes the error to its repeats."""
        own = nodes_of(s, system.symbol_at[0][j]) if s < blocks else [(s, j)]
        return {symbol for node in own if node[0] == s for symbol in symbols_on(*node)}

    def is_outvoted(symbol: Symbol, misled: set[Symbol]) -> bool:
        return sum(symbols_on(*node) & misled == {symbol} for node in nodes_of(*symbol)) >= 2

    impulses, misled = set[Node](), set[Symbol]()
    for t in range(blocks) if delay >= system.m and not system.mapper else ():
        for _ in range(TRIES):
            nodes = nodes_of(t, random.below(system.k))
            node = nodes[(-1, 0, random.below(len(nodes)))[random.below(3)]]
            more = misled_by(*node)
            if len(symbols_on(*node)) > 1 and misled.isdisjoint(more):
                together = misled | more
                if all(is_outvoted(symbol, together) for symbol in together):
                    impulses, misled = impulses | {node}, together
    return impulses
