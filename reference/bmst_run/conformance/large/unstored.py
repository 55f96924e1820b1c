"""The plans whose frames are made when the check runs: most would take megabytes to store."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from bmst_run.conformance.large import patterns
from bmst_run.conformance.large.plans import Plan, fitted
from bmst_run.conformance.sizes import ALPHABETS
from bmst_run.protocol.declaration import Declaration

TOGETHER = {2: (10_080, 12), 3: (2112, 8), 4: (1408, 10)}
"""By q, an n and an m past those of the paper's codes. The least declared q gets those of 2."""
TOGETHER_OTHERWISE = (1024, 7)
MOST_EDGE_VISITS = 2 * 10**9
"""In a frame at declared sizes, times q. Past it, n is cut."""
SENT_ONCE = ("all-at-once", "layers-reused", "many-wide-copies", "odd-window", "to-the-end")
"""An implementation that takes streams gets these frames only so."""


def unstored_plans(
    q: int, kind: str, top: Mapping[str, int], declared: Declaration, is_fixed: bool = False
) -> Iterator[Plan]:
    """They stay within `top`. Slow frames for faults that do not depend on q go to the least q."""
    alphabets = declared.q or ALPHABETS
    is_least = q == min(alphabets)
    whole = _all_at_once(q, kind, top, declared.largest, is_least)
    plans = [*_frames_in_a_row(), whole]
    if is_least and len(alphabets) < len(ALPHABETS):  # With every q, the check is long enough.
        hunts, d = "A layer's memory that is not cleared for its next use", min(whole.m, whole.d)
        reused = replace(whole, pattern=patterns.everything, d=d, L=d + 2 * whole.m + 2)
        plans.append(replace(reused, name="layers-reused", hunts=hunts, encodes=False))
    hunts = "A division by P or Q that is exact only for small numbers, or another fault at large n"
    plans.append(Plan("many-wide-copies", hunts, patterns.once_each, (259, 278, 4)))
    if is_least and q > 2:  # For q = 2, `long-frame` has this window.
        hunts = "A ring of d+1 layers, addressed by a block counter that wraps"
        wide = Plan("long-frame-odd-window", hunts, patterns.most, (1, 3, 3), 2, top["L"], 2)
        plans.append(replace(wide, encodes=False))
    for plan in (_stops_in_time(is_fixed), *[_iterates_to_the_end()] * is_least):
        # Its ring of symbols may be cut, but not what joins it.
        if all(top[name] >= least for name, least in (plan.sizes | {"n": 0, "L": 2}).items()):
            plans.append(replace(plan, encodes=False, is_optional=True))
    d = top["d"] if "d" in declared.largest else max(whole.d, top["d"])
    yield from fitted(plans, kind, {**top, "d": d})


def _all_at_once(
    q: int, kind: str, top: Mapping[str, int], declared: Mapping[str, int], is_least: bool
) -> Plan:
    """The sizes that are declared are taken too."""
    n, m = TOGETHER.get(4 if kind == "bicm" else 2 if is_least else q, TOGETHER_OTHERWISE)
    sizes = {"n": n * (1 + (kind == "bicm")), "m": m} | {name: top[name] for name in declared}
    m = min(sizes["m"], top["m"])
    d = sizes.get("d", 3 * m)
    blocks = d + m + 3  # Any ring of layers turns over.
    n = min(sizes["n"], MOST_EDGE_VISITS // (q * blocks * 2 * (d + 1) * (m + 1)))
    P, Q = (3, 8) if n % 8 == 0 and kind != "binary" else (1, 3 if n % 3 == 0 else 2)
    hunts = "An offset or a buffer that is too small for n, m and d together"
    plan = Plan("all-at-once", hunts, patterns.all_then_once, (P, Q, n // Q), m, blocks, d)
    return replace(plan, is_peeled=False, is_optional=True)


def _frames_in_a_row() -> Iterator[Plan]:
    hunts = "Messages, tables, counters or a variance kept from an earlier frame of the same size"
    first = Plan("same-size-again", hunts, patterns.most, (1, 2, 12), 2, 8, 3)
    yield from (replace(first, halvings=-16, requests=1), first)
    yield from (replace(first, number=1, requests=6), replace(first, number=2))
    yield replace(first, number=3, wiring=1)
    hunts = "Likelihoods that underflow, or costs that wrap, at a very high SNR"
    loud = Plan("very-high-snr", hunts, patterns.most, (1, 3, 4), 1, 4, 1)
    yield from (replace(loud, halvings=6), replace(loud, halvings=12))


def _stops_in_time(is_fixed: bool) -> Plan:
    """The entropy moves only where a signal misleads, and H wherever a symbol is learnt."""
    hunts = "A stopping rule whose sum or product goes wrong at large n"
    plan = Plan("stops-in-time", hunts, patterns.short_zigzags, (1, 2, 2015), 1, 2, 2, 18)
    if is_fixed:
        return replace(plan, pattern=patterns.late_zigzag, shape=(1, 2, 5040), d=1, threshold=0)
    return replace(plan, threshold=2**-13)


def _iterates_to_the_end() -> Plan:
    hunts = "A limit on the iterations of a whole frame"
    return Plan("iterates-to-the-end", hunts, patterns.zigzag, (1, 2, 16), 1, 1001, 1, 18)
