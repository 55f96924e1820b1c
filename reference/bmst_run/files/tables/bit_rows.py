"""Rows of bits from a file: a generator, a parity-check matrix, or a list of codewords."""

import re
from itertools import islice
from typing import Literal, NamedTuple

from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.files.json_text import in_file
from bmst_run.files.readers import json_arrays, source_code
from bmst_run.files.readers.content import path_and_name, read_content
from bmst_run.files.readers.literals import whole_number, without_comments
from bmst_run.files.readers.variable import Variable, Variables, rows_and_columns
from bmst_run.files.readers.whole_table import by_index, whole_table

MAX_ROWS_BYTES = 2**22

_NAMES = {"G": ("G", "generator", "trellis", "words"), "H": ("H", "parity_check", "pcm")}
_CALLED: dict[Literal["G", "H"], str] = {
    "G": r"G(_\w+)?|g|(?i:gen(erator)?(.?matrix)?|trellis)",
    "H": r"H(_\w+)?|h|(?i:pcm|parity.?checks?(.?matrix)?)",
}


class Matrix(NamedTuple):
    """Rows of bits, and whether the file calls them a generator G or a parity-check matrix H."""

    rows: list[list[int]]
    called: Literal["G", "H"] | None


def read_matrix(source: str, is_parity_check: bool = False) -> Matrix:
    """Read the matrix in FILE:NAME. Without a NAME it is the only one, or G, or else H."""
    path, name = path_and_name(source)
    content = read_content(path, MAX_ROWS_BYTES, json_arrays.arrays, _alist, source_code.arrays)
    with in_file(path):
        usual = _NAMES["H"] if is_parity_check else _NAMES["G"] + _NAMES["H"]
        name = content.chosen(name, f", as in {path}:{next(iter(content.arrays), '')}", *usual)
        array = content.table(name)
        text = name.rpartition(".")[2] + "\n" + (array.as_text() if array.is_sheet else "")
        titles = {kind: rf"(?m)^\W*({x})\W*$|^\s*({x})\s*[=:]" for kind, x in _CALLED.items()}
        called = next((kind for kind in _CALLED if re.search(titles[kind], text)), None)
        return Matrix(_bit_rows(array), called)


def _bit_rows(array: Variable) -> list[list[int]]:
    table = by_index(whole_table(array))
    rows = [[_bits(cell) for cell in row] for row in table.rows]
    found: list[list[int]] = []
    for i in range(_first_row(table, rows) if array.is_sheet else 0, len(rows)):
        if "" in rows[i]:
            stray = short_repr(table.rows[i][rows[i].index("")])
            raise BmstError("bad_file", f"{table.place(i)} holds {stray}, and not only bits")
        found.append(list(map(int, "".join(rows[i]))))
        if len(found[-1]) != len(found[0]):
            cause = f"has {len(found[-1])} bits, but the first row has {len(found[0])}"
            advice = "a spreadsheet may have dropped leading zeros"
            raise BmstError("bad_file", f"{table.place(i)} {cause}; {advice}")
    require(found and found[0], "bad_file", "there is no row of bits")
    return found


def _bits(cell: object) -> str:
    """The bits that a cell spells, or none."""
    text = re.sub(r"[\s_]", "", str(cell).strip("\"'"))
    if re.fullmatch(r"[01]+", text):
        return text
    bit = whole_number(cell)  # A literal such as 3'b001 does not say which bit comes first.
    return str(bit) if bit in (0, 1) and not re.search(r"[bxh][0-9]{2}|b\"", text) else ""


def _first_row(table: Variable, rows: list[list[str]]) -> int:
    """The index of the first row of bits, below any title, size or row of column numbers."""
    length = len("".join(rows[-1])) if rows else 0
    count = sum(all(row) and len("".join(row)) == length for row in rows)
    for i, row in enumerate(rows):
        numbers = list(map(whole_number, table.rows[i]))
        is_title = 2 * numbers.count(None) >= len(row) or any(table.labels[i : i + 1])
        is_size = len(row) <= 2 and set(numbers) <= {count, length, length - count}
        is_header = numbers in (list(range(length)), list(range(1, length + 1)))
        is_bits = all(row) and (len(row) != 2 or len("".join(row)) == length)
        if is_bits or not (is_title or is_size or is_header):
            return i
    return len(rows)


def _alist(text: str) -> Variables:
    """The parity-check matrix of a text in MacKay's alist format, in which they are published.

    It has two sizes, two largest weights, every weight, and then the places of the ones, twice.
    The places count from 1, and are listed for each column and then for each row. Zeros may pad a
    list. Programs disagree on which size comes first, so the larger is taken as the code's length.

    >>> _alist("3 2\\n2 2\\n1 2 1\\n2 2\\n1 0\\n1 2\\n2 0\\n1 2\\n2 3")["H"]().rows
    [[1, 1, 0], [0, 1, 1]]
    """
    found = re.fullmatch(r"\s*(\d+[ \t]+\d+\s*\n\s*){2}([\d\s]*)", text := without_comments(text))
    if not found or not found[2].strip("01 \t\n"):  # Rows of bits have no other digit.
        return {}
    return {"H": lambda: _alist_matrix(list(map(int, text.split())))}


def _alist_matrix(numbers: list[int]) -> Variable:
    width, height = rows_and_columns(numbers[:2], "the matrix")
    weights, places = numbers[4 : 4 + width + height], numbers[4 + width + height :]
    count = sum(map(bool, places))
    message = f"this alist file lists {count} places, but its weights call for {sum(weights)}"
    require(len(weights) == width + height and count == sum(weights), "bad_file", message)
    ones = filter(None, places)
    lists = [list(islice(ones, weight)) for weight in weights]
    by_column = sorted((i, j) for j, column in enumerate(lists[:width], 1) for i in column)
    by_row = sorted({(i, j) for i, row in enumerate(lists[width:], 1) for j in row})
    message = "the columns and the rows of this alist file describe different matrices"
    require(by_column == by_row, "bad_file", message)
    rows = [[0] * width for _ in range(height)]
    for i, j in by_row:
        rows[i - 1][j - 1] = 1
    return Variable(rows) if width >= height else Variable(rows).transposed
