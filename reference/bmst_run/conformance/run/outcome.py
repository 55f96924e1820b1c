"""What became of one case."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.compare import Difference
from bmst_run.conformance.case.sizes import in_words
from bmst_run.conformance.frames.streams import Spot
from bmst_run.files.json_text import Json, dumps
from bmst_run.protocol.answer import Answer, Breakdown

SHOWN_STDERR_LINES = 8
SHOWN_CHARACTERS = 900
"""The longest requests of a simplest stream that a report prints."""
NEEDS_NOTHING = "nothing special: the fault is in the plainest path"


class Status(StrEnum):
    """What became of a case. The values are part of the JSON report."""

    PASS = "pass"
    FAIL = "fail"
    UNSUPPORTED = "unsupported"
    CRASH = "crash"
    TIMEOUT = "timeout"
    KNOWN = "known"
    """It did not pass, and the known-failures file says so."""
    NOT_RUN = "not_run"
    """The implementation broke down too often for the run to get this far."""

    @property
    def is_failure(self) -> bool:
        return self in (Status.FAIL, Status.CRASH, Status.TIMEOUT)


@dataclass(frozen=True)
class Simplest:
    """The simplest failing stream that was found, and what keeps it from being simpler."""

    outcome: "Outcome"
    needs: Mapping[str, str]
    """For each setting that could not be made plain, its value in words."""
    runs: int
    """The streams that were sent to find it."""
    is_cut_short: bool = False
    """Whether the search ended early, so that the failure may need more."""
    rerun: str = ""
    """The command that sends it again, if it was saved."""


@dataclass(frozen=True)
class Outcome:
    """A case's status, and the evidence for it. `reason` is one line."""

    case: Case
    status: Status
    reason: str = ""
    seconds: float = 0.0
    answer: Answer | None = None
    """The wrong answer, where it was kept."""
    difference: Difference | None = None
    spot: Spot | None = None
    """Where that difference is, if it is in what a decoder says of a target."""
    size: str = ""
    """How much the wrong answer differs."""
    excess: float = 0
    """The largest difference of its reals, over their tolerance."""
    breakdown: Breakdown | None = None
    divergence: str = ""
    """Where the decoder's trace first leaves the reference's."""
    causes: tuple[str, ...] | None = None
    """Known mistakes that give this very answer. It is None if the failure was not explained."""
    simplest: Simplest | None = None
    needs: Mapping[str, str] | None = None
    """The needs of `simplest`, or of the failure that it is the same as."""
    same_as: str = ""
    """The id of an earlier failure under which it is counted."""
    hint: str = ""
    """What the other cases of the run say about this failure."""
    history: tuple[str, ...] | None = ()
    """The cases that a fresh process must get first to fail it. None stands for the whole run."""
    figures: Json | None = None
    """The measurements, if the case is a statistical one. Its `reason` then sums them up."""

    def excused_by(self, known: Collection[str]) -> "Outcome":
        """This outcome, as a known failure if it is a failure and `known` holds its id."""
        is_known = self.status.is_failure and self.case.id in known
        return replace(self, status=Status.KNOWN) if is_known else self

    @property
    def is_explained(self) -> bool:
        return self.causes is not None

    @property
    def rerun_ids(self) -> tuple[str, ...]:
        """The ids to run to get this failure again. It is empty if that takes the whole run."""
        return () if self.history is None else (*self.history, self.case.id)

    def up_to_the_failure(self) -> Case:
        """The case, without the requests after the one whose answer was wrong."""
        case, path = self.case.expanded(), self.difference.path if self.difference else ()
        return case.holding(case.exchanges[: int(path[1]) + 1]) if path[:1] == ("before",) else case

    def explanation(self, rerun: str = "") -> str:
        """All that is known of a failure, as labelled lines. They show `simplest`, if it is set."""
        simplest = self.simplest
        shown = simplest.outcome if simplest else self
        is_made = simplest or self.case.make
        has_rerun = simplest.rerun if simplest else rerun
        ours = ""
        if shown.spot and is_made and has_rerun and "diverges" not in self.divergence:
            option = f"--trace {','.join(map(str, shown.spot))}"
            ours = f"add {option} to that, to see what our decoder heard"
        facts = [
            *self._simplification(),
            *shown._evidence(),
            ("equation", self.case.equation),
            ("trace", self.divergence),
            *(("cause", f"matches {cause}") for cause in self.causes or ()),
            ("hint", self.hint),
            ("history", "" if simplest else self._history()),
            ("rerun", (simplest and simplest.rerun) or rerun),
            ("ours", ours),
        ]
        return "\n".join(f"  {label:<10}{text}" for label, text in facts if text)

    def _simplification(self) -> list[tuple[str, str]]:
        if not (simplest := self.simplest):
            return []
        needs = "; ".join(simplest.needs.values())
        if simplest.is_cut_short:
            needs = f"{needs or 'not known'} (the search was cut short, so perhaps more)"
        case = simplest.outcome.up_to_the_failure()
        sizes = {name: size for name, size in case.sizes.items() if name != "N"}
        lines = [f"{op} {dumps(given)}" for op, given in case.requests]
        is_tiny = sum(map(len, lines)) <= SHOWN_CHARACTERS
        return [
            ("needs", needs or NEEDS_NOTHING),
            ("simplest", f"q = {case.q}, {in_words(sizes)}, found in {simplest.runs} runs"),
            *(("", line) for line in lines * is_tiny),
        ]

    def _history(self) -> str:
        if self.history == ():
            return ""
        after = "requests" if self.history is None else "case" + "s" * (len(self.history) > 1)
        return f"a fresh process passes this case, so the failure depends on the {after} before it"

    def _place(self, path: Sequence[str | int]) -> str:
        """The spot in words."""
        if not self.spot:
            return ""
        name, *indices = path[2:] if path[0] == "before" else path
        place = f"frame {self.spot.frame}, block {self.spot.target}"
        place += f", symbol {self.spot.symbol}" * (len(indices) > 1)
        soft = "the posterior" + "".join(f" of the value {x}" for x in indices[2:3])
        what = {"iterations": "the number of iterations", "message": "the decision"}
        return f"{place}: {what.get(str(name), soft)}"

    def _evidence(self) -> list[tuple[str, str]]:
        if not (found := self.difference):
            stderr = self.breakdown.stderr if self.breakdown else ""
            last_lines = stderr.splitlines()[-SHOWN_STDERR_LINES:]
            return [("what", self.reason), *(("stderr", line[:200]) for line in last_lines)]
        where = found.where
        if found.path[:1] == ("before",):
            where = f"the answer to request {found.path[1]}, counted from 0"
            if inside := found.path[2:]:
                where = f"{replace(found, path=inside).where} in {where}"
        evidence = [
            ("at", where),
            ("which is", self._place(found.path)),
            ("expected", found.expected),
            ("actual", found.actual),
        ]
        if (allowed := found.tolerance) and (allowed.relative or allowed.absolute):
            sizes = f"{allowed.relative:.3g} relative + {allowed.absolute:.3g} absolute"
            evidence.append(("tolerance", sizes))
        return [*evidence, ("size", self.size)]
