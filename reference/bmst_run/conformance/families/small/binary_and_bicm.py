"""Cases for binary BMST and BMST-BICM."""

from collections.abc import Iterator
from itertools import product

from bmst_run.conformance.families.small.draft import Draft
from bmst_run.conformance.families.small.frames import (
    drawn_likelihoods,
    drawn_message,
)
from bmst_run.conformance.families.small.nodes import WeightRows, certain
from bmst_run.conformance.frames.case_random import CaseRandom
from bmst_run.conformance.frames.plan import ABSENT, Hunts, Plan
from bmst_run.conformance.frames.sets import SETS, USUAL_SETS, binary32
from bmst_run.conformance.model.mistakes import (
    analysis,
    binary_and_bicm as wrong,
    decoding,
    encoding,
    nodes,
)
from bmst_run.files.json_text import Json
from bmst_run.spec.basic_codes import block_code
from bmst_run.spec.variants.bicm import BitMapper

_BASIC_CODES = {
    "repetition-2": block_code.repetition(2),
    "repetition-3": block_code.repetition(3),
    "parity-check-4": block_code.single_parity_check(4),
    "mixed-6-3": block_code.repetition_and_parity_check(3, 1, 1),
    "hamming-7-4": block_code.hamming(3),
    "not-systematic": block_code.BlockCode([[1, 1, 0, 1, 0], [0, 1, 1, 1, 1], [1, 1, 1, 0, 0]]),
}
GENERATORS = {name: list(map(list, code.generator)) for name, code in _BASIC_CODES.items()}

_BINARY_FRAMES = {
    "memory-0": Plan(wrong.FirstInterleaverIgnored, m=0),
    "memory-1": Plan(encoding.InverseInterleaver, delay=2, iterations=2),
    "memory-2": Plan(encoding.InterleaversShifted, m=2, L=3, delay=2),
}

_BICM_FRAMES = {
    "memory-0": Plan(wrong.DemapperSendsPosterior, m=0, L=1, iterations=2),
    "one-iteration": Plan(wrong.InverseBitInterleaver),
    "iterates": Plan(decoding.NoBackwardSweep, delay=2, iterations=2),
    "stops-early": Plan(decoding.NeverStopsEarly, iterations=8, threshold=2**-8),
    "defaults": Plan(decoding.IterationsFromZero, 1, 2, ABSENT, ABSENT, ABSENT),
}


