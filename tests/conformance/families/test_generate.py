import decimal
from dataclasses import replace

import mpmath
import pytest

from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.families import stored
from bmst_run.conformance.families.small import invalid
from bmst_run.conformance.families.small.draft import Draft
from bmst_run.conformance.families.stored import drafts, golden_case
from bmst_run.conformance.frames.case_random import REDRAWS
from bmst_run.core.arithmetic import Precise
from bmst_run.core.errors import BmstError
from bmst_run.protocol.operations import reference_operations


@pytest.fixture(scope="module")
def by_id():
    return {draft.id: draft for draft in drafts()}


@pytest.mark.slow
def test_every_redraw_belongs_to_a_case(by_id):
    assert set(REDRAWS) <= set(by_id)


def test_the_callers_precision_does_not_reach_a_case(by_id):
    shipped = {case.id: case for case in load_cases()}
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_UP), mpmath.workdps(3):
        for id in ("demap/8-psk/rayleigh", "decode/q3/rayleigh", "union_bound/3-pam/rayleigh"):
            assert golden_case(by_id[id]) == shipped[id]


def test_an_invalid_case_starts_from_a_valid_request():
    operations = reference_operations("float")
    for op, given in invalid.VALID.items():
        assert isinstance(operations[op](given), dict)


TIE = {"code": {"q": 2, "P": 1, "Q": 1, "B": 1}, "priors": [[1, 1]]}


@pytest.mark.parametrize(
    ("draft", "cause"),
    [
        (Draft("run_siso/a", TIE, ""), "unfair to binary64: a decision is a tie"),
        (Draft("run_siso/a", TIE, "", error="wrong_length"), "is None, not wrong_length"),
        (Draft("run_siso/a", {}, ""), "is wrong_type, not None"),
    ],
)
def test_a_broken_claim_stops_the_generation(draft, cause):
    with pytest.raises(BmstError, match=f"cannot generate run_siso/a: .*{cause}"):
        golden_case(draft)


def test_a_frame_that_should_be_lost_must_be(by_id):
    draft = by_id["decode/q2/decodes-wrongly"]
    with pytest.raises(BmstError, match="decodes rightly"):
        golden_case(replace(draft, lost=golden_case(draft).output["message"]))


def test_digits_that_another_precision_changes_stop_the_generation(by_id, monkeypatch):
    monkeypatch.setattr(stored, "_DOUBLED", Precise(10))
    with pytest.raises(BmstError, match="doubling the digits changes it"):
        golden_case(by_id["demap/bpsk/awgn"])
