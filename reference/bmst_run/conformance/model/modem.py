"""The encoders, the mapping and the demapper."""

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar

from bmst_run.conformance.model.weights import Block, WeightArithmetic
from bmst_run.files.json_text import Json

T = TypeVar("T")


class Code:
    """The protocol's `code`, of a BMST-RUN or a binary BMST code."""

    def __init__(self, given: Json) -> None:
        self.generator: list[list[int]] = given.get("generator", [])
        self.q: int = 2 if self.generator else given["q"]
        self.P: int = len(self.generator) or given["P"]
        self.Q: int = len(self.generator[0]) if self.generator else given["Q"]
        self.B: int = given["B"]
        self.k: int = self.P * self.B
        self.n: int = self.Q * self.B
        first = [] if self.generator else [list(range(self.n))]
        self.interleavers: list[list[int]] = first + given.get("interleavers", [])
        self.m: int = len(self.interleavers) - 1

    @cached_property
    def words(self) -> list[tuple[int, ...]]:
        """All the messages of one copy of a binary basic code."""
        return list(itertools.product((0, 1), repeat=self.P))


def chunks(items: Sequence[T], size: int) -> list[Sequence[T]]:
    """Consecutive pieces of one size."""
    return [items[start : start + size] for start in range(0, len(items), size)]


class Modem(WeightArithmetic):
    """From a message to signals, and from samples to likelihoods."""

    def repeats(self, P: int, Q: int) -> list[int]:
        """How often each symbol of one copy is sent."""
        return [Q // P + (i < Q % P) for i in range(P)]

    def layout(self, code: Code) -> list[int]:
        """For each coded symbol, the index of the information symbol that it repeats."""
        repeats = self.repeats(code.P, code.Q) * code.B
        return [i for i, times in enumerate(repeats) for _ in range(times)]

    def times_generator(self, code: Code, bits: Sequence[int]) -> list[int]:
        columns = zip(*code.generator, strict=True)
        return [sum(itertools.compress(column, bits)) % 2 for column in columns]

    def basic_encode(self, code: Code, block: Sequence[int]) -> list[int]:
        if code.generator:
            return [bit for u in chunks(block, code.P) for bit in self.times_generator(code, u)]
        return [block[i] for i in self.layout(code)]

    def permutations(self, code: Code) -> list[list[int]]:
        """π_0 to π_m."""
        return code.interleavers

    def permute(self, pi: Sequence[int], block: Sequence[T]) -> list[T]:
        return [block[source] for source in pi]

    def unpermute(self, pi: Sequence[int], block: Sequence[T]) -> list[T]:
        return [block[j] for j in sorted(range(len(pi)), key=pi.__getitem__)]

    def add(self, symbols: Sequence[int], q: int) -> int:
        return sum(symbols) % q

    def earlier(self, sent: list[list[int]], t: int) -> list[int]:
        """v[t], which is zero outside the message."""
        return sent[t] if 0 <= t < len(sent) else [0] * len(sent[0])

    def superpose(self, code: Code, sent: list[list[int]], t: int) -> list[int]:
        """c[t], from all the basic codewords v."""
        pis = enumerate(self.permutations(code))
        parts = [self.permute(pi, self.earlier(sent, t - i)) for i, pi in pis]
        return [self.add(symbols, code.q) for symbols in zip(*parts, strict=True)]

    def encode_frame(self, code: Code, message: list[list[int]]) -> list[list[int]]:
        sent = [self.basic_encode(code, block) for block in message]
        return [self.superpose(code, sent, t) for t in range(len(sent) + code.m)]

    def label_bits(self, label: int, b: int) -> list[int]:
        """The b bits of a BICM label, in the order in which they are sent."""
        return [label >> (b - 1 - i) & 1 for i in range(b)]

    def label_places(self, bit_interleaver: Sequence[int], b: int) -> list[Sequence[int]]:
        """For each label, where its bits lie in the coded block."""
        return chunks(bit_interleaver, b)

    def points(self, given: Json) -> list[list[float]]:
        return [[float(x) for x in point] for point in given["points"]]

    def dithered(self, symbol: int, dither: int, q: int) -> int:
        return (symbol + dither) % q

    def squared_distance(self, y: Sequence[float], gain: float, point: Sequence[float]) -> float:
        faded = self.rounded([gain * x for x in point])
        gaps = self.rounded([a - b for a, b in zip(y, faded, strict=True)])
        return self.total(self.rounded([gap * gap for gap in gaps]))

    def exponent(self, squared_distance: float, variance: float) -> float:
        return -squared_distance / (2 * variance)

    def gains(self, given: Json) -> list[float]:
        return [float(gain) for gain in given.get("gains") or [1] * len(given["received"])]

    def likelihoods(self, points: list[list[float]], variance: float, given: Json) -> Block:
        q, block = len(points), []
        for y, w, h in zip(given["received"], given["dither"], self.gains(given), strict=True):
            sample, sent = [float(x) for x in y], [self.dithered(v, w, q) for v in range(q)]
            distances = (self.squared_distance(sample, h, points[s]) for s in sent)
            exponents = self.rounded(self.exponent(d, variance) for d in distances)
            block.append(self.from_exponents(exponents))
        return block
