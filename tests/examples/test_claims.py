"""The campaign of docs/claims/: its results fit its plan, and the page fits its results."""

import json
import runpy
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from bmst_run import Schedule
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.loss_line import fit
from bmst_run.simulation.losses import predicted
from tests.conftest import needs_compiler

pytest.importorskip("matplotlib", reason="the campaign needs the extra `plot`")

CLAIMS = Path(__file__).parents[2] / "docs" / "claims"
sys.path.insert(0, str(CLAIMS))
import campaign  # noqa: E402
import curves  # noqa: E402
import gap_tables  # noqa: E402
import gaps  # noqa: E402
import pictures  # noqa: E402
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
        stored, experiment = curve.prediction(), Experiment(curve.system(), 1000, Schedule(), 0)
        again = predicted(stored, experiment, [curve.snr_at(1)])
        assert again.least_snr_db == pytest.approx(stored.least_snr_db, abs=0.002)
        assert vars(again.points[0]) == pytest.approx(vars(stored.points[0]))


def test_each_code_that_misses_is_fitted_again_at_its_predicted_b():
    missing = [curve for curve in curves.PAPER if gap_tables.verdict(curve) == "beyond"]
    predicted_b = {curve: curve.prediction().points[0].copies for curve in missing}
    assert predicted_b == {curve: longer.B for curve, longer in curves.LONGER.items()}


def test_the_law_fails_only_where_the_page_says_so():
    counted = [(curve, *point) for curve in curves.LAW for point in curve.points().items()]
    outside = [(c.name, snr) for c, snr, point in counted if not gap_tables.holds(c, point)]
    assert outside == [("4-pam-rayleigh-6of7-B30-m4-d12", 19.1)]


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
