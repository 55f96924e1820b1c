"""Explaining failures as they are found: where, how large, what they need, and a likely cause."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.families.drawn import Sources, any_code
from bmst_run.conformance.frames.answers import TWIN_DECODERS
from bmst_run.conformance.frames.following import stopping_distance
from bmst_run.conformance.recipes.draws import plainest
from bmst_run.conformance.recipes.recipe import SIZE_SETTINGS
from bmst_run.conformance.recipes.source import Drawn
from bmst_run.conformance.run.diagnosis import trace
from bmst_run.conformance.run.diagnosis.causes import confirmed, stored_witnesses, suspects
from bmst_run.conformance.run.diagnosis.simplify import fresh_streams, simplest, wider_streams
from bmst_run.conformance.run.judge import Implementation, judge
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.core.errors import BmstError
from bmst_run.protocol.operations import OPERATIONS

EXPLAINED_FAILURES = 10
MOST_FOR_AN_OPERATION = 3
MOST_CAUSES = 2
"""The most mistakes that are named as causes. If more fit the answers, none is named."""
FRESH_FAILURES = 3
"""The number of further failures that the cause of a drawn stream's failure must explain."""
HISTORIES = (0, 1, 4)
"""The numbers of earlier cases with which a failure is tried again."""
NEAR_TOLERANCE = 3
"""The largest multiple of the tolerance that is put down to rounding."""


@dataclass
class Explainer:
    """Explains the failures of a run. It keeps the outcomes so far, to skip what seems not new."""

    implementation: Implementation
    sources: Sources = any_code
    save: Callable[[Case], str] | None = None
    """A function that writes a case to a file, and gives the command that sends it again."""
    explains_all: bool = False
    """Whether every failure is explained, as in a run of a few chosen cases."""
    run: list[Outcome] = field(default_factory=list)
    _tried: Counter[tuple[str, bool]] = field(default_factory=Counter)

    def considered(self, outcome: Outcome) -> Outcome:
        """The outcome as it is reported."""
        if outcome.status.is_failure:
            outcome = self._explained(outcome)
        self.run.append(replace(outcome, answer=None))
        return self.run[-1]

    def _explained(self, failure: Outcome) -> Outcome:
        case = failure.case
        earlier = [each for each in self.run if each.is_explained and not each.same_as]
        own = [each for each in earlier if _group(each.case) == _group(case)]
        if not self.explains_all:
            if like := next((each for each in own if _has_the_needs(case, each)), None):
                return replace(failure, same_as=like.case.id, needs=like.needs)
            is_settled = not case.drawn and any(each.simplest or each.causes for each in own)
            is_spent = self._tried[_group(case)] >= MOST_FOR_AN_OPERATION
            if is_settled or is_spent or self._tried.total() >= EXPLAINED_FAILURES:
                has_history = any(each.history != () for each in own)
                return replace(failure, history=None) if has_history else failure
        self._tried[_group(case)] += 1
        failure = diagnose(self.implementation, self._repeated(failure), self.sources)
        failure = replace(failure, hint=hint(failure, self.run))
        if like := next((each for each in earlier if _need_the_same(failure, each)), None):
            return replace(failure, same_as=like.case.id)
        if failure.simplest and self.save:
            saved = replace(failure.simplest, rerun=self.save(failure.simplest.outcome.case))
            return replace(failure, simplest=saved)
        return failure

    def _repeated(self, failure: Outcome) -> Outcome:
        """The failure again, in a fresh process: alone, or else after some cases before it."""
        if failure.status is Status.TIMEOUT:
            return failure  # Not worth a second wait.
        sent = [x.case for x in self.run if x.status not in (Status.UNSUPPORTED, Status.NOT_RUN)]
        for count in dict.fromkeys(min(count, len(sent)) for count in HISTORIES):
            self.implementation.close()
            cases = [*sent[len(sent) - count :], failure.case]
            *_, again = (judge(self.implementation, x) for x in cases)
            if again.status.is_failure:
                shown = again if again.status is failure.status else failure
                return replace(shown, history=tuple(each.id for each in cases[:-1]))
        return replace(failure, history=None)


def _group(case: Case) -> tuple[str, bool]:
    return case.op, bool(case.error)


def _has_the_needs(case: Case, explained: Outcome) -> bool:
    """Whether a drawn stream has all that an earlier failure needs, apart from its `history`."""
    if not (case.drawn and explained.simplest):
        return False
    source, needed, _ = explained.simplest.outcome.case.drawn
    recipe, plain = case.drawn.recipe, plainest(source.choices)

    def has(name: str) -> bool:
        if name in SIZE_SETTINGS:
            return bool(recipe.sizes[SIZE_SETTINGS[name]] >= needed.sizes[SIZE_SETTINGS[name]])
        least = {"q": needed.q - 1, "bicm": 0}.get(name)
        value = getattr(recipe, name)
        return bool(value != getattr(plain, name) if least is None else value > least)

    return all(has(name) for name in _gist(explained.simplest.needs) if name != "history")


def _need_the_same(one: Outcome, other: Outcome) -> bool:
    is_alike = (one.status, one.case.format) == (other.status, other.case.format)
    if not is_alike or one.needs is None or other.needs is None:
        return False
    return _gist(one.needs) == _gist(other.needs)


