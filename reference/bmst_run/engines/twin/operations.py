"""The protocol's operations, answered by the C library. They need neither sympy nor mpmath."""

import ctypes
import gc
from array import array
from typing import Any, NamedTuple

from bmst_run.core import checks
from bmst_run.core.errors import require
from bmst_run.engines.stream import Receiver, Target, rows_of
from bmst_run.engines.twin import requests as read
from bmst_run.engines.twin.decoder import NativeStream
from bmst_run.engines.twin.library import (
    Library,
    bicm_struct,
    code_struct,
    format_struct,
    quantiser_struct,
    struct,
    zeros,
)
from bmst_run.files.json_text import Json, member
from bmst_run.protocol import server
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.interleaver import interleave
from bmst_run.spec.variants.bicm import BitMapper, bits_in_label

Observer = ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_int, ctypes.c_int)


def native_operations(library: Library, measures: bool = False) -> dict[str, server.Handler]:
    """A function from input to output for each operation that the twin offers.

    They share one open frame. Bad input raises BmstError. With `measures`, an output that has
    `iterations` also has `measures`: for each target, h_I or H[I] after each of its iterations.
    """
    operations = _Operations(library, measures)
    return {name: getattr(operations, name) for name in dir(operations) if name[0] != "_"}


def serve_library(library: Library, name: str) -> None:
    """Answer requests on standard input until it ends."""
    gc.disable()  # Requests hold no cycles, and looking for some slows the parsing of each block.
    precision: server.Precision = "binary32" if library.real == "f" else "binary64"
    server.serve(native_operations(library), name=name, precision=precision, many_to_one=True)


class _Signals(NamedTuple):
    size: int
    dimension: int
    struct: ctypes.Structure


