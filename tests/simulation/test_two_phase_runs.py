"""`simulate` in two phases: on each engine, and in the files that it writes."""

import json
import shlex
from copy import copy
from itertools import chain

import pytest
from typer.testing import CliRunner

from bmst_run import Schedule, Stop, read_results, simulate, write_results
from bmst_run.cli.app import app
from bmst_run.engines.reference import Reference
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.checks import first_failure
from bmst_run.engines.twin.engine import Native
from bmst_run.simulation.experiment import Experiment
from tests.conftest import ROOT, needs_compiler
from tests.simulation.systems import BMST, counts, slicer, system
from tests.spec.strategies import refused

SMALL = system("3-pam", B=10, memory=2)


def run(given=SMALL, **options):
    return simulate(given, 1, blocks=6, stop=Stop(frames=1), schedule=Schedule(2, 2), **options)


@needs_compiler
@pytest.mark.parametrize(
    ("given", "snr_db", "blocks", "delay"),
    [
        ({"B": 21, "memory": 2}, 2, 12, 2),
        ({"name": "3-pam", "P": 3, "Q": 7, "B": 2, "memory": 3}, 2, 7, 1),
        ({"name": "4-pam", "channel": "rayleigh", "memory": 3}, 1, 2, 9),
        ({"name": "11-psk", "B": 5}, 2, 4, 1),
        ({"name": "5-psk", "memory": 0}, 0, 3, 0),
        ({"name": "4-pam"}, 300, 3, 1),
    ],
)
def test_the_native_engine_decides_as_the_reference_does(given, snr_db, blocks, delay):
    job = Experiment(system(**given), blocks, Schedule(delay, 2), 7, two_phase=True).job(snr_db)
    frame = list(job.frame(0, lambda _: None))
    native, reference = ([*chain(*e.decode(job, frame))] for e in (Native(), Reference()))
    assert (native, len(native)) == (reference, blocks)


@pytest.mark.slow
@needs_compiler
def test_a_build_that_leaves_out_the_guesses_is_not_trusted():
    def call(name, *arguments, **options):
        return None if name == "decoder_guess" else library().call(name, *arguments, **options)

    faulty = copy(library())
    faulty.call = call
    assert first_failure(faulty).startswith("the vector two_phase_decode/")


@pytest.mark.slow
def test_a_command_is_asked_for_two_phase_decode():
    served = run(two_phase=True, command=[*BMST, "serve", "--arithmetic", "float"])
    assert counts(served) == counts(run(two_phase=True)) != counts(run())
    with refused("unsupported", "does not offer `two_phase_decode`"):
        run(two_phase=True, command=slicer())


@pytest.mark.parametrize("name", ["results.json", "results.csv"])
def test_results_are_marked_and_released_ones_are_not(tmp_path, name):
    write_results(run(two_phase=True), tmp_path / name)
    found = read_results(tmp_path / name)
    assert found.two_phase is True
    assert found.label.endswith("d = 2, two-phase")
    assert read_results(ROOT / "tests/released" / name).two_phase is False


def test_the_recorded_command_gives_the_same_errors(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SMALL.write("code.json")
    results = run(two_phase=True)
    words = [*shlex.split(results.command)[1:], "--workers", "1", "--json"]
    again = json.loads(CliRunner().invoke(app, words).stdout)
    assert (again["two_phase"], again["points"][0]["errors"]) == (True, results.points[0].errors)


@pytest.mark.parametrize("first", [False, True])
def test_a_checkpoint_keeps_to_its_number_of_phases(tmp_path, first):
    options = {"two_phase": first, "checkpoint": tmp_path / "frames"}
    assert run(**options) == run(**options)
    with refused("bad_file", "two_phase"):
        run(**options | {"two_phase": not first})


def test_fixed_point_and_bicm_are_refused_by_name():
    with refused("unsupported", "two-phase decoding is not defined for fixed point"):
        run(two_phase=True, format="6,3")
    with refused("unsupported", "two-phase decoding is not defined for BMST-BICM"):
        run(system("4-pam", bicm=True), two_phase=True)
