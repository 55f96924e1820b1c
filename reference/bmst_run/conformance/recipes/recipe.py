"""A recipe: the independent settings from which a stream is drawn."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

from bmst_run.conformance.case.sizes import Sizes, reference_seconds
from bmst_run.conformance.frames.system import Shape
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.spec.schedule import Schedule

Choices: TypeAlias = Mapping[str, Sequence[Any]]
"""For each setting, the values that it may take. The first is the *plainest*: the least demanding.

A value that is listed twice is drawn twice as often.
"""


@dataclass(frozen=True)
class Recipe:
    """All that describes a stream, except for its seed. `docs/drawn-streams.md` has each value.

    A failure is simplified in the order of these fields.
    """

    history: str = "none"
    """The frames that are sent before it."""
    schedule: str = "given"
    """`given`, or `default` if the request leaves out the delay, iterations and threshold."""
    outliers: str = "none"
    gains: str = "none"
    dither: bool = False
    labeling: str = "natural"
    scale: float = 1
    points: str = "regular"
    dimensions: int = 1
    bicm: int = 0
    """The bits in a label of BMST-BICM, or 0 for BMST-RUN."""
    snr: str = "working"
    stopping: float | None = None
    """The stopping threshold."""
    q: int = 2
    rate: tuple[int, int] = (1, 2)
    iterations: int = 1
    blocks: int = 1
    delay: int = 0
    memory: int = 0
    block_length: int = 1
    """n, before it is rounded up to whole copies of the code, and to whole labels."""

    def with_setting(self, name: str, value: Any) -> Self:
        return type(self)(**vars(self) | {name: value})

    def made_plainer(self, name: str, value: Any) -> list[Self]:
        """The recipes with this setting changed. A default schedule is also tried spelt out."""
        changed, sizes = self.with_setting(name, value), self.sizes
        if name != "schedule":
            return [changed]
        spelt_out = replace(changed, delay=sizes["d"], iterations=sizes["iterations"])
        return [replace(spelt_out, stopping=2**-17), changed]

    def within(self, largest: Mapping[str, int]) -> Self:
        """The recipe, cut down to the sizes that an implementation declares."""
        if all(self.sizes[name] <= most for name, most in largest.items()):
            return self
        top = self.sizes | {name: min(self.sizes[name], most) for name, most in largest.items()}
        step = math.lcm(self.rate[1], self.bicm or 1)
        if top["N"] < self.sizes["N"] or top["n"] < step:
            return replace(self, rate=(1, 1)).within(largest) if self.rate != (1, 1) else self
        top["n"] -= top["n"] % step
        sizes: dict[str, Any] = {name: top[symbol] for name, symbol in SIZE_SETTINGS.items()}
        return replace(self, schedule="given", **sizes)

    @property
    def shape(self) -> Shape:
        P, Q = self.rate
        step = math.lcm(Q, self.bicm or 1)
        return P, Q, math.ceil(self.block_length / step) * step // Q

    @property
    def sizes(self) -> Sizes:
        (P, Q, B), d, iterations = self.shape, self.delay, self.iterations
        if self.schedule == "default":
            d, iterations = Schedule().delay_for(self.memory), Schedule.max_iterations
        sizes = {"n": Q * B, "m": self.memory, "N": Q // P, "d": d, "L": self.blocks}
        return sizes | {"iterations": iterations}

    @property
    def frames(self) -> int:
        """The number of frames that are sent."""
        return {"none": 1, "dropped": 3}.get(self.history, 2)

    @property
    def work(self) -> float:
        """The reference's time in seconds, were no window to stop early."""
        sizes = self.sizes
        return self.frames * reference_seconds(sizes, self.q, sizes["iterations"])

    @property
    def is_noiseless(self) -> bool:
        """Whether every sound decoder must give the message back."""
        is_clear = self.snr == "very high" and self.gains == "none" and self.outliers != "far"
        return is_clear and self.points != "shared" and self.sizes["N"] > 1

    def in_words(self, name: str) -> str:
        """A setting's value, as a report gives it. A size is "above" the next smaller one.

        >>> Recipe(gains="zeros").in_words("gains")
        'gains of 0'
        >>> Recipe(block_length=4097).in_words("block_length")
        'n above 4,096'
        """
        value = getattr(self, name)
        if name in SIZE_SETTINGS:
            below = replace(self, schedule="given").with_setting(name, value - 1)
            return f"{SIZE_SETTINGS[name]} above {below.sizes[SIZE_SETTINGS[name]]:,}"
        return _WORDS.get((name, value)) or _PATTERNS[name].format(value)


