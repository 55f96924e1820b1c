"""Mistakes in binary BMST, BMST-BICM and Gallager mappings."""

from collections.abc import Sequence

from bmst_run.conformance.model.analysis import PointSet, Polynomial
from bmst_run.conformance.model.mistakes.catalogue import BINARY_BOUNDS, RUN_BOUNDS, Mistake
from bmst_run.conformance.model.modem import Code, chunks
from bmst_run.conformance.model.weights import Block
from bmst_run.conformance.model.window import FrameState

BICM_DECODERS = ("bicm_decode", "receive_block")
BICM = ("bicm_map", "bicm_demap", *BICM_DECODERS)


class FirstInterleaverIgnored(Mistake, ops=("binary_encode", "binary_decode")):
    """Interleaver 0 of binary BMST taken as the identity."""

    def permutations(self, code: Code) -> list[list[int]]:
        return [list(range(code.n)), *code.interleavers[1:]]


class SystematicAssumed(Mistake, ops=("binary_siso", "binary_decode")):
    """The first coded bits taken for the message bits."""

    def block_siso(self, code: Code, priors: Block) -> tuple[Block, Block]:
        extrinsics, _ = super().block_siso(code, priors)
        return extrinsics, list(map(self.product, extrinsics, priors))[: code.P]


class MessageBitsReversed(Mistake, ops=("binary_encode", "binary_siso", "binary_decode")):
    """The first message bit paired with the last row of the generator."""

    def times_generator(self, code: Code, bits: Sequence[int]) -> list[int]:
        return super().times_generator(code, bits[::-1])


class WordErrorsForBitErrors(Mistake, ops=BINARY_BOUNDS):
    """The bound on word errors in place of that on bit errors."""

    def bits_in_error(self, bits: Sequence[int]) -> float:
        return 1


class LeastSignificantBitFirst(Mistake, ops=BICM):
    """The first bit of a label taken as its least significant."""

    def label_bits(self, label: int, b: int) -> list[int]:
        return super().label_bits(label, b)[::-1]


class InverseBitInterleaver(Mistake, ops=BICM):
    """The inverse bit interleaver."""

    def label_places(self, bit_interleaver: Sequence[int], b: int) -> list[Sequence[int]]:
        return chunks(self.unpermute(bit_interleaver, range(len(bit_interleaver))), b)


class DemapperSendsPosterior(Mistake, ops=("bicm_demap", *BICM_DECODERS)):
    """A bit's own prior left in the soft demapper's answer."""

    def bit_extrinsics(self, bit_interleaver: Sequence[int], labels: Block, priors: Block) -> Block:
        extrinsics = super().bit_extrinsics(bit_interleaver, labels, priors)
        return list(map(self.product, extrinsics, priors))


class DemapperWithoutFeedback(Mistake, ops=BICM_DECODERS):
    """A soft demapper that never hears from the + nodes."""

    def bit_priors(self, frame: FrameState, s: int) -> Block:
        return self.silence(frame)


class SharedPointsCountedOnce(Mistake, ops=("union_bound", "genie_bound", "capacity")):
    """A point that several symbols share counted once in the mean energy."""

    def energy(self, points: PointSet) -> float:
        return super().energy(tuple(sorted(set(points))))


class ZeroDistanceDropped(Mistake, ops=RUN_BOUNDS):
    """The pairs at distance 0 left out of the union bound."""

    def tail(self, spectra: list[Polynomial], N: int, variance: float, channel: str) -> float:
        at_zero = sum(spectrum.get(0, 0) ** N for spectrum in spectra)
        return super().tail(spectra, N, variance, channel) - at_zero / 2
