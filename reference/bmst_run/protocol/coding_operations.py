"""The protocol's operations that encode, map, decode and receive."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import Any

from bmst_run.core import checks, inputs
from bmst_run.core.arithmetic import Arithmetic, Exact, Precise
from bmst_run.core.errors import BmstError, require
from bmst_run.core.limits import MAX_MEMORY, within
from bmst_run.files.json_text import Json
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.files.stored.code_json import code_from_json, run_code_from_json, signal_set_from_json
from bmst_run.protocol.record import POINTS, SCHEDULE, Given, Operation
from bmst_run.protocol.wire import real, rows
from bmst_run.spec import channel, decoder, interleaver, nodes
from bmst_run.spec.basic_code import BasicCode
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.messages import Messages
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.variants import two_phase
from bmst_run.spec.window import DecodedBlock, Visit

MAX_TRACE_WEIGHTS = 10_000_000

ENCODE = "message[L][k] -> codeword[L+m][n]"
SISO = "priors[n][q]:real+ -> extrinsics[n][q]:real posteriors[k][q]:real message[k]"
DECODED = f"{SCHEDULE} -> message[L][k] iterations[L] posteriors[L][k][q]:real"
DECODE = f"likelihoods[L+m][n][q]:real+ {DECODED}"
WINDOW_NODES = ("plus_node", "equal_node")
_PERMUTE = "permutation[n] symbols[n] -> symbols[n]"
_SAMPLES = "dither[n] received[n][dim]:real gains?[n]:real+"
_SYSTEM = ("code", "points", "many_to_one", "bit_interleaver")


@Operation("(10)", "code:run_code message[k] -> codeword[n]")
def run_encode(given: Given) -> Json:
    return {"codeword": run_code_from_json(given["code"]).encode(given["message"])}


@Operation("interleaver", _PERMUTE)
def interleave(given: Given) -> Json:
    return {"symbols": interleaver.interleave(*_permutation_and_symbols(given))}


@Operation("interleaver", _PERMUTE)
def deinterleave(given: Given) -> Json:
    permutation, symbols = _permutation_and_symbols(given)
    return {"symbols": interleaver.interleave(interleaver.inverse(permutation), symbols)}


@Operation(
    "(11)", f"code:run_code {ENCODE}", builds_on=("run_encode", "interleave"), role="encoder"
)
def encode(given: Given) -> Json:
    return {"codeword": code_from_json(given["code"]).encode(given["message"])}


@Operation("mapping", f"{POINTS} dither[n] symbols[n] -> signals[n][dim]:real")
def modulate(given: Given) -> Json:
    signals = channel.modulate(signal_set_from_json(given), given["symbols"], _dither(given))
    return {"signals": [[real(given.arithmetic.number(x)) for x in point] for point in signals]}


@Operation(
    "(4)",
    f"{POINTS} noise_variance:real+ {_SAMPLES} -> likelihoods[n][q]:real",
    numbers="irrational",
)
def demap(given: Given) -> Json:
    signal_set, reception = signal_set_from_json(given), _reception(given, given["noise_variance"])
    return {"likelihoods": rows(channel.demap(signal_set, reception, _inexact(given)))}


@Operation("(6)", f"code:run_code {SISO}")
def run_siso(given: Given) -> Json:
    return siso(run_code_from_json(given["code"]), given)


@Operation(
    "plus node",
    "incoming[edges][q]:real+ likelihood[q]:real+ -> outgoing[edges][q]:real sum[q]:real",
)
def plus_node(given: Given) -> Json:
    likelihood = Messages.of([given["likelihood"]], given.arithmetic, name="the likelihood")
    incoming = incoming_of(given, Messages, given.arithmetic, likelihood.q, MAX_MEMORY + 2)
    outgoing = [rows(message)[0] for message in nodes.plus_node(likelihood, incoming)]
    return {"outgoing": outgoing, "sum": rows(nodes.sum_of(incoming))[0]}


@Operation("equal node", "incoming[edges][q]:real+ -> outgoing[edges][q]:real product[q]:real")
def equal_node(given: Given) -> Json:
    incoming = incoming_of(given, Messages, given.arithmetic, None, MAX_MEMORY + 2)
    no_prior = Messages.uniform(incoming[0].q, 1, given.arithmetic)
    outgoing = [rows(message)[0] for message in nodes.equal_node(no_prior, incoming)]
    return {"outgoing": outgoing, "product": rows(nodes.product_of(incoming))[0]}


@Operation(
    "window",
    f"code:run_code {DECODE}",
    builds_on=(*WINDOW_NODES, "run_siso"),
    role="decoder",
    traced_by="decode_trace",
)
def decode(given: Given) -> Json:
    return decoded(code_from_json(given["code"]), given["likelihoods"], given)


@Operation("window", f"{decode.shapes} trace[visits]:visit", builds_on=decode.builds_on)
def decode_trace(given: Given) -> Json:
    code, trace = code_from_json(given["code"]), list[Json]()
    output = decoded(code, given["likelihoods"], given, recorder(code, trace))
    return output | {"trace": trace}


@Operation("two phases", decode.shapes, builds_on=(*decode.builds_on, "decode"))
def two_phase_decode(given: Given) -> Json:
    frame = code_from_json(given["code"]), given["likelihoods"], schedule_of(given)
    return output_of(two_phase.two_phase_decode(*frame, given.arithmetic))


def recorder(code: BmstCode, trace: list[Json]) -> Callable[[Visit], None]:
    """An observer that appends each visit to `trace`."""

    def by_edge(sent: dict[int, Messages]) -> list[Any]:
        return [rows(sent[i]) if i in sent else None for i in range(code.memory + 1)]

    def record(visit: Visit) -> None:
        weights = 2 * len(trace) * (code.memory + 1) * code.basic.n * code.basic.q
        within(weights, MAX_TRACE_WEIGHTS, "the number of weights in the trace")
        place = {"target": visit.target, "iteration": visit.iteration, "layer": visit.layer}
        equal = by_edge(visit.equal) if visit.equal else None
        trace.append(place | {"plus": by_edge(visit.plus), "equal": equal})

    return record


@Operation(
    "reception",
    f"code:run_code {POINTS} noise_variance:real+ blocks {SCHEDULE} bit_interleaver?[n] "
    "posteriors?:flag ->",
    numbers="irrational",
    exported=False,
)
def receive_start(given: Given) -> Json:
    given.state.clear()
    run_code_from_json(given["code"])  # A code file may hold other basic codes.
    system = CodeFile.from_json({name: given[name] for name in _SYSTEM if name in given})
    variance = checks.variance(given["noise_variance"])
    window = decoder.Decoder(system.code, given["blocks"], schedule_of(given), _inexact(given))
    is_soft = given.get("posteriors")
    require(isinstance(is_soft, bool | None), "wrong_type", "posteriors must be true or false")
    given.state["frame"] = system, variance, window, is_soft
    return {}


@Operation(
    "reception",
    f"{_SAMPLES} -> message[r][k] iterations[r] posteriors?[r][k][q]:real",
    builds_on=("demap", *decode.builds_on, "decode"),
    role="decoder",
    opened_by="receive_start",
    numbers="irrational",
)
def receive_block(given: Given) -> Json:
    if "frame" not in given.state:
        raise BmstError("no_frame", "no frame is open: send receive_start first")
    system, variance, window, is_soft = frame = given.state.pop("frame")
    block: Any = channel.demap(system.signal_set, _reception(given, variance), _inexact(given))
    if system.bit_mapper:
        block = system.bit_mapper.demapper(block, _inexact(given))
    due = window.receive(block)
    if not window.finished:
        given.state["frame"] = frame
    return {name: x for name, x in output_of(due).items() if is_soft or name != "posteriors"}


def siso(basic: BasicCode, given: Given) -> Json:
    priors = Messages.of(given["priors"], given.arithmetic, basic.q, basic.n, "the priors")
    extrinsics, posteriors = basic.siso(priors)
    soft = {"extrinsics": rows(extrinsics), "posteriors": rows(posteriors)}
    return soft | {"message": posteriors.decisions()}


def decoded(
    code: BmstCode,
    frame: Iterable[Any],
    given: Given,
    observer: Callable[[Visit], None] | None = None,
) -> Json:
    return output_of(decoder.decode(code, frame, schedule_of(given), given.arithmetic, observer))


def output_of(blocks: list[DecodedBlock]) -> Json:
    return {
        "message": [block.message for block in blocks],
        "posteriors": [rows(block.posteriors) for block in blocks],
        "iterations": [block.iterations for block in blocks],
    }


def schedule_of(given: Given) -> Schedule:
    return Schedule(**{f.name: given[f.name] for f in fields(Schedule) if f.name in given})


def _inexact(given: Given) -> Arithmetic:
    """The arithmetic for likelihoods. They are not rational, so `precise` replaces `exact`."""
    return Precise() if isinstance(given.arithmetic, Exact) else given.arithmetic


def _dither(given: Given) -> tuple[int, ...]:
    return inputs.sequence(given["dither"], "the dither")


def _reception(given: Given, variance: object) -> channel.Reception:
    return channel.Reception(given["received"], variance, _dither(given), given.get("gains"))


def _permutation_and_symbols(given: Given) -> tuple[tuple[int, ...], tuple[int, ...]]:
    permutation = inputs.permutation(given["permutation"], "the interleaver")
    return permutation, inputs.integers(given["symbols"], "the symbols", len(permutation))


def incoming_of(
    given: Given, algebra: type[Messages], arithmetic: Any, q: int | None, most: int
) -> list[Messages]:
    """The messages on the edges of one node, as weights or as costs."""
    edges = inputs.sequence(given["incoming"], "the incoming messages")
    if not within(len(edges), most, "the number of edges"):
        raise BmstError("wrong_length", "a node needs at least one incoming message")
    block = algebra.of(edges, arithmetic, q, name="the incoming messages")
    return [block.take([edge]) for edge in range(len(block))]
