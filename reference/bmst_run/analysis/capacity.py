"""Mutual information with equally likely symbols, and the Shannon limit of a rate."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from bmst_run.analysis.limits import MAX_PROOF_PLACES
from bmst_run.analysis.numerics.enclosure import middle_and_radius
from bmst_run.analysis.numerics.factors import Factor, factors
from bmst_run.analysis.numerics.geometry import DISTANCE_DIGITS, linear
from bmst_run.analysis.numerics.information import affordable_integrals, grid_cells, information
from bmst_run.analysis.numerics.roots import solve
from bmst_run.analysis.proof.awgn import check_dimension
from bmst_run.analysis.proof.information import enclosed_bits, side_of_limit
from bmst_run.analysis.quantity import (
    Quantity,
    checked_digits,
    decimal_of,
    estimate,
    refine,
    working_digits,
)
from bmst_run.core.errors import BmstError
from bmst_run.core.inputs import decibels, integer
from bmst_run.core.limits import within
from bmst_run.spec.channel import Channel, channel_of
from bmst_run.spec.constellations import AnySignalSet, signal_set_of
from bmst_run.spec.rate import Rate
from bmst_run.spec.signal_set import SignalSet

COMFORTABLE_CELLS = 2_000_000
USUAL_DIGITS = 12
PROOF_PLACES = {"awgn": 5, "rayleigh": 3}
"""The usual decimal places of a proven limit in dB. It is within 2 units of the last."""


def capacity(
    signal_set: AnySignalSet,
    snr_db: object,
    channel: Channel = "awgn",
    *,
    digits: int | None = None,
    prove: bool = False,
) -> Quantity:
    """The mutual information in bits a symbol, with equally likely symbols and a known gain.

    It has 12 digits by default. `prove` gives a proven interval for a set of one or two dimensions,
    by default with 6 digits on AWGN and 3 on Rayleigh.

    It is the trapezoid rule on a grid around the points, and in ln h² for fading. Independent axes,
    as in square QAM, are split off. The cost is exponential in the dimension of what remains.

    >>> from bmst_run.spec.constellations import pam
    >>> print(capacity(pam(2), 0))
    0.485944154133 ± ... (estimated)
    """
    signal_set = signal_set_of(signal_set)
    decibel, channel = decibels(snr_db), channel_of(channel)
    if prove:
        return _proven_capacity(signal_set, decibel, channel, digits)
    parts = factors(signal_set)

    def bits(aim: int) -> Decimal:
        snr = linear(decibel)
        places = aim - 1 + _zeros(max(part.most_information(snr) for part in parts) / 2)
        return information(parts, snr, channel, places) / Decimal(2).ln()

    return estimate(bits, checked_digits(USUAL_DIGITS if digits is None else digits))


def shannon_limit(
    signal_set: AnySignalSet,
    rate: object,
    channel: Channel = "awgn",
    *,
    digits: int | None = None,
    prove: bool = False,
) -> Quantity:
    """γ_lim: the SNR in dB at which the mutual information is R log2 q.

    It has 12 digits by default. `prove` gives a proven interval for a set of one or two dimensions,
    by default of ±0.00002 dB on AWGN and ±0.002 dB on Rayleigh.

    >>> from bmst_run.spec.constellations import pam
    >>> print(shannon_limit(pam(2), "1/2", digits=9))
    0.187060377 ± ... (estimated)
    >>> print(shannon_limit(pam(2), "1/2", prove=True))
    0.187060 ± 2.0e-5 (proven)
    """
    code = (signal_set_of(signal_set), Rate.of(rate), channel_of(channel))
    if not prove:
        return _limit(*code, checked_digits(USUAL_DIGITS if digits is None else digits))
    if digits is None:
        return proven_limit(*code, PROOF_PLACES[code[2]])
    check_dimension(code[0])
    digits = _proof_digits(digits)
    found = proven_limit(*code, max(digits - _limit(*code, 3).value.adjusted(), 1))
    return Quantity.rounded(found.value, found.error, digits, "proven")


@lru_cache(maxsize=256)
def proven_limit(signal_set: SignalSet, rate: Rate, channel: Channel, places: int) -> Quantity:
    """The limit to ±2·10^-`places` dB. It is estimated, and intervals then prove both ends."""
    check_dimension(signal_set)
    within(places, MAX_PROOF_PLACES, "the number of decimal places of a proven limit")
    guess = _limit(signal_set, rate, channel, places + 3).value
    equation = _Equation.of(signal_set, rate, channel)
    with working_digits(places):
        limit = Quantity(round(guess, places + 1), Decimal(2).scaleb(-places), "proven")
        for end, side in ((limit.low, -1), (limit.high, 1)):
            room = abs(equation.excess(end, places + 3))
            widths = (room / shrink for shrink in (1, 4) if room)
            sides = (
                side_of_limit(signal_set, rate.value, Fraction(end), channel, w) for w in widths
            )
            if side not in sides:
                message = f"intervals cannot decide on which side of {end} dB the limit lies"
                raise BmstError("too_large", message)
    return limit


def _proven_capacity(
    signal_set: SignalSet, snr_db: Fraction, channel: Channel, digits: int | None
) -> Quantity:
    check_dimension(signal_set)
    digits = _proof_digits({"awgn": 6, "rayleigh": 3}[channel] if digits is None else digits)
    size = capacity(signal_set, snr_db, channel, digits=3).low
    with working_digits(digits + 10):
        unit = Decimal(1).scaleb(size.adjusted() + 1 - digits)
        bits = enclosed_bits(signal_set, snr_db, channel, unit / 2)
        value, error = middle_and_radius(bits, digits + 10)
        if error > unit / 2:
            raise BmstError("too_large", f"intervals do not settle to {digits} digits")
    return Quantity.rounded(value, error, digits, "proven")


def _proof_digits(digits: object) -> int:
    return integer(digits, "the number of digits of a proven integral", 1, MAX_PROOF_PLACES)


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
    return 4 if max(part.dimension for part in factors(signal_set)) <= 3 else 3


@lru_cache(maxsize=256)
def _limit(signal_set: SignalSet, rate: Rate, channel: Channel, digits: int) -> Quantity:
    """The estimated limit, on ever finer grids. The first guess is the limit of Gaussian inputs."""
    equation = _Equation.of(signal_set, rate, channel)
    with working_digits(digits):
        gaussian_db = 10 * ((2 * equation.nats / signal_set.dimension).exp() - 1).log10()
        equation.refuse_slow(gaussian_db, digits + 1)
        if equation.is_costly(gaussian_db, digits + 1) and (
            found := _limit_by_newton(equation, gaussian_db, digits)
        ):
            return found
        rough = equation.root(gaussian_db, Decimal(1), 2)

    def attempt(aim: int) -> tuple[Decimal, Decimal]:
        """The limit, and its error: a coarser grid's residual at the root, over the slope."""
        fine = max(4, aim + _zeros(abs(rough) + Decimal("0.01")))
        equation.refuse_slow(rough, fine)
        half, step = fine // 2 + 1, Decimal("0.1")
        near = equation.root(rough, step, half)
        limit = equation.root(near, Decimal(10) ** (1 - half), fine)
        miss = abs(equation.excess(limit, fine - 1)) + equation.tolerance(fine)
        rise = equation.excess(near + step, half) - equation.excess(near, half)
        sure_rise = rise - equation.tolerance(half)
        return limit, miss * step / sure_rise if sure_rise > 0 else Decimal("Infinity")

    return refine(attempt, digits, "estimated")


