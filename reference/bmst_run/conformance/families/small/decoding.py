"""Cases for the sliding-window decoder."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

from bmst_run.conformance.case.sizes import ALPHABETS
from bmst_run.conformance.families.small.draft import Draft
from bmst_run.conformance.families.small.frames import (
    Gaussian,
    drawn_code,
    drawn_likelihoods,
    drawn_message,
)
from bmst_run.conformance.families.small.nodes import WeightRows, certain, rescaled
from bmst_run.conformance.frames.case_random import CaseRandom
from bmst_run.conformance.frames.plan import ABSENT, Plan
from bmst_run.conformance.frames.sets import SETS, USUAL_SETS
from bmst_run.conformance.model.mistakes import decoding as wrong, encoding, nodes
from bmst_run.files.json_text import Json

_WINDOWS = {
    "memory-0": Plan(encoding.LongRepeatsLast, m=0, iterations=2),
    "one-block": Plan(wrong.TailNotKnown, L=1),
    "one-block-memory-2": Plan(wrong.StartNotKnown, m=2, L=1, delay=2),
    "fewer-blocks-than-memory": Plan(encoding.InterleaversReversed, m=3, delay=3),
    "delay-0": Plan(wrong.DelayZeroAsDefault, L=3, delay=0, iterations=2),
    "delay-below-memory": Plan(wrong.WindowTooLong, m=2, L=3),
    "delay-equals-memory": Plan(wrong.WindowTooShort, m=2, L=3, delay=2),
    "delay-beyond-the-end": Plan(wrong.WindowEndsAtMessage, delay=1000),
    "default-delay": Plan(wrong.DefaultDelayTooShort, L=3, delay=ABSENT, channel=Gaussian(0.5)),
    "one-iteration": Plan(wrong.NoBackwardSweep, delay=2),
    "two-iterations": Plan(wrong.OneIterationTooMany, delay=2, iterations=2),
    "order-of-sweeps": Plan(wrong.BackwardSweepFirst, delay=2),
    "order-of-nodes": Plan(wrong.EqualNodesFirst),
    "rate-1": Plan(encoding.InverseInterleaver, delay=2, shape=(1, 1, 4)),
    "unreduced": Plan(encoding.RateReduced, L=1, shape=(4, 6, 1)),
    "low-rate": Plan(wrong.RunAnswerDropped, channel=Gaussian(4), shape=(2, 5, 1)),
    "soft-cancelation": Plan(wrong.HardCancelation, L=3),
    "window-slides": Plan(wrong.MessagesResetOnSlide, L=3, delay=2, shape=(2, 4, 1)),
    "low-snr": Plan(nodes.MaxProduct, channel=Gaussian(64)),
    "rayleigh": Plan(nodes.PosteriorFromEqual, channel=Gaussian(fading=True)),
}

_STOPS = {
    "stops-early": Plan(wrong.NeverStopsEarly, iterations=6, threshold=2**-8),
    "never-early": Plan(wrong.NullThresholdAsDefault, L=1, iterations=4),
    "wide-threshold": Plan(wrong.StopsAfterOneIteration, iterations=5, threshold=64),
    "defaults": Plan(wrong.IterationsFromZero, delay=ABSENT, iterations=ABSENT, threshold=ABSENT),
    "entropy-rises": Plan(wrong.SignedChange, delay=2, iterations=5, threshold=2**-10),
    "entropy-in-nats": Plan(wrong.EntropyInBits, delay=2, iterations=4, threshold=2**-8),
    "entropy-is-a-mean": Plan(wrong.EntropyNotAveraged, iterations=4, threshold=2**-8),
    "entropy-at-target": Plan(wrong.EntropyOfLastLayer, iterations=4, threshold=2**-8),
}

_DEFAULTS = {
    "default-iterations": Plan(wrong.DefaultIterationsTooFew, L=1, iterations=ABSENT),
    "default-threshold": Plan(wrong.DefaultThresholdTooWide, iterations=5, threshold=ABSENT),
}

_TRACES = {
    "memory-0": Plan(nodes.PosteriorFromRun, m=0, L=1, iterations=2),
    "one-block": Plan(wrong.LastLayerVisitedOnce, L=1),
    "two-windows": Plan(wrong.NoCancelation),
    "memory-2": Plan(encoding.InterleavedTwice, m=2, delay=2, shape=(2, 3, 1)),
    "stops-early": Plan(wrong.NeverStopsEarly, L=1, iterations=3, threshold=1, shape=(1, 2, 1)),
}

_PAPER_LIKE = {
    (2, "memory-4"): Plan(encoding.InterleaversChained, 4, 5, 5, 2, shape=(3, 8, 1)),
    (2, "long-frame"): Plan(wrong.NoCancelation, 2, 20, 2, channel=Gaussian(0.75), shape=(1, 2, 5)),
    (2, "sub-block-of-1000"): Plan(
        wrong.NoBackwardSweep, shape=(3, 8, 125), channel=Gaussian(0.75)
    ),
    (3, "memory-3"): Plan(wrong.HardCancelation, 3, 4, 4, 2, shape=(3, 7, 1)),
    (4, "memory-3"): Plan(
        nodes.XorConvolution, 3, 4, 4, 2, shape=(3, 7, 1), channel=Gaussian(fading=True)
    ),
    (7, "other-alphabet"): Plan(nodes.WrongSignAtPlus),
}


def windows() -> Iterator[Draft]:
    for q, (name, plan) in product(ALPHABETS, _WINDOWS.items()):
        yield _sent(f"decode/q{q}/{name}", q, plan)


def wiring() -> Iterator[Draft]:
    mistakes = {
        "into-equal-nodes": encoding.DeinterleavingForgotten,
        "into-plus-nodes": encoding.InterleavingForgotten,
        "both-directions": encoding.InterleaversIgnored,
    }
    for name, hunts in mistakes.items():
        draft = _sent(f"decode/q3/interleaver-{name}", 3, Plan(hunts))
        yield replace(draft, equation="interleaver")


def larger_frames() -> Iterator[Draft]:
    for (q, name), plan in _PAPER_LIKE.items():
        yield _sent(f"decode/q{q}/{name}", q, plan)


def stops() -> Iterator[Draft]:
    for q, (name, plan) in product(ALPHABETS, _STOPS.items()):
        if q == 16 and name.startswith("entropy"):  # Three symbols settle in one iteration.
            plan = replace(plan, delay=2, shape=(2, 4, 1))
        yield replace(_sent(f"decode/q{q}/{name}", q, plan), equation="stopping")
    for q, (name, plan) in product((2, 3), _DEFAULTS.items()):
        yield replace(_sent(f"decode/q{q}/{name}", q, plan), equation="stopping")
    for q in (2, 4, 8, 16):
        plan = Plan(wrong.StrictThreshold, m=0, L=1, iterations=4, threshold=0)
        draft = _altered(f"decode/q{q}/threshold-0", q, plan, _all_erased)
        yield replace(draft, equation="stopping", ties=True)


def traces() -> Iterator[Draft]:
    for q, (name, plan) in product(ALPHABETS, _TRACES.items()):
        yield _sent(f"decode_trace/q{q}/{name}", q, plan)
    hunts = "A message sent to a layer that the window has left"
    for q in (2, 3):
        yield _sent(f"decode_trace/q{q}/four-windows", q, Plan(hunts, 2, 4, 1, shape=(2, 3, 1)))


def two_phases() -> Iterator[Draft]:
    """Cases for two-phase decoding.

    They have enough noise that some guesses are wrong, and differ from phase one's decisions.
    """
    extrinsic = Plan(wrong.GuessesFromPosteriors, channel=Gaussian(3), shape=(1, 2, 1))
    for q in ALPHABETS:
        yield _sent(f"two_phase_decode/q{q}/extrinsic-guesses", q, extrinsic)
    for q in (3, 4):
        plan = Plan(wrong.GuessesAdded, m=2, L=3, delay=2, shape=(2, 3, 1))
        yield _sent(f"two_phase_decode/q{q}/memory-2", q, plan)
    others = {
        "delay-below-memory": replace(extrinsic, m=2, L=4, shape=(2, 5, 1)),
        "stops-early": replace(extrinsic, L=3, iterations=6, threshold=2**-8, shape=(1, 2, 2)),
        "memory-0": Plan("Phase two with nothing to cancel", m=0, L=1),
        "one-block-no-delay": Plan("Phase two before the tail has come", 2, 1, delay=0),
    }
    for name, plan in others.items():
        yield _sent(f"two_phase_decode/q2/{name}", 2, plan)


def wrong_frames() -> Iterator[Draft]:
    """Frames that are decoded wrongly. The specification fixes the wrong decisions too."""
    for q in ALPHABETS:
        random = CaseRandom(f"decode/q{q}/decodes-wrongly")
        plan = Plan(wrong.NoCancelation, channel=Gaussian(3))
        code = drawn_code(plan, random, q)
        message, codeword = drawn_message(plan, random, code)
        given = {"code": code} | drawn_likelihoods(plan, random, SETS[USUAL_SETS[q]], codeword)
        yield Draft(random.id, given, plan.hunts, lost=message)


def extreme_likelihoods() -> Iterator[Draft]:
    changes: dict[str, tuple[Plan, Callable[[WeightRows, list[int]], WeightRows]]] = {
        "noiseless": (Plan(encoding.InterleaversShifted, 2, 2, 2, 4, ABSENT), _noiseless),
        "very-high-snr": (Plan(nodes.SmallWeightsClipped), _sharpened),
        "some-erased": (Plan(wrong.TailNotKnown, delay=2), _first_erased),
        "all-erased": (Plan(nodes.TieToLargest, iterations=3, threshold=ABSENT), _all_erased),
        "any-scale": (Plan(nodes.EpsilonAdded), lambda rows, _: rescaled(rows)),
    }
    for q, (name, (plan, change)) in product(ALPHABETS, changes.items()):
        draft = _altered(f"decode/q{q}/{name}", q, plan, change)
        yield replace(draft, ties=name == "all-erased")


def _sent(id: str, q: int, plan: Plan) -> Draft:
    return _altered(id, q, plan, lambda rows, _: rows)


def _altered(
    id: str, q: int, plan: Plan, change: Callable[[WeightRows, list[int]], WeightRows]
) -> Draft:
    """The case of a random frame, whose likelihoods `change` alters.

    `change` gets the likelihoods and the sent symbols of each block.
    """
    random = CaseRandom(id)
    points = SETS[USUAL_SETS[q]] if q in USUAL_SETS else [[float(x)] for x in range(q)]
    code = drawn_code(plan, random, q)
    _, codeword = drawn_message(plan, random, code)
    given: Json = {"code": code} | drawn_likelihoods(plan, random, points, codeword)
    given["likelihoods"] = list(map(change, given["likelihoods"], codeword))
    return Draft(id, given, plan.hunts)


def _noiseless(rows: WeightRows, symbols: list[int]) -> WeightRows:
    return [certain(len(rows[0]), symbol) for symbol in symbols]


def _sharpened(rows: WeightRows, symbols: list[int]) -> WeightRows:
    return [
        [1 if v == symbol else math.ldexp(weight, -32) for v, weight in enumerate(row)]
        for row, symbol in zip(rows, symbols, strict=True)
    ]


def _first_erased(rows: WeightRows, symbols: list[int]) -> WeightRows:
    return [[1] * len(rows[0]), *rows[1:]]


def _all_erased(rows: WeightRows, symbols: list[int]) -> WeightRows:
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
