"""The stored answers are the reference's, and a build with a fault in its C is refused."""

import shutil
import subprocess
from dataclasses import replace
from itertools import pairwise

import pytest

from bmst_run.engines.twin.checks import failure_on, first_failure
from bmst_run.engines.twin.compiler import SOURCE
from bmst_run.engines.twin.library import Library
from bmst_run.engines.twin.trials import Q, stored_trials
from bmst_run.files.json_text import dumps, loads
from tests.conftest import needs_compiler
from tests.tools import trial_answers

STORED = stored_trials()

FAULTS = {
    "a stopping sum without the last n mod 16 nodes": (
        "row.c", "j + lane < length", "j + lane < length / 16 * 16"),
    "a stopping test without its absolute value": ("decoder.c", "fabs(d->entropy", "(d->entropy"),
    "the same, turned round": ("decoder.c", "fabs(d->entropy", "-(d->entropy"),
    "a ring of edges one shorter than the window": (
        "decoder.c", "d->channel_ring + m,", "d->channel_ring - 1,"),
    "a ring of likelihoods one too short": (
        "decoder.c", "layer % d->channel_ring", "layer % (d->channel_ring - 1)"),
    "an entropy from the wrong slot once the ring has wrapped": (
        "decoder.c", "d->target, 0), d", "least(d->target, d->edge_ring), 0), d"),
    "a row that is not cleared when it is used again": (
        "decoder.c", "if (d->received < d->schedule.blocks)", "if (d->received < d->edge_ring)"),
    "fixed point: a stopping test without its absolute value": (
        "fixed_decoder.c", "llabs(d->sureness", "(d->sureness"),
    "fixed point: a ring one too short": (
        "fixed_decoder.c", "ring + code->memory,", "ring + code->memory - 1,"),
    "fixed point: a stopping sum that counts up to 7 nats": (
        "fixed_graph.c", "(bmst_cost)8 <<", "(bmst_cost)7 <<"),
    "a quantiser that rounds down": ("fixed_quantiser.c", " + half) >>", " + 0 * half) >>"),
}  # fmt: skip


def test_the_stored_trials_are_those_of_the_generator():
    assert [replace(trial, seed=0) for trial, _ in STORED] == trial_answers.trials()


@pytest.mark.slow
@pytest.mark.parametrize("number", [1, 9, 13])
def test_a_sample_is_regenerated(number):
    trial, answers = STORED[number]
    assert loads(dumps(trial_answers.answered(trial)["targets"])) == answers


def test_each_frame_wraps_its_rings_twice_and_stops_both_early_and_late():
    for trial, answers in STORED:
        assert trial.blocks > 2 * (trial.delay + 1 + trial.memory), trial.name
        assert Q * trial.B % 8, trial.name
        counts = {answer["iterations"] for answer in answers}
        assert len(counts) > 1, trial.name
    changes = [b - a for _, xs in STORED for x in xs for a, b in pairwise(x.get("measures", ()))]
    assert min(changes) < -0.002 < 0.002 < max(changes)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Links a copy of the C, with one file changed. Unoptimised, it rounds in its own way."""
    folder = shutil.copytree(SOURCE, tmp_path_factory.mktemp("faults") / "c")

    def cc(*words):
        subprocess.run(["cc", "-std=c11", "-fPIC", *words], cwd=folder, check=True)

    cc("-c", *folder.glob("*.c"))

    def build(name, old, new):
        text, number = (folder / name).read_text(), len(list(folder.glob("*.so")))
        assert text.count(old) == 1
        (folder / "changed.c").write_text(text.replace(old, new))
        others = [path for path in folder.glob("*.o") if f"{path.stem}.c" != name]
        cc("-shared", "changed.c", *others, "-o", product := folder / f"{number}.so", "-lm")
        return Library(product)

    return build


@needs_compiler
@pytest.mark.slow
def test_the_copy_without_a_fault_passes_the_small_frames(built):
    library = built("row.c", "j + lane < length", "length > j + lane")
    assert not any(failure_on(library, *stored) for stored in STORED if stored[0].B < 100)


@needs_compiler
@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_build_is_refused(built, fault):
    assert "of the noisy frame" in first_failure(built(*FAULTS[fault]))
