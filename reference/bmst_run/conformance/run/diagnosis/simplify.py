"""The search for the simplest stream that fails, by running the implementation again.

One setting at a time is made plainer, and the change is kept if a stream of that recipe fails.
What cannot be made plain is what the failure *needs*.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from itertools import product
from typing import Any

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.sizes import ALPHABETS
from bmst_run.conformance.families.drawn import TINY_WORK
from bmst_run.conformance.families.stored import for_a_file
from bmst_run.conformance.families.suite import with_answerers
from bmst_run.conformance.recipes.draws import random_recipe
from bmst_run.conformance.recipes.recipe import SIZE_SETTINGS, Recipe
from bmst_run.conformance.recipes.source import Drawn, Source
from bmst_run.conformance.run.judge import Implementation, judge
from bmst_run.conformance.run.outcome import Outcome, Simplest, Status
from bmst_run.spec.randomness import SplitMix64

MOST_RUNS = 200
"""The most streams that are sent for one failure."""
STREAMS, LONG_STREAMS, LONG_WORK = 6, 2, 1.0
"""The number of streams by which a recipe is tried: usually, and above `LONG_WORK`."""
MOST_VALUES = 4
"""The number of its plainest values at which a setting is tried."""


class _OutOfRuns(Exception):
    """Ends the search."""


def simplest(implementation: Implementation, start: Drawn, status: Status) -> Simplest | None:
    """The simplest stream near `start` that gets this status in a fresh process, if one does.

    A stream must not fail through the streams before it. So the program is restarted for each
    one that has a history, and for all of them if the result does not fail in a fresh process.
    """
    search = _Search(implementation, start.source, status, start.recipe, start.seed)
    with suppress(_OutOfRuns):
        implementation.close()
        if search.keeps(start.recipe):
            search.simplify()
            if search.is_cut_short or search.fails_afresh():
                return search.result()
        search = replace(search, failure=None, needs={}, restarts=True)
        histories = dict.fromkeys([start.recipe.history, *start.source.choices["history"]])
        if any(search.keeps(replace(start.recipe, history=each)) for each in histories):
            search.simplify(always_restarts=True)
    return search.result()


def fresh_streams(drawn: Drawn) -> Iterator[Case]:
    """Streams of the same recipe that the search has not seen."""
    source, recipe, _ = drawn
    return (_case(source, recipe, f"fresh {number}") for number in range(_streams(recipe)))


def wider_streams(drawn: Drawn, needs: Collection[str]) -> Iterator[Case]:
    """Tiny streams that have what a failure needs, and whose other settings are drawn anew."""
    source, recipe, _ = drawn
    choices = dict(source.choices)
    for name in {*needs, "q", "bicm"}:
        value = getattr(recipe, name)
        larger = [x for x in choices.get(name, ()) if name in SIZE_SETTINGS and x > value]
        choices[name] = [value, *larger]
    for number in range(STREAMS * (recipe.work <= TINY_WORK)):
        wider = random_recipe(choices, SplitMix64(number), TINY_WORK)
        yield _case(source, wider, f"wider {number}")


def _case(source: Source, recipe: Recipe, seed: str) -> Case:
    """The stream as a vector file holds it, so that the one that is saved fails too."""
    (case,) = with_answerers([source.case(f"{source.op}/simplest", recipe, seed)])
    return case if case.withheld else for_a_file(case)


def _streams(recipe: Recipe) -> int:
    return STREAMS if recipe.work <= LONG_WORK else LONG_STREAMS


@dataclass
class _Search:
    """A search. `recipe` and `seed` give the simplest stream so far, and `failure` its outcome."""

    implementation: Implementation
    source: Source
    status: Status
    recipe: Recipe
    seed: str
    failure: Outcome | None = None
    needs: dict[str, bool] = field(default_factory=dict)
    """For each setting that was tried, whether its plainer streams passed."""
    restarts: bool = False
    runs: int = 0
    is_cut_short: bool = False

    def result(self) -> Simplest | None:
        if not self.failure:
            return None
        needed = [name for name, is_needed in self.needs.items() if is_needed]
        words = {name: self.recipe.in_words(name) for name in needed}
        return Simplest(self.failure, words, self.runs, self.is_cut_short)

    def simplify(self, always_restarts: bool = False) -> None:
        """Make each setting plainer, in two rounds, as one may go only after another has."""
        with suppress(_OutOfRuns):
            for most_values, setting in product((MOST_VALUES, 1), fields(Recipe)):
                name, values = setting.name, self._plainer(setting.name)[:most_values]
                self.restarts = always_restarts or self.recipe.history != "none"
                is_size = name in SIZE_SETTINGS
                self.needs[name] = self._shrink(name) if is_size else self._try(name, values)

    def fails_afresh(self) -> bool:
        assert self.failure
        self.implementation.close()
        return self._sent(self.failure.case).status is self.status

    def keeps(self, recipe: Recipe) -> bool | None:
        """Whether a stream of this recipe fails, which is then kept. None if none was judged."""
        verdict = None
        others = [f"{self.runs} {number}" for number in range(1, _streams(recipe))]
        for seed in (self.seed, *others):
            if self.runs >= MOST_RUNS:
                self.is_cut_short = True
                raise _OutOfRuns
            if self.restarts:
                self.implementation.close()
            outcome = self._sent(_case(self.source, recipe, seed))
            if outcome.status is self.status:
                self.recipe, self.seed, self.failure = recipe, seed, outcome
                return True
            if outcome.status is not Status.PASS:  # It was declined, or failed in another way.
                return verdict
            verdict = False
        return verdict

    def _sent(self, case: Case) -> Outcome:
        self.runs += 1
        outcome = judge(self.implementation, case)
        if outcome.status is Status.TIMEOUT:  # Not worth another wait.
            self.is_cut_short = True
            raise _OutOfRuns
        return outcome

    def _plainer(self, name: str) -> list[Any]:
        """The values that come before the present one."""
        source, values = self.source, self.source.choices.get(name, ())
        if name == "q" and not source.own:
            alphabets = self.implementation.declaration.q or ALPHABETS
            return [q for q in alphabets if 2 <= q < self.recipe.q]
        if name == "bicm" and source.op == "receive_block" and not source.own:
            values = (0, *values)
        distinct, present = [*dict.fromkeys(values)], getattr(self.recipe, name)
        return distinct[: distinct.index(present)] if present in distinct else distinct

    def _try(self, name: str, values: Sequence[Any]) -> bool:
        """Take the first of these values that fails. Returns whether a plainer one passed."""
        has_passed = False
        for recipe in [each for x in values for each in self.recipe.made_plainer(name, x)]:
            if verdict := self.keeps(recipe):
                break
            has_passed |= verdict is False
        return has_passed

    def _shrink(self, name: str) -> bool:
        """Bisect a size. Returns whether the size just below the one that is left passed."""
        passing, has_passed = self.source.choices[name][0] - 1, False
        probes = iter((passing + 1, getattr(self.recipe, name) - 1))
        while (failing := getattr(self.recipe, name)) > passing + 1:
            size = next(probes, (passing + failing) // 2)
            smaller = self.recipe.with_setting(name, size)
            if smaller.sizes == self.recipe.sizes:
                self.recipe = smaller
            elif not (verdict := self.keeps(smaller)):
                passing, has_passed = size, verdict is False
        return has_passed
