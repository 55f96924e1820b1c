"""The small cases in fixed point, in any format. All are judged by equality.

A case's id decides its content, so a case that is made for a declaration equals the stored one.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from bmst_run.conformance.case.case import Answerer, Case, Exchange, Request
from bmst_run.conformance.case.formats import FORMATS, USUAL_FORMAT, folder_of, nat
from bmst_run.conformance.case.sizes import ALPHABETS
from bmst_run.conformance.families import fixed_inputs
from bmst_run.conformance.frames.answers import answered
from bmst_run.conformance.frames.case_random import CaseRandom
from bmst_run.conformance.frames.channels.integer_costs import Orthogonal, orthogonal_frame
from bmst_run.conformance.frames.frame import deferred, frames_from, in_a_row
from bmst_run.conformance.frames.plan import ABSENT, Plan, in_a_phrase
from bmst_run.conformance.frames.system import FIXED_DECODERS
from bmst_run.conformance.model.mistakes import MISTAKES, fixed as wrong
from bmst_run.files.stored.fixed_format import format_to_json
from bmst_run.spec.fixed.fixed_point import FixedPoint

TRACED = 3
"""The number of plans, from the first on, that also go to `fixed_decode_trace`."""


def _plans(format: FixedPoint) -> dict[str, Plan]:
    unit, loud, usual = nat(format), Orthogonal(loud=True), Orthogonal()
    return {
        "one-iteration": Plan(wrong.CostsNotNegated, channel=usual),
        "memory-2": Plan(wrong.AbsentEdgesAreCertain, 2, 3, 2, shape=(1, 2, 2), channel=usual),
        "saturated": Plan(wrong.CostsWrap, 1, 2, 2, 2, shape=(1, 3, 1), channel=loud),
        "no-memory": Plan(
            "A decoder that needs an interleaver", 0, 2, 0, 2, shape=(2, 5, 2), channel=usual
        ),
        "one-block": Plan(
            wrong.TotalSaturates, 3, 1, 3, shape=(1, 3, 2), channel=Orthogonal(3, loud=True)
        ),
        "unfitted": Plan(wrong.InputNotFitted, channel=Orthogonal(loud=True, offset=True)),
        "ties": Plan(wrong.HighestOfTiedCosts, channel=Orthogonal(0)),
        "soft": Plan(wrong.TableTruncated, 1, 3, 2, 2, channel=Orthogonal(4)),
        "table-edges": Plan(wrong.TableOffByOne, 1, 3, channel=Orthogonal(8)),
        "memory-4": Plan(wrong.AfterRunsUpwards, 4, 5, 3, shape=(1, 2, 2), channel=Orthogonal(9)),
        "no-delay": Plan(wrong.OperandsSwapped, 2, 4, 0, 2, channel=Orthogonal(7)),
        "defaults": Plan(
            wrong.StopsBelowThreshold, 1, 4, ABSENT, ABSENT, ABSENT, channel=Orthogonal(7)
        ),
        "wide-threshold": Plan(wrong.FirstChangeFromZero, 1, 2, 1, 3, 2**30, channel=usual),
        "rate-1": Plan(
            wrong.SumsSaturatedInConv, 1, 3, shape=(1, 1, 12), channel=Orthogonal(7, loud=True)
        ),
        "conflicts": Plan(wrong.ExtrinsicFromPosterior, 1, 4, 2, 2, shape=(1, 1, 12), channel=loud),
        "many-repeats": Plan(wrong.TotalWraps, 2, 1, 2, shape=(1, 4, 8), channel=loud),
        "threshold": Plan("A threshold that is ignored", 1, 4, 2, 9, 2 * unit, channel=usual),
        "sure": Plan(wrong.SurenessNotCapped, 2, 4, 4, 6, 0, (1, 2, 3), Orthogonal(8)),
        "wavering": Plan(wrong.StopsOnSignedChange, 2, 5, 3, 6, 0, channel=Orthogonal(5)),
        "stopping": Plan(wrong.SurenessOfPosteriors, 1, 7, 2, 6, unit // 2, channel=Orthogonal(4)),
    }


_BOUNDARIES = {
    name: Plan(wrong.SureAtNineNats, 1, 2, 2, 3, channel=Orthogonal(5, loud=True, margin=margin))
    for name, margin in (("threshold-just-met", 0), ("threshold-just-missed", -1))
}
"""One frame with two thresholds: its change in H, and 1 less. Together they test that change."""


def stored_fixed_cases() -> Iterator[Case]:
    """The stored cases: each plan for each q in one format, and for q = 2 also in the usual one.

    For q above 2, a frame that is long enough for the twin is made only when a check needs it.
    """
    small = [case for place, q in enumerate(ALPHABETS) for case in in_turn(q, place)]
    small += [case for case in fixed_cases(USUAL_FORMAT, 2) if not case.operation.opened_by]
    for case in {x.id: x for x in small}.values():
        if case.q == 2 or case.answered_by == "reference":
            yield case
    yield from invalid_fixed_cases(USUAL_FORMAT, 3)


def fixed_cases(format: FixedPoint, q: int) -> list[Case]:
    """The valid cases of every operation, in one format."""
    cases, plans = node_cases(format, q), _plans(format)
    for number, (name, plan) in enumerate(plans.items()):
        ops = (*FIXED_DECODERS[::-1], *["fixed_decode_trace"] * (number < TRACED))
        cases += [noisy_case(op, name, plan, q, format) for op in ops]
    cases.append(_opening(noisy_case("fixed_receive_block", *next(iter(plans.items())), q, format)))
    for op in FIXED_DECODERS:
        cases += [noisy_case(op, name, plan, q, format) for name, plan in _BOUNDARIES.items()]
    return cases


def in_turn(q: int, place: int) -> list[Case]:
    """Each case for this q in one format. The formats take turns, from a start set by `place`."""
    by_format = [fixed_cases(format, q) for format in FORMATS]
    return [
        row[(2 * number + 3 * place) % len(row)]
        for number, row in enumerate(zip(*by_format, strict=True))
    ]


def noisy_case(
    op: str, name: str, plan: Plan, q: int, format: FixedPoint, folder: str = ""
) -> Case:
    """The case for a plan whose channel is `Orthogonal`."""
    if not any(plan.shape):
        plan = replace(plan, shape=(2, 3, 3) if q < 4 else (2, 3, 2) if q < 8 else (2, 3, 1))
    middle = folder_of(q, format=format)
    seed = f"{middle}/{name if plan.channel.margin is None else 'boundary'}"
    make = in_a_row(op, frames_from(orthogonal_frame, seed, plan, q, format))
    id, hunts = f"{op}/{folder}{middle}/{name}", in_a_phrase(plan.hunts)
    return deferred(id, make, plan.sizes, is_decodable=False, q=q, hunts=hunts, format=format)


def node_cases(format: FixedPoint, q: int, folder: str = "") -> list[Case]:
    """The cases of the quantiser and the nodes."""
    cases, middle = [], folder_of(q, format=format)
    for op in ("fixed_demap", "fixed_plus_node", "fixed_equal_node"):
        inputs = getattr(fixed_inputs, op)(CaseRandom(f"{op}/{middle}"), format, q)
        for name, hunts, given in inputs:
            make = partial(answered, [Request(op, {"format": format_to_json(format)} | given)])
            id, hunts = f"{op}/{folder}{middle}/{name}", in_a_phrase(MISTAKES.get(hunts, hunts))
            cases.append(deferred(id, make, {}, q=q, hunts=hunts, format=format))
    return cases


def invalid_fixed_cases(format: FixedPoint, q: int) -> Iterator[Case]:
    """The cases in fixed point that must be refused."""
    for name, error, (*before, (op, given)) in fixed_inputs.invalid_requests(format, q):
        id = f"{op}/{folder_of(q, format=format)}/invalid/{name}"
        case = Case(id, op, given, error=error, before=(*before,), equation="input", q=q)
        yield replace(case, hunts="Invalid input that is accepted")


def _opening(stream: Case) -> Case:
    """The start of a stream, by itself."""
    assert stream.q
    id = f"{stream.operation.opened_by}/{folder_of(stream.q, format=stream.format)}/opens"
    hunts = "A start that is refused"

    def make(by: Answerer) -> list[Exchange]:
        return [(replace(stream, answered_by=by).expanded().requests[0], {})]

    return deferred(
        id, make, stream.sizes, is_decodable=False, q=stream.q, hunts=hunts, format=stream.format
    )
