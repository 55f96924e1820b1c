"""Writing frames to .npy, .npz, .mat, .cf32 and text files. The caller has made sure of NumPy."""

import io
import math
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from bmst_run.core.errors import require
from bmst_run.files.readers.captures import RAW, SIGMF
from bmst_run.files.text import write_atomically

_NOT_WRITTEN = (".xlsx", ".xls", ".ods", ".json", ".h5", ".hdf5", ".bin", ".gz", ".pkl", *SIGMF)


def check_writable(path: Path, is_batch: bool) -> None:
    """Refuse, before the work, a kind of file that could not take the result."""
    suffix = path.suffix.lower()
    message = f"cannot write {path}: end its name in .npy, .npz, .mat, .cf32, .csv or .txt"
    require(suffix not in _NOT_WRITTEN, "bad_file", message)
    message = "a .mat file needs an extra: pip install 'bmst-run[formats]'"
    require(suffix != ".mat" or find_spec("scipy"), "unsupported", message)
    message = f"{path} cannot hold a batch of frames: write .npy, .npz or .mat"
    require(not is_batch or suffix in (".npy", ".npz", ".mat"), "bad_file", message)


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """Write them all to a .npz or .mat file, and only the first to any other."""
    import numpy

    suffix, first, file = path.suffix.lower(), next(iter(arrays.values())), io.BytesIO()
    if suffix == ".npy":
        numpy.save(file, first)
    elif suffix in RAW:
        file.write(first.astype("<c8").tobytes())
    elif suffix == ".npz":
        numpy.savez(file, **arrays)
    elif suffix == ".mat":
        from scipy.io import savemat

        # MATLAB rounds the sum of an integer and a double, so it gets doubles.
        doubles = {name: x.astype(numpy.result_type(x, float)) for name, x in arrays.items()}
        fits = all(x.nbytes < 2**31 for x in doubles.values())
        require(fits, "too_large", f"cannot write {path}: an array of a .mat file holds 2 GiB")
        savemat(file, doubles, oned_as="column")
    else:
        table = first.reshape(math.prod(first.shape[:-1]), first.shape[-1])
        file.write(table_text(table, {".csv": ",", ".tsv": "\t"}.get(suffix, " ")).encode())
    write_atomically(path, file.getvalue())


def table_text(table: Any, separator: str) -> str:
    """The rows of a NumPy table, one a line, with every digit."""
    spelt: Any = "{0.real}{0.imag:+}j".format if table.dtype.kind == "c" else str
    return "".join(separator.join(map(spelt, row.tolist())) + "\n" for row in table)
