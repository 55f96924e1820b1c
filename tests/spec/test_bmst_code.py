"""The encoder, against an explicitly built generator matrix."""

from itertools import chain, count, islice

import numpy as np
import pytest
from hypothesis import given, strategies as st

from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.interleaver import interleave, inverse
from bmst_run.spec.run_code import RunCode
from tests.spec import witnesses
from tests.spec.strategies import codes, lists, refused


@given(codes(q=16, Q=8), st.integers(1, 4), st.data())
def test_encoding_is_multiplication_by_the_generator_matrix(code, L, data):
    basic = code.basic
    message = data.draw(lists(st.integers(0, basic.q - 1), L, basic.k))
    matrix = witnesses.run_matrix(basic.P, basic.Q, basic.B)
    matrix = witnesses.frame_matrix(matrix, [range(basic.n), *code.interleavers], L)
    expected = [c % basic.q for c in witnesses.times(list(chain(*message)), matrix)]
    assert list(chain(*code.encode(message))) == expected


@given(codes(q=16), st.integers(0, 20), st.data())
def test_encoding_is_linear_and_takes_numpy_arrays(code, scalar, data):
    q = code.basic.q
    a, b = np.array(data.draw(lists(st.integers(0, q - 1), 2, 3, code.basic.k)))
    expected = (scalar * np.array(code.encode(a)) + code.encode(b)) % q
    assert code.encode((scalar * a + b) % q) == expected.tolist()


def test_the_encoder_works_on_an_endless_stream():
    blocks = BmstCode(RunCode(5, 1, 1), [[0]]).encode_blocks([t % 5] for t in count())
    assert list(islice(blocks, 4)) == [[0], [1], [3], [0]]


def test_an_interleaver_names_the_source_of_each_position():
    assert BmstCode(RunCode(4, 3, 3), [[1, 2, 0]]).encode([[1, 2, 3]])[1] == [2, 3, 1]


@given(st.permutations(range(7)))
def test_the_inverse_undoes_an_interleaver(pi):
    assert interleave(inverse(pi), interleave(pi, "abcdefg")) == list("abcdefg")


@pytest.mark.parametrize(
    ("interleavers", "message", "code"),
    [
        ([[0, 0, 2]], [[0]], "not_a_permutation"),
        ([[0, 1, 3]], [[0]], "not_a_permutation"),
        ([[0, 1, -1]], [[0]], "not_a_permutation"),
        ([[0, 1]], [[0]], "wrong_length"),
        ([[0, 1, 2.5]], [[0]], "wrong_type"),
        ([[0, 1, 2]] * 1001, [[0]], "too_large"),
        ([], [], "wrong_length"),
        ([], [[0, 0]], "wrong_length"),
        ([], [[3]], "symbol_out_of_range"),
        ([], [[-1]], "symbol_out_of_range"),
        ([], [[True]], "wrong_type"),
        ([], [0], "wrong_type"),
    ],
)
def test_bad_input_is_refused(interleavers, message, code):
    with refused(code):
        BmstCode(RunCode(3, 1, 3), interleavers).encode(message)


def test_a_code_past_the_limits_is_refused_before_it_is_drawn():
    with refused("too_large", "edges"):
        BmstCode.random(RunCode(2, 1, 10**6), 1000)
