"""Loss in dB and error floor against word length, and what early stopping costs.

It prints the table of word lengths in docs/fixed-point.md, and then a table of early stopping
against all 18 iterations, which that page sums up in a sentence. Both come from the native engine.
Each decoded frame is kept in build/word-lengths.jsonl, so a run that was stopped goes on. Delete
that file to measure anew.
"""

import json
import math
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from statistics import mean, stdev

import mpmath

import bmst_run as bmst
from bmst_run.engines.twin.engine import Native
from bmst_run.files.stored.fixed_format import format_of
from bmst_run.files.stored.formats import typed
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.intervals import Sample
from bmst_run.simulation.tally import BurstCounter, Tally

LOG = Path(__file__).with_name("build") / "word-lengths.jsonl"
FORMATS = ["8,4", "7,3", "6,3", "5,2", "4,2", "4,1", "3,0", "6,3:none"]
COARSE = FORMATS[4:]
"""Their losses are large, so half of the frames are enough."""
STEP_DB = 0.02
LOST_SER = 0.01
FLOOR_GAP_DB, FLOOR_BLOCKS = 1.5, 200


@dataclass(frozen=True)
class Code:
    """A code of the paper's Table I, and how much of it is run."""

    signal_set: str
    sizes: tuple[int, int, int]  # P, Q and B
    memory: int
    limit_db: float
    blocks: int  # L, in the frames whose thresholds are found
    frames: int
    floor_frames: int
    stopping_formats: tuple[str, ...]
    stopping_floor_frames: int

    @property
    def name(self) -> str:
        return f"{bmst.named(self.signal_set).name} {self.sizes[0]}/{self.sizes[1]}"


CODES = [
    Code("bpsk", (4, 8, 1250), 8, 0.19, 40, 6, 6, ("6,3", "5,2"), 0),
    Code("3-pam", (4, 7, 300), 6, 4.38, 60, 12, 16, ("7,3", "6,3", "3,0"), 2),
]


@cache
def system(code: Code) -> bmst.CodeFile:
    signals = bmst.named(code.signal_set)
    basic = bmst.RunCode(signals.q, *code.sizes)
    return bmst.CodeFile(bmst.BmstCode.random(basic, code.memory), signals)


@cache
def logged() -> dict[str, Tally]:
    lines = LOG.read_text().splitlines() if LOG.exists() else []
    return {key: typed(tally, Tally) for key, tally in map(json.loads, lines)}


def decoded(code: Code, format: str, early: bool, blocks: int, snr_db: float, frame: int) -> Tally:
    """One frame, up to where it is lost. Its noise has the same shape at every SNR."""
    key = f"{code.name} {format} {early} {blocks} {snr_db:.2f} {frame}"
    if key not in logged():
        schedule = bmst.Schedule() if early else bmst.Schedule(stop_threshold=None)
        fixed = None if format == "binary32" else format_of(format)
        job = Experiment(system(code), blocks, schedule, 0, fixed).job(round(snr_db, 2))
        errors, decided, iterations = BurstCounter(coupled=True), 0, 0
        lost, most = False, LOST_SER * blocks * job.code.basic.k
        with closing(Native().run(replace(job, snr_db=float(blocks)), frame)) as steps:
            for block in (block for step in steps for block in step):
                errors.add(block.symbol_errors)
                decided, iterations = decided + 1, iterations + block.iterations
                if lost := errors.errors.count > most:
                    break
        logged()[key] = Tally(1, int(lost), decided, iterations, symbols=errors.errors, losses=None)
        LOG.parent.mkdir(exist_ok=True)
        with LOG.open("a") as file:
            print(json.dumps([key, asdict(logged()[key])]), file=file)
    return logged()[key]


