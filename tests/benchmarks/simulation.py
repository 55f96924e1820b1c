"""The speed of the native engine, beside its decoder alone, the C example and the reference.

All is CPU time on one core, on one frame sent 1 to 1.5 dB above the limit. The decoder alone has
its likelihoods ready in memory. It takes turns with the whole run, several times a second, so that
a busy computer slows both alike. The reference gets 3 blocks of a tenth of the block length.
"""

import os
import subprocess
import sys
import tempfile
import time
from itertools import chain, islice
from pathlib import Path

from bmst_run import BmstCode, CodeFile, RunCode, Schedule, Stop, simulate
from bmst_run.engines.reference import Reference
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.decoder import NativeStream, demap
from bmst_run.engines.twin.sender import send
from bmst_run.simulation.experiment import Experiment
from bmst_run.spec.constellations import named

EXAMPLE = Path(__file__).resolve().parents[2] / "docs" / "examples" / "c"
CODES = [  # signal set, channel, P, Q, B, m, SNR in dB, L
    ("bpsk", "awgn", 4, 8, 1250, 8, 1.2, 200),
    ("3-pam", "awgn", 3, 7, 300, 6, 3.1, 1000),
    ("4-pam", "rayleigh", 3, 7, 200, 6, 6.44, 1000),
    ("8-psk", "awgn", 2, 5, 150, 6, 2.3, 1000),
    ("16-pam", "awgn", 1, 2, 250, 5, 14.0, 600),
    ("16-qam", "awgn", 239, 255, 4, 2, 14.1, 1500),
]


def edge_updates(code, iterations):
    """Edges of a layer times visits of the specified schedule, whether skipped or not."""
    m, blocks = code.memory, len(iterations)
    edges = [sum(0 <= s - i < blocks for i in range(m + 1)) for s in range(blocks + m)]
    visits = (2 * count * sum(edges[t : t + 3 * m + 1]) for t, count in enumerate(iterations))
    return sum(visits) * code.basic.n


def native_seconds(system, snr_db, blocks):
    """The seconds of the decoder alone and of a whole run, and the edge updates."""
    job = Experiment(system, blocks, Schedule(), seed=0).job(snr_db)
    frame = [demap(library(), job.front_end, block) for block in send(library(), job, 0, len)]
    with NativeStream(library(), job.receiver) as decoder:
        targets, iterations, turns = (
            chain.from_iterable(map(decoder.feed, frame)),
            [],
            [],
        )

        def catch_up(share):
            start, behind = time.process_time(), round(share * blocks) - len(iterations)
            iterations.extend(target.iterations for target in islice(targets, max(behind, 0)))
            turns.append(time.process_time() - start)

        start, options = time.process_time(), {"engine": "native", "on_progress": catch_up}
        simulate(system, snr_db, blocks=blocks, stop=Stop(frames=1), **options)
        both = time.process_time() - start
    return sum(turns), both - sum(turns), edge_updates(job.code, iterations)


def command_seconds(command, system, snr_db, blocks):
    before = sum(os.times()[:4])
    simulate(system, snr_db, blocks=blocks, stop=Stop(frames=1), command=command)
    return sum(os.times()[:4]) - before


def reference_seconds_an_edge(system, snr_db):
    job = Experiment(system, 3, Schedule(), seed=0).job(snr_db)
    frame, start = list(job.frame(0, len)), time.process_time()
    iterations = [count for due in Reference().decode(job, frame) for _, count in due]
    return (time.process_time() - start) / edge_updates(job.code, iterations)


def table_row(command, name, channel, P, Q, B, memory, snr_db, blocks):
    signals = named(name)
    system, small = (
        CodeFile(BmstCode.random(RunCode(signals.q, P, Q, copies), memory), signals, channel)
        for copies in (B, max(B // 10, 1))
    )
    alone, whole, edges = native_seconds(system, snr_db, blocks)
    served = command_seconds(command, system, snr_db, blocks)
    speeds = [f"{round(blocks * P * B / seconds, -3):,.0f}" for seconds in (whole, alone, served)]
    cells = [
        f"{signals.name} [{Q},{P}]^{B}, m = {memory}" + ", Rayleigh" * (channel != "awgn"),
        *(snr_db, blocks, speeds[0], speeds[1], f"{alone / whole:.0%}", speeds[2]),
        f"{1e9 * alone / edges:.1f}",
        f"{round(1e9 * reference_seconds_an_edge(small, snr_db), -2):,.0f}",
    ]
    return f"| {' | '.join(map(str, cells))} |"


def main():
    with tempfile.TemporaryDirectory() as build:
        subprocess.run(["make", "-s", "-C", EXAMPLE, f"BUILD={build}", "library"], check=True)
        command = [sys.executable, EXAMPLE / "adapter.py", Path(build, "libbmst.so")]
        print(
            "| Code | SNR, dB | L | Whole run | Decoder alone | Ratio | As a command "
            "| Native, ns/edge | Reference, ns/edge |"
        )
        print("|---" + "|--:" * 8 + "|")
        for code in CODES:
            print(table_row(command, *code), flush=True)


if __name__ == "__main__":
    main()
