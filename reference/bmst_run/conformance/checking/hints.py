"""What the rest of a run says about one failure."""

from collections.abc import Sequence

from bmst_run.conformance.checking.outcome import Outcome, Status

_NODES = ("plus_node", "equal_node")
BUILDS_ON = {
    "encode": ("run_encode", "interleave"),
    "decode": (*_NODES, "run_siso"),
    "decode_trace": (*_NODES, "run_siso"),
    "receive_block": ("demap", *_NODES, "run_siso", "decode"),
    "binary_decode": (*_NODES, "binary_siso"),
    "bicm_decode": (*_NODES, "run_siso", "bicm_demap"),
    "genie_bound": ("union_bound",),
    "shannon_limit": ("capacity",),
    "memory": ("genie_bound", "shannon_limit"),
}


def hint(failure: Outcome, run: Sequence[Outcome]) -> str:
    """Where else to look, or nothing. Cases with invalid input say nothing about a computation."""
    valid = [outcome for outcome in run if not outcome.case.error]
    failing = {outcome.case.op for outcome in valid if outcome.status.is_failure}
    passing = {outcome.case.op for outcome in valid if outcome.status is Status.PASS} - failing
    op, found = failure.case.op, failure.difference
    if failure.case.error:
        return ""
    if stages := [stage for stage in BUILDS_ON.get(op, ()) if stage in failing]:
        return f"`{stages[0]}` fails too: mend it first, as this builds on it"
    if op == "decode_trace" and "decode" in passing:
        return "`decode` passes, so look at how the trace is recorded: are its messages copies?"
    if found and found.actual == "null":
        return "some JSON writers print NaN and infinity as null"
    return ""
