"""The systems that are measured. Each has a file of results, a file of predictions, or both."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from bmst_run.analysis.capacity import shannon_limit
from bmst_run.analysis.construction.design import design
from bmst_run.analysis.paper import PAPER_ROWS
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.files.stored.formats import read_document, typed
from bmst_run.simulation.losses.line import fit
from bmst_run.simulation.losses.prediction import LossPrediction
from bmst_run.simulation.output.result_files import read_results
from bmst_run.spec.constellations import gallager, named

HERE = Path(__file__).resolve().parent
NOTES = ("natural", "Gray", "best", "Gallager", "BICM")


@dataclass(frozen=True)
class Curve:
    """A code with its signal set, channel and decoder. `variant` tells it from the paper's."""

    signal_set: str
    labeling: str | tuple[int, ...]
    P: int
    Q: int
    B: int
    memory: int
    target: float
    channel: str = "awgn"
    delay: int | None = None
    blocks: int = 1000
    bicm: bool = False
    stand_in: bool = False
    variant: str = ""

    @property
    def name(self):
        words = (self.signal_set, self.channel, f"{self.P}of{self.Q}", self.variant)
        return "-".join(filter(None, words))

    @property
    def title(self):
        """The signal set, channel and rate. A dagger marks a stand-in for the paper's labeling."""
        fading, mark = " Rayleigh" * (self.channel == "rayleigh"), "†" * self.stand_in
        return f"{self.signals.name}{mark}{fading} {self.P}/{self.Q}"

    @property
    def label(self):
        """The title, with what tells this curve from the others in a table or a picture."""
        memory = f"m = {self.memory}" if self.memory else ""
        delay = f"d = {self.delay}" if self.delay else ""
        notes = (note for note in NOTES if note.lower() in self.variant)
        return ", ".join(filter(None, (self.title, *notes, memory, delay)))

    @property
    def path(self):
        return HERE / "results" / f"{self.name}.json"

    @property
    def signals(self):
        return _signals(self.signal_set, self.labeling)

    @property
    def limit(self):
        """The Shannon limit, to 0.001 dB."""
        return _limit(self.signals, self.P, self.Q, self.channel)

    def snr_at(self, gap):
        return round(self.limit + gap, 3)

    def system(self):
        """What `bmst design` makes of these parameters, with seed 0."""
        sizes = {"copies": self.B, "memory": self.memory, "bicm": self.bicm}
        made = design(self.signals, (self.P, self.Q), None, self.channel, **sizes)
        return CodeFile(made.code, made.signal_set, self.channel, made.bit_mapper)

    def results(self):
        return read_results(self.path)

    @property
    def prediction_path(self):
        return HERE / "predictions" / f"{self.name}.json"

    def prediction(self):
        """What `predict_losses` found."""
        return typed(read_document(self.prediction_path, "losses"), LossPrediction)

    def gaps(self):
        """The predicted gap to the limit, and the ends of its interval, to 0.01 dB."""
        found = self.prediction()
        snrs = found.least_snr_db, found.least_snr_db_low, found.least_snr_db_high
        return [round(snr_db - self.limit, 2) for snr_db in snrs]

    def shallow_line(self):
        """The line through only those counts whose loss rate is about 1e-3 or more."""
        return fit([c for c in self.prediction().counts if c.losses > 9e-4 * c.blocks_at_risk])

    def points(self):
        """The points measured so far, by SNR."""
        return {p.snr_db: p for p in self.results().points} if self.path.exists() else {}


@cache
def _signals(name, labeling):
    if isinstance(labeling, tuple) and len(set(labeling)) < len(labeling):
        return gallager(named(name, "natural"), labeling)
    return named(name, labeling)


@cache
def _limit(signals, P, Q, channel):
    return round(float(shannon_limit(signals, (P, Q), channel, digits=7)), 3)


def _of_row(row):
    delay = 20 if row.name == "16-qam" else None
    code = row.P, row.Q, row.B, row.memory
    curve = Curve(row.name, row.labeling, *code, float(row.target), row.channel, delay)
    return replace(curve, stand_in=row.labeling_is_unknown)


def family(signal_set):
    return [c for c in PAPER if (c.signal_set, c.channel) == (signal_set, "awgn")]


PAPER = [_of_row(row) for row in PAPER_ROWS]
BPSK, PAM3, PAM4, PSK8 = map(family, ("bpsk", "3-pam", "4-pam", "8-psk"))
(QAM16,), (UNIFORM,), (SHAPED,) = map(family, ("16-qam", "16-pam", "16-pam-quantile"))

