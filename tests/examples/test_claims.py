"""The campaign of docs/claims/: its results fit its plan, and the page fits its results."""

import json
import runpy
import sys
from dataclasses import replace
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import pytest

from bmst_run.simulation.losses.line import fit
from tests.conftest import needs_compiler

pytest.importorskip("matplotlib", reason="the campaign needs the extra `plot`")

CLAIMS = Path(__file__).parents[2] / "docs" / "claims"
sys.path.insert(0, str(CLAIMS))
import campaign  # noqa: E402
import curves  # noqa: E402
import gap_tables  # noqa: E402
import gaps  # noqa: E402
import pictures  # noqa: E402
import small_codes  # noqa: E402
import tables  # noqa: E402

sys.path.remove(str(CLAIMS))

PLAN = list(campaign.plan())
PLAN += [(curve, *point) for curve, points in curves.LAW.items() for point in points.items()]
PLANNED = {curve for curve, _, _ in PLAN}


@pytest.mark.parametrize("name", tables.TABLES)
def test_the_page_shows_the_results(generated, name):
    generated("claims.md", name, tables.TABLES[name]())


@pytest.mark.parametrize("place", gap_tables.TABLES, ids=str)
def test_the_pages_show_the_predictions(generated, place):
    generated(*place, gap_tables.TABLES[place]())


@pytest.mark.slow
def test_each_stored_prediction_follows_from_its_counts():
    paths = {curve.prediction_path for curve in (*gaps.plan(), *curves.SHORTER)}
    assert paths == set((CLAIMS / "predictions").iterdir())
    for curve in curves.SHORTER:
        stored = curve.prediction()
        assert vars(gaps.scaled_line(curve, stored.counts)) == pytest.approx(vars(stored.line))
    for curve, losses in gaps.plan().items():
        stored = curve.prediction()
        assert sum(count.losses for count in stored.counts) >= losses, curve.name
        assert (stored.limit_db, stored.target) == (curve.limit, curve.target), curve.name
        assert f"^{curve.B}, m = {curve.memory}," in stored.label
        assert vars(fit(stored.counts)) == pytest.approx(vars(stored.line)), curve.name
    for curve in (curves.PAM3[3], curves.PAPER[-1]):  # The floor decides one, and losses the other.
        stored = curve.prediction()
        again = gaps.repredicted(curve, stored)
        assert again.least_snr_db == pytest.approx(stored.least_snr_db, abs=0.002)
        assert vars(again.points[0]) == pytest.approx(vars(stored.points[0]))


def test_each_code_that_misses_is_fitted_again_with_longer_blocks():
    missing = [curve for curve in curves.PAPER if gap_tables.verdict(curve) == "beyond"]
    assert missing == list(curves.LONGER)


def test_the_rare_losses_of_the_law_lie_in_their_intervals():
    counted = [(curve, point) for curve in curves.LAW for point in curve.points().values()]
    assert [curve.name for curve, point in counted if not gap_tables.holds(curve, point)] == []


@pytest.fixture
def scratch(monkeypatch, tmp_path):
    """The scripts write into an empty folder, with one worker."""
    monkeypatch.setattr(curves, "HERE", tmp_path)
    monkeypatch.setattr(campaign, "BUILD", tmp_path / "build")
    monkeypatch.setattr(sys, "argv", ["script", "--workers", "1"])
    return tmp_path


@needs_compiler
@pytest.mark.slow
@pytest.mark.thorough
def test_the_script_of_the_gaps_runs_from_start_to_end_on_a_small_plan(scratch, monkeypatch):
    short, longer, full = (curves.small("bpsk", "natural", 1, 2, B, 3, 9) for B in (32, 64, 400))
    monkeypatch.setattr(gaps, "plan", lambda: {short: 120, longer: 40})
    monkeypatch.setattr(curves, "SHORTER", {full: longer})
    monkeypatch.setattr(curves, "PAIRS", [(short, longer)])
    monkeypatch.setattr(curves, "LAW", {short: {2.5: 10}})
    campaign.measure(full, full.snr_at(1), 2, campaign.prepare(""))
    gaps.main()
    assert short.gaps()[0] > longer.gaps()[0] > full.gaps()[0] > 0
    assert full.prediction().line.slope == pytest.approx(2.5 * longer.prediction().line.slope)
    assert short.points()[2.5].frames == 10
    assert (scratch / "law.png").read_bytes().startswith(b"\x89PNG")

    written = {path: path.read_bytes() for path in scratch.rglob("*.json")}
    monkeypatch.setattr(gaps, "predict_losses", lambda *_, **__: pytest.fail("it counted again"))
    gaps.main()
    assert {path: path.read_bytes() for path in written} == written


