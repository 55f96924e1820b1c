"""Tests the whole of `predict_losses` on small codes that are drawn at random.

Each prediction is compared with a simulation on other frames, and so is each B that it names.
It goes on from small-codes.json. Delete that file and build/ to measure everything anew.
"""

import json
import math
import random
from dataclasses import replace

import campaign
import curves

from bmst_run import Schedule, Stop, predict_losses, simulate
from bmst_run.files.text import write_atomically
from bmst_run.simulation.losses.line import z_of

STORED = curves.HERE / "small-codes.json"
CODES, LOSSES = 40, 100
SETS = [("bpsk", 2), ("bpsk", 2), ("3-pam", 3), ("4-pam", 4), ("8-psk", 8), ("16-qam", 16)]
RATES = [(1, 4), (1, 3), (2, 5), (1, 2), (3, 5), (2, 3), (3, 4), (7, 8), (15, 16)]
RARE, RARE_FRAMES = 5e-5, 200
"""The prediction is tested where it gives this loss rate, on so many frames."""
TARGET, LONGER_FRAMES = 3e-2, 40
"""A target so loose that a few frames show whether a longer code meets it."""


def drawn(number):
    """A code, and the loss rate at which it is asked for a greater B."""
    draw = random.Random(f"small code {number}")

    def one_of(choices):  # Only `random` is the same in every version of Python.
        return choices[int(draw.random() * len(choices))]

    (name, q), (P, Q), memory = one_of(SETS), one_of(RATES), one_of([1, 2, 2, 3, 3, 4, 4, 5])
    delay, channel = memory * one_of([1, 2, 3, 3, 4]), one_of(["awgn", "awgn", "rayleigh"])
    length = 8 * (80 / q) ** draw.random()  # n is from 8 to 640/q.
    labeling = "gray" if q in (4, 8, 16) else "natural"
    curve = curves.small(name, labeling, P, Q, math.ceil(length / Q), memory, delay, channel)
    return curve, one_of([1e-2, 3e-3, 1e-3])


def measure(number, workers=None):
    """What was predicted for a code, and what was then counted."""
    curve, frequent = drawn(number)
    options = {"schedule": Schedule(curve.delay), "engine": "native", "workers": workers}

    def predict(snrs=None, losses=LOSSES):
        checkpoint = campaign.BUILD / f"{curve.name}-losses.jsonl"
        found = predict_losses(
            curve.system(), snrs, target=TARGET, losses=losses, checkpoint=checkpoint, **options
        )
        if found.ending == "interrupted":
            raise KeyboardInterrupt
        return found

    def count(curve, snr_db, frames):
        stop = Stop(frames=frames)
        (point,) = simulate(
            curve.system(), snr_db, blocks=1000, stop=stop, seed=1, **options
        ).points
        names = "frames lost_frames loss_rate loss_rate_low loss_rate_high ser ser_low ser_high"
        return {name: getattr(point, name) for name in names.split()}

    found = predict()
    row = {"code": curve.name, "problem": found.problem, "ran": bool(found.implementation)}
    if found.problem and "--losses" in found.problem:
        row["problem_with_more"] = predict(losses=4 * LOSSES).problem
    if line := found.line:
        snrs = [round(line.snr_db + (z_of(p) - line.z) / line.slope, 2) for p in (RARE, frequent)]
        rare, lossy = predict(snrs).points
        row |= {"predicted": vars(rare), "counted": count(curve, rare.snr_db, RARE_FRAMES)}
        row |= {"lossy": vars(lossy)}
        if lossy.copies:
            row["longer"] = count(replace(curve, B=lossy.copies), lossy.snr_db, LONGER_FRAMES)
    return row


def stored():
    return json.loads(STORED.read_text(encoding="utf-8")) if STORED.exists() else []


def main():
    workers, rows = campaign.prepare(__doc__), stored()
    for number in range(len(rows), CODES):
        rows.append(row := measure(number, workers))
        write_atomically(STORED, "[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n")
        print(f"{row['code']}: {row['problem'] or 'predicted'}", flush=True)


if __name__ == "__main__":
    main()
