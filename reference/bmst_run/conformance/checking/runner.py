"""A run of many cases, which carries on after a breakdown, but not for ever."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from bmst_run.conformance.cases import Case
from bmst_run.conformance.checking.judge import Implementation, exclusion, judge
from bmst_run.conformance.checking.outcome import Outcome, Status
from bmst_run.files.json_text import dumps

EXPLAINED_FAILURES = 10
MOST_IN_A_ROW = {"timeout": (3, 6), "crash": (10, 30), "garbage": (10, 30)}
"""Breakdowns of one kind, with no answer between, that end an operation and that end the run."""
SLOW_SECONDS = 0.01
"""For the case `many-iterations`, over q. C needs under a fifth of this, and Python 4 times it."""
SLOW_TIMINGS = 5
"""So many must all be slow, lest one pause of the computer spare a fast implementation."""
TOO_SLOW = "it would take this implementation minutes; --case sends it all the same"


class Patience:
    """Counts the breakdowns since the last answer. Each costs a restart, and perhaps a wait."""

    def __init__(self) -> None:
        self._streak: Counter[str] = Counter()
        self._given_up: dict[str, str] = {}
        self._given_up_all: str | None = None

    def refusal(self, op: str) -> str | None:
        """Why no more cases of this operation are sent, if that is so."""
        return self._given_up.get(op, self._given_up_all)

    def note(self, outcome: Outcome) -> None:
        if outcome.breakdown is None:
            self._streak.clear()
        elif outcome.status is not Status.KNOWN:
            kind = outcome.breakdown.kind
            self._streak[kind] += 1
            for_operation, for_run = MOST_IN_A_ROW[kind]
            reason = "given up after too many requests in a row without an answer"
            if self._streak[kind] >= for_operation:
                self._given_up[outcome.case.op] = reason
            if self._streak[kind] >= for_run:
                self._given_up_all = reason


def run_cases(
    implementation: Implementation, cases: Iterable[Case], known: Collection[str] = ()
) -> Iterator[Outcome]:
    """The outcome of each case, in order. `known` holds the ids of those that may fail."""
    patience, paces = Patience(), list[float]()
    for case in cases:
        if reason := exclusion(case, implementation.declaration):
            yield Outcome(case, Status.UNSUPPORTED, reason)
        elif case.is_heavy and min(paces, default=0) > SLOW_SECONDS:
            yield Outcome(case, Status.UNSUPPORTED, TOO_SLOW)
        elif reason := patience.refusal(case.op):
            yield Outcome(case, Status.NOT_RUN, reason)
        else:
            outcome = judge(implementation, case).excused_by(known)
            patience.note(outcome)
            if "/many-iterations" in case.id and outcome.status is Status.PASS:
                paces.append(outcome.seconds / (case.q or 2))
                while min(paces) > SLOW_SECONDS and len(paces) < SLOW_TIMINGS:
                    paces.append(judge(implementation, case).seconds / (case.q or 2))
            yield replace(outcome, answer=None)  # Wrong answers can be huge, and many.


def most_telling(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """The failures in the order in which to look at them.

    Small valid inputs come first, as a single stage is easier to mend than all that builds on it.
    The operations take turns, so that one of them cannot hide the others. Failures that may
    come from tiny weights alone go last.
    """
    failures = [outcome for outcome in outcomes if outcome.status.is_failure]
    failures.sort(key=lambda each: (bool(each.case.error), len(dumps(each.case.requests))))
    seen: Counter[str] = Counter()
    turn = {}
    for failure in failures:
        turn[failure.case.id] = seen[failure.case.op]
        seen[failure.case.op] += 1
    return sorted(failures, key=lambda each: (bool(each.tiny_weights), turn[each.case.id]))


def with_diagnoses(implementation: Implementation, outcomes: Sequence[Outcome]) -> list[Outcome]:
    """The same outcomes, with a diagnosis for each of the most telling failures."""
    if not (failures := most_telling(outcomes)):
        return list(outcomes)
    # A run that passes does not pay for importing the reference.
    from bmst_run.conformance.checking.diagnosis import diagnose, examine
    from bmst_run.conformance.checking.hints import in_context
    from bmst_run.conformance.checking.tiny_weights import has_weights

    run, gross = {outcome.case.id: outcome for outcome in outcomes}, 0
    for failure in failures:
        if has_weights(failure.case) and gross < EXPLAINED_FAILURES:
            run[failure.case.id] = examine(implementation, failure)
            gross += not run[failure.case.id].tiny_weights
    for failure in most_telling(list(run.values()))[:EXPLAINED_FAILURES]:
        run[failure.case.id] = diagnose(implementation, failure)
    return in_context([*run.values()], [*run.values()])
