"""The union bound without expansion, for any signal set and any N.

Craig's form of the Gaussian tail is Q(x) = (1/π) ∫ exp(-x² / (2 sin²θ)) dθ over 0..π/2. Under the
integral, X^δ² of equation (8) becomes a product over the N repeats, so that equation (9) is

    (1/π) ∫ Σ_{e≠0} ( (1/q) Σ_w M(d(w,e)² / (8σ² sin²θ)) )^N dθ.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import count

from bmst_run.analysis.numerics.geometry import Distances, Spectrum
from bmst_run.analysis.quantity import PI, decimal_of, rounding_to
from bmst_run.spec.channel import Channel

Shares = Mapping[int, Fraction]
"""A time-sharing of R codes: for each length N, its share of the information symbols."""


def moments(exponents: Iterable[Decimal], channel: Channel, digits: int) -> list[Decimal]:
    """M(x) for each x: the mean of exp(-h²x) over the channel's gain h."""
    if channel == "rayleigh":
        return [1 / (1 + x) for x in exponents]
    exp = rounding_to(digits).exp
    return [exp(-x) for x in exponents]


def craig_bound(
    distances: Distances, shares: Shares, snr: Decimal, channel: Channel, digits: int
) -> Callable[[Mapping[Spectrum, int]], Decimal]:
    """The bound as a function of the spectra, so that many labelings can share the values of M."""
    exponents = [square * snr / 8 for square in distances.squares]
    weights = {n: decimal_of(share) for n, share in shares.items()}
    moment_digits = digits + len(str(max(shares))) + 2
    nodes = _nodes(max(shares) * exponents[-1], digits)

    @cache
    def node(k: int) -> tuple[Decimal, Decimal, list[Decimal]]:
        cotangent, width = next(nodes)
        stretch = 1 + cotangent**2
        return cotangent, width, moments((x * stretch for x in exponents), channel, moment_digits)

    def integrand(spectra: Mapping[Spectrum, int], values: list[Decimal]) -> Decimal:
        total = Decimal(0)
        for spectrum, errors in spectra.items():
            mean = sum(map(values.__getitem__, spectrum), Decimal(0)) / len(spectrum)
            total += errors * sum(weight * mean**n for n, weight in weights.items())
        return total

    def bound(spectra: Mapping[Spectrum, int]) -> Decimal:
        total = Decimal(0)
        for cotangent, width, values in map(node, count()):
            height = integrand(spectra, values)
            total += height * width
            # The integrand only falls from here, and less than 1/cot θ of the range is left.
            if height <= (total * cotangent).scaleb(-digits):
                break
        return total / PI

    return bound


def _nodes(steepness: Decimal, digits: int) -> Iterator[tuple[Decimal, Decimal]]:
    """Pairs (cot θ, dθ) of the trapezoid rule in u, where cot θ = c sinh u.

    The scale c follows the width of the peak at θ = π/2, and sinh spreads the nodes over every
    scale below it. The integrand is analytic for |Im u| < π/4, so the error is exp(-π² / (2 step)).
    """
    scale = 1 / (1 + steepness).sqrt()
    step = PI**2 / 2 / (Decimal("2.31") * digits + 3)
    yield Decimal(0), scale * step / 2
    rising = growth = step.exp()
    while True:
        sinh, cosh = (rising - 1 / rising) / 2, (rising + 1 / rising) / 2
        yield scale * sinh, scale * cosh * step / (1 + (scale * sinh) ** 2)
        rising *= growth
