import math
import os
import time
from dataclasses import dataclass

import pytest

from bmst_run.conformance.case.case import Case, Request
from bmst_run.conformance.case.files import load_cases, save_failure
from bmst_run.conformance.case.sizes import named_sizes
from bmst_run.conformance.fuzz.attempt import Inconclusive, attempt
from bmst_run.conformance.fuzz.example import Example
from bmst_run.conformance.fuzz.properties import PROPERTIES
from bmst_run.conformance.fuzz.sampler import Sampler
from bmst_run.conformance.fuzz.search import fuzz, searched
from bmst_run.conformance.fuzz.summary import Summary
from bmst_run.conformance.model.fairness import is_binary32
from bmst_run.conformance.run.judge import judge
from bmst_run.conformance.run.pytest_adapter import InProcess
from bmst_run.core.errors import BmstError
from bmst_run.files.json_text import dumps, loads
from bmst_run.protocol.declaration import Declaration
from bmst_run.protocol.operations import reference_operations
from tests.conformance import served

BY_NAME = {each.name: each for each in PROPERTIES}
SLOW = ("capacity", "shannon_limit", "memory")
MODEST = {"n": 100, "m": 4, "d": 6, "L": 12, "iterations": 5}


@dataclass(frozen=True)
class Local(InProcess):
    restart: object = dict

    def close(self):
        self.restart()


def local(operations, precision="binary32", restart=dict, **declared):
    declaration = Declaration("local", tuple(operations), precision, many_to_one=True, **declared)
    return Local(operations, declaration, restart=restart)


def find(implementation, name, examples=100, seed=0):
    (finding,) = fuzz(implementation, [BY_NAME[name]], seed, examples, seconds=600)
    return finding


def test_every_operation_is_fuzzed():
    fuzzed = {each.op for each in PROPERTIES if each.law in ("agreement", "equality")}
    fuzzed |= {"receive_start", "fixed_receive_start"}
    assert fuzzed == set(reference_operations())


@pytest.mark.thorough
@pytest.mark.slow
@pytest.mark.parametrize("name", BY_NAME)
def test_an_honest_binary32_port_meets_each_property(name):
    examples = 2 if BY_NAME[name].op in SLOW else 6
    operations = served.operations("Logarithms", "binary32")
    finding = find(local(operations, q=(2, 3, 5), largest=MODEST), name, examples)
    assert finding.status == "pass"


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in BY_NAME if BY_NAME[name].op not in SLOW])
def test_every_generated_number_is_exact_in_binary32(name):
    declared = Declaration("", ("bicm_decode",), "binary32", many_to_one=True, largest=MODEST)
    for seed in range(4):
        example, reals = BY_NAME[name].example(BY_NAME[name].op, Sampler(declared, seed)), []
        example = example.expanded() if isinstance(example, Case) else example
        loads(dumps(example.requests), reals.append)
        assert all(is_binary32(float(text)) for text in reals)


def test_exact_arithmetic_gets_frames_that_it_can_decode():
    finding = find(local(reference_operations("exact"), "exact"), "agreement/decode", 15)
    assert (finding.status, finding.examples) == ("pass", 15)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "mistake"),
    [
        ("linearity/encode", "xor-for-addition"),
        ("round_trip/decode", "wrong-sign-at-plus"),
        ("round_trip/bicm_decode", "least-significant-bit-first"),
        ("round_trip/receive_block", "dither-subtracted"),
        ("dither/modulate", "dither-subtracted"),
        ("dither/demap", "dither-by-xor"),
        ("causality/decode", "window-too-long"),
        ("rotation/union_bound", "unit-energy-assumed"),
        ("time_sharing/genie_bound", "alpha-swapped"),
        ("limit/shannon_limit", "rate-without-log-q"),
        ("lock_step/receive_block", "gain-as-power"),
        ("agreement/plus_node", "max-product"),
        ("agreement/binary_encode", "first-interleaver-ignored"),
    ],
)
def test_each_law_catches_a_mistake_and_its_file_replays(name, mistake, tmp_path):
    faulty = local(served.operations(mistake, "binary32"), q=(2, 3, 4))
    finding = find(faulty, name)
    assert (finding.status, finding.replays) == ("fail", True)
    cases = load_cases(save_failure(tmp_path, name, finding.counterexample.cases))
    honest = local(served.operations("FloatModel", "binary32"))
    assert "fail" in [judge(faulty, case).status for case in cases]
    assert {judge(honest, case).status for case in cases} == {"pass"}


def changed(op, change):
    """The second implementation, with one operation's input or output changed."""
    operations = served.operations("FloatModel", "binary64")
    right = operations[op]
    return local(operations | {op: lambda given: change(right, given)}, "binary64", q=(2, 3))


def last_term_dropped(edef, given):
    return {name: terms[:-1] for name, terms in edef(given).items()}


