"""What a simulation found."""

import math
from dataclasses import dataclass
from typing import Literal

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.simulation.intervals import clopper_pearson
from bmst_run.spec.channel import Channel
from bmst_run.spec.fixed.fixed_point import FixedPoint

ErrorMeasure = Literal["ser", "ber"]
SETTLED_RATIO = 3
"""An error rate counts as settled once the ends of its interval are within this factor."""


@dataclass(frozen=True)
class Point:
    """The result at one SNR. `_low` and `_high` are the ends of a 95% confidence interval."""

    snr_db: float
    """The SNR of equation (3)."""
    es_n0_db: float
    """Es/N0."""
    eb_n0_db: float
    """Eb/N0, at the rate without termination."""
    frames: int
    """Frames that were counted."""
    frame_errors: int
    """Frames with any error."""
    symbols: int
    """Information symbols."""
    errors: int
    """Wrong information symbols."""
    ser: float
    """The symbol error rate."""
    ser_low: float
    """The lower end for `ser`."""
    ser_high: float
    """The upper end for `ser`."""
    ser_worst: float
    """The upper end if one more frame could have every symbol wrong."""
    bits: int | None
    """Information bits. All counts and rates of bits are None unless q is a power of two."""
    bit_errors: int | None
    """Wrong information bits."""
    ber: float | None
    """The bit error rate."""
    ber_low: float | None
    """The lower end for `ber`."""
    ber_high: float | None
    """The upper end for `ber`."""
    genie_bound: float | None
    """Equation (12) with the union bound. None for BICM."""
    mean_iterations: float
    """The mean iterations for a block."""
    seconds: float
    """Summed over the workers."""
    symbols_per_second: float
    """For one worker."""
    stopped: str
    """`errors`, `frames`, `time` or `interrupted`."""
    lost_frames: int | None = None
    """Frames lost to error propagation. None if not recorded, like the members below."""
    blocks_at_risk: int | None = None
    """Each frame's blocks, up to and with the one in which it was lost."""
    loss_rate: float | None = None
    """Lost frames over blocks at risk, h. A frame is lost with probability 1 - (1 - h)^L."""
    loss_rate_low: float | None = None
    """The lower end for `loss_rate`."""
    loss_rate_high: float | None = None
    """The upper end for `loss_rate`."""
    floor_symbols: int | None = None
    """The symbols of the floor: all but those of a lost frame from the burst of its loss on."""
    floor_errors: int | None = None
    """Wrong symbols among `floor_symbols`."""
    floor_ser: float | None = None
    """The floor's SER, or None if it has no symbols."""
    floor_ser_low: float | None = None
    """The lower end for `floor_ser`."""
    floor_ser_high: float | None = None
    """The upper end for `floor_ser`."""
    floor_ber: float | None = None
    """The floor's bit error rate."""
    floor_ber_low: float | None = None
    """The lower end for `floor_ber`."""
    floor_ber_high: float | None = None
    """The upper end for `floor_ber`."""

    def rate(self, measure: ErrorMeasure) -> tuple[float, float, float]:
        """The SER or the BER, and the two ends of its interval."""
        if measure not in ("ser", "ber"):
            raise BmstError(
                "invalid_value", f"the measure is ser or ber, not {short_repr(measure)}"
            )
        rate, low, high = (getattr(self, measure + end) for end in ("", "_low", "_high"))
        if None in (rate, low, high):
            raise BmstError("invalid_value", "there is no BER, as q is not a power of two")
        return rate, low, high

    def seen_rate(self, measure: ErrorMeasure) -> tuple[float, float, float]:
        """`rate`, but if no frame was lost, with the floor's interval, which assumes no losses."""
        whole = self.rate(measure)
        rate, low, high = (getattr(self, f"floor_{measure}{end}") for end in ("", "_low", "_high"))
        return (rate, low, high) if self.lost_frames == 0 and rate is not None else whole

    @property
    def caveat(self) -> str | None:
        """Why these frames do not settle the SER, in words. None if they do."""
        if self.ser_high <= SETTLED_RATIO * self.ser_low:
            return None
        if self.lost_frames is None:
            return "not settled, and lost frames were not recorded"
        if self.lost_frames:
            return f"not settled: too few lost frames ({self.lost_frames}); run more"
        if self.loss_rate_high and self.ser_high > 2 * self.seen_rate("ser")[2]:
            percent = 100 * clopper_pearson(0, self.frames)[1]
            return f"not settled: no frame was lost, but up to {percent:.2g}% of frames could be"
        return "not settled: too few errors"


@dataclass(frozen=True)
class Results:
    """A simulated curve, with the system and the command that made it."""

    label: str
    """The curve's name in a plot."""
    command: str
    """The `bmst simulate` command that gives the same counts again."""
    implementation: str
    """The name of the decoder."""
    signal_set: str
    """The name of the signal set."""
    constellation: tuple[tuple[float, ...], ...]
    """The point of each symbol, or for BICM of each label."""
    channel: Channel
    """`awgn` or `rayleigh`."""
    bicm: bool
    """Whether the system is BMST-BICM."""
    q: int
    """The size of the code's alphabet, which is 2 for BICM."""
    P: int
    """Information symbols in one copy of the basic code."""
    Q: int
    """Coded symbols in one copy."""
    B: int
    """The copies in a block."""
    memory: int
    """m."""
    blocks: int
    """L, the message blocks in a frame."""
    delay: int
    """The decoding delay d."""
    rate: float
    """P/Q, without termination."""
    terminated_rate: float
    """The rate times L / (L + m)."""
    points: tuple[Point, ...]
    """One for each SNR."""
    cost_bits: int | None = None
    """W, or None if the decoder was not in fixed point."""
    fraction_bits: int | None = None
    """F, or None likewise."""
    correction: tuple[int, ...] | None = None
    """The correction table. None for the standard one, and outside fixed point."""
    two_phase: bool = False
    """Whether the errors are those of phase two. `delay` and the iterations are phase one's."""
    basic_code: str = "RUN"
    """`RUN`, or for a binary basic code `linear` or `listed`."""

    @property
    def format(self) -> FixedPoint | None:
        """The decoder's format, if it was in fixed point."""
        if self.cost_bits is None or self.fraction_bits is None:
            return None
        return FixedPoint(self.cost_bits, self.fraction_bits, self.correction)

    @property
    def bits_per_signal(self) -> float:
        """The spectral efficiency, without termination."""
        return self.P / self.Q * math.log2(len(self.constellation))

    def required_snr(self, target: object, measure: ErrorMeasure = "ser") -> float | None:
        """The SNR at which the curve last falls to `target`, or None if no two points span it.

        It interpolates the logarithm of the rate. A point with no error takes the upper end of
        its floor.
        """
        aim = float(inputs.target(target))
        rates = ((point.snr_db, *point.seen_rate(measure)) for point in self.points)
        curve = sorted((snr, rate or high) for snr, rate, _, high in rates if rate or high <= aim)
        above = [index for index, (_, rate) in enumerate(curve) if rate > aim]
        if not above or above[-1] + 1 == len(curve):
            return None
        (left, before), (right, after) = curve[above[-1] : above[-1] + 2]
        return left + (right - left) * math.log(before / aim) / math.log(before / after)
