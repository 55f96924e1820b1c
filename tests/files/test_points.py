"""Files of points, as people and programs really write them."""

import io
from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy.linalg import hadamard

from bmst_run.core.errors import BmstError
from bmst_run.files.tables.points import read_points

PLANE = [(0.5, 1), (-0.5, 1), (-1.5, -1), (1.5, -2)]
LINE = [(-3,), (-1,), (1,), (3,)]
GRAY = [(-3,), (-1,), (3,), (1,)]
CSV = "I,Q\n0.5,1\n-0.5,1\n-1.5,-1\n1.5,-2\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("points")

    def read(content, name="points.csv", **options):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return list(read_points(folder / name, **options).rational_points)

    return read


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        CSV.replace("\n", "\r\n"),
        CSV.replace("\n", "\r"),
        CSV.replace("\n", "\n\n,\n"),
        CSV.replace("\n", ",,\n"),
        CSV.replace(",", "\t"),
        CSV.replace(",", "   "),
        CSV.replace(",", " , "),
        CSV.replace(",", ";"),
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", " ").replace(".", ","),
        CSV.replace("-", "−"),
        CSV.replace("I,Q", "i,q"),
        CSV.replace("I,Q", "In-phase (V),Quadrature (V)"),
        CSV.replace("I,Q", "# from the lab\n% second comment"),
        CSV.replace("I,Q", ",0,1").replace("\n0.5", "\n0,0.5").replace("\n-0", "\n1,-0")
        .replace("\n-1", "\n2,-1").replace("\n1.5", "\n3,1.5"),
        "sep=;\n" + CSV.replace(",", ";"),
        "4-APSK, exported 2026-01-05; v2\n\n" + CSV,
        "4 points of my own\n" + CSV.replace(",", " "),
        '"0,5","1"\n"-0,5","1"\n"-1,5","-1"\n"1,5","-2"',
        "Q,I\n1,0.5\n1,-0.5\n-1,-1.5\n-2,1.5",
        "1/2,1\n-1/2,1\n-3/2,-1\n3/2,-2",
        "name,x,y\nA,.5,1\nB,-.5,1\npoint C,-1.5,-1\nD,1.5,-2",
        "s0 .5 1\ns1 -.5 1\ns2 -1.5 -1\ns3 1.5 -2",
        "s0,1/2,1\ns1,-1/2,1\ns2,-3/2,-1\ns3,3/2,-2",
        "1,.5,1\n2,-.5,1\n3,-1.5,-1\n4,1.5,-2",
        "11,1.5,-2\n00,.5,1\n01,-.5,1\n10,-1.5,-1",
        "I,Q,bits\n1.5,-2,11\n.5,1,0\n-.5,1,1\n-1.5,-1,10",
        "0.5+1i\n-0.5+i\n-1.5-1i\n1.5-2i",
        "0.5+1i,-0.5+1i,-1.5-1i,1.5-2i",
        "0;0,5+1i\n1;-0,5+1i\n2;-1,5-1i\n3;1,5-2i",
        "(0.5+1j)\n(-0.5+1j)\n(-1.5+-1j)\n(1.5-2j)",
        "x =\n\n   0.5000 + 1.0000i  -0.5000 + 1.0000i  -1.5000 - 1.0000i   1.5000 - 2.0000i\n",
        "(0.5,1)\n(-0.5,1)\n(-1.5,-1)\n(1.5,-2)",
        " (0.5,1) (-0.5,1) (-1.5,-1) (1.5,-2)",
        "Code (7,4)\n(0.5, 1)\n(-0.5, 1)\n(-1.5, -1)\n(15e-1, -2)",
        "points = [(0.5, 1), (-0.5, 1), (-1.5, -1), (1.5, -2)]",
        "0 0.5+1j\n1 -0.5+1j\n2 -1.5-1j\n3 1.5-2j",
        "x = [0.5 1; -0.5 1; -1.5 -1; 1.5 -2];",
        "[[0.5, 1], [-0.5, 1], [-1.5, -1], [1.5, -2]]",
        '{"points": ["0.5+1j", "-0.5+1j", "-1.5-1j", "1.5-2j"]}',
    ],
)  # fmt: skip
def test_the_same_plane_in_every_spelling(read, text):
    assert read(text) == PLANE


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding(read, encoding):
    assert read(("Träger µV\n" + CSV).encode(encoding)) == PLANE


