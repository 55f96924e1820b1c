"""Samples from a radio: raw complex64 in a .cf32 file, or a SigMF recording in any of its types."""

import warnings
from typing import Any

from bmst_run.core.errors import logger, require
from bmst_run.core.limits import within

RAW = (".cf32", ".fc32", ".cfile")
SIGMF = (".sigmf-meta", ".sigmf-data", ".sigmf")
RAW_ADVICE = (
    ". If it holds pairs of 32-bit floats, end its name in .cf32. Describe other raw samples in a "
    ".sigmf-meta file, or convert them: numpy.save('y.npy', numpy.fromfile(FILE, TYPE))"
)


def raw(data: bytes) -> Any:
    """Little-endian pairs of I and Q, as GNU Radio's file sink writes them."""
    import numpy

    message = f"its {len(data):,} bytes are not whole samples of two 32-bit floats"
    require(len(data) % 8 == 0, "bad_file", message)
    return numpy.frombuffer(data, "<c8")


def recording(path: str, most_bytes: int) -> Any:
    """All the samples of a SigMF recording. Integers are scaled so that their full range is ±1."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        import sigmf

        found = sigmf.fromfile(path, skip_checksum=True)
        require(found.data_file or found.data_buffer, "bad_file", "its .sigmf-data is missing")
        within(found.sample_count * found.get_sample_size(), most_bytes, "its size")
        channels = found.get_global_field("core:num_channels", 1)
        require(channels == 1, "bad_file", f"it has {channels} channels, and a frame has one")
        samples = sigmf.fromfile(path).read_samples()  # This time with the slow checksum.
    for doubt in {str(x.message) for x in caught if x.category is UserWarning}:
        logger.warning(f"{path}: {doubt}")
    return samples
