"""The mutual information on either channel, enclosed, and the side of the limit on which an SNR is.

The Rayleigh channel is step 4 of docs/proof.md. There the information is the mean of the AWGN
information I(x) over an exponential x = h²·SNR. I rises from I(0) = 0, stays below the entropy of
the points, and is concave, because its derivative is half the minimum mean square error. So between
two nodes it lies above their chord, and below the extended chords on either side. Past the last
node it lies above its value there. The mean of a line has a closed form.
"""

from collections import Counter
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise
from math import isqrt

from bmst_run.analysis.limits import MAX_PROOF_CELLS, MAX_PROOF_GAINS
from bmst_run.analysis.numerics.enclosure import (
    Interval,
    Intervals,
    enclose,
    exp,
    hull,
    linear_interval,
    log,
)
from bmst_run.analysis.proof.awgn import enclosed_nats, intervals_for, proof_cells
from bmst_run.core.limits import within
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
    return enclosed_nats(signal_set, snr, places) / log(context.mpf(2))


def side_of_limit(
    signal_set: SignalSet, rate: Fraction, snr_db: Fraction, channel: Channel, width: Decimal
) -> int:
    """-1 if the SNR is proven to lie below the limit, 1 if above, and 0 if neither is proven."""
    bits = enclosed_bits(signal_set, snr_db, channel, width)
    context = bits.ctx
    needed = enclose(rate, context) * log(context.mpf(signal_set.q)) / log(context.mpf(2))
    return -1 if bits.b < needed.a else 1 if bits.a > needed.b else 0


def faded_information(signal_set: SignalSet, snr: Interval, width: Decimal) -> Interval:
    """I in nats, in an interval no wider than `width`. The least certain cells are halved."""
    context, places = snr.ctx, 2 - width.adjusted()
    allowed, cost = enclose(Fraction(width), context), proof_cells(signal_set, places)
    octave = context.mag(snr)
    nodes = [Fraction(0), *(Fraction(2) ** (octave + k) for k in range(-4, 4))]
    within(len(nodes) * cost, MAX_PROOF_CELLS, "the number of grid cells in this proof")
    fading = _Fading(signal_set, snr, places)
    while True:
        around = [None, *nodes, None, None]
        shares = [fading.share(*around[k : k + 4]) for k in range(len(nodes))]
        total = sum(shares)
        if total.delta.b <= allowed.a:
            return total
        # Once the cells are short, the width falls with the square of their number.
        ratio = int((total.delta / allowed).b) if len(nodes) > 40 else 1
        gains = len(nodes) * max(isqrt(ratio) // 2, 1)
        within(gains, MAX_PROOF_GAINS, "the number of gains that this proof needs")
        within(gains * cost, MAX_PROOF_CELLS, "the number of grid cells in this proof")
        unsure = max(share.delta.b for share in shares) / 4
        ends = pairwise([*nodes, 3 * nodes[-1]])
        halved = (end for end, share in zip(ends, shares, strict=True) if share.delta.b >= unsure.a)
        nodes = sorted([*nodes, *((a + b) / 2 for a, b in halved)])


class _Fading:
    """The mean over the gain at one SNR, cell by cell."""

    def __init__(self, signal_set: SignalSet, snr: Interval, places: int) -> None:
        self.signal_set, self.snr, self.places = signal_set, snr, places
        self.share, self.node = cache(self._share), cache(self._node)
        context, q = snr.ctx, signal_set.q
        repeats = Counter(Counter(signal_set.points).values())
        self.entropy = sum(n * k * log(context.mpf(q) / k) for k, n in repeats.items()) / q

    def _node(self, x: Fraction) -> tuple[Interval, Interval, Interval]:
        """x, I(x), and the chance of exceeding x. An unlikely x gets fewer decimal places."""
        context = self.snr.ctx
        at = enclose(x, context)
        if not x:
            return at, context.mpf(0), context.mpf(1)
        beyond = exp(-at / self.snr)
        spare = max(-context.mag(beyond * at / self.snr), 0) // 7
        return at, _at_gain(self.signal_set, x, max(self.places - spare, 2), context), beyond

    def _share(
        self, before: Fraction | None, a: Fraction, b: Fraction | None, after: Fraction | None
    ) -> Interval:
        """∫ I(x) dP(x) from a to b, given the nodes on both sides. No b means infinity."""
        start, at_start, mass = self.node(a)
        moment = mass * (start + self.snr)
        if b is not None:
            end, _, beyond = self.node(b)
            mass, moment = mass - beyond, moment - beyond * (end + self.snr)

        def chord(left: Fraction, right: Fraction) -> Interval:
            """The integral over this cell of the line through two nodes."""
            (x, at_x, _), (y, at_y, _) = self.node(left), self.node(right)
            return (at_x * (y * mass - moment) + at_y * (moment - x * mass)) / (y - x)

        above = [self.entropy * mass]
        above += [] if before is None else [chord(before, a)]
        above += [] if b is None or after is None else [chord(b, after)]
        return hull(at_start * mass if b is None else chord(a, b), min(x.b for x in above))


@lru_cache(maxsize=2**14)
def _at_gain(signal_set: SignalSet, x: Fraction, places: int, context: Intervals) -> Interval:
    """The AWGN information at the node x. Nodes are dyadic, so nearby SNRs share this cache."""
    return enclosed_nats(signal_set, enclose(x, context), places)
