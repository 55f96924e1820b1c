"""The public API and the command as a whole."""

import contextlib
import os
import pty
import re
import subprocess
import sys

import numpy as np
import pytest
import typer

import bmst_run
from bmst_run.cli.app import app
from tests.conftest import ROOT
from tests.spec.strategies import refused

BMST = [sys.executable, "-m", "bmst_run"]


def commands(group=None, words=()):
    group = group or typer.main.get_command(app)
    yield words, group
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, (*words, name))


def test_every_public_name_exists_and_is_documented():
    assert len(bmst_run.__all__) > 80
    assert all(getattr(bmst_run, name).__doc__ for name in bmst_run.__all__)
    page = (ROOT / "docs/api.md").read_text()
    assert [name for name in bmst_run.__all__ if f"`{name}`" not in page] == []


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(bmst_run, "decoder")


def test_help_imports_nothing_heavy():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *BMST[1:], "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert imported.isdisjoint({"sympy", "hypothesis", "matplotlib", "numpy"})


@pytest.mark.parametrize(("words", "command"), list(commands()), ids=str)
def test_each_commands_help_has_an_example(words, command):
    assert " ".join(["bmst", *words]) in " ".join(command.epilog.split())


@pytest.mark.parametrize("command", ["check", "design", "simulate"])
def test_help_names_pages_that_exist(command):
    text = subprocess.run([*BMST, command, "--help"], capture_output=True, text=True).stdout
    pages = [line.strip() for line in text.splitlines() if line.endswith(".md")]
    assert pages
    assert all(map(os.path.isfile, pages))


def on_a_terminal(*words, **variables):
    ours, theirs = pty.openpty()
    env = {k: v for k, v in os.environ.items() if k != "NO_COLOR"} | {"TERM": "xterm"} | variables
    with subprocess.Popen([*BMST, *words], stdout=theirs, stderr=theirs, env=env):
        os.close(theirs)
        chunks = []
        with contextlib.suppress(OSError):  # The end of a terminal's output.
            while chunk := os.read(ours, 4096):
                chunks.append(chunk)
    os.close(ours)
    return b"".join(chunks)


@pytest.mark.slow
def test_colour_is_for_terminals_without_no_color():
    words = ["check", "--quick", "--only", "interleave", "--", *BMST, "serve"]
    colour = re.compile(rb"\x1b\[([0-9;]*;)?(3[0-8]|9[0-7])[;m]")
    assert colour.search(on_a_terminal(*words))
    assert not colour.search(on_a_terminal(*words, NO_COLOR="1"))
    piped = subprocess.run([*BMST, *words], capture_output=True, check=True)
    assert (b"\x1b" in piped.stdout, piped.stderr) == (False, b"")


@pytest.mark.slow
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_one_line_of_error():
    with open("/dev/full", "w") as full:
        run = subprocess.run(
            [*BMST, "edef", "bpsk"], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "No space left" in run.stderr


@pytest.mark.parametrize(
    "given", ["qpsk", np.array([1, 1j, -1j, -1]), np.array([[1], [1j], [-1j], [-1]])]
)
def test_a_name_or_an_array_stands_for_a_signal_set(given):
    calls = [
        (bmst_run.edef,),
        (bmst_run.error_edef, 1),
        (bmst_run.union_bound, 2, 0),
        (bmst_run.genie_bound, "1/2", 1, 0),
        (bmst_run.capacity, 0),
        (bmst_run.shannon_limit, "1/2"),
        (bmst_run.select_memory, "1/2", 0.01),
        (bmst_run.best_labeling, "1/2", 0.01),
        (bmst_run.design, "1/2", 0.01),
        (bmst_run.gallager, [0, 1, 1]),
        (bmst_run.modulate, np.array([0, 3], np.uint8)),
    ]
    for function, *arguments in calls:
        assert function(given, *arguments) == function(bmst_run.psk(4, "gray"), *arguments)


def test_numpy_integers_do_not_overflow():
    assert bmst_run.Precise(np.int64(50)).rounding == bmst_run.Precise(50).rounding
    assert bmst_run.SplitMix64(1).symbols(np.int64(3), 9) == bmst_run.SplitMix64(1).symbols(3, 9)


CODE = bmst_run.BmstCode(bmst_run.RunCode(2, 1, 2))
FLOAT_NODE = bmst_run.BitMapper([0, 1], 2).demapper([[1, 2, 3, 4]])


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: bmst_run.decode(CODE, [np.ones((2, 2))], "exact"), "wrong_type"),
        (lambda: bmst_run.decode(CODE.basic, [np.ones((2, 2))]), "wrong_type"),
        (lambda: bmst_run.decode(CODE, [FLOAT_NODE], arithmetic="exact"), "invalid_value"),
        (lambda: bmst_run.demap("bpsk", np.ones(2)), "wrong_type"),
        (lambda: bmst_run.transmit("bpsk", [0], 1, np.random.default_rng(0)), "wrong_type"),
        (lambda: bmst_run.SignalSet([-1e200, 1e200]).noise_variance(0), "too_large"),
        (lambda: bmst_run.BmstCode(bmst_run.RunCode(2, 1, 10**6)).encode([[0]] * 201), "too_large"),
        (lambda: bmst_run.capacity(np.tril(np.ones((12, 12))).tolist(), 0), "too_large"),
    ],
)
def test_a_mistaken_call_is_refused(call, code):
    with refused(code):
        call()


@pytest.mark.slow
def test_the_reference_is_found_without_activating_its_environment(tmp_path):
    words = ["check", "--quick", "--only", "interleave", "--", "bmst", "serve"]
    run = subprocess.run([*BMST, *words], env={"PATH": str(tmp_path)}, capture_output=True)
    assert run.returncode == 0, run.stderr
