"""`Decoded.lost`, against the message that was sent."""

import numpy as np
import pytest

import bmst_run as bmst
from tests.codec.frames import codec_of, noisy
from tests.conftest import needs_compiler

pytestmark = needs_compiler

SIZES = {"P": 1, "Q": 2, "B": 300, "memory": 2}


def as_kind(kind, codec, frame):
    if kind == "samples":
        return frame.channel
    steps = np.round(8 * frame.nats) if codec.format else frame.nats
    soft = {"likelihoods": frame.likelihoods, "costs": steps, "llrs": np.diff(steps)[..., 0]}
    return {kind: soft[kind]}


@pytest.mark.parametrize(
    ("name", "bicm", "format", "kind"),
    [
        ("3-pam", False, None, "samples"),
        ("3-pam", False, None, "likelihoods"),
        ("3-pam", False, "7,3", "samples"),
        ("3-pam", False, "7,3", "costs"),
        ("8-psk", False, "4,1", "samples"),
        ("bpsk", False, None, "llrs"),
        ("bpsk", False, "7,3", "llrs"),
        ("4-pam", True, None, "samples"),
    ],
)
def test_it_marks_the_wrong_blocks_from_any_kind_of_input(name, bicm, format, kind):
    codec = codec_of(name, format=format, bicm=bicm, **SIZES)
    given = as_kind(kind, codec, frame := noisy(codec, 9, blocks=30))
    assert not codec.decode(**given).lost.any()
    given[kind][20:] = given[kind][20:, ::-1].copy()
    found = codec.decode(**given)
    ser = np.mean(found.message != frame.message, axis=1)
    assert (found.lost.dtype, found.lost.shape) == (bool, (30,))
    assert not found.lost[:15].any()
    assert found.lost[ser > 0.1].mean() > 0.8
    with codec.stream(30) as stream:
        blocks = ({k: x[s] if np.ndim(x) else x for k, x in given.items()} for s in range(32))
        due = [stream.feed(**block).lost for block in blocks]
    assert np.concatenate(due).tolist() == found.lost.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("basic", [bmst.hamming(3, 8), bmst.RunCode(2, 1, 2, 28)], ids=["h", "run"])
def test_the_reference_marks_them_too(basic):
    code = bmst.BmstCode.random(basic, 1, interleave_first=True)
    codec = bmst.Codec(bmst.CodeFile(code, bmst.named("bpsk")), "reference")
    assert not codec.decode(**noisy(codec, 8).channel).lost.any()
    assert codec.decode(**noisy(codec, -6).channel).lost.all()


@pytest.mark.parametrize("told", [0.7, 0.2, 2])
def test_a_wrong_variance_raises_no_alarm_if_the_frame_is_decoded(told):
    codec = codec_of(**SIZES)
    frame = noisy(codec, 8, blocks=20)
    found = codec.decode(
        **frame.channel | {"noise_variance": told * frame.channel["noise_variance"]}
    )
    assert np.mean(found.message != frame.message) < 0.002
    assert not found.lost.any()


def test_weak_llrs_with_no_error_raise_no_alarm():
    codec = codec_of("bpsk", **SIZES)
    message = noisy(codec).message
    found = codec.decode(llrs=0.5 - codec.encode(message))
    assert (found.message == message).all()
    assert not found.lost.any()


@pytest.mark.parametrize("format", [None, "7,3"])
def test_an_erased_block_is_not_lost_but_an_erased_frame_is(format):
    codec = codec_of(format=format, **SIZES | {"Q": 4})
    frame = noisy(codec, 9, blocks=8)
    gains = (np.arange(10) != 4)[:, None]
    found = codec.decode(**frame.channel, gains=gains)
    assert (found.message == frame.message).all()
    assert not found.lost.any()
    assert codec.decode(**frame.channel, gains=0).lost.all()


def test_samples_at_another_scale_get_a_warning_and_mere_noise_does_not(caplog):
    codec = codec_of("16-qam", **SIZES)
    assert codec.decode(**noisy(codec, 0, blocks=8).channel).lost.all()
    assert not caplog.messages
    channel = noisy(codec, 30, blocks=8).channel
    assert codec.decode(**channel | {"samples": channel["samples"] / 10**0.5}).lost.all()
    assert "mean power of 0.9" in caplog.text or "mean power of 1.0" in caplog.text


def test_hard_bits_for_llrs_get_one_warning_whose_advice_works(caplog):
    codec = codec_of("bpsk", **SIZES)
    frame = noisy(codec, 6, blocks=8)
    bits = frame.nats.argmin(-1)
    found = codec.decode(llrs=4 - 8 * bits)
    assert (
        np.mean(found.message != frame.message)
        < 0.002
        < np.mean(bits != codec.encode(frame.message))
    )
    assert not caplog.messages
    assert not codec.decode(llrs=bits).message.any()
    with codec.stream(8) as stream:
        for block in bits:
            stream.feed(llrs=block)
    assert ["give 4 - 8b" in message for message in caplog.messages] == [True, True]
