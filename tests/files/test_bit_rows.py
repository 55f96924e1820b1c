"""Files of bits, as people write them."""

import pytest

from bmst_run.files.tables.bit_rows import read_matrix
from tests.spec.strategies import refused


@pytest.fixture
def bit_rows(tmp_path):
    def read(text):
        (tmp_path / "matrix").write_text(text)
        return read_matrix(str(tmp_path / "matrix")).rows

    return read


@pytest.mark.parametrize(
    "text",
    [
        "011\n101",
        "# two words\n\n0 1 1\n1 0 1 // last\n",
        'Table 2: my code\nc1;c2;c3\n"0";"1";"1"\n1;0;1\n;;\n',
        "0.000e+00 1.000e+00 1.000e+00\n1.000e+00 0.000e+00 1.000e+00",
        "[\n [\n  0,\n  1,\n  1\n ],\n [1, 0, 1]\n]",
        "```\n0E+0 1E+0 1E+0\n1 0 1\n```",
        '["011", "101"]',
        "['011', '101']",
        "(n,k) = (3,2)\n['011', '101']",
        "3,2 code, systematic\n011\n101",
        "A [3,2] code\n0;1;1\n1;0;1",
        "G = [0 1 1\n     1 0 1];",
    ],
)
def test_one_matrix_in_many_forms(bit_rows, text):
    assert bit_rows(text) == [[0, 1, 1], [1, 0, 1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("11\n101", "line 2 has 3 bits.*leading zeros"),
        ("0 1 1\n1 2 1", "line 2 holds '2'"),
        ("-1 1 1\n1 -1 1", "line 1 holds '-1'"),
        ("0 l 1\n1 0 1", "line 1 holds 'l'"),
        ("#DIV/0!,1,1\n1,0,1", "line 1 holds '#DIV/0!'"),
        ("nothing", "no row"),
    ],
)
def test_what_is_not_a_matrix_of_bits_is_refused(bit_rows, text, cause):
    with refused("bad_file", cause):
        bit_rows(text)
