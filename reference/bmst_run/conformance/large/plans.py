"""The frames that stretch one size each. Their erasures make the last of that size matter."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from bmst_run.conformance.large import patterns
from bmst_run.conformance.large.erasures import Erasures
from bmst_run.conformance.large.frame import KnownFrame
from bmst_run.conformance.large.peeling import make_decodable
from bmst_run.conformance.large.system import System, drawn
from bmst_run.spec.bicm import BitMapper
from bmst_run.spec.block_code import repetition
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.run_code import RunCode

HEAVY_WORK = 2_000_000


@dataclass(frozen=True)
class Plan:
    """The sizes of a frame, and which of its signals are heard."""

    name: str
    hunts: str
    pattern: patterns.Pattern
    shape: tuple[int, int, int]
    """P, Q and B."""
    m: int = 1
    L: int = 1
    d: int = 1
    iterations: int = 1
    """Enough for flooding, the slowest schedule."""
    encodes: bool = True
    """Whether it stretches a size that an encoder has."""
    threshold: float | None = None
    number: int = 0
    """Selects the message."""
    wiring: int = 0
    """Selects the interleavers."""
    requests: int | None = None
    """A stream breaks off after so many."""
    halvings: int = 0
    """Of the noise variance. Only a stream is told that."""
    is_optional: bool = False
    """Whether a slow implementation is spared it, if it is much work."""
    is_peeled: bool = True
    """False for a pattern to which `make_decodable` would add nothing, and take long."""

    @property
    def sizes(self) -> dict[str, int]:
        P, Q, B = self.shape
        schedule = {"d": self.d, "L": self.L, "iterations": self.iterations}
        return {"n": Q * B, "m": self.m, "N": Q // P} | schedule

    def suits(self, op: str) -> bool:
        """Whether the frame tries something that this operation has."""
        if self.halvings:
            return op == "receive_block"
        return self.encodes or not op.endswith("encode")

    def is_heavy(self, q: int) -> bool:
        """Whether it is optional, and takes a decoder in pure Python many seconds."""
        edges = self.sizes["n"] * (self.m + 1) * (self.d + 1)
        return self.is_optional and q * edges * self.iterations * self.L > HEAVY_WORK

    def frame(self, q: int, kind: str, seed: int = 0) -> KnownFrame:
        """The frame over Z_q. `kind` is `run`, `binary` or `bicm`."""
        system, name = (
            self._system(q, kind, seed + self.wiring),
            f"{self.name} {q} {kind} {seed + self.number}",
        )
        message = [drawn(f"{name} {t}", range(q), system.k) for t in range(self.L)]
        heard: patterns.Heard = [set() for _ in range(self.L + self.m)]
        misleading: patterns.Heard = [set() for _ in heard]
        self.pattern(system, message, heard, misleading)
        if self.is_peeled:
            make_decodable(system, heard, self.d, self.iterations)
        misled = {s: left for s, own in enumerate(misleading) if (left := own - heard[s])}
        schedule = {
            "delay": self.d,
            "max_iterations": self.iterations,
            "stop_threshold": self.threshold,
        }
        channel = Erasures(system, system.send(message), heard, misled, self.halvings)
        return KnownFrame(system, message, channel, schedule)

    def _system(self, q: int, kind: str, seed: int) -> System:
        (P, Q, B), random = self.shape, SplitMix64(seed << 8 | q % 256)
        basic, n = repetition(Q, B) if kind == "binary" else RunCode(q, P, Q, B), Q * B
        if self.pattern in patterns.RINGS:
            first, interleavers = list(range(n)), [[*range(1, n), 0]] * self.m
        else:
            first, *interleavers = (random.permutation(n) for _ in range(self.m + 1))
        code = BmstCode(basic, interleavers, first if kind == "binary" else None)
        if kind == "bicm":
            return System(code, [[-3], [-1], [3], [1]], BitMapper(first, 2))
        levels = range(1 - q, q, 2)
        square = [[x, y] for x in (-3, -1, 3, 1) for y in (-3, -1, 3, 1)]
        return System(code, square if q == 16 else [[x // (1 + q % 2)] for x in levels])


def plans(q: int, kind: str, top: Mapping[str, int]) -> Iterator[Plan]:
    """The plans that reach the sizes `top`, and nowhere pass them."""
    return fitted(_stretched(q, kind, **top), kind, top)


def fitted(wishes: Iterable[Plan], kind: str, top: Mapping[str, int]) -> Iterator[Plan]:
    """These plans, cut down to the sizes `top`, or left out where they cannot be."""
    for plan in wishes:
        P, Q, B = plan.shape
        B = min(B, top["n"] // Q)
        B -= kind == "bicm" and Q * B % 2
        fitting = {name: min(getattr(plan, name), top[name]) for name in ("m", "L", "d")}
        if B > 0 and top["N"] >= Q // P and (P == 1 or kind != "binary"):
            iterations = min(plan.iterations, top["iterations"])
            yield replace(plan, shape=(P, Q, B), iterations=iterations, **fitting)


def _stretched(
    q: int, kind: str, n: int, m: int, N: int, d: int, L: int, iterations: int
) -> Iterator[Plan]:
    few = 16 if q == 2 else 8 if q < 8 else 4  # So many symbols are not right by luck.
    rates = [(1, 2)] if kind == "binary" else [(7, 8), (6, 7), (4, 5), (2, 3)]
    P, Q = next((P, Q) for P, Q in [*rates, (1, 1)] if n % Q == 0)
    hunts = "An address or a buffer that is too small for n"
    yield Plan("long-blocks", hunts, patterns.once_each, (P, Q, n // Q), L=2)
    hunts = "P or Q kept in 8 bits"
    yield Plan("wide-copy", hunts, patterns.once_each, (259, 278, 1), L=2)
    hunts, P = "A limit on the repeats of a symbol", 1 if kind == "binary" else 2
    yield Plan("last-repeat", hunts, patterns.once_each, (P, P * N + P - 1, 32 // P))
    hunts = "A limit on m, or a wrong interleaver, on the way to the = nodes"
    shape = (1, 1, 2 * m + 4)
    yield Plan("last-interleaver", hunts, patterns.once_each, shape, m, d=m, encodes=False)
    hunts = "A limit on m, or a wrong interleaver, on the way to the + nodes"
    yield Plan("many-edges", hunts, patterns.everything, (1, min(3, N), few), m, m + 4, d=0)
    for name, memory, delay in (("last-layer", m, d), ("last-layer-of-3m", min(m, 2), min(d, 6))):
        if memory := min(memory, delay):
            rounds = min(iterations, -(-delay // memory) + 1 + min(delay - memory, 2))
            target = min(patterns.chain_target(memory, delay, rounds), L - 1)
            blocks = min(target + delay - memory + 1, L)
            pattern, shape = patterns.Chains(target), (1, min(2, N), 16)
            reach, hunts = blocks - target + memory - 1, "A cap on the window"
            yield Plan(name, hunts, pattern, shape, memory, blocks, reach, rounds, encodes=False)
    hunts, shape = "A ring of layers that is too short for the window", (1, min(2, N), few // 2)
    yield Plan("full-window", hunts, patterns.most, shape, 1, d + 3, d, encodes=False)
    hunts = "A block counter that wraps, or a limit on L"
    shape = (1, min(3, N), 3 if q < 4 else 2)
    reach = 2 if q == 2 else 1  # As m and d. A ring of d+m+1 layers does not divide 256.
    yield Plan("long-frame", hunts, patterns.most, shape, reach, L, reach)
    hunts, most_iterations = "A limit on the iterations", min(iterations, 50)
    shape = (1, 2, max(most_iterations - 2, 2))
    yield Plan(
        "many-iterations", hunts, patterns.zigzag, shape, 1, 2, 1, most_iterations, encodes=False
    )
    hunts, edges = "A sum of many certain messages that wraps or overflows", min(m, 16)
    shape = (1, min(8, N), 14)
    yield Plan("high-snr", hunts, patterns.ever_more_often, shape, edges, d=edges, encodes=False)
    hunts = "Buffers or tables kept from a frame of another size"
    for copies, memory, blocks, delay in ((5, 1, 2, 1), (24, 4, 6, 5), (3, 6, 2, 7), (9, 2, 3, 2)):
        shape = (1, min(2, N), copies * few // 8 + 1)
        yield Plan("changing-sizes", hunts, patterns.most, shape, memory, blocks, delay)
