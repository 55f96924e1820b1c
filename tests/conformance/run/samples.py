"""Small cases and in-process implementations for the tests of the runner."""

from dataclasses import replace

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.model.fair_case import fair_case
from bmst_run.conformance.run.pytest_adapter import InProcess
from bmst_run.conformance.run.reports.report import Report
from bmst_run.conformance.run.runner import run_cases
from bmst_run.protocol.answer import Answer, Breakdown
from bmst_run.protocol.declaration import Declaration

CODE = {"q": 3, "P": 2, "Q": 3, "B": 1, "interleavers": [[1, 2, 0]]}
LIKELIHOODS = [
    [[5, 1, 2], [7, 3, 1], [1, 2, 9]],
    [[1, 8, 3], [2, 1, 6], [4, 9, 1]],
    [[3, 1, 7], [1, 5, 2], [8, 2, 3]],
]
FRAME = {"code": CODE, "likelihoods": LIKELIHOODS, "delay": 1, "max_iterations": 2}
FRAME["stop_threshold"] = None


def decode_case(op="decode"):
    return fair_case(f"{op}/small", op, FRAME, "binary64")


def case(id, **changes):
    """A case whose operation is the first part of its id, and which expects the symbols [1]."""
    return replace(Case(id, id.split("/")[0], {}, {"symbols": [1]}, q=2), **changes)


def in_process(operations, precision="binary64"):
    return InProcess(operations, Declaration("mine", tuple(operations), precision))


class Scripted:
    """Does what the name of each operation says, and notes the ids that it was sent."""

    OPS = ("right", "wrong", "unsupported", "too_large", "crash", "timeout", "garbage")

    def __init__(self, **declared):
        self.declaration = replace(Declaration("scripted", self.OPS, "binary64"), **declared)
        self.asked = []

    def ask(self, op, given, id, parse, patience=0):
        self.asked.append(id)
        if op in ("crash", "timeout", "garbage"):
            raise Breakdown(op, "broke down", "last \x00\x1b[31m words ]]> <&")
        if op in ("right", "wrong"):
            return Answer({"symbols": [1 if op == "right" else 2]})
        return Answer(error=op)

    def close(self):
        pass


def report_on(cases, implementation=None, known=(), **changes):
    implementation = implementation or Scripted()
    outcomes = list(run_cases(implementation, cases, known))
    report = Report(
        implementation.declaration,
        ["x"],
        outcomes,
        len(cases),
        lambda ids: f"rerun {' '.join(ids)}",
    )
    return replace(report, **changes)
