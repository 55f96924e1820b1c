"""The C example: its builds, its agreement with the reference, and the kit's verdicts on it."""

import json
import os
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bmst_run import Stop, simulate
from bmst_run.files.shipped import shipped_folder
from bmst_run.protocol.child import Child
from bmst_run.protocol.operations import reference_operations
from tests.examples import fixed_frames
from tests.simulation.systems import counts, system

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "c"
ADAPTER = [sys.executable, str(EXAMPLE / "adapter.py")]
BMST = [sys.executable, "-m", "bmst_run"]

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not (shutil.which("cc") and shutil.which("make")), reason="needs a C compiler and make"
    ),
]


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    """Makes a target, without a warning, and returns the folder of the products."""
    folder = tmp_path_factory.mktemp("build")

    def make(target):
        assert not run("make", "-s", "-C", EXAMPLE, f"BUILD={folder}", target).stderr
        return folder

    return make


@pytest.fixture(scope="module")
def command_of(build):
    def command(target):
        suffix = "" if target == "library" else f"-{target}"
        adapter = [*ADAPTER, str(build(target) / f"libbmst{suffix}.so")]
        if target != "sanitized":
            return adapter
        runtime = run("cc", "-print-file-name=libasan.so").stdout.strip()
        if not os.path.isabs(runtime):
            pytest.skip("needs GCC's AddressSanitizer runtime")
        # The interpreter leaks by design. With malloc, the arrays that it passes are guarded too.
        options = [f"LD_PRELOAD={runtime}", "ASAN_OPTIONS=detect_leaks=0", "PYTHONMALLOC=malloc"]
        return ["env", *options, *adapter]

    return command


@pytest.fixture(scope="module")
def served(command_of):
    with Child(command_of("library")) as child:
        yield child


@pytest.mark.parametrize(
    "target",
    ["library", *(pytest.param(x, marks=pytest.mark.thorough) for x in ("scalar", "sanitized"))],
)
def test_each_build_passes_the_vectors(command_of, target):
    which = ["--vectors", shipped_folder()] if target == "library" else ["--quick"]
    printed = run(*BMST, "check", *which, "--", *command_of(target)).stdout
    assert int(re.search(r"PASS: ([\d,]+) ", printed)[1].replace(",", "")) > 800


@pytest.mark.thorough
def test_its_streams_pass_the_whole_tier_full_for_one_alphabet(command_of):
    cases = ["--case", "*receive_block/large*/q3/*"]
    report = json.loads(run(*BMST, "check", "--json", *cases, "--", *command_of("library")).stdout)
    passed = [case["id"].rpartition("/")[2] for case in report["cases"] if case["status"] == "pass"]
    assert [passed.count(name) for name in ("all-at-once", "layers-reused", "lock-step")] == [2] * 3


@pytest.mark.thorough
@pytest.mark.parametrize(("target", "seed"), [("library", "0"), ("sanitized", "1")])
def test_fuzzing_finds_no_fault(command_of, tmp_path, target, seed):
    options = ["--examples", "8", "--seed", seed, "--output", tmp_path]
    printed = run(*BMST, "fuzz", *options, "--", *command_of(target)).stdout
    assert re.search(r"agreement/decode +\d+ +pass", printed)


def test_the_sanitized_build_is_instrumented(build):
    library = (build("sanitized") / "libbmst-sanitized.so").read_bytes()
    assert b"__asan_report" in library
    assert b"__ubsan_handle" in library


def shuffled(draw, n):
    return draw.sample(range(n), n)


