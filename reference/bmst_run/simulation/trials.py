"""One trial of a code at one SNR: does it meet a target SER, and lose no frame?

A screen is a short trial that only steers a search. A proof is long enough to bound the share of
lost frames and the SER, with a stated risk that a code passes which should not.
"""

import math
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Literal

from bmst_run.engines.engine import BlockCounts, Decision, Engine
from bmst_run.engines.job import Job
from bmst_run.engines.link import Received
from bmst_run.simulation.intervals import Sample
from bmst_run.simulation.scheduler import Run
from bmst_run.simulation.stop import Stop
from bmst_run.simulation.tally import LOSS_ERRORS, Tally

SCREEN_SHARE = 1 / 8
"""The frames of a screen, against those of a proof."""

Verdict = Literal["running", "passed", "lost", "errors", "unfinished"]


@dataclass(frozen=True)
class Trial:
    """What one B and d gave, on frames of a seed that no other trial has."""

    B: int
    """The copies of the basic code in a block."""
    delay: int
    """The decoding delay d."""
    seed: int
    """The seed of the frames."""
    planned_frames: int
    """The frames that it needs to pass."""
    risk: float | None
    """For a proof, the chance that it passes a code which misses the goal. None for a screen."""
    verdict: Verdict = "running"
    """`passed`; `lost` a frame; too many `errors` to show the target; or `unfinished`."""
    frames: int = 0
    """With a last one that was given up or cut short."""
    symbols: int = 0
    """Information symbols that were decoded."""
    errors: int = 0
    """Wrong ones among them."""
    lost_frames: int = 0
    """Frames lost to error propagation. One fails the trial."""
    ser_high: float | None = None
    """The upper end for the SER of frames that are not lost, in a proof that has not failed."""
    lost_high: float | None = None
    """The same for the share of frames that are lost."""
    seconds: float = 0.0
    """Summed over the workers."""


@dataclass(frozen=True)
class Goal:
    """At most `max_lost` of the frames of `blocks` blocks are lost, and the rest meet `target`."""

    snr_db: float
    target: float
    max_lost: float
    blocks: int

    def frames(self, risk: float, block_size: int, floor: float) -> int:
        """The frames of a proof, for a code whose SER is expected to be `floor`.

        A code that loses `max_lost` of its frames survives them with the chance `risk`. They also
        hold enough symbols to put the floor ten deviations of independent errors below the target.

        >>> Goal(3.1, 1e-4, 0.1, 1000).frames(0.025, 900, 2e-5)
        36
        """
        symbols = 100 * self.target / max(self.target - floor, self.target / 10) ** 2
        for_losses = math.log(risk) / math.log1p(-self.max_lost)
        return math.ceil(max(for_losses, symbols / (self.blocks * block_size)))


class TrialRun(Run):
    """It stops at the first lost frame, or at more errors than all its frames may have."""

    needs_counts = False

    def __init__(self, job: Job, plan: Trial, goal: Goal, seconds: float) -> None:
        super().__init__(job, Stop(frames=plan.planned_frames, seconds=seconds))
        self._plan, self._goal = plan, goal
        self._allowed = goal.target * plan.planned_frames * job.blocks * job.code.basic.k

    def hastened(self, engine: Engine) -> Engine:
        """The engine, but it gives up a frame that has failed the trial by several blocks."""
        return _GivingUp(engine, self._allowed + 5 * self.job.code.basic.k + LOSS_ERRORS)

    def is_whole(self, tally: Tally) -> bool:
        return super().is_whole(tally) or self._failure(tally) is not None

    def count(self, tally: Tally) -> None:
        super().count(tally)
        self.reason = self._failure(self.total) or self.reason

    def _failure(self, tally: Tally) -> Verdict | None:
        if tally.losses and tally.losses.frames:
            return "lost"
        return "errors" if tally.symbols.count > self._allowed else None

    def trial(self) -> Trial:
        """The plan with its outcome."""
        plan, total, code = self._plan, self.total, self.job.code
        verdict = self._failure(total) or ("passed" if self.reason == "frames" else "unfinished")
        ser_high = lost_high = None
        whole = total.blocks // self.job.blocks
        if plan.risk and whole and verdict in ("passed", "unfinished"):
            seen = Sample(total.symbols, total.frames, total.blocks, code.basic.k, code.memory > 0)
            ser_high, lost_high = seen.interval(tail=plan.risk)[1], 1 - plan.risk ** (1 / whole)
            verdict = "errors" if verdict == "passed" and ser_high > self._goal.target else verdict
        lost = total.losses.frames if total.losses else 0
        counts = total.frames, total.blocks * code.basic.k, total.symbols.count, lost
        given = plan.B, plan.delay, plan.seed, plan.planned_frames, plan.risk
        return Trial(*given, verdict, *counts, ser_high, lost_high, round(total.seconds, 3))


@dataclass(frozen=True)
class _GivingUp(Engine):
    """A lost frame takes every iteration to its end, so it costs several good ones."""

    engine: Engine
    most_errors: float

    def prepare(self, job: Job) -> str:
        return self.engine.prepare(job)

    def decode(self, job: Job, frame: Iterable[Received]) -> Iterator[list[Decision]]:
        return self.engine.decode(job, frame)

    def run(self, job: Job, number: int) -> Generator[list[BlockCounts], None, None]:
        errors = 0
        with closing(self.engine.run(job, number)) as steps:
            for decided in steps:
                yield decided
                errors += sum(block.symbol_errors for block in decided)
                if errors > self.most_errors:
                    return
