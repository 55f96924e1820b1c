"""What simulation asks of an engine."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import ClassVar, NamedTuple

from bmst_run.core.errors import BmstError
from bmst_run.engines.job import Job
from bmst_run.engines.link import Samples

Decision = tuple[bytes, int]
"""A decoded block, and the iterations that it took."""


class BlockCounts(NamedTuple):
    """The errors of a decoded block, and the iterations that it took."""

    symbol_errors: int
    bit_errors: int
    iterations: int


class Stalled(BmstError):
    """An implementation was still silent some seconds after the time limit, and was stopped."""


class Engine(ABC):
    """Runs frames. It is pickled to each worker, and several threads may use it at once."""

    kind: ClassVar[str] = "command"
    """Its name after `--engine` and in a checkpoint."""
    command: tuple[str, ...] = ()
    """The user's program, if the engine has one."""

    @abstractmethod
    def prepare(self, job: Job) -> str:
        """Refuse a job that the engine cannot run, or give its name. One worker calls this."""

    @abstractmethod
    def decode(self, job: Job, frame: Iterable[Samples]) -> Iterator[list[Decision]]:
        """The decoded blocks of a frame, as they become due."""

    def send(self, job: Job, number: int, keep: Callable[[bytes], None]) -> Iterator[Samples]:
        """`Job.frame`. An engine may draw the same frame in a faster way."""
        return job.frame(number, keep)

    def run(self, job: Job, number: int) -> Generator[list[BlockCounts], None, None]:
        """The counts of a frame, as its blocks are decided. The caller may close it early."""
        sent = deque[bytes]()
        for due in self.decode(job, self.send(job, number, sent.append)):
            yield [_compared(sent.popleft(), *decision) for decision in due]

    def within(self, seconds: float) -> "Engine":
        """The engine for a call with a time limit. One that can stall then raises `Stalled`."""
        return self

    def close(self) -> None:  # noqa: B027 (most engines hold nothing)
        """Give up what the engine holds in this process."""


def _compared(sent: bytes, decided: bytes, iterations: int) -> BlockCounts:
    wrong_bits = int.from_bytes(decided) ^ int.from_bytes(sent)
    right_symbols = wrong_bits.to_bytes(len(sent)).count(0)
    return BlockCounts(len(sent) - right_symbols, wrong_bits.bit_count(), iterations)