def random_frame(seed, q, bits=None):
    """A decoding request whose lengths fall on both sides of a multiple of the lanes."""
    draw = random.Random(seed)
    Q, B = draw.randint(1, 5), draw.randint(1, 4) * (bits or 1)
    n, m, blocks = Q * B, draw.randint(0, 3), draw.randint(1, 6 if q < 8 else 2)
    code = {"q": q, "P": draw.randint(1, Q), "Q": Q, "B": B}
    samples, size = (n // bits, 2**bits) if bits else (n, q)
    return {
        "code": code | {"interleavers": [shuffled(draw, n) for _ in range(m)]},
        "bit_interleaver": shuffled(draw, n),
        "likelihoods": [
            [[draw.randint(1, 256) for _ in range(size)] for _ in range(samples)]
            for _ in range(blocks + m)
        ],
        "delay": draw.randint(0, 4),
        "max_iterations": draw.randint(1, 4),
        "stop_threshold": draw.choice([None, 2**-7]),
    }


def weights(output):
    return [float(p) for block in output["posteriors"] for message in block for p in message]


@pytest.mark.parametrize(
    ("q", "bits"), [*((q, None) for q in (2, 3, 4, 5, 7, 8, 11, 16, 17)), (2, 1), (2, 2), (2, 3)]
)
def test_skipping_unread_messages_changes_no_result(served, q, bits):
    op, reference = "bicm_decode" if bits else "decode", reference_operations("float")
    for seed in range(20 if q < 8 else 4):
        given = random_frame(seed, q, bits)
        actual, expected = served.call(op, given), reference[op](given)
        assert actual["iterations"] == expected["iterations"], seed
        assert weights(actual) == pytest.approx(weights(expected), rel=1e-4), seed


@pytest.mark.parametrize("kind", fixed_frames.FORMATS)
def test_fixed_point_equals_the_reference_in_every_build(command_of, kind):
    formats = fixed_frames.FORMATS[kind]
    frames = [fixed_frames.request(0, q, members) for members in formats for q in (2, 3, 4)]
    frames += [fixed_frames.request(0, q, f) for q in (5, 8, 16, 17) for f in formats[:3]]
    outputs = list(map(fixed_frames.expected, frames))
    for target in ("library", "scalar", "sanitized"):
        with Child(command_of(target)) as child:
            for given, output in zip(frames, outputs, strict=True):
                assert child.call("fixed_decode_trace", given) == output
                assert child.call("fixed_decode", given) | {"trace": output["trace"]} == output


def test_a_simulation_in_fixed_point_has_the_references_counts(command_of):
    given = system("4-pam", B=10, memory=2, channel="rayleigh"), 3
    options = {"blocks": 4, "stop": Stop(frames=2), "format": "5,2:3,2,1"}
    expected = counts(simulate(*given, **options, engine="reference"))
    assert counts(simulate(*given, **options, command=command_of("library"))) == expected
    assert expected[0].errors


def test_the_widest_conflict_in_range_is_resolved(served):
    incoming = [[1, 2.0**-100], [2.0**-100, 1], [3, 1]]
    assert served.call("equal_node", {"incoming": incoming})["product"] == pytest.approx(
        [0.75, 0.25], rel=1e-5
    )


def test_saturated_messages_stay_finite_and_normal(served):
    incoming = [[3e38, 0, 1e-45]] * 300 + [[0, 3e38, 3e38]] * 300
    output = served.call("equal_node", {"incoming": incoming})
    for message in [*output["outgoing"], output["product"]]:
        assert sum(message) == pytest.approx(1)
        assert min(message) >= 2.0**-126


def test_a_window_too_large_for_memory_is_refused(served):
    code = {"q": 256, "P": 1, "Q": 1, "B": 100_000, "interleavers": []}
    given = {"code": code, "points": [[x] for x in range(256)], "noise_variance": 1}
    assert served.ask("receive_start", given | {"blocks": 999, "delay": 999}).error == "too_large"


def test_bad_lines_are_answered_and_the_adapter_goes_on(command_of):
    lines = ["{", "[]", '{"id": 1, "op": "x"}', '{"id": 2, "op": "encode", "input": 7}']
    text = "\n".join([*lines, '{"id": 3, "op": "receive_block", "input": {}}'])
    done = subprocess.run(command_of("library"), input=text, capture_output=True, text=True)
    errors = [json.loads(line)["error"] for line in done.stdout.splitlines()]
    assert errors == [*["malformed_request"] * 2, "unsupported", "wrong_type", "no_frame"]


def test_the_adapter_needs_no_installed_package(command_of):
    python, *rest = command_of("library")
    with Child([python, "-I", "-S", *rest]) as child:
        given = fixed_frames.request(0, 3, (6, 3))
        assert child.call("fixed_decode_trace", given) == fixed_frames.expected(given)
        assert child.call("bicm_decode", random_frame(0, 2, 2))["message"]


def test_a_missing_library_gets_a_message(tmp_path):
    done = subprocess.run([*ADAPTER, tmp_path / "none.so"], capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith("Cannot load the library; run make first.")


def test_the_example_decodes_a_frame_of_the_papers_size_and_leaks_nothing(build):
    printed = run(build("sanitized") / "example-sanitized").stdout
    errors, symbols = map(int, re.findall(r"\d+", printed))
    assert symbols == 18_000
    assert errors < 10
