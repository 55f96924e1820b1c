"""The stored large cases pass sound decoders, and catch each size fault at every q."""

import json

import pytest

from bmst_run.conformance.case.sizes import ALPHABETS
from bmst_run.conformance.run.judge import judge
from bmst_run.conformance.run.pytest_adapter import InProcess
from bmst_run.files.shipped import shipped_folder
from bmst_run.protocol.declaration import Declaration
from tests.conformance.families.faulty import OPS, Faulty, Settings
from tests.conformance.families.suites import made_for, named

FAMILIES = [*(f"q{q}" for q in ALPHABETS), "binary", "bicm"]
ARITHMETICS = {"binary32": {}, "six-bits": {"bits": 6}}

FAULTS = {
    "13-bit addresses towards the = nodes": ("long-blocks", {"up_addresses": 2**13}),
    "13-bit addresses towards the + nodes": ("long-blocks", {"down_addresses": 2**13}),
    "tables of 10,000 entries": ("long-blocks", {"up_addresses": 10_000}),
    "an 8-bit place within a copy": ("wide-copy", {"copy_length": 256}),
    "at most 8 repeats": ("last-repeat", {"repeats": 8}),
    "at most 16 repeats": ("last-repeat", {"repeats": 16}),
    "a wrong interleaver for m > 2": ("many-edges", {"tables": 2}),
    "at most 32 interleavers": ("last-interleaver", {"tables": 32}),
    "a window of at most 34 layers": ("last-layer", {"window": 33}),
    "a window of at most 2m + 1 layers": ("last-layer-of-3m", {"window_in_memories": 2}),
    "a ring of 32 layers": ("full-window", {"ring": 32}),
    "an 8-bit block counter": ("long-frame", {"counter": 2**8}),
    "a 10-bit block counter": ("long-frame", {"counter": 2**10}),
    "a ring addressed by an 8-bit counter": ("long-frame", {"slots": 2**8}),
    "at most 18 iterations": ("many-iterations", {"iterations": 18}),
    "signed sums of 9 bits": ("high-snr", {"sum_bits": 9}),
    "signed sums of 13 bits": ("high-snr", {"sum_bits": 13}),
    "the length of the first frame kept": ("changing-sizes", {"keeps_length": True}),
}
"""Each fault, with the case that must catch it."""
ENCODER_FAULTS = ("up_addresses", "copy_length", "repeats", "counter", "keeps_length")


@pytest.fixture(scope="module")
def cases():
    """Read with no help from the package, as a user may."""
    files = [path for path in (shipped_folder() / "large").iterdir() if path.stem in OPS]
    return [case for path in sorted(files) for case in json.loads(path.read_text())["cases"]]


def passes(decoder, case):
    for request in (*case.get("before", ()), case):
        output = getattr(decoder, request["op"])(request["input"])
        if any(output[name] != value for name, value in request.get("output", {}).items()):
            return False
    return True


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        *ARITHMETICS.values(),
        {"bits": 5, "fraction_bits": 2, "flooding": True, "ties_to_last": True},
    ],
    ids=[*ARITHMETICS, "five-bits-flooding"],
)
def test_a_sound_decoder_passes(plain_decoder, cases, settings):
    """`decode` and streaming have the same frames, so the decoders take turns."""
    turn = settings.get("bits", 0) % 2
    own = [x for x in cases if x["op"] != ("decode", "receive_block")[turn]]
    decoder = Faulty(plain_decoder, Settings(**settings))
    assert [x["id"] for x in own if not passes(decoder, x)] == []


@pytest.mark.slow
@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_is_caught_for_every_alphabet(plain_decoder, cases, fault, arithmetic):
    name, change = FAULTS[fault]
    settings = Settings(**ARITHMETICS[arithmetic], **change)
    left_out = "decode" if settings.bits else "receive_block"
    hunters = [case for case in cases if case["id"].endswith(f"/{name}") and case["op"] != left_out]
    if settings.bits or not (set(change) & set(ENCODER_FAULTS) or name == "many-edges"):
        hunters = [case for case in hunters if not case["op"].endswith("encode")]
    assert {case["id"].split("/")[2] for case in hunters} >= set(FAMILIES) - {"binary"}
    assert [x["id"] for x in hunters if passes(Faulty(plain_decoder, settings), x)] == []


UNSTORED = {
    "12-bit offsets into the interleavers": ("all-at-once", {"table_offsets": 2**12}),
    "a layer's memory cleared only in part": ("layers-reused", {"cleared_edges": 2}),
    "a ring of 2(d+1) layers, by a 9-bit counter": (
        "long-frame-odd-window",
        {"window_ring": True, "slots": 2**9},
    ),
    "messages kept from the last frame": ("same-size-again", {"keeps_messages": True}),
    "the variance kept from the last frame": ("same-size-again", {"keeps_variance": True}),
    "channel costs that wrap at 4,096 nats": ("very-high-snr", {"cost_nats": 2**12}),
    "division by a 16-bit reciprocal": ("many-wide-copies", {"reciprocal_bits": 16}),
    "at most 16,384 iterations in a frame": ("iterates-to-the-end", {"frame_iterations": 2**14}),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", UNSTORED)
def test_the_cases_that_are_not_stored_catch_their_faults_too(plain_decoder, fault):
    def outcome(**settings):
        operations = Faulty(plain_decoder, Settings(**settings)).operations
        return judge(InProcess(operations, declared), case).status

    name, change = UNSTORED[fault]
    largest = {"n": 1024, "m": 4, "d": 8} if name in ("all-at-once", "layers-reused") else {}
    declared = Declaration(
        "", ("receive_start", "receive_block"), "approximate", (3,), largest=largest
    )
    case = named(made_for(declared), name).expanded()
    assert outcome(bits=5, fraction_bits=2, flooding=True) == "pass"
    assert outcome(**change) == outcome(bits=6, **change) == "fail"


def test_the_manual_lists_the_faults(generated):
    rows = [f"| {x[0].upper()}{x[1:]} | `{name}` |" for x, (name, _) in (FAULTS | UNSTORED).items()]
    generated("strength.md", "sizes", "\n".join(["| Fault | Case |", "|---|---|", *rows]))
