"""Error rates from another simulator: a table whose header names an SNR, and a BER or an SER."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.core.limits import within
from bmst_run.files.json_text import in_file
from bmst_run.files.readers import json_arrays, source_code
from bmst_run.files.readers.content import Content, read_content
from bmst_run.files.readers.plain_text import SEPARATORS, cells_of, header_in, lines_of
from bmst_run.files.readers.variable import Variable, side_by_side

MAX_CURVE_BYTES = 2**26
MAX_CURVE_POINTS = 10_000

Scale: TypeAlias = Literal["snr", "ebn0", "esn0"]
SCALES: dict[Scale, str] = {"snr": "SNR", "ebn0": "Eb/N0", "esn0": "Es/N0"}

_NAMES = {
    "snr": r"snrs?(in)?(db)?",
    "ebn0": r"ebn[0o]s?(in)?(db)?",
    "esn0": r"esn[0o]s?(in)?(db)?",
    "ser": r"sers?|symbolerrorrate(ser)?",
    "ber": r"bers?|biterrorrate(ber)?",
    "bit errors": r"be|biterrors",
}
_ROW = re.compile(r'(^|[|\t;,])[ "]*[-+]?[.,]?\d[-+\d.,e]*"?([\s|;,]|$)', re.I)
_MISSING = ("", "none", "nan", "na", "n/a", "-")


@dataclass(frozen=True)
class OtherCurve:
    """The columns of a curve. An error rate is 0 where no error was seen, or none is given."""

    label: str
    snrs: Mapping[Scale, Sequence[float]]
    """The SNRs in dB, on each of the `SCALES` that the file has."""
    rates: Mapping[str, Sequence[float]]
    """`ser`, `ber` or both."""


def read_curve(path: Path | str) -> OtherCurve:
    """One curve from a table, from AFF3CT's or Sionna's output, or from named arrays."""
    content = read_content(path, MAX_CURVE_BYTES, json_arrays.arrays, source_code.arrays)
    with in_file(path):
        table = _table(content)
        within(len(table.rows), MAX_CURVE_POINTS, "the number of points")
        places = _places(table.names)
        snrs = {x: _column(table, places[x], inputs.decibels) for x in SCALES if x in places}
        rates = {x: _column(table, places[x], _rate) for x in places if x in ("ser", "ber")}
        if "bit errors" in places and "ber" in rates:  # Some print a bound where they saw no error.
            counts = [_text(row[places["bit errors"]]) for row in table.rows]
            rates["ber"] = [x * (n != "0") for x, n in zip(rates["ber"], counts, strict=True)]
        for values in snrs.values():
            message = "an SNR stands in it twice: keep one curve in a file"
            require(len(set(values)) == len(values), "bad_file", message)
        require(any(map(any, rates.values())), "bad_file", "it has no error rate above 0")
    return OtherCurve(Path(path).stem, snrs, rates)


def _table(content: Content) -> Variable:
    lists = [name for name in content.arrays if _quantity(name)]
    if _is_header(lists):
        return side_by_side({name: content.table(name) for name in lists})
    arrays = map(content.table, content.arrays)
    tables = (_under_header(x.as_text()) if x.is_sheet else x for x in arrays)
    found = [table for table in tables if _is_header(table.names)]
    message = "it is not a file of bmst simulate, and has no header that names an SNR"
    columns = "(snr_db, Eb/N0 or Es/N0) and an error rate (ser or ber)"
    require(found, "bad_file", f"{message} {columns}: add a first line such as snr_db,ber")
    require(len(found) == 1, "bad_file", f"it holds {content.listed}: keep one curve in a file")
    return found[0]


def _under_header(text: str) -> Variable:
    """The rows below the header. Rows have numbers, and may use another separator than it.

    AFF3CT doubles some bars, and marks with a star what it prints while a point is still running.
    """
    names, rows, lines = list[str](), list[list[str]](), list[list[int]]()
    for line in lines_of(re.sub(r"(?m)^([ #]*)\|+|\|(?=\|)", r"\1", text), trim=False):
        is_row = _ROW.search(line.text) and not line.is_comment
        if header := not (is_row and names) and header_in(line, _is_header)[0]:
            require(
                not rows, "bad_file", f"line {line.number} starts a second curve: keep only one"
            )
            names = header
        elif names and is_row and not line.text.rstrip().endswith("*"):
            splits = (cells_of(line.text, separator, len(names)) for separator in SEPARATORS)
            message = f"line {line.number} does not have the header's {len(names)} cells"
            cells = next((cells for cells in splits if len(cells) == len(names)), None)
            rows.append(require(cells, "bad_file", message))
            lines.append([line.number])
    return Variable(rows, names, lines=lines)


def _quantity(name: object) -> str | None:
    """What a column or an array holds, by its name.

    >>> [_quantity(name) for name in ("Eb/N0 (dB)", "EbNo", "results.BER", "ber_high")]
    ['ebn0', 'ebn0', 'ber', None]
    """
    plain = re.sub(r"[^a-z0-9]", "", re.sub(r".*\.(?=\w)", "", str(name).lower()))
    return next((x for x, pattern in _NAMES.items() if re.fullmatch(pattern, plain)), None)


def _is_header(names: Sequence[str]) -> bool:
    found = set(map(_quantity, names))
    return bool(found & SCALES.keys() and found & {"ser", "ber"})


def _places(names: Sequence[str]) -> dict[str, int]:
    places: dict[str, int] = {}
    for j, name in enumerate(names):
        if (quantity := _quantity(name)) and places.setdefault(quantity, j) != j:
            raise BmstError(
                "bad_file", f"it has {short_repr(name)} twice: keep one curve in a file"
            )
    return places


def _column(table: Variable, j: int, convert: Callable[[str], Any]) -> list[float]:
    values = []
    for i, row in enumerate(table.rows):
        with in_file(table.place(i)):
            require(j < len(row), "bad_file", "it has too few cells")
            values.append(float(convert(_text(row[j]))))
    return values


def _text(cell: Any) -> str:
    return str(cell).strip().replace(",", ".")


def _rate(text: str) -> float:
    rate = 0 if text.lower() in _MISSING else inputs.rational(text, "an error rate")
    require(0 <= rate <= 1, "invalid_value", f"the error rate {text} is not between 0 and 1")
    return float(rate)
