"""A user's own interleaver tables, as tools and people write them."""

import io
import json
import random

import numpy as np
import pandas as pd
import pytest

from bmst_run.analysis.construction.own_tables import OwnTables
from bmst_run.core.errors import BmstError
from bmst_run.files.tables.interleavers import read_interleavers


def drawn(m, n):
    return [random.Random(i).sample(range(n), n) for i in range(m)]


def joined(rows, between=" ", end="\n", form="{}"):
    return "".join(between.join(map(form.format, row)) + end for row in rows)


def savetxt(array, **options):
    np.savetxt(text := io.StringIO(), array, **options)
    return text.getvalue()


def numbered(a):
    return joined([["", *range(a.shape[1])], *([i, *row] for i, row in enumerate(a))], ",")


def braces(a, form="{}"):
    return ",\n".join("  {" + joined([row], ", ", "}", form) for row in a)


FORMS = {
    "rows": joined,
    "columns": lambda a: joined(a.T, "\t"),
    "title and header": lambda a: "Code 7, n = 24\n\npi(1);pi 2;π3\n" + joined(a.T, ";", ";\r\n"),
    "quoted": lambda a: joined(a.T, ",", form='"{}"'),
    "labels": lambda a: joined(([f"pi_{i}:", *row] for i, row in enumerate(a)), " "),
    "headings": lambda a: "".join(f"Table {i}\n{joined([row])}" for i, row in enumerate(a)),
    "savetxt": lambda a: savetxt(a, header="3 tables"),
    "savetxt columns": lambda a: savetxt(a.T, delimiter=","),
    "one column": lambda a: savetxt(a.ravel()),
    "one row": lambda a: joined([a.ravel()], ","),
    "wrapped to n lines": lambda a: joined(a.reshape(a.shape[1], -1)),
    "identity first": lambda a: joined([sorted(a[0]), *a]),
    "index column": lambda a: joined([j, *row] for j, row in enumerate(a.T)),
    "pandas rows": numbered,
    "pandas columns": lambda a: numbered(a.T),
    "json": lambda a: json.dumps(a.tolist()),
    "json object": lambda a: json.dumps({"n": 24, "interleavers": a.tolist()}, indent=1),
    "repr": lambda a: repr(a.astype(np.int16)),
    "matlab": lambda a: f"% 3 tables\nP = [{joined(a.T, ' ', ';')}];",
    "c": lambda a: (
        f"#define N 24\n/* 1 2\n 3 */\nconst uint16_t pi[3][N] =\n{{\n{braces(a, '0x{:X}u')}\n}};"
    ),
    "verilog": lambda a: "logic [4:0] PI [0:2][0:23] = '{" + braces(a, "5'd{}") + "};",
    "vhdl": lambda a: "-- 3\nconstant PI : t(0 to 2) := (" + joined(a, ", ", ",\n")[:-2] + ");",
    "readmemh": lambda a: "// 3 tables\n" + joined(a, "\n", form="{:02x}"),
}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, tables_in=None, encoding="utf-8"):
        (tmp_path / "t").write_bytes(text.encode(encoding))
        return OwnTables.of(read_interleavers("t", tables_in), "", False).without_identity()

    return run


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("m", [1, 3])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_tables(read, form, m, first):
    tables = drawn(m, 24)
    text = FORMS[form](np.array(tables) + first)
    own = read(text, encoding="utf-16" if first else "utf-8-sig")
    assert (own.permutations, own.counted_from) == (tables, first)


@pytest.mark.thorough
@pytest.mark.parametrize("form", ["rows", "savetxt columns", "one column", "labels"])
@pytest.mark.slow
def test_the_papers_largest(read, form):
    tables = drawn(11, 10_000)
    assert read(FORMS[form](np.array(tables))).permutations == tables


@pytest.mark.slow
@pytest.mark.parametrize("form", ["rows", "columns", "one column", "json", "pandas columns"])
def test_no_wrong_entry_passes(read, form):
    for i, j in np.ndindex(3, 12):
        for wrong in (-1, 0, 5, 12):
            tables = np.array(drawn(3, 12))
            if tables[i, j] != wrong:
                lost, tables[i, j] = tables[i, j], wrong
                with pytest.raises(BmstError, match=f"has {wrong} at .*lacks {lost}$"):
                    read(FORMS[form](tables))


