"""`simulate` against closed forms, an independent receiver, and itself on other workers."""

import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

from bmst_run.analysis.construction.design import design
from bmst_run.engines.command import Command
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.simulation.experiment import Experiment
from bmst_run.simulation.monte_carlo import simulate
from bmst_run.simulation.running.workers import run_frame
from bmst_run.simulation.snrs import snr_list
from bmst_run.simulation.stop import Stop
from bmst_run.spec.constellations import gallager, pam
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.signal_set import SignalSet
from tests.protocol.unruly import alive, wait_until
from tests.simulation.systems import BMST, counts, slicer, system
from tests.spec.strategies import refused

UNCODED = system(Q=1, B=10, memory=0)


def gaussian_tail(x):
    return math.erfc(x / math.sqrt(2)) / 2


def one_point(code_file, snr_db, blocks=20, frames=2, **options):
    return simulate(code_file, snr_db, blocks=blocks, stop=Stop(frames=frames), **options).points[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "Q", "channel", "snr_db", "ser"),
    [
        ("bpsk", 1, "awgn", 0, 0.158655),
        ("bpsk", 4, "awgn", 0, gaussian_tail(2)),
        ("bpsk", 1, "rayleigh", 10 + 10 * math.log10(2), 0.023269),
        ("4-pam", 1, "awgn", 10, 1.5 * gaussian_tail(math.sqrt(2))),
        ("qpsk", 1, "awgn", 0, 1 - (1 - 0.158655) ** 2),
        ("3-pam", 1, "awgn", -60, 2 / 3),
    ],
)
def test_known_error_rates(name, Q, channel, snr_db, ser):
    code_file = system(name, 1, Q, 1000 // Q, 0, channel)
    point = one_point(code_file, snr_db, command=slicer())
    assert abs(point.ser - ser) < 4 * math.sqrt(ser * (1 - ser) / point.symbols)
    assert point.ser_low < point.ser < point.ser_high < 1.6 * ser
    if name == "bpsk":
        assert point.genie_bound == pytest.approx(ser, rel=1e-4)


def test_a_decoder_that_says_zero_is_wrong_on_half_the_bits():
    point = one_point(system("8-psk", 1, 1, 200, 0), 100, command=slicer("zeros"))
    assert (point.symbols, point.bits, point.frame_errors) == (8000, 24_000, 2)
    assert (point.ser, point.ber) == pytest.approx((7 / 8, 1 / 2), abs=0.015)
    assert point.ber_low < point.ber < point.ber_high


@pytest.mark.parametrize("size", ["1e400", "1e-400"])
def test_the_scale_of_the_points_does_not_matter(size):
    results = simulate(system(SignalSet([f"-{size}", size]), Q=1, B=10, memory=0), 0, blocks=2)
    assert results.constellation == ((-1,), (1,))
    assert counts(results) == counts(simulate(UNCODED, 0, blocks=2))


def test_the_columns_of_a_real_and_of_a_complex_set():
    results = simulate(system("3-pam", 3, 7, 1, 2), 30, blocks=6, stop=Stop(frames=1))
    (point,) = results.points
    assert (results.rate, results.terminated_rate) == pytest.approx((3 / 7, 3 / 7 * 6 / 8))
    assert point.es_n0_db == pytest.approx(30 - 3.0103)
    assert point.eb_n0_db == pytest.approx(30 - 3.0103 + 1.679568)
    assert (point.symbols, point.errors, point.ber, point.mean_iterations) == (18, 0, None, 2)
    point = one_point(system("16-qam", B=2, bicm=True), 30, blocks=2)
    assert (point.es_n0_db, point.eb_n0_db) == pytest.approx((30, 30 - 3.0103))
    assert (point.bits, point.bit_errors, point.genie_bound) == (8, 0, None)


@pytest.mark.parametrize("habit", [(), ("decode",), ("demap",)])
def test_every_way_to_offer_a_decoder_counts_as_the_reference_does(habit):
    code_file, options = system("8-psk", 2, 5, 4, 0, "rayleigh"), {"blocks": 5, "frames": 3}
    expected = one_point(code_file, 3, **options)
    point = one_point(code_file, 3, command=slicer(*habit), **options)
    assert (point.errors, point.bit_errors) == (expected.errors, expected.bit_errors)
    assert point.errors > 10


ONLY = """
import sys
from bmst_run.protocol.operations import reference_operations
from bmst_run.protocol.server import serve
operations = reference_operations("float")
serve({op: operations[op] for op in sys.argv[1:]}, name="part")
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code_file", "snr_db", "ops"),
    [
        (system("4-pam", B=6, memory=2, bicm=True), 0, ["bicm_decode"]),
        (system(gallager(pam(3), [0, 1, 1, 2]), B=5), 1, ["demap", "decode"]),
    ],
)
def test_bicm_and_many_to_one_sets_decode_alike_whole_and_block_by_block(code_file, snr_db, ops):
    options = {"blocks": 4, "stop": Stop(frames=3), "schedule": Schedule(2, 3, None)}
    streamed = simulate(code_file, [snr_db, 25], **options)
    whole = simulate(code_file, [snr_db, 25], command=[BMST[0], "-c", ONLY, *ops], **options)
    assert counts(streamed) == counts(whole)
    assert streamed.points[0].errors > streamed.points[1].errors
    assert streamed.points[0].mean_iterations == 3


@pytest.mark.slow
def test_the_reference_counts_the_same_called_directly_and_over_the_protocol():
    code_file = system("8-psk", 2, 5, 3, 2, "rayleigh")
    options = {"blocks": 4, "stop": Stop(frames=3)}
    served = simulate(code_file, 1, command=[*BMST, "serve", "--arithmetic", "float"], **options)
    assert counts(simulate(code_file, 1, **options)) == counts(served)
    assert served.points[0].errors > 5


@pytest.mark.slow
def test_the_seed_alone_decides_the_counts():
    def run(snrs="-3:3:3", **options):
        stop = Stop(errors=25, frames=6)
        return counts(simulate(UNCODED, snrs, blocks=3, stop=stop, command=slicer(), **options))

    alone = run()
    assert [point.stopped for point in alone] == ["errors", "errors", "frames"]
    assert run(workers=2) == alone
    with ThreadPoolExecutor(5) as threads:
        assert run(executor=threads, workers=5) == alone
    assert run("3,-3") == [alone[2], alone[0]]
    assert run(seed=1) != alone


def test_a_point_stops_after_the_first_frame_that_reaches_the_errors():
    (point,) = simulate(UNCODED, 0, blocks=2, stop=Stop(errors=20)).points
    assert one_point(UNCODED, 0, 2, point.frames - 1).errors < 20 <= point.errors


def test_time_cuts_a_long_frame_short():
    options = {"blocks": 10**9, "stop": Stop(seconds=0.2), "command": slicer("slow")}
    for point in simulate(UNCODED, [0, 1], **options).points:
        assert (point.stopped, point.frames) == ("time", 1)
        assert 10 <= point.symbols <= 110


def test_progress_rises_to_one_also_within_a_frame():
    shares = []
    one_point(UNCODED, 0, blocks=30, frames=1, command=slicer("slow"), on_progress=shares.append)
    assert shares == sorted(shares)
    assert any(0.1 < share < 0.9 for share in shares)
    assert shares[-1] == 1


@pytest.mark.slow
def test_memory_does_not_grow_with_the_frame():
    """Between the two readings, the message alone takes 512 blocks of 133 bytes."""
    held, engine = [], Command(tuple(slicer()))
    job = Experiment(system(Q=1, B=100, memory=0), 10**9, Schedule(), 0).job(0.0)

    def watch(blocks):
        if blocks in (128, 640):
            held.append(tracemalloc.get_traced_memory()[0])
        return blocks < 640

    tracemalloc.start()
    try:
        run_frame(engine, job, 0, watch=watch)
    finally:
        tracemalloc.stop()
        engine.close()
    assert held[1] - held[0] < 34_000


@pytest.mark.parametrize("workers", [1, 2])
def test_a_worker_keeps_its_command_between_frames_and_none_is_left(tmp_path, workers):
    one_point(UNCODED, 0, 1, 9, command=slicer("honest", tmp_path / "pids"), workers=workers)
    pids = list(map(int, (tmp_path / "pids").read_text().split()))
    assert len(set(pids)) < len(pids) == 9
    assert wait_until(lambda: not any(map(alive, pids)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("habit", "cause"),
    [
        (["no_message"], "`message` must be a list"),
        (["late"], "must have length 1, not 0"),
        (["twice"], "must have length 1, not 2"),
        (["short"], "must have length 10, not 9"),
        (["range"], "has 2 at index 0"),
        (["negative"], "has -1 at index 0"),
        (["reals"], "must be an integer"),
        (["booleans"], "must be an integer"),
        (["number"], "must be a list"),
        (["iterations"], "`iterations` must be an integer"),
        (["die"], "out of luck"),
        (["hang"], "gave no answer"),
        (["demap", "[NaN, 1]"], "must be finite"),
        (["demap", "[-1, 1]"], "must not be negative"),
        (["demap", '[0, "1e-99999"]'], "all zeros"),
        (["demap", "[1]"], "must have length 2"),
    ],
)
def test_a_wrong_answer_is_named(habit, cause):
    with refused("implementation_failed", cause):
        one_point(UNCODED, 0, command=slicer(*habit), timeout=0.3 if habit == ["hang"] else 60)


def test_a_failure_in_a_worker_reaches_the_caller():
    with refused("implementation_failed", "out of luck"):
        one_point(UNCODED, 0, command=slicer("die"), workers=2)


def test_an_answer_before_it_is_due_is_refused():
    with refused("implementation_failed", "block 0 wrongly: `message` must have length 0"):
        one_point(UNCODED, 0, command=slicer(), schedule=Schedule(delay=1))


@pytest.mark.parametrize(
    ("code_file", "options", "code", "cause"),
    [
        (UNCODED, {"command": slicer("encoder")}, "unsupported", "nor `decode`"),
        (system("5-psk"), {"command": slicer()}, "unsupported", "q = 5"),
        (system(gallager(pam(2), [0, 0, 1])), {"command": slicer()}, "unsupported", "many-to-one"),
        (UNCODED, {"command": slicer("decode"), "blocks": 10**9}, "too_large", "at most 125,000"),
        (UNCODED, {"command": "python x.py"}, "wrong_type", "must be a list"),
        (UNCODED, {"blocks": 0}, "invalid_value", "blocks"),
        (UNCODED, {"blocks": 10**9 + 1}, "too_large", "blocks"),
        (UNCODED, {"seed": -1}, "invalid_value", "seed"),
        (UNCODED, {"workers": 0}, "invalid_value", "workers"),
        (UNCODED, {"workers": 10**6}, "too_large", "workers"),
    ],
)
def test_what_cannot_run_is_refused(code_file, options, code, cause):
    with refused(code, cause):
        simulate(code_file, 0, **options)


@pytest.mark.parametrize(
    ("limits", "code"),
    [
        ({"errors": 0}, "invalid_value"),
        ({"frames": 1.5}, "wrong_type"),
        ({"seconds": 0}, "invalid_value"),
        ({"seconds": math.nan}, "not_finite"),
    ],
)
def test_bad_limits(limits, code):
    with refused(code, "limit"):
        Stop(**limits)


def test_ranges_are_exact():
    assert snr_list("0:0.3:0.1") == [0, 0.1, 0.2, 0.3]
    assert snr_list("−1:0.2:0.5, 7") == [-1, -0.5, 0, 7]
    assert snr_list(Fraction(1, 2)) == snr_list("0.5:0.5:1") == [0.5]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("", "wrong_type"),
        ([], "wrong_length"),
        ("1:2", "invalid_value"),
        ("1:2:0", "invalid_value"),
        ("2:1:1", "invalid_value"),
        ("0:1:1e-300", "too_large"),
        ("1e9", "too_large"),
        ("nan", "not_finite"),
    ],
)
def test_bad_snrs(text, code):
    with refused(code, "SNR|range"):
        snr_list(text)


def test_a_design_is_simulated_as_its_code_file():
    made = design("4-pam", "1/2", channel="rayleigh", copies=4, memory=1)
    file = CodeFile(made.code, made.signal_set, "rayleigh")
    assert counts(simulate(made, 3, blocks=2)) == counts(simulate(file, 3, blocks=2))
    with refused("wrong_type", "a CodeFile, a Design or a path"):
        simulate(made.code, 3)
