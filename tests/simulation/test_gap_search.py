"""The search for B and d: its statistics, its limits, and what uses its result."""

import json
import math
import random
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from bmst_run import CodeFile, Schedule, Stop, design, design_for_gap, simulate
from bmst_run.cli.app import app
from bmst_run.engines.engine import BlockCounts
from bmst_run.engines.reference import Reference
from bmst_run.engines.twin.compiler import commands
from bmst_run.simulation.gap import search as gap_search
from bmst_run.simulation.gap.search import least_proven
from bmst_run.simulation.running import runner
from tests.spec.strategies import refused

START = design("bpsk", "1/2", 1e-2, copies=64)
WORDS = "design bpsk --rate 1/2 --target 1e-2 --blocks 20 --max-lost 0.3 --workers 1 -o c.json"
needs_compiler = pytest.mark.skipif(not commands(), reason="needs a C compiler")


class Model(Reference):
    """In place of a decoder: frames are lost with a known chance, and others have a known SER."""

    def __init__(self, chance, errors=0):
        self.chance, self.errors, self.blocks = chance, errors, 0

    def run(self, job, number):
        basic, draw = job.code.basic, random.Random(f"{job.seed} {number}").random()
        lost = draw < self.chance(basic.B, job.schedule.delay)
        for _ in range(job.blocks):
            self.blocks += 1
            yield [BlockCounts(basic.k if lost else self.errors, 0, 1)]


@pytest.fixture
def search(monkeypatch):
    def run(model, start=START, **options):
        monkeypatch.setattr(runner, "choose_engine", lambda *_: (model, "model"))
        return design_for_gap(start, 1.5, **{"blocks": 40} | options)

    return run


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bmst(words):
    return CliRunner().invoke(app, words.split())


def test_the_least_value_is_found_from_every_start():
    for least in range(9):
        for start in range(8):
            found = least_proven(range(8), start, least.__le__, lambda _: True)
            assert found == (least if least < 8 else None)


@pytest.mark.parametrize(("needed", "B"), [(40, 46), (200, 256)])
def test_it_finds_the_least_B_and_then_the_least_d(search, needed, B):
    found = search(Model(lambda B, d: needed > B or d < (2 if B > 300 else 9)))
    assert (found.design.basic.B, found.delay, found.ending) == (B, 10, "finished")
    assert found.design == design("bpsk", "1/2", 1e-2, copies=B)
    assert len({trial.seed for trial in found.trials}) == len(found.trials)
    assert sum(trial.risk or 0 for trial in found.trials) < 0.05
    assert 0.9**found.proof.frames <= found.proof.risk
    assert (1 - found.proof.lost_high) ** found.proof.frames == pytest.approx(found.proof.risk)


@pytest.mark.slow
def test_a_search_among_codes_that_all_just_miss_seldom_passes_one(search, monkeypatch):
    """At 5% for each proof, many of these searches would pass a code."""
    monkeypatch.setattr(gap_search, "_floor", lambda *_: 0)
    start, passed = design("bpsk", "1/2", 0.4, copies=128, memory=1), 0
    monkeypatch.setattr(type(start), "resized", lambda self, copies: self)
    options = {"blocks": 2, "max_lost": 0.5, "delay": 3}
    for seed in range(0, 6000, 100):
        found = search(Model(lambda B, d: 0.501), replace(start, seed=seed), **options)
        passed += found.proof is not None
    assert passed <= 60 * 0.05 + 2 * math.sqrt(60 * 0.05)


def test_a_floor_above_the_target_fails_with_no_frame_lost(search):
    found = search(Model(lambda B, d: 0, errors=1), delay=6)
    assert found.proof.B == 128
    assert found.proof.ser_high < 1e-2
    assert {trial.verdict for trial in found.trials if trial.B < 100} == {"errors"}


def test_where_no_B_is_enough_it_says_so_and_gives_lost_frames_up(search):
    model = Model(lambda B, d: 1)
    found = search(model, max_copies=100, blocks=1000)
    assert (found.design, found.ending) == (None, "finished")
    assert [(trial.B, trial.verdict) for trial in found.trials] == [(64, "lost"), (100, "lost")]
    assert model.blocks < 200
    with refused("invalid_value", "no code has passed"):
        found.code_file()


