"""Random symbols, noise and gains, a block at a time, from the bytes of SplitMix64."""

import hashlib
import math
import sys
from array import array
from collections.abc import Callable
from functools import cache
from statistics import NormalDist

INCREMENT = 0x9E3779B97F4A7C15
"""What SplitMix64 adds to its state for each word."""
CELLS = 1 << 16
"""Two bytes choose one of so many equally likely cells of a distribution."""

Quantile = Callable[[float, bool], float]
"""The value that leaves this probability in the lower tail or, given True, in the upper one."""

_WORD = 1 << 64
_MOST_LANES = 1024
_IS_TAIL = bytes([1, *[0] * 254, 1])  # By the high byte: the 256 cells at each end.
_NORMAL = NormalDist()


def seed_of(*names: object) -> int:
    """The seed of the stream with these names: the first 8 bytes of their SHA-256.

    >>> hex(seed_of(0, 3.1, 0, "message"))
    '0x72d4c735adb98ea8'
    """
    return int.from_bytes(hashlib.sha256(" ".join(map(str, names)).encode()).digest()[:8])


class FrameRandom:
    """The words of `SplitMix64(seed)` as little-endian bytes, and what is made of them.

    >>> draws = FrameRandom(0)
    >>> draws.take(8)[::-1].hex(), list(draws.symbols(3, 5))
    ('e220a8397b1dcdaf', [1, 2, 2, 2, 1])
    """

    def __init__(self, seed: int) -> None:
        self._state = seed
        self._ready = bytearray()
        self._lanes = 16  # It doubles with each use, so that a tiny frame costs little.

    def take(self, count: int) -> bytearray:
        """The next bytes."""
        while len(self._ready) < count:
            self._ready += _words(self._state, self._lanes)
            self._state = (self._state + self._lanes * INCREMENT) % _WORD
            self._lanes = min(2 * self._lanes, _MOST_LANES)
        taken = self._ready[:count]
        del self._ready[:count]
        return taken

    def symbols(self, q: int, count: int) -> bytes:
        """Uniform symbols: bytes modulo q. Bytes past the last multiple of q are skipped."""
        found, rejected = b"", bytes(range(256 - 256 % q, 256))
        while len(found) < count:
            found += self.take(count - len(found)).translate(residues(q), rejected)
        return found

    def gaussians(self, count: int) -> list[float]:
        """Standard normal samples. They reach 9.45 standard deviations."""
        return self._by_inversion(_gaussian_quantile, count)

    def gains(self, count: int) -> list[float]:
        """Rayleigh gains with E[h^2] = 1."""
        return self._by_inversion(_rayleigh_quantile, count)

    def _by_inversion(self, quantile: Quantile, count: int) -> list[float]:
        """Samples of the distribution that has this quantile function.

        Each is the median of a random one of equally likely cells. In a tail, 53 more bits place it
        within its cell.
        """
        drawn = self.take(2 * count)
        cells, medians = array("H", drawn), _medians(quantile)
        if sys.byteorder == "big":
            cells.byteswap()
        samples = [medians[cell] for cell in cells]
        in_tail, j = drawn[1::2].translate(_IS_TAIL), -1
        while (j := in_tail.find(1, j + 1)) >= 0:
            place = ((int.from_bytes(self.take(8), "little") >> 11) + 1) / 2**53
            samples[j] = _in_cell(quantile, cells[j], place)
        return samples


def cell_medians(fading: bool) -> "array[float]":
    """The median of each cell of the gains, or else of the noise."""
    return _medians(_rayleigh_quantile if fading else _gaussian_quantile)


@cache
def residues(q: int) -> bytes:
    """The table with which `bytes.translate` reduces modulo q."""
    return bytes(value % q for value in range(256))


def _words(state: int, count: int) -> bytes:
    """The next words after this state, all at once: each has a 128-bit lane of one integer."""
    ones, steps, mask = _lane_constants(count)
    z = (state * ones + steps) & mask
    z = ((z ^ z >> 30) & mask) * 0xBF58476D1CE4E5B9 & mask
    z = ((z ^ z >> 27) & mask) * 0x94D049BB133111EB & mask
    return array("Q", (z ^ z >> 31).to_bytes(16 * count, "little"))[::2].tobytes()


@cache
def _lane_constants(count: int) -> tuple[int, int, int]:
    ones = sum(1 << 128 * lane for lane in range(count))
    steps = sum((lane + 1) * INCREMENT << 128 * lane for lane in range(count))
    return ones, steps, ones * (_WORD - 1)


def _in_cell(quantile: Quantile, cell: int, place: float) -> float:
    """The value at `place` in (0, 1] of a cell, counted from the nearer end of the distribution."""
    upper = cell >= CELLS // 2
    return quantile(((CELLS - 1 - cell if upper else cell) + place) / CELLS, upper)


@cache
def _medians(quantile: Quantile) -> "array[float]":
    """Single precision keeps the table in the processor's cache."""
    return array("f", (_in_cell(quantile, cell, 0.5) for cell in range(CELLS)))


def _gaussian_quantile(tail: float, upper: bool) -> float:
    return -_NORMAL.inv_cdf(tail) if upper else _NORMAL.inv_cdf(tail)


def _rayleigh_quantile(tail: float, upper: bool) -> float:
    return math.sqrt(-math.log(tail) if upper else -math.log1p(-tail))