def test_the_stored_small_codes_are_those_that_are_drawn():
    names = [small_codes.drawn(number)[0].name for number in range(small_codes.CODES)]
    assert [row["code"] for row in small_codes.stored()] == names


@needs_compiler
@pytest.mark.slow
@pytest.mark.thorough
def test_the_script_of_the_small_codes_gives_a_stored_row_again(scratch):
    """Another processor may round differently, and so lose a few other frames."""
    campaign.prepare("")
    stored, again = small_codes.stored()[2], small_codes.measure(2)
    assert again.keys() == stored.keys()
    for part, name in product(("predicted", "counted"), ("loss_rate", "ser")):
        assert again[part][name] == pytest.approx(stored[part][name], rel=0.3)


def test_each_file_of_results_is_from_the_system_that_it_is_named_for():
    assert {curve.path for curve in PLANNED} == set((CLAIMS / "results").iterdir())
    for curve in PLANNED:
        found, delay = curve.results(), 3 * curve.memory if curve.delay is None else curve.delay
        for name in ("P", "Q", "B", "memory", "channel", "blocks", "bicm"):
            assert getattr(found, name) == getattr(curve, name), (curve.name, name)
        assert found.delay == delay, curve.name
        assert found.constellation == tuple(map(tuple, curve.signals.coordinates())), curve.name


def test_stored_points_are_not_simulated_again(monkeypatch):
    monkeypatch.setattr(campaign, "simulate", lambda *given, **_: pytest.fail(f"lacks {given}"))
    for curve, snr_db, _ in PLAN:
        campaign.measure(curve, snr_db, campaign.LEAST_FRAMES)


def test_every_point_is_planned_and_none_is_one_frame():
    stored = {(curve, snr): point for curve in PLANNED for snr, point in curve.points().items()}
    assert stored.keys() == {(curve, snr) for curve, snr, _ in PLAN}
    assert min(point.frames for point in stored.values()) >= 2


@needs_compiler
def test_a_point_is_extended_and_others_are_kept(monkeypatch, tmp_path):
    monkeypatch.setattr(curves, "HERE", tmp_path)
    monkeypatch.setattr(campaign, "BUILD", tmp_path)
    (tmp_path / "results").mkdir()
    tiny = replace(curves.PAM3[2], B=2, memory=1, blocks=3)
    for snr_db, frames in [(2.0, 1), (1.0, 1), (2.0, 3), (2.0, 2)]:
        campaign.measure(tiny, snr_db, frames)
    assert [(p.snr_db, p.frames) for p in tiny.results().points] == [(1, 1), (2, 3)]
    uncoupled = replace(tiny, B=20, memory=0, variant="run")
    campaign.measure(uncoupled, 0.0, 2)
    assert uncoupled.points()[0].errors >= campaign.RUN_ERRORS


@pytest.mark.parametrize(
    ("ends", "word"), [((0.8, 1.0), "within"), ((1.0, 1.3), "undecided"), ((1.01, 2), "beyond")]
)
def test_a_verdict_needs_the_whole_interval(ends, word):
    assert gap_tables.verdict(SimpleNamespace(gaps=lambda: (sum(ends) / 2, *ends))) == word


@pytest.mark.slow
def test_the_page_has_each_picture_and_one_can_be_redrawn(tmp_path):
    page = "".join((CLAIMS.parent / x).read_text("utf-8") for x in ("claims.md", "losses.md"))
    assert {path.stem for path in CLAIMS.glob("*.png")} == set(pictures.PICTURES)
    assert all(f"(claims/{name}.png)" in page for name in pictures.PICTURES)
    pictures.draw("mappings", tmp_path)
    assert (tmp_path / "mappings.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_thresholds_stand_beside_the_results(generated):
    script = SimpleNamespace(**runpy.run_path(str(CLAIMS / "thresholds.py")))
    generated("thresholds.md", "thresholds", script.table())
    stored = json.loads(script.STORED.read_text(encoding="utf-8"))
    assert script.gap_of(curves.BPSK[-1]) == stored[curves.BPSK[-1].name]


def test_the_target_ser_is_not_drawn_on_an_axis_of_ber():
    (axes,) = pictures.PICTURES["bicm"]().axes
    assert axes.get_ylabel() == "BER"
    assert not [text for text in axes.get_legend().get_texts() if "target" in text.get_text()]
