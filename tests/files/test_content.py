"""Files of NumPy, MATLAB, Octave and Excel. saved/make.py made them with the real programs."""

import pickle
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from bmst_run import read_points, shannon_limit
from bmst_run.files.tables.interleavers import read_interleavers
from tests.spec.strategies import refused

SAVED = Path(__file__).parent / "saved"
PLANE = [(3, 1), (-1, 2), (-3, -2), (4, -4)]
TENTHS = [(Fraction(x, 10), Fraction(y, 10)) for x, y in PLANE]
TABLES = [[3, 1, 6, 2, 4, 5], [6, 4, 1, 5, 3, 2]]


def read(name, **options):
    return list(read_points(SAVED / name, **options).rational_points)


@pytest.mark.parametrize(
    ("name", "options", "points"),
    [
        *((name, {}, PLANE) for name in ("complex.npy", "fortran.npy", "int16.txt", "ascii.txt")),
        *((f"{name}.mat", {}, PLANE) for name in ("text", "v4", "v6", "scipy")),
        *(("v7.mat", {"variable": name}, PLANE) for name in ("X", "z", "lab.points")),
        *(("kinds.txt", {"variable": name}, PLANE) for name in ("full", "points")),
        *((name, {"variable": "holes"}, PLANE) for name in ("v7.mat", "kinds.txt")),
        ("v7.mat", {"variable": "across", "points_in": "columns"}, PLANE),
        ("kinds.txt", {"variable": "across", "points_in": "columns"}, PLANE),
        ("kinds.txt", {"variable": "ppm"}, [(1, 0, 0), (0, 1, 0), (0, 0, 1)]),
        ("two.npz", {"variable": "points"}, PLANE),
        ("pandas.xlsx", {"variable": "Points"}, PLANE),
        ("titled.xlsx", {}, TENTHS),
        ("titled.xlsx", {"columns": [4, 3], "decimal": "comma"}, TENTHS),
    ],
)
def test_the_points_that_were_saved(name, options, points):
    assert read(name, **options) == points


@pytest.mark.parametrize(
    ("name", "points"), [("thin", TENTHS), ("tenths", [[0], [0.1], [0.2], [0.3]])]
)
def test_octaves_rounded_numbers(name, points):
    found = np.array(read("kinds.txt", variable=name), float)
    assert found == pytest.approx(np.array(points, float))


@pytest.mark.parametrize(
    ("name", "options", "limit"),
    [
        ("range.txt", {}, "5.1183"),
        ("two.txt", {"variable": "p"}, "5.1183"),
        ("int16.txt", {"skip_lines": 5}, "0.77515"),
    ],
)
def test_the_limits_of_octaves_text(name, options, limit):
    assert str(shannon_limit(read_points(SAVED / name, **options), "1/2", digits=5).value) == limit


@pytest.mark.parametrize(
    ("name", "variable", "cause"),
    [
        ("two.txt", None, "it holds 'M', 'p': choose one with --variable"),
        ("two.npz", None, "it holds 'points', 'tables'"),
        ("pandas.xlsx", None, "it holds 'Points', 'Tables', 'One table'"),
        ("v7.mat", "x", "'lab.points'.*and no 'x'"),
        ("v7.mat", "across", "--points-in"),
        *((name, "cube", "cube has 3 axes") for name in ("v7.mat", "kinds.txt")),
        ("binary.mat", None, "save it with -v7"),
    ],
)
def test_what_cannot_be_read_says_why(name, variable, cause):
    with refused("bad_file", f"{name}: .*{cause}"):
        read(name, variable=variable)


def test_a_variable_of_plain_text_is_refused():
    with refused("invalid_value", "no variables"):
        read("ascii.txt", variable="x")


@pytest.mark.parametrize("name", ["complex.npy", "v6.mat", "titled.xlsx", "int16.txt"])
def test_the_content_says_the_kind_and_a_cut_file_is_refused(tmp_path, name):
    shutil.copy(SAVED / name, copy := tmp_path / "points.dat")
    assert read(copy) == read(name)
    copy.write_bytes(copy.read_bytes()[:-12])
    with refused("bad_file", "cut short|of its 8 entries"):
        read(copy)


@pytest.mark.parametrize(
    ("name", "module"),
    [("complex.npy", "numpy"), ("v6.mat", "scipy.io"), ("titled.xlsx", "openpyxl")],
)
def test_without_the_extra_the_error_says_what_to_install(monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with refused("unsupported", r"pip install 'bmst-run\[formats\]'"):
        read(name)
    assert read("text.mat") == PLANE


def test_nothing_is_unpickled(tmp_path):
    class Marker:
        def __reduce__(self):
            return Path.touch, (tmp_path / "unpickled",)

    np.save(tmp_path / "a.npy", objects := np.array([Marker(), Marker()]))
    np.savez(tmp_path / "a.npz", objects)
    (tmp_path / "b.npy").write_bytes(pickle.dumps(objects))
    for name in ("a.npy", "a.npz", "b.npy"):
        with refused("bad_file", "could run code"):
            read(tmp_path / name)
    assert not (tmp_path / "unpickled").exists()


@pytest.mark.parametrize(
    ("last", "cause"),
    [("=-A1", "row 5, column 1: the formula has no"), ("#N/A", "line 5"), (0, "--skip-last")],
)
def test_a_sheets_last_cell_is_not_passed_over(tmp_path, last, cause):
    book = openpyxl.Workbook()
    for value in (-3, -1, 1, 3, last):
        book.active.append([value])
    book.save(tmp_path / "a.xlsx")
    with refused("bad_file", cause):
        read(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("name", "variable", "tables"),
    [
        ("v7.mat", "P", TABLES),
        ("kinds.txt", "P32", TABLES),
        ("two.npz", "tables", (np.array(TABLES) - 1).tolist()),
        ("pandas.xlsx", "Tables", TABLES),
        ("pandas.xlsx", "One table", TABLES[:1]),
    ],
)
def test_interleavers(name, variable, tables):
    found = read_interleavers(SAVED / name, variable=variable, Q=2)
    assert [list(table.entries) for table in found] == tables
    with refused("bad_file", "--tables-variable"):
        read_interleavers(SAVED / name)
