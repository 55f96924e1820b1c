"""The fixed-point cases of real size. They are made when a check needs them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import groupby, product

from bmst_run.conformance.cases import LARGE, Case, Exchange, Request
from bmst_run.conformance.fixed import nodes
from bmst_run.conformance.fixed.formats import name_of
from bmst_run.conformance.fixed.frame_case import frame_case, in_format
from bmst_run.conformance.fixed.frames import Situation, schedule
from bmst_run.conformance.fixed.reference import DECODERS, answered, frame_exchanges, seconds
from bmst_run.conformance.fixed.totals import WIDE_TOTALS, totalled
from bmst_run.conformance.golden.case_random import CaseRandom
from bmst_run.conformance.large.cases import planned, sizes_to_reach
from bmst_run.conformance.large.patterns import everything
from bmst_run.conformance.large.plans import Plan, fitted, plans
from bmst_run.conformance.large.unstored import unstored_plans
from bmst_run.files.format_json import format_to_json
from bmst_run.files.json_text import Json
from bmst_run.protocol.declaration import Declaration
from bmst_run.spec.fixed_point import FixedPoint

NOISY_SECONDS = 6.0
"""The reference's estimated time for all the noisy large frames that one check makes."""
ONE_FOR_EACH_SIZE = ("long-blocks", "last-repeat", "last-interleaver", "full-window", "long-frame")
NOT_WITH_NOISE = ("many-wide-copies", "stops-in-time", "layers-reused", "long-frame-odd-window")


def is_lean(declared: Declaration) -> bool:
    """A library for every format and for floating point too has a long check already."""
    return declared.formats is None and {"decode", "receive_block"} <= set(declared.ops)


def large_cases(
    declared: Declaration, formats: Sequence[FixedPoint], alphabets: Sequence[int]
) -> Iterator[Case]:
    """Erased frames, and the same sizes with noise where the reference is quick enough."""
    lean = is_lean(declared)
    suffix, noisy = "-as-declared" if declared.largest else "", []
    for format, q in product(formats, alphabets):
        top = sizes_to_reach(declared, q)
        more = () if lean else unstored_plans(q, "run", top, declared, is_fixed=True)
        every = [*plans(q, "run", top), *(plan for plan in more if plan.suits("fixed_decode"))]
        if not lean or q == alphabets[0]:
            yield from _wide_words(format, q, top, suffix)
        for name, named in groupby(every, lambda plan: plan.name):
            own = [_lighter(plan) if lean and q > 2 else plan for plan in named]
            for op in () if lean and name not in ONE_FOR_EACH_SIZE else DECODERS:
                id = f"{op}/{LARGE}/{name_of(format)}/q{q}/{own[0].name}{suffix}"
                make = partial(_erased, op, own, format, q)
                yield planned(id, own, q, make, format=format_to_json(format))
            if name not in NOT_WITH_NOISE:
                situation = with_noise(own[0], suffix)
                cost = seconds(situation.sizes(q), q, own[0].iterations)
                noisy.append((cost, situation, format, q))
    left = NOISY_SECONDS / (6 if lean else 1)
    for cost, situation, format, q in sorted(noisy, key=lambda each: each[0]):
        if (left := left - cost) >= 0:
            yield from (frame_case(op, situation, format, q, f"{LARGE}/") for op in DECODERS)


def _wide_words(format: FixedPoint, q: int, top: Mapping[str, int], suffix: str) -> Iterator[Case]:
    """The longest block for the quantiser, and the largest totals for the decoders."""
    middle, n = f"{LARGE}/{name_of(format)}/q{q}", top["n"]

    def demapped() -> list[Exchange]:
        given = nodes.long_block(CaseRandom(middle), format, q, n)
        return answered([Request("fixed_demap", {"format": format_to_json(format)} | given)])

    hunts = "An address or a buffer that is too small for n"
    yield in_format(
        f"fixed_demap/{middle}/long-blocks{suffix}", demapped, {"n": n}, format, q, hunts
    )
    shape, m = (1, min(8, top["N"]), 16), min(16, top["m"], top["d"])
    for plan in fitted([Plan("wide-totals", WIDE_TOTALS, everything, shape, m, d=m)], "run", top):
        for op in DECODERS:
            make = partial(_totalled, op, plan, format, q)
            yield planned(
                f"{op}/{middle}/{plan.name}{suffix}", [plan], q, make, format=format_to_json(format)
            )


def _totalled(op: str, plan: Plan, format: FixedPoint, q: int) -> list[Exchange]:
    frame = plan.frame(q, "run")
    return totalled(op, frame.system, format, frame.schedule)


def _lighter(plan: Plan) -> Plan:
    """The two slowest plans, with their other sizes cut down."""
    if plan.name == "long-frame":
        return replace(plan, name="long-thin-frame", shape=(*plan.shape[:2], 1), d=0)
    return replace(plan, name="one-long-block", L=1) if plan.name == "long-blocks" else plan


def with_noise(plan: Plan, suffix: str = "") -> Situation:
    """The more often a symbol is sent, the weaker is each signal, unless many edges blur it."""
    name, amplitude = f"{plan.name}-with-noise{suffix}", 3 if plan.L == 1 else 6 + plan.m // 4
    members = schedule(plan.d, plan.iterations)
    return Situation(name, plan.hunts, plan.m, plan.L, members, plan.shape, amplitude)


def _erased(op: str, own: Sequence[Plan], format: FixedPoint, q: int) -> list[Exchange]:
    frames = (_erased_frame(plan, format, q) for plan in own)
    return [exchange for frame in frames for exchange in frame_exchanges(op, *frame)]


@lru_cache(maxsize=1)
def _erased_frame(plan: Plan, format: FixedPoint, q: int) -> tuple[Json, Json]:
    """Both decoders get it, one after the other."""
    frame = plan.frame(q, "run")
    frame = replace(frame, schedule=frame.schedule | {"format": format_to_json(format)})
    ((request, output),) = frame.exchanges("fixed_decode")
    return request.input, output or {}
