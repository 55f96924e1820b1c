"""From a wrong answer to its place and its likely cause."""

from dataclasses import replace

from bmst_run.conformance.checking import trace
from bmst_run.conformance.checking.judge import Implementation
from bmst_run.conformance.checking.outcome import Outcome
from bmst_run.conformance.mistakes import suggest


def diagnose(implementation: Implementation, outcome: Outcome) -> Outcome:
    """Add what the trace and the known mistakes say about a failure. It may take a second."""
    case, answer, found = outcome.case, outcome.answer, outcome.difference
    if not (case.output and answer and found) or answer.output is None:
        return outcome
    divergence = ""
    if case.op == "decode":
        divergence = trace.localise(implementation, case)
    elif case.op == "decode_trace" and found.path[0] == "trace":
        divergence = trace.describe(found, case.output["trace"], answer.output.get("trace"))
    causes = suggest(case, answer, implementation.declaration.precision)
    return replace(outcome, divergence=divergence, causes=tuple(causes))
