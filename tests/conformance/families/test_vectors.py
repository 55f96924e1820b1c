"""What is promised of the shipped vectors. `bmst vectors verify` regenerates them."""

import json
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from bmst_run.analysis.paper import PAPER_ROWS
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.case.folder import hash_faults
from bmst_run.conformance.case.sizes import ALPHABETS
from bmst_run.conformance.case.tolerances import tolerance_for
from bmst_run.conformance.model.fairness import is_binary32
from bmst_run.core.errors import ERROR_CODES
from bmst_run.files.shipped import shipped_folder
from bmst_run.protocol.operations import OPERATIONS, reference_operations

FOLDER = shipped_folder()
CASES = load_cases()
BY_ID = {case.id: case for case in CASES}


def strict_json(name):
    return json.loads((FOLDER / name).read_text(encoding="ascii"), parse_constant=pytest.fail)


def validator(kind):
    return Draft202012Validator(strict_json(f"schemas/{kind}.json"))


def leaves(value):
    if not isinstance(value, list | dict):
        return [value]
    parts = value.values() if isinstance(value, dict) else value
    return [leaf for part in parts for leaf in leaves(part)]


def test_each_file_has_the_manifests_hash():
    assert not list(hash_faults(FOLDER))


@pytest.mark.slow
def test_no_released_id_disappears():
    released = set(Path(__file__).with_name("released-ids.txt").read_text().split())
    shipped = {case.id for case in load_cases(large=True)}
    assert not released - shipped, "an id is permanent: known-failures files name it"
    assert not shipped - released, "add the new ids to released-ids.txt"


def test_every_operation_and_error_has_cases():
    assert {case.op for case in CASES if not case.error} == set(reference_operations())
    beyond_a_case = {"not_finite", "too_large", "unsupported", "malformed_request"}
    unmet = set(ERROR_CODES) - {case.error for case in CASES}
    assert unmet == beyond_a_case | {"bad_file", "implementation_failed"}


def test_every_case_says_why_it_is_there():
    assert all(case.equation and case.hunts and case.id.startswith(case.op) for case in CASES)
    assert {f"({number})" for number in range(1, 13)} <= {case.equation for case in CASES}


def test_no_two_cases_ask_the_same():
    asked = Counter(repr(case.requests) for case in CASES)
    assert not [case.id for case in CASES if asked[repr(case.requests)] > 1]


def test_each_alphabet_meets_every_stage():
    stages = {op for op in OPERATIONS if "interleave" not in op and not op.startswith("bi")}
    for q in ALPHABETS:
        assert stages <= {case.op for case in CASES if case.q == q and not case.error}


def test_every_code_of_the_paper_is_encoded_and_one_frame_is_large():
    def codes(op):
        return [case.input["code"] for case in CASES if case.op == op and not case.error]

    shapes = {(c["q"], c["P"], c["Q"], len(c["interleavers"])) for c in codes("encode")}
    assert {(row.signal_set.q, row.P, row.Q, row.memory) for row in PAPER_ROWS} <= shapes
    assert max(code["Q"] * code["B"] for code in codes("decode")) >= 1000


def test_every_number_in_an_input_is_a_binary32_value():
    floating = [case for case in CASES if not case.operation.is_fixed]
    numbers = {x for case in floating for _, given in case.requests for x in leaves(given)}
    assert all(is_binary32(x) for x in numbers if isinstance(x, int | Decimal))


@pytest.mark.parametrize(
    ("id", "member", "value"),
    [
        ("run_encode/q3/by-hand", "codeword", [2, 2, 2, 0, 0, 1, 1]),
        ("interleave/rotation", "symbols", [8, 9, 7]),
        ("modulate/4-pam/by-hand", "signals", [3]),
        ("demap/4-pam/midway-at-very-high-snr", "likelihoods", [0, 0, 0.5, 0.5]),
        ("demap/bpsk/by-hand", "likelihoods", [0.268941, 0.731059]),
        ("union_bound/bpsk/0-db", "ser", [0.158655]),
        ("union_bound/bpsk/rayleigh-eb-n0-10-db", "ser", [0.023269]),
        ("capacity/bpsk/0-db", "bits", [0.485944]),
        ("shannon_limit/paper/bpsk/4-of-8", "snr_db", [0.187060]),
        ("binary_memory/repetition-2/target-1e-15", "memory", [30]),
    ],
)
def test_values_that_are_known_from_elsewhere(id, member, value):
    assert list(map(float, leaves(BY_ID[id].output[member]))) == pytest.approx(value, abs=1e-6)


