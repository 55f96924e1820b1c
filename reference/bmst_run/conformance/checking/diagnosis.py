"""From a wrong answer to its place and its likely cause."""

from dataclasses import replace

from bmst_run.conformance.checking import trace
from bmst_run.conformance.checking.judge import Implementation, judge
from bmst_run.conformance.checking.outcome import Outcome
from bmst_run.conformance.mistakes import suggest


def diagnose(implementation: Implementation, outcome: Outcome) -> Outcome:
    """Add what the trace and the known mistakes say about a failure. It may take a second."""
    case, found = outcome.case, outcome.difference
    if not (case.output and found):
        return outcome
    answer = outcome.answer or judge(implementation, case).answer
    if answer is None or answer.output is None:
        return outcome
    divergence = ""
    if case.op == "decode":
        divergence = trace.localise(implementation, case)
    elif case.op == "decode_trace" and found.path[0] == "trace":
        divergence = trace.describe(found, case.output["trace"], answer.output.get("trace"))
    causes = suggest(case, answer, implementation.declaration.precision)
    return replace(outcome, divergence=divergence, causes=tuple(causes))
