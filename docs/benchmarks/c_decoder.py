"""The C example beside its scalar binary64 build and the float reference, in CPU time on one core.

Each decoder gets the likelihoods of one frame, sent 1 to 1.5 dB above the limit. The two C
builds get the same frame, and the best of three runs counts. The reference gets a short frame of
a tenth of the block length. An edge update is one edge of a layer in one visit of the specified
schedule, whether or not the decoder finds a way to skip it.
"""

import math
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bmst_run.files import code_json
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.constellations import named
from bmst_run.spec.decoder import decode
from bmst_run.spec.run_code import RunCode

EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "c"
sys.path.insert(0, str(EXAMPLE))
import adapter  # noqa: E402
import binding  # noqa: E402

CODES = [  # signal set, P, Q, B, m, SNR in dB, L
    ("bpsk", 4, 8, 1250, 8, 1.2, 60),
    ("3-pam", 3, 7, 300, 6, 3.1, 200),
    ("4-pam", 3, 7, 200, 6, 4.8, 150),
    ("8-psk", 2, 5, 150, 6, 2.3, 100),
    ("16-pam", 1, 2, 250, 5, 14.0, 60),
]


def frame_of(library, signals, code, snr_db, blocks):
    """The likelihoods of a random frame, drawn with the C library's help."""
    draw, basic, operations = random.Random(1), code.basic, adapter.Operations(library)
    channel = {"points": signals.coordinates(), "noise_variance": signals.noise_variance(snr_db)}
    sigma, symbols = math.sqrt(channel["noise_variance"]), range(basic.q)
    message = [draw.choices(symbols, k=basic.P * basic.B) for _ in range(blocks)]
    frame = []
    for block in code.encode(message):
        given = channel | {"symbols": block, "dither": draw.choices(symbols, k=basic.n)}
        sent = operations.modulate(given)["signals"]
        received = [[draw.gauss(x, sigma) for x in point] for point in sent]
        frame.append(operations.demap(given | {"received": received})["likelihoods"])
    return frame


def edge_updates(code, iterations):
    m, blocks = code.memory, len(iterations)
    edges = [sum(0 <= s - i < blocks for i in range(m + 1)) for s in range(blocks + m)]
    visits = (2 * count * sum(edges[t : t + 3 * m + 1]) for t, count in enumerate(iterations))
    return sum(visits) * code.basic.n


def time_c(library, code, frame):
    """Seconds, and nanoseconds an edge update."""
    c_code = adapter.read_code(library, code_json.code_to_json(code))
    schedule = adapter.read_schedule({}, c_code, len(frame) - code.memory)
    blocks = [library.reals(block, code.basic.n, code.basic.q) for block in frame]
    best = math.inf
    for _ in range(3):
        output, start = {"message": [], "iterations": []}, time.process_time()
        decoder = binding.Decoder(library, c_code, schedule)
        for block in blocks:
            decoder.feed(block, output)
        best = min(best, time.process_time() - start)
    return best, 1e9 * best / edge_updates(code, output["iterations"])


def time_reference(code, frame):
    start = time.process_time()
    iterations = [block.iterations for block in decode(code, frame)]
    return 1e9 * (time.process_time() - start) / edge_updates(code, iterations)


def table_row(fast, scalar, name, P, Q, B, memory, snr_db, blocks):
    signals = named(name)
    code, small = (BmstCode.random(RunCode(signals.q, P, Q, b), memory) for b in (B, B // 10))
    frame = frame_of(scalar, signals, code, snr_db, blocks)
    (seconds, fast_ns), (_, scalar_ns) = time_c(fast, code, frame), time_c(scalar, code, frame)
    reference_ns = time_reference(small, frame_of(scalar, signals, small, snr_db, 3))
    return (
        f"| {signals.q} | {signals.name} [{Q},{P}]^{B}, m = {memory} | {snr_db} | {blocks} "
        f"| {round(blocks * P * B / seconds, -3):,.0f} | {fast_ns:.1f} "
        f"| {scalar_ns:.1f} ({scalar_ns / fast_ns:.1f}×) "
        f"| {round(reference_ns, -2):,.0f} ({round(reference_ns / fast_ns, -2):,.0f}×) |"
    )


def main():
    with tempfile.TemporaryDirectory() as build:
        make = ["make", "-s", "-C", EXAMPLE, f"BUILD={build}", "library", "scalar"]
        subprocess.run(make, check=True)
        builds = [binding.Library(Path(build, f"libbmst{kind}.so")) for kind in ("", "-scalar")]
        print(
            "| q | Code | SNR, dB | L | Symbols/s | ns/edge | Scalar binary64 | Float reference |"
        )
        print("|--:|---|--:|--:|--:|--:|--:|--:|")
        for code in CODES:
            print(table_row(*builds, *code), flush=True)


if __name__ == "__main__":
    main()
