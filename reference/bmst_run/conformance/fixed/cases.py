"""The cases in fixed point: those that are stored, and those that a declaration calls for.

A case's id decides its content, so a case that is made for a declaration equals the stored one.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial

from bmst_run.conformance.cases import LARGE, Case, Exchange, Request
from bmst_run.conformance.fixed import nodes
from bmst_run.conformance.fixed.formats import FORMATS, USUAL, name_of
from bmst_run.conformance.fixed.frame_case import frame_case, in_format, noisy
from bmst_run.conformance.fixed.frames import Situation, boundaries, situations
from bmst_run.conformance.fixed.invalid import invalid_requests
from bmst_run.conformance.fixed.large import ONE_FOR_EACH_SIZE, is_lean, large_cases, with_noise
from bmst_run.conformance.fixed.reference import DECODERS, answered, seconds
from bmst_run.conformance.golden.case_random import CaseRandom
from bmst_run.conformance.large.cases import STORED
from bmst_run.conformance.large.plans import plans
from bmst_run.conformance.mistakes import MISTAKES
from bmst_run.conformance.sizes import ALPHABETS
from bmst_run.core.limits import MAX_Q
from bmst_run.files.format_json import format_to_json
from bmst_run.protocol.declaration import Declaration
from bmst_run.spec.fixed_point import FixedPoint

STORED_SECONDS = 0.06
"""A small frame that is estimated to take longer is made only when a check needs it."""
TRACED = 3
"""So many of the situations go to `fixed_decode_trace`."""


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
            yield frame_case("fixed_decode", with_noise(plan), USUAL, 2, f"{LARGE}/").expanded()


def declared_cases(declared: Declaration, quick: bool, stored: Collection[Case] = ()) -> list[Case]:
    """The cases for the declared formats, alphabets and sizes, less the stored. None is expanded.

    Without `formats`, they are in the usual format: the stored cases have the others.
    """
    alphabets = [q for q in declared.q or ALPHABETS if 2 <= q <= MAX_Q]
    formats = [USUAL] if declared.formats is None else declared.formats
    in_full = alphabets[:1] if is_lean(declared) else alphabets
    cases = [case for format in formats for q in in_full for case in small_cases(format, q)]
    for q in alphabets if declared.formats is None else ():
        cases += () if q in ALPHABETS else _in_turn(q, q)
    cases += [case for format in formats for q in alphabets[:1] for case in _invalid(format, q)]
    if not quick:
        cases += large_cases(declared, formats, alphabets)
    known = {case.id for case in stored}
    return [*{x.id: x for x in cases if x.op in declared.ops and x.id not in known}.values()]


def small_cases(format: FixedPoint, q: int) -> list[Case]:
    """Every situation of every operation, in one format."""
    cases = node_cases(format, q)
    for number, situation in enumerate(situations(format)):
        ops = (*DECODERS[::-1], *["fixed_decode_trace"] * (number < TRACED))
        cases += [frame_case(op, situation, format, q) for op in ops]
    first = situations(format)[0]
    id, make = (
        f"fixed_receive_start/{name_of(format)}/q{q}/opens",
        partial(_start, first, format, q),
    )
    cases.append(in_format(id, make, first.sizes(q), format, q, "A start that is refused"))
    return cases + [frame_case(op, each, format, q) for op in DECODERS for each in boundaries()]


def node_cases(format: FixedPoint, q: int, folder: str = "") -> list[Case]:
    """Those of the quantiser and the nodes."""
    cases = []
    for family in (nodes.fixed_demap, nodes.fixed_plus_node, nodes.fixed_equal_node):
        op, middle = family.__name__, f"{name_of(format)}/q{q}"
        for name, hunts, given in family(CaseRandom(f"{op}/{middle}"), format, q):
            make = partial(answered, [Request(op, {"format": format_to_json(format)} | given)])
            cases.append(in_format(f"{op}/{folder}{middle}/{name}", make, {}, format, q, hunts))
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


def _start(situation: Situation, format: FixedPoint, q: int) -> list[Exchange]:
    return [(noisy("fixed_receive_block", situation, format, q)[0][0], {})]


def _with_mistake(case: Case) -> Case:
    """Name the faulty implementation that it hunts, if that fails it in this format."""
    hunted = (each for each in MISTAKES.values() if each.summary == case.hunts)
    return replace(case, mistake=next((x.name for x in hunted if x().is_caught(case)), None))
