"""How often the check of loss passes decoders of known quality, on frames that it never stored.

Run it in the repository's root. It takes about 13 minutes. The exact decoder and each other one
decode a fresh set of frames once. A seed only puts a set in an order, so the verdict for each seed
is then worked out from the outcomes. The floor draws new frames for each seed.
"""

import math
import random
import subprocess
import sys
import tempfile
from dataclasses import replace
from itertools import islice
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))
ADAPTER = str(ROOT / "docs/examples/c/adapter.py")

FRESH_SEED = 1
SEEDS, FLOOR_SEEDS, SMALL_FRAMES = 500, 6, 1600
ALLOWANCE = 0.25


def serve_noisy(library):
    """The C example behind exactly 0.5 dB more noise."""
    from bmst_run import serve
    from bmst_run.engines.twin.library import Library
    from bmst_run.engines.twin.operations import native_operations

    plain, draws, sigma = native_operations(Library(Path(library))), random.Random(1), None

    def receive_start(request):
        nonlocal sigma
        sigma = math.sqrt(request["noise_variance"] * (10**0.05 - 1))
        request["noise_variance"] *= 10**0.05
        return plain["receive_start"](request)

    def receive_block(request):
        received = [[draws.gauss(x, sigma) for x in y] for y in request["received"]]
        return plain["receive_block"](request | {"received": received})

    noisy = {"receive_start": receive_start, "receive_block": receive_block}
    serve(plain | noisy, name="bmst-run C example", precision="binary32", many_to_one=True)


def row(title, losses, *verdicts):
    said = " ".join("over" if loss is None else f"{loss:z.2f}" for loss in losses)
    counts = (" / ".join(str(v.count(x)) for x in ("pass", "fail", "undecided")) for v in verdicts)
    print(f"| {title} | {said} | {' | '.join(counts)} |", flush=True)


def small_codes(exact, engines):
    from bmst_run.conformance.loss.measurement import LOOKS, loss_of_pairs
    from bmst_run.conformance.loss.reference_curve import ReferenceCurve, small_curve_ids
    from bmst_run.simulation.running.workers import run_frame

    def errors(engine, curve):
        job = replace(curve.experiment, seed=FRESH_SEED).job(curve.snr_db)
        return [run_frame(engine, job, frame).symbols.count for frame in range(SMALL_FRAMES)]

    def verdict(curve, pairs, seed):
        pairs = random.Random(seed).sample(pairs, len(pairs))
        looks = (loss_of_pairs(curve, pairs[:look], ALLOWANCE).verdict for look in LOOKS)
        return next((found for found in islice(looks, 5) if found != "undecided"), "undecided")

    curves = sorted(map(ReferenceCurve.read, small_curve_ids()), key=lambda c: c.results.q)
    known = [errors(exact, curve) for curve in curves]
    for title, engine in engines.items():
        losses, verdicts = [], []
        for curve, counts in zip(curves, known, strict=True):
            pairs = list(zip(errors(engine, curve), counts, strict=True))
            losses.append(loss_of_pairs(curve, pairs, ALLOWANCE).loss_db)
            verdicts += [verdict(curve, pairs, seed) for seed in range(SEEDS)]
        row(title, losses, verdicts)


def large_codes(exact, engines):
    from bmst_run.conformance.loss.large_codes import measure_floor, read_large_codes
    from bmst_run.conformance.loss.waterfall import ErrorCounter, measure_waterfall, vote
    from tests.tools.make_curves import LARGE_SYSTEMS, with_thresholds

    fresh = [with_thresholds(exact, system, FRESH_SEED) for system in LARGE_SYSTEMS]
    for title, engine in engines.items():
        losses, verdicts, floors = [], [], []
        for code, stored in zip(fresh, read_large_codes(), strict=True):
            counter, thresholds = ErrorCounter(engine, 1), enumerate(code.thresholds_db)
            decoded = [
                counter.decodes(code.experiment, frame, snr + ALLOWANCE)
                for frame, snr in thresholds
            ]
            orders = (random.Random(seed).sample(decoded, len(decoded)) for seed in range(SEEDS))
            verdicts += [vote(order)[0] for order in orders]
            losses.append(measure_waterfall(code.waterfall(0), engine, ALLOWANCE, None).loss_db)
            runs = [measure_floor(stored, engine, ALLOWANCE, s, None) for s in range(FLOOR_SEEDS)]
            floors += [run.verdict for run in runs]
            worst = max(runs, key=lambda run: run.errors).summary
            print(f"{code.id}: {sum(decoded)} frames decoded; at worst {worst}", file=sys.stderr)
        row(title, losses, verdicts, floors)


def main():
    from bmst_run.engines.command import Command
    from tests.conformance.loss import fixed_decoder
    from tests.tools.make_curves import exact_decoder

    with tempfile.TemporaryDirectory() as build:
        subprocess.run(["make", "-s", "-C", "docs/examples/c", f"BUILD={build}"], check=True)
        exact, fixed = Command(exact_decoder(f"{build}/64")), fixed_decoder.build(build)
        library = f"{build}/libbmst.so"
        commands = {
            "The C example, binary32": (sys.executable, ADAPTER, library),
            "Six bits, steps of 1/8 nat": fixed(6, 3),
            "Four bits, steps of 1/4 nat": fixed(4, 2),
            "The C example with 0.5 dB more noise": (sys.executable, __file__, library),
        }
        engines = {title: Command(command) for title, command in commands.items()}
        for table in (large_codes, small_codes):
            print(table.__name__, flush=True)
            table(exact, engines)
        for engine in (exact, *engines.values()):
            engine.close()


if __name__ == "__main__":
    serve_noisy(sys.argv[1]) if sys.argv[1:] else main()
