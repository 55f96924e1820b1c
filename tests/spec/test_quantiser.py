"""The integer quantiser, against a second form of its rule and against equation (4)."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

import bmst_run as bmst
from bmst_run import FixedPoint, Quantiser
from bmst_run.spec.constellations import signal_set_of
from tests.spec.strategies import lists, refused

SIX = FixedPoint(6, 2)


@given(st.integers(2, 5), st.integers(1, 3), st.sampled_from([4, 2**15]), st.data())
def test_correlations_give_the_same_costs_as_distances(q, dim, size, data):
    words = st.integers(-size, size - 1)
    points, y = data.draw(lists(words, q, dim)), data.draw(lists(words, dim))
    w, h, G, scale, shift = (
        data.draw(st.integers(*ends))
        for ends in [(0, q - 1), (0, size), (0, size.bit_length() - 1), (1, 9), (0, 60)]
    )
    E = [
        sum(h * h * b * b - 2 ** (G + 1) * h * a * b for a, b in zip(y, x, strict=True))
        for x in (points[(v + w) % q] for v in range(q))
    ]
    real = [Fraction((e - min(E)) * scale, 2**shift) for e in E]
    expected = tuple(min(math.floor(cost + Fraction(1, 2)), 2**32 - 1) for cost in real)
    assert Quantiser(FixedPoint(32, 0), points, scale, shift, G).costs([y], [w], [h])[0] == expected


def test_a_half_rounds_up_and_absent_gains_are_one():
    quantiser = Quantiser(SIX, [-1, 1], scale=1, shift=5, gain_fraction_bits=1)
    assert list(quantiser.costs([0, 1, -1, 5, 999])) == [(0, 0), (1, 0), (0, 1), (3, 0), (63, 0)]


@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
@pytest.mark.parametrize(
    ("signals", "snr_db"),
    [("bpsk", -5), ("3-pam", 5), ("8-psk", 9), ("16-qam", 12), ([0, 1e-9], 3), ([-1e9, 1e9], 3)],
)
def test_a_quantiser_for_a_channel_follows_equation_4(signals, snr_db, channel):
    signals, random = signal_set_of(signals), bmst.SplitMix64(1)
    variance = signals.noise_variance(snr_db)
    block = bmst.transmit(signals, random.symbols(signals.q, 40), variance, random, channel)
    quantiser = Quantiser.for_channel(FixedPoint(6, 3), signals, variance)
    assert 2**15 <= quantiser.scale <= 2**16
    costs = quantiser.costs(*quantiser.digitised(block))
    for row, weights in zip(costs, bmst.demap(signals, block), strict=True):
        ideal = [min(8 * math.log(max(weights) / p), 63) for p in weights]
        assert row == pytest.approx(ideal, abs=0.7)


@pytest.mark.parametrize(("variance", "costs"), [("1e-300", (63, 0)), ("1e300", (0, 0))])
def test_no_noise_is_too_small_or_too_large(variance, costs):
    assert Quantiser.for_channel(SIX, "bpsk", variance).costs([1])[0] == costs


def test_digitising_rounds_halves_up_and_clips():
    block = bmst.Reception([0.25, -0.25, 1e9, -1e9], 1, gains=[0.5, 0.49, 1, 1e9])
    digitised = Quantiser.for_channel(SIX, "bpsk", 1, 1, 0).digitised(block)
    assert digitised == ([[1], [0], [32767], [-32768]], [0] * 4, [1, 0, 1, 65535])


BPSK = Quantiser(SIX, [-1, 1], 1, 0)


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: Quantiser((6, 2), [-1, 1], 1, 0), "wrong_type"),
        (lambda: Quantiser(SIX, [-0.5, 1], 1, 0), "wrong_type"),
        (lambda: Quantiser(SIX, [[1], [1, 2]], 1, 0), "wrong_length"),
        (lambda: Quantiser(SIX, [0, 2**15], 1, 0), "too_large"),
        (lambda: Quantiser(SIX, [-1, 1], 0, 0), "invalid_value"),
        (lambda: Quantiser(SIX, [-1, 1], 2**32, 0), "too_large"),
        (lambda: Quantiser(SIX, [-1, 1], 1, 121), "too_large"),
        (lambda: Quantiser(SIX, [-1, 1], 1, 0, 16), "too_large"),
        (lambda: Quantiser.for_channel(SIX, "bpsk", 0), "invalid_variance"),
        (lambda: Quantiser.for_channel(SIX, "bpsk", 1, 10**9), "too_large"),
        (lambda: BPSK.costs([0.5]), "wrong_type"),
        (lambda: BPSK.costs([[1, 2]]), "wrong_length"),
        (lambda: BPSK.costs([-(2**15) - 1]), "too_large"),
        (lambda: BPSK.costs([1], [2]), "symbol_out_of_range"),
        (lambda: BPSK.costs([1], [0], [-1]), "invalid_value"),
        (lambda: BPSK.costs([1], [0], [2**16]), "too_large"),
        (lambda: BPSK.digitised([0.5]), "wrong_type"),
    ],
)
def test_bad_input_is_refused(call, code):
    with refused(code):
        call()


CODE, FORMAT = bmst.BmstCode(bmst.RunCode(3, 1, 3)), FixedPoint(7, 3)
QUANTISER = Quantiser.for_channel(FORMAT, "3-pam", 0.5)
BLOCK = bmst.transmit("3-pam", [1, 1, 1], 0.5, bmst.SplitMix64(1))


@pytest.mark.parametrize(
    ("call", "step"),
    [
        (lambda: bmst.decode(CODE, [bmst.demap("3-pam", BLOCK)], arithmetic=FORMAT), "Quantiser"),
        (lambda: bmst.demap("3-pam", BLOCK, FORMAT), "Quantiser"),
        (lambda: QUANTISER.costs(BLOCK), r"\*quantiser.digitised"),
        (lambda: QUANTISER.costs(BLOCK.received, BLOCK.dither), r"\*quantiser.digitised"),
        (lambda: QUANTISER.costs(QUANTISER.digitised(BLOCK)), r"\*quantiser.digitised"),
    ],
)
def test_a_wrong_way_to_costs_is_told_the_missing_step(call, step):
    with pytest.raises(bmst.BmstError, match=step):
        call()


def test_a_slice_of_a_block_is_a_block_of_its_kind():
    for block in (bmst.demap("3-pam", BLOCK), QUANTISER.costs(*QUANTISER.digitised(BLOCK))):
        for part in (slice(2), slice(None, None, -1), slice(5, 9)):
            assert (type(block[part]), list(block[part])) == (type(block), list(block)[part])
