"""Cases in fixed point as tables of integers at their true widths. A table has one format."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.formats import name_of
from bmst_run.conformance.export.table import Record, Table, Word, members_of, record_of
from bmst_run.conformance.frames.streams import whole_frames
from bmst_run.core.errors import BmstError
from bmst_run.core.limits import MAX_GAIN, MAX_SAMPLE
from bmst_run.files.json_text import Json, in_file
from bmst_run.files.stored.fixed_format import format_text
from bmst_run.protocol.record import Member, members
from bmst_run.spec.fixed.fixed_point import Costs, FixedPoint
from bmst_run.spec.interleaver import inverse

_TABLE = "correction[corrections]"
_FRAME = (
    "q P Q B delay max_iterations stop_threshold m n L k {} corrections "
    f"{_TABLE} interleavers[m][n] costs[L+m][n][q] want_message[L][k]"
)
_SOFT = "want_posteriors[L][k][q] want_iterations[L]"
_TRACE = (
    "want_target[visits] want_iteration[visits] want_layer[visits] "
    "want_plus[visits][m+1][n][q] want_equal[visits][m+1][n][q]"
)
FIXED_LAYOUTS = {
    name: members(f"bits fraction_bits {shapes}")
    for name, shapes in {
        "fixed_demap": "scale shift gain_fraction_bits q dim n points[q][dim] dither[n] "
        "received[n][dim] gains[n] want_costs[n][q]",
        "fixed_plus_node": f"q edges corrections {_TABLE} costs[q] incoming[edges][q] "
        "want_outgoing[edges][q]",
        "fixed_equal_node": "q edges want_decision incoming[edges][q] want_outgoing[edges][q] "
        "want_posterior[q]",
        "fixed_decode": f"{_FRAME.format('')} {_SOFT}",
        "fixed_decode_trace": f"{_FRAME.format('visits')} {_SOFT} {_TRACE}",
        "fixed_decode_decisions": f"{_FRAME.format('')} judged[L][k]",
    }.items()
}
_COSTS = ("costs", "incoming", "outgoing", "posterior", "posteriors", "plus", "equal")


def fixed_tables(cases: Sequence[Case], with_format_in_name: bool) -> list[Table]:
    """The tables of the valid cases, one for each format and layout.

    A frame that repeats an earlier one is left out, and so is a stream that is broken off.
    """
    found: dict[tuple[FixedPoint, str], dict[str, Record]] = {}
    for case in cases:
        if case.output and (format := case.format):
            with in_file(f"case {case.id}"):
                for name, id, record in _records(case, format):
                    if record not in (records := found.setdefault((format, name), {})).values():
                        records[id] = record
    return [
        _table(name, format, records, with_format_in_name)
        for (format, name), records in found.items()
    ]


def _records(case: Case, format: FixedPoint) -> list[tuple[str, str, Record]]:
    try:
        return [
            (name, id, _record(FIXED_LAYOUTS[name], format, given, output))
            for name, id, given, output in _entries(case)
        ]
    except (LookupError, TypeError, AttributeError):  # A vector file may hold any input.
        raise BmstError("bad_file", f"it does not have the members of {case.op}") from None


def _entries(case: Case) -> Iterator[tuple[str, str, Json, Json]]:
    if case.operation.role is None:
        yield case.op, case.id, case.input, case.output or {}
        return
    frames = whole_frames(case)
    for number, (given, output) in enumerate(frames, 1):
        id = case.id if number == len(frames) else f"{case.id}/frame-{number}"
        blocks = len(given["costs"]) - len(given["code"]["interleavers"])
        if len(output.get("message", ())) == blocks:
            yield "fixed_decode" + "_decisions" * ("posteriors" not in output), id, given, output


def _record(layout: list[Member], format: FixedPoint, given: Json, output: Json) -> Record:
    """The record of one case, with defaults filled in.

    Its input costs are passed through `fit`, so that they fit W bits. That changes no output.
    """
    values: Json = {"gain_fraction_bits": 0, "stop_threshold": 0} | members_of(given, output)
    values |= given.get("quantiser", {}) | vars(format) | {"correction": list(format.table)}
    if "dither" in given and given.get("gains") is None:
        values["gains"] = [1 << values["gain_fraction_bits"]] * len(given["dither"])
    values |= {name: _fitted(given[name], format) for name in _COSTS if name in given}
    values["judged"] = [[int(x is not None) for x in row] for row in output.get("message", ())]
    return record_of(layout, values, _integer)


def _fitted(costs: Any, format: FixedPoint) -> Any:
    if not isinstance(costs[0], list):
        return _fitted([costs], format)[0]
    if isinstance(costs[0][0], list):
        return [_fitted(block, format) for block in costs]
    return list(map(list, Costs.of(costs, format)))


def _integer(value: Any, of: Member) -> int:
    """An entry as an integer of at most 64 bits. A null becomes 0."""
    if value is not None and not (type(value) is int and abs(value) < 2**63):
        raise BmstError("wrong_type", f"{of.name} must hold integers of at most 64 bits")
    return value or 0


def _table(name: str, format: FixedPoint, records: dict[str, Record], is_suffixed: bool) -> Table:
    layout, name = FIXED_LAYOUTS[name], f"{name}_{name_of(format)}" if is_suffixed else name

    def most(member: str) -> int:
        return max((max(record.get(member) or [0]) for record in records.values()), default=0)

    def word(member: str) -> Word:
        if member in ("points", "received"):
            return Word(MAX_SAMPLE.bit_length() + 1, signed=True)
        largest = dict.fromkeys(_COSTS, format.max_cost) | {"gains": MAX_GAIN}
        largest |= {"message": most("q") - 1, "dither": most("q") - 1}
        largest |= {"interleavers": most("n") - 1, "iterations": most("max_iterations")}
        return Word(max(largest.get(member.removeprefix("want_"), most(member)), 1).bit_length())

    words = {each.name: word(each.name) for each in layout if each.shape}
    table = Table(name, f"the format {format_text(format)[:60]}", records, layout, words)
    first, *others = records.values()
    shared = {x: first[x] for x in first if all(other[x] == first[x] for other in others)}
    roms = {x: shared[x] for x in ("correction", "interleavers") if shared.get(x)}
    if "interleavers" in roms and "n" in shared:
        (n,), flat = shared["n"], roms["interleavers"]
        starts = range(0, len(flat), n)
        roms["deinterleavers"] = [j for at in starts for j in inverse(flat[at : at + n])]
        words["deinterleavers"] = words["interleavers"]
    constants = {each.name: shared[each.name][0] for each in table.numbers if each.name in shared}
    constants |= {f"{each.name}_BITS": words[each.name].bits for each in table.arrays}
    return replace(table, constants=constants, roms=roms)
