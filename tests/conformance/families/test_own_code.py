"""`--code`: right decoders pass, and a wrong entry of an interleaver is caught and named."""

import re
import subprocess
import sys

import pytest

from bmst_run import CodeFile, FixedPoint, Schedule, design, gallager, pam
from bmst_run.conformance.families.own_code import OwnCases
from bmst_run.conformance.frames.setup import Setup
from bmst_run.conformance.run.capabilities import with_capabilities
from bmst_run.conformance.run.diagnosis.wrong_entries import EntrySearch
from bmst_run.conformance.run.outcome import Status
from bmst_run.conformance.run.pytest_adapter import InProcess
from bmst_run.conformance.run.runner import run_cases
from bmst_run.conformance.run.selection import names_of
from bmst_run.protocol.declaration import Declaration
from bmst_run.protocol.operations import reference_operations
from tests.conformance.families import faulty
from tests.conftest import ROOT

STREAMING = ("receive_start", "receive_block")


def code_file(signals="3-pam", rate="3/7", copies=4, memory=3, **options):
    made = design(signals, rate, memory=memory, copies=copies, **options)
    return CodeFile(made.code, made.signal_set, made.channel, made.bit_mapper)


def in_process(operations, precision="approximate"):
    return InProcess(operations, Declaration("", tuple(operations), precision, many_to_one=True))


def checked(implementation, file, schedule=None, blocks=None, only="/code/"):
    """The ids that do not pass, and the findings."""
    own = OwnCases(with_capabilities(Setup(file, schedule or Schedule(), blocks), implementation))
    ops = implementation.declaration.ops
    cases = [
        case
        for case in own.cases(own.setup.offered(ops))
        if case.op in ops and re.search(only, case.id)
        if implementation.declaration.precision in case.precisions
    ]
    run = list(run_cases(implementation, cases))
    assert run
    return [x.case.id for x in run if x.status is not Status.PASS], EntrySearch(
        implementation, own.read_out
    ).findings(run)


@pytest.fixture
def decoder(plain_decoder):
    def make(**settings):
        settings = faulty.Settings(**{"ops": STREAMING} | settings)
        return in_process(faulty.Faulty(plain_decoder, settings).operations)

    return make


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "schedule"),
    [
        (code_file(copies=2, memory=2), Schedule(max_iterations=4)),
        (code_file("bpsk", "5/8", 2, 2), Schedule(1, 1, None)),
        (code_file("4-pam", "1/2", 6, 2, bicm=True), Schedule(4, 3)),
        (code_file("8-psk", "1/1", 5, 0, channel="rayleigh"), Schedule()),
        (code_file(gallager(pam(3), [0, 1, 1, 2]), "1/3", 3, 1), Schedule()),
    ],
    ids=["3-pam", "delay-below-memory", "bicm", "uncoded", "many-to-one"],
)
def test_the_reference_passes(file, schedule):
    reference = in_process(reference_operations("float"), "binary64")
    assert checked(reference, file, schedule, blocks=8) == ([], [])


@pytest.mark.slow
@pytest.mark.parametrize("way", ["up", "down", "both"])
@pytest.mark.parametrize("ties_to_last", [False, True])
def test_every_entry_is_named_when_it_is_wrong(decoder, way, ties_to_last):
    file = code_file("bpsk", "2/5", 2, 2)
    origin = [x for x, times in enumerate(file.code.basic.repeats) for _ in range(times)]
    for i, table in enumerate(file.code.interleavers, 1):
        for j, right in enumerate(table):
            others = [x for x in range(10) if origin[x] != origin[right]]
            entries = [(way, i, j, others[(3 * j + i) % len(others)])]
            wrong = decoder(bits=6, ties_to_last=ties_to_last, entries=entries)
            _, findings = checked(wrong, file, only="/to-")
            named = [re.search(r"interleaver (\d+), entry (\d+)", x).groups() for x in findings]
            assert named == [(str(i), str(j))], findings


def test_both_entries_of_a_swap_are_named_in_encoder_and_decoder(decoder):
    file = code_file(copies=30)
    table = file.code.interleavers[1]
    entries = [("both", 2, 17, table[190]), ("both", 2, 190, table[17])]
    _, findings = checked(decoder(entries=entries, ops=("encode", "decode")), file, blocks=8)
    assert f"Wrong in the encoder: interleaver 2, entry 17 (which must be {table[17]})" in findings
    assert [re.findall(r"\d+", x)[:2] for x in findings[-2:]] == [["2", "17"], ["2", "190"]]


def test_a_wrong_entry_of_the_bit_interleaver_is_named(decoder):
    file = code_file("4-pam", "1/2", 20, 2, bicm=True)
    entries = [("bits", 0, 7, file.bit_mapper.interleaver[30])]
    _, findings = checked(decoder(entries=entries), file, only="/to-")
    assert [text.split(" (")[0] for text in findings] == [
        "Wrong in the decoder: bit interleaver, entry 7"
    ]


