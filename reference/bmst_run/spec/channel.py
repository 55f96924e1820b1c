"""From symbols to likelihoods: dither, mapping, the channel, and the demapper of equation (4)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, TypeAlias, get_args

from bmst_run.core import checks, inputs
from bmst_run.core.arithmetic import Arithmetic, Float, arithmetic_of
from bmst_run.core.checks import Coordinates
from bmst_run.core.column import columns
from bmst_run.core.errors import ErrorCode, require, short_repr
from bmst_run.spec.constellations import AnySignalSet, signal_set_of
from bmst_run.spec.messages import Messages
from bmst_run.spec.randomness import SplitMix64

Channel: TypeAlias = Literal["awgn", "rayleigh"]


def channel_of(name: object) -> Channel:
    """The channel with this name."""
    code: ErrorCode = "invalid_value" if isinstance(name, str) else "wrong_type"
    known: Channel | None = next((each for each in get_args(Channel) if name == each), None)
    return require(known, code, f"the channel must be awgn or rayleigh, not {short_repr(name)}")


@dataclass(frozen=True)
class Reception:
    """All that the receiver knows of a block. Dither defaults to 0, and gains to 1."""

    received: Sequence[Any]
    """For each symbol, y: a list of coordinates, a real number or a complex number."""
    noise_variance: Any
    """σ², per real dimension."""
    dither: Sequence[int] | None = None
    """For each symbol, the dither w that was added to it."""
    gains: Sequence[Any] | None = None
    """For each symbol, the gain h."""


def modulate(
    signal_set: AnySignalSet, symbols: Iterable[int], dither: Iterable[int] | None = None
) -> list[Coordinates]:
    """The mapping: symbol c with dither w is sent as φ(c + w mod q).

    >>> modulate([-1, 0, 1], symbols=[0, 2], dither=[1, 1])
    [(Fraction(0, 1),), (Fraction(-1, 1),)]
    """
    points = signal_set_of(signal_set).rational_points
    block = inputs.symbols(symbols, "the symbols", q := len(points))
    pairs = zip(block, checks.dither(dither, q, len(block)), strict=True)
    return [points[(c + w) % q] for c, w in pairs]


def transmit(
    signal_set: AnySignalSet,
    symbols: Iterable[int],
    noise_variance: object,
    random: SplitMix64,
    channel: Channel = "awgn",
    *,
    dithered: bool = True,
) -> Reception:
    """Send a block: y = h φ(c + w) + z. The dither w is drawn first, then the gains h, then z.

    >>> reception = transmit("bpsk", [0, 1, 1], 0.01, SplitMix64(1))
    >>> reception.dither, [round(y) for (y,) in reception.received]
    ([1, 1, 0], [1, -1, 1])
    """
    signal_set = signal_set_of(signal_set)
    number, block = Float().number, inputs.sequence(inputs.flat(symbols), "the symbols")
    random = inputs.instance(random, SplitMix64, "the generator")
    sigma = math.sqrt(number(checks.variance(noise_variance)))
    dither = random.symbols(signal_set.q, len(block)) if dithered else None
    gains = [random.rayleigh() for _ in block] if channel_of(channel) == "rayleigh" else None
    faded = zip(gains or [1] * len(block), modulate(signal_set, block, dither), strict=True)
    received = [[h * number(x) + sigma * random.gaussian() for x in s] for h, s in faded]
    return Reception(received, noise_variance, dither, gains)


def demap(
    signal_set: AnySignalSet, reception: Reception, arithmetic: Arithmetic | str = "float"
) -> Messages:
    """Equation (4) for each symbol of a block.

    >>> [round(p, 4) for p in demap("bpsk", Reception([0.5], noise_variance=1))[0]]
    [0.2689, 0.7311]
    """
    signal_set, arithmetic = signal_set_of(signal_set), arithmetic_of(arithmetic)
    variance = checks.variance(inputs.instance(reception, Reception, "the block").noise_variance)
    points, q = signal_set.rational_points, signal_set.q
    observed = checks.observations(reception, q, signal_set.dimension)
    exponents = [log_likelihoods(points, y, w, h, variance) for y, w, h in observed]
    rows = [list(map(arithmetic.exp, row)) for row in exponents]
    return Messages.normalised(columns(rows, q), arithmetic)


def log_likelihoods(
    points: Sequence[Coordinates], y: Coordinates, w: int, h: Fraction, variance: Fraction
) -> list[Fraction]:
    """The exponents of equation (4), -|y - h φ(v + w)|² / 2σ², shifted so that the largest is 0.

    They are exact, so no SNR is too high and no sample too far out.
    """
    dithered = [*points[w:], *points[:w]]
    distances = [sum((a - h * b) ** 2 for a, b in zip(y, s, strict=True)) for s in dithered]
    nearest = min(distances)
    return [(nearest - distance) / (2 * variance) for distance in distances]
