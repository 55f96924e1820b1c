"""A *law* is what right answers must obey. A *property* is a law for one operation.

An *example* is one drawn input on which a property is tried.
"""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

from bmst_run.conformance.case.case import Case, Exchange, Request
from bmst_run.conformance.case.tolerances import INTEGER_ONLY
from bmst_run.conformance.fuzz.sampler import Sampler, alphabets
from bmst_run.conformance.model.fair_case import alphabet_in
from bmst_run.files.json_text import Json
from bmst_run.protocol.declaration import Declaration
from bmst_run.protocol.operations import OPERATIONS

MALFORMED = (TypeError, LookupError, ValueError, ArithmeticError, RecursionError)
"""What a law may raise on an output of the wrong shape."""


@dataclass(frozen=True)
class Example:
    """Requests, with a quick test of their outputs. Rounding may make that test a false alarm.

    A law that knows the right outputs gives a `Case` instead, which is judged as in `bmst check`.
    """

    requests: Sequence[Request]
    suspects: Callable[[Sequence[Json]], Sequence[int]]
    """A function that takes the outputs, and gives the indices of those that look wrong."""
    then: "Callable[[Sequence[Json]], Example] | None" = None
    """For a law in two steps, a function that takes the outputs and gives the longer example."""

    @classmethod
    def relating(cls, requests: Sequence[Request], holds: Callable[..., bool]) -> Self:
        """An example of a law between outputs. If it does not hold, any of them may be wrong."""

        def suspects(outputs: Sequence[Json]) -> Sequence[int]:
            with suppress(*MALFORMED):
                if holds(*outputs):
                    return []
            return range(len(requests))

        return cls(requests, suspects)


Law = Callable[[str, Sampler], Example | Case]
"""A function that draws one example of a law for an operation. Its docstring states the law."""


def case_of(exchanges: Sequence[Exchange]) -> Case:
    """The case in which these requests must get these outputs, which hold no real."""
    (_, first), _ = exchanges[0]
    (op, _), _ = exchanges[-1]
    return replace(Case(f"{op}/fuzz", op, {}).holding(exchanges), q=alphabet_in(first))


@dataclass(frozen=True)
class Property:
    """A law for one operation."""

    law: str
    op: str
    statement: str
    example: Law
    on_decisions: bool = False
    """Whether it asks nothing of a soft output, so that an approximate decoder can meet it."""
    is_large: bool = False
    """Whether its frames are of real size. It then gets more time, and may be `too_large`."""
    needs: tuple[str, ...] = ()
    """The other operations that it asks."""

    @classmethod
    def of(cls, law: Callable[..., Example | Case], op: str, **fields: Any) -> Self:
        """The property that a function's name and docstring state."""
        sentence = inspect.getdoc(law) or law.__name__
        statement = sentence[0].lower() + sentence[1:].removesuffix(".")
        return cls(law.__name__, op, statement, law, **fields)

    @property
    def share(self) -> int:
        """Its weight when the time is shared out."""
        return 4 if self.is_large else 1

    @property
    def name(self) -> str:
        return f"{self.law}/{self.op}"

    def exclusion(self, declared: Declaration) -> str | None:
        """Why it lies outside what an implementation declares, or None if it is to be tried."""
        record = OPERATIONS[self.op]
        ops = {self.op, record.opened_by or self.op, *self.needs}
        usable = alphabets(declared)
        is_soft = not self.on_decisions and self.op not in INTEGER_ONLY
        if not ops <= set(declared.ops):
            return "the operation is not offered"
        if not usable or (record.scheme != "run" and 2 not in usable):
            return "the alphabet size is not declared"
        if record.is_fixed and declared.formats == ():
            return "the format is not declared"
        if is_soft and declared.precision == "approximate":
            return "it is not for precision approximate"
        if self.law == "lock_step" and declared.precision == "exact":
            return "it is not for precision exact"
        return None
