"""Mistakes in the EDEF, the bounds, the capacity and the choice of memory."""

import math
from collections.abc import Callable, Sequence

from bmst_run.conformance.model.analysis import PointSet, Polynomial
from bmst_run.conformance.model.mistakes.catalogue import (
    BINARY_BOUNDS,
    GENIE,
    LIMITS,
    RUN_BOUNDS,
    Mistake,
)
from bmst_run.files.json_text import Json

SER_BOUNDS = ("union_bound", "genie_bound")
SNR = (*SER_BOUNDS, "capacity", "shannon_limit")


class DitherNotAveraged(Mistake, ops=("edef", *RUN_BOUNDS)):
    """Distances taken from symbol 0 alone, not averaged over the dither."""

    def error_spectrum(self, points: PointSet, error: int) -> Polynomial:
        return {self.squared_distance(points[0], 1, points[error]): 1.0}


class DistanceNotSquared(Mistake, ops=("edef", *SER_BOUNDS)):
    """Distances in place of squared distances."""

    def error_spectrum(self, points: PointSet, error: int) -> Polynomial:
        return {math.sqrt(x): share for x, share in super().error_spectrum(points, error).items()}


class OneDitherForAllRepeats(Mistake, ops=("edef",)):
    """All the repeats of a symbol given the same dither."""

    def raised(self, spectrum: Polynomial, repetitions: int) -> Polynomial:
        return {repetitions * square: share for square, share in spectrum.items()}


class ZeroErrorCounted(Mistake, ops=RUN_BOUNDS):
    """The term e = 0 counted in the union bound."""

    def errors(self, q: int) -> Sequence[int]:
        return range(q)


class BoundClipped(Mistake, ops=SER_BOUNDS):
    """A bound clipped to 1."""

    def union(self, points: PointSet, N: int, snr_db: float, channel: str) -> float:
        return min(1, super().union(points, N, snr_db, channel))


class TailByComplement(Mistake, ops=SER_BOUNDS):
    """Q(x) taken as 1 - Φ(x), which loses all below 1e-16."""

    def union(self, points: PointSet, N: int, snr_db: float, channel: str) -> float:
        return 1 - (1 - super().union(points, N, snr_db, channel))


class SnrOverN0(Mistake, ops=(*SNR, "binary_genie_bound")):
    """The SNR read as energy over N0, for each real dimension."""

    def variance(self, points: PointSet, snr_db: float) -> float:
        return super().variance(points, snr_db) / 2


class EnergyPerSymbol(Mistake, ops=SNR):
    """The energy of a symbol not divided by the number of dimensions."""

    def energy(self, points: PointSet) -> float:
        return super().energy(points) * len(points[0])


class UnitEnergyAssumed(Mistake, ops=SNR):
    """The points assumed to have unit energy."""

    def energy(self, points: PointSet) -> float:
        return 1 / len(points[0])


class AmplitudeDecibels(Mistake, ops=(*SER_BOUNDS, "capacity", "binary_genie_bound")):
    """Decibels read as 20 log10."""

    def linear(self, decibels: float) -> float:
        return super().linear(decibels / 2)


class FadingIgnored(Mistake, ops=(*SNR, "memory")):
    """The Rayleigh channel treated as AWGN."""

    def pairwise(self, x: float, channel: str) -> float:
        return super().pairwise(x, "awgn")

    def fades(self, channel: str) -> list[tuple[float, float]]:
        return super().fades("awgn")


class FadingPowerTwo(Mistake, ops=SNR):
    """A Rayleigh gain of mean power 2."""

    def pairwise(self, x: float, channel: str) -> float:
        return super().pairwise(2 * x if channel == "rayleigh" else x, channel)

    def fades(self, channel: str) -> list[tuple[float, float]]:
        scale = 2 if channel == "rayleigh" else 1
        return [(scale * power, weight) for power, weight in super().fades(channel)]


class AlphaSwapped(Mistake, ops=GENIE):
    """The shares α and 1 - α swapped."""

    def long_share(self, P: int, Q: int) -> float:
        return 1 - super().long_share(P, Q)


class AlphaOverQ(Mistake, ops=GENIE):
    """The share α counted in coded symbols, not information symbols."""

    def long_share(self, P: int, Q: int) -> float:
        return Q % P * (Q // P + 1) / Q


class MemoryWithoutOne(Mistake, ops=(*GENIE, *BINARY_BOUNDS)):
    """A factor m in place of m+1."""

    def heard(self, repeats: int, memory: int) -> int:
        return repeats * memory


class CapacityInNats(Mistake, ops=("capacity",)):
    """The mutual information in nats."""

    def information(self, points: PointSet, snr_db: float, channel: str) -> float:
        return super().information(points, snr_db, channel) * math.log(2)


class GaussianCapacity(Mistake, ops=("capacity", *LIMITS)):
    """The capacity of Gaussian signals, not that of the signal set."""

    def information(self, points: PointSet, snr_db: float, channel: str) -> float:
        snr, dimension = self.linear(snr_db), len(points[0])
        return dimension / 2 * sum(w * math.log2(1 + h * snr) for h, w in self.fades(channel))


class RateWithoutLogQ(Mistake, ops=LIMITS):
    """The rate P/Q taken as bits for each symbol."""

    def rate_in_bits(self, P: int, Q: int, q: int) -> float:
        return P / Q


class LimitRounded(Mistake, ops=("memory", "binary_memory")):
    """The Shannon limit rounded to 0.1 dB before the memory is chosen."""

    def design_snr(self, given: Json) -> float:
        return round(float(super().design_snr(given)), 1)


class MemoryAtLeastOne(Mistake, ops=("memory", "binary_memory")):
    """A search for the memory that starts at 1."""

    def least_memory(self, bound: Callable[[int], float], target: float) -> int:
        return max(1, super().least_memory(bound, target))
