"""Encoding, modulating and decoding, with arrays in and arrays out."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from bmst_run.codec.arrays import Argument, Array, dither_for, from_simulator, np
from bmst_run.codec.dither import dither_block, warn_of_bias
from bmst_run.codec.encoder import BlockEncoder, wiring_of
from bmst_run.codec.lost import LossTest, is_mostly_lost
from bmst_run.codec.soft_input import Index, InputReader, SoftInput
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, logger, require, short_repr
from bmst_run.core.limits import MAX_FRAME_SYMBOLS, within
from bmst_run.engines.reference import ReferenceStream
from bmst_run.engines.stream import Receiver, Target
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.decoder import NativeStream, require_native
from bmst_run.files.stored.code_file import CodeFile, code_file_from
from bmst_run.files.stored.fixed_format import format_of
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.run_code import require_run_code
from bmst_run.spec.schedule import Schedule

if TYPE_CHECKING:
    from bmst_run.analysis.construction.design import Design


@dataclass(frozen=True, eq=False)
class Decoded:
    """What `Codec` made of L message blocks. For a batch, each array has one more axis in front."""

    message: Array
    """[L][k]: the decisions."""
    posteriors: Array
    """[L][k][q]: probabilities, or in fixed point integer costs whose least is 0."""
    iterations: Array
    """[L]: the iterations that each block's window took."""
    lost: Array = field(default_factory=lambda: np.zeros(0, bool))
    """[L]: whether the block was not decoded. A block with a few wrong symbols is not lost."""


