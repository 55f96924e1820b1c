"""The noisy genie: a prediction of the BER after two-phase decoding, for BPSK on AWGN."""

from math import comb

from bmst_run.analysis.bounds import checked_memory, genie_shares
from bmst_run.analysis.limits import MAX_NOISY_COPIES
from bmst_run.analysis.numerics.enclosure import (
    Interval,
    Intervals,
    enclose,
    gaussian_tail,
    linear_interval,
    prove,
)
from bmst_run.analysis.quantity import Quantity, checked_digits
from bmst_run.core import inputs
from bmst_run.core.errors import require
from bmst_run.core.limits import within
from bmst_run.spec.rate import Rate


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
        return sum(enclose(share, context) * _ber(n, flip, snr) for n, share in shares.items())

    return prove(formula, checked_digits(digits, "proven"))


def _ber(n: int, flip: Interval, snr: Interval) -> Interval:
    """Σ_r Binomial(r; n, f) Q((n - 2r) √(SNR / n)): r of the n copies have their sign flipped."""

    def error_rate(r: int) -> Interval:
        tail = gaussian_tail((n - 2 * r) ** 2 * snr / n)
        return tail if 2 * r <= n else 1 - tail

    return sum(comb(n, r) * flip**r * (1 - flip) ** (n - r) * error_rate(r) for r in range(n + 1))
