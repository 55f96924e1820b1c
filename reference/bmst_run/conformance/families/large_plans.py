"""The plans of the large erased frames.

Each *stretches* one size, or several: it makes that size large, and its erasures are such that a
decoder with a lower limit gets the message wrong. A *ring* is a decoder's ring buffer of layers.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from bmst_run.conformance.case.sizes import ALPHABETS, LARGE_SIZES
from bmst_run.conformance.frames.channels import patterns
from bmst_run.conformance.frames.channels.erasures import Erasing
from bmst_run.conformance.frames.plan import Plan
from bmst_run.conformance.frames.system import Shape

MOST = {"n": 33_000, "m": 65, "N": 65, "d": 130, "L": 4200, "iterations": 50}
"""The largest sizes that are tried, however large the declared ones are."""
TOGETHER = {"n": 10_080, "m": 12}
"""The n and m that are tried together. No code of the paper has both so large."""
HEAVY = ("all-at-once", "layers-reused", "iterates-to-the-end", "long-frame-odd-window")
"""The plans that take longest. Two have the sizes `TOGETHER`, and two have about 1,000 blocks."""
MOST_EDGE_VISITS = 2 * 10**9
"""The most visits of an edge, times q, in a frame that is large in every way. It limits n."""

NamedPlans = Iterator[tuple[str, Plan]]
"""Plans with the names of their cases. Those of one name are the frames of one case."""
Plans = dict[str, tuple[Plan, ...]]


def sizes_to_reach(q: int, declared: Mapping[str, int]) -> dict[str, int]:
    """The sizes that plans must reach: the declared ones up to `MOST`, or else `LARGE_SIZES`."""
    top = LARGE_SIZES | {name: min(size, MOST[name]) for name, size in declared.items()}
    if q > max(ALPHABETS):  # So that an answer stays below the limit on a line.
        top["n"] = min(top["n"], 2**19 // q)
    return top


def stretching_plans(q: int, scheme: str, top: Mapping[str, int]) -> Plans:
    """The plans of the stored cases. They reach the sizes `top`, and nowhere pass them."""
    return cut_to(_stretching(q, scheme, **top), scheme, top)


def all_plans(q: int, scheme: str, declared: Mapping[str, int]) -> Plans:
    """The stored plans, and those that would take megabytes to store, within the declared sizes."""
    top = sizes_to_reach(q, declared)
    whole = _all_at_once(q, scheme, top, declared)
    d = top["d"] if "d" in declared else max(whole.delay, top["d"])
    unstored = cut_to(_unstored(q, whole, top), scheme, top | {"d": d})
    return stretching_plans(q, scheme, top) | unstored


def cut_to(wishes: NamedPlans, scheme: str, top: Mapping[str, int]) -> Plans:
    """These plans, cut down to the sizes `top`, or left out where they cannot be."""
    plans: Plans = {}
    for name, plan in wishes:
        P, Q, B = plan.shape
        B = min(B, top["n"] // Q)
        B -= scheme == "bicm" and Q * B % 2
        if B > 0 and top["N"] >= Q // P and (P == 1 or scheme != "binary"):
            m, L, d, most = (min(plan.sizes[x], top[x]) for x in ("m", "L", "d", "iterations"))
            cut = replace(plan, shape=(P, Q, B), m=m, L=L, delay=d, iterations=most)
            plans[name] = (*plans.get(name, ()), cut)
    return plans


def erasing(
    hunts: str, pattern: patterns.Pattern, shape: Shape, m: int = 1, L: int = 1, **more: Any
) -> Plan:
    """A plan with these erasures."""
    return Plan(hunts, m, L, shape=shape, channel=Erasing(pattern), **more)


def _stretching(
    q: int, scheme: str, n: int, m: int, N: int, d: int, L: int, iterations: int
) -> NamedPlans:
    few = 16 if q == 2 else 8 if q < 8 else 4  # So many symbols are not right by luck.
    rates = [(1, 2)] if scheme == "binary" else [(7, 8), (6, 7), (4, 5), (2, 3)]
    P, Q = next((P, Q) for P, Q in [*rates, (1, 1)] if n % Q == 0)
    hunts = "An address or a buffer that is too small for n"
    yield "long-blocks", erasing(hunts, patterns.once_each, (P, Q, n // Q), L=2)
    hunts = "P or Q kept in 8 bits"
    yield "wide-copy", erasing(hunts, patterns.once_each, (259, 278, 1), L=2)
    hunts, P = "A limit on the repeats of a symbol", 1 if scheme == "binary" else 2
    yield "last-repeat", erasing(hunts, patterns.once_each, (P, P * N + P - 1, 32 // P))
    hunts = "A limit on m, or a wrong interleaver, on the way to the = nodes"
    shape = (1, 1, 2 * m + 4)
    yield "last-interleaver", erasing(hunts, patterns.once_each, shape, m, delay=m, encodes=False)
    hunts = "A limit on m, or a wrong interleaver, on the way to the + nodes"
    yield "many-edges", erasing(hunts, patterns.everything, (1, min(3, N), few), m, m + 4, delay=0)
    for name, memory, delay in (("last-layer", m, d), ("last-layer-of-3m", min(m, 2), min(d, 6))):
        if memory := min(memory, delay):
            rounds = min(iterations, -(-delay // memory) + 1 + min(delay - memory, 2))
            target = min(patterns.chain_target(memory, delay, rounds), L - 1)
            blocks, shape = min(target + delay - memory + 1, L), (1, min(2, N), 16)
            plan = erasing("A cap on the window", patterns.Chains(target), shape, memory, blocks)
            reach = blocks - target + memory - 1
            yield name, replace(plan, delay=reach, iterations=rounds, encodes=False)
    hunts, shape = "A ring of layers that is too short for the window", (1, min(2, N), few // 2)
    yield "full-window", erasing(hunts, patterns.most, shape, 1, d + 3, delay=d, encodes=False)
    hunts = "A block counter that wraps, or a limit on L"
    shape = (1, min(3, N), 3 if q < 4 else 2)
    reach = 2 if q == 2 else 1  # As m and d. A ring of d+m+1 layers does not divide 256.
    yield "long-frame", erasing(hunts, patterns.most, shape, reach, L, delay=reach)
    hunts, most = "A limit on the iterations", min(iterations, 50)
    plan = erasing(hunts, patterns.zigzag, (1, 2, max(most - 2, 2)), 1, 2, encodes=False)
    yield "many-iterations", replace(plan, iterations=most)
    hunts, edges = "A sum of many certain messages that wraps or overflows", min(m, 16)
    plan = erasing(hunts, patterns.ever_more_often, (1, min(8, N), 14), edges, encodes=False)
    yield "high-snr", replace(plan, delay=edges)
    hunts = "Buffers or tables kept from a frame of another size"
    for copies, memory, blocks, delay in ((5, 1, 2, 1), (24, 4, 6, 5), (3, 6, 2, 7), (9, 2, 3, 2)):
        shape = (1, min(2, N), copies * few // 8 + 1)
        yield "changing-sizes", erasing(hunts, patterns.most, shape, memory, blocks, delay=delay)


def _all_at_once(q: int, scheme: str, top: Mapping[str, int], declared: Mapping[str, int]) -> Plan:
    """The plan that is large in n, m and d together. It takes any size that is declared."""
    sizes = {"n": 2816, "m": 10} if scheme == "bicm" else TOGETHER
    sizes = sizes | {name: top[name] for name in declared}
    m = min(sizes["m"], top["m"])
    d = sizes.get("d", 3 * m)
    blocks = d + m + 3  # Any ring of layers turns over.
    n = min(sizes["n"], MOST_EDGE_VISITS // (q * blocks * 2 * (d + 1) * (m + 1)))
    P, Q = (3, 8) if n % 8 == 0 and scheme != "binary" else (1, 3 if n % 3 == 0 else 2)
    hunts = "An offset or a buffer that is too small for n, m and d together"
    channel = Erasing(patterns.all_then_once, is_peeled=False)
    return Plan(hunts, m, blocks, d, shape=(P, Q, n // Q), channel=channel)


def _unstored(q: int, whole: Plan, top: Mapping[str, int]) -> NamedPlans:
    hunts = "Messages, tables, counters or a variance kept from an earlier frame of the same size"
    plan, most = erasing(hunts, patterns.most, (1, 2, 12), 2, 8, delay=3), patterns.most
    for channel in (
        Erasing(most, halvings=-16, blocks_sent=0),
        Erasing(most),
        Erasing(most, number=1, blocks_sent=5),
        Erasing(most, number=2),
        Erasing(most, number=3, wiring=1),
    ):
        yield "same-size-again", replace(plan, channel=channel)
    yield "all-at-once", whole
    hunts, d = "A layer's memory that is not cleared for its next use", min(whole.m, whole.delay)
    reused = replace(whole, hunts=hunts, delay=d, L=d + 2 * whole.m + 2, encodes=False)
    yield "layers-reused", replace(reused, channel=Erasing(patterns.everything, is_peeled=False))
    hunts = "A division by P or Q that is exact only for small numbers, or another fault at large n"
    yield "many-wide-copies", erasing(hunts, patterns.once_each, (259, 278, 4))
    if q > 2:  # For q = 2, `long-frame` has this window.
        hunts = "A ring of d+1 layers, addressed by a block counter that wraps"
        plan = erasing(hunts, patterns.most, (1, 3, 3), 2, top["L"], delay=2, encodes=False)
        yield "long-frame-odd-window", plan
    hunts = "Likelihoods that underflow, or costs that wrap, at a very high SNR"
    for halvings in (6, 12):
        channel = Erasing(patterns.most, halvings=halvings)
        yield "very-high-snr", Plan(hunts, 1, 4, shape=(1, 3, 4), channel=channel)
    hunts = "A limit on the iterations of a whole frame"
    plan = erasing(hunts, patterns.zigzag, (1, 2, 16), L=1001, iterations=18, encodes=False)
    needed = plan.sizes | {"n": 0, "L": 2}  # A smaller n or L only shortens the frame.
    if all(top[size] >= least for size, least in needed.items()):
        yield "iterates-to-the-end", plan
