"""Between a whole frame and the requests that send it block by block."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from bmst_run.conformance.case.case import Case, Exchange, Request
from bmst_run.core import inputs
from bmst_run.core.limits import MAX_BLOCKS
from bmst_run.files.json_text import Json, member
from bmst_run.protocol.operations import operation
from bmst_run.spec.schedule import Schedule


def due(start: Json, s: int) -> slice:
    """The targets whose windows are complete with block s.

    >>> start = {"code": {"interleavers": [[0]]}, "blocks": 4, "delay": 2}
    >>> [[0, 1, 2, 3][due(start, s)] for s in range(5)]
    [[], [], [0], [1], [2, 3]]
    """
    L = inputs.integer(member(start, "blocks"), "the number of blocks", 1, MAX_BLOCKS)
    m = len(inputs.sequence(member(member(start, "code"), "interleavers"), "the interleavers"))
    d = Schedule(delay=start.get("delay")).delay_for(m)
    return slice(min(max(s - d, 0), L), L if s == L + m - 1 else min(max(s + 1 - d, 0), L))


def streamed(op: str, start: Json, blocks: Iterable[Json], output: Json) -> list[Exchange]:
    """The start of a frame, and each block with its part of the whole frame's `output`."""
    exchanges: list[Exchange] = [(Request(operation(op).opened_by, start), None)]
    for s, block in enumerate(blocks):
        targets = due(start, s)
        exchanges.append((Request(op, block), {name: x[targets] for name, x in output.items()}))
    return exchanges


def of_costs(op: str, given: Json, output: Json) -> list[Exchange]:
    """The exchanges that send a `fixed_decode` frame to `op`, whole or block by block."""
    if not operation(op).opened_by:
        return [(Request(op, given), output)]
    start = {name: value for name, value in given.items() if name != "costs"}
    start["blocks"] = len(given["costs"]) - len(given["code"]["interleavers"])
    return streamed(op, start, ({"costs": block} for block in given["costs"]), output)


class SentFrame(NamedTuple):
    """The blocks of one frame that were sent, and the output that each must get."""

    start: Json
    blocks: list[Json]
    outputs: list[Json | None]

    def joined(self, names: Sequence[str]) -> Json:
        """These members of the whole frame's output. A target that is not judged is None."""
        wanted: dict[str, list[Any]] = {
            x: [None] * due(self.start, 2 * MAX_BLOCKS).stop for x in names
        }
        for s, output in enumerate(self.outputs):
            first = due(self.start, s).start
            for name, targets in wanted.items():
                given = inputs.sequence((output or {}).get(name, ()), name)
                targets[first : first + len(given)] = given
        return wanted


def streams(case: Case) -> list[SentFrame]:
    """The frames that a case of a streamed operation opens."""
    opened: list[SentFrame] = []
    for (op, given), output in case.exchanges:
        if op == case.operation.opened_by:
            opened.append(SentFrame(given, [], []))
        elif op == case.op and opened:
            opened[-1].blocks.append(given)
            opened[-1].outputs.append(output)
    return opened


def whole_frames(case: Case) -> list[tuple[Json, Json]]:
    """The input and output of each frame of a case, whole. A stream must be one of costs.

    One that ends early is filled up with uniform messages, and its output stays short.
    """
    if not case.operation.opened_by:
        return [(given, output or {}) for (op, given), output in case.exchanges if op == case.op]
    frames = []
    for start, blocks, outputs in streams(case):
        given, code, output = dict(start), start["code"], Json()
        missing = given.pop("blocks") + len(code["interleavers"]) - len(blocks)
        uniform = [[0] * code["q"]] * (code["Q"] * code["B"])
        given["costs"] = [block["costs"] for block in blocks] + [uniform] * missing
        for name, targets in (item for each in outputs for item in (each or {}).items()):
            output.setdefault(name, []).extend(targets)
        frames.append((given, output))
    return frames


def frames_in(case: Case) -> list[SentFrame]:
    """The frames of a decoder's case. One that is sent whole becomes a stream without outputs."""
    if case.operation.opened_by:
        return streams(case)
    frames, soft = [], "costs" if case.operation.is_fixed else "likelihoods"
    for given, _ in whole_frames(case):
        blocks = len(given[soft]) - len(given["code"]["interleavers"])
        frames.append(SentFrame(given | {"blocks": blocks}, [{soft: x} for x in given[soft]], []))
    return frames


class Spot(NamedTuple):
    """A place in the output of a decoder's case. All are counted from 0."""

    frame: int
    target: int
    symbol: int = 0


def spot_of(case: Case, path: Sequence[str | int]) -> Spot | None:
    """The frame, target and symbol at a `Difference`'s path, if it is in a decoder's output."""
    index, (*inside,) = (
        (int(path[1]), path[2:]) if path[:1] == ("before",) else (len(case.before), path)
    )
    if case.operation.role != "decoder" or len(inside) < 2:
        return None
    opener = case.operation.opened_by or case.op
    starts = [i for i, request in enumerate(case.requests[: index + 1]) if request.op == opener]
    first = 0
    if case.operation.opened_by and starts:
        first = due(case.requests[starts[-1]].input, index - starts[-1] - 1).start
    return Spot(len(starts) - 1, first + int(inside[1]), *map(int, inside[2:3])) if starts else None
