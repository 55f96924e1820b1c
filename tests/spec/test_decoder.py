"""The sliding-window decoder, against brute force and against a transcription of its rules."""

import math
import pickle
import sys
import tracemalloc
from collections import Counter
from fractions import Fraction
from itertools import chain

import mpmath
import pytest
from hypothesis import assume, given, strategies as st

from bmst_run.spec import nodes
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.channel import demap, transmit
from bmst_run.spec.constellations import gallager, pam
from bmst_run.spec.decoder import Decoder, decode
from bmst_run.spec.messages import Messages
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule
from tests.spec import witnesses
from tests.spec.strategies import codes, lists, refused, weights


def matrix_of(code, L):
    basic = witnesses.run_matrix(code.basic.P, code.basic.Q, code.basic.B)
    return witnesses.frame_matrix(basic, code.permutations, L)


def posteriors_of(blocks):
    return [row for block in blocks for row in block.posteriors]


def has_cycle(code, L):
    """Whether the graph of information symbols and `+` nodes has a cycle, by union-find."""
    parent = {}

    def root(node):
        while node in parent:
            node = parent[node]
        return node

    for symbol, row in enumerate(matrix_of(code, L)):
        for position in (j for j, entry in enumerate(row) if entry):
            a, b = root(("u", symbol)), root(("c", position))
            if a == b:
                return True
            parent[a] = b
    return False


@st.composite
def trees(draw):
    q, P, Q, m, L = draw(
        st.sampled_from(
            [(3, 1, 1, 1, 5), (2, 3, 3, 1, 3), (3, 2, 3, 1, 2), (2, 3, 3, 2, 2), (4, 2, 5, 3, 1),
             (5, 2, 3, 0, 2), (2, 4, 4, 2, 2), (2, 3, 4, 1, 3)]
        )
    )  # fmt: skip
    code = BmstCode(RunCode(q, P, Q), draw(lists(st.permutations(range(Q)), m)))
    assume(not has_cycle(code, L))
    return code, L, draw(weights(L + m, Q, q))


@pytest.mark.slow
@given(trees())
def test_without_cycles_the_exact_decoder_gives_the_brute_force_posteriors(tree):
    code, L, likelihoods = tree
    schedule = Schedule(L + code.memory, max_iterations=6, stop_threshold=None)
    expected = witnesses.brute_force(
        matrix_of(code, L), code.basic.q, witnesses.memoryless(likelihoods)
    )
    assert posteriors_of(decode(code, likelihoods, schedule, "exact")) == expected


def transcription_of(code, likelihoods):
    basic = code.basic
    return witnesses.Transcription(
        basic.q, basic.P, basic.Q, basic.B, code.interleavers, likelihoods
    )


@given(codes(q=4, Q=4), st.integers(1, 4), st.integers(0, 5), st.integers(0, 2**32))
def test_with_cycles_it_follows_the_worded_schedule(code, L, delay, seed):
    random, basic = SplitMix64(seed), code.basic
    likelihoods = [
        [[random.uniform() ** 2 for _ in range(basic.q)] for _ in range(basic.n)]
        for _ in range(L + code.memory)
    ]
    expected = transcription_of(code, likelihoods).decode(delay, 4, 1e-3)
    blocks = decode(code, likelihoods, Schedule(delay, 4, 1e-3))
    assert [block.iterations for block in blocks] == [count for _, count in expected]
    flat = [w for posteriors, _ in expected for row in posteriors for w in row]
    assert list(chain(*posteriors_of(blocks))) == pytest.approx(flat, rel=1e-9, abs=1e-100)


@pytest.mark.slow
@given(weights(3, 3, 3))
def test_the_three_arithmetics_agree_on_a_graph_with_cycles(likelihoods):
    code, schedule = BmstCode(RunCode(3, 1, 3), [[1, 2, 0]]), Schedule(1, 1)
    assert has_cycle(code, 2)
    fractions = [[list(map(Fraction, row)) for row in block] for block in likelihoods]
    expected = transcription_of(code, fractions).decode(1, 1, None)
    exact, precise, floats = (
        list(chain(*posteriors_of(decode(code, likelihoods, schedule, arithmetic))))
        for arithmetic in ("exact", "precise", "float")
    )
    assert exact == [w for posteriors, _ in expected for row in posteriors for w in row]
    assert all(abs(Fraction(str(p)) / e - 1) < 1e-45 for p, e in zip(precise, exact, strict=True))
    assert floats == pytest.approx(exact, rel=1e-13)


