"""A plain table of whole numbers: its rows without headings and notes, sorted by any index."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from bmst_run.core.errors import BmstError, require
from bmst_run.files.readers import plain_text
from bmst_run.files.readers.literals import DUMP_ADVICE, whole_number
from bmst_run.files.readers.plain_text import INDEX, TextLine, cells_of, header_in, lines_of
from bmst_run.files.readers.variable import Variable

INPUT = re.compile(r"(in(put)?|source|src|from)([ _]?(index|idx|pos(ition)?|addr(ess)?))?")
OUTPUT = re.compile(r"(out(put)?|dest(ination)?|dst|to)([ _]?(index|idx|pos(ition)?|addr(ess)?))?")
_ENTRIES = re.compile(r"(pi|π|perm|val|inv|(de)?interleave).*|data|entry|table|p|\w+\d")
_KNOWN = INDEX, INPUT, OUTPUT, _ENTRIES

_CELL = re.compile(r'[^\s,;|:="]+')  # Any separator may stand anywhere.
_HDL = re.compile(r"\bdownto\b|\bend ?case\b|\[[^\[\]:\n]+:\s*0\s*\].*=", re.I)
_SUBSCRIPT = re.compile(r"(?<=\w)[\[(][^\[\](),\n]{0,20}[\])]")
_DECLARATION = re.compile(r"^([^=\n]{1,200})=(?=\s*'?[\[{(])", re.M)
_WORD = re.compile(r"(?!(nan?|inf|infinity|n/a|null|none)$)[^\W\d]", re.I)


def whole_table(array: Variable) -> Variable:
    """The rows of a sheet or a text, with their cells still as text. An array stays as it is.

    >>> table = whole_table(Variable((), is_sheet=True, text="Mine\\nj,pi,note\\n0,1,odd\\n1,0,"))
    >>> table.names, table.rows
    (['j', 'pi'], [['0', '1'], ['1', '0']])
    """
    if not array.is_sheet:
        return array
    given = list(lines_of(array.as_text(), trim=False))
    data = [line for line in given if not line.is_comment]
    text = "\n".join(line.text for line in data).replace("...", " ")
    message = f"it is source code, but sets no array to a list of numbers: {DUMP_ADVICE}"
    require(not _HDL.search(text), "bad_file", message)
    text = _SUBSCRIPT.sub(" ", text)
    text = _DECLARATION.sub(lambda found: " ".join(re.findall(r"[^\W\d]\w*", found[1])), text)
    row_end = re.compile(
        r"'?[\[\]{}();]'?" if re.search(r"\[[^\[\]]*;", text) else r"'?[\[\]{}()]'?"
    )
    lines = dict(zip((x.number for x in data), _without_notes(text.split("\n")), strict=False))
    rows, places, labels = [], [], []
    for number, line in lines.items():
        label = ""
        for cells in filter(None, map(_CELL.findall, row_end.split(line))):
            words = [] if "".join(cells).isdecimal() else list(filter(is_word, cells))
            has_label = bool(words) and words[0] == cells[0]
            label = label or (cells[0] if has_label else "")
            if not words or len(words) + has_label <= sum(map(_is_whole, cells)):
                rows.append(cells[has_label:])
                places.append([number] * len(rows[-1]))
                labels.append(label)
            elif _is_whole(cells[0]):
                plain_text.warn_of_title(TextLine(number, line))
    if not rows:
        return Variable([])
    top = next(i for i, line in enumerate(given) if line.number == places[0][0])
    if labels[1:] and all(labels[1:]) and given[top].text[0] in ",;\t":
        labels[0] = labels[0] or "index"  # The header of pandas has no label of its own.
    header = given[top - 1] if top else TextLine(0, "")
    header = header._replace(text=lines.get(header.number, header.text))
    if not labels[0] and _lacks_an_entry(rows, header, given[top].text):
        message = f"line {places[0][0]} has an empty cell, where the rows below it have a number"
        raise BmstError("bad_file", message)
    names = _names(header, len(rows[0]), bool(labels[0]))
    return _without_numbered_columns(Variable(rows, names, lines=places, labels=labels))


def is_word(cell: str) -> bool:
    """Whether a cell is text, and not a number or a mark for a missing one."""
    return bool(_WORD.match(cell.lstrip("'"))) and not _is_whole(cell)


def _is_whole(cell: str) -> bool:
    return cell.isdecimal() or whole_number(cell) is not None


def _without_notes(lines: list[str]) -> list[str]:
    """Drop the columns that have text and never a number, from a table that is a rectangle."""
    if not re.search(r"[^\W\d]{2}|(?<![\w.])[^\W\d]", "\n".join(lines)):
        return lines
    fields = [cells_of(line, least=len(line)) for line in lines]
    data = {i: row for i, row in enumerate(fields) if any(map(_is_whole, row))}
    places = Counter(tuple(j for j, x in enumerate(row) if _is_whole(x)) for row in data.values())
    if not data or 2 * max(places.values()) <= len(data):
        return lines
    ((kept, _),) = places.most_common(1)
    rest = sorted(set(range(max(map(len, data.values())))).difference(kept))
    notes = [(i, j, row[j]) for i, row in data.items() for j in rest if any(row[j : j + 1])]
    noted = {i for i, _, _ in notes}
    header = max((i for i in range(min(data)) if lines[i].strip()), default=None)
    is_followed = any(map(str.strip, lines[min(data) + 1 :]))
    may_be_title = header is None and noted == {min(data)} and is_followed
    are_parted = all(re.search(r"[\t;|,]", lines[i]) for i in data)
    is_column = len(noted) > 1 or (are_parted and not may_be_title)
    may_be_typos = len(data) < 3 and all(len(x) < 3 for _, _, x in notes)
    are_notes = all(_is_note(x, is_first=j == 0) for _, j, x in notes)
    if not (is_column and are_notes) or may_be_typos or min(map(len, data.values())) <= kept[-1]:
        return lines
    found = list(lines)
    for i in [*data, header] if header is not None and len(fields[header]) > kept[-1] else data:
        label = re.findall(r"\w+", fields[i][0]) if i in data and kept[0] and kept[1:] else []
        found[i] = "_".join(label) + " " + ",".join(fields[i][j] for j in kept)
    return found


def _is_note(text: str, is_first: bool) -> bool:
    """Whether a cell is a note, which may contain numbers.

    In the first column, a cell such as `pi: 2` is not one: it is a label and an entry.
    """
    if is_first:
        return is_word(text) and not re.search(r"[\s:=\[({]\d\w*$", text)
    has_word = any(map(is_word, re.findall(r"[\w'/]+", text))) or not text.isascii()
    return has_word and not re.match(r"#|\d\S*([\])}]|$)", text)


def _names(header: TextLine, width: int, has_labels: bool) -> list[str]:
    """The names of the columns, if this line is a header and not a title."""

    def placed(names: list[str]) -> list[str]:
        while len(names) > width and (has_labels or not names[0]):
            names = names[1:]
        are_known = all(any(x.fullmatch(name) for x in _KNOWN) for name in names)
        are_parted = re.search(r"[\t;|,]", header.text) and not re.search("[ ,;|]", "".join(names))
        names = names[:width] if are_known else names  # The last columns may be empty.
        return names if len(names) == width and (are_known or are_parted) else []

    return placed(header_in(header, placed)[0])


def _lacks_an_entry(rows: list[list[str]], header: TextLine, first_line: str) -> bool:
    """Whether the first row of a table with an index is one entry short.

    Such a row would otherwise pass for the table's size, or for the numbered header of pandas.
    """
    first, *others = rows
    if {len(row) for row in others} != {len(first) + 1}:
        return False
    names = _names(header, len(first) + 1, has_labels=False)
    has_index = any(x.fullmatch(name) for x in (INDEX, INPUT, OUTPUT) for name in names)
    is_row_zero = re.match(r"0[,;\t]", first_line) and all(row[0] != "0" for row in others)
    return has_index or bool(is_row_zero)


def _without_numbered_columns(table: Variable) -> Variable:
    """Drop the header 0, 1, 2, ... of pandas, and put the columns in its order.

    That header has no cell above the index, so it is one shorter than the other rows.
    """
    top, body = table.rows[:1], table.rows[1:]
    if not body or {len(row) for row in body} != {len(top[0]) + 1}:
        return table
    order, index = _order(top[0], most_first=1), _order([row[0] for row in body], most_first=1)
    if not order or not index:
        return table
    rows = [[row[0], *(row[j + 1] for j in order)] for row in body]
    return Variable(rows, ["", *map(str, range(len(order)))], lines=table.lines[1:])


def by_index(table: Variable, index: re.Pattern[str] = INDEX) -> Variable:
    """Put the rows in the order of a column that is named as their index, and drop that column."""
    names = [str(name).strip().lower() for name in table.names]
    if len(names) < 2 or {len(row) for row in table.rows} != {len(names)}:
        return table
    for j, name in enumerate(names):
        may_be_index = index.fullmatch(name) and (j == 0 or len(name) > 1)
        if may_be_index and (order := _order([row[j] for row in table.rows])):
            rows, lines = (
                [[*part[i][:j], *part[i][j + 1 :]] for i in order] if part else []
                for part in (table.rows, table.lines)
            )
            labels = [table.labels[i] for i in order] if table.labels else []
            rest = [*table.names[:j], *table.names[j + 1 :]]
            return replace(table, rows=rows, names=rest, lines=lines, labels=labels)
    return table


def _order(cells: Sequence[object], most_first: int | None = None) -> list[int]:
    """The places of these addresses from the least up, or none if they have a gap or a repeat."""
    addresses = [x for x in map(whole_number, cells) if x is not None]
    if len(addresses) < len(cells) or (most_first and not 0 <= min(addresses) <= most_first):
        return []
    is_run = sorted(addresses) == list(range(min(addresses), min(addresses) + len(cells)))
    return sorted(range(len(cells)), key=addresses.__getitem__) if is_run else []
