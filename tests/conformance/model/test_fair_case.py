from dataclasses import replace
from decimal import Decimal

import pytest

from bmst_run.conformance.case.case import Request
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.frames.case_random import short
from bmst_run.conformance.model.fair_case import Unfair, fair_case, tried_case
from bmst_run.conformance.model.fairness import FairnessProof
from bmst_run.files.json_text import dumps
from bmst_run.protocol.declaration import PRECISIONS

SHIPPED = {case.id: case for case in load_cases()}


def siso(*priors):
    return "run_siso", {"code": {"q": 2, "P": 1, "Q": len(priors), "B": 1}, "priors": list(priors)}


def objections(request, ties=False):
    return tried_case("a", [request], PRECISIONS[:3], ties)[1]


def test_a_fair_case_holds_the_answer_in_the_form_of_its_precision():
    exact, single = (fair_case("a", *siso([1, 2], [0.25, 0.75]), p) for p in PRECISIONS[:3:2])
    assert exact.output["posteriors"] == [["1/7", "6/7"]]
    assert single.output["posteriors"] == [["0.1428571428571", "0.8571428571429"]]
    assert (single.precisions, single.q, single.rule) == (("binary32",), 2, "close")


def test_a_float_is_sent_with_all_its_digits_and_never_as_a_long_integer():
    case = fair_case("a", *siso([2.0**-30, 2.0**64]), "binary64")
    assert dumps(case.input["priors"]) == "[[9.31322574615478515625E-10,18446744073709551616.0]]"


@pytest.mark.parametrize("weight", [Decimal("0.1"), 2**24 + 1, 2.0**-140, Decimal("1e400")])
def test_an_input_that_binary32_cannot_hold_is_unfair(weight):
    with pytest.raises(Unfair, match="not a binary32 value"):
        fair_case("a", *siso([1, weight]), "binary32")


def test_a_close_decision_is_unfair_to_the_precision_that_cannot_see_it():
    assert list(objections(siso([4095, 4096]))) == ["binary32"]


def test_a_tie_is_fair_only_when_it_is_meant_and_no_rounding_breaks_it():
    assert list(objections(siso([3, 3]))) == ["binary64", "binary32"]
    assert not objections(siso([3, 3]), ties=True)
    assert "strays at message" in objections(siso([3, 5], [7, 3], [5, 7]), ties=True)["binary32"]


def test_a_conflict_beyond_the_floor_is_unfair():
    small = 2.0**-60
    found = objections(siso([1, small], [1, small], [small, 1], [small, 1], [1, 3]))
    assert list(found) == ["binary32"]


def test_cancellation_in_the_demapper_is_unfair():
    given = {"points": [[0], [2.0**-12]], "noise_variance": 0.375, "dither": [0]}
    assert list(objections(("demap", given | {"received": [[1001]]}))) == ["binary32"]


def test_a_stopping_test_next_to_its_threshold_is_unfair():
    case = SHIPPED["decode/q3/stops-early"]
    distance, _ = FairnessProof(case.requests, case.output).truth.stops[0]
    change = short(distance + float(case.input["stop_threshold"]), 24)
    found = objections(("decode", case.input | {"stop_threshold": change}))
    assert "stopping test is within rounding" in found["binary32"]


def test_a_posterior_that_the_answer_hides_must_be_sound_too():
    start = {"code": siso(1, 1)[1]["code"] | {"interleavers": []}, "points": [[-1], [1]]}
    start["stop_threshold"] = None
    before = [("receive_start", start | {"noise_variance": 2.0**-6, "blocks": 1})]
    block = {"dither": [0, 0], "received": [[-1], [0.5]]}
    assert fair_case("a", "receive_block", block, "binary64", before).output["message"] == [[0]]
    with pytest.raises(Unfair, match="a posterior that the answer does not show"):
        fair_case("a", "receive_block", block, "binary32", before)


@pytest.mark.parametrize(
    ("id", "precision", "reason"),
    [
        ("memory/bpsk/target-1-permille-below", "binary32", "within its tolerance of the target"),
        ("union_bound/bpsk/near-1e-350", "binary64", "below the range"),
        ("equal_node/invalid/no-symbol-is-possible", "binary64", "computes no contradiction"),
        ("run_siso/q2/conflict-of-1e346", "binary64", "strays"),
        ("decode/q3/memory-3", "exact", "fractions are too long"),
        ("demap/bpsk/awgn", "approximate", "more than integers"),
    ],
)
def test_a_shipped_case_leaves_out_a_precision_for_a_reason(id, precision, reason):
    case = SHIPPED[id]
    assert precision not in case.precisions
    with pytest.raises(Unfair, match=reason):
        fair_case(id, case.op, case.input, precision)


def test_a_limit_of_the_reference_is_no_demand_on_others():
    given = {"code": {"q": 1000, "P": 1, "Q": 1, "B": 1}, "message": [0]}
    with pytest.raises(Unfair, match="too_large"):
        fair_case("a", "run_encode", given, "exact")


def test_a_wrong_expectation_is_objected_to():
    case = fair_case("a", *siso([1, 2]), "binary64")
    wrong = replace(case, output=case.output | {"posteriors": [["0.333333333", "0.666666667"]]})
    assert "strays" in FairnessProof([Request(case.op, case.input)], wrong.output).objection(
        "binary64"
    )
