"""Arrays in C, Rust, Python, MATLAB, Verilog, VHDL and the like. Nothing is evaluated.

An array is read only if it is set once, and all its entries are numbers written out. The source is
cut into tokens, and each token gets one letter for its kind (`_KINDS`), such as n for a number and
w for a word. The grammar is a set of regular expressions over those letters.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import Any, NamedTuple, NoReturn, TypeAlias

from bmst_run.core.errors import BmstError, logger, short_repr
from bmst_run.files.readers import hdl_ranges
from bmst_run.files.readers.hdl_ranges import Direction
from bmst_run.files.readers.literals import DUMP_ADVICE, whole_number, without_comments
from bmst_run.files.readers.variable import Variable, Variables

TokenRows: TypeAlias = list[list[int]]
"""Rows of numbers, each as its place among the tokens."""

_OPENING = re.compile(
    r"\n*(?:w?'|&|k|[wk]*(?:\[[nw]?\])+w?(?=\{)|(?P<call>w)(?=\(\n*(?:k?[\[{]|k\()))?(?=[\[({])"
)
"""What may stand before an array's bracket: a type, a known call, or any other call."""
_COMPUTES = re.compile(
    r"flip|rev|sort|roll|shift|rot|shuffle|rand|inv|set|unique|transpose|zeros|ones|empty", re.I
)
_KEY = re.compile(r"(?P<address>n)[:a]\n*|\[n\]e\n*|(?P<word>w)[:ae]\n*")
_CALL = re.compile(r"[kw]\((w,)?")
"""The start of a call, with any type code, as in `array('H', [...])`."""
_OPTIONS = re.compile(r"t?\n*(,\n*(wen|(we)?([wk](\(w\))?|\(n(,n?)*\))))*,?\n*")
"""What may follow an array inside a call, such as `dtype=int`."""
_END = re.compile(r"t?([;,\n)}]|$)")
_LOOSE_NUMBERS = re.compile(r"^[,;|]*n[n,;|]*$|(n[,\n]*){4}", re.M)
_ELEMENT = re.compile(
    r"(?:^|;|\b(?:assign|begin|initial)\b)\s*([\w.]+)"
    r"((?:\s*[\[({](?::\s*,\s*)?\d+(?:\s*,\s*(?:\d+|\d*:\w*))*[\])}])+)\s*\Z",
    re.M,
)
_ASSUMPTIONS = {
    "bits": "is a vector of bits, and its entry 0 is taken to be the lowest bits, on the right",
    "unknown": "has a range that this file does not show, and its entry 0 is taken from the left",
    "call": "passes through a call, which is taken to leave its entries as they are written",
}

_KINDS = {
    "n": r"""\d*'s?[bodh][0-9a-fxz_]+(?![\w'])|\d+#\w+#|\d*[bodx]"\w+"|"\d[\d_ ]*"|'\d[\d ]*'"""
    r"|(?:(?<![\w)\]])[-+])?\d[\w.]*(?:(?<=e)[-+]\d+)?",  # A number.
    "k": r"(?:\w+\.)*(?:(?:as)?array|mat(?:rix)?|tensor|list|tuple|c|u?int\d*|double|logical"
    r"|sparse|append|vec!?|r_|map(?=\(int,)|\w*array\.of)(?=[(\[])"  # A call that only holds.
    r"|[\w.]*(?:(?<!nd)array(?:\.from)?|tensor|series|index|frame|bytes|deque|constant|freeze)"
    r"""(?=\(\s*[\[('"])""",  # The same, if it is given a list.
    "t": r"(?<=[\])])(?:\.?'(?!\{)|\.T\b)",  # A transposition.
    "c": r"\.\.\.[ \t]*\n|\\\n|\bnew +(?=\w)|\bas const\b",  # A continuation, or a keyword to skip.
    "w": r"""[^\W\d][\w.]*|"[^"\n]*"|'[<>]?[^\W\d][\w:]*'""",  # A word.
    "a": r"=>",  # An arrow.
    "o": r"[=!>]=",  # A comparison.
    "e": r":=|<=|<-|=",  # An assignment.
}
_TOKEN = re.compile(
    "|".join(f"(?P<{kind}>{x})" for kind, x in _KINDS.items()) + r"|[^\s\ufeff\u200b]|\n", re.I
)


