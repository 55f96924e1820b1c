"""A proof holds its confidence, however the errors come."""

import math
import random
from itertools import product

import pytest

from bmst_run import Schedule, design
from bmst_run.files.stored.code_file import code_file_of
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.gap.trials import PROOF_REACH, Goal, Trial, TrialRun
from bmst_run.simulation.tally import Errors, Losses, Tally

GOAL = Goal(3.187, 0.0091, 0.1, 40)
SYSTEM = code_file_of(design("bpsk", "1/2", copies=8, memory=8))
JOB, SIZE = Experiment(SYSTEM, 40, Schedule(24), 0).job(GOAL.snr_db), 8 * 40


def frame(errors):
    return Tally(1, int(errors > 0), 40, symbols=Errors(errors), losses=Losses())


def proof(frames, risk=0.025, goal=GOAL):
    run = TrialRun(JOB, Trial(8, 24, 0, goal.frames(risk, 8, 0, PROOF_REACH), risk), goal)
    for number, errors in enumerate(frames):
        run.accept(number, frame(errors))
        if run.reason:
            break
    return run.trial()


def bursts(rng, chance, least, most):
    while True:
        yield rng.randint(least, most) if rng.random() < chance else 0


@pytest.mark.slow
def test_rare_bursts_that_are_no_losses_do_not_pass():
    """As this code errs: one frame in 17 has a burst, so 36 frames have none one time in nine."""
    rng = random.Random(0)  # The SER below is 0.0576 × 60 / 320 = 0.0108.
    verdicts = [proof(bursts(rng, 0.0576, 10, 110)).verdict for _ in range(80)]
    assert verdicts.count("passed") <= 0.025 * 80
    assert proof([0] * 36).verdict == "unfinished"


def test_the_same_bursts_pass_if_they_are_rare_enough():
    rng = random.Random(0)
    assert [proof(bursts(rng, 0.01, 10, 110)).verdict for _ in range(10)] == ["passed"] * 10


@pytest.mark.parametrize("risk", [0.3, 0.05])
def test_the_exact_chance_that_the_bound_is_below_the_truth(risk):
    """Over all outcomes of five frames, for several laws of their errors."""
    values = 0, 60, GOAL.ceiling(8) - 1
    bounds = {seen: proof(seen, risk).ser_high for seen in product(values, repeat=5)}
    worst = 0
    for a, b in product(range(21), repeat=2):
        if a + b <= 20:
            law = dict(zip(values, ((20 - a - b) / 20, a / 20, b / 20), strict=True))
            truth = sum(errors * chance for errors, chance in law.items()) / SIZE
            wrong = (seen for seen, high in bounds.items() if high < truth)
            worst = max(worst, sum(math.prod(map(law.get, seen)) for seen in wrong))
    assert risk / 2 < worst <= risk


def test_with_no_errors_it_is_the_binomial_bound_and_ends_as_soon_as_it_holds():
    trial = proof([0] * 1000)
    chance = GOAL.target * SIZE / trial.ceiling  # Of a frame at the ceiling, to miss the target.
    assert (1 - chance) ** trial.frames <= 0.025 < (1 - chance) ** (trial.frames - 1)
    assert trial.verdict == "passed"


def test_a_frame_at_the_ceiling_is_lost_though_its_decoder_recovered():
    assert proof([0, 205]).verdict == "unfinished"
    trial = proof([0, 206])
    assert (trial.verdict, trial.lost_frames, trial.ceiling) == ("lost", 1, 206)


def test_the_progress_of_a_proof_leads_up_to_its_early_end():
    run, needed = TrialRun(JOB, Trial(8, 24, 0, 5000, 0.025), GOAL), proof([0] * 999).frames
    for number in range(needed // 2):
        run.accept(number, frame(0))
    assert run.share_done(0) == pytest.approx(0.5, abs=0.01)
