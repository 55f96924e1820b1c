"""A case as its family states it, before the reference has answered."""

from dataclasses import KW_ONLY, dataclass

from bmst_run.conformance.frames.plan import Hunts
from bmst_run.core.errors import ErrorCode
from bmst_run.files.json_text import Json


@dataclass(frozen=True)
class Draft:
    """A request, and what is claimed of it. Generation fails if a claim does not hold."""

    id: str
    """The id of the case. Its first part is the operation."""
    input: Json
    hunts: Hunts
    _: KW_ONLY
    equation: str = ""
    before: tuple[tuple[str, Json], ...] = ()
    error: ErrorCode | None = None
    ties: bool = False
    """Whether it holds ties on purpose."""
    without: tuple[str, ...] = ()
    """The floating-point precisions to which it is not fair."""
    lost: list[list[int]] | None = None
    """The message that was sent, if the decoder must get it wrong."""

    @property
    def op(self) -> str:
        return self.id.partition("/")[0]
