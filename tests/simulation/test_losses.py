"""`predict_losses` and `bmst losses`: on made-up frames of a known truth, and on real ones."""

import json
import math
import os
import random
import signal
import subprocess
from dataclasses import replace
from pathlib import Path
from statistics import NormalDist, mean

import pytest
from typer.testing import CliRunner

from bmst_run import (
    BmstError,
    Schedule,
    Stop,
    design,
    genie_bound,
    predict_losses,
    simulate,
    thresholds,
)
from bmst_run.cli.app import app
from bmst_run.files.stored.code_file import MeasuredPoint
from bmst_run.simulation.losses.search import MOST_RATE
from bmst_run.simulation.running import scheduler
from bmst_run.simulation.tally import Errors, FrameCounter, Losses, Tally, least_block_size
from tests.conftest import needs_compiler
from tests.protocol.unruly import wait_until
from tests.simulation.systems import BMST, system
from tests.spec.strategies import refused

CODE = system(B=64, memory=3)
Q = NormalDist().cdf


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    CODE.write("code.json")


def line(snr_db):
    return Q(-1.9 * snr_db)


@pytest.fixture
def made_up(monkeypatch):
    """Sets the truth: a loss rate, which starts after 8 blocks, and a floor of twice the bound."""
    bounds = {}

    def set_truth(rate_at=line, flat_floor=0):
        def run_frame(engine, job, number, *_):
            draw, rate = random.Random(f"{job.seed} {job.snr_db} {number}"), rate_at(job.snr_db)
            life = 9 + math.floor(draw.expovariate(1) / -math.log1p(-min(max(rate, 1e-99), 0.999)))
            blocks, is_lost = min(life, job.blocks), life <= job.blocks
            if job.snr_db not in bounds:
                bounds[job.snr_db] = float(genie_bound("bpsk", "1/2", 3, job.snr_db))
            count = math.floor((2 * bounds[job.snr_db] + flat_floor) * 64 * blocks + draw.random())
            errors = Errors(count, count**2, count, min(count, 1))
            losses = Losses(int(is_lost), blocks, 0, blocks, errors, errors)
            return Tally(1, 1, blocks, blocks, 0.0, errors, errors, losses)

        monkeypatch.setattr(scheduler, "run_frame", run_frame)

    set_truth()
    return set_truth


def bmst(words):
    return CliRunner().invoke(app, words.split())


def predicted(*snrs, code=CODE, **options):
    return predict_losses(code, list(snrs) or None, engine="reference", **options)


def true_ser(snr_db, blocks=1000):
    """Block t is a guess if the frame was lost in one of the t before it."""
    floor, rate = 2 * Q(-math.sqrt(8 * 10 ** (snr_db / 10))), line(snr_db)
    return mean(0.5 + (floor - 0.5) * (1 - rate) ** t for t in range(blocks))


@pytest.mark.slow
def test_the_whole_method_is_not_biased_and_its_intervals_hold(made_up):
    runs = [predicted(2.6, losses=40, seed=seed) for seed in range(60)]
    points = [point for run in runs for point in run.points]
    assert len(points) >= 57
    assert mean(p.loss_rate_low < line(2.6) < p.loss_rate_high for p in points) >= 0.95
    assert mean(p.ser_low < true_ser(2.6) < p.ser_high for p in points) >= 0.95
    assert mean(run.line.slope for run in runs if run.line) == pytest.approx(1.9, rel=0.06)


@pytest.mark.parametrize(("target", "blocks"), [(1e-3, 1000), (1e-3, 200), (6e-5, 1000)])
def test_the_least_snr_is_where_the_truth_meets_the_target(made_up, target, blocks):
    found = predicted(target=target, blocks=blocks, losses=300)
    assert (
        true_ser(found.least_snr_db_low, blocks)
        > target
        > true_ser(found.least_snr_db_high, blocks)
    )
    assert true_ser(found.least_snr_db + 0.15, blocks) < target
    assert true_ser(found.least_snr_db - 0.15, blocks) > target
    is_floor_visited = found.counts[-1].snr_db > 2.6
    assert is_floor_visited == (target < 1e-4)


