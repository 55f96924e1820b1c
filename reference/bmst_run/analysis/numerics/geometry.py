"""A signal set in numbers, scaled so that the noise variance is 1/SNR."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache
from itertools import permutations
from typing import Literal

from bmst_run.analysis.limits import MAX_SPREAD
from bmst_run.analysis.quantity import decimal_of, rounding_to
from bmst_run.core.arithmetic import Precise
from bmst_run.core.errors import BmstError
from bmst_run.spec.signal_set import SignalSet

UnitPoint = tuple[Decimal, ...]
Spectrum = tuple[int, ...]
"""The distances of one error e for w = 0..q-1, as sorted indices into `Distances.squares`."""
Assignment = Literal["own", "even", "sorted"]
"""How the distances are shared among the errors e: by the set's `own` labeling, or in the best
(`even`) or the worst (`sorted`) way that any labeling could."""

POINT_DIGITS = 160
DISTANCE_DIGITS = 110


def linear(snr_db: Fraction | Decimal) -> Decimal:
    """The ratio that `snr_db` stands for, at the working precision."""
    decibels = decimal_of(snr_db) if isinstance(snr_db, Fraction) else snr_db
    return (Decimal(10).ln() * decibels / 10).exp()


def squared_distance(a: UnitPoint, b: UnitPoint) -> Decimal:
    """|a - b|², at the working precision."""
    return sum(((x - y) * (x - y) for x, y in zip(a, b, strict=True)), Decimal(0))


@lru_cache(maxsize=64)
def unit_points(signal_set: SignalSet) -> tuple[UnitPoint, ...]:
    """The points in units of the noise's standard deviation at 0 dB, by equation (3)."""
    arithmetic = Precise(POINT_DIGITS)
    sigma = arithmetic.context.sqrt(signal_set.noise_variance(0, arithmetic))
    return tuple(
        tuple(Decimal(str(x / sigma)) for x in point)
        for point in signal_set.coordinates(arithmetic)
    )


@dataclass(frozen=True, eq=False)
class Distances:
    """The distinct squared distances between unit points, rising from 0, and each pair's index."""

    squares: tuple[Decimal, ...]
    index: tuple[tuple[int, ...], ...]

    def spectra(
        self, labeling: Sequence[int] = (), errors: Sequence[int] = ()
    ) -> Counter[Spectrum]:
        """The distances in D_e, equation (7), by default for each e ≠ 0. Equal ones are counted."""
        q = len(self.index)
        point = labeling or range(q)
        return Counter(
            tuple(sorted(self.index[point[w]][point[(w + e) % q]] for w in range(q)))
            for e in errors or range(1, q)
        )

    def assigned(self, assignment: Assignment) -> Counter[Spectrum]:
        """The spectra that the errors other than 0 get from an assignment."""
        if assignment == "own":
            return self.spectra()
        q = len(self.index)
        pairs = tuple(sorted(self.index[a][b] for a, b in permutations(range(q), 2)))
        if assignment == "even":
            return Counter({pairs: q - 1})
        return Counter(pairs[start : start + q] for start in range(0, len(pairs), q))


@lru_cache(maxsize=64)
def distances(signal_set: SignalSet) -> Distances:
    """The distances of a signal set. Two that agree to 110 digits are the same."""
    points = unit_points(signal_set)
    shorten = rounding_to(DISTANCE_DIGITS).plus
    with localcontext(rounding_to(POINT_DIGITS)):
        table = [[shorten(squared_distance(a, b)) for b in points] for a in points]
        squares = sorted({square for row in table for square in row})
        if len(set(points)) < len(set(signal_set.points)) or squares[1] * MAX_SPREAD**2 < 1:
            raise BmstError("too_large", "two points are closer than 1e-40 of the set's size")
    place = {square: i for i, square in enumerate(squares)}
    return Distances(tuple(squares), tuple(tuple(place[x] for x in row) for row in table))