SIZE_SETTINGS = {"iterations": "iterations", "blocks": "L", "delay": "d", "memory": "m"}
SIZE_SETTINGS |= {"block_length": "n"}
"""The settings that may be any whole number, with their symbols."""

_PATTERNS = {
    "scale": "points scaled by {:.2g}",
    "bicm": "BICM with {} bits in a label",
    "snr": "a {} SNR",
    "stopping": "early stopping",
    "q": "q = {}",
    "rate": "the rate {0[0]}/{0[1]}",
}
_WORDS = {
    ("history", "same"): "an earlier frame of the same size",
    ("history", "smaller"): "an earlier frame that is smaller",
    ("history", "larger"): "an earlier frame that is larger",
    ("history", "dropped"): "an earlier frame that is broken off",
    ("schedule", "default"): "the default schedule",
    ("outliers", "far"): "samples far outside the signal set",
    ("outliers", "impulses"): "impulses, which put a sample on a wrong point",
    ("gains", "fading"): "gains",
    ("gains", "zeros"): "gains of 0",
    ("gains", "intermittent"): "gains in some blocks and not in others",
    ("gains", "first only"): "gains of 0 for all but the first signal of block 0",
    ("gains", "last only"): "gains of 0 for all but the last signal of block 0",
    ("dither", True): "a dither",
    ("labeling", "shuffled"): "a labeling other than the points' sorted order",
    ("points", "irregular"): "points that are off centre and unevenly spaced",
    ("points", "circle"): "points of nearly equal energy",
    ("points", "shared"): "a point that two symbols share",
    ("dimensions", 2): "two dimensions",
    ("dimensions", 3): "three dimensions",
}

_FOR_ALL: Choices = {
    "history": ("none", "none", "none", "none", "same", "smaller", "larger", "dropped"),
    "schedule": ("given",) * 5 + ("default",),
    "outliers": ("none", "none", "far", "impulses"),
    "gains": ("none", "none", "fading", "zeros", "intermittent", "first only", "last only"),
    "snr": ("working", "working", "working", "low", "high", "very low", "very high"),
    "stopping": (None, 2**-17, 2**-10, 2**-5, 0),
    "rate": ((1, 2), (1, 1), (1, 3), (2, 3), (3, 7), (4, 6), (1, 5), (7, 8)),
    "iterations": (1, 2, 4, 8, 20),
    "blocks": (1, 2, 3, 6, 11, 23),
    "delay": (0, 1, 2, 4, 7, 10),
    "memory": (0, 1, 2, 3, 5),
    "block_length": (1, 7, 18, 35),
}
_FOR_SAMPLES: Choices = {
    "dither": (False, True, True),
    "labeling": ("natural", "shuffled"),
    "scale": (1, 1, 3 / 1024, 40, 3000),
    "points": ("regular",) * 4 + ("irregular",) * 2 + ("circle", "shared"),
    "dimensions": (1, 2, 3),
}


def choices_for(op: str, alphabets: Sequence[int], is_bicm: bool = False) -> dict[str, Any]:
    """What a decoding operation can be sent. `is_bicm` is for `receive_block`, which has both."""
    record, choices = OPERATIONS[op], {**_FOR_ALL, "q": tuple(alphabets)}
    if op == "receive_block":
        choices |= _FOR_SAMPLES
    if is_bicm or record.scheme == "bicm":
        choices["bicm"] = (1, 2, 2, 3, 4)
    if record.scheme != "run" or is_bicm:
        choices["q"] = (2,)
    if record.scheme == "binary":  # Its basic codes here are repetition codes.
        choices["rate"] = [(P, Q) for P, Q in choices["rate"] if P == 1]
    if record.is_fixed:
        choices["stopping"] = (None, 0, 3, 40)
    return choices
