"""The frames of a job, drawn in C. They equal those of `Job.frame`, sample for sample."""

from collections.abc import Callable, Iterator

from bmst_run.engines.frame_random import cell_medians
from bmst_run.engines.job import Job
from bmst_run.engines.link import GAIN_SCALE, Samples
from bmst_run.engines.twin.library import (
    Library,
    as_bytes,
    bicm_struct,
    code_struct,
    flat,
    stream,
    struct,
    zeros,
)


def send(
    library: Library, job: Job, number: int, keep: Callable[[bytes], None]
) -> Iterator[Samples]:
    """The L+m blocks of a frame, in one reused buffer. Each message goes to `keep` beforehand."""
    basic, memory, link, mapper = job.code.basic, job.code.memory, job.link, job.bit_mapper
    size, dimension = len(link.points), len(link.points[0])
    count = mapper.symbols if mapper else basic.n
    source, channel = map(stream, job.seeds(number))
    code, bicm = code_struct(job.code), bicm_struct(mapper)
    medians = cell_medians(fading=False), cell_medians(fading=True) if link.fading else None
    c_link = struct(size, dimension, link.sigma, GAIN_SCALE, flat("d", link.points), *medians)

    message, history = zeros("i", basic.k), zeros("i", (memory + 1) * basic.n)
    codeword = zeros("i", basic.n)
    symbols = zeros("i", count) if mapper else codeword
    gains = zeros("d", count) if link.fading else None
    block = Samples(zeros("i", count), zeros("d", count * dimension), gains)
    for t in range(job.blocks + memory):
        if t < job.blocks:
            library.call("draw_symbols", source, basic.q, basic.k, message)
            keep(as_bytes(message))
        library.call("encode", code, history, message if t < job.blocks else None, codeword)
        if mapper and library.error_of("bicm_map", bicm, basic.n, codeword, symbols):
            raise MemoryError
        if link.dithered:
            library.call("draw_symbols", channel, size, count, block.dither)
        library.call(
            "transmit", c_link, channel, count, symbols, block.dither, gains, block.samples
        )
        yield block
