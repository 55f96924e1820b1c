"""Results carry an honest error, and no setting of the caller reaches them."""

import decimal
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, strategies as st

from bmst_run.analysis.quantity import PI, Quantity, estimate
from bmst_run.core.errors import BmstError

EVERY_KIND_OF_RESULT = """
import decimal, sys, mpmath
if sys.argv[1] == "odd":
    mpmath.mp.dps = mpmath.iv.dps = 3
    decimal.setcontext(decimal.Context(2, decimal.ROUND_UP, -9, 9, traps=[decimal.Inexact]))
before = (mpmath.mp.dps, mpmath.iv.dps, decimal.getcontext().prec)
from bmst_run import *
choice = select_memory(pam(3), "2/7", 1e-4)
print(choice, choice.margin, choice.bound.low, edef(psk(5), 2), capacity(psk(3), -1, digits=6))
print(union_bound(psk(5), 2, 3, "rayleigh", route="expanded"), union_bound(psk(5), 2, 3))
print(true_error_rate(pam(3), "1/2", 0, 1), binary_memory(hamming(3), 1e-9))
print(best_labeling(pam(4), "1/2", 1e-3).choice, select_memory(pam(2), 1, 0.1, snr_db="1/3"))
print(select_memory(psk(5), "1/2", 0.01, prove=True), f"{choice.bound:.2e}")
print(capacity(pam(3), 1, "rayleigh", prove=True), binary_memory(hamming(3), 0.01, prove=True))
assert before == (mpmath.mp.dps, mpmath.iv.dps, decimal.getcontext().prec)
"""


@pytest.mark.slow
def test_the_callers_precision_is_neither_read_nor_changed():
    usual, odd = (
        subprocess.run(
            [sys.executable, "-c", EVERY_KIND_OF_RESULT, setting], capture_output=True, check=True
        ).stdout
        for setting in ("usual", "odd")
    )
    assert usual == odd


def test_pi():
    with mpmath.workdps(200):
        assert abs(mpmath.mpf(str(PI)) - mpmath.pi) < mpmath.mpf(10) ** -170


@given(st.decimals(-9, 9, places=70), st.decimals(0, 1, places=70), st.integers(1, 30))
def test_rounding_only_widens_the_interval(value, error, digits):
    rounded = Quantity.rounded(value, error, digits, "proven")
    assert rounded.low <= Fraction(value) - Fraction(error)
    assert rounded.high >= Fraction(value) + Fraction(error)
    assert rounded.digits <= digits


def test_an_estimate_is_refined_until_it_settles():
    found = estimate(lambda aim: 1 + Decimal(10) ** -(aim // 2), 10)
    assert found.low <= 1 <= found.high
    with pytest.raises(BmstError, match="does not settle"):
        estimate(Decimal, 10)


def test_it_prints_in_any_context():
    with decimal.localcontext(prec=1):
        tiny = Quantity(Decimal("3.6559e-350"), Decimal("6.5e-356"), "proven")
        assert str(tiny) == "3.6559e-350 ± 6.5e-356 (proven)"


@given(st.decimals(0, 9, places=70), st.decimals(0, 9, places=70), st.integers(1, 30))
def test_between_holds_both_ends(a, b, digits):
    found = Quantity.between(min(a, b), max(a, b), digits, "proven")
    assert found.low <= min(a, b) <= max(a, b) <= found.high


def test_it_formats_rounds_and_compares_like_its_value():
    x, tiny = (Quantity(Decimal(v), Decimal("1e-400"), "proven") for v in ("2.675", "1e-350"))
    with decimal.localcontext(
        decimal.Context(1, decimal.ROUND_DOWN, traps=[decimal.FloatOperation])
    ):
        assert f"{x:.2f} {x:>6.1f} {tiny:.1e} {x}" == f"2.68    2.7 1.0e-350 {x!s}"
        assert (round(x), round(x, 2), round(x, 99), round(x, -1)) == (3, 2.68, 2.675, 0)
        for three in (3, 3.0, Fraction(3), Decimal(3), np.float32(3), np.int64(3), float("inf")):
            assert (x < three, x <= three, x > three, x >= three) == (True, True, False, False)
            assert three > x
        assert 2.675 <= x <= 2.675
        assert 0 < tiny < x
        assert sorted([x, tiny]) == [tiny, x]
        assert (x < float("nan"), x >= float("nan")) == (False, False)
    with pytest.raises(TypeError):
        assert x < "3"
