"""A frame of one block whose `=` nodes add up to the largest totals that its code allows."""

from bmst_run.conformance.cases import Exchange, Request
from bmst_run.conformance.fixed.reference import answered, frame_exchanges
from bmst_run.conformance.large.system import System, drawn
from bmst_run.files.format_json import format_to_json
from bmst_run.files.json_text import Json
from bmst_run.spec.fixed_point import FixedPoint

WIDE_TOTALS = "A total of an = node that wraps or saturates"


def totalled(op: str, system: System, format: FixedPoint, schedule: Json) -> list[Exchange]:
    """That frame for a decoder, with the reference's answers."""
    given = system.members | schedule | {"format": format_to_json(format)}
    given["costs"] = _costs(system, format)
    ((_, output),) = answered([Request("fixed_decode", given)])
    return frame_exchanges(op, given, output or {})


def _costs(system: System, format: FixedPoint) -> list[list[list[int]]]:
    """The costs of its m+1 layers. With one block, each reaches its `=` node as it is.

    In every other symbol, the wrong values total a power of two, which a narrower word wraps to 0.
    In the rest, the places contradict each other, so that all totals are large and nearly equal.
    """
    q, M = system.q, format.max_cost
    costs = [[[0] * q] * system.code.basic.n for _ in range(system.m + 1)]
    for symbol, places in enumerate(system.places):
        total = 2 ** ((len(places) * M).bit_length() - 1) >> (symbol // 2 % 8)
        jitter = drawn(f"totals {symbol}", range(min(M, 2)), q * len(places))
        for place, (i, j) in enumerate(places):
            if symbol % 2:
                row = [(M - jitter[place * q + v]) * (v != place % q) for v in range(q)]
            else:
                row = [min(max(total - place * M, 0), M) * (v != q - 1) for v in range(q)]
            costs[i][j] = row
    return costs
