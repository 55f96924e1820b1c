"""The native engine against the Python sender and the reference decoder."""

import pickle
from array import array
from dataclasses import replace
from statistics import NormalDist

import pytest

from bmst_run import BmstError, Schedule, SignalSet, gallager, pam
from bmst_run.engines.frame_random import FrameRandom, cell_medians
from bmst_run.engines.reference import Reference
from bmst_run.engines.twin import decoder as native_decoder
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.checks import sends_alike
from bmst_run.engines.twin.engine import Native
from bmst_run.engines.twin.library import stream, struct, zeros
from bmst_run.simulation.experiment import Experiment
from tests.conftest import needs_compiler
from tests.simulation.systems import system

pytestmark = needs_compiler

MANY_TO_ONE = gallager(pam(3), [0, 1, 1, 2])
SYSTEMS = {
    "bpsk": {},
    "3-pam": {"name": "3-pam", "P": 3, "Q": 7, "memory": 3},
    "run-code": {"name": "5-psk", "P": 2, "Q": 3, "memory": 0},
    "rayleigh": {"name": "16-qam", "channel": "rayleigh"},
    "bicm": {"name": "8-psk", "Q": 3, "memory": 2, "bicm": True},
    "bicm-rayleigh": {"name": "4-pam", "channel": "rayleigh", "bicm": True},
    "many-to-one": {"name": MANY_TO_ONE, "memory": 2},
    "three-axes": {"name": SignalSet([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])},
    "far-off-centre": {"name": SignalSet([10**9, 10**9 + 1, 10**9 + 2])},
}


def job_of(given, snr_db, blocks=4, B=4, schedule=None):
    return Experiment(system(**given, B=B), blocks, schedule or Schedule(), seed=7).job(snr_db)


def counts(engine, job, number=0):
    return [block for due in engine.run(job, number) for block in due]


@pytest.mark.parametrize("given", [*SYSTEMS.values(), {"name": pam(129)}, {"name": pam(256)}])
def test_a_seed_gives_the_same_messages_and_samples(given):
    for number, snr_db in enumerate([-300, 3.1, 300]):
        assert sends_alike(library(), job_of(given, snr_db, blocks=5, B=201), number)


def test_the_comparison_of_senders_can_fail():
    job = job_of({}, 0)
    other = replace(job)
    object.__setattr__(other, "frame", replace(job, seed=8).frame)
    assert not sends_alike(library(), other, 0)


def seed_with_second_word(word):
    """Undoes SplitMix64's mixing."""
    for shift, factor in (31, 0x94D049BB133111EB), (27, 0xBF58476D1CE4E5B9), (30, 1):
        word = (word ^ word >> shift ^ word >> 2 * shift) * pow(factor, -1, 2**64) % 2**64
    return (word - 2 * 0x9E3779B97F4A7C15) % 2**64


def test_noise_past_seven_sigma_is_the_same():
    """Four samples use one word for their cells, and the next word places the first tail."""
    seeds = (seed_with_second_word(word) for word in range(0, 2**30, 2**11))
    seed = next(s for s in seeds if FrameRandom(s).take(2) == b"\0\0")
    link = struct(1, 1, 1e9, 1.0, zeros("d", 1), cell_medians(fading=False), None)
    samples, none = zeros("d", 4), zeros("i", 4)
    library().call("transmit", link, stream(seed), 4, none, none, None, samples)
    expected = FrameRandom(seed).gaussians(4)
    assert expected[0] < NormalDist().inv_cdf(1e-12)
    assert list(samples) == [(1e9 * z + 0.5) // 1 for z in expected]


@pytest.mark.slow
@pytest.mark.parametrize("name", SYSTEMS)
def test_it_counts_what_the_reference_counts(name):
    job = job_of(SYSTEMS[name], 180 if name == "far-off-centre" else -6)
    found = [counts(pickle.loads(pickle.dumps(Native())), job, number) for number in range(2)]
    assert found == [counts(Reference(), job, number) for number in range(2)]
    assert any(block.symbol_errors for frame in found for block in frame)


@pytest.mark.parametrize("name", ["3-pam", "rayleigh", "bicm"])
def test_the_highest_snr_gives_no_errors(name):
    assert not any(block.symbol_errors for block in counts(Native(), job_of(SYSTEMS[name], 300)))


@pytest.mark.parametrize("name", ["3-pam", "rayleigh"])
def test_the_demapper_is_as_exact_as_binary32(name):
    job = job_of(SYSTEMS[name], 14, B=37)
    block = next(job.frame(0, len))
    found = native_decoder.demap(library(), job.front_end, block)
    expected = [w for row in job.link.likelihoods(block) for w in row]
    assert found == pytest.approx(array("d", expected), rel=1e-5, abs=2e-30)


def test_it_decodes_frames_that_python_drew():
    job = job_of(SYSTEMS["rayleigh"], 5)
    ours, theirs = (
        [target for due in engine.decode(job, job.frame(0, len)) for target in due]
        for engine in (Native(), Reference())
    )
    assert ours == theirs


def test_a_long_window_pauses_between_iterations_and_decides_the_same(monkeypatch):
    job = job_of(SYSTEMS["3-pam"], 0, 1, schedule=Schedule(None, 200, None))
    whole = list(Native().run(job, 0))
    monkeypatch.setattr(native_decoder, "WEIGHTS_IN_A_CALL", 0)
    paused = list(Native().run(job, 0))
    assert len(whole) < 10 < 200 < len(paused)
    assert list(filter(None, paused)) == list(filter(None, whole))


def test_a_window_too_large_is_refused():
    job = job_of({"name": pam(256)}, 0, 10**6, 100, Schedule(delay=10**6))
    with pytest.raises(BmstError, match="shorten the delay"):
        Native().prepare(job)
