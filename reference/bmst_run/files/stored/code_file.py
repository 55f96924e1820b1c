"""The code file: a code with its interleavers, signal set and channel. `bmst design` writes it."""

import os
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.core.limits import MAX_BLOCKS
from bmst_run.files.json_text import Json, dumps, in_file, member
from bmst_run.files.stored import code_json
from bmst_run.files.stored.formats import read_document, stamp
from bmst_run.files.text import write_atomically
from bmst_run.spec.basic_codes.block_code import BinaryCode
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.channel import Channel, channel_of
from bmst_run.spec.run_code import RunCode, require_run_code
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.signal_set import SignalSet
from bmst_run.spec.variants.bicm import BitMapper, bits_in_label

if TYPE_CHECKING:
    from bmst_run.analysis.construction.design import Design


@dataclass(frozen=True)
class MeasuredPoint:
    """The SNR at which a code was measured to meet its target SER, in frames of `blocks` blocks."""

    snr_db: float
    target: float
    blocks: int

    def __post_init__(self) -> None:
        snr_db, target = float(inputs.decibels(self.snr_db)), float(inputs.target(self.target))
        blocks = inputs.integer(self.blocks, "the number of blocks L", 1, MAX_BLOCKS)
        inputs.store(self, snr_db=snr_db, target=target, blocks=blocks)


@dataclass(frozen=True)
class CodeFile:
    """All that sender and receiver must agree on. With `bit_mapper`, the system is BMST-BICM."""

    code: BmstCode
    """The BMST code, with its interleavers."""
    signal_set: SignalSet
    """The point of each symbol, or for BICM of each label."""
    channel: Channel = "awgn"
    """`awgn` or `rayleigh`."""
    bit_mapper: BitMapper | None = None
    """None unless the system is BMST-BICM."""
    design: Json = field(default_factory=dict, compare=False)
    """How the code was chosen (target, limit, seed). It is a record: nothing depends on it."""
    delay: int | None = None
    """The decoding delay d of a schedule that names none. None leaves it at 3m."""
    working_point: MeasuredPoint | None = None
    """The SNR and frame length at which `design_for_gap` saw the code meet its target."""

    def __post_init__(self) -> None:
        if not isinstance(self.code.basic, RunCode | BinaryCode):
            raise BmstError("unsupported", "a code file holds only this package's basic codes")
        channel_of(self.channel)
        if self.bit_mapper:
            require_run_code(self.code.basic, "BICM in a code file")
            self.bit_mapper.check_fit(self.code.basic)
        symbols = 2**self.bit_mapper.bits_per_symbol if self.bit_mapper else self.code.basic.q
        inputs.sequence(self.signal_set.points, "the list of points", symbols)
        if self.delay is not None:
            inputs.store(self, delay=inputs.integer(self.delay, "the delay", 0, MAX_BLOCKS))
        if self.working_point is not None:
            inputs.instance(self.working_point, MeasuredPoint, "the working point")

    def with_delay(self, schedule: Schedule) -> Schedule:
        """A schedule, with this code's delay unless it has its own."""
        return schedule if schedule.delay is not None else replace(schedule, delay=self.delay)

    def to_json(self) -> Json:
        """The file's content, in the first version that holds it. Write it with `dumps`."""
        working = self.working_point and asdict(self.working_point)
        newer: Json = {"delay": self.delay, "working_point": working}
        version = 2 if isinstance(self.code.basic, RunCode) else 3
        is_plain = version == 2 and self.delay is None and not working
        bicm = {"bit_interleaver": list(self.bit_mapper.interleaver)} if self.bit_mapper else {}
        return {
            **stamp("code"),
            **({"version": 1} if is_plain else {"version": version, **newer}),
            "signal_set": self.signal_set.name,
            **code_json.signal_set_to_json(self.signal_set),
            "channel": self.channel,
            "design": self.design,
            "code": code_json.code_to_json(self.code),
            **bicm,
        }

    @classmethod
    def from_json(cls, document: Json) -> "CodeFile":
        """The inverse of `to_json`. A `receive_start` request has the same members."""
        code = code_json.any_code_from_json(member(document, "code"))
        name, design = document.get("signal_set", ""), document.get("design", {})
        if not isinstance(name, str) or not isinstance(design, dict):
            raise BmstError("wrong_type", "signal_set must be text, and design an object")
        signal_set = code_json.signal_set_from_json(document, name)
        bit_mapper = None
        if (interleaver := document.get("bit_interleaver")) is not None:
            bit_mapper = BitMapper(interleaver, bits_in_label(signal_set.q))
        if (working := document.get("working_point")) is not None:
            working = MeasuredPoint(*(member(working, x) for x in ("snr_db", "target", "blocks")))
        channel, delay = document.get("channel", "awgn"), document.get("delay")
        return cls(code, signal_set, channel, bit_mapper, design, delay, working)

    def write(self, path: Path | str) -> None:
        """Write the file atomically, one member a line."""
        lines = (f"  {dumps(name)}: {dumps(value)}" for name, value in self.to_json().items())
        write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")

    @classmethod
    def read(cls, path: Path | str) -> "CodeFile":
        """Read and check a code file."""
        document = read_document(path, "code")
        with in_file(path):
            return cls.from_json(document)


def code_file_of(made: "Design") -> CodeFile:
    """The system of a design, with no delay and no record of how it was chosen."""
    return CodeFile(made.code, made.signal_set, made.channel, made.bit_mapper)


def code_file_from(given: object, user: str) -> CodeFile:
    """A `CodeFile`, a `Design` or a path, as a public call takes it. `user` names that call."""
    from bmst_run.analysis.construction.design import Design

    if isinstance(given, CodeFile):
        return given
    if isinstance(given, Design):
        return code_file_of(given)
    if isinstance(given, str | bytes | os.PathLike):
        return CodeFile.read(os.fsdecode(given))
    message = f"{user} takes a CodeFile, a Design or a path, not {short_repr(given)}"
    raise BmstError("wrong_type", message)
