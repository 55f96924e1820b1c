"""Two-phase decoding, against the node-by-node transcription and brute force."""

import math
import random
from fractions import Fraction

import pytest

from bmst_run import (
    BitMapper,
    BmstCode,
    FixedPoint,
    RunCode,
    Schedule,
    decode,
    hamming,
    two_phase_decode,
)
from bmst_run.spec.variants.two_phase import TwoPhaseDecoder
from tests.spec.strategies import refused
from tests.spec.witnesses import Transcription, brute_force, run_matrix


def frame_for(code, L):
    draw, basic = random.Random(L), code.basic
    return [
        [[Fraction(draw.randint(1, 99)) for _ in range(basic.q)] for _ in range(basic.n)]
        for _ in range(L + code.memory)
    ]


def weigh_every_message(phase_one, matrix, t):
    """The posteriors of block t, if every other block sent what phase one guesses."""
    guess = {edge: message.index(max(message)) for edge, message in phase_one.to_plus.items()}

    def likelihood(word):
        def sent(s, j):
            edges = phase_one.edges(s, j)
            return sum(word[e[1]] if e[0] == t else guess[e] for e in edges) % phase_one.q

        layers = range(t, t + phase_one.m + 1)
        return math.prod(phase_one.lik[s][j][sent(s, j)] for s in layers for j in range(len(word)))

    return brute_force(matrix, phase_one.q, likelihood)


@pytest.mark.parametrize(
    ("q", "shape", "m", "L", "delay"),
    [
        (2, (1, 2, 3), 2, 6, 3),
        (3, (2, 5, 1), 3, 5, 1),
        (4, (2, 3, 1), 1, 3, 0),
        (5, (1, 3, 2), 3, 2, 9),
        (7, (2, 3, 1), 0, 2, 1),
    ],
)
def test_phase_two_is_the_best_decision_given_the_guesses(q, shape, m, L, delay):
    code = BmstCode.random(RunCode(q, *shape), m, seed=q)
    frame = frame_for(code, L)
    floats = [[list(map(float, row)) for row in block] for block in frame]
    phase_one = Transcription(q, *shape, code.interleavers, floats)
    first = phase_one.decode(delay, 3, 1e-3)
    found = two_phase_decode(code, frame, Schedule(delay, 3, 1e-3))
    assert [block.iterations for block in found] == [iterations for _, iterations in first]
    for t, block in enumerate(found):
        expected = weigh_every_message(phase_one, run_matrix(*shape), t)
        assert list(block.posteriors) == [pytest.approx(row, rel=1e-9) for row in expected]
        assert block.message == [row.index(max(row)) for row in expected]


def test_a_single_block_has_nothing_to_cancel_whatever_its_basic_code():
    code, schedule = BmstCode.random(hamming(3), 2, interleave_first=True), Schedule(2, 1)
    (one,), (two,) = (
        f(code, frame_for(code, 1), schedule, "exact") for f in (decode, two_phase_decode)
    )
    assert list(two.posteriors) == list(one.posteriors)


@pytest.mark.parametrize(
    ("delay", "due"),
    [(0, [0, 0, 1, 1, 1, 1, 1]), (1, [0, 0, 0, 1, 1, 2, 1]), (3, [0] * 5 + [1, 4])],
)
def test_a_block_is_due_m_blocks_after_phase_one_or_when_its_last_copy_has_come(delay, due):
    code = BmstCode.random(RunCode(2, 1, 2), 2)
    decoder = TwoPhaseDecoder(code, 5, Schedule(delay))
    assert [len(decoder.receive(block)) for block in frame_for(code, 5)] == due
    assert len(decoder._likelihoods) == len(decoder._guesses) == 2  # It holds no whole frame.


def test_fixed_point_and_bicm_are_refused_by_name():
    code = BmstCode(RunCode(2, 1, 2))
    with refused("unsupported", "fixed point"):
        two_phase_decode(code, frame_for(code, 1), arithmetic=FixedPoint(6, 3))
    with refused("unsupported", "BICM"):
        two_phase_decode(code, [BitMapper([0, 1], 2).demapper([[1, 2, 3, 4]])])
