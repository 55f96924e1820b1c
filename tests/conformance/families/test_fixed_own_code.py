"""`--code` and `--fixed`: checks, fuzzing and exports for one code in one format."""

import json
import re

import pytest
from typer.testing import CliRunner

from bmst_run import BmstCode, FixedPoint, RunCode, Schedule, decode
from bmst_run.cli.app import app
from bmst_run.conformance.export.fixed import FIXED_LAYOUTS
from bmst_run.conformance.families.own_code import OwnCases
from bmst_run.conformance.frames.setup import Setup
from bmst_run.conformance.fuzz.fixed import in_format
from bmst_run.conformance.fuzz.large import own_properties
from bmst_run.conformance.fuzz.properties import PROPERTIES
from bmst_run.conformance.fuzz.search import fuzz
from bmst_run.conformance.model import FloatModel
from bmst_run.conformance.model.mistakes import MISTAKES
from bmst_run.conformance.run.capabilities import with_capabilities
from bmst_run.conformance.run.diagnosis.wrong_entries import EntrySearch
from bmst_run.conformance.run.runner import run_cases
from bmst_run.core.errors import BmstError
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.files.stored.code_json import code_to_json
from bmst_run.protocol.declaration import Declaration
from tests.conformance import served
from tests.conformance.export.test_export import CC, IVERILOG, needs_cc, needs_iverilog, run, size
from tests.conformance.fuzz.test_search import local

STREAMING = ("fixed_receive_start", "fixed_receive_block")
FORMAT = FixedPoint(5, 2, [3, 2, 1])
CODE = BmstCode(RunCode(3, 1, 2, 4), [[3, 6, 0, 5, 7, 1, 4, 2], [5, 0, 7, 2, 1, 6, 3, 4]])
FILE = CodeFile.from_json({"code": code_to_json(CODE), "points": [[-1], [0], [1]]})
SETUP = Setup(FILE, Schedule(3, 4))
OPTIONS = ["--fixed", "5,2:3,2,1", "--delay", "3", "--max-iterations", "4", "--blocks", "4"]


def serving(model, ops=STREAMING, formats=(FORMAT,)):
    return local({op: getattr(model, op) for op in ops}, "approximate", formats=formats)


def checked(implementation):
    (setup,) = SETUP.for_each_arithmetic(implementation.declaration)
    own = OwnCases(with_capabilities(setup, implementation), snr_db=3)
    outcomes = list(
        run_cases(implementation, own.cases(setup.offered(implementation.declaration.ops)))
    )
    failed = {each.case.id.rpartition("/")[2] for each in outcomes if each.status.is_failure}
    return failed, EntrySearch(implementation, own.read_out).findings(outcomes)


def bmst(*words):
    return CliRunner().invoke(app, list(map(str, words)))


@pytest.fixture(scope="module")
def code_file(tmp_path_factory):
    FILE.write(path := tmp_path_factory.mktemp("code") / "code.json")
    return path


@pytest.mark.slow
def test_a_right_decoder_passes_and_only_noise_shows_a_wrong_order():
    assert checked(serving(FloatModel())) == (set(), [])
    failed, findings = checked(serving(MISTAKES["operands-swapped"]()))
    surely, kinds = {"lock-step", "any", "stopping"}, {x.rstrip("-0123456789") for x in failed}
    assert surely <= kinds <= surely | {"longer", "last-node", "first-node"}
    assert not findings


@pytest.mark.slow
@pytest.mark.parametrize("ops", [STREAMING, ["fixed_decode"]])
def test_wrong_entries_of_an_interleaver_are_named(ops):
    class Miswired(FloatModel):
        def fixed_receive_start(self, given):
            super().fixed_receive_start(given)
            self.pi[2] = [5, 7, 0, *self.pi[2][3:]]
            return {}

    _, findings = checked(serving(Miswired(), ops))
    assert [re.search(r"interleaver \d, entry \d", text)[0] for text in findings] == [
        "interleaver 2, entry 1",
        "interleaver 2, entry 2",
    ]


@pytest.mark.parametrize(
    ("ops", "formats", "expected"),
    [
        (["fixed_decode"], None, [FixedPoint(6, 3)]),
        (["fixed_decode", "decode"], None, [None, FixedPoint(6, 3)]),
        (["fixed_decode", "decode"], (FORMAT,), [None, FORMAT]),
        (["encode"], (FORMAT,), [None]),
    ],
)
def test_the_declaration_chooses_the_arithmetics(ops, formats, expected):
    setups = SETUP.for_each_arithmetic(Declaration("", ops, "binary32", formats=formats))
    assert [setup.format for setup in setups] == expected


@pytest.mark.slow
def test_fuzzing_finds_a_mistake_in_any_format_and_on_one_code():
    faulty = serving(MISTAKES["costs-wrap"](), formats=None)
    own = own_properties(Setup(FILE, Schedule(3, 4), 3, format=FORMAT), STREAMING)
    laws = [x for x in (*in_format(PROPERTIES, FORMAT), *own) if x.law.startswith(("eq", "bit"))]
    found = [each for each in fuzz(faulty, laws, 0, 20, 600) if each.counterexample]
    assert [each.property.law[:8] for each in found] == ["equality", "bit_exac"]
    for each in found:
        case = each.counterexample.cases[0]
        assert case.requests[0].input["format"]["correction"] == [3, 2, 1]


