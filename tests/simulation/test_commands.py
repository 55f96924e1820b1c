"""`bmst simulate` and `bmst plot`, run as their users run them."""

import json
import os
import re
import shlex
import signal
import subprocess
from pathlib import Path

import pytest
from typer.testing import CliRunner

from bmst_run.cli.app import app
from bmst_run.simulation.monte_carlo import simulate
from bmst_run.simulation.output.result_files import read_results, results_from_json
from bmst_run.simulation.running import scheduler, workers
from bmst_run.simulation.stop import Stop
from tests.conftest import ROOT
from tests.protocol.unruly import alive, wait_until
from tests.simulation.systems import BMST, counts, slicer, system

CODE = system(B=5, memory=0)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    CODE.write("my code.json")


def bmst(*words):
    return subprocess.run([*BMST, *words], capture_output=True, text=True, timeout=120)


def finished_frames():
    path = Path("r.csv.checkpoint")
    return path.read_text().count("\n") - 1 if path.exists() else 0


@pytest.mark.slow
def test_a_negative_range_gives_a_table_and_a_file_whose_command_repeats_it():
    options = "--snr -3:-1:1 --blocks 4 --max-frames 2 --stop-threshold never --workers 1 -o r.csv"
    done = bmst("simulate", "my code.json", *options.split())
    assert (done.returncode, done.stderr) == (0, "")
    _, rates, header, *rows = done.stdout.splitlines()
    assert "termination" in rates
    assert header.split()[:4] == ["SNR", "Es/N0", "Eb/N0", "frames"]
    assert [row.split()[0] for row in rows[:3]] == ["-3", "-2", "-1"]
    assert all(note.endswith("the SER is not settled: too few errors.") for note in rows[3:])
    assert sorted(os.listdir()) == ["my code.json", "r.csv"]
    results = read_results("r.csv")
    again = bmst(*shlex.split(results.command)[1:], "--json", "--workers", "1")
    assert counts(results_from_json(json.loads(again.stdout))) == counts(results)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "workers"), [(signal.SIGINT, 2), (signal.SIGKILL, 2), (signal.SIGINT, 1)]
)
def test_a_run_resumes_after_ctrl_c_or_a_kill(number, workers):
    options = ["--snr", "-2", "--blocks", "4", "--max-frames", "24", "-o", "r.csv"]
    words, command = ["simulate", "my code.json", *options], slicer("slow", "pids")
    with subprocess.Popen(
        [*BMST, *words, "--workers", str(workers), "--", *command],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert wait_until(lambda: finished_frames() >= 3, seconds=60)
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        output, errors = process.communicate(timeout=60)  # Workers hold these pipes too.
    assert "Traceback" not in errors
    if number == signal.SIGINT:
        assert process.returncode == 130
        assert "goes on from r.csv.checkpoint" in errors
        assert output.startswith("BPSK")
    assert wait_until(lambda: not any(map(alive, map(int, Path("pids").read_text().split()))))
    kept = finished_frames()
    Path("pids").unlink()
    assert bmst(*words, "--workers", "1", "--", *command).returncode == 0
    assert 0 < len(Path("pids").read_text().split()) == 24 - kept
    expected = simulate(CODE, -2, blocks=4, stop=Stop(frames=24), command=slicer())
    assert counts(read_results("r.csv")) == counts(expected)


@pytest.mark.slow
def test_two_runs_cannot_share_a_checkpoint():
    second = []

    def start_another(share):
        if not second:
            second.append(
                bmst("simulate", "my code.json", "--snr=0", "--workers=1", "--checkpoint=c")
            )

    simulate(CODE, 0, blocks=1, stop=Stop(frames=1), checkpoint="c", on_progress=start_another)
    assert second[0].returncode == 2
    assert "another run" in second[0].stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["-o", "my code.json"], 2, "also an input"),
        (["-o", "missing/r.json"], 2, "folder that exists"),
        (["--", *slicer("range")], 1, "outside 0..1"),
    ],
)
def test_exit_statuses(words, status, cause):
    done = bmst("simulate", "my code.json", "--snr", "0", "--workers", "1", *words)
    assert (done.returncode, done.stdout) == (status, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "name", "start"),
    [
        (["curves", "--label", "mine"], "a.png", b"\x89PNG"),
        (["capacity", "--target", "1e-2", "--ber"], "a.pdf", b"%PDF"),
    ],
)
def test_plot(words, name, start):
    pytest.importorskip("matplotlib", reason="plots need the extra `plot`")
    done = bmst("plot", *words, Path(__file__).parents[1] / "released/results.csv", "-o", name)
    assert done.returncode == 0, done.stderr
    assert Path(name).read_bytes().startswith(start)


@pytest.mark.slow
def test_results_that_a_run_would_replace_are_kept():
    def run(snr):
        options = ["--snr", snr, "--blocks", "2", "--max-frames", "1", "--workers", "1"]
        return bmst("simulate", "my code.json", *options, "-o", "r.csv").stderr

    assert run("1") == run("1,2") == ""
    assert "kept as r.csv.1.bak" in run("3")
    found = [[x.snr_db for x in read_results(name).points] for name in ("r.csv.1.bak", "r.csv")]
    assert found == [[1, 2], [3]]


@pytest.mark.parametrize("ending", ["finished", "resumed", "interrupted"])
def test_a_checkpoint_that_is_deleted_during_a_run_is_no_error(monkeypatch, ending):
    words = ["simulate", "my code.json", "--snr=0", "--blocks=2", "--workers=1", "-o", "r.csv"]
    if ending == "resumed":
        simulate(CODE, 0, blocks=2, stop=Stop(frames=2), checkpoint="r.csv.checkpoint")

    def run_frame(*work):
        Path("r.csv.checkpoint").unlink(missing_ok=True)
        if ending == "interrupted":
            raise KeyboardInterrupt
        return workers.run_frame(*work)

    monkeypatch.setattr(scheduler, "run_frame", run_frame)
    done = CliRunner().invoke(app, words)
    if ending == "interrupted":
        assert (done.exit_code, "starts again" in done.stderr) == (130, True)
    else:
        assert (done.exit_code, done.stderr) == (0, "")
        assert read_results("r.csv").points[0].frames == 10


def test_a_file_that_takes_the_checkpoints_name_during_a_run_is_kept(monkeypatch):
    def run_frame(*work):
        Path("r.csv.checkpoint").unlink()
        Path("r.csv.checkpoint").write_text("my notes")
        return workers.run_frame(*work)

    monkeypatch.setattr(scheduler, "run_frame", run_frame)
    words = ["simulate", "my code.json", "--snr=0", "--blocks=2", "--workers=1", "-o", "r.csv"]
    assert CliRunner().invoke(app, words).exit_code == 0
    assert Path("r.csv.checkpoint").read_text() == "my notes"


def test_the_help_is_a_screen_of_groups_and_the_manual_has_every_option():
    text = CliRunner().invoke(app, ["simulate", "--help"]).stdout
    manual = (ROOT / "docs" / "simulation.md").read_text("utf-8")
    assert len(text.splitlines()) <= 45
    assert all(part in text for part in ("\nFrames:", "\nDecoder:", "docs/simulation.md"))
    assert {name for name in re.findall(r"--[a-z-]+", text) if name not in manual} <= {"--help"}
