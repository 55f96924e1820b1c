"""The large codes, with the least SNR at which the exact decoder decodes each stored frame."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

from bmst_run.conformance.loss.waterfall import Threshold, Waterfall, scaled
from bmst_run.engines.job import Job
from bmst_run.files.json_text import dumps
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.files.stored.formats import read_document, stamp, typed
from bmst_run.files.text import write_atomically
from bmst_run.simulation.experiment import Experiment
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.constellations import named
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule

PATH = Path(__file__).with_name("curves") / "large.json"


@dataclass(frozen=True)
class LargeCode(Waterfall):
    """A code on AWGN, with the interleavers of seed 0. `seed` draws its frames."""

    signal_set: str
    P: int
    Q: int
    B: int
    memory: int
    delay: int
    blocks: int
    seed: int
    thresholds_db: tuple[float, ...]
    """For each frame, the least SNR at which the exact decoder does not lose it, to 0.02 dB."""

    @property
    def id(self) -> str:
        return f"loss/large/{self.signal_set}-awgn"

    @cached_property
    def experiment(self) -> Experiment:
        signals = named(self.signal_set)
        code = BmstCode.random(RunCode(signals.q, self.P, self.Q, self.B), self.memory)
        return Experiment(CodeFile(code, signals), self.blocks, Schedule(self.delay), self.seed)

    def job(self, snr_db: float) -> Job:
        return scaled(self.experiment, snr_db)

    def known(self, seed: int) -> list[Threshold]:
        order = SplitMix64(seed).permutation(len(self.thresholds_db))
        return [(frame, self.thresholds_db[frame]) for frame in order]


def read_large_codes() -> tuple[LargeCode, ...]:
    codes: tuple[LargeCode, ...]
    codes = typed(read_document(PATH, "thresholds")["codes"], tuple[LargeCode, ...])
    return codes


def write_large_codes(codes: Iterable[LargeCode]) -> None:
    lines = ",\n".join(dumps(asdict(code)) for code in codes)
    write_atomically(PATH, f'{dumps(stamp("thresholds"))[:-1]},"codes":[\n{lines}\n]}}\n')
