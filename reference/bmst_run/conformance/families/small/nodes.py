"""Cases for single nodes, and for the SISO decoder of a RUN code."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from bmst_run.conformance.case.sizes import ALPHABETS
from bmst_run.conformance.families.small.draft import Draft
from bmst_run.conformance.frames.case_random import CaseRandom
from bmst_run.conformance.frames.plan import Hunts
from bmst_run.conformance.model.mistakes import encoding, nodes as wrong
from bmst_run.files.json_text import Json

WeightRows = Sequence[Sequence[float]]

_RUN_CODES: dict[str, tuple[int, int, int, Hunts]] = {
    "rate-1": (2, 2, 2, wrong.PosteriorFromRun),
    "two-repeats": (1, 2, 3, wrong.RepeatsAveraged),
    "eight-repeats": (1, 8, 1, wrong.PosteriorFromEqual),
    "one-long-symbol": (3, 7, 1, encoding.LongRepeatsLast),
    "unreduced": (4, 6, 1, encoding.RateReduced),
    "two-copies": (2, 3, 2, encoding.CopiesMerged),
}
"""For each kind of case: P, Q, B, and the mistake that it hunts."""


def certain(q: int, symbol: int) -> list[int]:
    """The message that gives all its weight to one symbol."""
    return [int(v == symbol) for v in range(q)]


def rescaled(rows: WeightRows) -> list[list[float]]:
    """The same messages, at scales near both ends of the range of binary32."""
    return [[math.ldexp(w, (-110, 90, 0)[j % 3]) for w in row] for j, row in enumerate(rows)]


def with_zeros(rows: WeightRows, keep: int) -> list[list[float]]:
    """The same messages with every third weight 0, but never that of the symbol `keep`."""
    return [
        [w if v == keep or (v + j) % 3 else 0 for v, w in enumerate(row)]
        for j, row in enumerate(rows)
    ]


def plus_nodes() -> Iterator[Draft]:
    for q in ALPHABETS:
        random, uniform = CaseRandom(f"plus_node/q{q}"), [1] * q
        sure = [certain(q, symbol) for symbol in (0, 1, q - 1, 1)]
        signs = (wrong.WrongSignAtPlus, wrong.NegatedAtPlus, wrong.ParityCheckAtPlus)
        sign, negated, check = signs if q > 2 else (wrong.MaxProduct,) * 3
        situations: dict[str, tuple[WeightRows, Hunts]] = {
            "one-edge": (random.rows(q, 2), "An edge that hears its own message"),
            "two-edges": (random.rows(q, 3), sign),
            "three-edges": (random.rows(q, 4), check),
            "twelve-edges": (random.spread_rows(q, 13, 6), negated),
            "flat-messages": (random.rows(q, 3), wrong.MaxProduct),
            "certain-edges": (sure, wrong.XorConvolution if q > 2 else "A logarithm of 0"),
            "erased-edge": ([*random.rows(q, 2), uniform], "An edge divided out of a transform"),
            "erased-channel": ([uniform, *random.rows(q, 2)], "The likelihood included in the sum"),
            "zeros": (with_zeros(random.rows(q, 3), 0), "A weight of 0 that becomes NaN"),
            "small-weights": (random.spread_rows(q, 4, 60), wrong.SmallWeightsClipped),
            "any-scale": (rescaled(random.rows(q, 4)), wrong.EpsilonAdded),
        }
        for name, ((likelihood, *incoming), hunts) in situations.items():
            yield Draft(
                f"{random.id}/{name}", {"likelihood": likelihood, "incoming": incoming}, hunts
            )


def equal_nodes() -> Iterator[Draft]:
    for q in ALPHABETS:
        random = CaseRandom(f"equal_node/q{q}")
        situations: dict[str, tuple[WeightRows, Hunts]] = {
            "one-edge": (random.rows(q, 1), "An empty product that is not uniform"),
            "two-edges": (random.rows(q, 2), wrong.PosteriorFromEqual),
            "five-edges": (random.rows(q, 5), wrong.NormalisedToLargest),
            "forty-edges": (
                [[16 + w for w in row] for row in random.blocks(16, 40, q)],
                "A long product that underflows before it is normalised",
            ),
            "certain-edge": ([certain(q, 1), *random.rows(q, 2)], wrong.DividesByZero),
            "zeros": (with_zeros(random.rows(q, 3), q - 1), wrong.DividesByZero),
            "small-weights": (
                [*random.spread_rows(q, 1, 60), *random.rows(q, 2)],
                wrong.SmallWeightsClipped,
            ),
            "any-scale": (rescaled(random.rows(q, 3)), wrong.EpsilonAdded),
        }
        for name, (incoming, hunts) in situations.items():
            yield Draft(f"{random.id}/{name}", {"incoming": incoming}, hunts)


def run_decoding() -> Iterator[Draft]:
    for q, (name, (P, Q, B, hunts)) in product(ALPHABETS, _RUN_CODES.items()):
        random = CaseRandom(f"run_siso/q{q}/{name}")
        yield Draft(random.id, _siso(random.rows(q, Q * B), P, B), hunts)
    for q in ALPHABETS:
        random = CaseRandom(f"run_siso/q{q}/zeros")
        yield Draft(random.id, _siso(with_zeros(random.rows(q, 3), 1)), wrong.DividesByZero)


def decisions() -> Iterator[Draft]:
    """Cases for ties and near ties in a decision.

    A tie is made of equal weights, multiplied in the same order, so rounding cannot break it.
    """
    for q in ALPHABETS:
        low = [1] * (q - 2)
        situations: dict[str, tuple[WeightRows, Hunts]] = {
            "erased": ([[1] * q] * 2, wrong.TieToLargest),
            "tie-of-the-last-two": ([[*low, 4, 4], [*low, 2, 2]], wrong.TieToLargest),
            "nearly-a-tie": ([[*low, 127, 128], [*low, 2, 2]], wrong.CoarseTies),
        }
        for name, (priors, hunts) in situations.items():
            yield Draft(f"run_siso/q{q}/{name}", _siso(priors), hunts, equation="(5)", ties=True)
    given, hunts = _siso([[2**22 - 1, 2**22]]), "Decisions made in binary32, or with a wide tie"
    yield Draft(
        "run_siso/q2/very-nearly-a-tie", given, hunts, equation="(5)", without=("binary32",)
    )


def conflicts() -> Iterator[Draft]:
    """Cases in which strong evidence for 0 and for 1 cancels, and one weak repeat must decide."""
    ranges = {
        "1e24": (2, 40, ()),
        "1e60": (2, 100, ("binary32",)),
        "1e346": (12, 96, ("binary32", "binary64")),
    }
    for name, (count, bits, without) in ranges.items():
        small = math.ldexp(1, -bits)
        given = _siso([[1, small]] * count + [[small, 1]] * count + [[87, 32]])
        hunts = "Messages that saturate, and then give NaN or lose the weak repeat"
        yield Draft(
            f"run_siso/q2/conflict-of-{name}", given, hunts, equation="(5)", without=without
        )


def _siso(priors: WeightRows, P: int = 1, B: int = 1) -> Json:
    return {"code": {"q": len(priors[0]), "P": P, "Q": len(priors) // B, "B": B}, "priors": priors}


FAMILIES = (plus_nodes, equal_nodes, run_decoding, decisions, conflicts)
