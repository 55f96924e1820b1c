"""The public decoder. It checks the input, chooses the algebra, and runs `window.py`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from bmst_run.core import inputs
from bmst_run.core.arithmetic import Arithmetic, arithmetic_of
from bmst_run.core.errors import require
from bmst_run.core.limits import MAX_BLOCKS, MAX_WINDOW_WEIGHTS, within
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.fixed.fixed_point import Costs, FixedPoint
from bmst_run.spec.messages import Messages
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.variants.bicm import SoftDemapper
from bmst_run.spec.window import ChannelNode, DecodedBlock, SlidingWindow, Visit


class Decoder(SlidingWindow):
    """Decodes one frame of L blocks as it arrives. It holds the window, never the frame.

    Apart from `blocks`, the arguments are those of `decode`.

    >>> decoder = Decoder(BmstCode(RunCode(2, 1, 1), [[0]]), blocks=1, arithmetic="exact")
    >>> decoder.receive([[1, 2]])
    []
    >>> decoder.receive([[1, 3]])
    [DecodedBlock(message=[1], posteriors=(1/7, 6/7), iterations=2)]
    """

    def __init__(
        self,
        code: BmstCode,
        blocks: int,
        schedule: Schedule | None = None,
        arithmetic: Arithmetic | FixedPoint | str = "float",
        observer: Callable[[Visit], None] | None = None,
    ) -> None:
        basic = inputs.instance(code, BmstCode, "the code").basic
        blocks = inputs.integer(blocks, "the number of blocks L", 1, MAX_BLOCKS)
        schedule = inputs.instance(schedule or Schedule(), Schedule, "the schedule")
        algebra: Any = Messages
        threshold = schedule.stop_threshold
        if isinstance(arithmetic, FixedPoint):
            is_run_code = type(basic) is RunCode
            require(is_run_code, "unsupported", "fixed point is defined for RUN codes only")
            algebra, self._noun = Costs, "costs"
        else:
            arithmetic, self._noun = arithmetic_of(arithmetic), "likelihoods"
            threshold = None if threshold is None else arithmetic.number(threshold)
        self.arithmetic: Any = arithmetic
        """The kind of number, or the fixed-point format."""
        uniform = algebra.uniform(basic.q, basic.n, self.arithmetic)
        super().__init__(code, blocks, schedule, uniform, threshold, observer)
        edges = 2 * len(self._window(0)) * min(code.memory + 1, 2 * self.blocks) * basic.n
        within(edges * basic.q, MAX_WINDOW_WEIGHTS, "the number of weights in the window")

    @property
    def finished(self) -> bool:
        """Whether all L+m blocks have come."""
        return self._received == self.blocks + self.code.memory

    def receive(self, block: Any) -> list[DecodedBlock]:
        """Take the next block, as likelihoods [n][q] or a channel node. Return what is now due."""
        require(not self.finished, "wrong_length", f"the frame has only {self._received} blocks")
        return self._advance(self._admit(block, self._received))

    def _admit(self, block: Any, s: int) -> ChannelNode:
        """Check block s as it enters, and make it a channel node."""
        if isinstance(block, SoftDemapper):  # It has no state, so it can be tried at once.
            _Checked(block).answer([self._uniform])
        if isinstance(block, ChannelNode):
            return _Checked(block)
        basic, name = self.code.basic, f"the {self._noun} of block {s}"
        return _Constant(self._uniform.of(block, self.arithmetic, basic.q, basic.n, name))


@dataclass(frozen=True)
class _Constant:
    """A channel without feedback."""

    likelihoods: Messages

    def answer(self, incoming: Sequence[Messages]) -> Messages:
        return self.likelihoods


@dataclass(frozen=True)
class _Checked:
    """A user's channel node. Its answers are new input, so each is checked."""

    node: ChannelNode

    def answer(self, incoming: Sequence[Messages]) -> Messages:
        agrees = (answer := self.node.answer(incoming)).arithmetic == incoming[0].arithmetic
        require(agrees, "invalid_value", "a channel node must use the decoder's arithmetic")
        return answer


def decode(
    code: BmstCode,
    likelihoods: Iterable[Any],
    schedule: Schedule | None = None,
    arithmetic: Arithmetic | FixedPoint | str = "float",
    observer: Callable[[Visit], None] | None = None,
) -> list[DecodedBlock]:
    """Decode a whole frame from the likelihoods [L+m][n][q], or channel nodes, of its blocks.

    With a `FixedPoint` format as the arithmetic, likelihoods and posteriors are integer costs,
    which a `Quantiser` makes. An `observer` is called with each `Visit`.
    """
    frame = inputs.sequence(likelihoods, "the likelihoods")
    decoder = Decoder(code, blocks_in(frame, code), schedule, arithmetic, observer)
    channels = [decoder._admit(block, s) for s, block in enumerate(frame)]  # Refusals first.
    return [decoded for channel in channels for decoded in decoder._advance(channel)]


def blocks_in(frame: Sequence[object], code: BmstCode) -> int:
    """L, for a frame of L+m blocks."""
    m = inputs.instance(code, BmstCode, "the code").memory
    message = f"a frame needs at least m + 1 = {m + 1} blocks, not {len(frame)}"
    require(len(frame) > m, "wrong_length", message)
    return len(frame) - m
