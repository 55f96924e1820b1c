"""The choice of the encoding memory: step 3 of the paper's construction."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache

from bmst_run.analysis.bounds import genie_bound
from bmst_run.analysis.capacity import PROOF_PLACES, affordable_digits, proven_limit, shannon_limit
from bmst_run.analysis.limits import MAX_ESTIMATED_DIGITS, MAX_PROOF_PLACES
from bmst_run.analysis.quantity import (
    Accuracy,
    Quantity,
    checked_digits,
    decimal_of,
    working_digits,
)
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError
from bmst_run.core.limits import MAX_MEMORY, within
from bmst_run.spec.basic_codes.block_code import rate_of
from bmst_run.spec.channel import Channel, channel_of
from bmst_run.spec.constellations import AnySignalSet, signal_set_of
from bmst_run.spec.signal_set import SignalSet

GenieBound = Callable[[int, Decimal, int, bool], Quantity]
"""A bound on the error rate, from the memory, the SNR in dB, the digits and whether to prove it.
It falls as the memory or the SNR rises."""

SEARCH_DIGITS = 2


@dataclass(frozen=True)
class MemoryChoice:
    """The least memory whose bound, at `snr_db`, is at most `target`.

    `bound` is the bound at that memory, and `bound_below` at one less, or None if the memory is 0.
    Their errors include that of `snr_db`, and neither interval holds the target.
    """

    memory: int
    """m."""
    snr_db: Quantity
    """The Shannon limit, or the SNR that was given in its place."""
    target: Fraction
    """The error rate to meet."""
    bound: Quantity
    """The bound at m."""
    bound_below: Quantity | None
    """The bound at m - 1."""

    @property
    def margin(self) -> Decimal:
        """The bound at m over the target: at most 1."""
        return over_target(self.bound, self.target)

    @property
    def margin_below(self) -> Decimal | None:
        """The bound at m - 1 over the target: more than 1."""
        return over_target(self.bound_below, self.target) if self.bound_below else None


def over_target(bound: Quantity, target: Fraction) -> Decimal:
    """A bound as a multiple of the target, to the digits of the bound."""
    with working_digits(bound.digits) as context:
        ratio = bound.value / decimal_of(target)
        context.prec = bound.digits
        return +ratio


def select_memory(
    signal_set: AnySignalSet,
    rate: object,
    target: object,
    channel: Channel = "awgn",
    *,
    digits: int | None = None,
    snr_db: object = None,
    prove: bool = False,
) -> MemoryChoice:
    """The least m whose genie-aided union bound at the Shannon limit is at most the target SER.

    It starts with `digits` digits, and takes more until the comparison is decided. `snr_db` puts
    another SNR in the place of the limit. With `prove`, the limit and both bounds are proven
    intervals, and `digits` counts the limit's decimal places. A binary basic code may stand for
    the rate.

    >>> from bmst_run.spec.constellations import pam
    >>> choice = select_memory(pam(2), "1/8", 1e-5)
    >>> print(choice.memory, round(choice.margin, 3), round(choice.margin_below, 3))
    12 0.455 1.006
    """
    signal_set = signal_set_of(signal_set)
    bound = genie(signal_set, rate, channel)
    return least_memory(bound, signal_set, rate, target, channel, prove, digits, snr_db)


def genie(signal_set: SignalSet, rate: object, channel: Channel) -> GenieBound:
    """The genie bound of one family of codes."""
    return lambda m, snr_db, digits, prove: genie_bound(
        signal_set, rate, m, snr_db, channel, digits=digits, prove=prove
    )


def least_memory(
    bound: GenieBound,
    signal_set: SignalSet,
    rate: object,
    target: object,
    channel: Channel,
    prove: bool,
    digits: int | None = None,
    snr_db: object = None,
) -> MemoryChoice:
    """`select_memory`, for any bound."""
    wanted, code = inputs.target(target), (signal_set, rate_of(rate), channel_of(channel))

    def snr(digits: int) -> Quantity:
        if snr_db is not None:
            return Quantity.of(inputs.decibels(snr_db), digits + 20 if prove else digits)
        return proven_limit(*code, digits) if prove else shannon_limit(*code, digits=digits)

    if digits is None:
        digits = PROOF_PLACES[channel] if prove else affordable_digits(signal_set, channel)
    return (_proven_memory if prove else _estimated_memory)(bound, snr, wanted, digits)


def _proven_memory(
    bound: GenieBound, snr: Callable[[int], Quantity], target: Fraction, places: int
) -> MemoryChoice:
    """The least memory: estimated at the middle of the SNR's interval, and proven over all of it.

    While the target lies inside the interval of a bound, the SNR gets one more decimal place.
    """
    places = inputs.integer(places, "the number of decimal places", 1, MAX_PROOF_PLACES)
    snr_db = snr(places)
    while True:
        middle = Quantity(snr_db.value, Decimal(0), "estimated")
        memory = _estimated_memory(bound, lambda _: middle, target, SEARCH_DIGITS).memory  # noqa: B023
        at_memory = bound_across(bound, memory, snr_db, places + 2, prove=True)
        below = bound_across(bound, memory - 1, snr_db, places + 2, prove=True) if memory else None
        if at_memory.high <= target and (below is None or below.low > target):
            return MemoryChoice(memory, snr_db, target, at_memory, below)
        try:
            places = within(places + 1, MAX_PROOF_PLACES, "the number of decimal places")
            snr_db = snr(places)
        except BmstError as error:
            doubtful = memory if at_memory.high > target else memory - 1
            message = (
                f"intervals cannot decide whether memory {doubtful} meets the target, with the SNR "
                f"known to {snr_db.error:.0e} dB. For a tighter one, {error}"
            )
            raise BmstError("too_large", message) from None


def _estimated_memory(
    bound: GenieBound, snr: Callable[[int], Quantity], target: Fraction, digits: int
) -> MemoryChoice:
    """The least memory: sought with few digits, confirmed with `digits`, and more if in doubt."""
    search_digits, digits = SEARCH_DIGITS, checked_digits(digits)
    while True:
        snr_db = snr(digits)
        memory = first_memory(lambda m: bound(m, snr_db.value, search_digits, False).low <= target)  # noqa: B023
        at_memory = bound_across(bound, memory, snr_db, digits, prove=False)
        below = bound_across(bound, memory - 1, snr_db, digits, prove=False) if memory else None
        if at_memory.high <= target and (below is None or below.low > target):
            return MemoryChoice(memory, snr_db, target, at_memory, below)
        if search_digits == MAX_ESTIMATED_DIGITS:
            message = f"the bound near memory {memory} equals the target to {digits} digits"
            raise BmstError("too_large", message)
        if search_digits == digits:
            digits = min(2 * digits, MAX_ESTIMATED_DIGITS)
        search_digits = digits


def first_memory(is_enough: Callable[[int], bool]) -> int:
    """The least memory that is enough, by doubling and then bisection.

    >>> first_memory(lambda m: m * m > 200)
    15
    """
    is_enough, high = cache(is_enough), 0
    while not is_enough(high):
        if high == MAX_MEMORY:
            message = f"no memory up to the limit of {MAX_MEMORY:,} reaches this target"
            raise BmstError("too_large", message)
        high = min(2 * high + 1, MAX_MEMORY)
    return bisect_left(range(high), True, lo=high // 2, key=is_enough)


def bound_across(
    bound: GenieBound, memory: int, snr_db: Quantity, digits: int, prove: bool
) -> Quantity:
    """The bound anywhere within the error of the SNR. It is proven if all its ingredients are."""
    least = bound(memory, snr_db.high, digits, prove)
    most = bound(memory, snr_db.low, digits, prove) if snr_db.error else least
    kind: Accuracy = "proven" if snr_db.kind == least.kind == most.kind == "proven" else "estimated"
    return Quantity.between(min(least.low, most.low), max(least.high, most.high), digits, kind)
