"""A report as JUnit XML, with one test suite for each operation."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from bmst_run.conformance.run.outcome import Status
from bmst_run.conformance.run.reports.report import Report

_TAGS = {
    Status.FAIL: "failure",
    Status.CRASH: "error",
    Status.TIMEOUT: "error",
    Status.NOT_RUN: "error",
    Status.UNSUPPORTED: "skipped",
    Status.KNOWN: "skipped",
}
_COUNTED = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
_NOT_TEXT = re.compile(r"[^\t\n\x20-\x7e\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def junit_xml(report: Report) -> str:
    """The text of the file. It has a failure or an error exactly when the run does not pass."""
    root = Element("testsuites", name=f"bmst check: {report.declaration.name}")
    suites: dict[str, Element] = {}

    def add(suite: str, name: str, status: Status, reason: str, details: str = "") -> Element:
        if suite not in suites:
            suites[suite] = SubElement(root, "testsuite", name=suite)
        test = SubElement(suites[suite], "testcase", classname=suite, name=name)
        if status in _TAGS:
            SubElement(test, _TAGS[status], type=status.value, message=reason).text = details
        return test

    for outcome in report.outcomes:
        case, status = outcome.case, outcome.status
        details = outcome.explanation(report.rerun(outcome)) if status.is_failure else ""
        details += f"\n  {'same as':<10}{outcome.same_as}" * bool(outcome.same_as)
        add(case.op, case.id, status, outcome.reason, details).set("time", f"{outcome.seconds:.6f}")
    for entry in report.stale:
        add("known_failures", entry.pattern, Status.FAIL, str(entry))
    note = (report.note or {}).get("text", "")
    add("run", "verdict", Status.PASS if report.passed else Status.FAIL, report.verdict, note)
    for group in (root, *suites.values()):
        for attribute, tag in _COUNTED.items():
            group.set(attribute, str(len(list(group.iter(tag)))))
    del root.attrib["skipped"]  # The schema of JUnit XML allows it only on a suite.
    indent(root)
    text = _NOT_TEXT.sub(lambda match: ascii(match[0])[1:-1], tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'
