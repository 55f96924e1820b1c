"""Likelihoods, LLRs, costs or samples, as the blocks that an engine's stream takes.

Each class checks the whole of its arrays at once, so that a refusal comes before the work. It
then converts one block at a time.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple, TypeAlias

from bmst_run.codec.arrays import Argument, Array, brackets, dither_for, for_each_signal, np
from bmst_run.core.arithmetic import FLOAT_FLOOR
from bmst_run.core.errors import logger, require
from bmst_run.core.limits import MAX_GAIN, MAX_GIVEN_COST, MAX_REAL_SAMPLE, MAX_SAMPLE
from bmst_run.engines.converter import Converter
from bmst_run.engines.link import Samples
from bmst_run.engines.stream import Demapper, FrontEnd, Receiver
from bmst_run.spec.fixed.quantiser import Quantiser
from bmst_run.spec.signal_set import SignalSet

Index: TypeAlias = tuple[int, ...]
FeedArguments: TypeAlias = tuple[Any, FrontEnd | None]
"""The arguments of `Stream.feed`."""

LEAST_VARIANCE = MAX_REAL_SAMPLE**-2
"""A smaller variance acts as this one, so that nothing overflows."""
LEAST_SIGNS = 24
"""The fewest LLRs whose signs are checked.

For random bits, so many all have the same sign less than once in a million.
"""


class Power(NamedTuple):
    """The mean power of a sample: as it is found, and what the signal and the noise should give."""

    found: float
    signal: float
    noise: float
    samples: int

    @property
    def fits(self) -> bool:
        """Whether the power found is about that of the signal plus this noise, or less noise."""
        slack = 1.1 + 5 / self.samples**0.5
        return bool(self.signal / slack <= self.found <= slack * (self.signal + self.noise))


@dataclass
class InputReader:
    """Checks a decoder's arguments against its code. `real` is the typecode of its likelihoods."""

    receiver: Receiver
    signal_set: SignalSet
    real: str
    is_stream: bool
    has_warned: bool = False
    has_llrs: bool = False
    """Whether it has read LLRs before. Only the first block of a stream has its signs checked."""

    def read(self, arguments: dict[str, Any]) -> SoftInput:
        """The arguments of `Codec.decode`, checked."""
        given = {name: value for name, value in arguments.items() if value is not None}
        names = [name for name in _KINDS if name in given]
        message = "give exactly one of likelihoods, llrs, costs and samples"
        require(len(names) == 1, "invalid_value", message)
        others = " and ".join(name for name in given if name not in _KINDS)
        message = f"{others} can only go with samples, and not with {names[0]}"
        require(not others or names == ["samples"], "invalid_value", message)
        return _KINDS[names[0]](self, **given)

    def expected(self, *blocks: tuple[int, ...]) -> str:
        """The expected shapes in words, for a block that has one of the shapes in `blocks`."""
        shapes = " or ".join("[L+m]" * (not self.is_stream) + brackets(x) for x in blocks)
        return f"one block {shapes}" if self.is_stream else f"{shapes}, or a batch [frames][L+m]..."

    def leading(self, given: Argument, block: tuple[int, ...]) -> Index:
        """The axes of the frames and of their blocks."""
        axes, m = given.leading(block, [0] if self.is_stream else [1, 2]), self.receiver.code.memory
        if axes and axes[-1] <= m:
            raise given.wrong_shape(f". A frame has at least m + 1 = {m + 1} blocks")
        return axes

    @cached_property
    def points(self) -> list[list[float]]:
        """The signal set in binary64."""
        points = self.signal_set.coordinates()
        fits = (
            1 / MAX_REAL_SAMPLE <= max(abs(x) for point in points for x in point) <= MAX_REAL_SAMPLE
        )
        require(fits, "too_large", "the signal set is too large or too small for binary64")
        return points


class SoftInput(ABC):
    """The checked input for one block, one frame or a batch, as `leading` says."""

    leading: Index
    arrays: dict[str, Array]
    """The arguments by their names, each with the leading axes and an axis of signals."""

    @abstractmethod
    def block(self, at: Index) -> FeedArguments:
        """The block at this position of the leading axes."""

    def power(self) -> Power | None:
        """The power of the samples, or None for another kind of input."""
        return None


class Likelihoods(SoftInput):
    def __init__(self, reader: InputReader, likelihoods: Any) -> None:
        message = "a decoder in fixed point takes costs, llrs or samples, and not likelihoods"
        require(not reader.receiver.format, "invalid_value", message)
        shape, self._real = reader.receiver.shape, reader.real
        given = Argument.of(likelihoods, "likelihoods", reader.expected(shape), "biuf")
        self.leading, values = reader.leading(given, shape), given.finite()
        given.refuse(values < 0, "negative_weight", "is negative")
        given.refuse(_largest(values) == 0, "contradiction", "is all zeros", show=False)
        self._values = values.reshape(*self.leading, *shape)
        self.arrays = {"likelihoods": self._values}

    def block(self, at: Index) -> FeedArguments:
        weights = self._values[at].astype(np.promote_types(self._values.dtype, np.float64))
        return _weights(weights / _largest(weights)[:, None], self._real), None


