"""The statistical cases of `--code`, and the lengths of their frames."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from bmst_run.conformance.case.case import Answerer, Case, Measurement, Tier
from bmst_run.conformance.case.formats import name_of
from bmst_run.conformance.frames.setup import Setup
from bmst_run.conformance.loss.cases import LOSS_HUNTS
from bmst_run.conformance.loss.measurement import DEFAULT_ALLOWANCE_DB, for_large_frames
from bmst_run.conformance.loss.own_errors import measure_errors
from bmst_run.conformance.loss.own_waterfall import USUAL_RUNS, measure_own_waterfall
from bmst_run.conformance.loss.working_point import WorkingPoint
from bmst_run.core.errors import BmstError
from bmst_run.engines.command import Command
from bmst_run.engines.engine import Engine
from bmst_run.engines.reference import Reference
from bmst_run.engines.twin.engine import Native
from bmst_run.protocol.declaration import Declaration
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.running.scheduler import Progress

WORKING_SNR_WORK, WATERFALL_WORK = 3e9, 1e8
"""The work allowed for a frame at the working SNR, and in the waterfall. See `_affordable`."""
FEWEST_BLOCKS, MOST_BLOCKS = 10, 1000
WATERFALL_SYMBOLS = 5000
"""The information symbols wanted in a waterfall frame, so that it is lost above 50 errors."""

Method = Callable[[Experiment, Engine, Engine, Progress], Measurement]
"""A way to measure, given the frames, the implementation, our decoder and a progress bar."""


def own_loss_cases(
    point: WorkingPoint, declared: Declaration, allowance: float | None, tier: Tier
) -> list[Case]:
    """The errors at the working SNR in floating point, and the loss of an approximate decoder."""
    allowance = DEFAULT_ALLOWANCE_DB if allowance is None else allowance
    is_approximate, cases = declared.precision == "approximate", []
    if not point.setup.format:
        cases.append(_working_snr(point, declared, allowance if is_approximate else 0))
    if is_approximate:
        cases.append(_waterfall(point, declared, allowance))
    return [case for case in cases if case.is_in(tier)]


def _working_snr(point: WorkingPoint, declared: Declaration, allowance: float) -> Case:
    """The case that counts errors at the working SNR.

    By default its frames have the paper's 1000 blocks, or fewer if those would take long.
    """
    setup, own = point.setup, point.setup.file.working_point
    blocks = min(_affordable(setup, WORKING_SNR_WORK), own.blocks if own else MOST_BLOCKS)
    blocks = setup.blocks or min(blocks, declared.largest.get("L", blocks))
    hunts = "More errors at the working SNR than both the genie-aided bound and our decoder have"
    case = Case("simulation/code/working-snr", "simulation", {}, equation="(12)", hunts=hunts)
    case = replace(case, may_lack_twin=True)
    is_promised = point.snr_db is not None or own is not None  # Then it must work at that SNR.
    method = partial(measure_errors, point, 0 if is_promised else allowance)
    return _measuring(case, point, _fitting(setup, declared, blocks), method)


def _waterfall(point: WorkingPoint, declared: Declaration, allowance: float) -> Case:
    """The case that measures the loss in the waterfall.

    Its frames are a little longer than the window, unless those would take long.
    """
    setup, format = point.setup, point.setup.format
    blocks = max(setup.delay + 4, math.ceil(WATERFALL_SYMBOLS / setup.system.k))
    blocks = min(blocks, _affordable(setup, WATERFALL_WORK), declared.largest.get("L", blocks))
    blocks = _fitting(setup, declared, setup.length(setup.at_most(blocks)))
    id = f"loss/code/{name_of(format)}/waterfall" if format else "loss/code/waterfall"
    case = Case(id, "loss", {}, precisions=("approximate",), hunts=LOSS_HUNTS, frames=USUAL_RUNS)
    return _measuring(case, point, blocks, partial(measure_own_waterfall, id, point, allowance))


def _affordable(setup: Setup, work: float) -> int:
    """The most blocks within `work`, which counts one iteration's edge updates times q^1.3."""
    edges = setup.file.code.basic.n * (setup.system.m + 1) * 2 * (setup.delay + 1)
    return max(min(int(work / edges / setup.system.q**1.3), MOST_BLOCKS), FEWEST_BLOCKS)


def _fitting(setup: Setup, declared: Declaration, blocks: int) -> int:
    """The number of blocks, cut to what fits one request if the implementation has no stream."""
    if ("fixed_receive_block" if setup.format else "receive_block") in declared.ops:
        return blocks
    return setup.length(min(blocks, max(setup.most_blocks_at_once, 1)))


def _measuring(case: Case, point: WorkingPoint, blocks: int, method: Method) -> Case:
    def measure(
        command: Sequence[str], timeout: float, on_progress: Progress, by: Answerer
    ) -> Measurement:
        engine, experiment = Command(tuple(command), timeout), point.experiment(blocks)
        engine = for_large_frames(engine) if case.op == "loss" else engine
        with closing(engine):
            try:
                engine.prepare(experiment.job(0.0))
                ours = Native() if by == "twin" else Reference()
                return method(experiment, engine, ours, on_progress)
            except BmstError as error:
                if error.code != "too_large":
                    raise
                return Measurement("unsupported", error.message)

    setup = point.setup
    return replace(
        case,
        q=setup.system.q,
        tier="full" if setup.format else "standard",  # Simulated hardware is slow.
        sizes=setup.sizes(blocks),
        format=setup.format,
        answered_by="twin",
        measure=measure,
        decoders=tuple(setup.decoders),
    )
