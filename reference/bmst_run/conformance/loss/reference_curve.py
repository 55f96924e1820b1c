"""The error-rate curves of the exact decoder on small codes, from which a loss in dB is read."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import NormalDist
from typing import Self

from bmst_run.files.json_text import dumps
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.files.stored.formats import read_document, stamp
from bmst_run.files.text import write_atomically
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.intervals import CONFIDENCE
from bmst_run.simulation.output.result_files import results_from_json, results_to_json
from bmst_run.simulation.results import Point, Results
from bmst_run.spec.schedule import Schedule

FOLDER = Path(__file__).with_name("curves")


def small_curve_ids() -> list[str]:
    """The permanent ids of the stored curves."""
    names = (path.name.removesuffix(".code.json") for path in FOLDER.glob("*.code.json"))
    return sorted(f"loss/{name}" for name in names)


def code_path(curve_id: str) -> Path:
    """The code file of a curve."""
    return FOLDER / f"{curve_id.removeprefix('loss/')}.code.json"


@dataclass(frozen=True)
class ReferenceCurve:
    """A curve made with seed 0, and the errors of each of its frames at the test SNR."""

    id: str
    results: Results
    snr_db: float
    errors_by_frame: list[int]

    @classmethod
    def read(cls, curve_id: str) -> Self:
        """A stored curve."""
        stored = read_document(_curve_path(curve_id), "reference-curve")
        results = results_from_json(stored["results"])
        return cls(curve_id, results, float(stored["snr_db"]), stored["errors_by_frame"])

    def write(self) -> None:
        """Store the curve, beside its code file."""
        content = stamp("reference-curve") | {"snr_db": self.snr_db}
        content |= {"results": results_to_json(self.results)}
        content |= {"errors_by_frame": self.errors_by_frame}
        write_atomically(_curve_path(self.id), dumps(content) + "\n")

    @property
    def experiment(self) -> Experiment:
        """The experiment that draws the stored frames again."""
        system = CodeFile.read(code_path(self.id))
        return Experiment(system, self.results.blocks, Schedule(self.results.delay), seed=0)

    def loss_db(self, ratio: float) -> float:
        """How much less SNR gives the exact decoder `ratio` times its errors at the test SNR.

        The logarithm of the SER is interpolated. Past an end of the curve, the loss is infinite.
        """
        points, ser = self.results.points, ratio * self._test_point.ser
        for left, right in pairwise(points):
            if left.ser >= ser >= right.ser:
                share = math.log(left.ser / ser) / math.log(left.ser / right.ser)
                return self.snr_db - left.snr_db - share * (right.snr_db - left.snr_db)
        return math.inf if ser > points[0].ser else -math.inf

    def relative_variance(self, ratio: float) -> float:
        """What the curve's own noise adds to the variance of ln `ratio`. At ratio 1 it is none."""
        test = self._test_point
        side = [p for p in self.results.points if p != test and (p.ser > test.ser) == (ratio > 1)]
        near = min(side, key=lambda point: abs(math.log(point.ser / test.ser / ratio)))
        share = min(math.log(ratio) / math.log(near.ser / test.ser), 1)
        return share**2 * (_relative_error(test) ** 2 + _relative_error(near) ** 2)

    @property
    def _test_point(self) -> Point:
        return next(point for point in self.results.points if point.snr_db == self.snr_db)


def _curve_path(curve_id: str) -> Path:
    return FOLDER / f"{curve_id.removeprefix('loss/')}.curve.json"


def _relative_error(point: Point) -> float:
    deviations = 2 * NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    ser, low, high = point.seen_rate("ser")
    return (high - low) / deviations / ser
