"""Makes the stored curves and thresholds again, in six minutes. Run it in the repository's root.

    python tests/tools/make_curves.py [small] [large]

The C example decodes them in binary64. The tests compare stored frames with other decoders.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path

from bmst_run.conformance.loss.large_codes import PATH, LargeCode
from bmst_run.conformance.loss.measurement import LOOKS
from bmst_run.conformance.loss.reference_curve import ReferenceCurve, code_path
from bmst_run.conformance.loss.waterfall import ErrorCounter
from bmst_run.engines.command import Command
from bmst_run.files.json_text import dumps
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.files.stored.formats import stamp
from bmst_run.files.text import write_atomically
from bmst_run.simulation.monte_carlo import simulate
from bmst_run.simulation.stop import Stop
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.channel import Channel
from bmst_run.spec.constellations import named
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule

DECODER = ["python3", "docs/examples/c/adapter.py", "docs/examples/c/build/libbmst-scalar.so"]
BLOCKS = 4
OFFSETS_DB = (-8, -4, -2, -1, -0.5, 0, 1)
SmallSystem = tuple[str, Channel, int, int, int, int, int, float, int]
SYSTEMS: list[SmallSystem] = [
    # set, channel, P, Q, B, m, d, test SNR, errors at which a point stops
    ("bpsk", "awgn", 1, 2, 30, 2, 3, -0.25, 18_000),
    ("3-pam", "awgn", 3, 7, 7, 2, 3, 1.25, 20_000),
    ("4-pam", "rayleigh", 1, 2, 20, 2, 3, 6.25, 17_000),
    ("5-psk", "awgn", 2, 3, 12, 2, 3, 3.0, 24_000),
    ("8-psk", "awgn", 3, 5, 7, 1, 2, 5.5, 24_000),
    ("16-qam", "awgn", 3, 4, 8, 1, 2, 10.75, 28_000),
]
LARGE_FRAMES = 32
LargeSystem = tuple[str, int, int, int, int, int, int, float]
LARGE_SYSTEMS: list[LargeSystem] = [
    # set, P, Q, B, m, d, L, an SNR in the waterfall
    ("bpsk", 1, 2, 500, 6, 12, 16, 0.4),
    ("3-pam", 3, 7, 143, 4, 8, 12, 2.2),
    ("4-pam", 1, 2, 500, 4, 8, 12, 5.35),
    ("5-psk", 1, 2, 500, 5, 10, 12, 1.1),
    ("8-psk", 3, 5, 200, 4, 8, 12, 4.8),
    ("16-qam", 3, 4, 250, 4, 8, 12, 9.55),
]
STEP_DB = 0.02


def write_large_codes(codes: Iterable[LargeCode]) -> None:
    lines = ",\n".join(dumps(asdict(code)) for code in codes)
    write_atomically(PATH, f'{dumps(stamp("thresholds"))[:-1]},"codes":[\n{lines}\n]}}\n')


def exact_decoder(build: str) -> tuple[str, ...]:
    """The command of the C example in binary64, vectorised."""
    options = [f"BUILD={build}", "CFLAGS=-O3 -DBMST_BINARY64", "library"]
    subprocess.run(["make", "-s", "-C", "docs/examples/c", *options], check=True)
    return sys.executable, "docs/examples/c/adapter.py", f"{build}/libbmst.so"


def with_thresholds(engine: Command, system: LargeSystem, seed: int) -> LargeCode:
    """A large code. Each threshold is found by bisection, in a range that widens if it must."""
    code, counter = LargeCode(*system[:-1], seed, ()), ErrorCounter(engine, 1)

    def threshold(frame: int, centre: int) -> int:
        low, high = ends = centre - 16, centre + 16
        while high - low > 1:
            middle = (low + high) // 2
            decodes = counter.decodes(code.experiment, frame, middle * STEP_DB)
            low, high = (low, middle) if decodes else (middle, high)
        return threshold(frame, high) if low == ends[0] or high == ends[1] else high

    steps = (threshold(frame, round(system[-1] / STEP_DB)) for frame in range(LARGE_FRAMES))
    return replace(code, thresholds_db=tuple(round(step * STEP_DB, 2) for step in steps))


def make(system: SmallSystem) -> None:
    name, channel, P, Q, B, memory, delay, snr_db, errors = system
    curve_id, signals = f"loss/{name}-{channel}", named(name)
    path = code_path(curve_id).relative_to(Path.cwd())
    CodeFile(BmstCode.random(RunCode(signals.q, P, Q, B), memory), signals, channel).write(path)
    with tempfile.TemporaryDirectory() as folder:
        checkpoint = Path(folder, "frames")
        results = simulate(
            path,
            [snr_db + offset for offset in OFFSETS_DB],
            blocks=BLOCKS,
            stop=Stop(errors=errors, frames=LOOKS[-1]),
            schedule=Schedule(delay),
            command=DECODER,
            checkpoint=checkpoint,
        )
        frames = map(json.loads, checkpoint.read_text().splitlines()[1:])
        counts = [f["tally"]["symbols"]["count"] for f in frames if f["snr_db"] == snr_db]
    assert len(counts) == LOOKS[-1], f"{curve_id} stopped on errors after {len(counts)} frames"
    ReferenceCurve(curve_id, results, snr_db, counts).write()
    print(curve_id, *(f"{point.ser:.4f}" for point in results.points), flush=True)


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["small", "large"]
    if "small" in wanted:
        subprocess.run(["make", "-s", "-C", "docs/examples/c", "scalar"], check=True)
        for system in SYSTEMS:
            make(system)
    if "large" in wanted:
        with tempfile.TemporaryDirectory() as build:
            engine = Command(exact_decoder(build))
            write_large_codes(with_thresholds(engine, system, 0) for system in LARGE_SYSTEMS)
            engine.close()
