"""Mutual information with equally likely symbols, and the Shannon limit of a rate."""

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from math import ceil, floor

from bmst_run.analysis.factors import Factor, factors
from bmst_run.analysis.geometry import linear
from bmst_run.analysis.information import awgn_information, cells
from bmst_run.analysis.limits import MAX_GRID_CELLS
from bmst_run.analysis.quantity import (
    Quantity,
    checked_digits,
    decimal_of,
    estimate,
    refine,
    working_digits,
)
from bmst_run.analysis.roots import solve
from bmst_run.spec.channel import Channel, channel_of
from bmst_run.spec.errors import BmstError
from bmst_run.spec.inputs import decibels
from bmst_run.spec.rate import Rate
from bmst_run.spec.signal_set import SignalSet

COMFORTABLE_CELLS = 2_000_000

Term = tuple[Decimal, Factor, Decimal, int]
"""A weight, and the factor, the SNR and the decimal places of one AWGN integral."""


def capacity(
    signal_set: SignalSet, snr_db: object, channel: Channel = "awgn", *, digits: int = 12
) -> Quantity:
    """The mutual information in bits a symbol, with equally likely symbols and a known gain.

    >>> from bmst_run.spec.constellations import pam
    >>> print(capacity(pam(2), 0))
    0.485944154133 ± ... (estimated)
    """
    decibel, channel, parts = decibels(snr_db), channel_of(channel), factors(signal_set)

    def bits(aim: int) -> Decimal:
        snr = linear(decibel)
        places = aim + _zeros(sum(_at_most(part, snr) for part in parts) / Decimal(2))
        return _information(parts, snr, channel, places) / Decimal(2).ln()

    return estimate(bits, checked_digits(digits))


def shannon_limit(
    signal_set: SignalSet, rate: object, channel: Channel = "awgn", *, digits: int = 12
) -> Quantity:
    """γ_lim: the SNR in dB at which the mutual information is R log2 q.

    >>> from bmst_run.spec.constellations import pam
    >>> print(shannon_limit(pam(2), "1/2", digits=9))
    0.187060377 ± ... (estimated)
    """
    return _limit(signal_set, Rate.of(rate), channel_of(channel), checked_digits(digits))


def affordable_digits(signal_set: SignalSet, channel: Channel) -> int:
    """The digits to ask for when the user has not said: 10, or fewer where a grid is slow.

    >>> from bmst_run.spec.constellations import psk
    >>> affordable_digits(psk(32), "awgn"), affordable_digits(psk(32), "rayleigh")
    (10, 6)
    """
    gains = 10 if channel == "rayleigh" else 1
    for digits in (10, 6):
        nodes_on_an_axis = 3 * (digits + 4) ** 2 // 4
        work = (len(part.points) * nodes_on_an_axis**part.dimension for part in factors(signal_set))
        if gains * sum(work) <= COMFORTABLE_CELLS:
            return digits
    return 4


@lru_cache(maxsize=256)
def _limit(signal_set: SignalSet, rate: Rate, channel: Channel, digits: int) -> Quantity:
    parts = factors(signal_set)
    with working_digits(60):
        zeros = _zeros(min(_nats(signal_set, rate), _headroom(signal_set, rate)))
        gaussian_db = 10 * ((2 * _nats(signal_set, rate) / signal_set.dimension).exp() - 1).log10()

    def excess(snr_db: Decimal, aim: int) -> Decimal:
        with working_digits(zeros + aim):
            return _information(parts, linear(snr_db), channel, zeros + aim) - _nats(
                signal_set, rate
            )

    def root(guess: Decimal, width: Decimal, aim: int) -> Decimal:
        with working_digits(zeros + aim):
            return solve(lambda x: excess(x, aim), guess, width, Decimal(10) ** -(zeros + aim))

    rough = root(gaussian_db, Decimal(1), 2)

    def attempt(aim: int) -> tuple[Decimal, Decimal]:
        """Close in on ever finer grids. The error is a coarser grid's miss, over the slope."""
        aim += _zeros(abs(rough) + Decimal("0.01"))
        half, step = aim // 2 + 3, Decimal("0.01")
        near = root(rough, 10 * step, half)
        limit = root(near, Decimal(10) ** (2 - half), aim + 1)
        noise = Decimal(10) ** -(zeros + aim + 1)
        slope = max(excess(near + step, half) - excess(near, half), noise) / step
        return limit, (abs(excess(limit, aim)) + noise) / slope

    return refine(attempt, digits, "estimated")


def _nats(signal_set: SignalSet, rate: Rate) -> Decimal:
    """R ln q: the information in one sent symbol."""
    return decimal_of(rate.value) * Decimal(signal_set.q).ln()


def _headroom(signal_set: SignalSet, rate: Rate) -> Decimal:
    """How far the entropy of the points lies above R ln q. Without any, there is no limit."""
    entropy = sum(part.entropy for part in factors(signal_set))
    if (headroom := entropy - _nats(signal_set, rate)) < Decimal("1e-50"):
        bits = entropy / Decimal(2).ln()
        message = f"no SNR carries rate {rate}: these points carry less than {bits:.6g} bits at any"
        raise BmstError("no_limit", message)
    return headroom


def _zeros(size: Decimal) -> int:
    """The decimal places that pass before the first digit of a number."""
    return max(0, -size.adjusted())


def _at_most(part: Factor, snr: Decimal) -> Decimal:
    return min(part.entropy, part.power * snr / 2)


def _information(parts: tuple[Factor, ...], snr: Decimal, channel: Channel, places: int) -> Decimal:
    """I in nats, to about 10^-`places`. The cost is counted before any of it is spent."""
    terms: list[Term] = []
    for part in parts:
        terms += (
            _faded(part, snr, places)
            if channel == "rayleigh"
            else [(Decimal(1), part, snr, places)]
        )
    if (cost := sum(cells(*term[1:]) for term in terms)) > MAX_GRID_CELLS:
        message = (
            f"the mutual information of these points in {max(p.dimension for p in parts)} "
            f"dimensions needs {Decimal(cost):.1e} grid cells, past the limit of "
            f"{MAX_GRID_CELLS:,}; fewer digits need fewer"
        )
        raise BmstError("too_large", message)
    return sum((weight * awgn_information(*term) for weight, *term in terms), Decimal(0))


def _faded(part: Factor, snr: Decimal, places: int) -> Iterator[Term]:
    """The mean of I(h²·SNR) over the gain: the trapezoid rule in ln h², with weight h² exp(-h²).

    The nodes are fixed values of h²·SNR, so that a search for the limit finds them in the cache.
    A node of little weight needs few places.
    """
    depth = Decimal("2.31") * places + 5
    step = Decimal("9.8") / depth
    for k in range(floor((snr.ln() - depth) / step), ceil((snr * depth).ln() / step)):
        faded_snr = (k * step).exp()
        weight = step * faded_snr / snr * (-faded_snr / snr).exp()
        if (weight * _at_most(part, faded_snr)).adjusted() >= -places - 2:
            yield weight, part, faded_snr, max(1, places + weight.adjusted() + 2)
