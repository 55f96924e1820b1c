"""How far the sliding-window decoder looks ahead, and when it stops."""

from dataclasses import dataclass
from fractions import Fraction

from bmst_run.core import inputs
from bmst_run.core.limits import MAX_ITERATIONS


@dataclass(frozen=True)
class Schedule:
    """The decoder's settings. The delay and the 18 iterations are the paper's defaults.

    >>> Schedule().delay_for(memory=6), Schedule(delay=20).delay_for(memory=2)
    (18, 20)
    """

    delay: int | None = None
    """d. None stands for 3m."""
    max_iterations: int = 18
    """The most iterations of a window."""
    stop_threshold: Fraction | float | None = Fraction(1, 100_000)
    """The change in entropy at or below which a window is done. None stands for never early.

    In fixed point it is a change in a sum of integer costs, so the default acts as 0.
    """

    def __post_init__(self) -> None:
        most = inputs.integer(self.max_iterations, "max_iterations", 1, MAX_ITERATIONS)
        inputs.store(self, max_iterations=most)
        if self.delay is not None:
            inputs.store(self, delay=inputs.integer(self.delay, "the delay"))
        if self.stop_threshold is not None:
            threshold = inputs.non_negative(self.stop_threshold, "stop_threshold")
            inputs.store(self, stop_threshold=threshold)

    def delay_for(self, memory: int) -> int:
        """d, for a code of this memory."""
        return 3 * memory if self.delay is None else self.delay
