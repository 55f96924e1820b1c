"""The fast encoder and channel, with spec/ as the witness."""

import json
import math
from array import array
from decimal import Decimal
from statistics import correlation, fmean

import pytest
from hypothesis import given, strategies as st

from bmst_run.engines import encoder
from bmst_run.engines.frame_random import FrameRandom
from bmst_run.engines.requests import block_members
from bmst_run.engines.twin.cache import library
from bmst_run.simulation.experiment import Experiment
from bmst_run.spec import channel
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.signal_set import SignalSet
from tests.conftest import needs_compiler
from tests.simulation.systems import system


def job_of(code_file, snr_db, blocks=3, seed=0):
    return Experiment(code_file, blocks, Schedule(), seed).job(snr_db)


def on_the_wire(job, block):
    return json.loads(f"{{{block_members(job, block)}}}", parse_float=Decimal) | {
        "noise_variance": job.noise_variance
    }


@given(
    q=st.sampled_from([2, 3, 4, 16, 86, 87, 128, 129, 256]),
    rate=st.tuples(st.integers(1, 5), st.integers(1, 5)).map(sorted),
    B=st.integers(1, 3),
    memory=st.sampled_from([0, 1, 2, 5, 18, 70]),
    blocks=st.sampled_from([1, 2, 63, 64, 65, 130]),
)
def test_the_encoder_equals_the_specification(q, rate, B, memory, blocks):
    code, draws = BmstCode.random(RunCode(q, *rate, B), memory), FrameRandom(q)
    message = [draws.symbols(q, code.basic.k) for _ in range(blocks)]
    fast = encoder.encode_blocks(code, message)
    assert list(map(list, fast)) == code.encode(message)


@pytest.mark.parametrize("q", [2, 3, 86, 128, 129, 256])
def test_no_sum_carries_into_its_neighbour(q):
    assert list(encoder.add([bytes([q - 1] * 3)] * 301, q, 3)) == [-301 % q] * 3


@pytest.mark.parametrize(
    "code_file",
    [
        system("3-pam", 3, 7, 5, 2),
        system("8-psk", 2, 5, 4, 1, "rayleigh"),
        system("256-qam", 1, 1, 40, 1),
        system("16-qam", 1, 2, 12, 2, "rayleigh", bicm=True),
        system(SignalSet([[1, 0, 0], [0, 1, 0], [0, 0, "1e-3"]])),
    ],
)
def test_without_noise_the_samples_are_those_of_the_specification(code_file):
    job, message = job_of(code_file, 200.0), []
    blocks = [on_the_wire(job, block) for block in job.frame(0, message.append)]
    for block, coded in zip(blocks, code_file.code.encode(message), strict=True):
        symbols = code_file.bit_mapper.labels(coded) if code_file.bit_mapper else coded
        signals = channel.modulate(code_file.signal_set, symbols, block["dither"])
        gains = block.get("gains", [1] * len(signals))
        assert any(block["dither"]) != bool(code_file.bit_mapper)
        assert ("gains" in block) == (code_file.channel == "rayleigh")
        for y, h, s in zip(block["received"], gains, signals, strict=True):
            assert list(map(float, y)) == pytest.approx([float(h) * x for x in s], abs=1e-7)


@pytest.mark.parametrize("snr_db", [-60.0, 0.0, 7.3, 40.0])
@pytest.mark.parametrize("scale", [1e-9, 1, 3e7])
def test_each_axis_has_the_noise_of_equation_3_and_no_more(snr_db, scale):
    signals, count = SignalSet([scale * 1j**v for v in range(4)]), 8000
    job = job_of(system(signals), snr_db)
    block = on_the_wire(job, job.link.transmit(bytes(count), FrameRandom(3)))
    variance = scale**2 / 2 / 10 ** (snr_db / 10)
    assert float(block["noise_variance"]) / variance == pytest.approx(1)
    assert 300 <= math.sqrt(variance) / 10.0**job.link.exponent < 3000
    points = signals.coordinates()
    pairs = list(zip(block["received"], block["dither"], strict=True))
    noise = [[float(y[axis]) - points[w][axis] for y, w in pairs] for axis in (0, 1)]
    for z in noise:
        assert abs(fmean(z)) < 4 * math.sqrt(variance / count)
        assert fmean(x * x for x in z) / variance == pytest.approx(1, abs=4 * math.sqrt(2 / count))
    assert abs(correlation(*noise)) < 4 / math.sqrt(count)


@pytest.mark.parametrize("code_file", [system("3-pam"), system("8-psk", channel="rayleigh")])
@pytest.mark.parametrize("snr_db", [-5.0, 10.0, 60.0])
def test_the_demapper_equals_the_specification(code_file, snr_db):
    job = job_of(code_file, snr_db)
    block = job.link.transmit(bytes(20), FrameRandom(1))
    wire = on_the_wire(job, block)
    reception = channel.Reception(*map(wire.get, ("received", "noise_variance", "dither", "gains")))
    slow = channel.demap(code_file.signal_set, reception)
    for fast, expected in zip(job.link.likelihoods(block), slow, strict=True):
        assert [w / sum(fast) for w in fast] == pytest.approx(expected, rel=1e-9, abs=2e-30)


def test_the_seed_the_snr_and_the_frame_each_change_the_message():
    def message(seed, snr_db, frame):
        kept = []
        list(job_of(system(B=50), snr_db, seed=seed).frame(frame, kept.append))
        return b"".join(kept)

    assert (
        len({message(0, 1.0, 0), message(1, 1.0, 0), message(0, 2.0, 0), message(0, 1.0, 1)}) == 4
    )


@needs_compiler
def test_the_converter_in_c_gives_a_word_in_range_for_any_value():
    values, words = array("d", [math.nan, -math.inf, math.inf, 1.5, -8.5]), array("i", [0] * 5)
    library().call("digitise", 5, values, 1.0, -8, 7, words)
    assert words.tolist() == [-8, -8, 7, 2, -8]
