"""Binary BMST on AWGN with BPSK, section II of the paper: the BER bound and equation (2)."""

from decimal import Decimal
from fractions import Fraction

from bmst_run.analysis.bounds import checked_memory
from bmst_run.analysis.capacity import PROOF_PLACES, shannon_limit
from bmst_run.analysis.construction.memory import (
    MemoryChoice,
    least_memory,
    limit_to,
    proven_memory,
)
from bmst_run.analysis.numerics.enclosure import (
    Interval,
    Intervals,
    enclose,
    gaussian_tail,
    linear_interval,
    prove,
)
from bmst_run.analysis.numerics.roots import solve
from bmst_run.analysis.numerics.spectrum import bit_error_weights
from bmst_run.analysis.quantity import (
    Quantity,
    checked_digits,
    decimal_of,
    estimate,
    working_digits,
)
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError
from bmst_run.spec.basic_codes.block_code import BinaryCode
from bmst_run.spec.constellations import pam
from bmst_run.spec.rate import Rate


def binary_genie_bound(
    code: BinaryCode, memory: int, snr_db: object, *, digits: int = 12
) -> Quantity:
    """Σ_u (wt(u)/k) Q(√((m + 1) wt(uG) SNR)). Memory 0 gives the basic code's own BER bound.

    For a list of words, it is the mean of that sum over the word sent, with Hamming distances
    d for weights: 2^-k Σ_{u≠v} (d(u, v)/k) Q(√((m + 1) d(c_u, c_v) SNR)).

    >>> from bmst_run.spec.basic_codes.block_code import repetition
    >>> print(binary_genie_bound(repetition(2), 1, 0, digits=5))
    0.022750 ± 1.4e-7 (proven)
    """
    weights, decibel = bit_error_weights(code), inputs.decibels(snr_db)
    copies = checked_memory(memory) + 1

    def formula(context: Intervals) -> Interval:
        snr = copies * linear_interval(decibel, context)
        return sum(enclose(c, context) * gaussian_tail(w * snr) for w, c in weights.items())

    return prove(formula, checked_digits(digits, "proven"))


def binary_memory(
    code: BinaryCode, target: object, *, digits: int | None = None, prove: bool = False
) -> MemoryChoice:
    """The memory of equation (2), decided as the least m whose genie bound at γ_lim is enough.

    The two say the same, since the genie multiplies the SNR by m + 1. `digits` and `prove` are
    those of `select_memory`.

    >>> from bmst_run.spec.basic_codes.block_code import repetition
    >>> binary_memory(repetition(2), 1e-15).memory
    30
    """
    rate, wanted = Rate.of(Fraction(code.k, code.n)), inputs.target(target)

    def bound(memory: int, snr_db: Decimal, digits: int) -> Quantity:
        return binary_genie_bound(code, memory, snr_db, digits=digits)

    def limit(digits: int) -> Quantity:
        return shannon_limit(pam(2), rate, digits=digits)

    if prove:
        places = PROOF_PLACES["awgn"] if digits is None else digits
        return proven_memory(bound, bound, limit_to(pam(2), rate, "awgn"), wanted, places)
    return least_memory(bound, limit, wanted, 10 if digits is None else digits)


def required_snr(
    code: BinaryCode, target: object, *, digits: int = 10, prove: bool = False
) -> Quantity:
    """γ_target of equation (2): the SNR in dB at which the basic code's BER bound is the target.

    >>> from bmst_run.spec.basic_codes.block_code import repetition
    >>> print(required_snr(repetition(2), 1e-15, digits=6).value)
    14.9876
    """
    wanted = inputs.target(target)

    def root(aim: int) -> Decimal:
        def surplus(snr_db: Decimal) -> Decimal:
            bound = binary_genie_bound(code, 0, snr_db, digits=aim + 4)
            return (decimal_of(wanted) / bound.value).ln()

        return solve(surplus, Decimal(0), Decimal(3), Decimal(10) ** -(aim + 2))

    found = estimate(root, checked_digits(digits))
    if not prove:
        return found
    with working_digits(digits):
        found = Quantity(found.value, 2 * found.error, "proven")
    at_low, at_high = (
        binary_genie_bound(code, 0, end, digits=2 * digits + 20) for end in (found.low, found.high)
    )
    if not at_high.high < wanted < at_low.low:
        raise BmstError("too_large", f"intervals cannot confirm an SNR of {found.value} dB")
    return found
