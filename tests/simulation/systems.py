"""Small systems, and the commands of implementations, for the tests of this folder."""

import sys
from dataclasses import replace
from pathlib import Path

from bmst_run.files.stored.code_file import CodeFile
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.constellations import named
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.variants.bicm import BitMapper

BMST = [sys.executable, "-m", "bmst_run"]


def system(name="bpsk", P=1, Q=2, B=4, memory=1, channel="awgn", bicm=False):
    signals = named(name) if isinstance(name, str) else name
    code = BmstCode.random(RunCode(2 if bicm else signals.q, P, Q, B), memory, seed=1)
    bits = signals.q.bit_length() - 1
    mapper = BitMapper(SplitMix64(2).permutation(Q * B), bits) if bicm else None
    return CodeFile(code, signals, channel, mapper)


def slicer(*habits):
    """The command of a quick receiver for RUN codes, with these habits."""
    return [sys.executable, "-S", str(Path(__file__).with_name("slicer.py")), *map(str, habits)]


def counts(results):
    """The points without their timings."""
    return [replace(point, seconds=0, symbols_per_second=0) for point in results.points]