def test_longer_blocks_are_offered_only_where_they_can_help(made_up):
    hopeless, lossy, fine = predicted(0.9, 1.9, 4, target=1e-3, losses=1000).points
    assert (hopeless.copies, fine.copies) == (None, None)
    (threshold,) = thresholds(CODE.code, CODE.signal_set, delays=[9])
    fixed = max(1.9 * threshold.snr_db, 1)
    needed = -NormalDist().inv_cdf((1e-3 - lossy.floor_ser) / (0.5 * 500))
    assert 1.1 < lossy.copies / (64 * ((needed - fixed) / (1.9 * 1.9 - fixed)) ** 2) < 1.4


@pytest.mark.parametrize(
    "options",
    [
        {"schedule": Schedule(delay=0)},  # It has no threshold.
        {"format": "6,3"},
        {"code": system("4-pam", B=64, memory=3, bicm=True)},
    ],
)
def test_no_b_is_named_where_the_rule_was_not_shown_to_hold(made_up, options):
    (point,) = predicted(1.9, target=1e-2, **options).points
    assert point.floor_ser < 1e-2 < point.ser
    assert point.copies is None


@needs_compiler
@pytest.mark.slow
def test_a_b_that_is_named_for_short_blocks_meets_the_target():
    found = predict_losses(system(B=16, memory=2), [1, 1.6, 2], target=1e-2)
    *too_low, point = found.points
    assert [low.copies for low in too_low] == [None, None]
    longer = simulate(system(B=point.copies, memory=2), 2, blocks=1000, stop=Stop(frames=30))
    assert longer.points[0].ser < 1e-2


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        (system(P=1, Q=4, B=4, memory=3), "k = 4 symbols a block"),
        (system(B=7, memory=3), "use --copies 14 or more"),
        (system("4-pam", P=3, Q=4, B=2, memory=3), "use --copies 3 or more"),
        (system(P=99, Q=100, B=4, memory=2), "loses long frames even without noise"),
    ],
)
def test_a_code_that_the_method_does_not_suit_is_refused_at_once(made_up, code, reason):
    made_up(lambda snr_db: pytest.fail("a frame was run"))
    code.write("code.json")
    done = bmst("losses code.json --snr 8 --workers 1 --checkpoint frames")
    assert (done.exit_code, os.listdir()) == (1, ["code.json"])
    assert reason in done.output
    assert "--losses" not in done.output


@pytest.mark.parametrize("q", [2, 3, 4, 8])
def test_from_the_least_block_size_a_guessing_decoder_is_soon_recognised(q):
    """A longer wait would cap the counted loss rate below the highest that is fitted."""
    draw = random.Random(q)

    def blocks_until_lost(k):
        counter = FrameCounter(q, k, coupled=True)
        while not counter.has_failed(math.inf):
            counter.add(sum(draw.randrange(q) > 0 for _ in range(k)), 0, 1)
        return counter.blocks

    least = least_block_size(q)
    sizes = least // 2, *range(least, least + 4)
    too_short, *waits = (mean(blocks_until_lost(k) for _ in range(100)) for k in sizes)
    assert max(waits) < 1 / MOST_RATE < too_short


def test_more_losses_are_advised_for_a_refusal_by_chance_and_lift_it(made_up):
    assert "try four times the --losses" in predicted(3, losses=20, seed=117).problem
    assert predicted(3, losses=80, seed=117).problem is None


