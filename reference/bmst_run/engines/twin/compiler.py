"""Finds C compilers, and builds the library with one."""

import hashlib
import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Self

SOURCE = Path(__file__).parents[1] / "c"
FLAGS = ("-std=c11", "-O3", "-ffp-contract=fast", "-fPIC")
CPU_FLAGS = (("-march=native",), ("-mcpu=native",), ())
"""The first of these that the compiler knows is used."""
TIMEOUT_SECONDS = 600
ON_WINDOWS = sys.platform == "win32"
SUFFIX = ".dll" if ON_WINDOWS else ".so"

_CPU_FIELDS = ("vendor_id", "model name", "flags", "Features", "CPU part", "isa", "cpu")


class BuildError(Exception):
    """Why one compiler gave no library that can be used."""


@dataclass(frozen=True)
class Compiler:
    """A compiler's command with its flags, and its macros, which tell its version and the CPU."""

    command: tuple[str, ...]
    description: bytes

    @classmethod
    def of(cls, words: tuple[str, ...], choices: tuple[tuple[str, ...], ...] = CPU_FLAGS) -> Self:
        """Ask a compiler for its predefined macros."""
        command = (*words, *FLAGS, *choices[0])
        try:
            macros = _run(*command, "-dM", "-E", str(SOURCE / "encoder.c"))
        except BuildError:
            if not choices[1:]:
                raise
            return cls.of(words, choices[1:])
        if b"#define _WIN64 " in macros and b"__AVX__" in macros and b"__clang__" not in macros:
            command += ("-mno-avx",)  # GCC's bug 54412: there it may misalign AVX on the stack.
        return cls(command, b"\n".join(sorted(macros.splitlines())))

    @property
    def key(self) -> str:
        """A digest of all that decides the library: source, compiler, flags, system and CPU."""
        source = [(path.name, path.read_bytes()) for path in sorted(SOURCE.glob("*.[ch]"))]
        system = sys.platform, platform.machine(), platform.libc_ver(), cpu()
        return hashlib.sha256(repr((source, self, system)).encode()).hexdigest()[:24]

    def build(self) -> bytes:
        """The content of the shared library. Its files are compiled in parallel."""
        with tempfile.TemporaryDirectory(prefix="bmst-run-") as folder:
            product, sources = Path(folder, f"libbmst{SUFFIX}"), sorted(SOURCE.glob("*.c"))

            def compiled(source: Path) -> str:
                _run(*self.command, "-c", str(source), "-o", made := f"{folder}/{source.stem}.o")
                return made

            with ThreadPoolExecutor(os.cpu_count()) as threads:
                objects = list(threads.map(compiled, sources))
            _run(*self.command, "-shared", *objects, "-o", str(product), "-lm")
            return product.read_bytes()


def commands() -> list[tuple[str, ...]]:
    """The compilers to try: $CC, the system's, and that of the extra `fast`. Each comes once."""
    named = [["cc"], ["gcc"], ["clang"]]
    with suppress(ValueError):
        named.insert(0, _words(os.environ.get("CC", "")))
    found: dict[tuple[str, ...], tuple[str, ...]] = {}
    for name, *options in filter(None, named):
        if path := shutil.which(name):
            found.setdefault((os.path.realpath(path), *options), (name, *options))
    zig = [(sys.executable, "-m", "ziglang", "cc")] if importlib.util.find_spec("ziglang") else []
    return [*found.values(), *zig]


def _words(command: str) -> list[str]:
    """A command as a shell splits it. On Windows, a backslash is part of a path."""
    return shlex.split(command.replace("\\", "\\\\") if ON_WINDOWS else command)


def cpu() -> str:
    """The model and the features of this processor."""
    try:
        with open("/proc/cpuinfo", errors="replace") as file:
            first = takewhile(str.strip, file)
            return "".join(line for line in first if line.split(":")[0].strip() in _CPU_FIELDS)
    except OSError:
        return platform.processor()


def _run(*command: str) -> bytes:
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=TIMEOUT_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise BuildError(f"it took more than {TIMEOUT_SECONDS} s") from None
    except OSError as error:
        raise BuildError(error.strerror) from None
    if done.returncode:
        lines = done.stderr.decode(errors="replace").strip().splitlines()
        errors = [line for line in lines if "error" in line.lower()] or lines
        raise BuildError(
            repr(errors[0].replace(f"{SOURCE}{os.sep}", "")[:200])
            if errors
            else f"exit status {done.returncode}"
        )
    return done.stdout
