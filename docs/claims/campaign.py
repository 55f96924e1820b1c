"""Measures the paper's claims on the native engine, and draws the pictures of claims.md.

It goes on from the files in results/, and within a point from the checkpoints in build/.
Delete both folders to measure everything anew.
"""

import argparse
from dataclasses import replace

import curves
import pictures

from bmst_run.analysis.bounds import genie_bound
from bmst_run.simulation.monte_carlo import simulate
from bmst_run.simulation.output.result_files import write_results
from bmst_run.simulation.running.workers import all_cores
from bmst_run.simulation.stop import Stop
from bmst_run.spec.schedule import Schedule

BUILD = curves.HERE / "build"
PAPER_FRAMES, BPSK_FRAMES, LEAST_FRAMES = 30, 10, 2
RUN_ERRORS = 300


def plan():
    """Each point as its curve, its SNR and its least number of frames."""
    for curve in curves.PAPER:
        yield curve, curve.snr_at(1), BPSK_FRAMES if curve in curves.BPSK else PAPER_FRAMES
    for chosen, gaps in (
        (curves.PAM3, (0.4, 0.7, 1.3, 1.6, 2)),
        (curves.RIVALS, (0.4, 0.8, 1.6)),
        ([curves.QAM16], (0.4,)),
        ([curves.SHORT_DELAY], (2.8, 3.6)),
        (curves.BICM + curves.VARIANTS, (1,)),
    ):
        yield from ((curve, curve.snr_at(gap), LEAST_FRAMES) for curve in chosen for gap in gaps)
    for curve in curves.RUN + curves.MAPPINGS:
        for snr_db in range(-20, 30, 2):
            if 1e-4 < float(genie_bound(curve.signals, (curve.P, curve.Q), 0, snr_db)) < 0.3:
                yield curve, float(snr_db), LEAST_FRAMES


def measure(curve, snr_db, frames, workers=None, command="python docs/claims/campaign.py"):
    """Simulates a point, unless its file has it. A RUN code goes on until it has enough errors."""
    points, errors = curve.points(), 0 if curve.memory else RUN_ERRORS
    while not (known := points.get(snr_db)) or known.frames < frames or known.errors < errors:
        results = simulate(
            curve.system(),
            snr_db,
            blocks=curve.blocks,
            stop=Stop(errors=errors) if known and known.frames >= frames else Stop(frames=frames),
            schedule=Schedule(delay=curve.delay),
            engine="native",
            workers=workers,
            checkpoint=BUILD / f"{curve.name}.jsonl",
        )
        point = points[snr_db] = results.points[0]
        merged = tuple(points[snr] for snr in sorted(points))
        write_results(replace(results, points=merged, command=command), curve.path)
        print(f"{curve.name} at {snr_db} dB: {point.errors} errors in {point.symbols}", flush=True)


def prepare(description):
    """Makes the folders, and gives the number of workers from the command line."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--workers", type=int, default=all_cores(), help="default: one a core")
    workers = parser.parse_args().workers
    for folder in (BUILD, curves.HERE / "results", curves.HERE / "predictions"):
        folder.mkdir(exist_ok=True)
    return workers


def main():
    workers = prepare(__doc__)
    for point in plan():
        measure(*point, workers)
    for name in pictures.PICTURES.keys() - {"law"}:
        pictures.draw(name)


if __name__ == "__main__":
    main()
