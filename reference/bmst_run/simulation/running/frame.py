"""The tally of one frame. This is what workers run."""

import math
import time
from collections.abc import Callable
from contextlib import closing, suppress

from bmst_run.engines.engine import Engine, Stalled
from bmst_run.engines.job import Job
from bmst_run.simulation.tally import FrameCounter, Tally

OnBlock = Callable[[int], bool]
"""Hears how many blocks are decided, and says whether the frame is still wanted."""


def run_frame(
    engine: Engine,
    job: Job,
    number: int,
    seconds: float = math.inf,
    watch: OnBlock | None = None,
    ceiling: float | None = None,
) -> Tally:
    """The tally of a frame. After `seconds` it is cut short, though frame 0 gets one block.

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
