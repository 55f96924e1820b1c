import hashlib
import json
import multiprocessing
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from bmst_run.cli.app import app
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.case.folder import make_folder
from bmst_run.conformance.families import stored
from bmst_run.conformance.families.small import encoding
from bmst_run.core.errors import BmstError


def bmst(*arguments):
    result = CliRunner().invoke(app, ["vectors", *map(str, arguments)], catch_exceptions=False)
    return result.exit_code, result.output


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A generated folder of one small family, made in this process."""
    monkeypatch.setattr(stored, "drafts", lambda: list(encoding.interleaving()))
    monkeypatch.setattr(stored, "golden_cases", lambda drafts: map(stored.golden_case, drafts))
    monkeypatch.setattr(stored, "planned_cases", list)
    folder = tmp_path / "new" / "vectors"
    assert bmst("generate", "-o", folder) == (0, f"Wrote 12 cases to {folder}.\n")
    return folder


@pytest.mark.slow
def test_workers_make_the_shipped_cases_in_order():
    drafts, shipped = list(encoding.run_encoding()), {case.id: case for case in load_cases()}
    assert list(stored.golden_cases(drafts)) == [shipped[draft.id] for draft in drafts]


@pytest.mark.slow
def test_a_killed_worker_is_an_error():
    others = set(multiprocessing.active_children())
    cases = stored.golden_cases(list(encoding.interleaving()) * 500)
    next(cases)
    (set(multiprocessing.active_children()) - others).pop().kill()
    with pytest.raises(BmstError, match="a worker died"):
        list(cases)


def test_what_is_generated_verifies(folder):
    status, output = bmst("verify", folder)
    assert (status, len(load_cases(folder))) == (0, 12)
    assert "All 12 cases are fair, and regenerate byte for byte." in output


def test_changed_missing_and_stray_files_are_named(folder):
    path = folder / "interleave.json"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    (folder / "deinterleave.json").rename(folder / "mine.json")
    assert bmst("verify", folder) == (
        1,
        "interleave.json does not have the manifest's hash: its line ends were changed to CRLF\n"
        "deinterleave.json is missing or cannot be read\n"
        "mine.json is not in the manifest\n",
    )


def test_a_changed_answer_with_a_matching_hash_fails_the_regeneration(folder):
    path, manifest = folder / "interleave.json", json.loads((folder / "manifest.json").read_text())
    path.write_text(path.read_text().replace("[8,9,7]", "[9,7,8]"))
    manifest["files"][path.name]["sha256"] = hashlib.sha256(path.read_bytes()).hexdigest()
    (folder / "manifest.json").write_text(json.dumps(manifest))
    assert bmst("verify", "--hashes-only", folder)[0] == 0
    status, output = bmst("verify", folder)
    assert status == 1
    assert "interleave.json, line 2, differs" in output


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["verify", "."], "cannot read manifest.json"),
        (["generate", "-o", "a/b"], "cannot make a/b"),
    ],
)
def test_a_bad_folder_is_refused_before_the_work(tmp_path, arguments, cause):
    (tmp_path / "a").write_text("a file")
    command = [sys.executable, "-m", "bmst_run", "vectors", *arguments]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=30)
    assert (run.returncode, cause in run.stderr) == (2, True)


@pytest.mark.parametrize("name", ["encode.json", "drawn.json", "schemas/vectors.json"])
def test_a_file_that_is_not_ours_is_never_replaced(tmp_path, name):
    (tmp_path / "schemas").mkdir()
    (tmp_path / name).write_text("[1, 2]")
    with pytest.raises(BmstError, match=f"{name} is not ours"):
        make_folder(tmp_path)
