"""The reference's answers to frames in fixed point, and what they cost."""

import math
from collections.abc import Iterable, Mapping, Sequence

from bmst_run.conformance.cases import Case, Exchange, Request
from bmst_run.conformance.fixed.formats import format_in
from bmst_run.conformance.sizes import sizes_of
from bmst_run.files.json_text import Json
from bmst_run.protocol.operations import reference_operations

DECODERS = ("fixed_receive_block", "fixed_decode")
USUAL_ITERATIONS = 6
"""For an estimate of the time, where a window may stop early."""


def answered(requests: Iterable[Request]) -> list[Exchange]:
    """Valid requests, each with the reference's output."""
    operations = reference_operations("float")
    return [(request, operations[request.op](request.input) or None) for request in requests]


def frame_exchanges(op: str, given: Json, output: Json) -> list[Exchange]:
    """The input and output of `fixed_decode`, as they are or block by block."""
    if op != "fixed_receive_block":
        return [(Request(op, given), output)]
    start = {name: value for name, value in given.items() if name != "costs"}
    m, costs = len(given["code"]["interleavers"]), given["costs"]
    blocks, delay = len(costs) - m, given.get("delay", 3 * m)
    exchanges: list[Exchange] = [(Request("fixed_receive_start", start | {"blocks": blocks}), None)]
    for s, block in enumerate(costs):
        due = slice(max(s - delay, 0), blocks if s == len(costs) - 1 else max(s + 1 - delay, 0))
        exchanges.append((Request(op, {"costs": block}), {x: output[x][due] for x in output}))
    return exchanges


def whole_frames(case: Case) -> list[tuple[Json, Json]]:
    """The inverse: the input and output of `fixed_decode` for each frame of a case.

    A stream that ends early is filled up with uniform messages, and its output stays short.
    """
    frames: list[tuple[Json, Json]] = []
    for (op, given), output in zip(case.requests, case.outputs, strict=True):
        if op.startswith("fixed_decode"):
            frames.append((given, output or {}))
        elif op == "fixed_receive_start":
            frames.append((given | {"costs": []}, {}))
        elif op == "fixed_receive_block" and frames and "blocks" in frames[-1][0]:
            frames[-1][0]["costs"].append(given["costs"])
            for name, due in (output or {}).items():
                frames[-1][1].setdefault(name, []).extend(due)
    for given in (given for given, _ in frames if "blocks" in given):
        code = given["code"]
        missing = given.pop("blocks") + len(code["interleavers"]) - len(given["costs"])
        given["costs"] += [[[0] * code["q"]] * (code["Q"] * code["B"])] * missing
    return frames


def seconds(sizes: Mapping[str, int], q: int, iterations: int = USUAL_ITERATIONS) -> float:
    """A rough estimate of the reference's time for a frame. It is the same on every machine."""
    n, m, d, L = (sizes[name] for name in ("n", "m", "d", "L"))
    conv, edge = q * (q + 2) * (0.09 * n + 2), q * (0.45 * n + 10)
    microseconds = 0.0
    for s in range(L + m):
        edges, windows = min(s, L - 1) - max(s - m, 0) + 1, min(s, L - 1) - max(s - d, 0) + 1
        visit = max(3 * edges - 4, 0) * conv + (m + 1) * edge * (s < L) + 10
        microseconds += 2 * max(windows, 0) * visit * min(sizes["iterations"], iterations)
    return (microseconds + (L + m) * n * (3 + q / 2)) / 1e6


def judges_decisions_only(case: Case) -> bool:
    """Whether it is an erased frame in fixed point, which expects the message that was sent."""
    return case.op in DECODERS and bool(case.output) and "posteriors" not in (case.output or {})


def is_certain(case: Case) -> bool:
    """Whether the format is wide enough to decode an erased frame as exact arithmetic does.

    The corrections of a table wear a saturated cost down, by ln((q-1) e) nats over e edges. The
    longest chains of these frames have up to 34 links. With one block, no node convolves.
    """
    format, sizes = format_in(case), sizes_of(case)
    if not format or format.correction == () or sizes.get("L", 1) == 1:
        return True
    worn = math.log(((case.q or 2) - 1) * max(sizes["m"] + 1, 34))
    return format.correction is None and format.max_cost >= (worn + 1) * 2**format.fraction_bits


def is_in_doubt(case: Case) -> bool:
    """Whether it expects the message sent, in a format that may be too narrow to give it."""
    return judges_decisions_only(case) and not is_certain(case)


def settled(case: Case) -> Case:
    """An expanded case that holds in its format, if need be with the reference's own answers."""
    return case.holding(answered(case.requests)) if is_in_doubt(case) else case


def settled_exchanges(exchanges: Sequence[Exchange], q: int) -> list[Exchange]:
    """The same for requests and outputs."""
    case = settled(Case("", "", {}, q=q).holding(exchanges))
    return list(zip(case.requests, case.outputs, strict=True))
