"""A failure explains itself: what it needs, its simplest stream, its size and its cause."""

import json
import shlex
import subprocess
import sys
from dataclasses import replace

import pytest

from bmst_run import BmstError, design
from bmst_run.conformance.families.drawn import any_code, drawn_cases, stored_drawn_cases
from bmst_run.conformance.recipes.recipe import Recipe
from bmst_run.conformance.run.diagnosis import simplify
from bmst_run.conformance.run.diagnosis.advice import note_on
from bmst_run.conformance.run.diagnosis.explainer import Explainer, diagnose
from bmst_run.conformance.run.judge import judge
from bmst_run.conformance.run.pytest_adapter import InProcess
from bmst_run.conformance.run.runner import run_cases
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.operations import native_operations
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.protocol.answer import Breakdown
from tests.conformance import served
from tests.conformance.families.suites import made_for, named
from tests.conformance.recipes import receiver
from tests.conformance.run.samples import in_process
from tests.conftest import needs_compiler

pytestmark = [needs_compiler, pytest.mark.slow]

STREAM = ("receive_start", "receive_block")
STREAMS = [*stored_drawn_cases("receive_block"), *drawn_cases("receive_block", 2, None, {})]


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return receiver.build(tmp_path_factory.mktemp("receiver"))


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bmst(*words, status=1):
    command = [sys.executable, "-m", "bmst_run", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stderr) == (status, ""), done.stdout[-2000:]
    return done.stdout


def port(name, precision="binary32", declared=None):
    return in_process(served.operations(name, precision, *STREAM), declared or precision)


def first_failure(implementation, cases=STREAMS):
    failures = (x for x in run_cases(implementation, cases) if x.status.is_failure)
    return Explainer(implementation).considered(next(failures))


def test_a_crash_is_explained_like_a_wrong_answer():
    class Crashing(InProcess):
        def ask(self, op, given, *others):
            if '"gains"' in given:
                raise Breakdown("crash", "ended with status 1", "index out of range")
            return super().ask(op, given, *others)

    right = port("FloatModel")
    failure = first_failure(Crashing(right.operations, right.declaration))
    assert (failure.status, failure.is_explained, list(failure.needs)) == ("crash", True, ["gains"])
    assert "index out of range" in failure.explanation()


def test_a_refused_start_is_shown_and_not_the_refused_block_after_it():
    def refusing(code):
        def operation(given):
            raise BmstError(code, "no")

        return operation

    operations = {"receive_start": refusing("invalid_value"), "receive_block": refusing("no_frame")}
    one_block = any_code("receive_block", 2).case("receive_block/one", Recipe(), "")
    failure = first_failure(in_process(operations), [one_block])
    assert failure.is_explained
    assert "the answer to request 0" in failure.explanation()
    assert "invalid_value" in failure.explanation()


def twin_with(change):
    """The C decoder, with the start of each frame changed."""
    operations = native_operations(library())
    start = operations["receive_start"]
    return in_process(operations | {"receive_start": lambda x: start(change(x))}, "binary32")


@pytest.mark.thorough
@pytest.mark.parametrize(
    "bug", [number for number, (_, needs) in receiver.BUGS.items() if needs is not None]
)
def test_the_tier_quick_catches_a_planted_bug_and_says_what_it_needs(program, bug):
    words = ["check", "--quick", "--fail-fast", "--json", "--", *receiver.command(program, BUG=bug)]
    (failure,) = [case for case in json.loads(bmst(*words))["cases"] if case["status"] == "fail"]
    assert set(failure["needs"]) >= receiver.BUGS[bug][1]


@pytest.mark.parametrize(
    ("name", "needs", "cause"),
    [
        ("VarianceOfAComplexSample", ["dimensions"], "the factor 2 left out of the Gaussian"),
        ("DitherStopsInTheTail", ["dither", "delay", "memory"], None),
        ("dither-subtracted", ["dither", "q"], "the dither subtracted"),
        ("labeling-ignored", ["labeling"], "the points taken in sorted order"),
        ("halved-variance", [], "the factor 2 left out of the Gaussian"),
    ],
)
def test_a_failure_needs_just_what_its_bug_does(name, needs, cause):
    failure = first_failure(implementation := port(name))
    assert list(failure.needs) == needs
    assert [each.startswith(cause) for each in failure.causes] == [True] * bool(cause)
    assert ("plainest path" in failure.explanation()) == (not needs)
    assert note_on(implementation, [failure]) is None


@pytest.mark.parametrize("precision", ["binary32", "binary64"])
def test_a_decoder_without_a_floor_fails_on_impulses(precision):
    case = named(STREAMS, "q2/last-impulses-0")
    assert judge(port("NoFloor", precision), case).status == "fail"
    assert judge(port("FloatModel", precision), case).status == "pass"


