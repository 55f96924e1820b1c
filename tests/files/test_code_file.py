"""Code files."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, strategies as st

from bmst_run.core.errors import BmstError
from bmst_run.files.stored.code_file import CodeFile, MeasuredPoint
from bmst_run.files.tables.points import read_points
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.constellations import gallager, pam, psk
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.signal_set import SignalSet
from bmst_run.spec.variants.bicm import BitMapper
from tests.files.damage import damaged
from tests.spec.strategies import refused

VERSION_1 = Path(__file__).parents[1] / "released/code-bicm.json"
SYSTEM = CodeFile(
    BmstCode(RunCode(2, 1, 2, 2), [[2, 0, 3, 1]]),
    pam(4, "gray"),
    "rayleigh",
    BitMapper([1, 0, 3, 2], 2),
)


def test_a_file_of_version_1_opens_whole():
    system = CodeFile.read(VERSION_1)
    assert (system, system.signal_set.name, system.design) == (SYSTEM, "4-PAM", {"seed": 7})
    assert read_points(VERSION_1) == SYSTEM.signal_set


@pytest.mark.parametrize(
    "signals",
    [gallager(pam(3), [0, 1, 1]), SignalSet(["1e-400", "0." + "123" * 20, 10**30], 'a\n"[b]')],
)
def test_a_written_file_reads_back_exactly(tmp_path, signals):
    system = CodeFile(BmstCode.random(RunCode(3, 3, 7, 2), 2), signals)
    system.write(tmp_path / "code.json")
    again = CodeFile.read(tmp_path / "code.json")
    assert (again, again.signal_set.name) == (system, signals.name)


def test_irrational_points_keep_20_digits(tmp_path):
    CodeFile(BmstCode(RunCode(8, 1, 1)), psk(8)).write(tmp_path / "code.json")
    x, _ = CodeFile.read(tmp_path / "code.json").signal_set.rational_points[1]
    assert abs(2 * x**2 - 1) < 1e-19


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / "code.json").write_text(VERSION_1.read_text(), encoding, newline="\r\n")
    assert CodeFile.read(tmp_path / "code.json") == SYSTEM


@pytest.mark.parametrize(
    ("old", "new", "code", "cause"),
    [
        ('"version": 1', '"version": 4', "bad_file", "version 4"),
        ("bmst-run/code", "bmst-run/vectors", "bad_file", "not a code file"),
        ('"channel"', '"points": [], "channel"', "bad_file", "appears twice"),
        ('"rayleigh",', '"rayleigh"', "bad_file", "line 7"),
        ("rayleigh", "rician", "invalid_value", "channel"),
        ("[1,0,3,2]", "[1,0]", "wrong_length", "bit interleaver"),
        ("[2,0,3,1]", "[2,0,3,3]", "not_a_permutation", "interleaver 1"),
        ('"B":2', '"B":' + "9" * 5000, "too_large", "digits"),
        ('{"seed":7}', "[" * 100_000, "too_large", "nested"),
    ],
    ids=lambda value: value[:16],
)
def test_a_faulty_file_is_refused_by_name(tmp_path, old, new, code, cause):
    (tmp_path / "code.json").write_text(VERSION_1.read_text().replace(old, new))
    with refused(code, f"code.json: .*{cause}"):
        CodeFile.read(tmp_path / "code.json")


@given(st.data())
def test_any_damage_gives_a_code_or_a_refusal(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "damaged.json"
    path.write_text(json.dumps(data.draw(damaged(json.loads(VERSION_1.read_text())))))
    try:
        system = CodeFile.read(path)
    except BmstError as refusal:
        outcome = "damaged.json" in refusal.message
    else:
        system.write(path)
        outcome = CodeFile.read(path) == system
    assert outcome


def test_only_a_delay_or_a_working_point_needs_version_2(tmp_path):
    path, working = tmp_path / "code.json", MeasuredPoint(-1.42, 1e-4, 1000)
    for changes, version in [({}, 1), ({"delay": 0}, 2), ({"working_point": working}, 2)]:
        replace(SYSTEM, **changes).write(path)
        content = json.loads(path.read_text())
        assert (content["version"], "delay" in content) == (version, version == 2)
        assert CodeFile.read(path) == replace(SYSTEM, **changes)


@pytest.mark.parametrize(
    ("members", "code"),
    [
        ({"delay": -1}, "invalid_value"),
        ({"delay": "long"}, "wrong_type"),
        ({"working_point": 3.1}, "wrong_type"),
        ({"working_point": {"snr_db": 3.1, "target": 2, "blocks": 9}}, "invalid_target"),
    ],
)
def test_a_bad_delay_or_working_point(members, code):
    with refused(code):
        CodeFile.from_json(SYSTEM.to_json() | members)