def _gist(needs: Mapping[str, str]) -> Mapping[str, str]:
    """The needs by which failures are told apart. Sizes count only if there is nothing else."""
    return {name: words for name, words in needs.items() if name not in SIZE_SETTINGS} or needs


def diagnose(
    implementation: Implementation, failure: Outcome, sources: Sources = any_code
) -> Outcome:
    """All that can be found out about one failure. The implementation is run again for it."""
    failure = replace(failure, causes=())
    if failure.case.error or failure.status is Status.TIMEOUT:
        return failure
    start = failure.case.drawn or _of_the_same_sizes(failure.case, sources, implementation)
    if found := start and simplest(implementation, start, failure.status):
        drawn = found.outcome.case.drawn
        fresh = [judge(implementation, each) for each in fresh_streams(drawn)]
        wider = (judge(implementation, each) for each in wider_streams(drawn, found.needs))
        shown = _with_size(found.outcome, fresh)
        shown = _with_evidence(implementation, shown, chain(fresh, wider))
        found = replace(found, outcome=shown)
        failure = replace(failure, causes=shown.causes or (), divergence=shown.divergence)
        return replace(failure, simplest=found, needs=found.needs)
    if failure.case.follower:  # The faulty implementations are too slow for it, and so is a trace.
        return failure
    return _with_evidence(implementation, _with_size(failure, ()), None)


def _of_the_same_sizes(
    case: Case, sources: Sources, implementation: Implementation
) -> Drawn | None:
    """For a large frame, the plainest stream of its sizes. If that fails, they can be bisected."""
    if not case.is_large or case.is_heavy or case.op not in TWIN_DECODERS or "d" not in case.sizes:
        return None
    if not (source := sources(case.op, case.q or 2, case.format)) or source.own:
        return None
    sizes: dict[str, int] = {name: case.sizes[symbol] for name, symbol in SIZE_SETTINGS.items()}
    recipe = replace(plainest(source.choices), rate=(1, max(case.sizes["N"], 2)), **sizes)  # type: ignore[arg-type]
    if implementation.declaration.precision == "approximate" and not case.format:
        source, recipe = replace(source, decisions_only=True), replace(recipe, snr="very high")
    return Drawn(source, recipe.within(implementation.declaration.largest), "sizes")


def _with_evidence(
    implementation: Implementation, failure: Outcome, witnesses: Iterable[Outcome] | None
) -> Outcome:
    """Add the trace and the causes. The witnesses are by default some stored cases."""
    found, answer = failure.difference, failure.answer
    if not (found and answer and answer.output is not None):
        return failure
    case = failure.case.expanded()
    if found.path[:1] == ("trace",) and case.output:
        divergence = trace.describe(found, case.output["trace"], answer.output.get("trace"))
    else:
        divergence = trace.localise(implementation, case)
    likely = suspects(replace(failure, case=case), implementation.declaration.precision)
    further = stored_witnesses(implementation, case, likely) if witnesses is None else witnesses
    causes = confirmed(implementation, likely, further, 0 if witnesses is None else FRESH_FAILURES)
    return replace(failure, divergence=divergence, causes=causes * (len(causes) <= MOST_CAUSES))


def _with_size(failure: Outcome, witnesses: Sequence[Outcome]) -> Outcome:
    """The failure with more in its `size`. Rounding is blamed only if the witnesses agree."""
    if not failure.difference:
        return failure
    case, spot, size = failure.case, failure.spot, failure.size
    is_followed = case.drawn and case.op in TWIN_DECODERS and not case.format
    if spot and is_followed and "iterations" in failure.difference.path:
        with suppress(ValueError, BmstError):
            iteration = min(int(failure.difference.expected), int(failure.difference.actual))
            distance = stopping_distance(case, spot, iteration)
            size += f"; our stopping test was {distance:.2g} from its threshold" * (distance < 1e9)
    excesses = [each.excess for each in (failure, *witnesses) if each.status.is_failure]
    is_small = all(1 < excess <= NEAR_TOLERANCE for excess in excesses)
    return replace(failure, size=size + ", so it is probably rounding" * is_small)


def hint(failure: Outcome, run: Sequence[Outcome]) -> str:
    """What the run so far says of a failure. Cases with invalid input say nothing."""
    valid = [outcome for outcome in (*run, failure) if not outcome.case.error]
    failing = {each.case.op for each in valid if each.status.is_failure}
    passing = {outcome.case.op for outcome in valid if outcome.status is Status.PASS} - failing
    op, found = failure.case.op, failure.difference
    if failure.case.error:
        return ""
    if stages := [stage for stage in failure.case.operation.builds_on if stage in failing]:
        return f"`{stages[0]}` fails too: mend it first, as this builds on it"
    traced = [name for name, record in OPERATIONS.items() if record.traced_by == op]
    if plain := next((name for name in traced if name in passing), None):
        return f"`{plain}` passes, so look at how the trace is recorded: are its messages copies?"
    if found and found.actual == "null":
        return "some JSON writers print NaN and infinity as null"
    return ""
