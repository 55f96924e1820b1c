"""The right answers, by the reference or by its twin."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from bmst_run.conformance.case.case import Answerer, Exchange, Request
from bmst_run.conformance.case.tolerances import FLOORS
from bmst_run.conformance.frames.streams import SentFrame
from bmst_run.conformance.frames.system import FIXED_DECODERS
from bmst_run.core.errors import BmstError
from bmst_run.engines.frame_random import FrameRandom
from bmst_run.engines.link import Samples
from bmst_run.engines.reference import ReferenceStream
from bmst_run.engines.stream import Demapper, Receiver, Target, Watcher
from bmst_run.engines.twin import requests as read
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.decoder import NativeStream
from bmst_run.engines.twin.library import flat
from bmst_run.engines.twin.operations import native_operations
from bmst_run.files.json_text import Json
from bmst_run.protocol.operations import reference_operations
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.variants.bicm import BitMapper, bits_in_label

TWIN_DECODERS = ("decode", "bicm_decode", "receive_block", *FIXED_DECODERS, "fixed_decode_trace")


def answered(requests: Iterable[Request], by: Answerer = "reference") -> list[Exchange]:
    """Valid requests, each with its output."""
    operations = native_operations(library()) if by == "twin" else reference_operations("float")
    return [(request, operations[request.op](request.input) or None) for request in requests]


@cache
def lack_of_twin() -> str:
    """Why this computer has no twin, and how to get one. It is empty if there is one."""
    try:
        library()
    except BmstError as error:
        return error.message
    return ""


def watched(
    frame: SentFrame, by: Answerer, watcher: Watcher, disturbance: float = 0
) -> Iterator[Target]:
    """Decode a frame with our decoder, and yield its targets. `watcher` is the stopping rule.

    A `disturbance` is for floating point. The logarithm of each likelihood grows by that share of
    itself, and moves by a random amount up to that, so that equal likelihoods part too. Each also
    gets a random floor, at or above the largest that is allowed.
    """
    start = frame.start
    code, format = read.code(start), read.format(start) if "format" in start else None
    rows = frame.blocks[0].get("likelihoods", [()])[0] if frame.blocks else ()
    size, mapper = len(start.get("points", rows)), None
    if start.get("bit_interleaver"):
        mapper = BitMapper(start["bit_interleaver"], bits_in_label(size))
    schedule = Schedule(start.get("delay"), start.get("max_iterations", Schedule.max_iterations))
    receiver = Receiver(code, start["blocks"], schedule, mapper, format, True, True, watcher)
    with NativeStream(library(), receiver) if by == "twin" else ReferenceStream(receiver) as stream:
        for s, block in enumerate(frame.blocks):
            if disturbance:
                yield from stream.feed(_disturbed(_likelihoods(start, block, by), disturbance, s))
            elif "received" in block:
                demapper = Demapper(start["points"], float(start["noise_variance"]))
                gains = block.get("gains") and array("d", block["gains"])
                samples = Samples(array("i", block["dither"]), flat("d", block["received"]), gains)
                yield from stream.feed(samples, demapper)
            else:
                yield from stream.feed(
                    flat("q", block["costs"]) if format else _likelihoods(start, block, by)
                )


def _likelihoods(start: Json, block: Json, by: Answerer) -> Sequence[float]:
    if "received" in block:
        ((_, output),) = answered([Request("demap", start | block)], by)
        block = output or {}
    return flat("d", block["likelihoods"])


def _disturbed(weights: Sequence[float], size: float, seed: int) -> list[float]:
    lots, floor = FrameRandom(seed).take(len(weights)), FLOORS["binary32"]
    pairs = zip(weights, lots, strict=True)
    return [x ** (1 + size) * (1 + size * lot / 256) + floor * (1 + lot) for x, lot in pairs]
