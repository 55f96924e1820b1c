"""Inputs in fixed point that are no frame: for the quantiser and the nodes, and invalid ones."""

from collections.abc import Iterator

from bmst_run.conformance.case.case import Request
from bmst_run.conformance.case.formats import nat
from bmst_run.conformance.frames.case_random import CaseRandom
from bmst_run.core.limits import MAX_GAIN, MAX_SAMPLE, MAX_SCALE
from bmst_run.files.json_text import Json
from bmst_run.files.stored.fixed_format import format_to_json
from bmst_run.spec.fixed.fixed_point import FixedPoint

NamedInputs = Iterator[tuple[str, str, Json]]
"""Inputs, each after its name and what it hunts: the name of a known mistake, or some words."""


def messages(random: CaseRandom, q: int, count: int, most: int) -> list[list[int]]:
    """Messages whose costs are spread from 0 to `most`. One cost of each is 0."""
    pairs = zip(random.symbols(q, count), random.blocks(most + 1, count, q), strict=True)
    return [[cost * (v != best) for v, cost in enumerate(row)] for best, row in pairs]


def unfitted(random: CaseRandom, rows: list[list[int]]) -> list[list[int]]:
    """The same messages, at offsets of either sign."""
    pairs = zip(rows, random.symbols(200, len(rows)), strict=True)
    return [[cost + offset - 100 for cost in row] for row, offset in pairs]


