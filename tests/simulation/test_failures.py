"""A run that goes wrong ends, says why, and loses no work."""

import resource
import subprocess
import sys
from concurrent.futures import Executor, Future
from functools import partial
from pathlib import Path

import pytest
from typer.testing import CliRunner

from bmst_run.cli.app import app
from bmst_run.core.errors import BmstError
from bmst_run.engines import command
from bmst_run.simulation.monte_carlo import simulate
from bmst_run.simulation.output.result_files import read_results
from bmst_run.simulation.running import workers
from bmst_run.simulation.snrs import snr_list
from bmst_run.simulation.stop import Stop
from tests.protocol.unruly import alive
from tests.simulation.systems import BMST, counts, slicer, system
from tests.spec.strategies import refused

CODE = system(B=5, memory=0)
WORDS = ["simulate", "code.json", "--snr", "-3", "--blocks", "4", "--workers", "1", "-o", "a.json"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command, "GRACE_SECONDS", 1.5)
    monkeypatch.setattr(workers, "SILENT_SECONDS", 0.1)
    CODE.write("code.json")


def bmst(*words):
    return CliRunner().invoke(app, [*WORDS, *words])


def unbroken(frames, **options):
    return counts(simulate(CODE, -3, blocks=4, stop=Stop(frames=frames), **options))


@pytest.mark.slow
@pytest.mark.parametrize("limit", [["--max-errors", "5"], ["--max-frames", "57"]])
def test_a_shorter_run_keeps_the_frames_of_an_earlier_one(limit):
    path = Path("a.json.checkpoint")
    unbroken(58, checkpoint=path)
    before = path.read_bytes()
    assert "Kept a.json.checkpoint" in bmst(*limit).stderr
    assert path.read_bytes() == before
    assert (bmst("--max-frames", "58").stderr, path.exists()) == ("", False)


@pytest.mark.slow
def test_a_full_disk_gives_the_file_the_counts_and_how_to_resume():
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (3000, 3000))
    words = [sys.executable, "-B", *BMST[1:], *WORDS, "--max-frames", "30"]
    done = subprocess.run(words, capture_output=True, text=True, preexec_fn=limit, timeout=120)
    hint, error = done.stderr.splitlines()
    assert done.returncode == 2
    assert error.startswith("error: cannot write a.json.checkpoint: File too large")
    assert hint.endswith("goes on from a.json.checkpoint.")
    frames = Path("a.json.checkpoint").read_text().count("\n")  # The last one did not fit.
    assert f" {unbroken(frames)[0].ser:.2e} " in done.stdout
    assert bmst("--max-frames", "30").exit_code == 0
    assert counts(read_results("a.json")) == unbroken(30)


def test_a_killed_implementation_gives_the_counts_and_how_to_resume(monkeypatch):
    words = ["--max-frames", "5", "--", *slicer("killed_at")]
    monkeypatch.setenv("BLOCK", "13")
    done = bmst(*words)
    assert "killed by SIGKILL" in done.exception.message
    assert "goes on from a.json.checkpoint" in done.stderr
    (point,) = done.exception.results.points
    assert (point.frames, point.errors) == (3, unbroken(3)[0].errors)
    assert f" {point.ser:.2e} " in done.stdout
    assert bmst(*words).exit_code == 0
    assert counts(read_results("a.json")) == unbroken(5, command=slicer())


@pytest.mark.slow
def test_the_time_limit_stops_an_implementation_that_stalls(monkeypatch):
    monkeypatch.setenv("BLOCK", "6")
    options = {"stop": Stop(seconds=1), "command": slicer("stalls_at", "pids")}
    (point,) = simulate(CODE, -3, blocks=4, **options).points
    assert (point.stopped, point.frames, point.symbols) == ("time", 2, 6 * 5)
    assert not any(map(alive, map(int, Path("pids").read_text().split())))


@pytest.mark.slow
@pytest.mark.parametrize(("habit", "cause"), [("hang", "has stalled"), ("mute", "`hello`")])
def test_a_stall_before_any_block_is_an_error_and_costs_the_next_run_no_time(habit, cause):
    with refused("implementation_failed", cause):
        simulate(CODE, 0, stop=Stop(seconds=0.1), command=slicer(habit), checkpoint="c")
    assert not Path("c").exists() or Path("c").read_text().count("\n") == 1


class Dwindling(Executor):
    """It runs so many calls. The others wait for ever, as on a cluster without workers."""

    def __init__(self, calls):
        self.calls = calls

    def submit(self, function, *arguments):
        future, self.calls = Future(), self.calls - 1
        if self.calls >= 0:
            future.set_result(function(*arguments))
        return future


@pytest.mark.slow
def test_the_time_limit_stops_an_executor_with_no_workers_left():
    options = {"blocks": 4, "stop": Stop(seconds=0.3), "workers": 1, "engine": "reference"}
    (point,) = simulate(CODE, -3, executor=Dwindling(2), **options).points
    assert (point.stopped, point.errors) == ("time", unbroken(1)[0].errors)
    with pytest.raises(BmstError, match=r"at 1 dB .* workers are gone") as caught:
        simulate(CODE, [-3, 1], executor=Dwindling(2), **options)
    assert [point.snr_db for point in caught.value.results.points] == [-3]
    with refused("invalid_value", "no worker"):
        simulate(CODE, -3, executor=Dwindling(0), **options)


@pytest.mark.slow
def test_a_script_without_a_main_guard_is_told_so():
    Path("script.py").write_text("import bmst_run\nbmst_run.simulate('code.json', 0, workers=2)")
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, timeout=99)
    assert done.stderr.count("Traceback") == 1
    assert "BmstError: the workers could not start" in done.stderr
    assert 'if __name__ == "__main__":' in done.stderr


@pytest.mark.parametrize(
    ("text", "snrs", "meant"),
    [("0:2:10", [0], "0:10:2"), ("-6:1:6", [-6, 0], "-6:6:1"), ("1:1:3", [1], "1:3:1")],
)
def test_a_range_in_matlabs_order_gets_a_warning(caplog, text, snrs, meant):
    assert snr_list(text) == snrs
    (message,) = caplog.messages
    assert message.endswith(f"write {meant}")


def test_other_ranges_get_none_and_a_refusal_has_the_same_advice(caplog):
    snr_list("0:10:2,0:10:3,-3:-2:0.5,4:4:1,0.3:0:-0.1,-1:4:2.5,-5:1:3,2.5:3.3:0.2")
    assert caplog.messages == []
    with refused("invalid_value", "write 5:10:1"):
        snr_list("5:1:10")


def test_a_scheduler_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with refused("unsupported", r"pip install 'bmst-run\[dask\]'"):
        simulate(CODE, 0, scheduler="unused")
