"""The C demapper, quantiser and window decoders, in floating and in fixed point."""

import ctypes
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from bmst_run.core.errors import BmstError, require
from bmst_run.core.limits import MAX_GAIN, MAX_SAMPLE
from bmst_run.engines.converter import Converter
from bmst_run.engines.link import Samples
from bmst_run.engines.stream import Demapper, FrontEnd, Receiver, Stream, Target
from bmst_run.engines.twin.library import (
    Library,
    as_bytes,
    bicm_struct,
    code_struct,
    flat,
    format_struct,
    quantiser_struct,
    schedule_struct,
    typed,
    zeros,
)
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.run_code import require_run_code

WEIGHTS_IN_A_CALL = 50_000_000
"""About the most weights that one call into C visits, since a call cannot be interrupted. Each call
does at least one iteration."""


def demap(library: Library, demapper: Demapper, block: Samples) -> "array[float]":
    """Equation (4), with the largest weight of each likelihood 1."""
    (points, variance, gain_scale), count = demapper, len(block.dither)
    signals = len(points), len(points[0]), flat("d", points), float(variance)
    likelihoods = zeros(library.real, count * len(points))
    library.call("demap_doubles", *signals, count, *block, float(gain_scale), likelihoods)
    return likelihoods


def quantise(library: Library, converter: Converter, block: Samples) -> "array[int]":
    """The costs of a block in fixed point: `Converter.costs`, computed in C."""

    def rounded(values: "array[float]", factor: float, least: int, most: int) -> "array[int]":
        words = zeros("i", len(values))
        library.call("digitise", len(values), values, float(factor), least, most, words)
        return words

    quantiser, count = converter.quantiser, len(block.dither)
    scaling = quantiser.scale, quantiser.shift, quantiser.gain_fraction_bits
    points = quantiser.points
    members = quantiser_struct(*scaling, len(points), len(points[0]), flat("i", points))
    samples = rounded(block.samples, converter.sample_factor, ~MAX_SAMPLE, MAX_SAMPLE)
    gains = rounded(block.gains, converter.gain_factor, 0, MAX_GAIN) if block.gains else None
    costs, format = zeros("q", count * len(points)), format_struct(quantiser.format)
    library.checked("fixed_demap", format, members, count, block.dither, samples, gains, costs)
    return costs


class NativeStream(Stream):
    """The C window decoder. In fixed point it may have an `observer`, a `bmst_fixed_observer`."""

    _open: ctypes.c_void_p | None = None
    _pulled = 0

    def __init__(self, library: Library, receiver: Receiver, observer: object = None) -> None:
        super().__init__(receiver)
        code, blocks, schedule = receiver.code, receiver.blocks, receiver.schedule
        schedule = replace(schedule, stop_threshold=None) if receiver.watcher else schedule
        basic, memory, format = code.basic, code.memory, receiver.format
        require_native(code)
        self._library, self._message = library, zeros("i", basic.k)
        self._kind, self._typecode = ("fixed", "q") if format else ("decoder", library.real)
        layers = min(schedule.delay_for(memory) + 1, blocks + memory)
        batch = 1 + WEIGHTS_IN_A_CALL // (2 * layers * (memory + 1) * basic.n * basic.q)
        self._batch = 1 if receiver.measures else batch
        self._pauses = receiver.measures or batch < schedule.max_iterations
        handle = ctypes.c_void_p()
        given = ctypes.byref(handle), code_struct(code), schedule_struct(schedule, memory, blocks)
        rest = (format_struct(format), observer) if format else (bicm_struct(receiver.mapper),)
        if library.error_of(f"{self._kind}_open", *given, *rest):
            cause = "the decoder's window needs more than 2 GiB, or more memory than is free"
            raise BmstError("too_large", f"{cause}: shorten the delay or the block")
        self._open = handle

    @property
    def handle(self) -> ctypes.c_void_p:
        """The C decoder."""
        return require(self._open, "no_frame", "the frame is closed")

    def _demapped(self, block: Samples, front_end: FrontEnd) -> "array[Any]":
        gains = None if block.gains is None else typed("d", block.gains)
        block = Samples(typed("i", block.dither), typed("d", block.samples), gains)
        if isinstance(front_end, Converter):
            return quantise(self._library, front_end, block)
        return demap(self._library, front_end, block)

    def _push(self, block: Any) -> None:
        self._library.checked(f"{self._kind}_push", self.handle, typed(self._typecode, block))

    def _due(self) -> Iterator[list[Target]]:
        wanted, basic = self.receiver, self.receiver.code.basic
        measure = ctypes.c_int64 if wanted.format else ctypes.c_double
        while True:
            measures, is_working = [], self._pauses
            while is_working:
                is_working = self._call("work", ctypes.c_bool, self._batch)
                if wanted.measures:
                    measures.append(self._call("measure", measure))
                if self._is_stopped(measures):
                    self._call("stop", None)
                    break
                if is_working:
                    yield []
            soft = zeros(self._typecode, basic.k * basic.q) if wanted.posteriors else None
            if not (iterations := self._call("pull", ctypes.c_int, self._message, soft)):
                yield []
                return
            self._pulled += 1
            yield [Target(as_bytes(self._message), iterations, soft, measures)]

    def _is_stopped(self, measures: list[float]) -> bool:
        """Whether a target is being decoded, and the watcher says to stop iterating on it."""
        wanted, t, basic = self.receiver, self._pulled, self.receiver.code.basic
        is_full = self.received - t > wanted.schedule.delay_for(wanted.code.memory)
        if not (wanted.watcher and t < wanted.blocks and (is_full or self.finished)):
            return False

        def heard(i: int) -> Sequence[Any]:
            self._call("heard", None, i, messages := zeros(self._typecode, basic.n * basic.q))
            return messages

        return wanted.watcher(t, measures, heard)

    def _call(self, name: str, returns: Any, *arguments: object) -> Any:
        return self._library.call(f"{self._kind}_{name}", self.handle, *arguments, returns=returns)

    def close(self) -> None:
        handle, self._open = self._open, None
        if handle:
            self._library.call(f"{self._kind}_close", handle)

    def __del__(self) -> None:
        self.close()


def require_native(code: BmstCode) -> None:
    """Refuse a code that the C library does not cover."""
    require_run_code(code.basic, "the native engine")
    first, message = code.first_interleaver, "the native engine takes no π_0 but the identity"
    require(first is None or list(first) == sorted(first), "unsupported", message)
