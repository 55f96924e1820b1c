"""The option --basic: a binary basic code in the place of the RUN code."""

import math
import os
from typing import TYPE_CHECKING, Annotated

import typer

from bmst_run.core.errors import BmstError, require, short_repr

if TYPE_CHECKING:
    from bmst_run.spec.block_code import BinaryCode
    from bmst_run.spec.rate import Rate

FAMILIES = ("hadamard", "repetition", "parity-check", "rspc", "hamming")

BasicOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME|FILE",
        help=f"A binary basic code with K bits in N, for --rate K/N: {', '.join(FAMILIES)}, or a "
        "file with the K rows of a generator or all 2^K words. A row is a line of N bits, with or "
        "without separators. Comments, a heading, and arrays of JSON or MATLAB are read too. "
        "Default: the RUN code.",
    ),
]


def code_or_rate(basic: str | None, rate: object) -> "BinaryCode | Rate":
    """The code that --basic and --rate name. A rate alone stands for its RUN code."""
    from bmst_run.spec.rate import Rate

    given = Rate.of(rate)
    if basic is None:
        return given
    if basic.lower() in FAMILIES:
        return _named(basic.lower(), given.P, given.Q)
    if not os.path.exists(basic):
        message = f"--basic {short_repr(basic)} is not a file, nor one of {', '.join(FAMILIES)}"
        raise BmstError("invalid_value", message)
    return _from_file(basic, given.P, given.Q)


def _named(family: str, K: int, N: int) -> "BinaryCode":
    from bmst_run.spec.block_code import hamming, time_sharing
    from bmst_run.spec.trellis_code import TrellisCode, hadamard_coset

    fits, rates = {
        "hadamard": (K < N and N.bit_count() == 1, "K/N with K < N, where N is a power of two"),
        "repetition": (K == 1, "1/N"),
        "parity-check": (K == N - 1, "(N-1)/N"),
        "rspc": (K < N, "K/N with K < N"),
        "hamming": ((K, N) in [(1, 3), (4, 7), (11, 15)], "1/3, 4/7 or 11/15"),
    }[family]
    require(fits, "invalid_rate", f"--basic {family} needs --rate {rates}, not {K}/{N}")
    if family == "hadamard":
        return hadamard_coset(N, K)
    if family == "hamming":
        return TrellisCode(hamming(N - K).generator)
    repetitions, parity_checks = (1, 0) if K == 1 else (N - 1 - K, K - 1)
    common = math.gcd(repetitions, parity_checks)
    return TrellisCode(time_sharing(N, repetitions // common, parity_checks // common))


def _from_file(path: str, K: int, N: int) -> "BinaryCode":
    from bmst_run.core.limits import MAX_ENUMERATED_BITS
    from bmst_run.files.bit_rows import read_bit_rows
    from bmst_run.files.json_text import in_file
    from bmst_run.spec.block_code import BlockCode, WordCode
    from bmst_run.spec.trellis_code import TrellisCode

    rows = read_bit_rows(path)
    count, length = len(rows), len(rows[0])
    with in_file(path):
        if (count, length) == (2**K, N):
            return WordCode(rows)
        if (count, length) == (K, N):
            has_few_words = min(N - K, MAX_ENUMERATED_BITS) >= K
            return BlockCode(rows) if has_few_words else TrellisCode(rows)
        message = f"--rate {K}/{N} needs a generator of {K} rows or a list of 2^{K} words, of {N}"
        raise BmstError("wrong_length", f"{message} bits each, not {count} rows of {length} bits")
