"""The cases in fixed point: those that are stored, and those that a declaration calls for.

A case's id decides its content, so a case that is made for a declaration equals the stored one.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import groupby, product
from typing import Any

from bmst_run.conformance.cases import LARGE, Case, Exchange, Request
from bmst_run.conformance.fixed import nodes
from bmst_run.conformance.fixed.formats import FORMATS, USUAL, name_of
from bmst_run.conformance.fixed.frames import Situation, boundaries, schedule, situations
from bmst_run.conformance.fixed.invalid import invalid_requests
from bmst_run.conformance.fixed.reference import DECODERS, answered, frame_exchanges, seconds
from bmst_run.conformance.fixed.totals import WIDE_TOTALS, totalled
from bmst_run.conformance.golden.case_random import CaseRandom
from bmst_run.conformance.large.cases import STORED, planned, sizes_to_reach
from bmst_run.conformance.large.frame import deferred
from bmst_run.conformance.large.patterns import everything
from bmst_run.conformance.large.plans import Plan, fitted, plans
from bmst_run.conformance.large.unstored import unstored_plans
from bmst_run.conformance.mistakes import MISTAKES
from bmst_run.conformance.sizes import ALPHABETS
from bmst_run.core.limits import MAX_Q
from bmst_run.files.code_json import code_from_json
from bmst_run.files.format_json import format_from_json, format_to_json
from bmst_run.files.json_text import Json
from bmst_run.protocol.declaration import Declaration
from bmst_run.spec.decoder import Visit, decode
from bmst_run.spec.fixed_point import FixedPoint
from bmst_run.spec.schedule import Schedule

NOISY_SECONDS = 6.0
"""The reference's estimated time for all the noisy large frames that one check makes."""
STORED_SECONDS = 0.06
"""A small frame that is estimated to take longer is made only when a check needs it."""
TRACED = 3
"""So many of the situations go to `fixed_decode_trace`."""
ONE_FOR_EACH_SIZE = ("long-blocks", "last-repeat", "last-interleaver", "full-window", "long-frame")
NOT_WITH_NOISE = ("many-wide-copies", "stops-in-time", "layers-reused", "long-frame-odd-window")


def stored_cases() -> Iterator[Case]:
    """Each q has the situations in turns of format, and q = 2 has them all in the usual one."""
    small = [case for place, q in enumerate(ALPHABETS) for case in _in_turn(q, place)]
    small += [case for case in small_cases(USUAL, 2) if case.op != "fixed_receive_block"]
    for case in {x.id: x for x in small}.values():
        if not case.sizes or case.q == 2 or seconds(case.sizes, case.q or 2) <= STORED_SECONDS:
            yield _with_mistake(case.expanded())
    yield from _invalid(USUAL, 3)
    for plan in plans(2, "run", STORED):
        if plan.name in ONE_FOR_EACH_SIZE:
            yield _frame_case("fixed_decode", _with_noise(plan), USUAL, 2, f"{LARGE}/").expanded()


def declared_cases(declared: Declaration, quick: bool, stored: Collection[Case] = ()) -> list[Case]:
    """The cases for the declared formats, alphabets and sizes, less the stored. None is expanded.

    Without `formats`, they are in the usual format: the stored cases have the others.
    """
    alphabets = [q for q in declared.q or ALPHABETS if 2 <= q <= MAX_Q]
    formats = [USUAL] if declared.formats is None else declared.formats
    in_full = alphabets[:1] if _is_lean(declared) else alphabets
    cases = [case for format in formats for q in in_full for case in small_cases(format, q)]
    for q in alphabets if declared.formats is None else ():
        cases += () if q in ALPHABETS else _in_turn(q, q)
    cases += [case for format in formats for q in alphabets[:1] for case in _invalid(format, q)]
    if not quick:
        cases += _large(declared, formats, alphabets)
    known = {case.id for case in stored}
    return [*{x.id: x for x in cases if x.op in declared.ops and x.id not in known}.values()]


def _is_lean(declared: Declaration) -> bool:
    """A library for every format and for floating point too has a long check already."""
    return declared.formats is None and {"decode", "receive_block"} <= set(declared.ops)


def small_cases(format: FixedPoint, q: int) -> list[Case]:
    """Every situation of every operation, in one format."""
    cases = node_cases(format, q)
    for number, situation in enumerate(situations(format)):
        ops = (*DECODERS[::-1], *["fixed_decode_trace"] * (number < TRACED))
        cases += [_frame_case(op, situation, format, q) for op in ops]
    first = situations(format)[0]
    id, make = (
        f"fixed_receive_start/{name_of(format)}/q{q}/opens",
        partial(_start, first, format, q),
    )
    cases.append(_deferred(id, make, first.sizes(q), format, q, "A start that is refused"))
    return cases + [_frame_case(op, each, format, q) for op in DECODERS for each in boundaries()]


def node_cases(format: FixedPoint, q: int, folder: str = "") -> list[Case]:
    """Those of the quantiser and the nodes."""
    cases = []
    for family in (nodes.fixed_demap, nodes.fixed_plus_node, nodes.fixed_equal_node):
        op, middle = family.__name__, f"{name_of(format)}/q{q}"
        for name, hunts, given in family(CaseRandom(f"{op}/{middle}"), format, q):
            make = partial(answered, [Request(op, {"format": format_to_json(format)} | given)])
            cases.append(_deferred(f"{op}/{folder}{middle}/{name}", make, {}, format, q, hunts))
    return cases


