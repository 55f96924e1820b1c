"""The cases of real size, in floating and fixed point: at our sizes, and at the declared ones."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from bmst_run.conformance.case.case import Answerer, Case, Exchange, Request
from bmst_run.conformance.case.files import LARGE
from bmst_run.conformance.case.formats import USUAL_FORMAT, folder_of
from bmst_run.conformance.case.sizes import ALPHABETS, LARGE_SIZES, largest
from bmst_run.conformance.families import fixed_inputs
from bmst_run.conformance.families.fixed import noisy_case
from bmst_run.conformance.families.large_plans import (
    HEAVY,
    Plans,
    all_plans,
    cut_to,
    erasing,
    sizes_to_reach,
    stretching_plans,
)
from bmst_run.conformance.families.lock_step import planned_lock_step
from bmst_run.conformance.frames.answers import answered
from bmst_run.conformance.frames.case_random import CaseRandom
from bmst_run.conformance.frames.channels import patterns
from bmst_run.conformance.frames.channels.erasures import erased_frame, is_certain, planned_system
from bmst_run.conformance.frames.channels.integer_costs import WIDE_TOTALS, Orthogonal, totals_frame
from bmst_run.conformance.frames.frame import Frame, deferred, frames_from, in_a_row
from bmst_run.conformance.frames.plan import Plan, in_a_phrase
from bmst_run.conformance.frames.system import FIXED_DECODERS
from bmst_run.conformance.recipes.recipe import Recipe
from bmst_run.files.json_text import Json
from bmst_run.files.stored.fixed_format import format_to_json
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.spec.fixed.fixed_point import FixedPoint

OPS = {
    "run": ("encode", "decode", "receive_block"),
    "binary": ("binary_encode", "binary_decode"),
    "bicm": ("bicm_decode", "receive_block"),
}
NOISY_SECONDS = 6
"""The most work of a fixed-point plan that is also sent with noise in place of erasures."""
STORED_WITH_NOISE = ("long-blocks", "last-repeat", "last-interleaver", "full-window", "long-frame")
FORMER_NAMES = {"long-blocks": "one-long-block", "long-frame": "long-thin-frame"}
"""The names that these fixed-point cases had in version 0.1."""

_large = partial(deferred, tier="standard", is_large=True)

Family = Callable[[Mapping[str, int]], Iterator[tuple[Case, Sequence[Plan | Recipe]]]]
"""A function that gives the cases within some declared sizes, each with the plans of its frames."""


def stored_large_cases() -> Iterator[Case]:
    """The cases of `vectors/large/`."""
    for scheme, q in _schemes(ALPHABETS):
        plans = stretching_plans(q, scheme, LARGE_SIZES)
        yield from (case for case, _ in _erased(plans, q, scheme))
    hunts = "An address that is too small for the bit interleaver"
    yield _large(f"bicm_map/{LARGE}/bicm/long-blocks", _mapped, {}, q=2, hunts=hunts)
    for name, (plan, *_) in stretching_plans(2, "run", LARGE_SIZES).items():
        if name in STORED_WITH_NOISE:
            yield _with_noise("fixed_decode", name, plan, 2, USUAL_FORMAT)


def large_cases(alphabets: Sequence[int], declared: Mapping[str, int]) -> Iterator[Case]:
    """The large cases in floating point, the stored ones included."""
    for scheme, q in _schemes(alphabets):
        yield from at_both_sizes(partial(_floating, q, scheme), declared)


def large_fixed_cases(format: FixedPoint, q: int, declared: Mapping[str, int]) -> Iterator[Case]:
    """The large cases in one fixed-point format."""
    return at_both_sizes(partial(_fixed, q, format), declared)


def at_both_sizes(family: Family, declared: Mapping[str, int]) -> Iterator[Case]:
    """A family's cases at our own sizes, and then those that the declared sizes change.

    The id of a changed case ends in `-as-declared` and a digest of its sizes, so that an id has one
    content. The same id without the digest is an alias for it, whatever sizes are declared.
    """
    ours = {case.id: (case, plans) for case, plans in family({})}
    fitted = family(declared) if declared else ()
    changed = {x.id: (x, own) for x, own in fitted if own != ours.get(x.id, (x, ()))[1]}
    for id, (case, _) in ours.items():
        also = () if id in changed else _as_declared(case)
        yield replace(case, former_ids=(*also, *case.former_ids))
    for id, (case, plans) in changed.items():
        digest = hashlib.sha256(str([(x.shape, x.sizes) for x in plans]).encode()).hexdigest()
        stands_in = id not in ours or any(
            ours[id][0].sizes.get(name, 0) > most for name, most in declared.items()
        )
        former = (*_as_declared(case), *[id, *case.former_ids] * stands_in)
        yield replace(case, id=f"{id}-as-declared-{digest[:6]}", former_ids=former)


def _as_declared(case: Case) -> tuple[str, ...]:
    return tuple(f"{name}-as-declared" for name in (case.id, *case.former_ids))


def _schemes(alphabets: Sequence[int]) -> list[tuple[str, int]]:
    return [(scheme, q) for scheme in OPS for q in alphabets if q == 2 or scheme == "run"]


def _floating(
    q: int, scheme: str, declared: Mapping[str, int]
) -> Iterator[tuple[Case, Sequence[Plan]]]:
    yield from _erased(all_plans(q, scheme, declared), q, scheme)
    yield from planned_lock_step(q, scheme, None, declared) if scheme != "binary" else ()


def _fixed(
    q: int, format: FixedPoint, declared: Mapping[str, int]
) -> Iterator[tuple[Case, Sequence[Plan]]]:
    yield from _wide_words(q, format, sizes_to_reach(q, declared))
    yield from planned_lock_step(q, "run", format, declared)
    for name, plans in all_plans(q, "run", declared).items():
        erased = list(_erased({name: plans}, q, "run", format))
        noisy = [(_with_noise(x.op, name, own[0], q, format), own[:1]) for x, own in erased]
        for case, own in erased + [each for each in noisy if each[0].work <= NOISY_SECONDS]:
            former = (case.id.replace(name, FORMER_NAMES[name]),) if name in FORMER_NAMES else ()
            yield replace(case, former_ids=former), own


def _erased(
    plans: Plans, q: int, scheme: str, format: FixedPoint | None = None
) -> Iterator[tuple[Case, Sequence[Plan]]]:
    for name, every in plans.items():
        for op in FIXED_DECODERS if format else OPS[scheme]:
            if own := tuple(plan for plan in every if _suits(plan, op)):
                make = in_a_row(op, frames_from(_erased_frames, name, own, q, scheme, format))
                sizes, hunts = largest(plan.sizes for plan in own), in_a_phrase(own[0].hunts)
                is_decodable = is_certain(format, q, sizes["m"], sizes["L"])
                fields: Json = {"q": q, "hunts": hunts, "format": format}
                fields["is_heavy"] = name in HEAVY and scheme == "run"
                id = f"{op}/{LARGE}/{folder_of(q, scheme, format)}/{name}"
                yield _large(id, make, sizes, is_decodable=is_decodable, **fields), own


def _suits(plan: Plan, op: str) -> bool:
    """Whether this operation is sent the plan."""
    if plan.channel.halvings:
        return op == "receive_block"
    return plan.encodes or OPERATIONS[op].role == "decoder"


def _erased_frames(
    name: str, plans: Sequence[Plan], q: int, scheme: str, format: FixedPoint | None
) -> list[Frame]:
    return [erased_frame(name, plan, q, scheme, format) for plan in plans]


def _with_noise(op: str, name: str, plan: Plan, q: int, format: FixedPoint) -> Case:
    """The case that sends a plan's sizes through noise, in place of erasures.

    A frame of one block repeats each symbol often, so its signals are weak. They are stronger
    where `+` nodes have many edges, which weaken each message.
    """
    channel = Orthogonal(amplitude=3 if plan.L == 1 else 6 + plan.m // 4)
    noisy = replace(plan, channel=channel, threshold=None)
    case = noisy_case(op, f"{name}-with-noise", noisy, q, format, f"{LARGE}/")
    return replace(case, tier="standard", is_large=True, is_heavy=name in HEAVY)


def _wide_words(
    q: int, format: FixedPoint, top: Mapping[str, int]
) -> Iterator[tuple[Case, Sequence[Plan]]]:
    """The longest block for the quantiser, and the largest totals for the decoders."""
    middle, n = f"{LARGE}/{folder_of(q, format=format)}", top["n"]
    in_format = partial(_large, q=q, format=format, is_decodable=False)

    def demapped(by: Answerer) -> list[Exchange]:
        given = fixed_inputs.long_block(CaseRandom(middle), format, q, n)
        return answered([Request("fixed_demap", {"format": format_to_json(format)} | given)], by)

    def totalled(plan: Plan) -> Frame:
        return totals_frame(planned_system(plan, q, "run"), plan.schedule, format)

    hunts = "An address or a buffer that is too small for n"
    case = in_format(f"fixed_demap/{middle}/long-blocks", demapped, {"n": n}, hunts=hunts)
    yield case, [Plan(hunts, shape=(1, 1, n))]
    shape, m = (1, min(8, top["N"]), 16), min(16, top["m"], top["d"])
    wish = "wide-totals", erasing(WIDE_TOTALS, patterns.everything, shape, m, delay=m)
    for name, (plan,) in cut_to(iter([wish]), "run", top).items():
        for op in FIXED_DECODERS:
            id, make = f"{op}/{middle}/{name}", in_a_row(op, frames_from(totalled, plan))
            yield in_format(id, make, plan.sizes, hunts=WIDE_TOTALS), [plan]


def _mapped(by: Answerer) -> list[Exchange]:
    (plan,) = stretching_plans(2, "bicm", LARGE_SIZES)["long-blocks"]
    frame = erased_frame("long-blocks", plan, 2, "bicm")
    bits, mapper = frame.system.code.encode(frame.message)[1], frame.system.mapper
    assert mapper
    given = {"bit_interleaver": list(mapper.interleaver), "bits_per_symbol": 2, "bits": bits}
    return [(Request("bicm_map", given), {"symbols": mapper.labels(bits)})]
