"""Noisy frames on which the twin is tried against stored answers of the reference.

A trial is a few numbers, and its samples come from its seed by integer arithmetic. The signal
fades from block to block, so the frame begins well above the waterfall and ends below it.
"""

import hashlib
import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import fmean

from bmst_run.engines.converter import Converter
from bmst_run.engines.encoder import encode_blocks
from bmst_run.engines.frame_random import FrameRandom
from bmst_run.engines.link import Samples
from bmst_run.engines.stream import Demapper, FrontEnd, Receiver, Stream, Target, rows_of
from bmst_run.files.json_text import Json
from bmst_run.files.stored.fixed_format import format_of
from bmst_run.files.stored.formats import read_document, typed
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.fixed.quantiser import Quantiser
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.variants.bicm import BitMapper

ANSWERS = Path(__file__).with_name("trials.json")
P, Q = 3, 7
UNIT_GAIN = 1024
NOISE_BYTES = 4
NOISE_VARIANCE = NOISE_BYTES * (256**2 - 1) // 12
"""The variance of the noise, which is a sum of random bytes less its mean."""

LEAST_POSTERIOR = 1e-20
"""The value to which a smaller posterior is raised, since binary32 has a floor not far below."""
SPOTS = 8
"""How many of a target's floating-point log posteriors are stored, beside the mean of them all."""
LOG_TOLERANCE = 0.005
MEASURE_TOLERANCE = 2e-5


@dataclass(frozen=True)
class BuildTrial:
    """A frame of the code [7,3]^B on `size` points. With `bicm`, the code is binary."""

    size: int
    B: int
    memory: int
    delay: int
    blocks: int
    max_iterations: int
    stop_threshold: float
    first_snr_db: float
    last_snr_db: float
    format: str | None = None
    bicm: bool = False
    seed: int = 0

    @property
    def name(self) -> str:
        """Its description in an error message."""
        alphabet = f"BICM on {self.size} points" if self.bicm else f"q = {self.size}"
        arithmetic = f"the format {self.format}" if self.format else "floating point"
        return f"{alphabet} and n = {Q * self.B} in {arithmetic}"

    def receiver(self) -> Receiver:
        """Its decoder, which reports posteriors and stopping measures too."""
        basic = RunCode(2 if self.bicm else self.size, P, Q, self.B)
        bits = self.size.bit_length() - 1
        code = BmstCode.random(basic, self.memory, self.seed)
        mapper = (
            BitMapper(SplitMix64(self.seed + 1).permutation(basic.n), bits) if self.bicm else None
        )
        schedule = Schedule(self.delay, self.max_iterations, self.stop_threshold)
        format = format_of(self.format) if self.format else None
        return Receiver(code, self.blocks, schedule, mapper, format, posteriors=True, measures=True)

    def targets(self, stream: Stream) -> Iterator[Target]:
        """Draw the frame, and decode it with a stream that was opened with `receiver`."""
        points, receiver, draws = self._points(), stream.receiver, FrameRandom(self.seed)
        basic, front_end = receiver.code.basic, self._front_end(receiver)
        message = [draws.symbols(basic.q, basic.k) for _ in range(self.blocks)]
        for s, sent in enumerate(encode_blocks(receiver.code, message, receiver.mapper)):
            fall = (self.first_snr_db - self.last_snr_db) * s / (self.blocks + self.memory - 1)
            gain = round(UNIT_GAIN * 10 ** (-fall / 20))
            gains = [gain - 32 + byte % 65 for byte in draws.take(len(sent))]
            dither = draws.symbols(self.size, len(sent))
            samples = [
                h * x // UNIT_GAIN + sum(draws.take(NOISE_BYTES)) - 255 * NOISE_BYTES // 2
                for c, w, h in zip(sent, dither, gains, strict=True)
                for x in points[(c + w) % self.size]
            ]
            block = Samples(array("i", list(dither)), array("d", samples), array("d", gains))
            yield from stream.feed(block, front_end)

    def _points(self) -> list[list[int]]:
        """QAM if the size is a square, and otherwise PAM."""
        side = math.isqrt(self.size)
        levels, axes = (side, 2) if side**2 == self.size else (self.size, 1)
        power = NOISE_VARIANCE * 10 ** (self.first_snr_db / 10)
        step = round(math.sqrt(3 * power / (levels**2 - 1)))
        return [[step * x for x in xs] for xs in product(range(1 - levels, levels, 2), repeat=axes)]

    def _front_end(self, receiver: Receiver) -> FrontEnd:
        if not receiver.format:
            return Demapper(self._points(), NOISE_VARIANCE, UNIT_GAIN)
        given = receiver.format, self._points(), NOISE_VARIANCE
        return Converter(Quantiser.for_channel(*given, 1, 9), 2.0, 2**9 / UNIT_GAIN)

    def summary(self, target: Target, t: int) -> Json:
        """What is stored of target t. In fixed point, a digest stands for all of it."""
        assert target.posteriors is not None
        if self.format:
            whole = [list(target.message), list(target.posteriors), list(target.measures)]
            digest = hashlib.sha256(repr(whole).encode()).hexdigest()[:16]
            return {"iterations": target.iterations, "digest": digest}
        logs = [math.log(max(LEAST_POSTERIOR, weight)) for weight in target.posteriors]
        spots = [logs[(i * len(logs) // SPOTS - t - 1) % len(logs)] for i in range(SPOTS)]
        return {
            "iterations": target.iterations,
            "measures": [round(h, 7) for h in target.measures],
            "posteriors": [round(log, 4) for log in (fmean(logs), *spots)],
        }

    def difference(self, target: Target, t: int, stored: Json) -> str | None:
        """What is wrong with target t, if anything is."""
        found = self.summary(target, t)
        if found["iterations"] != stored["iterations"]:
            return "the iterations"
        if self.format:
            return None if found == stored else "the integers"
        for name, what, tolerance in (
            ("measures", "the entropy", MEASURE_TOLERANCE),
            ("posteriors", "the posteriors", LOG_TOLERANCE),
        ):
            pairs = zip(found[name], stored[name], strict=True)
            if not all(abs(ours - float(theirs)) <= tolerance for ours, theirs in pairs):
                return what
        return None if _follows_its_posteriors(target) else "the decisions"


def stored_trials() -> list[tuple[BuildTrial, list[Json]]]:
    """Each trial, with the reference's summary of each of its targets."""
    stored = read_document(ANSWERS, "trials")["trials"]
    return [(typed(entry["trial"], BuildTrial), entry["targets"]) for entry in stored]


def _follows_its_posteriors(target: Target) -> bool:
    """Whether the posteriors sum to 1, and each decision has the largest, within rounding.

    Decisions are not compared with stored ones: in a lost frame, rounding decides near ties.
    """
    assert target.posteriors is not None
    rows = rows_of(target.posteriors, len(target.posteriors) // len(target.message))
    return all(
        symbol < len(row) and row[symbol] >= 0.9999 * max(row) and abs(sum(row) - 1) < 1e-4
        for symbol, row in zip(target.message, rows, strict=True)
    )
