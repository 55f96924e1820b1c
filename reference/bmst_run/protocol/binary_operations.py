"""The protocol's operations on binary BMST and BMST-BICM."""

from bmst_run.analysis import binary
from bmst_run.core import inputs
from bmst_run.files.json_text import Json
from bmst_run.files.stored.code_json import (
    binary_code_from_json,
    block_code_from_json,
    code_from_json,
)
from bmst_run.protocol.analysis_operations import AnalysisOp, BoundOp, digits
from bmst_run.protocol.coding_operations import (
    DECODE,
    DECODED,
    ENCODE,
    SISO,
    WINDOW_NODES,
    decoded,
    siso,
)
from bmst_run.protocol.record import Given, Operation
from bmst_run.protocol.wire import real, rows
from bmst_run.spec import decoder
from bmst_run.spec.basic_codes.block_code import BlockCode
from bmst_run.spec.messages import Messages
from bmst_run.spec.variants.bicm import BitMapper, bits_in_label

_LABELS = "[signals][labels]:real+"


@Operation("basic code", f"code:binary_code {SISO}", scheme="binary")
def binary_siso(given: Given) -> Json:
    return siso(block_code_from_json(given["code"]), given)


@Operation("(1)", f"code:binary_code {ENCODE}", role="encoder", scheme="binary")
def binary_encode(given: Given) -> Json:
    return {"codeword": binary_code_from_json(given["code"]).encode(given["message"])}


@Operation(
    "window",
    f"code:binary_code {DECODE}",
    builds_on=(*WINDOW_NODES, "binary_siso"),
    role="decoder",
    scheme="binary",
)
def binary_decode(given: Given) -> Json:
    return decoded(binary_code_from_json(given["code"]), given["likelihoods"], given)


@BoundOp("(2)", "generator[k0][n0] memory snr_db:real -> ber:real", scheme="binary")
def binary_genie_bound(given: Given) -> Json:
    system = BlockCode(given["generator"]), given["memory"], given["snr_db"]
    return {"ber": real(binary.binary_genie_bound(*system, digits=digits(given)).value)}


@AnalysisOp("(2)", "generator[k0][n0] target_ber:real+ -> memory", scheme="binary")
def binary_memory(given: Given) -> Json:
    code = BlockCode(given["generator"])
    return {"memory": binary.binary_memory(code, given["target_ber"]).memory}


@Operation("bicm", "bit_interleaver[n] bits_per_symbol bits[n] -> symbols[signals]", scheme="bicm")
def bicm_map(given: Given) -> Json:
    mapper = BitMapper(given["bit_interleaver"], given["bits_per_symbol"])
    return {"symbols": mapper.labels(given["bits"])}


@Operation(
    "bicm",
    f"bit_interleaver[n] likelihoods{_LABELS} priors[n][q]:real+ -> extrinsics[n][q]:real",
    scheme="bicm",
)
def bicm_demap(given: Given) -> Json:
    likelihoods = Messages.of(given["likelihoods"], given.arithmetic, name="the likelihoods")
    mapper = BitMapper(given["bit_interleaver"], bits_in_label(likelihoods.q))
    demapper = mapper.demapper(likelihoods, given.arithmetic)
    return {"extrinsics": rows(demapper.extrinsics(given["priors"]))}


@Operation(
    "bicm",
    f"code:run_code bit_interleaver[n] likelihoods[L+m]{_LABELS} {DECODED}",
    builds_on=(*WINDOW_NODES, "run_siso", "bicm_demap"),
    role="decoder",
    scheme="bicm",
)
def bicm_decode(given: Given) -> Json:
    code = code_from_json(given["code"])
    frame = inputs.sequence(given["likelihoods"], "the likelihoods")
    decoder.blocks_in(frame, code)
    labels = Messages.of(frame[0], given.arithmetic, name="the likelihoods").q
    mapper = BitMapper(given["bit_interleaver"], bits_in_label(labels))
    mapper.check_fit(code.basic)
    return decoded(code, [mapper.demapper(block, given.arithmetic) for block in frame], given)
