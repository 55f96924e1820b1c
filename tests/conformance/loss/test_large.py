"""On large codes four-bit messages fail and six-bit ones pass, and a raised floor is seen."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from bmst_run.conformance.loss.cases import loss_cases
from bmst_run.conformance.loss.large_codes import floor_of, measure_floor, read_large_codes
from bmst_run.conformance.loss.measurement import measure_loss
from bmst_run.conformance.loss.waterfall import ErrorCounter, measure_waterfall, scaled
from bmst_run.engines.command import Command
from bmst_run.engines.engine import BlockCounts
from tests.conformance.loss import fixed_decoder
from tests.simulation.systems import BMST, slicer

CODES = read_large_codes()
BPSK = CODES[0]


@pytest.fixture(scope="module")
def fixed(tmp_path_factory):
    if not shutil.which(os.environ.get("CC", "cc")):
        pytest.skip("there is no C compiler")
    return fixed_decoder.build(tmp_path_factory.mktemp("fixed"))


class Modelled:
    """Stands for an engine that loses a frame below the stored threshold plus `loss(frame)`."""

    def __init__(self, loss=lambda frame: -9, errors_in_block=0):
        self.loss, self.errors = loss, errors_in_block

    def run(self, job, frame):
        is_lost = float(job.noise_variance) > 10 ** (
            -(BPSK.thresholds_db[frame] + self.loss(frame)) / 10
        )
        for _ in range(job.blocks):
            yield [BlockCounts(100 if is_lost else self.errors, 0, 1)]


def test_every_alphabet_has_a_large_code_with_permanent_ids():
    cases = {case.id: case for case in loss_cases(0.25, 0)}
    names = {2: "bpsk", 3: "3-pam", 4: "4-pam", 5: "5-psk", 8: "8-psk", 16: "16-qam"}
    for q, name in names.items():
        for end in ("", "-floor"):
            assert cases[f"loss/large/{name}-awgn{end}"].q == q
    assert all(code.Q * code.B >= 1000 and code.memory >= 4 for code in CODES)


def test_the_table_of_large_codes(generated):
    lines = ["| Case | Code | n | m | d | L | Thresholds, dB | Floor SNR, dB | Bound there |"]
    lines.append("|---|---|--:|--:|--:|--:|---|--:|--:|")
    for c in CODES:
        sizes = f"[{c.Q},{c.P}]^{c.B} | {c.Q * c.B} | {c.memory} | {c.delay} | {c.blocks}"
        span, (snr_db, bound) = f"{min(c.thresholds_db)} to {max(c.thresholds_db)}", floor_of(c)
        lines.append(f"| `{c.id}` | {sizes} | {span} | {snr_db} | {bound:.1e} |")
    generated("approximate.md", "large", "\n".join(lines))


@pytest.mark.thorough
@pytest.mark.slow
@pytest.mark.parametrize("code", CODES, ids=lambda code: code.signal_set)
def test_an_independent_decoder_finds_a_stored_threshold(fixed, code):
    engine = Command(fixed(8, 4))
    counter, threshold = ErrorCounter(engine, 2), code.thresholds_db[0]
    found = [counter.decodes(code.experiment, 0, threshold + extra) for extra in (-0.1, 0.1)]
    engine.close()
    assert found == [False, True]


@pytest.mark.slow
def test_bmst_check_fails_four_bits(fixed):
    words = ["check", "--json", "--case", BPSK.id, "--", *fixed(4, 2)]
    done = subprocess.run([*BMST, *words], capture_output=True, timeout=300)
    (case,) = json.loads(done.stdout)["cases"]
    assert (done.returncode, case["status"]) == (1, "fail")
    assert 0.9 < case["figures"]["loss_db"] < 1.4


@pytest.mark.slow
def test_six_bits_pass_whole_frames_and_the_floor_block_by_block(fixed):
    loss = measure_loss(BPSK.id, fixed(6, 3, ["decode"]))
    assert loss.verdict == "pass"
    assert -0.1 < loss.loss_db < 0.15
    shares = []
    floor = measure_loss(BPSK.id + "-floor", fixed(6, 3), on_progress=shares.append)
    assert (floor.verdict, floor.symbols) == ("pass", 48_000)
    assert shares == sorted(shares)
    assert (shares[0] < 0.01, shares[-1] > 0.98) == (True, True)


@pytest.mark.parametrize(
    ("loss", "allowance", "verdict"),
    [
        (0, 0.25, "pass"),
        (0.2, 0.25, "pass"),
        (0.3, 0.25, "fail"),
        (1.24, 1, "fail"),
        (3, 6, "pass"),
    ],
)
def test_a_known_loss_is_found(loss, allowance, verdict):
    found = measure_waterfall(
        BPSK.waterfall(0), Modelled(lambda frame: loss - 1e-6), allowance, None
    )
    assert found.verdict == verdict
    assert found.loss_db == pytest.approx(loss, abs=0.04)


def test_a_useless_decoder_is_past_the_range():
    found = measure_waterfall(BPSK.waterfall(0), Modelled(lambda frame: 99), 0.25, None)
    assert (found.verdict, found.loss_db) == ("fail", None)
    assert found.summary.startswith("loses over 4.25 dB")


def test_a_decoder_that_loses_every_other_frame_stays_undecided():
    losses = iter([0, 1] * 16)
    found = measure_waterfall(BPSK.waterfall(0), Modelled(lambda frame: next(losses)), 0.25, None)
    assert (found.verdict, found.frames) == ("undecided", 32)


def test_the_seed_chooses_the_frames():
    def frames(seed):
        seen = []
        measure_waterfall(
            BPSK.waterfall(seed), Modelled(lambda frame: seen.append(frame) or 0), 0.25, None
        )
        return seen

    assert frames(1) == frames(1) != frames(2)


def test_one_error_in_each_block_passes_the_waterfall_and_fails_the_floor():
    engine = Modelled(errors_in_block=1)
    assert measure_waterfall(BPSK.waterfall(0), engine, 0.25, None).verdict == "pass"
    floor = measure_floor(BPSK, engine, 0.25, 0, None)
    assert (floor.verdict, floor.frames) == ("fail", 1)


def test_a_frame_has_the_same_message_and_noise_at_every_snr():
    code = replace(BPSK, blocks=1, memory=0)
    noises = []
    for snr_db in (0.0, 3.0):
        job, sent = scaled(code.experiment, snr_db), []
        (block,) = job.frame(0, sent.append)
        levels = [
            job.link.points[c ^ w][0]
            for c, w in zip(job.code.encode(sent)[0], block.dither, strict=True)
        ]
        noises.append(
            [(y - x) / job.link.sigma for y, x in zip(block.samples, levels, strict=True)]
        )
    assert noises[0] == pytest.approx(noises[1], abs=0.005)


SMALL_ONLY = """
import json, sys
for line in sys.stdin:
    request = json.loads(line)
    hello = {"name": "small", "ops": ["decode"], "precision": "approximate"}
    answer = {"output": hello} if request["op"] == "hello" else {"error": "too_large"}
    print(json.dumps({"id": request["id"], **answer}), flush=True)
"""


def test_a_decoder_may_decline_the_alphabet_or_the_size():
    assert measure_loss("loss/large/5-psk-awgn-floor", slicer()).verdict == "unsupported"
    assert measure_loss(BPSK.id, [sys.executable, "-c", SMALL_ONLY]).verdict == "unsupported"
