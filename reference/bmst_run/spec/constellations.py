"""The named signal sets, and their natural and Gray labelings."""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any, TypeAlias

import sympy

from bmst_run.core import checks, inputs
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.spec.signal_set import Real, SignalSet

Labeling: TypeAlias = str | Iterable[int] | None
"""`natural`, `gray`, the index of each symbol's point, or None for Gray where there is one."""
AnySignalSet: TypeAlias = SignalSet | str | Iterable[Any]
"""A signal set, its name, or its points."""


def pam(q: int, labeling: Labeling = "natural") -> SignalSet:
    """Equally spaced points: odd integers for even q, and integers for odd q.

    >>> pam(3).points, pam(4, "gray").points
    (((-1,), (0,), (1,)), ((-3,), (-1,), (3,), (1,)))
    """
    q = checks.alphabet(q)
    points = [x // 2 for x in _levels(q)] if q % 2 else _levels(q)
    return _labeled(points, "BPSK" if q == 2 else f"{q}-PAM", labeling, gray_labeling(q))


def psk(q: int, labeling: Labeling = "natural") -> SignalSet:
    """Points on the unit circle, anticlockwise from (1, 0).

    >>> psk(8).points[1]
    (sqrt(2)/2, sqrt(2)/2)
    """
    angles = [2 * sympy.pi * k / q for k in range(checks.alphabet(q))]
    points = [(sympy.cos(angle), sympy.sin(angle)) for angle in angles]
    return _labeled(points, f"{q}-PSK", labeling, gray_labeling(q))


def qam(q: int, labeling: Labeling = "natural") -> SignalSet:
    """Points of a square grid, column by column from the bottom left.

    They fill a rectangle whose sides differ by at most 2 where there is one (8, 12, 16, 64).
    Otherwise they fill the next larger square less its corners, a cross (32, 128).

    >>> qam(4).points
    ((-1, -1), (-1, 1), (1, -1), (1, 1))
    """
    rows = max(k for k in range(1, math.isqrt(checks.alphabet(q)) + 1) if q % k == 0)
    columns = q // rows
    if columns - rows > 2:
        return _labeled(_cross(q), f"{q}-QAM", labeling, None)
    points = [(x, y) for x in _levels(columns) for y in _levels(rows)]
    across, up = gray_labeling(columns), gray_labeling(rows)
    gray = [i * rows + j for i in across for j in up] if across and up else None
    return _labeled(points, f"{q}-QAM", labeling, gray)


def quantile_pam(q: int, labeling: Labeling = "natural") -> SignalSet:
    """Non-uniform PAM: the quantiles i/(q+1) of the standard normal distribution.

    >>> [round(x, 4) for (x,) in quantile_pam(3).coordinates()]
    [-0.6745, 0.0, 0.6745]
    """
    points = [_normal_quantile(i, q + 1) for i in range(1, checks.alphabet(q) + 1)]
    return _labeled(points, f"{q}-PAM-quantile", labeling, gray_labeling(q))


def centroid_pam(q: int, labeling: Labeling = "natural") -> SignalSet:
    """Non-uniform PAM: the centroids of q equally likely slices of the standard normal.

    >>> centroid_pam(2).points
    ((-sqrt(2)/sqrt(pi),), (sqrt(2)/sqrt(pi),))
    """
    edges = [_normal_quantile(i, q) for i in range(checks.alphabet(q) + 1)]
    density = [sympy.exp(-(x**2) / 2) / sympy.sqrt(2 * sympy.pi) for x in edges]
    points = [q * (left - right) for left, right in pairwise(density)]
    return _labeled(points, f"{q}-PAM-centroid", labeling, gray_labeling(q))


def gallager(signal_set: AnySignalSet, mapping: Iterable[int]) -> SignalSet:
    """A Gallager mapping: symbol s of a larger group takes point `mapping[s]`.

    A point that several symbols share is sent more often, which shapes the signal.

    >>> gallager(pam(3), [0, 1, 1, 2]).energy
    1/2
    """
    signal_set = signal_set_of(signal_set)
    indices = inputs.symbols(mapping, "the Gallager mapping", signal_set.q)
    return SignalSet([signal_set.points[i] for i in indices], signal_set.name, many_to_one=True)


def gray_labeling(q: int) -> list[int] | None:
    """The labeling in which point i carries symbol i XOR (i >> 1), if q is a power of two.

    >>> gray_labeling(8)
    [0, 1, 3, 2, 7, 6, 4, 5]
    """
    return sorted(range(q), key=lambda i: i ^ i >> 1) if q.bit_count() == 1 else None


_CONSTRUCTORS: dict[str, Callable[[int, Labeling], SignalSet]] = {
    "pam": pam,
    "psk": psk,
    "qam": qam,
    "pamquantile": quantile_pam,
    "pamcentroid": centroid_pam,
}
NAMES = "bpsk, qpsk, Q-pam, Q-psk, Q-qam, Q-pam-quantile or Q-pam-centroid"


def is_name(name: str) -> bool:
    """Whether `name` has the form of a signal set's name."""
    return isinstance(name, str) and checks.family_and_size(name)[0] in _CONSTRUCTORS


def named(name: str, labeling: Labeling = None) -> SignalSet:
    """The signal set with this name. Case and hyphens do not matter.

    Its default labeling is the commands': Gray where there is one. That of `pam`, `psk` and the
    other functions is the natural one.

    >>> named("16QAM").name, named("qpsk").q, named("4-pam").points[2]
    ('16-QAM', 4, (3,))
    """
    if not is_name(name):
        raise BmstError("invalid_value", f"{short_repr(name)} is not a signal set: use {NAMES}")
    family, q = checks.family_and_size(name)
    return _CONSTRUCTORS[family](int(q), labeling)


def signal_set_of(value: AnySignalSet) -> SignalSet:
    """The signal set that a name or a list of points stands for, or the one that is passed.

    >>> signal_set_of("bpsk") == signal_set_of([-1, 1]) == signal_set_of(pam(2))
    True
    """
    if isinstance(value, SignalSet):
        return value
    return named(value) if isinstance(value, str) else SignalSet(value)


def relabeled(signal_set: SignalSet, labeling: Labeling) -> SignalSet:
    """Any signal set under a labeling. Gray takes its points as a row, and None leaves it as is."""
    if labeling is None:
        return signal_set
    return signal_set.labeled(checks.labeling(labeling, signal_set.q, gray_labeling(signal_set.q)))


def _levels(count: int) -> list[int]:
    return list(range(1 - count, count, 2))


def _cross(q: int) -> list[tuple[int, int]]:
    side = math.isqrt(q - 1) + 1
    square = [(x, y) for x in _levels(side) for y in _levels(side)]
    corners_last = sorted(square, key=lambda point: sorted(map(abs, point)))
    return sorted(corners_last[:q])


def _normal_quantile(i: int, parts: int) -> Real:
    return sympy.sqrt(2) * sympy.erfinv(sympy.Rational(2 * i - parts, parts))


def _labeled(points: list[Any], name: str, labeling: Labeling, gray: list[int] | None) -> SignalSet:
    return SignalSet([points[i] for i in checks.labeling(labeling, len(points), gray)], name)
