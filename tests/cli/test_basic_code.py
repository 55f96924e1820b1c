"""Binary basic codes from `bmst design` to `bmst plot`, and the commands that refuse them."""

import json
import math
import sys
from pathlib import Path

import pytest

from bmst_run import (
    BitMapper,
    BmstCode,
    CodeFile,
    Stop,
    WordCode,
    hadamard_coset,
    hamming,
    pam,
    read_results,
    repetition_and_parity_check,
    simulate,
)
from bmst_run.simulation.running import engine_choice
from tests.analysis.test_word_distances import LOPSIDED
from tests.cli.test_analysis import bmst  # noqa: F401 (a fixture)
from tests.spec.strategies import refused

# ruff: noqa: F811

TINY = "design bpsk --basic hadamard --rate 13/16 --memory 1 --copies 2 -o code.json"


@pytest.mark.parametrize(
    ("options", "generator"),
    [
        ("hadamard --rate 2/4", ((1, 1, 1, 1), (0, 1, 0, 1))),
        ("repetition --rate 1/2", ((1, 1),)),
        ("parity-check --rate 2/3", ((1, 0, 1), (0, 1, 1))),
        ("rspc --rate 3/8", repetition_and_parity_check(8, 2, 1).generator),
        ("hamming --rate 4/7", hamming(3).generator),
        ("rows.txt --rate 2/3", ((1, 1, 0), (0, 1, 1))),
    ],
)
def test_each_linear_code_reaches_its_file(bmst, options, generator):
    Path("rows.txt").write_text("110\n011\n")
    bmst(f"design bpsk --basic {options} --memory 0 --copies 2 -o code.json")
    assert CodeFile.read("code.json").code.basic.generator == generator


@pytest.mark.parametrize("basic", [hamming(3, 2), hadamard_coset(16, 15), WordCode(LOPSIDED, 3)])
@pytest.mark.parametrize("first", [False, True])
def test_a_code_file_reads_back_and_has_version_3(tmp_path, basic, first):
    system = CodeFile(BmstCode.random(basic, 2, interleave_first=first), pam(2))
    system.write(path := tmp_path / "code.json")
    assert (CodeFile.read(path), json.loads(path.read_text())["version"]) == (system, 3)
    with refused("unsupported", "BICM"):
        CodeFile(system.code, pam(2), bit_mapper=BitMapper(range(basic.n), 1))


def test_the_memory_and_the_bound_of_a_parity_check_have_a_closed_form(bmst):
    def bound(memory, snr_db):  # Three words of weight 2, with 1, 1 and 2 wrong bits in 2.
        return math.erfc(math.sqrt((memory + 1) * 10 ** (snr_db / 10)))

    code = "bpsk --basic parity-check --rate 2/3"
    made = bmst(f"design {code} --target 1e-4 --json")
    m, limit = made["memory"], made["limit_db"]
    assert bound(m, limit) <= 1e-4 < bound(m - 1, limit)
    (point,) = bmst(f"bound {code} --memory 2 --snr 1 --json")["points"]
    assert point["ser"] == pytest.approx(bound(2, 1), rel=1e-8)


@pytest.mark.slow
def test_a_nonlinear_code_meets_its_genie_bound_and_is_plotted(bmst):
    Path("words.txt").write_text("\n".join("".join(map(str, word)) for word in LOPSIDED))
    bmst("design bpsk --basic words.txt --rate 2/5 --memory 2 --copies 200 -o code.json")
    frame = "--blocks 8 --delay 3 --max-iterations 3 --max-frames 1 --workers 1"
    bmst(f"simulate code.json --snr 0 {frame} -o r.csv")
    results = read_results("r.csv")
    (point,) = results.points
    assert (results.basic_code, results.label) == ("listed", "BPSK listed [5,2]^200, m = 2, d = 3")
    assert point.errors > 30
    assert 0.7 < point.ser / point.genie_bound < 1.5  # Word 0 alone gives a tenth of it.
    pytest.importorskip("matplotlib")
    from bmst_run.simulation.output import plots

    lines = plots.error_rate_figure([results]).axes[0].lines
    assert [point.genie_bound] in [list(line.get_ydata()) for line in lines]


def test_auto_falls_back_to_the_reference(monkeypatch, caplog):
    monkeypatch.setattr(engine_choice, "MOST_REFERENCE_SECONDS", 0)
    system = CodeFile(BmstCode.random(hadamard_coset(16, 13), 1), pam(2))
    results = simulate(system, 12, blocks=2, stop=Stop(frames=1))
    assert (results.points[0].errors, results.points[0].symbols) == (0, 26)
    assert "the native engine takes no basic code but a RUN code" in caplog.text


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("simulate code.json --snr 5 --workers 1 --engine native", "the native engine takes no"),
        ("simulate code.json --snr 5 --workers 1 --fixed 6,3", "fixed point takes no"),
        (f"simulate code.json --snr 5 --workers 1 -- {sys.executable}", "a command takes no"),
        (f"check --code code.json -- {sys.executable}", "--code takes no"),
        (f"fuzz --code code.json -- {sys.executable}", "--code takes no"),
        (f"{TINY} --target 0.01 --gap 1", "(--gap) takes no"),
        (f"{TINY} --bicm", "--bicm is for RUN codes"),
        (f"{TINY} --target 0.01 --search-labeling", "--search-labeling is for RUN codes"),
        (TINY.replace("bpsk", "4-pam"), "2 points"),
        (TINY.replace("13/16", "3/7"), "power of two"),
        (TINY.replace("hadamard", "golay"), "not a file, nor one of hadamard"),
        (TINY.replace("hadamard", "rows.txt"), "not 2 rows of 3 bits"),
        ("design bpsk --basic rows.txt --rate 2/3 --memory 1 -o rows.txt", "also an input"),
        ("bound bpsk --basic hamming --rate 4/7 --snr 1 --true-rate", "RUN codes only"),
    ],
    ids=lambda text: text[-24:],
)
def test_what_cannot_take_such_a_code_says_so(bmst, line, cause):
    Path("rows.txt").write_text("110\n011\n")
    CodeFile(BmstCode.random(hadamard_coset(16, 13), 1), pam(2)).write("code.json")
    assert cause in bmst(line, status=2)
