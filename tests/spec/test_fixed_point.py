"""The fixed-point profile, against a transcription of its rules and against sum-product."""

import math
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, strategies as st

import bmst_run as bmst
from bmst_run import BmstCode, Costs, FixedPoint, RunCode, Schedule, SplitMix64, decode
from bmst_run.core.limits import MAX_FRACTION_BITS
from tests.spec import fixed_witness
from tests.spec.strategies import codes, refused

FORMATS = st.tuples(
    st.sampled_from([1, 2, 3, 4, 5, 6, 8, 12, 32]),
    st.integers(0, 4),
    st.none() | st.lists(st.integers(0, 9), max_size=6),
)


def assert_follows_the_transcription(format, code, costs, schedule):
    basic, visits = code.basic, []
    sizes = basic.q, basic.P, basic.Q, basic.B
    witness = fixed_witness.FixedTranscription(format, *sizes, code.interleavers, costs)
    expected = witness.decode(*schedule)
    blocks = decode(code, costs, Schedule(*schedule), FixedPoint(*format), visits.append)
    assert [(b.message, list(b.posteriors), b.iterations) for b in blocks] == expected
    for visit, step in zip(visits, witness.trace, strict=True):
        sent = ({i: list(m) for i, m in side.items()} for side in (visit.plus, visit.equal))
        assert (visit.target, visit.iteration, visit.layer, *sent) == step
    return blocks


@pytest.mark.slow
@given(
    FORMATS,
    codes(q=5, Q=5, memory=4),
    st.integers(1, 5),
    st.tuples(st.integers(0, 4), st.integers(1, 5), st.sampled_from([None, 0, 3])),
    st.sampled_from([2, 9, 40, 300]),
)
def test_every_message_equals_the_transcriptions(format, code, L, schedule, spread):
    shape = L + code.memory, code.basic.n, code.basic.q
    costs = np.random.default_rng(L).integers(-spread, spread, shape).tolist()
    assert_follows_the_transcription(format, code, costs, schedule)


def noisy_frame(basic, memory, blocks, snr_db):
    code, signals, random = BmstCode.random(basic, memory), bmst.pam(basic.q), SplitMix64(1)
    message = [random.symbols(basic.q, basic.k) for _ in range(blocks)]
    variance = signals.noise_variance(snr_db)
    heard = [bmst.transmit(signals, c, variance, random) for c in code.encode(message)]
    return code, message, [bmst.demap(signals, block) for block in heard]


def costs_of(frame, F):
    return [[[round(-math.log(p) * 2**F) for p in row] for row in block] for block in frame]


@pytest.mark.parametrize("format", [(6, 3), (9, 2), (4, 1, [])])
def test_so_does_a_noisy_frame_in_which_nodes_have_five_edges(format):
    code, _, frame = noisy_frame(RunCode(3, 2, 5, 2), 4, 6, 4)
    blocks = assert_follows_the_transcription(format, code, costs_of(frame, format[1]), (4, 6, 0))
    assert min(block.iterations for block in blocks) < 6


@pytest.mark.parametrize("q", [2, 3, 5])
def test_it_converges_to_sum_product_as_the_words_grow(q):
    code, _, frame = noisy_frame(RunCode(q, 2, 3, 3), 2, 4, 1)
    schedule = Schedule(3, 2, None)
    expected = np.array([list(block.posteriors) for block in decode(code, frame, schedule)])
    errors = []
    for F in (4, 8, 12, 16):
        blocks = decode(code, costs_of(frame, F), schedule, FixedPoint(F + 8, F))
        weights = np.exp(-np.array([list(block.posteriors) for block in blocks]) / 2**F)
        errors.append(abs(weights / weights.sum(axis=2, keepdims=True) - expected).max())
    assert all(finer < coarser / 4 for coarser, finer in pairwise(errors))
    assert errors[-1] < 3e-5


@pytest.mark.slow
def test_the_stopping_rule_saves_most_iterations_and_changes_no_decision():
    code, message, frame = noisy_frame(RunCode(2, 1, 2, 50), 3, 10, 2.5)
    never = decode(code, costs_of(frame, 3), Schedule(6, 18, None), FixedPoint(6, 3))
    assert [block.message for block in never] == message
    for W, F in (6, 3), (12, 5):
        early = decode(code, costs_of(frame, F), Schedule(6), FixedPoint(W, F))
        assert [block.message for block in early] == message
        assert sum(block.iterations for block in early) < 4 * len(early)


