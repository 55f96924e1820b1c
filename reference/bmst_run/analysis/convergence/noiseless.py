"""Whether the window decoder of a RUN code loses a frame even without noise.

No decoder is quite sure of a symbol, as its weights have a floor and its costs saturate. Call the
weight that a message gives to the wrong values its *doubt*. A `+` node adds the doubts that enter
it. An `=` node multiplies them, so two sure messages make one that has next to no doubt.

Without noise, each symbol gets one sure message from the `+` node of its own layer. A repeated
symbol gets more from its other repeats. An uncoded symbol gets another only from a later `+` node
whose newest symbol is *confirmed*: that symbol is repeated, or gets such a message in its turn.

A confirmation must arrive while the symbol is in the window. If none does, the symbol passes its
doubt on to later layers, where soft cancelation keeps it. These steps form a graph on the n
positions of a block. If two cycles of that graph meet, the doubt grows exponentially from block to
block, until the decoder only guesses.

Each step of a confirmation takes an iteration, and how many there are depends on the stopping rule.
So the loss is sure if the doubt grows even where steps take no time, and possible if it grows where
each window has the least number of iterations.
"""

import heapq
import math
from collections.abc import Iterator

from sympy.utilities.iterables import strongly_connected_components

from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.run_code import RunCode

STEP_TIME = 0.5
"""The time of an iteration, in slides of the window, if each window has only two iterations."""
MOST_ANALYSED_ENTRIES = 10**6
"""A code with more interleaver entries is not analysed."""


def noiseless_loss_warning(code: BmstCode, delay: int, only_if_sure: bool = False) -> str | None:
    """A sentence if the decoder can lose long frames without noise at this delay, or else None.

    >>> code = BmstCode.random(RunCode(q=2, P=99, Q=100, B=4), memory=2)
    >>> noiseless_loss_warning(code, delay=6)
    'with d = 6, the decoder loses long frames even without noise, ...; use --delay 17 or more'
    >>> noiseless_loss_warning(code, delay=20)
    """
    basic, memory = code.basic, code.memory
    has_uncoded = isinstance(basic, RunCode) and basic.rate.N == 1
    if not has_uncoded or memory < 2 or basic.n * memory > MOST_ANALYSED_ENTRIES:
        return None
    if not doubt_grows(code, delay, 0 if only_if_sure else STEP_TIME):
        return None
    loses = "loses" if doubt_grows(code, delay, step_time=0) else "may lose"
    cause = f"the decoder {loses} long frames even without noise, as too few symbols are repeated"
    if (longer := safe_delay(code)) is None:
        return f"at any delay, {cause}; use a lower --rate, or --memory 0"
    return f"with d = {delay}, {cause}; use --delay {longer} or more"


def doubt_grows(code: BmstCode, delay: int, step_time: float) -> bool:
    """Whether the doubt grows exponentially, if each step of a confirmation takes this time."""
    graph: list[list[int]] = []  # For each position, those to which it passes its doubt.
    for edges in _later_edges(code, step_time):
        confirming = [position for needed, position in edges if needed <= delay]
        # An edge carries the doubt on, unless another edge confirms the symbol.
        graph.append([] if len(confirming) > 1 else confirming or [x for _, x in edges])
    steps = [(node, other) for node, others in enumerate(graph) for other in others]
    return any(
        sum(other in component for node in component for other in graph[node]) > len(component)
        for component in map(set, strongly_connected_components((range(len(graph)), steps)))
    )


def safe_delay(code: BmstCode) -> int | None:
    """The least delay at which two edges confirm each uncoded symbol, so that none passes doubt on.

    The memory must be at least 2. It is None if some symbol is never confirmed, as at rate 1.
    """
    needed = max(sorted(edges)[1][0] for edges in _later_edges(code, STEP_TIME) if edges)
    return math.ceil(needed) if needed < math.inf else None


def _later_edges(code: BmstCode, step_time: float) -> Iterator[list[tuple[float, int]]]:
    """For each position, the edges from its symbol to later layers, or none if it is repeated.

    An edge is the least delay at which it confirms the symbol, and the position of its `+` node.
    The edge adds one step. The first two steps are free, as they fit into the first window.
    """
    times = _confirmation_times(code, step_time)
    for position, time in enumerate(times):
        later = [inverse[position] for inverse in code.inverse_permutations[1:]] if time else []
        yield [(times[x] + i - step_time, x) for i, x in enumerate(later, 1)]


def _confirmation_times(code: BmstCode, step_time: float) -> list[float]:
    """For each position, how far the window slides before its symbol is confirmed.

    A step along edge i waits for i more layers, and then takes an iteration. The least times are
    found by Dijkstra's algorithm, from the repeated symbols.
    """
    assert isinstance(code.basic, RunCode)
    times = [0 if count > 1 else math.inf for count in code.basic.repeats for _ in range(count)]
    queue = [(time, position) for position, time in enumerate(times) if not time]
    while queue:
        time, position = heapq.heappop(queue)
        for i, pi in enumerate(code.interleavers, 1):
            if (arrival := time + i + step_time) < times[pi[position]]:
                times[pi[position]] = arrival
                heapq.heappush(queue, (arrival, pi[position]))
    return times
