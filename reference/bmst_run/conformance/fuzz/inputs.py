"""A generator of valid inputs for each operation, under the operation's own name."""

from collections.abc import Callable
from functools import partial

from bmst_run.conformance.fuzz.sampler import MOST_BLOCK_WEIGHTS, MOST_SYMBOLS, Sampler, dyadic
from bmst_run.conformance.fuzz.streams import tiny_frame
from bmst_run.conformance.model.modem import Code
from bmst_run.files.json_text import Json
from bmst_run.protocol.operations import OPERATIONS

MOST_MESSAGE_BLOCKS = 9
WHOLE_FRAMES = ("decode", "decode_trace", "two_phase_decode", "binary_decode", "bicm_decode")


def run_encode(some: Sampler) -> Json:
    code = some.run_code(some.q(), MOST_SYMBOLS)
    return {"code": code, "message": some.symbols(code["q"], Code(code).k)}


def interleave(some: Sampler) -> Json:
    n = some.integer(1, MOST_SYMBOLS)
    return {"permutation": some.permutation(n), "symbols": some.symbols(some.q(), n)}


def deinterleave(some: Sampler) -> Json:
    return interleave(some)


def encode(some: Sampler) -> Json:
    return _with_message(some, some.code(some.q(), MOST_SYMBOLS))


def binary_encode(some: Sampler) -> Json:
    return _with_message(some, some.binary_code(MOST_SYMBOLS))


def modulate(some: Sampler) -> Json:
    q, k = some.q(), some.integer(1, MOST_SYMBOLS)
    return some.signal_set(q) | {"dither": some.symbols(q, k), "symbols": some.symbols(q, k)}


def demap(some: Sampler) -> Json:
    signal_set = some.signal_set(some.q())
    reception = some.reception(signal_set, some.integer(1, MOST_SYMBOLS // 2))
    variance = dyadic(some.integer(1, 64), some.choice(2, 7, 12))
    return signal_set | {"noise_variance": variance} | reception


def run_siso(some: Sampler) -> Json:
    q = some.q()
    return _with_priors(some, some.run_code(q, max(MOST_BLOCK_WEIGHTS // q, 4)))


def binary_siso(some: Sampler) -> Json:
    return _with_priors(some, some.block_code(MOST_BLOCK_WEIGHTS // 2))


def plus_node(some: Sampler) -> Json:
    likelihood, *incoming = some.weights(some.integer(2, 9), some.q())
    return {"likelihood": likelihood, "incoming": incoming}


def equal_node(some: Sampler) -> Json:
    return {"incoming": some.weights(some.integer(1, 8), some.q())}


def bicm_map(some: Sampler) -> Json:
    b = some.integer(1, 4)
    n = b * some.integer(1, MOST_SYMBOLS // b)
    bits = some.symbols(2, n)
    return {"bit_interleaver": some.permutation(n), "bits_per_symbol": b, "bits": bits}


def bicm_demap(some: Sampler) -> Json:
    b, k = some.integer(1, 4), some.integer(1, 10)
    soft = {"likelihoods": some.weights(k, 2**b), "priors": some.weights(b * k, 2)}
    return {"bit_interleaver": some.permutation(b * k)} | soft


def edef(some: Sampler) -> Json:
    q = some.q()
    given = some.signal_set(q, dimensions=2) | {"repetitions": some.integer(1, 4)}
    return given | ({"error": some.integer(1, q - 1)} if some.choice(False, True) else {})


def capacity(some: Sampler) -> Json:
    return _on_channel(some) | _snr(some)


def union_bound(some: Sampler) -> Json:
    return _on_channel(some, 3) | _snr(some) | {"repetitions": some.integer(1, 6)}


def genie_bound(some: Sampler) -> Json:
    return _on_channel(some, 3) | _snr(some) | _rate(some) | {"memory": some.integer(0, 3)}


def shannon_limit(some: Sampler) -> Json:
    return _on_channel(some) | _rate(some)


def memory(some: Sampler) -> Json:
    return shannon_limit(some) | {"target_ser": dyadic(1, some.integer(6, 20))}


def binary_genie_bound(some: Sampler) -> Json:
    generator = some.block_code(1)["generator"]
    return {"generator": generator, "memory": some.integer(0, 8)} | _snr(some)


def binary_memory(some: Sampler) -> Json:
    generator = [[*row, 1] for row in some.block_code(1)["generator"]]  # A rate below 1.
    return {"generator": generator, "target_ber": dyadic(1, some.integer(6, 40))}


def _with_message(some: Sampler, code: Json) -> Json:
    shape = some.integer(1, MOST_MESSAGE_BLOCKS), Code(code).k
    return {"code": code, "message": some.symbols(Code(code).q, *shape)}


def _with_priors(some: Sampler, code: Json) -> Json:
    return {"code": code, "priors": some.weights(Code(code).n, Code(code).q)}


def _frame(op: str, some: Sampler) -> Json:
    ((_, given),) = tiny_frame(op, some)
    return given


def _on_channel(some: Sampler, dimensions: int = 1) -> Json:
    """A signal set and a channel. In several dimensions, a capacity would take too long."""
    return some.signal_set(some.q(), dimensions) | {"channel": some.choice("awgn", "rayleigh")}


def _snr(some: Sampler) -> Json:
    return {"snr_db": dyadic(some.integer(-20, 24), 1)}


def _rate(some: Sampler) -> Json:
    P = some.integer(1, 4)
    return {"P": P, "Q": some.integer(2 * P, 9)}


INPUTS: dict[str, Callable[[Sampler], Json]] = {
    op: generator for op, generator in globals().items() if op in OPERATIONS
} | {op: partial(_frame, op) for op in WHOLE_FRAMES}
