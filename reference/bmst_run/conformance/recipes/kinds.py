"""The kinds of stream that a check draws. Each narrows some settings, and leaves the rest free."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bmst_run.conformance.case.case import Tier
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
    """The names of the retired cases for which its first stream stands."""
    decisions_only: bool = False


def _only(**values: object) -> dict[str, Sequence[object]]:
    """One value for each of these settings."""
    return {name: [value] for name, value in values.items()}


NOISELESS = _only(snr="very high", gains="none", outliers="none", points="regular")
NOISELESS |= {"rate": [(1, 2), (1, 3), (1, 5)], "blocks": [1, 2, 3, 6]}
"""Under these choices, each recipe `is_noiseless`."""
IMPULSES = NOISELESS | _only(outliers="impulses", history="none")
SLOW_TO_SETTLE = _only(outliers="none", history="none", schedule="given", points="regular")
SLOW_TO_SETTLE |= {"snr": ["low", "very low"], "gains": ["none", "none", "first only", "last only"]}

_IMPULSES = IMPULSES | _only(schedule="given", memory=2, delay=3, blocks=8, iterations=2)
_IMPULSES |= _only(block_length=70)
_LAST_IMPULSES = _IMPULSES | _only(delay=0, rate=(1, 3), blocks=16)
"""With d = 0 a symbol has three messages, and no later one makes up for a product of zeros."""
_STOPPING = SLOW_TO_SETTLE | _only(iterations=20) | {"stopping": [2**-17, 2**-10]}
_STOPPING |= {"memory": [1, 2], "delay": [2, 4], "blocks": [3, 6], "block_length": [35, 70]}
_LARGE = _only(outliers="none", history="none", schedule="given", snr="working", gains="none")
_LARGE |= _only(points="regular", memory=1, delay=1, blocks=2, iterations=2)
_LONG_BLOCKS = _LARGE | _only(block_length=4200, rate=(1, 2), iterations=8, stopping=2**-17)
_WIDE_WINDOW = _LARGE | _only(memory=9, delay=20, blocks=34, iterations=1, snr="high")

KINDS = (
    Kind("any", 12),
    Kind("noiseless", 2, "quick", NOISELESS, decisions_only=True),
    Kind("impulses", 1, "quick", _IMPULSES),
    Kind("last-impulses", 1, "quick", _LAST_IMPULSES),
    Kind("longer", 8, "standard"),
    Kind("stopping", 4, "standard", _STOPPING, ["lock-step-stopping"]),
    Kind("long-blocks", 1, "standard", _LONG_BLOCKS, ["stops-in-time"]),
    Kind("wide-window", 1, "standard", _WIDE_WINDOW),
)
TINY_KINDS = (Kind("any", 4, replaces=["stops-in-time"]), *(x for x in KINDS if x.decisions_only))
"""For an operation whose trace is long, or which only the reference can answer."""
