"""`--basic FILE`: generators and parity-check matrices, as people store them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from bmst_run import BlockCode, CodeFile, TrellisCode
from bmst_run.cli.basic_code import code_or_rate
from bmst_run.spec.basic_codes.block_code import generator_of
from tests.cli.test_analysis import bmst  # noqa: F401 (a fixture)
from tests.spec.strategies import refused

# ruff: noqa: F811

H = [[1, 0, 1, 1, 0, 0], [1, 1, 1, 0, 1, 0], [0, 1, 1, 0, 0, 1]]
G = ((1, 0, 0, 1, 1, 0), (0, 1, 0, 0, 1, 1), (0, 0, 1, 1, 1, 1))
H_TEXT = "H = [1 0 1 1 0 0; 1 1 1 0 1 0; 0 1 1 0 0 1];"
G_ROWS = "100110\n010011\n001111\n"
ALIST = "6 3\n3 4\n2 2 3 1 1 1\n3 4 3\n1 2 0\n2 3 0\n1 2 3\n1 0 0\n2 0 0\n3 0 0\n"
ALIST += "1 3 4 0\n1 2 3 5\n2 3 6 0\n"
DESIGN = "design bpsk --memory 0 --copies 1 --rate 3/6 -o code.json --basic"


def text(content):
    return lambda path: path.write_text(content)


def binary(save):
    def write(path):
        with path.open("wb") as file:
            save(file)

    return write


@pytest.mark.parametrize(
    "save",
    [
        binary(lambda file: np.save(file, np.array(G, bool))),
        binary(lambda file: np.savez(file, H=H, G=G)),
        binary(lambda file: scipy.io.savemat(file, {"G": np.array(G, float), "n": 6})),
        binary(
            lambda file: scipy.io.savemat(file, {"A": scipy.sparse.csc_matrix(np.array(G, float))})
        ),
        binary(lambda file: scipy.sparse.save_npz(file, scipy.sparse.csr_matrix(np.array(G)))),
        binary(lambda file: pd.DataFrame(G).to_excel(file)),
        text(pd.DataFrame(G).to_csv()),
        text(pd.DataFrame(G).to_csv(index=False)),
        text(pd.DataFrame(G, columns=list("abcdef"))[::-1].to_csv()),
        text(pd.DataFrame(G).to_json()),
        text(json.dumps({"n": 6, "G": G})),
        text(repr(np.array(G, np.uint8))),
        text(f"3 6\n{G_ROWS}"),
        text(f"6\n3\n{G_ROWS}"),
        text(f"A (6,3) code\n{G_ROWS}"),
        text("int G[3][6] = {{1,0,0,1,1,0}, {0,1,0,0,1,1}, {0,0,1,1,1,1}};"),
        text(f"{H_TEXT}\nG = [1 0 0; 0 1 0; 0 0 1; 1 0 1; 1 1 1; 0 1 1]';"),
    ],
)
def test_a_generator_in_many_forms(tmp_path, save):
    save(tmp_path / "g")
    assert code_or_rate(str(tmp_path / "g"), "3/6").generator == G


@pytest.mark.parametrize(
    "content",
    [
        H_TEXT,
        json.dumps({"H": H}),
        "H =\n\n" + "\n".join(" ".join(map(str, row)) for row in H),
        "101100\n111010\n011001\n010110",  # The fourth check follows from the first two.
        ALIST,
        ALIST.replace(" 0", ""),
    ],
)
def test_a_parity_check_matrix_is_asked_about_and_then_read(bmst, content):
    Path("h").write_text(content)
    assert "pass --parity-check" in bmst(f"{DESIGN} h", status=2)
    assert "100110 010011 001111" in bmst(f"{DESIGN} h --parity-check")
    assert CodeFile.read("code.json").code.basic.generator == G


def test_a_matrix_with_no_name_that_fits_both_ways_gets_a_warning(tmp_path, capsys):
    (path := tmp_path / "g").write_text(G_ROWS)
    assert code_or_rate(str(path), "3/6", parity_check=False).generator == G
    assert not capsys.readouterr().err
    assert code_or_rate(str(path), "3/6").generator == G
    assert "--parity-check" in capsys.readouterr().err
    path.write_text("1100\n0011")  # It is its own dual.
    code_or_rate(str(path), "2/4")
    assert not capsys.readouterr().err


def test_an_array_is_chosen_by_its_name(bmst):
    Path("m").write_text(f"{H_TEXT}\nA = [1 1];")
    assert "101100 111010 011001" in bmst(f"{DESIGN} m:H --generator")
    assert "also an input" in bmst(f"{DESIGN} m:H --generator -o m", status=2)
    assert "a code of rate 1/2, and not 3/6" in bmst(f"{DESIGN} m:A --parity-check", status=2)
    assert "describe a file" in bmst(f"{DESIGN} rspc --parity-check", status=2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(ALIST[:-8], "lists 17 places"), (ALIST.replace("2 3 6", "2 3 5"), "different matrices")],
)
def test_a_damaged_alist(tmp_path, content, cause):
    (tmp_path / "h").write_text(content)
    with refused("bad_file", cause):
        code_or_rate(str(tmp_path / "h"), "3/6", parity_check=True)


@pytest.mark.parametrize("seed", range(8))
def test_the_generator_spans_exactly_the_words_that_pass_the_checks(seed):
    checks = np.random.default_rng(seed).integers(2, size=(4, 7))
    words = {word for word in np.ndindex(*[2] * 7) if not (checks @ word % 2).any()}
    assert set(BlockCode(generator_of(checks.tolist())).codewords.values()) == words


@pytest.mark.parametrize("kind", [scipy.sparse.csr_matrix, scipy.sparse.dok_array])
def test_a_sparse_generator(kind):
    given = kind(np.array(G))
    assert BlockCode(given).generator == TrellisCode(given).generator == G
