"""The protocol's operations in fixed point. The server's arithmetic has no bearing on them."""

from collections.abc import Callable
from functools import partial

from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, require
from bmst_run.core.limits import MAX_MEMORY
from bmst_run.files.json_text import Json
from bmst_run.files.stored.code_json import code_from_json
from bmst_run.files.stored.fixed_format import format_from_json, quantiser_from_json
from bmst_run.protocol.coding_operations import incoming_of, output_of, recorder, schedule_of
from bmst_run.protocol.record import Given, Operation
from bmst_run.protocol.wire import rows
from bmst_run.spec import decoder, nodes
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.fixed.fixed_point import Costs
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.window import DecodedBlock, Visit

MAX_EQUAL_EDGES = 100_000

Fixed = partial(Operation, is_fixed=True)
FixedDecoder = partial(Fixed, role="decoder", traced_by="fixed_decode_trace")
_NODES = ("fixed_plus_node", "fixed_equal_node")
_SYSTEM = "code:run_code format:format"
_SCHEDULE = "delay? max_iterations? stop_threshold?~"


@Fixed(
    "quantiser",
    "format:format quantiser:quantiser dither[n] received[n][dim]:signed gains?[n] -> costs[n][q]",
)
def fixed_demap(given: Given) -> Json:
    quantiser = quantiser_from_json(format_from_json(given["format"]), given["quantiser"])
    dither = inputs.sequence(given["dither"], "the dither")
    return {"costs": rows(quantiser.costs(given["received"], dither, given.get("gains")))}


@Fixed(
    "fixed nodes", "format:format costs[q]:signed incoming[edges][q]:signed -> outgoing[edges][q]"
)
def fixed_plus_node(given: Given) -> Json:
    channel = Costs.of([given["costs"]], format_from_json(given["format"]))
    incoming = incoming_of(given, Costs, channel.arithmetic, channel.q, MAX_MEMORY + 1)
    sent = nodes.plus_node(channel, incoming)
    return {"outgoing": [rows(message)[0] for message in sent]}


@Fixed(
    "fixed nodes",
    "format:format incoming[edges][q]:signed -> outgoing[edges][q] posterior[q] decision",
)
def fixed_equal_node(given: Given) -> Json:
    format = format_from_json(given["format"])
    sent, total = nodes.repetition_node(incoming_of(given, Costs, format, None, MAX_EQUAL_EDGES))
    *outgoing, posterior = (rows(message.fit())[0] for message in (*sent, total))
    return {"outgoing": outgoing, "posterior": posterior, "decision": total.decisions()[0]}


@FixedDecoder(
    "fixed window",
    f"{_SYSTEM} costs[L+m][n][q]:signed {_SCHEDULE} "
    "-> message[L][k] posteriors[L][k][q] iterations[L]",
    builds_on=_NODES,
)
def fixed_decode(given: Given) -> Json:
    return _decoded(_code(given), given)


@Fixed("fixed window", f"{fixed_decode.shapes} trace[visits]:fixed_visit", builds_on=_NODES)
def fixed_decode_trace(given: Given) -> Json:
    code, trace = _code(given), list[Json]()
    return _decoded(code, given, recorder(code, trace)) | {"trace": trace}


@Fixed("fixed window", f"{_SYSTEM} blocks {_SCHEDULE} ->", exported=False)
def fixed_receive_start(given: Given) -> Json:
    given.state.clear()
    format = format_from_json(given["format"])
    given.state["fixed"] = decoder.Decoder(_code(given), given["blocks"], _schedule(given), format)
    return {}


@FixedDecoder(
    "fixed window",
    "costs[n][q]:signed -> message[r][k] posteriors[r][k][q] iterations[r]",
    builds_on=(*_NODES, "fixed_decode"),
    opened_by="fixed_receive_start",
)
def fixed_receive_block(given: Given) -> Json:
    if "fixed" not in given.state:
        raise BmstError("no_frame", "no fixed-point frame is open: send fixed_receive_start first")
    window = given.state.pop("fixed")
    due = window.receive(given["costs"])
    if not window.finished:
        given.state["fixed"] = window
    return _output(due)


def _code(given: Given) -> BmstCode:
    is_binary = isinstance(given["code"], dict) and "generator" in given["code"]
    require(not is_binary, "unsupported", "fixed point is defined for RUN codes only")
    return code_from_json(given["code"])


def _schedule(given: Given) -> Schedule:
    if given.get("stop_threshold") is not None:
        inputs.integer(given["stop_threshold"], "stop_threshold")
    return schedule_of(given)


def _decoded(code: BmstCode, given: Given, observer: Callable[[Visit], None] | None = None) -> Json:
    format = format_from_json(given["format"])
    return _output(decoder.decode(code, given["costs"], _schedule(given), format, observer))


def _output(blocks: list[DecodedBlock]) -> Json:
    """The output for some decoded blocks.

    The posteriors are listed first, and so compared first, as a fault shows in them soonest.
    """
    output = output_of(blocks)
    return {name: output[name] for name in ("posteriors", "iterations", "message")}
