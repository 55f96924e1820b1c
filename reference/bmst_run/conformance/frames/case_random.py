"""Random inputs that are the same everywhere.

They come from integers, from the operations that IEEE 754 rounds correctly, and from `decimal`.
"""

import hashlib
import math
from collections.abc import Sequence
from decimal import ROUND_HALF_EVEN, Context, Decimal

from bmst_run.conformance.frames.sets import Points, squared_distance
from bmst_run.files.json_text import Json
from bmst_run.spec.interleaver import inverse
from bmst_run.spec.randomness import SplitMix64

_DECIMAL = Context(20, ROUND_HALF_EVEN, -999_999, 999_999, traps=[])

REDRAWS: dict[str, int] = {
    "bicm_decode/4-bits/defaults": 1,
    "binary_encode/not-systematic/memory-1": 1,
    "binary_encode/repetition-3/memory-0": 1,
    "binary_encode/repetition-3/memory-1": 1,
    "decode/q16/entropy-at-target": 2,
    "decode/q16/entropy-in-nats": 69,
    "decode/q16/entropy-is-a-mean": 5,
    "decode/q16/entropy-rises": 7,
    "decode/q16/fewer-blocks-than-memory": 1,
    "decode/q2/default-threshold": 10,
    "decode/q2/entropy-in-nats": 28,
    "decode/q2/entropy-is-a-mean": 7,
    "decode/q2/sub-block-of-1000": 1,
    "decode/q3/entropy-at-target": 5,
    "decode/q3/entropy-in-nats": 3,
    "decode/q3/entropy-rises": 1,
    "decode/q4/entropy-at-target": 3,
    "decode/q4/entropy-in-nats": 20,
    "decode/q4/entropy-is-a-mean": 11,
    "decode/q4/entropy-rises": 8,
    "decode/q5/entropy-at-target": 4,
    "decode/q5/entropy-in-nats": 26,
    "decode/q8/entropy-at-target": 1,
    "decode/q8/entropy-in-nats": 62,
    "decode/q8/entropy-is-a-mean": 5,
    "decode/q8/entropy-rises": 3,
    "receive_block/bicm-8-psk/rayleigh": 1,
    "receive_block/q2/rayleigh": 6,
    "receive_block/q3/memory-0": 1,
    "receive_block/q3/rayleigh": 3,
    "receive_block/q5/rayleigh": 1,
    "receive_block/q8/rayleigh": 6,
    "run_encode/q3/unreduced": 1,
    "run_siso/q16/rate-1": 19,
    "run_siso/q16/unreduced": 3,
    "run_siso/q3/unreduced": 1,
    "run_siso/q4/two-copies": 1,
    "run_siso/q4/unreduced": 2,
    "run_siso/q8/two-copies": 1,
    "two_phase_decode/q2/extrinsic-guesses": 3,
    "two_phase_decode/q2/stops-early": 1,
    "two_phase_decode/q3/extrinsic-guesses": 1,
    "two_phase_decode/q4/extrinsic-guesses": 3,
    "two_phase_decode/q8/extrinsic-guesses": 1,
}
"""By id, the draw to use for a case whose draw 0 was unfair or did not catch its mistake."""


class CaseRandom:
    """The randomness of one case. Its id is the seed, so no case depends on another."""

    def __init__(self, id: str) -> None:
        self.id = id
        digest = hashlib.sha256(f"{id} {REDRAWS.get(id, 0)}".encode()).digest()
        self._random = SplitMix64(int.from_bytes(digest[:8], "big"))

    def symbols(self, q: int, count: int) -> list[int]:
        return self._random.symbols(q, count)

    def blocks(self, q: int, count: int, length: int) -> list[list[int]]:
        return [self.symbols(q, length) for _ in range(count)]

    def permutation(self, n: int) -> list[int]:
        """A permutation that is not its own inverse, if there is one."""
        while True:
            pi = self._random.permutation(n)
            if n < 3 or pi != inverse(pi):
                return pi

    def code(self, q: int, P: int, Q: int, B: int, m: int) -> Json:
        interleavers = [self.permutation(Q * B) for _ in range(m)]
        return {"q": q, "P": P, "Q": Q, "B": B, "interleavers": interleavers}

    def rows(self, q: int, count: int) -> list[list[int]]:
        """Messages of small whole weights, in which some symbols stand out."""
        return [[1 + w**3 // 100 + w for w in self.symbols(20, q)] for _ in range(count)]

    def spread_rows(self, q: int, count: int, bits: int) -> list[list[float]]:
        """Messages in which one weight is 1, and the others lie near 2^-`bits`."""
        pairs = zip(self.rows(q, count), self.symbols(q, count), strict=True)
        return [
            [1 if v == top else math.ldexp(w, -bits - 4) for v, w in enumerate(row)]
            for row, top in pairs
        ]

    def gaussian(self) -> float:
        """Nearly standard normal: the sum of twelve uniform numbers."""
        word = self._random.next() << 64 | self._random.next()
        return (sum(word >> 10 * i & 1023 for i in range(12)) - 6 * 1023) / 1024

    def reception(
        self, points: Points, symbols: Sequence[int], variance: float, fading: bool = False
    ) -> Json:
        """The members `dither`, `received` and, with fading, `gains`, for a block that is sent."""
        q, sigma = len(points), math.sqrt(variance)
        dither = self.symbols(q, len(symbols))
        gains = [self._gain() if fading else 1.0 for _ in symbols]
        received = [
            [short(h * x + sigma * self.gaussian(), 10) for x in points[(c + w) % q]]
            for c, w, h in zip(symbols, dither, gains, strict=True)
        ]
        return {"dither": dither, "received": received} | ({"gains": gains} if fading else {})

    def likelihoods(
        self, points: Points, symbols: Sequence[int], variance: float, fading: bool = False
    ) -> list[list[int]]:
        """What a demapper makes of a block that is sent, as whole weights from 1 to 999."""
        q, heard, rows = len(points), self.reception(points, symbols, variance, fading), []
        gains = heard.get("gains", [1] * len(symbols))
        for y, w, h in zip(heard["received"], heard["dither"], gains, strict=True):
            squares = [squared_distance(y, [h * x for x in points[(v + w) % q]]) for v in range(q)]
            exponents = [Decimal((min(squares) - square) / (2 * variance)) for square in squares]
            rows.append([1 + int(998 * float(_DECIMAL.exp(x))) for x in exponents])
        return rows

    def _gain(self) -> float:
        return short(math.sqrt(squared_distance([self.gaussian(), self.gaussian()], [0, 0]) / 2), 6)


def short(value: float, bits: int) -> float:
    """The nearest number with so many significant bits.

    >>> short(0.1, 4)
    0.1015625
    """
    mantissa, exponent = math.frexp(value)
    return math.ldexp(round(math.ldexp(mantissa, bits)), exponent - bits)
