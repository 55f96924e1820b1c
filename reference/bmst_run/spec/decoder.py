"""The sliding-window decoder (section IV-C of the paper), written once for every algebra.

Layer s of the graph has n `+` nodes and, for s < L, n `=` nodes and a node for the basic code.
Edge i of layer s joins its `+` node j to `=` node π_i[j] of layer s - i.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol, TypeAlias, runtime_checkable

from bmst_run.core import inputs
from bmst_run.core.arithmetic import Arithmetic, Number, arithmetic_of
from bmst_run.core.errors import BmstError, require
from bmst_run.core.limits import MAX_BLOCKS, MAX_WINDOW_WEIGHTS, within
from bmst_run.spec.basic_code import SoftOutput
from bmst_run.spec.bicm import SoftDemapper
from bmst_run.spec.block_code import BlockCode
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.fixed_point import Costs, FixedPoint
from bmst_run.spec.messages import Messages
from bmst_run.spec.nodes import equal_node, plus_node, product_of
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule

ChannelSide: TypeAlias = Messages | Callable[[Sequence[Messages]], Messages]
"""A layer's likelihoods, or a channel node's method that gives them."""


@runtime_checkable
class ChannelNode(Protocol):
    """The channel's side of one layer. It is asked at the start of each visit to that layer."""

    def answer(self, incoming: Sequence[Messages]) -> Messages:
        """The likelihoods of the layer's n symbols, given the messages that enter its `+` nodes."""


@dataclass(frozen=True)
class DecodedBlock:
    """The decoder's output for one target."""

    message: list[int]
    """The decision on each of the k information symbols."""
    posteriors: Messages
    """The posterior of each. In fixed point these are `Costs`."""
    iterations: int
    """The iterations that its window took."""


@dataclass(frozen=True)
class Visit:
    """What one visit to a layer sent, by edge i, in the order of the nodes that sent it."""

    target: int
    """t, the block that is being decided."""
    iteration: int
    """Counted from 1."""
    layer: int
    """s, the layer that was visited."""
    plus: dict[int, Messages]
    """`plus[i]` is what the `+` nodes sent to layer s - i, for t <= s - i < L."""
    equal: dict[int, Messages]
    """`equal[i]` is what the `=` nodes sent to layer s + i. It is empty for s >= L."""


@dataclass
class Layer:
    """The latest messages into one layer, by edge i. They stay when the window slides."""

    into_plus: dict[int, Messages] = field(default_factory=dict)
    into_equal: dict[int, Messages] = field(default_factory=dict)
    channel: ChannelSide = field(init=False)
    likelihoods: Messages = field(init=False)
    posteriors: Messages = field(init=False)


