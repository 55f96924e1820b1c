"""The limits at which the frames of one SNR stop."""

import math
import time
from dataclasses import dataclass

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.simulation.tally import Tally

DEFAULT_FRAMES = 10
MAX_COUNT = 10**15
MAX_SECONDS = 10**9


@dataclass(frozen=True)
class Stop:
    """A point stops at the first of these limits that it reaches. With none, at ten frames.

    `errors` counts symbol errors, and is tested after each whole frame.

    >>> Stop(errors=100, frames=5).reason(Tally(frames=5)), Stop().frames
    ('frames', 10)
    """

    errors: int | None = None
    """Symbol errors at one SNR."""
    frames: int | None = None
    """Frames at one SNR."""
    seconds: float | None = None
    """Time at one SNR. It can cut a frame short, so the counts then depend on the computer."""

    def __post_init__(self) -> None:
        for name in ("errors", "frames"):
            if (limit := getattr(self, name)) is not None:
                count = inputs.integer(limit, f"the limit on {name}", 1, MAX_COUNT)
                inputs.store(self, **{name: count})
        if self.seconds is not None:
            if not 0 < (seconds := inputs.rational(self.seconds, "the time limit")) <= MAX_SECONDS:
                message = (
                    f"the time limit must be above 0 and at most 1e9 s: {short_repr(self.seconds)}"
                )
                raise BmstError("invalid_value", message)
            inputs.store(self, seconds=float(seconds))
        elif self.errors is None and self.frames is None:
            inputs.store(self, frames=DEFAULT_FRAMES)

    def reason(self, tally: Tally) -> str | None:
        """Why frames with this tally are enough, if they are."""
        if self.errors and tally.symbols.count >= self.errors:
            return "errors"
        return "frames" if self.frames and tally.frames >= self.frames else None


def deadline_after(seconds: float) -> float:
    """Check a time limit, and give the value of `time.monotonic` at which it runs out."""
    return time.monotonic() + (Stop(seconds=seconds).seconds or math.inf)
