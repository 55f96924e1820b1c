"""The one configuration that an implementation is built for, and frames that keep to it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from bmst_run.conformance.case.case import Case, Make, Tier
from bmst_run.conformance.case.formats import USUAL_FORMAT, name_of, offers_fixed_point
from bmst_run.conformance.case.sizes import frame_sizes
from bmst_run.conformance.frames.case_random import short
from bmst_run.conformance.frames.channels.erasures import Erasures, is_certain
from bmst_run.conformance.frames.channels.noise import Noise
from bmst_run.conformance.frames.frame import Frame, deferred
from bmst_run.conformance.frames.system import Blocks, System, hashed
from bmst_run.core import inputs
from bmst_run.core.errors import require
from bmst_run.core.limits import MAX_FRAME_SYMBOLS, within
from bmst_run.files.json_text import Json
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.files.stored.code_json import signal_set_to_json
from bmst_run.protocol.declaration import Declaration
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.run_code import require_run_code
from bmst_run.spec.schedule import Schedule

MOST_WEIGHTS = 2_500_000
"""The most weights in one `decode` request, so that its answer fits in a line of the protocol."""
LARGE_BLOCK = 1000
"""The least n to which an implementation may answer `too_large`."""


@dataclass(frozen=True, eq=False)
class Setup:
    """A code file with a schedule. The last four fields say what the implementation accepts."""

    file: CodeFile
    schedule: Schedule
    blocks: int | None = None
    """L, if it is given. No frame is longer."""
    seed: int = 0
    format: FixedPoint | None = None
    """The fixed-point format, if its frames go to the operations in fixed point."""
    takes_short_frames: bool = True
    """Whether it takes a frame of fewer than L blocks."""
    refuses: bool = False
    """Whether the implementation offers a decoder, but refuses the frames of this setup."""
    runs_on: bool = False
    """Whether it can be told not to stop early."""
    tie: int = 0
    """Its decision on a symbol of which it heard nothing."""

    def __post_init__(self) -> None:
        require_run_code(self.file.code.basic, "--code")
        is_defined = not self.format or self.system.scheme == "run"
        require(is_defined, "unsupported", "fixed point is for BMST-RUN, not binary BMST or BICM")
        if self.blocks is not None:
            inputs.integer(self.blocks, "the number of blocks L", 1)
            symbols = (self.blocks + self.system.m) * self.file.code.basic.n
            within(symbols, MAX_FRAME_SYMBOLS, "the number of symbols in a frame")

    @cached_property
    def system(self) -> System:
        points = signal_set_to_json(self.file.signal_set)["points"]
        return System(self.file.code, points, self.file.bit_mapper)

    @property
    def delay(self) -> int:
        return self.schedule.delay_for(self.system.m)

    @property
    def members(self) -> Json:
        """The schedule, as a request has it."""
        threshold = self.schedule.stop_threshold
        members = {"delay": self.delay, "max_iterations": self.schedule.max_iterations}
        kind = int if self.format else float  # H is an integer, so a fraction has no effect.
        return members | {"stop_threshold": None if threshold is None else kind(threshold)}

    @property
    def decoders(self) -> list[str]:
        return self.system.decoders(self.format)

    def offered(self, ops: Collection[str]) -> list[str]:
        """Those of its decoders that are among these operations."""
        return [op for op in self.decoders if op in ops]

    def for_each_arithmetic(self, declared: Declaration) -> list[Self]:
        """This setup in each arithmetic that is offered, unless it has a format already."""
        if self.format or self.system.scheme != "run" or not offers_fixed_point(declared):
            return [self]
        formats = [USUAL_FORMAT] if declared.formats is None else declared.formats
        fixed = [replace(self, format=format) for format in formats]
        return [self] * bool(self.offered(declared.ops) or not fixed) + fixed

    def case(
        self, op: str, name: str, hunts: str, blocks: int, make: Make, tier: Tier, **fields: Any
    ) -> list[Case]:
        """A list of one case for this code, or an empty one if its frame is too long to be sent."""
        system, sizes = self.system, self.sizes(blocks)
        if not self.fits(op, blocks):
            return []
        fields.setdefault("is_decodable", is_certain(self.format, system.q, system.m, sizes["L"]))
        fields |= {"q": system.q, "hunts": hunts, "is_large": sizes["n"] >= LARGE_BLOCK}
        fields |= {"many_to_one": op == "receive_block" and system.many_to_one}
        return [deferred(self.id_of(op, name), make, sizes, tier, format=self.format, **fields)]

    def id_of(self, op: str, name: str) -> str:
        return f"{op}/code/{name_of(self.format)}/{name}" if self.format else f"{op}/code/{name}"

    def fits(self, op: str, blocks: int) -> bool:
        """Whether an operation can be sent a frame of so many blocks. A stream always can."""
        record = OPERATIONS[op]
        is_whole = record.role == "decoder" and not record.opened_by
        return not is_whole or self.length(blocks) <= self.most_blocks_at_once

    @property
    def most_blocks_at_once(self) -> int:
        """The longest frame that one request can hold."""
        system = self.system
        return MOST_WEIGHTS // (len(system.nodes_of) * len(system.points)) - system.m

    def message(self, blocks: int, number: int = 0) -> Blocks:
        """Message blocks that depend only on the setup's seed and on `number`."""
        system, seed = self.system, f"{self.seed} {number}"
        return [hashed(f"message {seed} {t}", range(system.q), system.k) for t in range(blocks)]

    def at_most(self, blocks: int) -> int:
        """So many blocks, or L if that is fewer."""
        return min(blocks, self.blocks or blocks)

    def length(self, blocks: int) -> int:
        """The length of the frame that carries so many blocks: L, if no other is accepted."""
        return blocks if self.takes_short_frames else self.blocks or blocks

    def sizes(self, blocks: int) -> dict[str, int]:
        return frame_sizes(self.file.code, self.schedule, self.length(blocks))

    def frame(
        self, expected: Sequence[Sequence[Any]], sent: Blocks, heard: Sequence[Collection[int]]
    ) -> Frame:
        """An erased frame. If only one L is accepted, blocks of zeros pad it in front."""
        zeros, signals = self.length(len(expected)) - len(expected), len(sent[0])
        sent, heard = [[0] * signals] * zeros + sent, [range(signals)] * zeros + [*heard]
        message = [[0] * self.system.k] * zeros + [*expected]
        system, channel = self.system, Erasures(self.system, sent, heard)
        is_decodable = is_certain(self.format, system.q, system.m, len(message))
        return Frame(system, message, channel, self.members, self.format, is_decodable)

    def noisy(
        self, blocks: int, snr_db: float, number: int = 0, excess_db: Sequence[float] = ()
    ) -> Frame:
        """A frame on the code's own channel. `excess_db` is that of `Noise`."""
        message, file = self.message(self.length(blocks), number), self.file
        variance, seed = short(file.signal_set.noise_variance(snr_db), 8), f"{self.seed} {number}"
        sent, fading = self.system.send(message), file.channel == "rayleigh"
        noise = Noise(self.system, sent, variance, fading, seed, excess_db)
        return Frame(self.system, message, noise, self.members, self.format, not self.format)
