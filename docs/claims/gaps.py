"""Predicts the long-run gap of each of the paper's codes, and tests the law behind that.

Run campaign.py first. Like that, this goes on from its files and from the checkpoints in build/.
Stored counts are kept, and their predictions are computed anew. Delete a file to count it again.
"""

import json
import math
from bisect import bisect_left
from dataclasses import replace
from functools import partial
from operator import attrgetter
from statistics import NormalDist, fmean

import campaign
import curves
import pictures
import tables

from bmst_run import Schedule, predict_losses
from bmst_run.files.text import write_atomically
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.losses.line import LossCount, LossLine, tail
from bmst_run.simulation.losses.prediction import predicted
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


def count(curve, losses, workers=None, seconds=MAX_SECONDS):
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


def exponents():
    """The power of B with which the slope grew in each pair of codes, and its deviation."""
    for shorter, longer in curves.PAIRS:
        before, after = shorter.prediction().line, longer.prediction().line
        growth = math.log(longer.B / shorter.B)
        scatter = math.hypot(*(line.slope_deviation / line.slope for line in (before, after)))
        yield math.log(after.slope / before.slope) / growth, scatter / growth


def exponent_deviation():
    """The root mean square of those powers' distances from 1/2, weighted by their precision."""
    powers, deviations = zip(*exponents(), strict=True)
    weights = [deviation**-2 for deviation in deviations]
    return math.sqrt(fmean([(power - 0.5) ** 2 for power in powers], weights))


def scaled_line(curve, counts):
    """The slope of shorter blocks, times the root of the ratio of B, through full-size counts.

    Its height makes the losses that are due as many as those that were seen. The deviation of its
    slope allows for the power of B not being 1/2.
    """
    shorter = curves.SHORTER[curve]
    line, factor = shorter.prediction().line, math.sqrt(curve.B / shorter.B)
    losses, slope = sum(count.losses for count in counts), factor * line.slope
    if not losses:
        raise SystemExit(f"{curve.name} has lost no frame yet: run this again, to go on counting")
    centre = sum(count.losses * count.snr_db for count in counts) / losses

    def is_high_enough(z):
        due = (c.blocks_at_risk * tail(z + slope * (c.snr_db - centre)) for c in counts)
        return sum(due) <= losses

    z = bisect_left(range(6000), True, key=lambda step: is_high_enough(step / 1000)) / 1000
    z_deviation = tail(z) / NormalDist().pdf(z) / math.sqrt(losses)
    of_scaling = exponent_deviation() * math.log(curve.B / shorter.B)
    slope_deviation = slope * math.hypot(line.slope_deviation / line.slope, of_scaling)
    return LossLine(centre, z, slope, z_deviation, slope_deviation, centre, line.p_value)


def count_full_size(curve, workers):
    """The few losses that there is time for. The frames at 1 dB, with no loss, add to the floor."""
    found, point = count(curve, 20, workers, FULL_SIZE_SECONDS), tables.at_one_db(curve)
    floor = point.symbols, point.errors
    ends = point.floor_ser_low, point.floor_ser_high
    at_one_db = LossCount(point.snr_db, point.frames, point.lost_frames, 0, 0, *floor, *ends)
    return replace(
        found, counts=tuple(sorted((*found.counts, at_one_db), key=attrgetter("snr_db")))
    )


def repredicted(curve, found):
    """What follows from some counts, with a point 1 dB above the limit."""
    line = scaled_line(curve, found.counts) if curve in curves.SHORTER else None
    experiment = Experiment(curve.system(), curve.blocks, Schedule(curve.delay), seed=0)
    return predicted(replace(found, problem=None, line=line), experiment, [curve.snr_at(1)])


def store(curve, measure):
    """Writes the prediction of a code. `measure` gives its counts, unless they are stored."""
    found = repredicted(curve, curve.prediction() if curve.prediction_path.exists() else measure())
    write_atomically(curve.prediction_path, json.dumps(found.to_json(), indent=1) + "\n")
    print(f"{curve.name}: {found.problem or found.least_snr_db}", flush=True)


def main():
    workers = campaign.prepare(__doc__)
    for curve, losses in plan().items():
        store(curve, partial(count, curve, losses, workers))
    for curve in curves.SHORTER:
        store(curve, partial(count_full_size, curve, workers))
    for curve, frames_at in curves.LAW.items():
        for snr_db, frames in frames_at.items():
            campaign.measure(curve, snr_db, frames, workers, COMMAND)
    pictures.draw("law", curves.HERE)


if __name__ == "__main__":
    main()