@pytest.mark.parametrize(
    ("truth", "reason"),
    [
        (lambda snr_db: 0, "too few losses were counted (0"),
        (lambda snr_db: 1, "at every SNR, frames were lost"),
        (lambda snr_db: float(snr_db < 1.5), "too few losses were counted (0"),
        (lambda snr_db: line(snr_db) + 2e-3, "the counts do not"),
        (lambda snr_db: Q(-2.7 - 0.01 * snr_db), "do not show that losses fall"),
        (lambda snr_db: line(snr_db) if snr_db < 3 else 1, "every frame was lost at once"),
    ],
)
def test_a_decoder_that_breaks_the_law_gets_no_prediction(made_up, truth, reason):
    made_up(truth)
    found = predicted(3, target=5e-5, losses=150)
    assert reason in found.problem
    assert "--losses" not in found.problem
    assert (found.points, found.line, found.least_snr_db) == ((), None, None)
    assert found.to_json()["predicted"] is False


@pytest.mark.parametrize(("flat_floor", "target"), [(1e-4, 6e-5), (1.2e-5, 1e-6)])
def test_a_floor_that_stops_falling_stays_within_the_intervals(made_up, flat_floor, target):
    made_up(flat_floor=flat_floor)
    found = predicted(3, 4.2, 9, target=target)
    assert found.least_snr_db_high is None
    assert all(p.ser_low < true_ser(p.snr_db) + flat_floor < p.ser_high for p in found.points)


def test_short_frames_may_lose_nothing_and_a_loose_target_stays_among_the_counts(made_up):
    found = predicted(1.2, blocks=20, target=0.6)
    (point,) = found.points
    assert point.ser_low < point.floor_ser < point.ser / 10
    assert found.least_snr_db == found.counts[0].snr_db


def test_without_a_bound_the_floor_is_taken_as_flat(made_up):
    bicm = system("4-pam", B=64, memory=3, bicm=True)
    near, far = predicted(4, 9, code=bicm).points
    assert near.floor_ser == far.floor_ser > far.ser_low
    assert predicted(code=bicm, target=1e-9).least_snr_db is None
    found = predicted(code=bicm, target=1e-4)
    assert true_ser(found.least_snr_db_low) > 1e-4 > true_ser(found.least_snr_db_high)


def test_the_target_and_the_working_point_are_the_codes_own(made_up):
    made = design("bpsk", "1/2", 1e-3, copies=64)
    assert predicted(code=made).target == 1e-3
    bmst("design bpsk --rate 1/2 --target 2e-3 --copies 64 -o d.json")
    assert predicted(code="d.json").target == 2e-3
    assert predicted(3, code=replace(CODE, design={"rule": {"target": "abc"}})).target is None
    found = predicted(code=replace(CODE, working_point=MeasuredPoint(2.5, 1e-2, 40)))
    assert (found.points[0].snr_db, found.target, found.blocks) == (2.5, 1e-2, 40)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"snr_db": None}, "invalid_value"),
        ({"system": system(memory=0)}, "unsupported"),
        ({"losses": 19}, "invalid_value"),
        ({"seconds": 0}, "invalid_value"),
        ({"target": 1}, "invalid_target"),
        ({"target": "1e-400"}, "invalid_target"),
        ({"blocks": 0}, "invalid_value"),
        ({"snr_db": 1e9}, "too_large"),
    ],
)
def test_a_mistaken_call_is_refused(options, code):
    with refused(code):
        predict_losses(**{"system": CODE, "snr_db": 3} | options)


def test_a_checkpoint_gives_the_same_answer_with_no_time_and_can_be_extended(made_up):
    first = predicted(3, losses=40, checkpoint="frames")
    assert predicted(3, losses=40, checkpoint="frames", seconds=1e-9) == first
    assert predicted(3, losses=80, checkpoint="frames", seconds=1e-9).ending == "time"
    assert predicted(3, losses=80, checkpoint="frames") == predicted(3, losses=80)
    assert predicted(3, losses=40, checkpoint="frames").unused_frames > 0
    with refused("bad_file"):
        predicted(3, checkpoint="frames", schedule=Schedule(delay=5))


