"""The four steps of the construction."""

import numpy as np
import pytest

from bmst_run.analysis.bounds import genie_bound
from bmst_run.analysis.construction.design import design
from bmst_run.core.errors import BmstError
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.constellations import pam, psk
from bmst_run.spec.run_code import RunCode
from tests.analysis.strategies import overlap


def test_the_four_steps():
    made = design(pam(4, "gray"), "3/7", 1e-4, seed=5)
    assert made.basic == RunCode(4, 3, 7, 143)
    assert round(float(made.choice.snr_db), 4) == 3.8262
    assert made.code == BmstCode.random(made.basic, 6, seed=5)
    assert made.bound == made.choice.bound


def test_a_given_memory_is_used_and_bounded():
    made = design(pam(3), "2/8", 1e-4, "rayleigh", copies=2, memory=1)
    assert (made.code.memory, made.basic.n) == (1, 16)
    assert made.choice.memory > 2
    at_limit = genie_bound(pam(3), "2/8", 1, made.choice.snr_db.value, "rayleigh")
    assert overlap(made.bound, at_limit)


@pytest.mark.parametrize("target", [None, 0.01])
def test_a_given_memory_needs_no_limit(target):
    made = design(pam(2), 1, target, memory=0)
    assert (made.choice, made.bound, made.basic.n) == (None, None, 1000)


def test_the_search_relabels_the_set():
    made = design(psk(8), "1/5", 1e-4, copies=1, search_labeling=True)
    assert made.signal_set == psk(8, made.search.labeling)
    assert (made.code.memory, design(psk(8), "1/5", 1e-4, copies=1).code.memory) == (6, 19)


def test_bicm_has_the_same_memory_and_as_many_signals():
    over_z4, bicm = (design(pam(4, "gray"), "2/7", 1e-4, bicm=flag) for flag in (False, True))
    assert (bicm.basic.q, bicm.code.memory) == (2, over_z4.code.memory)
    assert bicm.bit_mapper.symbols == over_z4.basic.n
    assert bicm.code.first_interleaver is None
    assert bicm.bit_mapper.interleaver not in (*bicm.code.interleavers, tuple(range(bicm.basic.n)))


@pytest.mark.parametrize(
    ("q", "arguments", "code"),
    [
        (4, {}, "invalid_target"),
        (4, {"memory": 1, "target": 1}, "invalid_target"),
        (4, {"memory": 1, "search_labeling": True}, "invalid_target"),
        (4, {"target": 0.1, "rate": 1}, "no_limit"),
        (4, {"target": 0.1, "copies": 0}, "invalid_value"),
        (4, {"target": 0.1, "copies": 10**6}, "too_large"),
        (4, {"target": 0.1, "seed": -1}, "invalid_value"),
        (4, {"memory": -1}, "invalid_value"),
        (4, {"memory": 1000, "copies": 10**5}, "too_large"),
        (4, {"target": 0.1, "bicm": True, "search_labeling": True}, "unsupported"),
        (8, {"memory": 1, "bicm": True, "copies": 2}, "wrong_length"),
    ],
)
def test_refusals(q, arguments, code):
    with pytest.raises(BmstError) as refusal:
        design(pam(q), **{"rate": "1/2"} | arguments)
    assert refusal.value.code == code


def test_a_long_draw_is_announced_and_not_refused(monkeypatch, caplog):
    sizes, draw = [], BmstCode.random

    def shortened(basic, memory, *rest, **options):
        sizes.append((basic.n, memory))
        return draw(basic, 0)

    monkeypatch.setattr(BmstCode, "random", shortened)
    design("bpsk", "1/2", copies=101000, memory=100)
    assert sizes == [(202000, 100)]
    assert "20,200,000 interleaver entries" in caplog.text


TABLES = [[2, 0, 3, 1], [1, 2, 3, 0]]


@pytest.mark.slow
@pytest.mark.parametrize(
    "given", [TABLES, np.array(TABLES, float) + 1, np.array([range(4), *TABLES], np.uint8)]
)
def test_own_tables_set_the_memory_and_the_copies(given):
    assert design(pam(3), "1/2", interleavers=given).code == BmstCode(RunCode(3, 1, 2, 2), TABLES)


@pytest.mark.slow
def test_the_direction_of_own_tables():
    table, sent = [1, 2, 3, 0], np.array([4, 5, 6, 7])
    usual, inverse = (
        np.array(design(pam(8), 1, interleavers=table, inverse=flag).code.encode([sent])[1])
        for flag in (False, True)
    )
    assert list(usual) == list(sent[table])
    assert list(inverse[table]) == list(sent)


def test_the_memory_can_count_a_leading_identity():
    for memory in (2, 3):
        code = design(pam(2), "1/2", memory=memory, interleavers=[range(4), *TABLES]).code
        assert code.memory == memory


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"rate": "1/3"}, "length 4, but --rate 1/3 needs a multiple of 3"),
        ({"copies": 3}, "B = 2 at rate 1/2, but --copies is 3"),
        ({"memory": 1}, "m = 2, but --memory is 1; the first of them is not pi_0"),
        ({"bicm": True}, "--bit-interleaver"),
        ({"bit_interleaver": TABLES[0]}, "--bicm"),
        ({"bicm": True, "bit_interleaver": TABLES}, "one table of length 4, not 2"),
        ({"interleavers": None, "memory": 1, "inverse": True}, "need --interleavers"),
        ({"interleavers": np.array(TABLES).T}, "transpose"),
        ({"interleavers": []}, "empty"),
        ({"interleavers": [[0, 1.5]]}, "must be an integer"),
        ({"interleavers": [[1, 0], [0, 0]]}, r"interleavers\[1\] is not a permutation"),
    ],
)
def test_own_tables_that_do_not_fit(arguments, cause):
    with pytest.raises(BmstError, match=cause):
        design(pam(4), **{"rate": "1/2", "interleavers": TABLES} | arguments)
