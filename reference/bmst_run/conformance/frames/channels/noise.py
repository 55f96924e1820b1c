"""A noisy channel for frames that go into a case. Its reals are short binary fractions."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from bmst_run.conformance.frames.case_random import short
from bmst_run.conformance.frames.frame import ChannelOutput
from bmst_run.conformance.frames.system import Blocks, System
from bmst_run.engines.frame_random import FrameRandom, seed_of
from bmst_run.files.json_text import Json
from bmst_run.files.stored.fixed_format import format_to_json, quantiser_to_json
from bmst_run.spec.channel import Reception
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.fixed.quantiser import Quantiser
from bmst_run.spec.signal_set import SignalSet

TOP_WEIGHT = 2**24


@dataclass(frozen=True, eq=False)
class Noise(ChannelOutput):
    """What is received of the blocks `sent`. Samples are rounded to steps of σ/32 or less."""

    system: System
    sent: Blocks
    variance: float
    fading: bool
    seed: str
    excess_db: Sequence[float] = ()
    """For each layer, by how much its noise is stronger than the receiver is told."""

    def reception(self, s: int) -> Json:
        random, sent = FrameRandom(seed_of(self.seed, "case", s)), self.sent[s]
        points, count, sigma = self.system.coordinates, len(sent), math.sqrt(self.variance)
        dither = [0] * count if self.system.mapper else list(random.symbols(len(points), count))
        gains = self._rayleigh_gains(random, count) if self.fading else [1] * count
        step = self._step
        sigma *= short(10 ** (self.excess_db[s] / 20), 10) if self.excess_db else 1
        labels = [(c + w) % len(points) for c, w in zip(sent, dither, strict=True)]
        axes = [
            [
                step * round((h * level[label] + sigma * z) / step)
                for label, h, z in zip(labels, gains, random.gaussians(count), strict=True)
            ]
            for level in zip(*points, strict=True)
        ]
        reception = {"dither": dither, "received": list(map(list, zip(*axes, strict=True)))}
        return reception | ({"gains": gains} if self.fading else {})

    @property
    def _step(self) -> float:
        """The power of two to which samples are rounded."""
        return math.ldexp(1, math.frexp(math.sqrt(self.variance))[1] - 6)

    @staticmethod
    def _rayleigh_gains(random: FrameRandom, count: int) -> list[float]:
        """Gains, rounded up to 256ths."""
        return [math.ceil(256 * h) / 256 for h in random.gains(count)]

    def digitised(self, s: int, format: FixedPoint) -> Json:
        """Layer s as `fixed_demap` takes it, with the quantiser of `Quantiser.for_channel`."""
        system, block = self.system, self.reception(s)
        signals = SignalSet(system.points, "", system.many_to_one)
        quantiser = Quantiser.for_channel(format, signals, self.variance)
        real = Reception(block["received"], self.variance, block["dither"], block.get("gains"))
        received, dither, gains = quantiser.digitised(real)
        given = {"format": format_to_json(format), "quantiser": quantiser_to_json(quantiser)}
        return given | {"dither": dither, "received": received, "gains": gains}

    def costs(self, s: int, format: FixedPoint) -> list[list[int]]:
        """Equation (4), in the steps of the format."""
        one, M = 1 << format.fraction_bits, format.max_cost
        return self._demapped(s, lambda nats: min(int(one * nats + 0.5), M))

    def likelihoods(self, s: int) -> list[list[int]]:
        """Equation (4), as whole weights from 1 to `TOP_WEIGHT`."""
        return self._demapped(s, lambda nats: max(1, round(TOP_WEIGHT * math.exp(-nats))))

    def _demapped(self, s: int, entry: Callable[[float], int]) -> list[list[int]]:
        """Layer s as messages. `entry` turns a symbol's nats below the likeliest into its entry."""
        block, points, spread = self.reception(s), self.system.coordinates, 2 * self.variance

        @cache  # Samples are rounded, so they recur.
        def row(h: float, *y: float) -> list[int]:
            squares = [0.0] * len(points)
            for a, level in zip(y, zip(*points, strict=True), strict=True):
                squares = [
                    x + (a - h * b) * (a - h * b) for x, b in zip(squares, level, strict=True)
                ]
            least = min(squares)
            return [entry((square - least) / spread) for square in squares]

        gains = block.get("gains") or [1] * len(block["dither"])
        rows = (row(h, *y) for h, y in zip(gains, block["received"], strict=True))
        return [each[w:] + each[:w] for each, w in zip(rows, block["dither"], strict=True)]
