"""Proven mutual informations and limits, and each step of their proof, against python-flint."""

import importlib
import math
import random
from decimal import Decimal
from fractions import Fraction

import flint
import pytest
import sympy
from flint import arb
from hypothesis import given, settings

from bmst_run.analysis.capacity import capacity, proven_limit, shannon_limit
from bmst_run.analysis.numerics.enclosure import intervals, log
from bmst_run.analysis.numerics.information import Grid
from bmst_run.analysis.proof import awgn
from bmst_run.analysis.proof.information import enclosed_bits, side_of_limit
from bmst_run.analysis.proof.points import exact
from bmst_run.analysis.quantity import Quantity
from bmst_run.core.errors import BmstError
from bmst_run.spec.constellations import centroid_pam, gallager, pam, psk, qam, quantile_pam
from bmst_run.spec.rate import Rate
from bmst_run.spec.signal_set import SignalSet
from tests.analysis.proof.witnesses import awgn_nats, ball, encloses, ends, faded_bpsk_nats, ratio
from tests.analysis.strategies import channels, signal_sets, snrs

CLOSE = [-1, 1, Fraction("1.000000001")]


def turned(xs, ys):
    """A grid, turned by an irrational angle so that its axes are no longer independent."""
    c, s = sympy.cos(sympy.pi / 7), sympy.sin(sympy.pi / 7)
    return SignalSet([(c * x - s * y, s * x + c * y) for x in xs for y in ys])


def holds_the_root(limit, nats, needed):
    assert limit.kind == "proven"
    assert limit.high - limit.low <= Decimal("0.005")
    return nats(ratio(limit.low)) < needed < nats(ratio(limit.high))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("points", "rate"),
    [
        ([-1, 1], "1/8"),
        ([-1, 1], "1/1000000"),
        ([-1, 1], "999999/1000000"),
        ([-1, 0, 1], "1/7"),
        ([-3, -1, 1, 3], "4/7"),
        (CLOSE, "1/2"),
        (CLOSE, "9/10"),
        ([-1, 0, 0, 0, 2], "1/2"),
    ],
)
def test_a_limit_on_awgn(points, rate):
    limit = shannon_limit(SignalSet(points, many_to_one=True), rate, prove=True)
    needed = ball(rate) * arb(len(points)).log()
    assert holds_the_root(limit, lambda snr: awgn_nats(points, snr), needed)


@pytest.mark.slow
@pytest.mark.parametrize("rate", ["1/1000000", "1/2", "9999/10000"])
def test_a_limit_on_rayleigh(rate):
    limit = shannon_limit(pam(2), rate, "rayleigh", prove=True)
    assert holds_the_root(limit, faded_bpsk_nats, ball(rate) * arb(2).log())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("signal_set", "axis", "rate"),
    [
        (qam(16), [-3, -1, 1, 3], "239/255"),
        (turned([-1, 1], [-1, 1]), [-1, 1], "1/10000"),
        (turned([-1, 0, 1], [-1, 0, 1]), [-1, 0, 1], "9/10"),
    ],
)
def test_a_limit_in_the_plane(signal_set, axis, rate):
    limit = shannon_limit(signal_set, rate, prove=True)
    assert holds_the_root(
        limit, lambda snr: awgn_nats(axis, snr), ball(rate) * arb(len(axis)).log()
    )


def test_fading_in_the_plane():
    found = enclosed_bits(psk(4), Fraction(3), "rayleigh", Decimal("0.01"))
    assert encloses(found, 2 * faded_bpsk_nats(ratio(3)) / arb(2).log())


def test_nearly_coincident_points_in_the_plane():
    gap, snr = Fraction(1, 10**9), ratio(180)
    found = capacity(turned([-1, 1], [-gap, gap]), 180, prove=True)
    along, across = 2 * snr / ball(1 + gap**2), 2 * snr * ball(gap**2 / (1 + gap**2))
    assert encloses(found, (awgn_nats([-1, 1], along) + awgn_nats([-1, 1], across)) / arb(2).log())
    assert 1.5 < found < 1.9


def test_irrational_points_to_17_digits():
    points = [ball(Fraction(2 * i - 5, 5)).erfinv() for i in range(1, 5)]
    found = capacity(quantile_pam(4), "1/3", digits=17, prove=True)
    assert found.error < Decimal("1e-17")
    assert encloses(found, awgn_nats(points, ratio("1/3")) / arb(2).log())
    limit = shannon_limit(quantile_pam(4), "1/2", digits=15, prove=True)
    assert limit.digits == 15
    assert holds_the_root(limit, lambda snr: awgn_nats(points, snr), arb(2).log())


@settings(max_examples=6)
@given(signal_sets(5, 1, many_to_one=True), snrs, channels)
def test_any_set_encloses_the_estimate(signal_set, snr_db, channel):
    found = capacity(signal_set, snr_db, channel, prove=True)
    assert found.low < capacity(signal_set, snr_db, channel, digits=8).value < found.high


@pytest.mark.parametrize("signal_set", [psk(8), psk(2), qam(8), gallager(qam(4), [0, 1, 2, 3, 3])])
def test_a_plane_set_encloses_the_estimate(signal_set):
    found = capacity(signal_set, 4, prove=True)
    assert found.low < capacity(signal_set, 4, digits=10).value < found.high


