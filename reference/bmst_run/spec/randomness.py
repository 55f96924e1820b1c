"""SplitMix64, the one source of randomness. It gives the same bits everywhere."""

import math

from bmst_run.core import inputs

_WORD = 2**64


class SplitMix64:
    """The generator of Steele, Lea and Flood. Its state is one 64-bit word, at first the seed.

    >>> random = SplitMix64(0)
    >>> hex(random.next())
    '0xe220a8397b1dcdaf'
    >>> random.symbols(3, 5), random.permutation(5)
    ([0, 1, 1, 1, 0], [1, 4, 2, 0, 3])
    """

    def __init__(self, seed: int) -> None:
        self._state = inputs.integer(seed, "the seed", 0, _WORD - 1)

    def next(self) -> int:
        """The next 64-bit word."""
        z = self._state = (self._state + 0x9E3779B97F4A7C15) % _WORD
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % _WORD
        z = (z ^ z >> 27) * 0x94D049BB133111EB % _WORD
        return z ^ z >> 31

    def below(self, bound: int) -> int:
        """A uniform integer in 0..bound-1. Words past the last multiple of `bound` are rejected."""
        if type(bound) is not int or not 1 <= bound <= _WORD:
            bound = inputs.integer(bound, "the bound", 1, _WORD)
        while (word := self.next()) >= _WORD - _WORD % bound:
            pass
        return word % bound

    def symbols(self, q: int, count: int) -> list[int]:
        """Independent uniform symbols of Z_q."""
        return [self.below(q) for _ in range(count)]

    def permutation(self, length: int) -> list[int]:
        """A uniform permutation, by Fisher-Yates from the last index down."""
        entries = list(range(length))
        for i in range(length - 1, 0, -1):
            j = self.below(i + 1)
            entries[i], entries[j] = entries[j], entries[i]
        return entries

    def uniform(self) -> float:
        """A uniform U in (0, 1]: ((word >> 11) + 1) / 2^53."""
        return ((self.next() >> 11) + 1) / 2**53

    def rayleigh(self) -> float:
        """A Rayleigh gain h with E[h^2] = 1: √(-ln U)."""
        return math.sqrt(abs(math.log(self.uniform())))

    def gaussian(self) -> float:
        """A standard normal sample, by Box-Muller: √2 · h · cos(2πU), drawn in that order."""
        return math.sqrt(2) * self.rayleigh() * math.cos(math.tau * self.uniform())
