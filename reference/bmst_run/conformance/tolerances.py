"""How close a real must be, and what an implementation may round away. The manual says why."""

from decimal import Decimal

from bmst_run.conformance.cases import Tolerance

FLOORS = {"binary64": 1e-100, "binary32": 1e-30}
"""An implementation may raise any weight of a normalised message to this."""

LEAST_BOUNDS = {"binary64": Decimal("1e-290"), "binary32": Decimal("1e-30")}
"""Smaller error rates are not asked of this precision."""

STOP_MARGINS = {"binary64": 1e-10, "binary32": 2e-6}
"""The least distance of a stopping test from its threshold, times the entropy if that is over 1."""

HEADROOM = 10
"""Honest arithmetic must stay this many times inside the tolerance."""

BOUNDS = ("union_bound", "genie_bound", "binary_genie_bound")


def _pair(binary64: tuple[str, str], binary32: tuple[str, str]) -> dict[str, Tolerance]:
    given = {"binary64": binary64, "binary32": binary32}
    return {name: Tolerance(*map(Decimal, parts)) for name, parts in given.items()}


WEIGHTS = _pair(("1e-9", "1e-90"), ("1e-3", "1e-25"))
"""For messages, signals and EDEFs: every operation that `_BY_OPERATION` does not name."""

_BY_OPERATION = {
    **dict.fromkeys(BOUNDS, _pair(("1e-6", "0"), ("1e-3", "0"))),
    "capacity": _pair(("0", "1e-5"), ("0", "1e-4")),
    "shannon_limit": _pair(("0", "1e-4"), ("0", "1e-3")),
}

ANALYSIS = (*_BY_OPERATION, "memory", "binary_memory")
IRRATIONAL = ("demap", "receive_start", "receive_block", *ANALYSIS)
"""The operations that no arithmetic of rationals can carry out."""

INTEGER_ONLY = ("run_encode", "interleave", "deinterleave", "encode", "binary_encode", "bicm_map")
"""The operations without reals. Only these are asked of an `approximate` implementation."""


def tolerance_for(op: str, precision: str) -> Tolerance:
    """The tolerance for the reals of an operation. Where it must, `exact` gets that of binary64.

    >>> tolerance_for("decode", "exact") == Tolerance(), tolerance_for("demap", "exact").relative
    (True, Decimal('1E-9'))
    """
    if precision == "exact" and op not in IRRATIONAL:
        return Tolerance()
    return _BY_OPERATION.get(op, WEIGHTS)["binary32" if precision == "binary32" else "binary64"]
