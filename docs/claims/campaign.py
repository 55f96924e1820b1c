"""Measures the paper's claims with the C example, and draws the pictures of claims.md.

It goes on from the files in results/, and within a point from the checkpoints in build/.
Delete both folders to measure everything anew.
"""

import argparse
import math
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import curves
import pictures
from curves import HERE, verdict

from bmst_run.analysis.bounds import genie_bound
from bmst_run.simulation.monte_carlo import simulate
from bmst_run.simulation.result_files import write_results
from bmst_run.simulation.stop import Stop
from bmst_run.spec.schedule import Schedule

EXAMPLE, BUILD = HERE.parent / "examples" / "c", HERE / "build"
DECODER = [sys.executable, EXAMPLE / "adapter.py", BUILD / "libbmst.so"]
MOST_FRAMES = 16


def measure(curve, snr_db, frames, errors=None):
    """The point at an SNR, simulated unless its file holds so many frames or errors already."""
    points = curve.points()
    known = points.get(snr_db)
    if known and (known.frames >= frames or known.errors >= (errors or math.inf)):
        return known
    results = simulate(
        curve.system(),
        snr_db,
        blocks=curve.blocks,
        stop=Stop(errors=errors, frames=frames),
        schedule=Schedule(delay=curve.delay),
        command=DECODER,
        timeout=3600,
        checkpoint=BUILD / f"{curve.name}.jsonl",
    )
    point = points[snr_db] = results.points[0]
    merged = tuple(points[snr] for snr in sorted(points))
    command = "python docs/claims/campaign.py"
    write_results(replace(results, points=merged, command=command), curve.path)
    print(f"{curve.name} at {snr_db} dB: {point.errors} errors in {point.symbols}", flush=True)
    return point


def decide(curve):
    """Doubles the frames at 1 dB above the limit until the interval is clear of the target."""
    frames = 2
    while frames <= MOST_FRAMES:
        if verdict(measure(curve, curve.snr_at(1), frames), curve.target) != "undecided":
            return
        frames *= 2


def sample(curve, tenths):
    """The point so many tenths of a dB above the limit, with symbols for 100 errors at the target.

    A lost frame fails to its end, so one such frame settles a point.
    """
    frames = math.ceil(100 / curve.target / (curve.P * curve.B * curve.blocks))
    return measure(curve, curve.snr_at(tenths / 10), frames, errors=5000)


def locate(curve, rate="ser"):
    """Finds two points 0.1 dB apart between which the curve last falls to its target."""
    sample(curve, 10)
    while True:
        points = {round(10 * (snr - curve.limit)): p for snr, p in curve.points().items()}
        failing = [gap for gap, point in points.items() if point.rate(rate)[0] > curve.target]
        if (above := max(failing, default=None)) is None:
            sample(curve, min(points) - 2)
        elif above == max(points):
            sample(curve, above + 2)
        elif (below := min(gap for gap in points if gap > above)) > above + 1:
            sample(curve, (above + below) // 2)
        else:
            return


def confirm(curve):
    """Six frames from 1 dB above the limit upwards, until they meet the target."""
    for tenths in range(10, 21):
        if verdict(measure(curve, curve.snr_at(tenths / 10), frames=6), curve.target) == "met":
            return


def locate_in_ber(curve):
    sample(curve, 16)
    locate(curve, "ber")


def sweep(curve):
    """A whole curve: the waterfall, and the floor beyond it."""
    for tenths in (4, 7, 13, 16, 20):
        sample(curve, tenths)
    locate(curve)


def follow_bound(curve):
    """A RUN code, at every 2 dB where its bound lies between 1e-4 and 0.3."""
    for snr_db in range(-20, 30, 2):
        if 1e-4 < float(genie_bound(curve.signals, (curve.P, curve.Q), 0, snr_db)) < 0.3:
            measure(curve, float(snr_db), frames=10_000, errors=300)


def confirm_waterfall(curve):
    """More frames at the lowest rate, where the paper sees a gain over BICM."""
    measure(curve, curve.snr_at(0.8), frames=8)


STAGES = [
    (decide, curves.PAPER),
    (sweep, [*curves.PAM3, *curves.DELAYS, curves.UNIFORM, curves.SHAPED]),
    (follow_bound, curves.RUN + curves.MAPPINGS),
    (confirm_waterfall, [curves.PAM4[0], curves.BICM[0]]),
    (locate_in_ber, curves.PAM4 + curves.BICM),
    (sweep, curves.with_rivals(*curves.RELABELED) + curves.GALLAGER),
    (confirm, [curve for curve in curves.PAPER + curves.BICM if curve not in curves.BPSK]),
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, help="curves at a time (default: one a core)")
    workers = parser.parse_args().workers
    subprocess.run(["make", "-s", "-C", EXAMPLE, f"BUILD={BUILD}"], check=True)
    (HERE / "results").mkdir(exist_ok=True)
    with ProcessPoolExecutor(workers) as pool:
        for stage, chosen in STAGES:
            list(pool.map(stage, chosen))
    for name in pictures.PICTURES:
        pictures.draw(name)


if __name__ == "__main__":
    main()
