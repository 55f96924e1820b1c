"""Erasure patterns: which signals are heard. Each makes decoding depend on one part of the decoder.

A node *tells* a symbol if it is heard and its other symbols are known, so that it gives this one
for certain. A *misleading* signal slightly favours a wrong value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

from bmst_run.conformance.frames.system import Blocks, System, hashed

Signals = list[set[int]]
"""For each layer, some of its signals."""
Pattern = Callable[[System, Blocks, Signals, Signals], None]
"""A function that fills in the signals that are heard or mislead. It may change the message."""


def everything(system: System, message: Blocks, heard: Signals, misleading: Signals) -> None:
    """No erasure."""
    for layer in heard:
        layer.update(range(len(system.nodes_of)))


@dataclass(frozen=True)
class Chains:
    """A pattern in which some symbols of block `target` can only be learnt from the last layer.

    That layer tells a symbol of the last block. This symbol is heard at only one more node, which
    then tells a symbol m blocks earlier, and so on. Each link takes the decoder an iteration.
    """

    target: int

    def __call__(
        self, system: System, message: Blocks, heard: Signals, misleading: Signals
    ) -> None:
        everything(system, message, heard, misleading)
        basic, links = system.code.basic, []
        number = min(16, max(2, basic.k * (basic.n - basic.k) // (8 * basic.n)), basic.k)
        for chain in range(number):
            t, symbol = len(message) - 1, chain * basic.k // number
            links.append((t + system.m, system.places[symbol][-1][1]))
            while True:
                for i, j in system.places[symbol]:
                    heard[t + i].discard(system.signal_of[j])
                if not (step := min(system.m, t - self.target)):
                    break
                links.append((t, node := system.places[symbol][0][1]))
                t, symbol = t - step, system.symbol_at[step][node]
            message[t][symbol] = 0 if chain % 2 else system.q - 1  # No tie gives both.
        for s, j in links:
            heard[s].add(system.signal_of[j])


def chain_target(m: int, d: int, iterations: int) -> int:
    """The earliest target of `Chains` for which flooding decodes the other blocks in time."""
    links = -(-d // m)
    return 0 if d - m + links < iterations else (d - m) // iterations + 1


def most(system: System, message: Blocks, heard: Signals, misleading: Signals) -> None:
    """Erase a quarter of each layer, and all of layer L-1, so that decoding needs the tail."""
    for s, layer in enumerate(heard):
        if s != len(message) - 1:
            kept = hashed(f"heard {s}", range(4), len(system.nodes_of))
            layer.update(signal for signal, is_kept in enumerate(kept) if is_kept)


def once_each(system: System, message: Blocks, heard: Signals, misleading: Signals) -> None:
    """Each symbol of the last block is heard at one place, and every fourth at its last place.

    The last node of each layer is heard too. Its symbol is q-1, which a tie would not give.
    """
    turn, last_node = count(), system.code.basic.n - 1
    places = [
        own[-1 if x % 4 == 3 else next(turn) % len(own)] for x, own in enumerate(system.places)
    ]
    for i, symbols in enumerate(system.symbol_at):
        places[symbols[last_node]] = i, last_node
        message[-1][symbols[last_node]] = system.q - 1
    for i, j in places:
        heard[len(message) - 1 + i].add(system.signal_of[j])


def all_then_once(system: System, message: Blocks, heard: Signals, misleading: Signals) -> None:
    """The layers before the last block's are heard in full, and that block as in `once_each`."""
    everything(system, message, heard[: len(message) - 1], misleading)
    if len(message) > 1 and system.m:
        once_each(system, message, heard, misleading)
    else:
        everything(system, message, heard, misleading)


def ever_more_often(system: System, message: Blocks, heard: Signals, misleading: Signals) -> None:
    """Each symbol is heard at 3 to nearly all of its places, and has one misleading signal.

    So the totals cover a wide range: whatever the width of an adder, one just overflows it.
    """
    for symbol, (first, *others) in enumerate(system.places):
        times = len(others)
        for _ in range(symbol):
            times = times * 3 // 4
        for i, j in others[-max(times, 3) :]:
            heard[i].add(system.signal_of[j])
        misleading[0].add(system.signal_of[first[1]])
    misleading[0] -= heard[0]


def zigzag(system: System, message: Blocks, heard: Signals, misleading: Signals) -> None:
    """A pattern that takes one iteration for each symbol of a block.

    One layer is heard in full, and its nodes link the symbols of the last two blocks into a cycle.
    The layer before it tells one symbol of that cycle.
    """
    t = max(len(message) - 2, 0)
    heard[t].add(0)
    everything(system, message, [*heard[:t], *heard[t + 1 : t + 2]], misleading)


def make_decodable(system: System, heard: list[set[int]], delay: int, iterations: int) -> None:
    """Add to the signals `heard` until every target is decided for certain within its window.

    On erasures the decoder peels: a `+` node that is heard, and knows all its edges but one, tells
    that one. Here all the nodes of the window act at once (flooding). The specified sweeps, like
    any other schedule, learn at least as much in an iteration.
    """
    m, n, blocks = system.m, system.code.basic.n, len(heard) - system.m
    unknown = [set(range(system.k)) for _ in range(blocks)]
    open_edges = [[min(s, blocks - 1) - max(s - m, 0) + 1] * n for s in range(len(heard))]
    ready = [list(range(n)) if edges[0] == 1 else [] for edges in open_edges]

    def learn(t: int, symbol: int) -> None:
        if 0 <= t < blocks and symbol in unknown[t]:
            unknown[t].remove(symbol)
            for i, j in system.places[symbol]:
                open_edges[t + i][j] -= 1
                if open_edges[t + i][j] == 1:
                    ready[t + i].append(j)

    for target in range(blocks):
        window = range(target, min(target + delay + 1, len(heard)))
        for _ in range(iterations):
            telling = [(s, j) for s in window for j in ready[s] if system.signal_of[j] in heard[s]]
            ready[window.start : window.stop] = [[] for _ in window]
            for s, j in telling:
                for i in range(m + 1) if open_edges[s][j] else ():
                    learn(s - i, system.symbol_at[i][j])
        for symbol in sorted(unknown[target]):
            heard[target].add(system.signal_of[system.places[symbol][0][1]])
            learn(target, symbol)
