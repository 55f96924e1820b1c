"""A report as JSON, in the format `bmst-run/check-report`."""

from collections import Counter
from dataclasses import asdict

from bmst_run import __version__
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.conformance.run.reports.report import Report
from bmst_run.files.json_text import Json


def report_to_json(report: Report) -> Json:
    by_operation = report.counts_by_operation()
    return {
        "format": "bmst-run/check-report",
        "version": 1,
        "bmst_run": __version__,
        "passed": report.passed,
        "verdict": report.verdict,
        "tier": report.tier,
        "note": report.note,
        "command": list(report.command),
        "implementation": asdict(report.declaration),
        "counts": _counts(sum(by_operation.values(), Counter())),
        "operations": {op: _counts(counts) for op, counts in by_operation.items()},
        "covered": report.covered(),
        "findings": list(report.findings),
        "largest": [{"op": op, "q": q} | sizes for (op, q), sizes in report.largest.items()],
        "not_covered": [{"reason": why, "cases": n} for why, n in report.not_covered().items()],
        "stale": [asdict(entry) for entry in report.stale],
        "cases": [
            outcome_to_json(each, report.rerun(each), report.note) for each in report.outcomes
        ],
    }


def outcome_to_json(outcome: Outcome, rerun: str, note: Json | None) -> Json:
    """One case of the report. A failure has all its evidence."""
    case = outcome.case
    entry: Json = {"id": case.id, "op": case.op, "status": outcome.status}
    entry |= {"seconds": round(outcome.seconds, 6)}
    if case.answered_by == "twin":
        entry["answered_by"] = case.answered_by
    if outcome.reason:
        entry["reason"] = outcome.reason
    entry |= _difference(outcome)
    if outcome.breakdown:
        entry["stderr"] = outcome.breakdown.stderr
    if outcome.figures:
        entry["figures"] = outcome.figures
    if outcome.status.is_failure or outcome.status is Status.KNOWN:
        entry |= {"equation": case.equation, "hunts": case.hunts, "rerun": rerun}
        entry |= {"trace": outcome.divergence or None, "causes": list(outcome.causes or ())}
        declare = note["declare"] if note and outcome.status.is_failure else None
        entry |= {"hint": outcome.hint or None, "declare": declare}
        entry |= {"depends_on_earlier_cases": outcome.history != ()}
    if outcome.needs is not None:
        entry |= {"needs": list(outcome.needs), "needs_in_words": list(outcome.needs.values())}
    if outcome.same_as:
        entry["same_as"] = outcome.same_as
    if simplest := outcome.simplest:
        search: Json = {"runs": simplest.runs, "cut_short": simplest.is_cut_short}
        search |= {"recipe": asdict(simplest.outcome.case.drawn.recipe)}
        entry["simplest"] = (
            search | {"rerun": simplest.rerun or None} | _difference(simplest.outcome)
        )
    return entry


def _difference(outcome: Outcome) -> Json:
    entry: Json = {}
    if found := outcome.difference:
        entry |= {"path": list(found.path), "expected": found.expected, "actual": found.actual}
        entry |= {"size": outcome.size}
    if outcome.spot:
        entry["spot"] = dict(zip(("frame", "block", "symbol"), outcome.spot, strict=True))
    return entry


def _counts(counts: Counter[Status]) -> dict[str, int]:
    return {status.value: counts[status] for status in Status}
