"""Results come back from JSON and CSV, also as spreadsheets save them."""

import csv
import io
import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, strategies as st

from bmst_run.core.errors import BmstError
from bmst_run.simulation.output import result_files
from bmst_run.simulation.output.result_files import read_results, results_to_csv, write_results
from tests.files.damage import damaged
from tests.spec.strategies import refused

RESULTS = read_results(Path(__file__).parents[1] / "released/results.json")
ROWS = list(csv.reader(io.StringIO(results_to_csv(RESULTS))))


def saved(rows, delimiter=",", cell=str, **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(map(cell, row) for row in rows)
    return text.getvalue()


def read(folder, content, encoding="utf-8"):
    (folder / "r.csv").write_bytes(content.encode(encoding))
    return read_results(folder / "r.csv")


def german(cell):
    with suppress(ValueError):
        return f"{int(cell):,}".replace(",", ".")
    with suppress(ValueError):
        return repr(float(cell)).replace(".", ",").upper()
    return cell


def with_cell(name, value):
    rows = [row.copy() for row in ROWS]
    rows[2][ROWS[0].index(name)] = value
    return saved(rows)


@pytest.mark.parametrize("name", ["r.json", "r.CSV"])
def test_round_trip(tmp_path, name):
    no_bits = dict.fromkeys(("bits", "bit_errors", "ber", "ber_low", "ber_high", "genie_bound"))
    results = replace(RESULTS, points=(*RESULTS.points, replace(RESULTS.points[0], **no_bits)))
    write_results(results, tmp_path / name)
    assert read_results(tmp_path / name) == results
    assert (tmp_path / name).read_text().startswith("{" if name == "r.json" else "snr_db,")


@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_a_header_in_one_case(tmp_path, case):
    assert read(tmp_path, saved([map(case, ROWS[0]), *ROWS[1:]])) == RESULTS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-8"])
@pytest.mark.parametrize(
    "content",
    [
        saved(ROWS, quoting=csv.QUOTE_ALL),
        "sep=;\r\n" + saved(ROWS, ";", german),
        saved([["Résultats"], [], ROWS[0], [""] * 5, *ROWS[1:], ["a note"]], "\t"),
        saved(["extra", *reversed(row), ""] for row in ROWS),
        saved([*ROWS[:2], ROWS[0], *ROWS[2:]]),
    ],
    ids=["quoted", "german", "title", "reordered", "joined"],
)
def test_as_a_spreadsheet_saves_it(tmp_path, content, encoding):
    assert read(tmp_path, content, encoding) == RESULTS


def test_a_row_of_one_number_is_left_out_with_a_warning(tmp_path, caplog):
    assert read(tmp_path, saved([*ROWS, ["3.5"]])) == RESULTS
    assert caplog.messages == [f"line {len(ROWS) + 1} has only one cell, and is left out"]


def test_an_unknown_code_page_is_not_guessed(tmp_path):
    with refused("bad_file", "UTF-8"):
        read(tmp_path, with_cell("label", "é"), "cp1252")


@pytest.mark.parametrize("label", ["=1+1", "+a", "-a", "@a", "'a", "\xa0=a", 'a,"b";snr_db'])
def test_text_is_never_a_formula_and_comes_back(tmp_path, label):
    text = results_to_csv(replace(RESULTS, label=label))
    cell = next(csv.DictReader(io.StringIO(text)))["label"]
    assert cell.strip()[0] not in "=+-@"
    assert read(tmp_path, text).label == label.replace("\xa0", "\\xa0")


@pytest.mark.parametrize(
    ("content", "code", "cause"),
    [
        (with_cell("ser", "0.00"), "bad_file", "scientific format"),
        (with_cell("symbols", "0"), "bad_file", "does not fit"),
        (with_cell("errors", "1.5"), "wrong_type", "line 3: errors"),
        (with_cell("snr_db", "=1+1"), "wrong_type", "line 3: snr_db"),
        (with_cell("memory", "9"), "bad_file", "differ in memory"),
        (saved(row[:-1] for row in ROWS), "bad_file", "column basic_code"),
        (saved(ROWS[:1]), "bad_file", "no rows"),
        (results_to_csv(replace(RESULTS, q=5)), "bad_file", "q and Q swapped"),
        (with_cell("ser", "n/a"), "wrong_type", "'n/a'"),
        ("a,b\n1,2\n", "bad_file", "snr_db"),
        ('{"format": "bmst-run/code"}', "bad_file", "not a simulation file"),
        ('{"format": "bmst-run/simulation", "version": 99}', "bad_file", "version"),
    ],
    ids=range(12),
)
def test_a_file_that_cannot_be_trusted_is_refused(tmp_path, content, code, cause):
    with refused(code, cause):
        read(tmp_path, content)


@given(damaged(json.loads(json.dumps(result_files.results_to_json(RESULTS)))))
def test_damaged_json_is_refused_or_can_be_written_again(document):
    with suppress(BmstError):
        results = result_files.results_from_json(document)
        assert result_files.results_from_json(result_files.results_to_json(results)) == results


@given(st.sampled_from(ROWS[0]), st.text('0123456789,.;"\n eE-[]/', max_size=6))
def test_a_damaged_cell_is_refused_or_leaves_the_other_rows(tmp_path_factory, name, value):
    with suppress(BmstError):
        assert (
            read(tmp_path_factory.getbasetemp(), with_cell(name, value)).points[0]
            == RESULTS.points[0]
        )