def test_values_beyond_binary64():
    assert BY_ID["run_siso/q2/conflict-of-1e346"].output["posteriors"] == [["87/119", "32/119"]]
    ser = Decimal(BY_ID["union_bound/bpsk/near-1e-350"].output["ser"])
    assert abs(ser / Decimal("3.6559e-350") - 1) < Decimal("1e-3")


@pytest.mark.slow
@pytest.mark.parametrize("op", OPERATIONS)
def test_each_file_is_strict_json_that_meets_the_schema(op):
    validator("vectors").validate(strict_json(f"{op}.json"))


def test_the_manifest_and_the_schemas_are_valid():
    validator("manifest").validate(strict_json("manifest.json"))
    for kind in ("manifest", "vectors"):
        Draft202012Validator.check_schema(strict_json(f"schemas/{kind}.json"))


@pytest.mark.parametrize(
    "change",
    [
        {"rule": "equal"},
        {"error": "wrong_type"},
        {"precisions": []},
        {"input": {"incoming": [[1, -1]]}},
        {"input": {}},
        {"output": {"outgoing": [[0.5, 0.5]], "product": ["1", "0"]}},
        {"op": "plus_node"},
    ],
)
def test_the_schema_refuses_a_damaged_case(change):
    document = strict_json("equal_node.json")
    assert not validator("vectors").is_valid(document | {"cases": [document["cases"][0] | change]})


def test_the_manual_counts_the_cases(generated):
    lines = ["| File | Cases | Invalid | `exact` | `binary64` | `binary32` | `approximate` |"]
    lines.append("|---|--:|--:|--:|--:|--:|--:|")
    groups = {f"`{op}.json`": [case for case in CASES if case.op == op] for op in OPERATIONS}
    for name, cases in (groups | {"All": CASES}).items():
        counts = [len(cases), sum(case.rule == "refused" for case in cases)]
        for precision in ("exact", "binary64", "binary32", "approximate"):
            counts.append(sum(precision in case.precisions for case in cases))
        lines.append(f"| {name} | {' | '.join(f'{count:,}' for count in counts)} |")
    generated("case-counts.md", "cases", "\n".join(lines))


def test_the_manual_states_the_tolerances(generated):
    def cell(op, precision):
        parts = vars(tolerance_for(op, precision)).items()
        return ", ".join(f"{name} {value:.0e}" for name, value in parts if value) or "0"

    kinds = {
        "Messages, signals, EDEFs": "decode",
        "Likelihoods from `demap`": "demap",
        "Error rates": "union_bound",
        "Capacity, in bits": "capacity",
        "Shannon limit, in dB": "shannon_limit",
    }
    lines = ["| Reals | `exact` | `binary64` | `binary32` |", "|---|---|---|---|"]
    for name, op in kinds.items():
        cells = (cell(op, precision) for precision in ("exact", "binary64", "binary32"))
        lines.append(f"| {name} | {' | '.join(cells)} |")
    generated("vectors.md", "tolerances", "\n".join(lines))


def test_the_manual_shows_a_real_case(generated):
    lines = (FOLDER / "run_siso.json").read_text().splitlines()
    case = json.loads(next(line for line in lines if "/q2/nearly-a-tie" in line).rstrip(","))

    def member(name, value, indent):
        if name != "tolerance":
            return f'{indent}"{name}": {json.dumps(value)}'
        return (
            '  "tolerance": {\n' + ",\n".join(member(*x, "    ") for x in value.items()) + "\n  }"
        )

    members = ",\n".join(member(*pair, "  ") for pair in case.items())
    generated("vectors.md", "example", f"```json\n{{\n{members}\n}}\n```")
