"""Binary BMST: short basic codes, equation (1), and the one decoder."""

from itertools import chain

import komm
import numpy as np
import pytest
from hypothesis import given, strategies as st

from bmst_run.spec.basic_codes import block_code
from bmst_run.spec.basic_codes.block_code import BlockCode
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.decoder import decode
from bmst_run.spec.messages import Messages
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule
from tests.spec import witnesses
from tests.spec.strategies import lists, refused, weights

BASIC = st.sampled_from(
    [
        block_code.repetition(3, B=2),
        block_code.single_parity_check(3, B=2),
        block_code.repetition_and_parity_check(3, 1, 1),
        block_code.hamming(3),
        BlockCode([[1, 1, 0, 0], [1, 0, 1, 0]]),
    ]
)


def matrix_of(basic):
    return np.kron(np.eye(basic.B, dtype=int), basic.generator).tolist()


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (block_code.hamming(3), komm.HammingCode(3)),
        (block_code.hamming(4), komm.HammingCode(4)),
        (block_code.single_parity_check(5), komm.SingleParityCheckCode(5)),
        (block_code.repetition(4), komm.RepetitionCode(4)),
    ],
)
def test_ready_made_codes_have_komms_weight_distributions(ours, theirs):
    counts = np.bincount([sum(word) for word in ours.codewords.values()], minlength=ours.n + 1)
    assert counts.tolist() == list(theirs.codeword_weight_distribution())


@given(BASIC, st.integers(0, 3), st.integers(0, 99), st.data())
def test_encoding_is_equation_1(basic, memory, seed, data):
    code = BmstCode.random(basic, memory, seed, interleave_first=True)
    message = data.draw(lists(st.integers(0, 1), 3, basic.k))
    matrix = witnesses.frame_matrix(
        matrix_of(basic), [code.first_interleaver, *code.interleavers], 3
    )
    expected = [c % 2 for c in witnesses.times(list(chain(*message)), matrix)]
    assert list(chain(*code.encode(message))) == expected


@given(BASIC, st.integers(0, 2), st.integers(0, 99), st.data())
def test_one_block_decodes_to_the_brute_force_posteriors(basic, memory, seed, data):
    code = BmstCode.random(basic, memory, seed, interleave_first=True)
    frame = data.draw(weights(memory + 1, basic.n, 2))
    matrix = witnesses.frame_matrix(matrix_of(basic), code.permutations, 1)
    (block,) = decode(code, frame, arithmetic="exact")
    assert list(block.posteriors) == witnesses.brute_force(matrix, 2, witnesses.memoryless(frame))


@given(weights(4, 2))
def test_parity_check_extrinsics_follow_the_tanh_rule(rows):
    priors = Messages.of(rows, "exact")
    biases = [p0 - p1 for p0, p1 in priors]
    for j, (p0, p1) in enumerate(block_code.single_parity_check(4).siso(priors).extrinsics):
        assert p0 - p1 == np.prod(biases[:j] + biases[j + 1 :])


@pytest.mark.slow
@given(weights(4, 4, 2), st.permutations(range(4)))
def test_a_repetition_generator_decodes_as_the_run_code_does(frame, pi):
    block, run = (
        decode(BmstCode(basic, [pi]), frame, Schedule(1, 1), "exact")
        for basic in (block_code.repetition(2, B=2), RunCode(2, 1, 2, 2))
    )
    assert [list(b.posteriors) for b in block] == [list(b.posteriors) for b in run]


def test_float_survives_a_word_that_is_far_from_every_codeword():
    priors = Messages.of([[1, "1e-999"]] * 4 + [["1e-999", 1]] * 4)
    assert sum(block_code.repetition(8).siso(priors).posteriors[0]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("generator", "code"),
    [
        ([], "wrong_length"),
        ([[1, 0], [1]], "wrong_length"),
        ([[1, 2]], "symbol_out_of_range"),
        ([[1, 1], [1, 1]], "invalid_value"),
        (np.eye(13, dtype=int), "too_large"),
    ],
)
def test_a_bad_generator_is_refused(generator, code):
    with refused(code):
        BlockCode(generator)
