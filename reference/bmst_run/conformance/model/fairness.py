"""The proof that a case is fair: no honest implementation of a precision can fail it by rounding.

Several honest ports answer the case. Each must stay well inside the tolerance, also in what an
answer does not show, and no decision may be closer than the tolerance to going the other way.

- The two largest weights of each posterior differ by four times the relative tolerance.
- The change in entropy misses the threshold by `STOP_MARGINS`, and by four times the rounding error
  of any port.
- A memory stays the same when the limit and the bound are each off by their tolerance.
"""

from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

from bmst_run.conformance.case.case import Request, Tolerance
from bmst_run.conformance.case.compare import first_difference
from bmst_run.conformance.case.nested import leaves
from bmst_run.conformance.case.tolerances import (
    ANALYSIS,
    BOUNDS,
    HEADROOM,
    IRRATIONAL,
    LEAST_BOUNDS,
    STOP_MARGINS,
    tolerance_for,
)
from bmst_run.conformance.model import FloatModel
from bmst_run.conformance.model.variants import HONEST, Logarithms
from bmst_run.conformance.model.weights import Message
from bmst_run.files.json_text import Json

_TIE = 1e-13
"""The relative distance within which two binary64 values may be equal but for rounding."""
_REALS = (
    *("likelihoods", "likelihood", "incoming", "priors", "points", "received", "gains"),
    *("noise_variance", "stop_threshold", "snr_db", "target_ser", "target_ber"),
)


@dataclass
class PortRecord:
    """An honest port's output, and every comparison that it made on the way."""

    output: Json = field(default_factory=dict)
    posteriors: list[list[float]] = field(default_factory=list)
    stops: list[tuple[float, float]] = field(default_factory=list)
    """For each stopping test, the change less the threshold, and the entropy."""


def watch(variant: type[FloatModel], precision: str, requests: Sequence[Request]) -> PortRecord:
    """Let a port answer, and note its decisions and its stopping tests."""
    record = PortRecord()

    class Watched(variant):  # type: ignore[misc, valid-type]
        def decide(self, posterior: Message) -> Any:
            record.posteriors.append(self.probabilities(posterior))
            return super().decide(posterior)

        def has_settled(self, entropies: list[float], threshold: float) -> Any:
            if len(entropies) >= 2:
                record.stops.append((abs(entropies[-1] - entropies[-2]) - threshold, entropies[-1]))
            return super().has_settled(entropies, threshold)

    record.output = Watched(precision).answer(requests)
    return record


@dataclass(frozen=True)
class FairnessProof:
    """The test of one case's fairness, from its valid requests and the reference's output.

    With `ties`, an exact tie is no objection, as every port breaks it the same way.
    """

    requests: Sequence[Request]
    output: Json
    ties: bool = False

    def objection(self, precision: str) -> str | None:
        """Why the case is unfair to this precision, or None if it is fair."""
        try:
            return next(self._objections(precision), None)
        except (ArithmeticError, ValueError):
            return f"honest {precision} arithmetic leaves its range"

    @property
    def op(self) -> str:
        return self.requests[-1].op

    @cached_property
    def truth(self) -> PortRecord:
        """The record of the most accurate port: logarithms in binary64, which do not saturate."""
        return watch(Logarithms, "binary64", self.requests)

    def _objections(self, precision: str) -> Iterator[str]:
        if precision == "exact":
            yield from self._close_stops("binary64")
            if self.op in IRRATIONAL and self.op not in BOUNDS:
                yield from self._objections("binary64")
            return
        yield from _unrepresentable(self.requests)
        if self.op in BOUNDS and Decimal(*self.output.values()) < LEAST_BOUNDS[precision]:
            yield f"the bound is below the range of {precision}"
        yield from self._close_decisions(precision)
        yield from self._close_stops(precision)
        yield from self._close_memory(precision)
        for variant in HONEST if self.op not in ANALYSIS else [FloatModel]:
            yield from self._deviations(variant, precision)

    def _close_decisions(self, precision: str) -> Iterator[str]:
        margin = 4 * float(tolerance_for("decode", precision).relative)
        for posterior in self.truth.posteriors:
            second, top = sorted(posterior)[-2:]
            rivals = [p for p in posterior if p < top * (1 - _TIE)] if self.ties else [second]
            if rivals and max(rivals) >= top * (1 - margin):
                yield "a decision is a tie, or within the tolerance of one"

    def _close_stops(self, precision: str) -> Iterator[str]:
        for distance, entropy in self.truth.stops:
            too_close = abs(distance) < STOP_MARGINS[precision] * max(1, entropy)
            if too_close and not (self.ties and distance == 0):
                yield "a stopping test is within rounding of its threshold"

    def _close_memory(self, precision: str) -> Iterator[str]:
        """Object if the memory changes when the limit and the bound are off by their tolerances."""
        if "memory" not in self.output:
            return
        shift = float(tolerance_for("shannon_limit", precision).absolute)
        scale = float(tolerance_for("genie_bound", precision).relative)
        for sign in (-1, 1):
            if _Perturbed(sign * shift, 1 + sign * scale).answer(self.requests) != self.output:
                yield "the bound is within its tolerance of the target"

    def _deviations(self, variant: type[FloatModel], precision: str) -> Iterator[str]:
        is_truth = (variant, precision) == (Logarithms, "binary64")
        record = self.truth if is_truth else watch(variant, precision, self.requests)
        name, tolerance = f"{variant.__name__} in {precision}", tolerance_for(self.op, precision)
        if found := first_difference(self.output, record.output, _tighter(tolerance)):
            yield f"{name} strays at {found}"
        hidden = _tighter(tolerance_for("decode", precision))
        if "posteriors" not in self.output and (
            found := first_difference(self.truth.posteriors, record.posteriors, hidden)
        ):
            yield f"{name} strays in a posterior that the answer does not show: {found}"
        for (distance, _), (own, _) in zip(self.truth.stops, record.stops, strict=False):
            if abs(own - distance) > abs(distance) / 4:
                yield f"{name} strays in a stopping test"


class _Perturbed(FloatModel):
    """Chooses a memory with the limit moved by `shift` dB, and the target scaled."""

    def __init__(self, shift: float, scale: float) -> None:
        super().__init__()
        self.shift, self.scale = shift, scale

    def design_snr(self, given: Json) -> Any:
        return super().design_snr(given) + self.shift

    def least_memory(self, bound: Callable[[int], float], target: float) -> int:
        return super().least_memory(bound, target * self.scale)


def is_binary32(value: Any) -> bool:
    """Whether a number is exactly 0 or a normal binary32 value.

    >>> is_binary32(Decimal("0.375")), is_binary32(Decimal("0.1")), is_binary32(2**24 + 1)
    (True, False, False)
    """
    size = Decimal(value).copy_abs()
    return not size or (2.0**-126 <= float(size) < 2.0**128 and array("f", [value])[0] == value)


def _unrepresentable(requests: Sequence[Request]) -> Iterator[str]:
    for value in leaves([given.get(name) for _, given in requests for name in _REALS]):
        if value is not None and not is_binary32(value):
            yield f"{value} is not a binary32 value"


def _tighter(tolerance: Tolerance) -> Tolerance:
    return Tolerance(tolerance.relative / HEADROOM, tolerance.absolute / HEADROOM)
