"""The mutual information on either channel, as a weighted sum of AWGN integrals."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from math import ceil, floor
from typing import NamedTuple

from bmst_run.analysis.limits import MAX_GRID_CELLS
from bmst_run.analysis.numerics.factors import Factor
from bmst_run.analysis.numerics.information import awgn_information, cells
from bmst_run.core.errors import BmstError
from bmst_run.spec.channel import Channel


class Integral(NamedTuple):
    """One factor's information on AWGN at one SNR, to so many decimal places, with its weight."""

    weight: Decimal
    factor: Factor
    snr: Decimal
    places: int


def information(parts: Sequence[Factor], snr: Decimal, channel: Channel, places: int) -> Decimal:
    """I in nats, to about 10^-`places`."""
    terms = affordable_integrals(parts, snr, channel, places)
    return sum((t.weight * awgn_information(t.factor, t.snr, t.places) for t in terms), Decimal(0))


def affordable_integrals(
    parts: Sequence[Factor], snr: Decimal, channel: Channel, places: int
) -> list[Integral]:
    """The integrals that make up I. Their cost is counted before any of it is spent."""
    if channel == "rayleigh":
        terms = [term for part in parts for term in _faded(part, snr, places)]
    else:
        terms = [Integral(Decimal(1), part, snr, places) for part in parts]
    if (cost := sum(cells(t.factor, t.snr, t.places) for t in terms)) > MAX_GRID_CELLS:
        message = (
            f"the mutual information of these points, in {max(p.dimension for p in parts)} coupled "
            f"dimensions and to {places} decimal places, needs {Decimal(cost):.1e} grid cells, "
            f"past the limit of {MAX_GRID_CELLS:,}"
        )
        raise BmstError("too_large", message)
    return terms


def _faded(part: Factor, snr: Decimal, places: int) -> Iterator[Integral]:
    """The mean of I(h²·SNR) over the gain: the trapezoid rule in ln h², with weight h² exp(-h²).

    The nodes are fixed values of h²·SNR, so that a search for the limit finds them in the cache.
    A node of little weight needs few places.
    """
    depth = Decimal("2.31") * places + 5
    step = Decimal("9.8") / depth
    for k in range(floor((snr.ln() - depth) / step), ceil((snr * depth).ln() / step)):
        faded_snr = (k * step).exp()
        weight = step * faded_snr / snr * (-faded_snr / snr).exp()
        if (weight * part.most_information(faded_snr)).adjusted() >= -places - 2:
            yield Integral(weight, part, faded_snr, max(1, places + weight.adjusted() + 2))
