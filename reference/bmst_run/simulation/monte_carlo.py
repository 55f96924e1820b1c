"""`simulate`: error rates by Monte Carlo, on one of our engines or through any implementation."""

import os
import shlex
from collections.abc import Sequence
from concurrent.futures import Executor
from pathlib import Path

from bmst_run.analysis.construction.design import Design
from bmst_run.core.errors import BmstError
from bmst_run.engines.command import SIMULATION_TIMEOUT
from bmst_run.engines.engine import Engine
from bmst_run.files.stored.code_file import CodeFile, code_file_from
from bmst_run.files.stored.fixed_format import format_of, format_text
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.results import Results
from bmst_run.simulation.running.runner import opened_runner
from bmst_run.simulation.running.scheduler import Progress, SnrRun
from bmst_run.simulation.snrs import snr_list
from bmst_run.simulation.stop import Stop
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.schedule import Schedule

DEFAULT_BLOCKS = 100


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a simulation."""

    def __init__(self, results: Results) -> None:
        super().__init__()
        self.results = results
        """The frames that were counted by then."""


class SimulationError(BmstError):
    """An error that ended a simulation."""

    results: Results
    """The frames that were counted by then."""


def simulate(
    system: CodeFile | Design | Path | str,
    snr_db: object = None,
    *,
    blocks: int = DEFAULT_BLOCKS,
    stop: Stop | None = None,
    schedule: Schedule | None = None,
    seed: int = 0,
    format: FixedPoint | str | None = None,
    two_phase: bool = False,
    engine: str = "auto",
    command: Sequence[str | Path] = (),
    timeout: float = SIMULATION_TIMEOUT,
    executor: Executor | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    checkpoint: Path | str | None = None,
    on_progress: Progress | None = None,
) -> Results:
    """Measure error rates of a code file or a `Design` at an SNR, a list of SNRs, or `A:B:STEP`.

    `engine` is `reference`, `native` (the C decoder, compiled on first use) or `auto`, which is
    native unless the reference needs only seconds. Or `command` is an implementation to run, and
    `timeout` its seconds for each answer. With a `format`, such as `FixedPoint(6, 3)` or `"6,3"`,
    the same frames are quantised and decoded in fixed point. With `two_phase`, they are decoded as
    by `two_phase_decode`. A command that offers `decode` and no `demap` gets likelihoods of 7
    digits, with a floor of about 1e-30. Only the reference takes a basic code that is no RUN code.

    Frames run in this process, or in `workers` new ones, or with `workers` frames in flight on
    `executor` or on the Dask cluster at the address `scheduler`. None of that changes the counts.
    A `checkpoint` file gets each frame as it finishes, and a later call goes on from it, with any
    SNRs and limits. A `BmstError` that ends the run has the counts so far as its `results`.

    A delay and a working SNR in the code file are the defaults for the schedule and `snr_db`.

    >>> from bmst_run.spec.bmst_code import BmstCode
    >>> from bmst_run.spec.constellations import pam
    >>> from bmst_run.spec.run_code import RunCode
    >>> uncoded = CodeFile(BmstCode(RunCode(q=2, P=1, Q=1, B=100)), pam(2))
    >>> (point,) = simulate(uncoded, 0, blocks=5, stop=Stop(frames=2)).points
    >>> point.symbols, point.ser_low < 0.158655 < point.ser_high
    (1000, True)
    """
    path = os.fspath(system) if isinstance(system, str | bytes | os.PathLike) else "code.json"
    system = code_file_from(system, "simulate")
    if snr_db is None and not system.working_point:
        message = "give an SNR (--snr): only a code from `bmst design --gap` has one of its own"
        raise BmstError("invalid_value", message)
    own_snr = system.working_point and system.working_point.snr_db
    snrs, limits = snr_list(own_snr if snr_db is None else snr_db), stop or Stop()
    fixed = None if format is None else format_of(format)
    schedule = system.with_delay(schedule or Schedule())
    experiment = Experiment(system, blocks, schedule, seed, fixed, two_phase)
    runs = [SnrRun(experiment.job(snr), limits) for snr in snrs]
    how = engine, executor, scheduler, workers, checkpoint, command, timeout
    with opened_runner(runs, experiment.parameters, *how) as runner:
        line = _command_line(path, snrs, experiment, limits, runner.engine)

        def results() -> Results:
            points = [
                experiment.point(run.job.snr_db, run.total, run.reason or "interrupted")
                for run in runs
                if run.total.frames
            ]
            return experiment.results(points, line, runner.name)

        try:
            runner.finish(runs, on_progress)
        except KeyboardInterrupt:
            raise Interrupted(results()) from None
        except BmstError as error:
            ended = SimulationError(error.code, error.message)
            ended.results = results()
            raise ended from error
    return results()


def _command_line(
    path: str, snrs: list[float], experiment: Experiment, stop: Stop, engine: Engine
) -> str:
    """The command that gives these counts again."""
    options = {"snr": ",".join(map(str, snrs)), "blocks": experiment.blocks}
    options |= {f"max-{name}": limit for name, limit in vars(stop).items() if limit}
    options |= {name.replace("_", "-"): value for name, value in experiment.settings.items()}
    options |= {"fixed": format_text(experiment.format)} if experiment.format else {}
    words = ["bmst", "simulate", os.path.join(".", path) if path.startswith("-") else path]
    for name, value in (options | {"seed": experiment.seed}).items():
        words += [f"--{name}", "never" if value is None else str(value)]
    words += ["--two-phase"] * experiment.two_phase
    return shlex.join(
        words + (["--", *engine.command] if engine.command else ["--engine", engine.kind])
    )
