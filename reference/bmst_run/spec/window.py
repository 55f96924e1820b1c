"""The sliding-window decoder (section IV-C of the paper), written once for every algebra.

Layer s of the graph has n `+` nodes and, for s < L, n `=` nodes and a node for the basic code.
Edge i of layer s joins its `+` node j to `=` node π_i[j] of layer s - i.

Nothing here is checked. `decoder.py` does that as the input enters.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from bmst_run.core.arithmetic import Number
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.messages import Messages
from bmst_run.spec.nodes import equal_node, plus_node, product_of
from bmst_run.spec.schedule import Schedule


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
    channel: ChannelNode = field(init=False)
    likelihoods: Messages = field(init=False)
    posteriors: Messages = field(init=False)


class SlidingWindow:
    """Decodes one frame, in the algebra of the block `uniform`.

    `threshold` is the schedule's, as a number of that algebra.
    """

    def __init__(
        self,
        code: BmstCode,
        blocks: int,
        schedule: Schedule,
        uniform: Messages,
        threshold: Number | None,
        observer: Callable[[Visit], None] | None,
    ) -> None:
        self.code = code
        """The code."""
        self.blocks = blocks
        """L, the message blocks in the frame."""
        self.schedule = schedule
        """The delay and the stopping rule."""
        self._uniform, self._threshold, self._observer = uniform, threshold, observer
        self._layers: defaultdict[int, Layer] = defaultdict(Layer)
        self._received = self._target = 0

    def _advance(self, channel: ChannelNode) -> list[DecodedBlock]:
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
            if self._threshold is not None:
                h.append(target.likelihoods.stopping_measure(list(self._into_plus(t).values())))
                if self._has_settled(h):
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
        layer.likelihoods = layer.channel.answer(incoming)
        answers = zip(edges, plus_node(layer.likelihoods, incoming), strict=True)
        sent = {i: message for i, message in answers if s - i >= t}
        for i, message in sent.items():
            self._layers[s - i].into_equal[i] = message.take(self.code.inverse_permutations[i])
        return sent

    def _update_equal_nodes(self, s: int) -> dict[int, Messages]:
        """Step 2 of a visit: the `=` nodes ask the basic code, and answer the `+` nodes."""
        layer, edges = self._layers[s], range(len(self.code.permutations))
        incoming = [layer.into_equal.get(i, self._uniform) for i in edges]
        extrinsics, layer.posteriors = self.code.basic.siso(product_of(incoming))
        sent = {i: message.fit() for i, message in enumerate(equal_node(extrinsics, incoming))}
        for i, message in sent.items():
            self._layers[s + i].into_plus[i] = message.take(self.code.permutations[i])
        return sent

    def _has_settled(self, h: Sequence[Number]) -> bool:
        """The stopping rule: |h_I - h_(I-1)| <= threshold, from the second iteration on."""
        return len(h) > 1 and bool(abs(h[-1] - h[-2]) <= self._threshold)
