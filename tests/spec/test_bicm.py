"""BMST-BICM."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.decoder import decode
from bmst_run.spec.messages import Messages
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.variants.bicm import BitMapper, bits_in_label
from tests.spec import witnesses
from tests.spec.strategies import refused, weights


def labels(bits, pi, b):
    text = "".join(str(bits[source]) for source in pi)
    return [int(text[j : j + b], 2) for j in range(0, len(text), b)]


@given(st.sampled_from([1, 2, 3]), st.permutations(range(6)), st.data())
def test_the_demapper_equals_brute_force_over_the_whole_block(b, pi, data):
    likelihoods, priors = data.draw(weights(6 // b, 2**b)), data.draw(weights(6, 2))
    mapper = BitMapper(pi, b)
    extrinsics = mapper.demapper(likelihoods, "exact").extrinsics(Messages.of(priors, "exact"))
    j = data.draw(st.integers(0, 5))

    def weight(bits):
        assert mapper.labels(bits) == labels(bits, pi, b)
        others = math.prod(priors[i][bit] for i, bit in enumerate(bits) if i != j)
        return others * witnesses.memoryless([likelihoods])(labels(bits, pi, b))

    assert extrinsics[j] == witnesses.brute_force(witnesses.run_matrix(6, 6, 1), 2, weight)[j]


@pytest.mark.slow
@given(weights(2, 2, 4))
def test_without_cycles_iterating_with_the_demapper_gives_the_exact_posteriors(frame):
    """The labels join bits 0-1 and 2-3 of the first block, and 1-2 and 3-0 would close a ring."""
    code, mapper = BmstCode(RunCode(2, 4, 4), [[1, 2, 3, 0]]), BitMapper([0, 1, 2, 3], 2)
    frame[1][1] = [1, 1, 1, 1]  # So that last label is erased.
    matrix = witnesses.frame_matrix(witnesses.run_matrix(4, 4, 1), code.permutations, 1)
    expected = witnesses.brute_force(
        matrix, 2, lambda word: witnesses.memoryless(frame)(labels(word, range(8), 2))
    )
    nodes = [mapper.demapper(block, "exact") for block in frame]
    (block,) = decode(code, nodes, Schedule(1, 4, None), "exact")
    assert list(block.posteriors) == expected


@given(weights(3, 2, 2))
def test_one_bit_a_label_is_plain_decoding(frame):
    code, mapper = BmstCode(RunCode(2, 1, 2), [[1, 0]]), BitMapper([1, 0], 1)
    nodes = [mapper.demapper(block[::-1], "exact") for block in frame]
    bicm, plain = (decode(code, given, Schedule(1, 2), "exact") for given in (nodes, frame))
    assert [list(b.posteriors) for b in bicm] == [list(b.posteriors) for b in plain]


def test_feedback_changes_the_answer_from_the_second_visit_on():
    code = BmstCode(RunCode(2, 1, 2))
    visits = []
    node = BitMapper([0, 1], 2).demapper([[1, 2, 3, 4]], "exact")
    decode(code, [node], Schedule(0, 1), "exact", visits.append)
    first = Fraction(1 + 2, 1 + 2 + 3 + 4)  # It comes back as the prior (3, 7) of the other bit.
    second = Fraction(1 * 3 + 2 * 7, 1 * 3 + 2 * 7 + 3 * 3 + 4 * 7)
    assert [visit.plus[0][0][0] for visit in visits] == [first, second]


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: BitMapper([0, 1, 2], 2), "wrong_length"),
        (lambda: BitMapper([0, 0], 2), "not_a_permutation"),
        (lambda: BitMapper([0, 1], 2).labels([0, 2]), "symbol_out_of_range"),
        (lambda: BitMapper([0, 1], 2).check_fit(RunCode(4, 1, 2)), "invalid_value"),
        (lambda: BitMapper([0, 1], 2).check_fit(RunCode(2, 1, 4)), "wrong_length"),
        (lambda: bits_in_label(3), "wrong_length"),
    ],
)
def test_bad_input_is_refused(call, code):
    with refused(code):
        call()
