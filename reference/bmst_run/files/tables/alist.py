"""MacKay's alist format, in which parity-check matrices are published."""

import re
from itertools import islice

from bmst_run.core.errors import require
from bmst_run.files.readers.literals import without_comments
from bmst_run.files.readers.variable import Variable, Variables, rows_and_columns


def arrays(text: str) -> Variables:
    """Two sizes, two largest weights, every weight, and then the places of the ones, twice.

    The places count from 1, and are listed for each column and then for each row. Zeros may pad a
    list. Programs disagree on which size comes first, so the larger is taken as the code's length.

    >>> arrays("3 2\\n2 2\\n1 2 1\\n2 2\\n1 0\\n1 2\\n2 0\\n1 2\\n2 3")["H"]().rows
    [[1, 1, 0], [0, 1, 1]]
    """
    found = re.fullmatch(r"\s*(\d+[ \t]+\d+\s*\n\s*){2}([\d\s]*)", text := without_comments(text))
    if not found or not found[2].strip("01 \t\n"):  # Rows of bits have no other digit.
        return {}
    return {"H": lambda: _matrix(list(map(int, text.split())))}


def _matrix(numbers: list[int]) -> Variable:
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
