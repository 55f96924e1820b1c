"""The C converter and quantiser, which give the fixed-point decoder its costs."""

from array import array

from bmst_run.core.limits import MAX_GAIN, MAX_SAMPLE
from bmst_run.engines.converter import Converter
from bmst_run.engines.link import Samples
from bmst_run.engines.twin.library import Library, flat, format_struct, quantiser_struct, zeros


def quantise(library: Library, converter: Converter, block: Samples) -> "array[int]":
    """`Converter.costs`."""

    def rounded(values: "array[float]", factor: float, least: int, most: int) -> "array[int]":
        words = zeros("i", len(values))
        library.call("digitise", len(values), values, float(factor), least, most, words)
        return words

    quantiser, count = converter.quantiser, len(block.dither)
    scaling, points = (
        (quantiser.scale, quantiser.shift, quantiser.gain_fraction_bits),
        quantiser.points,
    )
    members = quantiser_struct(*scaling, len(points), len(points[0]), flat("i", points))
    samples = rounded(block.samples, converter.sample_factor, ~MAX_SAMPLE, MAX_SAMPLE)
    gains = rounded(block.gains, converter.gain_factor, 0, MAX_GAIN) if block.gains else None
    costs, format = zeros("q", count * len(points)), format_struct(quantiser.format)
    library.checked("fixed_demap", format, members, count, block.dither, samples, gains, costs)
    return costs
