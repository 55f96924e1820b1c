"""Equation (11) on strings of bytes. `BmstCode.encode_blocks` says the same, 25 times slower."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from bmst_run.engines.frame_random import residues
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.interleaver import interleave
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.variants.bicm import BitMapper

BATCH_BLOCKS = 64


def encode_blocks(
    code: BmstCode, message: Iterable[bytes], mapper: BitMapper | None = None
) -> Iterator[bytes]:
    """The L+m blocks that a code sends: its symbols or, with a mapper, their labels.

    A batch of blocks is encoded at once. A row holds one position of all its blocks, so an
    interleaver moves whole rows, and a delay of i blocks is a shift by i bytes. What spills from
    one row into the next lands on the m earlier blocks, which are dropped.

    >>> code = BmstCode(RunCode(q=3, P=2, Q=3), interleavers=[[1, 2, 0]])
    >>> [list(c) for c in encode_blocks(code, [b"\\1\\2", b"\\2\\0"])]
    [[1, 1, 2], [0, 1, 1], [2, 0, 2]]
    """
    if not isinstance(code.basic, RunCode):
        yield from map(bytes, code.encode_blocks(map(list, message)))
        return
    k, m, repeats = code.basic.k, code.memory, list(enumerate(code.basic.repeats))
    pis = [interleave(mapper.interleaver, pi) if mapper else pi for pi in code.permutations]
    earlier = [bytes(k)] * m
    blocks = chain(message, earlier)
    while batch := list(islice(blocks, BATCH_BLOCKS)):
        span = earlier + batch
        joined, size = b"".join(span), code.basic.n * len(span)
        rows = [row for j, times in repeats for row in [joined[j::k]] * times]
        terms = ((bytes(i) + b"".join(interleave(pi, rows)))[:size] for i, pi in enumerate(pis))
        coded = add(terms, code.basic.q, size)
        for t in range(m, len(span)):
            yield _labels(coded[t :: len(span)], mapper.bits_per_symbol if mapper else 1)
        earlier = span[len(batch) :]


def add(terms: Iterable[bytes], q: int, length: int) -> bytes:
    """The sum modulo q of strings of symbols. It adds them as integers while no byte can carry.

    >>> list(add([b"\\1\\2", b"\\1\\2"], q=3, length=2))
    [2, 1]
    """
    if 2 * (q - 1) > 255:
        return bytes(sum(symbols) % q for symbols in zip(*terms, strict=True))
    total, most = 0, 0
    for term in terms:
        if most + q - 1 > 255:
            total, most = int.from_bytes(total.to_bytes(length).translate(residues(q))), q - 1
        total, most = total + int.from_bytes(term), most + q - 1
    return total.to_bytes(length).translate(residues(q))


def _labels(bits: bytes, b: int) -> bytes:
    """Each b bits as one label, most significant first."""
    return sum(int.from_bytes(bits[i::b]) << b - 1 - i for i in range(b)).to_bytes(len(bits) // b)
