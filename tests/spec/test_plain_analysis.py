"""The plain definitions of `spec/` and the fast public functions give the same values."""

import math
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given, settings, strategies as st

import bmst_run as fast
from bmst_run import Rate, SignalSet, named
from bmst_run.analysis.binary import required_snr
from bmst_run.analysis.paper import PAPER_ROWS
from bmst_run.spec import bounds, capacity, edef


def sets_of(dimension, most=5, unique=True):
    point = st.tuples(*[st.integers(-4, 4)] * dimension)
    points = st.lists(point, min_size=2, max_size=most, unique=unique)
    return points.filter(lambda x: len(set(x)) > 1).map(lambda x: SignalSet(x, "", not unique))


SETS = sets_of(1) | sets_of(2) | sets_of(1, unique=False)
RATES = st.tuples(st.integers(1, 5), st.integers(0, 6)).map(lambda x: Rate(x[0], sum(x)))
SNRS = st.integers(-50, 120).map(lambda tenths: tenths / 10)
few = settings(max_examples=15)


def close(quantity, rel=1e-9):
    return pytest.approx(float(quantity.value), rel=rel, abs=0)


@few
@given(SETS, st.integers(1, 4), st.data())
def test_the_edefs_are_the_same_expressions(signals, N, data):
    e = data.draw(st.integers(0, signals.q - 1))
    assert edef.error_edef(signals, e) == fast.error_edef(signals, e).to_sympy()
    assert edef.edef(signals, N) == fast.edef(signals, N).to_sympy()


def test_irrational_exponents_come_out_as_the_same_terms():
    signals = named("8-psk")
    terms = {(sympy.expand(square), B) for B, square in edef.terms(edef.edef(signals, 2))}
    assert terms == {(x, sympy.Rational(B)) for x, B in fast.edef(signals, 2).terms}


@few
@given(SETS, st.integers(1, 5), SNRS)
def test_the_union_bound_is_craigs_integral(signals, N, snr):
    assert float(bounds.union_bound(signals, N, snr)) == close(fast.union_bound(signals, N, snr))


@few
@given(sets_of(1, 3), RATES, st.integers(0, 2), SNRS)
def test_the_genie_bound_is_the_public_one(signals, rate, m, snr):
    plain = bounds.genie_bound(signals, rate, m, snr)
    assert float(plain) == close(fast.genie_bound(signals, rate, m, snr))


@pytest.mark.slow
@few
@given(sets_of(1, 3), RATES, st.sampled_from([0.3, 1e-2, Fraction(1, 1000)]), st.integers(5, 12))
def test_the_least_memory_is_the_public_one(signals, rate, target, snr):
    memory = fast.select_memory(signals, rate, target, snr_db=snr).memory
    assert bounds.least_memory(signals, rate, target, snr) == memory


def test_the_bounds_follow_mpmaths_precision():
    with mpmath.workdps(40):
        plain = bounds.genie_bound(named("8-psk"), Rate(2, 3), 1, 7)
        quantity = fast.genie_bound("8-psk", "2/3", 1, 7, digits=36, route="expanded")
        assert abs(plain / mpmath.mpf(str(quantity.value)) - 1) < 1e-34


@pytest.mark.parametrize("target", [1e-3, 1e-7, 1e-15])
def test_equation_2_gives_the_binary_memory(target):
    code = fast.single_parity_check(4)
    needed, limit = required_snr(code, target).value, fast.shannon_limit("bpsk", "3/4").value
    memory = fast.binary_memory(code, target).memory
    assert bounds.binary_memory(float(needed), float(limit)) == memory


@pytest.mark.slow
@settings(max_examples=5)
@given(sets_of(1, 4) | sets_of(1, 4, unique=False), SNRS)
def test_the_mutual_information_is_the_public_one(signals, snr):
    assert float(capacity.mutual_information(signals, snr)) == close(fast.capacity(signals, snr))


@pytest.mark.slow
def test_the_mutual_information_in_two_dimensions():
    signals = SignalSet([(0, 0), (1, 1)])
    with mpmath.workdps(3):
        assert float(capacity.mutual_information(signals, 0)) == close(
            fast.capacity(signals, 0), 5e-3
        )


def rows(*names):
    chosen = [row for row in PAPER_ROWS if row.name in names and row.channel == "awgn"]
    return pytest.mark.parametrize("row", chosen, ids=lambda row: f"{row.name}-{row.rate}")


@pytest.mark.slow
@rows("bpsk", "3-pam", "4-pam", "16-qam")
def test_the_memory_of_each_row_in_reach(row):
    choice = fast.select_memory(row.signal_set, row.rate, row.target)
    code, limit = (row.signal_set, row.rate), float(choice.snr_db.value)
    assert bounds.least_memory(*code, row.target, limit) == choice.memory
    assert float(bounds.genie_bound(*code, choice.memory, limit)) == close(choice.bound, 1e-8)


@pytest.mark.slow
@rows("bpsk", "3-pam", "4-pam")
def test_the_limit_of_each_row_in_reach(row):
    limit = float(fast.shannon_limit(row.signal_set, row.rate).value)
    with mpmath.workdps(7):
        bits = float(capacity.mutual_information(row.signal_set, limit))
    assert bits == pytest.approx(row.rate.value * math.log2(row.signal_set.q), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("rate", [Rate(1, 8), Rate(7, 8)])
def test_the_search_for_the_limit_ends_at_the_public_one(rate):
    limit = float(capacity.shannon_limit(named("bpsk"), rate))
    assert limit == close(fast.shannon_limit("bpsk", rate))
