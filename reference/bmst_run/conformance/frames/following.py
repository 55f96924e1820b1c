"""Lock-step in floating point: what a right decoder must answer on a noisy frame.

Right decoders can differ in three ways. A stopping test that is close may go either way, so there
our decoder does as the implementation did. Near the waterfall, iterations can magnify a rounding
error, so a frame is judged only as far as a slightly disturbed copy of it gives the same. And
where sure messages contradict each other, the result depends on the floor, so that is not judged.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any

from bmst_run.conformance.case.case import Answerer, Case, Exchange, Request, Tolerance
from bmst_run.conformance.frames.answers import TWIN_DECODERS, answered, watched
from bmst_run.conformance.frames.frame import Frames
from bmst_run.conformance.frames.streams import SentFrame, Spot, frames_in, streamed
from bmst_run.conformance.frames.system import System
from bmst_run.conformance.model.fair_case import Unfair, fair_case
from bmst_run.engines.stream import EdgeMessages, Target, rows_of
from bmst_run.engines.twin import requests as read
from bmst_run.files.json_text import Json
from bmst_run.protocol.operations import OPERATIONS

FLOATING = ("binary64", "binary32")
RELATIVE, ABSOLUTE = 0.01, 1e-15
TOLERANCE = Tolerance(Decimal(str(RELATIVE)), Decimal(str(ABSOLUTE)))
"""The tolerance for each weight of a posterior."""
DISTURBANCE = 2**-18
"""The change in each log-likelihood, both relative and absolute: 64 roundings in binary32."""
SAFETY_FACTOR = 4
"""The factor by which the disturbed copy must stay inside the tolerance, and inside each margin."""
CONFLICT_NATS = 20
"""The evidence for a value other than the decision, above which a symbol is in conflict.

