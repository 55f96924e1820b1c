"""Which way the axes of an array run in Verilog and VHDL. Entry 0 need not be on the left."""

import re
from typing import Literal, TypeAlias

Direction: TypeAlias = Literal["up", "down", "bits", "unknown"]
"""The direction of an axis. In `bits`, entries are fields of a bit vector, lowest on the right."""

_RANGES = r"(?:\s*\[[^\[\]]*\])*"
_DEEPEST = 4


def in_verilog(name: str, text: str, is_concatenation: bool) -> list[Direction]:
    """The direction of each axis, outermost first.

    >>> in_verilog("PI", "logic [2:0] PI [2][N-1:0] = '{", False)[:3]
    ['up', 'down', 'bits']
    """
    unpacked, packed = _declared(name, text, _DEEPEST)
    axes = [_direction(axis) for axis in unpacked + packed]
    if packed and axes[-1] == "down":
        axes[-1] = "bits"
    rest: Direction = axes[-1] if packed else "bits" if is_concatenation else "unknown"
    return axes + [rest] * _DEEPEST


def _declared(name: str, text: str, depth: int) -> tuple[list[str], list[str]]:
    """The ranges after the name and those before it, followed by those of its typedef."""
    for found in re.finditer(rf"{re.escape(name)}\b({_RANGES})", text):
        head = text[max(found.start() - 200, 0) : found.start()]
        if re.search(r"\w\Z", head) or not (before := re.search(rf"(\w+)({_RANGES})\s*\Z", head)):
            continue
        unpacked, packed = (re.findall(r"\[(.*?)\]", x, re.S) for x in (found[1], before[2]))
        if depth and re.search(rf"\btypedef\b[^;]*\b{before[1]}\b{_RANGES}\s*;", text):
            inner = _declared(before[1], text, depth - 1)
            unpacked, packed = unpacked + inner[0], packed + inner[1]
        if unpacked or packed:
            return unpacked, packed
    return [], []


def _direction(axis: str) -> Direction:
    """The direction of a Verilog range. An end that is 0 or 1 is low, whatever the other end is."""
    left, colon, right = (part.strip() for part in axis.partition(":"))
    if left.isdecimal() and right.isdecimal():
        return "down" if int(left) > int(right) else "up"
    return "up" if not colon or left in ("0", "1") else "down" if right in ("0", "1") else "unknown"


def in_vhdl(name: str, text: str) -> list[Direction]:
    """The direction of each axis of a constant or a signal in VHDL, outermost first.

    >>> in_vhdl("PI", "type t is array (5 downto 0) of natural; constant PI : t := (")[:2]
    ['down', 'unknown']
    """
    declared = re.search(rf"\b{re.escape(name)}\s*:(?!=)([^;:]*)", text, re.I)
    unknown: list[Direction] = ["unknown"] * _DEEPEST
    return (_of_subtype(declared[1].lower(), text, _DEEPEST) if declared else []) + unknown


def _of_subtype(subtype: str, text: str, depth: int) -> list[Direction]:
    if not depth or not (parts := re.match(r"\s*(?:\w+\.)*(\w+)(.*)", subtype, re.S)):
        return []
    name, words = parts[1], re.findall(r"\b(?:down)?to\b|'\w*range", parts[2])
    own: list[Direction] = [
        "up" if word == "to" else "down" if word == "downto" else "unknown" for word in words
    ]
    if parts[2].lstrip().startswith("(") and not own:
        return ["unknown"]  # The range is a named subtype.
    array = re.search(rf"\btype\s+{name}\s+is\s+array\s*\(([^;]*?)\)\s*of\b([^;]*)", text, re.I)
    if not array:
        alias = re.search(rf"\bsubtype\s+{name}\s+is\b([^;]*)", text, re.I)
        if alias and not own:
            return _of_subtype(alias[1].lower(), text, depth - 1)
        return own or (["up"] if name == "integer_vector" else [])
    axes: list[Direction] = []
    for axis in array[1].lower().split(","):
        if "<>" in axis:
            axes.append(own.pop(0) if own else "up")
        else:
            axes.append([*_of_subtype(axis, text, depth - 1), "unknown"][0])
    return axes + (own or _of_subtype(array[2].lower(), text, depth - 1))
