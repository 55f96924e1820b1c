"""A code with its signal set: its form in a request, and the wiring of its graph."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from bmst_run.engines.encoder import encode_blocks
from bmst_run.files.json_text import Json
from bmst_run.files.stored.code_json import code_to_json
from bmst_run.spec.basic_codes.block_code import repetition
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.interleaver import interleave, inverse
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.variants.bicm import BitMapper

Blocks = list[list[int]]
Shape = tuple[int, int, int]
"""P, Q and B."""

FIXED_DECODERS = ("fixed_receive_block", "fixed_decode")


@dataclass(frozen=True, eq=False)
class System:
    """A BMST code whose basic code only repeats symbols. With `mapper`, it is BMST-BICM.

    A *node* is one of the n `+` nodes of a layer. A *signal* carries one node, or b for BICM.
    """

    code: BmstCode
    points: Sequence[Sequence[Any]]
    mapper: BitMapper | None = None

    @property
    def q(self) -> int:
        return self.code.basic.q

    @property
    def k(self) -> int:
        return self.code.basic.k

    @property
    def m(self) -> int:
        return self.code.memory

    @property
    def scheme(self) -> str:
        """`run`, `binary` or `bicm`."""
        return (
            "bicm" if self.mapper else "run" if isinstance(self.code.basic, RunCode) else "binary"
        )

    def decoders(self, format: FixedPoint | None) -> list[str]:
        """The operations that can be sent its erased frames, streaming first."""
        whole = "decode" if self.scheme == "run" else f"{self.scheme}_decode"
        return list(FIXED_DECODERS) if format else ["receive_block"] * self.can_stream + [whole]

    @cached_property
    def members(self) -> Json:
        """`code`, and for BICM `bit_interleaver`."""
        bicm = {"bit_interleaver": list(self.mapper.interleaver)} if self.mapper else {}
        return {"code": code_to_json(self.code)} | bicm

    @cached_property
    def coordinates(self) -> list[tuple[float, ...]]:
        """The points, with whole numbers as integers, which are shorter to write."""
        return [tuple(x if type(x) is int else float(x) for x in point) for point in self.points]

    @property
    def many_to_one(self) -> bool:
        return len(set(self.coordinates)) < len(self.points)

    @cached_property
    def unshared(self) -> list[int]:
        """The symbols that have a point of their own. A dither can move any symbol to one."""
        return [x for x, point in enumerate(self.coordinates) if self.coordinates.count(point) == 1]

    @property
    def can_stream(self) -> bool:
        """Whether erased frames can be sent as samples, which needs points that are not shared."""
        return not self.many_to_one or bool(self.unshared and not self.mapper)

    @cached_property
    def symbol_at(self) -> Blocks:
        """[i][j]: the information symbol, of i blocks earlier, that node j has on its edge i."""
        basic = self.code.basic
        repeats = basic.repeats if isinstance(basic, RunCode) else [basic.n // basic.k] * basic.k
        origin = [symbol for symbol, times in enumerate(repeats) for _ in range(times)]
        return [interleave(pi, origin) for pi in self.code.permutations]

    @cached_property
    def places(self) -> list[list[tuple[int, int]]]:
        """For each information symbol, each (edge i, node j) at which it is sent."""
        places: list[list[tuple[int, int]]] = [[] for _ in range(self.k)]
        for i, nodes in enumerate(self.code.inverse_permutations):
            for j in nodes:
                places[self.symbol_at[i][j]].append((i, j))
        return places

    @cached_property
    def nodes_of(self) -> list[Sequence[int]]:
        """For each signal, the nodes that it carries."""
        order = self.mapper.interleaver if self.mapper else range(self.code.basic.n)
        b = self.mapper.bits_per_symbol if self.mapper else 1
        return [order[start : start + b] for start in range(0, len(order), b)]

    @cached_property
    def signal_of(self) -> Sequence[int]:
        """For each node, the signal that carries it."""
        if not self.mapper:
            return range(self.code.basic.n)
        return [place // self.mapper.bits_per_symbol for place in inverse(self.mapper.interleaver)]

    def send(self, message: Blocks) -> Blocks:
        """The symbols of the L+m blocks, or for BICM their labels."""
        return list(map(list, encode_blocks(self.code, map(bytes, message), self.mapper)))


def random_code(
    scheme: str, q: int, shape: Shape, m: int, random: SplitMix64
) -> tuple[BmstCode, list[int]]:
    """A code with random interleavers, and a further permutation that BICM can use for its bits.

    Binary BMST has a repetition code, and takes that permutation as π_0.
    """
    P, Q, B = shape
    first, *interleavers = (random.permutation(Q * B) for _ in range(m + 1))
    if scheme == "binary":
        return BmstCode(repetition(Q, B), interleavers, first), first
    return BmstCode(RunCode(q, P, Q, B), interleavers), first


def hashed(name: str, choices: Sequence[int], count: int) -> list[int]:
    """Symbols that depend on `name` alone. They come fast, and are only roughly uniform.

    >>> hashed("a", range(3), 6)
    [2, 0, 2, 2, 1, 0]
    """
    table = (bytes(choices) * 256)[:256]
    return list(hashlib.shake_256(name.encode()).digest(count).translate(table))
