"""The choice of m, for BMST-RUN and for binary BMST."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, settings, strategies as st

from bmst_run.analysis.binary import binary_genie_bound, binary_memory, required_snr
from bmst_run.analysis.bounds import genie_bound, union_bound
from bmst_run.analysis.capacity import shannon_limit
from bmst_run.analysis.construction.memory import first_memory, select_memory
from bmst_run.core.errors import BmstError
from bmst_run.spec import bounds
from bmst_run.spec.basic_codes.block_code import (
    BlockCode,
    hamming,
    repetition,
    repetition_and_parity_check,
    single_parity_check,
)
from bmst_run.spec.constellations import gallager, pam
from tests.analysis.strategies import holds, overlap


@given(st.integers(0, 1000))
def test_the_search_finds_the_first(least):
    assert first_memory(lambda memory: memory >= least) == least


@pytest.mark.slow
@settings(max_examples=15)
@given(st.sampled_from([pam(2), pam(3), pam(4, "gray")]), st.integers(1, 6), st.integers(1, 9))
def test_the_proven_bounds_agree_with_the_choice(signal_set, P, exponent):
    target = Fraction(1, 10**exponent)
    choice = select_memory(signal_set, (P, 7), target)

    def proven(memory):
        return genie_bound(signal_set, (P, 7), memory, choice.snr_db.value, route="expanded")

    assert proven(choice.memory).high <= target
    assert overlap(proven(choice.memory), choice.bound)
    assert choice.margin <= 1
    assert choice.memory == 0 or (
        proven(choice.memory - 1).low > target and choice.margin_below > 1
    )


@pytest.mark.parametrize(("side", "memory"), [(1, 6), (-1, 7)])
def test_precision_rises_until_a_close_target_is_decided(side, memory):
    limit = shannon_limit(pam(3), "3/7", digits=45).value
    edge = Fraction(genie_bound(pam(3), "3/7", 6, limit, digits=45, route="expanded").value)
    choice = select_memory(pam(3), "3/7", edge * (1 + Fraction(side, 10**30)))
    assert choice.memory == memory
    assert choice.snr_db.digits > 30


def test_a_tie_is_refused():
    """The target is the bound itself, to 70 digits."""
    tie = union_bound(pam(2), 1, 0, digits=70, route="expanded").value
    with pytest.raises(BmstError, match="equals the target"):
        select_memory(pam(2), 1, tie, snr_db=0)


def test_memory_zero_has_no_bound_below():
    choice = select_memory(pam(2), "1/2", 0.4)
    assert (choice.memory, choice.bound_below, choice.margin_below) == (0, None, None)


def test_a_target_below_the_floats():
    choice = select_memory(pam(2), "1/2", "1e-400")
    x = math.sqrt(2 * (choice.memory + 1) * 10**0.0187060377)
    assert -401 < (-x * x / 2 - math.log(x * math.sqrt(2 * math.pi))) / math.log(10) < -400


def test_repeated_points_need_memory_to_be_told_apart():
    shaped = gallager(pam(3), [0, 1, 1, 2])
    choice = select_memory(shaped, "1/2", 1e-6)
    assert choice.bound.low > Fraction(1, 4) ** (2 * (choice.memory + 1))
    with pytest.raises(BmstError, match="no memory up to"):
        select_memory(gallager(pam(2), [0, 1, 0, 1]), "1/4", 0.1)


@pytest.mark.parametrize("target", [0, 1, -0.1, 2])
def test_targets_lie_between_0_and_1(target):
    for call in (
        lambda: select_memory(pam(2), 0.5, target),
        lambda: binary_memory(hamming(3), target),
    ):
        with pytest.raises(BmstError) as refusal:
            call()
        assert refusal.value.code == "invalid_target"


def tail(square):
    return math.erfc(math.sqrt(square / 2)) / 2


def test_the_ber_bound_of_a_parity_check_code():
    """Of the words 101, 011 and 110, the last has two of the two information bits wrong."""
    snr = 10**0.4
    assert holds(binary_genie_bound(single_parity_check(3), 0, 4), 2 * tail(2 * snr), 1e-14)
    assert holds(binary_genie_bound(single_parity_check(3, B=9), 2, 4), 2 * tail(6 * snr), 1e-14)


def test_the_ber_bound_counts_message_bits_and_not_code_bits():
    skewed = BlockCode([[1, 1, 1], [0, 1, 1]])
    expected = tail(3) / 2 + tail(2) / 2 + tail(1)
    assert holds(binary_genie_bound(skewed, 0, 0), expected, 1e-14)


def test_a_repetition_code_is_the_same_in_both_systems():
    assert overlap(binary_genie_bound(repetition(4), 5, -2), genie_bound(pam(2), "1/4", 5, -2))
    assert binary_memory(repetition(8), 1e-5).memory == select_memory(pam(2), "1/8", 1e-5).memory


@pytest.mark.slow
@pytest.mark.parametrize(
    "code",
    [repetition(2), single_parity_check(4), hamming(3), repetition_and_parity_check(4, 1, 2)],
)
@pytest.mark.parametrize("target", [0.3, 1e-6, 1e-15])
def test_the_choice_is_equation_2(code, target):
    choice, needed = binary_memory(code, target), required_snr(code, target, digits=6)
    assert binary_genie_bound(code, 0, needed.high).value < target
    assert binary_genie_bound(code, 0, needed.low).value > target
    assert choice.memory == bounds.binary_memory(float(needed.value), float(choice.snr_db.value))


def test_the_papers_memory_of_30():
    assert binary_memory(repetition(2, B=5000), 1e-15).memory == 30
    with pytest.raises(BmstError) as refusal:
        binary_memory(repetition(1), 1e-5)
    assert refusal.value.code == "no_limit"
