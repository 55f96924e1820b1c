"""Tables of samples as text."""

import tracemalloc

import numpy as np
import pytest

from bmst_run import BmstError
from bmst_run.files.array_output import table_text
from bmst_run.files.readers.array_text import table_in


def test_a_table_may_have_a_header_decimal_commas_and_complex_numbers():
    assert table_in("I;Q\n0,5;1\n-2;1e3\n").values.tolist() == [[0.5, 1], [-2, 1000]]
    assert table_in("1+2i, 3").values.tolist() == [[1 + 2j, 3]]


def test_a_table_is_written_with_every_digit():
    assert table_text(np.array([[1j, 0.1 - 2j]]), ",") == "0.0+1.0j,0.1-2.0j\n"


@pytest.mark.parametrize(
    "text",
    [
        "0.5 -2\n3 4e1",
        "  0.5,  -2,\n\n3, 40 # last\n,,",
        "My capture 2\nI;Q\n0,5;−2\n3;4,0E+01",
        "0,5\t-2\n3\t40",
        "0,5 -2\n3 40",
        '% saved\nsep=,\n"0.5","-2"\n"3","40"',
        '"0.5 -2"\n"3 40"',
        "a,0.5,-2\nb,3,40",
        "０．５ －２\n３ ４０",
        "1/2 -2\n3 40",
        "0.5 + 0i  -2 - 0i\n(3+0j) 40",
    ],
)
def test_text_as_people_save_it(text):
    assert table_in(text, [2]).values.tolist() == [[0.5, -2], [3, 40]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 2\n3", "line 2 has 1 cells, and others have 2"),
        ("1,3,2\n1,,2\n1,3,2", "line 2, column 2: '' is not"),
        ("1\t3\t2\n1\t\t2\n1\t3\t2", "line 2, column 2: '' is not"),
        ("O 1 2\n1 1 1", "line 1, column 1: 'O' is not"),
        ("1\n#N/A\n2", "line 2, column 1"),
        ("#N/A\n2", "line 1, column 1"),
        ("1 2\n1 (2.5)", "column 2: '.2.5.' is not"),
        pytest.param("1\n" * 70_000 + "l\n", "line 70001, column 1", id="late"),
        pytest.param("1\n" * 300 + '""\n1', "line 301, column 1", id="missing"),
        pytest.param("1\n" * 300 + "####\n1", "line 301, column 1", id="too wide"),
        ("# nothing", "no numbers"),
    ],
)
def test_damaged_text_is_refused_at_its_place(text, words):
    with pytest.raises(BmstError, match=words):
        table_in(text)


def test_what_comes_only_after_the_first_lines_is_read_too():
    assert table_in("0;0\n" * 300 + "0,5;1+2i").values[-1].tolist() == [0.5, 1 + 2j]


@pytest.mark.slow
def test_a_long_capture_takes_memory_in_proportion_to_its_array():
    values = np.random.default_rng(0).normal(size=400_000).round(3)
    text = "\n".join(map(str, values.tolist()))
    tracemalloc.start()
    found = table_in(text).values
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert np.array_equal(found[:, 0], values)
    assert peak < 5 * values.nbytes
