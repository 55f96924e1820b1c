"""Hands frames to workers, and counts them in the order of their numbers.

So the counts depend on the seed alone, and not on the workers, unless a time limit is reached.
"""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait

from bmst_run.core.errors import BmstError
from bmst_run.engines.engine import Engine
from bmst_run.engines.job import Job
from bmst_run.simulation.running.checkpoint import FrameRecord
from bmst_run.simulation.running.workers import Workers, run_frame
from bmst_run.simulation.stop import Stop
from bmst_run.simulation.tally import Tally

REPORT_SECONDS = 0.2

Progress = Callable[[float], None]
"""A callback that gets the share of the work that is done, from 0 to 1."""


class SnrRun:
    """The frames at one SNR. `total` is the tally of those numbered 0 to `total.frames` - 1.

    `stop` limits this run alone. A `deadline`, by `time.monotonic`, is for a whole search.
    """

    ceiling: float | None = None
    """Unless it is None, a frame ends once it is lost or has so many errors."""

    def __init__(self, job: Job, stop: Stop, deadline: float = math.inf) -> None:
        self.job, self.stop, self.deadline = job, stop, deadline
        self.total = Tally()
        self.reason: str | None = None
        self.running: set[int] = set()
        self._waiting: dict[int, Tally] = {}  # Frames that came back before an earlier one.
        self._cut_short: dict[int, Tally] = {}  # By the time limit.
        self._next = 0
        self._earlier_seconds = 0.0
        self._started: float | None = None

    @property
    def elapsed(self) -> float:
        """The seconds that this run has taken, with those in the checkpoint."""
        since = 0.0 if self._started is None else time.monotonic() - self._started
        return self._earlier_seconds + since

    @property
    def seconds_left(self) -> float:
        """The time until the limit or the deadline."""
        return min((self.stop.seconds or math.inf) - self.elapsed, self.deadline - time.monotonic())

    @property
    def is_overdue(self) -> bool:
        """Whether the deadline has passed while frames are still needed."""
        return self.reason in (None, "time") and time.monotonic() >= self.deadline

    def restore(self, record: FrameRecord) -> None:
        """Take a frame from a checkpoint."""
        self._earlier_seconds = max(self._earlier_seconds, record.elapsed)
        self.accept(record.frame, record.tally)

    def accept(self, frame: int, tally: Tally) -> None:
        """Take a finished frame. It is counted once all the frames before it are."""
        self.running.discard(frame)
        if not self.reason and frame >= self.total.frames:
            is_whole = tally.blocks == self.job.blocks or self.has_failed(tally)
            (self._waiting if is_whole else self._cut_short)[frame] = tally
        while not self.reason and self.total.frames in self._waiting:
            self.count(self._waiting.pop(self.total.frames))

    def has_failed(self, tally: Tally) -> bool:
        """Whether a frame was ended by the `ceiling`."""
        ceiling = self.ceiling
        return ceiling is not None and bool(tally.lost_frames or tally.symbols.count >= ceiling)

    def count(self, tally: Tally) -> None:
        """Add the next frame, and see whether that is enough."""
        self.add(tally)
        self.reason = self.stop.reason(self.total)

    def add(self, tally: Tally) -> None:
        """Add a frame to the counts, even one that was cut short."""
        self.total += tally

    def number(self, frame: int) -> int:
        """The number that seeds this frame. A subclass may take the frames in another order."""
        return frame

    def claim(self) -> int | None:
        """A frame to start now, if any is needed."""
        self._next = max(self._next, self.total.frames)
        while self._next in self._waiting:
            self._next += 1
        late = self.seconds_left <= 0 and (self._next > 0 or self._has_cut_blocks(0))
        if self.reason or late or self._next >= (self.stop.frames or math.inf):
            return None
        self._started = self._started or time.monotonic()
        self.running.add(self._next)
        self._next += 1
        return self._next - 1

    def check_time(self) -> None:
        """Stop if the time is up, and count the frame that was cut short.

        Failing frames are slow, so leaving that one out would bias the counts. If the decoder
        stalled in frame 0, the run stops with nothing counted.
        """
        frame = self.total.frames
        if self.reason or self.seconds_left > 0 or frame in self.running:
            return
        if self._has_cut_blocks(frame):
            self.add(self._cut_short[frame])
        self.reason = "time" if self.total.frames or self._next else None

    def _has_cut_blocks(self, frame: int) -> bool:
        return frame in self._cut_short and self._cut_short[frame].blocks > 0

    def share_done(self, blocks_in_flight: int) -> float:
        """How near the run is to the first of its limits."""
        frames = self.total.frames + len(self._waiting) + blocks_in_flight / self.job.blocks
        shares = (
            frames / (self.stop.frames or math.inf),
            self.total.symbols.count / (self.stop.errors or math.inf),
            self.elapsed / (self.stop.seconds or math.inf),
        )
        return 1.0 if self.reason else min(max(shares), 1.0)


