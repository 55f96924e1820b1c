"""Fixed-point formats and quantisers as JSON."""

from typing import Any

from bmst_run.files.json_text import Json, member
from bmst_run.spec.fixed.fixed_point import FixedPoint, standard_table
from bmst_run.spec.fixed.quantiser import Quantiser


def format_from_json(format: Any) -> FixedPoint:
    """The format `{"bits", "fraction_bits"}`, with an optional `correction`."""
    sizes = member(format, "bits"), member(format, "fraction_bits")
    return FixedPoint(*sizes, format.get("correction"))


def format_to_json(format: FixedPoint) -> Json:
    """The members that `format_from_json` reads."""
    table = {} if format.correction is None else {"correction": list(format.correction)}
    return {"bits": format.bits, "fraction_bits": format.fraction_bits} | table


def canonical(format: FixedPoint) -> FixedPoint:
    """The one spelling of all the formats that have this W, this F and every T[k] the same.

    >>> canonical(FixedPoint(4, 1, [1, 1, 1, 0])) == FixedPoint(4, 1)
    True
    """
    if format.correction is None:
        return format
    table = list(format.correction)
    while table and not table[-1]:
        table.pop()
    is_standard = tuple(table) == standard_table(format.fraction_bits)
    return FixedPoint(format.bits, format.fraction_bits, None if is_standard else table)


def quantiser_from_json(format: FixedPoint, quantiser: Any) -> Quantiser:
    """The quantiser `{"points", "scale", "shift"}`, with an optional `gain_fraction_bits`."""
    points, scale, shift = (member(quantiser, name) for name in ("points", "scale", "shift"))
    return Quantiser(format, points, scale, shift, quantiser.get("gain_fraction_bits", 0))


def quantiser_to_json(quantiser: Quantiser) -> Json:
    """The members that `quantiser_from_json` reads."""
    numbers = {name: getattr(quantiser, name) for name in ("scale", "shift", "gain_fraction_bits")}
    return {"points": list(map(list, quantiser.points))} | numbers
