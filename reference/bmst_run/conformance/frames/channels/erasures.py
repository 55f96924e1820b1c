"""An erasure channel, and the *erased frames* that are sent through it.

A signal is *heard* if it arrives for certain, and otherwise erased. The right answer to such a
frame is the message that was sent, unless a fixed-point format is too narrow: see `is_certain`.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from bmst_run.conformance.case.formats import nat
from bmst_run.conformance.frames.channels import patterns
from bmst_run.conformance.frames.frame import ChannelOutput, Frame
from bmst_run.conformance.frames.plan import Plan
from bmst_run.conformance.frames.sets import least_squared_distance
from bmst_run.conformance.frames.system import Blocks, System, hashed, random_code
from bmst_run.files.json_text import Json
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.variants.bicm import BitMapper

CERTAIN_NATS = 16
"""The least log ratio by which a signal that is heard favours the point that was sent."""


@dataclass(frozen=True, eq=False)
class Erasures(ChannelOutput):
    """What is received of the blocks `sent`. In layer s only the signals `heard[s]` arrive."""

    system: System
    sent: Blocks
    heard: Sequence[Collection[int]]
    misleading: Mapping[int, Collection[int]] = field(default_factory=dict)
    """By layer, signals that slightly favour a wrong point: by a sixteenth of `CERTAIN_NATS`."""
    halvings: int = 0
    """How often σ² is halved. If it is, each sample lies 1/8 off its point on each axis."""

    @cached_property
    def variance(self) -> float:  # type: ignore[override]
        """The σ² that the receiver is told, a power of two. No noise is added."""
        least = least_squared_distance(self.system.coordinates)
        return math.ldexp(0.5, math.frexp(least / (2 * CERTAIN_NATS))[1] - self.halvings)

    def likelihoods(self, s: int) -> list[list[int]]:
        size, sent = len(self.system.points), self.sent[s]
        certain = [[int(v == symbol) for v in range(size)] for symbol in range(size)]
        rows = [[1] * size] * len(sent)
        for j in self.heard[s]:
            rows[j] = certain[sent[j]]
        for j in self.misleading.get(s, ()):
            rows[j] = [1 + 2 * weight for weight in certain[sent[j] - 1]]
        return rows

    def costs(self, s: int, format: FixedPoint) -> list[list[int]]:
        """Layer s as costs. A signal that is heard saturates the cost of every other symbol."""
        symbols, sent = range(self.system.q), self.sent[s]
        certain = [[format.max_cost * (v != symbol) for v in symbols] for symbol in symbols]
        rows = [[0] * len(symbols)] * len(sent)
        for j in self.heard[s]:
            rows[j] = certain[sent[j]]
        for j in self.misleading.get(s, ()):
            rows[j] = [min(cost, nat(format)) for cost in certain[sent[j] - 1]]
        return rows

    def reception(self, s: int) -> Json:
        """Layer s as samples. An erased signal has the sample 0 and the gain 0.

        Where all the points are equally far from 0, that sample is an erasure with any gain. So no
        gains are sent then.
        """
        points, sent = self.system.coordinates, self.sent[s]
        size, count = len(points), len(sent)
        dither, gains = [0] * count, list[float]([0] * count)
        received: list[Sequence[float]] = [(0,) * len(points[0])] * count
        labels = sent if self.system.mapper else hashed(f"dither {s}", self.system.unshared, count)
        for j in self.heard[s]:
            dither[j], gains[j], received[j] = (labels[j] - sent[j]) % size, 1, points[labels[j]]
            if self.halvings:
                received[j] = [x + 0.125 for x in received[j]]
        for j in self.misleading.get(s, ()):
            others = (point for point in points if point != points[sent[j]])
            nearest = min(others, key=lambda point: math.dist(point, points[sent[j]]))
            gains[j], received[j] = 0.25, [x / 4 for x in nearest]
        is_plain = len(self.heard[s]) == count or (self._is_circle and s not in self.misleading)
        return {"dither": dither, "received": received} | ({} if is_plain else {"gains": gains})

    @cached_property
    def _is_circle(self) -> bool:
        radii = [math.hypot(*point) for point in self.system.coordinates]
        return math.isclose(min(radii), max(radii), rel_tol=1e-12)


def is_certain(format: FixedPoint | None, q: int, m: int, blocks: int) -> bool:
    """Whether a format is wide enough to decode an erased frame as exact arithmetic does.

    The table's corrections lower a saturated cost, by ln((q-1) e) nats over e edges. The
    longest chains of these frames have up to 34 links. With one block, no node convolves.
    """
    if not format or format.correction == () or blocks == 1:
        return True
    worn = math.log((q - 1) * max(m + 1, 34))
    return format.correction is None and format.max_cost >= (worn + 1) * 2**format.fraction_bits


@dataclass(frozen=True)
class Erasing:
    """The channel of a plan that is sent with erasures. `pattern` says which signals are heard.

    The plan's iterations must suffice even for a flooding schedule.
    """

    pattern: patterns.Pattern
    number: int = 0
    """The seed of the message."""
    wiring: int = 0
    """The seed of the interleavers."""
    blocks_sent: int | None = None
    """The number of blocks after which a stream is broken off, if it is."""
    halvings: int = 0
    """How often the noise variance is halved. This matters only to a decoder of samples."""
    is_peeled: bool = True
    """Whether `make_decodable` is applied. It is slow, and some patterns do not need it."""


def erased_frame(
    name: str, plan: Plan, q: int, scheme: str, format: FixedPoint | None = None, seed: int = 0
) -> Frame:
    """The frame of a plan whose channel is `Erasing`."""
    erasing: Erasing = plan.channel
    system = planned_system(plan, q, scheme, seed + erasing.wiring)
    name = f"{name} {q} {scheme} {seed + erasing.number}"
    message = [hashed(f"{name} {t}", range(q), system.k) for t in range(plan.L)]
    heard: patterns.Signals = [set() for _ in range(plan.L + plan.m)]
    misleading: patterns.Signals = [set() for _ in heard]
    erasing.pattern(system, message, heard, misleading)
    if erasing.is_peeled:
        patterns.make_decodable(system, heard, plan.delay, plan.iterations)
    misled = {s: left for s, own in enumerate(misleading) if (left := own - heard[s])}
    channel = Erasures(system, system.send(message), heard, misled, erasing.halvings)
    is_decodable = is_certain(format, q, plan.m, plan.L)
    unsent = 0 if erasing.blocks_sent is None else max(len(heard) - erasing.blocks_sent, 0)
    return Frame(system, message, channel, plan.schedule, format, is_decodable, unsent)


def planned_system(plan: Plan, q: int, scheme: str, seed: int = 0) -> System:
    """The plan's code, on PAM or 16-QAM. Interleavers are random, or cyclic shifts for `zigzag`."""
    code, spare = random_code(scheme, q, plan.shape, plan.m, SplitMix64(seed << 8 | q % 256))
    if plan.channel.pattern is patterns.zigzag:
        spare = list(range(code.basic.n))
        rotations = [[*spare[1:], 0]] * plan.m
        code = BmstCode(code.basic, rotations, spare if scheme == "binary" else None)
    if scheme == "bicm":
        return System(code, [[-3], [-1], [3], [1]], BitMapper(spare, 2))
    levels = range(1 - q, q, 2)
    square = [[x, y] for x in (-3, -1, 3, 1) for y in (-3, -1, 3, 1)]
    return System(code, square if q == 16 else [[x // (1 + q % 2)] for x in levels])
