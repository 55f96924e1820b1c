"""Declared sizes, the sizes in a verdict, and large frames in the fuzzer."""

import re
from dataclasses import replace

import pytest

from bmst_run import BmstError
from bmst_run.analysis.paper import BINARY_MEMORY, PAPER_ROWS
from bmst_run.conformance.case.case import Case, Request
from bmst_run.conformance.case.files import load_cases, write_cases
from bmst_run.conformance.case.sizes import ALPHABETS
from bmst_run.conformance.families.large_plans import stretching_plans
from bmst_run.conformance.frames.channels.erasures import erased_frame
from bmst_run.conformance.fuzz.properties import PROPERTIES
from bmst_run.conformance.fuzz.search import fuzz
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.conformance.run.pytest_adapter import InProcess
from bmst_run.conformance.run.reports.report import Report, largest_passed
from bmst_run.conformance.run.runner import run_cases
from bmst_run.protocol.declaration import PRECISIONS, Declaration, read_declaration
from bmst_run.protocol.operations import reference_operations
from tests.conformance.families import faulty
from tests.conformance.families.suites import made_for
from tests.conformance.fuzz.test_search import local

STREAMING = ("receive_start", "receive_block")


@pytest.fixture(scope="module")
def stored():
    return [case for case in load_cases(large=True) if case.is_large and "lock-step" not in case.id]


def report(implementation, cases):
    return Report(
        implementation.declaration, [], [*run_cases(implementation, cases)], len(cases), str
    )


@pytest.mark.slow
def test_each_size_is_past_the_papers_for_every_q_and_precision(stored):
    paper = {"n": max(row.Q * row.B for row in PAPER_ROWS), "m": BINARY_MEMORY}
    paper |= {"N": 8, "d": 33, "L": 1000}
    reached = largest_passed(stored)
    assert set(reached) >= {
        (op, q) for op in ("encode", "decode", "receive_block") for q in ALPHABETS
    }
    assert all(size > paper[name] for sizes in reached.values() for name, size in sizes.items())
    assert {case.precisions for case in stored} == {PRECISIONS}


@pytest.mark.slow
@pytest.mark.parametrize(
    "largest", [{"n": 2100, "m": 4, "d": 12, "L": 40}, {"n": 9, "m": 1, "d": 1, "L": 2, "N": 2}]
)
def test_cases_come_at_exactly_the_declared_sizes(plain_decoder, largest):
    def run(alphabets=(3,), **fault):
        operations = faulty.Faulty(
            plain_decoder, faulty.Settings(**{"ops": STREAMING} | fault)
        ).operations
        declared = Declaration("", tuple(operations), "approximate", alphabets, largest=largest)
        return report(InProcess(operations, declared), made_for(declared))

    right = run((3, 7))
    assert right.passed
    assert all(right.largest["receive_block", q].items() >= largest.items() for q in (3, 7))
    assert f"passed up to n = {largest['n']:,}, m = {largest['m']}" in right.verdict
    assert not run(up_addresses=largest["n"] - 1, ops=["decode"]).passed
    assert not run(window=largest["d"] - 1, ops=["decode"]).passed


@pytest.mark.slow
@pytest.mark.parametrize("arithmetic", ["exact", "float"])
def test_the_reference_agrees_with_peeling_on_every_plan(arithmetic):
    operations = reference_operations(arithmetic)
    largest = {"n": 24, "m": 2, "N": 3, "d": 4, "L": 8, "iterations": 5}
    ops = [
        "decode",
        *("encode", "binary_decode", "bicm_decode", *STREAMING) * (arithmetic == "float"),
    ]
    declared = Declaration("", ops, "binary64", (2,), largest=largest)
    cases = [case for case in made_for(declared) if not (case.follower or case.drawn)]
    assert all(
        replace(case.expanded(), sizes={}).sizes == case.sizes
        for case in cases
        if not re.search("chang|again", case.id)
    )
    run = report(InProcess(operations, declared), cases)
    assert len(run.having(Status.PASS)) == len(cases) > 9


@pytest.mark.parametrize("size", ["n", "m", "N", "d", "L", "iterations"])
def test_the_least_declared_size_leaves_plans_that_build(size):
    top = {"n": 30, "m": 3, "N": 3, "d": 5, "L": 9, "iterations": 6} | {size: int(size not in "md")}
    for kind in ("run", "binary", "bicm"):
        for name, plans in stretching_plans(2, kind, top).items():
            for plan in plans:
                assert all(plan.sizes[size] <= top[size] for size in top)
                assert len(erased_frame(name, plan, 2, kind).message) == plan.L


def test_a_refusal_of_large_frames_lowers_the_sizes_in_the_verdict(plain_decoder, stored):
    right = faulty.Faulty(plain_decoder, faulty.Settings())

    def decode(given):
        if given["code"]["q"] == 3 and given["code"]["B"] > 100:
            raise BmstError("too_large", "")
        return right.decode(given)

    limited = InProcess({"decode": decode}, Declaration("", ("decode",), "binary32", (2, 3)))
    assert (
        "up to n = 560, m = 33, N = 17, d = 34, L = 1,030, not all at once"
        in report(limited, stored).verdict
    )


def test_earlier_answers_are_judged_and_open_decisions_are_not(tmp_path):
    exchanges = [(Request("echo", {"message": [[x, 5]]}), {"message": [[1, None]]}) for x in (2, 1)]
    write_cases(tmp_path / "v.json", [Case("a", "echo", {}).holding(exchanges)])
    assert '"version":2' in (tmp_path / "v.json").read_text()
    echo = InProcess({"echo": dict}, Declaration("", ("echo",), "exact"))
    (outcome,) = run_cases(echo, load_cases(tmp_path / "v.json"))
    assert outcome.reason == "before[0].message[0][0]: expected 1, got 2"
    (outcome,) = run_cases(echo, [Case("a", "echo", {}).holding(exchanges[1:])])
    assert outcome == Outcome(outcome.case, Status.PASS, seconds=outcome.seconds)


@pytest.mark.parametrize("largest", [{"k": 3}, {"n": 0}, {"n": "9"}, [9]])
def test_a_wrong_declaration_of_sizes_is_refused(largest):
    with pytest.raises(BmstError, match="`largest` must"):
        read_declaration({"name": "", "ops": [], "precision": "exact", "largest": largest})


def test_the_fuzzer_reaches_a_narrow_address(plain_decoder):
    laws = [law for law in PROPERTIES if law.name == "large/encode"]
    encode = faulty.Faulty(plain_decoder, faulty.Settings(up_addresses=512)).encode
    largest = {"n": 1200, "m": 2, "L": 4}
    narrow = local({"encode": encode}, q=(2,), largest=largest)
    (finding,) = fuzz(narrow, laws, seed=0, examples=40, seconds=600)
    assert finding.status is Status.FAIL
    assert 512 < finding.counterexample.outcome.case.sizes["n"] < 600
