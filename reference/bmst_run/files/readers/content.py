"""Any file of tables becomes named arrays, which each use then interprets.

A file's content says its kind. Text in none of the grammars is one array with no name, which is
left to `plain_text.py`.
"""

import io
import os
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.core.limits import within
from bmst_run.files.json_text import in_file
from bmst_run.files.readers import binary_formats, captures, octave_text
from bmst_run.files.readers.binary_formats import as_variable, full_array
from bmst_run.files.readers.variable import Variable, Variables
from bmst_run.files.text import decoded, read_bytes

Grammar: TypeAlias = Callable[[str], Variables]
"""A parser of one text format. It gives the arrays in a text, or none for another format."""

MAX_UNPACKED_BYTES = 2**28

_OTHER_KINDS = {
    b"MATLAB 7.3": "it is a MAT-file of version 7.3: save it with -v7",
    b"\x89HDF": "it is an HDF5 file: save it as .npy, or with -v7",
    b"Octave-1-": "it is in Octave's binary format: save it with -v7 or -text",
    b"\x1f\x8b": "it is compressed: unpack it with gunzip",
    b"\xd0\xcf\x11\xe0": "it is an .xls workbook, or has a password: save it as plain .xlsx",
    b"%%MatrixMarket": "it is in the Matrix Market format: save it as .npy, .mat or CSV",
    **dict.fromkeys(
        (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
        "it is a pickle, which could run code and is never read: use numpy.save",
    ),
}


@dataclass(frozen=True)
class Content:
    """The arrays of a file, and the choice among them."""

    arrays: Variables
    is_workspace: bool = False
    """Whether it is a saved workspace or workbook, which may also hold unrelated arrays."""

    def named(self, *usual: str) -> str | None:
        """The first of these names that it holds, also as a member such as `code.interleavers`."""
        found = (name for x in usual for name in self.arrays if name.rpartition(".")[2] == x)
        return next((x for x in usual if x in self.arrays), None) or next(found, None)

    def chosen(self, name: str | None, advice: str, *usual: str) -> str:
        """`name`, or else the only name or a usual one. `advice` says how the user chooses."""
        require(self.arrays, "bad_file", "there are no numbers in it")
        if name is None:
            name = next(iter(self.arrays)) if len(self.arrays) == 1 else self.named(*usual)
        if name is not None and name in self.arrays:
            return name
        message = f"it has no variables or sheets, so none is called {short_repr(name)}"
        require(list(self.arrays) != [""], "invalid_value", message)
        lacking = "" if name is None else f", and no {short_repr(name)}"
        raise BmstError("bad_file", f"it holds {self.listed}{lacking}: choose one{advice}")

    @property
    def listed(self) -> str:
        """The names, for a message."""
        names = [short_repr(name) for name in self.arrays]
        return ", ".join(names[:20]) + " and more" * (len(names) > 20)

    def table(self, name: str) -> Variable:
        """An array or a sheet, as a table."""
        with explaining():
            found, called = self.arrays[name](), _called(name)
            if isinstance(found, octave_text.OctaveArray):
                return found.as_variable(called)
            return found if isinstance(found, Variable) else as_variable(found, called)

    def array(self, name: str) -> Any:
        """An array as NumPy has it, with all its axes. A sheet stays a `Variable`."""
        import numpy

        with explaining():
            found = self.arrays[name]()
            if isinstance(found, octave_text.OctaveArray):
                return numpy.reshape(found.entries, found.shape, order="F")
        return found if isinstance(found, Variable) else full_array(found, _called(name))


def _called(name: str) -> str:
    """An array's name in a message. The one array of a .npy file has none of its own."""
    return "the array" if name == "array" else name


def read_content(
    path: Path | str, most_bytes: int, *grammars: Grammar, is_frame: bool = False
) -> Content:
    """The arrays of a file of NumPy, MATLAB, Octave or Excel, or of text in one of `grammars`.

    With `is_frame`, it may also be a radio capture. A .cf32 file that holds text is read as
    text, because earlier releases wrote such files.
    """
    data, suffix = read_bytes(path, most_bytes), Path(path).suffix.lower()
    if is_frame and suffix in captures.SIGMF:
        with in_file(path), explaining("sigmf"):
            samples = captures.recording(str(path), most_bytes)
        return Content({"": lambda: samples}, is_workspace=True)
    if is_frame and suffix in captures.RAW and not re.fullmatch(rb"[ -~\s]*", data[:999]):
        return Content({"": lambda: captures.raw(data)}, is_workspace=True)
    with in_file(path), explaining():
        if (found := _binary(data, suffix, max(most_bytes, MAX_UNPACKED_BYTES))) is not None:
            return Content(found, is_workspace=True)
    text = decoded(data, path, legacy=True, advice=captures.RAW_ADVICE * is_frame)
    with in_file(path), explaining():
        if found := octave_text.arrays(text, joins_cells=not is_frame):
            return Content(found, is_workspace=True)
        found = next(filter(None, (grammar(text) for grammar in grammars)), None)
    return Content(found or {"": lambda: Variable((), is_sheet=True, text=text)})


def path_and_name(source: str) -> tuple[str, str | None]:
    """The two parts of FILE:NAME. A file whose own name has a colon is taken as it is."""
    path, _, name = source.rpartition(":")
    return (path, name) if os.path.exists(path) and not os.path.exists(source) else (source, None)


def _binary(data: bytes, suffix: str, most_unpacked: int) -> Variables | None:
    """What a file holds, or None if it may be text."""
    for start, cause in _OTHER_KINDS.items():
        require(not data.startswith(start), "bad_file", cause)
    if data.startswith(b"\x93NUMPY"):
        return binary_formats.npy(data)
    if data.startswith(b"MATLAB 5.0") or (suffix == ".mat" and b"\0\0\0" in data[:20]):
        return binary_formats.mat(data)
    if not data.startswith(b"PK\3\4"):
        return None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.filelist)
        within(size, most_unpacked, "its unpacked size")
        members = archive.namelist()
    if all(member.endswith(".npy") for member in members):
        return binary_formats.npz(data)
    require("xl/workbook.xml" in members, "bad_file", "it is an archive, but not .npz or .xlsx")
    return binary_formats.xlsx(data)


@contextmanager
def explaining(extra: str = "formats") -> Iterator[None]:
    """Turn the many errors that the libraries raise on a damaged file into a `BmstError`.

    A missing library becomes the advice to install `extra`.
    """
    try:
        yield
    except (BmstError, MemoryError):
        raise
    except ImportError:
        message = f"this kind of file needs an extra: pip install 'bmst-run[{extra}]'"
        raise BmstError("unsupported", message) from None
    except Exception as error:
        message = "it holds pickled objects, which could run code: save an array of numbers"
        require("allow_pickle" not in str(error), "bad_file", message)
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise BmstError("bad_file", f"it is damaged or cut short ({cause})") from None
