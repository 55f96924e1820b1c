"""R and RUN codes (section III of the paper)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from bmst_run.core import checks, inputs, limits
from bmst_run.core.errors import require
from bmst_run.spec.basic_code import SoftOutput
from bmst_run.spec.messages import Messages
from bmst_run.spec.nodes import run_node
from bmst_run.spec.rate import Rate


@dataclass(frozen=True)
class RunCode:
    """The code [Q, P]^B over Z_q: B copies of the RUN code of rate P/Q. P = 1 is an R code.

    >>> RunCode(q=3, P=3, Q=7).encode([2, 0, 1])
    [2, 2, 2, 0, 0, 1, 1]
    """

    q: int
    """The size of the alphabet."""
    P: int
    """Information symbols in one copy."""
    Q: int
    """Coded symbols in one copy."""
    B: int = 1
    """The copies in a block."""

    def __post_init__(self) -> None:
        q, (P, Q) = checks.alphabet(self.q, "q"), checks.rate(self.P, self.Q)
        inputs.store(self, q=q, P=P, Q=Q, B=inputs.integer(self.B, "B", 1))
        limits.within(self.n, limits.MAX_BLOCK_LENGTH, "the block length n = QB")

    @property
    def rate(self) -> Rate:
        """P/Q."""
        return Rate(self.P, self.Q)

    @property
    def k(self) -> int:
        """The number of information symbols in a block, PB."""
        return self.P * self.B

    @property
    def n(self) -> int:
        """The number of coded symbols in a block, QB."""
        return self.Q * self.B

    @cached_property
    def repeats(self) -> tuple[int, ...]:
        """How often each information symbol is sent: in each copy, N+1 times for the first αP.

        This is the time-sharing whose error rate is equation (10).

        >>> RunCode(q=2, P=3, Q=7, B=2).repeats
        (3, 2, 2, 3, 2, 2)
        """
        N, long = self.rate.N, int(self.rate.alpha * self.P)
        return ((N + 1,) * long + (N,) * (self.P - long)) * self.B

    def encode(self, message: Iterable[int]) -> list[int]:
        """Repeat each symbol in place."""
        u = inputs.symbols(message, "a block of the message", self.q, self.k)
        return [symbol for symbol, times in zip(u, self.repeats, strict=True) for _ in range(times)]

    def siso(self, priors: Messages) -> SoftOutput:
        """Decode the codewords of [N+1, 1] and of [N, 1] separately.

        >>> RunCode(q=2, P=2, Q=3).siso(Messages.of([[1, 2], [1, 3], [1, 4]], "exact"))
        SoftOutput(extrinsics=(1/4, 3/4) (1/3, 2/3) (1/2, 1/2), posteriors=(1/7, 6/7) (1/5, 4/5))
        """
        is_block = isinstance(priors, Messages) and (priors.q, len(priors)) == (self.q, self.n)
        block = priors if is_block else Messages.of(priors, None, self.q, self.n, "the priors")
        return run_node(self._r_codes, block)

    @cached_property
    def _r_codes(self) -> list[tuple[list[int], list[list[int]]]]:
        """For each of the two R codes: its information symbols, and where each repeat lies."""
        start, r_codes = [0, *accumulate(self.repeats)], []
        for times in set(self.repeats):
            symbols = [i for i in range(self.k) if self.repeats[i] == times]
            r_codes.append((symbols, [[start[i] + r for i in symbols] for r in range(times)]))
        return r_codes


def require_run_code(basic: object, user: str) -> None:
    """Refuse a basic code that is not a RUN code. `user` names the feature that needs one."""
    require(isinstance(basic, RunCode), "unsupported", f"{user} takes no basic code but a RUN code")
