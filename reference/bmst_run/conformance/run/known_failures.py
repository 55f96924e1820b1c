"""The known-failures file: cases that may fail for now. An entry that is no longer true fails."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.conformance.run.selection import matching, names_of
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.files.text import read_text

MAX_LIST_BYTES = 1 << 20
MAX_PATTERNS = 5000


@dataclass(frozen=True)
class KnownFailure:
    """A line of the file, and the ids of the cases that it names."""

    line: int
    pattern: str
    ids: tuple[str, ...]


@dataclass(frozen=True)
class StaleEntry:
    """An entry that must go, or be narrowed."""

    line: int
    pattern: str
    reason: str

    def __str__(self) -> str:
        return f"known failure {self.pattern} (line {self.line}): {self.reason}"


def read_known_failures(path: Path | str, suite: Iterable[Case]) -> list[KnownFailure]:
    """Read one id or pattern a line. `#` starts a comment."""
    names = names_of(suite)
    lines = read_text(path, MAX_LIST_BYTES, legacy=True).split("\n")
    stripped = (line.partition("#")[0].strip() for line in lines)
    patterns = {number: text for number, text in enumerate(stripped, start=1) if text}
    if len(patterns) > MAX_PATTERNS:
        raise BmstError("too_large", f"{path} is past the limit of {MAX_PATTERNS:,} entries")
    for number, pattern in patterns.items():
        if len(pattern.split()) > 1 or len(pattern) > 200:
            advice = "write one id a line, and # before a comment"
            raise BmstError(
                "bad_file", f"{path}, line {number}: {advice}, not {short_repr(pattern)}"
            )
    return [KnownFailure(line, x, tuple(matching(x, names))) for line, x in patterns.items()]


def stale_entries(entries: Sequence[KnownFailure], outcomes: Iterable[Outcome]) -> list[StaleEntry]:
    """The entries that this run shows to be wrong. Cases that it left out prove nothing."""
    statuses = {outcome.case.id: outcome.status for outcome in outcomes}
    reasons = ((entry, _staleness(entry, statuses)) for entry in entries)
    return [StaleEntry(entry.line, entry.pattern, reason) for entry, reason in reasons if reason]


def _staleness(entry: KnownFailure, statuses: Mapping[str, Status]) -> str | None:
    if not entry.ids:
        return "it names no case"
    if passing := [id for id in entry.ids if statuses.get(id) is Status.PASS]:
        others = f" (and {len(passing) - 1} more)" if len(passing) > 1 else ""
        return f"{passing[0]} passes{others}"
    if all(statuses.get(id) is Status.UNSUPPORTED for id in entry.ids):
        return "it names only unsupported cases"
    return None
