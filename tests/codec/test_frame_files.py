"""Frames in the files that pandas, NumPy and the SigMF library write."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bmst_run.codec.frame_files import Wanted, read_array, read_blocks
from tests.spec.strategies import refused

N = 24
REAL = np.random.default_rng(0).normal(0, 4, (3, N)).round(2)
COMPLEX = REAL + 1j * REAL[::-1]
LLRS, SAMPLES = Wanted("llrs", N), Wanted("samples", N)
PAIRS = COMPLEX.view(float).reshape(-1, 2)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("values", [REAL, REAL.astype(int), abs(REAL).astype(int), COMPLEX])
@pytest.mark.parametrize("made", [pd.DataFrame, lambda x: pd.Series(x.ravel())])
def test_what_pandas_writes(caplog, made, values, index):
    made(values).to_csv("comma", index=index)
    made(values).to_csv("semicolon", index=index, sep=";", decimal=",")
    made(values).to_excel("y.xlsx", index=index)
    for name in "comma", "semicolon", "y.xlsx":
        assert np.array_equal(read_blocks(name, SAMPLES), values)
    assert not caplog.messages


@pytest.mark.parametrize("delimiter", [" ", ","])
@pytest.mark.parametrize("comments", ["# ", ""])
@pytest.mark.parametrize("width", [1, 2])
def test_columns_are_read_by_their_names(delimiter, comments, width):
    np.savetxt("y", PAIRS[:, ::-1], delimiter=delimiter, header="Q I", comments=comments)
    assert np.array_equal(
        read_blocks("y", Wanted("samples", N, width)).view(float).ravel(), PAIRS.ravel()
    )
    header = delimiter.join(["p2", "p1", "p0"])
    np.savetxt("p", abs(REAL).T[:, ::-1], delimiter=delimiter, header=header, comments=comments)
    assert np.array_equal(read_blocks("p", Wanted("likelihoods", N, 3))[0], abs(REAL).T)


def test_two_columns_with_no_names_are_i_and_q_unless_the_first_is_a_time():
    np.savetxt("h", PAIRS)
    assert np.array_equal(read_array("h", Wanted("gains", N)), COMPLEX.ravel())
    np.savetxt("y", np.c_[np.arange(3 * N) / 8, REAL.ravel()])
    with refused("bad_file", "choose FILE:2"):
        read_blocks("y", SAMPLES)
    assert np.array_equal(read_blocks("y:2", SAMPLES), REAL)


def test_a_column_is_chosen_by_its_name():
    frame = pd.DataFrame({"time": 0.5, "a": PAIRS[:, 0], "b": PAIRS[:, 1], "note": "ok"})
    frame.to_csv("t")
    with refused("bad_file", "'time, a, b': choose with FILE:NAME"):
        read_blocks("t", LLRS)
    with refused("bad_file", "and no 'c'"):
        read_blocks("t:c", LLRS)
    assert np.array_equal(read_blocks("t:A", LLRS), REAL)
    assert np.array_equal(read_blocks("t:a,b", SAMPLES), COMPLEX)
    frame.rename(columns={"a": "LLR"})[::-1].to_csv("t")
    assert np.array_equal(read_blocks("t", LLRS), REAL)
    frame.rename(columns={"a": "I", "b": "Q"}).to_csv("t")
    assert np.array_equal(read_blocks("t", SAMPLES), COMPLEX)


def test_whole_blocks_tell_a_first_row_0_1_from_a_header():
    rows = "0,1\n" + "0.25,0.75\n" * (N - 1)
    for text in rows, "0,1\n" + rows:
        Path("p").write_text(text)
        assert read_blocks("p", Wanted("likelihoods", N, 2))[0, :2].tolist() == [
            [0, 1],
            [0.25, 0.75],
        ]


@pytest.mark.parametrize(
    ("first", "q", "blocks", "warning"),
    [
        ("0", 4, 2, "as a block"),
        ("0", 2, 1, ""),
        ("0", None, 1, "as a header"),
        ("0.0", None, 2, ""),
    ],
)
def test_a_short_first_row_that_may_be_either_gets_a_warning(caplog, first, q, blocks, warning):
    Path("u").write_text(f"{first},1,2\n1,1,0\n")
    assert len(read_blocks("u", Wanted("message", 3, q=q))) == blocks
    assert [warning in message for message in caplog.messages] == [True] * bool(warning)


def test_raw_captures():
    COMPLEX.astype("c8").tofile("y.cf32")
    assert np.array_equal(read_blocks("y.cf32", SAMPLES), COMPLEX.astype("c8"))
    Path("cut.cf32").write_bytes(Path("y.cf32").read_bytes()[:-3])
    with refused("bad_file", "not whole samples"):
        read_blocks("cut.cf32", SAMPLES)
    for values in COMPLEX.astype("c8"), np.tile(PAIRS + 128, 9).astype("u1"):
        values.tofile("y.bin")
        with refused("bad_file", r"end its name in \.cf32.*numpy\.fromfile"):
            read_blocks("y.bin", SAMPLES)


def recorded(values, datatype, **fields):
    sigmf = pytest.importorskip("sigmf")
    values.tofile("y.sigmf-data")
    fields = {f"core:{name}": x for name, x in (fields | {"datatype": datatype}).items()}
    recording = sigmf.SigMFFile(data_file="y.sigmf-data", global_info=fields)
    recording.add_capture(0)
    recording.tofile("y.sigmf-meta")
    return recording


@pytest.mark.parametrize(
    ("datatype", "kind", "unit", "offset"),
    [
        ("cf32_le", "<f4", 1, 0),
        ("cf64_be", ">f8", 1, 0),
        ("ci16_le", "<i2", 2**15, 0),
        ("ci32_be", ">i4", 2**31, 0),
        ("ci8", "i1", 2**7, 0),
        ("cu8", "u1", 2**7, 128),
        ("rf32_le", "<f4", 1, 0),
        ("ri16_le", "<i2", 2**15, 0),
    ],
)
def test_a_sigmf_recording_in_its_own_type(datatype, kind, unit, offset):
    values = COMPLEX.round() if datatype[0] == "c" else REAL.round()
    recorded((values.view(float) + offset).astype(kind), datatype).archive("z.sigmf")
    for name in "y.sigmf-meta", "y.sigmf-data", "z.sigmf":
        assert np.array_equal(read_blocks(name, SAMPLES), values / unit)


def test_a_recording_that_cannot_be_used_says_why(monkeypatch):
    recorded(COMPLEX.astype("c8"), "cf32_le", num_channels=3)
    with refused("bad_file", "3 channels"):
        read_blocks("y.sigmf-meta", SAMPLES)
    Path("y.sigmf-meta").unlink()
    recorded(COMPLEX.astype("c8"), "cf32_le")
    (2 * COMPLEX).astype("c8").tofile("y.sigmf-data")
    with refused("bad_file", "damaged.*hash"):
        read_blocks("y.sigmf-meta", SAMPLES)
    Path("y.sigmf-data").unlink()
    with refused("bad_file", "sigmf-data is missing"):
        read_blocks("y.sigmf-meta", SAMPLES)
    monkeypatch.setitem(sys.modules, "sigmf", None)
    with refused("unsupported", r"pip install 'bmst-run\[sigmf\]'"):
        read_blocks("y.sigmf-meta", SAMPLES)
