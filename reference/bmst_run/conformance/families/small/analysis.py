"""Cases for the EDEF, the bounds, the capacity, the Shannon limit and the memory."""

from collections.abc import Iterator
from itertools import product

from bmst_run.analysis.construction.memory import select_memory
from bmst_run.analysis.paper import PAPER_ROWS
from bmst_run.conformance.families.small.draft import Draft
from bmst_run.conformance.families.small.encoding import paper_name
from bmst_run.conformance.frames.case_random import short
from bmst_run.conformance.frames.plan import Hunts
from bmst_run.conformance.frames.sets import GALLAGER, SETS, Points, binary32, members, points_of
from bmst_run.conformance.model.mistakes import analysis as wrong, binary_and_bicm, channel
from bmst_run.files.json_text import Json
from bmst_run.spec.constellations import pam
from bmst_run.spec.signal_set import SignalSet

_ON_A_GRID = [name for name in SETS if name not in ("5-psk", "8-psk")]
"""The sets whose squared distances are exact in binary32, so that equal terms stay equal."""
_ON_A_LINE = [name for name, points in SETS.items() if len(points[0]) == 1]
_EVEN = ("bpsk", "4-qam")
"""Sets in which the distance of an error hardly depends on the dither."""


def enumerators() -> Iterator[Draft]:
    for name in _ON_A_GRID:
        given, q = members(SETS[name]), len(SETS[name])
        averaged = wrong.DistanceNotSquared if name in _EVEN else wrong.DitherNotAveraged
        repeated = wrong.DistanceNotSquared if name in _EVEN else wrong.OneDitherForAllRepeats
        yield Draft(f"edef/{name}/one-repeat", given | {"repetitions": 1}, averaged)
        yield Draft(f"edef/{name}/three-repeats", given | {"repetitions": 3}, repeated)
        errors: dict[str, tuple[int, int, Hunts]] = {
            "error-0": (0, 2, "An error of 0 taken as absent"),
            "error-1": (1, 1, averaged),
            "largest-error-twice": (q - 1, 2, repeated),
        }
        for kind, (e, N, hunts) in errors.items():
            one_error = given | {"repetitions": N, "error": e}
            yield Draft(f"edef/{name}/{kind}", one_error, hunts, equation="(7)")
    given = {"points": SETS["4-pam"], "repetitions": 14}
    yield Draft("edef/4-pam/fourteen-repeats", given, channel.LabelingIgnored)


def union_bounds() -> Iterator[Draft]:
    for name, points in SETS.items():
        middle = _middle_snr(points)
        many = binary_and_bicm.ZeroDistanceDropped if name in GALLAGER else wrong.ZeroErrorCounted
        situations: dict[str, tuple[int, float, str, Hunts]] = {
            "one-repeat": (1, middle, "awgn", many),
            "seven-repeats": (7, middle - 3, "awgn", wrong.SnrOverN0),
            "very-low-snr": (2, -30, "awgn", wrong.BoundClipped if len(points) > 3 else many),
            "rayleigh": (3, middle + 3, "rayleigh", wrong.FadingIgnored),
            "rayleigh-high-snr": (
                2,
                40,
                "rayleigh",
                many if name in GALLAGER else wrong.FadingPowerTwo,
            ),
        }
        for kind, (N, snr_db, fading, hunts) in situations.items():
            given = members(points) | {"repetitions": N, "snr_db": snr_db, "channel": fading}
            yield Draft(f"union_bound/{name}/{kind}", given, hunts)


def known_bounds() -> Iterator[Draft]:
    def bound(points: Points, N: int, snr_db: float, fading: str = "awgn") -> Json:
        return {"points": points, "repetitions": N, "snr_db": binary32(snr_db), "channel": fading}

    bpsk, scaled = SETS["bpsk"], [[x / 1024] for (x,) in SETS["4-pam"]]
    conventions: dict[str, tuple[Json, Hunts]] = {
        "bpsk/0-db": (bound(bpsk, 1, 0), wrong.SnrOverN0),
        "bpsk/rayleigh-eb-n0-10-db": (bound(bpsk, 1, 13.0103, "rayleigh"), wrong.FadingPowerTwo),
        "4-pam/scaled": (bound(scaled, 7, 3), wrong.UnitEnergyAssumed),
        "4-qam/two-dimensions": (bound(SETS["4-qam"], 1, 6), wrong.EnergyPerSymbol),
        "3-pam/decibels": (bound(SETS["3-pam"], 1, 10), wrong.AmplitudeDecibels),
    }
    for name, (given, hunts) in conventions.items():
        yield Draft(f"union_bound/{name}", given, hunts, equation="(3)")
    for labeling, N in product(("natural", "gray"), (7, 63)):
        given = bound(points_of(pam(4, labeling)), N, 4 if N == 7 else -5)
        yield Draft(f"union_bound/4-pam/{labeling}-{N}-repeats", given, wrong.DitherNotAveraged)
    tails = {
        "1e-23": (17, ()),
        "1e-220": (27, ("binary32",)),
        "1e-350": (29.0309, ("binary32", "binary64")),
    }
    for name, (snr_db, without) in tails.items():
        given = bound(bpsk, 2, snr_db)
        yield Draft(f"union_bound/bpsk/near-{name}", given, "Q that underflows", without=without)
    yield Draft("union_bound/3-pam/near-1e-20", bound(SETS["3-pam"], 4, 18), wrong.TailByComplement)