@given(codes(q=4, Q=4, B=1), st.data())
def test_with_the_other_blocks_known_it_decodes_an_r_code_of_length_n_times_m_plus_1(code, data):
    """Blocks t-m..t+m are known except t. The receiver cancels them, and decodes t alone."""
    basic, m, q = code.basic, code.memory, code.basic.q
    message = data.draw(lists(st.integers(0, q - 1), 2 * m + 1, basic.k))
    likelihoods = data.draw(weights(m + 1, basic.n, q))
    known = code.encode([[0] * basic.k if t == m else u for t, u in enumerate(message)])[m:]
    cancelled = [
        [row[c:] + row[:c] for row, c in zip(block, known[i], strict=True)]
        for i, block in enumerate(likelihoods)
    ]
    (decoded,) = decode(code, cancelled, Schedule(m), "exact")
    owner = [i for i, times in enumerate(basic.repeats) for _ in range(times)]
    for symbol, posterior in enumerate(decoded.posteriors):
        repeats = [
            cancelled[i][j]
            for i, pi in enumerate(code.permutations)
            for j in range(basic.n)
            if owner[pi[j]] == symbol
        ]
        assert len(repeats) == basic.repeats[symbol] * (m + 1)
        assert posterior == RunCode(q, 1, len(repeats)).siso(Messages.of(repeats, "exact"))[1][0]

    def given_the_others(word):
        sent = [
            [(word[i * basic.n + j] + known[i][j]) % q for j in range(basic.n)]
            for i in range(m + 1)
        ]
        return witnesses.memoryless(likelihoods)(list(chain(*sent)))

    assert list(decoded.posteriors) == witnesses.brute_force(
        matrix_of(code, 1), q, given_the_others
    )


@pytest.mark.slow
@given(codes(), st.integers(1, 3), st.integers(0, 3), st.data())
def test_a_noiseless_frame_comes_back_at_any_delay(code, L, delay, data):
    q = code.basic.q
    message = data.draw(lists(st.integers(0, q - 1), L, code.basic.k))
    certain = [[[int(v == c) for v in range(q)] for c in block] for block in code.encode(message)]
    assert [b.message for b in decode(code, certain, Schedule(delay), "exact")] == message


@pytest.mark.parametrize(
    "signals", [pam(3), gallager(pam(3), [0, 1, 2, 1])], ids=["3-PAM", "shaped"]
)
@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_a_noisy_frame_is_corrected(signals, channel):
    code, random = BmstCode.random(RunCode(signals.q, 1, 3, 20), 3, seed=1), SplitMix64(2)
    message = [random.symbols(signals.q, code.basic.k) for _ in range(4)]
    codeword, variance = code.encode(message), signals.noise_variance(8)
    frame = [demap(signals, transmit(signals, c, variance, random, channel)) for c in codeword]
    assert [block.decisions() for block in frame] != codeword
    assert [block.message for block in decode(code, frame)] == message


@pytest.mark.parametrize("arithmetic", ["exact", "precise", "float"])
def test_a_tie_goes_to_the_smallest_symbol_in_every_arithmetic(arithmetic):
    code = BmstCode(RunCode(5, 1, 1), [[0]])
    frame = [[[1] * 5], [[1, 2, 7, 3, 11]], [[1] * 5]]
    first, _ = decode(code, frame, Schedule(2), arithmetic)
    assert first.message == [0]
    assert decode(BmstCode(RunCode(3, 1, 2)), [[[1, 3, 7], [1, 7, 3]]], None, arithmetic)[
        0
    ].message == [1]


def test_opposed_certainties_beyond_binary64():
    """ln(P0/P1) = +800, -800, +1."""
    with mpmath.workdps(30):
        tiny, e = str(mpmath.exp(-800)), str(mpmath.e)
    code, frame = BmstCode(RunCode(2, 1, 3)), [[[1, tiny], [tiny, 1], [e, 1]]]
    for arithmetic in ("precise", "float"):
        (block,) = decode(code, frame, arithmetic=arithmetic)
        assert float(block.posteriors[0][0]) == pytest.approx(0.731059, abs=1e-6)


@given(codes(q=3), st.data())
def test_float_gives_neither_nan_nor_a_false_contradiction(code, data):
    extremes = st.sampled_from(["1e-4000", "1e-300", "1e-160", "1", "1e300", "1e4000"])
    frame = data.draw(lists(extremes, code.memory + 2, code.basic.n, code.basic.q))
    for row in posteriors_of(decode(code, frame, Schedule(max_iterations=3))):
        assert math.fsum(row) == pytest.approx(1)


@pytest.mark.parametrize("arithmetic", ["exact", "precise", "float"])
def test_inputs_that_rule_out_every_symbol_are_a_contradiction(arithmetic):
    with refused("contradiction"):
        decode(BmstCode(RunCode(2, 1, 1), [[0]]), [[[1, 0]], [[0, 1]]], None, arithmetic)


