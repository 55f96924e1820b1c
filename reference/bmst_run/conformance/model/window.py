"""The sliding-window decoder."""

from dataclasses import dataclass, field
from typing import Any

from bmst_run.conformance.model.modem import Code
from bmst_run.conformance.model.nodes import Nodes
from bmst_run.conformance.model.weights import Block, Message
from bmst_run.files.json_text import Json


@dataclass
class FrameState:
    """All that the decoder knows of a frame. Messages are kept by (layer they enter, edge)."""

    code: Code
    blocks: int
    given: Json
    target: int = 0
    received: list[Block] = field(default_factory=list)
    likelihoods: dict[int, Block] = field(default_factory=dict)
    into_plus: dict[tuple[int, int], Block] = field(default_factory=dict)
    into_equal: dict[tuple[int, int], Block] = field(default_factory=dict)
    posteriors: dict[int, Block] = field(default_factory=dict)
    trace: list[Json] | None = None


def by_node(by_edge: list[Block]) -> list[Block]:
    """Turn messages [edge][node] into [node][edge], or back."""
    return [list(messages) for messages in zip(*by_edge, strict=True)]


class Window(Nodes):
    """The schedule of visits, and the stopping rule."""

    def delay(self, frame: FrameState) -> int:
        return int(frame.given.get("delay", 3 * frame.code.m))

    def max_iterations(self, frame: FrameState) -> int:
        return int(frame.given.get("max_iterations", 18))

    def threshold(self, frame: FrameState) -> float | None:
        given = frame.given.get("stop_threshold", 1e-5)
        return None if given is None else float(given)

    def window(self, frame: FrameState) -> list[int]:
        last = min(frame.target + self.delay(frame), frame.blocks + frame.code.m - 1)
        return list(range(frame.target, last + 1))

    def sweep(self, window: list[int]) -> list[int]:
        return window + window[::-1]

    def edges(self, frame: FrameState, s: int) -> list[int]:
        """The edges of the `+` nodes of layer s."""
        return [i for i in range(frame.code.m + 1) if 0 <= s - i < frame.blocks]

    def silence(self, frame: FrameState) -> Block:
        """The uniform messages that an edge carries before anything is sent on it."""
        return [self.uniform(frame.code.q)] * frame.code.n

    def entering_plus(self, frame: FrameState, s: int) -> list[Block]:
        """The messages into the `+` nodes of layer s: [node][edge]."""
        edges = self.edges(frame, s)
        return by_node([frame.into_plus.get((s, i)) or self.silence(frame) for i in edges])

    def bit_priors(self, frame: FrameState, s: int) -> Block:
        """What the `+` nodes tell the demapper of BICM."""
        return list(map(self.sum_of, self.entering_plus(frame, s)))

    def ask_channel(self, frame: FrameState, s: int) -> Block:
        """The likelihoods of layer s: as received, or for BICM the demapper's extrinsics."""
        if not (bit_interleaver := frame.given.get("bit_interleaver")):
            return frame.received[s]
        return self.bit_extrinsics(bit_interleaver, frame.received[s], self.bit_priors(frame, s))

    def update_plus(self, frame: FrameState, s: int) -> dict[int, Block]:
        frame.likelihoods[s] = self.ask_channel(frame, s)
        answers = map(self.plus_answers, frame.likelihoods[s], self.entering_plus(frame, s))
        by_edge = zip(self.edges(frame, s), by_node(list(answers)), strict=True)
        sent = {i: block for i, block in by_edge if s - i >= frame.target}
        for i, block in sent.items():
            frame.into_equal[s - i, i] = self.unpermute(self.permutations(frame.code)[i], block)
        return sent

    def answer_plus(self, extrinsic: Message, incoming: Block) -> Block:
        """What one `=` node sends, given the basic code's answer."""
        return self.equal_answers(extrinsic, incoming)

    def update_equal(self, frame: FrameState, s: int) -> dict[int, Block]:
        edges = range(frame.code.m + 1)
        incoming = by_node([frame.into_equal.get((s, i)) or self.silence(frame) for i in edges])
        priors = list(map(self.product_of, incoming))
        extrinsics, frame.posteriors[s] = self.siso(frame.code, priors)
        sent = dict(enumerate(by_node(list(map(self.answer_plus, extrinsics, incoming)))))
        for i, block in sent.items():
            frame.into_plus[s + i, i] = self.permute(self.permutations(frame.code)[i], block)
        return sent

    def visit(self, frame: FrameState, s: int) -> tuple[dict[int, Block], dict[int, Block]]:
        plus = self.update_plus(frame, s)
        return plus, self.update_equal(frame, s) if s < frame.blocks else {}

    def entropy(self, frame: FrameState, s: int) -> float:
        sums = map(self.sum_of, self.entering_plus(frame, s))
        evidence = map(self.times, frame.likelihoods[s], sums)
        return -self.total(self.rounded(map(self.log_total, evidence))) / frame.code.n

    def has_settled(self, entropies: list[float], threshold: float) -> bool:
        return len(entropies) >= 2 and abs(entropies[-1] - entropies[-2]) <= threshold

    def iterate(self, frame: FrameState) -> int:
        """Work on the target's window, and return the number of iterations."""
        entropies: list[float] = []
        threshold, most = self.threshold(frame), self.max_iterations(frame)
        while len(entropies) < most:
            if threshold is not None and self.has_settled(entropies, threshold):
                break
            for s in self.sweep(self.window(frame)):
                self.note(frame, len(entropies) + 1, s, *self.visit(frame, s))
            entropies.append(self.entropy(frame, frame.target))
        return len(entropies)

    def note(
        self,
        frame: FrameState,
        iteration: int,
        s: int,
        plus: dict[int, Block],
        equal: dict[int, Block],
    ) -> None:
        """Add a visit to the trace, if one is kept."""

        def by_edge(sent: dict[int, Block]) -> list[Any]:
            return [self.rows(sent[i]) if i in sent else None for i in range(frame.code.m + 1)]

        if frame.trace is not None:
            place = {"target": frame.target, "iteration": iteration, "layer": s}
            sent = {"plus": by_edge(plus), "equal": by_edge(equal) if equal else None}
            frame.trace.append(place | sent)

    def slide(self, frame: FrameState) -> None:
        frame.target += 1

    def is_due(self, frame: FrameState) -> bool:
        """Whether the last block of the target's window has come."""
        return self.window(frame)[-1] < len(frame.received)

    def decode_due(self, frame: FrameState) -> Json:
        """Decode every target that is due."""
        output: Json = {"message": [], "posteriors": [], "iterations": []}
        while frame.target < frame.blocks and self.is_due(frame):
            output["iterations"].append(self.iterate(frame))
            output["message"].append(list(map(self.decide, frame.posteriors[frame.target])))
            output["posteriors"].append(self.rows(frame.posteriors[frame.target]))
            self.slide(frame)
        return output

    def guesses(self, frame: FrameState, s: int, i: int) -> list[int]:
        """After phase one, the symbols on edge i of the `+` nodes of layer s."""
        return list(map(self.decide, frame.into_plus[s, i]))

    def cancelled(self, likelihood: Message, known: int) -> Message:
        """The likelihood of a sum's remaining term, once its `known` part is subtracted."""
        return [likelihood[(v + known) % len(likelihood)] for v in range(len(likelihood))]

    def phase_two(self, frame: FrameState, t: int) -> Block:
        """The posteriors of block t."""
        copies = []
        for i, pi in enumerate(self.permutations(frame.code)):
            others = [self.guesses(frame, t + i, e) for e in self.edges(frame, t + i) if e != i]
            known = [sum(edge[j] for edge in others) for j in range(frame.code.n)]
            copies.append(self.unpermute(pi, [*map(self.cancelled, frame.received[t + i], known)]))
        return self.siso(frame.code, list(map(self.product_of, by_node(copies))))[1]

    def rows(self, block: Block) -> list[list[float]]:
        return list(map(self.probabilities, block))