class Codec:
    """Encodes, modulates and decodes NumPy arrays, at the speed of `simulate`.

    `code` is a `CodeFile`, its path, or a `Design`. The `engine` is `native`, `reference`, or
    `auto` for the native one where it can run. With a `format`, such as `"7,3"`, it decodes in
    fixed point. It keeps nothing between calls, so threads may share one.

    Each array may also be a batch, with one more axis in front, or a flat list of a frame's symbols
    or signals in the order of sending. For BMST-BICM, a block has n/b signals in place of n, and
    each takes 2^b values in place of q.
    """

    def __init__(
        self,
        code: CodeFile | Design | str | os.PathLike[str],
        engine: str = "auto",
        schedule: Schedule | None = None,
        format: FixedPoint | str | None = None,
    ) -> None:
        message = "arrays need NumPy, which is an extra: pip install 'bmst-run[numpy]'"
        require(np, "unsupported", message)
        system = code_file_from(code, "Codec")
        self.code = system.code
        """The `BmstCode`."""
        self.signal_set = system.signal_set
        """Its `SignalSet`, whose `noise_variance` turns an SNR into σ²."""
        self.q = system.code.basic.q
        """The size of the alphabet. A message symbol is one of 0..q-1."""
        self.k = system.code.basic.k
        """The symbols in a message block."""
        self.memory = system.code.memory
        """m. A frame of L message blocks is sent as L+m blocks."""
        given = (
            Schedule() if schedule is None else inputs.instance(schedule, Schedule, "the schedule")
        )
        self.schedule = system.with_delay(given)
        """The schedule, with the code file's delay unless it has its own."""
        self.format = None if format is None else format_of(format)
        """The fixed-point format, or None."""
        if self.format:
            require_run_code(self.code.basic, "fixed point")
        self._receiver = Receiver(self.code, 1, self.schedule, system.bit_mapper, self.format, True)
        self.n = self._receiver.shape[0]
        """The signals in a block."""
        self.engine = self._chosen(engine)
        """The engine in use: `native` or `reference`."""

    def _chosen(self, engine: object) -> str:
        message = f"the engine must be auto, reference or native, not {short_repr(engine)}"
        is_known = isinstance(engine, str) and engine in ("auto", "reference", "native")
        require(is_known, "invalid_value", message)
        if engine == "reference":
            return "reference"
        is_covered = False
        try:
            require_native(self.code)
            is_covered = True
            library()
        except BmstError as error:
            if engine == "native":
                raise
            if is_covered:
                logger.warning("Using the far slower reference, as %s", error)
            return "reference"
        return "native"

    def encode(self, message: Any, *, on_progress: Callable[[float], None] | None = None) -> Array:
        """The symbols [L+m][n] of a message [L][k]. For BMST-BICM they are labels.

        `on_progress` is called with the share of the work that is done.
        """
        expected = f"[L][{self.k}], or a batch [frames][L][{self.k}]"
        with suppress(RecursionError):  # `Argument` refuses a list that holds itself.
            message = from_simulator(message, self.q)
        given = Argument.of(message, "message", expected, "biuf")
        *batch, L = given.leading([self.k], [1, 2])
        if not L:
            raise given.wrong_shape(". A frame has at least one block")
        shape = (*batch, L + self.memory, self.n)
        within(math.prod(shape), MAX_FRAME_SYMBOLS, "the number of symbols to encode at once")
        blocks, symbols = given.symbols(self.q).reshape(-1, L, self.k), np.empty(shape, np.int64)
        rows, encoder = symbols.reshape(-1, self.n), self._encoder()
        tail = np.zeros((self.memory, self.k), np.uint8)  # It also clears the encoder.
        for s, block in enumerate(u for frame in blocks for u in (*frame, *tail)):
            rows[s] = encoder.encode(block)
            if on_progress:
                on_progress((s + 1) / len(rows))
        return symbols

    def dither(self, blocks: int, seed: int = 0) -> Array:
        """The dither [L+m][n] of a frame of L = `blocks` message blocks.

        Give it to both `modulate` and `decode`. It makes every message fare like a random one.
        """
        count = inputs.integer(blocks, "the number of blocks L", 1) + self.memory
        within(count * self.n, MAX_FRAME_SYMBOLS, "the number of symbols to dither at once")
        dither = np.empty((count, self.n), np.int64)
        for t in range(count):
            dither[t] = self.dither_block(t, seed)
        return dither

    def dither_block(self, t: int, seed: int = 0) -> Array:
        """The dither [n] of block t alone, counted from 0, for a stream."""
        return dither_block(self.signal_set.q, self.n, inputs.integer(t, "the block t"), seed)

    def modulate(self, symbols: Any, dither: Any = None) -> Array:
        """The signal φ(c + w mod q) of each symbol c, with the `dither` w or else 0.

        The result has the shape of `symbols`. It is real for a set of one dimension, and complex
        for one of two. Only a set of more dimensions adds an axis [dim].

        With no `dither`, it warns of symbols that are far from uniform, on a set where that
        matters. A `dither` of 0 gives the same signals, and no warning.
        """
        expected = f"[L+m][{self.n}], one block, or a batch [frames][L+m][{self.n}]"
        given, size = Argument.of(symbols, "symbols", expected, "biuf"), self.signal_set.q
        shape = (*given.leading([self.n], [0, 1, 2]), self.n)
        blocks = given.symbols(size).reshape(shape)
        sums = blocks.astype(np.uint16) + dither_for(dither, shape, size)
        if given.values.shape[-1:] != shape[-1:] and self.n > 1:
            sums = sums.reshape(given.values.shape)
        points = np.array(self.signal_set.coordinates(), float)
        if dither is None:
            is_bicm = self._receiver.mapper is not None
            warn_of_bias(blocks.reshape(-1, self.n), points, min(self.k, self.n), is_bicm)
        if self.signal_set.dimension <= 2:
            points = (points.view(complex) if self.signal_set.dimension == 2 else points)[:, 0]
        signals: Array = points[sums % size]
        return signals

    def decode(
        self,
        likelihoods: Any = None,
        *,
        llrs: Any = None,
        costs: Any = None,
        samples: Any = None,
        noise_variance: Any = None,
        dither: Any = None,
        gains: Any = None,
        on_progress: Callable[[float], None] | None = None,
    ) -> Decoded:
        """Decode a frame or a batch, from one of four kinds of input.

        - `likelihoods` [L+m][n][q], each row at any scale.
        - `llrs` [L+m][n], for q = 2: ln P(0) - ln P(1). In fixed point they are integers, in
          steps of 2^-F.
        - `costs` [L+m][n][q], integers, in fixed point.
        - `samples` [L+m][n], real or complex, or [L+m][n][dim]. They need the `noise_variance` per
          real dimension. That, the `dither` and the `gains` are each one number, or one for each
          sample.

        `on_progress` is called with the share of the work that is done. If most blocks are `lost`
        and the samples' power does not fit the signal set, it warns.
        """
        soft = {"likelihoods": likelihoods, "llrs": llrs, "costs": costs, "samples": samples}
        channel = {"noise_variance": noise_variance, "dither": dither, "gains": gains}
        given = self._reader(is_stream=False).read(soft | channel)
        *batch, count = given.leading
        result = self._empty_result(*batch, L := count - self.memory)
        for number, frame in enumerate(np.ndindex(*batch)):
            with CodecStream(self, L) as stream:
                due = (x for s in range(count) for x in stream._take(given, (*frame, s)))
                for t, target in enumerate(due):
                    stream._store(target, result, (*frame, t))
                    if on_progress:
                        on_progress((number * L + t + 1) / result.iterations.size)
        if is_mostly_lost(result.lost) and (power := given.power()) and not power.fits:
            logger.warning(
                f"the samples have a mean power of {power.found:.4g}, but the signal set and the "
                f"noise variance give {power.signal + power.noise:.4g}. Check the variance, and "
                "scale the samples to the set's points or give their gains"
            )
        return result

    def stream(self, blocks: int) -> CodecStream:
        """Open a frame of L = `blocks` message blocks, to decode it in the memory of one window."""
        return CodecStream(self, inputs.integer(blocks, "the number of blocks L", 1))

    @cached_property
    def _wiring(self) -> Array:
        return wiring_of(self.code, self._receiver.mapper)

    def _encoder(self) -> BlockEncoder:
        return BlockEncoder(self.code, self._receiver.mapper, self._wiring)

    def _reader(self, is_stream: bool) -> InputReader:
        real = library().real if self.engine == "native" else "d"
        return InputReader(self._receiver, self.signal_set, real, is_stream)

    def _empty_result(self, *shape: int) -> Decoded:
        posteriors = np.empty((*shape, self.k, self.q), np.int64 if self.format else np.float64)
        message = np.empty((*shape, self.k), np.int64)
        return Decoded(message, posteriors, np.empty(shape, np.int64), np.empty(shape, bool))


