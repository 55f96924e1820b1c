"""The vectors as parametrised tests, in the pytest suite of a Python implementation."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from bmst_run.conformance.case.case import TIERS, Case, Tier
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.families.drawn import any_code, no_streams
from bmst_run.conformance.families.suite import shipped_suite, with_answerers
from bmst_run.conformance.run.diagnosis.advice import note_on
from bmst_run.conformance.run.diagnosis.explainer import Explainer
from bmst_run.conformance.run.judge import exclusion, judge
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.core.errors import BmstError
from bmst_run.files.json_text import dumps
from bmst_run.protocol import server
from bmst_run.protocol.answer import Answer, Parser, read_answer, request_line
from bmst_run.protocol.declaration import PRECISIONS, Declaration, read_formats


@dataclass(frozen=True)
class InProcess:
    """Python functions, asked just as `serve` would ask them. Their exceptions are not caught."""

    operations: Mapping[str, server.Handler]
    declaration: Declaration
    real: Callable[[str], object] = float

    def ask(self, op: str, given: str, id: str, parse: Parser, patience: float = 0) -> Answer:
        answer = server.answer(self.operations, request_line(id, op, given), self.real)
        return read_answer(dumps(answer).encode(), id, parse)

    def close(self) -> None:
        """Functions cannot be restarted."""


def declaration_of(
    operations: Iterable[str],
    precision: str,
    q: Iterable[int] | None,
    validates: bool,
    many_to_one: bool,
    largest: Mapping[str, int] | None,
    formats: Iterable[object] | None,
) -> Declaration:
    """What `serve` would answer to `hello`, given these arguments."""
    if precision not in PRECISIONS:
        raise BmstError("invalid_value", f"the precision must be one of {', '.join(PRECISIONS)}")
    alphabets = None if q is None else tuple(q)
    declared = Declaration("", tuple(operations), precision, alphabets, validates, many_to_one)
    return replace(declared, largest=largest or {}, formats=read_formats(formats))


def either(
    operations: Mapping[str, server.Handler] | None,
    handlers: Mapping[str, server.Handler] | None,
) -> Mapping[str, server.Handler]:
    """The functions under test, which an argument of either name may give."""
    if (operations is None) == (handlers is None):
        raise BmstError("invalid_value", "give the functions once: as operations, or as handlers")
    return operations or handlers or {}


def vector_tests(
    operations: Mapping[str, server.Handler] | None = None,
    *,
    precision: server.Precision = "binary64",
    q: Iterable[int] | None = None,
    validates: bool = True,
    many_to_one: bool = False,
    real: Callable[[str], object] = float,
    vectors: Path | str | None = None,
    largest: Mapping[str, int] | None = None,
    quick: bool = False,
    formats: Iterable[object] | None = None,
    tier: Tier = "standard",
    handlers: Mapping[str, server.Handler] | None = None,
) -> Callable[[Case], None]:
    """A pytest function with one test for each case that the arguments, those of `serve`, cover.

    Bind it to a name that starts with `test_`. `vectors` is a vector file or a folder of them,
    to use instead of the shipped ones. `tier` is that of `bmst check`, and `quick` is short for
    the tier `quick`. `handlers` is another name for `operations`.
    """
    import pytest

    if (tier := "quick" if quick else tier) not in TIERS:
        raise BmstError("invalid_value", f"the tier must be one of {', '.join(TIERS)}")
    operations = either(operations, handlers)
    declared = declaration_of(operations, precision, q, validates, many_to_one, largest, formats)
    implementation = InProcess(operations, declared, real)
    cases = load_cases(vectors, large=tier != "quick")
    cases = cases if vectors else shipped_suite(cases, declared, tier)
    cases = with_answerers(case for case in cases if not exclusion(case, declared))
    if not cases:
        raise BmstError("invalid_value", "no case covers these operations, precision and q")
    sources = no_streams if vectors else any_code
    explainer = Explainer(implementation, sources, explains_all=True)

    def explained(failure: Outcome) -> str:
        """A failure's text, given the tests so far. Only the first failure can get a note."""
        is_first = not any(each.status.is_failure for each in explainer.run)
        explainer.explains_all = not failure.case.drawn
        reported = explainer.considered(failure)
        lines = [failure.reason, reported.explanation()]
        lines += [f"  It has all that {reported.same_as} needs."] * bool(reported.same_as)
        if note := is_first and note_on(implementation, [reported], sources):
            lines.append(f"If the other failures are like this one: {note['text']}")
        return "\n".join(lines)

    @pytest.mark.parametrize("case", cases, ids=[case.id for case in cases])
    def test_vectors(case: Case) -> None:
        outcome = judge(implementation, case)
        if outcome.status is Status.UNSUPPORTED:
            pytest.skip(outcome.reason)
        if outcome.status is Status.PASS:
            explainer.considered(outcome)
        else:
            pytest.fail(explained(outcome), pytrace=False)

    return test_vectors