class Scheduler:
    """Hands out the frames of each run in turn. Workers that one run cannot use go to the next."""

    def __init__(
        self,
        runs: Sequence[SnrRun],
        engine: Engine,
        workers: Workers,
        record: Callable[[FrameRecord], None] | None = None,
        on_progress: Progress | None = None,
    ) -> None:
        self._runs, self._engine, self._workers = runs, engine, workers
        self._record, self._on_progress = record, on_progress
        self._in_flight: dict[int, tuple[SnrRun, int, Future[Tally]]] = {}
        self._reported = -math.inf

    def finish(self) -> None:
        """Return when every run has stopped."""
        try:
            with self._workers.explaining():
                while self._unfinished():
                    self._workers.poll()
                    self._fill_slots()
                    futures = [future for _, _, future in self._in_flight.values()]
                    wait(futures, REPORT_SECONDS, FIRST_COMPLETED)
                    self._collect()
                    self._report()
        except KeyboardInterrupt:
            self._collect(failures=False)
            raise
        finally:
            for slot, (_, _, future) in self._in_flight.items():
                self._workers.abandon(slot, future)
        if self._on_progress:
            self._on_progress(1.0)

    def _unfinished(self) -> bool:
        self._give_up_silent_frames()
        for run in self._runs:
            run.check_time()
            if run.reason and not run.total.frames and not run.is_overdue:
                raise self._stall(run)
        for slot, (run, _, future) in self._in_flight.items():
            if run.reason:
                self._workers.abandon(slot, future)
        return not all(run.reason for run in self._runs)

    def _give_up_silent_frames(self) -> None:
        """If no frame is running, drop those that are still not started long after the limit."""
        if any(future.running() for _, _, future in self._in_flight.values()):
            return
        for slot, (run, frame, future) in list(self._in_flight.items()):
            if self._workers.is_silent(future, -run.seconds_left):
                self._workers.abandon(slot, future)
                run.running.discard(frame)
                del self._in_flight[slot]

    def _stall(self, run: SnrRun) -> BmstError:
        cause = f"no block was decided at {run.job.snr_db:g} dB within the time limit"
        if self._engine.command:
            advice = "the implementation has stalled, or needs a longer limit"
            return BmstError("implementation_failed", f"{cause}: {advice}")
        return BmstError("invalid_value", f"{cause}: the workers are gone, or need a longer limit")

    def _fill_slots(self) -> None:
        workers = self._workers
        free = [slot for slot in range(workers.slots) if slot not in self._in_flight]
        for run in self._runs:
            while free and (frame := run.claim()) is not None:
                slot = free.pop()
                workers.decided[slot], workers.wanted[slot] = 0, True
                watch = workers.watch(slot, self._report)
                self._in_flight[slot] = run, frame, Future()  # An inline frame reports as it runs.
                work = self._engine, run.job, run.number(frame), run.seconds_left, watch
                self._in_flight[slot] = run, frame, workers.submit(run_frame, *work, run.ceiling)

    def _collect(self, failures: bool = True) -> None:
        """Record the finished frames. Then raise the error of a failed one whose run goes on."""
        failure = None
        for slot, (run, frame, future) in list(self._in_flight.items()):
            if not future.done():
                continue
            if not future.cancelled() and future.exception() is None:
                tally = future.result()
                try:
                    if self._record and (frame or tally.blocks):  # Not if frame 0 has stalled.
                        self._record(FrameRecord(run.job.snr_db, frame, run.elapsed, tally))
                finally:  # A frame counts, even if the disk is full.
                    run.accept(frame, tally)
            elif not run.reason:
                failure = future
            del self._in_flight[slot]
        if failure and failures:
            failure.result()

    def _report(self) -> None:
        if self._on_progress and time.monotonic() - self._reported >= REPORT_SECONDS:
            self._reported = time.monotonic()
            blocks = dict.fromkeys(self._runs, 0)
            for slot, (run, _, _) in self._in_flight.items():
                blocks[run] += self._workers.decided[slot]
            self._on_progress(sum(run.share_done(n) for run, n in blocks.items()) / len(blocks))