def test_ctrl_c_keeps_the_code_that_has_passed(search):
    def interrupt(trial, share):
        if trial.delay < 20 and trial.verdict == "running":
            raise KeyboardInterrupt

    found = search(Model(lambda B, d: 0), copies=64, on_progress=interrupt)
    assert (found.ending, found.delay, found.trials[-1].verdict) == (
        "interrupted",
        20,
        "unfinished",
    )


def test_bicm_keeps_whole_signals_and_own_tables_keep_their_B(search):
    found = search(Model(lambda B, d: B < 20), design("8-psk", "2/5", 1e-2, copies=30, bicm=True))
    assert found.design == design("8-psk", "2/5", 1e-2, copies=24, bicm=True)
    own = design("bpsk", "1/2", 1e-2, interleavers=START.code.interleavers)
    assert {trial.B for trial in search(Model(lambda B, d: 0), own).trials} == {64}


@pytest.mark.slow
@needs_compiler
def test_the_evidence_can_be_repeated_and_the_file_sets_the_defaults():
    assert bmst(f"{WORDS} --gap 1.5").exit_code == 0
    file = CodeFile.read("c.json")
    proof, snr_db = file.design["measured"]["proof"], file.working_point.snr_db
    assert (file.code.basic.B, file.delay, snr_db) == (proof["B"], proof["delay"], 1.687)
    assert file.delay != 3 * file.code.memory
    options = f"--blocks 20 --seed {proof['seed']} --max-frames {proof['frames']} --workers 1"
    again = json.loads(bmst(f"simulate c.json {options} --engine native --json").stdout)
    (point,) = again["points"]
    assert (again["delay"], point["snr_db"]) == (file.delay, snr_db)
    assert (point["errors"], point["lost_frames"]) == (proof["errors"], 0)
    assert simulate(file, 9, blocks=1, stop=Stop(frames=1), schedule=Schedule(0)).delay == 0


@needs_compiler
@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--gap 0.01 --max-copies 12", ["no code passed; the largest had B = 12 and d = 20"]),
        (
            "--gap 3 --copies 200 --max-lost 1e-6 --max-seconds 0.5",
            ["time ran out", "B = 200, d = 20: proof unfinished"],
        ),
    ],
)
def test_without_a_proof_no_file_is_written(tmp_path, options, said):
    simulate(CodeFile(START.code, START.signal_set), 9, blocks=1, engine="native")  # The build.
    done = bmst(f"{WORDS} {options}")
    left = [tmp_path / "c.json.checkpoint"] * ("time ran out" in said)
    assert (done.exit_code, list(tmp_path.iterdir())) == (1, left)
    assert done.stderr.startswith("Searching")
    assert all(text in done.stdout for text in said)


def test_a_delay_alone_is_recorded_and_gives_no_snr():
    assert bmst("design bpsk --rate 1/2 --memory 1 --copies 4 --delay 7 -o c.json").exit_code == 0
    assert simulate("c.json", 3, blocks=1).delay == 7
    with refused("invalid_value", "give an SNR"):
        simulate("c.json")
    assert "--max-lost needs --gap" in bmst(WORDS).exception.message


@pytest.mark.parametrize(
    ("start", "options", "code", "cause"),
    [
        (START, {"gap_db": 0}, "invalid_value", "above 0 dB"),
        (START, {"max_lost": 10}, "invalid_value", "10% is 0.1"),
        (START, {"seconds": 0}, "invalid_value", "time limit"),
        (START, {"copies": 5, "max_copies": 9}, "invalid_value", "not both"),
        (START, {"max_delay": -1}, "invalid_value", "greatest delay"),
        (design("bpsk", "1/2", memory=1), {}, "invalid_target", "needs a target"),
        (design("bpsk", "1/2", 1e-5, memory=1), {}, "invalid_target", "raise the memory"),
    ],
)
def test_what_cannot_be_searched_is_refused(start, options, code, cause):
    with refused(code, cause):
        design_for_gap(start, **{"gap_db": 1} | options)
