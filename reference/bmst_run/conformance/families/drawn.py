"""The drawn streams of a check: the stored ones, those for each q, and those for one code."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.files import LARGE
from bmst_run.conformance.case.formats import USUAL_FORMAT, folder_of, name_of
from bmst_run.conformance.case.sizes import ALPHABETS
from bmst_run.conformance.families.large import at_both_sizes
from bmst_run.conformance.frames.answers import TWIN_DECODERS
from bmst_run.conformance.frames.system import FIXED_DECODERS
from bmst_run.conformance.recipes.draws import pairwise_recipes, random_recipe
from bmst_run.conformance.recipes.kinds import (
    FIRST_NODE,
    IMPULSES,
    KINDS,
    LAST_NODE,
    SLOW_TO_SETTLE,
    TINY_KINDS,
    Kind,
)
from bmst_run.conformance.recipes.recipe import Choices, Recipe, choices_for
from bmst_run.conformance.recipes.source import OwnCode, Source
from bmst_run.engines.frame_random import seed_of
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.randomness import SplitMix64

SELDOM_OFFERED = ("decode_trace", "two_phase_decode", "binary_decode", "fixed_decode_trace")
"""The decoders that get only tiny streams, as their answers are long or the twin lacks them."""
DECODING = ("decode", "bicm_decode", "receive_block", *FIXED_DECODERS, *SELDOM_OFFERED)

TINY_WORK, QUICK_WORK, STANDARD_WORK = 0.04, 0.2, 2
"""The most work of a tiny, a quick and a standard stream, in seconds of the reference."""
STORED_CHOICES: Choices = {
    "points": ("regular", "irregular", "circle"),
    "rate": ((1, 2), (1, 1), (1, 3), (3, 7)),
    "iterations": (1, 2, 12),
    "blocks": (1, 2, 3, 7),
    "delay": (0, 1, 2, 4),
    "memory": (0, 1, 2, 3),
    "block_length": (1, 7),
}
"""The choices of the stored streams: no shared point, and few sizes, to keep their file small."""


Sources = Callable[[str, int, FixedPoint | None], Source | None]
"""A function that gives the `Source` of further streams for an operation, q and format, if any."""


def any_code(op: str, q: int, format: FixedPoint | None = None, is_bicm: bool = False) -> Source:
    """The streams for an operation, on codes of our own."""
    return Source(op, choices_for(op, [q], is_bicm), format)


def no_streams(op: str, q: int, format: FixedPoint | None) -> None:
    """The `Sources` for a user's vector files: none, as we cannot know what else may be sent."""


def drawn_cases(
    op: str, q: int, format: FixedPoint | None, declared: Mapping[str, int]
) -> Iterator[Case]:
    """The streams that a check makes for one operation and q, within the declared sizes."""
    scheme = OPERATIONS[op].scheme
    schemes = [scheme, "bicm"] if op == "receive_block" else [scheme]
    for scheme in (each for each in schemes if each == "run" or q == 2):
        source, folder = any_code(op, q, format, scheme == "bicm"), folder_of(q, scheme, format)
        yield from at_both_sizes(partial(_cases, source, folder), declared)


def _cases(
    source: Source, folder: str, declared: Mapping[str, int]
) -> Iterator[tuple[Case, Sequence[Recipe]]]:
    (q,), op = source.choices["q"], source.op
    for kind in TINY_KINDS if op in SELDOM_OFFERED else KINDS:
        work = QUICK_WORK if kind.tier == "quick" else STANDARD_WORK
        work = TINY_WORK if op in SELDOM_OFFERED else work
        number = math.ceil(kind.number / 3) if q > max(ALPHABETS) else kind.number
        own = replace(source, decisions_only=kind.decisions_only)
        choices = {**source.choices, **kind.narrowed, **(kind.in_fixed_point if own.format else {})}
        for index in range(number):
            seed = f"{folder}/{kind.name}-{index}"
            recipe = random_recipe(choices, _random(seed), source.affordable(work)).within(declared)
            case = own.case(f"{op}/drawn/{seed}", recipe, seed, kind.tier)
            names = [name + end for name in kind.replaces for end in ("", "-with-noise")]
            former = [f"{op}/{LARGE}/{folder}/{name}" for name in names if index == 0]
            yield replace(case, former_ids=tuple(former)), [recipe]


