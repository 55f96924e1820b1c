"""What users stored with a release opens whole, and what their programs read is still written."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import asdict, replace
from pathlib import Path

import pytest

from bmst_run import CodeFile, Stop, read_results, simulate, write_results
from bmst_run.conformance.case.files import load_cases, read_manifest, vector_text
from bmst_run.conformance.loss import reference_curve
from bmst_run.files.json_text import dumps, loads
from tests.simulation.systems import BMST, counts

HERE = Path(__file__).parent


def stored(name):
    """A file's content, less the version, which may rise."""
    return {
        key: value for key, value in loads((HERE / name).read_text()).items() if key != "version"
    }


def assert_holds(new, old, values=True, where=""):
    """Every member of `old` is in `new`, with the same value or else with the same type."""
    if isinstance(old, dict):
        for name in old:
            assert name in new, f"{where}.{name} is gone"
            assert_holds(new[name], old[name], values, f"{where}.{name}")
    elif isinstance(old, list) and values:
        for entries in zip(new, old, strict=True):
            assert_holds(*entries, values, where)
    elif values:
        assert new == old, where
    else:
        assert old is None or type(new) is type(old), where


def bmst(folder, *words):
    done = subprocess.run([*BMST, *map(str, words)], cwd=folder, capture_output=True, timeout=300)
    assert done.returncode in (0, 1), done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "name", ["code.json", "code-bicm.json", "fc4a2d0/code-2.json", "fc4a2d0/code-3.json"]
)
def test_a_code_file(name):
    assert_holds(CodeFile.read(HERE / name).to_json(), stored(name))


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("vectors", "vectors/cases.json"),
        ("fuzz-failure.json",) * 2,
        ("fc4a2d0/vectors.json",) * 2,
        ("3f18696/vectors.json",) * 2,
    ],
)
def test_vectors(name, file):
    assert_holds(loads(vector_text(load_cases(HERE / name))), stored(file))


def test_a_manifest():
    digest = stored("vectors/manifest.json")["files"]["cases.json"]["sha256"]
    assert read_manifest(HERE / "vectors") == {"cases.json": digest}


@pytest.mark.parametrize("name", ["results.json", "results.csv"])
def test_results(name):
    found = loads(dumps(asdict(read_results(HERE / name))))
    assert_holds(found | {"format": "bmst-run/simulation"}, stored("results.json"))
    for point in read_results(HERE / name).points:
        assert point.lost_frames is point.loss_rate_high is point.floor_ser is None


@pytest.mark.parametrize("name", ["results.json", "results.csv", "unbroken.json"])
def test_results_of_version_5(name, tmp_path):
    write_results(read_results(HERE / "fc4a2d0" / name), again := tmp_path / "again.json")
    assert_holds(loads(again.read_text()), stored(f"fc4a2d0/{name}".replace(".csv", ".json")))


def test_a_checkpoint_of_version_4_resumes_to_the_same_points(tmp_path):
    folder = HERE / "fc4a2d0"
    path = Path(shutil.copy(folder / "frames.checkpoint", tmp_path))
    options = {"blocks": 3, "stop": Stop(frames=4), "seed": 5, "format": "6,2:3,2,1"}
    resumed = simulate(folder / "code-2.json", "2,6", checkpoint=path, **options)
    assert counts(resumed) == counts(read_results(folder / "unbroken.json"))
    assert path.read_bytes().startswith((folder / "frames.checkpoint").read_bytes())
    assert path.read_bytes().count(b"\n") == 1 + 8  # No frame ran twice.


def test_a_checkpoint_resumes_to_the_counts_of_an_unbroken_run(tmp_path):
    path = Path(shutil.copy(HERE / "frames.checkpoint", tmp_path))
    options = {"blocks": 3, "stop": Stop(frames=4), "seed": 5, "checkpoint": path}
    resumed = counts(simulate(HERE / "code.json", "6,9", **options))
    for point, old in zip(resumed, counts(read_results(HERE / "unbroken.json")), strict=True):
        names = ("frames", "frame_errors", "symbols", "errors", "bit_errors", "mean_iterations")
        assert replace(point, **{name: getattr(old, name) for name in names}) == point
    assert resumed[0].lost_frames is resumed[0].floor_ser is None  # Its old frames did not say.
    assert path.read_bytes().startswith((HERE / "frames.checkpoint").read_bytes())
    assert path.read_bytes().count(b"\n") == 1 + 8  # No frame ran twice.


def test_a_curve(tmp_path, monkeypatch):
    shutil.copy(reference_curve.code_path("loss/5-psk-awgn"), tmp_path / "old.code.json")
    shutil.copy(HERE / "curve.json", tmp_path / "old.curve.json")
    monkeypatch.setattr(reference_curve, "FOLDER", tmp_path)
    reference_curve.ReferenceCurve.read("loss/old").write()
    old = stored("curve.json")
    del old["results"]["version"]
    assert_holds(loads((tmp_path / "old.curve.json").read_text()), old)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "entries", "key"),
    [
        (["check", "--vectors", HERE / "vectors"], "cases", "id"),
        (["fuzz", "--only", "encode,run_encode", "--examples", 2], "properties", "name"),
    ],
)
def test_a_report_has_all_its_members(tmp_path, words, entries, key):
    new = json.loads(bmst(tmp_path, *words, "--json", "--", sys.executable, HERE / "faulty.py"))
    old = json.loads((HERE / f"{words[0]}-report.json").read_text())
    assert (new["format"], new["passed"]) == (old["format"], False)
    for report in (new, old):
        report[entries] = {entry[key]: entry for entry in report[entries]}
        if "not_covered" in report:
            report["not_covered"] = report["not_covered"][0]
    assert_holds(new, old, values=False)


@pytest.mark.slow
def test_exports_have_all_their_files_and_lines(tmp_path):
    def code(path):
        return [line for line in path.read_text().splitlines() if not re.match("//|/[*]", line)]

    for format in ("c", "readmemh"):
        options = ["--vectors", HERE / "vectors", "--only", "encode,demap", "--format", format]
        bmst(tmp_path, "vectors", "export", *options, "-o", ".")
    for old in (HERE / "export").iterdir():
        lines = iter(code(tmp_path / old.name))
        assert all(line in lines for line in code(old)), old.name  # In the same order.
