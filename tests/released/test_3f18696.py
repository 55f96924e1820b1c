"""The formats that commit 3f18696 added still open whole."""

import shutil
from dataclasses import asdict

from bmst_run import LossPrediction, design, predict_losses
from bmst_run.engines.reference import ReferenceStream
from bmst_run.engines.twin import trials
from bmst_run.files.json_text import dumps, loads
from bmst_run.files.stored.formats import read_document, typed
from tests.conftest import needs_compiler
from tests.released.test_released import HERE, assert_holds, stored

FOLDER = HERE / "3f18696"


def prediction():
    return typed(read_document(FOLDER / "losses.json", "losses"), LossPrediction)


def test_a_prediction():
    assert_holds(loads(dumps(prediction().to_json())), stored("3f18696/losses.json"))


@needs_compiler
def test_the_checkpoint_of_that_prediction_gives_its_counts_with_no_new_frame(tmp_path):
    path = shutil.copy(FOLDER / "losses.checkpoint", tmp_path)
    made = design("bpsk", "1/2", 1e-3, copies=64, memory=3)
    found = predict_losses(made, losses=20, seconds=1e-9, checkpoint=path)
    assert found.counts == prediction().counts


def test_the_answers_of_trials(monkeypatch):
    monkeypatch.setattr(trials, "ANSWERS", FOLDER / "trials.json")
    opened = trials.stored_trials()
    content = [{"trial": asdict(trial), "targets": targets} for trial, targets in opened]
    assert_holds(loads(dumps(content)), stored("3f18696/trials.json")["trials"])
    for trial, answers in opened:
        first = next(trial.targets(ReferenceStream(trial.receiver())))
        assert trial.difference(first, 0, answers[0]) is None
