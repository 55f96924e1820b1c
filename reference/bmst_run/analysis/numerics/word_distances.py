"""The distances between the words of a binary basic code, as its bound on the BER needs them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache

from bmst_run.spec.basic_codes.block_code import BinaryCode, BlockCode, WordCode
from bmst_run.spec.basic_codes.trellis_code import TrellisCode, advance


@lru_cache(maxsize=16)
def bit_error_weights(code: BinaryCode) -> dict[int, Fraction]:
    """For each distance, the share of wrong information bits, summed over words at that distance.

    In a linear code every codeword sees the same distances. In another, they are averaged over the
    word that is sent.

    >>> from bmst_run.spec.basic_codes.block_code import hamming
    >>> bit_error_weights(hamming(3))
    {3: Fraction(3, 1), 4: Fraction(4, 1), 7: Fraction(1, 1)}
    """
    wrong_bits: Counter[int] = Counter()
    for distance, bits in _errors(code):
        wrong_bits[distance] += bits
    sent = code.P * (len(code.words) if isinstance(code, WordCode) else 1)
    return {distance: Fraction(wrong_bits[distance], sent) for distance in sorted(+wrong_bits)}


def _errors(code: BinaryCode) -> Iterable[tuple[int, int]]:
    """Pairs of a distance and a number of wrong information bits."""
    if isinstance(code, TrellisCode):
        return _on_trellis(code)
    if isinstance(code, BlockCode):
        return ((sum(word), sum(u)) for u, word in code.codewords.items())
    assert isinstance(code, WordCode)
    words = list(enumerate(int("".join(map(str, word)), 2) for word in code.words))
    return (((a ^ b).bit_count(), 2 * (u ^ v).bit_count()) for u, a in words for v, b in words[:u])


def _on_trellis(code: TrellisCode) -> Iterator[tuple[int, int]]:
    """For each information bit, the words in which it is 1, counted by weight.

    A path weighs X^weight, and X exceeds every count, so the counts are the digits of the sum.
    """
    x = 2**code.P
    for mask in code.information_masks:
        paths = {(0, 0): 1}
        for j in range(code.Q):
            paths = advance(paths, code.with_parity(j, mask), (1, x))
        yield from ((w, (paths[0, 1] >> code.P * w) % x) for w in range(code.Q + 1))
