"""The members of a protocol request, as flat C arrays and as the package's own objects.

Types and shapes are checked here, since C cannot see them, and a whole table at a time. The
library checks the values. No number goes through a Fraction.
"""

from array import array
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from operator import iadd
from typing import Any

from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.engines.stream import Receiver, Target, rows_of
from bmst_run.files.json_text import Json, member
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.variants.bicm import BitMapper

LARGEST_INT = 2**31 - 1

_LISTS = {list, tuple}
_REALS = {int, float, Decimal, Fraction}


def integer(value: object, name: str, largest: int = LARGEST_INT) -> int:
    """A JSON integer as a C int. One too large for that is still too large once clamped."""
    if type(value) is not int:
        raise BmstError("wrong_type", f"{name} must be an integer, not {short_repr(value)}")
    return max(-largest, min(value, largest))


def length(parent: Json, name: str) -> int:
    """The length of a member that is a list."""
    value = member(parent, name)
    require(type(value) in _LISTS, "wrong_type", f"{name} must be a list")
    return len(value)


def first_row(parent: Json, name: str) -> Json:
    """The first entry of a list, under the list's name. `table` checks that the others agree."""
    require(length(parent, name), "wrong_length", f"{name} is empty")
    return {name: parent[name][0]}


def width(parent: Json, name: str) -> int:
    """The length of the first row of a table."""
    return length(first_row(parent, name), name)


def table(parent: Json, name: str, typecode: str, *shape: int) -> "array[Any]":
    """A member of this shape, as a flat array of this type. With no shape, it is one number."""
    level = [member(parent, name)]
    for size in shape:
        if not set(map(type, level)) <= _LISTS:
            raise BmstError("wrong_type", f"{name} must be a table of shape {list(shape)}")
        if not set(map(len, level)) <= {size}:
            raise BmstError("wrong_length", f"{name} must have the shape {list(shape)}")
        level = level[0] if len(level) == 1 else reduce(iadd, level, [])
    if not set(map(type, level)) <= (_REALS if typecode in "fd" else {int}):
        kind = "numbers" if typecode in "fd" else "integers"
        raise BmstError("wrong_type", f"{name} must hold only {kind}")
    try:
        return array(typecode, level)
    except OverflowError:
        if typecode == "i":
            return array("i", [integer(value, name) for value in level])
        raise BmstError("too_large", f"{name} has a number that is too large") from None


def optional_table(parent: Json, name: str, typecode: str, *shape: int) -> "array[Any] | None":
    """`table`, for a member that may be absent or null."""
    return None if parent.get(name) is None else table(parent, name, typecode, *shape)


def basic_code(request: Json) -> RunCode:
    """The member `code`, less its interleavers."""
    given = member(request, "code")
    return RunCode(*(integer(member(given, name), name) for name in "qPQB"))


def code(request: Json) -> BmstCode:
    """The member `code`."""
    basic, given = basic_code(request), request["code"]
    table(given, "interleavers", "i", length(given, "interleavers"), basic.n)
    return BmstCode(basic, given["interleavers"])


def mapper(request: Json, bits_per_symbol: int, bits: int) -> BitMapper:
    """The member `bit_interleaver`, for a block of so many bits."""
    return BitMapper(table(request, "bit_interleaver", "i", bits), bits_per_symbol)


def schedule(request: Json, is_fixed: bool = False) -> Schedule:
    """The three members of a schedule."""
    given: Json = {x: integer(request[x], x) for x in ("delay", "max_iterations") if x in request}
    if request.get(name := "stop_threshold") is not None:
        whole = integer(request[name], name, largest=2**63 - 1) if is_fixed else None
        given[name] = table(request, name, "d")[0] if whole is None else whole
    elif name in request:
        given[name] = None
    return Schedule(**given)


def format(request: Json) -> FixedPoint:
    """The member `format`."""
    given = member(request, "format")
    W, F = (integer(member(given, name), name) for name in ("bits", "fraction_bits"))
    if given.get("correction") is None:
        return FixedPoint(W, F)
    return FixedPoint(W, F, table(given, "correction", "i", length(given, "correction")))


def blocks_in(request: Json, name: str, memory: int) -> int:
    """L, for a member that holds a whole frame."""
    count = length(request, name)
    require(count > memory, "wrong_length", f"a frame needs at least m + 1 = {memory + 1} blocks")
    return count - memory


def output_of(targets: list[Target], receiver: Receiver) -> Json:
    """Targets as the protocol has them, with all that the receiver asks for."""
    output: Json = {}
    if receiver.posteriors:
        output["posteriors"] = [rows_of(x.posteriors or (), receiver.code.basic.q) for x in targets]
    output["iterations"] = [target.iterations for target in targets]
    output["message"] = [list(target.message) for target in targets]
    if receiver.measures:
        output["measures"] = [list(target.measures) for target in targets]
    return output
