"""Which cases run depends on the `hello` and the tier, and an id has one content."""

import time
from dataclasses import replace
from pathlib import Path

import pytest

from bmst_run import FixedPoint
from bmst_run.conformance.case.case import TIERS
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.families import suite
from bmst_run.conformance.families.suite import shipped_suite, with_answerers
from bmst_run.conformance.run.judge import exclusion, judge
from bmst_run.conformance.run.runner import run_cases
from bmst_run.conformance.run.selection import matching, names_of, select
from bmst_run.protocol.answer import Answer
from bmst_run.protocol.declaration import Declaration
from bmst_run.protocol.operations import OPERATIONS
from tests.conftest import ROOT

STREAMS = ("receive_start", "receive_block")
FIXED = tuple(op for op, record in OPERATIONS.items() if record.is_fixed)
SMALL = {"n": 300, "m": 4, "d": 9, "L": 30}
SEVEN = FixedPoint(7, 2)
HELLOS = {
    "all": Declaration("", tuple(OPERATIONS), "binary32"),
    "stream3": Declaration("", STREAMS, "binary32", (3,)),
    "decode2": Declaration(
        "", ("decode", "encode", "binary_decode", "bicm_decode"), "binary32", (2,)
    ),
    "fixed3": Declaration("", FIXED, "approximate", (3,), formats=(SEVEN,)),
    "largest": Declaration(
        "", tuple(OPERATIONS), "binary32", (2, 7), largest=SMALL, formats=(FixedPoint(6, 3),)
    ),
    "any7": Declaration("", FIXED, "approximate", (7,), largest=SMALL),
}


def sent(declared, tier="extended"):
    return {x.id: x for x in shipped_suite([], declared, tier) if not exclusion(x, declared)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("stream3", {"q": (2, 3)}),
        ("stream3", {"q": None}),
        ("stream3", {"ops": (*STREAMS, "decode", *FIXED)}),
        ("decode2", {"ops": (*HELLOS["decode2"].ops, *STREAMS)}),
        ("fixed3", {"ops": tuple(OPERATIONS), "precision": "binary32"}),
        ("fixed3", {"q": (2, 3, 16), "formats": (FixedPoint(5, 2), SEVEN)}),
        ("any7", {"ops": tuple(OPERATIONS), "q": (2, 7)}),
    ],
)
def test_declaring_more_adds_cases_and_changes_none(name, more):
    fewer, others = sent(HELLOS[name]), sent(replace(HELLOS[name], **more))
    assert set(fewer) < set(others)
    assert all(x.sizes == others[id].sizes for id, x in fewer.items())
    assert more == {"q": None} or all(x.tier == others[id].tier for id, x in fewer.items())


def test_without_a_list_of_q_the_tier_full_has_the_heavy_cases_of_one_q():
    unlisted = replace(HELLOS["stream3"], q=None)
    full, extended = (sent(unlisted, tier) for tier in ("full", "extended"))
    assert {x.q for x in full.values() if x.is_heavy} == {4}
    spared = [extended[id] for id in extended.keys() - full.keys()]
    assert {case.q for case in spared if not case.is_heavy} == {6, 7}
    assert sum(case.id.endswith("all-at-once") for case in spared) == 5


def test_other_declared_sizes_give_other_ids_or_the_same_content():
    small, other = (sent(replace(HELLOS["stream3"], largest=SMALL | {"n": n})) for n in (300, 301))
    assert set(small) != set(other)
    for id in set(small) & set(other):
        if small[id].work < 0.5:
            assert small[id].expanded().exchanges == other[id].expanded().exchanges, id
        assert small[id].sizes == other[id].sizes


@pytest.mark.slow
@pytest.mark.parametrize("name", HELLOS)
def test_each_id_that_version_0_1_made_for_a_hello_still_names_a_case(name):
    lines = Path(__file__).with_name("released-made-ids.txt").read_text().splitlines()
    old = {id for hello, id in map(str.split, lines) if hello == name}
    assert old
    assert not old - set(names_of(sent(HELLOS[name]).values()))


@pytest.mark.slow
@pytest.mark.parametrize("name", HELLOS)
def test_each_id_that_version_0_2_made_for_a_hello_still_names_a_case(name):
    lines = (ROOT / "tests/released/3f18696/made-ids.txt").read_text().splitlines()
    old = [id for hello, id in map(str.split, lines) if hello == name]
    names = names_of(sent(HELLOS[name]).values())
    assert old
    assert [id for id in old if not matching(id, names)] == []


def test_a_former_id_selects_the_case_at_the_declared_sizes():
    cases = list(sent(HELLOS["largest"]).values())
    (case,) = select(cases, patterns=["decode/large/q2/long-blocks-as-declared"])
    assert (case.sizes["n"], case.id[:-7]) == (300, "decode/large/q2/long-blocks-as-declared")


def test_each_tier_holds_the_one_before_and_the_stored_cases_are_in_the_first_two():
    quick, standard, full, extended = (set(sent(HELLOS["fixed3"], tier)) for tier in TIERS)
    assert set() < quick < standard < full == extended
    assert "fixed_receive_block/large/w7f2/q3/all-at-once" in full - standard
    assert {case.tier for case in load_cases()} == {"quick"}


class Tardy:
    """Answers nothing of use, and slowly."""

    declaration = replace(HELLOS["stream3"], largest={"L": 3})

    def __init__(self, seconds):
        self.seconds, self.asked = seconds, []

    def ask(self, op, given, id, parse, patience):
        self.asked.append(id)
        time.sleep(self.seconds * ("many-iterations" in id))
        return Answer({})


@pytest.mark.slow
def test_a_slow_implementation_is_sent_what_a_fast_one_is():
    cases = [x for x in sent(Tardy.declaration).values() if x.sizes["n"] < 5000]
    slow, fast = Tardy(0.15), Tardy(0)
    statuses = [[x.status for x in run_cases(each, cases)] for each in (slow, fast)]
    assert (slow.asked, statuses[0]) == (fast.asked, statuses[1])
    assert any("long-blocks" in id for id in slow.asked)


def test_without_a_twin_the_reference_answers_what_it_can_and_the_rest_says_why(monkeypatch):
    monkeypatch.setattr(suite, "lack_of_twin", lambda: "there is no compiler")
    narrow = replace(HELLOS["fixed3"], formats=(FixedPoint(3, 2),))
    wanted = [x for x in sent(narrow).values() if x.answered_by == "twin"]
    cases = with_answerers(wanted)
    heavy = next(x for x in cases if x.id.endswith("all-at-once"))
    assert {x.answered_by for x in cases if not x.withheld} == {"reference"}
    assert (
        judge(Tardy(0), replace(heavy, op="receive_block", before=(), q=3, sizes={"L": 1})).reason
        == "there is no compiler. Or give --judge reference, and wait"
    )
    assert not any(
        x.withheld or x.answered_by == "twin" for x in with_answerers(wanted, "reference")
    )
