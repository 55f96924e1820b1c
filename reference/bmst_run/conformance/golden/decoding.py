"""Cases for the sliding-window decoder."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

from bmst_run.conformance.golden.case_random import CaseRandom
from bmst_run.conformance.golden.draft import Draft
from bmst_run.conformance.golden.frames import ABSENT, Situation
from bmst_run.conformance.golden.nodes import Rows, certain, rescaled
from bmst_run.conformance.golden.sets import SETS, USUAL
from bmst_run.conformance.mistakes import decoding as wrong
from bmst_run.conformance.mistakes import encoding, nodes
from bmst_run.conformance.sizes import ALPHABETS
from bmst_run.files.json_text import Json

_WINDOWS = {
    "memory-0": Situation(encoding.LongRepeatsLast, m=0, iterations=2),
    "one-block": Situation(wrong.TailNotKnown, L=1),
    "one-block-memory-2": Situation(wrong.StartNotKnown, m=2, L=1, delay=2),
    "fewer-blocks-than-memory": Situation(encoding.InterleaversReversed, m=3, delay=3),
    "delay-0": Situation(wrong.DelayZeroAsDefault, L=3, delay=0, iterations=2),
    "delay-below-memory": Situation(wrong.WindowTooLong, m=2, L=3),
    "delay-equals-memory": Situation(wrong.WindowTooShort, m=2, L=3, delay=2),
    "delay-beyond-the-end": Situation(wrong.WindowEndsAtMessage, delay=1000),
    "default-delay": Situation(wrong.DefaultDelayTooShort, L=3, delay=ABSENT, noise=0.5),
    "one-iteration": Situation(wrong.NoBackwardSweep, delay=2),
    "two-iterations": Situation(wrong.OneIterationTooMany, delay=2, iterations=2),
    "order-of-sweeps": Situation(wrong.BackwardSweepFirst, delay=2),
    "order-of-nodes": Situation(wrong.EqualNodesFirst),
    "rate-1": Situation(encoding.InverseInterleaver, delay=2, shape=(1, 1, 4)),
    "unreduced": Situation(encoding.RateReduced, L=1, shape=(4, 6, 1)),
    "low-rate": Situation(wrong.RunAnswerDropped, noise=4, shape=(2, 5, 1)),
    "soft-cancelation": Situation(wrong.HardCancelation, L=3),
    "window-slides": Situation(wrong.MessagesResetOnSlide, L=3, delay=2, shape=(2, 4, 1)),
    "low-snr": Situation(nodes.MaxProduct, noise=64),
    "rayleigh": Situation(nodes.PosteriorFromEqual, fading=True),
}

_STOPS = {
    "stops-early": Situation(wrong.NeverStopsEarly, iterations=6, threshold=2**-8),
    "never-early": Situation(wrong.NullThresholdAsDefault, L=1, iterations=4),
    "wide-threshold": Situation(wrong.StopsAfterOneIteration, iterations=5, threshold=64),
    "defaults": Situation(
        wrong.IterationsFromZero, delay=ABSENT, iterations=ABSENT, threshold=ABSENT
    ),
    "entropy-rises": Situation(wrong.SignedChange, delay=2, iterations=5, threshold=2**-10),
    "entropy-in-nats": Situation(wrong.EntropyInBits, delay=2, iterations=4, threshold=2**-8),
    "entropy-is-a-mean": Situation(wrong.EntropyNotAveraged, iterations=4, threshold=2**-8),
    "entropy-at-target": Situation(wrong.EntropyOfLastLayer, iterations=4, threshold=2**-8),
}

_DEFAULTS = {
    "default-iterations": Situation(wrong.DefaultIterationsTooFew, L=1, iterations=ABSENT),
    "default-threshold": Situation(wrong.DefaultThresholdTooWide, iterations=5, threshold=ABSENT),
}

_TRACES = {
    "memory-0": Situation(nodes.PosteriorFromRun, m=0, L=1, iterations=2),
    "one-block": Situation(wrong.LastLayerVisitedOnce, L=1),
    "two-windows": Situation(wrong.NoCancelation),
    "memory-2": Situation(encoding.InterleavedTwice, m=2, delay=2, shape=(2, 3, 1)),
    "stops-early": Situation(
        wrong.NeverStopsEarly, L=1, iterations=3, threshold=1, shape=(1, 2, 1)
    ),
}

_PAPER_LIKE = {
    (2, "memory-4"): Situation(encoding.InterleaversChained, 4, 5, 5, 2, shape=(3, 8, 1)),
    (2, "long-frame"): Situation(wrong.NoCancelation, 2, 20, 2, noise=0.75, shape=(1, 2, 5)),
    (2, "sub-block-of-1000"): Situation(wrong.NoBackwardSweep, shape=(3, 8, 125), noise=0.75),
    (3, "memory-3"): Situation(wrong.HardCancelation, 3, 4, 4, 2, shape=(3, 7, 1)),
    (4, "memory-3"): Situation(nodes.XorConvolution, 3, 4, 4, 2, shape=(3, 7, 1), fading=True),
    (7, "other-alphabet"): Situation(nodes.WrongSignAtPlus),
}


def windows() -> Iterator[Draft]:
    for q, (name, situation) in product(ALPHABETS, _WINDOWS.items()):
        yield _sent(f"decode/q{q}/{name}", q, situation)


def wiring() -> Iterator[Draft]:
    mistakes = {
        "into-equal-nodes": encoding.DeinterleavingForgotten,
        "into-plus-nodes": encoding.InterleavingForgotten,
        "both-directions": encoding.InterleaversIgnored,
    }
    for name, hunts in mistakes.items():
        draft = _sent(f"decode/q3/interleaver-{name}", 3, Situation(hunts))
        yield replace(draft, equation="interleaver")


def larger_frames() -> Iterator[Draft]:
    for (q, name), situation in _PAPER_LIKE.items():
        yield _sent(f"decode/q{q}/{name}", q, situation)


def stops() -> Iterator[Draft]:
    for q, (name, situation) in product(ALPHABETS, _STOPS.items()):
        if q == 16 and name.startswith("entropy"):  # Three symbols settle in one iteration.
            situation = replace(situation, delay=2, shape=(2, 4, 1))
        yield replace(_sent(f"decode/q{q}/{name}", q, situation), equation="stopping")
    for q, (name, situation) in product((2, 3), _DEFAULTS.items()):
        yield replace(_sent(f"decode/q{q}/{name}", q, situation), equation="stopping")
    for q in (2, 4, 8, 16):
        situation = Situation(wrong.StrictThreshold, m=0, L=1, iterations=4, threshold=0)
        draft = _altered(f"decode/q{q}/threshold-0", q, situation, _all_erased)
        yield replace(draft, equation="stopping", ties=True)


def traces() -> Iterator[Draft]:
    for q, (name, situation) in product(ALPHABETS, _TRACES.items()):
        yield _sent(f"decode_trace/q{q}/{name}", q, situation)
    hunts = "A message sent to a layer that the window has left"
    for q in (2, 3):
        yield _sent(
            f"decode_trace/q{q}/four-windows", q, Situation(hunts, 2, 4, 1, shape=(2, 3, 1))
        )


def two_phases() -> Iterator[Draft]:
    """Noise makes guesses wrong, and makes them differ from phase one's decisions."""
    extrinsic = Situation(wrong.GuessesFromPosteriors, noise=3, shape=(1, 2, 1))
    for q in ALPHABETS:
        yield _sent(f"two_phase_decode/q{q}/extrinsic-guesses", q, extrinsic)
    for q in (3, 4):
        situation = Situation(wrong.GuessesAdded, m=2, L=3, delay=2, shape=(2, 3, 1))
        yield _sent(f"two_phase_decode/q{q}/memory-2", q, situation)
    others = {
        "delay-below-memory": replace(extrinsic, m=2, L=4, shape=(2, 5, 1)),
        "stops-early": replace(extrinsic, L=3, iterations=6, threshold=2**-8, shape=(1, 2, 2)),
        "memory-0": Situation("Phase two with nothing to cancel", m=0, L=1),
        "one-block-no-delay": Situation("Phase two before the tail has come", 2, 1, delay=0),
    }
    for name, situation in others.items():
        yield _sent(f"two_phase_decode/q2/{name}", 2, situation)


