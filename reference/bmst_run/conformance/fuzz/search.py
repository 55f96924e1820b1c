"""The search for a counterexample to each property, within a budget of time."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from bmst_run.conformance.case.case import Case, Request
from bmst_run.conformance.families.drawn import no_streams
from bmst_run.conformance.fuzz.attempt import Counterexample, Inconclusive, attempt
from bmst_run.conformance.fuzz.example import Property
from bmst_run.conformance.fuzz.sampler import Sampler
from bmst_run.conformance.run.diagnosis.explainer import diagnose
from bmst_run.conformance.run.judge import Implementation
from bmst_run.conformance.run.outcome import Status
from bmst_run.conformance.run.runner import run_cases
from bmst_run.engines.frame_random import seed_of
from bmst_run.files.json_text import dumps


@dataclass(frozen=True)
class Finding:
    """What the search made of one property. `examples` counts those that were conclusive."""

    property: Property
    status: Status
    examples: int = 0
    reason: str = ""
    counterexample: Counterexample | None = None
    replays: bool = True
    """False if its cases pass in a fresh process, so that the failure depends on earlier ones."""


def fuzz(
    child: Implementation, properties: Sequence[Property], seed: int, examples: int, seconds: float
) -> Iterator[Finding]:
    """A finding for each property. Each gets its share of the time that is left."""
    end = time.monotonic() + seconds
    waiting = sum(each.share for each in properties if not each.exclusion(child.declaration))
    for property in properties:
        now = time.monotonic()
        if exclusion := property.exclusion(child.declaration):
            yield Finding(property, Status.UNSUPPORTED, reason=exclusion)
        elif now > end:
            yield Finding(property, Status.NOT_RUN, reason="the time was used up")
        else:
            share = (end - now) * property.share / waiting
            waiting -= property.share
            deadlines = now + share, max((now + end) / 2, now + share)
            yield searched(child, property, seed, examples, *deadlines)


def searched(
    child: Implementation,
    property: Property,
    seed: int,
    examples: int,
    deadline: float,
    shrinking_deadline: float,
) -> Finding:
    """The finding for one property. The deadlines are times of the monotonic clock."""
    search, conclusive = _Search(child, property), 0
    for number in range(examples):
        with suppress(Inconclusive):
            search.tries(Sampler(child.declaration, seed_of(seed, property.name, number)))
            conclusive += 1
        if search.smallest or time.monotonic() > deadline:
            break
    if not search.smallest:
        if conclusive:
            return Finding(property, Status.PASS, conclusive)
        return Finding(property, Status.UNSUPPORTED, reason="no example was conclusive")
    if not search.smallest.outcome.case.drawn:  # A drawn stream is simplified by its recipe.
        search.shrink(shrinking_deadline)
    found, replays = _explained(child, search.smallest, search.before_smallest)
    return Finding(property, found.outcome.status, conclusive, found.outcome.reason, found, replays)


@dataclass
class _Search:
    """Keeps the smallest counterexample, with its choices and the requests before it."""

    child: Implementation
    property: Property
    smallest: Counterexample | None = None
    choices: Sequence[int] = ()
    before_smallest: Sequence[Request] = ()
    previous: Sequence[Request] = ()

    def tries(self, some: Sampler) -> bool:
        """Whether this example fails, and is no larger than the smallest so far."""
        example = self.property.example(self.property.op, some)
        is_drawn = isinstance(example, Case) and example.drawn  # Its history is a setting.
        previous, self.previous = self.previous, () if is_drawn else example.requests
        found = attempt(self.child, self.property, example)
        if not found or (self.smallest and _size(found) > _size(self.smallest)):
            return False
        self.smallest, self.choices, self.before_smallest = found, some.choices, previous
        return True

    def shrink(self, deadline: float) -> None:
        """Lower each choice in turn, to 0 or else by bisection, until none can be lowered."""
        before: Sequence[int] = ()
        while self.choices != before:
            before = self.choices
            for place in range(len(before)):
                passing = -1
                while place < len(self.choices) and self.choices[place] > passing + 1:
                    if time.monotonic() > deadline:
                        return
                    value = 0 if passing < 0 else (passing + self.choices[place]) // 2
                    passing = passing if self._fails_with(place, value) else value

    def _fails_with(self, place: int, value: int) -> bool:
        choices = [*self.choices[:place], value, *self.choices[place + 1 :]]
        with suppress(Inconclusive):
            return self.tries(Sampler(self.child.declaration, replayed=choices))
        return False


def _explained(
    child: Implementation, found: Counterexample, earlier: Sequence[Request]
) -> tuple[Counterexample, bool]:
    """The counterexample with its diagnosis, and whether it fails in a fresh process.

    If it does so only after the `earlier` requests, they become part of it.
    """
    found = replace(found, outcome=diagnose(child, found.outcome, no_streams))  # It is shrunk.
    if simplest := found.outcome.simplest:
        return replace(found, cases=[simplest.outcome.case]), True
    if found.outcome.status is Status.TIMEOUT:
        return found, True  # Not worth a second wait.
    first, *others = found.cases
    history = [(request, None) for request in earlier] + first.exchanges
    with_history = replace(found, cases=[first.holding(history), *others])
    for candidate in (found, with_history):
        child.close()
        if any(outcome.status.is_failure for outcome in run_cases(child, candidate.cases)):
            return candidate, True
    return with_history, False


def _size(found: Counterexample) -> int:
    return len(dumps([case.requests for case in found.cases]))
