"""Recipes, the streams that they give, and the set that is shipped."""

import math
from itertools import combinations, product

import pytest

from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.families.drawn import (
    STORED_CHOICES,
    any_code,
    drawn_cases,
    stored_drawn_cases,
)
from bmst_run.conformance.recipes.recipe import SIZE_SETTINGS, Recipe
from bmst_run.files.shipped import shipped_folder

SOURCE = any_code("receive_block", 3)


def frame_of(**settings):
    settings = {"q": 3, "block_length": 400, "blocks": 3, "memory": 2, "delay": 2} | settings
    return SOURCE.frames(Recipe(**settings), "seed")[-1]


def errors(frame, s):
    """Each sample's distance from the signal sent, in units of σ."""
    block, points = frame.channel.reception(s), frame.system.points
    sent = (
        points[(c + w) % 3] for c, w in zip(frame.channel.sent[s], block["dither"], strict=True)
    )
    faded = ([h * x for x in p] for p, h in zip(sent, block.get("gains", [1] * 400), strict=True))
    return [
        math.dist(*x) / frame.channel.variance**0.5
        for x in zip(faded, block["received"], strict=True)
    ]


@pytest.mark.parametrize("op", ["receive_block", "decode", "bicm_decode", "fixed_receive_block"])
def test_in_the_shipped_streams_each_pair_of_settings_meets(op):
    shipped = {case.id: case for case in load_cases(shipped_folder() / "drawn.json")}
    cases = [case for case in stored_drawn_cases(op) if "/bicm/" not in case.id]
    assert all(shipped[case.id].sizes["n"] == case.sizes["n"] for case in cases)
    choices = {
        name: STORED_CHOICES.get(name, x) for name, x in cases[0].drawn.source.choices.items()
    }
    recipes = [case.drawn.recipe for case in cases]
    for a, b in combinations(choices, 2):
        met = {(getattr(recipe, a), getattr(recipe, b)) for recipe in recipes}
        assert met == set(product(choices[a], choices[b])), (a, b)


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_the_noise_has_the_variance_that_the_receiver_is_told(dimensions):
    frame = frame_of(dimensions=dimensions, dither=True, gains="fading", scale=40)
    squares = [x * x for s in range(5) for x in errors(frame, s)]
    assert sum(squares) / len(squares) == pytest.approx(dimensions, rel=0.1)


def test_outliers_are_few_and_far():
    for outliers, settings in (("far", {}), ("impulses", {"snr": "very high", "rate": (1, 4)})):
        found = [x for s in range(5) for x in errors(frame_of(outliers=outliers, **settings), s)]
        assert 0 < sum(x > 5 for x in found) < len(found) / 10


def test_a_recipe_is_cut_to_the_declared_sizes_under_another_id():
    largest = {"n": 9, "m": 1, "d": 2, "L": 3, "N": 2, "iterations": 4}
    usual = {case.id: case for case in drawn_cases("decode", 3, None, {})}
    cut = [case for case in drawn_cases("decode", 3, None, largest) if case.id not in usual]
    assert len(cut) > 20
    assert all(case.sizes[name] <= most for case in cut for name, most in largest.items())


def test_each_setting_that_is_not_plain_can_be_put_in_words():
    choices = any_code("receive_block", 2, is_bicm=True).choices
    for name, values in choices.items():
        words = {Recipe().with_setting(name, x).in_words(name) for x in values if x != values[0]}
        assert all(words)
        assert name in (*SIZE_SETTINGS, "stopping") or len(words) == len(set(values)) - 1


def test_an_earlier_frame_keeps_within_the_sizes_of_its_case():
    recipe = Recipe(history="same", schedule="default", iterations=20, delay=10, memory=1)
    earlier, _ = SOURCE.frames(recipe, "seed")
    assert (earlier.schedule["max_iterations"], earlier.schedule["delay"]) == (18, 3)
