"""A fixed-point format as it is typed: `W,F`, `W,F:none` or `W,F:T0,T1,...`."""

import logging
import re

from bmst_run.core.errors import BmstError, short_repr
from bmst_run.spec.fixed.fixed_point import FixedPoint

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
        logging.getLogger("bmst_run").warning(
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
