"""Whether a code's interleavers close far more short cycles than random ones do.

The graph is that of an endless frame. It joins each information symbol to the `+` nodes that add
one of its repeats. For a basic code other than a RUN code, each coded symbol stands alone.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice

from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.run_code import RunCode

SEARCHES = 32
"""The number of symbols from which a breadth-first search starts."""
REACHES = (64, 256, 1024, 4096)
"""The numbers of edges after which cycles are counted. A denser graph shows its cycles later."""
MOST_ENTRIES = 10**6
"""The most interleaver entries that are looked at. A larger code's last ones are left out."""
SEED = 1505_03946

Vertex = tuple[bool, int, int]
"""Whether it is a `+` node, its layer, and its number in the layer."""


def short_cycle_warning(code: BmstCode) -> str | None:
    """A sentence if the interleavers make far more short cycles than random ones, or else None.

    >>> basic = RunCode(q=2, P=1, Q=2, B=500)
    >>> shifts = [[(j + by) % 1000 for j in range(1000)] for by in (137, 412)]
    >>> short_cycle_warning(BmstCode(basic, shifts))
    'the interleavers make many short cycles, so the code may decode badly: ...'
    >>> short_cycle_warning(BmstCode.random(basic, memory=2))
    """
    n = code.basic.n
    if not (memory := min(code.memory, MOST_ENTRIES // n)):
        return None
    own = _shares(BmstCode(code.basic, code.interleavers[:memory], code.first_interleaver))
    usual = _shares(BmstCode.random(code.basic, memory, SEED))
    margin = 0.02 + 16 / (n * (memory + 1))  # In a small layer, a few cycles are a large share.
    for reach, share, random_share in zip(REACHES, own, usual, strict=True):
        if share > 4 * random_share + margin:
            return (
                "the interleavers make many short cycles, so the code may decode badly: "
                f"of the {reach:,} edges nearest to a symbol, {share:.0%} close a cycle, "
                f"against {random_share:.0%} with random interleavers"
            )
    return None


def _shares(code: BmstCode) -> list[float]:
    """For each reach, the share of the edges that close a cycle, over all the searches."""
    graph, random = TannerGraph(code), SplitMix64(SEED)
    roots = [graph.symbol_at[random.below(code.basic.n)] for _ in range(SEARCHES)]
    searches = [list(islice(graph.search(root), REACHES[-1])) for root in roots]
    return [sum(sum(each[:reach]) for each in searches) / (SEARCHES * reach) for reach in REACHES]


class TannerGraph:
    """The symbols and the `+` nodes of a code. Every layer is joined to the next ones alike."""

    def __init__(self, code: BmstCode) -> None:
        basic = code.basic
        repeats: Sequence[int] = basic.repeats if isinstance(basic, RunCode) else [1] * basic.n
        self.code = code
        self.starts = [0, *accumulate(repeats)]
        self.symbol_at = [symbol for symbol, times in enumerate(repeats) for _ in range(times)]

    def neighbours(self, node: Vertex) -> Iterator[Vertex]:
        """The nodes at the other ends of its edges."""
        is_plus, layer, number = node
        if is_plus:
            for i, pi in enumerate(self.code.permutations):
                yield False, layer - i, self.symbol_at[pi[number]]
        else:
            for i, inverse in enumerate(self.code.inverse_permutations):
                for place in range(self.starts[number], self.starts[number + 1]):
                    yield True, layer + i, inverse[place]

    def search(self, symbol: int) -> Iterator[bool]:
        """For each edge, breadth first from a symbol: whether it leads to a node already found."""
        root = (False, 0, symbol)
        queue, found, done = deque([root]), {root}, set()
        while queue:
            node = queue.popleft()
            done.add(node)
            for other in self.neighbours(node):
                if other not in found:
                    found.add(other)
                    queue.append(other)
                    yield False
                elif other not in done:
                    yield True