@pytest.mark.slow
def test_the_command_marks_its_predictions_and_writes_them(made_up):
    pytest.importorskip("matplotlib")
    words = "losses code.json --snr 2,3 --target 1e-3 --engine reference --workers 1"
    done = bmst(f"{words} -o p.json --plot p.svg")
    assert done.exit_code == 0, done.output
    counted, predictions = done.output.split("Predicted, not measured")
    assert "Counted:" in counted
    assert "is predicted to be met from 2." in predictions
    assert "At 2 dB, B = " in predictions
    assert sorted(os.listdir()) == ["code.json", "p.json", "p.svg"]
    assert "predicted" in Path("p.svg").read_text()
    stored = json.loads(Path("p.json").read_text())
    assert stored == json.loads(bmst(f"{words} --json").output)
    assert (stored["format"], stored["version"], stored["predicted"]) == (
        "bmst-run/losses",
        1,
        True,
    )
    assert [point["snr_db"] for point in stored["points"]] == [2, 3]
    assert all(p["loss_rate_low"] < p["loss_rate"] < p["loss_rate_high"] for p in stored["points"])

    made_up(lambda snr_db: 0)
    done = bmst(f"{words} -o p.json --plot none.svg")
    assert (done.exit_code, "Nothing is predicted" in done.output) == (1, True)
    assert "predicted" not in Path("none.svg").read_text()
    assert json.loads(Path("p.json").read_text()) == stored
    assert "the run ended before" in bmst(f"{words} --max-seconds 1e-9").output


def test_after_an_error_the_command_says_how_to_go_on(made_up):
    def dies(snr_db):
        if snr_db > 1:
            raise BmstError("too_large", "a worker died")
        return 1

    made_up(dies)
    done = bmst("losses code.json --snr 3 --engine reference --workers 1 -o p.json")
    assert done.exception.message == "a worker died"
    assert "goes on from p.json.checkpoint" in done.stderr


@pytest.mark.parametrize("words", ["-o code.json", "-o p.csv", "--plot p.jpg", "--plot no/p.png"])
def test_a_file_that_cannot_serve_is_refused_before_the_work(made_up, words):
    made_up(lambda snr_db: pytest.fail("a frame was run"))
    done = bmst(f"losses code.json --snr 3 --workers 1 {words}")
    assert done.exception.code in ("bad_file", "invalid_value")


@needs_compiler
@pytest.mark.slow
@pytest.mark.parametrize("format", [None, "6,3"])
def test_real_frames_are_those_of_simulate_but_stop_once_they_are_lost(format):
    found = predict_losses(CODE, 2, losses=20, format=format, checkpoint="frames")
    first = found.counts[0]
    stop = Stop(frames=first.frames)
    whole = simulate(CODE, first.snr_db, blocks=1000, stop=stop, format=format, engine="native")
    (point,) = whole.points
    assert (point.lost_frames, point.floor_errors) == (first.lost_frames, first.floor_errors)
    entries = list(map(json.loads, Path("frames").read_text().splitlines()[1:]))
    run = sum(entry["tally"]["blocks"] for entry in entries if entry["snr_db"] == first.snr_db)
    assert run == point.blocks_at_risk < 500 * first.frames


@needs_compiler
@pytest.mark.slow
def test_after_ctrl_c_two_workers_go_on_to_the_answer_of_one():
    words = [*BMST, "losses", "code.json", "--snr=2", "--losses=30", "--workers=2", "-o", "p.json"]
    frames = Path("p.json.checkpoint")
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        wait_until(lambda: frames.exists() and frames.read_text().count("\n") > 5)
        run.send_signal(signal.SIGINT)
        _, errors = run.communicate()
    assert (run.returncode, errors) == (
        130,
        f"Interrupted. The same command goes on from {frames}.\n",
    )
    assert subprocess.run(words, capture_output=True).returncode == 0
    unbroken = json.loads(json.dumps(predict_losses(CODE, 2, losses=30).to_json()))
    assert json.loads(Path("p.json").read_text()) | {"unused_frames": 0} == unbroken
