"""Proven bounds, and the memories that follow from them."""

from decimal import Decimal
from fractions import Fraction
from itertools import permutations

import pytest
from flint import arb

from bmst_run.analysis.binary import binary_memory, required_snr
from bmst_run.analysis.bounds import genie_bound, union_bound
from bmst_run.analysis.capacity import shannon_limit
from bmst_run.analysis.construction.memory import least_memory, select_memory
from bmst_run.analysis.numerics.enclosure import exp, intervals
from bmst_run.analysis.proof.craig import craig_integral, enclosed_bound
from bmst_run.core.errors import BmstError
from bmst_run.spec.basic_codes.block_code import repetition
from bmst_run.spec.constellations import gallager, pam, psk
from bmst_run.spec.signal_set import SignalSet
from tests.analysis.proof.witnesses import ball, craig, encloses, ratio


def tail(square):
    return (square / 2).sqrt().erfc() / 2


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_each_deal_of_the_distances(channel):
    labeling = [0, 2, 1, 3, 4]
    points = psk(5, labeling)

    def square(a, b):
        return 4 - 4 * ball(Fraction(2 * (labeling[a] - labeling[b % 5]), 5)).cos_pi()

    pairs = sorted((square(a, b) for a, b in permutations(range(5), 2)), key=float)
    deals = {
        "own": [[square(w, w + e) for w in range(5)] for e in range(1, 5)],
        "even": [[pairs[0], pairs[-1]]] * 4,
        "sorted": [pairs[k : k + 5] for k in range(0, 20, 5)],
    }
    for deal, hands in deals.items():
        found = enclosed_bound(points, {9: Fraction(1)}, Fraction(7, 3), channel, 15, deal)
        assert encloses(found, craig(hands, 9, ratio("7/3"), channel))
        assert found.error < found.value.scaleb(-14)


@pytest.mark.parametrize(("n", "snr_db"), [(1, -200), (10**9, -80), (3, 60)])
def test_extreme_bounds(n, snr_db):
    assert encloses(union_bound("bpsk", n, snr_db, prove=True), tail(n * ratio(snr_db)))


@pytest.mark.parametrize("digits", [1, 2, 3])
@pytest.mark.parametrize("square", ["0", "0.01", "1", "400"])
def test_the_remainders_hold_where_they_are_large(square, digits):
    context = intervals(30)
    found = craig_integral(lambda s: exp(-s * context.mpf(square) / 2), context, digits)
    assert encloses(found, tail(ball(square)))


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
@pytest.mark.parametrize(
    "points", [gallager(pam(3), [0, 1, 1, 2]), SignalSet([-1, 1, "1.00000000000000000001"])]
)
def test_equal_and_nearly_equal_points_agree_with_the_expanded_sum(points, channel):
    code = (points, "2/3", 2, 5, channel)
    found = genie_bound(*code, digits=8, prove=True)
    assert found.low < genie_bound(*code, digits=20, route="expanded").value < found.high


def test_the_bounds_hold_at_both_ends_of_the_limit():
    for choice, n in [
        (select_memory("bpsk", "1/8", 1e-5, prove=True), 8),
        (binary_memory(repetition(2), 1e-15, prove=True), 2),
    ]:
        assert choice.memory == {8: 12, 2: 30}[n]
        for end in (choice.snr_db.low, choice.snr_db.high):
            assert encloses(choice.bound, tail(n * (choice.memory + 1) * ratio(end)))
            assert encloses(choice.bound_below, tail(n * choice.memory * ratio(end)))


def test_the_required_snr():
    truth = 10 * (ball("2e-15").erfcinv() ** 2).log() / arb(10).log()
    assert encloses(required_snr(repetition(2), 1e-15, prove=True), truth)


def target_near_the_bound(channel, factor):
    limit = shannon_limit("bpsk", "1/2", channel, digits=15 if channel == "awgn" else 7).value
    return Fraction(genie_bound("bpsk", "1/2", 5, limit, channel, digits=20).value) * factor


@pytest.mark.slow
@pytest.mark.parametrize(("channel", "off"), [("awgn", "1e-12"), ("rayleigh", "1e-3")])
@pytest.mark.parametrize(("sign", "memory"), [(1, 5), (-1, 6)])
def test_a_close_call_tightens_the_limit(channel, off, sign, memory):
    target = target_near_the_bound(channel, 1 + sign * Fraction(off))
    choice = select_memory("bpsk", "1/2", target, channel, prove=True)
    assert choice.memory == memory
    assert choice.bound.high <= target < choice.bound_below.low
    assert choice.snr_db.error < Decimal(off)


def test_a_call_that_is_too_close_is_not_guessed(monkeypatch):
    monkeypatch.setattr("bmst_run.analysis.proof.information.MAX_PROOF_GAINS", 600)
    target = target_near_the_bound("rayleigh", 1 + Fraction("1e-5"))
    with pytest.raises(BmstError, match="cannot decide whether memory 5 meets the target"):
        select_memory("bpsk", "1/2", target, "rayleigh", prove=True)


@pytest.mark.parametrize("rate", ["1/3", "2/3"])
def test_a_wrong_guess_of_the_memory_is_not_proven(rate):
    def bound(memory, snr_db, digits, prove):
        used = "1/2" if prove else rate
        return genie_bound("bpsk", used, memory, snr_db, digits=digits, prove=prove)

    with pytest.raises(BmstError, match="cannot decide"):
        least_memory(bound, pam(2), "1/2", 1e-5, "awgn", prove=True, digits=30)
