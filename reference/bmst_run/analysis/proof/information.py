"""The mutual information on either channel, and the side of the limit on which an SNR lies."""

from decimal import Decimal
from fractions import Fraction

from bmst_run.analysis.numerics.enclosure import Interval, enclose, linear_interval, log
from bmst_run.analysis.proof.awgn import awgn_information, intervals_for
from bmst_run.analysis.proof.fading import faded_information
from bmst_run.spec.channel import Channel
from bmst_run.spec.signal_set import SignalSet


def enclosed_bits(
    signal_set: SignalSet, snr_db: Fraction, channel: Channel, width: Decimal
) -> Interval:
    """The mutual information in bits. The interval aims at a `width` in nats."""
    places = -width.adjusted()
    context = intervals_for(places)
    snr = linear_interval(snr_db, context)
    if channel == "rayleigh":
        return faded_information(signal_set, snr, width) / log(context.mpf(2))
    return awgn_information(signal_set, snr, places) / log(context.mpf(2))


def side_of_limit(
    signal_set: SignalSet, rate: Fraction, snr_db: Fraction, channel: Channel, width: Decimal
) -> int:
    """-1 if the SNR is proven to lie below the limit, 1 if above, and 0 if neither is proven."""
    bits = enclosed_bits(signal_set, snr_db, channel, width)
    context = bits.ctx
    needed = enclose(rate, context) * log(context.mpf(signal_set.q)) / log(context.mpf(2))
    return -1 if bits.b < needed.a else 1 if bits.a > needed.b else 0
