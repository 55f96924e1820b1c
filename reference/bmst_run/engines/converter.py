"""The front end of a fixed-point receiver in a simulation: from the link's samples to costs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from bmst_run.core.limits import MAX_GAIN, MAX_SAMPLE
from bmst_run.engines.link import GAIN_DIGITS, Link, Samples
from bmst_run.spec.fixed.fixed_point import Costs

if TYPE_CHECKING:
    from bmst_run.spec.fixed.quantiser import Quantiser


@dataclass(frozen=True)
class Converter:
    """A quantiser, with the factors that take a link's samples and gains to its units."""

    quantiser: "Quantiser"
    sample_factor: float
    gain_factor: float

    @classmethod
    def of(cls, quantiser: "Quantiser", link: Link) -> Self:
        """The converter from this link to this quantiser."""
        step = Fraction(10) ** link.exponent * Fraction(2) ** quantiser.sample_fraction_bits
        return cls(quantiser, float(step), 2**quantiser.gain_fraction_bits / 10**GAIN_DIGITS)

    def digitised(self, block: Samples) -> dict[str, Any]:
        """The arguments of `Quantiser.costs`, which `fixed_demap` names alike.

        Unlike `Quantiser.digitised`, it takes one product in binary64 for each value, as C does.
        """
        samples = _rounded(block.samples, self.sample_factor, ~MAX_SAMPLE, MAX_SAMPLE)
        signals = list(zip(*[iter(samples)] * len(self.quantiser.points[0]), strict=True))
        gains = block.gains and {"gains": _rounded(block.gains, self.gain_factor, 0, MAX_GAIN)}
        return {"received": signals, "dither": list(block.dither), **(gains or {})}

    def costs(self, block: Samples) -> Costs:
        """The integer costs of a block, as they enter the decoder."""
        return self.quantiser.costs(**self.digitised(block))


def _rounded(values: Iterable[float], factor: float, least: int, most: int) -> list[int]:
    return [max(least, min(math.floor(x * factor + 0.5), most)) for x in values]
