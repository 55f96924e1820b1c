"""Cases as flat records of machine numbers, from which both kinds of export are written."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from bmst_run.conformance.case.case import Case, Tolerance
from bmst_run.conformance.case.nested import leaves
from bmst_run.conformance.export.layouts import LAYOUTS
from bmst_run.conformance.frames.streams import streams
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, short_repr
from bmst_run.core.limits import MAX_WINDOW_WEIGHTS, within
from bmst_run.files.json_text import Json, in_file, member
from bmst_run.protocol.record import OBJECTS, Member, members
from bmst_run.spec.schedule import Schedule

NEVER_EARLY = -1
"""The `stop_threshold` that stands for null. No change in entropy is negative."""
NOT_JUDGED = -1
"""The value that stands for an expected integer that is null."""

Record = dict[str, list[Any]]
"""For each member, its one number or its array in row-major order."""


class Word(NamedTuple):
    """How the entries of an array are stored."""

    bits: int
    signed: bool = False


@dataclass(frozen=True)
class Table:
    """The exported cases of one layout, by id. `op` names it, and is mostly the operation."""

    op: str
    precision: str
    records: dict[str, Record]
    layout: Sequence[Member]
    words: Mapping[str, Word] = field(default_factory=dict)
    """In fixed point, the word of each array. Other tables have 32-bit integers and reals."""
    constants: Mapping[str, int] = field(default_factory=dict)
    """In fixed point, the numbers that all its cases share, and the widths of the words."""
    roms: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """In fixed point, the arrays that all its cases share, and that hardware holds in ROM."""

    def is_long(self, number: Member) -> bool:
        """Whether this number may need more than 32 bits."""
        return bool(self.words) and number.name in ("scale", "stop_threshold")

    @property
    def numbers(self) -> list[Member]:
        return [each for each in self.layout if not each.shape]

    @property
    def arrays(self) -> list[Member]:
        return [each for each in self.layout if each.shape]

    @property
    def title(self) -> str:
        return f"bmst-run/export version 1: {self.op}, for {self.precision}. Generated."


def tables(cases: Sequence[Case], precision: str) -> list[Table]:
    """The valid cases for this precision, in a table for each layout that has some."""
    found = {name: Table(name, precision, {}, layout) for name, layout in LAYOUTS.items()}
    for case in cases:
        if case.output and precision in case.precisions:
            tolerance = vars(case.tolerance.get(precision, Tolerance()))
            with in_file(f"case {case.id}"):
                for name, id, given, output in _entries(case, case.output):
                    if any(entry is not None for entry in leaves(output)):
                        values = members_of(given, output) | tolerance
                        found[name].records[id] = record_of(LAYOUTS[name], values, _machine_number)
    return [table for table in found.values() if table.records]


def _entries(case: Case, output: Json) -> Iterator[tuple[str, str, Json, Json]]:
    """What a case adds to the tables: the name of a layout, an id, an input and an output."""
    if case.op == "receive_block":
        for id, given, decided in _stream_frames(case):
            name = "bicm_reception" if given.get("bit_interleaver") else "reception"
            yield name + "_posteriors" * ("posteriors" in decided), id, given, decided
    elif "posteriors" not in output and f"{case.op}_decisions" in LAYOUTS:
        yield f"{case.op}_decisions", case.id, case.input, output
    elif case.op in LAYOUTS:
        gains = {"gains": _gains_of(case.input)} if case.op == "demap" else {}
        yield case.op, case.id, case.input | gains, output


def record_of(layout: list[Member], values: Json, convert: Callable[[Any, Member], Any]) -> Record:
    """The members of a layout, flat. `convert` makes a machine number of an entry or a null."""
    for array in layout:
        _note_sizes(values.get(array.name), array.shape, values)
    if "delay" in map(str, layout):
        _fill_schedule(values)
    return {
        each.name: [convert(x, each) for x in _flat(member(values, each.name), each, values)]
        for each in layout
    }


def members_of(given: Json, output: Json) -> Json:
    """The members of the input, its code, the output and its trace, side by side."""
    code, output = given.get("code"), dict(output)
    if "trace" in output:
        visits = inputs.sequence(output["trace"], "the trace")
        for part in members(OBJECTS["visit"]):
            output[part.name] = [member(visit, part.name) for visit in visits]
    wanted = {f"want_{name}": value for name, value in output.items()}
    return given | (code if isinstance(code, dict) else {}) | wanted


def _note_sizes(value: Any, shape: Sequence[str], values: Json) -> None:
    """Learn sizes such as `n` and `m+1` from the first array that shows them."""
    for size in shape:
        if not isinstance(value, list):
            return
        name, _, extra = size.partition("+")
        if extra in ("", "1"):
            values.setdefault(name, len(value) - len(extra))
        value = next((part for part in value if part is not None), None)


def _fill_schedule(values: Json) -> None:
    usual = Schedule()
    if values.get("delay") is None:
        values["delay"] = usual.delay_for(_size("m", values))
    values.setdefault("max_iterations", usual.max_iterations)
    if values.setdefault("stop_threshold", usual.stop_threshold) is None:
        values["stop_threshold"] = NEVER_EARLY


def _size(size: str, values: Json) -> int:
    terms = (int(term) if term.isdigit() else member(values, term) for term in size.split("+"))
    return sum(inputs.integer(term, size) for term in terms)


def _flat(value: Any, of: Member, values: Json) -> list[Any]:
    sizes = [_size(size, values) for size in of.shape]
    within(math.prod(sizes), MAX_WINDOW_WEIGHTS, f"the size of {of.name}")
    level = [value]
    for size in sizes:
        parts = ([None] * size if part is None else part for part in level)
        level = [entry for part in parts for entry in inputs.sequence(part, of.name, size)]
    return level


def _machine_number(entry: Any, of: Member) -> float:
    """An entry as binary64 or a 32-bit integer. A null becomes the real 0, or `NOT_JUDGED`."""
    convert, null = (_real, 0) if of.is_real else (_int32, NOT_JUDGED)
    return convert(null if entry is None else entry, of.name)


def _real(value: Any, name: str) -> float:
    """The nearest binary64 number."""
    is_decimal = type(value) in (int, Decimal) or (isinstance(value, str) and "/" not in value)
    try:
        number = float(value if is_decimal else inputs.rational(value, name))
    except (OverflowError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise BmstError(
            "invalid_value", f"{name} has {short_repr(value)}, which is no binary64 number"
        )
    return number


def _int32(value: Any, name: str) -> int:
    return inputs.integer(value, name, 1 - 2**31, 2**31 - 1)


def _stream_frames(case: Case) -> Iterator[tuple[str, Json, Json]]:
    """The id, input and output of each frame of a `receive_block` case that has a judged answer.

    The last frame has the id of the case. In an output, a target that is not judged is None.
    """
    if not (opened := streams(case)):
        raise BmstError("no_frame", "it has no receive_start before it")
    for number, stream in enumerate(opened, 1):
        start, blocks, outputs = stream
        if any(outputs):
            id = case.id if number == len(opened) else f"{case.id}/frame-{number}"
            wanted = stream.joined(
                ["message", "iterations", *["posteriors"] * bool(start.get("posteriors"))]
            )
            given = {x: [member(block, x) for block in blocks] for x in ("dither", "received")}
            given |= {"gains": list(map(_gains_of, blocks)), "L": start["blocks"]}
            yield id, start | given, wanted


def _gains_of(block: Json) -> Any:
    """The gains of a block, which are all 1 if it gives none."""
    if block.get("gains") is None:
        return [1] * len(inputs.sequence(member(block, "dither"), "the dither"))
    return block["gains"]
