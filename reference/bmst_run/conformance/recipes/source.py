"""From a recipe and a seed to frames, and to the case that judges a decoder on them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from bmst_run.conformance.case.case import Case, Tier
from bmst_run.conformance.frames.answers import TWIN_DECODERS
from bmst_run.conformance.frames.case_random import short
from bmst_run.conformance.frames.following import FLOATING, judged_in_lock_step
from bmst_run.conformance.frames.frame import Frame, deferred, in_a_row
from bmst_run.conformance.frames.setup import LARGE_BLOCK, Setup
from bmst_run.conformance.frames.system import System, hashed, random_code
from bmst_run.conformance.recipes.channel import GAPS_DB, DrawnChannel, noise_variance, signal_set
from bmst_run.conformance.recipes.impulses import harmless_impulses
from bmst_run.conformance.recipes.recipe import Choices, Recipe
from bmst_run.engines.frame_random import seed_of
from bmst_run.files.json_text import Json
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.variants.bicm import BitMapper

HUNTS = "Any wrong output on a drawn stream"


class OwnCode(NamedTuple):
    """The one code and schedule of `--code`, which take the place of a recipe's."""

    setup: Setup
    limit_db: Callable[[], float]


@dataclass(frozen=True, eq=False)
class Source:
    """The streams for one operation, in one arithmetic."""

    op: str
    choices: Choices
    """The values that each setting may take."""
    format: FixedPoint | None = None
    own: OwnCode | None = None
    decisions_only: bool = False
    """Whether noiseless streams are judged on decisions alone, and so go to every precision."""

    def affordable(self, work: float) -> float:
        """The budget `work`, scaled up for q above 8. With `--code` it is unlimited."""
        return math.inf if self.own else work * float(max(1, self.choices["q"][0] / 8)) ** 2

    def case(self, id: str, recipe: Recipe, seed: str, tier: Tier = "quick") -> Case:
        """The case for one stream. Nothing is drawn until it is sent."""
        frames, is_decodable = partial(self.frames, recipe, seed), self._is_decodable(recipe)
        fields: dict[str, Any] = {"make": in_a_row(self.op, frames), "is_decodable": is_decodable}
        if not (is_decodable or self.format):
            fields |= judged_in_lock_step(self.op, frames)
        elif recipe.outliers == "impulses" and not self.format:
            fields["precisions"] = FLOATING
        repeats_a_point = self._repeats_a_point(recipe) and self.op == "receive_block"
        fields |= {"q": recipe.q, "many_to_one": repeats_a_point, "format": self.format}
        fields |= {"is_large": recipe.sizes["n"] >= LARGE_BLOCK or tier != "quick"}
        fields |= {"hunts": HUNTS, "frames": recipe.frames, "drawn": Drawn(self, recipe, seed)}
        case = deferred(id, sizes=recipe.sizes, tier=tier, **fields)
        needs_twin = not case.is_decodable and self.op in TWIN_DECODERS
        return replace(case, answered_by="twin" if needs_twin else "reference")

    def frames(self, recipe: Recipe, seed: str) -> list[Frame]:
        """The recipe's frame, and those that its `history` adds. Those never omit the schedule."""
        last = self._frame(recipe, seed)
        if recipe.history == "none":
            return [last]
        most = min(recipe.iterations, recipe.sizes["iterations"])  # The case's sizes hold for all.
        recipe = replace(recipe, schedule="given", delay=recipe.sizes["d"], iterations=most)
        if recipe.history in ("smaller", "larger"):
            halved = replace(recipe, blocks=(recipe.blocks + 1) // 2, memory=recipe.memory // 2)
            halved = replace(halved, block_length=(recipe.block_length + 1) // 2)
            small = self._frame(halved, f"{seed} small", 1 / 2)
            return [small, last] if recipe.history == "smaller" else [last, small]
        frames = [self._frame(recipe, f"{seed} same", 1 / 2), last]
        return [self._dropped(recipe, seed), *frames] if recipe.history == "dropped" else frames

    def _dropped(self, recipe: Recipe, seed: str) -> Frame:
        """A frame that a stream breaks off before its last block.

        In lock-step it has no outliers, as a conflict in its last layers would go unseen.
        """
        if not self._is_decodable(recipe):
            recipe = replace(recipe, outliers="none", snr="working")
        frame = self._frame(recipe, f"{seed} dropped")
        return replace(frame, unsent=int(recipe.blocks + recipe.memory > 1))

    def _frame(self, recipe: Recipe, seed: str, variance_factor: float = 1) -> Frame:
        random, own = SplitMix64(seed_of("frame", seed)), self.own
        system = own.setup.system if own else self._system(recipe, random)
        message = [hashed(f"{seed} {t}", range(system.q), system.k) for t in range(recipe.blocks)]
        if own and recipe.snr in GAPS_DB:
            snr_db = own.limit_db() + GAPS_DB[recipe.snr]
            variance = short(own.setup.file.signal_set.noise_variance(snr_db), 8)
        else:
            variance = noise_variance(recipe, system)
        impulses = set()
        if recipe.outliers == "impulses":
            impulses = harmless_impulses(system, recipe.blocks, recipe.sizes["d"], random)
        fading = not own or own.setup.file.channel == "rayleigh"
        given = system, system.send(message), variance * variance_factor, fading, seed
        is_decodable = self._is_decodable(recipe)
        channel = DrawnChannel(*given, recipe=recipe, impulses=impulses, is_decodable=is_decodable)
        schedule = own.setup.members if own else _schedule(recipe, self.format)
        return Frame(system, message, channel, schedule, self.format, is_decodable)

    def _system(self, recipe: Recipe, random: SplitMix64) -> System:
        scheme = OPERATIONS[self.op].scheme
        code, spare = random_code(scheme, recipe.q, recipe.shape, recipe.memory, random)
        mapper = BitMapper(spare, recipe.bicm) if recipe.bicm else None
        return System(code, signal_set(recipe, random), mapper)

    def _is_decodable(self, recipe: Recipe) -> bool:
        """Whether the right answer is the message sent. Fixed point is always judged to the bit."""
        is_wanted = self.decisions_only or recipe.outliers == "impulses"
        is_clear = recipe.is_noiseless and not self._repeats_a_point(recipe)
        return is_wanted and is_clear and not self.format

    def _repeats_a_point(self, recipe: Recipe) -> bool:
        if self.own:
            return self.own.setup.system.many_to_one
        return recipe.points == "shared" and (recipe.q > 2 or recipe.bicm > 1)


class Drawn(NamedTuple):
    """Where a case came from, so that simpler ones can be drawn."""

    source: Source
    recipe: Recipe
    seed: str


def _schedule(recipe: Recipe, format: FixedPoint | None) -> Json:
    if recipe.schedule == "default":
        return {}
    members = {"delay": recipe.delay, "max_iterations": recipe.iterations}
    is_whole = format and recipe.stopping is not None  # H is an integer.
    return members | {"stop_threshold": int(recipe.stopping or 0) if is_whole else recipe.stopping}
