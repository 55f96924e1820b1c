"""The labeling search against brute force, and the bounds that hold for every labeling."""

import itertools
from decimal import Decimal

import pytest
from hypothesis import given, strategies as st

from bmst_run.analysis.bounds import genie_bound
from bmst_run.analysis.construction import local_search
from bmst_run.analysis.construction.labeling import (
    best_labeling,
    edef_classes,
    memory_ceiling,
    memory_floor,
)
from bmst_run.analysis.construction.memory import select_memory
from bmst_run.analysis.numerics.geometry import distances
from bmst_run.spec.constellations import gallager, pam, psk
from bmst_run.spec.signal_set import SignalSet


@pytest.fixture
def _short_search(monkeypatch):
    monkeypatch.setattr(local_search, "WORK", 200_000)


def test_8_psk_has_97_classes():
    assert len(edef_classes(distances(psk(8)))) == 97


@pytest.mark.slow
@pytest.mark.parametrize(
    ("signal_set", "rate", "channel"),
    [
        (pam(5), "2/5", "awgn"),
        (SignalSet([0, 1, 3 + 1j, -2j, 4]), "1/3", "awgn"),
        (pam(4), "1/7", "rayleigh"),
        (gallager(pam(3), [0, 1, 1, 2, 2]), "1/3", "awgn"),
    ],
)
def test_the_exhaustive_search_is_brute_force(signal_set, rate, channel):
    task = (rate, 1e-4, channel)
    labelings = [(*rest, 0) for rest in itertools.permutations(range(1, signal_set.q))]
    choices = [select_memory(signal_set.labeled(x), *task, digits=6) for x in labelings]
    memory, bound = min((choice.memory, choice.bound.value) for choice in choices)
    best = best_labeling(signal_set, *task)
    assert best.signal_set == signal_set.labeled(best.labeling)
    assert best.memory_is_optimal
    assert best.choice.memory == memory
    assert best.choice.bound.value == pytest.approx(bound, rel=Decimal("2e-4"))
    floor = memory_floor(signal_set, *task)
    assert floor.memory <= memory
    assert max(choice.memory for choice in choices) <= memory_ceiling(signal_set, *task).memory
    at_floor = genie_bound(best.signal_set, rate, floor.memory, floor.snr_db.value, channel)
    assert floor.bound.low <= at_floor.high


@pytest.mark.usefixtures("_short_search")
def test_the_local_search_finds_the_optimum_where_that_is_known(monkeypatch):
    optimum = best_labeling(pam(7), "3/5", 1e-4)
    monkeypatch.setattr("bmst_run.analysis.construction.labeling.MAX_EXHAUSTIVE_Q", 2)
    found = best_labeling(pam(7), "3/5", 1e-4)
    assert found.classes is None
    assert found.choice == optimum.choice


@pytest.mark.slow
@pytest.mark.usefixtures("_short_search")
def test_the_seed_decides_the_result():
    first, again, other = (best_labeling(pam(12), "1/2", 1e-3, seed=s) for s in (1, 1, 2))
    assert first == again
    assert first.labeling != other.labeling


@pytest.mark.usefixtures("_short_search")
def test_a_memory_above_the_floor_is_not_called_optimal():
    lopsided = SignalSet([0, 1, *range(30, 240, 30)])
    best = best_labeling(lopsided, "9/10", 1e-9)
    assert best.choice.memory > best.floor.memory
    assert not best.memory_is_optimal


@given(st.integers(2, 9).flatmap(lambda q: st.permutations(range(q))), st.data())
def test_the_update_after_a_swap_is_a_full_recount(point, data):
    q = len(point)
    a, b = data.draw(st.permutations(range(q)))[:2]
    closeness = [
        [(i + 2) * (j + 2) ** 2 + (j + 2) * (i + 2) ** 2 for j in range(q)] for i in range(q)
    ]

    def sums(p, errors):
        return [sum(closeness[p[w]][p[(w + e) % q]] for w in range(q)) for e in errors]

    swapped, half = list(point), range(1, q // 2 + 1)
    swapped[a], swapped[b] = point[b], point[a]
    updated = local_search._after_swap(closeness, point, sums(point, half), a, b)
    assert updated == sums(swapped, half)
    assert local_search._cost(updated, q, 3) == sum(s**3 for s in sums(swapped, range(1, q)))