def genie_bounds() -> Iterator[Draft]:
    situations: dict[str, tuple[int, int, int, str, Hunts]] = {
        "memory-0": (3, 7, 0, "awgn", wrong.AlphaSwapped),
        "rate-1": (1, 1, 3, "awgn", wrong.MemoryWithoutOne),
        "unreduced-rayleigh": (6, 8, 2, "rayleigh", wrong.AlphaOverQ),
    }
    for (name, points), (kind, (P, Q, m, fading, hunts)) in product(
        SETS.items(), situations.items()
    ):
        given = members(points) | {"P": P, "Q": Q, "memory": m, "snr_db": _middle_snr(points)}
        equation = "(12)" if m else "(10)"
        yield Draft(
            f"genie_bound/{name}/{kind}", given | {"channel": fading}, hunts, equation=equation
        )


def capacities() -> Iterator[Draft]:
    def capacity(name: str, kind: str, snr_db: float, fading: str, hunts: Hunts) -> Draft:
        given = members(SETS[name]) | {"snr_db": snr_db, "channel": fading}
        return Draft(f"capacity/{name}/{kind}", given, hunts)

    for name in [*_ON_A_LINE, "4-qam", "5-psk", "8-psk", "16-qam"]:
        usual = (
            binary_and_bicm.SharedPointsCountedOnce if name in GALLAGER else wrong.GaussianCapacity
        )
        yield capacity(name, "middle-snr", _middle_snr(SETS[name]), "awgn", usual)
        yield capacity(name, "low-snr", -15, "awgn", wrong.SnrOverN0)
        yield capacity(name, "very-high-snr", 60, "awgn", wrong.CapacityInNats)
    for name in [*_ON_A_LINE, "4-qam"]:
        yield capacity(name, "rayleigh", _middle_snr(SETS[name]), "rayleigh", wrong.FadingPowerTwo)
    yield capacity("bpsk", "0-db", 0, "awgn", wrong.SnrOverN0)
    yield capacity("16-qam", "printed-limit", binary32(12.7), "awgn", wrong.EnergyPerSymbol)


def limits() -> Iterator[Draft]:
    situations: dict[str, tuple[Points, int, int, Hunts]] = {
        "bpsk/low-rate": (SETS["bpsk"], 1, 16, wrong.SnrOverN0),
        "bpsk/high-rate": (SETS["bpsk"], 31, 32, wrong.GaussianCapacity),
        "4-pam/scaled": ([[1024 * x] for (x,) in SETS["4-pam"]], 3, 7, wrong.UnitEnergyAssumed),
        "4-qam/two-dimensions": (SETS["4-qam"], 1, 2, wrong.EnergyPerSymbol),
        "5-pam/odd-alphabet": (SETS["5-pam"], 2, 3, wrong.RateWithoutLogQ),
        "off-centre/mean-is-not-0": (SETS["off-centre"], 1, 2, "The variance taken for the energy"),
        **{f"{name}/shaped": (SETS[name], 1, 2, wrong.GaussianCapacity) for name in GALLAGER},
    }
    for name, (points, P, Q, hunts) in situations.items():
        given = members(points) | {"P": P, "Q": Q, "channel": "awgn"}
        yield Draft(f"shannon_limit/{name}", given, hunts)


def paper_rows() -> Iterator[Draft]:
    """Cases for the rows of the paper's table. Where it prints another memory, they have ours."""
    for row in PAPER_ROWS:
        name, fades = paper_name(row), row.channel == "rayleigh"
        given = {
            "points": points_of(row.signal_set),
            "P": row.P,
            "Q": row.Q,
            "channel": row.channel,
        }
        yield Draft(
            f"shannon_limit/{name}", given, wrong.FadingIgnored if fades else wrong.SnrOverN0
        )
        is_close = name in ("paper/bpsk/1-of-8", "paper/4-pam-rayleigh/5-of-7")
        target = {"target_ser": binary32(float(row.target))}
        hunts = wrong.LimitRounded if is_close else wrong.MemoryWithoutOne
        yield Draft(f"memory/{name}", given | target, hunts)
        snr_db = round(2 * float(row.limit_db)) / 2 + 1 if row.limit_db else 3 * row.P - 4
        at_design = given | {"memory": row.memory, "snr_db": snr_db}
        yield Draft(f"genie_bound/{name}", at_design, wrong.MemoryWithoutOne)


def thresholds() -> Iterator[Draft]:
    """Targets on both sides of the bound at some memory."""
    sides = {
        "1-percent-above": (1.01, ()),
        "1-percent-below": (0.99, ()),
        "1-permille-above": (1.001, ("binary32",)),
        "1-permille-below": (0.999, ("binary32",)),
    }
    hunts = "A limit or a bound too coarse to decide a memory next to its threshold"
    for name in ("bpsk", "3-pam", "4-pam", "5-pam", "8-pam", GALLAGER[0]):
        given = members(SETS[name]) | {"P": 2, "Q": 5, "channel": "awgn"}
        bound = float(select_memory(SignalSet(SETS[name], "", True), (2, 5), "1e-4").bound)
        for side, (factor, without) in sides.items():
            target = {"target_ser": short(bound * factor, 14)}
            yield Draft(f"memory/{name}/target-{side}", given | target, hunts, without=without)
    given = {"points": SETS["bpsk"], "P": 1, "Q": 2, "target_ser": 0.25, "channel": "awgn"}
    yield Draft("memory/bpsk/memory-0", given, wrong.MemoryAtLeastOne)


def _middle_snr(points: Points) -> int:
    """An SNR in dB at which about half of the set's bits get through."""
    return 3 * (len(points) - 1).bit_length() // len(points[0])


FAMILIES = (
    *(enumerators, union_bounds, known_bounds, genie_bounds),
    *(capacities, limits, paper_rows, thresholds),
)
