"""Two-phase decoding on the C decoder."""

from array import array
from collections.abc import Iterator
from ctypes import c_void_p
from typing import Any, NamedTuple

from bmst_run.core.errors import BmstError
from bmst_run.engines.stream import FrontEnd, Receiver, Target
from bmst_run.engines.twin.decoder import NativeStream
from bmst_run.engines.twin.library import Library, as_bytes, typed, zeros


class Phases(NamedTuple):
    """The output of both phases for one block."""

    message: bytes
    first_message: bytes
    iterations: int
    guesses: "array[int]"
    """[m+1][n], in the order of the `+` nodes."""


class TwoPhaseStream(NativeStream):
    """The two-phase decoder. It keeps the likelihoods and guesses that phase two still needs."""

    def __init__(self, library: Library, receiver: Receiver) -> None:
        super().__init__(library, receiver)
        self._code, self._blocks = receiver.code, receiver.blocks
        self._likelihoods: dict[int, array[float]] = {}
        self._guesses: dict[int, array[int]] = {}
        self._first: dict[int, tuple[bytes, int]] = {}
        self._target = 0

    def steps(self, block: Any, front_end: FrontEnd | None = None) -> Iterator[list[Target]]:
        """The decisions of phase two, with the iterations of phase one."""
        for due in self.both_phases(block, front_end):
            yield [Target(phases.message, phases.iterations) for phases in due]

    def both_phases(self, block: Any, front_end: FrontEnd | None = None) -> Iterator[list[Phases]]:
        """Take a block. Run phase one on each target that is then due, and phase two likewise."""
        m, n, s = self._code.memory, self._code.basic.n, self.received
        self._likelihoods[s] = typed(self._typecode, self._take(block, front_end))
        for due in self._due():
            for target in due:
                t = self._target + len(self._first)
                self._first[t], self._guesses[t] = target[:2], zeros("i", (m + 1) * n)
                self._library.call("decoder_guess", self.handle, self._guesses[t])
            yield []
        while len(self._likelihoods) > m and min(self._target + m, self._blocks - 1) in self._first:
            yield [self._phase_two(self._target)]
            self._target += 1

    def _phase_two(self, t: int) -> Phases:
        m = self._code.memory
        likelihoods = _addresses(self._likelihoods, range(t, t + m + 1))
        guesses = _addresses(self._guesses, range(t - m, t + m + 1))
        if self._library.error_of(
            "decoder_phase_two", self.handle, likelihoods, guesses, self._message
        ):
            raise BmstError("too_large", "phase two needs more memory than is free")
        block = Phases(as_bytes(self._message), *self._first.pop(t), self._guesses[t])
        del self._likelihoods[t]
        self._guesses.pop(t - m, None)
        return block


def _addresses(arrays: "dict[int, array[Any]]", blocks: range) -> object:
    """A C array of pointers, with NULL for a block outside the frame."""
    found = (arrays[s].buffer_info()[0] if s in arrays else None for s in blocks)
    return (c_void_p * len(blocks))(*found)
