"""The protocol's operations in fixed point, answered by the C library."""

import ctypes
from typing import Any

from bmst_run.core import checks
from bmst_run.core.errors import require
from bmst_run.engines.stream import Receiver, Target, rows_of
from bmst_run.engines.twin import requests as read
from bmst_run.engines.twin.decoder import NativeStream
from bmst_run.engines.twin.library import Library, format_struct, quantiser_struct, zeros
from bmst_run.files.json_text import Json, member
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.interleaver import interleave

Observer = ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_int, ctypes.c_int)


class FixedOperations:
    """Each public method is one operation, from its input to its output."""

    def __init__(self, library: Library, measures: bool) -> None:
        self._library, self._measures = library, measures
        self._frame: NativeStream | None = None  # One frame is open, in either arithmetic.

    def fixed_demap(self, request: Json) -> Json:
        library, count = self._library, read.length(request, "received")
        format, given = format_struct(read.format(request)), member(request, "quantiser")
        size = read.length(given, "points")
        dimension = read.width(given, "points") if size else 0
        quantiser = quantiser_struct(
            read.integer(member(given, "scale"), "scale", largest=2**63 - 1),
            read.integer(member(given, "shift"), "shift"),
            read.integer(given.get("gain_fraction_bits", 0), "gain_fraction_bits"),
            *(size, dimension, read.table(given, "points", "i", size, dimension)),
        )
        library.checked("fixed_demap", format, quantiser, 0, None, None, None, None)
        dither = read.table(request, "dither", "i", count)
        received = read.table(request, "received", "i", count, dimension)
        gains, costs = read.optional_table(request, "gains", "i", count), zeros("q", count * size)
        library.checked("fixed_demap", format, quantiser, count, dither, received, gains, costs)
        return {"costs": rows_of(costs, size)}

    def fixed_plus_node(self, request: Json) -> Json:
        format = format_struct(read.format(request))
        q, count = checks.alphabet(read.length(request, "costs")), read.length(request, "incoming")
        channel = read.table(request, "costs", "q", q)
        incoming, outgoing = read.table(request, "incoming", "q", count, q), zeros("q", count * q)
        self._library.checked("fixed_plus_node", format, q, count, channel, incoming, outgoing)
        return {"outgoing": rows_of(outgoing, q)}

    def fixed_equal_node(self, request: Json) -> Json:
        format = format_struct(read.format(request))
        q, count = checks.alphabet(read.width(request, "incoming")), len(request["incoming"])
        incoming = read.table(request, "incoming", "q", count, q)
        outgoing, posterior, decision = outputs = (
            zeros("q", count * q),
            zeros("q", q),
            zeros("i", 1),
        )
        self._library.checked("fixed_equal_node", format, q, count, incoming, *outputs)
        soft = {"outgoing": rows_of(outgoing, q), "posterior": posterior.tolist()}
        return soft | {"decision": decision[0]}

    def fixed_decode(self, request: Json) -> Json:
        stream = NativeStream(self._library, self._whole_frame(request))
        return decoded(stream, request, "costs", "q")

    def fixed_decode_trace(self, request: Json) -> Json:
        stream = _Traced(self._library, self._whole_frame(request))
        return decoded(stream, request, "costs", "q") | {"trace": stream.trace}

    def fixed_receive_start(self, request: Json) -> Json:
        self._frame, code = None, read.code(request)
        blocks = read.integer(member(request, "blocks"), "blocks")
        self._frame = NativeStream(self._library, self._fixed_receiver(request, code, blocks))
        return {}

    def fixed_receive_block(self, request: Json) -> Json:
        stream = self._taken_frame(is_fixed=True)
        return self._fed(stream, read.table(request, "costs", "q", *stream.receiver.shape))

    def _whole_frame(self, request: Json) -> Receiver:
        code = read.code(request)
        return self._fixed_receiver(request, code, read.blocks_in(request, "costs", code.memory))

    def _fixed_receiver(self, request: Json, code: BmstCode, blocks: int) -> Receiver:
        format, schedule = read.format(request), read.schedule(request, is_fixed=True)
        return Receiver(code, blocks, schedule, None, format, True, self._measures)

    def _taken_frame(self, is_fixed: bool) -> NativeStream:
        """The open frame. Only `_fed` puts it back, so a refused block drops it."""
        start = "fixed_receive_start" if is_fixed else "receive_start"
        fits = self._frame and (self._frame.receiver.format is not None) == is_fixed
        stream = require(self._frame if fits else None, "no_frame", f"send {start} first")
        self._frame = None
        return stream

    def _fed(self, stream: NativeStream, block: Any) -> Json:
        due = stream.feed(block)
        self._frame = None if stream.finished else stream
        return read.output_of(due, stream.receiver)


def decoded(stream: NativeStream, request: Json, name: str, typecode: str) -> Json:
    """The output for a whole frame, which is this member of the request."""
    due: list[Target] = []
    with stream:
        for block in request[name]:
            due += stream.feed(read.table({name: block}, name, typecode, *stream.receiver.shape))
    return read.output_of(due, stream.receiver)


class _Traced(NativeStream):
    """It appends each visit to `trace`."""

    def __init__(self, library: Library, receiver: Receiver) -> None:
        self.trace: list[Json] = []
        self._observer: object = Observer(self._observe)
        super().__init__(library, receiver, self._observer)

    def close(self) -> None:
        super().close()
        self._observer = None  # It refers back to this object.

    def _observe(self, target: int, iteration: int, layer: int) -> None:
        blocks, edges = self.receiver.blocks, range(self.receiver.code.memory + 1)
        plus = [
            self._edge(layer - i, i, False) if target <= layer - i < blocks else None for i in edges
        ]
        equal = [self._sent(layer, i) for i in edges] if layer < blocks else None
        place = {"target": target, "iteration": iteration, "layer": layer}
        self.trace.append(place | {"plus": plus, "equal": equal})

    def _edge(self, layer: int, i: int, from_equal: bool) -> list[list[int]]:
        n, q = self.receiver.shape
        self._call("edge", None, layer, i, from_equal, costs := zeros("q", n * q))
        return rows_of(costs, q)

    def _sent(self, layer: int, i: int) -> list[list[int]]:
        """What the `=` nodes sent on edge i, in their own order."""
        return interleave(self.receiver.code.inverse_permutations[i], self._edge(layer, i, True))
