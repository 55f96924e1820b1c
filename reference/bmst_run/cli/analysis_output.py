"""How the analysis commands print numbers, and the choice of a memory."""

import math
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from itertools import chain

from bmst_run.analysis.construction.labeling import BestLabeling
from bmst_run.analysis.construction.memory import MemoryChoice, over_target
from bmst_run.analysis.edef import exact_text
from bmst_run.analysis.quantity import Quantity, rounding_to, text_of
from bmst_run.analysis.snr_scales import eb_n0_db, es_n0_db
from bmst_run.cli.output import print_table, printable, say
from bmst_run.files.json_text import Json
from bmst_run.spec.rate import Rate
from bmst_run.spec.signal_set import SignalSet


def number_json(number: Decimal | None) -> Decimal | str | None:
    """A JSON number, or a string where a reader's floats would overflow or lose it."""
    return str(number) if number and abs(number.adjusted()) > 300 else number


def quantity_json(name: str, quantity: Quantity | None) -> Json:
    """The member `name`, and beside it the interval and whether that is proven or estimated."""
    if quantity is None:
        return {name: None, f"{name}_accuracy": None}
    accuracy = {"kind": quantity.kind, "low": str(quantity.low), "high": str(quantity.high)}
    return {name: number_json(quantity.value), f"{name}_accuracy": accuracy}


def size_json(signals: SignalSet) -> Json:
    """The size of a signal set, from which a user can tell whether it was read as meant."""
    return {"q": signals.q, "dimension": signals.dimension}


def set_line(signals: SignalSet, channel: str) -> tuple[str, str]:
    """The line that names a signal set, its channel and its size."""
    size = f"q = {signals.q}, dimension {signals.dimension}"
    return "signal set", f"{signals.name}, on {channel}; {size}"


def print_results(
    signals: SignalSet, header: list[str], rows: Iterable[Iterable[object]], left: Iterable[int]
) -> None:
    """Print a table whose last two columns are the size of the signal set.

    A `Quantity` fills two columns, with its value and its error.
    """

    size = size_json(signals)
    lines = ([*chain(*map(_columns, row)), *size.values()] for row in rows)
    print_table([*header, *size], lines, left)


def _columns(value: object) -> Sequence[object]:
    if isinstance(value, Quantity):
        return text_of(value.value), f"{value.error:.1e} {value.kind}"
    return [value]


def other_scales(snr_db: float, signals: SignalSet, bits: float, places: int = 4) -> Json:
    """An SNR as Es/N0 and as Eb/N0, where a signal carries `bits` bits of information.

    Both have four decimals, or `places` if that is fewer.
    """
    found = es_n0_db(snr_db, signals.dimension), eb_n0_db(snr_db, signals.dimension, bits)
    es, eb = (Decimal(f"{x:z.{max(min(places, 4), 0)}f}") for x in found)
    return {"es_n0_db": es, "eb_n0_db": eb}


def limit_scales(limit: Quantity, signals: SignalSet, rate: Rate) -> Json:
    """A Shannon limit as Es/N0 and Eb/N0."""
    bits, places = rate.value * math.log2(signals.q), -int(limit.value.as_tuple().exponent)
    scales = other_scales(float(limit), signals, bits, places)
    return {f"limit_{name}": value for name, value in scales.items()}


def snr_text(snr_db: Fraction) -> str:
    """An SNR as a float prints it, or as a fraction if that would round it.

    >>> snr_text(Fraction(1, 10)), snr_text(Fraction(1, 3))
    ('0.1', '1/3')
    """
    text = str(float(snr_db))
    return text if Fraction(text) == snr_db else exact_text(snr_db)


def snr_json(snr_db: Fraction) -> Json:
    """An SNR as a JSON number, and also as a fraction if the number rounds it."""
    nearest, text = float(snr_db), snr_text(snr_db)
    return {"snr_db": nearest} | ({} if text == str(nearest) else {"snr_db_exact": text})


def choice_json(choice: MemoryChoice) -> Json:
    """The limit, the memory, and the bounds at m and m - 1 with their ratios to the target."""
    return {
        "target": number_json(short(choice.target, 15)),
        **quantity_json("limit_db", choice.snr_db),
        "memory": choice.memory,
        **quantity_json("bound", choice.bound),
        **quantity_json("bound_below", choice.bound_below),
        "margin": number_json(choice.margin),
        "margin_below": number_json(choice.margin_below),
    }


def search_json(best: BestLabeling) -> Json:
    """What a labeling search has proven."""
    return {
        "classes": best.classes,
        "labeling_is_optimal": best.classes is not None,
        "memory_is_optimal": best.memory_is_optimal,
        "memory_floor": best.floor.memory,
    }


def short(number: Fraction, digits: int) -> Decimal:
    """A rational rounded to `digits` significant digits, without trailing zeros."""
    context = rounding_to(digits)
    return context.normalize(context.divide(number.numerator, number.denominator))


def plain(quantity: Quantity, unit: str = "") -> str:
    """A value with its error, in ASCII."""
    return f"{text_of(quantity.value)}{unit} +/- {quantity.error:.1e} ({quantity.kind})"


def bound_line(memory: int, bound: Quantity, target: Fraction) -> tuple[str, str]:
    """A genie bound at the limit, and its margin."""
    margin = text_of(rounding_to(4).plus(over_target(bound, target)))
    return f"bound at m = {memory}", f"{plain(bound)}, {margin} times the target"


def choice_lines(choice: MemoryChoice) -> list[tuple[str, str]]:
    """The limit and the two bounds that decide the memory."""
    lines = [
        ("Shannon limit", plain(choice.snr_db, " dB")),
        ("target SER", text_of(short(choice.target, 15))),
        bound_line(choice.memory, choice.bound, choice.target),
    ]
    if choice.bound_below:
        lines.append(bound_line(choice.memory - 1, choice.bound_below, choice.target))
    return lines


def proof_of(best: BestLabeling) -> str:
    """What is known of the labeling that a search found."""
    if best.classes is not None:
        return f"proven optimal: every labeling was tried ({best.classes} different EDEFs)"
    if not best.memory_is_optimal:
        return f"not proven optimal; no labeling needs less than m = {best.floor.memory}"
    ratio = rounding_to(4, ROUND_CEILING).divide(best.choice.bound.high, best.floor.bound.low)
    return f"memory proven least; bound at most {ratio} times that of the best labeling"


def print_lines(lines: list[tuple[str, str]]) -> None:
    """Names and their values, one pair a line."""
    width = max(len(name) for name, _ in lines)
    for name, value in lines:
        say(f"{name:<{width}}  " + printable(value).replace("\n", "\\n"))
