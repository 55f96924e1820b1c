"""Error counts that add up over frames.

A burst is a run of consecutive blocks that all have errors. Without memory, blocks are
independent, and each is a burst of its own.

A block is ruined if it has at least half the errors that guessing would make. A frame of a code
with memory is lost once a run of consecutive ruined blocks holds `LOSS_ERRORS` errors. The floor is
all of the other frames, and each lost frame up to the burst in which it was lost.
"""

import math
from dataclasses import dataclass
from typing import Any

LOSS_ERRORS = 100
"""The errors in consecutive ruined blocks that mark a loss. Noise alone can make fewer."""


@dataclass(frozen=True)
class Errors:
    """The errors among some symbols, or among some bits."""

    count: int = 0
    frame_squares: int = 0
    """The sum over frames of the squared number of errors."""
    burst_squares: int = 0
    largest_burst: int = 0

    def __add__(self, other: "Errors") -> "Errors":
        return Errors(
            self.count + other.count,
            self.frame_squares + other.frame_squares,
            self.burst_squares + other.burst_squares,
            max(self.largest_burst, other.largest_burst),
        )


class BurstCounter:
    """Counts the errors and the bursts of one frame, block by block.

    >>> counter = BurstCounter(coupled=True)
    >>> for errors in (1, 2, 0, 4):
    ...     counter.add(errors)
    >>> counter.errors
    Errors(count=7, frame_squares=49, burst_squares=25, largest_burst=4)
    """

    def __init__(self, coupled: bool) -> None:
        self._coupled = coupled
        self._count = self._squares = self._largest = self._burst = 0

    def add(self, errors: int) -> None:
        """Count the errors of the next block."""
        before = self._burst if errors and self._coupled else 0
        self._burst = before + errors
        self._count += errors
        self._squares += self._burst**2 - before**2
        self._largest = max(self._largest, self._burst)

    @property
    def errors(self) -> Errors:
        """The frame's errors so far."""
        return Errors(self._count, self._count**2, self._squares, self._largest)


@dataclass(frozen=True)
class Losses:
    """Error propagation in some frames, and the floor that is left without it."""

    frames: int = 0
    blocks_at_risk: int = 0
    """Each frame's blocks, up to and with the one in which it was lost."""
    ruined_blocks: int = 0
    """The ruined blocks that came after a loss."""
    floor_blocks: int = 0
    floor_symbols: Errors = Errors()
    floor_bits: Errors = Errors()

    def __add__(self, other: "Losses") -> "Losses":
        return Losses(**{name: value + getattr(other, name) for name, value in vars(self).items()})


@dataclass(frozen=True)
class Tally:
    """The counts of some frames. `seconds` is the time that workers spent on them."""

    frames: int = 0
    frame_errors: int = 0
    blocks: int = 0
    iterations: int = 0
    seconds: float = 0.0
    symbols: Errors = Errors()
    bits: Errors = Errors()
    losses: Losses | None = Losses()
    """None if a frame comes from a checkpoint that did not record them."""

    @property
    def lost_frames(self) -> int:
        """The frames that are known to be lost."""
        return self.losses.frames if self.losses else 0

    def __add__(self, other: "Tally") -> "Tally":
        pairs = ((name, ours, getattr(other, name)) for name, ours in vars(self).items())
        sums: dict[str, Any] = {n: None if None in (a, b) else a + b for n, a, b in pairs}
        return Tally(**sums)


class FrameCounter:
    """Counts the errors of one frame and detects its loss. A block has `block_size` symbols.

    >>> counter = FrameCounter(q=2, block_size=200, coupled=True)
    >>> for errors in (1, 0, 9, 60, 95, 99, 20):
    ...     counter.add(errors, errors, iterations=1)
    >>> losses = counter.tally().losses
    >>> losses.frames, losses.blocks_at_risk, losses.floor_blocks, losses.floor_symbols.count
    (1, 5, 2, 1)
    """

    def __init__(self, q: int, block_size: int, coupled: bool) -> None:
        self._ruinous = block_size * (q - 1) / (2 * q) if coupled else math.inf
        self._symbols, self._bits = BurstCounter(coupled), BurstCounter(coupled)
        self.blocks = self._iterations = self._ruined_errors = self._ruined_since_loss = 0
        self._before_burst = 0, Errors(), Errors()
        self._in_burst = False
        self._lost_at: int | None = None

    def add(self, symbol_errors: int, bit_errors: int, iterations: int) -> None:
        """Count the next block."""
        ruined = symbol_errors >= self._ruinous
        if self._lost_at:
            self._ruined_since_loss += ruined
        else:
            if symbol_errors and not self._in_burst:
                self._before_burst = self._so_far()
            self._in_burst = symbol_errors > 0
            self._ruined_errors = self._ruined_errors + symbol_errors if ruined else 0
            if self._ruined_errors >= LOSS_ERRORS:
                self._lost_at = self.blocks + 1
        self._symbols.add(symbol_errors)
        self._bits.add(bit_errors)
        self.blocks, self._iterations = self.blocks + 1, self._iterations + iterations

    def has_failed(self, ceiling: float | None) -> bool:
        """Whether there is a ceiling, and the frame is lost or has so many errors."""
        return ceiling is not None and bool(self._lost_at or self._symbols.errors.count >= ceiling)

    def tally(self, seconds: float = 0.0) -> Tally:
        """The frame so far."""
        blocks, symbols, bits = self._so_far()
        if self._lost_at:
            losses = Losses(1, self._lost_at, self._ruined_since_loss, *self._before_burst)
        else:
            losses = Losses(0, blocks, 0, blocks, symbols, bits)
        failed = int(symbols.count > 0)
        return Tally(1, failed, blocks, self._iterations, seconds, symbols, bits, losses)

    def _so_far(self) -> tuple[int, Errors, Errors]:
        return self.blocks, self._symbols.errors, self._bits.errors


def least_block_size(q: int) -> int:
    """The least k from which the rule for a loss soon recognises a decoder that only guesses.

    In shorter blocks, lucky guesses too often break the run of ruined blocks.

    >>> [least_block_size(q) for q in (2, 3, 4, 8, 16)]
    [14, 8, 7, 4, 2]
    """

    def chance_of_unbroken_run(k: int) -> float:
        ruinous = range(math.ceil(k * (q - 1) / (2 * q)), k + 1)
        ruined = sum(math.comb(k, errors) * (q - 1) ** errors for errors in ruinous) / q**k
        return math.pow(ruined, LOSS_ERRORS / (k * (q - 1) / q))

    return 1 + max((k for k in range(1, 50) if chance_of_unbroken_run(k) < 0.6), default=0)