BICM = [replace(curve, B=2 * curve.B, bicm=True, variant="bicm") for curve in PAM4]
RIVALS = [scheme[K - 1] for K in (1, 3, 6) for scheme in (PAM4, BICM)]
"""The pairs that have whole curves."""

_BEST = {  # What `bmst labeling` finds for these two rows.
    UNIFORM: (11, 6, 2, 14, 13, 10, 9, 3, 5, 8, 4, 7, 0, 12, 1, 15),
    SHAPED: (14, 13, 3, 0, 2, 6, 11, 4, 7, 15, 12, 5, 10, 8, 9, 1),
}
RELABELED = [replace(PAM4[0], labeling="natural", memory=8, variant="natural-m8")] + [
    replace(curve, labeling=best, memory=m, stand_in=False, variant=f"best-m{m}")
    for curve, best in _BEST.items()
    for m in (2, 3)
]
"""Codes of the paper with a labeling that needs less memory."""

_GALLAGER_MAPPING = (4, 3, 0, 3, 2, 1, 4, 7, 5, 2, 3, 4, 6, 3, 5, 4)
GALLAGER = [
    Curve("8-pam", (0, 1, 7, 4, 6, 3, 2, 5), 1, 2, 500, 3, 1e-3, variant="best-m3"),
    Curve("8-pam", _GALLAGER_MAPPING, 3, 8, 125, 3, 1e-3, variant="gallager-m3"),
]
"""1.5 bits a signal on 8-PAM, with equally likely points and with shaping."""

SHORT_DELAY = replace(QAM16, delay=6, variant="d6")
VARIANTS = [SHORT_DELAY, *RELABELED, *GALLAGER]

RUN = [
    replace(curve, B=1000 // curve.Q + 1, memory=0, delay=0, blocks=100, variant="run")
    for curve in (BPSK[2], PAM3[2], PAM4[2], PSK8[2], QAM16)
]
MAPPINGS = [
    Curve("4-pam", labeling, 1, N, 100, 0, 1e-4, blocks=100, variant=f"run-{labeling}")
    for N in (7, 63)
    for labeling in ("natural", "gray")
]


SHORTER = {curve: replace(curve, B=156, target=1e-3, variant="B156") for curve in BPSK}
"""Full-size BPSK frames are too slow to give the slope of their line, so these blocks give it."""

_LONGER_B = {
    "4-pam-awgn-1of7": 393,
    "8-psk-awgn-1of5": 277,
    "16-pam-awgn-1of2": 485,
    "16-pam-quantile-awgn-1of2": 529,
    "4-pam-rayleigh-1of7": 420,
    "4-pam-rayleigh-6of7": 514,
}
LONGER = {
    curve: replace(curve, B=B, variant=f"B{B}")
    for curve in PAPER
    if (B := _LONGER_B.get(curve.name))
}
"""The codes that need more than 1 dB, each with a greater B at which it was fitted again."""


def small(signal_set, labeling, P, Q, B, memory, delay, channel="awgn"):
    variant = f"B{B}-m{memory}-d{delay}"
    return Curve(signal_set, labeling, P, Q, B, memory, 1e-3, channel, delay, variant=variant)


def _differ_only_in_b(curve, paper):
    return curve.label == replace(paper, delay=3 * paper.memory).label


LAW = {
    small("bpsk", "natural", 1, 2, 64, 3, 9): {2.3: 2500, 2.75: 23_000, 2.95: 33_000},
    small("bpsk", "natural", 1, 2, 64, 2, 6): {2.0: 2500},
    small("3-pam", "natural", 3, 7, 75, 6, 18): {3.25: 1200},
    small("8-psk", "gray", 2, 5, 30, 3, 9): {2.85: 1500},
    small("4-pam", "gray", 1, 2, 64, 3, 9, "rayleigh"): {9.35: 2000},
    small("4-pam", "gray", 6, 7, 30, 4, 12, "rayleigh"): {19.1: 800},
    small("4-pam", "gray", 6, 7, 90, 4, 12, "rayleigh"): {17.4: 350},
    small("bpsk", "natural", 1, 2, 128, 3, 3): {2.2: 300, 2.5: 2000},
    small("bpsk", "natural", 7, 8, 32, 2, 3): {9.6: 1500, 10.2: 5000},
}
"""Codes so small that rare losses can be counted, with the frames to run at each SNR."""

PAIRS = [
    *LONGER.items(),
    *((curve, paper) for curve in LAW for paper in PAPER if _differ_only_in_b(curve, paper)),
]
"""Pairs of fitted codes that differ only in B, the shorter first."""
