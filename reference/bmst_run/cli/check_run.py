"""The cases that the options of `bmst check` call for, and their run with a progress bar."""

import gc
import time
from collections.abc import Callable, Collection, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from bmst_run.cli.output import progress, warn
from bmst_run.conformance.case.case import Case, Tier
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.families.drawn import Sources, any_code, own_source
from bmst_run.conformance.families.own_code import OwnCases
from bmst_run.conformance.families.suite import format_suite, shipped_suite
from bmst_run.conformance.frames.setup import Setup
from bmst_run.conformance.loss.cases import loss_cases
from bmst_run.conformance.loss.measurement import DEFAULT_ALLOWANCE_DB
from bmst_run.conformance.loss.own_cases import own_loss_cases
from bmst_run.conformance.recipes.source import Source
from bmst_run.conformance.run.capabilities import with_capabilities
from bmst_run.conformance.run.diagnosis.explainer import Explainer
from bmst_run.conformance.run.diagnosis.wrong_entries import EntrySearch
from bmst_run.conformance.run.judge import exclusion, measured
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.conformance.run.pace import Pace
from bmst_run.conformance.run.runner import in_running_order, run_cases
from bmst_run.core.printing import duration_text
from bmst_run.protocol.child import Child
from bmst_run.protocol.declaration import Declaration
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.spec.fixed.fixed_point import FixedPoint

LONG_SECONDS = 900
"""The time left, from which a run advises a lower tier."""
SETTLED_SECONDS = 60
"""The time after which that advice is given. At first, small cases make any program seem slow."""


def loaded(vectors: Path | None, tier: Tier) -> list[Case]:
    """The stored cases. The garbage collector skips them, as their many lists have no cycle."""
    gc.disable()
    try:
        return load_cases(vectors, large=tier != "quick")
    finally:
        gc.freeze()
        gc.enable()


def default_suite(
    declared: Declaration, tier: Tier, format: FixedPoint | None, allowance: float | None, seed: int
) -> list[Case]:
    """The shipped cases and those made for a declaration. An approximate decoder gets its loss."""
    if format:
        return format_suite(loaded(None, tier), declared, tier, format)
    cases = shipped_suite(loaded(None, tier), declared, tier)
    if declared.precision == "approximate":
        losses = loss_cases(DEFAULT_ALLOWANCE_DB if allowance is None else allowance, seed)
        cases += [case for case in losses if case.is_in(tier)]
    return cases


@dataclass(frozen=True)
class Suite:
    """The cases of a run, and the means to look into their failures."""

    cases: list[Case]
    sources: Sources = any_code
    searches: Sequence[EntrySearch] = ()


def own_suite(
    setup: Setup, child: Child, tier: Tier, snr_db: float | None, allowance: float | None
) -> Suite:
    """The cases for one code in each arithmetic. Each other operation is listed as not covered."""
    declared, cases = child.declaration, dict[str, Case]()
    families = [
        OwnCases(with_capabilities(each, child), snr_db)
        for each in setup.for_each_arithmetic(declared)
    ]
    for own in families:
        found = own.cases(own.setup.offered(declared.ops) or own.setup.decoders[:1], tier)
        found += own.variant_cases()
        found += own_loss_cases(own.working_point, declared, allowance, tier)
        cases |= {case.id: case for case in found if case.is_in(tier)}
    asked = {request.op for case in cases.values() for request in case.requests}
    reason = "--code has no case for it, with this code and tier"
    others = [Case(f"{op}/code", op, {}, withheld=reason) for op in declared.ops if op not in asked]

    def sources(op: str, q: int, format: FixedPoint | None) -> Source | None:
        return next((own_source(op, x.code) for x in families if x.setup.format == format), None)

    searches = [EntrySearch(child, own.read_out) for own in families]
    return Suite([*cases.values(), *(x for x in others if x.op in OPERATIONS)], sources, searches)


def run(
    child: Child,
    chosen: Sequence[Case],
    known: Collection[str],
    explainer: Explainer,
    on_failure: Callable[[Outcome], None],
    fail_fast: bool = False,
) -> list[Outcome]:
    """The outcomes of the chosen cases. The statistical ones, which take long, come last."""
    declared = child.declaration
    statistical = {x.id: x for x in chosen if x.measure and not exclusion(x, declared)}
    sent = in_running_order(case for case in chosen if case.id not in statistical)
    outcomes: list[Outcome] = []
    with closing(_judged(child, sent, known, explainer)) as judged:
        for outcome in chain(judged, _measured(child, statistical, outcomes)):
            outcomes.append(outcome := outcome.excused_by(known))
            if outcome.status.is_failure:
                on_failure(outcome)
                if fail_fast:
                    break
    for case in [*sent, *statistical.values()][len(outcomes) :]:
        excluded = exclusion(case, declared)
        status = Status.UNSUPPORTED if excluded else Status.NOT_RUN
        outcomes.append(Outcome(case, status, excluded or "--fail-fast stopped the run"))
    return outcomes


def _judged(
    child: Child, cases: Sequence[Case], known: Collection[str], explainer: Explainer
) -> Generator[Outcome, None, None]:
    covered = [case for case in cases if not exclusion(case, child.declaration)]
    pace, start, has_advised = Pace(covered), time.monotonic(), False
    with progress("checking", 1, shows_time=False) as advance:
        for count, outcome in enumerate(run_cases(child, cases, known, pace), 1):
            if outcome.status.is_failure:
                advance(0, description=f"explaining {outcome.case.id}")
            yield explainer.considered(outcome)
            spent, left = time.monotonic() - start, pace.seconds_for()
            text = f"checking: {count:,} of {len(cases):,} cases, {duration_text(left)} left"
            advance(0, completed=spent / (spent + left or 1), description=text)
            if not has_advised and spent > SETTLED_SECONDS and left > LONG_SECONDS:
                _advise(pace, covered)
                has_advised = True


def _measured(child: Child, cases: Mapping[str, Case], run: Sequence[Outcome]) -> Iterator[Outcome]:
    """The outcomes of the statistical cases. A decoder that fails noiseless frames gets none."""
    broken = {x.case.format for x in run if x.status.is_failure and x.case.is_decodable}
    for case in cases.values():
        if case.format in broken:
            yield Outcome(case, Status.NOT_RUN, "skipped, as the decoder fails noiseless frames")
            continue
        child.close()
        with progress(case.id, 1) as advance:
            outcome = measured(child, case, lambda share: advance(0, completed=share))
        yield replace(outcome, causes=())


def _advise(pace: Pace, cases: Sequence[Case]) -> None:
    """Say how long the run will take, and how long a lower tier would."""
    lower: list[Tier] = [x for x in ("standard", "quick") if not all(c.is_in(x) for c in cases)]
    times = (pace.seconds_for(case for case in cases if case.is_in(tier)) for tier in lower)
    choices = (f"--tier {x} about {duration_text(t)}" for x, t in zip(lower, times, strict=True))
    advice = f" A lower tier sends fewer cases, and takes: {', '.join(choices)}." * bool(lower)
    warn(f"At this pace the check needs about {duration_text(pace.seconds_for())} more.{advice}")
