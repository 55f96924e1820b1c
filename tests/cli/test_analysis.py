"""`bmst table`, `design`, `edef`, `bound`, `limit` and `labeling`, as a user calls them."""

import importlib
import json
import shlex
import sys
from decimal import Decimal
from fractions import Fraction

import pytest
from rich.progress import Progress

from bmst_run.analysis import paper
from bmst_run.analysis.bounds import union_bound
from bmst_run.analysis.construction import local_search
from bmst_run.cli.app import main
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.spec import constellations
from bmst_run.spec.constellations import pam
from tests.conftest import ROOT


@pytest.fixture
def bmst(monkeypatch, capsys, tmp_path):
    """Run a command in a scratch folder. It gives the output, or the refusal if one is expected."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        monkeypatch.setattr(sys, "argv", ["bmst", *shlex.split(line)])
        with pytest.raises(SystemExit) as end:
            main()
        out, err = capsys.readouterr()
        assert (end.value.code or 0) == status, err
        assert not (out if status else err)
        return err if status else json.loads(out) if "--json" in line else out

    return run


def test_table(bmst, monkeypatch):
    monkeypatch.setattr(paper, "PAPER_ROWS", [paper.PAPER_ROWS[i] for i in (0, 23, 31)])
    report = bmst("table --json")
    names = ("signal_set", "channel", "P", "Q", "memory")
    assert [[row[name] for name in names] for row in report["rows"]] == [
        ["bpsk", "awgn", 1, 8, 12],
        ["16-qam", "awgn", 239, 255, 2],
        ["4-pam", "rayleigh", 6, 7, 4],
    ]
    qam = report["rows"][1]
    assert (round(qam["limit_db"], 4), qam["printed"]["limit_db"]) == (13.0884, 12.7)
    assert qam["verdicts"]["limit_db"] == "differs"
    assert report["binary"]["memory"] == 30
    text = " ".join(bmst("table").split())
    assert "BPSK 1/8 8 (8) ok 0 (0) ok -7.2275 (-7.2) ok 12 (11) rounded 0.455 1.006" in text
    assert "m = 30 (30) ok" in text
    assert "carries 3.694 bits" in text


def kinds(report):
    """The kind of every accuracy in a JSON report."""
    if not isinstance(report, dict | list):
        return set()
    parts = report.values() if isinstance(report, dict) else report
    return {report["kind"]} if "low" in report else set().union(*map(kinds, parts))


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "table",
        "limit 5-psk --rate 1/2",
        "limit 3-pam --snr 0,1 --channel rayleigh",
        "bound 8-psk --snr 3 -N 4",
        "design 4-pam --rate 3/7 --target 1e-4 --channel rayleigh --memory 2",
        "design 4-pam --rate 3/7 --target 1e-4 --search-labeling",
        "design 3-pam --many-to-one --labeling 0,1,1,1,2 --rate 1/3 --target 1e-3",
    ],
)
def test_prove_changes_only_the_accuracy(bmst, monkeypatch, line):
    monkeypatch.setattr(paper, "PAPER_ROWS", paper.PAPER_ROWS[:1])
    plain, proven = bmst(f"{line} --json"), bmst(f"{line} --prove --json")
    assert (kinds(plain), kinds(proven)) == ({"estimated"}, {"proven"})
    assert (list(plain), plain.get("memory")) == (list(proven), proven.get("memory"))
    text = bmst(f"{line} --prove")
    assert "proven" in text
    assert "estimated" not in text


def test_a_proof_is_refused_with_the_reason(bmst, tmp_path):
    (tmp_path / "space.json").write_text("[[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]]")
    for line in (
        "limit space.json --rate 1/2",
        "limit space.json --snr 0",
        "design space.json --rate 1/2 --target 0.1 --memory 2",
    ):
        assert "one or two dimensions" in bmst(f"{line} --prove", status=2)
    assert "needs a target" in bmst("design bpsk --rate 1/2 --memory 2 --prove", status=2)


def test_exact_inputs_are_not_rounded(bmst, tmp_path):
    for options in ("--route expanded", "--prove"):
        lines = bmst(f"bound bpsk --snr 0:1/3:1/3 {options} --digits 25").splitlines()
        assert lines[2].split()[:2] == ["1/3", "0.1493739295773370928888682"]
    long = "0.1" + "0" * 20 + "1"
    for line in ("limit bpsk", "limit bpsk --prove", "bound 3-pam --true-rate"):
        _, first, second = bmst(f"{line} --snr 0.1,{long} --digits 25").splitlines()
        assert first.split()[1] != second.split()[1]
    (point,) = bmst("limit bpsk --snr 1/3 --json")["points"]
    assert (point["snr_db"], point["snr_db_exact"]) == (1 / 3, "1/3")
    expected = union_bound([Fraction(long), 1], 1, 0, digits=30, route="expanded")
    for name, text in {"a.txt": f"{long}\n1\n", "a.json": f"[{long}, 1]"}.items():
        (tmp_path / name).write_text(text)
        assert str(expected.value) in bmst(f"bound {name} --snr 0 --prove --digits 30")


def test_design_writes_what_it_reports(bmst, tmp_path):
    command = "design 4-PAM --rate 3/7 --target 1e-4 --channel rayleigh --copies 20 --seed 3"
    report = bmst(f"{command} -o a.json --json")
    file = CodeFile.read("a.json")
    assert (file.signal_set, file.channel) == (pam(4, "gray"), "rayleigh")
    assert (file.code.memory, file.code.basic.n) == (report["memory"], report["n"]) == (6, 140)
    assert report["rule"]["margin"] <= 1 < report["rule"]["margin_below"]
    assert file.design["labeling"] == [0, 1, 3, 2]
    bmst(f"{command} -o b.json")
    bmst(f"{command}1 -o c.json")
    a, b = ((tmp_path / name).read_bytes() for name in ("a.json", "b.json"))
    assert a == b
    assert CodeFile.read("c.json").code != file.code


@pytest.mark.slow
def test_design_with_own_tables(bmst, tmp_path):
    files = {"a": "3 1 4 2", "b": "2\n3\n4\n1", "bits": "[3, 0, 1, 2]"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    command = "design 4-pam --rate 1/2 --interleavers a --interleavers b"
    assert "2 of length 4, read as counted from 1" in bmst(f"{command} --target 0.01 -o c.json")
    file = CodeFile.read("c.json")
    assert (file.code.interleavers, file.design["seed"]) == (((2, 0, 3, 1), (1, 2, 3, 0)), None)
    command += " --bicm --bit-interleaver bits --inverse"
    said = " ".join(bmst(f"{command} -o c.json").split())
    assert "holds the inverse" in said
    assert "pi_1 3 1 4 2 pi_2 2 3 4 1 bit interleaver read as counted from 0 table 3 0 1 2" in said
    assert CodeFile.read("c.json").bit_mapper.interleaver == (1, 2, 3, 0)
    for name, text in files.items():
        assert "also an input" in bmst(f"{command} -o ./{name}", status=2)
        assert (tmp_path / name).read_text() == text


def test_design_for_bicm_and_with_a_given_memory(bmst):
    assert "over Z_4" in bmst("design 4-pam --rate 3/7 --target 1e-4 --bicm --copies 400 -o b.json")
    file = CodeFile.read("b.json")
    assert (file.code.basic.q, file.code.memory, file.bit_mapper.symbols) == (2, 6, 1400)
    text = bmst("design 3-pam --rate 3/7 --target 1e-4 --memory 2")
    assert "2 (as given; the paper's rule gives 6)" in text
    assert "bound at m = 2" in text
    assert bmst("design bpsk --rate 1 --memory 0 --json")["limit_db"] is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("points", "given"),
    [
        ("5-pam", ""),
        ("8-psk", ""),
        ("12-qam", ""),
        ("points.txt", "--labeling 3,1,0,2"),
        ("3-pam --many-to-one", "--labeling 0,1,1,1,2"),
    ],
)
def test_a_found_labeling_can_be_given_back(bmst, tmp_path, monkeypatch, points, given):
    monkeypatch.setattr(local_search, "WORK", 100_000)
    (tmp_path / "points.txt").write_text("3.5\n-1\n0.5\n-4\n")
    task = f"{points} --rate 1/5 --target 1e-3 --json"
    found = bmst(f"labeling {task} {given}")
    labeling = ",".join(map(str, found["labeling"]))
    again = bmst(f"design {task} --labeling {labeling} -o given.json")
    searched = bmst(f"design {task} {given} --search-labeling -o searched.json")
    assert found["bound"] == again["bound"] == searched["bound"]
    for name in ("given.json", "searched.json"):
        assert json.loads((tmp_path / name).read_text())["points"] == found["points"]


def test_edef(bmst):
    report = bmst("edef 8-psk --labeling natural -N 2 --error 1 --json")
    assert (report["squared_distances"], report["coefficients"]) == (["4 - 2*sqrt(2)"], ["1"])
    assert report["rounded_squared_distances"] == [pytest.approx(4 - 8**0.5)]
    assert [line.split()[:2] for line in bmst("edef 3-pam").splitlines()[1:]] == [
        ["0", "1"],
        ["1", "4/3"],
        ["4", "2/3"],
    ]
    assert bmst("edef bpsk -N 3 --form latex") == "1 + X^{12}\n"


def test_bound(bmst):
    points = bmst("bound bpsk --snr -10:0:10,40 --route expanded --true-rate --json")["points"]
    assert [point["snr_db"] for point in points] == [-10, 0, 40]
    assert points[1]["ser"] == points[1]["true_ser"] == pytest.approx(0.1586552539)
    accuracy = points[2]["ser_accuracy"]
    assert accuracy["kind"] == "proven"
    assert 0 < Decimal(accuracy["low"]) < Decimal(points[2]["ser"]) < Decimal("1e-2000")
    repeated = bmst("bound 4-pam -N 6 --snr -2 --channel rayleigh").splitlines()[1]
    assert (
        repeated
        == bmst("bound 4-pam --rate .5 --memory 2 --snr -2 --channel Rayleigh").splitlines()[1]
    )


def test_limit(bmst):
    assert bmst("limit bpsk --rate 0.5 --json")["limit_db"] == 0.1870603774
    assert "0.485944154133" in bmst("limit bpsk --snr 0 --digits 12")
    assert bmst("limit qpsk --snr -60 --json")["points"][0]["bits"] == pytest.approx(1.442694e-6)


def test_es_n0_and_eb_n0(bmst):
    """Rate 1/2 needs Eb/N0 = 0.187 dB on BPSK and on QPSK. As the rate falls, Eb/N0 nears ln 2."""
    for name, es in (("bpsk", -2.8232), ("qpsk", 0.1871)):
        for line in (f"limit {name} --rate 1/2", f"design {name} --rate 1/2 --target 0.1"):
            report = bmst(f"{line} --json")
            assert (report["limit_es_n0_db"], report["limit_eb_n0_db"]) == (es, 0.1871)
    assert "Es/N0 = -2.8232 dB, Eb/N0 = 0.1871 dB" in bmst("design bpsk --rate 1/2 --target 0.1")
    assert bmst("limit bpsk --rate 1/2 --digits 2").split()[-4:-2] == ["-2.82", "0.19"]
    assert bmst("limit 4-pam --snr -60").split()[-4:-2] == ["-63.0103", "-1.5917"]


@pytest.mark.parametrize(
    "line",
    [
        "limit --rate 1/2",
        "limit --snr 0",
        "bound --snr 0",
        "edef",
        "design --rate 1/2 --memory 1 --copies 2",
        "labeling --rate 1/2 --target 0.1",
    ],
)
def test_a_pipe_shows_the_size_of_the_set(bmst, tmp_path, line):
    (tmp_path / "set.txt").write_text("-1 1\n0 1\n1 1\n")
    report, text = bmst(f"{line} set.txt --json"), bmst(f"{line} set.txt")
    assert (report["q"], report["dimension"]) == (3, 2)
    ends = [row.split()[-2:] for row in text.splitlines()]
    assert "q = 3, dimension 2" in text or ends[:2] == [["q", "dimension"], ["3", "2"]]


def test_the_slow_steps_on_a_large_set_run_under_a_progress_bar(bmst, monkeypatch):
    bars, seen = [], {}
    monkeypatch.setattr(Progress, "start", lambda bar: bars.append(bar))
    monkeypatch.setattr(Progress, "stop", lambda bar: bars.remove(bar))

    def watch(module, name):
        step = getattr(module, name)
        watched = lambda *given: seen.update({name: len(bars)}) or step(*given)  # noqa: E731
        monkeypatch.setattr(module, name, watched)

    watch(constellations, "named")
    watch(importlib.import_module("bmst_run.analysis.capacity"), "affordable_digits")
    bmst("limit 2-pam-centroid --rate 1/2")
    assert seen == {"named": 1, "affordable_digits": 1}


def test_points_and_tables_from_one_workspace(bmst):
    file = ROOT / "tests/files/saved/v7.mat"
    line = f"design {file} --variable z --rate 1/2 --interleavers {file}"
    assert "'P': choose one with --tables-variable" in bmst(line, status=2)
    bmst(f"{line} --tables-variable P --tables-variable P -o c.json")
    assert CodeFile.read("c.json").code.interleavers == ((2, 0, 5, 1, 3, 4), (5, 3, 0, 4, 2, 1)) * 2


def test_a_files_name_stays_text(bmst, tmp_path):
    (tmp_path / "[red]\x1b[2J\n.txt").write_text("-1\n1\n")
    text = bmst("design '[red]\x1b[2J\n.txt' --rate 1/2 --target 0.01")
    assert r"[red]\x1b[2J\n.txt, on awgn" in text


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("design bpsk --rate 1/2", "invalid_target"),
        ("design bpsk --rate 3/2 --target 0.1", "invalid_rate"),
        ("design bpsk --rate 1/2 --target nan", "not_finite"),
        ("design bpsk --rate 1/2 --target 1e-4000", "too_large"),
        ("design bpsk --rate 1/2 --target 0.1 -o no/such/folder.json", "bad_file"),
        ("design 3-pam --rate 1/2 --target 0.1 --bicm", "wrong_length"),
        ("design bpsk --rate 1/2 --memory 50 --copies 500000", "too_large"),
        ("design bpsk --rate 1/2 --target 1e-40 --copies 500000", "too_large"),
        ("edef 16-pam -N 100000", "too_large"),
        ("bound bpsk --snr 0 -N 2 --rate 1/2", "invalid_value"),
        ("bound 4-pam --snr 0 --true-rate", "unsupported"),
        ("bound bpsk --snr 0 --true-rate --channel rayleigh", "unsupported"),
        ("bound bpsk --snr 0:100:1e-9", "too_large"),
        ("limit bpsk", "invalid_value"),
        ("limit bpsk --rate 1", "no_limit"),
        ("labeling 4-pam --rate 1/2 --target 1", "invalid_target"),
    ],
)
def test_refusals(bmst, line, code):
    assert bmst(line, status=2).endswith(f"[{code}]\n")


def test_a_code_file_as_the_set_names_the_options_of_its_code(bmst, monkeypatch):
    own, warnings = "--rate 2/3 --memory 1 --channel rayleigh", []
    bmst(f"design 3-pam {own} --copies 2 -o c.json")
    monkeypatch.setattr("bmst_run.cli.signal_set_argument.warn", warnings.append)
    bmst(f"bound c.json --snr 3 --digits 3 {own}")
    bmst("bound c.json --snr 3 --digits 3")
    bmst("limit c.json --rate 1/2 --digits 3")
    advice = [text.partition("add ")[2] for text in warnings]
    assert advice == [f"{own}.", "--channel rayleigh."]
