"""A right decoder passes every drawn stream, whatever its rounding and its floor."""

from contextlib import ExitStack

import pytest

from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.families.drawn import QUICK_WORK, any_code, drawn_cases
from bmst_run.conformance.frames import following
from bmst_run.conformance.recipes.draws import random_recipe
from bmst_run.conformance.run.judge import judge
from bmst_run.files.shipped import shipped_folder
from bmst_run.protocol.child import Child
from bmst_run.spec.randomness import SplitMix64
from tests.conformance import served
from tests.conformance.recipes import receiver
from tests.conformance.run.samples import in_process
from tests.conftest import needs_compiler

pytestmark = [needs_compiler, pytest.mark.slow]

STORED = load_cases(shipped_folder() / "drawn.json")
HARSH = {"snr": ("high", "very high"), "outliers": ("far", "impulses")}


@pytest.fixture(scope="module")
def variants(tmp_path_factory):
    program = receiver.build(tmp_path_factory.mktemp("receiver"))
    with ExitStack() as stack:
        commands = (receiver.command(program, VARIANT=name) for name in receiver.VARIANTS)
        yield [stack.enter_context(Child(command)) for command in commands]


def failures(implementations, cases):
    outcomes = ((each, judge(each, case)) for case in cases for each in implementations)
    return [(x.declaration.name, y.case.id, y.reason) for x, y in outcomes if y.status.is_failure]


def harsh_streams(count):
    for number in range(count):
        source = any_code("receive_block", (2, 2, 3, 4, 16)[number % 5], is_bicm=number % 5 == 0)
        recipe = random_recipe({**source.choices, **HARSH}, SplitMix64(number), QUICK_WORK)
        yield source.case(f"receive_block/{number}", recipe, str(number))


def test_six_receivers_pass_the_streams_of_a_check(variants):
    made = (case for q in (2, 3, 4, 5, 8, 16) for case in drawn_cases("receive_block", q, None, {}))
    assert failures(variants, [*STORED, *(case for case in made if case.tier == "quick")]) == []


def test_they_pass_streams_that_depend_on_the_floor_only_as_those_parts_are_left_out(
    variants, monkeypatch
):
    assert failures(variants, harsh_streams(60)) == []
    monkeypatch.setattr(following._OurDecoding, "stable_targets", lambda run, _: len(run.targets))
    assert failures(variants, harsh_streams(60))


@pytest.mark.thorough
@pytest.mark.parametrize("port", ["FloatModel", "Logarithms", "Reordered"])
def test_the_second_implementation_passes_in_binary32(port):
    ops = ("receive_block", "decode", "bicm_decode", "binary_decode", "two_phase_decode")
    made = [
        x for op in ops for q in (2, 3) for x in drawn_cases(op, q, None, {}) if x.tier == "quick"
    ]
    implementation = in_process(served.operations(port, "binary32"), "binary32")
    assert failures([implementation], [*STORED, *made]) == []


def test_most_blocks_of_the_shipped_streams_are_judged():
    counts = [
        x for case in STORED for each in case.outputs for x in (each or {}).get("iterations", ())
    ]
    assert counts.count(None) < len(counts) / 5
