"""The one exception that bad input raises. Its codes are also the protocol's error codes."""

import logging
from typing import Literal, TypeVar, get_args

from bmst_run.core.former_names import FormerError

T = TypeVar("T")

logger = logging.getLogger("bmst_run")
"""Where a doubt about the input goes, when it is no reason to refuse it."""

ErrorCode = Literal[
    "invalid_rate",
    "wrong_length",
    "symbol_out_of_range",
    "not_a_permutation",
    "repeated_point",
    "not_finite",
    "negative_weight",
    "contradiction",
    "invalid_variance",
    "invalid_target",
    "no_limit",
    "invalid_value",
    "wrong_type",
    "too_large",
    "no_frame",
    "unsupported",
    "malformed_request",
    "bad_file",
    "implementation_failed",
]
ERROR_CODES: tuple[ErrorCode, ...] = get_args(ErrorCode)


class BmstError(FormerError, ValueError):
    """A refusal. `code` is stable and meant for programs, `message` is meant for people.

    >>> error = BmstError("invalid_rate", "the rate 3/2 is above 1")
    >>> error.code, str(error)
    ('invalid_rate', 'the rate 3/2 is above 1')
    """

    def __init__(self, code: ErrorCode, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        """One of the protocol's errors."""
        self.message = message
        """The cause, in words."""

    def __str__(self) -> str:
        return self.message


def require(condition: T | None, code: ErrorCode, message: str) -> T:
    """Return `condition`, or refuse if it is false, zero or empty."""
    if not condition:
        raise BmstError(code, message)
    return condition


def short_repr(value: object) -> str:
    """A value as an error message quotes it: on one line, and short.

    >>> short_repr("a\\nb"), short_repr(10**5000), short_repr([0] * 100)
    ("'a\\\\nb'", 'a very long number', '[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, ...')
    """
    try:
        text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    except ValueError:  # Python refuses to print integers of more than 4,300 digits.
        return "a very long number"
    except RecursionError:
        return "a deeply nested value"
    return text if len(text) <= 43 else text[:40] + "..."