class _Operations:
    """Each public method is one operation, from its input to its output."""

    def __init__(self, library: Library, measures: bool) -> None:
        self._library, self._measures = library, measures
        self._frame: NativeStream | None = None  # One frame is open, in either arithmetic.
        self._channel: tuple[_Signals, float]  # That frame's points and noise variance.

    def run_encode(self, request: Json) -> Json:
        code = BmstCode(read.basic_code(request))
        return {"codeword": self._encoded(code, [member(request, "message")])[0]}

    def encode(self, request: Json) -> Json:
        code, _ = read.code(request), read.width(request, "message")
        return {"codeword": self._encoded(code, request["message"])}

    def modulate(self, request: Json) -> Json:
        signals, count = self._signals(request), read.length(request, "symbols")
        dither, symbols = (read.table(request, name, "i", count) for name in ("dither", "symbols"))
        sent = self._zeros(count * signals.dimension)
        self._library.checked("modulate", signals.struct, count, dither, symbols, sent)
        return {"signals": rows_of(sent, signals.dimension)}

    def demap(self, request: Json) -> Json:
        signals, count = self._signals(request), read.length(request, "received")
        (variance,) = read.table(request, "noise_variance", "d")
        likelihoods = self._demapped(signals, variance, count, request)
        return {"likelihoods": rows_of(likelihoods, signals.size)}

    def run_siso(self, request: Json) -> Json:
        basic = read.basic_code(request)
        priors = self._reals(request, "priors", basic.n, basic.q)
        extrinsics, posteriors = self._zeros(len(priors)), self._zeros(basic.k * basic.q)
        code, message = code_struct(BmstCode(basic)), zeros("i", basic.k)
        self._library.checked("run_siso", code, priors, extrinsics, posteriors, message)
        return {
            "extrinsics": rows_of(extrinsics, basic.q),
            "posteriors": rows_of(posteriors, basic.q),
            "message": message.tolist(),
        }

    def equal_node(self, request: Json) -> Json:
        """An `=` node is the SISO decoder of a repetition code."""
        code = {"q": read.width(request, "incoming"), "P": 1, "Q": len(request["incoming"]), "B": 1}
        answer = self.run_siso({"code": code, "priors": request["incoming"]})
        return {"outgoing": answer["extrinsics"], "product": answer["posteriors"][0]}

    def plus_node(self, request: Json) -> Json:
        q, count = read.length(request, "likelihood"), read.length(request, "incoming")
        given = self._reals(request, "likelihood", q), self._reals(request, "incoming", count, q)
        outgoing, total = self._zeros(count * q), self._zeros(q)
        self._library.checked("plus_node", q, count, *given, outgoing, total)
        return {"outgoing": rows_of(outgoing, q), "sum": total.tolist()}

    def decode(self, request: Json) -> Json:
        return self._decoded(request, read.code(request), None)

    def receive_start(self, request: Json) -> Json:
        self._frame, code, signals, mapper = None, read.code(request), self._signals(request), None
        (variance,) = read.table(request, "noise_variance", "d")
        self._library.checked("demap", signals.struct, variance, 0, None, None, None, None)
        if request.get("bit_interleaver") is not None:
            mapper = read.mapper(request, bits_in_label(signals.size), code.basic.n)
        fits = mapper or signals.size == code.basic.q
        require(fits, "wrong_length", f"the code needs {code.basic.q} points, not {signals.size}")
        blocks, soft = read.integer(member(request, "blocks"), "blocks"), request.get("posteriors")
        require(isinstance(soft, bool | None), "wrong_type", "posteriors must be true or false")
        given = code, blocks, read.schedule(request), mapper
        receiver = Receiver(*given, posteriors=bool(soft), measures=self._measures)
        self._frame, self._channel = NativeStream(self._library, receiver), (signals, variance)
        return {}

    def receive_block(self, request: Json) -> Json:
        stream = self._taken_frame(is_fixed=False)
        return self._fed(stream, self._demapped(*self._channel, stream.receiver.shape[0], request))

    def bicm_map(self, request: Json) -> Json:
        count = read.length(request, "bits")
        b = read.integer(member(request, "bits_per_symbol"), "bits_per_symbol")
        mapper, bits = read.mapper(request, b, count), read.table(request, "bits", "i", count)
        labels = zeros("i", mapper.symbols)
        self._library.checked("bicm_map", bicm_struct(mapper), count, bits, labels)
        return {"symbols": labels.tolist()}

    def bicm_demap(self, request: Json) -> Json:
        count, size = read.length(request, "priors"), read.width(request, "likelihoods")
        mapper = read.mapper(request, bits_in_label(size), count)
        likelihoods = self._reals(request, "likelihoods", mapper.symbols, size)
        priors, answers = self._reals(request, "priors", count, 2), self._zeros(2 * count)
        bicm = bicm_struct(mapper)
        self._library.checked("bicm_demap", bicm, count, likelihoods, priors, answers)
        return {"extrinsics": rows_of(answers, 2)}

    def bicm_decode(self, request: Json) -> Json:
        code = read.code(request)
        size = read.width(read.first_row(request, "likelihoods"), "likelihoods")
        return self._decoded(request, code, read.mapper(request, bits_in_label(size), code.basic.n))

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
        outputs = zeros("q", count * q), zeros("q", q), zeros("i", 1)
        outgoing, posterior, decision = outputs
        self._library.checked("fixed_equal_node", format, q, count, incoming, *outputs)
        soft = {"outgoing": rows_of(outgoing, q), "posterior": posterior.tolist()}
        return soft | {"decision": decision[0]}

    def fixed_decode(self, request: Json) -> Json:
        stream = NativeStream(self._library, self._whole_frame(request))
        return _whole_output(stream, request, "costs", "q")

    def fixed_decode_trace(self, request: Json) -> Json:
        stream = _Traced(self._library, self._whole_frame(request))
        return _whole_output(stream, request, "costs", "q") | {"trace": stream.trace}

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
        """Remove the open frame. Only `_fed` puts it back, so a refused block ends the frame."""
        start = "fixed_receive_start" if is_fixed else "receive_start"
        fits = self._frame and (self._frame.receiver.format is not None) == is_fixed
        stream = require(self._frame if fits else None, "no_frame", f"send {start} first")
        self._frame = None
        return stream

    def _fed(self, stream: NativeStream, block: Any) -> Json:
        due = stream.feed(block)
        self._frame = None if stream.finished else stream
        return read.output_of(due, stream.receiver)

    def _decoded(self, request: Json, code: BmstCode, mapper: BitMapper | None) -> Json:
        schedule = read.schedule(request)
        blocks = read.blocks_in(request, "likelihoods", code.memory)
        receiver = Receiver(code, blocks, schedule, mapper, None, True, self._measures)
        stream = NativeStream(self._library, receiver)
        return _whole_output(stream, request, "likelihoods", self._library.real)

    def _encoded(self, code: BmstCode, blocks: list[Any]) -> list[list[int]]:
        basic, members, sent = code.basic, code_struct(code), []
        messages = [read.table({"message": block}, "message", "i", basic.k) for block in blocks]
        history, codeword = zeros("i", (code.memory + 1) * basic.n), zeros("i", basic.n)
        for message in [*messages, *[None] * code.memory]:
            self._library.checked("encode", members, history, message, codeword)
            sent.append(codeword.tolist())
        return sent

    def _signals(self, request: Json) -> _Signals:
        size = read.length(request, "points")
        dimension = read.width(request, "points") if size else 0
        members = struct(size, dimension, self._reals(request, "points", size, dimension))
        self._library.checked("modulate", members, 0, None, None, None)
        are_distinct = len(set(map(tuple, request["points"]))) == size
        message = "two symbols have the same point, and many_to_one is not true"
        require(are_distinct or request.get("many_to_one") is True, "repeated_point", message)
        return _Signals(size, dimension, members)

    def _demapped(
        self, signals: _Signals, variance: float, count: int, block: Json
    ) -> "array[float]":
        dither = read.table(block, "dither", "i", count)
        received = self._reals(block, "received", count, signals.dimension)
        gains = read.optional_table(block, "gains", self._library.real, count)
        given, likelihoods = (dither, received, gains), self._zeros(count * signals.size)
        self._library.checked("demap", signals.struct, variance, count, *given, likelihoods)
        return likelihoods

    def _reals(self, request: Json, name: str, *shape: int) -> "array[float]":
        return read.table(request, name, self._library.real, *shape)

    def _zeros(self, count: int) -> "array[float]":
        return zeros(self._library.real, count)


def _whole_output(stream: NativeStream, request: Json, name: str, typecode: str) -> Json:
    """The output for a whole frame, which is this member of the request."""
    due: list[Target] = []
    with stream:
        for block in request[name]:
            due += stream.feed(read.table({name: block}, name, typecode, *stream.receiver.shape))
    return read.output_of(due, stream.receiver)


class _Traced(NativeStream):
    """A fixed-point decoder that appends each visit to `trace`."""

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
