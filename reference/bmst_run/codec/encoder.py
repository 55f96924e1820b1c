"""Equation (11) in NumPy, one block at a time, as a receiver needs it to check its decisions."""

from bmst_run.codec.arrays import Array, np
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.variants.bicm import BitMapper


def wiring_of(code: BmstCode, mapper: BitMapper | None) -> Array:
    """[m+1][n]: which symbol of the block made i blocks ago is added to each symbol that is sent.

    For a RUN code it is a symbol of the message, and for other codes one of the basic codeword.
    """
    wiring = np.array(code.permutations)
    if isinstance(code.basic, RunCode):
        wiring = np.repeat(np.arange(code.basic.k), code.basic.repeats)[wiring]
    return np.ascontiguousarray(wiring[:, list(mapper.interleaver)]) if mapper else wiring


class BlockEncoder:
    """The encoder of one frame."""

    def __init__(self, code: BmstCode, mapper: BitMapper | None, wiring: Array) -> None:
        self._basic, self._mapper, self._wiring = code.basic, mapper, wiring
        self._sums = np.zeros(wiring.shape, np.int32)
        """What the blocks so far add to this block and to each of the next m."""

    def encode(self, message: Array) -> Array:
        """The symbols, or for BICM the labels, that are sent for the next message block."""
        is_wired = isinstance(self._basic, RunCode)
        word = np.array(message if is_wired else self._basic.encode(message.tolist()), np.int32)
        q = self._basic.q
        sums = word.take(self._wiring, mode="clip")  # That spares a check of each place.
        sums[:-1] += self._sums[1:]
        self._sums, symbols = sums, sums[0] - sums[0] // q * q  # NumPy's % is far slower.
        b = self._mapper.bits_per_symbol if self._mapper else 1
        sent: Array = symbols.reshape(-1, b) @ (1 << np.arange(b)[::-1]) if b > 1 else symbols
        return sent
