"""The library for this computer: from the cache, or else built, checked and put there.

A cached file is named by its compiler's key and by a digest of its content. It is moved into place
atomically, and only after it has passed its checks. So concurrent builds need no lock, and a
damaged file is never loaded.
"""

import hashlib
import os
import shlex
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

from bmst_run.core.errors import BmstError, logger
from bmst_run.engines.twin.compiler import SUFFIX, BuildError, Compiler, commands
from bmst_run.engines.twin.library import Library

ADVICE = "Install GCC or Clang, or get a compiler from PyPI with: pip install 'bmst-run[fast]'"

_lock = threading.Lock()


def library() -> Library:
    """This process's library. If there can be none, the error is `unsupported`."""
    with _lock:
        return _loaded()


def load() -> Library:
    """The cached library of any available compiler, or else the first new build that passes."""
    faults, folder, found = [], cache_folder(), []
    for words in commands():
        try:
            found.append((words, compiler := Compiler.of(words)))
        except BuildError as error:
            faults.append(f"{shlex.join(words)} failed: {error}")
            continue
        if cached := folder and _cached(folder, compiler.key):
            return cached
    if found and sys.stderr and sys.stderr.isatty():
        note = "Building the native engine. Later runs reuse it."
        logger.warning(note, extra={"is_note": True})
    for words, compiler in found:
        try:
            return _installed(compiler.build(), folder, compiler.key)
        except (BuildError, OSError) as error:
            faults.append(f"{shlex.join(words)} failed: {error}")
    cause = "; ".join(faults) or "no C compiler was found"
    raise BmstError("unsupported", f"the native engine cannot be built: {cause}. {ADVICE}")


_loaded = cache(load)


def cache_folder() -> Path | None:
    """$BMST_CACHE_DIR, or bmst-run in the user's cache. None for a user who has no home."""
    if chosen := os.environ.get("BMST_CACHE_DIR"):
        return Path(chosen).absolute()
    bases = os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache")
    return next((Path(base, "bmst-run") for base in bases if os.path.isabs(base)), None)


def _name(key: str, content: bytes) -> str:
    return f"{key}-{hashlib.sha256(content).hexdigest()[:24]}{SUFFIX}"


def _cached(folder: Path, key: str) -> Library | None:
    with suppress(OSError):
        for path in folder.glob(f"{key}-*{SUFFIX}"):
            with suppress(OSError):
                if path.is_file() and path.name == _name(key, path.read_bytes()):
                    return Library(path)
    return None


def _installed(content: bytes, folder: Path | None, key: str) -> Library:
    """Check a new build and cache it. If the cache is unusable, only this process gets it."""
    name = _name(key, content)
    if folder:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as staging:
                checked = _checked(Path(staging, name), content)
                os.replace(Path(staging, name), folder / name)
                return checked
    with tempfile.TemporaryDirectory(prefix="bmst-run-", ignore_cleanup_errors=True) as staging:
        return _checked(Path(staging, name), content)


def _checked(path: Path, content: bytes) -> Library:
    # Imported late: the checks need sympy, and a worker that loads a cached build does not.
    from bmst_run.engines.twin.checks import first_failure

    path.write_bytes(content)
    built = Library(path)
    if failure := first_failure(built):
        raise BuildError(f"its build gets {failure} wrong")
    return built
