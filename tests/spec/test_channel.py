"""Mapping, channels and demapping, against komm and closed forms."""

import math

import komm
import mpmath
import numpy as np
import pytest
from hypothesis import given, strategies as st

from bmst_run.spec.channel import Reception, demap, modulate, transmit
from bmst_run.spec.constellations import gallager, pam, psk, qam
from bmst_run.spec.randomness import SplitMix64
from tests.spec.strategies import refused

SAMPLES = st.floats(-4, 4).map(lambda y: round(y, 6))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (pam(4), komm.PAMConstellation(4)),
        (psk(8), komm.PSKConstellation(8)),
        (qam(16), komm.QAMConstellation(16)),
    ],
)
@given(SAMPLES, SAMPLES, st.floats(0.3, 9), st.integers(0, 3))
def test_demapping_agrees_with_komm(ours, theirs, real, imaginary, variance, dither):
    y = complex(real, imaginary) if ours.dimension == 2 else real
    expected = theirs.posteriors([y], noise_power=variance * ours.dimension)
    (likelihoods,) = demap(ours, Reception([y], variance, [dither]))
    assert likelihoods == pytest.approx(np.roll(expected, -dither), rel=1e-9)


@pytest.mark.parametrize("arithmetic", ["precise", "float"])
@pytest.mark.parametrize("variance", [1e-6, 1e-300, "1e-2000"])
def test_no_nan_at_high_snr(arithmetic, variance):
    (likelihoods,) = demap(pam(4), Reception([2], variance), arithmetic)
    assert list(map(float, likelihoods)) == pytest.approx([0, 0, 0.5, 0.5], abs=1e-149)


def test_a_far_sample_does_not_drown_the_difference_between_points():
    assert demap(pam(2), Reception([1e200], 1e200))[0][1] == pytest.approx(1 / (1 + math.exp(-2)))


def test_the_gain_scales_the_point_and_gain_zero_says_nothing():
    faded, erased = demap(pam(2), Reception([0.5, 7], 1, gains=[3, 0]))
    assert math.log(faded[1] / faded[0]) == pytest.approx(2 * 3 * 0.5)
    assert erased == (0.5, 0.5)


def test_the_labeling_and_the_dither_reach_the_channel():
    assert modulate(pam(4, "gray"), [2, 1], [0, 2]) == [(3,), (1,)]


def test_symbols_that_share_a_point_are_equally_likely():
    (row,) = demap(gallager(pam(3), [0, 1, 1, 2]), Reception([0.3], 1, [1]))
    assert row[0] == row[1] > row[2] > row[3]


def test_the_callers_mpmath_precision_is_neither_used_nor_changed():
    with mpmath.workdps(5):
        (row,) = demap(pam(2), Reception([0.5], 1), "precise")
        assert mpmath.mp.dps == 5
    with mpmath.workdps(60):
        assert abs(mpmath.mpf(row[0]) * (1 + mpmath.e) - 1) < 1e-49


def test_noise_has_the_variance_on_each_axis_and_no_correlation():
    reception = transmit(psk(4), [0] * 10_000, 0.5, SplitMix64(1), dithered=False)
    assert np.cov(np.array(reception.received).T) == pytest.approx(0.5 * np.eye(2), abs=0.025)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("q", "channel", "snr_db", "expected"),
    [
        (2, "awgn", 0, 0.158655),
        (2, "rayleigh", 10 + 10 * math.log10(2), 0.023269),  # Eb/N0 = 10 dB
        (3, "awgn", -60, 2 / 3),
    ],
)
def test_uncoded_error_rates_match_closed_forms(q, channel, snr_db, expected):
    signals, random, count = pam(q), SplitMix64(2), 8000
    sent = random.symbols(q, count)
    reception = transmit(signals, sent, signals.noise_variance(snr_db), random, channel)
    rate = np.mean(np.array(demap(signals, reception).decisions()) != sent)
    assert abs(rate - expected) < 3.5 * math.sqrt(expected * (1 - expected) / count)


@pytest.mark.parametrize(
    ("reception", "code"),
    [
        (Reception([1], 0), "invalid_variance"),
        (Reception([1], -1), "invalid_variance"),
        (Reception([math.nan], 1), "not_finite"),
        (Reception([[0, 1]], 1), "wrong_length"),
        (Reception([1], 1, dither=[2]), "symbol_out_of_range"),
        (Reception([1], 1, dither=[]), "wrong_length"),
        (Reception([1], 1, gains=[-1]), "invalid_value"),
    ],
)
def test_bad_input_is_refused(reception, code):
    with refused(code):
        demap(pam(2), reception)


def test_likelihoods_have_no_exact_form():
    with refused("unsupported"):
        demap(pam(2), Reception([1], 1), "exact")