def wrong_frames() -> Iterator[Draft]:
    """The decoder's errors are as well defined as its successes."""
    for q in ALPHABETS:
        random, situation = (
            CaseRandom(f"decode/q{q}/decodes-wrongly"),
            Situation(wrong.NoCancelation, noise=3),
        )
        code = situation.code(random, q)
        message, codeword = situation.encoded(random, code)
        given = {"code": code} | situation.heard(random, SETS[USUAL[q]], codeword)
        yield Draft(random.id, given, situation.hunts, lost=message)


def extreme_likelihoods() -> Iterator[Draft]:
    changes: dict[str, tuple[Situation, Callable[[Rows, list[int]], Rows]]] = {
        "noiseless": (Situation(encoding.InterleaversShifted, 2, 2, 2, 4, ABSENT), _noiseless),
        "very-high-snr": (Situation(nodes.SmallWeightsClipped), _sharpened),
        "some-erased": (Situation(wrong.TailNotKnown, delay=2), _first_erased),
        "all-erased": (Situation(nodes.TieToLargest, iterations=3, threshold=ABSENT), _all_erased),
        "any-scale": (Situation(nodes.EpsilonAdded), lambda rows, _: rescaled(rows)),
    }
    for q, (name, (situation, change)) in product(ALPHABETS, changes.items()):
        draft = _altered(f"decode/q{q}/{name}", q, situation, change)
        yield replace(draft, ties=name == "all-erased")


def _sent(id: str, q: int, situation: Situation) -> Draft:
    return _altered(id, q, situation, lambda rows, _: rows)


def _altered(
    id: str, q: int, situation: Situation, change: Callable[[Rows, list[int]], Rows]
) -> Draft:
    """A frame that is sent. `change` gets the likelihoods and the symbols of each block."""
    random, points = (
        CaseRandom(id),
        SETS[USUAL[q]] if q in USUAL else [[float(x)] for x in range(q)],
    )
    code = situation.code(random, q)
    _, codeword = situation.encoded(random, code)
    given: Json = {"code": code} | situation.heard(random, points, codeword)
    given["likelihoods"] = list(map(change, given["likelihoods"], codeword))
    return Draft(id, given, situation.hunts)


def _noiseless(rows: Rows, symbols: list[int]) -> Rows:
    return [certain(len(rows[0]), symbol) for symbol in symbols]


def _sharpened(rows: Rows, symbols: list[int]) -> Rows:
    return [
        [1 if v == symbol else math.ldexp(weight, -32) for v, weight in enumerate(row)]
        for row, symbol in zip(rows, symbols, strict=True)
    ]


def _first_erased(rows: Rows, symbols: list[int]) -> Rows:
    return [[1] * len(rows[0]), *rows[1:]]


def _all_erased(rows: Rows, symbols: list[int]) -> Rows:
    return [[1] * len(row) for row in rows]


FAMILIES = (
    windows,
    wiring,
    larger_frames,
    stops,
    traces,
    two_phases,
    wrong_frames,
    extreme_likelihoods,
)
