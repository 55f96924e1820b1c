"""The labeling that needs the least memory, and among those the one with the least genie bound."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import permutations

from bmst_run.analysis.bounds import genie_shares, shared_bound
from bmst_run.analysis.construction.local_search import PointOrder, promising_labelings
from bmst_run.analysis.construction.memory import (
    MemoryChoice,
    first_memory,
    least_memory,
    select_memory,
)
from bmst_run.analysis.numerics.craig import craig_bound
from bmst_run.analysis.numerics.geometry import Assignment, Distances, Spectrum, distances, linear
from bmst_run.analysis.quantity import Quantity, working_digits
from bmst_run.core import inputs
from bmst_run.spec.channel import Channel, channel_of
from bmst_run.spec.constellations import AnySignalSet, signal_set_of
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.rate import Rate
from bmst_run.spec.signal_set import SignalSet

MAX_EXHAUSTIVE_Q = 8
RANKING_DIGITS = 10


@dataclass(frozen=True)
class BestLabeling:
    """What the search found. Symbol s takes point `labeling[s]` of the set that was passed."""

    labeling: PointOrder
    """For each symbol, the index of its point."""
    signal_set: SignalSet
    """The set under that labeling."""
    choice: MemoryChoice
    """Its memory and its bound."""
    floor: MemoryChoice
    """A lower limit: no labeling needs less memory, or has a smaller bound at that memory."""
    classes: int | None
    """The number of different EDEFs, if every one was tried. The labeling is then optimal."""

    @property
    def memory_is_optimal(self) -> bool:
        """Whether it is proven that no labeling needs less memory."""
        return self.classes is not None or self.choice.memory == self.floor.memory


def best_labeling(
    signal_set: AnySignalSet,
    rate: object,
    target: object,
    channel: Channel = "awgn",
    *,
    seed: int = 0,
) -> BestLabeling:
    """The labeling that needs the least memory, and among those the one with the least bound.

    For q ≤ 8 it tries one labeling of each different EDEF. Above that, it starts from random
    labelings that `seed` decides, and swaps pairs of points while a quick estimate of the bound
    falls. It then computes the full bound for the best labelings found.

    >>> from bmst_run.spec.constellations import pam
    >>> best = best_labeling(pam(4), "3/7", 1e-4)
    >>> best.labeling, best.choice.memory, best.classes
    ((0, 1, 3, 2), 6, 3)
    """
    signal_set = signal_set_of(signal_set)
    rate, channel, random = Rate.of(rate), channel_of(channel), SplitMix64(seed)
    floor = memory_floor(signal_set, rate, target, channel)
    table, wanted = distances(signal_set), inputs.target(target)
    classes = edef_classes(table) if signal_set.q <= MAX_EXHAUSTIVE_Q else None
    with working_digits(RANKING_DIGITS):
        # A memory is passed over only if it surely fails. `select_memory` decides the rest.
        snr, doubt = linear(floor.snr_db.high), 1 - Decimal(10) ** (1 - RANKING_DIGITS)
        found: dict[int, tuple[Decimal, PointOrder]] = {}
        known: list[PointOrder] = classes or [tuple(range(signal_set.q))]

        def is_enough(extra: int) -> bool:
            shares = genie_shares(rate, floor.memory + extra)
            if not classes:
                known.extend(promising_labelings(table, min(shares), snr, channel, random))
            bound = craig_bound(table, shares, snr, channel, RANKING_DIGITS)
            found[extra] = min((bound(table.spectra(labeling)), labeling) for labeling in known)
            return found[extra][0] * doubt <= wanted

        _, labeling = found[first_memory(is_enough)]
    best = signal_set.labeled(labeling)
    choice = select_memory(best, rate, target, channel)
    return BestLabeling(labeling, best, choice, floor, len(classes) if classes else None)


def edef_classes(table: Distances) -> list[PointOrder]:
    """One labeling for each different B^(N). Adding a constant to all symbols changes no D_e.

    >>> from bmst_run.spec.constellations import psk
    >>> len(edef_classes(distances(psk(8))))
    97
    """
    first: dict[frozenset[tuple[Spectrum, int]], PointOrder] = {}
    for rest in permutations(range(1, len(table.index))):
        first.setdefault(frozenset(table.spectra((0, *rest)).items()), (0, *rest))
    return list(first.values())


def memory_floor(
    signal_set: SignalSet, rate: object, target: object, channel: Channel, prove: bool = False
) -> MemoryChoice:
    """A lower bound on the memory that any labeling needs.

    A set has q(q - 1) distances between ordered pairs of points. A labeling only decides how they
    are shared among the q - 1 errors e ≠ 0, q to each. The N-th power is convex, so

        Σ_e D_e^N ≥ (q - 1) (Σ_e D_e / (q - 1))^N,

    and the right side is the same for every labeling.
    """
    return _assigned_memory("even", signal_set, rate, target, channel, prove)


def memory_ceiling(
    signal_set: SignalSet, rate: object, target: object, channel: Channel, prove: bool = False
) -> MemoryChoice:
    """A memory that is enough for every labeling.

    Σ_e D_e^N is greatest if one error gets the q shortest distances, another the next q, and so on.
    """
    return _assigned_memory("sorted", signal_set, rate, target, channel, prove)


def _assigned_memory(
    how: Assignment, signals: SignalSet, rate: object, target: object, channel: Channel, prove: bool
) -> MemoryChoice:
    def bound(memory: int, snr_db: Decimal, digits: int, prove: bool) -> Quantity:
        shares = genie_shares(Rate.of(rate), memory)
        return shared_bound(signals, shares, snr_db, channel, digits, prove, assignment=how)

    return least_memory(bound, signals, rate, target, channel, prove)
