"""The decoders' inputs and laws. They come from the recipes of the drawn streams."""

from dataclasses import replace
from typing import Any

from bmst_run.conformance.case.case import Case, Request
from bmst_run.conformance.families.drawn import QUICK_WORK, TINY_WORK, any_code
from bmst_run.conformance.families.suite import with_answerers
from bmst_run.conformance.fuzz.sampler import SEEDS, Sampler
from bmst_run.conformance.recipes.draws import random_recipe
from bmst_run.conformance.recipes.kinds import NOISELESS
from bmst_run.conformance.recipes.recipe import Choices
from bmst_run.conformance.recipes.source import Source
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.spec.fixed.fixed_point import FixedPoint

ONE_FRAME: Choices = {"history": ("none",), "schedule": ("given",), "points": ("irregular",)}
FOR_FRACTIONS: dict[str, Any] = {"memory": (0, 1), "delay": (0, 1), "blocks": (1, 2)}
FOR_FRACTIONS |= {"iterations": (1,), "block_length": (1,), "rate": ((1, 2), (1, 1), (1, 3))}
"""The choices for exact arithmetic, whose fractions grow exponentially on a graph with cycles."""


def lock_step(op: str, some: Sampler) -> Case:
    """A drawn stream gets our decoder's posteriors, iteration counts and decisions."""
    return drawn_case(source_for(op, some), some)


def round_trip(op: str, some: Sampler) -> Case:
    """A frame that arrives without noise is decoded to the message that was sent."""
    return drawn_case(replace(source_for(op, some), decisions_only=True), some, NOISELESS)


def source_for(op: str, some: Sampler, format: FixedPoint | None = None) -> Source:
    """The drawn streams for an operation. The sampler chooses q, and whether they are BICM."""
    q = some.q() if OPERATIONS[op].scheme == "run" else 2
    return any_code(op, q, format, (op, q) == ("receive_block", 2) and some.choice(False, True))


def drawn_case(source: Source, some: Sampler, narrowed: Choices | None = None) -> Case:
    """A stream that is judged as in `bmst check`."""
    recipe = random_recipe(
        {**source.choices, **(narrowed or {})}, some, source.affordable(QUICK_WORK)
    )
    recipe, seed = recipe.within(some.declared.largest), str(some.integer(0, SEEDS))
    (case,) = with_answerers([source.case(f"{source.op}/fuzz", recipe, seed)])
    return case


def tiny_frame(op: str, some: Sampler) -> list[Request]:
    """The requests of a frame that is small enough to be proven as fair as a golden vector."""
    source, is_exact = source_for(op, some), some.declared.precision == "exact"
    choices = {**source.choices, **ONE_FRAME, **(FOR_FRACTIONS if is_exact else {})}
    recipe = random_recipe(choices, some, TINY_WORK / 2)
    (frame,) = source.frames(recipe, str(some.integer(0, SEEDS)))
    return frame.requests(op, with_posteriors=True)
