"""The sizes past which input is refused. All are well above what the paper needs."""

from bmst_run.core.errors import BmstError, short_repr

MAX_Q = 256
MAX_DIMENSION = 64
MAX_BLOCK_LENGTH = 1_000_000
MAX_BLOCKS = 1_000_000_000
MAX_FRAME_SYMBOLS = 200_000_000
"""Coded symbols that `encode` returns at once. `encode_blocks` has no such limit."""
MAX_MEMORY = 1000
MAX_EDGES = 50_000_000
"""Edges of one layer of the graph: n (m + 1)."""
MAX_WINDOW_WEIGHTS = 200_000_000
"""Weights that the decoder holds at once. In `float`, each takes about 32 bytes."""
MAX_ITERATIONS = 10_000
MAX_ENUMERATED_BITS = 12
"""Information bits of a basic code that is decoded by enumeration."""
MAX_ENUMERATED_LENGTH = 256
MAX_TRELLIS_EDGES = 20_000
MAX_SNR_DB = 300
MAX_REAL_SAMPLE = 1e75
"""The largest sample, gain or coordinate in `Codec`, so that no squared distance overflows."""
MAX_INPUT_DIGITS = 5000
"""Digits of a real number in an input, and the size of its decimal exponent."""
MAX_PRECISE_DIGITS = 10_000
MAX_EXACT_BITS = 32_768
"""Bits of the denominator of a weight in the exact arithmetic."""
MAX_COST_BITS = 32
MAX_FRACTION_BITS = 16
MAX_CORRECTION = 2**16 - 1
MAX_CORRECTIONS = 2**20
MAX_GIVEN_COST = 2**53 - 1
"""A cost as it is given, before `fit`. Every reader of JSON holds it exactly."""
MAX_SAMPLE = 2**15 - 1
"""An integer sample or coordinate of the quantiser."""
MAX_GAIN = 2**16 - 1
MAX_SCALE = 2**32 - 1
MAX_SHIFT = 120
MAX_SAMPLE_FRACTION_BITS = 1000


def within(value: int, limit: int, name: str) -> int:
    """Return `value`, or refuse it if it is past `limit`.

    >>> within(300, MAX_Q, "q")
    Traceback (most recent call last):
    bmst_run.core.errors.BmstError: q is 300, past the limit of 256
    """
    if value > limit:
        raise BmstError("too_large", f"{name} is {short_repr(value)}, past the limit of {limit:,}")
    return value
