"""The cases of one run of `bmst check`. They depend on the `hello` and the options alone.

Each family is asked for one q and one format at a time, so to declare more only adds cases.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

from bmst_run.conformance.case.case import Answerer, Case, Tier
from bmst_run.conformance.case.formats import USUAL_FORMAT, offers_fixed_point
from bmst_run.conformance.case.sizes import ALPHABETS
from bmst_run.conformance.families.drawn import DECODING, drawn_cases, stored_drawn_cases
from bmst_run.conformance.families.fixed import fixed_cases, in_turn, invalid_fixed_cases
from bmst_run.conformance.families.large import large_cases, large_fixed_cases
from bmst_run.conformance.frames.answers import lack_of_twin
from bmst_run.core.limits import MAX_Q
from bmst_run.protocol.declaration import Declaration
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.spec.fixed.fixed_point import FixedPoint

PATIENCE_SECONDS = 30
"""The most work of a case that the reference answers in place of a missing twin."""
UNUSUAL_Q = (6, 7)
"""The further q that get drawn streams, if the implementation lists no q."""
HEAVY_Q = 4
"""The one q of the heavy cases. It gives them the most nodes, and nearly the most weights."""


def shipped_suite(stored: Sequence[Case], declared: Declaration, tier: Tier) -> list[Case]:
    """The stored cases, and then those that are made for this declaration."""
    cases = {case.id: case for case in stored}
    for case in (_in_its_tier(each, declared) for each in _made(declared, tier)):
        if case.id in cases:
            unfiled = {x: getattr(case, x) for x in ("former_ids", "drawn", "is_decodable")}
            cases[case.id] = replace(cases[case.id], **unfiled)
        elif case.op in declared.ops and case.is_in(tier):
            cases[case.id] = case
    return list(cases.values())


def format_suite(
    stored: Sequence[Case], declared: Declaration, tier: Tier, format: FixedPoint
) -> list[Case]:
    """`shipped_suite`, as if this format were the only one that is declared."""
    cases = shipped_suite(stored, replace(declared, formats=(format,)), tier)
    return [case for case in cases if case.format == format]


def with_answerers(cases: Iterable[Case], wanted: Answerer = "twin") -> list[Case]:
    """The cases, each with the answerer that this run will use.

    The reference replaces the twin if it is `wanted`. If there is no twin, it does so only for
    short cases, and those others that need the twin are withheld.
    """

    def settled(case: Case) -> Case:
        if case.answered_by == "reference" or (wanted == "twin" and not lack_of_twin()):
            return case
        if wanted == "reference" or case.work <= PATIENCE_SECONDS:
            return replace(case, answered_by="reference")
        if case.may_lack_twin:
            return case
        return replace(case, withheld=f"{lack_of_twin()}. Or give --judge reference, and wait")

    return list(map(settled, cases))


def _in_its_tier(case: Case, declared: Declaration) -> Case:
    """If no q is listed, move to `extended` the heavy or long cases that another q covers."""
    is_extra = (case.is_heavy and case.q != HEAVY_Q) or (
        case.q in UNUSUAL_Q and case.tier != "quick"
    )
    is_spared = is_extra and declared.q is None
    return replace(case, tier="extended") if is_spared else case


def _made(declared: Declaration, tier: Tier) -> Iterator[Case]:
    """The cases that are made at run time. If no format is listed, they are in the usual one."""
    alphabets = [q for q in declared.q or ALPHABETS if 2 <= q <= MAX_Q]
    formats = [USUAL_FORMAT] if declared.formats is None else declared.formats
    for op in (op for op in DECODING if op in declared.ops):
        yield from stored_drawn_cases(op)
        for q, format in product(
            [*alphabets, *UNUSUAL_Q * (declared.q is None)],
            formats if OPERATIONS[op].is_fixed else [None],
        ):
            yield from drawn_cases(op, q, format, declared.largest)
    if tier != "quick":
        yield from large_cases(alphabets, declared.largest)
    for q in alphabets if offers_fixed_point(declared) else ():
        for format in formats:
            yield from (*fixed_cases(format, q), *invalid_fixed_cases(format, q))
            if tier != "quick":
                yield from large_fixed_cases(format, q, declared.largest)
        if declared.formats is None and q not in ALPHABETS:
            yield from in_turn(q, q)