class Tokens:
    """The tokens of a text, and in `kinds` one letter for each.

    A token that is of none of the `_KINDS`, such as a bracket, stands for itself.

    >>> Tokens("p[0] = array([3'd2, 0x1]); // end").kinds
    'w[n]ek([n,n]);'
    """

    def __init__(self, text: str) -> None:
        self.text = without_comments(text)
        self.found: list[re.Match[str]] = []
        self.lines: list[int] = []
        line = 1
        for token in _TOKEN.finditer(self.text):
            if token.lastgroup != "c":
                self.found.append(token)
                self.lines.append(line)
            line += token[0].count("\n")
        self.kinds = "".join(token.lastgroup or token[0] for token in self.found)
        self.closing: dict[int, int] = {}
        """The place of the bracket that closes each opening one."""
        opened = []
        for bracket in re.finditer(r"[\[\](){}]", self.kinds):
            if bracket[0] in "[({":
                opened.append(bracket.start())
            elif opened:
                self.closing[opened.pop()] = bracket.start()

    def __getitem__(self, i: int) -> str:
        return self.found[i][0]

    def before(self, i: int) -> str:
        """Enough of the text before a token to hold the head of its statement."""
        offset = self.found[i].start()
        return self.text[max(offset - 300, 0) : offset]

    def refuse(self, i: int, cause: str) -> NoReturn:
        """Refuse the array that has this token."""
        line = self.lines[min(i, len(self.lines) - 1)]
        raise BmstError("bad_file", f"line {line}: {cause}. To be sure of it, {DUMP_ADVICE}")


class _Assignment(NamedTuple):
    """`name[subscript] = value`. A value that is written out is the tokens `start` up to `end`."""

    name: str
    subscript: str
    start: int
    end: int


def arrays(text: str) -> Variables:
    """The arrays that a text sets, or the one that it is. There are none in a plain table.

    >>> arrays("localparam int PI [2:0] = '{1, 0, 2};")["PI"]().rows
    [['2', '0', '1']]
    """
    if not re.search(r"[\[({]", text):
        return {}
    tokens = Tokens(text)
    by_name = defaultdict[str, list[_Assignment]](list)
    edges = [0]
    for part in _bare_array(tokens) or _assignments(tokens):
        if part.name and (part.end > part.start or part.name in by_name):
            by_name[part.name].append(part)
            edges += part.start, part.end
    gaps = zip(edges[::2], [*edges[1::2], None], strict=True)
    if _LOOSE_NUMBERS.search("e".join(tokens.kinds[a:b] for a, b in gaps)):
        return {}
    return {
        name: partial(_array, tokens, parts)
        for name, parts in by_name.items()
        if sum(part.end - part.start for part in parts) > 1
    }


def _bare_array(tokens: Tokens) -> list[_Assignment]:
    """An array with no name, below any title."""
    kinds, below = tokens.kinds, re.search(r"^\[", tokens.kinds, re.M)
    has_title = below and not re.search(r"e\n*\Z|e[wk]?[\[{]", kinds[: below.start()])
    for start in [0, below.start()] if below and has_title else [0]:
        end = _end_of_array(tokens, start)
        if end and kinds[end - 1] in "])}" and not kinds[end:].strip("t;,\n"):
            return [_Assignment("array", "", start, end)]
    return []


def _assignments(tokens: Tokens) -> Iterator[_Assignment]:
    end = 0
    for sign in re.finditer("e", tokens.kinds):
        if (start := sign.end()) > end:
            head, end = tokens.before(sign.start()), _end_of_array(tokens, start) or start
            element = _ELEMENT.search(head)
            end += bool(element) and end == start and tokens.kinds.startswith("n", start)
            name, subscript = element.groups() if element else (_name_in(head), "")
            yield _Assignment(name, subscript, start, end)


