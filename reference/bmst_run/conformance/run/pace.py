"""How fast an implementation is. That sets time-outs and the time left, and never what is sent."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.sizes import reference_seconds
from bmst_run.conformance.run.outcome import Outcome, Status

PATIENCE = 10
"""The wait for an answer, as a multiple of the time that its whole case should take."""


@dataclass
class _Sums:
    """Over some cases: their work, the part of it that is only reading, and the time they took."""

    work: float = 0
    reading: float = 0
    seconds: float = 0
    best: float = math.inf
    """The least time for a unit of work."""

    def add(self, case: Case, sign: int = 1) -> None:
        self.work += sign * case.work
        self.reading += sign * reference_seconds(case.sizes, case.q or 2, iterations=0)

    def time_for(self, others: "_Sums") -> float:
        """The time that the other cases take at this pace.

        The best time per unit of work is taken as decoding time, and the rest as input and output.
        """
        overhead = (self.seconds - self.best * self.work) / self.reading
        return self.best * others.work + overhead * others.reading


class Pace:
    """An implementation's speed on the cases that it passed, for each operation and for all."""

    def __init__(self, waiting: Iterable[Case] = ()) -> None:
        self._left = _by_operation(waiting)
        self._shown = defaultdict[str, _Sums](_Sums)

    def note(self, outcome: Outcome) -> None:
        """Take a case off the work that is left."""
        case = outcome.case
        self._left[case.op].add(case, -1)
        for group in (case.op, "") if outcome.status is Status.PASS and case.work else ():
            (shown := self._shown[group]).add(case)
            shown.seconds += outcome.seconds
            shown.best = min(shown.best, outcome.seconds / case.work)

    def patience(self, case: Case) -> float:
        """The least wait for an answer, in seconds. It applies if the time-out is shorter.

        Until it has shown a pace, an implementation is taken to have the reference's.
        """
        shown = self._shown.get(case.op) or self._shown.get("")
        return PATIENCE * case.work * (shown.seconds / shown.work if shown else 1)

    def seconds_for(self, cases: Iterable[Case] | None = None) -> float:
        """The time that these cases take. By default, those that are left."""
        groups, total = self._left if cases is None else _by_operation(cases), 0.0
        for op, sums in groups.items():
            shown = self._shown.get(op) or self._shown.get("")
            total += max(shown.time_for(sums) if shown else sums.work, 0)
        return total


def _by_operation(cases: Iterable[Case]) -> defaultdict[str, _Sums]:
    groups = defaultdict[str, _Sums](_Sums)
    for case in cases:
        groups[case.op].add(case)
    return groups
