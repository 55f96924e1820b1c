"""`predict_losses`: the loss rate and the long-run SER, where losses are too rare to count.

`search.py` counts losses where they are frequent. `line.py` fits their line, `floor.py`
interpolates the error floor, and `forecast.py` joins the two.
"""

import time
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from bmst_run.analysis.capacity import shannon_limit
from bmst_run.analysis.construction.design import Design
from bmst_run.analysis.convergence.noiseless import noiseless_loss_warning
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, require
from bmst_run.engines.command import SIMULATION_TIMEOUT
from bmst_run.files.json_text import Json, member
from bmst_run.files.stored.code_file import CodeFile, code_file_from
from bmst_run.files.stored.fixed_format import format_of
from bmst_run.files.stored.formats import stamp
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.losses.forecast import Forecast, PredictedPoint
from bmst_run.simulation.losses.line import LEAST_LOSSES, LossCount, LossLine, NoLine
from bmst_run.simulation.losses.search import SnrGrid, limit_and_step, with_long_frames
from bmst_run.simulation.running.runner import Ending, ending_of, opened_runner
from bmst_run.simulation.running.scheduler import Progress, SnrRun
from bmst_run.simulation.snrs import snr_list
from bmst_run.simulation.stop import MAX_COUNT, Stop, deadline_after
from bmst_run.simulation.tally import least_block_size
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule

PAPER_BLOCKS = 1000
FLOOR_SHARE = 0.8
"""The share of the target below which the floor's upper end needs no further frames."""
MOST_FLOOR_FRAMES = 16
"""The most frames for the floor, unless another SNR has more."""
LEAST_FLOOR_ERRORS = 50
"""The floor is not measured if the target allows fewer errors in those frames."""


@dataclass(frozen=True)
class LossPrediction:
    """What `predict_losses` found. Only `counts` are measured: the rest is predicted."""

    label: str
    """The code and its decoder."""
    implementation: str
    """The name of the decoder. It is empty if the code was refused before any frame."""
    seed: int
    """The seed of the frames."""
    blocks: int
    """L, the length of the frames for which the SER is predicted."""
    target: float | None
    """The target SER, if one is known."""
    limit_db: float | None
    """The Shannon limit, if it can be computed."""
    ending: Ending
    """`finished`, or it ended early, on `time` or `interrupted`, with fewer counts."""
    counts: tuple[LossCount, ...]
    """One for each SNR that had frames, from the first at which losses could be counted."""
    problem: str | None = None
    """Why nothing is predicted. The members below are then empty or None."""
    line: LossLine | None = None
    """The line through the counts."""
    points: tuple[PredictedPoint, ...] = ()
    """One for each SNR that was asked."""
    least_snr_db: float | None = None
    """The least SNR at which the long-run SER meets the target. None if there is none."""
    least_snr_db_low: float | None = None
    """The lower end for `least_snr_db`."""
    least_snr_db_high: float | None = None
    """The upper end for `least_snr_db`. None if the floor was not measured to meet the target."""
    unused_frames: int = 0
    """Frames of earlier calls in the checkpoint that are not among the counts."""

    def to_json(self) -> Json:
        """The content of a file of predictions."""
        return stamp("losses") | {"predicted": self.problem is None} | asdict(self)


def predict_losses(
    system: CodeFile | Design | Path | str,
    snr_db: object = None,
    *,
    target: object = None,
    blocks: int | None = None,
    losses: int = 100,
    seconds: float = 900,
    schedule: Schedule | None = None,
    seed: int = 0,
    format: FixedPoint | str | None = None,
    engine: str = "auto",
    command: Sequence[str | Path] = (),
    timeout: float = SIMULATION_TIMEOUT,
    executor: Executor | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    checkpoint: Path | str | None = None,
    on_progress: Progress | None = None,
) -> LossPrediction:
    """Predict the rate of lost frames, and the long-run SER, from SNRs where losses are frequent.

    It counts about `losses` losses, and fits a line to Q^-1 of their rate. From that it predicts
    the rates at each `snr_db`, and the least SNR at which frames of `blocks` blocks meet `target`.
    The code's own target and working point are the defaults, and otherwise L is 1,000. If the
    method does not suit the code, or the counts fit no line, the result has only a `problem`.

    After `seconds`, or Ctrl-C, the result is what the counts so far allow. A later call takes the
    frames of a `checkpoint`, and has all its `seconds` for more. The other arguments are as in
    `simulate`.
    """
    code = code_file_from(system, "predict_losses")
    require(code.code.memory, "unsupported", "a code of memory 0 cannot lose a frame: simulate it")
    working = code.working_point
    snrs = snr_list(snr_db) if snr_db is not None else [working.snr_db] if working else []
    aim = _target(target, system, code)
    require(snrs or aim, "invalid_value", "this code has no target: give --snr or --target")
    losses = inputs.integer(losses, "the number of losses", LEAST_LOSSES, MAX_COUNT)
    started, deadline = time.monotonic(), deadline_after(seconds)
    blocks = blocks if blocks is not None else working.blocks if working else PAPER_BLOCKS
    fixed = None if format is None else format_of(format)
    asked = Experiment(code, blocks, code.with_delay(schedule or Schedule()), seed, fixed)
    about = asked.label, "", asked.seed, asked.blocks, aim, _limit(asked)
    found = LossPrediction(*about, "finished", (), _unsuitable(asked, is_own=bool(command)))
    if found.problem:
        return found

    def report(_: float) -> None:
        if on_progress:
            time_used = (time.monotonic() - started) / (deadline - started)
            on_progress(min(max(grid.losses / losses, time_used), 1))

    counted = with_long_frames(asked)
    planned = SnrRun(counted.job(limit_and_step(counted)[0]), Stop(seconds=seconds))
    how = engine, executor, scheduler, workers, checkpoint, command, timeout
    with opened_runner([planned], counted.parameters, *how) as runner:
        grid = SnrGrid(counted, deadline, lambda runs: runner.finish(runs, report))
        ending = ending_of(lambda: _measure(grid, losses, asked, aim))
    unused = sum(not grid.has_counted(record) for record in runner.earlier)
    found = replace(found, implementation=runner.name, ending=ending, unused_frames=unused)
    is_usual = isinstance(asked.basic, RunCode) and not (code.bit_mapper or fixed or command)
    return predicted(replace(found, counts=tuple(grid.counts)), asked, snrs, names_b=is_usual)


