"""What the BMST encoder and decoder need from a basic code."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

from bmst_run.spec.messages import Messages


class SoftOutput(NamedTuple):
    """The answer of a soft-in soft-out (SISO) decoder."""

    extrinsics: Messages
    """For each coded symbol, what the priors of the other coded symbols say about it."""
    posteriors: Messages
    """For each information symbol, what all the priors say about it."""


class BasicCode(Protocol):
    """A short code over Z_q with an encoder and a SISO decoder."""

    @property
    def q(self) -> int:
        """The size of the alphabet."""

    @property
    def k(self) -> int:
        """The number of information symbols in a block."""

    @property
    def n(self) -> int:
        """The number of coded symbols in a block."""

    def encode(self, message: Iterable[int]) -> list[int]:
        """The n coded symbols for k information symbols."""

    def siso(self, priors: Messages) -> SoftOutput:
        """Decode from one a priori message for each coded symbol."""
