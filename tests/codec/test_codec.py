"""`Codec` against the specification, brute force and equation (4) in NumPy."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

import bmst_run as bmst
from bmst_run import Codec, Schedule
from bmst_run.codec import codec as module
from bmst_run.engines.twin import cache as native_cache
from tests.codec.frames import assert_same, codec_of, noisy, on_both_engines
from tests.conftest import needs_compiler
from tests.simulation.systems import system
from tests.spec.strategies import refused

pytestmark = needs_compiler

TETRAHEDRON = bmst.SignalSet([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
SYSTEMS = [
    {"name": "bpsk"},
    {"name": "3-pam", "memory": 2},
    {"name": "5-psk", "memory": 0},
    {"name": "8-psk", "bicm": True},
    {"name": TETRAHEDRON},
    {"name": bmst.gallager(bmst.pam(3), [0, 1, 1, 2])},
]


def as_arrays(blocks):
    names = "message", "posteriors", "iterations"
    return SimpleNamespace(**{x: np.array([getattr(b, x) for b in blocks]) for x in names})


@pytest.mark.parametrize("given", SYSTEMS)
def test_it_encodes_and_modulates_as_the_specification_does(given):
    made = system(**given, P=2, Q=3)
    codec, rng = Codec(made), np.random.default_rng(0)
    message = rng.integers(codec.q, size=(70, codec.k))
    expected = made.code.encode(message)
    expected = list(map(made.bit_mapper.labels, expected)) if made.bit_mapper else expected
    assert codec.encode(message).tolist() == expected
    dither = rng.integers(made.signal_set.q, size=codec.n)
    signals = codec.modulate(expected, dither)
    points = np.array([bmst.modulate(made.signal_set, c, dither) for c in expected], float)
    assert signals.shape[:2] == (70 + codec.memory, codec.n)
    assert signals.ndim == 2 + (made.signal_set.dimension > 2)
    np.testing.assert_allclose(signals.view(float).ravel(), points.ravel())


def test_symbols_and_dither_of_a_byte_do_not_overflow():
    codec = codec_of(bmst.pam(200), "reference")
    top = np.full(codec.n, 199, np.uint8)
    assert codec.modulate(top, top).tolist() == codec.modulate(top - 1).tolist()


@on_both_engines
@pytest.mark.parametrize("given", SYSTEMS)
def test_samples_and_likelihoods_decode_as_in_the_specification(engine, given):
    made = system(**given, P=2, Q=3)
    codec = Codec(made, engine, Schedule(max_iterations=3, stop_threshold=0.01))
    frame = noisy(codec, 2)
    blocks = map(made.bit_mapper.demapper if made.bit_mapper else list, frame.likelihoods)
    expected = as_arrays(bmst.decode(made.code, blocks, codec.schedule))
    assert_same(codec.decode(likelihoods=frame.likelihoods), expected)
    assert_same(codec.decode(**frame.channel), expected)


@on_both_engines
def test_posteriors_on_a_graph_without_cycles_are_those_of_brute_force(engine):
    codec = codec_of("3-pam", engine, Schedule(9, 9, None), P=1, Q=1, B=1, memory=1)
    likelihoods = noisy(codec, 0, blocks=4).likelihoods
    messages = np.array(list(product(range(3), repeat=4)))
    weights = likelihoods[range(5), 0, codec.encode(messages[..., None])[..., 0]].prod(1)
    first = [weights[messages[:, 0] == v].sum() / weights.sum() for v in range(3)]
    assert codec.decode(likelihoods).posteriors[0, 0] == pytest.approx(first, rel=1e-4)


@on_both_engines
def test_fixed_point_equals_the_specification_to_the_bit(engine):
    codec = codec_of("4-qam", engine, format="7,3", memory=2)
    frame = noisy(codec, 2)
    costs = np.floor(8 * frame.nats + 0.5) - 1000  # Doubles, at an offset.
    expected = as_arrays(bmst.decode(codec.code, costs, arithmetic=codec.format))
    assert_same(found := codec.decode(costs=costs), expected, rtol=0)
    assert found.posteriors.dtype == np.int64

    y, variance, dither = frame.channel.values()
    gains = np.random.default_rng(1).rayleigh(0.7, y.shape)
    quantiser = bmst.Quantiser.for_channel(codec.format, codec.signal_set, variance)
    heard = (bmst.Reception(*x) for x in zip(y, [variance] * 5, dither, gains, strict=True))
    costs = [quantiser.costs(*quantiser.digitised(block)) for block in heard]
    expected = as_arrays(bmst.decode(codec.code, costs, arithmetic=codec.format))
    assert_same(codec.decode(**frame.channel, gains=gains), expected, rtol=0)


@pytest.mark.parametrize("format", [None, "8,3"])
@pytest.mark.parametrize("name", ["4-pam", "8-psk"])
def test_each_sample_may_have_its_own_complex_gain_and_variance(name, format):
    codec, rng = codec_of(name, format=format), np.random.default_rng(2)
    symbols = codec.encode(rng.integers(codec.q, size=(3, codec.k)))
    h, z = rng.normal(size=(2, *symbols.shape, 2)).view(complex)[..., 0]
    h[0, :3] = 0, -1, 1j
    variance = 10 ** rng.uniform(-2, 1, symbols.shape)
    y = h * codec.modulate(symbols) + z * variance**0.5
    points = codec.modulate(np.arange(codec.q)[:, None].repeat(codec.n, 1))[:, 0]
    nats = abs(y[..., None] - h[..., None] * points) ** 2 / (2 * variance[..., None])
    nats -= nats.min(-1, keepdims=True)
    soft = {"costs": np.floor(8 * nats + 0.5)} if format else {"likelihoods": np.exp(-nats)}
    assert_same(codec.decode(samples=y, noise_variance=variance, gains=h), codec.decode(**soft))


def test_a_negative_gain_turns_its_sample():
    codec = codec_of()
    channel = noisy(codec).channel
    turned = channel | {"samples": -channel["samples"]}
    assert_same(codec.decode(**turned, gains=-1), codec.decode(**channel))


def test_gains_that_do_not_suit_the_quantiser_get_one_warning(caplog):
    codec = codec_of(format="7,3")
    y, variance, _ = noisy(codec).channel.values()
    codec.decode(samples=y, noise_variance=variance, gains=1)
    assert not caplog.messages
    codec.decode(samples=y * 1e-4, noise_variance=variance * 1e-8, gains=1e-4)
    assert ["gains are near 1" in message for message in caplog.messages] == [True]


@on_both_engines
def test_llrs_favour_0_and_may_be_infinite(engine):
    codec = codec_of("bpsk", engine)
    frame = noisy(codec, 0)
    llrs = frame.nats[..., 1] - frame.nats[..., 0]
    assert_same(codec.decode(llrs=llrs), codec.decode(frame.likelihoods))
    sure = np.where(codec.encode(frame.message), -np.inf, np.inf)
    assert (codec.decode(llrs=sure).message == frame.message).all()
    sure[0, 0] *= -1  # No codeword fits.
    assert np.isfinite(codec.decode(llrs=sure).posteriors).all()

    fixed = codec_of("bpsk", engine, format="5,2")
    steps = np.where(abs(llrs) > 3, llrs * np.inf, np.round(4 * llrs))
    costs = np.stack([0 * llrs, steps.clip(-99, 99)], -1)
    assert_same(fixed.decode(llrs=steps), fixed.decode(costs=costs), rtol=0)


def test_llrs_of_bicm_are_those_of_the_labels_bits():
    codec = codec_of("4-pam", bicm=True)
    message = noisy(codec).message
    labels = codec.encode(message)
    bits = np.stack([labels >> 1, labels & 1], -1).reshape(len(labels), -1)
    assert (codec.decode(llrs=9 - 18 * bits).message == message).all()


@on_both_engines
@pytest.mark.parametrize("scale", [1e-300, 1e-60, 1e60, 1e308])
def test_likelihoods_may_have_any_scale(engine, scale):
    codec = codec_of(engine=engine)
    likelihoods = noisy(codec, 0).likelihoods
    scales = np.where(np.arange(codec.n) % 2, scale, 1)[:, None]
    assert_same(codec.decode(likelihoods * scales), codec.decode(likelihoods))


@pytest.mark.parametrize("variance", [5e-324, 1e-40, 1e-3])
@pytest.mark.parametrize("format", [None, "7,3"])
def test_no_variance_is_too_small(variance, format):
    codec = codec_of(format=format)
    message = noisy(codec).message
    with np.errstate(all="raise"):
        found = codec.decode(samples=codec.modulate(codec.encode(message)), noise_variance=variance)
    assert (found.message == message).all()


@on_both_engines
def test_a_batch_and_a_stream_give_what_each_frame_gives(engine):
    codec, shares = codec_of("4-qam", engine, Schedule(delay=2)), []
    y, variance, dither = noisy(codec, 1, blocks=4, batch=[2]).channel.values()
    variances = np.array([variance, 2 * variance])[:, None, None]
    batch = codec.decode(
        samples=y, noise_variance=variances, dither=dither, on_progress=shares.append
    )
    assert shares == [t / 8 for t in range(1, 9)]
    for f in range(2):
        alone = codec.decode(samples=y[f], noise_variance=variances[f], dither=dither[f])
        stream = codec.stream(4)
        due = [
            stream.feed(samples=block, noise_variance=variances[f], dither=w)
            for block, w in zip(y[f], dither[f], strict=True)
        ]
        assert [len(part.message) for part in due] == [0, 0, 1, 1, 2]
        for name, whole in vars(alone).items():
            assert (getattr(batch, name)[f] == whole).all()
            assert (np.concatenate([getattr(part, name) for part in due]) == whole).all()
        assert stream.finished
        with refused("no_frame", "has only 5 blocks"):
            stream.feed(samples=y[f, 0], noise_variance=1)


def test_a_stream_outlives_a_refused_block_but_not_its_closing():
    codec = codec_of(memory=0)
    likelihoods = noisy(codec).likelihoods
    with codec.stream(3) as stream:
        with refused("negative_weight"):
            stream.feed(-likelihoods[0])
        assert (stream.feed(likelihoods[0]).message == codec.decode(likelihoods).message[0]).all()
    with refused("no_frame", "closed"):
        stream.feed(likelihoods[1])


def test_a_stream_keeps_no_past_blocks():
    codec = codec_of(B=50)
    block, stream = noisy(codec).likelihoods[0], codec.stream(10**9)
    stream.feed(block)
    tracemalloc.start()
    for _ in range(200):
        stream.feed(block)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 20 * block.nbytes


def test_an_empty_batch_gives_empty_arrays():
    codec = codec_of()
    signals = codec.modulate(codec.encode(np.zeros((0, 3, codec.k))))
    found = codec.decode(samples=signals, noise_variance=1)
    assert (signals.shape, found.posteriors.shape) == ((0, 4, 12), (0, 3, 8, 3))


def test_threads_may_share_a_codec_and_processes_may_be_sent_one():
    codec = pickle.loads(pickle.dumps(codec_of(B=100, memory=3)))
    frames = [noisy(codec, 5, 20, seed=seed).likelihoods for seed in range(4)]
    with ThreadPoolExecutor(4) as threads:
        for found, frame in zip(threads.map(codec.decode, frames), frames, strict=True):
            assert_same(found, codec.decode(frame), rtol=0)


def test_ctrl_c_ends_a_window_that_would_take_minutes():
    codec = codec_of(schedule=Schedule(60, 10_000, None), B=3000, memory=10)
    stream, block = codec.stream(100), np.ones((codec.n, 3))
    for _ in range(60):
        stream.feed(block)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            stream.feed(block)
    finally:
        signal.signal(signal.SIGINT, before)
    with refused("no_frame", "closed"):
        stream.feed(block)


def test_a_code_may_be_a_design_or_a_file_with_its_own_delay(tmp_path):
    made = bmst.design("bpsk", "1/2", memory=1, copies=4)
    bmst.CodeFile(made.code, made.signal_set, delay=7).write(path := tmp_path / "code.json")
    assert Codec(made).code == Codec(path).code == Codec(str(path)).code
    assert [Codec(path, schedule=x).schedule.delay for x in (None, Schedule(2))] == [7, 2]


@pytest.mark.parametrize("basic", [bmst.hamming(3), bmst.RunCode(2, 3, 7)], ids=["hamming", "run"])
def test_codes_that_c_lacks_use_the_reference(basic, caplog):
    code = bmst.BmstCode.random(basic, 1, interleave_first=True)
    made = bmst.CodeFile(code, bmst.named("bpsk"))
    frame = noisy(codec := Codec(made), 9)
    assert (codec.engine, caplog.messages) == ("reference", [])
    assert (codec.decode(**frame.channel).message == frame.message).all()
    with refused("unsupported", "native engine"):
        Codec(made, "native")


def test_without_a_compiler_auto_warns_and_native_is_refused(monkeypatch, caplog):
    monkeypatch.setattr(native_cache, "commands", list)
    monkeypatch.setattr(module, "library", native_cache.load)
    assert codec_of(engine="auto").engine == "reference"
    assert "no C compiler" in caplog.text
    with refused("unsupported", "no C compiler"):
        codec_of(engine="native")


@pytest.mark.slow
def test_without_numpy_the_error_names_the_extra():
    script = "import sys; sys.modules['numpy'] = None; from bmst_run import *; Codec('code.json')"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stderr.endswith("pip install 'bmst-run[numpy]'\n")