@pytest.mark.parametrize("array", [np.array(PLANE), np.array([complex(*p) for p in PLANE])])
@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_what_numpy_writes(read, array, delimiter):
    file = io.StringIO()
    np.savetxt(file, array, delimiter=delimiter, header="I Q")
    assert read(file.getvalue()) == PLANE
    assert read(str(array)) == PLANE


@pytest.mark.parametrize(
    "array",
    [np.array(PLANE, np.float32), np.arange(-40, 40, 2), np.exp(2j * np.pi * np.arange(8) / 8)],
)
def test_numpys_repr(read, array):
    expected = np.column_stack([array.real, array.imag] if array.dtype == complex else [array])
    for text in (repr(array), f"x = np.{array!r}", repr(list(array.ravel())) * (array.ndim == 1)):
        assert not text or np.array(read(text), float) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("orient", ["columns", "records", "index", "split", "table", "values"])
def test_json_of_pandas(read, orient):
    frame = pd.DataFrame(PLANE, columns=["I", "Q"])
    frames = [frame, pd.DataFrame(PLANE)][: 1 if orient in ("index", "table") else 2]
    if orient != "values":
        frames += [frame.assign(label=range(4)).iloc[[2, 0, 3, 1], ::-1]]
        frames += [pd.DataFrame({"x": frame.I + 1j * frame.Q})] * (orient != "table")
    for each in frames:
        assert read(each.to_json(orient=orient), "points.json") == PLANE
    assert read(pd.Series([-3, -1, 1, 3]).to_json()) == LINE


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("-3\n-1\n1\n3", LINE),
        ("-3,-1,1,3", LINE),
        ("-3 -1 1 3", LINE),
        (",0,1,2,3\n0,-3,-1,1,3", LINE),
        ("-3 % outer point\n-1 # inner\n1\n3", LINE),
        ('{"points": [-3, -1, 1, 3], "labels": ["00", "01", "11", "10"]}', GRAY),
        ("# label amplitude\n1 1\n0 -1", [(-1,), (1,)]),
        ("[1 -1i -1 +1i]", [(1, 0), (0, -1), (-1, 0), (0, 1)]),
        ("[-3, -1, 1, 3]", LINE),
        ("symbol\n-3\n-1\n1\n3", LINE),
        ("label,amplitude\n0,-3\n1,-1\n3,1\n2,3", GRAY),
        ("00 -3\n01 -1\n11 1\n10 3", GRAY),
        ("-1,5\n0\n1,5", [(-1.5,), (0,), (1.5,)]),
        ("x,y\n0,1\n1,5\n2,3", [(0, 1), (1, 5), (2, 3)]),
        ("1 1i -1 -1i", [(1, 0), (0, 1), (-1, 0), (0, -1)]),
        ("1\ni\n-1\n-i", [(1, 0), (0, 1), (-1, 0), (0, -1)]),
        ("0.1\n0.2", [(Fraction(1, 10),), (Fraction(1, 5),)]),
        ("[[0, 0, 1], [1, 0, 0]]", [(0, 0, 1), (1, 0, 0)]),
        ("bit1,bit0,x\n0,0,-3\n0,1,-1\n1,1,1\n1,0,3", GRAY),
        ("3\n1\n-1\n-3", LINE[::-1]),
        ('{"0": -3, "1": -1, "3": 1, "2": 3}', GRAY),
        ("I,Q\n1+1j\n-1-1j", [(1, 1), (-1, -1)]),
        ("3,3,#corner\n1,1\n-1,1\n-3,-3", [(3, 3), (1, 1), (-1, 1), (-3, -3)]),
        ("# I Q\n0,1\n1,5\n-2,3", [(0, 1), (1, 5), (-2, 3)]),
        ("3 #outer\n1%inner\n-1\n-3", LINE[::-1]),
        ("4 PAM levels\n-3\n-1\n1\n3", LINE),
        ("# Q I\n1,0.5\n1,-0.5\n-1,-1.5\n-2,1.5", PLANE),
        ("3\n2\n1\n0", [(3,), (2,), (1,), (0,)]),
        ("0\n1\n2\n3", [(0,), (1,), (2,), (3,)]),
    ],
)
def test_other_shapes(read, text, points):
    assert read(text) == points


