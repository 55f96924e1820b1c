"""One cell of a table of numbers. Cells are matched against patterns, and never evaluated."""

import re
from dataclasses import dataclass
from fractions import Fraction

from bmst_run.core import inputs

_REAL = rf"(?:{inputs.TYPED_REAL}(?:/[0-9]+)?)"
_PLAIN = re.compile(rf"[+-]?{_REAL}")
_COMPLEX = re.compile(rf"(?:([+-]?{_REAL})(?=[+-]))?([+-]?)({_REAL})?\*?[ij]")
_DAMAGED_NUMBER = re.compile(
    r"[+-]?[0-9.,]+([a-z][-+0-9.,]*)?"  # 1.O
    r"|[-+(]*[0-9.,][-+0-9.,eij() ]*"  # A number with the other decimal mark.
    r"|=.+|.*([a-z]\([-0-9.]|[0-9]\*|π|sqrt).*|pi\b.*|[+-][a-z]\S*|j[0-9.]+"  # A formula.
    r"|#.+|n/?a|err:[0-9]+"  # A spreadsheet's error.
    r"|[0-9]+[-. ]+(jan|feb|mar|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"  # A date.
)


@dataclass(frozen=True)
class Cell:
    """A cell's text, and the spelling of its number: one part if real, two if complex.

    >>> Cell.of("(1,5-2j)", decimal=",").value
    (Fraction(3, 2), Fraction(-2, 1))
    >>> Cell.of("exp(1)").parts
    ()
    """

    text: str
    parts: tuple[str, ...] = ()

    @classmethod
    def of(cls, text: str, decimal: str = ".") -> "Cell":
        """Read a cell in which `decimal` is the decimal mark."""
        text = text.strip().strip("'").strip()
        if ("," if decimal == "." else ".") in text:
            return cls(text)
        plain = re.sub(r" ?([+-]) ?", r"\1", " ".join(text.lower().split())).replace(",", ".")
        plain = plain.replace("+-", "-")
        if _PLAIN.fullmatch(plain):
            return cls(text, (plain,))
        if plain.startswith("(") and plain.endswith(")"):
            plain = plain[1:-1].strip()
        if text != "I" and (match := _COMPLEX.fullmatch(plain)):
            return cls(text, (match[1] or "0", match[2] + (match[3] or "1")))
        return cls(text)

    @property
    def value(self) -> tuple[Fraction, ...]:
        """The exact parts."""
        return tuple(inputs.rational(part, "a coordinate") for part in self.parts)

    @property
    def in_plane(self) -> tuple[Fraction, ...]:
        """The exact real and imaginary part."""
        return (*self.value, Fraction(0))[:2]

    @property
    def number(self) -> complex:
        """The value in binary64, which may be infinite."""
        parts = list(map(float, self.value if "/" in self.text else self.parts))
        return complex(*parts) if parts[1:] else parts[0]

    @property
    def is_word(self) -> bool:
        """Whether this could be part of a title or header, and is not a mistyped number."""
        text = self.text.lower()
        return (
            not self.parts and any(map(str.isalpha, text)) and not _DAMAGED_NUMBER.fullmatch(text)
        )
