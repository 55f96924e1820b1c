"""Another precision is advised only where it was tried, and never for a decoder that is broken."""

import pytest

from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.run.diagnosis.advice import note_on
from bmst_run.conformance.run.diagnosis.explainer import Explainer
from bmst_run.conformance.run.reports.json_report import report_to_json
from bmst_run.conformance.run.reports.junit import junit_xml
from bmst_run.conformance.run.runner import run_cases
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.operations import native_operations
from bmst_run.files.shipped import shipped_folder
from tests.conformance import served
from tests.conformance.run.samples import in_process, report_on
from tests.conformance.run.test_needs import first_failure, port, twin_with
from tests.conftest import needs_compiler

pytestmark = [needs_compiler, pytest.mark.slow]

NODES = [
    case for case in load_cases(shipped_folder() / "plus_node.json") if case.output and case.q < 5
]


def noted(implementation, cases):
    explainer = Explainer(implementation)
    outcomes = [explainer.considered(each) for each in run_cases(implementation, cases)]
    assert any(each.status.is_failure for each in outcomes)
    return report_on([], implementation, outcomes=outcomes, note=note_on(implementation, outcomes))


def with_nodes(name, precision, declared, decodes=True):
    operations = native_operations(library()) if decodes else {}
    return in_process(operations | served.operations(name, precision, "plus_node"), declared)


@pytest.mark.parametrize(
    ("name", "precision", "declared", "advice"),
    [
        ("ClippedLogRatios", "binary64", "binary64", "approximate"),
        ("DftConvolution", "binary32", "binary32", "approximate"),
        ("FloatModel", "binary32", "binary64", "binary32"),
    ],
)
def test_each_report_says_once_what_to_declare(name, precision, declared, advice):
    report = noted(with_nodes(name, precision, declared), NODES)
    document = report_to_json(report)
    failures = [each for each in document["cases"] if each["status"] == "fail"]
    assert (document["note"]["declare"], document["note"]["cases"]) == (advice, len(failures))
    assert {each["declare"] for each in failures} == {advice}
    assert junit_xml(report).count('declare "precision"') == 1


def test_approximate_is_not_advised_without_a_decoder_or_for_a_known_mistake():
    assert noted(with_nodes("ClippedLogRatios", "binary64", "binary64", False), NODES).note is None
    assert noted(with_nodes("wrong-sign-at-plus", "binary64", "binary64"), NODES).note is None


@pytest.mark.parametrize(
    ("iterations", "is_advised"), [(lambda most: most + 2, True), (lambda _: 1, False)]
)
def test_a_decoder_must_be_seen_to_decode_well(iterations, is_advised):
    def changed(given):
        hasty = {} if is_advised else {"delay": given.get("delay", 9), "noise_variance": 99}
        return given | {"max_iterations": iterations(given.get("max_iterations", 18))} | hasty

    implementation = twin_with(changed)
    assert bool(note_on(implementation, [first_failure(implementation)])) == is_advised


@pytest.mark.thorough
def test_a_flooding_schedule_is_told_of_approximate():
    flooding = port("Flooding")
    assert note_on(flooding, [first_failure(flooding)])["declare"] == "approximate"
