"""Cases for the mapping and the demapper."""

from collections.abc import Iterator
from itertools import product

from bmst_run.conformance.families.small.draft import Draft
from bmst_run.conformance.frames.case_random import CaseRandom, short
from bmst_run.conformance.frames.plan import Hunts
from bmst_run.conformance.frames.sets import SETS, members, moderate_variance, squared_distance
from bmst_run.conformance.model.mistakes import channel as wrong
from bmst_run.conformance.model.mistakes.nodes import NormalisedToLargest, SmallWeightsClipped
from bmst_run.files.json_text import Json

_SAMPLES: dict[str, tuple[float, bool, Hunts]] = {
    "awgn": (0.75, False, wrong.DoubledVariance),
    "low-snr": (96, False, wrong.HalvedVariance),
    "very-low-snr": (2**20, False, NormalisedToLargest),
    "high-snr": (3 / 64, False, SmallWeightsClipped),
    "rayleigh": (0.75, True, wrong.GainIgnored),
    "rayleigh-low-snr": (6, True, wrong.GainAsPower),
}
"""For each kind of case: the variance over `moderate_variance`, fading or not, and its mistake."""


def modulation() -> Iterator[Draft]:
    for name, points in SETS.items():
        q = len(points)
        labeling = wrong.LabelingIgnored if points != sorted(points) else "Points read in reverse"
        given = members(points) | {"dither": [0] * q, "symbols": list(range(q))}
        yield Draft(f"modulate/{name}/every-symbol", given, labeling)
        symbols, dither = map(list, zip(*product(range(q), repeat=2), strict=True))
        given = members(points) | {"dither": dither, "symbols": symbols}
        hunts = wrong.DitherSubtracted if q > 2 else wrong.DitherIgnored
        yield Draft(f"modulate/{name}/every-dither", given, hunts)
    given = {"points": [[-3], [-1], [3], [1]], "dither": [0], "symbols": [2]}
    yield Draft("modulate/4-pam/by-hand", given, wrong.PointsNormalised)
    shaped = members([[0], [0], [1]]) | {"dither": [0, 1, 2], "symbols": [1, 1, 1]}
    yield Draft("modulate/gallager-3-to-2/on-off", shaped, "A set of two distinct points refused")


def noisy_samples() -> Iterator[Draft]:
    for (name, points), (situation, (level, fading, hunts)) in product(
        SETS.items(), _SAMPLES.items()
    ):
        random = CaseRandom(f"demap/{name}/{situation}")
        variance = level * moderate_variance(points)
        heard = random.reception(points, random.symbols(len(points), 5), variance, fading)
        yield Draft(random.id, members(points) | {"noise_variance": variance} | heard, hunts)


def chosen_samples() -> Iterator[Draft]:
    for name, points in SETS.items():
        q, variance = len(points), moderate_variance(points)
        near = [[short(x + 3 / 32, 10) for x in point] for point in points]
        given = members(points) | {"noise_variance": variance, "dither": [1] * q, "received": near}
        dither = wrong.DitherByXor if q > 2 else wrong.DitherIgnored
        yield Draft(f"demap/{name}/near-every-point", given, dither)
        silent = given | {"gains": [0, 2] + [0.25] * (q - 2)}
        yield Draft(f"demap/{name}/gain-0", silent, wrong.GainDividedOut)
        sharp = given | {"noise_variance": variance / 2**24}
        yield Draft(f"demap/{name}/very-high-snr", sharp, wrong.ExponentsUnderflow)
        if len(points[0]) > 1:
            upright = [[0, *y[1:]] for y in near if squared_distance(y[1:], near[0][1:])][:2]
            heard = given | {"dither": [0, 1], "received": upright}
            yield Draft(f"demap/{name}/first-coordinate-0", heard, wrong.OneAxisOnly)


def known_samples() -> Iterator[Draft]:
    def heard(points: list[int], variance: float, y: float) -> Json:
        signals = {"points": [[x] for x in points], "noise_variance": variance}
        return signals | {"dither": [0], "received": [[y]]}

    yield Draft("demap/bpsk/by-hand", heard([-1, 1], 4, 2), wrong.VarianceSquared)
    yield Draft("demap/bpsk/far-outside", heard([-1, 1], 16, 160), wrong.ExponentsUnderflow)
    yield Draft("demap/bpsk/huge-points", heard([-(2**20), 2**20], 2.0**40, 2**19), "Fixed scaling")
    midway = heard([-3, -1, 1, 3], 2.0**-20, 2)
    yield Draft("demap/4-pam/midway-at-very-high-snr", midway, wrong.ExponentsUnderflow)


FAMILIES = (modulation, noisy_samples, chosen_samples, known_samples)
