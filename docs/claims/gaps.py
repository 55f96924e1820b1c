"""Predicts the long-run gap of each of the paper's codes, and tests the law behind that.

Like campaign.py, it goes on from its files and from the checkpoints in build/.
"""

import json
import math
from bisect import bisect_left
from dataclasses import replace
from statistics import NormalDist

import campaign
import curves
import pictures
import tables

from bmst_run import Schedule, predict_losses
from bmst_run.files.text import write_atomically
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.loss_line import LossLine, tail
from bmst_run.simulation.loss_search import LossCount
from bmst_run.simulation.losses import predicted
from bmst_run.simulation.stop import MAX_SECONDS

COMMAND = "python docs/claims/gaps.py"
LAW_LOSSES = 600, 300, 120, 300, 600, 300, 200, 300, 600
FULL_SIZE_SECONDS = 1000
"""For each BPSK code. So its counts depend on the computer."""


def plan():
    """The losses to count for each code that gets a line of its own."""
    losses = dict.fromkeys(curves.SHORTER.values(), 50)
    losses |= {curve: 40 for curve in curves.PAPER if curve not in curves.SHORTER}
    losses |= dict.fromkeys(curves.LONGER.values(), 24)
    losses |= {curves.LONGER[curve]: 20 for curve in (curves.UNIFORM, curves.SHAPED)}
    return losses | dict(zip(curves.LAW, LAW_LOSSES, strict=True))


def predict(curve, losses, workers=None, seconds=MAX_SECONDS):
    """What `predict_losses` finds, with a point 1 dB above the limit."""
    found = predict_losses(
        curve.system(),
        curve.snr_at(1),
        target=curve.target,
        losses=losses,
        seconds=seconds,
        schedule=Schedule(delay=curve.delay),
        engine="native",
        workers=workers,
        checkpoint=campaign.BUILD / f"{curve.name}-losses.jsonl",
    )
    if found.ending == "interrupted":
        raise KeyboardInterrupt
    return found


def scaled_line(curve, counts):
    """The slope of shorter blocks, times the root of the ratio of B, through full-size counts.

    Its height makes the losses that are due as many as those that were seen.
    """
    shorter = curves.SHORTER[curve]
    line, factor = shorter.prediction().line, math.sqrt(curve.B / shorter.B)
    losses, slope = sum(count.losses for count in counts), factor * line.slope
    centre = sum(count.losses * count.snr_db for count in counts) / losses

    def is_high_enough(z):
        due = (c.blocks_at_risk * tail(z + slope * (c.snr_db - centre)) for c in counts)
        return sum(due) <= losses

    z = bisect_left(range(6000), True, key=lambda step: is_high_enough(step / 1000)) / 1000
    deviations = tail(z) / NormalDist().pdf(z) / math.sqrt(losses), factor * line.slope_deviation
    return LossLine(centre, z, slope, *deviations, centre, line.p_value)


def rescaled(curve, found):
    """The prediction from `scaled_line`. The frames at 1 dB, with no loss, add to the floor."""
    point = tables.at_one_db(curve)
    floor = point.symbols, point.errors, point.floor_ser_low, point.floor_ser_high
    counts = (*found.counts, LossCount(point.snr_db, point.frames, point.lost_frames, 0, 0, *floor))
    found = replace(found, counts=counts, problem=None, line=scaled_line(curve, counts))
    experiment = Experiment(curve.system(), curve.blocks, Schedule(), seed=0)
    return predicted(found, experiment, [point.snr_db])


def store(curve, found):
    write_atomically(curve.prediction_path, json.dumps(found.to_json(), indent=1) + "\n")
    print(f"{curve.name}: {found.problem or found.least_snr_db}", flush=True)


def main():
    workers = campaign.prepare(__doc__)
    for curve, losses in plan().items():
        if not curve.prediction_path.exists():
            store(curve, predict(curve, losses, workers))
    for curve in curves.SHORTER:
        if not curve.prediction_path.exists():
            store(curve, rescaled(curve, predict(curve, 20, workers, FULL_SIZE_SECONDS)))
    for curve, frames_at in curves.LAW.items():
        for snr_db, frames in frames_at.items():
            campaign.measure(curve, snr_db, frames, workers, COMMAND)
    pictures.draw("law")


if __name__ == "__main__":
    main()
