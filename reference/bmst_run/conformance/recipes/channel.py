"""The signal set and the channel of a recipe. All their reals are short binary fractions."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial

from bmst_run.conformance.frames.case_random import short
from bmst_run.conformance.frames.channels.noise import TOP_WEIGHT, Noise
from bmst_run.conformance.frames.sets import Points, least_squared_distance
from bmst_run.conformance.frames.system import System
from bmst_run.conformance.recipes.impulses import PlusNode
from bmst_run.conformance.recipes.recipe import Recipe
from bmst_run.engines.frame_random import FrameRandom, seed_of
from bmst_run.files.json_text import Json
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.randomness import SplitMix64

GAPS_DB = {"working": 2, "low": -3, "high": 8, "very low": -7}
"""Each SNR of a recipe, as its distance above the Shannon limit."""
VERY_HIGH_NATS = 1024
"""At a very high SNR, the log ratio between the nearest two points. In binary64 it underflows."""


def signal_set(recipe: Recipe, random: SplitMix64) -> Points:
    """Points of a circle, or of a grid that is sheared, so that every axis tells them apart."""
    size, axes = 2**recipe.bicm if recipe.bicm else recipe.q, range(recipe.dimensions)
    width = next(w for w in range(2, size + 1) if w**recipe.dimensions >= size)
    points: Points = []
    for label in range(size):
        levels = [2 * (label // width**axis % width) - width + 1 for axis in axes]
        point = [levels[axis] + sum(levels[:axis]) / 2 for axis in axes]
        if recipe.points == "irregular":
            point = [x + 0.5 + random.below(4) / 4 for x in point]
        if recipe.points == "circle" and (recipe.dimensions > 1 or size == 2):
            angle, radius = math.tau * label / size, 2 + label % 2 / 32
            point = [radius * math.cos(angle), radius * math.sin(angle), 0][: recipe.dimensions]
            point = [round(1024 * x) / 1024 for x in point]
        points.append([recipe.scale * x for x in point])
    if recipe.points == "shared" and size > 2:
        points[1] = points[0]
    points.sort()
    shuffled = [points[index] for index in random.permutation(size)]
    if recipe.labeling == "natural":
        return points
    return points[::-1] if shuffled == points else shuffled


def noise_variance(recipe: Recipe, system: System) -> float:
    """σ² at the recipe's SNR. The limit of Gaussian signals stands in for that of the set."""
    if recipe.snr == "very high":
        return short(least_squared_distance(system.coordinates) / (2 * VERY_HIGH_NATS), 8)
    size, axes = len(system.points), list(zip(*system.coordinates, strict=True))
    spread = sum(sum(x * x for x in axis) / size - (sum(axis) / size) ** 2 for axis in axes)
    bits = math.log2(size) * system.k / system.code.basic.n
    snr = (2 ** (2 * bits / len(axes)) - 1) * 10 ** (GAPS_DB[recipe.snr] / 10)
    return short(spread / len(axes) / snr, 8)


@dataclass(frozen=True, eq=False)
class DrawnChannel(Noise):
    """Noise, with the dither, gains and outliers of a recipe.

    Without `fading`, its only gains are 0 and 1, and the gain 0 comes with the sample 0. A
    decoder for AWGN can take these as erasures.
    """

    recipe: Recipe = field(default_factory=Recipe)
    impulses: Collection[PlusNode] = ()
    is_decodable: bool = False
    """Whether only the decisions on its frame are judged."""

    def reception(self, s: int) -> Json:
        random, points = FrameRandom(seed_of(self.seed, "drawn", s)), self.system.coordinates
        count, sigma = len(self.sent[s]), math.sqrt(self.variance)
        dither = list(random.symbols(len(points), count)) if self.recipe.dither else [0] * count
        gains, step = self._gains(s, random), self._step
        sent = [points[(c + w) % len(points)] for c, w in zip(self.sent[s], dither, strict=True)]
        for j in (j for layer, j in self.impulses if layer == s):
            sent[j] = self._neighbour(sent[j])
        offsets = self._far_offsets(random, count) if self.recipe.outliers == "far" else {}
        noise, received = iter(random.gaussians(count * len(points[0]))), []
        for j, (point, h) in enumerate(zip(sent, gains or [1] * count, strict=True)):
            errors = [next(noise) + math.copysign(offsets.get(j, 0), x) for x in point]
            sample = [
                step * round((h * x + sigma * z) / step) for x, z in zip(point, errors, strict=True)
            ]
            received.append(sample if h or self.fading else [0] * len(sample))
        return {"dither": dither, "received": received} | ({"gains": gains} if gains else {})

    def likelihoods(self, s: int) -> list[list[int]]:
        """Layer s as weights. Those of a clean frame are 0 and 1, to keep fractions short."""
        rows = super().likelihoods(s)
        if self.is_decodable and not self.impulses:
            return [[weight // TOP_WEIGHT for weight in row] for row in rows]
        return rows

    def costs(self, s: int, format: FixedPoint) -> list[list[int]]:
        """Layer s as costs. With a `_lone_node`, all symbols but its own are certain in layer 0."""
        if s or (node := self._lone_node) is None:
            return super().costs(s, format)
        rows, symbol_at = super().costs(s, format), self.system.symbol_at[0]
        for j, sent in enumerate(self.sent[0]):
            if symbol_at[j] != symbol_at[node]:
                rows[j] = [format.max_cost * (v != sent) for v in range(self.system.q)]
        return rows

    @property
    def _lone_node(self) -> int | None:
        """The only node of layer 0 that is heard, if just one is. It decides when to stop."""
        nodes = {"first only": 0, "last only": self.system.code.basic.n - 1}
        return nodes.get(self.recipe.gains)

    def _gains(self, s: int, random: FrameRandom) -> list[float] | None:
        kind, count = self.recipe.gains, len(self.sent[s])
        if (node := self._lone_node) is not None:
            return None if s else [int(j == self.system.signal_of[node]) for j in range(count)]
        if kind == "none" or (kind == "intermittent" and (s + seed_of(self.seed)) % 2):
            return None
        faded = [h if self.fading else 1 for h in self._rayleigh_gains(random, count)]
        is_erasing = kind == "zeros" or not self.fading
        lots = random.take(count)
        return [0 if is_erasing and lot < 64 else h for h, lot in zip(faded, lots, strict=True)]

    @staticmethod
    def _far_offsets(random: FrameRandom, count: int) -> dict[int, int]:
        """How far a sixteenth of the samples, and at least one, move outwards: 8 to 31 times σ."""
        lots = random.take(count)
        most = max(15, min(lots))
        far = [j for j, lot in enumerate(lots) if lot <= most]
        return {j: 8 + size for j, size in zip(far, random.symbols(24, len(far)), strict=True)}

    def _neighbour(self, point: tuple[float, ...]) -> tuple[float, ...]:
        """The nearest other point, or `point` if a sample there would outweigh two right ones."""
        points = self.system.coordinates
        nearest = min((x for x in points if x != point), key=partial(math.dist, point))
        is_near = math.dist(point, nearest) ** 2 <= 1.25 * least_squared_distance(points)
        return nearest if is_near else point