@pytest.mark.parametrize("F", range(MAX_FRACTION_BITS + 1))
def test_no_entry_of_a_standard_table_is_near_enough_to_a_tie_for_binary64_to_matter(F):
    table = FixedPoint(8, F).table
    exact = 2**F * np.logaddexp(0, -np.arange(len(table) + 1) / 2**F)
    assert abs(exact - [*table, 0]).max() < 0.5 - 1e-9
    assert F > 6 or list(table) == fixed_witness.standard_table(F)


@pytest.mark.parametrize("format", [(4, 0), (5, 2), (3, 3), (4, 1, []), (3, 1, [9, 0, 2, 30])])
def test_for_q_2_the_manuals_rule_for_signed_llrs_is_the_same(format):
    format = FixedPoint(*format)
    M, T = format.max_cost, [*format.table] + [0] * 64
    pairs = list(product(range(-M, M + 1), repeat=2))
    a, b = (Costs.of([[0, llr] for llr in llrs], format) for llrs in zip(*pairs, strict=True))
    for (x, y), conv, total in zip(pairs, a + b, (a * b).fit(), strict=True):
        size = min(abs(x), abs(y)) - T[abs(abs(x) - abs(y))] + T[abs(x) + abs(y)]
        assert conv[1] - conv[0] == max(-M, min(-size if x * y < 0 else size, M))
        assert total[1] - total[0] == max(-M, min(x + y, M))


def test_only_what_leaves_the_equal_nodes_saturates():
    """Saturating 7 + 7 before the two -7 come would decide for 1."""
    costs = [[[0, 7], [0, 7], [7, 0], [6, 0]]]
    (block,) = decode(BmstCode(RunCode(2, 1, 4)), costs, None, FixedPoint(3, 0))
    assert (block.message, block.posteriors[0]) == ([0], (0, 1))


def test_streaming_takes_arrays_and_narrower_costs_and_gives_what_decode_gives():
    code, _, frame = noisy_frame(RunCode(3, 1, 2, 3), 1, 4, 3)
    narrow = [Costs.of(np.uint16(block), FixedPoint(4, 2)) for block in costs_of(frame, 2)]
    decoder = bmst.Decoder(code, 4, arithmetic=FixedPoint(np.int8(6), 2))
    streamed = [due for block in narrow for due in decoder.receive(block)]
    whole = decode(code, [list(block) for block in narrow], None, FixedPoint(6, 2))
    assert repr(streamed) == repr(whole)


@pytest.mark.parametrize(
    ("format", "code"),
    [
        ((0, 0), "invalid_value"),
        ((33, 0), "too_large"),
        ((6, -1), "invalid_value"),
        ((24, 17), "too_large"),
        ((6.5, 2), "wrong_type"),
        ((6, True), "wrong_type"),
        ((6, 2, 3), "wrong_type"),
        ((6, 2, [1.5]), "wrong_type"),
        ((6, 2, [1, -1]), "invalid_value"),
        ((6, 2, [2**16]), "too_large"),
        ((6, 2, [0] * (2**20 + 1)), "too_large"),
    ],
)
def test_a_bad_format_is_refused(format, code):
    with refused(code):
        FixedPoint(*format)


SIX = FixedPoint(6, 2)
UNCODED = BmstCode(RunCode(2, 1, 1))


@pytest.mark.parametrize(
    ("bmst_code", "block", "arithmetic", "code", "cause"),
    [
        (UNCODED, [[0, 0.5]], SIX, "wrong_type", "row 0 of the costs of block 0"),
        (UNCODED, [[0, True]], SIX, "wrong_type", "integer"),
        (UNCODED, [[0, 1, 2]], SIX, "wrong_length", "length 2"),
        (UNCODED, [], SIX, "wrong_length", "length 1"),
        (UNCODED, [[0, 2**53]], SIX, "too_large", "limit"),
        (UNCODED, bmst.Messages.of([[1, 0]]), SIX, "wrong_type", "integer"),
        (UNCODED, Costs.of([[0, 1]], SIX), "float", "wrong_type", "are costs"),
        (UNCODED, Costs.of([[0, 1]], SIX), FixedPoint(6, 3), "invalid_value", "3 fraction bits"),
        (UNCODED, bmst.BitMapper([0], 1).demapper([[1, 2]]), SIX, "unsupported", "RUN"),
        (BmstCode(bmst.repetition(1)), [[0, 1]], SIX, "unsupported", "RUN"),
    ],
)
def test_bad_costs_are_refused(bmst_code, block, arithmetic, code, cause):
    with refused(code, cause):
        decode(bmst_code, [block], None, arithmetic)
