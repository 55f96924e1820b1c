"""The one reader of plain tables: their lines, comments, cells, headers and indices.

It yields text, one line at a time. Each use says what a cell must hold: `number_table.py` for
points and frames, `whole_table.py` for interleavers and matrices, and `curves.py`.
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from bmst_run.core.errors import BmstError, logger, short_repr
from bmst_run.files.readers.literals import BLOCK_COMMENT, without_comments

SEPARATORS = "|\t;, "
"""The separators of cells, least ambiguous first. A space stands for any run of white space."""
INDEX = re.compile(r"(index|idx|addr(ess)?|pos(ition)?)(\W.*)?|unnamed: 0|[ijkn]?")
"""The names of a column that numbers the rows. pandas gives it none."""
MAX_CELL_CHARACTERS = 1 << 22

_LOOKALIKES = str.maketrans("−–‐‑\xa0\u202f\u2009“”’‘", "----   \"\"''", "\u200b\u200e\ufeff")
_LOOKALIKES |= str.maketrans("０１２３４５６７８９．－", "0123456789.-")
_NOT_PLAIN = re.compile(r"[^-+0-9.,;eE \t]|--")
_HASH = r"#(?!N/\w|NV\b|[^\s,;]+[!?])"  # Any # except in an error such as #N/A.
_COMMENT_LINE = re.compile(rf'\s*"?({_HASH}|%|//|```|sep=.)|\s*--(?!-*[.\d])|[,; ]+(# |//)')
_NUMBER = re.compile(r"(?<![\w/#])(\d|inf\b)")
_COMMENT = re.compile(
    r'"(?![ \d.+-]*[#%])[^"]*"|\b\d+#\w+#'  # A quoted note, or a number of VHDL.
    r"|\d%(?=[,;\t|]|$)|#+ *[,;|]|###+(\t|$)|[a-z] #\d|://"  # 5%, ####, "point #1" or a URL.
    rf"|(?P<mark>{_HASH}|%|//|--(?![-.\d]))"  # Outside those, this starts a comment.
)
_AFTER_NAMES = re.compile(r"(?<=[\w)])[ \t,;|]*((#|%|//|--).*)?$")
_ONE_CELL = re.compile(r'^"(?![^,."\s;]*,[^,."\s;]*")([^"]+)"[,;\t]*$')
"""A whole line that was pasted into one cell of a spreadsheet, unless it is a number like 0,5."""
_SPACED_SIGN = re.compile(r"(?<=[0-9.]) ([+-]) (?=[0-9.,]+(e[+-]?[0-9]+)?[ij]\b)", re.I)
_PADDED_REAL = re.compile(r"(\.[0-9]*(?:e[+-]?[0-9]+)?) (?=[+-][0-9.]+(e[+-]?[0-9]+)?j\b)")
_SPACED_UNIT = re.compile(r"(?:(?<=[a-z])|(?<=n0)) (?=[(\[][^0-9.+-]|dB\b)", re.I)


class TextLine(NamedTuple):
    """A line that is not blank, with its number from 1. Its text is without a trailing comment."""

    number: int
    text: str
    is_comment: bool = False


def lines_of(text: str, trim: bool = True) -> Iterator[TextLine]:
    """The lines of a text, with plain characters for those that only look like them.

    With `trim`, the separators that end a line are dropped.

    >>> [line[:2] for line in lines_of("# I Q\\n1 −2  % first\\n;;\\n3 4") if not line.is_comment]
    [(2, '1 -2'), (4, '3 4')]
    """
    if any(end in text for end in ("*/", "%}", "#endif", "\x1b")):
        text = without_comments(text, BLOCK_COMMENT)
    for number, found in enumerate(re.finditer(r"(?m)^.*", text), 1):
        line, is_comment = found[0], False
        if _NOT_PLAIN.search(line):
            line = line if line.isascii() else line.translate(_LOOKALIKES)
            line = _ONE_CELL.sub(r"\1", line) if line.startswith('"') else line
            is_comment = bool(_COMMENT_LINE.match(line))
            if not is_comment and (value := _NUMBER.search(line)):  # A name may be "# errors".
                marks = (x.start() for x in _COMMENT.finditer(line) if x["mark"])
                line = line[: next((at for at in marks if at > value.start()), None)]
        if line.strip(' \t,;"\f') or line == '""':  # That is how pandas writes a missing value.
            yield TextLine(number, line.rstrip(" \t,;") if trim else line, is_comment)


def cells_of(line: str, separator: str | None = None, least: int = 0) -> list[str]:
    """The cells of a line, without quotes. Empty cells at its end are dropped, down to `least`.

    The separator is by default the first of `SEPARATORS` that the line has. White space does not
    split a complex number, or a name from its unit.

    >>> cells_of('"0,5", 1,,'), cells_of("1 + 2i  SNR (dB)")
    (['0,5', '1'], ['1+2i', 'SNR(dB)'])
    """
    if separator is None:
        bare = re.sub(r'"[^"]*"', "", line)
        separator = next((x for x in SEPARATORS if x in bare), " ")
    if separator == " ":
        if len(words := line.split()) < 2 or not _NOT_PLAIN.search(line):
            return [word.strip('"') for word in words]
        line = _PADDED_REAL.sub(r"\1", _SPACED_SIGN.sub(r"\1", " ".join(words)))
        line = _SPACED_UNIT.sub("", line)
    parts = next(records([line], separator))[1] if '"' in line else line.split(separator)
    cells = [part.strip(' \t"') for part in parts]
    while len(cells) > least and not cells[-1]:
        cells.pop()
    return cells


def records(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Rows of CSV, each with the number of its last line. Text stays just as it is."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL_CHARACTERS))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        yield from ((reader.line_num, list(map(str.strip, cells))) for cells in reader)
    except csv.Error as error:
        raise BmstError("bad_file", f"it is not CSV: {error}") from None


def header_in(line: TextLine, fits: Callable[[list[str]], object]) -> tuple[list[str], str]:
    """A header's names in lower case, and the separator with which they pass `fits`, if any does.

    A header may stand in a comment, as NumPy and AFF3CT write it. Or its first name may be #.
    """
    bare = line.text.lstrip("#%/ \t") if line.is_comment else line.text
    for text, separator in product([bare, line.text, _AFTER_NAMES.sub("", bare)], SEPARATORS):
        if separator in f"{text} " and fits(names := cells_of(text.lower(), separator)):
            return names, separator
    return [], ""


def warn_of_title(line: TextLine) -> None:
    """Say that a line is left out, though its numbers could be data."""
    message = f"line {line.number}, {short_repr(line.text.strip())}, is taken as a title or a note"
    logger.warning(message)


def is_numbered_header(cells: Sequence[str]) -> bool:
    """Whether these are 0, 1, 2 and so on: the header that pandas gives columns with no names."""
    return bool(cells) and all(cell == str(j) for j, cell in enumerate(cells))
