"""What a faulty implementation is, and the list of them all."""

import re
from typing import ClassVar

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.compare import compare
from bmst_run.conformance.model import FloatModel
from bmst_run.protocol.answer import Answer

MISTAKES: dict[str, type["Mistake"]] = {}
"""Each faulty implementation, by name."""

RUN_DECODERS = ("decode", "decode_trace", "bicm_decode", "receive_block")
DECODERS = (*RUN_DECODERS, "binary_decode")
FIXED_FRAME_OPS = ("fixed_decode", "fixed_decode_trace", "fixed_receive_block")
ENCODERS = ("encode", "binary_encode")
DEMAPPERS = ("demap", "receive_block")
GENIE = ("genie_bound", "memory")
RUN_BOUNDS = ("union_bound", *GENIE)
BINARY_BOUNDS = ("binary_genie_bound", "binary_memory")
LIMITS = ("shannon_limit", "memory", "binary_memory")


class Mistake(FloatModel):
    """The port with one step wrong. The docstring says which, and `ops` where it can show."""

    name: ClassVar[str]
    summary: ClassVar[str]
    cause: ClassVar[str]
    """The summary with a small first letter, for use inside a sentence."""
    ops: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls, ops: tuple[str, ...] = ()) -> None:
        if ops:
            cls.name = re.sub(r"(?<!^)(?=[A-Z])", "-", cls.__name__).lower()
            cls.summary, cls.ops = (cls.__doc__ or cls.name).removesuffix("."), ops
            cls.cause = cls.summary[0].lower() + cls.summary[1:]
            MISTAKES[cls.name] = cls

    def attempt(self, case: Case) -> Answer | None:
        """The answer to a case, or None if the case is invalid or the mistake ends in a crash."""
        if case.error or case.op not in self.ops:
            return None
        try:
            return Answer(self.answer(case.requests))
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            return None

    def is_caught(self, case: Case) -> bool:
        """Whether it gives an answer that fails even the widest tolerance of the case."""
        answer = self.attempt(case)
        widest = "binary32" if "binary32" in case.precisions else "binary64"
        return answer is not None and compare(case, answer, widest) is not None
