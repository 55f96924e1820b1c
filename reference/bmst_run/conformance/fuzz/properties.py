"""Every property that `bmst fuzz` tries."""

from collections.abc import Iterable, Sequence
from typing import Any

from bmst_run.conformance.case.case import Request
from bmst_run.conformance.case.compare import first_difference
from bmst_run.conformance.case.tolerances import tolerance_for
from bmst_run.conformance.frames.system import FIXED_DECODERS
from bmst_run.conformance.fuzz import analysis_laws, fixed, inputs
from bmst_run.conformance.fuzz.example import Example, Law, Property
from bmst_run.conformance.fuzz.large import large
from bmst_run.conformance.fuzz.laws import causality, dither, linearity, scale
from bmst_run.conformance.fuzz.sampler import Sampler
from bmst_run.conformance.fuzz.streams import lock_step, round_trip, tiny_frame
from bmst_run.conformance.model.mistakes.catalogue import FIXED_FRAME_OPS
from bmst_run.files.json_text import Json
from bmst_run.protocol.operations import reference_operations

PLAIN_DECODERS = ("decode", "binary_decode", "bicm_decode")
ON_MESSAGES = ("run_siso", "plus_node", "equal_node", "binary_siso", "bicm_demap")
ON_POINTS = ("union_bound", "genie_bound", "capacity", "shannon_limit", "memory")


def agreement(op: str, some: Sampler) -> Example:
    """The answer is that of the reference, within the tolerance."""
    if op == "receive_block":
        requests = tiny_frame(op, some)
    else:
        requests = [Request(op, inputs.INPUTS[op](some))]
    precision = some.declared.precision
    tolerance = tolerance_for(op, precision)

    def suspects(outputs: Sequence[Json]) -> list[int]:
        reference = reference_operations("exact" if precision == "exact" else "float")
        for index, (request, output) in enumerate(zip(requests, outputs, strict=True)):
            expected = reference[request.op](request.input)
            if op == "receive_block" and "posteriors" not in output:
                expected.pop("posteriors", None)
            if first_difference(expected, output, tolerance):
                return [index]
        return []

    return Example(requests, suspects)


def _for_each(law: Law, ops: Iterable[str], **fields: Any) -> list[Property]:
    return [Property.of(law, op, **fields) for op in ops]


PROPERTIES = (
    *_for_each(linearity, ("run_encode", "encode", "binary_encode")),
    *_for_each(round_trip, (*PLAIN_DECODERS, "receive_block"), on_decisions=True),
    *_for_each(scale, (*ON_MESSAGES, *PLAIN_DECODERS)),
    *_for_each(dither, ("modulate", "demap")),
    *_for_each(causality, PLAIN_DECODERS),
    *_for_each(analysis_laws.total, ["edef"]),
    *_for_each(analysis_laws.rotation, ("edef", *ON_POINTS)),
    *_for_each(analysis_laws.monotony, analysis_laws.RISING),
    *_for_each(analysis_laws.time_sharing, ["genie_bound"], needs=("union_bound",)),
    *_for_each(analysis_laws.limit, ["shannon_limit"], needs=("capacity",)),
    *_for_each(analysis_laws.least, ["memory"], needs=("shannon_limit", "genie_bound")),
    *_for_each(agreement, ("receive_block", *inputs.INPUTS)),
    *_for_each(lock_step, ("decode", "bicm_decode", "receive_block")),
    *_for_each(
        large,
        ("encode", "binary_encode", *PLAIN_DECODERS, "receive_block"),
        on_decisions=True,
        is_large=True,
    ),
    *_for_each(fixed.equality, (*fixed.FIXED_INPUTS, *FIXED_FRAME_OPS)),
    *_for_each(large, FIXED_DECODERS, is_large=True),
)
