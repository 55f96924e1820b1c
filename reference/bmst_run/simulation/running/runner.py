"""The workers, the engine and the checkpoint behind `simulate`, `--gap` and `losses`.

All three resume in the same way. They start again from the beginning, and take each frame that
they need from the checkpoint if it is there.
"""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError
from bmst_run.engines.command import SIMULATION_TIMEOUT, Command
from bmst_run.engines.engine import Engine
from bmst_run.engines.reference import Reference
from bmst_run.files.json_text import Json
from bmst_run.simulation.running import checkpoint as checkpoints
from bmst_run.simulation.running.checkpoint import Checkpoint, FrameRecord
from bmst_run.simulation.running.cluster import cluster_workers
from bmst_run.simulation.running.engine_choice import choose_engine
from bmst_run.simulation.running.scheduler import Progress, Scheduler, SnrRun
from bmst_run.simulation.running.workers import Workers, worker_pool

Ending = Literal["finished", "time", "interrupted"]


class OutOfTime(Exception):
    """A run's deadline has passed, and the checkpoint lacks a frame that it needs."""


def ending_of(search: Callable[[], None]) -> Ending:
    """Run a search, which its deadline or Ctrl-C may cut short, and say how it ended."""
    try:
        search()
    except OutOfTime:
        return "time"
    except KeyboardInterrupt:
        return "interrupted"
    return "finished"


@dataclass
class Runner:
    """Runs the frames that the checkpoint lacks, and records them."""

    engine: Engine
    name: str
    """The engine's name."""
    workers: Workers
    checkpoint: Checkpoint | None

    def __post_init__(self) -> None:
        self.earlier = self.checkpoint.earlier if self.checkpoint else []
        """The frames that earlier calls recorded."""
        self._earlier_at = defaultdict[tuple[str, float], list[FrameRecord]](list)
        for record in self.earlier:
            self._earlier_at[record.trial, record.snr_db].append(record)

    def finish(self, runs: Sequence[SnrRun], on_progress: Progress | None, trial: str = "") -> None:
        """Return when every run has stopped, or raise `OutOfTime`. `trial` goes in each record.

        Frames from the checkpoint cost no time, so they count even after a deadline.
        """

        def keep(record: FrameRecord) -> None:
            if self.checkpoint:
                self.checkpoint.append(replace(record, trial=trial))

        for run in runs:
            for record in self._earlier_at[trial, run.job.snr_db]:
                run.restore(record)
        if not any(run.is_overdue for run in runs):
            Scheduler(runs, self.engine, self.workers, keep, on_progress).finish()
        if any(run.is_overdue for run in runs):
            raise OutOfTime


@contextmanager
def opened_runner(
    planned: Sequence[SnrRun],
    parameters: Json,
    engine: str,
    executor: Executor | None,
    scheduler: str | None,
    count: int | None,
    checkpoint: Path | str | None,
    command: Sequence[str | Path] = (),
    timeout: float = SIMULATION_TIMEOUT,
) -> Iterator[Runner]:
    """Start `count` workers, prepare an engine for the `planned` runs, and open the checkpoint.

    The checkpoint must be from the same `parameters` and engine. The rest is as in `simulate`.
    """
    if scheduler is not None and executor is not None:
        raise BmstError("invalid_value", "give either an executor or a scheduler, not both")
    pool = worker_pool(executor, count) if scheduler is None else cluster_workers(scheduler, count)
    with closing(engine_for(command, timeout)) as given, pool as workers:
        begun_by = checkpoints.engine_of(checkpoint)
        chosen, name = choose_engine(engine, given, begun_by, planned, workers)
        # Our own engines' names include the release, and a checkpoint must outlive a release.
        named = {"implementation": name} if chosen.command else {"engine": chosen.kind}
        header = parameters | {"command": list(chosen.command)} | named
        with checkpoints.opened(checkpoint, header) as log:
            yield Runner(chosen, name, workers, log)


def engine_for(command: Sequence[str | Path], timeout: float) -> Engine:
    """The user's command, or the reference if there is none."""
    words = inputs.sequence(command, "the implementation's command")
    return Command(tuple(map(os.fspath, words)), timeout) if words else Reference()
