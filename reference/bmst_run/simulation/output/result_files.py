"""Results as JSON or CSV. A CSV file has a row for each point, and each row stands alone."""

import json
import math
from dataclasses import asdict, fields
from pathlib import Path

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError
from bmst_run.core.limits import MAX_BLOCKS, MAX_MEMORY, within
from bmst_run.files.json_text import Json, in_file, loads, member
from bmst_run.files.stored.formats import stamp, typed, upgraded
from bmst_run.files.text import read_text, write_atomically
from bmst_run.simulation.output import csv_table
from bmst_run.simulation.results import Point, Results
from bmst_run.spec.channel import channel_of
from bmst_run.spec.rate import Rate

MAX_RESULTS_BYTES = 1 << 26
MAX_ROWS = 10_000

_CODE = ("basic_code", "P", "Q", "B", "memory")
_FORMAT = ("cost_bits", "fraction_bits", "correction")
_DECODER = (*_FORMAT, "two_phase")


def results_to_json(results: Results) -> Json:
    """The content of a JSON file of results."""
    points = tuple(asdict(point) | {"caveat": point.caveat} for point in results.points)
    return stamp("simulation") | asdict(results) | {"points": points}


def results_to_csv(results: Results) -> str:
    """The content of a CSV file of results."""
    shared = results_to_json(results)
    points = shared.pop("points")
    header = [*(field.name for field in fields(Point)), "caveat", *shared]
    return csv_table.write(header, ([*point.values(), *shared.values()] for point in points))


def write_results(results: Results, path: Path | str) -> None:
    """Write CSV if the name ends in `.csv`, and JSON otherwise."""
    if Path(path).suffix.lower() == ".csv":
        write_atomically(path, results_to_csv(results))
    else:
        write_atomically(path, json.dumps(results_to_json(results), indent=1) + "\n")


def read_results(path: Path | str) -> Results:
    """Read either kind of file, also after a spreadsheet has saved it."""
    text = read_text(path, MAX_RESULTS_BYTES)
    with in_file(path):
        is_json = text.lstrip().startswith(("{", "["))
        return results_from_json(loads(text) if is_json else _from_csv(text))


def results_from_json(content: object) -> Results:
    """The inverse of `results_to_json`, with checks."""
    content = upgraded(content, "simulation")
    listed = inputs.sequence(member(content, "points"), "points")
    within(len(listed), MAX_ROWS, "the number of points")
    results: Results = typed(content, Results)
    for point in results.points:
        _check_rates(point)
    if not results.format and any(content[name] is not None for name in _FORMAT):
        raise BmstError("bad_file", "a format needs both cost_bits and fraction_bits")
    channel_of(results.channel)
    Rate(results.P, results.Q)
    within(results.memory, MAX_MEMORY, "the memory")
    within(results.blocks, MAX_BLOCKS, "the number of blocks")
    inputs.integer(len(results.constellation), "the size of the constellation", 2)
    if results.q != (2 if results.bicm else len(results.constellation)):
        message = f"q = {results.q} does not fit the constellation: are q and Q swapped?"
        raise BmstError("bad_file", message)
    return results


def _check_rates(point: Point) -> None:
    """Refuse rates that do not fit their counts, as when a spreadsheet has rounded them."""
    inputs.decibels(point.snr_db)
    counts = [(point.errors, point.symbols, *point.rate("ser"))]
    if point.ber is not None:
        counts.append((point.bit_errors or 0, point.bits or 0, *point.rate("ber")))
    if point.floor_ser is not None:
        ends = point.floor_ser_low or 0, point.floor_ser_high or 0
        counts.append((point.floor_errors or 0, point.floor_symbols or 0, point.floor_ser, *ends))
    if point.lost_frames or point.loss_rate_high:
        rates = point.loss_rate or 0, point.loss_rate_low or 0, point.loss_rate_high or 0
        counts.append((point.lost_frames or 0, point.blocks_at_risk or 0, *rates))
    for errors, size, rate, low, high in counts:
        agrees = size and math.isclose(rate, errors / size, rel_tol=0.05)
        if not (agrees and 0 <= low <= rate <= high <= 1 and high):
            message = (
                f"at {point.snr_db:g} dB, the rate {rate:g} does not fit its counts or its "
                "interval; if a spreadsheet rounded it, save the cells in scientific format"
            )
            raise BmstError("bad_file", message)


def _from_csv(text: str) -> Json:
    types = {field.name: field.type for field in (*fields(Point), *fields(Results))}
    del types["points"]
    rows = csv_table.read(text, types | {"format": str, "version": int, "channel": str})
    system = ("constellation", "channel", "bicm", *_CODE, "delay", *_DECODER)
    if mixed := [name for name in system for row in rows if row.get(name) != rows[0].get(name)]:
        raise BmstError("bad_file", f"the rows differ in {mixed[0]}: keep one curve in a file")
    content = upgraded(rows[0] | {"points": rows}, "simulation")  # It adds the newer columns.
    if missing := [name for name in types if name not in content | content["points"][0]]:
        raise BmstError("bad_file", f"the header must name the column {missing[0]}")
    return content
