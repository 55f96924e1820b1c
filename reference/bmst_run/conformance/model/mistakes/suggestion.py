"""From a wrong answer to its likely cause."""

import time
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.compare import compare, first_difference
from bmst_run.conformance.case.tolerances import float_tolerance
from bmst_run.conformance.model.mistakes.catalogue import MISTAKES, Mistake
from bmst_run.protocol.answer import Answer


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
