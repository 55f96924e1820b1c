"""EDEFs, bounds, mutual information and memories, by plain quadrature."""

import itertools
import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from operator import add, mul
from typing import TypeAlias

from bmst_run.conformance.model.modem import Code, Modem
from bmst_run.conformance.model.weights import WeightArithmetic

PointSet: TypeAlias = tuple[tuple[float, ...], ...]
Polynomial: TypeAlias = dict[float, float]

_MIDPOINTS = [(k + 0.5) / 32 for k in range(120)]
_COSECANTS = [math.cosh(math.sinh(v)) for v in _MIDPOINTS]
_ARCS = [math.cosh(v) / c / 32 / math.pi for v, c in zip(_MIDPOINTS, _COSECANTS, strict=True)]
"""1/sin θ and dθ/π for Craig's integral: the midpoint rule in v, where cot θ = sinh sinh v."""
_FADES = [(x, 0.4 * x * math.exp(-x)) for x in (math.exp(0.4 * k) for k in range(-30, 9))]
"""Values of h² with their weights: the trapezoid rule in ln h²."""


class Analysis(Modem):
    """Everything that depends on the signal set alone."""

    def energy(self, points: PointSet) -> float:
        """The mean energy for each real dimension."""
        squares = self.rounded(x * x for point in points for x in point)
        return self.total(squares) / len(squares)

    def linear(self, decibels: float) -> float:
        return float(10 ** (decibels / 10))

    def variance(self, points: PointSet, snr_db: float) -> float:
        return self.rounded([self.energy(points) / self.linear(snr_db)])[0]

    def error_spectrum(self, points: PointSet, error: int) -> Polynomial:
        """D_e of equation (7): the share of the dither values that give each squared distance."""
        q = len(points)
        pairs = ((points[w], points[self.add([w, error], q)]) for w in range(q))
        counts = Counter(self.squared_distance(a, 1, b) for a, b in pairs)
        return {square: count / q for square, count in counts.items()}

    def raised(self, spectrum: Polynomial, repetitions: int) -> Polynomial:
        """The spectrum to the power `repetitions`, as in equation (8)."""
        power = {0.0: 1.0}
        for _ in range(repetitions):
            terms, power = itertools.product(power.items(), spectrum.items()), {}
            for (x, a), (y, b) in terms:
                square, coefficient = self.rounded([x + y, a * b])
                power[square] = self.total([power.get(square, 0), coefficient])
        return power

    def errors(self, q: int) -> Sequence[int]:
        """The errors e that a union bound sums over."""
        return range(1, q)

    def pairwise(self, x: float, channel: str) -> float:
        """The integrand of Craig's form for one repeat."""
        return math.exp(-x) if channel == "awgn" else 1 / (1 + x)

    def tail(self, spectra: list[Polynomial], N: int, variance: float, channel: str) -> float:
        """Σ over the spectra of the mean of Q(δ/2σ), where δ² sums N draws from the spectrum."""

        @cache
        def factor(square: float) -> Sequence[float]:
            exponents = self.rounded([square / (8 * variance) * c * c for c in _COSECANTS])
            return self.rounded([self.pairwise(x, channel) for x in exponents])

        integrals = []
        for spectrum in spectra:
            mean: Sequence[float] = [0.0] * len(_COSECANTS)
            for square, share in spectrum.items():
                mean = self.rounded(map(add, mean, self.rounded(share * x for x in factor(square))))
            terms = self.rounded(x**N * arc for x, arc in zip(mean, _ARCS, strict=True))
            integrals.append(self.total(terms))
        return self.total(integrals)

    def union(self, points: PointSet, N: int, snr_db: float, channel: str) -> float:
        """The union bound on the SER of the repetition code [N, 1]."""
        spectra = [self.error_spectrum(points, e) for e in self.errors(len(points))]
        return self.tail(spectra, N, self.variance(points, snr_db), channel)

    def long_share(self, P: int, Q: int) -> float:
        """α, the share of the information symbols that are repeated N + 1 times."""
        return Q % P / P

    def heard(self, repeats: int, memory: int) -> int:
        """How often the genie-aided decoder hears a symbol."""
        return repeats * (memory + 1)

    def genie(self, points: PointSet, P: int, Q: int, m: int, snr_db: float, channel: str) -> float:
        """The genie-aided bound of equation (12)."""
        alpha = self.long_share(P, Q)
        shares = {self.heard(Q // P + 1, m): alpha, self.heard(Q // P, m): 1 - alpha}
        return self.total(
            share * self.union(points, N, snr_db, channel) for N, share in shares.items() if share
        )

    def bits_in_error(self, bits: Sequence[int]) -> float:
        """The share of a message's bits that are wrong."""
        return sum(bits) / len(bits)

    def binary_genie(self, code: Code, m: int, snr_db: float) -> float:
        shares: Polynomial = {}
        for u in code.words[1:]:
            weight = self.heard(sum(self.times_generator(code, u)), m)
            shares[weight] = self.total([shares.get(weight, 0), self.bits_in_error(u)])
        snr = 1 / self.variance(((-1.0,), (1.0,)), snr_db)
        roots = self.rounded(math.sqrt(weight * snr / 2) for weight in shares)
        return self.total(map(mul, shares.values(), self.rounded(math.erfc(x) / 2 for x in roots)))

    def fades(self, channel: str) -> list[tuple[float, float]]:
        return _FADES if channel == "rayleigh" else [(1, 1)]

    def information(self, points: PointSet, snr_db: float, channel: str) -> float:
        """The mutual information in bits."""
        variance, precision = self.variance(points, snr_db), self.precision
        return self.total(
            weight * _awgn_information(points, variance / power, precision)
            for power, weight in self.fades(channel)
        )

    def rate_in_bits(self, P: int, Q: int, q: int) -> float:
        return P / Q * math.log2(q)

    def limit(self, points: PointSet, P: int, Q: int, channel: str) -> float:
        """The Shannon limit, by the secant method from that of Gaussian signals."""
        bits = self.rate_in_bits(P, Q, len(points))
        x = 10 * math.log10(4 ** (bits / len(points[0])) - 1)
        excess, step = self.information(points, x, channel) - bits, 0.5
        for _ in range(30):
            x, before = x + step, excess
            excess = self.information(points, x, channel) - bits
            if abs(step) < 1e-4 or excess == before:
                break
            step = max(-3, min(3, step * excess / (before - excess)))
        return x

    def least_memory(self, bound: Callable[[int], float], target: float) -> int:
        return bisect_left(range(127), True, key=lambda m: bound(m) <= target)


@cache
def _noise_grid(dimension: int) -> tuple[list[tuple[float, ...]], list[float]]:
    """The trapezoid rule for standard normal noise: the nodes' coordinates, and their weights."""
    if dimension > 3:
        raise ValueError("the grid would be too large")
    axis = [k / 4 for k in range(-25, 26)]
    nodes = [z for z in itertools.product(axis, repeat=dimension) if math.hypot(*z) <= axis[-1]]
    weights = [math.exp(-(math.hypot(*z) ** 2) / 2) for z in nodes]
    scale = math.fsum(weights)
    return list(zip(*nodes, strict=True)), [weight / scale for weight in weights]


@lru_cache(maxsize=4096)
def _awgn_information(points: PointSet, variance: float, precision: str) -> float:
    """log2 q - the mean over s and z of log2 Σ_s' exp(-|Δ|²/2 - Δ·z), with Δ = (s - s')/σ."""
    rounded, (axes, weights) = WeightArithmetic(precision).rounded, _noise_grid(len(points[0]))

    @cache
    def ratios(gap: tuple[float, ...]) -> Sequence[float]:
        exponents: Sequence[float] = [0.0] * len(weights)
        for delta, axis in zip(rounded(x / math.sqrt(variance) for x in gap), axes, strict=True):
            terms = rounded([-delta * (delta / 2 + z) for z in axis])
            exponents = rounded(map(add, exponents, terms))
        return rounded(map(math.exp, exponents))

    doubts = []
    for point in points:
        sums: Sequence[float] = [0.0] * len(weights)
        for other in points:
            gap = tuple(a - b for a, b in zip(point, other, strict=True))
            sums = rounded(map(add, sums, ratios(gap)))
        doubts.append(math.fsum(rounded(map(mul, weights, rounded(map(math.log2, sums))))))
    return rounded([math.log2(len(points)) - math.fsum(doubts) / len(points)])[0]