def predicted(
    found: LossPrediction, experiment: Experiment, snrs: list[float], names_b: bool = True
) -> LossPrediction:
    """`found` with its predictions added. A line is fitted to its counts, unless it has one."""
    if not found.counts and found.ending == "finished":
        return replace(found, problem="at every SNR, frames were lost soon after their start")
    if not found.counts:
        return replace(found, problem="the run ended before it had found where to count")
    try:
        forecast = Forecast(experiment, found.counts, found.line)
    except NoLine as problem:
        more_may_help = problem.may_be_chance and found.ending == "finished"
        advice = "; that may be chance, so try four times the --losses" * more_may_help
        return replace(found, problem=f"{problem}{advice}")
    if target := found.target:
        least, low, high = (forecast.least_snr(target, end) for end in ("value", "low", "high"))
        found = replace(found, least_snr_db=least, least_snr_db_low=low, least_snr_db_high=high)
    points = tuple(forecast.point(snr_db, target if names_b else None) for snr_db in snrs)
    return replace(found, line=forecast.line, points=points)


def _unsuitable(experiment: Experiment, is_own: bool) -> str | None:
    """Why the method does not suit this code, or None if it does.

    Losses without noise are known only of our decoder, so they do not rule out the user's own.
    """
    basic, code = experiment.basic, experiment.system.code
    if basic.k < (least := least_block_size(basic.q)):
        cause = f"with k = {basic.k} symbols a block, a lost frame is not recognised in time"
        return f"{cause}; simulate this code, or use --copies {-(-least // basic.P)} or more"
    return None if is_own else noiseless_loss_warning(code, experiment.delay, only_if_sure=True)


def _measure(grid: SnrGrid, losses: int, experiment: Experiment, target: float | None) -> None:
    grid.count_losses(losses)
    if target:
        with suppress(NoLine):
            _visit_floor(grid, experiment, target)


def _visit_floor(grid: SnrGrid, experiment: Experiment, target: float) -> None:
    """Measure the floor where the SER should be half the target, until its upper end is low."""
    most = max([MOST_FLOOR_FRAMES, *(count.frames for count in grid.counts)])
    symbols = most * with_long_frames(experiment).blocks * experiment.basic.k
    if target * symbols < LEAST_FLOOR_ERRORS:
        return
    for frames in (2**power for power in range(1, most.bit_length())):
        forecast, last_db = Forecast(experiment, grid.counts), grid.counts[-1].snr_db
        if forecast.floor.at(last_db).high <= FLOOR_SHARE * target:
            return
        snr_db = forecast.least_snr(target / 2, "value")
        grid.measure([grid.index_at(last_db + 1 if snr_db is None else snr_db)], frames)


def _target(given: object, system: object, code: CodeFile) -> float | None:
    """The target that is given, or else that for which the code was designed, if any."""
    if given is not None:
        require(aim := float(inputs.target(given)), "invalid_target", "the target is too small")
        return aim
    if isinstance(system, Design):
        return float(system.choice.target) if system.choice else None
    if code.working_point:
        return code.working_point.target
    with suppress(BmstError):  # The record of a design need not have one.
        return float(inputs.target(member(member(code.design, "rule"), "target")))
    return None


def _limit(experiment: Experiment) -> float | None:
    """The Shannon limit, or None where the analysis refuses it."""
    system, rate = experiment.system, experiment.basic.rate
    try:
        return round(float(shannon_limit(system.signal_set, rate, system.channel, digits=6)), 3)
    except BmstError:
        return None
