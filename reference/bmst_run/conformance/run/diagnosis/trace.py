"""Finding the first message at which a decoder leaves the reference."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from bmst_run.conformance.case.case import Case, Request, Tolerance
from bmst_run.conformance.case.compare import Difference, first_difference
from bmst_run.conformance.frames.streams import whole_frames
from bmst_run.conformance.run.judge import Implementation, send
from bmst_run.core.errors import BmstError
from bmst_run.files.json_text import Json
from bmst_run.protocol.answer import Breakdown
from bmst_run.protocol.operations import reference_operations
from bmst_run.spec.schedule import Schedule

MOST_TRACED = {"likelihoods": 500_000, "costs": 3_000_000}
"""The most numbers in a trace that is asked for, in floating and in fixed point."""
BEYOND_ROUNDING = Tolerance(relative=Decimal("1e-9"), absolute=Decimal("1e-100"))
"""The finest tolerance for a trace, as the reference computes that in binary64."""

AGREES = "every message agrees with the reference, so look at how the output is formed from them"

_PLACE = ("target", "iteration", "layer")


def localise(implementation: Implementation, case: Case) -> str:
    """Where the frames of a failed case first go wrong. A large one is cut short for that."""
    if not (op := case.operation.traced_by):
        return ""
    if op not in implementation.declaration.ops:
        return f"offer `{op}` to learn which message goes wrong first"
    verdict, soft = AGREES, "costs" if case.operation.is_fixed else "likelihoods"
    try:
        for given, output in whole_frames(case):
            cut = next(_traceable(given, output, soft), None)
            if cut and (found := first_divergence(implementation, case, op, cut)):
                shortened = f"cut to {len(cut[soft])} layers and 1 iteration, "
                return found if cut is given else shortened + found
            if cut is not given:
                verdict = "this case is too large to trace in full: take a smaller one that fails"
    except (LookupError, TypeError):  # A vector file may hold any input.
        return ""
    return verdict


def _traceable(given: Json, output: Json, soft: str) -> Iterator[Json]:
    """The frame, or else its first layers in one iteration, if their trace is not too long."""
    code, layers = given["code"], len(given[soft])
    m = len(code["interleavers"])
    delay = given.get("delay", Schedule().delay_for(m))

    def fits(blocks: int, iterations: int) -> bool:
        visits = iterations * 2 * min(delay + 1, blocks + m)
        return bool(visits * 2 * (m + 1) * code["Q"] * code["B"] * code["q"] <= MOST_TRACED[soft])

    most = [given.get("max_iterations", Schedule.max_iterations)] * (layers - m)
    if fits(layers - m, sum(x or most[0] for x in output.get("iterations", most))):
        yield given
    for blocks in range(min(layers - m, m + 2), 0, -1):
        if fits(blocks, blocks):
            yield given | {soft: given[soft][: blocks + m], "max_iterations": 1}


def first_divergence(
    implementation: Implementation, case: Case, op: str, given: Json
) -> str | None:
    """Where the implementation's trace leaves the reference's, in words, or None if it does not."""
    try:
        expected = reference_operations("float")[op](given)["trace"]
    except BmstError:
        return ""
    try:
        (answer,) = send(implementation, [Request(op, given)], f"{case.id}/trace")
    except Breakdown as breakdown:
        return f"on `{op}`, the implementation {breakdown.what}"
    if answer.output is None:
        return f"`{op}` was refused: {answer.refusal}"
    own = case.tolerance.get(implementation.declaration.precision, BEYOND_ROUNDING)
    tolerance = max(own, BEYOND_ROUNDING, key=lambda each: each.relative)
    if found := first_difference({"trace": expected}, answer.output, tolerance):
        return describe(found, expected, answer.output.get("trace"))
    return None


def describe(found: Difference, expected: list[Json], actual: Any) -> str:
    """Put a difference at a path ("trace", visit, member, edge, node, symbol) into words."""
    values = f"expected {found.expected}, got {found.actual}"
    _, *path = found.path
    if not path:
        return _ends_elsewhere(expected, actual) if isinstance(actual, list) else values
    visit, *inside = path
    place = _place(expected, int(visit))
    if not inside:
        return f"{place}: {values}"
    member, *indices = inside
    if member in _PLACE:
        return f"the schedule differs at trace[{visit}], which must be {place}: `{member}` {values}"
    node = "+" if member == "plus" else "="
    names = dict(zip(("edge", "node", "symbol"), indices, strict=False))
    parts = [f"`{node}` node {names['node']}" if "node" in names else f"`{node}` nodes"]
    parts += [f"{name} {names[name]}" for name in ("edge", "symbol") if name in names]
    return f"first diverges in {place}, {', '.join(parts)}: {values}"


def _ends_elsewhere(expected: list[Json], actual: list[Any]) -> str:
    if len(actual) < len(expected):
        return f"the trace ends too early, before {_place(expected, len(actual))}"
    return f"the trace goes on after the last visit, {_place(expected, len(expected) - 1)}"


def _place(trace: list[Json], index: int) -> str:
    """An iteration visits each layer twice: the first time on its way up."""
    *earlier, place = ([visit[name] for name in _PLACE] for visit in trace[: index + 1])
    sweep = "falling" if place in earlier else "rising"
    return "window {}, iteration {}, layer {} ({})".format(*place, sweep)