Below that, no allowed floor moves a weight of its posterior by as much as `ABSOLUTE`.
"""


def judged_in_lock_step(op: str, frames: Frames) -> Json:
    """The fields of a case that sends these frames in floating point."""
    follower = Following(op, frames) if op in TWIN_DECODERS else Confirming(op, frames)
    fields = {"precisions": FLOATING, "tolerance": dict.fromkeys(FLOATING, TOLERANCE)}
    return fields | {"make": follower.stored, "follower": follower}


def margin(n: int, entropy: float, precision: str = "binary32") -> float:
    """The distance from its threshold within which a stopping test is close.

    It allows for the twin's messages, and for a sum of n terms in binary32.
    """
    return (8 + math.sqrt(n) * (precision == "binary32")) * max(1, abs(entropy)) / 2**24


@dataclass(frozen=True)
class Following:
    """A `Follower` that runs our decoder in step with the implementation, if the twin has `op`."""

    op: str
    frames: Frames

    def requests(self) -> list[Request]:
        return [x for frame in self.frames() for x in frame.requests(self.op, with_posteriors=True)]

    def expected(self, case: Case, precision: str) -> Iterator[list[Exchange]]:
        """Our answers: all, then those that rounding cannot change, then those no floor can.

        Each of the later two takes another run of our decoder, and the last is the slowest.
        """
        runs = [
            _OurDecoding(each, case.answered_by, _counts(each, case, i), precision)
            for i, each in enumerate(frames_in(case))
        ]
        yield self._exchanges(runs, [len(run.targets) for run in runs], float)
        for seeks_conflicts in (False, True):
            yield self._exchanges(runs, [x.stable_targets(seeks_conflicts) for x in runs], float)

    def stored(self, by: Answerer) -> list[Exchange]:
        """What a file can hold: each frame up to its first close stopping test."""
        sent = Case("", "", {}).holding([(request, None) for request in self.requests()])
        runs = [_OurDecoding(each, by, (), "binary32") for each in frames_in(sent)]
        judged = [min([run.stable_targets(), *run.close_calls]) for run in runs]
        return self._exchanges(runs, judged, "{:.3e}".format)

    def _exchanges(
        self, runs: Sequence["_OurDecoding"], judged: Sequence[int], real: Callable[[float], Any]
    ) -> list[Exchange]:
        exchanges: list[Exchange] = []
        for run, count in zip(runs, judged, strict=True):
            (start, blocks, _), output = run.frame, run.output(count, real)
            if OPERATIONS[self.op].opened_by:
                exchanges += streamed(self.op, start, blocks, output)
            else:
                given = {name: x for name, x in start.items() if name != "blocks"}
                exchanges.append((Request(self.op, given), output))
        return exchanges


@dataclass(frozen=True)
class Confirming:
    """A `Follower` for tiny frames, where the twin lacks `op`.

    The reference answers. A difference is a failure only if `fair_case` finds the frame fair.
    """

    op: str
    frames: Frames

    def requests(self) -> list[Request]:
        return [request for frame in self.frames() for request in frame.requests(self.op)]

    def expected(self, case: Case, precision: str) -> Iterator[list[Exchange]]:
        yield answered(case.requests)
        yield [(request, _if_fair(request, precision)) for request in case.requests]

    def stored(self, by: Answerer) -> list[Exchange]:
        return [(request, _if_fair(request, "binary32")) for request in self.requests()]


def _if_fair(request: Request, precision: str) -> Json:
    try:
        return fair_case("", *request, precision).output or {}
    except Unfair:
        return {}


def stopping_distance(case: Case, spot: Spot, iteration: int) -> float:
    """How far our stopping test after that iteration is from its threshold, if there is one."""
    run = _OurDecoding(frames_in(case)[spot.frame], case.answered_by, (), "binary32")
    h = run.targets[spot.target].measures
    if not 2 <= iteration <= len(h):
        return math.inf
    return abs(abs(h[iteration - 1] - h[iteration - 2]) - run.threshold)


def _counts(frame: SentFrame, case: Case, number: int) -> list[Any]:
    """The iteration counts that the implementation reported for a frame. They are not validated."""
    outputs = frame.outputs if case.operation.opened_by else [case.outputs[number]]
    reported = ((output or {}).get("iterations") for output in outputs)
    return [count for counts in reported if isinstance(counts, list) for count in counts]


class _OurDecoding:
    """Our decoder on one frame. At a close stopping test, it stops where `counts` says."""

    def __init__(
        self, frame: SentFrame, by: Answerer, counts: Sequence[Any], precision: str
    ) -> None:
        self.frame, self._by, self._counts = frame, by, counts
        self._system = System(read.code(frame.start), points=())
        self._schedule = read.schedule(frame.start)
        self.margin = partial(margin, self._system.code.basic.n, precision=precision)
        threshold = self._schedule.stop_threshold
        self.threshold = -math.inf if threshold is None else float(threshold)
        is_single = self._system.m == 0 or frame.start["blocks"] == 1
        self._is_direct = is_single and not frame.start.get("bit_interleaver")
        """Whether each `+` node only passes its likelihood on, so that no message ever changes."""
        self.close_calls: list[int] = []
        self.targets = list(watched(frame, by, self._stops))

    def _stops(self, t: int, h: Sequence[float], _: EdgeMessages) -> bool:
        if len(h) < 2 or len(h) == self._schedule.max_iterations:
            return False
        excess = abs(h[-1] - h[-2]) - self.threshold
        if abs(excess) <= self.margin(h[-1]) and not self._is_direct:
            self.close_calls.append(t)
            if t < len(self._counts) and type(self._counts[t]) is int:
                return bool(len(h) >= self._counts[t])
        return excess <= 0

    def stable_targets(self, seeks_conflicts: bool = True) -> int:
        """How many targets, from the first, depend neither on rounding nor on the floor."""
        delay, stable = self._schedule.delay_for(self._system.m), len(self.targets)

        def stops(t: int, h: Sequence[float], heard: EdgeMessages) -> bool:
            nonlocal stable
            is_last = len(h) >= self.targets[t].iterations
            if seeks_conflicts and (is_last or len(h) == 1) and self._has_conflict(heard, delay):
                stable = min(stable, max(t - delay, 0))  # Those windows held it too.
            return is_last

        for t, other in enumerate(watched(self.frame, self._by, stops, DISTURBANCE)):
            if not self._agree(self.targets[t], other):
                stable = min(stable, t)
            if t + 1 - delay * seeks_conflicts >= stable:
                break
        return stable

    def _has_conflict(self, heard: EdgeMessages, delay: int) -> bool:
        """Whether a symbol of the target is in conflict, by the messages from its `+` nodes."""
        system, edges = self._system, range(min(self._system.m, delay) + 1)
        logs = [rows_of(list(map(math.log, heard(i))), system.q) for i in edges]
        for places in system.places:
            messages = [logs[i][j] for i, j in places if i in edges]
            by_value = list(zip(*messages, strict=True))
            best = max(by_value, key=sum)
            if sum(map(max, messages)) - sum(best) <= CONFLICT_NATS:  # All other values together.
                continue
            for other in by_value:
                if sum(a - b for a, b in zip(other, best, strict=True) if a > b) > CONFLICT_NATS:
                    return True
        return False

    def _agree(self, target: Target, other: Target) -> bool:
        h, g = target.measures, other.measures
        for i in range(1, len(h)):
            change, disturbed = abs(h[i] - h[i - 1]), abs(g[i] - g[i - 1])
            room = max(abs(change - self.threshold), self.margin(h[i]))
            if SAFETY_FACTOR * abs(disturbed - change) > room:
                return False
        pairs = zip(target.posteriors or (), other.posteriors or (), strict=True)
        return all(SAFETY_FACTOR * abs(b - a) <= RELATIVE * a + ABSOLUTE for a, b in pairs)

    def output(self, judged: int, real: Callable[[float], Any]) -> Json:
        """The whole frame's output. Later targets, and nearly tied decisions, are None."""
        soft = [
            rows_of(target.posteriors or (), self._system.q) for target in self.targets[:judged]
        ]
        rest, k = len(self.targets) - judged, self._system.k
        message = [
            [0 if self._is_erased(t, x) else clear_decision(row) for x, row in enumerate(rows)]
            for t, rows in enumerate(soft)
        ]
        if real is not float:
            soft = [[list(map(real, row)) for row in rows] for rows in soft]
        return {
            "message": message + [[None] * k] * rest,
            "iterations": [target.iterations for target in self.targets[:judged]] + [None] * rest,
            "posteriors": soft + [None] * rest,
        }

    def _is_erased(self, t: int, symbol: int) -> bool:
        """Whether a symbol is heard only with the gain 0, so its weights tie in any arithmetic.

        The sample 0 does not count, as a decoder for PSK on AWGN may then ignore the gain.
        """
        if not self._is_direct:
            return False
        delay = self._schedule.delay_for(self._system.m)
        heard = (
            (self.frame.blocks[t + i], j) for i, j in self._system.places[symbol] if i <= delay
        )
        return all("gains" in x and not x["gains"][j] and any(x["received"][j]) for x, j in heard)


def clear_decision(posterior: list[float]) -> int | None:
    """The most probable symbol, or None if the next is within four times the tolerance."""
    second, top = sorted(posterior)[-2:]
    return posterior.index(top) if second < top * (1 - 4 * RELATIVE) else None
