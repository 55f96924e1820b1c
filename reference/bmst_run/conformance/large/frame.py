"""A frame whose message is known, as requests with the answers that they must get."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from bmst_run.conformance.cases import Case, Exchange, Request
from bmst_run.conformance.fixed.reference import frame_exchanges
from bmst_run.conformance.large.system import Blocks, System
from bmst_run.files.format_json import format_from_json
from bmst_run.files.json_text import Json
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.spec.fixed_point import FixedPoint


class Channel(Protocol):
    """What is received of a frame, layer by layer."""

    @property
    def sent(self) -> Blocks: ...

    @property
    def variance(self) -> float: ...

    def likelihoods(self, s: int) -> list[list[int]]: ...

    def reception(self, s: int) -> Json: ...

    def costs(self, s: int, format: FixedPoint) -> list[list[int]]: ...


@dataclass(frozen=True, eq=False)
class KnownFrame:
    """Any sound decoder gives `message` back. An entry that is None is not judged."""

    system: System
    message: Sequence[Sequence[Any]]
    channel: Channel
    schedule: Json
    """For the operations in fixed point, it has the `format` too."""

    def exchanges(self, op: str) -> list[Exchange]:
        """The frame for `receive_block`, or for an operation that encodes or decodes it whole."""
        if op == "receive_block":
            return self._streamed()
        if op.endswith("encode"):
            return [encoded(self.system, self.message, self.channel.sent)]
        layers = range(len(self.message) + self.system.m)
        if op.startswith("fixed_"):
            format = format_from_json(self.schedule["format"])
            given = self.system.members | {"costs": [self.channel.costs(s, format) for s in layers]}
            return frame_exchanges(op, given | self.schedule, {"message": list(self.message)})
        given = self.system.members | {"likelihoods": list(map(self.channel.likelihoods, layers))}
        return [(Request(op, given | self.schedule), {"message": list(self.message)})]

    def _streamed(self) -> list[Exchange]:
        system, blocks = self.system, len(self.message)
        start = system.members | {"points": system.points, "noise_variance": self.channel.variance}
        start |= {"many_to_one": True} if system.many_to_one else {}
        start |= {"blocks": blocks} | self.schedule
        exchanges: list[Exchange] = [(Request("receive_start", start), None)]
        last, decided = blocks + system.m - 1, 0
        for s in range(last + 1):
            reach = blocks if s == last else max(s + 1 - self.schedule["delay"], 0)
            due = {"message": list(self.message[decided:reach])}
            exchanges.append((Request("receive_block", self.channel.reception(s)), due))
            decided = reach
        return exchanges


def encoded(
    system: System, message: Sequence[Sequence[int]], codeword: Blocks | None = None
) -> Exchange:
    """A message, and its codeword, which may be known already."""
    op = "binary_encode" if system.prefix == "binary_" else "encode"
    given = {"code": system.members["code"], "message": list(message)}
    return Request(op, given), {"codeword": codeword or system.code.encode(message)}


def deferred(
    id: str, make: Callable[[], Sequence[Exchange]], sizes: Mapping[str, int], **fields: Any
) -> Case:
    """A case whose requests are made when they are needed. Its id starts with its operation."""
    op = id.partition("/")[0]
    before = (Request(op.replace("_block", "_start"), {}),) if op.endswith("_block") else ()
    if op.endswith("encode"):
        sizes = {name: size for name, size in sizes.items() if name not in ("d", "iterations")}
    fields |= {"equation": OPERATIONS[op].equation, "make": make, "sizes": sizes}
    return Case(id, op, {}, before=before, **fields)
