"""Source code cut into tokens. Each has a letter for its kind, so that a pattern is a grammar."""

import re
from typing import NoReturn

from bmst_run.core.errors import BmstError
from bmst_run.files.readers.literals import DUMP_ADVICE, without_comments

_KINDS = {
    "n": r"""\d*'s?[bodh][0-9a-fxz_]+(?![\w'])|\d+#\w+#|\d*[bodx]"\w+"|"\d[\d_ ]*"|'\d[\d ]*'"""
    r"|(?:(?<![\w)\]])[-+])?\d[\w.]*(?:(?<=e)[-+]\d+)?",  # A number.
    "k": r"(?:\w+\.)*(?:(?:as)?array|mat(?:rix)?|tensor|list|tuple|c|u?int\d*|double|logical"
    r"|sparse|append|vec!?|r_|map(?=\(int,)|\w*array\.of)(?=[(\[])"  # A call that only holds.
    r"|[\w.]*(?:(?<!nd)array(?:\.from)?|tensor|series|index|frame|bytes|deque|constant|freeze)"
    r"""(?=\(\s*[\[('"])""",  # The same, if it is given a list.
    "t": r"(?<=[\])])(?:\.?'(?!\{)|\.T\b)",  # A transposition.
    "c": r"\.\.\.[ \t]*\n|\\\n|\bnew +(?=\w)|\bas const\b",  # It says nothing, or the line goes on.
    "w": r"""[^\W\d][\w.]*|"[^"\n]*"|'[<>]?[^\W\d][\w:]*'""",  # A word.
    "a": r"=>",  # An arrow.
    "o": r"[=!>]=",  # A comparison.
    "e": r":=|<=|<-|=",  # An assignment.
}
_TOKEN = re.compile(
    "|".join(f"(?P<{kind}>{x})" for kind, x in _KINDS.items()) + r"|[^\s\ufeff\u200b]|\n", re.I
)


class Tokens:
    """A token that has none of the kinds above, such as a bracket, is its own letter.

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
