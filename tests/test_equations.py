"""The page that reads the paper as code shows today's source, and the vectors that test it."""

import inspect
import pkgutil
import re
import textwrap
from collections import Counter

import pytest

from bmst_run.conformance.case.files import load_cases

WINDOW = "window:SlidingWindow"
SHOWN = {
    ("(1)", "interleaver"): ["interleaver:interleave", "bmst_code:BmstCode.superpose"],
    ("(2)",): ["bounds:binary_memory"],
    ("mapping",): ["channel:modulate"],
    ("(3)",): ["signal_set:SignalSet.noise_variance"],
    ("(4)",): ["channel:log_likelihoods"],
    ("(5)", "(6)"): ["weight_rules:product", "nodes:repetition_node"],
    ("(7)",): ["edef:error_edef"],
    ("(8)",): ["edef:edef"],
    ("(9)",): ["bounds:Q", "bounds:union_bound"],
    ("(10)",): ["run_code:RunCode.repeats", "bounds:time_sharing"],
    ("(11)",): ["bmst_code:BmstCode.encode_blocks"],
    ("(12)",): ["bounds:genie_bound"],
    ("capacity", "limit"): ["capacity:mutual_information", "capacity:shannon_limit"],
    ("memory",): ["bounds:least_memory"],
    ("equal node",): ["nodes:leave_one_out", "nodes:equal_node"],
    ("plus node",): ["weight_rules:convolution", "weight_rules:negation", "nodes:plus_node"],
    ("window",): [
        f"{WINDOW}._decode_target",
        f"{WINDOW}._update_plus_nodes",
        f"{WINDOW}._update_equal_nodes",
    ],
    ("stopping",): ["messages:Messages.stopping_measure", f"{WINDOW}._has_settled"],
    ("reception",): [f"{WINDOW}._advance"],
}
"""For the labels of each step, its functions in `spec/`."""
LISTED = {
    "two phases": ("Two-phase decoding", "spec.variants.two_phase:TwoPhaseDecoder"),
    "basic code": ("Binary basic codes", "spec.basic_codes.block_code:word_node"),
    "bicm": ("BMST-BICM", "spec.variants.bicm:SoftDemapper"),
    "quantiser": ("Samples to costs", "spec.fixed.quantiser:Quantiser.costs"),
    "fixed nodes": ("The nodes in fixed point", "spec.fixed.cost_rules:convolution"),
    "fixed window": ("Decoding in fixed point", f"spec.{WINDOW}"),
    "input": ("Invalid input", "core.errors:BmstError"),
}


@pytest.fixture(scope="module")
def operations():
    """For each label, how many cases each operation has."""
    counts = {}
    for case in load_cases():
        counts.setdefault(case.equation, Counter())[case.op] += 1
    return counts


def source_of(name):
    """Without its decorators and doctests."""
    found = pkgutil.resolve_name(f"bmst_run.spec.{name}")
    source = textwrap.dedent(inspect.getsource(getattr(found, "func", found)))
    source = re.sub(r'\n\n +>>> .*?(?=\n +""")', "", source[source.index("def ") :], flags=re.S)
    return re.sub(r'(""".*)\n +"""', r'\1"""', source).rstrip()


def vectors_of(ops):
    if len(ops) > 8:
        return f"{ops.total()} cases of {len(ops)} operations"
    (op, count), *others = ops.most_common()
    return ", ".join([f"{count} cases of `{op}`", *(f"{n} of `{other}`" for other, n in others)])


def test_every_label_of_a_case_is_on_the_page(operations):
    assert set(operations) == {label for labels in SHOWN for label in labels} | set(LISTED)


@pytest.mark.parametrize("labels", SHOWN, ids=" ".join)
def test_each_step_shows_its_source_and_its_vectors(labels, generated, operations):
    code = "\n\n\n".join(map(source_of, SHOWN[labels]))
    files = dict.fromkeys(f"`spec/{name.partition(':')[0]}.py`" for name in SHOWN[labels])
    cases = (f"The label `{label}` is on {vectors_of(operations[label])}." for label in labels)
    note = f"From {' and '.join(files)}. {' '.join(cases)}"
    generated("equations.md", labels[0], f"```python\n{code}\n```\n\n{note}")


def test_the_other_labels_lead_to_their_code(generated, operations):
    lines = ["| Label | Subject | Start reading at | Cases |", "|---|---|---|---|"]
    for label, (subject, place) in LISTED.items():
        pkgutil.resolve_name(f"bmst_run.{place}")
        module, name = place.split(":")
        code = f"`{name}` in `{module.replace('.', '/')}.py`"
        lines.append(f"| `{label}` | {subject} | {code} | {vectors_of(operations[label])} |")
    generated("equations.md", "others", "\n".join(lines))
