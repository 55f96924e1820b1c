"""What the paper prints: its Table I, and the six Rayleigh memories of section V-D.

The paper's mappings φ_0 to φ_9 are in a figure that its source does not include. Each row says
which labeling stands in, and whether the text leaves its labeling or its points unknown.
"""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from bmst_run.spec.channel import Channel
from bmst_run.spec.constellations import named
from bmst_run.spec.rate import Rate
from bmst_run.spec.signal_set import SignalSet


@dataclass(frozen=True)
class PaperRow:
    """One code of the paper. `N`, `alpha`, `limit_db` and `memory` are as printed, or None."""

    name: str
    labeling: str | tuple[int, ...]
    mapping: int
    """The index of the paper's φ."""
    P: int
    Q: int
    N: int | None
    alpha: Fraction | None
    B: int
    target: Fraction
    limit_db: Decimal | None
    memory: int
    channel: Channel = "awgn"

    @property
    def rate(self) -> Rate:
        """P/Q."""
        return Rate(self.P, self.Q)

    @cached_property
    def signal_set(self) -> SignalSet:
        """The points, under the labeling that stands in for the paper's."""
        return named(self.name, self.labeling)

    @property
    def labeling_is_unknown(self) -> bool:
        """Whether the text gives no way to tell the mapping. 4-PAM's can be inferred from it."""
        return self.mapping >= 4

    @property
    def points_are_unknown(self) -> bool:
        """Whether the paper does not give the points. It only cites its non-uniform 16-PAM."""
        return self.mapping == 9


_TABLE = """
    bpsk             0    1/8      8  0       1250  1e-5  -7.2  11
    bpsk             0    2/8      4  0       1250  1e-5  -3.8  10
    bpsk             0    3/8      2  2/3     1250  1e-5  -1.6  11
    bpsk             0    4/8      2  0       1250  1e-5   0.2   8
    bpsk             0    5/8      1  3/5     1250  1e-5   1.8  10
    bpsk             0    6/8      1  1/3     1250  1e-5   3.4   7
    bpsk             0    7/8      1  1/7     1250  1e-5   5.3   5
    3-pam            1    1/7      7  0        300  1e-4  -4.3   7
    3-pam            1    2/7      3  1/2      300  1e-4  -0.5   6
    3-pam            1    3/7      2  1/3      300  1e-4   2.1   6
    3-pam            1    4/7      1  3/4      300  1e-4   4.4   6
    3-pam            1    5/7      1  2/5      300  1e-4   6.5   5
    3-pam            1    6/7      1  1/6      300  1e-4   8.8   3
    4-pam            3    1/7      7  0        200  1e-4  -3.1   9
    4-pam            3    2/7      3  1/2      200  1e-4   0.9   8
    4-pam            3    3/7      2  1/3      200  1e-4   3.8   6
    4-pam            3    4/7      1  3/4      200  1e-4   6.3   7
    4-pam            3    5/7      1  2/5      200  1e-4   8.7   5
    4-pam            3    6/7      1  1/6      200  1e-4  11.2   3
    8-psk            5    1/5      5  0        150  1e-4  -2.8   6
    8-psk            6    2/5      2  1/2      150  1e-4   1.3   6
    8-psk            6    3/5      1  2/3      150  1e-4   4.7   6
    8-psk            6    4/5      1  1/4      150  1e-4   8.1   4
    16-qam           7  239/255    1  16/239     4  1e-3  12.7   2
    16-pam           8    1/2      2  0        250  1e-3  12.5   5
    16-pam-quantile  9    1/2      2  0        250  1e-3  12.0   5
"""
"""Signal set, φ, P/Q, N, α, B, target SER, γ_lim in dB, m."""

_RAYLEIGH_MEMORIES = (7, 7, 6, 7, 5, 4)

_STAND_INS: dict[str, str | tuple[int, ...]] = {
    "bpsk": "natural",
    "3-pam": "natural",
    "8-psk": (0, 1, 3, 2, 5, 7, 4, 6),
}
"""The labeling of each set that is not taken as Gray."""


def _table_row(line: str) -> PaperRow:
    name, mapping, rate, n, alpha, copies, target, limit, memory = line.split()
    P, Q = map(int, rate.split("/"))
    printed = (int(n), Fraction(alpha), int(copies), Fraction(target), Decimal(limit), int(memory))
    return PaperRow(name, _STAND_INS.get(name, "gray"), int(mapping), P, Q, *printed)


PAPER_ROWS: tuple[PaperRow, ...] = (
    *map(_table_row, _TABLE.strip().splitlines()),
    *(
        PaperRow("4-pam", "gray", 3, P, 7, None, None, 200, Fraction(1, 10**4), None, m, "rayleigh")
        for P, m in enumerate(_RAYLEIGH_MEMORIES, 1)
    ),
)
"""The 26 rows of the table in its order, and then the six Rayleigh codes."""

BINARY_LENGTH, BINARY_TARGET, BINARY_MEMORY = 2, Fraction(1, 10**15), 30
"""Section II: the repetition code [2, 1] needs memory 30 for a BER of 1e-15."""