def _name_in(head: str) -> str:
    """The name that a declaration gives.

    >>> [_name_in(x) for x in ("int pi[2][N] ", "const PI: [[u8; 6]; 2] ", "P : t(0 to 5)")]
    ['pi', 'PI', 'P']
    """
    for _ in range(3):
        head = re.sub(r"\[[^\[\]]*\]|\([^()]*\)|::|\b(PROGMEM|__\w+__)\b", " ", head)
    statement = re.split(r"[;{}]", head)[-1].rstrip("\n")
    typed = re.search(r"(\w+)\s*:[^:\n=]+\Z", statement)
    return typed[1] if typed else ["", *re.findall(r"[^\W\d][\w.]*", statement)][-1]


def _end_of_array(tokens: Tokens, start: int) -> int | None:
    """Where the brackets end that open here, if they hold mostly numbers."""
    if not (opening := _OPENING.match(tokens.kinds, start)):
        return None
    end = tokens.closing.get(opening.end(), len(tokens.kinds) - 1) + 1
    inside = re.sub("w[:ae][wk]?", "", tokens.kinds[opening.end() : end])
    return end if inside.count("n") >= max(2, 2 * inside.count("w")) else None


def _array(tokens: Tokens, parts: Sequence[_Assignment]) -> Variable:
    """The array that these assignments set: whole, row by row, or entry by entry."""
    first = parts[0]
    if len(parts) > 1 and not all(part.subscript and part.end > part.start for part in parts):
        tokens.refuse(parts[1].start - 1, f"{first.name} is set more than once")
    values = [(list(map(int, re.findall(r"\d+", x.subscript))), _value(tokens, x)) for x in parts]
    if first.end - first.start > 1:
        addressed = [(index[0] if index else 0, value) for index, value in values]
        rows = [row for value in _in_order(tokens, addressed) for row in value]
    else:
        by_row = groupby(sorted(values), key=lambda pair: pair[0][:-1])
        rows = [_in_order(tokens, [(i[-1], x[0][0]) for i, x in row]) for _, row in by_row]
    quote = 'b"' if _is_vhdl(tokens, first) else '"'  # In VHDL, digits in quotes are binary.
    texts = [[re.sub('^"', quote, tokens[i]) for i in row] for row in rows]
    array = Variable(texts, lines=[[tokens.lines[i] for i in row] for row in rows])
    is_turned = len(parts) == 1 and tokens.kinds.startswith("t", first.end)
    return array.transposed if is_turned or "(:" in first.subscript else array


def _is_vhdl(tokens: Tokens, part: _Assignment) -> bool:
    is_round = tokens.kinds[part.end - 1] in ")n"
    return is_round and part.start > 0 and tokens[part.start - 1] in (":=", "<=")


def _value(tokens: Tokens, part: _Assignment) -> TokenRows:
    if not _END.match(tokens.kinds, part.end):
        tokens.refuse(part.end, f"{part.name} is computed, and not only written out")
    if part.end - part.start == 1:
        return [[part.start]]
    used: set[str] = set()
    axes = _directions(tokens, part)[len(re.findall(r"\d+", part.subscript)) :]
    rows = _rows(tokens, part.start, axes, used, is_outermost=True)
    for assumption in sorted(used & _ASSUMPTIONS.keys()):
        message = f"{part.name} {_ASSUMPTIONS[assumption]}. If that is wrong, {DUMP_ADVICE}"
        logger.warning(message)
    return [[i for row in rows for i in row]] if part.subscript else rows


def _directions(tokens: Tokens, part: _Assignment) -> list[Direction]:
    """The direction of each axis in Verilog or VHDL. Elsewhere the list is empty: all run up."""
    if _is_vhdl(tokens, part):
        return hdl_ranges.in_vhdl(part.name, tokens.text)
    is_pattern = "'{" in tokens.kinds[part.start : part.end]
    is_sized = any(re.match(r"\d+'", tokens[i]) for i in range(part.start, part.end))
    has_range = re.search(r"\[[^\[\]:]+:[^\[\]:]+\][^;]*\Z", tokens.before(part.start))
    if tokens.kinds[part.end - 1] != "}" or not (is_pattern or is_sized or has_range):
        return []
    return hdl_ranges.in_verilog(part.name, tokens.text, part.start > 0 and not is_pattern)


