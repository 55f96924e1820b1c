"""The speed of fixed point beside floats: in the reference, and in C.

Run it from the project's root: python tests/benchmarks/fixed_point.py [speed] [c]
"""

import sys
import time

import bmst_run as bmst
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.decoder import NativeStream, demap, quantise
from bmst_run.engines.twin.sender import send
from bmst_run.files.stored.fixed_format import format_text
from bmst_run.simulation.experiment import Experiment

FORMAT = bmst.FixedPoint(6, 3)
C_FORMATS = [bmst.FixedPoint(*sizes) for sizes in ((5, 2), (6, 3), (8, 4), (16, 8))]
C_CODES = [  # signal set, P, Q, B, m, SNR in dB, L
    ("bpsk", 4, 8, 1250, 8, 1.2, 40),
    ("3-pam", 3, 7, 300, 6, 3.1, 100),
    ("4-pam", 3, 7, 200, 6, 4.8, 100),
    ("8-psk", 2, 5, 150, 6, 2.3, 60),
    ("16-pam", 1, 2, 250, 5, 14.0, 40),
]


def frame(basic: bmst.RunCode, memory: int, blocks: int, snr_db: float) -> tuple:
    """A code, and the same samples as likelihoods and as costs."""
    code, random = bmst.BmstCode.random(basic, memory), bmst.SplitMix64(1)
    signals = bmst.pam(basic.q)
    variance = signals.noise_variance(snr_db)
    message = [random.symbols(basic.q, basic.k) for _ in range(blocks)]
    heard = [bmst.transmit(signals, c, variance, random) for c in code.encode(message)]
    quantiser = bmst.Quantiser.for_channel(FORMAT, signals, variance)
    costs = [quantiser.costs(*quantiser.digitised(block)) for block in heard]
    return code, [bmst.demap(signals, block) for block in heard], costs


def speed() -> None:
    print("| q | Fixed point over float, CPU time |\n|--:|--:|")
    for q in (2, 3, 4, 8, 16):
        code, likelihoods, costs = frame(bmst.RunCode(q, 1, 2, 100), 3, 4, 6 * q.bit_length() - 9)
        best = {}
        for _ in range(5):
            for arithmetic, given in (("float", likelihoods), (FORMAT, costs)):
                start = time.process_time()
                bmst.decode(code, given, bmst.Schedule(6, 1, None), arithmetic)
                best[arithmetic] = min(best.get(arithmetic, 1e9), time.process_time() - start)
        print(f"| {q} | {best[FORMAT] / best['float']:.2f} |")


def c_seconds(system: bmst.CodeFile, snr_db: float, blocks: int) -> list[float]:
    """The time of binary32 and of each format on one frame, whose inputs are ready in memory.

    They take turns block by block, so that a busy computer slows all alike.
    """
    built, runs = library(), []
    for format in (None, *C_FORMATS):
        job = Experiment(system, blocks, bmst.Schedule(), 0, format).job(snr_db)
        front_end = quantise if format else demap
        heard = [front_end(built, job.front_end, block) for block in send(built, job, 0, len)]
        runs.append((NativeStream(built, job.receiver), heard))
    seconds = [0.0] * len(runs)
    for s in range(blocks + system.code.memory):
        for i, (decoder, heard) in enumerate(runs):
            start = time.process_time()
            decoder.feed(heard[s])
            seconds[i] += time.process_time() - start
    for decoder, _ in runs:
        decoder.close()
    return seconds


def c() -> None:
    print("| Code | SNR, dB |", *(f"{format_text(format)} |" for format in C_FORMATS))
    print("|---|--:|" + "--:|" * len(C_FORMATS))
    for name, P, Q, B, memory, snr_db, blocks in C_CODES:
        signals = bmst.named(name)
        code = bmst.BmstCode.random(bmst.RunCode(signals.q, P, Q, B), memory)
        base, *others = c_seconds(bmst.CodeFile(code, signals), snr_db, blocks)
        ratios = (f"{base / seconds:.2f} |" for seconds in others)
        print(f"| {signals.name} [{Q},{P}]^{B}, m = {memory} | {snr_db} |", *ratios, flush=True)


if __name__ == "__main__":
    for part in (speed, c):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
