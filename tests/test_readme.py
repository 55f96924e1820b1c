"""The README repeats a few figures. Each is computed here, or from the stored results."""

import json
from collections import Counter

import pytest

from bmst_run import best_labeling, named
from bmst_run.analysis.paper import PAPER_ROWS
from bmst_run.analysis.verdicts import Verdict, check_row
from bmst_run.conformance.model.mistakes import MISTAKES
from bmst_run.core import limits
from bmst_run.protocol.operations import OPERATIONS
from tests.conftest import ROOT

README = " ".join((ROOT / "README.md").read_text("utf-8").split())


@pytest.mark.slow
def test_the_verdicts_on_the_table():
    counts = Counter(x for row in PAPER_ROWS for x in check_row(row).verdicts.values())
    words = (
        "{} cells are confirmed, {} are confirmed at the rounded limit, {} differ, and {} depend"
    )
    assert words.format(*(counts[verdict] for verdict in Verdict)) in README


@pytest.mark.slow
def test_the_memory_that_a_labeling_saves():
    for row in (row for row in PAPER_ROWS if row.name.startswith("16-pam")):
        best = best_labeling(named(row.name, "natural"), row.rate, row.target)
        assert f"16-PAM codes from {row.memory} to {best.choice.memory}." in README


def test_the_codes_that_meet_their_target():
    from tests.examples.test_claims import gap_tables

    assert gap_tables.headline() in README


def test_the_vectors_and_the_mistakes_are_counted_rightly():
    files = json.loads((ROOT / "vectors/manifest.json").read_text())["files"]
    cases = sum(file.get("cases", 0) for file in files.values())
    operations = sum(name.removesuffix(".json") in OPERATIONS for name in files)
    assert f"{cases:,} cases for {operations} operations" in README
    assert f"all {len(MISTAKES)} faulty" in README


def test_the_limits_are_those_of_the_code():
    q, n, m = limits.MAX_Q, limits.MAX_BLOCK_LENGTH, limits.MAX_MEMORY
    assert f"q ≤ {q}, n ≤ {n:,} and m ≤ {m:,}," in README
