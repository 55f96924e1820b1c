"""One point of a simulation, and the frames that it sends."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from bmst_run.engines import encoder
from bmst_run.engines.converter import Converter
from bmst_run.engines.frame_random import FrameRandom, seed_of
from bmst_run.engines.link import GAIN_SCALE, Link, Samples
from bmst_run.engines.stream import Demapper, FrontEnd, Receiver
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.variants.bicm import BitMapper


@dataclass(frozen=True)
class Job:
    """Everything that decides a frame, except its number. A worker loads it without sympy."""

    code: BmstCode
    bit_mapper: BitMapper | None
    points: list[list[Decimal | int]]
    """The signal set's points, as the code file writes them."""
    noise_variance: Decimal
    link: Link
    schedule: Schedule
    """The schedule, with the defaults filled in."""
    snr_db: float
    blocks: int
    seed: int
    converter: Converter | None = None
    """What turns samples into integer costs, if the decoder is in fixed point."""
    two_phase: bool = False

    @property
    def format(self) -> FixedPoint | None:
        """The decoder's format, if it is in fixed point."""
        return self.converter.quantiser.format if self.converter else None

    @property
    def receiver(self) -> Receiver:
        """The decoder of each of its frames."""
        return Receiver(self.code, self.blocks, self.schedule, self.bit_mapper, self.format)

    @property
    def front_end(self) -> FrontEnd:
        """What turns the link's samples into the decoder's input."""
        return self.converter or Demapper(self.link.points, self.link.sigma**2, GAIN_SCALE)

    @property
    def many_to_one(self) -> bool:
        """Whether two symbols share a point."""
        return len(set(map(tuple, self.points))) < len(self.points)

    def seeds(self, number: int) -> list[int]:
        """The seeds of a frame's two streams: that of the message, and that of the channel."""
        return [seed_of(self.seed, self.snr_db, number, name) for name in ("message", "channel")]

    def frame(self, number: int, keep: Callable[[bytes], None]) -> Iterator[Samples]:
        """The L+m blocks that the receiver gets. Each message block goes to `keep` beforehand."""
        source, channel = map(FrameRandom, self.seeds(number))

        def message() -> Iterator[bytes]:
            for _ in range(self.blocks):
                keep(block := source.symbols(self.code.basic.q, self.code.basic.k))
                yield block

        for symbols in encoder.encode_blocks(self.code, message(), self.bit_mapper):
            yield self.link.transmit(symbols, channel)
