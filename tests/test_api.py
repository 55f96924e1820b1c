"""The public API and the command as a whole."""

import ast
import contextlib
import os
import pty
import re
import subprocess
import sys

import pytest
import typer

import bmst_run
from bmst_run.cli.app import app
from tests.conftest import ROOT

BMST = [sys.executable, "-m", "bmst_run"]


def commands(group=None, words=()):
    group = group or typer.main.get_command(app)
    yield words, group
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, (*words, name))


def test_every_public_name_exists_is_documented_and_is_known_to_type_checkers():
    tree = ast.parse((ROOT / "reference/bmst_run/__init__.py").read_text())
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    typed = {alias.name for node in imports if node.module != "typing" for alias in node.names}
    assert typed == set(bmst_run.__all__)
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


def test_colour_is_for_terminals_without_no_color():
    words = ["check", "--only", "interleave", "--", *BMST, "serve"]
    colour = re.compile(rb"\x1b\[([0-9;]*;)?(3[0-8]|9[0-7])[;m]")
    assert colour.search(on_a_terminal(*words))
    assert not colour.search(on_a_terminal(*words, NO_COLOR="1"))
    piped = subprocess.run([*BMST, *words], capture_output=True, check=True)
    assert (b"\x1b" in piped.stdout, piped.stderr) == (False, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_one_line_of_error():
    with open("/dev/full", "w") as full:
        run = subprocess.run(
            [*BMST, "edef", "bpsk"], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "No space left" in run.stderr
