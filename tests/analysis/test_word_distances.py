"""The genie bound of binary basic codes: on a trellis, and for a code that is not linear."""

import math
from itertools import product

import pytest

from bmst_run import (
    BlockCode,
    RunCode,
    WordCode,
    binary_genie_bound,
    design,
    genie_bound,
    hadamard_coset,
    repetition,
)
from bmst_run.analysis.numerics.word_distances import bit_error_weights
from tests.spec.strategies import refused
from tests.spec.test_trellis_code import all_words

LOPSIDED = [(1, 1, 1, 1, 1), (0, 0, 0, 0, 0), (0, 0, 0, 0, 1), (0, 0, 1, 1, 0)]
"""Word 0 is far from the others, and they are near each other."""


@pytest.mark.parametrize(("N", "K"), [(8, 1), (8, 5), (16, 8), (16, 13), (16, 15)])
def test_the_trellis_counts_what_enumeration_does(N, K):
    code = hadamard_coset(N, K)
    bits, weights = (part.sum(axis=1) for part in all_words(code))
    expected = {w: bits[weights == w].sum() for w in set(weights.tolist()) - {0}}
    assert {w: K * share for w, share in bit_error_weights(code).items()} == expected


def test_a_coset_has_the_bound_of_its_linear_code():
    linear = BlockCode(hadamard_coset(8, 5).generator)
    coset = [[1 - word[0], *word[1:]] for word in linear.codewords.values()]
    assert bit_error_weights(WordCode(coset)) == bit_error_weights(linear)


def test_a_nonlinear_bound_is_the_mean_over_the_word_sent():
    def tail(u, v):
        distance = sum(a != b for a, b in zip(LOPSIDED[u], LOPSIDED[v], strict=True))
        return math.erfc(math.sqrt(3 * distance * 10**0.2 / 2)) / 2

    pairs = product(range(4), repeat=2)
    expected = sum((u ^ v).bit_count() / 2 * tail(u, v) for u, v in pairs) / 4
    code = WordCode(LOPSIDED)
    assert float(binary_genie_bound(code, 2, 2)) == pytest.approx(expected, rel=1e-9)
    for how in ({}, {"route": "expanded"}, {"prove": True}):
        found = genie_bound("bpsk", code, 2, 2, digits=8, **how)
        assert float(found) == pytest.approx(expected, rel=1e-7)


def test_a_repetition_code_is_designed_as_its_run_code_is_also_under_fading():
    binary, run = (design("bpsk", code, 1e-3, "rayleigh") for code in (repetition(3), "1/3"))
    assert (binary.basic, run.basic) == (repetition(3, 334), RunCode(2, 1, 3, 334))
    assert (binary.choice, binary.code.interleavers) == (run.choice, run.code.interleavers)


def test_a_binary_code_needs_two_points():
    with refused("unsupported", "2 points"):
        genie_bound("3-pam", repetition(2), 1, 0)