@pytest.mark.parametrize("first", [0, 1])
def test_columns_that_are_headed_by_their_numbers(read, first):
    tables = drawn(3, 24)
    assert read(joined([range(3), *np.array(tables).T + first], ",")).permutations == tables


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("m", [1, 2])
def test_one_column_under_the_header_0_of_pandas(tmp_path, m, first):
    tables = np.array(drawn(m, 24)) + first
    pd.DataFrame(tables.ravel()).to_csv(tmp_path / "t", index=False)
    assert [[*t.entries] for t in read_interleavers(tmp_path / "t", Q=2)] == tables.tolist()


def test_a_first_entry_0_is_no_header(read, tmp_path):
    with pytest.raises(BmstError, match=r"header or the first entry.*--tables-in columns"):
        read("0\n3\n1\n2")
    assert read("0\n3\n1\n2", "columns").permutations == [[0, 3, 1, 2]]
    assert read_interleavers(tmp_path / "t", Q=2)[0].entries == (0, 3, 1, 2)


def test_a_latin_square_needs_the_option(read):
    text = "1 2 0\n0 1 2\n2 0 1"
    with pytest.raises(BmstError, match="--tables-in"):
        read(text)
    assert read(text, "rows").permutations[0] == [1, 2, 0]
    assert read(text, "columns").permutations[0] == [1, 0, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "a,b\n2,4\n1,3\n4,1\n3,3",
            "t, column 2 is not a permutation of 1..4: "
            "it has 3 at index 2 (line 3) and at index 4 (line 5), and lacks 2",
        ),
        ("1 0 3 2\n3 9 0 1", "table 2 is not a permutation of 0..3: it has 9 at index 1 (line 2)"),
        ("1 0 3 2\n2 1 4 3", "it has 4 at index 2 (line 2), and lacks 0"),
        ("1 0 3 2\n3 0 1\n3 2 1 0", "t, table 2 has 3 entries, but t, table 1 has 4"),
        ("1 4\n0 3\n3\n2 1\n4 0", "line 3 has 1, and most have 2"),
        ("index,pi\n0,\n1,0\n2,2\n3,1", "line 2 has an empty cell"),
        ("index pi\n  0\n  1  0\n  2  2\n  3  1", "line 2 has an empty cell"),
        ("index;pi\n3;\n2;0\n1;2\n0;1", "line 2 has an empty cell"),
        ("index,pi1,pi2\n0,1,\n1,0,1\n2,2,0", "line 2 has an empty cell"),
        ("0,\n1,0\n2,2\n3,1", "line 1 has an empty cell"),
        ("index,pi\n0,1\n1,\n2,2\n3,0", "line 3 has 1, and most have 2"),
        ("1 0 2.5 3", "t: line 1, column 3: '2.5' is not a whole number"),
        ("1 0 3 2\nNaN NaN NaN NaN", "line 2, column 1: 'NaN'"),
        ("1,0,3,2\n#N/A,1,0,2", "line 2, column 1: '#N/A'"),
        ("1,0,3,2\n3,l,0,2", "line 2, column 2: 'l'"),
        ("#DIV/0!,2\n1,0\n0,1", "line 1, column 1: '#DIV/0!'"),
        pytest.param("0 " * 2000, "past the limit", id="too many"),
        ("# nothing\n", "no tables"),
    ],
)
def test_a_fault_is_placed(read, text, message):
    with pytest.raises(BmstError) as refusal:
        read(text)
    assert message in refusal.value.message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pi2,pi1\n1,2\n2,0\n0,1", "'pi2, pi1', but tables are taken in the order"),
        ("pi_2: 1 2 0\npi_1: 2 0 1", "'pi_2, pi_1', but tables are taken in the order"),
        ("pi1,pi2\n1,\n2,\n0,", "only 1 of them have entries"),
    ],
)
def test_names_that_disagree_with_the_tables_are_refused(read, text, message):
    with pytest.raises(BmstError, match=message):
        read(text)


def test_a_table_that_stands_twice_gets_a_warning(read, caplog):
    read("1 2 3 0\n2 0 3 1")
    assert not caplog.text
    read("1 2 3 0\n1 2 3 0")
    assert "the same table" in caplog.text