def test_a_fault_of_size_is_bisected_from_a_large_frame():
    def narrow(given):
        tables = given["code"]["interleavers"]
        swapped = [[*pi[:4096], *sorted(pi[4096:])] for pi in tables]
        return given | {"code": given["code"] | {"interleavers": swapped}}

    faulty = twin_with(narrow)
    large = named(
        made_for(replace(faulty.declaration, q=(2,))), "receive_block/large/q2/long-blocks"
    )
    failure = first_failure(faulty, [large])
    assert (
        4096 <= int(failure.needs["block_length"].removeprefix("n above ").replace(",", "")) <= 4100
    )
    assert "counter" not in failure.explanation()


def test_a_setting_that_cannot_be_tried_plain_is_not_called_needed():
    def fussy(given):
        if given["blocks"] == 1:
            raise BmstError("unsupported", "one block is too few")
        return given | {"noise_variance": 2 * given["noise_variance"]}

    failure = first_failure(twin_with(fussy))
    assert (failure.needs, failure.simplest.outcome.case.sizes["L"]) == ({}, 2)


def test_the_runs_are_bounded_and_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(simplify, "MOST_RUNS", 5)
    failure = first_failure(port("DitherStopsInTheTail"))
    assert failure.simplest.runs == 5
    assert "cut short" in failure.explanation()


def test_a_small_difference_is_called_so_and_a_large_one_is_not():
    def off_by(share):
        operations = native_operations(library())

        def block(given):
            output = operations["receive_block"](given)
            rows = [[[x * (1 + share) for x in row] for row in b] for b in output["posteriors"]]
            return output | {"posteriors": rows}

        return in_process(operations | {"receive_block": block}, "binary32")

    small, large = (first_failure(off_by(share)).explanation() for share in (0.015, 0.3))
    assert "1.5 times the tolerance, so it is probably rounding" in small
    assert "30 times the tolerance\n" in large


def test_a_mistake_that_fits_one_stream_by_chance_is_not_named():
    implementation = port("StopsOnDecisions")
    failures = (x for x in run_cases(implementation, STREAMS[:12]) if x.status.is_failure)
    assert {diagnose(implementation, each).causes for each in failures} == {()}


def test_the_report_comes_once_with_a_count_and_its_stream_replays(program):
    command = receiver.command(program, BUG=6)
    text = bmst("check", "--quick", "--", *command)
    assert text.count("  needs     gains of 0\n") == text.count("  needs  ") == 1
    assert int(text.split(" failures need gains of 0")[0].split()[-1]) > 30
    assert '"gains":[' in text.split("simplest")[1].split("  at  ")[0]
    assert "hunts" not in text
    rerun = shlex.split(text.split("  rerun  ")[1].splitlines()[0])[1:]
    assert "1 failed" in bmst(*rerun)
    bmst(*rerun[: rerun.index("--")], "--", program, status=0)


def test_a_decoder_without_posteriors_is_judged_on_decisions_and_counts(program):
    command = receiver.command(program, BUG=7, NO_POSTERIORS=1)
    assert "needs     three dimensions" in bmst("check", "--quick", "--fail-fast", "--", *command)
    bmst("check", "--quick", "--", *receiver.command(program, NO_POSTERIORS=1), status=0)


def test_the_first_failure_is_printed_before_the_run_ends(program):
    words = [sys.executable, "-m", "bmst_run", "check", "--", *receiver.command(program, BUG=7)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        assert any(line.startswith("  needs") for line in process.stdout)
        assert process.poll() is None
        process.terminate()


def own_code():
    made = design("4-pam", "1/2", memory=2, copies=20)
    CodeFile(made.code, made.signal_set).write("code.json")
    return ["--code", "code.json", "--blocks", 8]


def test_with_one_code_a_wrong_dither_is_explained_and_no_simulation_runs():
    command = served.command("dither-subtracted", "binary32", *STREAM)
    options = ["--case", "*/noiseless", "--case", "*/any-*", "--case", "simulation/*", "--json"]
    cases = json.loads(bmst("check", *own_code(), *options, "--", *command))["cases"]
    assert next(case["needs"] for case in cases if "needs" in case) == ["dither"]
    assert (cases[-1]["op"], cases[-1]["status"]) == ("simulation", "not_run")


def test_with_one_code_each_stage_is_checked_and_the_other_operations_are_listed():
    command = served.command("gain-ignored", "binary32", "modulate", "demap", "run_siso", "edef")
    report = json.loads(bmst("check", *own_code(), "--quick", "--json", "--", *command))
    assert report["covered"]["ops"] == ["modulate", "demap", "run_siso"]
    assert [x["id"] for x in report["cases"] if x["status"] == "fail"] == ["demap/code/gains"]
    assert any(each["reason"].endswith("(edef)") for each in report["not_covered"])