def first_axis_only(bound, given):
    return bound(given | {"points": [[x[0] + v / 64] for v, x in enumerate(given["points"])]})


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("total/edef", last_term_dropped),
        ("rotation/genie_bound", first_axis_only),
        ("monotony/union_bound", lambda f, x: f(x | {"snr_db": -x["snr_db"]})),
        ("monotony/genie_bound", lambda f, x: f(x | {"memory": 9 - x["memory"]})),
        ("least/memory", lambda f, x: {"memory": f(x)["memory"] + 1}),
        ("least/memory", lambda f, x: {"memory": max(f(x)["memory"] - 1, 0)}),
        ("least/memory", lambda f, x: {"memory": "three"}),
    ],
)
def test_each_law_of_the_analysis_can_fail(name, change):
    implementation = changed(BY_NAME[name].op, change)
    assert searched(implementation, BY_NAME[name], 0, 30, math.inf, 0).status == "fail"


@pytest.mark.slow
@pytest.mark.parametrize("op", ["decode", "fixed_decode"])
def test_frames_run_past_the_default_iterations_and_turn_any_ring_over_twice(op):
    seen = []
    name = f"{'equality' if 'fixed' in op else 'lock_step'}/{op}"

    def note(given):
        seen.append(named_sizes(given))
        raise BmstError("unsupported", "only the sizes matter")

    find(local({op: note}, q=(2,)), name, examples=300)
    assert max(sizes["iterations"] for sizes in seen) > 18
    assert any(x["m"] * x["d"] > 1 and x["L"] > 2 * (x["d"] + x["m"] + 1) for x in seen)


def test_a_dependence_on_scale_is_caught():
    def clipping(given):
        incoming = [[max(weight, 1e-3) for weight in row] for row in given["incoming"]]
        return reference_operations("float")["equal_node"]({"incoming": incoming})

    assert find(local({"equal_node": clipping}), "scale/equal_node").status == "fail"


def test_a_failure_shrinks_to_the_size_at_which_it_begins():
    def short_only(given):
        wrong = len(given["symbols"]) > 16
        return {} if wrong else reference_operations()["interleave"](given)

    found = find(local({"interleave": short_only}), "agreement/interleave").counterexample
    assert found.cases[0].input["permutation"] == list(range(17))


@pytest.mark.slow
def test_a_large_frame_is_awaited_only_for_the_time_out_and_is_itself_reported():
    waits = []

    class Noting(Local):
        def ask(self, op, given, id, parse, patience):
            waits.append(patience)
            return super().ask(op, given, id, parse)

    empty = local({"decode": lambda given: {"message": []}}, q=(2,), largest=MODEST)
    found = find(Noting(empty.operations, empty.declaration), "large/decode").counterexample
    assert (waits[0], found.cases[0].id) == (0, "fuzz/large/decode/0")


def test_a_tie_that_rounding_breaks_is_no_failure():
    def rounded_up(given):
        return reference_operations("float")["run_siso"](given) | {"message": [1]}

    tie = {"code": {"q": 2, "P": 1, "Q": 2, "B": 1}, "priors": [[1, 3], [3, 1]]}
    example = Example([Request("run_siso", tie)], suspects=lambda outputs: [0])
    with pytest.raises(Inconclusive):
        attempt(local({"run_siso": rounded_up}), BY_NAME["agreement/run_siso"], example)


@pytest.mark.parametrize("output", [{}, {"codeword": None}, {"codeword": ["x", 0.5]}])
def test_a_law_survives_outputs_of_any_shape(output):
    assert find(local({"run_encode": lambda _: output}), "linearity/run_encode").status == "fail"


@pytest.mark.parametrize(("good_answers", "replays"), [(1, True), (5, False)])
def test_a_failure_that_needs_earlier_requests_keeps_them_or_says_so(good_answers, replays):
    seen = []

    def wearing_out(given):
        seen.append(given)
        return reference_operations()["interleave"](given) if len(seen) <= good_answers else {}

    finding = find(local({"interleave": wearing_out}, restart=seen.clear), "agreement/interleave")
    assert (finding.status, finding.replays) == ("fail", replays)
    assert finding.counterexample.cases[0].before


def test_the_seed_alone_selects_the_examples_and_no_file_is_left(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def requests(seed):
        seen = []
        encode = reference_operations()["encode"]
        recorder = local({"encode": lambda given: seen.append(given) or encode(given)})
        find(recorder, "agreement/encode", 10, seed)
        return seen

    assert requests(1) == requests(1) != requests(2)
    assert os.listdir() == []


def test_an_approximate_decoder_is_held_to_its_decisions_only():
    operations = served.operations("max-product", "binary32", "decode")
    findings = list(
        fuzz(local(operations, "approximate", largest=MODEST), PROPERTIES, 0, 10, seconds=600)
    )
    tried = {each.property.name: each.status for each in findings if each.status != "unsupported"}
    assert tried == {"round_trip/decode": "pass", "large/decode": "pass"}


def test_the_budget_ends_the_run_and_a_run_without_answers_fails():
    def slow_refusal(given):
        time.sleep(0.6)
        raise BmstError("unsupported", "no")

    implementation = local({"encode": slow_refusal})
    properties = [BY_NAME["linearity/encode"], BY_NAME["agreement/encode"]]
    findings = list(fuzz(implementation, properties, 0, 10**6, seconds=0.5))
    summary = Summary(implementation.declaration, [], 0, findings, {})
    assert [each.status for each in findings] == ["unsupported", "not_run"]
    assert not summary.passed
    assert "nothing was checked" in summary.verdict
