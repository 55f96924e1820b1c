"""Mistakes in the RUN layout, the interleavers and the superposition."""

import math
from collections.abc import Sequence
from functools import reduce
from operator import xor

from bmst_run.conformance.model.mistakes.catalogue import DECODERS, ENCODERS, RUN_DECODERS, Mistake
from bmst_run.conformance.model.modem import Code, T

LAYOUT = ("run_encode", "run_siso", "encode", *RUN_DECODERS)
FRAME_OPS = (*ENCODERS, *DECODERS)


class LongRepeatsLast(Mistake, ops=LAYOUT):
    """The symbols with N+1 repeats placed last in a copy."""

    def repeats(self, P: int, Q: int) -> list[int]:
        return super().repeats(P, Q)[::-1]


class LongRepeatsSpread(Mistake, ops=LAYOUT):
    """The symbols with N+1 repeats spread evenly over a copy."""

    def repeats(self, P: int, Q: int) -> list[int]:
        return [(i + 1) * Q // P - i * Q // P for i in range(P)]


class RateReduced(Mistake, ops=LAYOUT):
    """The rate P/Q reduced to lowest terms."""

    def repeats(self, P: int, Q: int) -> list[int]:
        common = math.gcd(P, Q)
        return super().repeats(P // common, Q // common) * common


class CopiesMerged(Mistake, ops=LAYOUT):
    """The B copies laid out as one code [QB, PB]."""

    def layout(self, code: Code) -> list[int]:
        repeats = self.repeats(code.P * code.B, code.n)
        return [i for i, times in enumerate(repeats) for _ in range(times)]


class RepeatsTiled(Mistake, ops=LAYOUT):
    """Repeats tiled (a b c a b c a), not adjacent."""

    def layout(self, code: Code) -> list[int]:
        return [copy * code.P + j % code.P for copy in range(code.B) for j in range(code.Q)]


class InverseInterleaver(Mistake, ops=("interleave", "deinterleave", *FRAME_OPS)):
    """The inverse interleaver."""

    def permute(self, pi: Sequence[int], block: Sequence[T]) -> list[T]:
        return super().unpermute(pi, block)

    def unpermute(self, pi: Sequence[int], block: Sequence[T]) -> list[T]:
        return super().permute(pi, block)


class InterleaverFromOne(Mistake, ops=("interleave", "deinterleave", *FRAME_OPS)):
    """Interleaver entries read as counting from 1."""

    def permute(self, pi: Sequence[int], block: Sequence[T]) -> list[T]:
        return super().permute([(j - 1) % len(pi) for j in pi], block)

    def unpermute(self, pi: Sequence[int], block: Sequence[T]) -> list[T]:
        return super().unpermute([(j - 1) % len(pi) for j in pi], block)


class InterleavedTwice(Mistake, ops=("deinterleave", *DECODERS)):
    """The interleaver applied again where it should be undone."""

    def unpermute(self, pi: Sequence[int], block: Sequence[T]) -> list[T]:
        return self.permute(pi, block)


class DeinterleavingForgotten(Mistake, ops=DECODERS):
    """The answer of + node j stored at = node j, not at π[j]."""

    def unpermute(self, pi: Sequence[int], block: Sequence[T]) -> list[T]:
        return list(block)


class InterleavingForgotten(Mistake, ops=FRAME_OPS):
    """No interleaving on the way to the + nodes."""

    def permute(self, pi: Sequence[int], block: Sequence[T]) -> list[T]:
        return list(block)


class InterleaversIgnored(Mistake, ops=DECODERS):
    """A decoder that ignores the interleavers in both directions."""

    def permutations(self, code: Code) -> list[list[int]]:
        return [list(range(code.n))] * (code.m + 1)


class ByteIndices(Mistake, ops=("interleave", "encode")):
    """Interleaver entries kept in 8 bits."""

    def permute(self, pi: Sequence[int], block: Sequence[T]) -> list[T]:
        return super().permute([j % 256 for j in pi], block)


class InterleaversShifted(Mistake, ops=FRAME_OPS):
    """Interleaver i+1 used for the block of i steps ago, and the identity for the oldest."""

    def permutations(self, code: Code) -> list[list[int]]:
        return code.interleavers[1:] + code.interleavers[:1]


class InterleaversReversed(Mistake, ops=FRAME_OPS):
    """The list of interleavers read from its end."""

    def permutations(self, code: Code) -> list[list[int]]:
        return code.interleavers[:1] + code.interleavers[:0:-1]


class InterleaversChained(Mistake, ops=FRAME_OPS):
    """A block interleaved anew at each step of the shift register."""

    def permutations(self, code: Code) -> list[list[int]]:
        chained = code.interleavers[:1]
        for pi in code.interleavers[1:]:
            chained.append(self.permute(pi, chained[-1]))
        return chained


class XorForAddition(Mistake, ops=("encode", "edef", "union_bound", "genie_bound")):
    """Exclusive or in place of addition modulo q."""

    def add(self, symbols: Sequence[int], q: int) -> int:
        return reduce(xor, symbols) % q


class ReducedOnce(Mistake, ops=ENCODERS):
    """A sum reduced by subtracting q only once."""

    def add(self, symbols: Sequence[int], q: int) -> int:
        return sum(symbols) - q if sum(symbols) >= q else sum(symbols)


class ByteSum(Mistake, ops=("encode",)):
    """A sum that wraps at 256 before it is reduced modulo q."""

    def add(self, symbols: Sequence[int], q: int) -> int:
        return sum(symbols) % 256 % q


class TailRepeatsLastBlock(Mistake, ops=ENCODERS):
    """The last message block kept in the register during the tail."""

    def earlier(self, sent: list[list[int]], t: int) -> list[int]:
        return super().earlier(sent, min(t, len(sent) - 1))


class NegativeIndexWraps(Mistake, ops=ENCODERS):
    """Blocks before the first read from the end of the message."""

    def earlier(self, sent: list[list[int]], t: int) -> list[int]:
        return super().earlier(sent, t % len(sent) if t < 0 else t)


class NoTermination(Mistake, ops=ENCODERS):
    """The m blocks of the tail left out."""

    def encode_frame(self, code: Code, message: list[list[int]]) -> list[list[int]]:
        return super().encode_frame(code, message)[: len(message)]


class RecursiveEncoder(Mistake, ops=ENCODERS):
    """Coded blocks fed back into the register, in place of basic codewords."""

    def superpose(self, code: Code, sent: list[list[int]], t: int) -> list[int]:
        block = super().superpose(code, sent, t)
        if t < len(sent):
            sent[t] = block
        return block
