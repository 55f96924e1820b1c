"""Finding the known mistakes that explain a failure.

A *suspect* is a mistake that gives the same wrong answer. It is confirmed as a *cause* if it also
matches the implementation on further cases, the *witnesses*.
"""

import time
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from typing import Any

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.compare import compare, first_difference
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.case.tolerances import float_tolerance
from bmst_run.conformance.model.mistakes import MISTAKES, Mistake
from bmst_run.conformance.run.judge import Implementation, exclusion, judge
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.files.shipped import shipped_folder
from bmst_run.protocol.answer import Answer

LEAST_SHARE = 0.8
"""The least share that a cause must match, of the witnesses that it or the program fails."""
WITNESSES = 8
"""The most stored witnesses of each kind: those written for the suspects, and any others."""


def suspects(failure: Outcome, precision: str, among: Collection[str] = ()) -> list[str]:
    """The known mistakes that give this very answer."""
    if not (failure.difference and failure.answer):
        return []
    return suggest(failure.up_to_the_failure(), failure.answer, precision, among=among)


def suggest(
    case: Case, answer: Answer, precision: str, seconds: float = 1.0, among: Collection[str] = ()
) -> list[str]:
    """The known mistakes that give this wrong answer, of those that can be tried in `seconds`.

    The seconds are CPU time, so a busy machine gets the same suggestions. If `among` has any
    causes, only those are tried.

    >>> given = {"permutation": [1, 2, 0], "symbols": [7, 8, 9]}
    >>> case = Case("a", "interleave", given, {"symbols": [8, 9, 7]})
    >>> suggest(case, Answer({"symbols": [9, 7, 8]}), "exact")
    ['the inverse interleaver']
    """
    if answer.output is None or not compare(case, answer, precision):
        return []
    tolerance = float_tolerance(case.op, precision)
    deadline, causes = time.process_time() + seconds, []
    wanted = (each for each in MISTAKES.values() if each.cause in among or not among)
    for mistake in sorted(wanted, key=lambda mistake: mistake.name != case.mistake):
        wrong = _attempt_within(mistake, case, deadline - time.process_time())
        if wrong and wrong.output and compare(case, wrong, precision):
            omitted = case.optional - set(answer.output)
            output = {name: x for name, x in wrong.output.items() if name not in omitted}
            causes += [] if first_difference(output, answer.output, tolerance) else [mistake.cause]
    return causes


def _attempt_within(mistake: type[Mistake], case: Case, seconds: float) -> Answer | None:
    """A mistake's answer, or None if it takes more than `seconds`.

    The clock is read in `rounded` and `fit`, through which all of the model's arithmetic passes.
    """
    instance, deadline = mistake(), time.process_time() + seconds

    def timed(step: Callable[[Any], Any], values: Any) -> Any:
        if time.process_time() > deadline:
            raise TimeoutError
        return step(values)

    for name in ("rounded", "fit"):
        setattr(instance, name, partial(timed, getattr(instance, name)))
    try:
        return instance.attempt(case) if seconds > 0 else None
    except TimeoutError:
        return None


def confirmed(
    implementation: Implementation,
    causes: Collection[str],
    witnesses: Iterable[Outcome],
    least: int = 0,
) -> tuple[str, ...]:
    """Those of the causes that explain the most of these further outcomes, if that is enough.

    A cause must also match at least `least` of their failures.
    """
    precision = implementation.declaration.precision
    mistakes = [each for each in MISTAKES.values() if each.cause in causes]
    votes: dict[str, list[bool]] = {cause: [] for cause in causes}
    for outcome in witnesses if causes else ():
        if outcome.status is Status.PASS:
            for mistake in (each for each in mistakes if each().is_caught(outcome.case)):
                votes[mistake.cause].append(False)
        elif outcome.difference:
            matching = suspects(outcome, precision, among=causes)
            for cause in causes:
                votes[cause].append(cause in matching)
    shares = {
        cause: sum(own) / len(own) if own else 1
        for cause, own in votes.items()
        if sum(own) >= least
    }
    enough = max([LEAST_SHARE, *shares.values()])
    return tuple(cause for cause, share in shares.items() if share >= enough)


def stored_witnesses(
    implementation: Implementation, case: Case, causes: Collection[str]
) -> Iterator[Outcome]:
    """The outcomes of some small stored cases of the same operation and arithmetic."""
    if not causes:
        return
    declared = implementation.declaration
    names = {each.name for each in MISTAKES.values() if each.cause in causes}
    stored = load_cases(shipped_folder() / f"{case.op}.json")
    others = [x for x in stored if x.id != case.id and not (x.error or exclusion(x, declared))]
    others = [each for each in others if each.work < 0.02]
    for group in ([each for each in others if each.mistake in names], others):
        yield from (judge(implementation, each) for each in group[:: len(group) // WITNESSES + 1])
