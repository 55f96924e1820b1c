"""Running one frame, and where: in this process, in our own pool, or on the caller's executor."""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError
from bmst_run.engines.engine import Engine, Stalled
from bmst_run.engines.job import Job
from bmst_run.simulation.tally import FrameCounter, Tally

T = TypeVar("T")

MAX_WORKERS = 4096
SILENT_SECONDS = 10.0
"""How long past its time limit a call may wait for the executor to start it."""


OnBlock = Callable[[int], bool]
"""A callback that gets the number of decided blocks, and returns whether the frame should go on."""


def run_frame(
    engine: Engine,
    job: Job,
    number: int,
    seconds: float = math.inf,
    watch: OnBlock | None = None,
    ceiling: float | None = None,
) -> Tally:
    """Run a frame, and count its errors. It ends after `seconds`, but frame 0 decides a block.

    With a `ceiling` it also ends once it is lost or has so many errors, as the rest would be slow.
    """
    started, basic = time.monotonic(), job.code.basic
    counter = FrameCounter(basic.q, basic.k, coupled=job.code.memory > 0)
    with suppress(Stalled), closing(engine.within(seconds).run(job, number)) as steps:
        for decided in steps:
            for block in decided:
                counter.add(*block)
            late = time.monotonic() - started >= seconds and (counter.blocks or number)
            if late or counter.has_failed(ceiling) or (watch and not watch(counter.blocks)):
                break
    return counter.tally(time.monotonic() - started)


def all_cores() -> int:
    """The number of cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_WORKERS if os.name == "posix" else 61)


class Workers:
    """The caller's executor, with a slot for each frame in flight. It reports no progress."""

    may_fall_back = True
    """Whether `auto` runs the reference if the native engine cannot be built."""

    def __init__(self, executor: Executor, slots: int) -> None:
        self.slots = slots
        self.decided: Any = defaultdict(int)
        """For each slot, the blocks that its frame has decided so far."""
        self.wanted: Any = {}
        """For each slot, whether its frame should go on."""
        self._executor = executor

    def submit(self, function: Callable[..., T], *arguments: object) -> Future[T]:
        """Start a call."""
        return self._executor.submit(function, *arguments)

    def prepare(self, engine: Engine, job: Job, seconds: float = math.inf) -> str:
        """Have a worker prepare an engine for a run with this time limit. Returns its name."""
        future = self.submit(engine.prepare, job)
        wait([future], min(seconds + SILENT_SECONDS, threading.TIMEOUT_MAX))
        if self.is_silent(future, SILENT_SECONDS):
            future.cancel()
            raise BmstError(
                "invalid_value", "no worker of the executor answered within the time limit"
            )
        return future.result()

    def is_silent(self, future: Future[Any], late: float) -> bool:
        """Whether to give up a call whose time limit passed `late` seconds ago."""
        return late >= SILENT_SECONDS and not (future.running() or future.done())

    def poll(self) -> None:
        """Check on the workers during a run. It may change `slots`, or raise if they are gone."""

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turn the executor's own failures into a `BmstError`."""
        try:
            yield
        except BrokenExecutor as error:
            raise self._breakage(error) from None

    def _breakage(self, error: BrokenExecutor) -> BmstError:
        return BmstError("too_large", f"a worker died, maybe out of memory: {error}")

    def watch(self, slot: int, report: Callable[[], None]) -> OnBlock | None:
        """What the frame in this slot should call after each block."""
        return None

    def abandon(self, slot: int, future: Future[Any]) -> None:
        """Cancel a frame that is no longer needed."""
        future.cancel()


class _Inline(Workers):
    """Runs each frame at once, in the calling thread."""

    def submit(self, function: Callable[..., T], *arguments: object) -> Future[T]:
        future: Future[T] = Future()
        future.set_result(function(*arguments))
        return future

    def watch(self, slot: int, report: Callable[[], None]) -> OnBlock:
        def note(blocks: int) -> bool:
            self.decided[slot] = blocks
            report()
            return True

        return note


class _Pool(Workers):
    """Our own processes. They share `decided` and `wanted`, and exit when our pipe closes."""

    def __init__(self, slots: int) -> None:
        if getattr(multiprocessing.current_process(), "_inheriting", False):
            raise SystemExit(1)  # A worker has rerun an unguarded script: see `_breakage`.
        context = multiprocessing.get_context("spawn")
        decided, wanted = context.RawArray("q", slots), context.RawArray("b", slots)
        self._pipe = context.Pipe(duplex=False)
        self._joined = context.RawValue("b")
        shared = self._pipe[0], self._joined, decided, wanted
        super().__init__(ProcessPoolExecutor(slots, context, _join_pool, shared), slots)
        self.decided, self.wanted = decided, wanted

    def submit(self, function: Callable[..., T], *arguments: object) -> Future[T]:
        _hold_interrupts(True)  # A worker that starts now inherits this, until it has a handler.
        try:
            return super().submit(function, *arguments)
        finally:
            _hold_interrupts(False)

    def watch(self, slot: int, report: Callable[[], None]) -> OnBlock:
        return partial(_note_in_pool, slot)

    def abandon(self, slot: int, future: Future[Any]) -> None:
        self.wanted[slot] = False

    def _breakage(self, error: BrokenExecutor) -> BmstError:
        if self._joined.value:
            return super()._breakage(error)
        message = (
            "the workers could not start. Each imports the calling script anew, so that must be a "
            'file with its work under `if __name__ == "__main__":`. Or pass workers=1'
        )
        return BmstError("invalid_value", message)

    def close(self) -> None:
        for end in self._pipe:
            end.close()
        self._executor.shutdown()


@contextmanager
def worker_pool(executor: Executor | None, count: int | None) -> Iterator[Workers]:
    """`count` workers. The default is this process alone, or on an executor one for each core."""
    if count is None:
        count = 1 if executor is None else all_cores()
    count = checked_count(count)
    with ExitStack() as stack:
        if executor is not None:
            workers = Workers(executor, count)
        elif count == 1:
            workers = _Inline(Executor(), 1)
        else:
            workers = stack.enter_context(closing(_Pool(count)))
        with workers.explaining():
            yield workers


def checked_count(count: int) -> int:
    """The number of workers, if it is within the limit."""
    return inputs.integer(count, "the number of workers", 1, MAX_WORKERS)


_shared: list[Any] = []


def _join_pool(lifeline: Connection, joined: Any, decided: Any, wanted: Any) -> None:
    def end_with_owner() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the owner to handle.
    _hold_interrupts(False)
    _shared[:], joined.value = (decided, wanted), True
    threading.Thread(target=end_with_owner, daemon=True).start()


def _note_in_pool(slot: int, blocks: int) -> bool:
    decided, wanted = _shared
    decided[slot] = blocks
    return bool(wanted[slot])


def _hold_interrupts(hold: bool) -> None:
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK if hold else signal.SIG_UNBLOCK, [signal.SIGINT])