@pytest.mark.parametrize(
    ("text", "flag", "option", "points"),
    [
        ("-1,5\n1,5", "--decimal", {"decimal": "comma"}, [(-1.5,), (1.5,)]),
        ("-1,5\n1,5", "--decimal", {"decimal": "point"}, [(-1, 5), (1, 5)]),
        ("512;1,500\n-512;1,500", "--decimal", {"decimal": "comma"}, [(512, 1.5), (-512, 1.5)]),
        ("0 -3\n1 -1\n3 1\n2 3", "--columns", {"columns": [2]}, GRAY),
        ("0 -3\n1 -1\n2 1", "--columns", {"columns": [1, 2]}, [(0, -3), (1, -1), (2, 1)]),
        ("I,Q,energy\n1,1,2\n-2,0,4", "--columns", {"columns": [1, 2]}, [(1, 1), (-2, 0)]),
        ("m,x\n0,-3\n1,-1\n3,1\n2,3", "--columns", {"columns": [2]}, GRAY),
        ("i;x\n0;-3\n1;-1\n2;1\n3;3", "--columns", {"columns": [2]}, LINE),
        ("x;p\n-3;.1\n-1;.4\n1;.4\n3;.1", "--columns", {"columns": [1]}, LINE),
        ("# x chance\n-3 .1\n-1 .4\n1 .4\n3 .1", "--columns", {"columns": [1]}, LINE),
        ("Size Phase (deg)\n1 0\n1 90", "--columns", {"columns": [1, 2]}, [(1, 0), (1, 90)]),
        ("# r angle\n1 0\n1 90", "--columns", {"columns": [1, 2]}, [(1, 0), (1, 90)]),
        ("Amplitude, normiert\n-1,5\n1,5", "--decimal", {"decimal": "comma"}, [(-1.5,), (1.5,)]),
        ("-1.500\n500", "--decimal", {"decimal": "point"}, [(-1.5,), (500,)]),
        ("0\n-3\n-1\n1\n3", "--skip-lines", {"skip_lines": 1}, LINE),
        ("0\n-3\n-1\n1\n3", "--skip-lines", {"skip_lines": 0}, [(0,), *LINE]),
        (CSV.replace("I,Q", "0,1"), "--skip-lines", {"skip_lines": 1}, PLANE),
        ("7 days old\n-3\n-1\n1\n3", "--skip-lines 1", {"skip_lines": 1}, LINE),
        ("[[0.5,-0.5,-1.5,1.5],[1,1,-1,-2]]", "--points-in", {"points_in": "columns"}, PLANE),
        (
            ",0,1,2,3\n0,.5,-.5,-1.5,1.5\n1,1,1,-1,-2",
            "--points-in",
            {"points_in": "columns"},
            PLANE,
        ),
        ("radius,angle\n1,0\n1,90", "--columns", {"columns": [1, 2]}, [(1, 0), (1, 90)]),
        (".5 -.5 -1.5 1.5\n1 1 -1 -2", "--points-in", {"points_in": "columns"}, PLANE),
        ("0 0 -3\n0 1 -1\n1 1 1\n1 0 3", "--columns 3$", {"columns": [3]}, GRAY),
        ("-3 0 0\n-1 0 1\n1 1 1\n3 1 0", "--columns 1$", {"columns": [1]}, GRAY),
        ("[[0,0,-3],[0,1,-1],[1,1,1],[1,0,3]]", "--columns 3$", {"columns": [3]}, GRAY),
        ("0,.5,1\n1,-.5,1\n3,-1.5,-1\n4,1.5,-2", "--columns 2,3$", {"columns": [2, 3]}, PLANE),
        ("-3 .1\n-1 .4\n1 .4\n3 .1", "--columns 1$", {"columns": [1]}, LINE),
        ("10 -3 .25\n20 -1 .25\n30 1 .25\n40 3 .25", "--columns 2$", {"columns": [2]}, LINE),
        (".5 1 1.1\n-.5 1 1.1\n-1.5 -1 1.8\n1.5 -2 2.5", "s 1,2$", {"columns": [1, 2]}, PLANE),
        ("4\n-3\n-1\n1\n3", "--skip-lines 1", {"skip_lines": 1}, LINE),
        ("# mine\n\n4\n-3\n-1\n1\n3", "--skip-lines 3", {"skip_lines": 3}, LINE),
        ("# mine\n0\n-3\n-1\n1\n3", "--skip-lines 2", {"skip_lines": 2}, LINE),
        ("4 -3 -1 1 3", "--skip-lines 0", {"skip_lines": 0}, [(4,), *LINE]),
        (CSV.replace("I,Q", "4,2"), "--skip-lines 1", {"skip_lines": 1}, PLANE),
        (CSV + "0,-1", "--skip-last 1", {"skip_last": 1}, PLANE),
        ("-3\n-1\n1\n3\n4", "--skip-last 1", {"skip_last": 1}, LINE),
        ("-3\n-1\n1\n3\n0", "--skip-last 0", {"skip_last": 0}, [*LINE, (0,)]),
        ("a,-3\nb,-1\nc,1\nd,3\nMean energy,5", "--skip-last 1", {"skip_last": 1}, LINE),
        (".5+1i -.5+1i\n-1.5-1i 1.5-2i", "--points-in cells", {"points_in": "cells"}, PLANE),
        *(
            (text, "is empty.*--columns 1 ", {"columns": [1]}, LINE)
            for text in (
                "I,Q\n-3,\n-1,\n1,\n3,",
                "I;Q\n-3,0;\n-1,0;\n1,0;\n3,0;",
                "re im\n-3\n-1\n1\n3",
                '{"I": [-3, -1, 1, 3], "Q": [null, null, null, null]}',
            )
        ),
        ("I,Q\n,-3\n,-1\n,1\n,3", "column 1, 'i', is empty", {"columns": [2]}, LINE),
        ("1 0 0\n0 0 1", "--points-in", {"points_in": "rows"}, [(1, 0, 0), (0, 0, 1)]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, text, flag, option, points):
    with pytest.raises(BmstError, match=flag):
        read(text)
    assert read(text, **option) == points


@pytest.mark.parametrize(
    ("text", "code", "cause"),
    [
        ("", "bad_file", "no numbers"),
        ("1.5,1\n2.5,x\n3.5,3", "bad_file", "line 2, column 2: 'x'"),
        ("1.5,abc\n2.5,2\n3.5,3", "bad_file", "line 1, column 2: 'abc'"),
        ("1.O\n2\n3", "bad_file", "line 1, column 1"),
        ("sqrt(2)\n2\n3", "bad_file", "line 1, column 1"),
        *(
            (f"x\n{first}\n2\n3", "bad_file", "line 2")
            for first in (
                "NA",
                "Err:502",
                "01-Feb",
                "2*pi",
                "π/4",
                "-sqrt2",
                "#¡VALOR!",
                "#N/D",
                '""',
            )
        ),
        ("3,3,corner\n1,1\n-1,1\n-3,-3", "bad_file", "line 1 has 3 cells.*put # before a note"),
        ("3 outer\n1\n-1\n-3", "bad_file", "line 1 has 2 cells.*put # before a note"),
        ("4 outer point\n2\n0\n-2\n-4", "bad_file", "line 1 has 3 cells"),
        ("label,x\n0,-1\n1,0\n3,1", "not_a_permutation", "column 1"),
        ("-3\touter left\n-1\n1\n3", "bad_file", "line 1"),
        ("=1+1\n2\n3", "bad_file", "line 1, column 1"),
        ("1.5,1\n#N/A,2\n3.5,3", "bad_file", "line 2, column 1"),
        ("1.5,1\n2.5\n3.5,3", "bad_file", "line 2 has 1 cells"),
        ("1.5;1\n2,5;2\n3.5;3", "bad_file", "line 2, column 1"),
        ("1\nNaN\n3", "not_finite", "line 2"),
        ("[1, NaN]", "not_finite", "finite"),
        ("1\n1.0\n3", "repeated_point", "symbols 0 and 1"),
        ("label,x\n0,-1\n0,1", "not_a_permutation", "column 1"),
        ("[[1, 2], [3]]", "wrong_length", "point 1"),
        ('{"point": [1, 2]}', "wrong_type", "'points' is missing"),
        ("1\n1e999999999", "too_large", "exponent"),
        ("\n".join(map(str, range(300))), "too_large", "number of points"),
        ("1\n" * 100_000, "too_large", "number of lines"),
        ("1\n2\0\0", "bad_file", "not a text file"),
        ("1\n2\n1", "repeated_point", "--many-to-one"),
        ('{"I": [1, 2], "Q": [1, null]}', "wrong_type", "row 2, column 2"),
        ('[{"I": 1, "Q": 1}, {"I": 2}]', "wrong_type", "'Q' is missing"),
        ("array([1, 2, ..., 8, 9], shape=(9,))", "wrong_type", "row 3"),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_file_is_refused_with_its_cause(read, text, code, cause):
    with pytest.raises(BmstError, match=cause) as refusal:
        read(text)
    assert refusal.value.code == code
    assert "points.csv" in str(refusal.value)


def test_a_long_row_that_numpy_has_wrapped(read):
    ring = np.exp(2j * np.pi * np.arange(8) / 8)
    assert "\n" in str(ring)
    assert [complex(*point) for point in read(str(ring))] == pytest.approx(ring)


@pytest.mark.parametrize(
    "points",
    [
        np.eye(4),
        hadamard(4),
        np.vstack([np.eye(4), -np.eye(4)]),
        np.array(list(product((0, 1), repeat=4))),
        np.array([word for word in product((0, 1), repeat=4) if sum(word) % 2 == 0]),
        np.array(list(product((0, 1), (-1, 1)))),
    ],
)
def test_coordinates_that_are_zeros_and_ones_need_no_option(read, points):
    np.savetxt(text := io.StringIO(), points, "%g")
    assert read(text.getvalue()) == list(map(tuple, points))


def test_a_point_that_rounding_hides_gets_one_warning(read, caplog):
    np.savetxt(text := io.StringIO(), np.exp(1j * np.linspace(0, 2 * np.pi, 5)))
    assert len(read(text.getvalue())) == 5
    assert ["symbols 0 and 4" in message for message in caplog.messages] == [True]


@pytest.mark.parametrize("title", ["4 niveaux", "outer 5"])
def test_a_title_that_could_be_a_point_gets_a_warning(read, caplog, title):
    assert read(f"{title}\n-3\n-1\n1\n3") == LINE
    assert caplog.messages == [f"line 1, '{title}', is taken as a title or a note"]


def test_repeated_points_must_be_asked_for(read):
    assert read("-1\n0\n0\n1", many_to_one=True) == [(-1,), (0,), (0,), (1,)]


def test_no_cell_is_evaluated(read, tmp_path):
    witness = tmp_path / "witness"
    for text in (f"1\n2\nopen({str(witness)!r}, 'w')", f"[1, \"open({str(witness)!r}, 'w')\"]"):
        with pytest.raises(BmstError):
            read(text)
    assert not witness.exists()


@given(
    st.lists(st.tuples(*[st.integers(-99, 99)] * 2), min_size=2, max_size=9, unique=True),
    st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", ","), (" ", "."), (" ", ",")]),
    st.booleans(),
)
def test_any_written_table_reads_back(read, quarters, style, header):
    separator, mark = style
    rows = [[f"{x / 4:.2f}".replace(".", mark) for x in point] for point in quarters]
    text = "\n".join(map(separator.join, [["I", "Q"]] * header + rows))
    try:
        points = read(text)
    except BmstError as refusal:  # By chance, a column may look like labels, or a row like a total.
        if "--columns" not in refusal.message and "--skip" not in refusal.message:
            raise
        points = read(text, columns=[1, 2], skip_lines=0, skip_last=0)
    assert points == [(x / 4, y / 4) for x, y in quarters]


PIECES = [*"0123-+.,;\t \n\n\"'[](){}:#ije/", "1.5", "label", "nan", '"points"', "x=", "\0", "²"]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_any_text_gives_points_or_a_refusal(read, text):
    try:
        outcome = len(read(text)) >= 2
    except BmstError as refusal:
        outcome = "points.csv" in refusal.message
    assert outcome
