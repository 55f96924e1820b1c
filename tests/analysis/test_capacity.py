"""Mutual information and limits, against python-flint, NumPy quadrature and asymptotes."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from hypothesis import given, settings

from bmst_run.analysis.capacity import capacity, shannon_limit
from bmst_run.analysis.numerics import information
from bmst_run.core.errors import BmstError
from bmst_run.spec.constellations import gallager, pam, psk, qam
from bmst_run.spec.signal_set import SignalSet
from tests.analysis.strategies import channels, holds, overlap, signal_sets, snrs


def by_hermite(signal_set, snr, nodes=120):
    """log2 q less the mean of log2 Σ_t exp(-(|s - t + z|² - |z|²)/2), by Gauss-Hermite in z."""
    points = np.array(signal_set.coordinates()) * math.sqrt(snr / signal_set.noise_variance(0))
    x, w = np.polynomial.hermite_e.hermegauss(nodes)
    z = np.array(np.meshgrid(*[x] * signal_set.dimension)).reshape(signal_set.dimension, -1)
    weights = np.prod(np.meshgrid(*[w / w.sum()] * signal_set.dimension), axis=0).ravel()
    gaps = points[:, None] - points[None]
    exponents = -(gaps @ z) - (gaps**2).sum(axis=2)[..., None] / 2
    equivocation = (np.logaddexp.reduce(exponents, axis=1) @ weights).mean()
    return (math.log(signal_set.q) - equivocation) / math.log(2)


def bpsk_by_flint(snr):
    """1 - E log2(1 + exp(-2 SNR - 2 sqrt(SNR) z)), by Arb's rigorous integration."""

    def integrand(z, analytic):
        lost = (1 + (-2 * snr - 2 * snr.sqrt() * z).exp()).log(analytic=analytic)
        return lost * (-z * z / 2).exp()

    lost = flint.acb.integral(integrand, -20, 20).real
    return 1 - lost / (2 * flint.arb.pi()).sqrt() / flint.arb(2).log()


def test_bpsk_at_0_db():
    assert capacity(pam(2), 0).value == Decimal("0.485944154133")


@pytest.mark.parametrize("snr_db", [-40, -7, 3, 12, 19])
def test_40_digits_agree_with_flint(snr_db):
    with flint.ctx.workdps(70):
        expected = bpsk_by_flint(flint.arb(10) ** (flint.arb(snr_db) / 10))
        found = capacity(pam(2), snr_db, digits=40)
        assert flint.arb(str(found.low)) < expected < flint.arb(str(found.high))


@pytest.mark.parametrize("rate", ["1/1000000", "1/2", "999999/1000000"])
def test_the_interval_of_a_limit_holds_flints_root(rate):
    found = shannon_limit(pam(2), rate, digits=20)
    with flint.ctx.workdps(60):
        ends = (flint.arb(10) ** (flint.arb(str(end)) / 10) for end in (found.low, found.high))
        low, high = map(bpsk_by_flint, ends)
        assert low < flint.arb(flint.fmpq(rate)) < high


