"""`bmst serve`: the line loop, and the reference's operations under damaged input."""

import io
import json
import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings, strategies as st

from bmst_run.core.errors import ERROR_CODES, BmstError
from bmst_run.files.json_text import dumps
from bmst_run.protocol import server
from bmst_run.protocol.operations import reference_operations
from tests.conftest import ROOT
from tests.files.damage import damaged

CODE = {"q": 2, "P": 1, "Q": 2, "B": 1, "interleavers": [[1, 0]]}
BINARY = {"generator": [[1, 1]], "B": 1, "interleavers": [[1, 0], [0, 1]]}
BLOCK, POINTS = [[1, 2], [3, 1]], {"points": [[-1], [1]], "many_to_one": False}
SCHEDULE = {"delay": 1, "max_iterations": 2, "stop_threshold": 0.5}
FRAME = {"likelihoods": [BLOCK, BLOCK], **SCHEDULE}
SAMPLES = {"dither": [0, 1], "received": [[0.5], [1]], "gains": [1, 2]}
LINK = {**POINTS, "P": 1, "Q": 2, "channel": "awgn"}
FORMAT = {"format": {"bits": 4, "fraction_bits": 1, "correction": [1, 1]}}
FIXED = {"code": CODE, **FORMAT, **SCHEDULE, "stop_threshold": 1}
QUANTISER = {"points": [[-1], [1]], "scale": 3, "shift": 1, "gain_fraction_bits": 1}
GOOD = {
    "run_encode": {"code": CODE, "message": [1]},
    "interleave": {"permutation": [1, 0], "symbols": [0, 1]},
    "deinterleave": {"permutation": [1, 0], "symbols": [0, 1]},
    "encode": {"code": CODE, "message": [[1]]},
    "modulate": {**POINTS, "dither": [1], "symbols": [0]},
    "demap": {**POINTS, "noise_variance": 1, **SAMPLES},
    "run_siso": {"code": CODE, "priors": BLOCK},
    "plus_node": {"likelihood": [1, 2], "incoming": BLOCK},
    "equal_node": {"incoming": BLOCK},
    "decode": {"code": CODE, **FRAME},
    "decode_trace": {"code": CODE, **FRAME},
    "two_phase_decode": {"code": CODE, **FRAME},
    "binary_siso": {"code": BINARY, "priors": BLOCK},
    "binary_encode": {"code": BINARY, "message": [[1]]},
    "binary_decode": {"code": BINARY, **FRAME},
    "bicm_map": {"bit_interleaver": [1, 0], "bits_per_symbol": 2, "bits": [0, 1]},
    "bicm_demap": {"bit_interleaver": [1, 0], "likelihoods": [[1, 2, 3, 4]], "priors": BLOCK},
    "bicm_decode": {"code": CODE, "bit_interleaver": [1, 0], **FRAME},
    "receive_start": {"code": CODE, **POINTS, "noise_variance": 1, "blocks": 1, **SCHEDULE},
    "receive_block": SAMPLES,
    "edef": {**POINTS, "repetitions": 2, "error": 1},
    "union_bound": {**POINTS, "repetitions": 2, "snr_db": 0, "channel": "awgn"},
    "genie_bound": {**LINK, "memory": 1, "snr_db": 0},
    "capacity": {**POINTS, "snr_db": 0, "channel": "awgn"},
    "shannon_limit": LINK,
    "memory": {**LINK, "target_ser": 0.001},
    "binary_genie_bound": {"generator": [[1, 1]], "memory": 1, "snr_db": 0},
    "binary_memory": {"generator": [[1, 1]], "target_ber": 0.001},
    "fixed_demap": {**FORMAT, "quantiser": QUANTISER, **SAMPLES, "received": [[-2], [1]]},
    "fixed_plus_node": {**FORMAT, "costs": [1, 2], "incoming": BLOCK},
    "fixed_equal_node": {**FORMAT, "incoming": BLOCK},
    "fixed_decode": {**FIXED, "costs": [BLOCK, BLOCK]},
    "fixed_decode_trace": {**FIXED, "costs": [BLOCK, BLOCK]},
    "fixed_receive_start": {**FIXED, "blocks": 1},
    "fixed_receive_block": {"costs": BLOCK},
}
OPERATIONS = reference_operations("float")


def request(op, given):
    return json.dumps({"id": op, "op": op, "input": given}).encode()


