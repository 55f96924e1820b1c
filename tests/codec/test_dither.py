"""The dither of a seed, and the warning for a frame that needs one."""

import numpy as np
import pytest

from bmst_run import Codec, SplitMix64, design, psk
from tests.codec.frames import codec_of
from tests.conftest import needs_compiler
from tests.spec.strategies import refused

pytestmark = needs_compiler


@pytest.mark.parametrize("seed", [0, 7, 2**64 - 1])
@pytest.mark.parametrize("given", [{"name": "3-pam"}, {"name": "8-psk", "bicm": True}])
def test_it_is_drawn_as_the_specification_says(given, seed):
    codec, random = codec_of(**given), SplitMix64(seed)
    size = codec.signal_set.q
    expected = [[(random.next() >> 32) * size >> 32 for _ in range(codec.n)] for _ in range(6)]
    assert codec.dither(6 - codec.memory, seed).tolist() == expected
    assert codec.dither_block(5, seed).tolist() == expected[5]


def test_bad_arguments_are_refused_at_once():
    codec = codec_of()
    with refused("too_large"):
        codec.dither(10**9)
    with refused("too_large", "seed"):
        codec.dither(1, 2**64)
    with refused("invalid_value", "at least 0"):
        codec.dither_block(-1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "rate", "copies", "snr", "fill"),
    [("3-pam", "3/7", 300, 3.2, 1), ("8-psk", "2/5", 150, 3, 0)],
)
def test_a_constant_run_is_lost_without_it_and_decoded_with_it(
    caplog, name, rate, copies, snr, fill
):
    codec, rng = Codec(design(name, rate, 1e-4, copies=copies)), np.random.default_rng(0)
    message, variance = (
        rng.integers(codec.q, size=(60, codec.k)),
        codec.signal_set.noise_variance(snr),
    )
    message[15:45] = fill
    for dither in None, codec.dither(60):
        caplog.clear()
        x = codec.modulate(codec.encode(message), dither)
        assert ("far from uniform" in caplog.text) == (dither is None)
        y = x + rng.normal(0, variance**0.5, x.view(float).shape).view(x.dtype)
        found = codec.decode(samples=y, noise_variance=variance, dither=dither)
        assert found.lost.any() == (np.mean(found.message != message) > 0.01) == (dither is None)


@pytest.mark.parametrize(
    ("given", "matters"),
    [
        ({"name": "bpsk"}, False),
        ({"name": psk(8)}, False),
        ({"name": "4-qam", "bicm": True}, False),
        ({"name": "3-pam"}, True),
        ({"name": "8-psk"}, True),
        ({"name": "4-pam", "bicm": True}, True),
    ],
)
def test_only_biased_symbols_on_an_asymmetric_set_get_the_warning(caplog, given, matters):
    codec = codec_of(**given)
    message = np.random.default_rng(0).integers(codec.q, size=(500, codec.k))
    codec.modulate(codec.encode(message))
    unwarned = codec.modulate(codec.encode(0 * message), dither=0)
    assert not caplog.messages
    assert np.array_equal(codec.modulate(codec.encode(0 * message)), unwarned)
    assert len(caplog.messages) == matters
