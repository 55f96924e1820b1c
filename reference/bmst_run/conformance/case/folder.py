"""Making a folder of vectors, and finding what is wrong with one."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from pathlib import Path

from bmst_run.conformance.case.files import MANIFEST, read_manifest
from bmst_run.core.errors import BmstError
from bmst_run.files.shipped import shipped_folder
from bmst_run.files.text import MAX_FILE_BYTES

_OURS = re.compile(rb'"bmst-run/(vectors|manifest)"')


def make_folder(folder: Path, for_one_code: bool = False) -> None:
    """Make a folder for vectors. Refuse one in which other files or vectors would be replaced."""
    if b'"bmst-run/manifest"' not in (_bytes(folder / MANIFEST) or b""):
        for name in (MANIFEST, *read_manifest(shipped_folder())):
            if (data := _bytes(folder / name)) and not _OURS.search(data):
                message = f"{folder / name} is not ours, and would be replaced: name another folder"
                raise BmstError("bad_file", message)
    elif for_one_code != is_for_one_code(folder):
        held = "the whole suite" if for_one_code else "the cases for one code"
        raise BmstError("bad_file", f"{folder} holds {held}: name another folder with -o")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BmstError("bad_file", f"cannot make {folder}: {error.strerror}") from None


def is_for_one_code(folder: Path) -> bool:
    """Whether `--code` made this folder."""
    return b'"code":' in (_bytes(folder / MANIFEST) or b"")


def hash_faults(folder: Path) -> Iterator[str]:
    """The files that are missing, that the manifest lacks, or that do not have their hash."""
    hashes = read_manifest(folder)
    for name, expected in hashes.items():
        if (data := _bytes(folder / name)) is None:
            yield f"{name} is missing or cannot be read"
        elif hashlib.sha256(data).hexdigest() != expected:
            ends = ": its line ends were changed to CRLF" if b"\r\n" in data else ""
            yield f"{name} does not have the manifest's hash{ends}"
    for path in sorted(folder.glob("*.json")):
        if path.name not in (*hashes, MANIFEST):
            yield f"{path.name} is not in the manifest"


def regeneration_faults(folder: Path, contents: Mapping[str, str]) -> Iterator[str]:
    """The files that differ from `contents`, each with its first line that does."""
    for name, text in contents.items():
        lines = zip_longest(text.encode().split(b"\n"), (_bytes(folder / name) or b"").split(b"\n"))
        if line := next((i for i, (ours, theirs) in enumerate(lines, 1) if ours != theirs), None):
            yield f"{name}, line {line}, differs from what this release generates"


def _bytes(path: Path) -> bytes | None:
    try:
        fits = path.is_file() and path.stat().st_size <= MAX_FILE_BYTES
        return path.read_bytes() if fits else None
    except OSError:
        return None
