"""Data that are not random and samples that are not ours, through `bmst encode` and `decode`."""

import re
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import loadmat

from bmst_run import Codec, CodeFile, design
from tests.cli.test_codec_commands import bmst
from tests.conftest import needs_compiler

pytestmark = needs_compiler

BLOCKS = 20


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sent(name, snr, rate="1/2", memory=2, copies=200):
    """A message of mostly zeros, and its samples after `bmst encode` and noise."""
    made = design(name, rate, memory=memory, copies=copies)
    CodeFile(made.code, made.signal_set).write("code.json")
    codec, rng = Codec("code.json"), np.random.default_rng(0)
    message = rng.integers(codec.q, size=(BLOCKS, codec.k)) * (rng.random((BLOCKS, codec.k)) < 0.02)
    np.save("u.npy", message)
    bmst("encode --message u.npy --dither-seed 0 -o tx.cf32")
    x = np.fromfile("tx.cf32", np.float32)
    y = x + rng.normal(0, codec.signal_set.noise_variance(snr) ** 0.5, x.size)
    return message, y.view(complex).reshape(-1, codec.n)


def decoded(options):
    bmst(f"decode {options} -o out.npz")
    return np.load("out.npz")


@pytest.mark.slow
def test_mostly_zeros_get_through_a_capture_at_the_readmes_snr(caplog):
    message, y = sent("3-pam", 3.2, "3/7", 6, 300)
    y.astype("c8").tofile("rx.cf32")
    found = decoded("--samples rx.cf32 --snr 3.2 --dither-seed 0")
    assert np.array_equal(found["message"], message)
    assert (found["lost"].tolist(), caplog.messages) == ([False] * BLOCKS, [])


@pytest.mark.parametrize(("name", "above"), [("bpsk", 0), ("16-qam", 10 * np.log10(2))])
def test_ebn0_is_the_textbooks(name, above):
    """At rate 1/2, SNR = Eb/N0 on BPSK. 16-QAM then carries two bits, and its SNR is Es/N0."""
    np.save("y.npy", sent(name, 5)[1])
    expected = decoded(f"--samples y.npy --dither-seed 0 --snr {2 + above}")["posteriors"]
    found = decoded("--samples y.npy --dither-seed 0 --ebn0 2")["posteriors"]
    assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("format", ["", "--fixed 7,3"])
@pytest.mark.parametrize("factor", [10**-0.5, 1000, -1])
def test_the_scale_that_is_advised_mends_the_frame(caplog, factor, format):
    message, y = sent("16-qam", 13)
    np.save("y.npy", factor * y)
    options = f"--samples y.npy --snr 13 --dither-seed 0 {format}"
    assert decoded(options)["lost"].mean() > 0.8
    assert ("mean power" in caplog.text) == (factor != -1)
    advice = re.search(r"--scale \S+", caplog.messages[-1])[0]
    assert np.mean(decoded(f"{options} {advice}")["message"] != message) < 1e-3


def test_a_measured_variance_is_scaled_with_the_samples(caplog):
    message, y = sent("16-qam", 13)
    np.save("y.npy", 100 * y)
    decoded("--samples y.npy --noise-variance 2500 --dither-seed 0")
    scale, times = re.search(r"--scale (\S+) and (\S+) times", caplog.messages[-1]).groups()
    assert (float(scale), float(times)) == pytest.approx((0.01, 1e-4), rel=0.03)
    options = f"--scale {scale} --noise-variance {2500 * float(times)} --dither-seed 0"
    assert np.mean(decoded(f"--samples y.npy {options}")["message"] != message) < 1e-3


@pytest.mark.parametrize(
    ("slip", "options", "advice"),
    [
        (lambda y: y.ravel("F"), "--dither-seed 0", "when read by columns"),
        (np.ravel, "", "with --dither-seed 0"),
        (np.ravel, "--dither-seed 1", "any dither are the sender's"),
        (lambda y: np.roll(y, 1), "--dither-seed 0", "starts with the frame's first signal"),
    ],
)
def test_a_lost_frame_names_its_first_block_and_the_cause(caplog, slip, options, advice):
    np.save("y.npy", slip(sent("16-qam", 13)[1]))
    bmst(f"decode --samples y.npy --snr 13 {options} -o out.mat")
    assert loadmat("out.mat")["lost"].mean() > 0.8
    assert "The first is block 0," in caplog.messages[0]
    assert advice in caplog.messages[1]


def test_llrs_of_the_other_sign_lose_the_end_of_the_frame_and_are_named(caplog):
    message, y = sent("bpsk", 5)
    np.save("llrs.npy", 6 * y.real * (1 - 2 * Codec("code.json").dither(BLOCKS)))
    assert decoded("--llrs llrs.npy")["lost"].any()
    assert "--scale -1" in caplog.messages[-1]
    assert np.mean(decoded("--llrs llrs.npy --scale -1")["message"] != message) < 2e-3


def test_a_batch_names_the_frame_and_a_late_loss_gets_no_false_advice(caplog):
    y = np.stack([sent("bpsk", 5)[1]] * 2)
    y[1, 15:] = y[1, 15:, ::-1].copy()
    np.save("y.npy", y)
    lost = decoded("--samples y.npy --snr 5 --dither-seed 0")["lost"]
    assert not lost[0].any()
    assert [f"block {lost[1].argmax()} of frame 1," in x for x in caplog.messages] == [True]


def test_an_archive_keeps_the_dither_and_gains_may_be_one_block(caplog):
    message, _ = sent("3-pam", 9)
    bmst("encode --message u.npy --dither-seed 3 -o sent.npz")
    np.savetxt("h.txt", np.ones(400))
    for dither in "--dither sent.npz", "--dither-seed 3":
        found = decoded(f"--samples sent.npz:signals --snr 9 --gains h.txt {dither}")
        assert np.array_equal(found["message"], message)
    assert not caplog.messages


@pytest.mark.slow
def test_a_loss_is_a_warning_on_standard_error_and_no_failure():
    np.save("y.npy", sent("3-pam", -5)[1])
    line = "-m bmst_run decode code.json --samples y.npy --snr -5 --dither-seed 0 -o u.txt"
    done = subprocess.run([sys.executable, *line.split()], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")
    assert re.search(r"^warning: (19|20) of 20 blocks are lost", done.stderr, re.M)
