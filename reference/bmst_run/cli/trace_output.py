"""`bmst check --trace`: the messages about one symbol in our decoder, iteration by iteration."""

import re
from collections.abc import Sequence
from itertools import islice

from bmst_run.cli.output import print_table, progress, say
from bmst_run.conformance.case.case import Answerer, Case
from bmst_run.conformance.frames.answers import lack_of_twin, watched
from bmst_run.conformance.frames.streams import SentFrame, Spot, frames_in
from bmst_run.conformance.frames.system import System
from bmst_run.core import inputs
from bmst_run.core.errors import require, short_repr
from bmst_run.engines.stream import EdgeMessages
from bmst_run.files.stored.code_json import code_from_json
from bmst_run.spec.schedule import Schedule


def print_trace(case: Case, text: str) -> None:
    """Print the trace of a case at the frame, block and symbol that `text` gives as `F,T,X`."""
    message = f"--trace takes a frame, a block and a symbol, as in 0,25,17, not {short_repr(text)}"
    found = require(re.fullmatch(r"(\d{1,9}),(\d{1,9}),(\d{1,9})", text), "invalid_value", message)
    has_frames = case.operation.role == "decoder" and case.operation.scheme != "binary"
    message = f"--trace is for the decoders of BMST-RUN and BICM on valid input, not for {case.id}"
    require(has_frames and not case.error, "unsupported", message)
    spot, by = Spot(*map(int, found.groups())), case.answered_by if case.make else "twin"
    if case.follower:
        case = case.holding([(request, None) for request in case.follower.requests()])
    frames = frames_in(case.expanded())
    frame = frames[inputs.integer(spot.frame, "the frame", 0, len(frames) - 1)]
    say(f"{case.id}, frame {spot.frame}, block {spot.target}, symbol {spot.symbol}", "bold")
    _print_iterations(frame, spot, "reference" if lack_of_twin() else by)


def _print_iterations(frame: SentFrame, spot: Spot, by: Answerer) -> None:
    system, start = System(code_from_json(frame.start["code"]), points=()), frame.start
    inputs.integer(spot.target, "the block", 0, start["blocks"] - 1)
    inputs.integer(spot.symbol, "the symbol", 0, system.k - 1)
    schedule = Schedule(start.get("delay"), 1, start.get("stop_threshold", Schedule.stop_threshold))
    q, threshold = system.q, schedule.stop_threshold
    places = [x for x in system.places[spot.symbol] if x[0] <= schedule.delay_for(system.m)]

    def watch(t: int, h: Sequence[float], heard: EdgeMessages) -> bool:
        change = abs(h[-1] - h[-2]) if h[1:] else None
        if t == spot.target:
            moved = "" if change is None else f", changed by {change:.9g}"
            say(f"\nIteration {len(h)}: {'H' if 'format' in start else 'h'} = {h[-1]:.9g}{moved}")
            edges = {i: heard(i) for i in {i for i, _ in places}}
            rows = ([i, t + i, j, *map(_shown, edges[i][j * q : j * q + q])] for i, j in places)
            print_table(["edge", "layer", "+ node", *(f"value {v}" for v in range(q))], rows, ())
        return change is not None and threshold is not None and change <= threshold

    targets = watched(frame, by, watch)
    with progress("decoding the blocks before it", spot.target) as advance:
        for _ in islice(targets, spot.target):
            advance()
    target = require(next(targets, None), "invalid_value", "the frame is broken off before it")
    posterior = (target.posteriors or ())[spot.symbol * q : spot.symbol * q + q]
    say(f"\nPosterior: {', '.join(map(_shown, posterior))}")
    say(f"Decision: {target.message[spot.symbol]}")


def _shown(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.5g}"
