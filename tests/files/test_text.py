"""Reading and writing text."""

import os

import pytest

from bmst_run.files.text import read_text, write_atomically
from tests.spec.strategies import refused


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "kept").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with refused("bad_file", "no space left"):
        write_atomically(tmp_path / "kept", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept": "old"}


def test_a_write_follows_a_link_and_keeps_the_mode(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    write_atomically(link, "new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


@pytest.mark.parametrize("name", ["absent/file", "."])
def test_a_path_that_is_no_file_is_named(tmp_path, name):
    with refused("bad_file", "cannot read"):
        read_text(tmp_path / name)
    with refused("bad_file", "cannot write"):
        write_atomically(tmp_path / name, "")


def test_a_code_page_is_not_guessed_unless_it_cannot_matter(tmp_path):
    (tmp_path / "file").write_bytes("a\né".encode("cp1252"))
    with refused("bad_file", "line 2: save the file as UTF-8"):
        read_text(tmp_path / "file")
    assert read_text(tmp_path / "file", legacy=True) == "a\né"


def test_a_file_past_the_limit_is_refused(tmp_path):
    (tmp_path / "file").write_text("12345")
    with refused("too_large"):
        read_text(tmp_path / "file", most_bytes=4)


def test_a_binary_file_is_not_taken_for_a_code_page(tmp_path):
    (tmp_path / "file").write_bytes(b"\x93NUMPY\x01\x00v\x00")
    with refused("bad_file", "not a text file"):
        read_text(tmp_path / "file")
