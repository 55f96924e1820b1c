"""Statistical conformance passes the exact decoder, and fails one that loses 0.5 dB."""

import math
import random
import shlex
import subprocess
import sys
from itertools import pairwise

import pytest

from bmst_run.conformance.loss.measurement import LOOKS, loss_of_pairs, measure_loss
from bmst_run.conformance.loss.reference_curve import ReferenceCurve, code_path, small_curve_ids
from bmst_run.engines.reference import Reference
from bmst_run.simulation.running.workers import run_frame
from bmst_run.spec.randomness import SplitMix64
from tests.simulation import llr_decoder
from tests.simulation.systems import BMST, slicer
from tests.spec.strategies import refused

BPSK = "loss/bpsk-awgn"


def decoder(*arguments):
    return [sys.executable, "-S", llr_decoder.__file__, *map(str, arguments)]


def test_the_ids_are_permanent():
    names = ["16-qam-awgn", "3-pam-awgn", "4-pam-rayleigh", "5-psk-awgn", "8-psk-awgn", "bpsk-awgn"]
    assert set(small_curve_ids()) >= {f"loss/{name}" for name in names}


@pytest.mark.slow
@pytest.mark.parametrize("curve_id", small_curve_ids())
def test_a_stored_curve_is_the_reference_s_and_carries_its_command(curve_id):
    curve = ReferenceCurve.read(curve_id)
    job, points = curve.experiment.job(curve.snr_db), curve.results.points
    frames = [0, LOOKS[-1] - 1]
    found = [run_frame(Reference(), job, frame).symbols.count for frame in frames]
    assert found == [curve.errors_by_frame[frame] for frame in frames]
    assert all(left.ser_low > right.ser_high for left, right in pairwise(points))
    (test,) = (point for point in points if point.snr_db == curve.snr_db)
    assert (test.frames, test.errors) == (LOOKS[-1], sum(curve.errors_by_frame))
    words = shlex.split(curve.results.command)
    assert words[:2] == ["bmst", "simulate"]
    assert words[2].endswith(code_path(curve_id).name)
    for point in points[1:-1]:
        assert curve.loss_db(point.ser / test.ser) == pytest.approx(curve.snr_db - point.snr_db)


def test_the_table_of_curves(generated):
    lines = ["| Case | q | Code | Test SNR, dB | SER there |", "|---|--:|---|--:|--:|"]
    for curve in sorted(
        map(ReferenceCurve.read, small_curve_ids()), key=lambda curve: curve.results.q
    ):
        r = curve.results
        ser = sum(curve.errors_by_frame) / (LOOKS[-1] * r.blocks * r.P * r.B)
        lines.append(f"| `{curve.id}` | {r.q} | {r.label} | {curve.snr_db:g} | {ser:.3f} |")
    generated("approximate.md", "curves", "\n".join(lines))


@pytest.mark.parametrize("curve_id", small_curve_ids())
def test_verdicts_over_many_seeds_on_counts_of_known_loss(curve_id):
    """Each stored count is scaled to that of a known loss, and scattered."""
    curve, rng = ReferenceCurve.read(curve_id), random.Random(1)
    ser = {curve.snr_db - point.snr_db: point.ser for point in curve.results.points}

    def outcome(loss):
        exact = rng.sample(curve.errors_by_frame, LOOKS[-1])
        scale, pairs = ser[loss] / ser[0], []
        for look in LOOKS:
            pairs += [
                (round(e * scale * rng.uniform(0.3, 1.7)), e) for e in exact[len(pairs) : look]
            ]
            if (found := loss_of_pairs(curve, pairs, 0.25)).verdict != "undecided":
                break
        return found.verdict, found.low_db < loss < found.high_db

    assert {outcome(0) for _ in range(25)} == {("pass", True)}
    assert {outcome(0.5) for _ in range(25)} == {("fail", True)}


def test_a_loss_next_to_the_allowance_stays_undecided():
    curve = ReferenceCurve.read(BPSK)
    loss = loss_of_pairs(curve, [(e, e) for e in curve.errors_by_frame], allowance_db=0)
    assert (loss.verdict, loss.loss_db) == ("undecided", 0)
    assert -0.02 < loss.low_db < 0 < loss.high_db < 0.02


@pytest.mark.parametrize(
    ("errors", "verdict", "text"), [(0, "pass", "under"), (60, "fail", "over")]
)
def test_past_the_ends_of_the_curve(errors, verdict, text):
    curve = ReferenceCurve.read(BPSK)
    loss = loss_of_pairs(curve, [(errors, e) for e in curve.errors_by_frame[:100]], 6)
    assert (loss.verdict, loss.loss_db) == (verdict, None)
    assert loss.summary.startswith(f"loses {text}")


@pytest.mark.thorough
@pytest.mark.slow
def test_an_independent_fixed_point_decoder_passes():
    loss = measure_loss(BPSK, decoder("fixed", 0))
    assert (loss.verdict, loss.frames, loss.symbols) == ("pass", 100, 12_000)
    assert loss.errors == pytest.approx(loss.reference_errors, rel=0.1)


@pytest.mark.slow
def test_a_decoder_with_half_a_db_more_noise_fails():
    loss = measure_loss(BPSK, decoder("exact", 0.5))
    assert loss.verdict == "fail"
    assert 0.25 < loss.low_db < 0.5 < loss.high_db


@pytest.mark.slow
def test_bmst_check_applies_the_allowance():
    words = ["check", "--case", BPSK, "--allowance", "1", "--", *decoder("min", 0)]
    done = subprocess.run([*BMST, *words], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0
    assert "within the allowance of 1 dB" in done.stdout


@pytest.mark.slow
def test_the_seed_chooses_the_frames_that_both_decoders_are_counted_on():
    curve = ReferenceCurve.read(BPSK)
    loss = measure_loss(BPSK, decoder("min", 0), allowance_db=3, seed=5)
    chosen = SplitMix64(5).permutation(LOOKS[-1])[:100]
    assert loss.reference_errors == sum(curve.errors_by_frame[frame] for frame in chosen)


def test_a_decoder_that_lacks_the_alphabet_is_unsupported():
    loss = measure_loss("loss/5-psk-awgn", slicer())
    assert (loss.verdict, loss.loss_db, loss.frames) == ("unsupported", None, 0)
    assert measure_loss(BPSK, slicer("unsupported")).verdict == "unsupported"


@pytest.mark.parametrize(
    ("curve_id", "allowance", "code"),
    [
        ("../x", 1, "invalid_value"),
        (BPSK, -1, "invalid_value"),
        (BPSK, math.nan, "not_finite"),
        (BPSK, 7, "too_large"),
    ],
)
def test_bad_input(curve_id, allowance, code):
    with refused(code, "curve|allowance"):
        measure_loss(curve_id, slicer(), allowance_db=allowance)
