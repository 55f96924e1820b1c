"""The report of `bmst check`, for people."""

import sys
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from bmst_run.cli.implementation import (
    HEADINGS,
    print_failure,
    print_note,
    print_verdict,
)
from bmst_run.cli.output import print_table, say
from bmst_run.conformance.case.sizes import in_words
from bmst_run.conformance.run.outcome import NEEDS_NOTHING, Outcome, Status
from bmst_run.conformance.run.reports.report import Report, common_to_all, listed

LISTED_FAILURES = 3
"""The number of unexplained failures of each operation that get a line."""
WIDTH = 100


class FailurePrinter:
    """Prints each failure as it is found, unless it is counted under an earlier one."""

    def __init__(self, command_for: Callable[[Sequence[str]], str]) -> None:
        self._command_for, self._listed = command_for, Counter[str]()

    def __call__(self, failure: Outcome) -> None:
        if failure.same_as:
            return
        if failure.is_explained:
            print_failure(failure.case.id, failure, self._command_for(failure.rerun_ids))
        elif self._listed[failure.case.op] < LISTED_FAILURES:
            self._listed[failure.case.op] += 1
            say(f"Also failed: {failure.case.id}: {failure.reason}")
        sys.stdout.flush()


def print_summary(report: Report) -> None:
    """All that follows the failures."""
    _print_needs(report)
    _print_counts(report)
    for outcome in report.outcomes:
        if outcome.figures:
            say(f"{outcome.case.id}: {outcome.reason}")
    for entry in report.stale:
        say(f"STALE {entry}", "bold red")
    _print_coverage(report)
    for finding in report.findings:
        _say_wrapped(finding, "  ")
    print_note(report.note)
    print_verdict(report.verdict, report.passed)


def _print_needs(report: Report) -> None:
    """The failures, counted by what they need."""
    failures = [each for each in report.outcomes if each.status.is_failure]
    counts = Counter(each.same_as or each.case.id for each in failures)
    if failures:
        say()
    for each in failures:
        if each.needs is not None and not each.same_as:
            needs, count = "; ".join(each.needs.values()) or NEEDS_NOTHING, counts[each.case.id]
            subject = "1 failure needs" if count == 1 else f"{count:,} failures need"
            _say_wrapped(f"{subject} {needs} (see {each.case.id}).", "  ")
    if others := sum(not (each.is_explained or each.same_as) for each in failures):
        say(f"Not explained: {others:,}. --case ID explains one, and --json lists them all.")


def _print_counts(report: Report) -> None:
    """One row for each operation that is offered. The two rare columns appear when needed."""
    rare = (Status.KNOWN, Status.NOT_RUN)
    columns = [status for status in Status if status not in rare or report.having(status)]
    rows = [
        [op, *(counts[status] for status in columns)]
        for op, counts in report.counts_by_operation().items()
        if op in report.declaration.ops or counts.total() > counts[Status.UNSUPPORTED]
    ]
    say()
    if rows:
        print_table(["operation", *(HEADINGS.get(status, status) for status in columns)], rows)
        say()


def _print_coverage(report: Report) -> None:
    covered = report.covered()
    if covered["ops"]:
        parts = [listed(covered["ops"]), *([f"q = {listed(covered['q'])}"] if covered["q"] else [])]
        parts.append("invalid input too" if covered["invalid_input"] else "valid input only")
        _say_wrapped(f"Covered: {'; '.join(parts)}", "  ")
    ops_by_sizes: defaultdict[str, list[str]] = defaultdict(list)
    for op in dict.fromkeys(op for op, _ in report.largest):
        own = {group: sizes for group, sizes in report.largest.items() if group[0] == op}
        ops_by_sizes[in_words(common_to_all(own))].append(op)
    for sizes, ops in ops_by_sizes.items() if len(ops_by_sizes) > 1 else ():
        _say_wrapped(f"Passed up to {sizes}: {listed(ops)}", "  ")
    if gaps := report.not_covered():
        say("Not covered:")
        for reason, count in gaps.items():
            _say_wrapped(f"{count:>7,}  {reason}", " " * 9)


def _say_wrapped(text: str, indent: str) -> None:
    say(textwrap.fill(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False))
