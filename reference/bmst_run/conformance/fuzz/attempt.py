"""Trying one example. A failure counts only on a fair case, so rounding cannot cause one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.families.stored import for_a_file
from bmst_run.conformance.fuzz.example import Example, Property
from bmst_run.conformance.model.fair_case import Unfair, fair_case
from bmst_run.conformance.run import judge
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.core.errors import BmstError
from bmst_run.protocol.answer import Answer, Breakdown
from bmst_run.protocol.operations import OPERATIONS


@dataclass(frozen=True)
class Counterexample:
    """The cases that show a failure, and the outcome of the first of them that fails."""

    cases: Sequence[Case]
    outcome: Outcome


class Inconclusive(Exception):
    """The example shows nothing: the implementation declined it, or rounding could decide it."""


def attempt(
    implementation: judge.Implementation, property: Property, example: Example | Case
) -> Counterexample | None:
    """None if the example passes. Raises `Inconclusive`."""
    if isinstance(example, Case):
        return _judged(implementation, property, example)
    precision = implementation.declaration.precision
    whole = Case(f"fuzz/{property.name}/", property.op, {}, before=(*example.requests,))
    if judge.exclusion(whole, implementation.declaration):  # It is past the declared sizes.
        raise Inconclusive
    answers, breakdown = _answers(implementation, property, example, [])
    if example.then and not breakdown and not answers[-1].error:
        example = example.then([answer.output or {} for answer in answers])
        answers, breakdown = _answers(implementation, property, example, answers)
    if judge.declined(answers, precision, property.is_large):
        raise Inconclusive
    outputs = [answer.output for answer in answers if answer.output is not None]
    try:
        complete = len(outputs) == len(example.requests)
        suspects = example.suspects(outputs) if complete else [len(outputs)]
        cases = [_labeled(_fair(example, i, precision), property, i) for i in suspects]
    except (Unfair, BmstError):
        raise Inconclusive from None
    if breakdown:
        return Counterexample(cases, judge.broken(cases[0], breakdown))
    for index, case in zip(suspects, cases, strict=True):
        outcome = judge.assess(case, answers[index - len(case.before) : index + 1], precision)
        if outcome.status.is_failure:
            return Counterexample(cases, outcome)
    return None


def _judged(
    implementation: judge.Implementation, property: Property, case: Case
) -> Counterexample | None:
    sent = case
    if not case.drawn:
        case = _labeled(replace(case, is_large=property.is_large), property)
        sent = replace(case, q=None)  # The q of `--code` is tried even if it is not declared.
    # The run has a budget of time, so no answer is awaited past the time-out.
    outcome = replace(judge.judge(implementation, sent, patience=0), case=case)
    if outcome.status is Status.UNSUPPORTED:
        raise Inconclusive
    return Counterexample([for_a_file(case)], outcome) if outcome.status.is_failure else None


def _answers(
    implementation: judge.Implementation, property: Property, example: Example, so_far: list[Answer]
) -> tuple[list[Answer], Breakdown | None]:
    """The answers up to the first that is an error, or is missing."""
    answers = list(so_far)
    for request in example.requests[len(so_far) :]:
        try:
            answers += judge.send(implementation, [request], f"fuzz/{property.name}/{len(answers)}")
        except Breakdown as breakdown:
            return answers, breakdown
        if answers[-1].error:
            break
    return answers, None


def _fair(example: Example, index: int, precision: str) -> Case:
    """One request of an example, with the reference's answer, if rounding cannot fail it."""
    op, given = example.requests[index]
    before = tuple(example.requests[:index]) if OPERATIONS[op].opened_by else ()
    if (case := fair_case("", op, given, precision, before)).error:
        raise Inconclusive
    return case


def _labeled(case: Case, property: Property, index: int = 0) -> Case:
    """The case with the id, the equation and the purpose under which its failure is reported."""
    id, hunts = f"fuzz/{property.name}/{index}", f"a breach of the law that {property.statement}"
    return replace(case, id=id, equation=case.operation.equation, hunts=hunts)