class Llrs(SoftInput):
    """LLRs of bits. For BICM they are in the order of sending: label by label, high bit first."""

    def __init__(self, reader: InputReader, llrs: Any) -> None:
        basic, self._reader = reader.receiver.code.basic, reader
        message = f"llrs need a code with q = 2, not {basic.q}: give likelihoods"
        require(basic.q == 2, "invalid_value", message)
        given = Argument.of(llrs, "llrs", reader.expected((basic.n,)))
        self.leading = reader.leading(given, (basic.n,))
        given.refuse(np.isnan(given.values), "not_finite", "is not a number")
        if format := reader.receiver.format:
            steps = 2**format.fraction_bits
            given.whole(
                f": in fixed point, give round({steps} * llr), which counts steps of 1/{steps}"
            )
        self._values = values = given.values.reshape(*self.leading, basic.n)
        self.arrays = {"llrs": values}
        if values.size >= LEAST_SIGNS and values.min() >= 0 and not reader.has_llrs:
            logger.warning(
                "no LLR is negative, so the message will be all zeros. An LLR is ln P(0) - ln P(1):"
                " for hard bits b give 4 - 8b, and take the offset off unsigned bytes"
            )
        reader.has_llrs = True

    def block(self, at: Index) -> FeedArguments:
        llrs, (count, size) = self._values[at].astype(np.float64), self._reader.receiver.shape
        costs = np.stack([np.maximum(-llrs, 0), np.maximum(llrs, 0)], axis=-1)
        if format := self._reader.receiver.format:
            return _flat("q", np.minimum(costs, format.max_cost)), None
        bits, labels = np.exp(-costs).reshape(count, -1, 2), np.arange(size)
        b = bits.shape[1]
        weights = reduce(np.multiply, (bits[:, i, labels >> (b - 1 - i) & 1] for i in range(b)))
        return _weights(weights, self._reader.real), None


class IntegerCosts(SoftInput):
    def __init__(self, reader: InputReader, costs: Any) -> None:
        message = 'costs need a fixed-point format, such as format="7,3" or --fixed 7,3'
        require(reader.receiver.format, "invalid_value", message)
        given = Argument.of(costs, "costs", reader.expected(reader.receiver.shape))
        self.leading = reader.leading(given, reader.receiver.shape)
        self._values = given.finite().reshape(*self.leading, *reader.receiver.shape)
        self.arrays, values = {"costs": self._values}, given.whole()
        outside = (values < np.int64(~MAX_GIVEN_COST)) | (values >= np.int64(MAX_GIVEN_COST + 1))
        given.refuse(outside, "too_large", f"is past the limit of {MAX_GIVEN_COST:,}")

    def block(self, at: Index) -> FeedArguments:
        return _flat("q", self._values[at]), None


