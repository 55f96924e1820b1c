"""Simulation with a fixed-point format: on each engine, and in the files that record it."""

import json
import shlex
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from bmst_run import FixedPoint, Reception, Schedule, Stop, read_results, simulate, write_results
from bmst_run.engines.twin import checks as native_checks, decoder as native_decoder
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.compiler import commands
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.output.result_files import results_from_json
from tests.simulation.systems import BMST, counts, slicer, system
from tests.spec.strategies import refused

RELEASED = Path(__file__).parents[1] / "released"
SHORT = {"blocks": 3, "stop": Stop(frames=2)}

needs_compiler = pytest.mark.skipif(not commands(), reason="needs a C compiler")


@pytest.mark.slow
@needs_compiler
@pytest.mark.parametrize(
    ("name", "channel", "snr", "format", "threshold"),
    [
        ("bpsk", "awgn", -1, "6,3", 0),
        ("bpsk", "awgn", -35, "8,12", 0),  # The converter clips.
        ("3-pam", "rayleigh", 2, "3,0", None),
        ("4-pam", "awgn", 2, "8,4:none", 20),
        ("5-psk", "rayleigh", 1, "20,10", 1000),
        ("8-psk", "awgn", 1, "5,2:4,2,1", 0),
        ("16-qam", "rayleigh", 4, "7,3", 0),
    ],
)
def test_the_engines_give_the_same_counts(name, channel, snr, format, threshold):
    given = system(name, 2, 5, B=3, memory=2, channel=channel), [snr, 250]
    options = SHORT | {"format": format, "schedule": Schedule(2, 5, threshold)}
    native = counts(simulate(*given, **options, engine="native"))
    assert native == counts(simulate(*given, **options, engine="reference"))
    assert native[0].errors > 0


@needs_compiler
def test_a_build_whose_costs_are_wrong_is_not_trusted(monkeypatch):
    right = native_decoder.quantise

    def wrong(built, converter, block):
        return right(built, replace(converter, gain_factor=converter.gain_factor * 1.05), block)

    built = library()
    monkeypatch.setattr(native_decoder, "quantise", wrong)
    assert "the format 6,3" in native_checks.first_failure(built)


@pytest.mark.parametrize("snr", [-40, 3.3, 60])
def test_the_converter_rounds_as_the_quantiser_does_with_fractions(snr):
    rayleigh = system("8-psk", B=50, channel="rayleigh")
    job = Experiment(rayleigh, 1, Schedule(), 0, FixedPoint(6, 3)).job(snr)
    block, step = next(job.frame(0, print)), Fraction(10) ** job.link.exponent
    samples = [[int(x) * step for x in y] for y in job.link.signals(block)]
    real = Reception(samples, 1, block.dither, [Fraction(h) / 10**6 for h in block.gains])
    received, *rest = job.converter.digitised(block).values()
    assert ([*map(list, received)], *rest) == job.converter.quantiser.digitised(real)


def test_long_words_decode_the_same_frames_as_floats_do():
    def errors(**more):
        options = {"blocks": 5, "stop": Stop(frames=4), "schedule": Schedule(2, 3, None)}
        given = system("3-pam", B=10, channel="rayleigh"), [0, 3]
        return [point.errors for point in simulate(*given, **options, **more).points]

    assert errors() == errors(format=FixedPoint(20, 12)) != errors(format="2,0")


@pytest.mark.parametrize("habit", ["fixed_stream", "fixed_decode", "fixed_demap"])
def test_a_command_gets_the_costs_that_the_reference_does(habit):
    given = system("8-psk", 2, 5, B=20, memory=0, channel="rayleigh"), 2
    expected = counts(simulate(*given, **SHORT, format="3,1"))
    assert counts(simulate(*given, **SHORT, format="3,1", command=slicer(habit))) == expected


@pytest.mark.parametrize(
    ("habits", "format", "code", "cause"),
    [
        ((), "6,3", "unsupported", "`fixed_receive_block` nor `fixed_decode`"),
        (["fixed_stream"], "6,3:none", "unsupported", "does not declare the format 6,3:none"),
        (["fixed_stream"], None, "unsupported", "`receive_block` nor `decode`"),
        (["fixed_demap", "[0, 0.5]"], "6,3", "implementation_failed", "`fixed_demap` wrongly"),
        (["fixed_demap", "[0]"], "6,3", "implementation_failed", "`fixed_demap` wrongly"),
    ],
)
def test_a_command_that_cannot_do_it_is_named(habits, format, code, cause):
    with refused(code, cause):
        simulate(system(memory=0), 0, **SHORT, format=format, command=slicer(*habits))


def test_bicm_and_a_very_long_table_are_refused():
    with refused("unsupported", "BICM"):
        simulate(system("4-pam", bicm=True), 0, format="6,3")
    with refused("too_large", "4,096"):
        simulate(system(), 0, format=FixedPoint(6, 3, [1] * 4097))


@pytest.mark.parametrize("name", ["r.json", "r.csv"])
@pytest.mark.parametrize("table", [None, [], [1], [4, 2, 1]])
def test_results_record_the_format(tmp_path, name, table):
    results = simulate(system(), [0, 1], **SHORT, format=FixedPoint(5, 0, table))
    write_results(results, tmp_path / name)
    assert read_results(tmp_path / name) == results
    assert results.format == FixedPoint(5, 0, table)
    assert "W = 5, F = 0" in results.label


def test_half_a_format_is_refused(tmp_path):
    results = simulate(system(), 0, **SHORT, format="6,3")
    write_results(replace(results, fraction_bits=None), tmp_path / "r.csv")
    with refused("bad_file", "fraction_bits"):
        read_results(tmp_path / "r.csv")


def test_a_checkpoint_goes_on_only_in_its_own_format(tmp_path):
    def run(format, frames):
        options = {"schedule": Schedule(stop_threshold=0), "checkpoint": tmp_path / "c"}
        return simulate(system(), 0, blocks=3, stop=Stop(frames=frames), format=format, **options)

    run("6,3", 1)
    for other in (None, "6,2", "6,3:none"):
        with refused("bad_file", "fixed_point"):
            run(other, 2)
    assert counts(run("6,3", 2)) == counts(simulate(system(), 0, **SHORT, format="6,3"))


def test_released_files_have_no_format(tmp_path):
    assert read_results(RELEASED / "results.csv").format is None
    path = shutil.copy(RELEASED / "frames.checkpoint", tmp_path)
    with refused("bad_file", "fixed_point"):
        simulate(RELEASED / "code.json", 6, blocks=3, seed=5, checkpoint=path, format="6,3")


@pytest.mark.slow
def test_the_recorded_command_gives_the_counts_again(tmp_path):
    system().write(path := tmp_path / "code.json")
    results = simulate(path, 0, **SHORT, format="4,1:2,1", schedule=Schedule(stop_threshold=2.5))
    words = [*BMST, *shlex.split(results.command)[1:], "--json", "--workers", "1"]
    again = results_from_json(json.loads(subprocess.check_output(words)))
    assert (again.format, counts(again)) == (results.format, counts(results))