def _random(seed: str) -> SplitMix64:
    return SplitMix64(seed_of("recipe", seed))


@cache
def stored_drawn_cases(op: str) -> list[Case]:
    """The streams of `vectors/drawn.json`. Each value of a setting meets each of every other."""
    if op in SELDOM_OFFERED:
        return []
    cases, format = [], USUAL_FORMAT if OPERATIONS[op].is_fixed else None
    for is_bicm in (False, True) if op == "receive_block" else (False,):
        source = Source(op, choices_for(op, ALPHABETS, is_bicm), format)
        folder = f"{name_of(format)}/" if format else "bicm/" * is_bicm
        fewer = {name: STORED_CHOICES.get(name, values) for name, values in source.choices.items()}
        for index, recipe in enumerate(pairwise_recipes(fewer, TINY_WORK)):
            seed = f"{folder}pairs-{index}"
            cases.append(replace(source.case(f"{op}/drawn/{seed}", recipe, seed), file="drawn"))
    return cases


def own_source(op: str, own: OwnCode) -> Source:
    """The streams for an operation with `--code`. Only settings that it leaves open are drawn."""
    setup, system, schedule = own.setup, own.setup.system, own.setup.members
    basic, mapper = system.code.basic, system.mapper
    free = ("history", "outliers", "gains", "snr", *["dither"] * (not mapper))
    choices = {name: x for name, x in choices_for(op, [system.q]).items() if name in free}
    choices["blocks"] = [setup.length(setup.at_most(x)) for x in (1, 2, 2, 3)]
    if not setup.takes_short_frames:
        choices["history"] = ("none", "none", "same")
    if setup.file.channel != "rayleigh":
        choices["gains"] = ("none", "none", "none", "zeros", "first only", "last only")
    given = {"q": system.q, "rate": (basic.k, basic.n), "block_length": basic.n}
    given |= {"memory": system.m, "delay": setup.delay, "iterations": schedule["max_iterations"]}
    given |= {
        "stopping": schedule["stop_threshold"],
        "bicm": mapper.bits_per_symbol if mapper else 0,
    }
    return Source(op, choices | {name: [x] for name, x in given.items()}, setup.format, own)


def own_drawn_cases(op: str, own: OwnCode) -> Iterator[Case]:
    """The streams of `--code`. A decoder that takes only one L gets one stream of each kind."""
    setup, source = own.setup, own_source(op, own)
    short = {"blocks": source.choices["blocks"][1:]}
    longer = {"blocks": [setup.length(setup.at_most(setup.system.m + 2))], "history": ("none",)}
    kinds = [
        Kind("any", 8, "quick", short, ["low-snr"] * bool(setup.format)),
        Kind("impulses", 0 if setup.format else 1, "quick", {**IMPULSES, **longer}),
        Kind("longer", 4, "standard", longer, ["working-snr", "high-snr"] * bool(setup.format)),
        Kind("stopping", 6, "standard", {**SLOW_TO_SETTLE, **short}, ["lock-step-stopping"]),
        Kind("last-node", 4, "standard", {**LAST_NODE, **short}),
        Kind("first-node", 2, "standard", {**FIRST_NODE, **short}),
    ]
    for kind in kinds:
        narrowed = {
            name: x for name, x in kind.narrowed.items() if name not in ("rate", "schedule")
        }
        for index in range(kind.number if setup.takes_short_frames else min(kind.number, 1)):
            name = f"drawn/{kind.name}-{index}"
            seed = f"{setup.seed} {name}"
            recipe = random_recipe({**source.choices, **narrowed}, _random(seed), math.inf)
            is_answerable = op in TWIN_DECODERS or recipe.work <= QUICK_WORK
            if is_answerable and setup.fits(op, recipe.blocks):
                case = source.case(setup.id_of(op, name), recipe, seed, kind.tier)
                former = [setup.id_of(op, each) for each in kind.replaces if index == 0]
                yield replace(case, former_ids=tuple(former))
