"""The library is cross-compiled for Windows and macOS. Nothing here runs it.

To be quick, the builds are not optimised. tox runs this file with the extra `fast`.
"""

import re
import shutil
import subprocess
import sys

import pytest

from bmst_run.engines.twin.compiler import SOURCE, Compiler

pytest.importorskip("ziglang", reason="needs the extra `fast`")
pytestmark = pytest.mark.slow

ZIG = (sys.executable, "-m", "ziglang", "cc", "-fno-sanitize=undefined", "-g0", "-target")
MINGW = "x86_64-w64-mingw32-gcc"
STRICT = ("-O0", "-Wall", "-Wextra", "-Wpedantic", "-Werror")
HEADERS = "".join((SOURCE / name).read_text() for name in ("bmst.h", "fixed.h", "sender.h"))
FUNCTIONS = set(re.findall(r"^(?!typedef)\w.*?\b(bmst_\w+)\(", HEADERS, re.MULTILINE))


def test_zig_links_it_for_macos():
    library = Compiler.of((*ZIG, "aarch64-macos"), [STRICT]).build()
    assert library.startswith(b"\xcf\xfa\xed\xfe")  # Mach-O, 64 bits.


def test_zig_compiles_it_for_windows(tmp_path):
    """To link, Zig would first build its Windows runtime, which takes minutes."""
    compiler = Compiler.of((*ZIG, "x86_64-windows-gnu"), [(*STRICT, "-mcpu=x86_64_v3")])
    assert "-mno-avx" not in compiler.command
    for source in SOURCE.glob("*.c"):
        made = tmp_path / f"{source.stem}.obj"
        subprocess.run([*compiler.command, "-c", source, "-o", made], check=True)
        assert made.read_bytes().startswith(b"\x64\x86")  # COFF, x86-64.


@pytest.mark.skipif(not shutil.which(MINGW), reason="needs MinGW-w64")
def test_gcc_links_a_dll_that_has_no_avx_and_exports_every_function(tmp_path):
    compiler = Compiler.of((MINGW,), [(*STRICT, "-march=haswell")])
    (dll := tmp_path / "bmst.dll").write_bytes(compiler.build())
    dump = subprocess.check_output([MINGW.replace("gcc", "objdump"), "-p", "-d", dll], text=True)
    assert "%ymm" not in dump
    assert "bmst_decoder_open" in FUNCTIONS
    assert set(re.findall(r"^\s+\[ *\d+\].* (bmst_\w+)$", dump, re.MULTILINE)) >= FUNCTIONS
