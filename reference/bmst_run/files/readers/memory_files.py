"""The files that fill a ROM: AMD's .coe, Intel's .mif, and those of $readmemh and $readmemb."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle, groupby, islice

from bmst_run.core.errors import BmstError, require, short_repr
from bmst_run.core.limits import within
from bmst_run.files.readers.literals import without_comments
from bmst_run.files.readers.variable import MAX_CELLS, Variable, Variables

WordAndLine = tuple[str, int]
"""A word and its line."""
Memory = dict[int, tuple[int, int]]
"""The value at each address, and its line."""

_MIF_RADIX = {"bin": 2, "oct": 8, "dec": 10, "uns": 10, "hex": 16}


def coe(text: str) -> Variables:
    """Read a .coe file: lines of `keyword = value;`, with the data last.

    What follows a semicolon on its line is a comment.

    >>> coe("memory_initialization_radix=2; bits\\nmemory_initialization_vector=10 01;")[""]().rows
    [[2, 1]]
    """
    text = re.sub(r";.*", ";", re.sub(r"(?m)^[ \t]*;.*", "", text.lower()))
    data = re.search(r"\b(?:memory_initialization_vector|coefdata|memdata)\s*=([^;]*)", text)
    if not data:
        return {}
    radix = re.search(r"radix\s*=\s*(2|10|16)\b", text)
    if not radix:
        raise BmstError(
            "bad_file", "a .coe file needs a memory_initialization_radix of 2, 10 or 16"
        )
    is_last = not re.search(r"(?m)^[ \t]*[0-9a-f]+[ \t]*([,;]|$)", text[data.end() :])
    require(is_last, "bad_file", "values follow the semicolon that ends its vector")
    return _by_line(list(_words(data[1], 1 + text.count("\n", 0, data.start(1)))), int(radix[1]))


def mif(text: str) -> Variables:
    """Read a .mif file: lines of `address : values;` or `[first..last] : values;`.

    A later line overrides an earlier one.

    >>> mif("DEPTH=4; DATA_RADIX=HEX; CONTENT BEGIN [0..3]:0 1; 2:A; END;")[""]().rows
    [[0, 1, 10, 1]]
    """
    text = re.sub(r"%[^%]*%|--.*", lambda found: " " + "\n" * found[0].count("\n"), text.lower())
    if not (content := re.search(r"\bcontent\s+begin\b(.*?)(\bend\b|\Z)", text, re.S)):
        return {}
    require(content[2], "bad_file", "it is cut short: its content has no END")
    header = dict(re.findall(r"(\w+)\s*=\s*(\w+)", text[: content.start()]))
    names = [header.get(f"{part}_radix", "hex") for part in ("address", "data")]
    require(set(names) <= _MIF_RADIX.keys(), "bad_file", "a radix is BIN, OCT, DEC, UNS or HEX")
    address_radix, radix = (_MIF_RADIX[name] for name in names)
    depth = int(header["depth"]) if header.get("depth", "").isdecimal() else MAX_CELLS
    width = min(int(header["width"][:4]), 64) if header.get("width", "").isdecimal() else 0
    memory: Memory = {}
    line, filled = 1 + text.count("\n", 0, content.start(1)), 0
    for entry in content[1].split(";"):
        place, colon, data = entry.partition(":")
        addresses = list(_words(re.sub(r"[\[\].]", " ", place), line))
        words = list(_words(data, line + place.count("\n")))
        line += entry.count("\n")
        if not entry.strip():
            continue
        is_entry = colon and words and len(addresses) == 1 + (".." in place)
        require(is_entry, "bad_file", f"line {line}: expected ADDRESS : VALUE;")
        first, *end = (_value(address, address_radix) for address in addresses)
        last = end[0] if end else first + len(words) - 1
        message = f"line {line}: its addresses must rise, and lie below the DEPTH of {depth}"
        require(0 <= first <= last < depth, "bad_file", message)
        filled = within(filled + last + 1 - first, MAX_CELLS, "the number of words that it sets")
        values = cycle([(_value(word, radix, width), word[1]) for word in words])
        memory.update(enumerate(islice(values, last + 1 - first), first))
    return _by_address(memory)


def readmem(text: str) -> Variables:
    """Read a $readmem file: words, each at the next address unless `@address` sets it.

    A word of x or z has no value. The file does not state its radix. It is binary if every digit is
    0 or 1, as in any other radix a table of more than two entries has other digits. A text of plain
    decimal numbers is not in this format.

    >>> readmem("@2 0_1 // last\\n@0 10 00")[""]().rows
    [[2, 0, 1]]
    """
    text = without_comments(text).lower()
    if not re.fullmatch(r"[@0-9a-fxz_\s]*", text) or re.search(r"(?<!\S)0x[0-9a-f]", text):
        return {}
    words = list(_words(text, 1))
    known = [word for word, _ in words if word[0] != "@" and word.strip("xz_")]
    has_gaps = any(not word.strip("xz_") for word, line in words if line > words[0][1])
    is_marked = "@" in text or has_gaps or bool(re.search(r"\d_+\d", text))
    is_binary = not "".join(known).strip("01_") and any(len(word) > 1 for word in known)
    if not (is_marked or is_binary or _is_hexadecimal(text, known)):
        return {}
    radix = 2 if is_binary else 16
    if "@" not in text and not has_gaps:
        return _by_line(words, radix)
    memory: Memory = {}
    address = 0
    for word, line in words:
        if word[0] == "@":
            address = _value((word[1:], line), 16)
            continue
        if word.strip("xz_"):
            memory[address] = _value((word, line), radix), line
        address += 1
    return _by_address(memory)


def _is_hexadecimal(text: str, words: Sequence[str]) -> bool:
    """Whether the words are hexadecimal.

    A hexadecimal table of more than ten entries has the entry `a`. At the top of the file, though,
    an `a` may be a heading, so it must then occur as often as its neighbours.
    """
    if re.match(r"\D*\d.*\b0*a\b|\s*0+a\b", text, re.S):
        return True
    counts = Counter(words)
    digits = "9abc" if "10" in counts else "9ab"
    return counts["a"] > 0 and len({counts[digit] for digit in digits}) == 1


def _words(text: str, first_line: int) -> Iterator[WordAndLine]:
    for line, content in enumerate(text.split("\n"), first_line):
        yield from ((word, line) for word in content.replace(",", " ").split())


def _value(word: WordAndLine, radix: int, width: int = 0) -> int:
    """The value of a word. A negative one stands for its two's complement in `width` bits."""
    try:
        value = int(word[0].replace("_", ""), radix)
        return value + 2**width if -(2**width) <= 2 * value < 0 else value
    except ValueError:
        message = f"line {word[1]}: {short_repr(word[0])} is not a number in radix {radix}"
        raise BmstError("bad_file", message) from None


def _by_line(words: Sequence[WordAndLine], radix: int) -> Variables:
    rows = [list(row) for _, row in groupby(words, key=lambda word: word[1])]
    values = [[_value(word, radix) for word in row] for row in rows]
    return {"": lambda: Variable(values, lines=[[line for _, line in row] for row in rows])}


def _by_address(memory: Memory) -> Variables:
    """An array for each run of addresses. Tables may stand apart, but none may have a hole."""
    require(memory, "bad_file", "there are no numbers in it")
    grouped = groupby(enumerate(sorted(memory)), key=lambda pair: pair[1] - pair[0])
    runs = [[address for _, address in run] for _, run in grouped]
    if len(set(map(len, runs))) > 1:
        hole = runs[0][-1] + 1
        raise BmstError("bad_file", f"address {hole} (hexadecimal {hole:X}) has no value")
    return {f"@{run[0]:x}" * (len(runs) > 1): partial(_run, memory, run) for run in runs}


def _run(memory: Memory, addresses: list[int]) -> Variable:
    values, lines = zip(*map(memory.__getitem__, addresses), strict=True)
    return Variable([list(values)], lines=[lines])
