"""A channel that delivers a signal for certain or not at all, and what a decoder makes of that."""

import itertools
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from bmst_run.conformance.fixed.formats import nat
from bmst_run.conformance.large.system import Blocks, System, drawn
from bmst_run.files.json_text import Json
from bmst_run.spec.fixed_point import FixedPoint

CERTAIN_NATS = 16
"""A signal that is heard favours the point sent over any other by at least so much."""


@dataclass(frozen=True, eq=False)
class Erasures:
    """What is received of the blocks `sent`. In layer s only the signals `heard[s]` arrive."""

    system: System
    sent: Blocks
    heard: Sequence[Collection[int]]
    misleading: Mapping[int, Collection[int]] = field(default_factory=dict)
    """By layer, signals that slightly favour a wrong point: by a sixteenth of `CERTAIN_NATS`."""
    halvings: int = 0
    """Of σ². If there are any, a sample that is heard lies 1/8 off its point on each axis."""

    @cached_property
    def variance(self) -> float:
        """The σ² that the receiver is told, a power of two. No noise is added."""
        pairs = itertools.combinations(set(self.system.coordinates), 2)
        least = min(sum((x - y) * (x - y) for x, y in zip(*pair, strict=True)) for pair in pairs)
        return math.ldexp(0.5, math.frexp(least / (2 * CERTAIN_NATS))[1] - self.halvings)

    def likelihoods(self, s: int) -> list[list[int]]:
        """Layer s as `decode` takes it."""
        size, sent = len(self.system.points), self.sent[s]
        certain = [[int(v == symbol) for v in range(size)] for symbol in range(size)]
        rows = [[1] * size] * len(sent)
        for j in self.heard[s]:
            rows[j] = certain[sent[j]]
        for j in self.misleading.get(s, ()):
            rows[j] = [1 + 2 * weight for weight in certain[sent[j] - 1]]
        return rows

    def costs(self, s: int, format: FixedPoint) -> list[list[int]]:
        """Layer s in fixed point. A signal that is heard saturates every other symbol's cost."""
        symbols, sent = range(self.system.q), self.sent[s]
        certain = [[format.max_cost * (v != symbol) for v in symbols] for symbol in symbols]
        rows = [[0] * len(symbols)] * len(sent)
        for j in self.heard[s]:
            rows[j] = certain[sent[j]]
        for j in self.misleading.get(s, ()):
            rows[j] = [min(cost, nat(format)) for cost in certain[sent[j] - 1]]
        return rows

    def reception(self, s: int) -> Json:
        """Layer s as `receive_block` takes it. An erased signal has the sample 0 and the gain 0.

        Where all the points are equally far from 0, that sample is an erasure with any gain.
        """
        points, sent = self.system.coordinates, self.sent[s]
        size, count = len(points), len(sent)
        dither, gains = [0] * count, list[float]([0] * count)
        received: list[Sequence[float]] = [(0,) * len(points[0])] * count
        labels = sent if self.system.mapper else drawn(f"dither {s}", self.system.unshared, count)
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
