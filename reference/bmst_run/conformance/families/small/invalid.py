"""Invalid cases. Each is a valid request with one fault, so the order of checks cannot matter."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from bmst_run.conformance.families.small.draft import Draft
from bmst_run.core.errors import ErrorCode
from bmst_run.files.json_text import Json

_BASIC = {"q": 3, "P": 2, "Q": 3, "B": 1}
_CODE = _BASIC | {"interleavers": [[1, 2, 0]]}
_BITS = {"q": 2, "P": 1, "Q": 2, "B": 2, "interleavers": [[1, 2, 3, 0]]}
_GENERATOR = [[1, 0, 1], [0, 1, 1]]
_BINARY = {"generator": _GENERATOR, "B": 1, "interleavers": [[2, 0, 1], [1, 2, 0]]}
_POINTS = {"points": [[-1], [0], [1]]}
_ROWS = [[1, 2, 5], [4, 1, 2], [1, 3, 1]]
_BIT_ROWS = [[1, 2], [5, 1], [1, 3]]
_LABELS = [[1, 2, 3, 5], [7, 1, 1, 2]]
_SCHEDULE = {"delay": 1, "max_iterations": 2, "stop_threshold": None}
_SAMPLES: Json = {"dither": [0, 2, 1], "received": [[0.5], [-1], [2]], "gains": [1, 0.5, 2]}
_ORDER = {"bit_interleaver": [2, 0, 3, 1]}
_AT = {"snr_db": 3, "channel": "awgn"}
_RATE = {"P": 2, "Q": 3}

VALID: dict[str, Json] = {
    "run_encode": {"code": _BASIC, "message": [0, 2]},
    "interleave": {"permutation": [1, 2, 0], "symbols": [7, 8, 9]},
    "deinterleave": {"permutation": [1, 2, 0], "symbols": [7, 8, 9]},
    "encode": {"code": _CODE, "message": [[0, 2], [1, 1]]},
    "modulate": _POINTS | {"dither": [0, 2, 1], "symbols": [1, 1, 2]},
    "demap": _POINTS | {"noise_variance": 0.5} | _SAMPLES,
    "run_siso": {"code": _BASIC, "priors": _ROWS},
    "plus_node": {"likelihood": [1, 2, 4], "incoming": _ROWS},
    "equal_node": {"incoming": _ROWS},
    "decode": {"code": _CODE, "likelihoods": [_ROWS, _ROWS]} | _SCHEDULE,
    "decode_trace": {"code": _CODE, "likelihoods": [_ROWS, _ROWS]} | _SCHEDULE,
    "two_phase_decode": {"code": _CODE, "likelihoods": [_ROWS, _ROWS]} | _SCHEDULE,
    "receive_start": {"code": _CODE} | _POINTS | {"noise_variance": 0.5, "blocks": 1} | _SCHEDULE,
    "receive_block": _SAMPLES,
    "edef": _POINTS | {"repetitions": 2, "error": 1},
    "union_bound": _POINTS | {"repetitions": 2} | _AT,
    "genie_bound": _POINTS | _RATE | {"memory": 2} | _AT,
    "capacity": _POINTS | _AT,
    "shannon_limit": _POINTS | _RATE | {"channel": "awgn"},
    "memory": _POINTS | _RATE | {"target_ser": 2**-10, "channel": "awgn"},
    "binary_siso": {"code": {"generator": _GENERATOR, "B": 1}, "priors": _BIT_ROWS},
    "binary_encode": {"code": _BINARY, "message": [[0, 1], [1, 1]]},
    "binary_decode": {"code": _BINARY, "likelihoods": [_BIT_ROWS, _BIT_ROWS]} | _SCHEDULE,
    "binary_genie_bound": {"generator": _GENERATOR, "memory": 2, "snr_db": 3},
    "binary_memory": {"generator": _GENERATOR, "target_ber": 2**-10},
    "bicm_map": _ORDER | {"bits_per_symbol": 2, "bits": [1, 0, 0, 1]},
    "bicm_demap": _ORDER | {"likelihoods": _LABELS, "priors": [*_BIT_ROWS, [2, 1]]},
    "bicm_decode": {"code": _BITS} | _ORDER | {"likelihoods": [_LABELS, _LABELS]} | _SCHEDULE,
}
"""The request that the faults of each operation start from."""

_START = ("receive_start", VALID["receive_start"])
_BLOCK = ("receive_block", VALID["receive_block"])
_GONE: Any = ...


class Fault(NamedTuple):
    """One fault: new values at some paths of the input, which each of the `ops` must refuse."""

    name: str
    error: ErrorCode
    ops: str
    changes: dict[str, Any]


_FAULTS = [
    Fault("rate-0", "invalid_rate", "run_encode", {"code.P": 0, "message": []}),
    Fault("rate-above-1", "invalid_rate", "run_encode", {"code.P": 4, "message": [0] * 4}),
    Fault("rate-above-1", "invalid_rate", "run_siso decode receive_start", {"code.P": 4}),
    Fault("rate-above-1", "invalid_rate", "genie_bound shannon_limit memory", {"P": 4}),
    Fault("rate-0", "invalid_rate", "genie_bound shannon_limit", {"P": 0}),
    Fault("negative-rate", "invalid_rate", "genie_bound decode", {"P": -2, "code.P": -2}),
    Fault("rate-1", "no_limit", "shannon_limit memory", {"P": 3}),
    Fault("q-1", "invalid_value", "run_encode", {"code.q": 1, "message": [0, 0]}),
    Fault("no-copies", "invalid_value", "run_encode", {"code.B": 0, "message": []}),
    Fault("no-copies", "invalid_value", "binary_siso", {"code.B": 0, "priors": []}),
    Fault("q-missing", "wrong_type", "run_encode encode", {"code.q": _GONE}),
    Fault("copies-as-text", "wrong_type", "run_encode", {"code.B": "1"}),
    Fault("message-missing", "wrong_type", "run_encode encode", {"message": _GONE}),
    Fault("message-not-a-list", "wrong_type", "run_encode", {"message": 2}),
    Fault("fractional-symbol", "wrong_type", "run_encode", {"message.1": 1.5}),
    Fault("symbol-q", "symbol_out_of_range", "run_encode", {"message.1": 3}),
    Fault("symbol-above-q", "symbol_out_of_range", "run_encode", {"message.1": 7}),
    Fault("negative-symbol", "symbol_out_of_range", "run_encode", {"message.0": -1}),
    Fault("short-message", "wrong_length", "run_encode", {"message": [1]}),
    Fault(
        "long-message", "wrong_length", "run_encode", {"code.P": 3, "code.Q": 8, "message": [1] * 4}
    ),
    Fault("symbol-q", "symbol_out_of_range", "encode", {"message.1.1": 3}),
    Fault("bit-2", "symbol_out_of_range", "binary_encode", {"message.1.1": 2}),
    Fault("short-last-block", "wrong_length", "encode binary_encode", {"message.1": [1]}),
    Fault("no-blocks", "wrong_length", "encode binary_encode", {"message": []}),
    Fault(
        "repeated-index", "not_a_permutation", "interleave deinterleave", {"permutation": [0, 0, 2]}
    ),
    Fault(
        "counts-from-1", "not_a_permutation", "interleave deinterleave", {"permutation": [1, 2, 3]}
    ),
    Fault("negative-index", "not_a_permutation", "interleave", {"permutation": [0, 1, -1]}),
    Fault("long-block", "wrong_length", "interleave deinterleave", {"symbols": [7, 8, 9, 9]}),
    Fault(
        "repeated-index",
        "not_a_permutation",
        "encode decode decode_trace receive_start binary_encode binary_decode",
        {"code.interleavers.0": [0, 0, 2]},
    ),
    Fault(
        "short-interleaver",
        "wrong_length",
        "encode decode binary_encode",
        {"code.interleavers.0": [1, 0]},
    ),
    Fault("no-interleavers", "wrong_length", "binary_encode", {"code.interleavers": []}),
    Fault(
        "repeated-point",
        "repeated_point",
        "modulate demap receive_start edef union_bound genie_bound capacity shannon_limit memory",
        {"points.2": [-1]},
    ),
    Fault(
        "repeated-point-declined",
        "repeated_point",
        "modulate",
        {"points.2": [-1], "many_to_one": False},
    ),
    Fault("ragged-points", "wrong_length", "modulate union_bound", {"points.2": [1, 1]}),
    Fault("one-point", "invalid_value", "union_bound", {"points": [[1]]}),
    Fault("too-few-points", "wrong_length", "receive_start", {"points": [[-1], [1]]}),
    Fault("symbol-q", "symbol_out_of_range", "modulate", {"symbols.2": 3}),
    Fault("dither-q", "symbol_out_of_range", "modulate demap receive_block", {"dither.2": 3}),
    Fault("negative-dither", "symbol_out_of_range", "modulate demap", {"dither.0": -1}),
    Fault("short-dither", "wrong_length", "modulate demap receive_block", {"dither": [0, 1]}),
    Fault("variance-0", "invalid_variance", "demap receive_start", {"noise_variance": 0}),
    Fault("negative-variance", "invalid_variance", "demap", {"noise_variance": -0.5}),
    Fault("variance-null", "wrong_type", "demap", {"noise_variance": None}),
    Fault("negative-gain", "invalid_value", "demap receive_block", {"gains.1": -0.5}),
    Fault("short-gains", "wrong_length", "demap", {"gains": [1, 1]}),
    Fault("long-sample", "wrong_length", "demap receive_block", {"received.1": [1, 1]}),
    Fault(
        "short-block",
        "wrong_length",
        "receive_block",
        {name: rows[:2] for name, rows in _SAMPLES.items()},
    ),
    Fault(
        "negative-weight",
        "negative_weight",
        "run_siso binary_siso bicm_demap",
        {"priors.2.0": -0.5},
    ),
    Fault("negative-weight", "negative_weight", "plus_node equal_node", {"incoming.2.0": -0.5}),
    Fault("negative-likelihood", "negative_weight", "plus_node", {"likelihood.0": -1}),
    Fault(
        "negative-weight",
        "negative_weight",
        "decode decode_trace two_phase_decode binary_decode bicm_decode",
        {"likelihoods.1.1.1": -0.5},
    ),
    Fault("all-zeros", "contradiction", "run_siso", {"priors.1": [0, 0, 0]}),
    Fault("all-zeros", "contradiction", "binary_siso bicm_demap", {"priors.1": [0, 0]}),
    Fault("all-zeros", "contradiction", "plus_node equal_node", {"incoming.1": [0, 0, 0]}),
    Fault("all-zeros", "contradiction", "decode", {"likelihoods.1.2": [0, 0, 0]}),
    Fault("short-message", "wrong_length", "run_siso", {"priors.1": [1, 2]}),
    Fault("short-message", "wrong_length", "plus_node equal_node", {"incoming.1": [1, 2]}),
    Fault("long-message", "wrong_length", "decode binary_decode", {"likelihoods.1.1": [1] * 4}),
    Fault("short-priors", "wrong_length", "run_siso", {"priors": _ROWS[:2]}),
    Fault("short-priors", "wrong_length", "binary_siso bicm_demap", {"priors": _BIT_ROWS[:2]}),
    Fault("q-1", "invalid_value", "equal_node", {"incoming": [[1], [2]]}),
    Fault("no-blocks", "invalid_value", "receive_start", {"blocks": 0}),
    Fault("no-edges", "wrong_length", "plus_node equal_node", {"incoming": []}),
    Fault("short-block", "wrong_length", "decode", {"likelihoods.1": _ROWS[:2]}),
    Fault("no-blocks", "wrong_length", "decode", {"likelihoods": []}),
    Fault(
        "only-the-tail",
        "wrong_length",
        "decode decode_trace two_phase_decode",
        {"likelihoods": [_ROWS]},
    ),
    Fault(
        "negative-delay",
        "invalid_value",
        "decode receive_start binary_decode bicm_decode",
        {"delay": -1},
    ),
    Fault("no-iterations", "invalid_value", "decode receive_start", {"max_iterations": 0}),
    Fault("negative-threshold", "invalid_value", "decode receive_start", {"stop_threshold": -0.5}),
    Fault("no-repeats", "invalid_value", "edef union_bound", {"repetitions": 0}),
    Fault("error-q", "symbol_out_of_range", "edef", {"error": 3}),
    Fault(
        "unknown-channel",
        "invalid_value",
        "union_bound genie_bound capacity shannon_limit memory",
        {"channel": "rician"},
    ),
    Fault("snr-missing", "wrong_type", "union_bound capacity", {"snr_db": _GONE}),
    Fault("negative-memory", "invalid_value", "genie_bound binary_genie_bound", {"memory": -1}),
    Fault("target-0", "invalid_target", "memory binary_memory", {"target_ser": 0, "target_ber": 0}),
    Fault("target-1", "invalid_target", "memory binary_memory", {"target_ser": 1, "target_ber": 1}),
    Fault(
        "rate-above-entropy", "no_limit", "shannon_limit", {"points.2": [-1], "many_to_one": True}
    ),
    Fault(
        "dependent-rows",
        "invalid_value",
        "binary_siso binary_encode",
        {"code.generator.1": [1, 0, 1]},
    ),
    Fault(
        "zero-row", "invalid_value", "binary_genie_bound binary_memory", {"generator.1": [0, 0, 0]}
    ),
    Fault("generator-holds-2", "symbol_out_of_range", "binary_genie_bound", {"generator.1.1": 2}),
    Fault("ragged-generator", "wrong_length", "binary_genie_bound", {"generator.1": [0, 1]}),
    Fault("rate-1", "no_limit", "binary_memory", {"generator": [[1, 0], [0, 1]]}),
    Fault(
        "repeated-bit-index",
        "not_a_permutation",
        "bicm_map bicm_demap bicm_decode",
        {"bit_interleaver.0": 1},
    ),
    Fault("bit-2", "symbol_out_of_range", "bicm_map", {"bits.3": 2}),
    Fault("labels-not-filled", "wrong_length", "bicm_map", {"bits_per_symbol": 3}),
    Fault("three-labels", "wrong_length", "bicm_demap", {"likelihoods": _ROWS[:2]}),
    Fault("three-labels-a-bit", "wrong_length", "bicm_demap", {"likelihoods": [*_ROWS, [1, 1, 2]]}),
    Fault("no-bits-a-label", "invalid_value", "bicm_map", {"bits_per_symbol": 0}),
    Fault("no-bits", "wrong_length", "bicm_map", {"bit_interleaver": [], "bits": []}),
    Fault("empty-generator", "wrong_length", "binary_genie_bound", {"generator": []}),
    Fault("empty-rows", "wrong_length", "binary_genie_bound", {"generator": [[]]}),
    Fault("weight-as-text", "wrong_type", "equal_node", {"incoming.0.0": "one"}),
    Fault("count-as-boolean", "wrong_type", "union_bound", {"repetitions": True}),
    Fault("channel-as-number", "wrong_type", "union_bound", {"channel": 0}),
    Fault("target-above-1", "invalid_target", "memory", {"target_ser": 1.5}),
    Fault("negative-target", "invalid_target", "memory", {"target_ser": -0.5}),
    Fault("ternary-code", "invalid_value", "bicm_decode", {"code.q": 3}),
]


def faults() -> Iterator[Draft]:
    for fault in _FAULTS:
        for op in fault.ops.split():
            before = (_START,) if op == "receive_block" else ()
            yield _refused(op, fault.name, _faulty(VALID[op], fault.changes), fault.error, before)


def closed_frames() -> Iterator[Draft]:
    """Cases that send a block when no frame is open.

    An earlier case may have left a frame open, so each of these first opens and closes its own.
    """
    bad_block = ("receive_block", _faulty(_BLOCK[1], {"dither.0": 3}))
    bad_start = ("receive_start", _faulty(_START[1], {"noise_variance": 0}))
    histories = {
        "after-the-last-block": (_START, _BLOCK, _BLOCK),
        "after-a-refused-block": (_START, bad_block),
        "after-a-refused-start": (_START, bad_start),
    }
    for name, before in histories.items():
        draft = _refused("receive_block", name, _BLOCK[1], "no_frame", before)
        yield replace(draft, hunts=f"A frame that stays open {name.replace('-', ' ')}")


def computed_contradictions() -> Iterator[Draft]:
    """Inputs that together rule out every symbol.

    They are for exact arithmetic only, as floats cannot tell a product of 0 from one below the
    floor.
    """
    clashing = [[1, 0, 0], [0, 1, 1], [1, 1, 1]]
    inputs: dict[str, Json] = {
        "equal_node": {"incoming": clashing},
        "run_siso": {"code": _BASIC, "priors": clashing},
        "decode": VALID["decode"] | {"likelihoods": [clashing, _ROWS]},
    }
    for op, given in inputs.items():
        hunts = "Inputs that rule out every symbol, answered with NaN or a guess"
        claims: Json = {"error": "contradiction", "without": ("binary64", "binary32")}
        yield Draft(f"{op}/invalid/no-symbol-is-possible", given, hunts, equation="input", **claims)


def _refused(
    op: str, name: str, given: Json, error: ErrorCode, before: tuple[tuple[str, Json], ...]
) -> Draft:
    hunts = f"Input accepted in spite of its fault: {name.replace('-', ' ')}"
    return Draft(f"{op}/invalid/{name}", given, hunts, equation="input", before=before, error=error)


def _faulty(valid: Json, changes: dict[str, Any]) -> Json:
    """A copy of a request, with the changes that concern its members or `many_to_one`."""
    for path, value in changes.items():
        if (steps := path.split("."))[0] in (*valid, "many_to_one"):
            valid = _with(valid, steps, value)
    return valid


def _with(parent: Any, steps: list[str], value: Any) -> Any:
    copy, key = parent.copy(), int(steps[0]) if isinstance(parent, list) else steps[0]
    copy[key] = _with(parent[key], steps[1:], value) if steps[1:] else value
    if copy[key] is _GONE:
        del copy[key]
    return copy


FAMILIES = (faults, closed_frames, computed_contradictions)
