"""Measures both phases for BPSK [2,1]^B, and prints the figures for a row of two-phase.md.

It counts the first blocks of a frame that goes on, so that no termination helps them.
It runs the native engine with seed 0. A row at m = 30 takes 30 to 130 s of CPU time.
"""

import argparse
from collections import deque
from itertools import chain, islice
from operator import ne
from types import SimpleNamespace

from bmst_run import BmstCode, CodeFile, RunCode, Schedule, noisy_genie_ber, pam
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.sender import send
from bmst_run.engines.twin.two_phase import TwoPhaseStream
from bmst_run.simulation.experiment import Experiment


def measure(B, memory, delay, snr_db, blocks):
    """For each block: its bit errors after each phase, and its share of wrong guesses."""
    code = BmstCode.random(RunCode(2, 1, 2, B), memory)
    job = Experiment(CodeFile(code, pam(2)), 10**6, Schedule(delay), seed=0).job(snr_db)
    messages, edges = deque(), list(chain(*code.permutations))
    stream, frame = (
        TwoPhaseStream(library(), job.receiver),
        send(library(), job, 0, messages.append),
    )
    decoded = (due for block in frame for due in stream.both_phases(block, job.front_end))
    for block in islice(chain.from_iterable(decoded), blocks):
        sent = messages.popleft()
        right = map(code.basic.encode(sent).__getitem__, edges)
        yield SimpleNamespace(
            first=sum(map(ne, block.first_message, sent)),
            second=sum(map(ne, block.message, sent)),
            p=sum(map(ne, block.guesses, right)) / len(edges),
        )


def summary(counts, B, memory, snr_db):
    """The errors in these blocks, and the BERs that the noisy and the true genie predict."""
    p = sum(block.p for block in counts) / len(counts)
    return {
        "bits": B * len(counts),
        "phase one": sum(block.first for block in counts),
        "phase two": sum(block.second for block in counts),
        "blocks with a wrong guess": sum(block.p > 0 for block in counts),
        "p": p,
        "worst p": max(block.p for block in counts),
        "noisy genie": float(noisy_genie_ber("1/2", memory, snr_db, min(p, 0.5))),
        "true genie": float(noisy_genie_ber("1/2", memory, snr_db, 0)),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("B", "memory", "delay", "snr_db", "blocks"):
        parser.add_argument(name, type=float if name == "snr_db" else int)
    given = parser.parse_args()
    found = summary(list(measure(**vars(given))), given.B, given.memory, given.snr_db)
    print(", ".join(f"{name}: {value:.7g}" for name, value in found.items()))
