"""The known mistakes that explain a failure, as tested on further cases."""

from collections.abc import Collection, Iterable, Iterator

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.model.mistakes import MISTAKES, suggest
from bmst_run.conformance.run.judge import Implementation, exclusion, judge
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.files.shipped import shipped_folder

LEAST_SHARE = 0.8
"""Of the further cases that either fails, a mistake must answer so many as the program did."""
WITNESSES = 8
"""So many stored cases are sent, and as many of those that were written for the mistakes."""


def suspects(failure: Outcome, precision: str, among: Collection[str] = ()) -> list[str]:
    """The known mistakes that give this very answer."""
    if not (failure.difference and failure.answer):
        return []
    return suggest(failure.up_to_the_failure(), failure.answer, precision, among=among)


def confirmed(
    implementation: Implementation,
    causes: Collection[str],
    witnesses: Iterable[Outcome],
    least: int = 0,
) -> tuple[str, ...]:
    """Those of the causes that explain the most of these further outcomes, if that is enough.

    A cause must also explain the `least` number of their failures.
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
    declared, names = (
        implementation.declaration,
        {x.name for x in MISTAKES.values() if x.cause in causes},
    )
    stored = load_cases(shipped_folder() / f"{case.op}.json")
    others = [x for x in stored if x.id != case.id and not (x.error or exclusion(x, declared))]
    others = [each for each in others if each.work < 0.02]
    for group in ([each for each in others if each.mistake in names], others):
        yield from (judge(implementation, each) for each in group[:: len(group) // WITNESSES + 1])
