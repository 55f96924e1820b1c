"""What a new build must get right before it is trusted.

It must give the reference's answers on the noisy frames of `trials.py`, pass the shipped vectors
for what those frames do not cover, and draw the same random frames as Python.
"""

import json
import math
from array import array
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import chain, zip_longest

from bmst_run.engines.job import Job
from bmst_run.engines.link import Link, Samples
from bmst_run.engines.stream import Demapper, Receiver, rows_of
from bmst_run.engines.twin import requests as read
from bmst_run.engines.twin.decoder import NativeStream, demap
from bmst_run.engines.twin.library import Library, flat
from bmst_run.engines.twin.sender import send
from bmst_run.engines.twin.trials import BuildTrial, stored_trials
from bmst_run.engines.twin.two_phase import TwoPhaseStream
from bmst_run.files.json_text import Json
from bmst_run.files.shipped import shipped_folder
from bmst_run.files.text import read_text
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule

DEMAP_CASES = ("demap/3-pam/awgn", "demap/8-psk/rayleigh", "demap/16-qam/high-snr")


def first_failure(library: Library) -> str | None:
    """The name of a check that this build fails, if there is one."""
    cases = {case["id"]: case for case in _vectors("demap")}
    for name in DEMAP_CASES:
        if not _demaps(library, cases[name]):
            return f"the vector {name}"
    for trial, answers in stored_trials():
        if failure := failure_on(library, trial, answers):
            return failure
    for case in _vectors("two_phase_decode"):
        if "output" in case and not _decodes_in_two_phases(library, case):
            return f"the vector {case['id']}"
    return None if sends_alike(library, _fading_job(), 0) else "the random streams"


def failure_on(library: Library, trial: BuildTrial, answers: list[Json]) -> str | None:
    """The first thing in which this build differs from the reference on a noisy frame."""
    frame = f"the noisy frame with {trial.name}"
    try:
        with NativeStream(library, trial.receiver()) as stream:
            for t, (target, stored) in enumerate(zip(trial.targets(stream), answers, strict=True)):
                if what := trial.difference(target, t, stored):
                    return f"{what} of block {t} of {frame}"
    except ValueError:  # It refused a block, or gave too few targets or too many.
        return frame
    return None


def sends_alike(library: Library, job: Job, number: int) -> bool:
    """Whether C draws the same messages and samples for this frame as Python does."""
    ours: list[bytes] = []
    theirs: list[bytes] = []
    pairs = zip_longest(job.frame(number, ours.append), send(library, job, number, theirs.append))
    return all(a == b for a, b in pairs) and ours == theirs


def _fading_job() -> Job:
    """A Rayleigh job, rounded a million times more finely than usual so that small errors show."""
    code, points = BmstCode.random(RunCode(3, 2, 5, 100), memory=2), ((-3e9,), (0.0,), (3e9,))
    link = Link(points, sigma=1e9, exponent=-9, fading=True, dithered=True)
    return Job(code, None, [[-3], [0], [3]], Decimal(1), link, Schedule(), 7.8, blocks=3, seed=0)


def _vectors(op: str) -> list[Json]:
    return list(json.loads(read_text(shipped_folder() / f"{op}.json"))["cases"])


def _demaps(library: Library, case: Json) -> bool:
    given = case["input"]
    gains = array("d", given["gains"]) if given.get("gains") else None
    block = Samples(array("i", given["dither"]), flat("d", given["received"]), gains)
    weights = demap(library, Demapper(given["points"], given["noise_variance"]), block)
    rows = rows_of(weights, len(given["points"]))
    found = (w / (sum(row) or math.nan) for row in rows for w in row)
    return _close(found, case["output"]["likelihoods"], case)


def _decodes_in_two_phases(library: Library, case: Json) -> bool:
    given, frame = case["input"], case["input"]["likelihoods"]
    code = read.code(given)
    receiver = Receiver(code, len(frame) - code.memory, read.schedule(given))
    with TwoPhaseStream(library, receiver) as stream:
        targets = [target for block in frame for target in stream.feed(flat(library.real, block))]
    return bool([list(target.message) for target in targets] == case["output"]["message"])


def _close(found: Iterable[float], rows: Iterable[Iterable[str]], case: Json) -> bool:
    tolerance = case["tolerance"]["binary32"]
    return all(
        math.isclose(x, Fraction(y), rel_tol=tolerance["relative"], abs_tol=tolerance["absolute"])
        for x, y in zip(found, chain(*rows), strict=True)
    )
