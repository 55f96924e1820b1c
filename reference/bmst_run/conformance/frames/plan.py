"""The one description of a frame that a family writes down: sizes, schedule and channel."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from bmst_run.conformance.case.sizes import Sizes
from bmst_run.conformance.frames.system import Shape
from bmst_run.conformance.model.mistakes import Mistake
from bmst_run.files.json_text import Json
from bmst_run.spec.schedule import Schedule

ABSENT: Any = ...
"""A member of the schedule that is left out, so that its default holds."""

Hunts: TypeAlias = type[Mistake] | str
"""A faulty implementation that must fail the case, or a mistake in words."""


@dataclass(frozen=True)
class Plan:
    """A frame before its code, message and noise are drawn."""

    hunts: Hunts
    m: int = 1
    L: int = 2
    delay: int = 1
    iterations: int = 1
    threshold: float | None = None
    shape: Shape = (0, 0, 0)
    """P, Q and B. If they are 0, the family chooses them, with a shorter block for a larger q."""
    channel: Any = None
    """The settings of the channel that draws it, such as `Erasing` or `Orthogonal`."""
    encodes: bool = True
    """Whether it is sent to encoders too."""

    @property
    def schedule(self) -> Json:
        """The schedule, as the members of a request."""
        members = {
            "delay": self.delay,
            "max_iterations": self.iterations,
            "stop_threshold": self.threshold,
        }
        return {name: value for name, value in members.items() if value is not ABSENT}

    @property
    def sizes(self) -> Sizes:
        (P, Q, B), usual = self.shape, Schedule()
        d = self.schedule.get("delay", usual.delay_for(self.m))
        iterations = self.schedule.get("max_iterations", usual.max_iterations)
        return {"n": Q * B, "m": self.m, "N": Q // P, "d": d, "L": self.L, "iterations": iterations}


def in_a_phrase(hunts: Hunts) -> str:
    """The text for a case's `hunts`: the mistake's summary, or the words as given."""
    return hunts if isinstance(hunts, str) else hunts.summary
