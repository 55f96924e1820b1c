"""How close a real must be, and what an implementation may round away. The manual says why."""

from decimal import Decimal

from bmst_run.conformance.case.case import Tolerance
from bmst_run.protocol import record
from bmst_run.protocol.operations import OPERATIONS, operation

FLOORS = {"binary64": 1e-100, "binary32": 1e-30}
"""The highest floors allowed. An implementation may raise any normalised weight to its floor."""

LEAST_BOUNDS = {"binary64": Decimal("1e-290"), "binary32": Decimal("1e-30")}
"""The least error rate that each precision is asked to compute."""

STOP_MARGINS = {"binary64": 1e-10, "binary32": 2e-6}
"""The least distance of a stopping test from its threshold, times the entropy if that is over 1."""

HEADROOM = 10
"""The factor by which right arithmetic must stay inside the tolerance, for a case to be fair."""

BOUNDS = [op for op, it in OPERATIONS.items() if it.tolerance is record.ERROR_RATES]
ANALYSIS = [op for op, it in OPERATIONS.items() if it.numbers == "analysis"]
IRRATIONAL = [op for op, it in OPERATIONS.items() if it.numbers != "rational"]

INTEGER_ONLY = [op for op, it in OPERATIONS.items() if ":real" not in it.shapes]
"""The operations without reals. Only these are asked of an `approximate` implementation."""


def tolerance_for(op: str, precision: str) -> Tolerance:
    """The tolerance for an operation's reals. If irrational, `exact` gets that of binary64.

    >>> tolerance_for("decode", "exact") == Tolerance(), tolerance_for("demap", "exact").relative
    (True, Decimal('1E-9'))
    """
    if precision == "exact" and op not in IRRATIONAL:
        return Tolerance()
    return float_tolerance(op, precision)


def float_tolerance(op: str, precision: str) -> Tolerance:
    """The tolerance against an answer that is itself rounded. `exact` gets that of binary64."""
    parts = operation(op).tolerance or record.WEIGHT_TOLERANCE
    return Tolerance(*map(Decimal, parts["binary32" if precision == "binary32" else "binary64"]))