@pytest.mark.parametrize(("step", "depth"), [("0.95", "30"), ("0.05", "3")])
def test_a_bad_grid_widens_the_interval_enough(monkeypatch, step, depth):
    """The long step aliases, and the shallow bells lose mass. Either error shows at 1e-6."""
    monkeypatch.setattr(awgn, "_rule", lambda q, places: (Grid(Decimal(step), Decimal(depth)), 6))
    truth = awgn_nats([-1, 1], arb(4))
    for signal_set, axes in ((pam(2), 1), (psk(4), 2)):
        found = awgn.enclosed_nats(signal_set, intervals(60).mpf(4), 6)
        assert encloses(found, axes * truth)
        assert abs(sum(ends(found)) / 2 - axes * truth) > 1e-6


@pytest.mark.parametrize("gap", [0, 2, 5, 9])
def test_the_derivatives_stay_below_their_bound(gap):
    sums = [0.0] * 9
    for k in range(-80, 170):
        y = flint.arb_series([ball(Fraction(k, 10)), 1], prec=9)
        w = (-y * y / 2).exp() + (-(y - gap) * (y - gap) / 2).exp()
        for n, coefficient in enumerate((w * w.log()).coeffs()):
            sums[n] += abs(float(coefficient)) * math.factorial(n) / 20 / math.sqrt(2 * math.pi)
    assert all(1 < sums[n] < awgn.derivative_bound(2, n) for n in (4, 6, 8))


@pytest.mark.parametrize("bits", [16, 45, 120])
def test_the_whole_logarithm(bits):
    draw = random.Random(bits)
    sizes = range(1, 2 * bits + 9)
    numbers = [n for k in sizes for n in (2**k - 1, 2**k + 1, draw.randrange(2**k) + 1)]
    assert all(abs(awgn.whole_log(bits)(n) - arb(n).log() * 2**bits) < 8 * bits for n in numbers)


@pytest.mark.parametrize("centre", ["0", "-0.37", "123456789012.05"])
def test_heights_are_rounded_down(centre):
    context = intervals(60)
    for node, height in awgn.line_below(context.mpf(centre), context.mpf("0.1"), 70, 40):
        missed = 2**40 * (-((ball(Fraction(node, 10) - Fraction(centre))) ** 2) / 2).exp() - height
        assert 0 <= missed < 1.01


def test_coordinates_come_from_their_formulas():
    root, edge = sympy.sqrt(2), ball("1/3").erfinv()
    for number, truth in [
        (psk(7).points[3][0], ball("6/7").cos_pi()),
        (psk(7).points[3][1], ball("6/7").sin_pi()),
        (centroid_pam(3).points[0][0], -3 * (-edge * edge).exp() / (2 * arb.pi()).sqrt()),
        (sympy.E / (1 - root) ** 3, arb(1).exp() / (1 - arb(2).sqrt()) ** 3),
        (sympy.log(3) ** root, arb(3).log() ** arb(2).sqrt()),
    ]:
        found = exact(number, intervals(30))
        assert encloses(found, truth)
        assert found.delta.b < 1e-18


def test_the_logarithm_just_above_a_quarter():
    x = intervals(60).mpf(0.25) + 2.0**-150
    assert encloses(log(intervals(15).make_mpf(x._mpi_)), (arb(0.25) + 2.0**-150).log())


def test_no_side_is_given_inside_the_doubt():
    def side(snr_db):
        return side_of_limit(pam(2), Fraction(1, 2), Fraction(snr_db), "awgn", Decimal("1e-6"))

    assert [side(x) for x in ("0.187", "0.1870603774", "0.1871")] == [-1, 0, 1]


@pytest.mark.parametrize(
    ("channel", "shift"), [("awgn", "-0.003"), ("awgn", "0.003"), ("rayleigh", "0.02")]
)
def test_a_wrong_estimate_is_not_proven(monkeypatch, channel, shift):
    wrong = shannon_limit(pam(2), "1/2", channel, digits=6).value + Decimal(shift)
    module = importlib.import_module("bmst_run.analysis.capacity")
    monkeypatch.setattr(module, "_limit", lambda *_: Quantity(wrong, Decimal(0), "estimated"))
    with pytest.raises(BmstError, match="intervals cannot decide"):
        proven_limit.__wrapped__(pam(2), Rate(1, 2), channel, 3)


@pytest.mark.parametrize(
    ("arguments", "digits", "reason"),
    [
        (([[1, 0, 0], [0, 1, 0]], "1/2"), None, "one or two dimensions"),
        (([0, sympy.atan(2)], "1/2"), None, r"cannot enclose .?atan\(2\)"),
        ((gallager(pam(3), [0, 1, 1, 2]), "3/4"), None, "no Shannon limit"),
        (("bpsk", "1/2", "rayleigh"), 9, "number of gains"),
        (("bpsk", "1/2"), 31, "past the limit of 30"),
    ],
)
def test_refusals(arguments, digits, reason):
    with pytest.raises(BmstError, match=reason):
        shannon_limit(*arguments, digits=digits, prove=True)
