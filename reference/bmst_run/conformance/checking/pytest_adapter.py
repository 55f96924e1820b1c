"""The vectors as parametrised tests, in the pytest suite of a Python implementation."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from bmst_run.conformance.cases import Case, load_cases
from bmst_run.conformance.checking.judge import exclusion, judge
from bmst_run.conformance.checking.outcome import Outcome, Status, note_on
from bmst_run.conformance.checking.suite import fixed_cases
from bmst_run.conformance.large.cases import declared_cases
from bmst_run.core.errors import BmstError
from bmst_run.files.json_text import dumps
from bmst_run.protocol import server
from bmst_run.protocol.answer import Answer, Parser, read_answer, request_line
from bmst_run.protocol.declaration import PRECISIONS, Declaration, read_formats


@dataclass(frozen=True)
class InProcess:
    """Python functions, asked just as `serve` would ask them. Their exceptions are not caught."""

    operations: Mapping[str, server.Operation]
    declaration: Declaration
    real: Callable[[str], object] = float

    def ask(self, op: str, given: str, id: str, parse: Parser) -> Answer:
        answer = server.answer(self.operations, request_line(id, op, given), self.real)
        return read_answer(dumps(answer).encode(), id, parse)


def vector_tests(
    operations: Mapping[str, server.Operation],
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
) -> Callable[[Case], None]:
    """A pytest function with one test for each case that the arguments, those of `serve`, cover.

    Bind it to a name that starts with `test_`. `vectors` is a vector file or a folder of them,
    to use instead of the shipped ones. `quick` leaves out the large cases.
    """
    import pytest

    if precision not in PRECISIONS:
        raise BmstError("invalid_value", f"the precision must be one of {', '.join(PRECISIONS)}")
    alphabets = None if q is None else tuple(q)
    declared = Declaration("", tuple(operations), precision, alphabets, validates, many_to_one)
    declared = replace(declared, largest=largest or {}, formats=read_formats(formats))
    implementation, cases = InProcess(operations, declared, real), load_cases(vectors, not quick)
    cases += [] if quick or vectors else declared_cases(declared)
    cases += [] if vectors else fixed_cases(declared, quick, cases)
    cases = [case for case in cases if not (exclusion(case, declared) or case.is_heavy)]
    if not cases:
        raise BmstError("invalid_value", "no case covers these operations, precision and q")
    run: list[Outcome] = []
    notes: set[str] = set()

    def explained(failure: Outcome) -> str:
        """In the light of the tests so far. A note is given with the first failure that it fits."""
        from bmst_run.conformance.checking.diagnosis import diagnose
        from bmst_run.conformance.checking.hints import in_context

        run.append(replace(diagnose(implementation, failure), answer=None))
        (reported,) = in_context(run[-1:], run)
        text = f"{failure.reason}\n{reported.explanation()}"
        if (note := note_on([reported])) and note["text"] not in notes:
            notes.add(note["text"])
            text += f"\n{note['text']} But first mend any test that fails for another cause."
        return text

    @pytest.mark.parametrize("case", cases, ids=[case.id for case in cases])
    def test_vectors(case: Case) -> None:
        outcome = judge(implementation, case)
        if outcome.status is Status.UNSUPPORTED:
            pytest.skip(outcome.reason)
        if outcome.status is Status.PASS:
            run.append(outcome)
        else:
            pytest.fail(explained(outcome), pytrace=False)

    return test_vectors
