"""The warning about short cycles: its count against the encoder's matrix, and its verdicts."""

import random
from itertools import islice

import pytest

import bmst_run as bmst
from bmst_run.analysis.construction import short_cycles
from bmst_run.analysis.construction.short_cycles import TannerGraph, short_cycle_warning
from bmst_run.analysis.paper import PAPER_ROWS


def shifts(n, memory):
    return [[(j + by) % n for j in range(n)] for by in random.Random(0).sample(range(1, n), memory)]


def near_identity(n, memory):
    draw = random.Random(0)
    return [sorted(range(n), key=lambda j: j + draw.uniform(0, 8)) for _ in range(memory)]


def edges_of(code, blocks):
    """Each information symbol, with each sent symbol that it changes."""
    for t in range(blocks):
        for u in range(code.basic.k):
            impulse = [[int((s, v) == (t, u)) for v in range(code.basic.k)] for s in range(blocks)]
            for s, block in enumerate(code.encode(impulse)):
                yield from ((("u", t, u), ("c", s, j)) for j, c in enumerate(block) if c)


@pytest.mark.parametrize(("P", "Q", "B", "memory"), [(1, 2, 4, 1), (2, 5, 2, 2), (3, 3, 2, 3)])
@pytest.mark.parametrize("first", [False, True])
def test_a_search_counts_the_independent_cycles_of_each_ball(P, Q, B, memory, first):
    code = bmst.BmstCode.random(bmst.RunCode(3, P, Q, B), memory, seed=1, interleave_first=first)
    edges = list(edges_of(code, 6 * memory + 1))
    for symbol in range(code.basic.k):
        nodes = {("u", 3 * memory, symbol)}
        for _ in range(6):
            ball = [edge for edge in edges if nodes.intersection(edge)]
            nodes = {node for edge in ball for node in edge}
            cycles = len(ball) - len(nodes) + 1
            assert sum(islice(TannerGraph(code).search(symbol), len(ball))) == cycles
        assert cycles > 0


@pytest.mark.slow
@pytest.mark.parametrize("tables", [shifts, near_identity])
@pytest.mark.parametrize(
    ("P", "Q", "B", "memory"), [(1, 2, 500, 1), (1, 8, 125, 11), (3, 7, 300, 6), (7, 8, 125, 2)]
)
def test_warns_of_shifts_and_of_tables_near_the_identity(P, Q, B, memory, tables):
    code = bmst.BmstCode(bmst.RunCode(2, P, Q, B), tables(Q * B, memory))
    assert "many short cycles" in short_cycle_warning(code)


@pytest.mark.thorough
@pytest.mark.slow
def test_is_silent_on_random_interleavers():
    sizes = [(row.P, row.Q, row.B, row.memory) for row in PAPER_ROWS[::6]]
    sizes += [(P, Q, B, m) for P, Q in [(1, 1), (1, 2)] for B in (1, 4, 30) for m in (0, 1, 3)]
    for seed, (P, Q, B, memory) in enumerate(sizes):
        code = bmst.BmstCode.random(bmst.RunCode(2, P, Q, B), memory, seed)
        assert short_cycle_warning(code) is None, (P, Q, B, memory)


def test_of_a_huge_code_only_the_first_interleavers_count(monkeypatch):
    basic = bmst.RunCode(2, 1, 2, 250)
    good, bad = list(bmst.BmstCode.random(basic, 2).interleavers), shifts(500, 8)
    monkeypatch.setattr(short_cycles, "MOST_ENTRIES", 1000)
    assert short_cycle_warning(bmst.BmstCode(basic, good + bad)) is None
    assert short_cycle_warning(bmst.BmstCode(basic, bad + good))


def test_design_warns_and_still_makes_the_code(caplog):
    tables = shifts(500, 2)
    made = bmst.design("bpsk", "1/2", interleavers=tables)

    assert list(map(list, made.code.interleavers)) == tables
    assert "% close a cycle" in caplog.text
