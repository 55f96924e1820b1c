"""A user's command as an engine. Each worker keeps its copy running from frame to frame."""

import math
import threading
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any

from bmst_run.core.errors import BmstError
from bmst_run.engines import requests
from bmst_run.engines.engine import Decision, Engine, Stalled
from bmst_run.engines.job import Job
from bmst_run.engines.link import Samples
from bmst_run.protocol.answer import Answer, Breakdown, Parser
from bmst_run.protocol.child import Child
from bmst_run.spec.run_code import require_run_code

SIMULATION_TIMEOUT = 600.0
GRACE_SECONDS = 5.0
"""How long past a time limit an answer may take."""
IDLE_SECONDS = 5.0
"""How long an idle program is kept. The caller's executor is never told that a run is over."""

_idle: dict["_Child", tuple[str, threading.Timer]] = {}


@dataclass(frozen=True)
class Command(Engine):
    """A program that speaks the protocol. `timeout` is its seconds for each answer."""

    command: tuple[str, ...]
    timeout: float = SIMULATION_TIMEOUT
    excuses: tuple[str, ...] = ("unsupported",)
    """The errors with which it may decline a job without having failed."""
    owner: str = field(default_factory=lambda: uuid.uuid4().hex)
    """An id that this engine shares with its copies. Only they reuse a program that it started."""
    seconds: float = math.inf
    """The time limit for a whole call of `prepare` or `decode`."""

    def within(self, seconds: float) -> Engine:
        return replace(self, seconds=max(seconds, 0) + GRACE_SECONDS)

    def prepare(self, job: Job) -> str:
        require_run_code(job.code.basic, "simulation through a command")
        with self._borrowed() as child:
            requests.check_fit(job, child.declaration)
            return child.declaration.name

    def decode(self, job: Job, frame: Iterable[Samples]) -> Iterator[list[Decision]]:
        with self._borrowed() as child, suppress(GeneratorExit):  # An early end is no failure.
            yield from requests.decisions(job, child, frame)

    def close(self) -> None:
        for child in self._claimed():
            child.close()

    @contextmanager
    def _borrowed(self) -> Iterator[Child]:
        """A process that no one else uses meanwhile. After an exception it is killed."""
        child = next(self._claimed(), None) or _Child(self)
        child.deadline = time.monotonic() + self.seconds
        try:
            yield child
        except BaseException:
            with child:
                raise
        timer = threading.Timer(IDLE_SECONDS, _retire, [child])
        timer.daemon = True
        _idle[child] = self.owner, timer
        timer.start()

    def _claimed(self) -> Iterator["_Child"]:
        for child, (owner, _) in _idle.copy().items():
            if owner == self.owner and (entry := _idle.pop(child, None)):
                entry[1].cancel()
                yield child


class _Child(Child):
    """A child that is stopped at a deadline. An error in `excuses` raises `unsupported`."""

    deadline = math.inf

    def __init__(self, engine: Command) -> None:
        super().__init__(engine.command, engine.timeout)
        self._excuses = engine.excuses

    def ask(self, op: str, *rest: Any, **named: Any) -> Answer:
        answer = super().ask(op, *rest, **named)
        if answer.error in self._excuses:
            raise BmstError("unsupported", f"the implementation does not support this `{op}`")
        return answer

    def _exchange(self, id: str, op: str, given: str, timeout: float, parse: Parser) -> Answer:
        left = max(self.deadline - time.monotonic(), 0)
        try:
            return super()._exchange(id, op, given, min(timeout, left), parse)
        except Breakdown as error:
            if error.kind != "timeout" or timeout < left:
                raise
            message = f"the implementation had not answered `{op}` by the end of the time limit"
            raise Stalled("implementation_failed", message) from None


def _retire(child: _Child) -> None:
    if _idle.pop(child, None):
        child.close()