@pytest.mark.slow
def test_exact_numbers_have_a_budget():
    code, random = BmstCode.random(RunCode(3, 1, 2, 3), 2), SplitMix64(0)
    frame = [[[1 + random.below(99) for _ in range(3)] for _ in range(6)] for _ in range(5)]
    with refused("too_large", "use precise"):
        decode(code, frame, Schedule(3), "exact")


def test_each_target_is_due_d_blocks_later():
    decoder = Decoder(BmstCode(RunCode(2, 1, 1), [[0], [0]]), blocks=4, schedule=Schedule(3))
    assert [len(decoder.receive([[1, 2]])) for _ in range(6)] == [0, 0, 0, 1, 1, 2]
    with refused("wrong_length", "only 6 blocks"):
        decoder.receive([[1, 2]])


@pytest.mark.slow
def test_memory_use_follows_the_window_and_not_the_frame():
    code = BmstCode.random(RunCode(2, 1, 2, 8), 1)

    def peak(blocks):
        decoder = Decoder(code, blocks, Schedule(1, 1))
        tracemalloc.start()
        for coded in code.encode_blocks([1] * 8 for _ in range(blocks)):
            decoder.receive([[2 - c, 1 + c] for c in coded])
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(200)  # Fills the interpreter's free lists, which would count as growth.
    assert peak(200) < 2 * peak(20)


@pytest.mark.parametrize("edges", [2, 10, 100])
def test_a_node_costs_at_most_three_operations_an_edge(edges):
    calls = []
    nodes.leave_one_out(lambda a, b: calls.append(1), "start", ["edge"] * edges)
    assert len(calls) == 3 * edges - 4


@pytest.mark.parametrize(
    ("frame", "code"),
    [
        ([[[1, 1]]], "wrong_length"),
        ([[[1, 1]], []], "wrong_length"),
        ([[[1, 1]], [[1, 1, 1]]], "wrong_length"),
        ([[[1, 1]], [[1, -1]]], "negative_weight"),
        ([[[1, 1]], [[1, math.nan]]], "not_finite"),
        ([[[1, 1]], [[0, 0]]], "contradiction"),
        ([[[1, 1]], [[1, None]]], "wrong_type"),
    ],
)
def test_a_faulty_block_is_refused_even_if_no_window_reaches_it(frame, code):
    with refused(code):
        decode(BmstCode(RunCode(2, 1, 1), [[0]]), frame, Schedule(0))


def test_a_window_past_the_limit_is_refused_before_any_block():
    with refused("too_large", "window"):
        Decoder(BmstCode.random(RunCode(256, 1, 1000), 30), blocks=1000)


def files_called(code, frame, iterations):
    """How often `decode` calls into each file of the package."""
    calls = Counter()
    sys.setprofile(lambda called, *_: calls.update([called.f_globals["__name__"]]))
    try:
        decode(code, frame, Schedule(1, iterations, None))
    finally:
        sys.setprofile(None)
    return Counter({name[9:]: n for name, n in calls.items() if name.startswith("bmst_run.")})


def test_input_is_checked_at_the_door_and_not_in_an_iteration():
    code, frame = BmstCode.random(RunCode(2, 2, 3), 1), [[[1, 2]] * 3] * 3
    once = files_called(code, frame, 1)
    iteration, checks = files_called(code, frame, 2) - once, {"core.checks", "core.inputs"}
    assert checks <= set(once)
    assert "spec.nodes" in iteration
    assert not checks & set(iteration)


def test_a_users_basic_code_and_channel_node_are_asked_at_every_visit():
    asked = Counter()

    class Code(RunCode):
        def siso(self, priors):
            asked["siso"] += 1
            return super().siso(priors)

    class Node:
        def answer(self, incoming):
            asked["answer"] += 1
            return Messages.of([[1, 2], [1, 3]], "exact")

    code, schedule = BmstCode(Code(2, 1, 2)), Schedule(0, 3, None)
    (block,) = decode(code, [Node()], schedule, "exact")
    assert (block.posteriors[0][0], asked) == (Fraction(1, 7), {"siso": 6, "answer": 6})
    with refused("invalid_value", "the decoder's arithmetic"):
        decode(code, [Node()], schedule, "float")


def test_a_decoder_can_be_pickled_in_the_middle_of_a_frame():
    decoder = Decoder(BmstCode(RunCode(2, 1, 1), [[0]]), blocks=1, arithmetic="exact")
    decoder.receive([[1, 2]])
    (block,) = pickle.loads(pickle.dumps(decoder)).receive([[1, 3]])
    assert block.posteriors[0][0] == Fraction(1, 7)
