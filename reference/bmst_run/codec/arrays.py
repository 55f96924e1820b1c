"""What a caller passes, as arrays of checked type, shape and values.

A refusal names the array, the first position at fault, and the shape that was expected.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, ErrorCode, short_repr

try:
    import numpy

    np = numpy
except ImportError:  # The package must load without it. `Codec` says what to install.
    np = None  # type: ignore[assignment]

Array: TypeAlias = "np.ndarray[Any, Any]"


@dataclass(frozen=True)
class Argument:
    """An argument, with its name and the shape that it should have, in words."""

    values: Array
    name: str
    expected: str

    @classmethod
    def of(cls, value: Any, name: str, expected: str, kinds: str = "iuf") -> Argument:
        """Check that `value` holds numbers of these NumPy kinds. An array of them is not copied."""
        try:
            values = _plain(value)
        except (ValueError, RecursionError):
            raise BmstError(
                "wrong_length", f"{_uneven(value, name)}; expected {expected}"
            ) from None
        given = cls(values, name, expected)
        if values.dtype.kind == "O":
            given = cls(given._unboxed(), name, expected)
        if (kind := given.values.dtype.kind) not in kinds:
            found = {"b": "truth values", "c": "complex numbers", "U": "text", "S": "text"}
            wanted = "numbers" if "c" in kinds else "real numbers"
            cause = f"{name} must hold {wanted}, not {found.get(kind, given.values.dtype)}"
            raise BmstError("wrong_type", f"{cause}; expected {expected}")
        parts = value if isinstance(value, list | tuple) else [value]
        if any(isinstance(part, np.ma.MaskedArray) for part in parts):
            mask = np.ma.getmaskarray(np.ma.array(value))
            given.refuse(mask, "invalid_value", "is masked: fill it", show=False)
        return given

    def _unboxed(self) -> Array:
        """The values in binary64, where they are Python objects such as fractions."""
        is_number = np.vectorize(lambda x: isinstance(x, numbers.Number | Decimal), [bool])
        self.refuse(~is_number(self.values), "wrong_type", "is not a number")
        try:
            return self.values.astype(
                complex if any(map(inputs.is_complex, self.values.flat)) else float
            )
        except (OverflowError, ValueError):
            raise BmstError("too_large", f"{self.name} has a number outside binary64") from None

    def refuse(self, faults: Any, code: ErrorCode, cause: str, show: bool = True) -> None:
        """Raise an error about the first position that is true in `faults`, if there is one."""
        if not np.any(faults):
            return
        at = tuple(map(int, np.unravel_index(np.argmax(faults), np.shape(faults))))
        value = f" = {short_repr(self.values[at])}" if show else ""
        message = f"{self.name}{brackets(at)}{value} {cause}"
        raise BmstError(code, f"{message}; expected {self.expected}" if at else message)

    def wrong_shape(self, advice: str = "") -> BmstError:
        """The error for an array of another shape."""
        shape = (
            f"has the shape {brackets(self.values.shape)}" if self.values.ndim else "is one number"
        )
        return BmstError("wrong_length", f"{self.name} {shape}; expected {self.expected}{advice}")

    def finite(self) -> Array:
        """The values, of which none is NaN or infinite."""
        self.refuse(~np.isfinite(self.values), "not_finite", "is not finite")
        return self.values

    def whole(self, advice: str = "") -> Array:
        """The values, which are integers, though perhaps in floats as MATLAB keeps them."""
        if (values := self.values).dtype.kind == "f":
            self.refuse(values != np.floor(values), "wrong_type", f"is not an integer{advice}")
        return values

    def symbols(self, q: int) -> Array:
        """The values, which are symbols of Z_q, as bytes."""
        values = self.finite()
        outside = (self.whole() < 0) | (values > np.int64(q - 1))
        self.refuse(outside, "symbol_out_of_range", f"is outside 0..{q - 1}")
        return values.astype(np.uint8)

    def leading(self, block: Sequence[int], counts: Sequence[int]) -> tuple[int, ...]:
        """The axes in front of those of a block. Their number must be one of `counts`.

        MATLAB drops a last axis of length 1, so a block of one number may lack it. A list of
        signals stands for its blocks, so the caller must reshape the values.
        """
        shape: tuple[int, ...] = self.values.shape
        shape += (1,) * (tuple(block) == (1,) and shape[-1:] != (1,))
        count = len(shape) - len(block)
        if count in counts and shape[count:] == tuple(block):
            return shape[:count]
        if 1 in counts and (signals := listed_signals(self.values, math.prod(block[1:]))):
            if signals % block[0]:
                raise self.wrong_shape(f", or a list, but {unfilled(signals, block[0])}")
            return (signals // block[0],)
        is_turned = count in counts and shape[::-1][count:] == tuple(block)
        raise self.wrong_shape(". Its axes seem to be in reverse order" * is_turned)

    def spread(self, values: Array, shape: tuple[int, ...]) -> Array:
        """Broadcast `values`, a checked form of this argument, to one for each signal of `shape`.

        Unlike NumPy, it takes a shorter shape only if no axis of it has to be stretched. So a
        column cannot stand for the blocks where it was meant for the frames.
        """
        if values.size == 1:
            values = values.reshape(())
        elif values.shape == (*shape, 1):
            values = values[..., 0]
        stretches = values.ndim == len(shape) and all(
            ours in (1, theirs) for ours, theirs in zip(values.shape, shape, strict=True)
        )
        if not (stretches or values.shape == shape[len(shape) - values.ndim :]):
            sizes = {math.prod(shape[i:]): shape[i:] for i in range(len(shape))}
            is_unsure = len(shape) > 2 and values.size in shape[:-1]  # It may mean the frames.
            if is_unsure or listed_signals(values, 1) not in sizes.keys() - {0}:
                raise self.wrong_shape()
            values = values.reshape(sizes[values.size])
        return np.broadcast_to(values, shape)


def listed_signals(values: Array, width: int) -> int:
    """How many signals of `width` numbers an array lists one after another, or else 0.

    A capture is such a list, and so is a table that stands for three axes.
    """
    is_list = values.ndim == 1 or (values.ndim == 2 and 1 in values.shape)
    is_listed = is_list if width == 1 else values.ndim == 2 and values.shape[1] == width
    return values.size // width if is_listed else 0


def unfilled(signals: int, n: int) -> str:
    """The message that says that a list of signals is not whole blocks."""
    return f"its {signals:,} signals do not fill blocks of {n:,}: {signals % n:,} are left over"


def brackets(entries: Sequence[object]) -> str:
    """A shape or a position, as the manual writes it.

    >>> brackets(["L", 900])
    '[L][900]'
    """
    return "".join(f"[{entry}]" for entry in entries)


def for_each_signal(value: Any, name: str, shape: tuple[int, ...], kinds: str = "iuf") -> Argument:
    """An argument that is one number for all the signals of `shape`, or one for each."""
    return Argument.of(value, name, f"one number, or one for each signal: {brackets(shape)}", kinds)


def dither_for(dither: Any, shape: tuple[int, ...], size: int) -> Array:
    """The dither of the signals of `shape`. None stands for zeros."""
    given = for_each_signal(0 if dither is None else dither, "dither", shape, "biuf")
    return given.spread(given.symbols(size), shape)


def from_simulator(value: Any, q: int) -> Any:
    """Nested lists of symbols, with integers for a simulator's values, such as cocotb's.

    A `LogicArray` is one symbol, or for q = 2 a list of bits. An unknown value becomes None.
    """
    is_logic = hasattr(value, "is_resolvable")
    is_bus = is_logic and q == 2 and hasattr(value, "__len__") and len(value) > 1
    if is_bus or (isinstance(value, list | tuple) and not set(map(type, value)) <= {int}):
        return [from_simulator(entry, q) for entry in value]
    return (int(value) if value.is_resolvable else None) if is_logic else value


def _plain(value: Any) -> Array:
    values = np.asarray(value)
    return np.asarray(values.tolist()) if values.dtype.kind == "O" and values.size else values


def _uneven(value: Any, name: str) -> str:
    """Where the rows of nested lists first differ in length."""
    level: list[tuple[tuple[int, ...], Any]] = [((), value)]
    for _ in range(4):
        lengths = [
            len(x) if inputs.is_sequence(x) and hasattr(x, "__len__") else 0 for _, x in level
        ]
        for (at, _), length in zip(level, lengths, strict=True):
            if length != lengths[0]:
                first = f"{name}{brackets(level[0][0])} has {lengths[0]}"
                return f"{name}{brackets(at)} has {length} entries, and {first}"
        if not any(lengths):
            break
        level = [((*at, j), entry) for at, row in level for j, entry in enumerate(row)]
    return f"{name} is not a rectangular array"