def threshold(code: Code, format: str, early: bool, frame: int, guess: int) -> int:
    """The SNR, in steps above the limit, at which a frame is decoded and one step lower is lost."""

    def lost(steps: int) -> bool:
        snr_db = code.limit_db + steps * STEP_DB
        return bool(decoded(code, format, early, code.blocks, snr_db, frame).frame_errors)

    low, high, stride = guess - 1, guess, 1
    while not lost(low):
        low, high, stride = low - stride, low, 2 * stride
    while lost(high):
        low, high, stride = high, high + stride, 2 * stride
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if lost(middle) else (low, middle)
    return high


def share(frames: int, format: str) -> int:
    return frames // 2 if format in COARSE else frames


def losses(code: Code, format: str, early: bool = True) -> list[int]:
    """Each frame's threshold less that of binary32. The earlier frames guide the search."""
    found: list[int] = []
    for frame in range(share(code.frames, format)):
        base = threshold(code, "binary32", True, frame, guess=10)
        guess = base + round(mean(found or [0]))
        found.append(threshold(code, format, early, frame, guess) - base)
    return found


def in_db(steps: list[int]) -> str:
    """The mean with Student's 95% interval. It is never narrower than the grid alone makes it."""
    n = len(steps)

    def tails(t: float) -> float:
        return mpmath.betainc((n - 1) / 2, 0.5, 0, (n - 1) / (n - 1 + t * t), regularized=True)

    t = float(mpmath.findroot(lambda t: tails(t) - 0.05, 2))
    half = t * max(stdev(steps), math.sqrt(1 / 6)) / math.sqrt(n)
    return f"{mean(steps) * STEP_DB:z.2f} ± {math.ceil(100 * half * STEP_DB) / 100:.2f}"


def floor(code: Code, format: str, frames: int, early: bool = True) -> Tally:
    """The frames above the waterfall, up to the first that is lost."""
    total, snr_db = Tally(), code.limit_db + FLOOR_GAP_DB
    while total.frames < frames and not total.frame_errors:
        total += decoded(code, format, early, FLOOR_BLOCKS, snr_db, total.frames)
    return total


def floor_cell(code: Code, format: str) -> str:
    total, k = floor(code, format, share(code.floor_frames, format)), system(code).code.basic.k
    if total.frame_errors:
        return "loses frames"
    low, high = Sample(total.symbols, total.frames, total.blocks, k, coupled=True).interval()
    rates = (1e6 * x for x in (total.symbols.count / total.blocks / k, low, high))
    return "{:,g} ({:,g} to {:,g})".format(*(float(f"{x:.2g}") for x in rates))


def word_length_table() -> None:
    titles = (f"{code.name}: loss, dB | Floor, 10⁻⁶" for code in CODES)
    print(f"| W,F | Range, nats | {' | '.join(titles)} |\n|---|--:|{'--:|--:|' * len(CODES)}")
    print("| binary32 | |", *(f"0 | {floor_cell(code, 'binary32')} |" for code in CODES))
    for format in FORMATS:
        fixed = format_of(format)
        cells = (f"{in_db(losses(code, format))} | {floor_cell(code, format)} |" for code in CODES)
        print(f"| {format} | {fixed.max_cost / 2**fixed.fraction_bits:.1f} |", *cells, flush=True)


def stopping_row(code: Code, format: str) -> str:
    pairs = zip(losses(code, format), losses(code, format, early=False), strict=True)
    cost = in_db([a - b for a, b in pairs])
    usual = floor(code, format, share(code.floor_frames, format))
    early, late = (floor(code, format, code.stopping_floor_frames, e) for e in (True, False))
    errors = f"{early.symbols.count} / {late.symbols.count}" if early.frames else "not run"
    rest = f"{usual.iterations / usual.blocks:.1f} | {errors}"
    rest = "| loses frames" if usual.frame_errors else rest
    return f"| {code.name} | {format} | {cost} | {rest} |"


def stopping_table() -> None:
    print("| Code | W,F | Loss, dB | Mean iterations | Errors: early / never |")
    print("|---|---|--:|--:|--:|")
    for code in CODES:
        for format in code.stopping_formats:
            print(stopping_row(code, format), flush=True)


if __name__ == "__main__":
    word_length_table()
    print()
    stopping_table()
