"""The option --basic: a binary basic code in the place of the RUN code."""

import math
import os
from typing import TYPE_CHECKING, Annotated

from bmst_run.cli.analysis_options import code_option
from bmst_run.cli.output import warn
from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.core.limits import MAX_ENUMERATED_BITS, MAX_ENUMERATED_LENGTH, within
from bmst_run.files.json_text import in_file
from bmst_run.files.readers.content import path_and_name
from bmst_run.spec.rate import Rate

if TYPE_CHECKING:
    from bmst_run.spec.basic_codes.block_code import BinaryCode

NAMED_CODES = ("hadamard", "repetition", "parity-check", "rspc", "hamming")

BasicOption = Annotated[
    str | None, code_option("NAME|FILE", "A binary code for --rate K/N, in place of the RUN code.")
]
ParityCheckOption = Annotated[
    bool | None,
    code_option(
        None, "The file of --basic holds H, or G.", "--parity-check/--generator", show_default=False
    ),
]


def code_or_rate(
    basic: str | None, rate: object, parity_check: bool | None = None
) -> "BinaryCode | Rate":
    """The code that --basic and --rate name. A rate alone stands for its RUN code."""
    given = Rate.of(rate)
    if file_of(basic) is None:
        message = "--parity-check and --generator describe a file: give one with --basic"
        require(parity_check is None, "invalid_value", message)
        return given if basic is None else _named(basic.lower(), given.P, given.Q)
    if not basic or not os.path.exists(file_of(basic) or ""):
        message = f"--basic {short_repr(basic)} is not a file, nor one of {', '.join(NAMED_CODES)}"
        raise BmstError("invalid_value", message)
    return _from_file(basic, given.P, given.Q, parity_check)


def file_of(basic: str | None) -> str | None:
    """The path in --basic FILE or --basic FILE:NAME."""
    return None if basic is None or basic.lower() in NAMED_CODES else path_and_name(basic)[0]


def _named(family: str, K: int, N: int) -> "BinaryCode":
    from bmst_run.spec.basic_codes.block_code import hamming, time_sharing_generator
    from bmst_run.spec.basic_codes.trellis_code import TrellisCode, hadamard_coset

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
    return TrellisCode(time_sharing_generator(N, repetitions // common, parity_checks // common))


def _from_file(source: str, K: int, N: int, parity_check: bool | None) -> "BinaryCode":
    from bmst_run.files.tables.bit_rows import read_matrix
    from bmst_run.spec.basic_codes.block_code import BlockCode, WordCode, generator_of
    from bmst_run.spec.basic_codes.trellis_code import TrellisCode

    rows, called = read_matrix(source, bool(parity_check))
    if (len(rows), len(rows[0])) == (N, 1):  # An array with one axis.
        rows = [[bit for (bit,) in rows]]
    count, length = len(rows), len(rows[0])
    with in_file(source):
        within(length, MAX_ENUMERATED_LENGTH, "the code's length")
        are_words = count == 2**K and not parity_check and called != "H"
        dual = [] if are_words else generator_of(rows)
        may_be_H = (len(dual), length) == (K, N)
        if parity_check:
            found = f"its {count} rows of {length} bits define a code of rate {len(dual)}/{length}"
            require(may_be_H, "wrong_length", f"as a parity-check matrix, {found}, and not {K}/{N}")
            rows = dual
        elif parity_check is None and may_be_H and called != "G":
            _check_not_parity_check(source, rows, dual, is_called_H=called == "H")
        if (len(rows), length) == (2**K, N):
            return WordCode(rows)
        if (len(rows), length) == (K, N):
            has_few_words = min(N - K, MAX_ENUMERATED_BITS) >= K
            return BlockCode(rows) if has_few_words else TrellisCode(rows)
        message = f"--rate {K}/{N} needs a generator of {K} rows or a list of 2^{K} words, of {N}"
        raise BmstError("wrong_length", f"{message} bits each, not {count} rows of {length} bits")


def _check_not_parity_check(
    source: str, rows: list[list[int]], dual: list[list[int]], is_called_H: bool
) -> None:
    """Refuse rows that fit as a parity-check matrix H, unless they also fit as G or as codewords.

    If they fit both ways and the two codes differ, warn. Refuse them if the file calls them H.
    """
    from bmst_run.spec.basic_codes.block_code import generator_of

    if len(rows) not in (len(dual), 2 ** len(dual)):
        raise BmstError("wrong_length", "it looks like a parity-check matrix: pass --parity-check")
    if generator_of(dual) == dual:  # G and H give the same code.
        return
    advice = "pass --parity-check if it is H, or --generator if it is not"
    require(not is_called_H, "bad_file", f"it seems to hold a parity-check matrix: {advice}")
    doubt = f"{source} is taken as a generator, but also fits as a parity-check matrix"
    warn(f"warning: {doubt}: {advice}")
