"""Putting one case to an implementation."""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Protocol

from bmst_run.conformance.cases import Case, Request
from bmst_run.conformance.checking.outcome import Outcome, Status
from bmst_run.conformance.compare import compare
from bmst_run.conformance.sizes import sizes_of
from bmst_run.core.errors import BmstError
from bmst_run.files.json_text import Json, dumps
from bmst_run.protocol.answer import Answer, Breakdown, Parser
from bmst_run.protocol.declaration import Declaration

OTHER_Q = "the alphabet size is not declared"
TOO_NARROW = "the format may be too narrow for this frame, and the reference is too slow to tell"
MEASURED = ("loss", "simulation")
"""The `op` of a case that is a simulation, which uses whichever decoder is offered."""

_KEEPING_DIGITS = partial(json.loads, parse_float=Decimal)
_BREAKDOWNS = {"crash": Status.CRASH, "timeout": Status.TIMEOUT, "garbage": Status.FAIL}


class Implementation(Protocol):
    """Whatever answers requests: a child process, or Python functions."""

    @property
    def declaration(self) -> Declaration: ...

    def ask(self, op: str, given: str, id: str, parse: Parser) -> Answer: ...


def exclusion(case: Case, declared: Declaration) -> str | None:
    """Why a case lies outside what an implementation declares, or None if it is to be sent."""
    reasons = {
        "the operation is not offered": any(
            request.op not in (*declared.ops, *MEASURED) for request in case.requests
        ),
        OTHER_Q: case.q is not None and not declared.handles(case.q),
        "input validation is not declared": case.error and not declared.validates,
        "many-to-one signal sets are not declared": case.many_to_one and not declared.many_to_one,
        f"the case is not for precision {declared.precision}": declared.precision
        not in case.precisions,
    }
    if declared.formats is not None and case.op.startswith("fixed_"):
        from bmst_run.conformance.fixed.formats import format_in

        reasons["the format is not declared"] = format_in(case) not in (None, *declared.formats)
    sizes = sizes_of(case) if declared.largest else {}
    for name, most in declared.largest.items():
        reasons[f"{name} is past the declared {most:,}"] = sizes.get(name, 0) > most
    return next((reason for reason, applies in reasons.items() if applies), None)


def judge(implementation: Implementation, case: Case) -> Outcome:
    """Send a case, if it is within the declaration, and judge the answer."""
    if reason := exclusion(case, implementation.declaration):
        return Outcome(case, Status.UNSUPPORTED, reason)
    start, full = time.perf_counter(), case.expanded()
    try:
        answers = send(implementation, full.requests, case.id)
        outcome = assess(full, answers, implementation.declaration.precision)
        if outcome.difference and case.is_heavy and _is_in_doubt(full):
            outcome = Outcome(case, Status.UNSUPPORTED, TOO_NARROW)
        elif outcome.difference and (exact := _overruled(full)):
            answers = send(implementation, exact.requests, case.id)
            outcome = assess(exact, answers, implementation.declaration.precision)
    except Breakdown as breakdown:
        outcome = broken(case, breakdown)
    return replace(outcome, case=case, seconds=time.perf_counter() - start)


def _is_in_doubt(case: Case) -> bool:
    from bmst_run.conformance.fixed.reference import is_in_doubt

    return is_in_doubt(case)


def _overruled(case: Case) -> Case | None:
    """An erased frame with the reference's answers, if its format is too narrow to decode it."""
    if not case.op.startswith("fixed_"):
        return None
    from bmst_run.conformance.fixed.reference import settled

    try:
        exact = settled(case)
    except BmstError:  # A vector file may hold any input.
        return None
    answers = (Answer(output or {}) for output in exact.outputs)
    return exact if exact is not case and assess(case, answers, "exact").difference else None


def measured(case: Case, measure: Callable[[], tuple[Status, str, Json | None]]) -> Outcome:
    """The outcome of a simulation, which gives a status, a summary and its figures."""
    start = time.perf_counter()
    try:
        status, summary, figures = measure()
        outcome = Outcome(case, status, summary, figures=figures)
    except Breakdown as breakdown:
        outcome = broken(case, breakdown)
    except BmstError as error:
        if error.code not in ("implementation_failed", "unsupported"):
            raise
        status = Status.UNSUPPORTED if error.code == "unsupported" else Status.FAIL
        outcome = Outcome(case, status, error.message)
    return replace(outcome, seconds=time.perf_counter() - start)


def send(implementation: Implementation, requests: Sequence[Request], id: str) -> Iterator[Answer]:
    """The answers, with all their digits, as they are asked for. The last request has the id."""
    ids = [*(f"{id}/before/{index}" for index in range(len(requests) - 1)), id]
    for request, each in zip(requests, ids, strict=True):
        yield implementation.ask(request.op, dumps(request.input), each, _KEEPING_DIGITS)


def assess(case: Case, answers: Iterable[Answer], precision: str) -> Outcome:
    """The outcome of a case whose requests get these answers. It takes none after a wrong one."""
    seen: list[Answer] = []
    is_strict = any(case.earlier_outputs)
    for index, (output, answer) in enumerate(zip(case.outputs, answers, strict=True)):
        seen += [answer] if answer.error else []
        if index == len(case.before):
            difference = compare(case, answer, precision)
        elif is_strict and (
            found := compare(replace(case, output=output or {}), answer, precision)
        ):
            difference = replace(found, path=("before", index, *found.path))
        else:
            continue
        if not difference:
            continue
        if reason := declined(seen, precision, case.is_large):
            return Outcome(case, Status.UNSUPPORTED, reason)
        return Outcome(case, Status.FAIL, str(difference), answer=answer, difference=difference)
    return Outcome(case, Status.PASS)


def declined(answers: Sequence[Answer], precision: str, is_large: bool = False) -> str | None:
    """Anyone may answer `unsupported`. Only large cases and exact numbers may be `too_large`."""
    excuses = ("unsupported", "too_large") if is_large or precision == "exact" else ("unsupported",)
    used = (answer.error for answer in answers if answer.error in excuses)
    return next((f"the implementation answered `{excuse}`" for excuse in used), None)


def broken(case: Case, breakdown: Breakdown) -> Outcome:
    """The outcome of a case that got no answer."""
    reason = f"the implementation {breakdown.what}"
    # A new one has no traceback, whose frames may hold a flood of output.
    bare = Breakdown(breakdown.kind, breakdown.what, breakdown.stderr)
    return Outcome(case, _BREAKDOWNS[breakdown.kind], reason, breakdown=bare)
