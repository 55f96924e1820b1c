"""Every reader goes through the migrations. Here each format gets a made-up version 2 and 3."""

import shutil
from pathlib import Path

import pytest

from bmst_run import CodeFile, Stop, read_results, simulate, write_results
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.loss.reference_curve import ReferenceCurve
from bmst_run.files.stored.formats import MIGRATIONS, stamp, upgraded
from tests.spec.strategies import refused

RELEASED = Path(__file__).parents[1] / "released"


def test_migrations_run_in_order_from_the_version_found(monkeypatch):
    steps = [lambda d: d | {"x": d["x"] + "2"}, lambda d: d | {"x": d["x"] + "3"}]
    monkeypatch.setitem(MIGRATIONS, "code", steps)
    for version, x in enumerate(["23", "3", ""], 1):
        found = upgraded({"format": "bmst-run/code", "version": version, "x": ""}, "code")
        assert found == {"format": "bmst-run/code", "version": 3, "x": x}
    for version in (0, 4):
        with refused("bad_file", "reads up to 3"):
            upgraded(stamp("code") | {"version": version}, "code")


@pytest.mark.parametrize(
    ("kind", "read"),
    [
        ("code", lambda: CodeFile.read(RELEASED / "code.json")),
        ("vectors", lambda: load_cases(RELEASED / "vectors")),
        ("manifest", lambda: load_cases(RELEASED / "vectors")),
        ("simulation", lambda: read_results(RELEASED / "results.json")),
        ("simulation", lambda: read_results(RELEASED / "results.csv")),
        ("reference-curve", lambda: ReferenceCurve.read("loss/bpsk-awgn")),
    ],
)
def test_an_old_file_is_migrated_once(monkeypatch, kind, read):
    before, seen = read(), []
    monkeypatch.setitem(MIGRATIONS, kind, [*MIGRATIONS[kind], lambda d: seen.append(d) or d])
    assert (read(), len(seen)) == (before, 1)


def test_a_migration_supplies_a_column_that_an_old_csv_file_lacks(monkeypatch, tmp_path):
    path, results = tmp_path / "r.csv", read_results(RELEASED / "results.csv")
    write_results(results, path)
    path.write_text(path.read_text().replace("terminated_rate", "other"))
    steps = [*MIGRATIONS["simulation"], lambda d: d | {"terminated_rate": 0.25}]
    monkeypatch.setitem(MIGRATIONS, "simulation", steps)
    assert read_results(path).terminated_rate == 0.25


def test_a_checkpoint_may_hold_lines_of_two_versions(monkeypatch, tmp_path):
    seen, path = [], shutil.copy(RELEASED / "frames.checkpoint", tmp_path)
    steps = [*MIGRATIONS["checkpoint"], lambda d: seen.append(d.get("frame")) or d]
    monkeypatch.setitem(MIGRATIONS, "checkpoint", steps)
    for _ in range(2):
        simulate(RELEASED / "code.json", 6, blocks=3, stop=Stop(frames=3), seed=5, checkpoint=path)
    assert set(seen) == {None, 0, 1}  # None is the header. Frame 2 is in the new version.