def test_a_narrow_address_is_not_blamed_on_single_entries(decoder):
    _, findings = checked(decoder(up_addresses=128), code_file(copies=30), only="/to-")
    (finding,) = findings
    assert "no one table" in finding


def test_a_table_that_is_wholly_wrong_is_named(decoder):
    file = code_file(copies=30, memory=4)
    entries = [("both", 3, j, x) for j, x in enumerate(reversed(file.code.interleavers[2]))]
    (finding,) = checked(decoder(entries=entries), file, only="/to-")[1]
    assert re.match(r"Wrong in the decoder: interleaver 3, .* entries tried in this table", finding)


def test_a_decoder_for_one_schedule_and_one_length_is_read_out_too(decoder):
    file, only = code_file(), {"blocks": 9, "delay": 5, "max_iterations": 4, "stop_threshold": 1e-5}
    assert checked(decoder(only=only), file, Schedule(5, 4), 9) == ([], [])
    for way in ("up", "down"):
        wrong = decoder(only=only, entries=[(way, 3, 11, file.code.interleavers[2][11] - 7)])
        assert "interleaver 3, entry 11 " in checked(wrong, file, Schedule(5, 4), 9)[1][0]
    assert "give --delay" in checked(decoder(only=only), file, only="noiseless")[1][0]


@pytest.mark.parametrize("settings", [{}, {"bits": 6, "flooding": True}])
def test_the_last_layer_of_the_window_matters(decoder, settings):
    file = code_file(copies=40)
    assert checked(decoder(**settings), file, only="window")[0] == []
    assert checked(decoder(window=8, **settings), file, only="window")[0]


def bmst(*words, status=0):
    command = [sys.executable, "-m", "bmst_run", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.thorough
@pytest.mark.slow
def test_generated_cases_replay_and_fuzzing_finds_a_wrong_entry(plain_decoder, tmp_path):
    (file := code_file()).write(path := tmp_path / "code.json")
    right, own = faulty.command(plain_decoder), ["--code", path, "--blocks", 12]
    bmst("vectors", "generate", *own, "-o", tmp_path / "own")
    assert "L = 12" in bmst("check", "--vectors", tmp_path / "own", "--", *right)
    assert "one code" in bmst("vectors", "generate", "-o", tmp_path / "own", status=2)
    entries = [("down", 2, 5, file.code.interleavers[1][5] - 7)]
    wrong = faulty.command(plain_decoder, entries=entries, ops=STREAMING)
    printed = bmst(
        "fuzz",
        *own,
        "--only",
        "receive_block",
        "-o",
        tmp_path / "f",
        "--",
        *wrong,
        status=1,
    )
    assert "FAIL erasures/receive_block" in printed
    bmst("check", "--vectors", tmp_path / "f", "--", *right)


@pytest.mark.slow
def test_an_option_of_a_code_needs_the_code():
    assert "--delay needs --code" in bmst("check", "--delay", 3, "--", "true", status=2)


def test_state_from_the_frame_before_is_caught(decoder):
    schedule = Schedule(max_iterations=2)
    assert checked(decoder(keeps_messages=True), code_file(), schedule, only="again")[0]


@pytest.mark.slow
def test_a_decoder_that_takes_no_frame_fails_although_its_encoder_passes(plain_decoder, tmp_path):
    code_file().write(path := tmp_path / "code.json")
    command = faulty.command(plain_decoder, only={"delay": 1})
    assert "took no frame" in bmst("check", "--quick", "--code", path, "--", *command, status=1)


def test_a_ring_that_is_too_short_only_for_the_whole_window_is_caught(decoder):
    file = code_file(copies=20)  # With m = 3 and d = 9, a ring needs 13 layers.
    assert checked(decoder(), file, only="/ring")[0] == []
    assert checked(decoder(ring=11), file, only="/(ring|noiseless|again)")[0] == [
        "receive_block/code/ring"
    ]


def test_an_encoder_that_keeps_its_ring_between_frames_of_one_size_is_caught():
    right, last = reference_operations()["encode"], {}

    def encode(given):
        blocks, m = given["message"], len(given["code"]["interleavers"])
        stale = last.get(len(blocks), []) if len(blocks) > m else []
        last[len(blocks)] = blocks[-1:]
        return {"codeword": right(given | {"message": stale + blocks})["codeword"][len(stale) :]}

    assert checked(in_process({"encode": encode}), code_file())[0] == ["encode/code/again"]


def test_each_id_that_version_0_2_made_for_a_code_still_names_a_case():
    released = ROOT / "tests" / "released"
    lines = (released / "3f18696" / "made-ids.txt").read_text().splitlines()
    old = {id for hello, id in map(str.split, lines) if hello == "code"}
    file = CodeFile.read(released / "fc4a2d0" / "code-2.json")
    setups = [Setup(file, file.with_delay(Schedule()), format=x) for x in (None, FixedPoint(6, 3))]
    assert old
    assert not old - set(
        names_of(x for each in setups for x in OwnCases(each).cases(each.decoders))
    )
