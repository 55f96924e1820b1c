"""Faulty implementations, each with one plausible mistake.

The vectors must catch every one, and a wrong answer that equals one of theirs suggests its cause.
"""

from bmst_run.conformance.model.mistakes import (
    analysis,
    binary_and_bicm,
    channel,
    decoding,
    encoding,
    fixed,
    nodes,
)
from bmst_run.conformance.model.mistakes.catalogue import MISTAKES, Mistake

__all__ = ["MISTAKES", "Mistake"]
__all__ += ["analysis", "binary_and_bicm", "channel", "decoding", "encoding", "fixed", "nodes"]
