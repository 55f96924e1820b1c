"""The workers of a Dask cluster, reached through its scheduler's address."""

import hashlib
import importlib
import logging
import math
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, CancelledError, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import bmst_run
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, logger, short_repr
from bmst_run.engines.engine import Engine
from bmst_run.engines.job import Job
from bmst_run.simulation.running.workers import MAX_WORKERS, OnBlock, Workers, checked_count

T = TypeVar("T")

CONNECT_SECONDS = 10.0
EMPTY_SECONDS = 60.0
"""How long a cluster may be without workers, as while it starts or replaces them."""
POLL_SECONDS = 1.0


@contextmanager
def cluster_workers(address: str, count: int | None) -> Iterator[Workers]:
    """The cluster, with `count` frames in flight, or by default one for each of its threads."""
    if not inputs.instance(address, str, "the scheduler's address").strip():
        raise BmstError("invalid_value", "the scheduler's address is empty; give tcp://HOST:PORT")
    count = None if count is None else checked_count(count)
    try:
        dask = importlib.import_module("distributed")
    except ImportError:
        message = "a scheduler needs Dask: pip install 'bmst-run[dask]'"
        raise BmstError("unsupported", message) from None
    with ExitStack() as stack:
        dask_log = logging.getLogger("distributed.client")  # It logs a lost peer with a traceback.
        stack.callback(dask_log.setLevel, dask_log.level)
        dask_log.setLevel(logging.CRITICAL)
        try:
            client = dask.Client(address.strip(), timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # Dask has no one class for a bad address or a wrong peer.
            cause = f"no Dask scheduler answers at {short_repr(address)}: {error}"
            message = f"{cause}. An address is tcp://HOST:PORT, as `dask scheduler` prints it"
            raise BmstError("invalid_value", message) from None
        stack.callback(client.close)
        workers = _Cluster(dask, client, address, count)
        with workers.explaining():
            yield workers


class _Cluster(Workers):
    """A Dask cluster. If a worker dies, Dask runs its frame again, so no count changes."""

    may_fall_back = False

    def __init__(self, dask: Any, client: Any, address: str, count: int | None) -> None:
        super().__init__(client.get_executor(pure=False), count or 1)
        self._dask, self._client, self._address, self._count = dask, client, address, count
        self._threads: dict[str, int] = {}
        self._polled, self._empty_since = -math.inf, math.inf

    def submit(self, function: Callable[..., T], *arguments: object) -> Future[T]:
        return self._submit(self._executor, function, *arguments)

    def _submit(self, executor: Any, function: Callable[..., T], *arguments: object) -> Future[T]:
        with self._in_touch():
            sealed = pickle.dumps((function, arguments))
            future: Future[T] = executor.submit(_opener(release()), sealed)
        return future

    def prepare(self, engine: Engine, job: Job, seconds: float = math.inf) -> str:
        """Prepare the engine on all workers. One that joins later does so with its first frame."""
        deadline, futures = time.monotonic() + seconds, dict[str, Future[str]]()
        while True:
            self.poll()
            for name in self._threads.keys() - futures.keys():
                executor = self._client.get_executor(pure=False, workers=[name])
                futures[name] = self._submit(executor, engine.prepare, job)
            present = [futures[name] for name in self._threads]
            if not present and time.monotonic() > deadline:
                raise self._empty("within the time limit")
            if time.monotonic() > deadline + EMPTY_SECONDS:  # A first build takes a while.
                message = "the cluster's workers were busy until well past the time limit"
                raise BmstError("invalid_value", message)
            done, waiting = wait(present, POLL_SECONDS, FIRST_EXCEPTION)
            names = [future.result() for future in done]
            if names and not waiting:
                return names[0]
            time.sleep(0 if present else POLL_SECONDS / 5)

    def watch(self, slot: int, report: Callable[[], None]) -> OnBlock:
        return _is_still_wanted

    def poll(self) -> None:
        if (now := time.monotonic()) - self._polled < POLL_SECONDS:
            return
        with self._in_touch():
            asked = self._client.scheduler.ncores
            self._threads = self._client.sync(asked, callback_timeout=6 * CONNECT_SECONDS)
        self._polled = now
        self.slots = self._count or min(sum(self._threads.values()), MAX_WORKERS) or 1
        if self._threads:
            self._empty_since = math.inf
        elif self._empty_since > now:
            self._empty_since = now
            logger.warning("The cluster has no workers. Waiting up to %g s for one.", EMPTY_SECONDS)
        elif now - self._empty_since >= EMPTY_SECONDS:
            raise self._empty(f"for {EMPTY_SECONDS:g} s")

    @contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except self._dask.KilledWorker:
            message = "one frame was running on several workers as they died, maybe out of memory"
            raise BmstError("too_large", message) from None
        except ImportError as error:
            message = f"{error}. Install the same bmst-run on every worker"
            raise BmstError("invalid_value", message) from None
        except CancelledError:
            raise self._lost() from None

    @contextmanager
    def _in_touch(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise self._lost() from None

    def _lost(self) -> BmstError:
        return BmstError("invalid_value", f"the scheduler at {self._address} no longer answers")

    def _empty(self, when: str) -> BmstError:
        advice = f"start some with: dask worker {self._address}"
        return BmstError("invalid_value", f"the cluster had no workers {when}; {advice}")


def release() -> str:
    """The version and a digest of the source, since two checkouts can have the same version."""
    return f"{bmst_run.__version__} (source {_digest()})"


@cache
def _digest() -> str:
    folders = (Path(__file__).parents[2] / x for x in ("core", "spec", "engines", "simulation"))
    paths = (path for x in folders for kind in ("*.py", "*.[ch]") for path in x.rglob(kind))
    texts = sorted(path.read_text("utf-8") for path in paths)
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:8]


def _opener(ours: str) -> Callable[[bytes], Any]:
    """The task that a worker runs. It compares releases before it unpickles the call.

    Dask pickles a nested function as code, and not by name. This one uses no name of this module,
    so it runs where bmst-run is old or missing, and the scheduler does not need the package.
    """

    def bmst_frame(sealed: bytes) -> Any:
        import importlib
        import pickle

        theirs = "no bmst-run"
        try:
            theirs = f"bmst-run {importlib.import_module('bmst_run').__version__}"
            module = importlib.import_module("bmst_run.simulation.running.cluster")
            theirs = f"bmst-run {module.release()}"
        except (ImportError, AttributeError):
            pass
        worker = f"the worker {importlib.import_module('distributed').get_worker().address}"
        if theirs != f"bmst-run {ours}":
            raise ImportError(f"{worker} has {theirs}, and this computer has {ours}")
        function, arguments = pickle.loads(sealed)
        try:
            return function(*arguments)
        except module.BmstError as error:
            raise module.BmstError(error.code, f"on {worker}, {error.message}") from None

    return bmst_frame


def _is_still_wanted(blocks: int) -> bool:
    """Whether this task should go on. Dask only marks a cancelled task, and lets it run."""
    with suppress(AttributeError, LookupError, ValueError):
        worker = importlib.import_module("distributed").get_worker()
        return bool(worker.state.tasks[worker.get_current_task()].state != "cancelled")
    return True
