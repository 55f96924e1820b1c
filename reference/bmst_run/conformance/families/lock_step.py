"""Lock-step: long noisy frames, on which all that a decoder says is compared with ours."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.files import LARGE
from bmst_run.conformance.case.formats import USUAL_FORMAT, folder_of
from bmst_run.conformance.families.large_plans import cut_to, sizes_to_reach
from bmst_run.conformance.frames.following import judged_in_lock_step
from bmst_run.conformance.frames.frame import Frame, frames_from, in_a_row
from bmst_run.conformance.frames.plan import Plan
from bmst_run.conformance.frames.setup import Setup
from bmst_run.conformance.loss.working_point import WorkingPoint
from bmst_run.files.json_text import Json
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.constellations import pam, qam
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.variants.bicm import BitMapper

FALLS_DB = ((8.0, 3.0), (2.0, -1.0), (3.0, 1.5))
"""For each long frame, its SNR in the first layer and in the last, above the Shannon limit."""
MEDIUM = {2: 15, 3: 15, 4: 11, 8: 5}
"""B for each q that has a stored case."""
THRESHOLD = 2**-17


def lock_step_cases(setup: Setup, decoders: Collection[str]) -> Iterator[Case]:
    """The cases of one setup. In fixed point they are judged to the bit."""
    blocks = setup.at_most(_twice_round(setup.system.m, setup.delay))
    kinds = [("lock-step", "Any wrong number, in a full window", blocks, _falling)]
    if setup.takes_short_frames and setup.blocks and setup.blocks > blocks:
        kinds.append(("lock-step-long", "A counter that is too small", setup.blocks, _long))
    for name, hunts, blocks, draw in kinds:
        frames = frames_from(draw, setup)
        for op in decoders:
            fields: Json = {"make": in_a_row(op, frames), "is_decodable": False}
            fields |= {} if setup.format else judged_in_lock_step(op, frames)
            yield from setup.case(op, name, hunts, blocks, tier="standard", **fields)


def planned_lock_step(
    q: int, scheme: str, format: FixedPoint | None, declared: Mapping[str, int]
) -> Iterator[tuple[Case, Sequence[Plan]]]:
    """The lock-step cases on a code of our own. Its n is no multiple of a SIMD width."""
    B = 150 if scheme == "bicm" else 149 if q <= 4 else 43 if q <= 16 else 9
    wish = Plan("", 4, _twice_round(4, 10), 10, 18, THRESHOLD, (3, 7, B))
    wishes = [("", wish), ("", replace(wish, shape=(1, 1, B)))]  # The second, for a small n or N.
    for plan, *_ in cut_to(iter(wishes), scheme, sizes_to_reach(q, declared)).values():
        for case in _on_our_code(plan, q, scheme, format):
            yield case, [plan]


def stored_lock_step() -> Iterator[Case]:
    """Streams of medium size, which the reference can answer."""
    for format in (None, USUAL_FORMAT):
        for q, B in MEDIUM.items():
            plan = Plan("", 2, _twice_round(2, 4), 4, 8, 2**-10, (3, 7, B))
            case = next(_on_our_code(plan, q, "run", format))
            yield replace(case, id=f"{case.id}-medium", file="lock-step")


def _twice_round(m: int, d: int) -> int:
    """The L that goes twice round a ring buffer of the window and the m layers before it."""
    return 2 * (d + m + 1) + 1


def _on_our_code(plan: Plan, q: int, scheme: str, format: FixedPoint | None) -> Iterator[Case]:
    code = BmstCode.random(RunCode(q, *plan.shape), plan.m, seed=q)
    mapper = BitMapper(SplitMix64(0).permutation(code.basic.n), 2) if scheme == "bicm" else None
    signals = qam(16) if q == 16 else pam(4 if mapper else q)
    file = CodeFile(code, signals, "rayleigh" if q == 4 else "awgn", mapper)
    setup = Setup(file, Schedule(plan.delay, plan.iterations, plan.threshold), plan.L, 0, format)
    folder = folder_of(q, scheme, format)
    for case in lock_step_cases(setup, setup.decoders):
        name = case.id.rpartition("/")[2]
        yield replace(case, id=f"{case.op}/{LARGE}/{folder}/{name}", is_large=True)


def _falling(setup: Setup) -> list[Frame]:
    """Two frames of falling SNR. A stream breaks the first off, so that a full window is left."""
    blocks = setup.length(setup.at_most(_twice_round(setup.system.m, setup.delay)))
    high, low = (_fall(setup, blocks, number) for number in (0, 1))
    return [replace(high, unsent=int(blocks > setup.delay + 1)), low]


def _long(setup: Setup) -> list[Frame]:
    return [_fall(setup, setup.blocks or 1, 2)]


def _fall(setup: Setup, blocks: int, number: int) -> Frame:
    """A frame whose SNR falls from layer to layer. The receiver gets the middle layer's σ²."""
    (high, low), last = FALLS_DB[number], max(blocks + setup.system.m - 1, 1)
    excess_db = [(high - low) * (s / last - 0.5) for s in range(last + 1)]
    return setup.noisy(blocks, _limit(setup) + (high + low) / 2, 10 + number, excess_db)


@cache
def _limit(setup: Setup) -> float:
    return WorkingPoint(setup).base_db
