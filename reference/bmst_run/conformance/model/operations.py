"""The protocol's operations, each a method from input to output."""

from collections.abc import Iterable
from typing import Any

from bmst_run.conformance.case.case import Request
from bmst_run.conformance.model.analysis import Analysis, PointSet, Polynomial
from bmst_run.conformance.model.costs import CostModel
from bmst_run.conformance.model.modem import Code
from bmst_run.conformance.model.weights import Block
from bmst_run.conformance.model.window import FrameState, Window
from bmst_run.files.json_text import Json


class FloatModel(Window, Analysis, CostModel):
    """An implementation of every operation, for valid input.

    >>> FloatModel("binary32").equal_node({"incoming": [[1, 2], [1, 1]]})["product"]
    [0.3333333432674408, 0.6666666865348816]
    """

    frame: FrameState

    def answer(self, requests: Iterable[Request]) -> Json:
        """The output for the last of some requests."""
        outputs: list[Json] = [getattr(self, op)(given) for op, given in requests]
        return outputs[-1]

    def block(self, rows: Iterable[Iterable[float]]) -> Block:
        return list(map(self.message, rows))

    def run_encode(self, given: Json) -> Json:
        return {"codeword": self.basic_encode(Code(given["code"]), given["message"])}

    def interleave(self, given: Json) -> Json:
        return {"symbols": self.permute(given["permutation"], given["symbols"])}

    def deinterleave(self, given: Json) -> Json:
        return {"symbols": self.unpermute(given["permutation"], given["symbols"])}

    def encode(self, given: Json) -> Json:
        return {"codeword": self.encode_frame(Code(given["code"]), given["message"])}

    def modulate(self, given: Json) -> Json:
        points, pairs = self.points(given), zip(given["symbols"], given["dither"], strict=True)
        return {"signals": [points[self.dithered(c, w, len(points))] for c, w in pairs]}

    def demap(self, given: Json) -> Json:
        block = self.likelihoods(self.points(given), float(given["noise_variance"]), given)
        return {"likelihoods": self.rows(block)}

    def run_siso(self, given: Json) -> Json:
        extrinsics, posteriors = self.siso(Code(given["code"]), self.block(given["priors"]))
        soft = {"extrinsics": self.rows(extrinsics), "posteriors": self.rows(posteriors)}
        return soft | {"message": list(map(self.decide, posteriors))}

    def plus_node(self, given: Json) -> Json:
        incoming = self.block(given["incoming"])
        outgoing = self.plus_answers(self.message(given["likelihood"]), incoming)
        return {"outgoing": self.rows(outgoing), "sum": self.probabilities(self.sum_of(incoming))}

    def equal_node(self, given: Json) -> Json:
        incoming = self.block(given["incoming"])
        outgoing = self.rows(self.equal_answers(self.uniform(len(incoming[0])), incoming))
        return {"outgoing": outgoing, "product": self.probabilities(self.product_of(incoming))}

    def decode(self, given: Json, trace: list[Json] | None = None) -> Json:
        code, received = Code(given["code"]), list(map(self.block, given["likelihoods"]))
        frame = FrameState(code, len(received) - code.m, given, received=received, trace=trace)
        return self.decode_due(frame)

    def decode_trace(self, given: Json) -> Json:
        trace: list[Json] = []
        return self.decode(given, trace) | {"trace": trace}

    def two_phase_decode(self, given: Json) -> Json:
        code, received = Code(given["code"]), list(map(self.block, given["likelihoods"]))
        frame = FrameState(code, len(received) - code.m, given, received=received)
        first = self.decode_due(frame)
        blocks = [self.phase_two(frame, t) for t in range(frame.blocks)]
        message = [list(map(self.decide, block)) for block in blocks]
        return first | {"message": message, "posteriors": list(map(self.rows, blocks))}

    def receive_start(self, given: Json) -> Json:
        self.frame = FrameState(Code(given["code"]), given["blocks"], given)
        return {}

    def receive_block(self, given: Json) -> Json:
        points, variance = self.points(self.frame.given), self.frame.given["noise_variance"]
        self.frame.received.append(self.likelihoods(points, float(variance), given))
        output = self.decode_due(self.frame)
        is_soft = self.frame.given.get("posteriors")
        return {name: x for name, x in output.items() if is_soft or name != "posteriors"}

    binary_siso, binary_encode = run_siso, encode
    binary_decode = bicm_decode = decode

    def bicm_map(self, given: Json) -> Json:
        b, bits = given["bits_per_symbol"], given["bits"]
        words = [self.label_bits(label, b) for label in range(2**b)]
        labels = self.label_places(given["bit_interleaver"], b)
        return {"symbols": [words.index([bits[j] for j in places]) for places in labels]}

    def bicm_demap(self, given: Json) -> Json:
        labels, priors = self.block(given["likelihoods"]), self.block(given["priors"])
        extrinsics = self.bit_extrinsics(given["bit_interleaver"], labels, priors)
        return {"extrinsics": self.rows(extrinsics)}

    def signals(self, given: Json) -> PointSet:
        return tuple(map(tuple, self.points(given)))

    def edef(self, given: Json) -> Json:
        points = self.signals(given)
        terms: Polynomial = {}
        for e in [given["error"]] if "error" in given else range(len(points)):
            power = self.raised(self.error_spectrum(points, e), given["repetitions"])
            terms |= {x: self.total([terms.get(x, 0), share]) for x, share in power.items()}
        squares = sorted(terms)
        return {"squared_distances": squares, "coefficients": [terms[x] for x in squares]}

    def union_bound(self, given: Json) -> Json:
        return {"ser": self.union(self.signals(given), given["repetitions"], *_snr(given))}

    def genie_bound(self, given: Json) -> Json:
        code = (given["P"], given["Q"], given["memory"])
        return {"ser": self.genie(self.signals(given), *code, *_snr(given))}

    def capacity(self, given: Json) -> Json:
        return {"bits": self.information(self.signals(given), *_snr(given))}

    def shannon_limit(self, given: Json) -> Json:
        return {"snr_db": self.limit(self.signals(given), given["P"], given["Q"], given["channel"])}

    def design_snr(self, given: Json) -> Any:
        """The SNR at which a memory is chosen."""
        return self.shannon_limit(given)["snr_db"]

    def memory(self, given: Json) -> Json:
        at_limit = given | {"snr_db": self.design_snr(given)}

        def bound(m: int) -> Any:
            return self.genie_bound(at_limit | {"memory": m})["ser"]

        return {"memory": self.least_memory(bound, float(given["target_ser"]))}

    def binary_genie_bound(self, given: Json) -> Json:
        code = Code(given | {"B": 1})
        return {"ber": self.binary_genie(code, given["memory"], float(given["snr_db"]))}

    def binary_memory(self, given: Json) -> Json:
        code = Code(given | {"B": 1})
        snr_db = self.design_snr({"points": [[-1], [1]], "channel": "awgn"} | vars(code))
        target = float(given["target_ber"])
        return {"memory": self.least_memory(lambda m: self.binary_genie(code, m, snr_db), target)}


def _snr(given: Json) -> tuple[float, str]:
    return float(given["snr_db"]), given["channel"]