def basic_decoding() -> Iterator[Draft]:
    for name, generator in GENERATORS.items():
        n, hides = len(generator[0]), name in ("mixed-6-3", "not-systematic")
        for situation in ("one-copy", "three-copies", "certain-bit", "erased"):
            random = CaseRandom(f"binary_siso/{name}/{situation}")
            kinds: dict[str, tuple[WeightRows, Hunts]] = {
                "one-copy": (random.rows(2, n), nodes.PosteriorFromEqual),
                "three-copies": (
                    random.rows(2, 3 * n),
                    wrong.SystematicAssumed if hides else nodes.NormalisedToLargest,
                ),
                "certain-bit": ([certain(2, 1), *random.rows(2, n - 1)], "A prior divided out"),
                "erased": ([[1, 1]] * n, nodes.TieToLargest),
            }
            priors, hunts = kinds[situation]
            given = {"code": {"generator": generator, "B": len(priors) // n}, "priors": priors}
            yield Draft(random.id, given, hunts, ties=situation == "erased")


def binary_frames() -> Iterator[Draft]:
    for (name, generator), (kind, plan) in product(GENERATORS.items(), _BINARY_FRAMES.items()):
        for op in ("binary_encode", "binary_decode"):
            random, B = CaseRandom(f"{op}/{name}/{kind}"), 1 + 4 // len(generator[0])
            interleavers = [random.permutation(B * len(generator[0])) for _ in range(plan.m + 1)]
            code = {"generator": generator, "B": B, "interleavers": interleavers}
            message, codeword = drawn_message(plan, random, code)
            heard = drawn_likelihoods(plan, random, SETS["bpsk"], codeword)
            given = {"message": message} if op == "binary_encode" else heard
            yield Draft(random.id, {"code": code} | given, plan.hunts)
    code = {"generator": GENERATORS["hamming-7-4"], "B": 1, "interleavers": [list(range(7))]}
    given = {"code": code, "message": [certain(4, row) for row in range(4)]}
    yield Draft("binary_encode/hamming-7-4/rows", given, wrong.MessageBitsReversed)


def binary_analysis() -> Iterator[Draft]:
    for name, generator in GENERATORS.items():
        is_long = len(generator) > 1
        bounds: dict[str, tuple[int, float, Hunts]] = {
            "memory-0": (0, 4, wrong.WordErrorsForBitErrors if is_long else analysis.SnrOverN0),
            "memory-8": (8, 1.5, analysis.MemoryWithoutOne),
            "low-snr": (1, -10, analysis.AmplitudeDecibels),
        }
        for kind, (m, snr_db, hunts) in bounds.items():
            given: Json = {"generator": generator, "memory": m, "snr_db": snr_db}
            yield Draft(f"binary_genie_bound/{name}/{kind}", given, hunts)
        for target in ("1e-5", "1e-15"):
            given = {"generator": generator, "target_ber": binary32(float(target))}
            yield Draft(f"binary_memory/{name}/target-{target}", given, analysis.MemoryWithoutOne)
    given = {"generator": GENERATORS["repetition-2"], "target_ber": 0.25}
    yield Draft("binary_memory/repetition-2/memory-0", given, analysis.MemoryAtLeastOne)


def bicm_stages() -> Iterator[Draft]:
    for b in (1, 2, 3, 4):
        order = wrong.LeastSignificantBitFirst if b > 1 else "Labels of one bit refused"
        bits = [label >> i & 1 for label in range(2**b) for i in reversed(range(b))]
        given: Json = {"bit_interleaver": list(range(len(bits))), "bits_per_symbol": b}
        yield Draft(f"bicm_map/{b}-bits/every-label", given | {"bits": bits}, order)
        random = CaseRandom(f"bicm_map/{b}-bits/interleaved")
        given |= {"bit_interleaver": random.permutation(12), "bits": random.symbols(2, 12)}
        yield Draft(random.id, given, wrong.InverseBitInterleaver)
        random, n = CaseRandom(f"bicm_demap/{b}-bits"), 3 * b
        situations: dict[str, tuple[WeightRows, Hunts]] = {
            "no-priors": ([[1, 1]] * n, order),
            "priors": (random.rows(2, n), wrong.DemapperSendsPosterior),
            "certain-priors": (
                [certain(2, bit) for bit in random.symbols(2, n)],
                "A prior divided out",
            ),
            "strong-priors": (random.spread_rows(2, n, 8), wrong.InverseBitInterleaver),
        }
        for name, (priors, hunts) in situations.items():
            given = {"bit_interleaver": random.permutation(n), "likelihoods": random.rows(2**b, 3)}
            yield Draft(f"{random.id}/{name}", given | {"priors": priors}, hunts)


def widest_labels() -> Iterator[Draft]:
    given = {
        "bit_interleaver": list(range(8)),
        "bits_per_symbol": 8,
        "bits": [1, 0, 1, 1, 0, 0, 1, 0],
    }
    yield Draft("bicm_map/8-bits/one-label", given, "Labels kept in signed bytes")


def bicm_frames() -> Iterator[Draft]:
    for b, (name, plan) in product((1, 2, 3, 4), _BICM_FRAMES.items()):
        random = CaseRandom(f"bicm_decode/{b}-bits/{name}")
        code = random.code(2, 2, 3, 4 if b == 4 else 2, plan.m)
        _, codeword = drawn_message(plan, random, code)
        pi = random.permutation(len(codeword[0]))
        heard = drawn_likelihoods(
            plan, random, SETS[USUAL_SETS[2**b]], list(map(BitMapper(pi, b).labels, codeword))
        )
        yield Draft(random.id, {"code": code, "bit_interleaver": pi} | heard, plan.hunts)


FAMILIES = (basic_decoding, binary_frames, binary_analysis, bicm_stages, widest_labels, bicm_frames)
