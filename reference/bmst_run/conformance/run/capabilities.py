"""What an implementation that is built for one code accepts, learnt from frames of that code."""

import statistics
from dataclasses import replace

from bmst_run.conformance.frames.frame import Frame
from bmst_run.conformance.frames.setup import Setup
from bmst_run.conformance.run.judge import Implementation, send
from bmst_run.core import inputs
from bmst_run.files.json_text import Json
from bmst_run.protocol.answer import Breakdown


def with_capabilities(setup: Setup, implementation: Implementation) -> Setup:
    """The setup with what the implementation accepts, as learnt from frames that are all erased."""
    own, output = setup, decoded(implementation, _silence(setup))
    if output is None and setup.blocks:
        own = replace(setup, takes_short_frames=False)
        output = decoded(implementation, _silence(own))
    if output is None:
        return replace(setup, refuses=bool(setup.offered(implementation.declaration.ops)))
    silence = _silence(own)
    endless = replace(silence, schedule=silence.schedule | {"stop_threshold": None})
    counts = (decoded(implementation, endless) or {}).get("iterations")
    tie = statistics.mode(output["message"])
    return replace(own, tie=tie, runs_on=counts == setup.schedule.max_iterations)


def _silence(setup: Setup) -> Frame:
    """A frame of one block in which every signal is erased."""
    layers = setup.system.m + 1
    sent = [[0] * len(setup.system.nodes_of)] * layers
    return setup.frame([[None] * setup.system.k], sent, [()] * layers)


def decoded(implementation: Implementation, frame: Frame) -> Json | None:
    """The `message` and `iterations` of a frame's last block, or None if no such answer comes."""
    system, last = frame.system, None
    offered = (
        op for op in frame.system.decoders(frame.format) if op in implementation.declaration.ops
    )
    if not (op := next(offered, None)):
        return None
    try:
        for answer in send(implementation, frame.requests(op), "probe"):
            if answer.output is None:
                return None
            last = answer.output if answer.output.get("message") else last
        if last is None:
            return None
        message = inputs.symbols(last["message"][-1], "", system.q, system.k)
        return {"message": message, "iterations": (last.get("iterations") or [None])[-1]}
    except (Breakdown, LookupError, TypeError, ValueError):
        return None
