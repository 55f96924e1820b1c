"""Which engine runs, what is said about it, and the native one under the scheduler."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from bmst_run import BmstError, Schedule, Stop, simulate
from bmst_run.engines.twin import cache as native_cache, engine as native
from bmst_run.simulation.monte_carlo import Interrupted
from bmst_run.simulation.running import engine_choice, scheduler
from tests.conftest import ROOT, needs_compiler
from tests.simulation.systems import counts, slicer, system

SMALL, LARGE = system(), system("3-pam", 3, 7, 300, 6)
RELEASED = ROOT / "tests" / "released"


def run(code_file=SMALL, frames=2, **options):
    return simulate(code_file, 3.1, **{"blocks": 3, "stop": Stop(frames=frames)} | options)


@pytest.fixture
def no_compiler(monkeypatch):
    monkeypatch.setattr(native_cache, "commands", list)
    monkeypatch.setattr(native, "library", native_cache.load)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(engine_choice, "MOST_REFERENCE_SECONDS", 0)


@needs_compiler
@pytest.mark.parametrize(
    ("options", "name", "flag"),
    [
        ({}, "(float)", "reference"),
        ({"code_file": LARGE}, "(native)", "native"),
        ({"engine": "native"}, "(native)", "native"),
        ({"stop": Stop(errors=1)}, "(native)", "native"),
    ],
)
def test_the_results_say_which_engine_ran(options, name, flag):
    results = run(**options)
    assert results.implementation.endswith(name)
    assert results.command.endswith(f"--engine {flag}")


def test_without_a_compiler_auto_says_so_and_runs_the_reference(no_compiler, impatient, caplog):
    assert run().implementation.endswith("(float)")
    assert "no C compiler was found" in caplog.text
    assert "pip install 'bmst-run[fast]'" in caplog.text
    assert "seconds for 2 frames" in caplog.text


def test_without_a_compiler_native_is_refused_with_a_forecast(no_compiler):
    with pytest.raises(BmstError, match=r"(?s)\[fast\].*minutes of CPU.* hours for 10 frames"):
        run(LARGE, 10, blocks=200, engine="native")


@pytest.mark.parametrize("options", [{"engine": "c"}, {"engine": "native", "command": slicer()}])
def test_a_wrong_choice_is_refused(options):
    with pytest.raises(BmstError, match="engine"):
        run(**options)


@needs_compiler
@pytest.mark.parametrize(("first", "other"), [("native", "reference"), ("reference", "native")])
def test_a_checkpoint_keeps_its_engine(first, other, tmp_path, monkeypatch):
    monkeypatch.setattr(engine_choice, "MOST_REFERENCE_SECONDS", 0 if other == "native" else 1e9)
    begun = run(engine=first, checkpoint=tmp_path / "c")
    resumed = run(frames=4, checkpoint=tmp_path / "c")
    assert resumed.implementation == begun.implementation
    assert counts(resumed) == counts(run(frames=4, engine=first))
    with pytest.raises(BmstError, match=r"other parameters \(engine\)"):
        run(engine=other, checkpoint=tmp_path / "c")


def test_a_released_checkpoint_keeps_the_reference(tmp_path, impatient, caplog):
    path = shutil.copy(RELEASED / "frames.checkpoint", tmp_path)
    options = {"blocks": 3, "stop": Stop(frames=3), "seed": 5, "checkpoint": path}
    assert simulate(RELEASED / "code.json", 6, **options).implementation.endswith("(float)")
    assert "keeps the reference" in caplog.text


def test_a_native_checkpoint_does_not_fall_back(tmp_path, no_compiler):
    run(checkpoint=(path := tmp_path / "c"))
    header, frames = path.read_text().split("\n", 1)
    header = json.dumps(json.loads(header) | {"engine": "native"}, separators=(",", ":"))
    path.write_text(f"{header}\n{frames}")
    with pytest.raises(BmstError, match="no C compiler"):
        run(frames=3, checkpoint=path)


@needs_compiler
def test_workers_change_no_count():
    expected = counts(run(LARGE, 4))
    assert counts(run(LARGE, 4, workers=2)) == expected
    with ThreadPoolExecutor(3) as executor:
        assert counts(run(LARGE, 4, executor=executor, workers=3)) == expected


@needs_compiler
def test_time_and_progress_act_within_a_frame(monkeypatch):
    monkeypatch.setattr(scheduler, "REPORT_SECONDS", 0)
    (point,) = run(LARGE, blocks=10**9, stop=Stop(seconds=0.05)).points
    assert (point.stopped, point.frames) == ("time", 1)
    run(LARGE, 1, blocks=4, on_progress=(shares := []).append)
    assert sorted(set(shares)) == [0, 0.25, 0.5, 0.75, 1]


@needs_compiler
def test_ctrl_c_acts_within_a_window():
    def interrupt(share):
        heard.append(share)
        if len(heard) == 2:
            raise KeyboardInterrupt

    heard = []
    with pytest.raises(Interrupted) as stopped:
        run(LARGE, schedule=Schedule(None, 10_000, None), on_progress=interrupt)
    assert (heard, stopped.value.results.points) == ([0, 0], ())
