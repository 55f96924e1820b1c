"""The result of fuzzing: a verdict, and the JSON report."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

from bmst_run.conformance.fuzz.search import Finding
from bmst_run.conformance.run.outcome import Status
from bmst_run.conformance.run.reports.json_report import outcome_to_json
from bmst_run.files.json_text import Json
from bmst_run.protocol.declaration import Declaration


@dataclass(frozen=True)
class Summary:
    """The findings of one run. `reruns` has the command that replays each failed property."""

    declaration: Declaration
    command: Sequence[str]
    seed: int
    findings: Sequence[Finding]
    reruns: Mapping[str, str]
    note: Json | None = None

    @property
    def passed(self) -> bool:
        statuses = {finding.status for finding in self.findings}
        return Status.PASS in statuses and not any(status.is_failure for status in statuses)

    @property
    def verdict(self) -> str:
        """The result, in one line."""
        counts = Counter(finding.status for finding in self.findings)
        examples = sum(each.examples for each in self.findings if each.status is Status.PASS)
        others = {
            "failed": sum(count for status, count in counts.items() if status.is_failure),
            "not run for lack of time": counts[Status.NOT_RUN],
            "unsupported": counts[Status.UNSUPPORTED],
        }
        parts = [f"{counts[Status.PASS]} of {len(self.findings)} properties held"]
        parts[0] += f" on {examples:,} examples"
        parts += [f"{count} {what}" for what, count in others.items() if count]
        parts += [] if self.passed or others["failed"] else ["nothing was checked"]
        return f"{'PASS' if self.passed else 'FAIL'}: {', '.join(parts)} (seed {self.seed})"

    def to_json(self) -> Json:
        return {
            "format": "bmst-run/fuzz-report",
            "version": 1,
            "passed": self.passed,
            "verdict": self.verdict,
            "note": self.note,
            "command": list(self.command),
            "seed": self.seed,
            "implementation": asdict(self.declaration),
            "properties": list(map(self._finding_to_json, self.findings)),
        }

    def _finding_to_json(self, finding: Finding) -> Json:
        name = finding.property.name
        entry: Json = {"name": name, "status": finding.status, "examples": finding.examples}
        if finding.reason:
            entry["reason"] = finding.reason
        if found := finding.counterexample:
            entry["case"] = outcome_to_json(found.outcome, self.reruns[name], self.note)
            entry["replays"] = finding.replays
        return entry
