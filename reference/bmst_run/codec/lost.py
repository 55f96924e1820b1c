"""Which blocks were not decoded: the decisions are encoded again, and compared with the channel.

A block's *fit* is the probability that the channel gives to the symbols of that word, scaled so
that a random word has 0 and the word that was sent has 1 on average. Its *doubt* is the symbol
error rate that its posteriors predict. Neither is enough alone. Posteriors are too sure of
themselves where the input is not what the decoder was told, and the first wrong blocks of a loss
still fit, because the decoder chose them to.
"""

import math
from array import array
from collections import deque
from functools import lru_cache
from typing import Any

from bmst_run.codec.arrays import Array, np
from bmst_run.codec.encoder import BlockEncoder
from bmst_run.engines.stream import Receiver
from bmst_run.spec.fixed.fixed_point import FixedPoint

MOST_DOUBT = ((0.3, -math.inf), (0.9, 0.005), (1.3, 0.05), (math.inf, math.inf))
"""Pairs of a bound on the fit, and the doubt above which a block below that bound is lost.

A fit far above 1 means less noise than the decoder was told, so that its doubts are unfounded.
"""
LEAST_WEIGHT = 1e-9
"""The floor on a weight. The cube of a much smaller one would underflow binary32, which is slow."""


class LossTest:
    """Finds the lost blocks of one frame. It keeps each received block until that is decided."""

    def __init__(self, receiver: Receiver, encoder: BlockEncoder) -> None:
        self._receiver, self._encoder = receiver, encoder
        self._heard, self._undecided = deque[Any](), receiver.blocks

    def hear(self, block: Any) -> None:
        """Take the likelihoods or costs of the next block, as the decoder got them."""
        self._heard.append(block)

    def is_lost(self, message: Array, posteriors: Array) -> bool:
        """Judge the next block of decisions [k], which have these posteriors [k][q]."""
        fit = _fit(self._next_weights(), self._encoder.encode(message))
        self._undecided -= 1
        while self._heard and not self._undecided:  # The last block must also fit the tail.
            fit = min(fit, _fit(self._next_weights(), self._encoder.encode(0 * message)))
        if format := self._receiver.format:  # The decision has the cost 0, and so the weight 1.
            chosen = 1 / _weights_of(format).take(posteriors.T, mode="clip").sum(0)
        else:
            chosen = posteriors.take(message + np.arange(0, posteriors.size, posteriors.shape[1]))
        doubt = 1 - float(chosen.sum()) / len(chosen)
        return doubt > next(most for below, most in MOST_DOUBT if fit < below)

    def _next_weights(self) -> Array:
        """The next received block as weights [q][n]. NumPy is slow along a short last axis."""
        block = self._heard.popleft()
        rows = np.asarray(block if isinstance(block, array) else list(block))
        rows = rows.reshape(self._receiver.shape)
        if format := self._receiver.format:
            costs = np.ascontiguousarray(rows.T)
            weights: Array = _weights_of(format).take(costs - costs.min(0), mode="clip")
        else:
            weights = np.maximum(rows.T.astype(np.float32, order="C"), LEAST_WEIGHT)
        return weights


def is_mostly_lost(lost: Array) -> bool:
    """Whether so many blocks are lost that the cause may be in the input, and not in the noise."""
    return bool(2 * lost.sum() > lost.size)


@lru_cache(maxsize=8)
def _weights_of(format: FixedPoint) -> Array:
    """A table of the weight of each cost. Its last entry is the floor, as for a saturated cost."""
    step = 2.0**-format.fraction_bits
    costs = np.arange(min(format.max_cost, -math.log(LEAST_WEIGHT) / step))
    return np.append(np.exp(-step * costs), LEAST_WEIGHT).astype(np.float32)


def _fit(weights: Array, word: Array) -> float:
    """The fit of a word, moved towards 1 by up to two standard deviations of its chance variation.

    So a block that is short or erased has a fit near 1, and is judged by its doubt.
    """
    (q, n), p = weights.shape, weights / weights.sum(0)
    squares = p * p
    means = squares.sum(0)  # For each signal, what the symbol that was sent gets on average.
    expected, found = float(means.sum()), float(p.take(word * n + np.arange(n)).sum())
    variance = float((squares * p).sum()) - float((means * means).sum())
    evidence, gap = expected - n / q, found - expected
    unexplained = max(abs(gap) - 2 * math.sqrt(max(variance, 0)), 0)
    return 1 + math.copysign(unexplained, gap) / evidence if evidence > 1e-5 * n else 1
