"""Signal sets and labelings, against komm and closed forms."""

import math
import pickle
from itertools import combinations, pairwise
from statistics import NormalDist

import komm
import numpy as np
import pytest
import sympy

from bmst_run.spec.constellations import centroid_pam, gallager, named, pam, psk, qam, quantile_pam
from bmst_run.spec.signal_set import SignalSet
from tests.spec.strategies import refused


def as_complex(signals):
    return np.array([complex(*point) for point in signals.coordinates()])


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        *((pam(q), komm.PAMConstellation(q)) for q in (2, 4, 16)),
        *((pam(q), komm.PAMConstellation(q, delta=1)) for q in (3, 5)),
        *((psk(q), komm.PSKConstellation(q)) for q in (3, 4, 7, 8, 16)),
        *((qam(q), komm.QAMConstellation(q)) for q in (4, 16, 64)),
        (qam(8), komm.QAMConstellation((4, 2))),
    ],
)
def test_points_and_energy_agree_with_komm(ours, theirs):
    assert as_complex(ours) == pytest.approx(theirs.matrix.ravel(), abs=1e-12)
    assert float(ours.energy) == pytest.approx(theirs.mean_energy())


def test_gray_agrees_with_komm():
    symbols = [int("".join(map(str, bits)), 2) for bits in komm.ReflectedLabeling(4).matrix]
    assert [pam(16, "gray").points[s] for s in symbols] == list(pam(16).points)


@pytest.mark.parametrize("name", ["4-pam", "16-pam", "8-psk", "8-qam", "16-qam", "64-qam"])
def test_under_gray_nearest_neighbours_differ_in_one_bit(name):
    points = as_complex(named(name))
    distances = {(a, b): abs(points[a] - points[b]) for a, b in combinations(range(len(points)), 2)}
    least = min(distances.values())
    assert {(a ^ b).bit_count() for (a, b), d in distances.items() if d < least * 1.01} == {1}


@pytest.mark.parametrize(("q", "energy"), [(32, 20), (128, 82)])
def test_cross_constellations_have_the_textbook_energy(q, energy):
    assert qam(q).energy == energy


def test_qam_has_every_order():
    assert [qam(q).q for q in range(2, 40)] == list(range(2, 40))


def test_non_uniform_points_agree_with_the_standard_library():
    normal = NormalDist()
    quantiles = [normal.inv_cdf(i / 17) for i in range(1, 17)]
    assert as_complex(quantile_pam(16)) == pytest.approx(quantiles)
    slices = pairwise(range(0, 16 * 2000 + 1, 2000))
    means = [np.mean([normal.inv_cdf((i + 0.5) / 32000) for i in range(*s)]) for s in slices]
    assert as_complex(centroid_pam(16)) == pytest.approx(means, rel=1e-4)


def test_distances_are_exact():
    assert psk(8).squared_distance(0, 1) == 2 - sympy.sqrt(2)
    assert SignalSet([0.1, 0.3]).squared_distance(0, 1) == sympy.Rational(1, 25)


def test_snr_is_energy_per_dimension_over_the_variance():
    assert pam(2).noise_variance(0) == 1
    assert psk(4).noise_variance(0) == 0.5
    assert gallager(pam(3), [0, 1, 1, 2]).noise_variance(-10) == pytest.approx(5)


@pytest.mark.parametrize("name", ["16QAM", "16-qam", "qam16", "QAM-16", "16 Qam", "16–QAM"])
def test_names_ignore_case_and_hyphens(name):
    assert named(name) == qam(16, "gray")


def test_numpy_and_complex_points():
    expected = SignalSet([[1, 0], [0, 0.5]])
    for points in (np.array([1, 0.5j]), np.array([1, 0.5j], np.complex64), np.diag([1, 0.5])):
        assert SignalSet(points) == expected


def test_a_signal_set_crosses_to_another_process():
    signals = centroid_pam(4, "gray")
    assert pickle.loads(pickle.dumps(signals)).rational_points == signals.rational_points


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: SignalSet([1, 2, 1.0]), "repeated_point"),
        (lambda: SignalSet([1, 1], many_to_one=True), "repeated_point"),
        (lambda: SignalSet([1]), "invalid_value"),
        (lambda: SignalSet([[1, 2], [3]]), "wrong_length"),
        (lambda: SignalSet([[], []]), "wrong_length"),
        (lambda: SignalSet([1, math.inf]), "not_finite"),
        (lambda: SignalSet([1, sympy.Symbol("x")]), "not_finite"),
        (lambda: SignalSet([1, "sqrt(2)"]), "wrong_type"),
        (lambda: SignalSet(np.eye(65)), "too_large"),
        (lambda: named("1000000000000-psk"), "too_large"),
        (lambda: named("16-ask"), "invalid_value"),
        (lambda: pam(3, "gray"), "invalid_value"),
        (lambda: pam(3, [0, 1, 1]), "not_a_permutation"),
        (lambda: gallager(pam(3), [0, 3]), "symbol_out_of_range"),
        (lambda: pam(2).noise_variance(1e9), "too_large"),
    ],
)
def test_bad_input_is_refused(call, code):
    with refused(code):
        call()
