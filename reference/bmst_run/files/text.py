"""Reading text as people save it, and writing it so that a crash loses nothing."""

import codecs
import contextlib
import os
import secrets
import shutil
from pathlib import Path

from bmst_run.core.errors import BmstError

MAX_FILE_BYTES = 2**29

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path | str, most_bytes: int = MAX_FILE_BYTES, legacy: bool = False) -> str:
    """The `decoded` content of a file."""
    return decoded(read_bytes(path, most_bytes), path, legacy)


def read_bytes(path: Path | str, most_bytes: int) -> bytes:
    """The content of a file or a pipe."""
    try:
        with open(path, "rb") as file:
            fits = os.fstat(file.fileno()).st_size <= most_bytes
            data = file.read(most_bytes + 1) if fits else b""
    except (OSError, ValueError) as error:
        raise BmstError("bad_file", f"cannot read {path}: {_reason(error)}") from None
    if not fits or len(data) > most_bytes:
        raise BmstError("too_large", f"{path} is past the limit of {most_bytes:,} bytes")
    return data


def decoded(data: bytes, path: Path | str, legacy: bool = False, advice: str = "") -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with `\\n` for every kind of line end.

    With `legacy`, other files are read as Windows-1252. That suits files in which only ASCII
    carries meaning, so that the code page cannot matter. `advice` is for a binary file.
    """
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        if not legacy and (b"\0" not in data or _encoding(data) != "utf-8"):
            line = data.count(b"\n", 0, error.start) + 1
            raise BmstError("bad_file", f"{path}, line {line}: save the file as UTF-8") from None
        text = data.decode("cp1252", errors="replace")
    start = text[:4096] if advice else ""  # Raw samples may lack a zero byte, so look further.
    odd = sum(not (c.isascii() and (c >= " " or c.isspace())) for c in start)
    if "\0" in text or odd > 20 + len(start) / 4 + sum(map(str.isdigit, start)):
        raise BmstError("bad_file", f"{path} is not a text file{advice}")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def write_atomically(path: Path | str, content: str | bytes) -> None:
    """Replace a file in one step: it holds all of the old content or all of the new."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # A device or a pipe cannot be replaced.
        else:
            _replace(Path(os.path.realpath(path)), data)
    except (OSError, ValueError) as error:
        raise BmstError("bad_file", f"cannot write {path}: {_reason(error)}") from None


def _replace(path: Path, data: bytes) -> None:
    temporary = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with open(temporary, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(path, temporary)
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:  # UTF-16 with no mark: an ASCII character and its zero byte.
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8"


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
