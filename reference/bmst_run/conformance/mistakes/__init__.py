"""Faulty implementations, each with one plausible mistake.

The vectors must catch every one, and a wrong answer that equals one of theirs suggests its cause.
"""

from bmst_run.conformance.mistakes import analysis, channel, decoding, encoding, nodes, systems
from bmst_run.conformance.mistakes.catalogue import MISTAKES, Mistake
from bmst_run.conformance.mistakes.suggestion import suggest

__all__ = ["MISTAKES", "Mistake", "suggest"]
__all__ += ["analysis", "channel", "decoding", "encoding", "nodes", "systems"]
