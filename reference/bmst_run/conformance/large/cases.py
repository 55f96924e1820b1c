"""The large cases: those that are stored, and those at the sizes that an implementation names."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import groupby
from typing import Any

from bmst_run.conformance.cases import LARGE, Case, Exchange, Request
from bmst_run.conformance.large.frame import KnownFrame, deferred
from bmst_run.conformance.large.plans import Plan, plans
from bmst_run.conformance.large.unstored import SENT_ONCE, unstored_plans
from bmst_run.conformance.sizes import ALPHABETS
from bmst_run.core.limits import MAX_Q
from bmst_run.protocol.declaration import Declaration

STORED = {"n": 10_080, "m": 33, "N": 17, "d": 34, "L": 1030, "iterations": 50}
"""Past the paper's sizes, which are n = 10,000, m = 30, N = 8, d = 33, L = 1000 and 18."""
MOST = {"n": 33_000, "m": 65, "N": 65, "d": 130, "L": 4200, "iterations": 50}
"""A declared size is tried up to these."""

OPS = {
    "run": ("encode", "decode", "receive_block"),
    "binary": ("binary_encode", "binary_decode"),
    "bicm": ("bicm_decode", "receive_block"),
}


def stored_cases() -> Iterator[Case]:
    """The cases of `vectors/large/`."""
    for q, kind in _families(ALPHABETS):
        yield from (case.expanded() for case in _cases(q, kind, plans(q, kind, STORED)))
    hunts = "An address that is too small for the bit interleaver"
    yield deferred(f"bicm_map/{LARGE}/bicm/long-blocks", _mapped, {}, q=2, hunts=hunts).expanded()


def declared_cases(declared: Declaration) -> Iterator[Case]:
    """The cases that are not stored, such as those at the declared sizes. None is expanded."""
    for q, kind in _families([q for q in declared.q or ALPHABETS if 2 <= q <= MAX_Q]):
        top = sizes_to_reach(declared, q)
        stored = list(plans(q, kind, STORED)) if q in ALPHABETS else []
        cases = [*_cases(q, kind, plans(q, kind, top), stored, "-as-declared")]
        cases += _cases(q, kind, unstored_plans(q, kind, top, declared))
        streams = kind != "binary" and "receive_block" in declared.ops
        for case in cases:
            is_twin = streams and case.op.endswith("decode") and case.id.endswith(SENT_ONCE)
            if case.op in declared.ops and not is_twin:
                yield case


def sizes_to_reach(declared: Declaration, q: int) -> dict[str, int]:
    """The stored sizes, or the declared ones."""
    top = STORED | {name: min(size, MOST[name]) for name, size in declared.largest.items()}
    if q > max(ALPHABETS):  # So that an answer stays below the limit on a line.
        top["n"] = min(top["n"], 2**19 // q)
    return top


def _families(alphabets: Sequence[int]) -> list[tuple[int, str]]:
    return [(q, kind) for kind in OPS for q in alphabets if q == 2 or kind == "run"]


def _cases(
    q: int, kind: str, wanted: Iterable[Plan], leave_out: Sequence[Plan] = (), suffix: str = ""
) -> Iterator[Case]:
    """Plans of one name are the frames of one case."""
    for name, named in groupby(wanted, lambda plan: plan.name):
        frames = list(named)
        for op in OPS[kind]:
            own = [plan for plan in frames if plan.suits(op)]
            if any(plan not in leave_out for plan in own):
                id = f"{op}/{LARGE}/{f'q{q}' if kind == 'run' else kind}/{name}{suffix}"
                yield planned(id, own, q, partial(_exchanges, own, q, kind, op))


def planned(
    id: str, own: Sequence[Plan], q: int, make: Callable[[], Sequence[Exchange]], **fields: Any
) -> Case:
    """The case that sends the frames of these plans."""
    sizes = {size: max(plan.sizes[size] for plan in own) for size in own[0].sizes}
    is_heavy = own[0].is_heavy(q) and "encode/" not in id
    return deferred(id, make, sizes, q=q, hunts=own[0].hunts, is_heavy=is_heavy, **fields)


def _exchanges(own: Sequence[Plan], q: int, kind: str, op: str) -> list[Exchange]:
    return [each for plan in own for each in _frame(plan, q, kind).exchanges(op)[: plan.requests]]


@lru_cache(maxsize=1)
def _frame(plan: Plan, q: int, kind: str) -> KnownFrame:
    """The operations get it one after the other."""
    return plan.frame(q, kind)


def _mapped() -> list[Exchange]:
    frame = next(plans(2, "bicm", STORED)).frame(2, "bicm")
    bits, mapper = frame.system.code.encode(frame.message)[1], frame.system.mapper
    assert mapper
    given = {"bit_interleaver": list(mapper.interleaver), "bits_per_symbol": 2, "bits": bits}
    return [(Request("bicm_map", given), {"symbols": mapper.labels(bits)})]