@pytest.mark.slow
def test_the_command_checks_in_the_given_format_and_says_how_to_rerun(code_file):
    command = served.command("total-saturates", "binary32", "fixed_decode", "fixed_decode_trace")
    done = bmst("check", "--code", code_file, *OPTIONS, "--quick", "--json", "--", *command)
    failures = [case for case in json.loads(done.stdout)["cases"] if case["status"] == "fail"]
    assert done.exit_code == 1
    assert all("--fixed 5,2:3,2,1" in x["rerun"] for x in failures)
    assert "`=` node" in failures[0]["trace"]


@pytest.mark.parametrize(("text", "code"), [("6", "invalid_value"), ("33,2", "too_large")])
def test_a_bad_format_is_refused(text, code, tmp_path):
    done = bmst("vectors", "export", "--fixed", text, "-o", tmp_path)
    assert done.exit_code
    assert not list(tmp_path.iterdir())
    assert not isinstance(done.exception, BmstError) or done.exception.code == code


def c_program(folder):
    lines = ["#include <stdio.h>", *(f'#include "{op}_vectors.h"' for op in FIXED_LAYOUTS)]
    lines.append("int main(void) {")
    for op, layout in FIXED_LAYOUTS.items():
        lines.append(f"for (int at = 0; at < BMST_{op.upper()}_CASES; at++) {{")
        lines.append(f"const bmst_{op}_case *c = &bmst_{op}_cases[at];")
        for member in layout:
            entry = f"(long long)c->{member.name}{'[i]' * bool(member.shape)}"
            lines.append(f'printf("%s {member.name}", c->id);')
            lines.append(f"for (int i = 0; i < {size(member, 'c->{}'.format) or 1}; i++)")
            lines.append(f'printf(" %lld", {entry});\nputs("");')
        lines.append("}")
    lines.append("return sizeof *bmst_fixed_decode_cases[0].costs != 1; }\n")
    (folder / "main.c").write_text("\n".join(lines))
    run([*CC, "-Wno-misleading-indentation", "main.c"], folder)
    return run(["./program"], folder)


def verilog_program(folder):
    lines = ["module main;", *(f'`include "{op}_vectors.vh"' for op in FIXED_LAYOUTS)]
    lines.append("integer c, i; initial begin")
    for op, layout in FIXED_LAYOUTS.items():
        lines.append(f"{op}_load; for (c = 0; c < {op.upper()}_CASES; c = c + 1) begin")
        for member in layout:
            count = size(member, f"{op}_{{}}(c)".format) or 1
            entry = f"{op}_{member.name}({'c, i' if member.shape else 'c'})"
            lines.append(f'$write("%0s {member.name}", {op}_id(c));')
            lines.append(f'for (i = 0; i < {count}; i = i + 1) $write(" %0d", {entry}); $display;')
        lines.append("end")
    (folder / "main.v").write_text("\n".join([*lines, "end endmodule\n"]))
    run([*IVERILOG, "main.v"], folder)
    assert "reg [4:0] fixed_decode_costs_words" in (folder / "fixed_decode_vectors.vh").read_text()
    inverses = (folder / "fixed_decode_rom_deinterleavers.hex").read_text().splitlines()[1:]
    assert inverses[:8] == list("25706314")
    return run(["vvp", "program"], folder)


def flat(value):
    return [x for part in value for x in flat(part)] if isinstance(value, list) else [value]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("format", "program"),
    [
        pytest.param("c", c_program, marks=needs_cc),
        pytest.param("readmemh", verilog_program, marks=needs_iverilog),
    ],
)
def test_an_export_reads_back_as_stimulus_with_its_outputs(format, program, code_file, tmp_path):
    words = ["--code", code_file, *OPTIONS, "--snr", 3, "--format", format, "-o", tmp_path]
    assert bmst("vectors", "export", *words).exit_code == 0
    cases = {}
    for id, name, *values in map(str.split, program(tmp_path).splitlines()):
        cases.setdefault(id, {})[name] = list(map(int, values))

    def rows(values, length):
        return [values[at : at + length] for at in range(0, len(values), length)]

    frames = [case for case in cases.values() if "interleavers" in case]
    assert {len(case) for case in frames} == {
        len(FIXED_LAYOUTS[op]) for op in list(FIXED_LAYOUTS)[3:]
    }
    for case in frames:
        assert (case["correction"], case["stop_threshold"]) == ([3, 2, 1], [0])
        code, visits = BmstCode(CODE.basic, rows(case["interleavers"], 8)), []
        blocks = decode(
            code, rows(rows(case["costs"], 3), 8), SETUP.schedule, FORMAT, visits.append
        )
        decisions = flat([block.message for block in blocks])
        judged = case.get("judged") or [1] * len(decisions)
        assert case["want_message"] == [x * y for x, y in zip(decisions, judged, strict=True)]
        if "judged" not in case:
            assert case["want_posteriors"] == [x for b in blocks for r in b.posteriors for x in r]
            assert case["want_iterations"] == [block.iterations for block in blocks]
        if "visits" in case:
            sent = [visit.plus.get(i, [[0] * 3] * 8) for visit in visits for i in range(3)]
            assert case["want_plus"] == [x for block in sent for row in block for x in row]
    extremes = next(case for id, case in cases.items() if id.endswith("/extremes"))
    assert (min(extremes["received"]), extremes["scale"]) == (-32768, [2**32 - 1])


def test_the_manual_lists_the_members(generated):
    rows = [f"| `{op}` | `{' '.join(map(str, layout))}` |" for op, layout in FIXED_LAYOUTS.items()]
    generated("export-tables.md", "fixed", "\n".join(["| Table | Members |", "|---|---|", *rows]))
