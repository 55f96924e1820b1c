"""The record that describes one operation of the protocol.

Its shapes are written `inputs -> outputs`, with one word for each member. The word
`gains?[n]:real+` has a name, `?` if the member is optional, a size for each level of lists, and
the kind of the entries. A `~` marks a level at which null may stand. The kind is `real`, `real+`
(0 or more), `signed`, `flag`, `channel`, one of the `OBJECTS`, or by default a whole number from
0 up.
"""

import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, Self

from bmst_run.core.arithmetic import Arithmetic
from bmst_run.core.errors import BmstError
from bmst_run.files.json_text import Json, member

OBJECTS = {
    "run_code": "q P Q B interleavers?[m][n]",
    "binary_code": "generator[k0][n0] B interleavers?[m+1][n]",
    "visit": "target iteration layer plus[m+1]~[n][q]:real equal~[m+1][n][q]:real",
    "format": "bits fraction_bits correction?~[corrections]",
    "quantiser": "points[q][dim]:signed scale shift gain_fraction_bits?",
    "fixed_visit": "target iteration layer plus[m+1]~[n][q] equal~[m+1][n][q]",
}
POINTS = "points[q][dim]:real many_to_one?:flag"
SCHEDULE = "delay? max_iterations? stop_threshold?~:real+"

WEIGHT_TOLERANCE = {"binary64": ("1e-9", "1e-90"), "binary32": ("1e-3", "1e-25")}
ERROR_RATES = {"binary64": ("1e-6", "0"), "binary32": ("1e-3", "0")}
"""The tolerances for weights and for error rates: by precision, a relative and an absolute part."""


@dataclass(frozen=True)
class Member:
    """One word of the shapes. A size is a sum of other members, such as `L+m`."""

    name: str
    shape: tuple[str, ...] = ()
    kind: str = ""
    optional: bool = False
    null_level: int | None = None

    @property
    def is_real(self) -> bool:
        return self.kind.startswith("real")

    def __str__(self) -> str:
        return self.name + "".join(f"[{size}]" for size in self.shape)


def members(shapes: str) -> list[Member]:
    """The members that some words describe.

    >>> members("plus[m+1]~[n]:real")
    [Member(name='plus', shape=('m+1', 'n'), kind='real', optional=False, null_level=1)]
    """
    found = []
    for name, optional, levels, kind in re.findall(r"(\w+)(\??)([^:\s]*):?(\S*)", shapes):
        null_level = levels.partition("~")[0].count("[") if "~" in levels else None
        shape = tuple(re.findall(r"\[(.+?)\]", levels))
        found.append(Member(name, shape, kind, bool(optional), null_level))
    return found


class Given(dict[str, Any]):
    """A request's input, with the arithmetic to answer in and the state that requests share."""

    def __init__(self, given: Json, arithmetic: Arithmetic, state: dict[str, Any]) -> None:
        super().__init__(given)
        self.arithmetic, self.state = arithmetic, state
        for name in ("message", "symbols", "dither", "bits"):
            if _holds_flags(given.get(name)):  # Python may give bits so, but JSON may not.
                raise BmstError("wrong_type", f"{name} must hold integers, not true or false")

    def __missing__(self, name: str) -> Any:
        return member(self, name)


def _holds_flags(value: object) -> bool:
    """Whether a list, or a list in it, starts with true or false."""
    rows = [value, *value] if isinstance(value, list) else []
    return any(isinstance(row, list) and row and isinstance(row[0], bool) for row in rows)


@dataclass
class Operation:
    """An operation's description. It decorates the reference's handler, and takes its name."""

    equation: str
    """The label, in the manual's table of equations, of what it computes."""
    shapes: str
    _: KW_ONLY
    builds_on: tuple[str, ...] = ()
    """The operations that are stages of this one. If they fail too, they are to be fixed first."""
    numbers: Literal["rational", "irrational", "analysis"] = "rational"
    """The kind of its results. Only `rational` ones can be exact; an `analysis` needs integrals."""
    tolerance: dict[str, tuple[str, str]] | None = None
    """Its tolerance, or None for that of `WEIGHT_TOLERANCE`."""
    exported: bool = True
    is_fixed: bool = False
    """Whether it works in a fixed-point format, which its frame or its input names."""
    role: Literal["encoder", "decoder"] | None = None
    """What it does with a frame, if it takes one: whole, or block by block."""
    scheme: Literal["run", "binary", "bicm"] = "run"
    """Binary BMST and BMST-BICM have operations of their own, for q = 2."""
    opened_by: str = ""
    """If it takes a frame block by block, the operation that starts the frame."""
    traced_by: str = ""
    """The operation that shows each message of the same decoder."""
    inputs: list[Member] = field(init=False)
    outputs: list[Member] = field(init=False)

    def __post_init__(self) -> None:
        self.inputs, self.outputs = map(members, self.shapes.split("->"))

    def __call__(self, handler: Callable[[Given], Json]) -> Self:
        self.name, self.handler = handler.__name__, handler
        return self
