"""Fixed-point formats: those of the shipped cases, their names in ids, and that of a case."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress

from bmst_run.core.errors import BmstError
from bmst_run.files.json_text import Json
from bmst_run.files.stored.fixed_format import canonical, format_from_json
from bmst_run.protocol.declaration import Declaration
from bmst_run.protocol.operations import operation
from bmst_run.spec.fixed.fixed_point import FixedPoint

USUAL_FORMAT = FixedPoint(6, 3)
FORMATS = (
    *(USUAL_FORMAT, FixedPoint(5, 2), FixedPoint(6, 2), FixedPoint(8, 4), FixedPoint(3, 0)),
    *(FixedPoint(6, 2, []), FixedPoint(5, 2, [4, 0, 6, 1, 1]), FixedPoint(4, 5)),
    *(FixedPoint(16, 8), FixedPoint(32, 12), FixedPoint(1, 0)),
)
"""The formats of the stored cases: usual ones, odd tables, F above W, and the extremes of W."""


def name_of(format: FixedPoint) -> str:
    """The format in an id or a file name. A table of one's own is named by a hash.

    >>> [name_of(FixedPoint(6, 2, table)) for table in (None, [0], [2, 1])]
    ['w6f2', 'w6f2none', 'w6f2t22e7e927']
    """
    name, table = f"w{format.bits}f{format.fraction_bits}", canonical(format).correction
    if table:
        return f"{name}t{hashlib.sha256(str(list(table)).encode()).hexdigest()[:8]}"
    return name if table is None else f"{name}none"


def folder_of(q: int, scheme: str = "run", format: FixedPoint | None = None) -> str:
    """The middle of an id: the format, if there is one, and then q or the scheme.

    >>> folder_of(3), folder_of(2, "bicm"), folder_of(4, format=FixedPoint(6, 3))
    ('q3', 'bicm', 'w6f3/q4')
    """
    folder = f"q{q}" if scheme == "run" else scheme
    return f"{name_of(format)}/{folder}" if format else folder


def format_in(inputs: Iterable[Json]) -> FixedPoint | None:
    """The first valid format that these inputs name, in its canonical spelling."""
    for given in inputs:
        with suppress(BmstError):
            if given.get("format") is not None:
                return canonical(format_from_json(given["format"]))
    return None


def offers_fixed_point(declared: Declaration) -> bool:
    """Whether any of its operations takes a format."""
    return any(operation(op).is_fixed for op in declared.ops)


def nat(format: FixedPoint) -> int:
    """The cost that stands for one nat, 2^F. It is less if four nats would not fit in W bits."""
    return max(1, min(1 << format.fraction_bits, format.max_cost // 4))
