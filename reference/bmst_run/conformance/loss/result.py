"""What a measurement of loss found."""

from dataclasses import dataclass
from typing import Literal

LossVerdict = Literal["pass", "fail", "undecided", "unsupported"]

RELATIONS = {"pass": "within", "fail": "past", "undecided": "too close to call against"}
"""For each verdict, the words that relate the loss to the allowance."""


@dataclass(frozen=True)
class Loss:
    """The loss on one curve, and its interval. None stands for a value that was not found."""

    id: str
    """The id of the curve."""
    verdict: LossVerdict
    """`pass`, `fail`, `undecided` or `unsupported`."""
    summary: str
    """The result in words."""
    allowance_db: float
    """The loss that was allowed."""
    loss_db: float | None = None
    """How much more SNR than the exact decoder it needs. None for a floor."""
    low_db: float | None = None
    """The lower end of the interval, on a small code."""
    high_db: float | None = None
    """The upper end of the interval, on a small code."""
    frames: int = 0
    """Frames that were sent."""
    symbols: int = 0
    """The information symbols of those. This and the errors are 0 for the loss on a large code."""
    errors: int = 0
    """The implementation's symbol errors."""
    reference_errors: int = 0
    """The exact decoder's errors in those frames. For a floor, the genie-aided bound's."""
