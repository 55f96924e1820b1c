"""EXIT analysis, against the decoder itself on long blocks and against closed forms."""

import math
from itertools import islice
from statistics import fmean

import pytest

from bmst_run import (
    BmstCode,
    Decoder,
    Messages,
    RunCode,
    Schedule,
    SplitMix64,
    capacity,
    design,
    hadamard_coset,
    repetition,
    single_parity_check,
    thresholds,
)
from bmst_run.analysis.convergence.exit_chart import (
    ERASURE,
    GAUSSIAN,
    VARIANCE_OF_A_STRENGTH,
    Chain,
    measured_extrinsics,
    run_extrinsics,
)
from bmst_run.analysis.convergence.threshold import STEP, better_delay, converges
from bmst_run.core.arithmetic import Float
from bmst_run.core.column import Column
from tests.spec.strategies import refused


def information(strength):
    return GAUSSIAN.informations(strength, [0])[0]


@pytest.mark.parametrize("snr_db", [-12, -6, 0, 4, 8])
def test_the_fit_to_j_is_the_capacity_of_bpsk(snr_db):
    strength = 4 * 10 ** (snr_db / 10) / VARIANCE_OF_A_STRENGTH
    assert information(strength) == pytest.approx(float(capacity("bpsk", snr_db)), abs=1e-3)
    assert GAUSSIAN.strengths([information(strength)]) == pytest.approx([strength])


def test_measured_extrinsics_are_those_of_repetition_and_of_its_dual():
    repeated, checked = (measured_extrinsics(c(3), 0.5) for c in (repetition, single_parity_check))
    for prior in (0.1, 0.3, 0.9, 2.5):
        (dual,) = GAUSSIAN.strengths([1 - information(prior)])
        found = [information(each(prior)[0][1]) for each in (repeated, checked)]
        expected = [information(2 * prior), 1 - information(2 * dual)]
        assert found == pytest.approx(expected, abs=0.015)


def entropies_of_the_decoder(code, heard, delay, targets):
    """For each target, the mean entropy that its `=` nodes send on edge 0, after one iteration."""
    last = {}

    def watch(visit):
        if visit.layer == visit.target:
            last[visit.target] = visit.equal[0]

    decoder = Decoder(code, 100, Schedule(delay, 1), observer=watch)
    for _ in range(targets + delay):
        rows = [heard() for _ in range(code.basic.n)]  # The zero word was sent.
        decoder.receive(Messages.normalised(map(Column, zip(*rows, strict=True)), Float()))
    q = code.basic.q
    return [fmean(-sum(p * math.log(p, q) for p in w if p) for w in last[t]) for t in last]


@pytest.mark.slow
@pytest.mark.parametrize("q", [2, 3])
def test_the_analysis_follows_the_decoder_as_it_falls_behind(q):
    code, random = BmstCode.random(RunCode(q, 2, 3, 1000), 2), SplitMix64(1)
    if q == 2:
        model, entropy = GAUSSIAN, 1 - float(capacity("bpsk", 0, digits=4))
    else:
        model, entropy = ERASURE, 0.5

    def heard():
        if q == 2:
            return [math.exp(2 + 2 * random.gaussian()), 1.0]
        return [1.0, *[float(random.uniform() < entropy)] * 2]

    chain = Chain(model, run_extrinsics(code.basic), 2 / 3, 2, entropy)
    predicted = [window[0] for _, window in islice(chain.windows(2, 1), 3)]
    assert predicted[-1] > 1.5 * predicted[0] > 0.1
    assert entropies_of_the_decoder(code, heard, 2, 3) == pytest.approx(predicted, abs=0.04)


@pytest.mark.slow
def test_the_early_verdict_is_that_of_a_long_frame():
    basic = RunCode(16, 239, 255)
    for delay in (6, 8):
        verdicts = []
        for entropy in (0.002, 0.02, 0.04, 0.06):
            chain = Chain(ERASURE, run_extrinsics(basic), 239 / 255, 2, entropy)
            gathered, _ = next(islice(chain.windows(delay, 18), 45, None))
            verdicts.append(gathered >= chain.goal)
            assert converges(chain, delay) == verdicts[-1]
        assert verdicts[0] > verdicts[-1]


def test_the_snr_is_where_the_verdict_turns():
    basic = RunCode(3, 6, 7)
    (found,) = thresholds(BmstCode.random(basic, 3), "3-pam", "rayleigh", delays=[6])
    for shift in (-10 * STEP, 10 * STEP):
        bits = float(capacity("3-pam", found.snr_db + shift, "rayleigh", digits=5))
        chain = Chain(ERASURE, run_extrinsics(basic), 6 / 7, 3, 1 - bits / math.log2(3))
        assert converges(chain, 6) == (shift > 0)


@pytest.mark.slow
def test_with_many_iterations_the_threshold_nears_the_shannon_limit():
    code = BmstCode.random(RunCode(3, 1, 2), 4)
    few, many = (next(thresholds(code, "3-pam", delays=[12], max_iterations=i)) for i in (5, 100))
    assert 0 <= many.gap_db < 0.1 < 0.3 < few.gap_db


def test_only_a_short_delay_gets_advice():
    qam = design("16-qam", "239/255", memory=2, copies=1)
    assert [better_delay(qam, delay) for delay in (6, 19, 20)] == [20, None, None]
    assert better_delay(design("3-pam", "3/7", memory=6, copies=1), 18) is None
    assert better_delay(design("bpsk", hadamard_coset(8, 4), memory=4, copies=1), 3) == 20
    assert better_delay(design("bpsk", 1, memory=1, copies=1), 3) is None


@pytest.mark.parametrize(
    ("memory", "signals", "delay", "code"),
    [
        (0, "bpsk", 1, "unsupported"),
        (1, "3-pam", 1, "wrong_length"),
        (1, "bpsk", 10**6, "too_large"),
    ],
)
def test_refusals(memory, signals, delay, code):
    with refused(code):
        thresholds(BmstCode.random(RunCode(2, 1, 2), memory), signals, delays=[delay])