class ReceivedSamples(SoftInput):
    """Samples y = h φ(c + w) + z. The phase of each gain h is taken off its sample."""

    def __init__(
        self,
        reader: InputReader,
        samples: Any,
        noise_variance: Any = None,
        dither: Any = None,
        gains: Any = None,
    ) -> None:
        self._reader, self._quantisers = reader, dict[float, Converter]()
        self._samples = self._read_samples(samples)
        shape = (*self.leading, reader.receiver.shape[0])
        self._dither = dither_for(dither, shape, reader.signal_set.q)
        self._gains = None if gains is None else self._read_gains(gains, shape)
        message = "samples need a noise_variance: σ², per real dimension"
        require(noise_variance is not None, "invalid_variance", message)
        given = for_each_signal(noise_variance, "noise_variance", shape)
        given.refuse(given.finite() <= 0, "invalid_variance", "is not positive")
        self._variances = given.spread(
            np.clip(given.values.astype(float), LEAST_VARIANCE, 1e300), shape
        )
        self.arrays = {"samples": self._samples, "noise_variance": self._variances}
        self.arrays |= {} if dither is None else {"dither": self._dither}
        self.arrays |= {} if self._gains is None else {"gains": self._gains}

    def _read_samples(self, samples: Any) -> Array:
        """The checked samples, as real [...][n][dim] or as complex [...][n][1]."""
        reader, dimension = self._reader, self._reader.signal_set.dimension
        count = reader.receiver.shape[0]
        plain, apart = (count,), (count, dimension)
        expected = reader.expected(plain) if dimension == 1 else reader.expected(apart)
        if dimension == 2:
            expected = f"complex {reader.expected(plain).split(',')[0]}, or real {expected}"
        given = Argument.of(samples, "samples", expected, "iufc" if dimension <= 2 else "iuf")
        shape, axes = given.values.shape, 1 if given.values.dtype.kind == "c" else dimension
        has_axis = axes > 1 or (shape[-2:] == (count, 1) and len(shape) > 2 - reader.is_stream)
        self.leading = reader.leading(given, (count, axes) if has_axis else plain)
        return _bounded(given).reshape(*self.leading, count, axes)

    def _read_gains(self, gains: Any, shape: Index) -> Array:
        given = for_each_signal(gains, "gains", shape, "biufc")
        values = _bounded(given)
        if self._samples.dtype.kind != "c" and self._reader.signal_set.dimension != 2:
            given.refuse(values.imag != 0, "wrong_type", "is complex, and needs complex samples")
            values = values.real
        return given.spread(values, shape)

    def block(self, at: Index) -> FeedArguments:
        (ys, gains), variances = self._derotated(at), self._variances[at]
        reader, dither, variance = self._reader, self._dither[at], float(variances.min())
        if variances.max() > variance:  # Scaled so, each sample has the least of the variances.
            scales = np.sqrt(variance) / np.sqrt(variances)
            ys, gains = ys * scales[:, None], scales if gains is None else gains * scales
            if reader.receiver.format:
                return self._rounded_costs(ys, gains, dither, variance), None
        block = Samples(
            _flat("i", dither), _flat("d", ys), None if gains is None else _flat("d", gains)
        )
        if reader.receiver.format:
            return block, self._converter(variance, ys, gains)
        return block, Demapper(reader.points, variance)

    def power(self) -> Power:
        signal_set = self._reader.signal_set
        blocks = list(np.ndindex(*self.leading))
        found = gain = 0.0
        for ys, gains in map(self._derotated, blocks):
            found += np.square(ys).sum() / len(ys) / len(blocks)
            gain += (1 if gains is None else np.square(gains).mean()) / len(blocks)
        noise = signal_set.dimension * float(self._variances.mean())
        return Power(
            float(found), float(gain) * float(signal_set.energy), noise, self._variances.size
        )

    def _derotated(self, at: Index) -> tuple[Array, Array | None]:
        """A block's real samples [n][dim] with the gains' phases removed, and the gains' sizes."""
        ys, dimension = self._samples[at], self._reader.signal_set.dimension
        ys, gains = np.ascontiguousarray(ys, complex if ys.dtype.kind == "c" else float), None
        if self._gains is not None:
            h = self._gains[at].astype(complex if self._gains.dtype.kind == "c" else float)
            gains = np.abs(h)
            phases = np.exp(-1j * np.angle(h)) if h.dtype.kind == "c" else np.where(h < 0, -1, 1)
            ys = (ys.view(complex) if dimension == 2 else ys) * phases[:, None]
        return ys.view(float)[:, :dimension], gains

    def _converter(self, variance: float, ys: Array, gains: Array | None) -> Converter:
        """The converter from real to integer samples that `simulate` uses.

        Its word lengths assume gains near 1, so it warns if the samples or gains do not fit them.
        """
        reader = self._reader
        if variance not in self._quantisers:
            assert reader.receiver.format
            made = Quantiser.for_channel(reader.receiver.format, reader.signal_set, variance)
            factors = 2.0**made.sample_fraction_bits, 2.0**made.gain_fraction_bits
            self._quantisers = {variance: Converter(made, *factors)}
        converter = self._quantisers[variance]
        clips = np.mean(np.abs(ys) * converter.sample_factor > MAX_SAMPLE) > 0.1
        peak = 0.0 if gains is None else gains.max() * converter.gain_factor
        if (clips or peak > MAX_GAIN or 0 < peak < 16) and not reader.has_warned:
            reader.has_warned = True
            logger.warning(
                "the samples or gains do not suit the quantiser's 16 bits: scale them and the "
                "variance so that the gains are near 1, or give costs"
            )
        return converter

    def _rounded_costs(self, ys: Array, gains: Array, dither: Array, variance: float) -> Any:
        """Costs rounded straight from equation (4), for samples whose variances differ.

        A quantiser cannot make them, as it has one variance for all samples.
        """
        format, points = self._reader.receiver.format, np.array(self._reader.points)
        assert format
        sent = points[(np.arange(len(points)) + dither[:, None]) % len(points)]
        squared = np.square(ys[:, None] - gains[:, None, None] * sent).sum(axis=-1)
        nats = (squared - squared.min(axis=-1, keepdims=True)) / (2 * variance)
        return _flat(
            "q", np.minimum(np.floor(nats * 2**format.fraction_bits + 0.5), format.max_cost)
        )


_KINDS: dict[str, Callable[..., SoftInput]] = {
    "likelihoods": Likelihoods,
    "llrs": Llrs,
    "costs": IntegerCosts,
    "samples": ReceivedSamples,
}


def _bounded(given: Argument) -> Array:
    too_large = np.abs(given.finite()) > np.float64(MAX_REAL_SAMPLE)
    given.refuse(too_large, "too_large", f"is past the limit of {MAX_REAL_SAMPLE:.0e}")
    return given.values


def _largest(rows: Array) -> Array:
    """The maximum along the last axis. `max` is several times slower on so short an axis."""
    return reduce(np.maximum, np.moveaxis(rows, -1, 0))


def _weights(rows: Array, typecode: str) -> array[float]:
    """Flat weights, raised to the engines' floor, so that neither engine meets a contradiction."""
    return _flat(typecode, np.maximum(rows, FLOAT_FLOOR))


def _flat(typecode: str, values: Array) -> array[Any]:
    """A flat copy of the values, so that no other thread can change them while C reads them."""
    return array(typecode, values.astype(typecode).tobytes())