def test_the_manual_lists_exactly_the_errors():
    errors = (ROOT / "docs/protocol.md").read_text().partition("## Errors")[2]
    assert set(re.findall(r"^\| `(\w+)`", errors, re.M)) == set(ERROR_CODES)


def test_every_operation_has_a_good_input():
    assert set(GOOD) == set(OPERATIONS)


@pytest.mark.slow
@pytest.mark.parametrize("op", GOOD)
@settings(max_examples=settings.default.max_examples // 3)
@given(st.data())
def test_any_damage_to_an_input_gets_an_answer(op, data):
    start = "fixed_receive_start" if op.startswith("fixed_") else "receive_start"
    OPERATIONS[start](GOOD[start])
    assert "output" in server.answer(OPERATIONS, request(op, GOOD[op]), Decimal)
    reply = server.answer(OPERATIONS, request(op, data.draw(damaged(GOOD[op]))), Decimal)
    assert not re.search(r"[:,\[]-?(NaN|Infinity)", dumps(reply.get("output")))
    assert "output" in reply or reply["error"] in ERROR_CODES


@given(st.binary(max_size=20) | st.text('{}[]":,op1e-.\\', max_size=20).map(str.encode))
def test_any_bytes_get_an_error(line):
    assert server.answer(OPERATIONS, line, Decimal)["error"] in ERROR_CODES


@pytest.mark.slow
def test_the_server_goes_on_after_every_kind_of_bad_line():
    bad = {
        b"not json": "malformed_request",
        b"\xff\xfe\x00": "malformed_request",
        b"[1]": "malformed_request",
        b'{"id": "a"}': "malformed_request",
        b'{"id": NaN, "op": "hello"}': "malformed_request",
        b"[" * 100_000: "too_large",
        b'{"op": "encode", "input": ' + b"9" * 5000 + b"}": "too_large",
        b'{"op": "encode", "input": 1e99999999999999999999}': "too_large",
        b'{"id": "\\ud800", "op": "fly"}': "unsupported",
        b'{"op": "encode", "input": []}': "wrong_type",
        b'{"op": "equal_node", "input": {"incoming": [[NaN, 1]]}}': "not_finite",
        request("receive_block", SAMPLES): "no_frame",
    }
    good = b"\xef\xbb\xbf" + request("equal_node", {"incoming": [[0.1, 0.2]]})
    run = subprocess.run(
        [sys.executable, "-m", "bmst_run", "serve", "--arithmetic", "exact"],
        input=b"\r\n".join([*bad, b"", good]),
        capture_output=True,
        check=True,
    )
    *errors, last = map(json.loads, run.stdout.splitlines())
    assert [reply["error"] for reply in errors] == list(bad.values())
    assert (last["output"]["product"], run.stderr) == (["1/3", "2/3"], b"")


def test_a_line_past_the_limit_is_dropped_whole(monkeypatch, capfd):
    lines = b"x" * 100 + b'\n{"id": 1, "op": "noisy"}\n'
    monkeypatch.setattr(server, "MAX_LINE_BYTES", 40)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(lines)))
    server.serve({"noisy": lambda _: print("chatter") or {}}, name="test")
    out, err = capfd.readouterr()
    first, second = map(json.loads, out.splitlines())
    assert (first["error"], second, err) == ("too_large", {"id": 1, "output": {}}, "chatter\n")


def test_an_exact_result_of_more_than_4300_digits_is_written_in_full():
    incoming = [[1, 3**1000]] * 10
    text = reference_operations("exact")["equal_node"]({"incoming": incoming})["product"][0]
    assert Fraction(*(int(Decimal(part)) for part in text.split("/"))) == Fraction(1, 1 + 3**10000)


def test_a_streamed_frame_decodes_as_the_whole_frame_does():
    code, ops = CODE | {"interleavers": [[1, 0], [0, 1]]}, reference_operations("float")
    blocks = [SAMPLES | {"received": [[t - 1.7], [0.4 * t]]} for t in range(5)]
    frame = [ops["demap"](GOOD["demap"] | block)["likelihoods"] for block in blocks]
    whole = ops["decode"]({"code": code, "likelihoods": frame, **SCHEDULE})
    ops["receive_start"](GOOD["receive_start"] | {"code": code, "blocks": 3})
    streamed = [ops["receive_block"](block)["message"] for block in blocks]
    assert streamed == [[], *([u] for u in whole["message"]), []]
    with pytest.raises(BmstError, match="no frame"):
        ops["receive_block"](blocks[0])
