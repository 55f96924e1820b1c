"""Recomputes what the paper prints, and judges each cell. Nothing here is stored."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from math import ceil, floor

from bmst_run.analysis.binary import binary_memory, required_snr
from bmst_run.analysis.bounds import genie_bound
from bmst_run.analysis.capacity import PROOF_PLACES, capacity, proven_limit, shannon_limit
from bmst_run.analysis.construction.labeling import memory_ceiling, memory_floor
from bmst_run.analysis.construction.memory import (
    MemoryChoice,
    bound_across,
    genie,
    over_target,
    select_memory,
)
from bmst_run.analysis.paper import BINARY_LENGTH, BINARY_MEMORY, BINARY_TARGET, PaperRow
from bmst_run.analysis.quantity import Quantity, decimal_of, working_digits
from bmst_run.analysis.true_rate import true_error_rate
from bmst_run.spec import bounds
from bmst_run.spec.basic_codes.block_code import repetition
from bmst_run.spec.constellations import centroid_pam


class Verdict(StrEnum):
    """How a printed value compares with the computed one."""

    CONFIRMED = "confirmed"
    ROUNDED = "confirmed at the rounded limit"
    DIFFERS = "differs"
    UNSTATED = "depends on what the text does not give"


@dataclass(frozen=True)
class CheckedRow:
    """A row of the paper, recomputed. `verdicts` has an entry for each printed cell."""

    row: PaperRow
    choice: MemoryChoice
    verdicts: dict[str, Verdict]
    notes: tuple[str, ...]
    """The evidence for each cell that is not simply confirmed."""


@dataclass(frozen=True)
class CheckedBinary:
    """The example of section II, recomputed."""

    choice: MemoryChoice
    required_snr_db: Quantity
    memory: int
    """The memory by equation (2), from `required_snr_db` and the limit."""
    verdict: Verdict


def check_row(row: PaperRow, *, prove: bool = False) -> CheckedRow:
    """Compute N, α, the limit and m of a row, and compare them with the print.

    With `prove`, every verdict follows from proven intervals.

    >>> from bmst_run.analysis.paper import PAPER_ROWS
    >>> print(check_row(PAPER_ROWS[0]).verdicts["memory"])
    confirmed at the rounded limit
    """
    choice = select_memory(row.signal_set, row.rate, row.target, row.channel, prove=prove)
    with working_digits(0):
        judged = {"memory": _judge_memory(row, choice, prove)}
        if row.limit_db is not None:
            judged = {
                "N": (_compare(row.N, row.rate.N), ""),
                "alpha": (_compare(row.alpha, row.rate.alpha), ""),
                "limit_db": _judge_limit(row, choice.snr_db, prove),
                **judged,
            }
    verdicts = {cell: verdict for cell, (verdict, _) in judged.items()}
    return CheckedRow(row, choice, verdicts, tuple(note for _, note in judged.values() if note))


def check_binary(*, prove: bool = False) -> CheckedBinary:
    """Equation (2) for the repetition code [2, 1] at a BER of 1e-15."""
    code = repetition(BINARY_LENGTH)
    choice = binary_memory(code, BINARY_TARGET, prove=prove)
    required = required_snr(code, BINARY_TARGET, prove=prove)
    memory = (
        choice.memory
        if prove
        else bounds.binary_memory(float(required.value), float(choice.snr_db.value))
    )
    return CheckedBinary(choice, required, memory, _compare(BINARY_MEMORY, memory))


def at_most(bound: Quantity, target: Fraction) -> Decimal:
    """The upper end of a bound over the target, rounded up to three decimal places."""
    return Decimal(f"{ceil(1000 * Fraction(bound.high) / target)}e-3")


def at_least(bound: Quantity, target: Fraction) -> Decimal:
    """The lower end of a bound over the target, rounded down to three decimal places."""
    return Decimal(f"{floor(1000 * Fraction(bound.low) / target)}e-3")


def _rounded(row: PaperRow, limit: Quantity) -> Decimal:
    """The limit to 0.1 dB. A proven one is tightened until both its ends round alike."""
    places = PROOF_PLACES[row.channel]
    while limit.kind == "proven" and round(limit.low, 1) != round(limit.high, 1):
        places += 1
        limit = proven_limit(row.signal_set, row.rate, row.channel, places)
    return round(limit.value, 1)


def _compare(printed: object, computed: object) -> Verdict:
    return Verdict.CONFIRMED if printed == computed else Verdict.DIFFERS


def _judge_limit(row: PaperRow, limit: Quantity, prove: bool) -> tuple[Verdict, str]:
    if row.points_are_unknown:
        other = shannon_limit(centroid_pam(row.signal_set.q), row.rate, digits=6, prove=prove)
        return Verdict.UNSTATED, (
            f"The points are not given. Gaussian quantiles give {limit.value:.3f} dB, "
            f"and centroids {other.value:.3f} dB."
        )
    if _rounded(row, limit) == row.limit_db:
        return Verdict.CONFIRMED, ""
    carried = capacity(row.signal_set, row.limit_db, row.channel, digits=6, prove=prove).value
    needed = decimal_of(row.rate.value) * Decimal(row.signal_set.q).ln() / Decimal(2).ln()
    return Verdict.DIFFERS, (
        f"At the printed {row.limit_db} dB the set carries {carried:.3f} bits, "
        f"and the rate needs {needed:.3f}."
    )


def _judge_memory(row: PaperRow, choice: MemoryChoice, prove: bool) -> tuple[Verdict, str]:
    if row.labeling_is_unknown:
        return _judge_any_labeling(row, prove)
    if choice.memory == row.memory:
        return Verdict.CONFIRMED, ""
    rounded, code = _rounded(row, choice.snr_db), (row.signal_set, row.rate, row.target)
    there = select_memory(*code, row.channel, snr_db=rounded, prove=prove).memory
    note = f"{', and '.join(_misses(row, choice.snr_db, prove))}. At {rounded} dB, m = {there}."
    return Verdict.ROUNDED if there == row.memory else Verdict.DIFFERS, note


def _misses(row: PaperRow, limit: Quantity, prove: bool) -> Iterator[str]:
    """How far the printed memory is from the target, by a proven bound and by the true rate."""
    code = (row.signal_set, row.rate, row.memory, limit.value)
    if prove:
        family = genie(row.signal_set, row.rate, row.channel)
        bound = bound_across(family, row.memory, limit, 7, prove)
        times = f"{at_least(bound, row.target)} to {at_most(bound, row.target)}"
    else:
        bound = genie_bound(*code, row.channel, digits=6, route="expanded")
        times = f"{over_target(bound, row.target):.3f}"
    yield f"At m = {row.memory} the bound is {times} times the target"
    if row.signal_set.q == 3:
        true = true_error_rate(*code, digits=4)
        estimated = "an estimated " if prove else ""
        yield f"the true genie-aided SER {estimated}{over_target(true, row.target):.2f} times"


def _judge_any_labeling(row: PaperRow, prove: bool) -> tuple[Verdict, str]:
    """The verdict on a memory whose mapping is not given, from the range over all labelings."""
    code = (row.signal_set, row.rate, row.target, row.channel, prove)
    least, most = memory_floor(*code).memory, memory_ceiling(*code).memory
    unknown = f"The mapping phi_{row.mapping} is not given"
    if least == most and not row.points_are_unknown:
        return _compare(row.memory, least), f"{unknown}, but every labeling needs m = {least}."
    possible = row.points_are_unknown or least <= row.memory <= most
    note = f"{unknown}. Every labeling needs an m within {least}..{most}."
    return Verdict.UNSTATED if possible else Verdict.DIFFERS, note
