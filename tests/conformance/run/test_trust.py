"""What a report says of a failure must hold up."""

from dataclasses import replace

import pytest

from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.model.mistakes import MISTAKES
from bmst_run.conformance.run.diagnosis.explainer import Explainer
from bmst_run.conformance.run.runner import run_cases
from bmst_run.files.shipped import shipped_folder
from bmst_run.protocol.answer import Answer
from tests.conformance.run.samples import Scripted, case, in_process, report_on


def explained(cases, implementation):
    explainer = Explainer(implementation, explains_all=True)
    outcomes = [explainer.considered(each) for each in run_cases(implementation, cases)]
    report = replace(report_on([], implementation), outcomes=outcomes)
    return report, [each for each in report.outcomes if each.status.is_failure]


class Forgetful(Scripted):
    """It is wrong from its request number `good` on, until it is restarted."""

    def __init__(self, good):
        super().__init__()
        self.good, self.seen = good, 0

    def ask(self, op, given, id, parse, patience):
        self.seen += 1
        return Answer({"symbols": [1 if self.seen <= self.good else 2]})

    def close(self):
        self.seen = 0


@pytest.mark.parametrize(
    ("good", "rerun"), [(0, "0"), (1, "0 1"), (3, "0 1 2 3"), (8, "")], ids=str
)
def test_a_rerun_has_the_cases_that_the_failure_needs(good, rerun):
    report, failures = explained([case(f"right/{i}") for i in range(10)], Forgetful(good))
    assert report.rerun(failures[0]).replace("right/", "") == f"rerun {rerun}"
    assert ("a fresh process passes" in failures[0].explanation()) == (good > 0)


def test_the_aim_of_a_case_is_not_offered_as_a_cause():
    _, (failure,) = explained([case("wrong/a", hunts="Too few bits"), case("right/a")], Scripted())
    assert "Too few bits" not in failure.explanation()


def stored(op, q):
    cases = load_cases(shipped_folder() / f"{op}.json")
    return [each for each in cases if each.q == q and not each.error and each.work < 0.02]


def test_a_mistake_that_gives_one_wrong_answer_of_many_is_not_named():
    cases, inverse = stored("encode", 3)[:12], MISTAKES["inverse-interleaver"]()
    chosen = next(each for each in cases if each.mistake == "inverse-interleaver")

    def encode(given):
        return inverse.encode(given) if given == chosen.input else {"codeword": []}

    _, failures = explained(cases, in_process({"encode": encode}))
    assert [each.causes for each in failures if each.case.id == chosen.id] == [()]
    _, failures = explained(cases, in_process({"encode": inverse.encode}))
    assert [each.causes for each in failures if each.case.id == chosen.id] == [(inverse.cause,)]
