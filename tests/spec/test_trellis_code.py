"""The trellis decoder, the Hadamard-transform codes and lists of words, against brute force."""

import math
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, strategies as st

from bmst_run import BlockCode, BmstError, Messages, SplitMix64
from bmst_run.spec.basic_codes.block_code import WordCode
from bmst_run.spec.basic_codes.trellis_code import TrellisCode, hadamard_coset
from tests.spec.strategies import refused


def all_words(code):
    """Each message of one copy and its product with the generator, by NumPy."""
    messages = (np.arange(2**code.P)[:, None] >> np.arange(code.P)[::-1] & 1).astype(np.uint8)
    return messages, messages @ np.array(code.generator, np.uint8) % 2


def brute_force(messages, words, priors):
    """The probabilities of a 1: the extrinsics, and the posteriors."""
    factors = np.where(words, priors[:, 1], priors[:, 0])
    weights = factors.prod(axis=1)
    without = weights[:, None] / factors
    return (without * words).sum(axis=0) / without.sum(axis=0), weights @ messages / weights.sum()


def assert_decodes(code, messages, words):
    random = SplitMix64(code.P)
    priors = np.array([[math.exp(3 * random.gaussian()), 1] for _ in range(code.n)])
    expected = [brute_force(messages, words, part) for part in np.split(priors, code.B)]
    for found, wanted in zip(code.siso(priors), zip(*expected, strict=True), strict=True):
        assert found.weight[1] == pytest.approx(np.concatenate(wanted), rel=1e-9, abs=0)
    assert code.encode([*messages[-2], *messages[1]]) == [*words[-2], *words[1]]


@pytest.mark.parametrize(("N", "K"), [(N, K) for N in (8, 16) for K in range(1, N)])
def test_every_hadamard_code_decodes_as_brute_force_does(N, K):
    code = hadamard_coset(N, K, B=2)
    assert_decodes(code, *all_words(code))
    assert max(map(len, code.sections)) <= 128


def test_the_rows_are_the_heaviest_of_the_kronecker_power():
    transform = np.array([[1]])
    for _ in range(4):
        transform = np.kron([[1, 1], [0, 1]], transform)
    heaviest = sorted(transform.tolist(), key=sum, reverse=True)
    assert list(map(list, hadamard_coset(16, 15).generator)) == heaviest[:15]


@pytest.mark.parametrize(
    ("N", "K", "weights"),
    [(8, 4, {4: 14}), (16, 5, {8: 30}), (16, 11, {4: 140, 6: 448, 8: 870, 10: 448, 12: 140})],
)
def test_the_reed_muller_codes_are_among_them(N, K, weights):
    found = Counter(all_words(hadamard_coset(N, K))[1].sum(axis=1).tolist())
    assert found == {0: 1, **weights, N: 1}


def outcome(call):
    try:
        return call()
    except BmstError as error:
        return error.code


@given(st.data(), st.integers(1, 4), st.integers(1, 6))
def test_any_generator_gives_the_fractions_and_the_refusals_of_enumeration(data, k, n):
    def rows(count, width, most):
        row = st.lists(st.integers(0, most), min_size=width, max_size=width)
        return data.draw(st.lists(row, min_size=count, max_size=count))

    generator, priors = rows(k, n, 1), rows(n, 2, 5)
    assume(all(map(any, priors)))

    def answer(kind):
        return list(map(list, kind(generator).siso(Messages.of(priors, "exact"))))

    assert outcome(lambda: answer(TrellisCode)) == outcome(lambda: answer(BlockCode))


def test_confident_priors_that_fit_no_codeword_do_not_underflow():
    priors = [[1e-300, 1] if j < 3 else [1, 1e-300] for j in range(16)]
    for messages in hadamard_coset(16, 5).siso(priors):
        assert all(sum(message) == pytest.approx(1) and min(message) > 0 for message in messages)


def test_a_long_code_of_high_rate_has_the_closed_form_of_a_parity_check():
    code = TrellisCode([[int(j in (i, 99)) for j in range(100)] for i in range(99)])
    extrinsics, _ = code.siso(Messages.of([[3, 1]] * 100, "exact"))
    assert {message[1] for message in extrinsics} == {(1 - Fraction(1, 2) ** 99) / 2}


def test_a_nonlinear_code_decodes_as_brute_force_does():
    words = [word for word in product((0, 1), repeat=5) if sum(word) == 2][:8]
    assert_decodes(WordCode(words, B=2), np.array([*product((0, 1), repeat=3)]), np.array(words))


@pytest.mark.parametrize(
    ("call", "code", "cause"),
    [
        (lambda: hadamard_coset(12, 4), "invalid_value", "power of two"),
        (lambda: hadamard_coset(8, 8), "too_large", "dimension"),
        (lambda: hadamard_coset(256, 128), "too_large", "trellis edges"),
        (lambda: WordCode([[0, 0], [0, 1], [1, 1]]), "wrong_length", "not 3"),
        (lambda: WordCode([[0, 1], [0, 1]]), "invalid_value", "words 0 and 1"),
        (lambda: WordCode([[0, 1], [1]]), "wrong_length", "word 1"),
        (lambda: WordCode([[0]] * 8192), "too_large", "number of words"),
    ],
)
def test_refusals(call, code, cause):
    with refused(code, cause):
        call()
