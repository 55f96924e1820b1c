"""A frame, as requests with the answers that they must get, and as a case."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any

from bmst_run.conformance.case.case import Answerer, Case, Exchange, Make, Request, Tier
from bmst_run.conformance.frames.answers import answered
from bmst_run.conformance.frames.streams import of_costs, streamed
from bmst_run.conformance.frames.system import Blocks, System
from bmst_run.files.json_text import Json
from bmst_run.files.stored.fixed_format import format_to_json
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.spec.fixed.fixed_point import FixedPoint

BRIEF_SECONDS = 0.06
"""The most work of a frame that the reference answers. The twin answers any that is longer."""
HEAVY_SECONDS = 10
"""The most work of a case in the tier `standard`."""


class ChannelOutput:
    """What is received of a frame, layer by layer. A subclass need not give every form."""

    variance: float
    """The σ² that the receiver of samples is told."""

    def reception(self, s: int) -> Json:
        """Layer s as `receive_block` takes it."""
        raise NotImplementedError

    def likelihoods(self, s: int) -> list[list[int]]:
        """Layer s as `decode` takes it."""
        raise NotImplementedError

    def costs(self, s: int, format: FixedPoint) -> list[list[int]]:
        """Layer s as the decoders in fixed point take it."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Frame:
    """A code, a message, a channel and a schedule."""

    system: System
    message: Sequence[Sequence[Any]]
    """The blocks that the decoder should give back. An entry that is None is not judged."""
    channel: ChannelOutput
    schedule: Json
    format: FixedPoint | None = None
    is_decodable: bool = True
    """Whether any sound decoder gives the message back. If not, all its outputs are computed."""
    unsent: int = 0
    """The number of blocks at the end that a stream leaves out, so that its frame is broken off."""

    def exchanges(self, op: str, by: Answerer = "reference") -> list[Exchange]:
        """The frame for an operation that encodes or decodes it, whole or block by block."""
        exchanges = self._in_full(op, by)
        return exchanges[: len(exchanges) - self.unsent] if OPERATIONS[op].opened_by else exchanges

    def _in_full(self, op: str, by: Answerer) -> list[Exchange]:
        record, layers = OPERATIONS[op], range(len(self.message) + self.system.m)
        if record.role == "encoder":
            return [encoded(self.system, self.message)]
        if record.is_fixed:
            return of_costs(op, *self._in_fixed_point("fixed_decode" if record.role else op, by))
        output = {"message": list(self.message)}
        if record.opened_by:
            return streamed(op, self.start, map(self.channel.reception, layers), output)
        given = self.system.members | {"likelihoods": list(map(self.channel.likelihoods, layers))}
        return [(Request(op, given | self.schedule), output)]

    def _in_fixed_point(self, op: str, by: Answerer) -> tuple[Json, Json]:
        """The input and output of the whole frame."""
        assert self.format
        if (op, by) not in self._answered:
            layers = range(len(self.message) + self.system.m)
            given = self.system.members | {"format": format_to_json(self.format)}
            given |= {"costs": [self.channel.costs(s, self.format) for s in layers]} | self.schedule
            output: Json | None = {"message": list(self.message)}
            if not self.is_decodable:
                ((_, output),) = answered([Request(op, given)], by)
            self._answered[op, by] = given, output or {}
        return self._answered[op, by]

    @cached_property
    def _answered(self) -> dict[tuple[str, Answerer], tuple[Json, Json]]:
        """The results of `_in_fixed_point`, so that a frame is decoded once for both decoders."""
        return {}

    def requests(self, op: str, with_posteriors: bool = False) -> list[Request]:
        """The requests of `exchanges`. Their answers are not computed."""
        first, *others = (request for request, _ in replace(self, is_decodable=True).exchanges(op))
        is_asked = with_posteriors and first.op == "receive_start"
        return [
            Request(first.op, first.input | {"posteriors": True}) if is_asked else first,
            *others,
        ]

    @property
    def start(self) -> Json:
        """The input of `receive_start`."""
        system = self.system
        start = system.members | {"points": system.points, "noise_variance": self.channel.variance}
        start |= {"many_to_one": True} if system.many_to_one else {}
        return start | {"blocks": len(self.message)} | self.schedule


Frames = Callable[[], Sequence[Frame]]
"""A function that draws the frames of a case. It is called only when the case is sent."""


def frames_from(draw: Callable[..., Frame | Sequence[Frame]], *arguments: Hashable) -> Frames:
    """The frame or frames that `draw` gives for these arguments.

    The last that were drawn are kept, as the next case often sends them to another operation.
    """
    return partial(_last_drawn, draw, *arguments)


@lru_cache(maxsize=1)
def _last_drawn(draw: Callable[..., Frame | Sequence[Frame]], *arguments: Any) -> Sequence[Frame]:
    drawn = draw(*arguments)
    return [drawn] if isinstance(drawn, Frame) else drawn


def in_a_row(op: str, frames: Frames) -> Make:
    """The `make` of a case that sends these frames, one after the other."""
    return lambda by: [exchange for frame in frames() for exchange in frame.exchanges(op, by)]


def encoded(system: System, message: Sequence[Sequence[int]]) -> Exchange:
    """A message, and its codeword."""
    op = "binary_encode" if system.scheme == "binary" else "encode"
    given = {"code": system.members["code"], "message": list(message)}
    codeword: Blocks = system.code.encode(message)
    return Request(op, given), {"codeword": codeword}


def deferred(
    id: str,
    make: Make,
    sizes: Mapping[str, int],
    tier: Tier = "quick",
    is_decodable: bool = True,
    **fields: Any,
) -> Case:
    """A case whose requests are made when they are needed. Its id starts with its operation.

    Its work decides who answers it, and raises it from the tier `standard` to `full`.
    """
    record = OPERATIONS[op := id.partition("/")[0]]
    before = (Request(record.opened_by, {}),) if record.opened_by else ()
    if record.role == "encoder":
        sizes = {name: size for name, size in sizes.items() if name not in ("d", "iterations")}
    case = Case(id, op, {}, before=before, equation=record.equation, sizes=sizes, **fields)
    tier = "full" if tier == "standard" and case.work > HEAVY_SECONDS else tier
    by: Answerer = "reference" if is_decodable or case.work <= BRIEF_SECONDS else "twin"
    is_decodable = is_decodable and record.role == "decoder"
    return replace(case, make=make, tier=tier, answered_by=by, is_decodable=is_decodable)
