"""The dither: how it is drawn from a seed, and a warning where a sender does without it."""

from bmst_run.codec.arrays import Array, np
from bmst_run.core import inputs
from bmst_run.core.errors import logger
from bmst_run.engines.frame_random import INCREMENT, FrameRandom

MOST_BIAS = 0.1
"""The largest χ² (Pearson's) per symbol of a block that counts as uniform.

A constant block has q - 1.
"""


def dither_block(size: int, n: int, t: int, seed: object) -> Array:
    """The dither of block t, on `size` points: signal j takes word tn + j of SplitMix64.

    The word's high 32 bits are scaled to 0..size-1. No word is rejected, so a block can be drawn
    without those before it.
    """
    state = (inputs.integer(seed, "the seed", 0, 2**64 - 1) + t * n * INCREMENT) % 2**64
    high = np.frombuffer(FrameRandom(state).take(8 * n), "<u4")[1::2]
    return high.astype(np.int64) * size >> 32


def warn_of_bias(blocks: Array, points: Array, independent: int, is_bicm: bool) -> None:
    """Warn if these undithered blocks [L][n] use some points far more often than the others.

    `independent` is the number of independent symbols behind a block, which sets how much its
    counts scatter. Short blocks can show a bias only together.
    """
    size = len(points)
    if not blocks.size or _is_symmetric(points, is_bicm):
        return
    counts = np.array([np.bincount(block, minlength=size) for block in blocks])
    for shares, draws in (counts, independent), (counts.sum(0)[None], independent * len(blocks)):
        shares = shares / shares.sum(1, keepdims=True)
        bias = size * np.square(shares).sum(1) - 1
        if bias.max() > MOST_BIAS + (2 * size + 30) / draws:  # χ² exceeds that once in a million.
            worst = shares[bias.argmax()]
            logger.warning(
                f"the symbols are far from uniform, with {worst.max():.0%} of "
                f"{'a block' if draws == independent else 'them'} on one of {size} points. Without "
                "a dither, such a frame can be lost at an SNR that suits the code: send and decode "
                "it with --dither-seed 0, or with Codec.dither"
            )
            return


def _is_symmetric(points: Array, is_bicm: bool) -> bool:
    """Whether the distance of two points depends only on the difference of their symbols.

    All codewords then fare alike, as on BPSK, or on PSK with the natural labeling.
    """
    sent, error = np.ogrid[: len(points), : len(points)]
    mistaken = sent ^ error if is_bicm else (sent + error) % len(points)
    distances = np.abs(points[sent] - points[mistaken]) / np.abs(points).max()
    squared = np.square(distances).sum(-1)
    return bool(np.allclose(squared, squared[0], atol=1e-6))