def fixed_plus_node(random: CaseRandom, format: FixedPoint, q: int) -> NamedInputs:
    """The inputs for a `+` node. `node_cases` finds this function and the like by their names."""
    M, soft, end = format.max_cost, 3 * nat(format), len(format.table)

    def node(rows: list[list[int]]) -> Json:
        return {"costs": rows[0], "incoming": rows[1:]}

    def lone(cost: int) -> list[int]:
        return [0, *[M] * (q - 2), min(max(cost, 0), M)]

    yield "one-edge", "input-not-fitted", node(unfitted(random, messages(random, q, 2, 2 * M)))
    yield "two-edges", "min-sum-only", node(messages(random, q, 3, soft))
    sharp = [[min(x + soft * bool(x), M) for x in row] for row in messages(random, q, 7, soft)]
    yield "six-edges", "after-runs-upwards", node(sharp)
    yield "three-edges", "operands-swapped", node(messages(random, q, 4, soft))
    high = [[x and max(M - x % 3, 0) for x in row] for row in messages(random, q, 3, 99)]
    yield "saturated", "sums-saturated-in-conv", node(high)
    yield "full-word", "saturates-at-half", node([lone(M), lone(M), lone(M // 2 + 1)])
    for hunts in ("conv-not-normalised", "correction-added", "fold-as-tree", "own-table-ignored"):
        yield hunts, hunts, node(messages(random, q, 3, soft))
    yield "ties", "least-clipped-at-zero", node([lone(soft // 3), lone(soft // 3), lone(0)])
    for name, hunts, index in (
        ("last-entry", "last-entry-missing", end - 1),
        ("past-the-table", "last-entry-repeated", end),
        ("index-wraps", "table-index-wraps", 1 << end.bit_length()),
    ):
        half = (index + 1) // 2
        yield name, hunts, node([lone(half), lone(index - half), [0, *lone(index - half)[:0:-1]]])


def fixed_equal_node(random: CaseRandom, format: FixedPoint, q: int) -> NamedInputs:
    M = format.max_cost
    rows = unfitted(random, messages(random, q, 1, 2 * M))
    yield "one-edge", "input-not-fitted", {"incoming": rows}
    yield "five-edges", "extrinsic-from-posterior", {"incoming": messages(random, q, 5, M)}
    yield "three-edges", "least-not-subtracted", {"incoming": messages(random, q, 3, M // 2 + 1)}
    tie = [[min(2, M), *[0] * (q - 1)], [0, *[min(2, M)] * (q - 1)]]
    yield "ties", "highest-of-tied-costs", {"incoming": tie}
    sure = [[M * (v != best) for v in range(q)] for best in (0, 0, 1, 1, 1)]
    yield "saturated", "total-saturates", {"incoming": sure}
    agreeing = [[0, *[M] * (q - 1)]] * 17 + messages(random, q, 1, M)
    yield "wide-total", "total-wraps", {"incoming": agreeing}


def long_block(random: CaseRandom, format: FixedPoint, q: int, n: int) -> Json:
    """An input of `fixed_demap` with n samples, each with a dither and a gain of its own."""
    scaling = {"scale": nat(format), "shift": 9, "gain_fraction_bits": 2}
    given: Json = {"quantiser": {"points": [[4 * v] for v in range(q)]} | scaling}
    given |= {"received": random.blocks(4 * q, n, 1), "dither": random.symbols(q, n)}
    return given | {"gains": random.symbols(8, n)}


def fixed_demap(random: CaseRandom, format: FixedPoint, q: int) -> NamedInputs:
    def signed(reach: int, count: int, dimension: int) -> list[list[int]]:
        rows = random.blocks(2 * reach, count, dimension)
        return [[x - reach for x in row] for row in rows]

    def block(points: list[list[int]], received: list[list[int]], **quantiser: int) -> Json:
        given = {"quantiser": {"points": points} | quantiser, "received": received}
        return given | {"dither": random.symbols(q, len(received))}

    W, line = format.bits, [[2 * v + 1 - q] for v in range(q)]
    yield "rounding", "quantiser-truncates", block(line, signed(q, 8, 1), scale=3, shift=4)
    yield "halves", "halves-to-even", block(line, signed(q, 8, 1), scale=1, shift=3)
    yield (
        "no-shift",
        "costs-wrap",
        block(line, signed(300, 4, 1), scale=1 + (1 << W) // 64, shift=0),
    )
    scaling = {"scale": 40_001, "shift": 57 - W, "gain_fraction_bits": 10}
    fading = block(signed(1024, q, 2), signed(1024, 8, 2), **scaling)
    yield "gains", "rounded-before-subtracting", fading | {"gains": [0, *random.symbols(2048, 7)]}
    unit = block(line, signed(q, 4, 1), scale=3, shift=7, gain_fraction_bits=2)
    yield "no-gains", "A default gain of 1, not 2^G", unit
    corners = [[~MAX_SAMPLE] * 3, [MAX_SAMPLE] * 3]
    scaling = {"scale": MAX_SCALE, "shift": 97 - W, "gain_fraction_bits": 15}
    extreme = block([*corners, *signed(MAX_SAMPLE, q - 2, 3)], corners * 2, **scaling)
    gains = [MAX_GAIN, MAX_GAIN, 1, 12_345]
    yield "extremes", "product-in-a-long-word", extreme | {"gains": gains}


def invalid_requests(format: FixedPoint, q: int) -> Iterator[tuple[str, str, list[Request]]]:
    """A name, the error, and requests of which the last must get it. Each has one fault."""
    good, row = format_to_json(format), [0, *[1] * (q - 1)]
    code = {"q": q, "P": 1, "Q": 2, "B": 1, "interleavers": [[1, 0]]}
    quantiser = {"points": [[v] for v in range(q)], "scale": 1, "shift": 0}
    start, block = {"code": code, "format": good, "blocks": 1}, {"costs": [row, row]}
    frame = {"code": code, "format": good, "costs": [[row, row]] * 2}
    valid: dict[str, Json] = {
        "demap": {"format": good, "quantiser": quantiser, "dither": [0], "received": [[1]]},
        "plus_node": {"format": good, "costs": row, "incoming": [row]},
        "equal_node": {"format": good, "incoming": [row, row]},
        "decode": frame,
        "decode_trace": frame,
        "receive_start": start,
    }
    faults: list[tuple[str, str, str, Json]] = [
        ("demap", "no-scale", "invalid_value", {"quantiser": quantiser | {"scale": 0}}),
        ("demap", "negative-shift", "invalid_value", {"quantiser": quantiser | {"shift": -1}}),
        ("demap", "negative-gain", "invalid_value", {"gains": [-1]}),
        ("demap", "real-sample", "wrong_type", {"received": [[0.5]]}),
        ("demap", "dither-of-q", "symbol_out_of_range", {"dither": [q]}),
        ("demap", "two-coordinates", "wrong_length", {"received": [[1, 1]]}),
        ("plus_node", "no-edges", "wrong_length", {"incoming": []}),
        ("plus_node", "long-message", "wrong_length", {"incoming": [[*row, 0]]}),
        ("plus_node", "real-cost", "wrong_type", {"costs": [0.5, *row[1:]]}),
        ("plus_node", "no-bits", "invalid_value", {"format": good | {"bits": 0}}),
        ("equal_node", "long-message", "wrong_length", {"incoming": [row, [*row, 0]]}),
        ("equal_node", "real-bits", "wrong_type", {"format": good | {"bits": 5.5}}),
        ("decode", "negative-fraction", "invalid_value", {"format": good | {"fraction_bits": -1}}),
        ("decode", "negative-entry", "invalid_value", {"format": good | {"correction": [1, -1]}}),
        ("decode", "real-entry", "wrong_type", {"format": good | {"correction": [0.5]}}),
        ("decode", "real-threshold", "wrong_type", {"stop_threshold": 0.5}),
        ("decode", "negative-threshold", "invalid_value", {"stop_threshold": -1}),
        ("decode", "real-cost", "wrong_type", {"costs": [[row, [0.5, *row[1:]]]] * 2}),
        ("decode", "short-block", "wrong_length", {"costs": [[row, row], [row]]}),
        ("decode", "only-a-tail", "wrong_length", {"costs": [[row, row]]}),
        ("decode_trace", "no-iterations", "invalid_value", {"max_iterations": 0}),
        ("receive_start", "no-blocks", "invalid_value", {"blocks": 0}),
    ]
    for op, name, error, change in faults:
        yield name, error, [Request(f"fixed_{op}", valid[op] | change)]
    opened, sent = Request("fixed_receive_start", start), Request("fixed_receive_block", block)
    short = Request("fixed_receive_block", {"costs": [row]})
    yield "short-block", "wrong_length", [opened, short]
    yield "after-an-error", "no_frame", [opened, short, sent]
    yield "after-the-last-block", "no_frame", [opened, sent, sent, sent]
