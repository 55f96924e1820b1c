"""Cases for the RUN encoder, the interleavers and the BMST encoder."""

from collections.abc import Iterator
from itertools import product

from bmst_run.analysis.paper import PAPER_ROWS, PaperRow
from bmst_run.conformance.case.sizes import ALPHABETS
from bmst_run.conformance.families.small.draft import Draft
from bmst_run.conformance.frames.case_random import CaseRandom
from bmst_run.conformance.frames.plan import Hunts
from bmst_run.conformance.model.mistakes import encoding as wrong

_LAYOUTS: dict[str, tuple[int, int, int, Hunts]] = {
    "rate-1": (3, 3, 2, "A code that assumes at least two repeats"),
    "repetition": (1, 5, 4, "Copies interleaved with each other"),
    "one-long-symbol": (3, 7, 2, wrong.LongRepeatsLast),
    "one-short-symbol": (4, 7, 2, wrong.RepeatsTiled),
    "unrepeated-symbols": (5, 7, 2, wrong.LongRepeatsSpread),
    "unreduced": (6, 8, 2, wrong.RateReduced),
    "many-copies": (2, 5, 5, wrong.CopiesMerged),
    "alpha-not-a-float": (11, 15, 1, "The number of long symbols found in floating point"),
}
"""For each kind of case: P, Q, B, and the mistake that it hunts."""

_FRAMES: dict[str, tuple[int, int, int, int, int, Hunts]] = {
    "memory-0": (3, 7, 2, 0, 2, wrong.LongRepeatsLast),
    "memory-1": (2, 3, 2, 1, 3, wrong.InverseInterleaver),
    "memory-2": (2, 3, 2, 2, 4, wrong.InterleaversReversed),
    "memory-3": (2, 3, 2, 3, 5, wrong.InterleaversChained),
    "one-block": (2, 3, 2, 2, 1, wrong.NoTermination),
    "fewer-blocks-than-memory": (2, 3, 2, 5, 2, wrong.InterleaversShifted),
    "as-many-blocks-as-memory": (2, 3, 2, 3, 3, wrong.NegativeIndexWraps),
    "register-turns-over": (2, 3, 2, 2, 12, wrong.RecursiveEncoder),
    "rate-1": (1, 1, 6, 2, 3, wrong.InterleaverFromOne),
    "unreduced": (4, 6, 2, 1, 3, wrong.RateReduced),
    "tail": (1, 2, 4, 3, 4, wrong.TailRepeatsLastBlock),
    "one-symbol-blocks": (1, 1, 1, 2, 5, "A block length that is assumed to be above 1"),
}
"""For each kind of case: P, Q, B, m, L, and the mistake that it hunts."""


def run_encoding() -> Iterator[Draft]:
    for q, (name, (P, Q, B, hunts)) in product(ALPHABETS, _LAYOUTS.items()):
        random = CaseRandom(f"run_encode/q{q}/{name}")
        code = {"q": q, "P": P, "Q": Q, "B": B}
        yield Draft(random.id, {"code": code, "message": random.symbols(q, P * B)}, hunts)
    given = {"code": {"q": 3, "P": 3, "Q": 7, "B": 1}, "message": [2, 0, 1]}
    yield Draft("run_encode/q3/by-hand", given, wrong.LongRepeatsLast)
    given = {"code": {"q": 256, "P": 2, "Q": 5, "B": 1}, "message": [255, 128]}
    yield Draft("run_encode/q256/largest-symbol", given, "Symbols kept in signed bytes")


def interleaving() -> Iterator[Draft]:
    for op in ("interleave", "deinterleave"):
        undoes = op == "deinterleave"
        situations: dict[str, tuple[list[int], Hunts]] = {
            "rotation": ([1, 2, 0], wrong.InverseInterleaver),
            "identity": ([0, 1, 2, 3], wrong.InterleaverFromOne),
            "reversal": ([4, 3, 2, 1, 0], "A block permuted in place"),
            "one-symbol": ([0], "A block length that is assumed to be above 1"),
            "cycles-and-fixed-points": (
                [3, 1, 6, 4, 0, 5, 2],
                wrong.InterleavedTwice if undoes else wrong.InverseInterleaver,
            ),
            "longer-than-256": (
                CaseRandom(op).permutation(300),
                "Indices kept in 8 bits" if undoes else wrong.ByteIndices,
            ),
        }
        for name, (pi, hunts) in situations.items():
            symbols = [(7 + j) % 251 for j in range(len(pi))]
            yield Draft(f"{op}/{name}", {"permutation": pi, "symbols": symbols}, hunts)


def frames() -> Iterator[Draft]:
    for q, (name, (P, Q, B, m, L, hunts)) in product(ALPHABETS, _FRAMES.items()):
        yield _frame(f"encode/q{q}/{name}", (q, P, Q, B, m), L, hunts)
    for q in (6, 7, 64, 256):
        yield _frame(f"encode/q{q}/other-alphabet", (q, 2, 3, 2, 2), 3, wrong.XorForAddition)


def largest_sums() -> Iterator[Draft]:
    """Messages in which every symbol is q - 1, so every sum is as large as it can be."""
    sums: list[tuple[int, str, int, Hunts]] = [
        *((q, "wraps", 1, wrong.XorForAddition) for q in ALPHABETS[1:]),
        *((q, "wraps-twice", 4, wrong.ReducedOnce) for q in ALPHABETS),
        (5, "sum-above-255", 64, wrong.ByteSum),
    ]
    for q, name, m, hunts in sums:
        random = CaseRandom(f"encode/q{q}/{name}")
        given = {"code": random.code(q, 1, 2, 1, m), "message": [[q - 1]] * (m + 1)}
        yield Draft(random.id, given, hunts)


def paper_codes() -> Iterator[Draft]:
    """Each code of the paper with its own q, P, Q and m, and a frame that fills the register."""
    for row in PAPER_ROWS:
        shape = (row.signal_set.q, row.P, row.Q, min(row.B, 3), row.memory)
        yield _frame(f"encode/{paper_name(row)}", shape, row.memory + 2, wrong.InverseInterleaver)
    yield _frame("encode/paper/3-pam/full-size", (3, 3, 7, 300, 6), 2, wrong.ByteIndices)


def paper_name(row: PaperRow) -> str:
    fading = "-rayleigh" if row.channel == "rayleigh" else ""
    return f"paper/{row.name}{fading}/{row.P}-of-{row.Q}"


def _frame(id: str, shape: tuple[int, int, int, int, int], blocks: int, hunts: Hunts) -> Draft:
    random, (q, P, _, B, _) = CaseRandom(id), shape
    return Draft(
        id, {"code": random.code(*shape), "message": random.blocks(q, blocks, P * B)}, hunts
    )


FAMILIES = (run_encoding, interleaving, frames, largest_sums, paper_codes)
