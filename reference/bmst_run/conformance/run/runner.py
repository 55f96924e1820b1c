"""A run of many cases, which carries on after a breakdown, but not for ever."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from bmst_run.conformance.case.case import TIERS, Case
from bmst_run.conformance.families.drawn import DECODING
from bmst_run.conformance.run.judge import Implementation, exclusion, judge
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.conformance.run.pace import Pace

MOST_IN_A_ROW = {"timeout": (3, 6), "crash": (10, 30), "garbage": (10, 30)}
"""For each kind of breakdown, how many in a row end an operation, and how many end the run."""


class Breakdowns:
    """The count of crashes, time-outs and unreadable lines since the last proper answer."""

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


def in_running_order(cases: Iterable[Case]) -> list[Case]:
    """The cases by tier. Single stages and then drawn streams lead, as their failures say most.

    From the tier `full` on, short cases come first, so that the pace is known for the long ones.
    """

    def place(case: Case) -> tuple[int, float]:
        stage = 1 if case.drawn else 2 if case.op in DECODING else 0
        return TIERS.index(case.tier), stage if case.is_in("standard") else case.work

    return sorted(cases, key=place)


def run_cases(
    implementation: Implementation,
    cases: Iterable[Case],
    known: Collection[str] = (),
    pace: Pace | None = None,
) -> Iterator[Outcome]:
    """The outcome of each case, in order. `known` holds the ids of those that may fail."""
    breakdowns, pace = Breakdowns(), pace or Pace()
    for case in cases:
        if reason := exclusion(case, implementation.declaration):
            yield Outcome(case, Status.UNSUPPORTED, reason)
            continue
        if reason := breakdowns.refusal(case.op):
            outcome = Outcome(case, Status.NOT_RUN, reason)
        else:
            outcome = judge(implementation, case, pace.patience(case)).excused_by(known)
            breakdowns.note(outcome)
        pace.note(outcome)
        yield replace(outcome, answer=None)  # Wrong answers can be huge, and many.
