"""The rules for one message of integer costs: a[v] is -ln p(v), in steps of 2^-F nats.

M is the largest cost of the format, and T its correction table. Negation is as for weights.

The widths in the manual follow from `fit`, which leaves one cost of a message at 0 and none above
M. A convolution starts from sums of two such costs. `least` never raises its running value, and
each of its q-1 steps ends at most the table's largest entry below the lesser of its arguments.
"""

from collections.abc import Sequence
from functools import partial, reduce
from typing import TypeAlias

from bmst_run.core.arithmetic import Number
from bmst_run.core.column import Lookup, minimum

CostRow: TypeAlias = Sequence[Number]

SURE_NATS = 8
"""The cap, in nats, on each cost in the stopping measure."""


def fit(a: CostRow, M: int) -> CostRow:
    """Subtract the lowest cost from each, and saturate at M."""
    lowest = reduce(minimum, a)
    return [minimum(cost - lowest, M) for cost in a]


def product(a: CostRow, b: CostRow) -> CostRow:
    """Costs add exactly. Only what leaves a node passes through `fit`."""
    q = len(a)
    return [a[v] + b[v] for v in range(q)]


def least(s: Number, t: Number, T: Lookup) -> Number:
    """The cost of "one or the other", for two events of the costs s and t."""
    return minimum(s, t) - T[abs(s - t)]


def convolution(a: CostRow, b: CostRow, T: Lookup) -> CostRow:
    """The message about A + B. It rounds, so the order of x matters, and that of a and b."""
    q, either = len(a), partial(least, T=T)
    return [reduce(either, (a[x] + b[(v - x) % q] for x in range(q))) for v in range(q)]


def decision(a: CostRow) -> int:
    """The smallest symbol of the lowest cost."""
    return a.index(min(a))


def sureness(a: CostRow, fraction_bits: int) -> int:
    """What a message adds to the stopping measure H: its costs, each counted up to 8 nats."""
    return sum(min(cost, SURE_NATS << fraction_bits) for cost in a)
