"""Comments and whole numbers, as programming languages and people write them."""

import re

from bmst_run.core import inputs

DUMP_ADVICE = (
    "have your program write the table to a file of its own, "
    'as with $writememh("table.hex", table) or by printing one entry a line'
)

BLOCK_COMMENT = re.compile(
    r"/\*(?s:.*?)(?:\*/|\Z)|^[ \t]*%\{[ \t]*$(?s:.*?)(?:%\}|\Z)"
    r"|\x1b\[[0-9;]*m"  # A terminal's colour.
    r"|^#if 0\b(?s:.*?)(?:^#(?:endif|else)|\Z)",
    re.M,
)
_COMMENT = re.compile(
    r"(\b\d+#[0-9A-Fa-f_]+#)"  # A number of VHDL, which stays.
    rf"|{BLOCK_COMMENT.pattern}"
    r"|(?://|--|%|```|#(?!N/A|[A-Z/0]+[!?])).*",  # An error such as #N/A is no comment.
    re.M,
)
_RADIX = {"b": 2, "o": 8, "d": 10, "h": 16, "x": 16}
_LITERALS = [
    re.compile(pattern, re.I)
    for pattern in (
        r"(?P<digits>\d[\d_]*?)(?:u?l*|[iu](?:\d+|size))",  # C and Rust.
        r"0(?P<radix>[box])(?P<digits>[0-9a-f_]+)(?:u?l*|[iu](?:\d+|size))",
        r"(?P<width>\d{1,4})?'s?(?P<radix>[bodh])(?P<digits>[0-9a-f_]+)",  # Verilog.
        r'(?P<width>\d{1,4})?(?P<radix>[bodx])"(?P<digits>[0-9a-f_]+)"',  # VHDL.
        r"(?P<radix>\d\d?)#(?P<digits>[0-9a-f_]+)#",
    )
]


def without_comments(text: str, comment: re.Pattern[str] = _COMMENT) -> str:
    """The text with a space for each comment. Every line keeps its number."""
    return comment.sub(lambda x: x[0] if x.lastindex else " " + "\n" * x[0].count("\n"), text)


def whole_number(cell: object) -> int | None:
    """The whole number that a cell holds or spells, if any.

    >>> [whole_number(x) for x in ("1.2e+01", "0x0Cu", "4'b1100", 'x"C"', "16#C#", "3'd12", 1.5)]
    [12, 12, 12, 12, 12, None, None]
    """
    if type(cell) is int:
        return cell
    if not isinstance(cell, str) and inputs.is_bool(cell):
        return int(bool(cell))
    text = str(cell)
    try:
        return int(number) if (number := float(text.strip("'\""))).is_integer() else None
    except ValueError:
        found = next(filter(None, (literal.fullmatch(text) for literal in _LITERALS)), None)
    if not found or len(text) > 300:
        return None
    radix, width = found.groupdict().get("radix", "d"), found.groupdict().get("width")
    try:
        value = int(found["digits"].replace("_", ""), _RADIX.get(radix.lower()) or int(radix))
    except ValueError:
        return None
    return None if width and value.bit_length() > int(width) else value
