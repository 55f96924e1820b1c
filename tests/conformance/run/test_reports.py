import json
from xml.etree import ElementTree

import pytest

from bmst_run.conformance.run.known_failures import StaleEntry
from bmst_run.conformance.run.reports.json_report import report_to_json
from bmst_run.conformance.run.reports.junit import junit_xml
from tests.conformance.run.samples import Scripted, case, report_on

STALE = [StaleEntry(1, "right/a", "right/a passes")]


@pytest.mark.parametrize(
    ("ids", "more", "verdict"),
    [
        (["right/a", "unsupported/a"], {}, "PASS: 1 case passed; 1 not covered"),
        (["right/a", "wrong/a"], {"known": {"wrong/a"}}, "PASS: 1 case passed, 1 failed as"),
        (["wrong/a", "crash/a"], {}, "FAIL: 0 cases passed, 1 failed, 1 crashed"),
        (["timeout/a"] * 4, {}, "FAIL: 0 cases passed, 3 timed out, 1 not run"),
        (["unsupported/a", "other/a"], {}, "FAIL: 0 cases passed, nothing was checked; 2 not"),
        ([], {}, "FAIL: 0 cases passed, nothing was checked"),
        (["right/a"], {"stale": STALE}, "FAIL: 1 case passed, 1 stale"),
    ],
)
def test_all_three_reports_give_one_verdict(ids, more, verdict):
    report = report_on([case(id) for id in ids], **more)
    root = ElementTree.fromstring(junit_xml(report))
    assert report.verdict.startswith(verdict)
    assert report_to_json(report)["passed"] == verdict.startswith("PASS")
    assert (root.get("failures") == root.get("errors") == "0") == verdict.startswith("PASS")


def test_the_verdict_says_what_it_covers():
    cases = [case("right/a"), case("right/b", q=5), case("right/c", q=7), case("other/a")]
    cases += [case("right/d", output=None, error="no_frame"), case("unsupported/a")]
    report = report_on(cases, Scripted(q=(2, 3), validates=False), suite_size=10)
    covered = {"ops": ["right"], "q": [2], "invalid_input": False, "many_to_one": False}
    assert report.covered() == covered
    assert report.not_covered() == {
        "the alphabet size is not declared (q = 5, 7)": 2,
        "the operation is not offered (other)": 1,
        "input validation is not declared (right)": 1,
        "the implementation answered `unsupported` (unsupported)": 1,
        "left out by the filters": 4,
    }


def test_json_has_the_evidence_of_each_failure():
    report = report_on([case("wrong/a", equation="(11)"), case("right/a")])
    document = json.loads(json.dumps(report_to_json(report)))
    assert (document["format"], document["version"]) == ("bmst-run/check-report", 1)
    assert (document["counts"]["pass"], document["operations"]["wrong"]["fail"]) == (1, 1)
    evidence = {"path": ["symbols", 0], "expected": "1", "actual": "2", "equation": "(11)"}
    assert document["cases"][0].items() >= (evidence | {"rerun": "rerun wrong/a"}).items()


def test_junit_keeps_any_text_as_text():
    implementation = Scripted(name='"><x/>\x00\ud800')
    report = report_on([case(f"{op}/a") for op in Scripted.OPS], implementation)
    root = ElementTree.fromstring(junit_xml(report).encode())
    assert root.get("name") == r'bmst check: "><x/>\x00\ud800'
    assert r"last \x00\x1b[31m words ]]> <&" in root.find(".//error[@type='crash']").text
    counts = [root.get(name) for name in ("tests", "failures", "errors", "skipped")]
    assert counts == ["8", "4", "2", None]
    assert root.find("testsuite[@name='unsupported']").get("skipped") == "1"
