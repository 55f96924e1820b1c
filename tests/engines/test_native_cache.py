"""Building, checking and caching the library. A script that copies one build is the compiler."""

import ctypes
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from copy import copy

import pytest

from bmst_run import BmstError
from bmst_run.engines.twin import (
    cache as native_cache,
    checks as native_checks,
    compiler as native_compiler,
)
from bmst_run.engines.twin.cache import cache_folder, library, load
from bmst_run.engines.twin.compiler import Compiler, commands
from tests.conftest import needs_compiler

pytestmark = needs_compiler

SCRIPT = """#!/bin/sh
case "$*" in
  *-march*) echo "error: unknown flag" >&2; exit 1;;
  *-E*) echo "#define VERSION $VERSION"; exit;;
  *" -c "*) exit;;
esac
echo >> {folder}/builds
while [ "$1" != -o ]; do shift; done
cp {folder}/product.so "$2"
"""


@pytest.fixture(scope="module")
def product():
    library()
    key = Compiler.of(commands()[0]).key
    return next(cache_folder().glob(f"{key}-*.so")).read_bytes()


@pytest.fixture
def builds(product, tmp_path, monkeypatch):
    """Counts the builds so far. The checks, which have their own tests, are left out."""
    (tmp_path / "product.so").write_bytes(product)
    (tmp_path / "builds").touch()
    (tmp_path / "cc").write_text(SCRIPT.format(folder=tmp_path))
    (tmp_path / "cc").chmod(0o755)
    monkeypatch.setattr(native_cache, "commands", lambda: [(str(tmp_path / "cc"),)])
    monkeypatch.setattr(native_checks, "first_failure", lambda _: None)
    monkeypatch.setenv("BMST_CACHE_DIR", str(tmp_path / "cache"))
    return lambda: len((tmp_path / "builds").read_text())


def works(built):
    return built.call("real_size", returns=ctypes.c_int) == 4


def test_it_is_built_once(builds):
    assert works(load())
    assert works(load())
    assert builds() == 1


@pytest.mark.slow
def test_a_worker_loads_a_cached_build_without_sympy(product):
    script = (
        "import sys, bmst_run.simulation.running.workers, bmst_run.engines.twin.engine as native;"
        "native.library(); sys.exit('sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_builds_at_once_leave_one_whole_file(builds, product):
    with ThreadPoolExecutor(4) as threads:  # `load` takes no lock, as if in four processes.
        assert all(threads.map(lambda _: works(load()), range(4)))
    assert [path.read_bytes() for path in cache_folder().iterdir()] == [product]


@pytest.mark.parametrize("kept", [0, 5000, -1])
def test_a_damaged_file_is_replaced(builds, product, kept):
    load()
    (path,) = cache_folder().iterdir()
    path.unlink()  # This process has it mapped.
    path.write_bytes(product[:kept])
    assert works(load())
    assert (builds(), path.read_bytes()) == (2, product)


def test_a_folder_in_the_place_of_the_file_does_no_harm(builds):
    load()
    (path,) = cache_folder().iterdir()
    path.unlink()
    path.mkdir()
    assert works(load())


def test_a_cache_that_cannot_be_made_is_done_without(builds):
    cache_folder().write_text("a file")
    assert works(load())
    assert cache_folder().read_text() == "a file"


def test_a_read_only_cache_is_read(builds, monkeypatch):
    load()
    mkdir = os.mkdir

    def refuse(path, *rest):  # Modes would not stop root.
        if str(path).startswith(str(cache_folder())):
            raise PermissionError
        mkdir(path, *rest)

    monkeypatch.setattr(os, "mkdir", refuse)
    assert works(load())
    assert builds() == 1
    monkeypatch.setenv("VERSION", "2")
    assert works(load())
    assert (builds(), len(os.listdir(cache_folder()))) == (2, 1)


@pytest.mark.parametrize("change", ["source", "compiler", "flags", "cpu"])
def test_each_source_compiler_flag_and_cpu_has_its_own_file(builds, change, tmp_path, monkeypatch):
    source = shutil.copytree(native_compiler.SOURCE, tmp_path / "c")
    monkeypatch.setattr(native_compiler, "SOURCE", source)
    load()
    if change == "source":
        (source / "row.h").write_text("")
    elif change == "compiler":
        monkeypatch.setenv("VERSION", "2")
    elif change == "flags":
        monkeypatch.setattr(native_compiler, "FLAGS", ("-O1",))
    else:
        monkeypatch.setattr(native_compiler, "cpu", lambda: "another")
    load()
    assert (builds(), len(os.listdir(cache_folder()))) == (2, 2)


def test_a_build_that_fails_a_check_is_neither_used_nor_kept(builds, monkeypatch):
    monkeypatch.setattr(native_checks, "first_failure", lambda _: "the vector x")
    with pytest.raises(BmstError, match="its build gets the vector x wrong"):
        load()
    assert not os.listdir(cache_folder())


def test_a_compiler_that_fails_is_quoted_and_the_next_is_tried(builds, tmp_path, monkeypatch):
    broken = ("sh", "-c", "echo 'x.c: fatal error: no math.h' >&2; exit 1")
    monkeypatch.setattr(native_cache, "commands", lambda: [broken])
    with pytest.raises(BmstError, match=r"failed: 'x.c: fatal error: no math.h'.*bmst-run\[fast\]"):
        load()
    monkeypatch.setattr(native_cache, "commands", lambda: [broken, (str(tmp_path / "cc"),)])
    assert works(load())


def test_the_order_of_compilers(tmp_path, monkeypatch):
    for name in "gcc", "mine":
        (tmp_path / name).touch(0o755)
    (tmp_path / "cc").symlink_to("gcc")
    (tmp_path / "ziglang.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("CC", "mine -m64")
    assert commands() == [("mine", "-m64"), ("cc",), (sys.executable, "-m", "ziglang", "cc")]


def test_a_windows_path_in_cc_keeps_its_backslashes(monkeypatch):
    monkeypatch.setattr(native_compiler, "ON_WINDOWS", True)
    monkeypatch.setattr(shutil, "which", lambda name: name if "\\" in name else None)
    for given in r"C:\mingw\gcc.exe", r'"C:\Program Files\gcc.exe"':
        monkeypatch.setenv("CC", f"{given} -m64")
        assert commands()[0] == (given.strip('"'), "-m64")


def spoilt(function):
    """The library, with the last array of one function spoilt."""

    def call(name, *arguments, **options):
        result = library().call(name, *arguments, **options)
        if name == function:
            arguments[-1][0] *= 1.01
        return result

    faulty = copy(library())
    faulty.call = call
    return faulty


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "failure"),
    [
        pytest.param(None, "None", marks=pytest.mark.slow),
        ("demap_doubles", "the vector demap/3-pam/awgn"),
        ("decoder_pull", "of the noisy frame with q = 2 and n = 77 in floating point"),
        pytest.param("transmit", "the random streams", marks=pytest.mark.slow),
    ],
)
def test_the_checks_notice_an_error_of_one_percent(function, failure):
    assert str(native_checks.first_failure(spoilt(function))).endswith(failure)
