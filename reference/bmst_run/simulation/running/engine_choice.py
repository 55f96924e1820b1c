"""Which engine runs a simulation."""

import math
from collections.abc import Sequence

from bmst_run.core.errors import BmstError, logger, short_repr
from bmst_run.core.printing import duration_text
from bmst_run.engines.engine import Engine
from bmst_run.engines.job import Job
from bmst_run.engines.twin.engine import Native
from bmst_run.simulation.running.scheduler import SnrRun
from bmst_run.simulation.running.workers import Workers
from bmst_run.spec.basic_codes.block_code import BinaryCode

ENGINES = ("auto", "reference", "native")
MOST_REFERENCE_SECONDS = 5.0
"""`auto` takes the reference for work that needs no longer than this."""
SETTLING_ITERATIONS = 2
"""The iterations after which the stopping rule ends most windows above the waterfall."""


def choose_engine(
    wanted: str, given: Engine, begun_by: str | None, runs: Sequence[SnrRun], pool: Workers
) -> tuple[Engine, str]:
    """Choose the engine and have a worker prepare it. Returns the engine and its name.

    `given` is the user's command or the reference. `begun_by` is the checkpoint's engine.
    """
    if wanted not in ENGINES:
        message = f"the engine must be auto, reference or native, not {short_repr(wanted)}"
        raise BmstError("invalid_value", message)
    if given.command and wanted != "auto":
        raise BmstError("invalid_value", f"give either the engine {wanted} or a command, not both")

    def prepared(engine: Engine) -> tuple[Engine, str]:
        seconds = runs[0].seconds_left
        return engine, pool.prepare(engine.within(seconds), runs[0].job, seconds)

    if given.command:
        return prepared(given)
    slow = reference_seconds(runs[0].job) * _frames(runs) > MOST_REFERENCE_SECONDS
    if wanted == "auto" and begun_by == "reference" and slow:
        logger.warning(
            "The checkpoint keeps the reference, which began it. Native would be faster."
        )
    wanted = begun_by if wanted == "auto" and begun_by else wanted
    if wanted == "native" or (wanted == "auto" and slow):
        try:
            return prepared(Native())
        except BmstError as error:
            if error.code != "unsupported":
                raise
            message = f"{error.message}\nThe reference {_forecast(runs)}."
            if wanted == "native" or not pool.may_fall_back:
                raise BmstError("unsupported", message) from None
            logger.warning("Running the reference, as %s", message)
    return prepared(given)


def reference_seconds(job: Job) -> float:
    """The CPU time of a frame on the reference, roughly. It depends on the job alone.

    The factors are fitted to the column of the reference in docs/performance.md.
    """
    basic, memory, schedule = job.code.basic, job.code.memory, job.schedule
    iterations = schedule.max_iterations
    if schedule.stop_threshold is not None:
        iterations = min(iterations, SETTLING_ITERATIONS)
    layers = min(schedule.delay_for(memory) + 1, job.blocks / 2 + memory + 0.5)
    edges = 2 * iterations * layers * min(memory + 1, job.blocks) * (basic.n + 20)
    demapping = 20 * basic.n * len(job.points)
    siso = (basic.B + 10) * basic.products / 5 if isinstance(basic, BinaryCode) else 0
    decoding = edges * (basic.q + basic.q**2 / 5) + 2 * iterations * layers * siso
    return 1e-6 * job.blocks * (decoding + demapping)


def _frames(runs: Sequence[SnrRun]) -> float:
    return sum(run.stop.frames or math.inf for run in runs)


def _forecast(runs: Sequence[SnrRun]) -> str:
    frame, frames = reference_seconds(runs[0].job), _frames(runs)
    forecast = f"needs roughly {duration_text(frame)} of CPU time for a frame"
    if 1 < frames < math.inf:
        forecast += f", and {duration_text(frame * frames)} for {frames:,} frames"
    return forecast
