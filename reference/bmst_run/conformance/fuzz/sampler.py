"""The parts that generated inputs are made of. Every real is exactly a binary32 number."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from bmst_run.conformance.model.modem import Code
from bmst_run.core.limits import MAX_Q
from bmst_run.files.json_text import Json
from bmst_run.protocol.declaration import Declaration
from bmst_run.spec.randomness import SplitMix64

T = TypeVar("T")

FUZZED_Q = (2, 3, 4, 5, 6, 7, 8, 9, 16)
SEEDS = 2**16
MOST_SYMBOLS = 70
"""The longest list of symbols: past the vector width and the word size of common machines."""
MOST_BLOCK_WEIGHTS = 80
"""The most weights, n times q, in a block of messages."""


def alphabets(declared: Declaration) -> tuple[int, ...]:
    """The values of q to draw from."""
    return FUZZED_Q if declared.q is None else tuple(q for q in declared.q if 2 <= q <= MAX_Q)


def dyadic(numerator: int, halvings: int) -> Decimal | int:
    """numerator / 2^halvings, as the decimal that equals it.

    >>> dyadic(3, 2), dyadic(3, -2)
    (Decimal('0.75'), 12)
    """
    value = numerator / 2**halvings
    return int(value) if value.is_integer() else Decimal(value)


def nested(entry: Callable[[], Any], *shape: int) -> Any:
    """Nested lists of this shape, with a call of `entry` for each place."""
    return [nested(entry, *shape[1:]) for _ in range(shape[0])] if shape else entry()


class Sampler:
    """Makes the choices for one example, from a seed, and notes each as a whole number from 0.

    Given the `replayed` choices of an earlier example, it makes those again. To lower them gives
    a simpler example, as the choice 0 stands for the least number or the first option.
    """

    def __init__(
        self, declared: Declaration, seed: int = 0, replayed: Sequence[int] | None = None
    ) -> None:
        self.declared, self.choices = declared, list[int]()
        self._random, self._replayed = SplitMix64(seed), replayed

    def below(self, bound: int) -> int:
        """One choice. A quarter of those that are drawn lie at an end of their range."""
        if self._replayed is None:
            ends = {0: 0, 1: bound - 1}
            value = ends.get(self._random.below(8), self._random.below(bound))
        else:
            place = len(self.choices)
            value = min(self._replayed[place], bound - 1) if place < len(self._replayed) else 0
        self.choices.append(value)
        return value

    def integer(self, least: int, most: int) -> int:
        return least + self.below(max(most - least, 0) + 1)

    def choice(self, *options: T) -> T:
        return options[self.below(len(options))]

    def q(self) -> int:
        return self.choice(*alphabets(self.declared))

    def symbols(self, q: int, *shape: int) -> Any:
        return self.numbers(0, q - 1, 0, *shape)

    def permutation(self, n: int) -> list[int]:
        """A shuffle, or none. It takes one choice whatever n is, so that n shrinks freely."""
        seed = self.integer(0, SEEDS)
        return SplitMix64(seed).permutation(n) if seed else list(range(n))

    def random(self) -> SplitMix64:
        """A source of bulk data. It takes just one choice, so that sizes shrink freely."""
        return SplitMix64(self.integer(0, SEEDS))

    def numbers(self, least: int, most: int, halvings: int, *shape: int) -> Any:
        """Nested lists of random integers from `least` to `most`, each divided by 2^`halvings`."""
        random = self.random()
        return nested(lambda: dyadic(least + random.below(most - least + 1), halvings), *shape)

    def weights(self, *shape: int) -> Any:
        return self.numbers(1, self.choice(9, 99, 999), 0, *shape)

    def run_code(self, q: int, most: int) -> Json:
        """A RUN code whose length n is at most `most`."""
        Q = self.integer(1, min(9, most))
        return {"q": q, "P": self.integer(1, Q), "Q": Q, "B": self.integer(1, most // Q)}

    def code(self, q: int, most: int) -> Json:
        code = self.run_code(q, most)
        return code | {"interleavers": self._interleavers(Code(code).n, self.integer(0, 3))}

    def block_code(self, most: int) -> Json:
        """A generator of full rank: the identity and any columns, in any order."""
        k = self.integer(1, 4)
        parity = self.symbols(2, k, self.integer(0, 4))
        rows = [[int(i == j) for j in range(k)] + parity[i] for i in range(k)]
        order = self.permutation(len(rows[0]))
        generator = [[row[j] for j in order] for row in rows]
        return {"generator": generator, "B": self.integer(1, most // len(order))}

    def binary_code(self, most: int) -> Json:
        code = self.block_code(most)
        return code | {"interleavers": self._interleavers(Code(code).n, self.integer(1, 4))}

    def points(self, q: int, dimensions: int = 3) -> list[list[Decimal | int]]:
        """Distinct points, on a grid of step 1/2."""
        dimension = self.integer(1, dimensions)
        reach = max(q, 4) if dimension == 1 else max(q // 4, 3)
        width, cells = 2 * reach + 1, list[int]()
        for _ in range(q):
            cell = self.below(width**dimension)
            while cell in cells:
                cell = (cell + 1) % width**dimension
            cells.append(cell)
        levels = [dyadic((step + reach) % width - reach, 1) for step in range(width)]
        return [
            [levels[cell // width**axis % width] for axis in range(dimension)] for cell in cells
        ]

    def signal_set(self, q: int, dimensions: int = 3) -> Json:
        """The members of a signal set. Two points may be equal, if that is declared."""
        points = self.points(q, dimensions)
        if self.declared.many_to_one and q > 2 and self.choice(False, False, True):
            points[self.integer(1, q - 1)] = points[0]
            return {"points": points, "many_to_one": True}
        return {"points": points}

    def reception(self, signal_set: Json, length: int) -> Json:
        """Dither, samples and perhaps gains for `length` symbols."""
        points = signal_set["points"]
        received = self.numbers(-48, 48, 4, length, len(points[0]))
        reception = {"dither": self.symbols(len(points), length), "received": received}
        faded = self.choice(False, True)
        return reception | ({"gains": self.numbers(1, 32, 4, length)} if faded else {})

    def _interleavers(self, n: int, count: int) -> list[list[int]]:
        return [self.permutation(n) for _ in range(count)]
