"""The checks on the input of the fixed-point decoder. Each returns plain integers."""

from collections.abc import Iterator, Sequence

from bmst_run.core import checks, inputs, limits
from bmst_run.core.errors import BmstError, short_repr

Words = tuple[int, ...]


def signed(value: object, name: str, most: int, length: int | None = None) -> Words:
    """A list of integers from -`most` - 1 to `most`, as two's complement holds them."""
    entries = inputs.integers(value, name, length)
    for entry in entries:
        if not ~most <= entry <= most:
            message = f"{name} has {short_repr(entry)}, past the limit of {~most:,} to {most:,}"
            raise BmstError("too_large", message)
    return entries


def unsigned(value: object, name: str, most: int, length: int | None = None) -> Words:
    """A list of integers from 0 to `most`."""
    entries = inputs.integers(value, name, length)
    for extreme in (min(entries, default=0), max(entries, default=0)):
        inputs.integer(extreme, f"an entry of {name}", 0, most)
    return entries


def correction(value: object) -> Words | None:
    """A correction table, or None for the standard one."""
    if value is None:
        return None
    table = unsigned(value, "the correction table", limits.MAX_CORRECTION)
    limits.within(len(table), limits.MAX_CORRECTIONS, "the length of the correction table")
    return table


def fraction_bits(of_samples: object, of_gains: object) -> tuple[int, int]:
    """The fraction bits of the samples, S, which may be negative, and of the gains, G."""
    S = inputs.integer(of_samples, "sample_fraction_bits", None)
    limits.within(abs(S), limits.MAX_SAMPLE_FRACTION_BITS, "the size of sample_fraction_bits")
    return S, inputs.integer(of_gains, "gain_fraction_bits", 0, limits.MAX_GAIN.bit_length() - 1)


def observations(
    received: object, dither: object, gains: object, points: Sequence[Words], one: int
) -> Iterator[tuple[Words, int, int]]:
    """The sample y, the dither w and the gain h of each symbol. `one` is the default gain."""
    try:
        given = map(inputs.components, checks.samples(received, len(points[0])))
        ys = [signed(y, "a sample", limits.MAX_SAMPLE, len(points[0])) for y in given]
    except BmstError as error:
        if error.code not in ("wrong_type", "wrong_length"):
            raise
        step = "for a Reception, call quantiser.costs(*quantiser.digitised(reception))"
        raise BmstError(error.code, f"{error.message}; {step}") from None
    ws = checks.dither(dither, len(points), len(ys))
    hs = unsigned(
        [one] * len(ys) if gains is None else gains, "the gains", limits.MAX_GAIN, len(ys)
    )
    return zip(ys, ws, hs, strict=True)
