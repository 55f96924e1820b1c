"""Writes `trials.json`, by the reference alone: python tests/tools/trial_answers.py

The two frames of the paper's size take most of the time, four and eight minutes.
"""

import math
from dataclasses import asdict, replace
from itertools import pairwise

from bmst_run.engines.reference import ReferenceStream
from bmst_run.engines.twin.trials import ANSWERS, MEASURE_TOLERANCE, BuildTrial, P, Q
from bmst_run.files.json_text import Json, dumps
from bmst_run.files.stored.formats import stamp
from bmst_run.files.text import write_atomically

FLOAT_SIZES = (2, 3, 4, 5, 6, 7, 8, 16, 11)
"""Each q that has a kernel of its own, and one for the general kernel."""
FIXED = [(q, f"{W},3") for q in (2, 3, 4, 5, 8, 16) for W in (6, 8)]
FIXED += [(3, format) for format in ("6,4", "8,4", "6,6", "10,6", "20,8")]
"""Each kernel, each width of a lane, and each way to look up the table."""


def small(size: int, format: str | None = None, bicm: bool = False) -> BuildTrial:
    """The rings hold d + 1 = 5 and d + 1 + m = 7 layers, and n is no multiple of 4."""
    dimension = 2 if math.isqrt(size) ** 2 == size else 1
    limit_db = round(10 * math.log10(size ** (2 * P / Q / dimension) - 1), 1)
    B = {4: 10, 8: 9}[size] if bicm else 11 if size <= 5 else 5
    snrs = round(limit_db + 5, 1), round(limit_db - 4, 1)
    return BuildTrial(size, B, 2, 4, 17, 6, 20 if format else 2e-3, *snrs, format, bicm)


def trials() -> list[BuildTrial]:
    """The small ones come first, so that a faulty build is soon refused."""
    paper = BuildTrial(3, 300, 6, 18, 51, 4, 1e-3, 3.6, 1.8)
    return [
        *map(small, FLOAT_SIZES),
        *(small(size, bicm=True) for size in (4, 8)),
        *(small(*given) for given in FIXED),
        paper,
        replace(paper, format="7,3", stop_threshold=200),
    ]


def answered(trial: BuildTrial) -> Json:
    """A trial and its answers. Its seed is raised until rounding cannot decide when to stop."""
    while True:
        targets = list(trial.targets(ReferenceStream(trial.receiver())))
        changes = (abs(b - a) for target in targets for a, b in pairwise(target.measures))
        margin = min(abs(change - trial.stop_threshold) for change in changes)
        if trial.format or margin > 2 * MEASURE_TOLERANCE:
            summaries = [trial.summary(target, t) for t, target in enumerate(targets)]
            return {"trial": asdict(trial), "targets": summaries}
        trial = replace(trial, seed=trial.seed + 1)


def write(answers: list[Json]) -> None:
    """One trial a line."""
    lines = ",\n".join(map(dumps, answers))
    write_atomically(ANSWERS, f'{dumps(stamp("trials"))[:-1]},"trials":[\n{lines}\n]}}\n')


if __name__ == "__main__":
    write([answered(trial) for trial in trials()])
