"""Which frames are lost, and what is left as the floor."""

from dataclasses import replace
from itertools import groupby

import pytest
from hypothesis import given, strategies as st

from bmst_run.simulation.tally import Errors, FrameCounter, Tally

Q, K = 4, 200  # Guessing makes 150 errors, so 75 ruin a block.


def tally_of(blocks, coupled=True):
    counter = FrameCounter(Q, K, coupled)
    for errors in blocks:
        counter.add(errors, 2 * errors, iterations=3)
    return counter.tally()


@pytest.mark.parametrize(
    ("blocks", "lost", "at_risk", "floor_blocks", "floor_errors"),
    [
        # As in real frames, errors build up over some blocks, and termination saves the last.
        ([1, 0, 0, 2, 5, 8, 20, 42, 60, 95, 129, 141, 154, 110, 50, 6, 0], 1, 11, 3, 1),
        ([74] * 50, 0, 50, 50, 3700),
        ([75, 75], 1, 2, 0, 0),
        ([99, 74, 99, 0], 0, 4, 4, 272),
        ([0, 100, 0, 0, 7, 150], 1, 2, 1, 0),
        ([], 0, 0, 0, 0),
    ],
)
def test_examples(blocks, lost, at_risk, floor_blocks, floor_errors):
    losses = tally_of(blocks).losses
    assert (losses.frames, losses.blocks_at_risk) == (lost, at_risk)
    assert (losses.floor_blocks, losses.floor_symbols.count) == (floor_blocks, floor_errors)


@given(st.lists(st.sampled_from([0, 0, 1, 30, 74, 75, 99, 100]), max_size=12))
def test_the_counter_agrees_with_a_search_of_the_whole_frame(blocks):
    runs = ((a, b) for b in range(len(blocks) + 1) for a in range(b))
    ends = [b for a, b in runs if min(blocks[a:b]) >= 75 and sum(blocks[a:b]) >= 100]
    floor = blocks[: min(ends, default=None)]
    while ends and floor and floor[-1]:
        floor.pop()
    bursts = [sum(run) for _, run in groupby(floor, bool)]
    squares, largest = sum(b**2 for b in bursts), max(bursts, default=0)

    tally = tally_of(blocks)
    losses = tally.losses
    assert (tally.blocks, tally.symbols.count) == (len(blocks), sum(blocks))
    assert (losses.frames, losses.blocks_at_risk) == (bool(ends), min(ends, default=len(blocks)))
    assert losses.ruined_blocks == sum(errors >= 75 for errors in blocks[losses.blocks_at_risk :])
    assert losses.floor_symbols == Errors(sum(floor), sum(floor) ** 2, squares, largest)
    assert (losses.floor_blocks, losses.floor_bits.count) == (len(floor), 2 * sum(floor))


def test_without_memory_no_frame_is_lost():
    tally = tally_of([150] * 9, coupled=False)
    assert (tally.losses.frames, tally.losses.floor_symbols) == (0, tally.symbols)


def test_one_frame_with_unknown_losses_makes_the_sum_unknown():
    lost = tally_of([150] * 9)
    assert (Tally() + lost + lost).losses.frames == 2
    total = lost + replace(lost, losses=None) + lost
    assert (total.frames, total.losses) == (3, None)
