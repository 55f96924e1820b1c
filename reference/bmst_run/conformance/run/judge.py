"""Putting one case to an implementation."""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Protocol

from bmst_run.conformance.case.case import Case, Request, Tolerance
from bmst_run.conformance.case.compare import Difference, compare, size_of
from bmst_run.conformance.frames.streams import spot_of
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.conformance.run.pace import Pace
from bmst_run.core.errors import BmstError
from bmst_run.files.json_text import dumps
from bmst_run.protocol.answer import Answer, Breakdown, Parser
from bmst_run.protocol.child import Child
from bmst_run.protocol.declaration import Declaration

OTHER_Q = "the alphabet size is not declared"

_KEEPING_DIGITS = partial(json.loads, parse_float=Decimal)
_BREAKDOWNS = {"crash": Status.CRASH, "timeout": Status.TIMEOUT, "garbage": Status.FAIL}


class Implementation(Protocol):
    """Whatever answers requests: a child process, or Python functions."""

    @property
    def declaration(self) -> Declaration: ...

    def ask(self, op: str, given: str, id: str, parse: Parser, patience: float) -> Answer: ...

    def close(self) -> None:
        """Have the next request start it afresh, if that can be done."""


def exclusion(case: Case, declared: Declaration) -> str | None:
    """Why a case lies outside what an implementation declares, or None if it is to be sent."""
    is_offered = all(request.op in declared.ops for request in case.requests)
    formats = (None, case.format) if declared.formats is None else (None, *declared.formats)
    precision = declared.precision
    reasons = {
        "the operation is not offered": not (is_offered or set(case.decoders) & set(declared.ops)),
        OTHER_Q: case.q is not None and not declared.handles(case.q),
        "input validation is not declared": case.error and not declared.validates,
        "many-to-one signal sets are not declared": case.many_to_one and not declared.many_to_one,
        f"the case is not for precision {precision}": precision not in case.precisions,
        "the format is not declared": case.format not in formats,
    }
    for name, most in declared.largest.items():
        reasons[f"{name} is past the declared {most:,}"] = case.sizes.get(name, 0) > most
    return next((reason for reason, applies in reasons.items() if applies), case.withheld or None)


def judge(implementation: Implementation, case: Case, patience: float | None = None) -> Outcome:
    """Send a case, if it is within the declaration, and judge the answer.

    Each answer may take `patience` seconds, if that is longer than the time-out. By default it is
    what an implementation with the reference's pace would be given.
    """
    if reason := exclusion(case, implementation.declaration):
        return Outcome(case, Status.UNSUPPORTED, reason)
    patience = Pace().patience(case) if patience is None else patience
    start = time.perf_counter()
    try:
        outcome = _sent_and_assessed(implementation, case, patience)
    except Breakdown as breakdown:
        outcome = broken(case, breakdown)
    return replace(outcome, case=case, seconds=time.perf_counter() - start)


def _sent_and_assessed(implementation: Implementation, case: Case, patience: float) -> Outcome:
    precision = implementation.declaration.precision
    parse = json.loads if case.make else _KEEPING_DIGITS  # Only stored cases have long reals.
    if not case.follower:
        full = case.expanded()
        sent = send(implementation, full.requests, case.id, parse, patience)
        return assess(full, sent, precision)
    answers: list[Answer] = []
    requests = case.follower.requests()
    for answer in send(implementation, requests, case.id, parse, patience):
        answers.append(answer)
        if answer.error:  # The rest is not sent, and counts as refused too.
            answers += [answer] * (len(requests) - len(answers))
            break
    if reason := declined(answers, precision, case.is_large):
        return Outcome(case, Status.UNSUPPORTED, reason)
    given = case.holding(list(zip(requests, (x.output or {} for x in answers), strict=True)))
    for exchanges in case.follower.expected(given, precision):
        if (outcome := assess(case.holding(exchanges), answers, precision)).status is Status.PASS:
            break
    return outcome


