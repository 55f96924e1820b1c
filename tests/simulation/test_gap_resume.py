"""`bmst design --gap` keeps what it has found, however it ends."""

import json
import multiprocessing
import os
import signal
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from bmst_run import BmstError, CodeFile, Stop, design_for_gap, simulate
from bmst_run.cli import gap_search as command
from bmst_run.cli.app import app
from bmst_run.engines.twin.cache import library
from bmst_run.simulation.running import runner
from tests.conftest import needs_compiler
from tests.simulation.systems import BMST
from tests.simulation.test_gap_search import START, Model
from tests.spec.strategies import refused

WORDS = "design bpsk --rate 1/2 --target 1e-2 --gap 3 --blocks 40 --max-lost 0.3 --copies 100"
CHECKPOINT = Path("g.json.checkpoint")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def model(monkeypatch):
    """It needs d = 10. The next proof after the first is at that delay."""
    made = Model(lambda B, d: d < 9)
    monkeypatch.setattr(runner, "choose_engine", lambda *_: (made, "model"))
    return made


def bmst(options=""):
    return CliRunner().invoke(app, f"{WORDS} --workers 1 -o g.json {options}".split())


def trials(path):
    evidence = json.loads(Path(path).read_text())["design"]["measured"]
    return evidence["ending"], [trial | {"seconds": 0} for trial in evidence["trials"]]


def fail_at_shorter_delays(model, failure):
    def chance(B, d):
        if d < 20:
            raise failure
        return 0

    model.chance = chance


def test_a_checkpoint_cut_anywhere_gives_the_same_search_and_no_frame_runs_twice(model):
    def search():
        model.blocks = 0
        found = design_for_gap(START, 3, blocks=40, max_lost=0.3, copies=64, checkpoint="c")
        assert found.unused_frames == 0
        return [replace(trial, seconds=0) for trial in found.trials]

    expected, lines = search(), Path("c").read_text().splitlines(keepends=True)
    for kept in 1, 4, len(lines) // 2, len(lines) - 1, len(lines):
        Path("c").write_text("".join(lines[:kept]) + '{"snr_db":')
        assert search() == expected
        assert model.blocks == sum(json.loads(line)["tally"]["blocks"] for line in lines[kept:])


@pytest.mark.parametrize("failure", [BmstError("invalid_value", "no answer"), KeyboardInterrupt()])
def test_after_a_failure_the_code_is_on_disk_and_a_rerun_ends_like_an_unbroken_run(model, failure):
    bmst("-o unbroken.json")
    right = model.chance
    fail_at_shorter_delays(model, failure)
    done = bmst()
    assert done.exit_code
    assert "written to g.json" in done.stderr
    assert f"goes on from {CHECKPOINT}" in done.stderr
    assert CodeFile.read("g.json").delay == 20
    model.chance = lambda B, d: pytest.fail("a frame ran twice") if d == 20 else right(B, d)
    assert bmst().exit_code == 0
    assert trials("g.json") == trials("unbroken.json")
    assert sorted(os.listdir()) == ["g.json", "unbroken.json"]


def test_recorded_frames_count_even_if_there_is_no_time_for_more(model):
    fail_at_shorter_delays(model, KeyboardInterrupt)
    bmst()
    os.remove("g.json")
    assert bmst("--max-seconds 1e-9").exit_code == 0
    assert (trials("g.json")[0], CodeFile.read("g.json").delay) == ("time", 20)
    assert CHECKPOINT.exists()


@pytest.mark.slow
@pytest.mark.parametrize("other", ["--gap 3.5", "--memory 5", "--seed 1", "--blocks 41"])
def test_another_search_neither_takes_nor_deletes_those_frames(model, other):
    right = model.chance
    fail_at_shorter_delays(model, KeyboardInterrupt)
    bmst()
    model.chance, model.errors, earlier = right, 1, CHECKPOINT.read_bytes()
    done = bmst(other)
    assert done.exit_code == 1  # An SER of 0.01 cannot pass, but the recorded frames would.
    assert f"Kept {CHECKPOINT}" in done.stderr
    assert CHECKPOINT.read_bytes().startswith(earlier)


def test_a_named_checkpoint_stays_and_is_not_one_for_simulate(model):
    assert bmst("--checkpoint c").exit_code == 0
    assert sorted(os.listdir()) == ["c", "g.json"]
    with refused("bad_file", "other parameters"):
        simulate("g.json", blocks=1, stop=Stop(frames=1), checkpoint="c")
    assert "also an input" in bmst("--checkpoint g.json").exception.message


def test_a_checkpoint_that_is_deleted_during_the_search_does_no_harm(model):
    model.chance = lambda B, d: CHECKPOINT.unlink(missing_ok=True) or d < 9
    assert (bmst().exit_code, os.listdir()) == (0, ["g.json"])


def test_a_full_disk_keeps_the_frames(model, monkeypatch):
    def write(*_):
        raise BmstError("bad_file", "no space")

    monkeypatch.setattr(CodeFile, "write", write)
    done = bmst()
    assert "could not be written to g.json" in done.stderr
    assert (done.exception.message, os.listdir()) == ("no space", [CHECKPOINT.name])


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    library()
    path = tmp_path_factory.mktemp("gap") / "g.json"
    assert bmst(f"-o {path}").exit_code == 0
    return trials(path)


@needs_compiler
@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_kill_after_a_proof_loses_nothing(unbroken, number):
    words = [*BMST, *WORDS.split(), "--workers", "1", "-o", "g.json"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "proof passed" in line)
        process.send_signal(number)
    assert (trials("g.json")[0], CodeFile.read("g.json").delay) == ("unfinished", 20)
    assert bmst().exit_code == 0
    assert (trials("g.json"), os.listdir()) == (unbroken, ["g.json"])


@needs_compiler
@pytest.mark.slow
def test_a_worker_that_dies_after_a_proof_loses_nothing(unbroken, monkeypatch):
    others = set(multiprocessing.active_children())

    def hear(line):
        if "proof passed" in line:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()

    with monkeypatch.context() as patch:
        patch.setattr(command, "warn", hear)
        assert "a worker died" in bmst("--workers 2").exception.message
    assert CodeFile.read("g.json").delay == 20
    assert bmst().exit_code == 0
    assert trials("g.json") == unbroken
