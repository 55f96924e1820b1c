"""The signal sets of the cases, with coordinates that binary32 holds exactly."""

import itertools
import math
from array import array
from collections.abc import Sequence
from typing import Any, TypeAlias

from bmst_run.files.json_text import Json
from bmst_run.spec.constellations import gallager, named, pam
from bmst_run.spec.signal_set import SignalSet

Points: TypeAlias = list[list[float]]


def binary32(value: float) -> float:
    """The nearest binary32 value."""
    return array("f", [value])[0]


def points_of(signals: SignalSet) -> Points:
    return [[binary32(x) for x in point] for point in signals.coordinates()]


SETS: dict[str, Points] = {
    **{name: points_of(named(name)) for name in ("bpsk", "3-pam", "4-pam", "4-qam", "5-pam")},
    **{name: points_of(named(name)) for name in ("5-psk", "8-pam", "8-psk", "16-pam", "16-qam")},
    "off-centre": [[0.25], [3], [1.5]],
    "tetrahedron": [[1, 1, 1], [1, -1, -1], [-1, 2, -1], [-1, -1, 0.5]],
    "gallager-4-to-3": points_of(gallager(pam(3), [0, 1, 1, 2])),
    "gallager-8-to-4": points_of(gallager(pam(4), [0, 1, 2, 1, 3, 2, 2, 1])),
}
"""The signal sets by name, with Gray labelings where they exist. The last two are many-to-one."""

GALLAGER = [name for name in SETS if name.startswith("gallager")]
USUAL_SETS = {2: "bpsk", 3: "3-pam", 4: "4-pam", 5: "5-psk", 8: "8-psk", 16: "16-qam"}
"""The set on which the frames of each alphabet are sent."""


def members(points: Sequence[Sequence[Any]]) -> Json:
    """`points` and, where it is needed, `many_to_one`."""
    repeats = len(set(map(tuple, points))) < len(points)
    return {"points": points} | ({"many_to_one": True} if repeats else {})


def squared_distance(a: Sequence[float], b: Sequence[float]) -> float:
    return math.fsum((x - y) * (x - y) for x, y in zip(a, b, strict=True))


def least_squared_distance(points: Sequence[Sequence[float]]) -> float:
    """The least squared distance between two distinct points."""
    return min(filter(None, itertools.starmap(squared_distance, itertools.combinations(points, 2))))


def moderate_variance(points: Points) -> float:
    """A σ² at which many symbols err: a power of two, with σ about half the least distance."""
    return math.ldexp(1, math.frexp(least_squared_distance(points))[1] - 3)
