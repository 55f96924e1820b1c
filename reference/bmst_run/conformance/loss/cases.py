"""Statistical conformance as cases of `bmst check`, so that its filters and reports apply."""

from collections.abc import Callable, Sequence
from dataclasses import asdict

from bmst_run.conformance.case.case import Answerer, Case, Measurement
from bmst_run.conformance.case.sizes import frame_sizes
from bmst_run.conformance.loss.large_codes import FLOOR_SUFFIX
from bmst_run.conformance.loss.measurement import large_codes_by_id, measure_loss
from bmst_run.conformance.loss.reference_curve import ReferenceCurve, small_curve_ids
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.running.workers import all_cores

LOSS_HUNTS = "a decoder that needs more SNR than the reference for the same error rate"
FLOOR_HUNTS = "an error floor above the genie-aided bound, as saturation or wrapping leaves"


def loss_cases(allowance_db: float, seed: int) -> list[Case]:
    """A case for each small curve, and two for each large code. None has an input of its own."""
    experiments = {id: ReferenceCurve.read(id).experiment for id in small_curve_ids()}
    experiments |= {id: code.experiment for id, code in large_codes_by_id().items()}
    return [_case(id, each, allowance_db, seed) for id, each in experiments.items()]


def _case(id: str, experiment: Experiment, allowance_db: float, seed: int) -> Case:
    def measure(
        command: Sequence[str], timeout: float, on_progress: Callable[[float], None], _: Answerer
    ) -> Measurement:
        """Measure the loss. A result that stays undecided counts as a failure."""
        loss = measure_loss(
            id,
            command,
            allowance_db=allowance_db,
            seed=seed,
            timeout=timeout,
            workers=all_cores(),
            on_progress=on_progress,
        )
        status = "fail" if loss.verdict == "undecided" else loss.verdict
        return Measurement(status, loss.summary, None if status == "unsupported" else asdict(loss))

    sizes = frame_sizes(experiment.system.code, experiment.schedule, experiment.blocks)
    return Case(
        id,
        "loss",
        {},
        precisions=("approximate",),
        hunts=FLOOR_HUNTS if id.endswith(FLOOR_SUFFIX) else LOSS_HUNTS,
        q=experiment.basic.q,
        tier="standard" if id in large_codes_by_id() else "quick",
        sizes=sizes,
        measure=measure,
        decoders=("receive_block", "decode"),
    )
