"""The union bound by Craig's integral, enclosed. Step 6 of docs/proof.md.

With G(s) = Σ_e (mean of M(s d²/8σ²) over the distances of e)^N, the bound is

    (1/2π) ∫ G(cosh² u) / cosh u du, over the real line.

That is Craig's integral with cot θ = sinh u. On both channels G falls, and |G(s)| ≤ G(Re s). In the
strip |Im u| ≤ a ≤ π/4, Re cosh² u ≥ cos² a and |cosh u| ≥ cos a cosh(Re u). So the trapezoid rule
with step h errs by at most G(cos² a) / ((exp(2πa/h) - 1) cos a). The nodes beyond ±u add at most
2 G(cosh² u) / (π cosh u).
"""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, count

from bmst_run.analysis.numerics.craig import Shares
from bmst_run.analysis.numerics.enclosure import (
    Interval,
    Intervals,
    enclose,
    exp,
    hull,
    intervals,
    linear_interval,
    log,
    plus_or_minus,
    prove,
)
from bmst_run.analysis.numerics.geometry import Assignment
from bmst_run.analysis.proof.points import exact, unit
from bmst_run.analysis.quantity import Quantity
from bmst_run.spec.channel import Channel
from bmst_run.spec.signal_set import SignalSet

Spectra = Counter[frozenset[tuple[int, int]]]
"""For each error, pairs (index of a squared distance, how often it occurs). Equal ones count."""


def enclosed_bound(
    signal_set: SignalSet,
    shares: Shares,
    snr_db: Fraction,
    channel: Channel,
    digits: int,
    assignment: Assignment = "own",
) -> Quantity:
    """Σ share · (the union bound of the R code of length N), for any set in any dimension."""

    def formula(context: Intervals) -> Interval:
        squares, spectra = _spectra(signal_set, assignment, context)
        snr = linear_interval(snr_db, context)
        exponents = [square * snr / 8 for square in squares]
        weights = {n: enclose(share, context) for n, share in shares.items()}

        def g(s: Interval) -> Interval:
            moments = [exp(-x * s) if channel == "awgn" else 1 / (1 + x * s) for x in exponents]
            total = context.mpf(0)
            for spectrum, errors in spectra.items():
                pairs = sorted(spectrum)
                mean = sum(k * moments[i] for i, k in pairs) / sum(k for _, k in pairs)
                total += errors * sum(weight * mean**n for n, weight in weights.items())
            return total

        return craig_integral(g, context, context.dps - 14)

    return prove(formula, digits)


def craig_integral(g: Callable[[Interval], Interval], context: Intervals, digits: int) -> Interval:
    """The integral to about so many digits, if g is analytic, falls, and |g(s)| ≤ g(Re s)."""
    gain, peak = context.mpf(10) ** digits, g(context.mpf(1))
    strip = context.mpf(3) / 4  # At most π/4.
    while True:
        cosine = 1 - strip**2 / 2  # At most cos(strip).
        edge = g(cosine**2)
        if edge.a <= (gain * peak).b:
            break
        strip /= 2
    step = (2 * context.pi * strip / log(gain * edge.b / peak.a / strip)).a
    aliased = edge / cosine / (exp(2 * context.pi * strip / step) - 1)
    total = peak * step / 2
    for k in count(1):
        rising = exp(k * step)
        cosh = (rising + 1 / rising) / 2
        height = g(cosh**2) / cosh
        total += height * step
        if (height * gain).a <= total.b:
            break
    return (total + hull(context.mpf(0), 2 * height)) / context.pi + plus_or_minus(aliased)


@lru_cache(maxsize=16)
def _spectra(
    signal_set: SignalSet, assignment: Assignment, context: Intervals
) -> tuple[list[Interval], Spectra]:
    """The squared distances, and the errors' spectra. Only equal intervals share an index."""
    q, squares = signal_set.q, _squares(signal_set, context)
    if assignment == "own":
        groups = [[squares[w, (w + e) % q] for w in range(q)] for e in range(1, q)]
    elif assignment == "even":
        groups = [list(squares.values())]
    else:
        # The k-th least distance lies between the k-th least lower and upper ends.
        lows, highs = sorted(x.a for x in squares.values()), sorted(x.b for x in squares.values())
        rising = list(map(hull, lows, highs))
        groups = [rising[start : start + q] for start in range(0, len(rising), q)]
    index: dict[object, int] = {}
    spectra: Spectra = Counter()
    for group in groups:
        counts = Counter(index.setdefault(x._mpi_, len(index)) for x in group)
        spectra[frozenset(counts.items())] += (q - 1) // len(groups)
    return [context.make_mpf(ends) for ends in index], spectra


def _squares(signal_set: SignalSet, context: Intervals) -> dict[tuple[int, int], Interval]:
    """d²/σ² at 0 dB for each ordered pair of symbols. More digits keep close points apart."""
    fine = intervals(context.dps + 60)
    sigma = unit(signal_set, fine)
    points = [[exact(x, fine) / sigma for x in point] for point in signal_set.points]
    squares = {}
    for a, b in combinations(range(signal_set.q), 2):
        square = sum((x - y) ** 2 for x, y in zip(points[a], points[b], strict=True))
        squares[a, b] = squares[b, a] = +context.make_mpf(square._mpi_)
    return squares
