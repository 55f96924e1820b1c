from dataclasses import replace

import pytest

from bmst_run.conformance.model.mistakes import MISTAKES
from bmst_run.conformance.run.diagnosis.explainer import diagnose
from bmst_run.conformance.run.judge import judge
from bmst_run.protocol.operations import reference_operations
from tests.conformance import served
from tests.conformance.run.samples import decode_case, in_process


def diagnosed(operations, case):
    implementation = in_process(operations)
    return diagnose(implementation, judge(implementation, case))


def tampered(change):
    """A decoder with a wrong output, whose trace is the reference's after `change`."""

    def decode(given):
        output = reference_operations("float")["decode_trace"](given)
        change(output["trace"])
        return output | {"iterations": [0, 0]}

    return {"decode": decode, "decode_trace": decode}


def spoil_two_weights(trace):
    trace[9]["plus"][1][2][0] *= 1.001
    trace[11]["plus"][0][0][0] *= 2


@pytest.mark.slow
@pytest.mark.parametrize("op", ["decode", "decode_trace"])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            spoil_two_weights,
            "window 1, iteration 1, layer 2 (rising), `+` node 2, edge 1, symbol 0",
        ),
        (
            lambda trace: trace[6].update(equal=None),
            "window 0, iteration 2, layer 1 (falling), `=` nodes",
        ),
        (lambda trace: trace.pop(2), "the schedule differs at trace[2]"),
        (lambda trace: trace.pop(), "ends too early, before window 1, iteration 2, layer 1"),
        (lambda trace: trace.append({}), "goes on after the last visit"),
        (lambda trace: trace.insert(0, 7), "layer 0 (rising): expected an object, got 7"),
    ],
)
def test_the_first_divergence_is_named(op, change, words):
    assert words in diagnosed(tampered(change), decode_case(op)).divergence


def test_a_right_trace_points_at_the_output():
    assert "every message agrees" in diagnosed(tampered(len), decode_case()).divergence


def test_a_decoder_without_traces_is_told_of_them():
    operations = {"decode": tampered(len)["decode"]}
    assert "offer `decode_trace`" in diagnosed(operations, decode_case()).divergence


def test_a_case_that_is_too_large_is_cut_and_a_senseless_one_is_not_traced():
    long = replace(decode_case(), output={"iterations": [9999, 9999]})
    senseless = replace(decode_case(), input={"code": 1})
    operations = dict.fromkeys(["decode", "decode_trace"], lambda given: {})
    assert diagnosed(operations, long).divergence.startswith("cut to 3 layers and 1 iteration")
    assert "too large to trace in full" in diagnosed(tampered(len), long).divergence
    assert diagnosed(operations, senseless).divergence == ""


@pytest.mark.parametrize(
    ("mistake", "node"), [("wrong-sign-at-plus", "`+` node"), ("posterior-from-equal", "`=` node")]
)
def test_a_known_mistake_is_found_at_its_node_and_named(mistake, node):
    outcome = diagnosed(served.operations(mistake, "binary64"), decode_case())
    assert node in outcome.divergence
    assert f"matches {MISTAKES[mistake].summary}".lower() in outcome.explanation().lower()
