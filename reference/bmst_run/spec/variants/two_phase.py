"""Two-phase decoding. The paper names it but gives no rules, so these are our choice.

Phase one is the window decoder. It leaves a *guess* on each edge: the hard decision of the last
message that the edge's `=` node sent. Phase two takes the guesses of the other edges out of each
`+` node of a block. That leaves its basic codeword, received m+1 times.

In a lost frame the messages are nearly uniform, so rounding decides the guesses, and two engines
differ.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from bmst_run.core import inputs
from bmst_run.core.arithmetic import Arithmetic
from bmst_run.core.column import columns
from bmst_run.core.errors import require
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.decoder import Decoder, blocks_in
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.interleaver import interleave
from bmst_run.spec.messages import Messages
from bmst_run.spec.nodes import product_of
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.window import ChannelNode, DecodedBlock, Visit


def cancel(likelihoods: Messages, guesses: Sequence[Sequence[int]]) -> Messages:
    """What `+` nodes say about their last edge, if the guesses of the other edges are right.

    >>> cancel(Messages.of([[1, 2, 4]], "exact"), guesses=[[2], [2]])
    (2/7, 4/7, 1/7)
    """
    q = likelihoods.q
    nodes = [(weights, sum(others)) for weights, *others in zip(likelihoods, *guesses, strict=True)]
    shifted = [[weights[(v + known) % q] for v in range(q)] for weights, known in nodes]
    return Messages(tuple(columns(shifted, q)), likelihoods.arithmetic)


class TwoPhaseDecoder:
    """Decodes a frame as it arrives, m blocks behind `Decoder`. The iterations are phase one's."""

    def __init__(
        self,
        code: BmstCode,
        blocks: int,
        schedule: Schedule | None = None,
        arithmetic: Arithmetic | str = "float",
    ) -> None:
        is_fixed = isinstance(arithmetic, FixedPoint)
        require(not is_fixed, "unsupported", "two-phase decoding is not defined in fixed point")
        self._window = Decoder(code, blocks, schedule, arithmetic, self._watch)
        self._likelihoods: list[Messages] = []  # This list and the next begin at the target.
        self._first: list[DecodedBlock] = []
        self._guesses: dict[int, list[list[int]]] = {}  # [block][edge][+ node]
        self._target = 0

    def receive(self, block: Any) -> list[DecodedBlock]:
        """Take the next block, as likelihoods [n][q]. Return what is now due."""
        refusal = "two-phase decoding is not defined for BICM or another channel node"
        require(not isinstance(block, ChannelNode), "unsupported", refusal)
        window, basic, m = self._window, self._window.code.basic, self._window.code.memory
        name = f"the likelihoods of block {self._target + len(self._likelihoods)}"
        likelihoods = Messages.of(block, window.arithmetic, basic.q, basic.n, name)
        self._first += window.receive(likelihoods)
        self._likelihoods.append(likelihoods)
        due = []
        while self._is_due(self._target):
            posteriors = self._phase_two(self._target)
            first = self._first.pop(0)
            due.append(replace(first, message=posteriors.decisions(), posteriors=posteriors))
            del self._likelihoods[0]
            self._guesses.pop(self._target - m, None)
            self._target += 1
        return due

    def _is_due(self, t: int) -> bool:
        """Whether layer t + m has come, and phase one is done with every block that joins it."""
        m, last = self._window.code.memory, self._window.blocks - 1
        return len(self._likelihoods) > m and min(t + m, last) in self._guesses

    def _watch(self, visit: Visit) -> None:
        """Record the guesses at each visit to the target. Those of the last visit remain."""
        if visit.layer == visit.target:
            pi = self._window.code.permutations
            sent = visit.equal.items()
            self._guesses[visit.target] = [interleave(pi[i], each.decisions()) for i, each in sent]

    def _phase_two(self, t: int) -> Messages:
        """The posteriors of block t. Edge e of layer t + i comes from block t + i - e."""
        code, copies = self._window.code, []
        edges, blocks = range(code.memory + 1), range(self._window.blocks)
        for i in edges:
            others = [self._guesses[t + i - e][e] for e in edges if e != i and t + i - e in blocks]
            copies.append(cancel(self._likelihoods[i], others).take(code.inverse_permutations[i]))
        return code.basic.siso(product_of(copies)).posteriors


def two_phase_decode(
    code: BmstCode,
    likelihoods: Iterable[Any],
    schedule: Schedule | None = None,
    arithmetic: Arithmetic | str = "float",
) -> list[DecodedBlock]:
    """Decode a whole frame in two phases, from the likelihoods [L+m][n][q] of its blocks."""
    frame = inputs.sequence(likelihoods, "the likelihoods")
    decoder = TwoPhaseDecoder(code, blocks_in(frame, code), schedule, arithmetic)
    return [decoded for block in frame for decoded in decoder.receive(block)]