def measured(child: Child, case: Case, on_progress: Callable[[float], None]) -> Outcome:
    """The outcome of a statistical case, which starts its own copies of the command."""
    assert case.measure
    start = time.perf_counter()
    try:
        given = child.command, child.timeout, on_progress, case.answered_by
        status, summary, figures = case.measure(*given)
        outcome = Outcome(case, Status(status), summary, figures=figures)
    except Breakdown as breakdown:
        outcome = broken(case, breakdown)
    except BmstError as error:
        if error.code not in ("implementation_failed", "unsupported"):
            raise
        status = Status.UNSUPPORTED if error.code == "unsupported" else Status.FAIL
        outcome = Outcome(case, status, error.message)
    return replace(outcome, seconds=time.perf_counter() - start)


def send(
    implementation: Implementation,
    requests: Sequence[Request],
    id: str,
    parse: Parser = _KEEPING_DIGITS,
    patience: float = 0,
) -> Iterator[Answer]:
    """Send the requests one by one, as their answers are read. The last is sent under `id`."""
    ids = [*(f"{id}/before/{index}" for index in range(len(requests) - 1)), id]
    for request, each in zip(requests, ids, strict=True):
        yield implementation.ask(request.op, dumps(request.input), each, parse, patience)


def assess(case: Case, answers: Iterable[Answer], precision: str) -> Outcome:
    """The outcome of a case with these answers. They are read only up to the first wrong one."""
    refusals: dict[int, Answer] = {}
    is_strict = any(case.earlier_outputs)
    for index, (output, answer) in enumerate(zip(case.outputs, answers, strict=True)):
        if answer.error:
            refusals[index] = answer
        excuse = declined(refusals.values(), precision, case.is_large)
        if excuse and not case.error:
            return Outcome(case, Status.UNSUPPORTED, excuse)  # The rest of the frame is not sent.
        is_judged = is_strict or index == len(case.before)
        if not (is_judged and (difference := _difference(case, index, answer, precision))):
            continue
        if excuse:
            return Outcome(case, Status.UNSUPPORTED, excuse)
        if answer.error and not case.error:  # The first refusal is the cause of the later ones.
            index, answer = next(iter(refusals.items()))
            difference = _difference(case, index, answer, precision) or difference
        failure = Outcome(case, Status.FAIL, str(difference), answer=answer, difference=difference)
        tolerance = case.tolerance.get(precision, Tolerance())
        size, excess = size_of(output or {}, answer.output or {}, tolerance)
        failure = replace(failure, size=size, excess=excess)
        with suppress(BmstError):  # A vector file may hold any input.
            failure = replace(failure, spot=spot_of(case, difference.path))
        return failure
    return Outcome(case, Status.PASS)


def _difference(case: Case, index: int, answer: Answer, precision: str) -> Difference | None:
    """Where the answer to one of a case's requests is wrong, if it is."""
    if index == len(case.before):
        return compare(case, answer, precision)
    found = compare(replace(case, output=case.outputs[index] or {}), answer, precision)
    return found and replace(found, path=("before", index, *found.path))


def declined(answers: Iterable[Answer], precision: str, is_large: bool = False) -> str | None:
    """Why these answers decline a case, or None if they do not.

    Any case may be `unsupported`. Only large cases and exact numbers may be `too_large`.
    """
    excuses = ("unsupported", "too_large") if is_large or precision == "exact" else ("unsupported",)
    used = (answer.error for answer in answers if answer.error in excuses)
    return next((f"the implementation answered `{excuse}`" for excuse in used), None)


def broken(case: Case, breakdown: Breakdown) -> Outcome:
    """The outcome of a case that got no answer."""
    reason = f"the implementation {breakdown.what}"
    # A new one has no traceback, whose frames may hold a flood of output.
    bare = Breakdown(breakdown.kind, breakdown.what, breakdown.stderr)
    return Outcome(case, _BREAKDOWNS[breakdown.kind], reason, breakdown=bare)
