"""Cases for block-by-block reception. Each sends its frame up to the block that is judged."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from bmst_run.conformance.case.sizes import ALPHABETS
from bmst_run.conformance.families.small.draft import Draft
from bmst_run.conformance.families.small.frames import (
    Gaussian,
    channel_of,
    drawn_code,
    drawn_message,
)
from bmst_run.conformance.frames.case_random import CaseRandom
from bmst_run.conformance.frames.plan import ABSENT, Plan
from bmst_run.conformance.frames.sets import GALLAGER, SETS, USUAL_SETS, Points, members
from bmst_run.conformance.model.mistakes import binary_and_bicm, channel, decoding
from bmst_run.files.json_text import Json
from bmst_run.spec.variants.bicm import BitMapper, bits_in_label

Requests = list[tuple[str, Json]]

_BLOCKS = {
    "nothing-due": (Plan(decoding.WindowTooShort), 0),
    "first-target-due": (Plan(decoding.AnswersOneBlockLate), 1),
    "delay-0": (Plan(decoding.DelayZeroAsDefault, delay=0), 0),
    "tail-after-last-target": (Plan(decoding.WindowTooLong, L=1, delay=0), 1),
    "last-block-completes-all": (Plan(channel.DitherIgnored, delay=9), 2),
    "rayleigh": (Plan(channel.GainIgnored, delay=2, channel=Gaussian(0.75, fading=True)), 2),
    "stops-early": (Plan(decoding.NeverStopsEarly, iterations=6, threshold=2**-6), 1),
}
"""A frame, and the block whose answer is judged."""


def blocks() -> Iterator[Draft]:
    for q, (name, (plan, block)) in product(ALPHABETS, _BLOCKS.items()):
        random = CaseRandom(f"receive_block/q{q}/{name}")
        yield judged(random, frame(random, SETS[USUAL_SETS[q]], plan)[: block + 2], plan)


def memories() -> Iterator[Draft]:
    hunts = "A frame whose length is not L+m blocks"
    for m in (0, 3):
        random = CaseRandom(f"receive_block/q3/memory-{m}")
        plan = Plan(hunts, m, L=3, delay=3)
        requests = frame(random, SETS["3-pam"], replace(plan, shape=(2, 3, 1)))
        yield judged(random, requests, plan)
        id = f"receive_block/invalid/after-a-frame-of-memory-{m}"
        before = tuple(requests)
        yield Draft(id, requests[-1][1], hunts, equation="input", before=before, error="no_frame")


def default_delay() -> Iterator[Draft]:
    """The case for the default delay 3m. With m = 2, the first target is due after block 6."""
    random = CaseRandom("receive_block/q2/default-delay")
    plan = Plan(decoding.DefaultDelayTooShort, 2, 6, ABSENT, shape=(3, 4, 1))
    yield judged(random, frame(random, SETS["bpsk"], plan)[:8], plan)


def starts() -> Iterator[Draft]:
    for q in ALPHABETS:
        random = CaseRandom(f"receive_start/q{q}/opens")
        plan = Plan("A frame that is refused")
        yield judged(random, frame(random, SETS[USUAL_SETS[q]], plan)[:1], plan)
        random = CaseRandom(f"receive_block/q{q}/second-frame")
        plan = Plan(decoding.StaleFrame)
        abandoned = frame(random, SETS[USUAL_SETS[q]], replace(plan, channel=Gaussian(0.25)))[:3]
        second = replace(plan, delay=0)
        yield judged(random, abandoned + frame(random, SETS[USUAL_SETS[q]], second)[:2], plan)


def other_systems() -> Iterator[Draft]:
    for name in GALLAGER:
        random = CaseRandom(f"receive_block/{name}/whole-frame")
        plan = Plan(channel.DitherSubtracted, delay=2, shape=(2, 5, 1), channel=Gaussian(0.5))
        yield judged(random, frame(random, SETS[name], plan), plan)
    plans = {
        "awgn": Plan(binary_and_bicm.LeastSignificantBitFirst, delay=2, shape=(2, 3, 4)),
        "rayleigh": Plan(
            binary_and_bicm.DemapperWithoutFeedback,
            delay=2,
            shape=(2, 3, 4),
            channel=Gaussian(fading=True),
        ),
    }
    for name, (fading, plan) in product(("4-pam", "8-psk", "16-qam"), plans.items()):
        random = CaseRandom(f"receive_block/bicm-{name}/{fading}")
        draft = judged(random, frame(random, SETS[name], plan, bicm=True), plan)
        yield replace(draft, equation="bicm")


def frame(random: CaseRandom, points: Points, plan: Plan, bicm: bool = False) -> Requests:
    """All the requests of one frame."""
    code = drawn_code(plan, random, 2 if bicm else len(points))
    variance, fading = channel_of(plan, points)
    start = members(points) | {"code": code, "noise_variance": variance, "blocks": plan.L}
    _, sent = drawn_message(plan, random, code)
    if bicm:
        start["bit_interleaver"] = random.permutation(len(sent[0]))
        sent = list(
            map(BitMapper(start["bit_interleaver"], bits_in_label(len(points))).labels, sent)
        )
    heard = [random.reception(points, block, variance, fading) for block in sent]
    return [("receive_start", start | plan.schedule), *(("receive_block", h) for h in heard)]


def judged(random: CaseRandom, requests: Requests, plan: Plan) -> Draft:
    return Draft(random.id, requests[-1][1], plan.hunts, before=tuple(requests[:-1]))


FAMILIES = (blocks, memories, default_delay, starts, other_systems)
