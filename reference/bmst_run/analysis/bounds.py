"""Bounds on the symbol error rate: equations (9), (10) and (12).

Each comes by two routes. `integral` serves any signal set and any N, and estimates its error
unless `prove` is set. `expanded` sums the expanded EDEF, and always proves an interval. No bound is
clipped to 1.
"""

from fractions import Fraction
from typing import Literal

from bmst_run.analysis.edef import checked_repetitions
from bmst_run.analysis.limits import MAX_ESTIMATED_DIGITS
from bmst_run.analysis.numerics.craig import Shares, craig_bound
from bmst_run.analysis.numerics.expanded import expanded_bound
from bmst_run.analysis.numerics.geometry import Assignment, distances, linear
from bmst_run.analysis.numerics.word_distances import bit_error_weights
from bmst_run.analysis.proof.craig import enclosed_bound
from bmst_run.analysis.quantity import Quantity, checked_digits, estimate
from bmst_run.core.errors import require, short_repr
from bmst_run.core.inputs import decibels, integer
from bmst_run.core.limits import MAX_MEMORY
from bmst_run.spec.basic_codes.block_code import BinaryCode
from bmst_run.spec.channel import Channel, channel_of
from bmst_run.spec.constellations import AnySignalSet, signal_set_of
from bmst_run.spec.rate import Rate
from bmst_run.spec.signal_set import SignalSet

Route = Literal["integral", "expanded"]


def union_bound(
    signal_set: AnySignalSet,
    repetitions: int,
    snr_db: object,
    channel: Channel = "awgn",
    *,
    digits: int = 12,
    route: Route = "integral",
    prove: bool = False,
) -> Quantity:
    """Equation (9): the union bound of the R code of length N = `repetitions`.

    The default route is Craig's integral, which equals (9) on AWGN. `expanded` is the sum itself.

    >>> from bmst_run.spec.constellations import pam
    >>> print(union_bound(pam(2), 1, 0, digits=6, route="expanded"))
    0.158655 ± 2.6e-7 (proven)
    """
    signal_set = signal_set_of(signal_set)
    shares = {checked_repetitions(repetitions): Fraction(1)}
    return shared_bound(signal_set, shares, snr_db, channel, digits, prove, route)


def genie_bound(
    signal_set: AnySignalSet,
    rate: object,
    memory: int,
    snr_db: object,
    channel: Channel = "awgn",
    *,
    digits: int = 12,
    route: Route = "integral",
    prove: bool = False,
) -> Quantity:
    """Equation (12), with the union bound for f. Memory 0 gives the RUN code's bound, (10).

    A binary basic code may stand for the rate. The result then bounds its bit error rate.

    >>> from bmst_run.spec.constellations import pam
    >>> print(genie_bound(pam(3), "3/7", 6, 3.1, digits=3))
    1.66e-5 ± ... (estimated)
    >>> print(genie_bound(pam(3), "3/7", 6, 3.1, digits=3, prove=True))
    1.66e-5 ± ... (proven)
    """
    signal_set = signal_set_of(signal_set)
    if isinstance(rate, BinaryCode):
        shares = binary_shares(check_two_points(signal_set, rate), checked_memory(memory))
    else:
        shares = genie_shares(Rate.of(rate), checked_memory(memory))
    return shared_bound(signal_set, shares, snr_db, channel, digits, prove, route)


def checked_memory(memory: object) -> int:
    """The encoding memory m."""
    return integer(memory, "the memory", 0, MAX_MEMORY)


def genie_shares(rate: Rate, memory: int) -> Shares:
    """Equation (12): with the other blocks known, each repeat is heard m + 1 times.

    >>> genie_shares(Rate(3, 7), 6)
    {21: Fraction(1, 3), 14: Fraction(2, 3)}
    """
    shares = {(rate.N + 1) * (memory + 1): rate.alpha, rate.N * (memory + 1): 1 - rate.alpha}
    return {checked_repetitions(n): share for n, share in shares.items() if share}


def binary_shares(code: BinaryCode, memory: int) -> Shares:
    """Equation (12) for a binary basic code, as a time-sharing of R codes.

    Two words at distance w, each received m + 1 times, are an R code of length w (m + 1).
    """
    return {w * (memory + 1): share for w, share in bit_error_weights(code).items()}


def check_two_points(signal_set: SignalSet, code: BinaryCode) -> BinaryCode:
    """Return the binary code, or refuse it if the signal set does not have two points."""
    message = f"a binary basic code needs a set of 2 points, such as bpsk, not of {signal_set.q}"
    require(signal_set.q == 2, "unsupported", message)
    return code


def shared_bound(
    signal_set: SignalSet,
    shares: Shares,
    snr_db: object,
    channel: Channel,
    digits: int,
    prove: bool,
    route: Route = "integral",
    assignment: Assignment = "own",
) -> Quantity:
    """The union bound of a time-sharing of R codes. Only the integral takes an `assignment`."""
    decibel, channel = decibels(snr_db), channel_of(channel)
    if route == "expanded":
        digits = checked_digits(digits, "proven")
        return expanded_bound(signal_set, shares, decibel, channel, digits)
    message = f"the route is 'integral' or 'expanded', not {short_repr(route)}"
    require(route == "integral", "invalid_value", message)
    if prove:
        digits = integer(digits, "the number of digits of an integral", 1, MAX_ESTIMATED_DIGITS)
        return enclosed_bound(signal_set, shares, decibel, channel, digits, assignment)
    digits, table = checked_digits(digits), distances(signal_set)
    spectra = table.assigned(assignment)
    return estimate(
        lambda aim: craig_bound(table, shares, linear(decibel), channel, aim)(spectra), digits
    )
