"""Choosing recipes: at random, or so that each pair of settings meets."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import Any, Protocol

from bmst_run.conformance.recipes.recipe import SIZE_SETTINGS, Choices, Recipe
from bmst_run.spec.randomness import SplitMix64

Setting = tuple[str, Any]
"""A name with a value."""

OF_THE_WORK = {*SIZE_SETTINGS, "history", "schedule", "bicm", "q", "rate"}
"""The settings on which the work of a recipe depends."""


class Random(Protocol):
    """A source of choices, such as `SplitMix64`."""

    def below(self, bound: int, /) -> int: ...

    def permutation(self, length: int, /) -> list[int]: ...


def plainest(choices: Choices) -> Recipe:
    """The recipe with the first value of each setting."""
    return Recipe(**{name: values[0] for name, values in choices.items()})


def random_recipe(choices: Choices, random: Random, most_work: float) -> Recipe:
    """A recipe of at most so much work, or the plainest sizes if even those take more."""
    return _completed(choices, {}, random, most_work, lambda _, __: 0)


def pairwise_recipes(choices: Choices, most_work: float) -> Iterator[Recipe]:
    """Recipes in which each value of each setting meets each value of every other setting.

    Each starts from a pair that has not met yet, and adds the values that make most new pairs.
    """
    random = SplitMix64(0)
    settings = [(name, x) for name, values in choices.items() for x in dict.fromkeys(values)]
    unmet = {frozenset((a, b)): None for a, b in combinations(settings, 2) if a[0] != b[0]}

    def new_pairs(setting: Setting, chosen: Iterable[Setting]) -> int:
        return sum(frozenset((setting, other)) in unmet for other in chosen)

    while unmet:
        recipe = _completed(choices, dict(next(iter(unmet))), random, most_work, new_pairs)
        for pair in combinations(((name, getattr(recipe, name)) for name in choices), 2):
            unmet.pop(frozenset(pair), None)
        yield recipe


def _completed(
    choices: Choices,
    given: dict[str, Any],
    random: Random,
    most_work: float,
    merit: Callable[[Setting, Iterable[Setting]], int],
) -> Recipe:
    """Choose the other settings in random order, each among its best values within the work.

    Where the value that is drawn takes too much work, the one before it is tried.
    """
    chosen, names = dict(given), sorted(set(choices) - set(given))
    sized = plainest({**choices, **{name: [value] for name, value in given.items()}})
    for name in (names[index] for index in random.permutation(len(names))):
        values, first = choices[name], random.below(len(choices[name]))
        in_turn = [values[first - step] for step in range(len(values))]
        in_turn.sort(key=lambda x: -merit((name, x), chosen.items()))
        chosen[name] = in_turn[0]
        if name in OF_THE_WORK:
            limit, recipes = (
                max(most_work, sized.work),
                (sized.with_setting(name, x) for x in in_turn),
            )
            sized = next(each for each in recipes if each.work <= limit)
            chosen[name] = getattr(sized, name)
    return Recipe(**chosen)
