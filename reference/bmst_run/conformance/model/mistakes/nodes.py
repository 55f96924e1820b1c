"""Mistakes in the arithmetic of messages, in the nodes and in the decisions."""

from collections.abc import Iterable, Sequence

from bmst_run.conformance.model.mistakes.catalogue import DECODERS, DEMAPPERS, RUN_DECODERS, Mistake
from bmst_run.conformance.model.weights import Block, Message

PLUS = ("plus_node", *DECODERS)
SISO_OPS = ("run_siso", "binary_siso", *DECODERS)
NODE_OPS = ("plus_node", "equal_node", "bicm_demap", *SISO_OPS)


class WrongSignAtPlus(Mistake, ops=PLUS):
    """The other edges added at the + node, where they should be subtracted."""

    def negation(self, a: Message) -> Message:
        return a


class NegatedAtPlus(Mistake, ops=PLUS):
    """A + node that answers with the others less the sent symbol."""

    def plus_answers(self, likelihood: Message, incoming: Block) -> Block:
        return list(map(self.negation, super().plus_answers(likelihood, incoming)))


class ParityCheckAtPlus(Mistake, ops=PLUS):
    """A + node treated as a check whose edges and sent symbol sum to zero."""

    def plus_answers(self, likelihood: Message, incoming: Block) -> Block:
        return super().plus_answers(self.negation(likelihood), incoming)


class XorConvolution(Mistake, ops=PLUS):
    """Convolution over exclusive or, as in GF(q), not modulo q."""

    def convolution(self, a: Message, b: Message) -> Message:
        q = range(len(a))
        return self.normalised([sum(a[x] * b[(v ^ x) % len(a)] for x in q) for v in q])

    def negation(self, a: Message) -> Message:
        return a


class MaxProduct(Mistake, ops=("plus_node", "bicm_demap", "binary_siso", *DECODERS)):
    """The largest term in place of a sum: max-product."""

    def plus(self, a: Iterable[float], b: Iterable[float]) -> Sequence[float]:
        return list(map(max, a, b))


class PosteriorFromEqual(Mistake, ops=("equal_node", *SISO_OPS)):
    """The posterior sent where the extrinsic message belongs."""

    def equal_answers(self, prior: Message, incoming: Block) -> Block:
        return [self.product_of([prior, *incoming])] * len(incoming)


class PosteriorFromRun(Mistake, ops=("run_siso", *RUN_DECODERS)):
    """The RUN node answering with its posterior."""

    def repetition_siso(self, priors: Block) -> tuple[Block, Message]:
        posterior = self.product_of(priors)
        return [posterior] * len(priors), posterior


class RepeatsAveraged(Mistake, ops=("run_siso", *RUN_DECODERS)):
    """The repeats' probabilities added, not multiplied, to form the posterior."""

    def repetition_siso(self, priors: Block) -> tuple[Block, Message]:
        extrinsics, _ = super().repetition_siso(priors)
        return extrinsics, self.message(map(sum, zip(*priors, strict=True)))


class DividesByZero(Mistake, ops=("equal_node", "run_siso")):
    """An edge divided out of the product, with 0/0 taken as 0."""

    def equal_answers(self, prior: Message, incoming: Block) -> Block:
        self.floor = 0.0
        edges = [[0 if weight < 1e-90 else weight for weight in edge] for edge in incoming]
        everything = self.product_of([prior, *edges])
        pairs = (zip(everything, edge, strict=True) for edge in edges)
        return [self.message(a / b if b else 0 for a, b in pair) for pair in pairs]


class SmallWeightsClipped(Mistake, ops=(*NODE_OPS, *DEMAPPERS)):
    """Probabilities clipped at 1e-12."""

    def normalised(self, weights: Sequence[float]) -> Message:
        return [max(weight, 1e-12) for weight in super().normalised(weights)]


class EpsilonAdded(Mistake, ops=NODE_OPS):
    """A constant 1e-20 added to weights before their scale is known."""

    def message(self, weights: Iterable[float]) -> Message:
        return super().message(float(weight) + 1e-20 for weight in weights)


class NormalisedToLargest(Mistake, ops=("demap", *NODE_OPS)):
    """Outputs scaled so that the largest weight, not the sum, is 1."""

    def probabilities(self, message: Message) -> list[float]:
        return [weight / max(message) for weight in message]


class TieToLargest(Mistake, ops=SISO_OPS):
    """A tie resolved to the largest symbol."""

    def decide(self, posterior: Message) -> int:
        return max(reversed(range(len(posterior))), key=posterior.__getitem__)


class CoarseTies(Mistake, ops=SISO_OPS):
    """Weights within 1% of each other taken as tied."""

    def decide(self, posterior: Message) -> int:
        return [weight >= 0.99 * max(posterior) for weight in posterior].index(True)
