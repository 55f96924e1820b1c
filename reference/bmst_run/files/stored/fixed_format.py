"""Fixed-point formats, as JSON and as typed (`W,F`, `W,F:none`, `W,F:T0,...`), and quantisers."""

import re
from typing import Any

from bmst_run.core.errors import BmstError, logger, short_repr
from bmst_run.files.json_text import Json, member
from bmst_run.spec.fixed.fixed_point import FixedPoint, standard_table
from bmst_run.spec.fixed.quantiser import Quantiser

_NUMBER = r"\s*[+-]?[0-9]{1,30}\s*"
_FORMAT = re.compile(
    rf"({_NUMBER}),({_NUMBER})(?::(?:\s*(none)\s*|({_NUMBER}(?:,{_NUMBER})*)))?", re.IGNORECASE
)


def format_of(value: object) -> FixedPoint:
    """A `FixedPoint`, or its text. After a colon stands the correction table, or `none`.

    >>> format_of("6,3") == FixedPoint(6, 3), format_of("6,2:none").table
    (True, ())
    """
    if isinstance(value, FixedPoint):
        return value
    if not (isinstance(value, str) and (found := _FORMAT.fullmatch(value))):
        message = (
            "a format is W,F, as in 6,3, or with a correction table 6,3:4,2,1, or with no table "
            f"6,3:none; not {short_repr(value)}"
        )
        raise BmstError("invalid_value" if isinstance(value, str) else "wrong_type", message)
    bits, fraction_bits, none, entries = found.groups()
    table = [*map(int, entries.split(","))] if entries else [] if none else None
    format = FixedPoint(int(bits), int(fraction_bits), table)
    if format.fraction_bits > format.bits:
        logger.warning(
            f"costs of {format.bits} bits in steps of 2^-{format.fraction_bits} saturate below "
            "half a nat. A format is W,F, with the word length first"
        )
    return format


def format_text(format: FixedPoint) -> str:
    """The inverse of `format_of`.

    >>> format_text(FixedPoint(5, 1, [2, 1])), format_text(FixedPoint(5, 1, []))
    ('5,1:2,1', '5,1:none')
    """
    sizes, table = f"{format.bits},{format.fraction_bits}", format.correction
    return sizes if table is None else f"{sizes}:{','.join(map(str, table)) or 'none'}"


def format_from_json(format: Any) -> FixedPoint:
    """The format `{"bits", "fraction_bits"}`, with an optional `correction`."""
    sizes = member(format, "bits"), member(format, "fraction_bits")
    return FixedPoint(*sizes, format.get("correction"))


def format_to_json(format: FixedPoint) -> Json:
    """The members that `format_from_json` reads."""
    table = {} if format.correction is None else {"correction": list(format.correction)}
    return {"bits": format.bits, "fraction_bits": format.fraction_bits} | table


def canonical(format: FixedPoint) -> FixedPoint:
    """The canonical form of a format. Formats with equal W, F and entries T[k] share it.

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
