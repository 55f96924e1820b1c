"""The native engine: whole frames in the C library, which is built where they run."""

from collections.abc import Callable, Iterable, Iterator

from bmst_run import __version__
from bmst_run.engines.engine import Decision, Engine
from bmst_run.engines.job import Job
from bmst_run.engines.link import Samples
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.decoder import NativeStream
from bmst_run.engines.twin.sender import send
from bmst_run.engines.twin.two_phase import TwoPhaseStream
from bmst_run.spec.run_code import require_run_code


class Native(Engine):
    """The twin as an engine. It has no state, so it can be sent to any worker."""

    kind = "native"

    def prepare(self, job: Job) -> str:
        require_run_code(job.code.basic, "the native engine")
        NativeStream(library(), job.receiver).close()
        return f"bmst-run {__version__} (native{' fixed point' if job.format else ''})"

    def decode(self, job: Job, frame: Iterable[Samples]) -> Iterator[list[Decision]]:
        kind, front_end = TwoPhaseStream if job.two_phase else NativeStream, job.front_end
        with kind(library(), job.receiver) as stream:
            for block in frame:
                for due in stream.steps(block, front_end):
                    yield [target[:2] for target in due]

    def send(self, job: Job, number: int, keep: Callable[[bytes], None]) -> Iterator[Samples]:
        return send(library(), job, number, keep)
