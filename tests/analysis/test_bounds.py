"""The two routes against each other, against python-flint, and against closed forms."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import pytest
import sympy
from hypothesis import given, settings, strategies as st

from bmst_run.analysis.bounds import genie_bound, union_bound
from bmst_run.analysis.numerics.enclosure import gaussian_tail, intervals, widened
from bmst_run.core.errors import BmstError
from bmst_run.spec.constellations import centroid_pam, gallager, pam, psk, qam
from bmst_run.spec.signal_set import SignalSet
from tests.analysis.strategies import channels, holds, overlap, signal_sets, snrs

routes = pytest.mark.parametrize("route", ["integral", "expanded"])


@pytest.fixture(autouse=True, scope="module")
def _precise_flint():
    with flint.ctx.workdps(400):
        yield


def ball(number):
    return flint.arb(flint.fmpq(*Fraction(number).as_integer_ratio()))


def tail(square):
    return (square / 2).sqrt().erfc() / 2


def contains(quantity, oracle):
    return flint.arb(str(quantity.low)) <= oracle <= flint.arb(str(quantity.high))


def bound_by_flint(signal_set, n, snr_db):
    """Equation (9) over every error and every dither, with no EDEF."""
    points, q = signal_set.rational_points, signal_set.q
    energy = sum(x * x for point in points for x in point) / (q * signal_set.dimension)
    variance = ball(energy) / flint.arb(10) ** ball(Fraction(snr_db) / 10)
    total = flint.arb(0)
    for e, dither in itertools.product(range(1, q), itertools.product(range(q), repeat=n)):
        pairs = (zip(points[w], points[(w + e) % q], strict=True) for w in dither)
        total += tail(ball(sum((x - y) ** 2 for pair in pairs for x, y in pair)) / (4 * variance))
    return total / q**n


@given(signal_sets(4, many_to_one=True), st.integers(1, 2), snrs, st.integers(1, 60))
def test_proven_intervals_hold_flints_value(signal_set, n, snr_db, digits):
    found = union_bound(signal_set, n, snr_db, digits=digits, route="expanded")
    assert found.kind == "proven"
    assert contains(found, bound_by_flint(signal_set, n, snr_db))
    assert found.error <= found.value.scaleb(1 - digits)


@pytest.mark.parametrize("snr_db", [-3, 17, 40])
def test_any_number_of_digits(snr_db):
    found = union_bound(pam(3), 2, snr_db, digits=300, route="expanded")
    assert found.digits == 300
    assert contains(found, bound_by_flint(pam(3), 2, snr_db))


def test_irrational_points_are_enclosed():
    found = union_bound(psk(7), 3, 6, digits=80, route="expanded")
    snr = flint.arb(10) ** ball("0.6")
    squares = (2 - 2 * flint.arb.cos_pi_fmpq(flint.fmpq(2 * e, 7)) for e in range(1, 7))
    assert contains(found, sum(tail(3 * square * snr / 2) for square in squares))


@given(st.fractions(0, 3000, max_denominator=1000), st.integers(5, 80))
def test_the_gaussian_tail_is_enclosed_before_any_rounding(square, digits):
    context = intervals(digits)
    ends = gaussian_tail(context.mpf(square.numerator) / square.denominator)._mpi_
    low, high = (ball(Fraction(*mpmath.libmp.to_rational(end))) for end in ends)
    assert low <= tail(ball(square)) <= high


def test_the_slack_covers_the_known_miss_of_mpmaths_exp():
    context = mpmath.ctx_iv.MPIntervalContext()
    ends = widened(context.exp(context.mpf(3893924827815215) / 2**50))._mpi_
    low, high = (ball(Fraction(*mpmath.libmp.to_rational(end))) for end in ends)
    assert low < ball(Fraction(3893924827815215, 2**50)).exp() < high


@pytest.mark.slow
@settings(max_examples=80)
@given(signal_sets(many_to_one=True), st.integers(1, 12), snrs, channels)
def test_the_two_routes_agree(signal_set, n, snr_db, channel):
    estimated = union_bound(signal_set, n, snr_db, channel)
    proven = union_bound(signal_set, n, snr_db, channel, digits=20, route="expanded")
    assert estimated.kind == "estimated"
    assert estimated.low <= proven.low <= proven.high <= estimated.high
    assert estimated.error <= estimated.value.scaleb(-11)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("signal_set", "rate", "memory", "snr_db", "channel"),
    [
        (pam(4, "gray"), "1/7", 8, -3.1, "awgn"),
        (pam(4, "gray"), "2/7", 7, 2.1, "rayleigh"),
        (pam(4, "gray"), "6/7", 4, 120, "rayleigh"),
        (psk(8, "gray"), "3/5", 6, 4.7, "awgn"),
        (psk(8, "gray"), "3/5", 6, 4.7, "rayleigh"),
        (qam(16, "gray"), "239/255", 2, 100, "awgn"),
        (centroid_pam(4), "1/2", 2, -300, "awgn"),
        (centroid_pam(4), "1/2", 2, 5, "rayleigh"),
    ],
)
def test_the_two_routes_agree_to_40_digits(signal_set, rate, memory, snr_db, channel):
    code = (signal_set, rate, memory, snr_db, channel)
    assert overlap(genie_bound(*code, digits=40), genie_bound(*code, digits=40, route="expanded"))


@routes
def test_the_genie_shares_time_between_two_longer_codes(route):
    long, short = (union_bound(pam(3), n, 3, digits=20).value for n in (15, 10))
    assert holds(genie_bound(pam(3), "3/7", 4, 3, route=route), long / 3 + 2 * short / 3)


@routes
def test_known_values(route):
    assert holds(union_bound(pam(2), 1, 0, route=route), "0.158655", 4e-6)
    two_branches = 0.25 * (1 - math.sqrt(1 / 3)) ** 2 * (2 + math.sqrt(1 / 3))
    assert holds(union_bound(pam(2), 2, 0, "rayleigh", route=route), two_branches, 1e-14)
    eb_n0_10_db = 10 + 10 * math.log10(2)
    assert holds(union_bound(pam(2), 1, eb_n0_10_db, "rayleigh", route=route), "0.023269", 3e-5)
    variance_1_800 = 10 * math.log10(800)
    assert holds(union_bound(pam(2), 2, variance_1_800, route=route), "3.6559e-350", 2e-5)


def test_a_billion_repeats_are_one_louder_repeat():
    assert overlap(union_bound(pam(2), 10**9, -80), union_bound(pam(2), 1, 10, route="expanded"))


def test_fading_is_drawn_for_each_repeat():
    """The gains weigh the two squared distances separately, so their sum is not enough."""

    def error(a, b):  # The mean of Q(sqrt(2(a g + b h))) over exponential g and h.
        single = lambda x: (1 - math.sqrt(x / (1 + x))) / 2  # noqa: E731
        if a == b:
            return single(a) ** 2 * (3 - 2 * single(a))
        return (a * single(a) - b * single(b)) / (a - b)

    x = [square * 10 * 1.5 / 8 for square in (1, 1, 4)]
    expected = 2 * sum(error(a, b) for a in x for b in x) / 9
    assert holds(union_bound(pam(3), 2, 10, "rayleigh"), expected, 1e-13)


@routes
@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_a_pair_at_distance_zero_errs_half_the_time(route, channel):
    shaped = gallager(pam(3), [0, 1, 1, 2])
    assert holds(union_bound(shaped, 3, 140, channel, route=route), Fraction(1, 64) * 1.0, 1e-12)


@given(
    signal_sets(), st.sampled_from([-1, 1000, sympy.sqrt(3), sympy.Rational(1, 10**30)]), channels
)
@settings(max_examples=15)
def test_scaling_changes_nothing(signal_set, scale, channel):
    scaled = SignalSet([[x * scale for x in point] for point in signal_set.points])
    assert overlap(union_bound(scaled, 3, 5, channel), union_bound(signal_set, 3, 5, channel))


def test_the_papers_remark_on_the_two_4_pam_mappings():
    """Natural wins at N = 63 and loses at N = 7, where the bounds are near 1e-5."""
    natural, gray = pam(4), pam(4, "gray")
    assert union_bound(natural, 63, -2).high < union_bound(gray, 63, -2).low
    assert union_bound(natural, 7, 10).low > union_bound(gray, 7, 10).high


def test_bounds_are_not_clipped():
    assert union_bound(pam(16), 1, -300, digits=5).value == Decimal("7.5")


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: union_bound(pam(2), 0, 0), "invalid_value"),
        (lambda: union_bound(pam(2), 1, float("nan")), "not_finite"),
        (lambda: union_bound(pam(2), 1, 0, "rician"), "invalid_value"),
        (lambda: union_bound(pam(2), 1, 0, route="other"), "invalid_value"),
        (lambda: union_bound(pam(2), 1, 0, digits=0), "invalid_value"),
        (lambda: union_bound(pam(2), 1, 0, digits=61), "too_large"),
        (lambda: union_bound(pam(2), 1, 301), "too_large"),
        (lambda: union_bound(pam(2), 1, 300), "too_large"),
        (lambda: union_bound(pam(2), 1, 170), "too_large"),
        (lambda: union_bound(pam(2), 1, 300, route="expanded"), "too_large"),
        (lambda: union_bound(pam(4), 10**4, 0, "rayleigh", route="expanded"), "too_large"),
        (lambda: union_bound(SignalSet([0, "1e-50", 1]), 1, 0), "too_large"),
        (lambda: union_bound(SignalSet([1, 1 + Fraction(1, 10**200)]), 1, 0), "too_large"),
        (lambda: genie_bound(pam(2), "3/2", 1, 0), "invalid_rate"),
        (lambda: genie_bound(pam(2), "1/2", -1, 0), "invalid_value"),
        (lambda: genie_bound(pam(2), "1/2", 1001, 0), "too_large"),
    ],
)
def test_refusals(call, code):
    with pytest.raises(BmstError) as refusal:
        call()
    assert refusal.value.code == code


def test_distances_that_nearly_tie_are_not_merged_in_a_long_proof():
    with pytest.raises(BmstError, match="agree to 110 digits"):
        union_bound([0, 1, 2 + Fraction(1, 10**120)], 1, 3, route="expanded", digits=150)
    points = [0, 1, 2 + sympy.sqrt(2) / 10**105]
    found = union_bound(points, 1, 0, route="expanded", digits=120)
    with flint.ctx.workdps(200):
        far = 2 + flint.arb(2).sqrt() / 10**105
        sigma = ((1 + far * far) / 3).sqrt()
        truth = sum((d / sigma / flint.arb(8).sqrt()).erfc() for d in (1, far - 1, far)) / 3
        assert flint.arb(str(found.low)) < truth < flint.arb(str(found.high))
