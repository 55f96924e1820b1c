"""Each way to install the package gives a working command. `tox -e package` runs this file."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from uv import find_uv_bin

from tests.conftest import ROOT

LONG_FRAME = """
import json, numpy as np, bmst_run
code, rng = json.load(open("c.json"))["code"], np.random.default_rng(0)
message = rng.integers(3, size=(1000, 3 * code["B"]))
v = np.pad(message.repeat([3, 2, 2] * code["B"], axis=1), [(0, 6), (0, 0)])
c = (v + sum(np.roll(v, i, 0)[:, pi] for i, pi in enumerate(code["interleavers"], 1))) % 3
codec = bmst_run.Codec("c.json")
decoded = codec.decode(samples=c - 1 + rng.normal(0, 0.5, c.shape), noise_variance=0.25)
print(codec.engine, np.mean(decoded.message != message) < 1e-4)
"""


def run(*command, cwd):
    plain = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")}
    done = subprocess.run(command, cwd=cwd, env=plain, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(find_uv_bin(), "build", "--python", sys.executable, "--out-dir", folder, cwd=ROOT)
    return folder


@pytest.mark.parametrize("source", ["*.whl", "*.tar.gz", "git"])
def test_it_runs_outside_the_checkout(source, built, tmp_path):
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    requirement = f"bmst-run @ git+{ROOT.as_uri()}" if source == "git" else next(built.glob(source))
    python, bmst = (tmp_path / "env/bin" / name for name in ("python", "bmst"))
    run(find_uv_bin(), "venv", "--python", sys.executable, "env", cwd=tmp_path)
    run(find_uv_bin(), "pip", "install", "--python", python, requirement, cwd=tmp_path)

    (package,) = tmp_path.glob("env/lib/*/site-packages/bmst_run")
    assert (package / "py.typed").exists()
    assert not list(package.parent.glob("numpy"))
    assert run(python, "-m", "bmst_run", "--version", cwd=tmp_path).startswith("bmst-run ")
    cases = (
        ["--case", "*/q3/*-iterations"] if source == "*.whl" else ["--quick", "--only", "encode"]
    )
    verdict = run(bmst, "check", *cases, "--", bmst, "serve", "--arithmetic", "float", cwd=tmp_path)
    assert "PASS" in verdict.upper()
    assert (package / "engines/c/bmst.h").exists()
    pages = [
        x.strip() for x in run(bmst, "check", "--help", cwd=tmp_path).splitlines() if ".md" in x
    ]
    assert {Path(page).parent for page in pages if Path(page).is_file()} == {
        package.resolve() / "docs"
    }
    assert not list(package.rglob("*.so"))
    if source == "*.whl":
        assert requirement.name.endswith("-py3-none-any.whl")
        assert requirement.stat().st_size < 10**7
        assert len(json.loads(run(bmst, "table", "--json", cwd=tmp_path))["rows"]) == 32
    if source == "*.whl" and shutil.which("cc"):
        run(bmst, "design", "3-pam", "--rate", "3/7", "--memory", "6", "-o", "c.json", cwd=tmp_path)
        simulate = bmst, "simulate", "c.json", "--snr", "3.1", "--max-frames", "1"
        assert "(native)" in run("env", f"BMST_CACHE_DIR={tmp_path}", *simulate, cwd=tmp_path)
        run(
            find_uv_bin(),
            "pip",
            "install",
            "--python",
            python,
            f"{requirement}[numpy]",
            cwd=tmp_path,
        )
        decoded = run("env", f"BMST_CACHE_DIR={tmp_path}", python, "-c", LONG_FRAME, cwd=tmp_path)
        assert decoded.split() == ["native", "True"]
