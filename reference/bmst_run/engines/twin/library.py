"""The C library's headers, as ctypes sees them."""

import ctypes
import sys
from array import array
from collections.abc import Iterable
from ctypes import c_double, c_int, c_int64, c_uint64, c_void_p
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from bmst_run.core.errors import BmstError
from bmst_run.core.limits import MAX_GIVEN_COST
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.variants.bicm import BitMapper

_INT_BYTES = array("i").itemsize
_LOW_BYTE = 0 if sys.byteorder == "little" else _INT_BYTES - 1


class Library:
    """One build of the C library. A call releases the GIL, so threads run frames in parallel."""

    def __init__(self, path: Path) -> None:
        self._functions = ctypes.CDLL(str(path))
        self.real = "f" if self.call("real_size", returns=c_int) == 4 else "d"
        """The typecode of a `bmst_real`."""

    def call(self, name: str, *arguments: object, returns: Any = None) -> Any:
        """Call bmst_NAME. Arrays and structures go by address, and floats as doubles."""
        function = getattr(self._functions, f"bmst_{name}")
        function.restype = returns
        return function(*map(_argument, arguments))

    def error_of(self, name: str, *arguments: object) -> bytes | None:
        """Call a function that returns a `bmst_error`."""
        error: bytes | None = self.call(name, *arguments, returns=ctypes.c_char_p)
        return error

    def checked(self, name: str, *arguments: object) -> None:
        """Call a function that returns a `bmst_error`, and raise that error if there is one."""
        if error := self.error_of(name, *arguments):
            code: Any = error.decode()
            raise BmstError(code, f"bmst_{name} refused its input: {code.replace('_', ' ')}")


def struct(*members: object) -> ctypes.Structure:
    """A C structure with these members, in order. It keeps the arrays that it points to alive."""
    values = [c_int(x) if isinstance(x, int) else _argument(x) for x in members]
    made: ctypes.Structure = _layout(tuple(map(type, values)))(*values)
    made.members = members
    return made


def stream(seed: int) -> ctypes.Structure:
    """A `bmst_stream` at its start."""
    return struct(c_uint64(seed), c_uint64(0))


def code_struct(code: BmstCode) -> ctypes.Structure:
    """A `bmst_code`."""
    basic = code.basic
    assert isinstance(basic, RunCode)
    return struct(basic.q, basic.P, basic.Q, basic.B, code.memory, flat("i", code.interleavers))


def bicm_struct(mapper: BitMapper | None) -> ctypes.Structure | None:
    """A `bmst_bicm`, or NULL."""
    return struct(mapper.bits_per_symbol, array("i", mapper.interleaver)) if mapper else None


def format_struct(format: FixedPoint) -> ctypes.Structure:
    """A `bmst_format`."""
    table = format.correction
    given = (-1, None) if table is None else (len(table), array("i", table))
    return struct(format.bits, format.fraction_bits, *given)


def quantiser_struct(scale: int, *others: "int | array[int]") -> ctypes.Structure:
    """A `bmst_quantiser`."""
    return struct(c_int64(scale), *others)


def schedule_struct(schedule: Schedule, memory: int, blocks: int) -> ctypes.Structure:
    """A `bmst_schedule`. A delay or a threshold too large for C is capped, to the same effect."""
    delay, threshold = min(schedule.delay_for(memory), blocks + memory), schedule.stop_threshold
    bound = -1 if threshold is None else min(threshold, MAX_GIVEN_COST**2)
    return struct(blocks, delay, schedule.max_iterations, float(bound))


def zeros(typecode: str, count: int) -> "array[Any]":
    """An array for C to fill."""
    return array(typecode, [0]) * count


def typed(typecode: str, values: Iterable[Any]) -> "array[Any]":
    """These values as an array of this type. One that is so already is not copied."""
    if isinstance(values, array) and values.typecode == typecode:
        return values
    return array(typecode, list(values))


def flat(typecode: str, rows: Iterable[Iterable[Any]]) -> "array[Any]":
    """A table in row order."""
    return array(typecode, list(chain.from_iterable(rows)))


def as_bytes(symbols: "array[int]") -> bytes:
    """Symbols, one to a byte.

    >>> list(as_bytes(array("i", [3, 255])))
    [3, 255]
    """
    return symbols.tobytes()[_LOW_BYTE::_INT_BYTES]


@cache
def _layout(types: tuple[type, ...]) -> Any:
    fields = [(f"member_{i}", kind) for i, kind in enumerate(types)]
    return type("Struct", (ctypes.Structure,), {"_fields_": fields})


def _argument(value: Any) -> object:
    """A value as ctypes passes it.

    The usual types are tried first, as a small block takes less time in C than this does.
    """
    if (kind := type(value)) is array:
        return c_void_p(value.buffer_info()[0])
    if kind is int or kind is c_void_p:
        return value
    if value is None:
        return c_void_p()
    if isinstance(value, ctypes.Structure):
        return ctypes.byref(value)
    return c_double(value) if isinstance(value, float) else value
