"""Rates, and RUN codes."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

from bmst_run.spec.messages import Messages
from bmst_run.spec.rate import Rate
from bmst_run.spec.run_code import RunCode
from tests.spec import witnesses
from tests.spec.strategies import codes, refused, weights


@given(st.integers(1, 300), st.integers(0, 300))
def test_time_sharing_meets_the_papers_definition(P, extra):
    rate = Rate(P, P + extra)
    assert Fraction(1, rate.N + 1) < rate.value <= Fraction(1, rate.N)
    assert rate.alpha * P * (rate.N + 1) + (1 - rate.alpha) * P * rate.N == rate.Q


@pytest.mark.parametrize(
    ("typed", "rate"),
    [(0.1, (1, 10)), ("0.1", (1, 10)), (" 2 / 8 ", (2, 8)), (1, (1, 1)), ("1.5/3", (1, 2))],
)
def test_a_rate_means_what_was_typed(typed, rate):
    assert Rate.of(typed) == Rate(*rate)


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        *((bad, "invalid_rate") for bad in (0, -0.5, "3/2", "1/0", "0/0", "-1/-2", 1.01)),
        (math.nan, "not_finite"),
        ("half", "wrong_type"),
        ("1/2/3", "wrong_type"),
        (0.3333333, "too_large"),
        ("1e-99999999999999999999", "too_large"),
    ],
)
def test_a_bad_rate_is_refused(typed, code):
    with refused(code):
        Rate.of(typed)


@given(codes(q=3, Q=4, B=1, memory=0), st.data())
def test_siso_decoding_equals_brute_force(code, data):
    basic, q = code.basic, code.basic.q
    priors = data.draw(weights(basic.n, q))
    matrix = witnesses.run_matrix(basic.P, basic.Q, basic.B)
    extrinsics, posteriors = basic.siso(Messages.of(priors, "exact"))
    assert list(posteriors) == witnesses.brute_force(matrix, q, witnesses.memoryless([priors]))
    for j, extrinsic in enumerate(extrinsics):
        erased = witnesses.memoryless([[*priors[:j], [1] * q, *priors[j + 1 :]]])
        owner = next(i for i, row in enumerate(matrix) if row[j])
        assert extrinsic == witnesses.brute_force(matrix, q, erased)[owner]


def test_an_extrinsic_ignores_a_zero_in_its_own_prior():
    extrinsics, _ = RunCode(2, 1, 2).siso(Messages.of([[1, 0], [1, 3]], "exact"))
    assert extrinsics[0] == (Fraction(1, 4), Fraction(3, 4))


def test_an_unreduced_rate_is_its_own_code():
    assert RunCode(2, 4, 6).repeats == (2, 2, 1, 1)
    assert RunCode(2, 2, 3, B=2).repeats == (2, 1, 2, 1)


def test_the_block_length_follows_the_rate():
    with refused("wrong_length", "length 3, not 4"):
        RunCode(2, 3, 8).encode([0, 1, 0, 1])


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ((1, 1, 2), "invalid_value"),
        ((2, 1, 2, 0), "invalid_value"),
        ((257, 1, 2), "too_large"),
        ((2, 1, 2, 10**5000), "too_large"),
        ((2.5, 1, 2), "wrong_type"),
    ],
    ids=range(5),
)
def test_a_bad_code_is_refused(arguments, code):
    with refused(code):
        RunCode(*arguments)