def _rows(
    tokens: Tokens, start: int, axes: list[Direction], used: set[str], is_outermost: bool = False
) -> TokenRows:
    """The rows inside the brackets that open at `start`.

    Each direction that decided the order of some entries is added to `used`.
    """
    first, last = _brackets(tokens, start)
    call = _CALL.match(tokens.kinds, max(first - 1, 0))
    if call and _OPENING.match(tokens.kinds, call.end()):
        if not _OPTIONS.fullmatch(tokens.kinds, _brackets(tokens, call.end())[1] + 1, last):
            tokens.refuse(first, "this call does more than hold an array")
        used.update(["call"] * call[0].startswith("w"))
        return _rows(tokens, call.end(), axes, used, is_outermost)
    items = list(_items(tokens, first, axes[1:], used))
    values, direction = [value for _, value in items], axes[0] if axes else "up"
    if addressed := [(address, value) for address, value in items if address is not None]:
        if len(addressed) < len(items):
            tokens.refuse(first, "only some of the entries have an address")
        values = _in_order(tokens, addressed)
    else:
        used.add(direction)
        values = values[::-1] if direction in ("down", "bits") else values
    if not any(isinstance(value, int) for value in values):
        return [row for value in values for row in value]
    if not all(isinstance(value, int) for value in values):
        tokens.refuse(first, "these brackets hold both numbers and lists")
    is_as_written = not addressed and values == sorted(values)
    return _split(tokens, values, is_outermost) if is_as_written else [values]


def _brackets(tokens: Tokens, start: int) -> tuple[int, int]:
    """The places of the two brackets of the array that starts here."""
    opening = _OPENING.match(tokens.kinds, start)
    if not opening or (opening["call"] and _COMPUTES.search(tokens[opening.start("call")])):
        tokens.refuse(start, f"{short_repr(tokens[start])} is not a number")
    if opening.end() not in tokens.closing:
        tokens.refuse(opening.end(), "this bracket is never closed")
    return opening.end(), tokens.closing[opening.end()]


def _items(
    tokens: Tokens, first: int, axes: list[Direction], used: set[str]
) -> Iterator[tuple[int | None, Any]]:
    """Each number or inner array between two brackets, with its address if it has one."""
    kinds, i = tokens.kinds, first + 1
    while i < tokens.closing[first]:
        key = None if kinds[first] == "[" else _KEY.match(kinds, i)
        is_named, is_addressed = bool(key and key["word"]), bool(key and not key["word"])
        address = whole_number(tokens[i + (kinds[i] == "[")]) if is_addressed else None
        i = key.end() if key else i
        if kinds[i] == "n" and not is_named:
            yield address, i
        elif kinds[i] not in (",;t\nnw" if is_named else ",;t\n"):  # `others => 0` is passed over.
            yield address, _rows(tokens, i, axes, used)
            i = _brackets(tokens, i)[1]
        i += 1


def _split(tokens: Tokens, entries: list[int], is_outermost: bool) -> TokenRows:
    """Split entries into rows at semicolons, and in the outermost brackets at lines and strings."""
    rows = [entries[:1]]
    for before, i in pairwise(entries):
        between, is_string = tokens.kinds[before:i], tokens[i][0] in "\"'" and len(tokens[i]) > 3
        if ";" in between or (is_outermost and ("\n" in between or is_string)):
            rows.append([])
        rows[-1].append(i)
    return rows


def _in_order(tokens: Tokens, pairs: list[tuple[int, Any]]) -> list[Any]:
    """Numbers or rows by their addresses, which must have no gap."""
    pairs = sorted(pairs, key=lambda pair: pair[0])
    for due, (address, value) in enumerate(pairs, pairs[0][0]):
        if address != due:
            cause = f"{address} is set twice" if address < due else f"{due} is missing"
            tokens.refuse(value if isinstance(value, int) else value[0][0], f"index {cause}")
    return [value for _, value in pairs]
