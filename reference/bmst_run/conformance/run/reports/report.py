"""The result of a run: its verdict, and exactly what that verdict covers."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from bmst_run.conformance.case.case import Case, Tier
from bmst_run.conformance.case.sizes import ALPHABETS, Sizes, in_words, largest
from bmst_run.conformance.run.judge import OTHER_Q
from bmst_run.conformance.run.known_failures import StaleEntry
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.files.json_text import Json
from bmst_run.protocol.declaration import Declaration
from bmst_run.protocol.operations import operation

REPORTED = ("n", "m", "N", "d", "L")


@dataclass(frozen=True)
class Report:
    """The result of a run. `outcomes` has the selected cases, of `suite_size` in all."""

    declaration: Declaration
    command: Sequence[str]
    outcomes: Sequence[Outcome]
    suite_size: int
    command_for: Callable[[Sequence[str]], str]
    """A function that gives the shell command for some ids, or without any for this whole run."""
    stale: Sequence[StaleEntry] = ()
    findings: Sequence[str] = ()
    """What the failures show together, such as a wrong entry of an interleaver."""
    tier: Tier = "full"
    note: Json | None = None
    """The advice to declare another precision, if there is any."""

    def rerun(self, failure: Outcome) -> str:
        """A command that fails it again."""
        return self.command_for(failure.rerun_ids)

    def having(self, *statuses: Status) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.status in statuses]

    @property
    def checked(self) -> list[Outcome]:
        """The cases that were sent and judged."""
        left_out = (Status.UNSUPPORTED, Status.NOT_RUN)
        return [outcome for outcome in self.outcomes if outcome.status not in left_out]

    @property
    def objections(self) -> list[str]:
        """Each reason why the run does not pass."""
        cases = Counter(outcome.status for outcome in self.outcomes)
        counted = {
            "failed": cases[Status.FAIL],
            "crashed": cases[Status.CRASH],
            "timed out": cases[Status.TIMEOUT],
            "not run": cases[Status.NOT_RUN],
            "stale in the known failures": len(self.stale),
        }
        found = [f"{count:,} {what}" for what, count in counted.items() if count]
        if not found and self.findings and not cases[Status.KNOWN]:
            return ["the decoder took no frame"]
        return found or ([] if self.checked else ["nothing was checked"])

    @property
    def passed(self) -> bool:
        return not self.objections

    @property
    def verdict(self) -> str:
        """The result, in one line."""
        passes = len(self.having(Status.PASS))
        tally = f"{passes:,} {'case' if passes == 1 else 'cases'} passed"
        if known := len(self.having(Status.KNOWN)):
            tally += f", {known:,} failed as known"
        line = ", ".join([f"{'PASS' if self.passed else 'FAIL'}: {tally}", *self.objections])
        others = self.suite_size - len(self.checked) - len(self.having(Status.NOT_RUN))
        line += f"; {others:,} not covered" if others else ""
        line += f"; tier {self.tier}"
        twins = (each for each in self.outcomes if each.case.answered_by == "twin")
        if withheld := sum(each.reason == each.case.withheld != "" for each in twins):
            line += f", less {withheld:,} of its cases for lack of a C compiler"
        if not (self.passed and (sizes := common_to_all(self.largest))):
            return line
        reached = (outcome.case.sizes for outcome in self.having(Status.PASS))
        at_once = any(all(own.get(x, 0) >= sizes[x] for x in sizes) for own in reached)
        alphabets = listed(sorted({q for _, q in _counted(self.largest)}))
        line += f"; q = {alphabets} passed up to {in_words(sizes)}"
        return line if at_once else f"{line}, not all at once"

    @cached_property
    def largest(self) -> dict[tuple[str, int], Sizes]:
        """The largest sizes among the cases that passed, by operation and q."""
        return largest_passed(outcome.case for outcome in self.having(Status.PASS))

    def counts_by_operation(self) -> dict[str, Counter[Status]]:
        counts: defaultdict[str, Counter[Status]] = defaultdict(Counter)
        for outcome in self.outcomes:
            counts[outcome.case.op][outcome.status] += 1
        return dict(counts)

    def covered(self) -> Json:
        """What the cases that were checked reach."""
        cases = [outcome.case for outcome in self.checked]
        return {
            "ops": list(dict.fromkeys(case.op for case in cases)),
            "q": sorted({case.q for case in cases if case.q and not case.error}),
            "invalid_input": any(case.error for case in cases),
            "many_to_one": any(case.many_to_one for case in cases),
        }

    def not_covered(self) -> dict[str, int]:
        """The number of cases that were not checked, by reason."""
        groups: defaultdict[str, list[Outcome]] = defaultdict(list)
        for outcome in self.having(Status.UNSUPPORTED, Status.NOT_RUN):
            groups[outcome.reason].append(outcome)
        gaps = {reason + _particulars(reason, each): len(each) for reason, each in groups.items()}
        if filtered := self.suite_size - len(self.outcomes):
            gaps["left out by the filters"] = filtered
        return gaps


def largest_passed(cases: Iterable[Case]) -> dict[tuple[str, int], Sizes]:
    """The largest sizes of these cases, by operation and q. d counts only up to the frame's end."""
    reached: defaultdict[tuple[str, int], list[Sizes]] = defaultdict(list)
    for case in cases:
        sizes = dict(case.sizes)
        if case.q and not case.error and "L" in sizes and case.operation.outputs:
            if "d" in sizes:
                sizes["d"] = min(sizes["d"], sizes["L"] + sizes["m"] - 1)
            reached[case.op, case.q].append({x: sizes[x] for x in REPORTED if x in sizes})
    return {group: largest(each) for group, each in reached.items()}


def common_to_all(passed: Mapping[tuple[str, int], Sizes]) -> Sizes:
    """The sizes that every decoder reached with every usual q."""
    counted = list(_counted(passed).values())
    return {name: min(x[name] for x in counted if name in x) for name in largest(counted)}


def _counted(passed: Mapping[tuple[str, int], Sizes]) -> Mapping[tuple[str, int], Sizes]:
    """The decoders with the usual q. Where there are none, other q or the encoders stand in."""
    usual = {group: sizes for group, sizes in passed.items() if group[1] in ALPHABETS} or passed
    decoders = {group: x for group, x in usual.items() if operation(group[0]).role == "decoder"}
    frames = decoders or usual
    return {group: sizes for group, sizes in frames.items() if "d" in sizes} or frames


def _particulars(reason: str, outcomes: Sequence[Outcome]) -> str:
    if reason == OTHER_Q:
        return f" (q = {listed(sorted({outcome.case.q or 0 for outcome in outcomes}))})"
    return f" ({listed(dict.fromkeys(outcome.case.op for outcome in outcomes))})"


def listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))
