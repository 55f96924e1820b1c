"""From samples to costs: equation (4) in integers."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from statistics import mean
from typing import Any, Self

from bmst_run.core import checks, inputs, integer_checks
from bmst_run.core.column import columns
from bmst_run.core.limits import MAX_GAIN, MAX_SAMPLE, MAX_SCALE, MAX_SHIFT
from bmst_run.spec.channel import Reception
from bmst_run.spec.constellations import AnySignalSet, signal_set_of
from bmst_run.spec.fixed.fixed_point import Costs, FixedPoint


@dataclass(frozen=True)
class Quantiser:
    """Turns integer samples into costs, by squared distances times `scale` / 2^`shift`.

    The least distance is subtracted first, so correlations give the same costs as distances.

    >>> Quantiser(FixedPoint(6, 2), points=[-16, 16], scale=1, shift=5).costs([[3], [-40]])
    (6, 0) (0, 63)
    """

    format: FixedPoint
    """The format of the costs."""
    points: Sequence[Any]
    """The integer coordinates of each symbol's point, in the units of the samples."""
    scale: int
    """The multiplier of a squared distance."""
    shift: int
    """The right shift after it, which rounds a half upwards."""
    gain_fraction_bits: int = 0
    """G: the integer gain h stands for h / 2^G."""
    sample_fraction_bits: int = 0
    """S: the integer sample y stands for y / 2^S. Only `digitised` needs it."""

    def __post_init__(self) -> None:
        inputs.instance(self.format, FixedPoint, "the format")
        given = checks.points(self.points)
        points = tuple(integer_checks.signed(point, "a point", MAX_SAMPLE) for point in given)
        scale = inputs.integer(self.scale, "the scale", 1, MAX_SCALE)
        shift = inputs.integer(self.shift, "the shift", 0, MAX_SHIFT)
        S, G = integer_checks.fraction_bits(self.sample_fraction_bits, self.gain_fraction_bits)
        inputs.store(self, points=points, scale=scale, shift=shift)
        inputs.store(self, sample_fraction_bits=S, gain_fraction_bits=G)

    def costs(
        self,
        received: Iterable[Any],
        dither: Iterable[int] | None = None,
        gains: Iterable[int] | None = None,
    ) -> Costs:
        """The costs of a block. Dither defaults to 0, and gains to 2^G, which stands for 1.

        All are integers. For a `Reception`, call `costs(*digitised(reception))`.
        """
        q, one, half = len(self.points), 2**self.gain_fraction_bits, 2**self.shift // 2
        rows = []
        for y, w, h in integer_checks.observations(received, dither, gains, self.points, one):
            dithered = [*self.points[w:], *self.points[:w]]
            D = [sum((one * a - h * b) ** 2 for a, b in zip(y, x, strict=True)) for x in dithered]
            nearest = min(D)
            rows.append([((d - nearest) * self.scale + half) >> self.shift for d in D])
        return Costs.normalised(columns(rows, q), self.format)

    @classmethod
    def for_channel(
        cls,
        format: FixedPoint,
        signal_set: AnySignalSet,
        noise_variance: object,
        sample_fraction_bits: int | None = None,
        gain_fraction_bits: int = 10,
    ) -> Self:
        """The quantiser nearest to equation (4), with 16 significant bits in its scale.

        The shift is the least at which the scale is 2^15 or more. Scale and points are rounded.
        By default, S is the least that makes the root mean square of the coordinates 2^10 or more.
        An implementation need not match this choice, nor `digitised`.

        >>> quantiser = Quantiser.for_channel(FixedPoint(6, 2), "bpsk", 0.5, 4, 0)
        >>> quantiser.points, quantiser.scale, quantiser.shift
        (((-16,), (16,)), 32768, 21)
        """
        F = inputs.instance(format, FixedPoint, "the format").fraction_bits
        exact, S = signal_set_of(signal_set).rational_points, sample_fraction_bits
        if S is None:
            power = mean(x * x for point in exact for x in point)
            S = 10 - _floor_log2(power) // 2
        S, G = integer_checks.fraction_bits(S, gain_fraction_bits)
        factor = 2**F / (2 * checks.variance(noise_variance) * Fraction(4) ** (S + G))
        shift = max(0, min(15 - _floor_log2(factor), MAX_SHIFT))
        scale = max(1, min(_rounded(factor, shift), MAX_SCALE))
        return cls(format, [[_rounded(x, S) for x in point] for point in exact], scale, shift, G, S)

    def digitised(self, reception: Reception) -> tuple[list[list[int]], list[int], list[int]]:
        """The arguments of `costs` for a real block: samples and gains are rounded and clipped.

        It stands for the analogue-to-digital converter. A half is rounded upwards.
        """
        inputs.instance(reception, Reception, "the block")
        observed = checks.observations(reception, len(self.points), len(self.points[0]))
        S, G = self.sample_fraction_bits, self.gain_fraction_bits
        return (
            [
                [max(~MAX_SAMPLE, min(_rounded(a, S), MAX_SAMPLE)) for a in y]
                for y, _, _ in observed
            ],
            [w for _, w, _ in observed],
            [min(_rounded(h, G), MAX_GAIN) for _, _, h in observed],
        )


def _rounded(x: Fraction, fraction_bits: int) -> int:
    """The integer nearest to x 2^fraction_bits. A half goes up."""
    return math.floor(x * Fraction(2) ** fraction_bits + Fraction(1, 2))


def _floor_log2(x: Fraction) -> int:
    guess = x.numerator.bit_length() - x.denominator.bit_length()
    return guess - (x < Fraction(2) ** guess)