@pytest.mark.parametrize(
    ("signal_set", "snr_db"),
    [
        (pam(16), 12),
        (psk(8), 4),
        (qam(16), 6),
        (qam(32), 8),
        (SignalSet([0, 1, 3 + 1j, -2j]), 3),
        (gallager(pam(4), [0, 1, 1, 1, 2, 2, 2, 3]), 4),
        (gallager(qam(4), [0, 1, 2, 3, 3]), 1),
    ],
)
def test_against_gauss_hermite(signal_set, snr_db):
    expected = by_hermite(signal_set, 10 ** (snr_db / 10), 200 // signal_set.dimension - 20)
    assert holds(capacity(signal_set, snr_db, digits=10), expected, 2e-9)


def test_three_coupled_dimensions():
    simplex = SignalSet([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    assert holds(capacity(simplex, -4, digits=7), by_hermite(simplex, 10**-0.4, 40), 1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(("signal_set", "snr_db"), [(pam(4), 5), (pam(2), -20), (psk(3), -3)])
def test_fading_is_the_mean_over_the_gain(signal_set, snr_db):
    h, w = np.polynomial.legendre.leggauss(60)
    h, w = 2.75 * (h + 1), 2.75 * w
    bits = [by_hermite(signal_set, 10 ** (snr_db / 10) * g, 240 // signal_set.q) for g in h**2]
    expected = (w * 2 * h * np.exp(-(h**2))) @ bits
    assert holds(capacity(signal_set, snr_db, "rayleigh", digits=8), expected, 3e-7)


@settings(max_examples=25)
@given(signal_sets(6, 1, many_to_one=True), snrs, channels)
def test_the_error_estimate_holds_a_more_precise_value(signal_set, snr_db, channel):
    found, better = (capacity(signal_set, snr_db, channel, digits=d) for d in (9, 15))
    assert found.low <= better.value <= found.high
    assert found.error <= found.value.scaleb(-8)


@pytest.mark.slow
@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
@pytest.mark.parametrize("snr_db", [-300, -150])
def test_very_low_snr_keeps_its_digits(channel, snr_db):
    expected = 10 ** (snr_db / 10) / math.log(2)
    assert holds(capacity(psk(8), snr_db, channel), expected, 1e-14)
    assert holds(capacity(SignalSet([0, 1]), snr_db, channel), expected / 4, 1e-14)


def test_far_apart_points_are_all_found():
    """Quadrature over an infinite range misses a bell at 30."""
    assert holds(capacity(SignalSet([0, 30, 10**6]), 200), math.log2(3), 1e-15)
    pair_and_one = capacity(SignalSet([-1, 1, 10**6]), 10 * math.log10((10**12 + 2) / 3))
    expected = math.log2(3) - 2 / 3 * (1 - 0.485944154133)
    assert holds(pair_and_one, expected, 1e-11)
    assert holds(capacity(gallager(pam(3), [0, 1, 1, 2]), 300, "rayleigh"), 1.5)


@pytest.mark.slow
def test_position_scale_and_unused_axes_change_nothing():
    root = sympy.sqrt(2)
    assert overlap(shannon_limit(psk(4), "1/2"), shannon_limit(qam(4), "1/2"))
    assert overlap(shannon_limit(SignalSet([-root, root]), "1/2"), shannon_limit(qam(4), "1/2"))
    slanted = SignalSet([[k * x for x in range(1, 11)] for k in (-3, -1, 1, 3)])
    assert overlap(capacity(slanted, -5), capacity(pam(4), 5))
    cube = SignalSet([[(s >> i & 1) * 2 - 1 for i in range(8)] for s in range(256)])
    assert holds(capacity(cube, 0), 8 * 0.485944154133, 2e-12)


@pytest.mark.slow
@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
@pytest.mark.parametrize("rate", ["1/1000", "3/7", "9999/10000"])
def test_the_limit_carries_the_rate(channel, rate):
    limit = shannon_limit(pam(4), rate, channel, digits=9)
    low, high = (capacity(pam(4), end, channel, digits=18) for end in (limit.low, limit.high))
    assert low.high < 2 * Fraction(rate) < high.low


def test_a_gallager_mapping_gains():
    shaped = gallager(pam(4), [0, 1, 1, 1, 2, 2, 2, 3])
    one_bit = shannon_limit(shaped, "1/3")
    assert 10 * math.log10(3) < one_bit.low < one_bit.high < shannon_limit(pam(4), "1/2").low


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: shannon_limit(pam(4), 1), "no_limit"),
        (lambda: shannon_limit(qam(12), "7/7", "rayleigh"), "no_limit"),
        (lambda: shannon_limit(gallager(pam(3), [0, 1, 1, 2]), "3/4"), "no_limit"),
        (lambda: shannon_limit(pam(4), 0), "invalid_rate"),
        (lambda: shannon_limit(pam(4), "1/2", "fading"), "invalid_value"),
        (lambda: shannon_limit(SignalSet([1, "1.00000000000000000001"]), "1/2"), "too_large"),
        (lambda: capacity(pam(4), float("inf")), "not_finite"),
    ],
)
def test_refusals(call, code):
    with pytest.raises(BmstError) as refusal:
        call()
    assert refusal.value.code == code


@pytest.mark.slow
def test_a_limit_on_a_plateau_is_not_guessed():
    """Two tight pairs carry one bit, to 20 digits, over many dB."""
    with pytest.raises(BmstError, match="does not settle"):
        shannon_limit(SignalSet([0, "1e-15", 1, "1.000000000000001"]), "1/2", digits=2)


def test_many_dimensions_are_refused_before_any_integration(monkeypatch):
    monkeypatch.setattr("bmst_run.analysis.numerics.information.awgn_information", None)
    orthogonal = SignalSet(np.eye(9, dtype=int))
    for call in (lambda: capacity(orthogonal, 0), lambda: shannon_limit(orthogonal, "1/2")):
        with pytest.raises(BmstError, match="8 coupled dimensions") as refusal:
            call()
        assert refusal.value.code == "too_large"


@pytest.mark.slow
def test_16_points_in_four_dimensions_take_few_fine_integrals(monkeypatch):
    """A cube that is turned does not split into its axes, and has the limit of BPSK."""
    turn = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])
    cube = SignalSet(np.array(list(itertools.product([-1, 1], repeat=4))) @ turn)
    spent, integrate = [], information.awgn_information

    def counted(*arguments):
        spent.append(information.grid_cells(*arguments))
        return integrate(*arguments)

    monkeypatch.setattr("bmst_run.analysis.numerics.information.awgn_information", counted)
    found = shannon_limit(cube, "9/10", digits=3)
    assert sum(spent) < 4_000_000
    assert found.low < shannon_limit(pam(2), "9/10") < found.high
    with pytest.raises(BmstError, match="grid cells"):
        shannon_limit(cube, "9/10", "rayleigh", digits=3)
