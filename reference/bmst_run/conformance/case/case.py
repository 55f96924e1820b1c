"""A case: some requests, the answers that they must get, and all that a run needs to know of it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Literal, NamedTuple, Protocol, get_args

from bmst_run.conformance.case.formats import format_in
from bmst_run.conformance.case.sizes import largest, named_sizes, reference_seconds
from bmst_run.files.json_text import Json
from bmst_run.protocol.declaration import PRECISIONS
from bmst_run.protocol.operations import operation
from bmst_run.protocol.record import Operation
from bmst_run.spec.fixed.fixed_point import FixedPoint

Tier = Literal["quick", "standard", "full", "extended"]
TIERS: tuple[Tier, ...] = get_args(Tier)
"""The tiers, from the least work to the most. Each holds the cases of those before it."""

Answerer = Literal["reference", "twin"]
"""Who computes the right answer: the reference in Python, or its twin in C."""


class Request(NamedTuple):
    """An operation with its input."""

    op: str
    input: Json


Exchange = tuple[Request, Json | None]
"""A request, and the output that it must get, or None if its answer is not judged."""
Make = Callable[[Answerer], Sequence[Exchange]]
"""A function that draws the requests of a case, and has the answerer compute their outputs."""


class Follower(Protocol):
    """The judge of a lock-step case. Its right answers adapt to the implementation's rounding."""

    def requests(self) -> Sequence[Request]:
        """The requests that are sent."""

    def expected(self, case: "Case", precision: str) -> Iterator[Sequence[Exchange]]:
        """Sets of right answers, each more lenient than the last. Matching any one is a pass.

        `case` holds the answers that the implementation gave.
        """


class Measurement(NamedTuple):
    """What a statistical case found."""

    status: str
    """`pass`, `fail` or `unsupported`."""
    summary: str
    figures: Json | None = None


Measure = Callable[[Sequence[str], float, Callable[[float], None], Answerer], Measurement]
"""The run of a statistical case. It takes a command, a time-out, a progress bar, an answerer."""


@dataclass(frozen=True)
class Tolerance:
    """A real passes if |actual - expected| <= relative |expected| + absolute."""

    relative: Decimal = Decimal(0)
    absolute: Decimal = Decimal(0)


@dataclass(frozen=True)
class Case:
    """One test: a request with its right `output` or `error`, and any requests sent `before` it.

    In `input` a real is a Decimal or an integer, so `json_text.dumps` writes it exactly. In
    `output` every real is a string, and every integer must be met exactly. A vector file holds the
    fields up to `earlier_outputs`.
    """

    id: str
    op: str
    input: Json
    output: Json | None = None
    error: str | None = None
    precisions: tuple[str, ...] = PRECISIONS
    """The declared precisions to which the case applies."""
    tolerance: Mapping[str, Tolerance] = field(default_factory=dict)
    """The tolerance for each of those precisions. It is empty if the output holds no real."""
    before: tuple[Request, ...] = ()
    """Requests to send first. Their answers are judged only where `earlier_outputs` has one."""
    equation: str = ""
    """The label of the equation that it tests."""
    hunts: str = ""
    """The mistake that the case is there to find, in words."""
    mistake: str | None = None
    """The name of that mistake, if it is one of the kept faulty implementations."""
    q: int | None = None
    many_to_one: bool = False
    earlier_outputs: tuple[Json | None, ...] = ()

    tier: Tier = "quick"
    """The first tier that holds it."""
    is_large: bool = False
    """Whether it is of real size, so that an implementation may answer `too_large`."""
    is_heavy: bool = False
    """Whether it is among those that take longest, and so is run for fewer q."""
    sizes: Mapping[str, int] = field(default_factory=dict, compare=False)
    """The largest n, m, N, d, L and iterations. By default, those that its requests name."""
    format: FixedPoint | None = field(default=None, compare=False)
    """Its fixed-point format, in the canonical spelling. By default, the one that it names."""
    file: str = field(default="", compare=False)
    """The name of its vector file, if that is not named for its operation."""
    former_ids: tuple[str, ...] = ()
    """What earlier releases called it. These select it too."""
    make: Make | None = None
    """A function that makes its requests and outputs, if they are too large to keep in memory."""
    follower: Follower | None = None
    """Its judge, if it is in lock-step. `make` is then used only to write it to a file."""
    answered_by: Answerer = "reference"
    """Who computes the right answers for `make`, `follower` or `measure`."""
    is_decodable: bool = field(default=False, compare=False)
    """Whether it sends frames that any sound decoder decodes to the message that was sent."""
    withheld: str = ""
    """Why it is only listed and not sent, if that is so."""
    measure: Measure | None = None
    """The run of a statistical case. Such a case has no requests, and starts the command itself."""
    may_lack_twin: bool = False
    """Whether it can run without the twin, which it needs only if a decoder errs too often."""
    decoders: tuple[str, ...] = ()
    """For a statistical case, the decoding operations. One of them must be offered."""
    frames: int = 1
    """About how many frames its answerer must decode."""
    reads_out: Any = None
    """If it tests interleaver entries: its `ReadOut`, and the `Reading` or `Digits` it uses."""
    drawn: Any = field(default=None, compare=False)
    """For a drawn stream, its `Drawn`, from which the search for a simpler one starts."""

    def __post_init__(self) -> None:
        if not self.sizes:
            object.__setattr__(self, "sizes", largest(named_sizes(x) for _, x in self.requests))
        if not self.format and self.operation.is_fixed:
            object.__setattr__(self, "format", format_in(x for _, x in self.requests))

    def expanded(self) -> "Case":
        """The same case, with its requests and outputs in it."""
        return self.holding(self.make(self.answered_by)) if self.make else self

    def holding(self, exchanges: Sequence[Exchange]) -> "Case":
        """The same case, with these requests and outputs."""
        (*before, (op, given)), (*earlier, output) = zip(*exchanges, strict=True)
        filled = replace(self, op=op, input=given, output=output, before=(*before,))
        return replace(filled, earlier_outputs=(*earlier,), make=None, follower=None)

    def is_in(self, tier: Tier) -> bool:
        """Whether a run of this tier has it."""
        return TIERS.index(self.tier) <= TIERS.index(tier)

    @property
    def operation(self) -> Operation:
        """The record of its operation."""
        return operation(self.op)

    @property
    def optional(self) -> set[str]:
        """The members that an answer may leave out."""
        return {each.name for each in self.operation.outputs if each.optional}

    @property
    def work(self) -> float:
        """Its *work*: the reference's time in seconds, estimated from its sizes, not measured."""
        return self.frames * reference_seconds(self.sizes, self.q or 2)

    @property
    def rule(self) -> Literal["equal", "close", "refused"]:
        """How an answer is judged."""
        return "refused" if self.error else "close" if self.tolerance else "equal"

    @property
    def requests(self) -> tuple[Request, ...]:
        """All that is sent, in order."""
        return (*self.before, Request(self.op, self.input))

    @property
    def outputs(self) -> tuple[Json | None, ...]:
        """For each request, the output that it must get, or None."""
        return (*(self.earlier_outputs or [None] * len(self.before)), self.output)

    @property
    def exchanges(self) -> list[Exchange]:
        """Each request with its output."""
        return list(zip(self.requests, self.outputs, strict=True))
