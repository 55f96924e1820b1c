"""EXIT analysis: the window decoder for unlimited B, with one number for each block of messages.

That number is the information I that a message has about its symbol, from 0 to 1. A model says how
it combines: *strengths* of I add at an `=` node, and strengths of the entropy 1 - I at a `+` node.
The channel is the model's own, Gaussian or erasure, with the capacity of the real one.
"""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, count
from math import exp, expm1, log, log1p, log2, sqrt
from statistics import NormalDist, fmean

from bmst_run.core.arithmetic import Float
from bmst_run.core.column import Column
from bmst_run.spec.basic_codes.block_code import BinaryCode
from bmst_run.spec.messages import Messages
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.run_code import RunCode

NEARLY_ONE = 1 - 1e-12
"""A factor on the information, so that I = 1 has a finite strength."""
SETTLED = 1e-4
"""A window is done when an iteration gains less than this share of the channel's entropy."""
PRIOR_STRENGTHS = [2 ** (step / 2) for step in range(-10, 7)]
"""The priors at which a basic code's extrinsics are measured. I runs from 0.03 to 0.998."""
MEASURED_BITS = 4000
MEASURED_PRODUCTS = 1_000_000
"""The most coded bits for each of those priors, and the work past which fewer are taken."""


@dataclass(frozen=True)
class Model:
    """A family of messages, in which strength x has the information (1 - exp(-x^a))^b."""

    name: str
    a: float
    b: float

    def strengths(self, informations: Iterable[float]) -> list[float]:
        a, b = 1 / self.a, 1 / self.b
        return [(-log1p(-NEARLY_ONE * i**b)) ** a for i in informations]

    def informations(self, total: float, less: Iterable[float]) -> list[float]:
        """The information of `total` less each of these strengths."""
        a, b = self.a, self.b
        return [(-expm1(-((total - x) ** a))) ** b for x in less]


ERASURE = Model("erasure", 1, 1)
"""A message knows its symbol, or says nothing. The rules are exact for such messages."""
GAUSSIAN = Model("Gaussian", 0.8935, 1.1064)
"""The log-likelihood ratio is Gaussian. This is the usual closed-form fit to its function J,
(1 - 2^(-0.3073 σ^1.787))^1.1064, which the tests hold to 0.001 bit."""
VARIANCE_OF_A_STRENGTH = (0.3073 * log(2)) ** (-1 / GAUSSIAN.a)

Extrinsics = Callable[[float], list[tuple[float, float]]]
"""A basic code's EXIT curve: from the prior strength to pairs (share of symbols, extrinsic one)."""


def run_extrinsics(code: RunCode) -> Extrinsics:
    """The EXIT curve of a RUN code. A symbol that is sent N times gets N - 1 other priors."""
    shares = [(N * k / code.n, N - 1) for N, k in Counter(code.repeats).items()]
    return lambda prior: [(share, others * prior) for share, others in shares]


def measured_extrinsics(code: BinaryCode, effort: float = 1) -> Extrinsics:
    """The EXIT curve of a binary code, interpolated from its decoder on seeded Gaussian priors."""
    copies = max(1, int(effort * min(MEASURED_BITS / code.Q, MEASURED_PRODUCTS / code.products)))
    sample, random = replace(code, B=copies), SplitMix64(0)  # type: ignore[type-var]
    noise = [NormalDist().inv_cdf((j + 0.5) / sample.n) for j in range(sample.n)]

    def extrinsic(strength: float) -> float:
        sigma, word = sqrt(strength * VARIANCE_OF_A_STRENGTH), random.symbols(2, sample.k)
        heard = zip(sample.encode(word), random.permutation(sample.n), strict=True)
        odds = Column(exp((2 * bit - 1) * sigma * (sigma / 2 + noise[j])) for bit, j in heard)
        answers = sample.siso(Messages.normalised([Column([1.0] * sample.n), odds], Float()))
        entropy = fmean(-sum(p * log2(p) for p in each if p) for each in answers.extrinsics)
        return GAUSSIAN.strengths([max(0, 1 - entropy)])[0]

    xs = [0, *PRIOR_STRENGTHS]
    ys = list(accumulate(map(extrinsic, xs), max))

    def interpolated(prior: float) -> list[tuple[float, float]]:
        i = min(bisect(xs, prior), len(xs) - 1)
        return [(1, ys[i - 1] + (ys[i] - ys[i - 1]) * (prior - xs[i - 1]) / (xs[i] - xs[i - 1]))]

    return interpolated


@dataclass(frozen=True)
class Chain:
    """The layers of an endless frame. `entropy` is the channel's, as a share of log q."""

    model: Model
    extrinsics: Extrinsics
    rate: float
    memory: int
    entropy: float

    @property
    def goal(self) -> float:
        """The strength that a genie gives an `=` node at the Shannon limit, where I is the rate."""
        return (self.memory + 1) * self.model.strengths([self.rate])[0]

    def windows(self, delay: int, iterations: int) -> Iterator[tuple[float, list[float]]]:
        """Decode target after target, in the order of `spec/window.py`.

        Each gives the strength that the target's `=` nodes have gathered, and the entropies that
        enter the `+` nodes of the window.
        """
        m, model = self.memory, self.model
        (channel,) = model.strengths([self.entropy])
        into_equal = defaultdict[int, list[float]](lambda: [0.0] * (m + 1))  # Informations.
        into_plus = defaultdict[int, list[float]](lambda: [1.0] * (m + 1))  # Entropies.
        into_plus |= {s: [float(i <= s) for i in range(m + 1)] for s in range(m)}

        def visit(s: int, t: int) -> float:
            edges = model.strengths(into_plus[s])
            for i, h in enumerate(model.informations(channel + sum(edges), edges[: s - t + 1])):
                into_equal[s - i][i] = 1 - h
            edges = model.strengths(into_equal[s])
            prior, sent = sum(edges), [1.0] * (m + 1)
            for share, extrinsic in self.extrinsics(prior):
                known = model.informations(prior + extrinsic, edges)
                sent = [h - share * i for h, i in zip(sent, known, strict=True)]
            for i, h in enumerate(sent):
                into_plus[s + i][i] = h if h > 0 else 0.0
            return prior

        for t in count():
            window = range(t, t + delay + 1)
            left = sum(sum(into_plus[s]) for s in window)
            for _ in range(iterations):
                *_, gathered = (visit(s, t) for s in [*window, *reversed(window)])
                before, left = left, sum(sum(into_plus[s]) for s in window)
                if before - left < SETTLED * self.entropy:
                    break
            yield gathered, [h for s in window for h in into_plus[s]]
            del into_plus[t], into_equal[t]