class Decoder:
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
        self.code = inputs.instance(code, BmstCode, "the code")
        """The code."""
        self.blocks = inputs.integer(blocks, "the number of blocks L", 1, MAX_BLOCKS)
        """L, the message blocks in the frame."""
        self.schedule = inputs.instance(schedule or Schedule(), Schedule, "the schedule")
        """The delay and the stopping rule."""
        self.arithmetic: Any = arithmetic
        """The kind of number, or the fixed-point format."""
        if not isinstance(arithmetic, FixedPoint):
            self.arithmetic = arithmetic_of(arithmetic)
        elif type(code.basic) is not RunCode:
            raise BmstError("unsupported", "fixed point is defined for RUN codes only")
        self._is_fixed = isinstance(arithmetic, FixedPoint)
        basic, self._observer = code.basic, observer
        self._siso: Callable[[Messages], SoftOutput] = basic.siso
        if type(basic) is RunCode or type(basic) is BlockCode:
            self._siso = basic._node  # The same, less the check of the priors.
        algebra = Costs if self._is_fixed else Messages
        self._uniform = algebra.uniform(basic.q, basic.n, self.arithmetic)
        self._layers: defaultdict[int, Layer] = defaultdict(Layer)
        self._received = self._target = 0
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

    def _admit(self, block: Any, s: int) -> ChannelSide:
        """Check block s as it enters. The package's own channel node is asked once to check it."""
        if type(block) is SoftDemapper:
            require(not self._is_fixed, "unsupported", "fixed point is for BMST-RUN, not BICM")
            self._ask(block, [self._uniform])
            return block._node
        if isinstance(block, ChannelNode):
            return partial(self._ask, block)
        name = f"the {'costs' if self._is_fixed else 'likelihoods'} of block {s}"
        return self._uniform.of(block, self.arithmetic, self.code.basic.q, self.code.basic.n, name)

    def _ask(self, node: ChannelNode, incoming: Sequence[Messages]) -> Messages:
        """What a user's channel node answers is new input, and so is checked each time."""
        agrees = (answer := node.answer(incoming)).arithmetic == self.arithmetic
        require(agrees, "invalid_value", "a channel node must use the decoder's arithmetic")
        return answer

    def _advance(self, channel: ChannelSide) -> list[DecodedBlock]:
        """Add a layer, and decode each target whose window is then complete."""
        if self._target < self.blocks:
            self._layers[self._received].channel = channel
        self._received += 1
        due = []
        while self._target < self.blocks and self._window(self._target).stop <= self._received:
            due.append(self._decode_target(self._target))
            del self._layers[self._target]
            self._target += 1
        return due

    def _window(self, t: int) -> range:
        """The layers t to min(t + d, L + m - 1)."""
        m = self.code.memory
        return range(t, min(t + self.schedule.delay_for(m), self.blocks + m - 1) + 1)

    def _decode_target(self, t: int) -> DecodedBlock:
        """Sweep the window of target t up and then down until it settles, and decide."""
        window, target = self._window(t), self._layers[t]
        h: list[Number] = []
        for iteration in range(1, self.schedule.max_iterations + 1):
            for s in [*window, *reversed(window)]:
                plus = self._update_plus_nodes(s, t)
                equal = self._update_equal_nodes(s) if s < self.blocks else {}
                if self._observer:
                    self._observer(Visit(t, iteration, s, plus, equal))
            if (threshold := self.schedule.stop_threshold) is not None:
                h.append(target.likelihoods.progress(list(self._into_plus(t).values())))
                if self._has_settled(h, threshold):
                    break
        posteriors = target.posteriors.fit()
        return DecodedBlock(posteriors.decisions(), posteriors, iteration)

    def _into_plus(self, s: int) -> dict[int, Messages]:
        """The messages into the `+` nodes of layer s. Blocks outside 0..L-1 are zero: no edge."""
        edges = (i for i in range(len(self.code.permutations)) if 0 <= s - i < self.blocks)
        return {i: self._layers[s].into_plus.get(i, self._uniform) for i in edges}

    def _update_plus_nodes(self, s: int, t: int) -> dict[int, Messages]:
        """Step 1 of a visit: the `+` nodes answer the layers from t on."""
        layer, edges = self._layers[s], self._into_plus(s)
        incoming = list(edges.values())
        layer.likelihoods = layer.channel(incoming) if callable(layer.channel) else layer.channel
        answered = [i for i in edges if s - i >= t]
        answers = plus_node(layer.likelihoods, incoming, len(answered))
        sent = dict(zip(answered, answers, strict=True))
        for i, message in sent.items():
            self._layers[s - i].into_equal[i] = message.take(self.code.inverse_permutations[i])
        return sent

    def _update_equal_nodes(self, s: int) -> dict[int, Messages]:
        """Step 2 of a visit: the `=` nodes ask the basic code, and answer the `+` nodes."""
        layer, edges = self._layers[s], range(len(self.code.permutations))
        incoming = [layer.into_equal.get(i, self._uniform) for i in edges]
        extrinsics, layer.posteriors = self._siso(product_of(incoming))
        sent = {i: message.fit() for i, message in enumerate(equal_node(extrinsics, incoming))}
        for i, message in sent.items():
            self._layers[s + i].into_plus[i] = message.take(self.code.permutations[i])
        return sent

    def _has_settled(self, h: Sequence[Number], threshold: Number) -> bool:
        """The stopping rule: |h_I - h_(I-1)| <= threshold, from the second iteration on."""
        bound = threshold if self._is_fixed else self.arithmetic.number(threshold)
        return len(h) > 1 and bool(abs(h[-1] - h[-2]) <= bound)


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
