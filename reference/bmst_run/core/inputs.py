"""Checks that turn what callers pass, NumPy values included, into plain exact values."""

import math
import numbers
import operator
import re
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, TypeVar

from bmst_run.core.errors import BmstError, short_repr
from bmst_run.core.limits import MAX_EDGES, MAX_INPUT_DIGITS, MAX_SNR_DB, within

T = TypeVar("T")

DIGITS = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
TYPED_REAL = rf"(?:{DIGITS}|nan|inf(?:inity)?)"
"""An unsigned real as people type it. NaN and infinity match, so that a refusal can name them."""
_PLAIN_REALS = (int, float, Decimal)
"""The types of JSON's numbers. They are tested first, as a test of an abstract type is slow and
samples come by the million."""
_DECIMAL = re.compile(rf"[+-]?{TYPED_REAL}", re.I | re.ASCII)


def integer(value: object, name: str, least: int | None = 0, most: int | None = None) -> int:
    """A whole number from `least` up. `most` is a limit of this implementation.

    >>> integer(-1, "the delay")
    Traceback (most recent call last):
    bmst_run.core.errors.BmstError: the delay must be at least 0, not -1
    """
    if (whole := _whole(scalar(value))) is None:
        raise BmstError("wrong_type", f"{name} must be an integer, not {short_repr(value)}")
    if least is not None and whole < least:
        raise BmstError(
            "invalid_value", f"{name} must be at least {least}, not {short_repr(whole)}"
        )
    return whole if most is None else within(whole, most, name)


def _whole(value: Any) -> int | None:
    """The integer of a float such as 1e2, or of any type that can be an index.

    Past 2^53, a float may not be the integer meant.
    """
    if is_float(value):
        return int(value) if abs(float(value)) <= 2**53 and float(value).is_integer() else None
    try:
        return None if is_bool(value) else operator.index(value)
    except (TypeError, ValueError):  # A simulator's value with unknown bits raises the second.
        return None


def is_float(value: object) -> bool:
    """Whether this is a float of Python or NumPy."""
    return isinstance(value, float) or (_kind(value) == "f" and isinstance(value, numbers.Real))


def is_bool(value: object) -> bool:
    """Whether this is a truth value of Python or NumPy."""
    return isinstance(value, bool) or (_kind(value) == "b" and not is_sequence(value))


def is_complex(value: object) -> bool:
    """Whether this is a number with an imaginary part, even one of 0."""
    if type(value) in _PLAIN_REALS:
        return False
    return isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real)


def _kind(value: object) -> str | None:
    return getattr(getattr(value, "dtype", None), "kind", None)


def scalar(value: Any) -> Any:
    """The number in an array of one entry, such as the 1x1 of MATLAB. Any other value as it is."""
    return value.flat[0] if hasattr(value, "flat") and getattr(value, "size", 0) == 1 else value


def rational(value: object, name: str) -> Fraction:
    """A real number, exactly. A float means the shortest decimal that prints it.

    >>> rational(0.1, "x"), rational("3/7", "x"), rational("-2e-3", "x")
    (Fraction(1, 10), Fraction(3, 7), Fraction(-1, 500))
    """
    if type(value) is int:
        return Fraction(value)
    if isinstance(value, Fraction):
        return value
    if type(value) not in _PLAIN_REALS and is_complex(value := scalar(value)):
        raise BmstError("wrong_type", f"{name} must be real, not {short_repr(value)}")
    if isinstance(value, bool) or not isinstance(value, str | Decimal | numbers.Number):
        raise BmstError("wrong_type", f"{name} must be a number, not {short_repr(value)}")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    numerator, slash, denominator = str(value).partition("/")
    if not slash:
        return _decimal(numerator, name)
    if not all(_DECIMAL.fullmatch(_plain(part)) for part in (numerator, denominator)):
        raise BmstError("wrong_type", f"{name} must be a number, not {short_repr(value)}")
    if (divisor := _decimal(denominator, name)) == 0:
        raise BmstError("not_finite", f"{name} divides by zero: {short_repr(value)}")
    return _decimal(numerator, name) / divisor


def _plain(text: str) -> str:
    return text.strip().replace("−", "-")


def _decimal(text: str, name: str) -> Fraction:
    within(len(text), MAX_INPUT_DIGITS, f"the number of characters of {name}")
    if not _DECIMAL.fullmatch(text := _plain(text)):
        raise BmstError("wrong_type", f"{name} must be a number, not {short_repr(text)}")
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise BmstError("too_large", f"the exponent of {name} is too large") from None
    if not number.is_finite():
        raise BmstError("not_finite", f"{name} must be finite, not {text}")
    within(abs(number.adjusted()), MAX_INPUT_DIGITS, f"the size of the exponent of {name}")
    return Fraction(number)


def non_negative(value: object, name: str) -> Fraction:
    """A real number that is 0 or more."""
    if (number := rational(value, name)) < 0:
        raise BmstError("invalid_value", f"{name} must not be negative, but is {short_repr(value)}")
    return number


