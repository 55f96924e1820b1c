"""Hints from the other cases of a run."""

import pytest

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.compare import first_difference
from bmst_run.conformance.case.tolerances import tolerance_for
from bmst_run.conformance.run.diagnosis.explainer import hint
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.protocol.operations import OPERATIONS


def outcome(op, status=Status.FAIL, error=None, actual=0.25):
    difference = first_difference("1/2", actual, tolerance_for("decode", "binary64"))
    return Outcome(Case(op, op, {}, None if error else {}, error), status, difference=difference)


@pytest.mark.parametrize(
    ("run", "words"),
    [
        ([outcome("decode"), outcome("plus_node")], "`plus_node` fails too"),
        ([outcome("decode_trace"), outcome("decode", Status.PASS)], "how the trace is recorded"),
        ([outcome("plus_node", actual=None)], "NaN"),
    ],
)
def test_a_hint_points_elsewhere(run, words):
    assert words in hint(run[0], run)


@pytest.mark.parametrize(
    "run",
    [
        [outcome("decode"), outcome("plus_node", Status.PASS)],
        [outcome("decode"), outcome("plus_node", error="wrong_length")],
        [outcome("decode_trace"), outcome("decode", Status.PASS), outcome("decode")],
        [outcome("decode_trace")],
    ],
)
def test_no_hint_without_evidence(run):
    assert hint(run[0], run) == ""


def test_the_stages_are_operations():
    assert {stage for each in OPERATIONS.values() for stage in each.builds_on} <= set(OPERATIONS)
