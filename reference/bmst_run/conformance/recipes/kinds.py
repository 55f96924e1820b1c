"""The kinds of stream that a check draws. Each narrows some settings, and leaves the rest free."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bmst_run.conformance.case.case import Tier
from bmst_run.conformance.case.sizes import LARGE_SIZES
from bmst_run.conformance.recipes.recipe import Choices


@dataclass(frozen=True)
class Kind:
    """Some streams that are drawn alike."""

    name: str
    number: int
    tier: Tier = "quick"
    narrowed: Choices = field(default_factory=dict)
    """The settings that have other choices than usual."""
    replaces: Sequence[str] = ()
    """The names of retired cases. They become former ids of its first stream."""
    decisions_only: bool = False
    """Whether its streams are judged on their decisions alone."""
    in_fixed_point: Choices = field(default_factory=dict)
    """Further choices that override those, for a decoder in fixed point."""


def _only(**values: object) -> dict[str, Sequence[object]]:
    """One value for each of these settings."""
    return {name: [value] for name, value in values.items()}


NOISELESS = _only(snr="very high", gains="none", outliers="none", points="regular")
NOISELESS |= _only(schedule="given")
NOISELESS |= {"rate": [(1, 2), (1, 3), (1, 5)], "blocks": [1, 2, 3, 6]}
"""Choices under which each recipe `is_noiseless`."""
IMPULSES = NOISELESS | _only(outliers="impulses", history="none")
SLOW_TO_SETTLE = _only(outliers="none", history="none", schedule="given", points="regular")
SLOW_TO_SETTLE |= {"snr": ["low", "very low"], "gains": ["none"]}
LAST_NODE = SLOW_TO_SETTLE | _only(snr="low", gains="last only")
FIRST_NODE = LAST_NODE | _only(gains="first only")
"""Two sets of choices under which a stopping rule that leaves out one node stops wrongly."""

_IMPULSES = IMPULSES | _only(memory=2, delay=3, blocks=8, iterations=2)
_IMPULSES |= _only(block_length=70)
_LAST_IMPULSES = _IMPULSES | _only(delay=0, rate=(1, 3), blocks=16)
"""Impulses with d = 0, where no later message makes up for a product of zeros."""
_STOPPING = SLOW_TO_SETTLE | _only(iterations=20) | {"stopping": [2**-17, 2**-10]}
_STOPPING |= {"memory": [1, 2], "delay": [2, 4], "blocks": [3, 6], "block_length": [35, 70]}
_ONE_NODE = _only(block_length=1043, rate=(3, 7), memory=2, delay=2, blocks=2, iterations=8)
_ONE_NODE |= _only(stopping=2**-17)
_LARGE = _only(outliers="none", history="none", schedule="given", snr="working", gains="none")
_LARGE |= _only(points="regular", memory=1, delay=1, blocks=2, iterations=2)
_LONG_BLOCKS = _LARGE | _only(block_length=4200, rate=(1, 2), iterations=8, stopping=2**-17)
_LONGEST_BLOCKS = _only(block_length=LARGE_SIZES["n"])
"""The choice in fixed point, where H grows with n and so tests the width of its word."""
_WIDE_WINDOW = _LARGE | _only(memory=9, delay=20, blocks=34, iterations=1, snr="high")

KINDS = (
    Kind("any", 12),
    Kind("noiseless", 2, "quick", NOISELESS, decisions_only=True),
    Kind("impulses", 1, "quick", _IMPULSES),
    Kind("last-impulses", 1, "quick", _LAST_IMPULSES),
    Kind("longer", 8, "standard"),
    Kind("stopping", 4, "standard", _STOPPING, ["lock-step-stopping"]),
    Kind("last-node", 3, "standard", LAST_NODE | _ONE_NODE),
    Kind("first-node", 1, "standard", FIRST_NODE | _ONE_NODE),
    Kind("long-blocks", 1, "standard", _LONG_BLOCKS, ["stops-in-time"], False, _LONGEST_BLOCKS),
    Kind("wide-window", 1, "standard", _WIDE_WINDOW),
)
TINY_KINDS = (Kind("any", 4, replaces=["stops-in-time"]), *(x for x in KINDS if x.decisions_only))
"""The kinds for an operation whose trace is long, or which only the reference can answer."""