def _limit_by_newton(equation: "_Equation", guess: Decimal, digits: int) -> Quantity | None:
    """The limit, by one Newton step on each finer grid. Its error is the last step plus the grid's.

    The slope comes from a coarse grid. The result is None if that grid cannot resolve the slope.
    """
    limit, half = equation.root(guess, Decimal(1), 1), Decimal("0.5")
    slope = equation.excess(limit + half, 2) - equation.excess(limit - half, 2)
    if slope < 4 * equation.tolerance(2):
        return None
    for level in range(2, digits + 6):
        enough = Decimal(5).scaleb((abs(limit) + equation.tolerance(level)).adjusted() - digits)
        equation.refuse_slow(limit, max(level, _zeros(enough * slope) - equation.zeros))
        excess = equation.excess(limit, level)
        limit, error = limit - excess / slope, (abs(excess) + equation.tolerance(level)) / slope
        if error <= Decimal(5).scaleb(limit.adjusted() - digits):
            return Quantity.rounded(limit, error, digits, "estimated")
    return None


@dataclass(frozen=True)
class _Equation:
    """The equation I(SNR) = R ln q. Its `digits` are those of the lesser of I and H(S) - I."""

    parts: tuple[Factor, ...]
    channel: Channel
    nats: Decimal
    zeros: int

    @classmethod
    def of(cls, signal_set: SignalSet, rate: Rate, channel: Channel) -> "_Equation":
        parts = factors(signal_set)
        with working_digits(DISTANCE_DIGITS):
            nats = decimal_of(rate.value) * Decimal(signal_set.q).ln()
            entropy = sum(part.entropy for part in parts)
            if entropy - nats < Decimal("1e-50"):
                message = (
                    f"rate {rate} has no Shannon limit: at every SNR, these points carry less "
                    f"than {float(entropy / Decimal(2).ln()):g} bit a symbol"
                )
                raise BmstError("no_limit", message)
            return cls(parts, channel, nats, _zeros(min(nats, entropy - nats)))

    def tolerance(self, digits: int) -> Decimal:
        return Decimal(10) ** -(self.zeros + digits)

    def refuse_slow(self, snr_db: Decimal, digits: int) -> None:
        affordable_integrals(self.parts, linear(snr_db), self.channel, self.zeros + digits)

    def is_costly(self, snr_db: Decimal, digits: int) -> bool:
        """Whether the integrals in three or more dimensions are too slow for a root search."""
        terms = affordable_integrals(self.parts, linear(snr_db), self.channel, self.zeros + digits)
        work = (grid_cells(t.factor, t.snr, t.places) for t in terms if t.factor.dimension > 2)
        return sum(work) > COMFORTABLE_CELLS // 2

    def excess(self, snr_db: Decimal, digits: int) -> Decimal:
        places = self.zeros + digits
        with working_digits(places):
            return information(self.parts, linear(snr_db), self.channel, places) - self.nats

    def root(self, guess: Decimal, width: Decimal, digits: int) -> Decimal:
        return solve(lambda x: self.excess(x, digits), guess, width, self.tolerance(digits))


def _zeros(size: Decimal) -> int:
    """The decimal places that pass before the first digit of a number."""
    return max(0, -size.adjusted())