def target(value: object, name: str = "the target error rate") -> Fraction:
    """A probability strictly between 0 and 1."""
    if not 0 < (number := rational(value, name)) < 1:
        raise BmstError(
            "invalid_target", f"{name} must lie between 0 and 1, not {short_repr(value)}"
        )
    return number


def decibels(value: object, name: str = "the SNR") -> Fraction:
    """A ratio in dB, within the stated limit."""
    if abs(number := rational(value, name)) > MAX_SNR_DB:
        message = f"{name} is {short_repr(value)} dB, past the limit of ±{MAX_SNR_DB} dB"
        raise BmstError("too_large", message)
    return number


def instance(value: object, kind: type[T], name: str) -> T:
    """An object of one of the package's classes."""
    if not isinstance(value, kind):
        raise BmstError("wrong_type", f"{name} must be a {kind.__name__}, not {short_repr(value)}")
    return value


def is_sequence(value: object) -> bool:
    """Whether `value` is a list, a tuple, an array or the like."""
    if type(value) in (list, tuple):
        return True
    unordered_or_text = isinstance(value, str | Mapping | Set)
    return isinstance(value, Iterable) and not unordered_or_text and getattr(value, "ndim", 1) > 0


def is_data_frame(value: object) -> bool:
    """Whether this is a table of pandas or the like."""
    return hasattr(value, "columns") and hasattr(value, "to_numpy")


def by_rows(value: Any) -> Any:
    """A table or a matrix in a form that iterates over its rows, as an array does."""
    if type(value) in (list, tuple):
        return value
    if is_data_frame(value):
        return value.to_numpy()
    if hasattr(value, "toarray"):  # A sparse matrix of SciPy.
        within(math.prod(value.shape), MAX_EDGES, "the number of entries of a sparse matrix")
        return value.toarray()
    if hasattr(value, "getA"):  # The rows of a numpy.matrix are matrices again.
        return value.getA()
    return value.tolist() if hasattr(value, "cols") else value  # A matrix of mpmath or sympy.


def flat(value: Any) -> Any:
    """An array of one row or one column, as MATLAB keeps a list, reshaped to one axis."""
    shape = getattr(value := by_rows(value), "shape", ())
    return value.reshape(-1) if len(shape) == 2 and 1 in shape else value


def sequence(value: Any, name: str, length: int | None = None) -> tuple[Any, ...]:
    """The entries of a list, which must number `length` if that is given."""
    if not is_sequence(value := by_rows(value)):
        raise BmstError("wrong_type", f"{name} must be a list, not {short_repr(value)}")
    entries = tuple(value)
    if length is not None and len(entries) != length:
        raise BmstError("wrong_length", f"{name} must have length {length}, not {len(entries)}")
    return entries


def integers(value: object, name: str, length: int | None = None) -> tuple[int, ...]:
    """A list of whole numbers."""
    entries = sequence(flat(value), name, length)
    if set(map(type, entries)) <= {int}:
        return entries
    return tuple(integer(entry, f"each entry of {name}", None) for entry in entries)


def symbols(value: object, name: str, q: int, length: int | None = None) -> tuple[int, ...]:
    """A list of symbols of Z_q. Bits may be truth values.

    >>> symbols([0, 3], "the message", q=3)
    Traceback (most recent call last):
    bmst_run.core.errors.BmstError: the message has 3 at index 1, outside 0..2
    """
    entries = sequence(flat(value), name, length)
    if q == 2 and entries and all(map(is_bool, entries)):
        entries = tuple(map(int, entries))
    entries = integers(entries, name)
    for j, symbol in enumerate(entries):
        if not 0 <= symbol < q:
            message = f"{name} has {short_repr(symbol)} at index {j}, outside 0..{q - 1}"
            raise BmstError("symbol_out_of_range", message)
    return entries


def permutation(value: object, name: str, length: int | None = None) -> tuple[int, ...]:
    """A list that holds each of 0..n-1 once.

    >>> permutation([0, 0, 2], "the interleaver")
    Traceback (most recent call last):
    bmst_run.core.errors.BmstError: the interleaver is not a permutation of 0..2: it lacks 1
    """
    entries = integers(value, name, length)
    if missing := set(range(len(entries))).difference(entries):
        message = f"{name} is not a permutation of 0..{len(entries) - 1}: it lacks {min(missing)}"
        raise BmstError("not_a_permutation", message)
    return entries


def components(value: Any) -> tuple[Any, ...]:
    """The coordinates of a point that is given as a list, a complex number or a real number.

    >>> components([1, 2, 3]), components(1 - 2j), components(5)
    ((1, 2, 3), (1.0, -2.0), (5,))
    """
    entries = value if is_sequence(value) else [scalar(value)]
    return tuple(part for entry in entries for part in _parts(entry))


def _parts(value: Any) -> tuple[Any, ...]:
    return (value.real, value.imag) if is_complex(value) else (value,)


def store(frozen: object, **checked: object) -> None:
    """Replace fields of a frozen dataclass by their checked values, while it is being built."""
    for name, value in checked.items():
        object.__setattr__(frozen, name, value)
