"""Typed tables as CSV: written safely for a spreadsheet, and read as a spreadsheet saves them."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from types import NoneType
from typing import Any, get_args

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, logger, short_repr
from bmst_run.files.json_text import Json, in_file, loads
from bmst_run.files.readers.plain_text import TextLine, header_in, lines_of, records

_FORMULA_START = re.compile(r"\s*[=+\-@]|'")
_NUMBER = re.compile(r"[-+]?\d[-+\d.,eE]*")
_GROUPED = re.compile(r"[1-9]\d{0,2}([,.'\s])\d{3}(\1\d{3})*")
_GROUPED_REAL = re.compile(rf"{_GROUPED.pattern}(?!\1)[.,]\d+")


def write(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """A table as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe.

    >>> print(write(["a", "b", "c", "d"], [["=1+1", -2.5, None, True]]), end="")
    a,b,c,d
    '=1+1,-2.5,,1
    """
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in (header, *rows))
    return text.getvalue()


def read(text: str, types: Mapping[str, Any]) -> list[Json]:
    """The rows under the header. Each has those columns of `types` that the header names.

    >>> read("A title\\nn;x\\n1.200;2,5E-3\\n3;1.200,5\\n", {"n": int, "x": float})
    [{'n': 1200, 'x': Fraction(1, 400)}, {'n': 3, 'x': Fraction(2401, 2)}]
    """
    lines = _lines_from_header(text, list(types))
    _, header = next(lines)
    places = {
        n: _place(n, header, list(types)) for n in types if n.lower() in map(str.lower, header)
    }
    rows = []
    for number, cells in lines:
        if cells != header and sum(map(bool, cells)) > 1:  # Not a blank row, nor a note.
            with in_file(f"line {number}"):
                cells += [""] * (len(header) - len(cells))
                rows.append({n: _value(cells[places[n]], n, types[n]) for n in places})
        elif cells != header and _NUMBER.fullmatch("".join(cells)):
            logger.warning(f"line {number} has only one cell, and is left out")
    if not rows:
        raise BmstError("bad_file", "there are no rows under the header")
    return rows


def _cell(value: object) -> object:
    if isinstance(value, str):
        text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in value)
        return f"'{text}" if _FORMULA_START.match(text) else text
    if isinstance(value, bool):
        return int(value)  # Spreadsheets translate true and false.
    return json.dumps(value) if isinstance(value, tuple) else value


def _lines_from_header(text: str, names: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each line, from the header on.

    The header is the first line with the cell `names[0]`. It also decides the separator.
    """
    for line in (x for x in lines_of(text) if names[0] in x.text.lower()):
        _, separator = header_in(TextLine(*line[:2]), lambda cells: names[0] in cells)
        if separator.strip(" "):
            rows = records(islice(io.StringIO(text), line.number - 1, None), separator)
            return ((line.number - 1 + number, cells) for number, cells in rows)
    raise BmstError("bad_file", f"this is not JSON, nor CSV with a column {names[0]}")


def _place(name: str, header: Sequence[str], names: Sequence[str]) -> int:
    """The index of a column in the header. Case matters only between names such as q and Q.

    If the header has lost their case, their order tells them apart, provided that they are still
    as many columns apart as when they were written.
    """
    alike = [place for place, title in enumerate(header) if title.lower() == name.lower()]
    twins = [place for place, other in enumerate(names) if other.lower() == name.lower()]
    as_written = [place - alike[0] for place in alike] == [place - twins[0] for place in twins]
    if as_written and len({header[place] for place in alike}) == 1:
        return alike[twins.index(names.index(name))]
    alike = [place for place in alike if header[place] == name]
    if len(alike) != 1:
        raise BmstError("bad_file", f"the header must name the column {name} once, in that case")
    return alike[0]


def _value(cell: str, name: str, kind: Any) -> Any:
    if kind is str:
        return cell.removeprefix("'")
    if not cell and NoneType in get_args(kind):
        return None
    if kind in (float, float | None):
        if grouped := _GROUPED_REAL.fullmatch(cell):
            cell = cell.replace(grouped[1], "")
        return inputs.rational(cell.replace(",", "."), name)
    if kind in (int, int | None):
        return _whole(cell, name)
    return bool(_whole(cell, name)) if kind is bool else loads(cell)


def _whole(cell: str, name: str) -> int:
    """The integer in a cell. It has no decimals, so a mark before three digits groups thousands."""
    digits = re.sub(r"\D", "", cell) if _GROUPED.fullmatch(cell) else cell.replace(",", ".")
    if (number := inputs.rational(digits, name)).denominator != 1:
        raise BmstError("wrong_type", f"{name} must be an integer, not {short_repr(cell)}")
    return int(number)
