"""The nodes of the graph, one node at a time."""

from collections.abc import Callable, Sequence
from functools import reduce

from bmst_run.conformance.model.modem import Code, Modem, chunks
from bmst_run.conformance.model.weights import Block, Message


class Nodes(Modem):
    """The `+` and `=` nodes, the SISO decoders, and the soft demapper of BICM."""

    def all_but_each(
        self, combine: Callable[[Message, Message], Message], start: Message, edges: Block
    ) -> Block:
        """For each edge, `start` combined with all the other edges, by prefixes and suffixes."""
        later = [start]
        for edge in edges[:0:-1]:
            later.append(combine(later[-1], edge))
        answers, earlier = [later.pop()], edges[0]
        for edge in edges[1:]:
            answers.append(combine(earlier, later.pop()))
            earlier = combine(earlier, edge) if later else earlier
        return answers

    def plus_answers(self, likelihood: Message, incoming: Block) -> Block:
        return self.all_but_each(self.convolution, likelihood, list(map(self.negation, incoming)))

    def equal_answers(self, prior: Message, incoming: Block) -> Block:
        return self.all_but_each(self.product, prior, incoming)

    def sum_of(self, incoming: Block) -> Message:
        return reduce(self.convolution, incoming)

    def product_of(self, incoming: Block) -> Message:
        return reduce(self.product, incoming)

    def repetition_siso(self, priors: Block) -> tuple[Block, Message]:
        """The extrinsic message for each repeat, and the posterior."""
        return self.equal_answers(self.uniform(len(priors[0])), priors), self.product_of(priors)

    def word_answers(
        self, belief: Message, words: Sequence[Sequence[int]], priors: Block
    ) -> tuple[Block, Message]:
        """The extrinsic message for each bit of a word from a list, and the word's posterior."""
        bits = list(zip(*words, strict=True))
        spread: Block = [[p[value] for value in bit] for p, bit in zip(priors, bits, strict=True)]
        without = self.equal_answers(belief, spread)
        return list(map(self.marginal, without, bits)), self.product(without[0], spread[0])

    def block_siso(self, code: Code, priors: Block) -> tuple[Block, Block]:
        """The extrinsics and posteriors of one copy of a binary basic code."""
        codewords = [self.times_generator(code, u) for u in code.words]
        extrinsics, about_word = self.word_answers(self.uniform(len(codewords)), codewords, priors)
        return extrinsics, [self.marginal(about_word, bit) for bit in zip(*code.words, strict=True)]

    def siso(self, code: Code, priors: Block) -> tuple[Block, Block]:
        """The extrinsics and posteriors of a block."""
        if code.generator:
            copies = [self.block_siso(code, list(copy)) for copy in chunks(priors, code.Q)]
            return [e for copy, _ in copies for e in copy], [p for _, copy in copies for p in copy]
        places: list[list[int]] = [[] for _ in range(code.P * code.B)]
        for j, i in enumerate(self.layout(code)):
            places[i].append(j)
        extrinsics, posteriors = list(priors), []
        for repeats in places:
            answers, posterior = self.repetition_siso([priors[j] for j in repeats])
            posteriors.append(posterior)
            for j, answer in zip(repeats, answers, strict=True):
                extrinsics[j] = answer
        return extrinsics, posteriors

    def bit_extrinsics(self, bit_interleaver: Sequence[int], labels: Block, priors: Block) -> Block:
        """What the likelihoods of the labels and the other bits' priors say about each bit."""
        b = len(priors) // len(labels)
        words, extrinsics = [self.label_bits(label, b) for label in range(2**b)], list(priors)
        for places, likelihood in zip(self.label_places(bit_interleaver, b), labels, strict=True):
            answers, _ = self.word_answers(likelihood, words, [priors[j] for j in places])
            for j, answer in zip(places, answers, strict=True):
                extrinsics[j] = answer
        return extrinsics
