"""The specification's demapper and decoder, in floats or in fixed point."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from typing import Any

from bmst_run import __version__
from bmst_run.engines.converter import Converter
from bmst_run.engines.engine import Decision, Engine
from bmst_run.engines.job import Job
from bmst_run.engines.link import GAIN_SCALE, Samples
from bmst_run.engines.stream import Demapper, FrontEnd, Receiver, Stream, Target, Watcher, rows_of
from bmst_run.spec.channel import Reception, demap
from bmst_run.spec.decoder import Decoder
from bmst_run.spec.messages import Messages
from bmst_run.spec.signal_set import SignalSet
from bmst_run.spec.variants.two_phase import TwoPhaseDecoder
from bmst_run.spec.window import DecodedBlock


class Reference(Engine):
    """The decoder of `spec/` as an engine. It gets exactly the numbers that a command is sent."""

    kind = "reference"

    def prepare(self, job: Job) -> str:
        Decoder(job.code, job.blocks, job.schedule)  # It refuses a window that it cannot hold.
        return f"bmst-run {__version__} ({'fixed point' if job.format else 'float'})"

    def decode(self, job: Job, frame: Iterable[Samples]) -> Iterator[list[Decision]]:
        stream = ReferenceStream(job.receiver, job.two_phase)
        step = Fraction(10) ** job.link.exponent
        points = [[Fraction(x) / step for x in point] for point in job.points]
        exact = Demapper(points, Fraction(job.noise_variance) / step**2, GAIN_SCALE)
        for block in frame:
            yield [target[:2] for target in stream.feed(block, job.converter or exact)]


class ReferenceStream(Stream):
    """The decoder of `spec/`, in binary64 or in fixed point.

    It reports no stopping measures in two-phase decoding, or if the schedule never stops early.
    """

    def __init__(self, receiver: Receiver, two_phase: bool = False) -> None:
        super().__init__(receiver)
        schedule, self._measures = receiver.schedule, list[Any]()
        schedule = replace(schedule, stop_threshold=0) if receiver.watcher else schedule
        given = receiver.code, receiver.blocks, schedule
        self._decoder: Decoder | TwoPhaseDecoder
        if two_phase:
            self._decoder = TwoPhaseDecoder(*given)
        else:
            self._decoder = _Watched(*given, receiver.format or "float")
            self._decoder.measures, self._decoder.watcher = self._measures, receiver.watcher
        self._decoded: list[DecodedBlock] = []

    def _demapped(self, block: Samples, front_end: FrontEnd) -> Messages:
        if isinstance(front_end, Converter):
            return front_end.costs(block)
        signals, unit = _signal_set(tuple(map(tuple, front_end.points))), front_end.gain_scale
        ys = rows_of([*map(Fraction, block.samples)], signals.dimension)
        gains = [Fraction(h) / Fraction(unit) for h in block.gains] if block.gains else None
        return demap(signals, Reception(ys, front_end.noise_variance, block.dither, gains))

    def _push(self, block: Any) -> None:
        mapper, (_, size) = self.receiver.mapper, self.receiver.shape
        rows = block if isinstance(block, Messages) else rows_of(block, size)
        self._measures.clear()
        self._decoded = self._decoder.receive(mapper.demapper(rows) if mapper else rows)

    def _due(self) -> Iterator[list[Target]]:
        wanted, measures, due = self.receiver, iter(self._measures), []
        for block in self._decoded:
            soft = array("q" if wanted.format else "d", chain.from_iterable(block.posteriors))
            target = Target(
                bytes(block.message), block.iterations, soft if wanted.posteriors else None
            )
            due.append(target._replace(measures=next(measures, ())) if wanted.measures else target)
        yield due


class _Watched(Decoder):
    """A decoder that records its stopping measures, in one list for each target."""

    measures: list[list[float]]
    watcher: Watcher | None

    def _has_settled(self, h: Sequence[Any]) -> bool:
        if len(h) == 1:
            self.measures.append([])
        self.measures[-1].append(h[-1])
        if self.watcher:
            return self.watcher(self._target, h, self._into_target)
        return super()._has_settled(h)

    def _into_target(self, i: int) -> list[Any]:
        messages = self._layers[self._target].into_equal[i].take(self.code.permutations[i])
        return list(chain.from_iterable(messages))


@lru_cache(maxsize=8)
def _signal_set(points: tuple[tuple[Any, ...], ...]) -> SignalSet:
    return SignalSet(points, many_to_one=True)
