"""One trial of a code at one SNR: does it meet a target SER, and lose no frame?

A screen is a short trial that only steers a search. A proof bounds the share of lost frames and the
SER of the others. At the risk α, its bounds are wrong with a chance of at most α.

Errors come in bursts, and no number of frames bounds a mean while a rare frame may have any number
of errors. So a frame with C errors (`Goal.ceiling`) counts as lost, and the others have fewer. With
F frames and none of them lost, of which frame f has y_f errors:

- The share of lost frames is at most 1 - α^(1/F), as a code that loses more survives F frames with
  a chance below α.
- The mean errors μ of a frame that is not lost are at most C - (α Π (C - y_f))^(1/F). This is
  Ville's inequality: the factors (C - y_f) / (C - μ) are positive with the mean 1, so their product
  ever reaches 1/α with a chance of at most α. A proof may therefore stop as soon as it has passed.

Both bounds assume only that frames are independent. Their risks do not add up: a code that loses
too many frames passes with a chance below α, and any other code can only fail the second bound.
"""

import math
from dataclasses import dataclass
from typing import Literal, cast

from bmst_run.engines.job import Job
from bmst_run.simulation.running.scheduler import SnrRun
from bmst_run.simulation.stop import Stop
from bmst_run.simulation.tally import LOSS_ERRORS, Tally

SCREEN_SHARE = 1 / 8
"""A screen has this share of the frames that a proof is expected to need."""
PROOF_REACH = 0.8
"""The `reach` that `Goal.frames` is given to set the greatest number of frames in a proof."""

TrialVerdict = Literal["running", "passed", "lost", "errors", "unfinished"]


@dataclass(frozen=True)
class Trial:
    """The result of simulating one B and d. Each trial has a seed of its own."""

    B: int
    """The copies of the basic code in a block."""
    delay: int
    """The decoding delay d."""
    seed: int
    """The seed of the frames."""
    planned_frames: int
    """The number of frames to run. A proof ends earlier, as soon as it has passed."""
    risk: float | None
    """For a proof, the chance that it passes a code which misses the goal. None for a screen."""
    verdict: TrialVerdict = "running"
    """`passed`; `lost` a frame; too many `errors` to show the target; or `unfinished`."""
    frames: int = 0
    """Frames that were run. The last may have been ended early."""
    symbols: int = 0
    """Information symbols that were decoded."""
    errors: int = 0
    """Wrong ones among them."""
    lost_frames: int = 0
    """Frames lost to error propagation, or with `ceiling` errors. One fails the trial."""
    ser_high: float | None = None
    """The upper end for the SER of frames that are not lost, in a proof that has not failed."""
    lost_high: float | None = None
    """The same for the share of frames that are lost."""
    seconds: float = 0.0
    """Summed over the workers."""
    ceiling: int | None = None
    """A frame with this many errors counts as lost, even if its decoder recovered."""


@dataclass(frozen=True)
class Goal:
    """What a code must do: lose at most `max_lost` of its frames, and meet `target` in the rest."""

    snr_db: float
    target: float
    max_lost: float
    blocks: int

    def ceiling(self, block_size: int) -> int:
        """C: a frame with this many errors counts as lost, even if its decoder recovered.

        It is well above what the target allows, and above the bursts that fall short of a loss.

        >>> Goal(3.1, 1e-4, 0.1, 1000).ceiling(900)
        380
        """
        return round(2 * self.target * self.blocks * block_size) + 2 * LOSS_ERRORS

    def frames(self, risk: float, block_size: int, floor: float, reach: float = 0) -> int:
        """The frames of a proof, for a code whose SER is expected to be `floor`.

        It is the least number that meets three needs:

        - A code that loses `max_lost` of its frames survives them only with the chance `risk`.
        - With independent errors, the floor lies ten standard deviations below the target.
        - A code can pass if its SER is the share `reach` of the way from the floor to the target.

        >>> goal = Goal(3.1, 1e-4, 0.1, 1000)
        >>> goal.frames(0.025, 900, 2e-5), goal.frames(0.025, 900, 2e-5, PROOF_REACH)
        (36, 77)
        """
        size, margin = self.blocks * block_size, max(self.target - floor, self.target / 10)
        room = self.ceiling(block_size) - self.target * size
        for_losses = math.log(risk) / math.log1p(-self.max_lost)
        for_scatter = 100 * self.target / margin**2 / size
        for_bursts = -math.log(risk) / math.log1p((1 - reach) * margin * size / room)
        return math.ceil(max(for_losses, for_scatter, for_bursts))


class TrialRun(SnrRun):
    """The frames of a trial. They stop at a lost frame, at too many errors, or with a pass."""

    def __init__(self, job: Job, plan: Trial, goal: Goal, deadline: float = math.inf) -> None:
        super().__init__(job, Stop(frames=plan.planned_frames), deadline)
        self._plan, self._goal = plan, goal
        self._size = job.blocks * job.code.basic.k
        self.ceiling: int = goal.ceiling(job.code.basic.k)
        self._allowed = goal.target * plan.planned_frames * self._size
        self._kept = 0  # F, the frames that were not lost.
        self._log_product = 0.0  # ln Π (C - y_f).

    def count(self, tally: Tally) -> None:
        self.add(tally)
        if self.has_failed(tally):
            self.reason = "lost"
            return
        self._kept += 1
        self._log_product += math.log(self.ceiling - tally.symbols.count)
        is_last, risk = self._kept == self._plan.planned_frames, self._plan.risk
        if self.total.symbols.count > self._allowed:
            self.reason = "errors"
        elif self._is_proven(risk) if risk else is_last:
            self.reason = "passed"
        elif is_last:
            self.reason = "errors"

    def share_done(self, blocks_in_flight: int) -> float:
        """The greater of two shares: of the planned frames, and of the evidence for a proof."""
        for_losses = -self._kept * math.log1p(-self._goal.max_lost)
        room = self.ceiling - self._goal.target * self._size
        evidence = min(for_losses, self._log_product - self._kept * math.log(room))
        proven = evidence / -math.log(self._plan.risk) if self._plan.risk else 0
        return min(max(super().share_done(blocks_in_flight), proven), 1.0)

    def _is_proven(self, risk: float) -> bool:
        ser_high, lost_high = self._bounds(risk)
        return ser_high <= self._goal.target and lost_high <= self._goal.max_lost

    def _bounds(self, risk: float) -> tuple[float, float]:
        """The upper ends for the SER, and for the share of lost frames."""
        errors = self.ceiling - math.exp((math.log(risk) + self._log_product) / self._kept)
        return min(errors / self._size, 1.0), 1 - risk ** (1 / self._kept)

    def trial(self) -> Trial:
        """The plan with its outcome."""
        plan, total = self._plan, self.total
        verdict = cast(TrialVerdict, "unfinished" if self.reason in (None, "time") else self.reason)
        ser_high = lost_high = None
        if plan.risk and self._kept and verdict in ("passed", "unfinished"):
            ser_high, lost_high = self._bounds(plan.risk)
        symbols = total.blocks * self.job.code.basic.k
        counts = total.frames, symbols, total.symbols.count, int(verdict == "lost")
        given = plan.B, plan.delay, plan.seed, plan.planned_frames, plan.risk
        seconds = round(total.seconds, 3)
        return Trial(*given, verdict, *counts, ser_high, lost_high, seconds, self.ceiling)
