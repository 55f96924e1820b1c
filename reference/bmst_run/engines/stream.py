"""One frame, decoded as its blocks arrive. The reference and its twin in C both offer this.

Tables are flat and in row order, as C has them. Nothing here needs NumPy.
"""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, require
from bmst_run.core.limits import MAX_BLOCKS
from bmst_run.engines.converter import Converter
from bmst_run.engines.link import Samples
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.variants.bicm import BitMapper

EdgeMessages: TypeAlias = Callable[[int], Sequence[Any]]
"""A function from an edge i in the window to the messages [n][q] that the `+` nodes last sent
the target on that edge."""
Watcher: TypeAlias = Callable[[int, Sequence[float], EdgeMessages], bool]
"""A stopping rule. After each iteration it gets the target and its stopping measures so far, and
returns whether to stop."""


@dataclass(frozen=True)
class Receiver:
    """The settings of a decoder for a frame of L `blocks`, and which soft outputs it reports."""

    code: BmstCode
    blocks: int
    schedule: Schedule = field(default_factory=Schedule)
    mapper: BitMapper | None = None
    format: FixedPoint | None = None
    posteriors: bool = False
    measures: bool = False
    watcher: Watcher | None = None
    """A stopping rule in place of the schedule's. It needs `measures`."""

    def __post_init__(self) -> None:
        inputs.integer(self.blocks, "the number of blocks L", 1, MAX_BLOCKS)
        is_defined = not (self.format and self.mapper)
        require(is_defined, "unsupported", "fixed point covers BMST-RUN, and not BMST-BICM")
        if self.mapper:
            self.mapper.check_fit(self.code.basic)

    @cached_property
    def shape(self) -> tuple[int, int]:
        """The signals in a block, and the values that each can take."""
        if self.mapper:
            return self.mapper.symbols, 2**self.mapper.bits_per_symbol
        return self.code.basic.n, self.code.basic.q


class Demapper(NamedTuple):
    """The constants of equation (4). A gain of `gain_scale` stands for 1."""

    points: Sequence[Sequence[Any]]
    noise_variance: Any
    gain_scale: float = 1.0


FrontEnd: TypeAlias = Demapper | Converter
"""What turns samples into likelihoods, or into costs."""


class Target(NamedTuple):
    """The decoder's output for one message block."""

    message: bytes
    iterations: int
    posteriors: "array[Any] | None" = None
    """[k][q], if the receiver asks for them: weights that sum to 1, or costs."""
    measures: Sequence[float] = ()
    """The stopping measure, h_I or H[I], after each iteration, if the receiver asks for it."""


class Stream(ABC):
    """The decoder of one frame. Feed it the L+m blocks, one thread at a time, and close it."""

    def __init__(self, receiver: Receiver) -> None:
        self.receiver, self.received = receiver, 0
        self.last_block: Any = None
        """The likelihoods or costs of the latest block, as the decoder got them."""

    @property
    def finished(self) -> bool:
        """Whether all the blocks have come."""
        return self.received == self.receiver.blocks + self.receiver.code.memory

    def feed(self, block: Any, front_end: FrontEnd | None = None) -> list[Target]:
        """Take the next block, and give the targets that it completes, oldest first.

        A block is a flat table of likelihoods or costs, of `Receiver.shape`. With a front end it
        is `Samples`, whose values the caller has checked. A refused block changes nothing.
        """
        return [target for due in self.steps(block, front_end) for target in due]

    def steps(self, block: Any, front_end: FrontEnd | None = None) -> Iterator[list[Target]]:
        """`feed`, a little at a time. An empty list is a pause, in which a caller may give up."""
        self._take(block, front_end)
        yield from self._due()

    def _take(self, block: Any, front_end: FrontEnd | None) -> Any:
        """Check a block and push it. Returns what the decoder got."""
        if self.finished:
            raise BmstError("no_frame", f"the frame has only {self.received} blocks")
        count, size = self.receiver.shape
        if front_end is not None:
            self._check(block, front_end)
            block = self._demapped(block, front_end)
        elif len(block) != count * size:
            raise BmstError("wrong_length", f"a block has {count} rows of {size} values")
        self._push(block)
        self.received, self.last_block = self.received + 1, block
        return block

    def _check(self, block: Samples, front_end: FrontEnd) -> None:
        is_fixed, (count, size) = self.receiver.format is not None, self.receiver.shape
        message = "fixed point needs a converter, and floating point a demapper"
        require(isinstance(front_end, Converter) == is_fixed, "wrong_type", message)
        points = (front_end.quantiser if isinstance(front_end, Converter) else front_end).points
        dimension, gains = len(points[0]), count if block.gains is None else len(block.gains)
        found = len(points), len(block.dither), gains, len(block.samples)
        message = f"a block has {count} samples of {dimension} coordinates, on {size} points"
        require(found == (size, count, count, count * dimension), "wrong_length", message)

    @abstractmethod
    def _demapped(self, block: Samples, front_end: FrontEnd) -> Any:
        """The likelihoods or costs of these samples, as `_push` takes them."""

    @abstractmethod
    def _push(self, block: Any) -> None:
        """Add a layer to the window."""

    @abstractmethod
    def _due(self) -> Iterator[list[Target]]:
        """Decode each target whose window is complete."""

    def close(self) -> None:  # noqa: B027 (the reference holds only Python's objects)
        """Free its memory."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def rows_of(flat: Sequence[Any], width: int) -> list[list[Any]]:
    """A flat table as a list of its rows.

    >>> rows_of(array("i", [1, 2, 3, 4]), 2)
    [[1, 2], [3, 4]]
    """
    if isinstance(flat, array) and flat:
        raw: Any = memoryview(flat).cast("B")  # It makes the lists in C.
        return list(raw.cast(flat.typecode, (len(flat) // width, width)).tolist())
    return [list(flat[start : start + width]) for start in range(0, len(flat), width)]
