"""The vectors catch every faulty implementation, and a wrong answer suggests its cause."""

from dataclasses import replace
from functools import cache

import pytest

from bmst_run import FixedPoint
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.families.fixed import fixed_cases
from bmst_run.conformance.model import FloatModel
from bmst_run.conformance.model.mistakes import MISTAKES, Mistake
from bmst_run.conformance.run.diagnosis.causes import suggest
from bmst_run.protocol.answer import Answer
from bmst_run.protocol.operations import OPERATIONS

CASES = load_cases()
BY_ID = {case.id: case for case in CASES}
HUNTERS = {name: [case for case in CASES if case.mistake == name] for name in MISTAKES}


def test_each_mistake_has_its_own_name_and_the_cases_name_exactly_these():
    named = [x.name for x in Mistake.__subclasses__() if "name" in vars(x)]
    assert len(named) == len(set(named)), "one mistake hides another of its name"
    assert {case.mistake for case in CASES} == {None, *MISTAKES}


@pytest.mark.slow
@pytest.mark.parametrize("name", MISTAKES)
def test_every_case_that_hunts_a_mistake_catches_it(name):
    assert HUNTERS[name]
    assert not [case.id for case in HUNTERS[name] if not MISTAKES[name]().is_caught(case)]


@pytest.mark.slow
@pytest.mark.parametrize("name", [x for x in MISTAKES if OPERATIONS[MISTAKES[x].ops[0]].is_fixed])
def test_a_fixed_point_mistake_is_caught_in_a_format_and_q_that_no_vector_has(name):
    """The stored cases name one only where they catch it. These are not chosen in any way."""
    mistake, own = MISTAKES[name](), (3, 0, 5, 1, 1) if name == "own-table-ignored" else None
    cases = (expand() for op, expand in unchosen_cases(own) if op in mistake.ops)
    assert any(map(mistake.is_caught, cases))


@cache
def unchosen_cases(table):
    """Each is answered once, when it is first needed."""
    return [(case.op, cache(case.expanded)) for case in fixed_cases(FixedPoint(7, 3, table), 6)]


def test_without_a_mistake_nothing_is_caught():
    class Flawless(Mistake):
        ops = tuple({case.op for case in CASES})

    assert not [cases[0].id for cases in HUNTERS.values() if Flawless().is_caught(cases[0])]
    assert Flawless().attempt(BY_ID["decode/q3/one-block"])


@pytest.mark.thorough
@pytest.mark.slow
@pytest.mark.parametrize("name", MISTAKES)
def test_the_answer_of_a_mistake_in_binary32_suggests_it(name):
    case, mistake = min(HUNTERS[name], key=lambda case: len(str(case.input))), MISTAKES[name]
    precision = "binary32" if name not in NEED_BINARY64 else "binary64"
    causes = suggest(case, mistake(precision).attempt(case), precision, seconds=60)
    assert mistake.summary.lower() in map(str.lower, causes)


NEED_BINARY64 = ("exponents-underflow", "divides-by-zero")
"""Their constants are those of binary64."""


def test_a_mistake_is_suggested_on_a_case_that_hunts_another():
    case = BY_ID["decode/q3/rate-1"]
    answer = MISTAKES["wrong-sign-at-plus"]().attempt(case)
    assert suggest(case, answer, "binary64", seconds=60) == [
        "the other edges added at the + node, where they should be subtracted"
    ]


def test_nothing_is_suggested_for_a_right_or_an_unknown_answer():
    case = BY_ID["encode/q3/memory-2"]
    for answer in (Answer(case.output), Answer({"codeword": 1}), Answer(None, "wrong_type")):
        assert suggest(case, answer, "exact") == []
    assert suggest(replace(case, input={}), Answer({}), "exact") == []


def test_the_search_for_a_cause_ends_when_its_time_is_up():
    case = BY_ID["decode/q2/one-iteration"]
    answer = MISTAKES[case.mistake]().attempt(case)
    assert suggest(case, answer, "binary64", seconds=-1) == []


def test_each_mistake_changes_a_step_that_the_port_has():
    for mistake in MISTAKES.values():
        steps = [name for name, value in vars(mistake).items() if callable(value)]
        assert steps
        assert all(hasattr(FloatModel, step) for step in steps), mistake.name


def test_the_manual_lists_the_mistakes(generated):
    lines = ["| Name | Mistake | Cases | The first of them |", "|---|---|--:|---|"]
    for name, mistake in MISTAKES.items():
        cases = HUNTERS[name]
        lines.append(f"| `{name}` | {mistake.summary} | {len(cases)} | `{cases[0].id}` |")
    headline = f"The vectors catch all {len(MISTAKES)}."
    generated("mistakes.md", "mistakes", "\n".join([headline, "", *lines]))
