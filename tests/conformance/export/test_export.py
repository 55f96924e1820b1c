"""A real compiler reads each export back, and must find the numbers of the JSON files."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.export import c_header, readmemh
from bmst_run.conformance.export.layouts import LAYOUTS
from bmst_run.conformance.export.table import tables
from bmst_run.core.errors import BmstError
from bmst_run.files.shipped import shipped_folder
from bmst_run.protocol.operations import OPERATIONS

WHOLE = [name for name in LAYOUTS if name in OPERATIONS]
EXAMPLES = Path(__file__).parents[3] / "docs" / "examples" / "export"
CC = ["cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-I.", "-o", "program"]
IVERILOG = ["iverilog", "-g2005", "-Wall", "-I.", "-o", "program"]

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler (cc)")
needs_iverilog = pytest.mark.skipif(not shutil.which("iverilog"), reason="no iverilog")


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout[-2000:]
    return done.stdout


@cache
def all_tables():
    """Those that hold whole operations. test_frames.py has the others."""
    return [table for table in tables(load_cases(), "binary64") if table.op in WHOLE]


def samples(folder, writer):
    """Write every eighth case of each operation, but for the very large ones."""
    chosen = []
    for table in all_tables():
        small = [item for item in table.records.items() if sum(map(len, item[1].values())) < 3000]
        chosen.append(replace(table, records=dict(small[::8])))
        for name, text in writer.files(chosen[-1]).items():
            (folder / name).write_text(text)
    assert [table.op for table in chosen] == WHOLE
    return chosen


def size(member, number):
    """An expression for the length of an array, from the members that its shape names."""
    sums = ([t if t.isdigit() else number(t) for t in each.split("+")] for each in member.shape)
    return " * ".join(f"({' + '.join(terms)})" for terms in sums)


def leaves(value):
    if isinstance(value, list):
        return [leaf for part in value for leaf in leaves(part)]
    return [] if value is None else [float(Fraction(value) if "/" in str(value) else value)]


def assert_same_as_json(printed, chosen):
    found = {(id, name): rest for id, name, *rest in map(str.split, printed.splitlines())}
    for table in chosen:
        cases = json.loads((shipped_folder() / f"{table.op}.json").read_text())["cases"]
        for case in (case for case in cases if case["id"] in table.records):
            given = case["input"] | case["input"].get("code", {})
            given |= case.get("tolerance", {}).get("binary64", {})
            given |= {f"want_{name}": value for name, value in case["output"].items()}
            for name in set(given) - {"code", "many_to_one", "want_trace"}:
                if given[name] is not None and (name != "interleavers" or "siso" not in table.op):
                    assert list(map(float, found[case["id"], name])) == leaves(given[name]), name


@pytest.mark.slow
@needs_cc
def test_c_reads_back_every_member_of_every_operation(tmp_path):
    chosen = samples(tmp_path, c_header)
    lines = ["#include <stdio.h>", *(f'#include "{t.op}_vectors.h"' for t in chosen * 2)]
    lines.append("int main(void) {")
    for table in chosen:
        lines.append(f"for (int at = 0; at < BMST_{table.op.upper()}_CASES; at++) {{")
        lines.append(f"const bmst_{table.op}_case *c = &bmst_{table.op}_cases[at];")
        for member in LAYOUTS[table.op]:
            count = size(member, "c->{}".format) or 1
            entry = f"(double)c->{member.name}{'[i]' if member.shape else ''}"
            lines.append(f'printf("%s {member.name}", c->id);')
            lines.append(f'for (int i = 0; i < {count}; i++) printf(" %.17g", {entry});')
            lines.append('puts("");')
        lines.append("}")
    (tmp_path / "main.c").write_text("\n".join([*lines, "return 0; }\n"]))
    run([*CC, "main.c"], tmp_path)
    assert_same_as_json(run(["./program"], tmp_path), chosen)


@needs_iverilog
def test_verilog_reads_back_every_member_of_every_operation(tmp_path):
    (tmp_path / "data").mkdir()
    chosen = samples(tmp_path / "data", readmemh)
    lines = ["module main;", *(f'`include "data/{table.op}_vectors.vh"' for table in chosen)]
    lines.append("integer c, i; initial begin")
    for op in WHOLE:
        lines.append(f"{op}_load; for (c = 0; c < {op.upper()}_CASES; c = c + 1) begin")
        for member in LAYOUTS[op]:
            count = size(member, f"{op}_{{}}(c)".format) or 1
            entry = f"{op}_{member.name}({'c, i' if member.shape else 'c'})"
            form = "%.17g" if member.is_real else "%0d"
            lines.append(f'$write("%0s {member.name}", {op}_id(c));')
            lines.append(f'for (i = 0; i < {count}; i = i + 1) $write(" {form}", {entry});')
            lines.append("$display;")
        lines.append("end")
    (tmp_path / "main.v").write_text("\n".join([*lines, "end endmodule\n"]))
    run([*IVERILOG, '-DBMST_VECTORS="data"', "main.v"], tmp_path)
    printed = run(["vvp", "program"], tmp_path)
    assert "WARNING" not in printed
    assert_same_as_json(printed, chosen)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("format", "source", "build", "start"),
    [
        pytest.param("c", "check_encode.c", CC, ["./program"], marks=needs_cc),
        pytest.param(
            "readmemh", "check_encode.v", IVERILOG, ["vvp", "program"], marks=needs_iverilog
        ),
    ],
)
def test_the_manuals_test_bench_passes_and_can_fail(tmp_path, format, source, build, start):
    options = ["--format", format, "--only", "encode", "--q", "5", "-o", "."]
    listing = run([sys.executable, "-m", "bmst_run", "vectors", "export", *options], tmp_path)
    run([*build, str(EXAMPLES / source)], tmp_path)
    assert run(start, tmp_path) == f"{listing.split()[1]} cases, 0 failed\n"
    faulty = (EXAMPLES / source).read_text().replace("i == 0 ? j", "i <= 1 ? j")
    (tmp_path / source).write_text(faulty)
    run([*build, source], tmp_path)
    done = subprocess.run(start, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 1
    assert "FAIL encode/" in done.stdout


def test_file_names_differ_also_where_case_does_not_count():
    names = [name for t in all_tables() for name in readmemh.files(replace(t, records=first(t)))]
    assert len({name.lower() for name in names}) == len(names)


def first(table):
    return dict([next(iter(table.records.items()))])


CODE = {"q": 2, "P": 1, "Q": 1, "B": 1, "interleavers": [[0]]}
GIVEN = {"code": CODE, "likelihoods": [[[1, 2]], [[1, 3]]]}
OUTPUT = {"message": [[1]], "posteriors": [[["1/7", "6/7"]]], "iterations": [2]}


def record(op, given, output):
    return tables([Case("a", op, given, output)], "binary32")[0].records["a"]


def test_defaults_are_filled_in():
    usual = record("decode", GIVEN, OUTPUT)
    schedule = [usual[name] for name in ("delay", "max_iterations", "stop_threshold")]
    assert schedule == [[3], [18], [1e-5]]
    assert record("decode", GIVEN | {"stop_threshold": None}, OUTPUT)["stop_threshold"] == [-1]
    given = {"points": [[1], [-1]], "noise_variance": 1, "dither": [0], "received": [[0]]}
    assert record("demap", given, {"likelihoods": [["0.5", "0.5"]]})["gains"] == [1]


def test_a_trace_is_dense_with_zeros_for_null():
    visit = {"target": 0, "iteration": 1, "layer": 1, "plus": [None, [["1/4", "3/4"]]]}
    found = record("decode_trace", GIVEN, OUTPUT | {"trace": [visit | {"equal": None}]})
    assert (found["visits"], found["want_layer"]) == ([1], [1])
    assert (found["want_plus"], found["want_equal"]) == ([0, 0, 0.25, 0.75], [0, 0, 0, 0])


@pytest.mark.parametrize(
    "change",
    [
        {"likelihoods": [[[1, 2]], [[1]]]},
        {"likelihoods": [[[1, "*/ x"]], [[1, 3]]]},
        {"likelihoods": [[[1, 10**400]], [[1, 3]]]},
        {"delay": 2**31},
        {"code": 5},
    ],
)
def test_a_case_that_does_not_fit_its_layout_is_refused_by_id(change):
    with pytest.raises(BmstError, match=r"^case a: "):
        record("decode", GIVEN | change, OUTPUT)


def test_the_manual_lists_the_members(generated):
    rows = [f"| `{op}` | `{' '.join(map(str, LAYOUTS[op]))}` |" for op in LAYOUTS]
    generated("export-tables.md", "members", "\n".join(["| Table | Members |", "|---|---|", *rows]))