def _in_turn(q: int, place: int) -> list[Case]:
    """Each situation once. The formats take turns, from a start that differs with q."""
    by_format = [small_cases(format, q) for format in FORMATS]
    return [
        row[(2 * number + 3 * place) % len(row)]
        for number, row in enumerate(zip(*by_format, strict=True))
    ]


def _invalid(format: FixedPoint, q: int) -> Iterator[Case]:
    for name, error, (*before, (op, given)) in invalid_requests(format, q):
        id, hunts = f"{op}/{name_of(format)}/q{q}/invalid/{name}", "Invalid input that is accepted"
        yield Case(
            id, op, given, None, error, before=(*before,), equation="input", hunts=hunts, q=q
        )


def _large(
    declared: Declaration, formats: Sequence[FixedPoint], alphabets: Sequence[int]
) -> Iterator[Case]:
    """Erased frames, and the same sizes with noise where the reference is quick enough."""
    is_lean = _is_lean(declared)
    suffix, noisy = "-as-declared" if declared.largest else "", []
    for format, q in product(formats, alphabets):
        top = sizes_to_reach(declared, q)
        more = () if is_lean else unstored_plans(q, "run", top, declared, is_fixed=True)
        every = [*plans(q, "run", top), *(plan for plan in more if plan.suits("fixed_decode"))]
        if not is_lean or q == alphabets[0]:
            yield from _wide_words(format, q, top, suffix)
        for name, named in groupby(every, lambda plan: plan.name):
            own = [_lighter(plan) if is_lean and q > 2 else plan for plan in named]
            for op in () if is_lean and name not in ONE_FOR_EACH_SIZE else DECODERS:
                id = f"{op}/{LARGE}/{name_of(format)}/q{q}/{own[0].name}{suffix}"
                make = partial(_erased, op, own, format, q)
                yield planned(id, own, q, make, format=format_to_json(format))
            if name not in NOT_WITH_NOISE:
                situation = _with_noise(own[0], suffix)
                cost = seconds(situation.sizes(q), q, own[0].iterations)
                noisy.append((cost, situation, format, q))
    left = NOISY_SECONDS / (6 if is_lean else 1)
    for cost, situation, format, q in sorted(noisy, key=lambda each: each[0]):
        if (left := left - cost) >= 0:
            yield from (_frame_case(op, situation, format, q, f"{LARGE}/") for op in DECODERS)


def _wide_words(format: FixedPoint, q: int, top: Mapping[str, int], suffix: str) -> Iterator[Case]:
    """The longest block for the quantiser, and the largest totals for the decoders."""
    middle, n = f"{LARGE}/{name_of(format)}/q{q}", top["n"]

    def demapped() -> list[Exchange]:
        given = nodes.long_block(CaseRandom(middle), format, q, n)
        return answered([Request("fixed_demap", {"format": format_to_json(format)} | given)])

    hunts = "An address or a buffer that is too small for n"
    yield _deferred(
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


def _with_noise(plan: Plan, suffix: str = "") -> Situation:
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


def _frame_case(
    op: str, situation: Situation, format: FixedPoint, q: int, folder: str = ""
) -> Case:
    id = f"{op}/{folder}{name_of(format)}/q{q}/{situation.name}"
    make = partial(_noisy, op, situation, format, q)
    return _deferred(id, make, situation.sizes(q), format, q, situation.hunts)


def _noisy(op: str, situation: Situation, format: FixedPoint, q: int) -> list[Exchange]:
    whole = "fixed_decode_trace" if op == "fixed_decode_trace" else "fixed_decode"
    return frame_exchanges(op, *_decoded(whole, situation, format, q))


@lru_cache(maxsize=1)
def _decoded(op: str, situation: Situation, format: FixedPoint, q: int) -> tuple[Json, Json]:
    name = situation.name if situation.margin is None else "boundary"
    given = situation.frame(f"{name_of(format)}/q{q}/{name}", format, q)
    if situation.margin is not None:
        given["stop_threshold"] = max(_change_in_h(given) + situation.margin, 0)
    ((_, output),) = answered([Request(op, given)])
    return given, output or {}


def _change_in_h(given: Json) -> int:
    """H_2 - H_1 of the first window, without its sign."""
    code, format = code_from_json(given["code"]), format_from_json(given["format"])
    H: dict[int, int] = {}

    def watch(visit: Visit) -> None:
        if visit.layer == visit.target == 0:
            H[visit.iteration] = (sent := visit.equal[0]).progress([sent])

    decode(code, given["costs"], Schedule(given["delay"], 2, None), format, watch)
    return abs(H[2] - H[1])


def _start(situation: Situation, format: FixedPoint, q: int) -> list[Exchange]:
    return [(_noisy("fixed_receive_block", situation, format, q)[0][0], {})]


def _deferred(
    id: str, make: Any, sizes: dict[str, int], format: FixedPoint, q: int, hunts: str
) -> Case:
    hunts = MISTAKES[hunts].summary if hunts in MISTAKES else hunts
    return deferred(id, make, sizes, q=q, hunts=hunts, format=format_to_json(format))


def _with_mistake(case: Case) -> Case:
    """Name the faulty implementation that it hunts, if that fails it in this format."""
    hunted = (each for each in MISTAKES.values() if each.summary == case.hunts)
    return replace(case, mistake=next((x.name for x in hunted if x().is_caught(case)), None))