class CodecStream:
    """One frame that is decoded as it arrives. `Codec.stream` opens it.

    Its last block closes it. To give up earlier, call `close`, or use it in a `with` statement.
    """

    def __init__(self, codec: Codec, blocks: int) -> None:
        self._codec, self._reader = codec, codec._reader(is_stream=True)
        receiver, is_native = replace(codec._receiver, blocks=blocks), codec.engine == "native"
        self._stream = NativeStream(library(), receiver) if is_native else ReferenceStream(receiver)
        self._test = LossTest(receiver, codec._encoder())
        self._is_open, self._lock = True, threading.RLock()

    @property
    def finished(self) -> bool:
        """Whether all L+m blocks have come."""
        return self._stream.finished

    def feed(
        self,
        likelihoods: Any = None,
        *,
        llrs: Any = None,
        costs: Any = None,
        samples: Any = None,
        noise_variance: Any = None,
        dither: Any = None,
        gains: Any = None,
    ) -> Decoded:
        """Take one block, as `Codec.decode` takes a frame, and give the blocks that are now due.

        Those are none for the first d blocks, then one each time, and at the end all the rest.
        A refused block changes nothing. An interrupt closes the frame.
        """
        soft = {"likelihoods": likelihoods, "llrs": llrs, "costs": costs, "samples": samples}
        channel = {"noise_variance": noise_variance, "dither": dither, "gains": gains}
        with self._lock:
            cause = f"has only {self._stream.received} blocks" if self.finished else "is closed"
            require(self._is_open, "no_frame", f"the frame {cause}")
            given, self._is_open = self._reader.read(soft | channel), False
            try:
                due = self._take(given, ())
                result = self._codec._empty_result(len(due))
                for t, target in enumerate(due):
                    self._store(target, result, (t,))
                self._is_open = not self.finished
            finally:
                if not self._is_open:
                    self.close()
            return result

    def _take(self, given: SoftInput, at: Index) -> list[Target]:
        """Pass one block of the input to the decoder, and return the targets that it decides."""
        with np.errstate(over="ignore", under="ignore"):  # Weights and costs saturate.
            block = given.block(at)
        due = self._stream.feed(*block)
        self._test.hear(self._stream.last_block)
        return due

    def _store(self, target: Target, result: Decoded, at: Index) -> None:
        result.message[at] = np.frombuffer(target.message, np.uint8)
        result.posteriors[at] = np.asarray(target.posteriors).reshape(-1, self._codec.q)
        result.iterations[at] = target.iterations
        with np.errstate(under="ignore"):
            result.lost[at] = self._test.is_lost(result.message[at], result.posteriors[at])

    def close(self) -> None:
        """Free the window."""
        with self._lock:
            self._is_open = False
            self._stream.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
