"""Binary BMST on AWGN with BPSK, section II of the paper.

It has the bound on the BER, the memory of equation (2), and the noisy genie, which predicts the BER
after two-phase decoding.
"""

from decimal import Decimal
from fractions import Fraction
from math import comb

from bmst_run.analysis.bounds import checked_memory, genie_shares
from bmst_run.analysis.construction.memory import MemoryChoice, least_memory
from bmst_run.analysis.limits import MAX_NOISY_COPIES
from bmst_run.analysis.numerics.enclosure import (
    Interval,
    Intervals,
    enclose,
    gaussian_tail,
    linear_interval,
    prove,
)
from bmst_run.analysis.numerics.roots import solve
from bmst_run.analysis.numerics.word_distances import bit_error_weights
from bmst_run.analysis.quantity import (
    Quantity,
    checked_digits,
    decimal_of,
    estimate,
    working_digits,
)
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, require
from bmst_run.core.limits import within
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

    def bound(memory: int, snr_db: Decimal, digits: int, _: bool) -> Quantity:
        return binary_genie_bound(code, memory, snr_db, digits=digits)  # It is always proven.

    return least_memory(bound, pam(2), Fraction(code.k, code.n), target, "awgn", prove, digits)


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


def noisy_genie_ber(
    rate: object, memory: int, snr_db: object, guess_error_rate: object, *, digits: int = 6
) -> Quantity:
    """The BER of a binary RUN code after phase two, if guesses are wrong independently.

    The interval is proven to hold the formula's value. Independence is an assumption, so it need
    not hold a decoder's BER. With no wrong guesses, this is the genie bound.

    Wrong guesses tend to come in groups, as many as one bit has edges.

    >>> print(noisy_genie_ber("1/2", 30, 1.187, "3e-4", digits=2))
    1.9e-17 ± ... (proven)
    >>> for snr_db, p in [(1.18, 0), (1.18, 6e-4), (1.18, 7e-4), (0.5, 2.5e-5), (0.5, 2e-4)]:
    ...     print(f"{noisy_genie_ber('1/2', 30, snr_db, p):.1e}")
    9.4e-20
    7.5e-16
    2.1e-15
    5.4e-17
    5.6e-16
    """
    m, decibel = checked_memory(memory), inputs.decibels(snr_db)
    p = inputs.non_negative(guess_error_rate, "the error rate of the guesses")
    require(2 * p <= 1, "invalid_value", "the error rate of the guesses must be at most 1/2")
    shares = genie_shares(Rate.of(rate), m)
    within(max(shares), MAX_NOISY_COPIES, "the number of copies of a bit, N(m + 1),")

    def formula(context: Intervals) -> Interval:
        snr, wrong = linear_interval(decibel, context), enclose(p, context)
        flip = wrong * sum((1 - 2 * wrong) ** i for i in range(m))  # (1 - (1 - 2p)^m) / 2
        return sum(
            enclose(share, context) * _flipped_ber(n, flip, snr) for n, share in shares.items()
        )

    return prove(formula, checked_digits(digits, "proven"))


def _flipped_ber(n: int, flip: Interval, snr: Interval) -> Interval:
    """Σ_r Binomial(r; n, f) Q((n - 2r) √(SNR / n)): r of the n copies have their sign flipped."""

    def error_rate(r: int) -> Interval:
        tail = gaussian_tail((n - 2 * r) ** 2 * snr / n)
        return tail if 2 * r <= n else 1 - tail

    return sum(comb(n, r) * flip**r * (1 - flip) ** (n - r) * error_rate(r) for r in range(n + 1))
