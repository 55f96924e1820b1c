"""A noisy frame as a case, with the reference's answers."""

from functools import lru_cache, partial
from typing import Any

from bmst_run.conformance.cases import Case, Exchange, Request
from bmst_run.conformance.fixed.formats import name_of
from bmst_run.conformance.fixed.frames import Situation
from bmst_run.conformance.fixed.reference import answered, frame_exchanges
from bmst_run.conformance.large.frame import deferred
from bmst_run.conformance.mistakes import MISTAKES
from bmst_run.files.code_json import code_from_json
from bmst_run.files.format_json import format_from_json, format_to_json
from bmst_run.files.json_text import Json
from bmst_run.spec.decoder import Visit, decode
from bmst_run.spec.fixed_point import FixedPoint
from bmst_run.spec.schedule import Schedule


def frame_case(op: str, situation: Situation, format: FixedPoint, q: int, folder: str = "") -> Case:
    id = f"{op}/{folder}{name_of(format)}/q{q}/{situation.name}"
    make = partial(noisy, op, situation, format, q)
    return in_format(id, make, situation.sizes(q), format, q, situation.hunts)


def noisy(op: str, situation: Situation, format: FixedPoint, q: int) -> list[Exchange]:
    whole = "fixed_decode_trace" if op == "fixed_decode_trace" else "fixed_decode"
    return frame_exchanges(op, *_decoded(whole, situation, format, q))


@lru_cache(maxsize=1)
def _decoded(op: str, situation: Situation, format: FixedPoint, q: int) -> tuple[Json, Json]:
    name = situation.name if situation.margin is None else "boundary"
    given = situation.frame(f"{name_of(format)}/q{q}/{name}", format, q)
    if situation.margin is not None:
        given["stop_threshold"] = max(_change_in_h(given) + situation.margin, 0)
    ((_, output),) = answered([Request(op, given)])
    return given, output or {}


def _change_in_h(given: Json) -> int:
    """H_2 - H_1 of the first window, without its sign."""
    code, format = code_from_json(given["code"]), format_from_json(given["format"])
    H: dict[int, int] = {}

    def watch(visit: Visit) -> None:
        if visit.layer == visit.target == 0:
            H[visit.iteration] = (sent := visit.equal[0]).progress([sent])

    decode(code, given["costs"], Schedule(given["delay"], 2, None), format, watch)
    return abs(H[2] - H[1])


def in_format(
    id: str, make: Any, sizes: dict[str, int], format: FixedPoint, q: int, hunts: str
) -> Case:
    hunts = MISTAKES[hunts].summary if hunts in MISTAKES else hunts
    return deferred(id, make, sizes, q=q, hunts=hunts, format=format_to_json(format))
