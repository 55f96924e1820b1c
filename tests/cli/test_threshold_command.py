"""`bmst threshold`, and the warning of `bmst design`."""

import json
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from bmst_run.cli import output as cli_output
from bmst_run.cli.app import app
from tests.cli.test_analysis import bmst  # noqa: F401 (a fixture)

# ruff: noqa: F811

QAM = "design 16-qam --rate 239/255 --memory 2 --copies 1 -o code.json"


def test_a_short_delay_is_warned_of_but_not_in_the_file(bmst):
    assert "d = 3m = 6 is too short" in bmst(f"{QAM} --json")["warning"]
    assert "warning" not in json.loads(Path("code.json").read_text())["design"]
    assert "warning" not in bmst(f"{QAM} --delay 20 --json")


@pytest.mark.slow
def test_the_delays_include_the_files_own(bmst):
    bmst(f"{QAM} --delay 11")
    found = bmst("threshold code.json --max-iterations 3 --json")
    gaps = {each["delay"]: each["gap_db"] for each in found["thresholds"]}
    assert (found["model"], list(gaps)) == ("erasure", [2, 3, 4, 6, 8, 11, 20])
    assert gaps[2] is None
    assert gaps[6] > gaps[11] >= gaps[20] > 0


def test_refusals(bmst):
    bmst("design 4-pam --rate 1/2 --memory 1 --copies 2 --bicm -o bicm.json")
    assert "BICM" in bmst("threshold bicm.json", status=2)
    bmst(QAM)
    assert "--delay takes a list" in bmst("threshold code.json --delay long", status=2)


@pytest.mark.slow
def test_a_long_analysis_reports_within_a_delay_and_not_on_standard_output(bmst, monkeypatch):
    bmst(QAM)
    monkeypatch.setattr(cli_output, "FIRST_SECONDS", 0)
    monkeypatch.setattr(cli_output, "LATER_SECONDS", 0)
    done = CliRunner().invoke(app, ["threshold", "code.json", "--delay", "8,6", "--json"])
    assert len(json.loads(done.stdout)["thresholds"]) == 2
    shares = [int(share) for share in re.findall(r"d = 6 .1 of 2. is (\d+)% done", done.stderr)]
    assert shares == sorted(shares)
    assert len(shares) > 12  # Several for each run of the analysis.
    assert 80 < shares[-1] <= 100
