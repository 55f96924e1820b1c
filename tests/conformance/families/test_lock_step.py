"""Lock-step passes decoders that only round differently, and catches faults of a long frame."""

import json
import math
import re
from dataclasses import replace
from itertools import pairwise

import pytest
from typer.testing import CliRunner

from bmst_run import CodeFile, FixedPoint, Schedule, design
from bmst_run.cli.app import app
from bmst_run.cli.trace_output import print_trace
from bmst_run.conformance.case.files import load_cases, write_cases
from bmst_run.conformance.export.table import tables
from bmst_run.conformance.families import suite
from bmst_run.conformance.families.drawn import own_drawn_cases
from bmst_run.conformance.families.lock_step import lock_step_cases
from bmst_run.conformance.families.own_code import OwnCases
from bmst_run.conformance.frames import following
from bmst_run.conformance.frames.answers import watched
from bmst_run.conformance.frames.following import FLOATING
from bmst_run.conformance.frames.setup import Setup
from bmst_run.conformance.frames.streams import frames_in
from bmst_run.conformance.model import FloatModel
from bmst_run.conformance.model.mistakes import MISTAKES
from bmst_run.conformance.model.variants import Logarithms, Reordered
from bmst_run.conformance.run.judge import judge
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.operations import native_operations
from bmst_run.files.shipped import shipped_folder
from bmst_run.protocol.operations import reference_operations
from tests.conformance import served
from tests.conformance.run.samples import in_process
from tests.conftest import needs_compiler

pytestmark = needs_compiler

STREAM = ("receive_start", "receive_block")
FIXED = ("fixed_receive_start", "fixed_receive_block")


def setup_of(signals="bpsk", rate="1/2", copies=9, schedule=None, format=None, **options):
    made = design(signals, rate, memory=2, copies=copies, **options)
    file = CodeFile(made.code, made.signal_set, made.channel, made.bit_mapper)
    return Setup(file, schedule or Schedule(3, 6, 2**-10), format=format)


SMALL = setup_of()


def serving(model, ops=STREAM, soft=True):
    def silent(given):
        return model.receive_start(given | {"posteriors": False})

    operations = {op: getattr(model, op) for op in ops}
    return in_process(operations if soft else operations | {"receive_start": silent}, "binary32")


def twin(precision="binary32", **changes):
    """With other members in the start of each frame."""
    operations = native_operations(library())
    start = operations["receive_start"]
    return in_process(operations | {"receive_start": lambda x: start(x | changes)}, precision)


def stopping(setup, op="receive_block"):
    """The drawn streams whose first window settles slowly."""
    return [
        x for x in own_drawn_cases(op, OwnCases(setup).code) if re.search("stopping|-node", x.id)
    ]


def failed(implementation, setup=SMALL, op="receive_block"):
    cases = [*lock_step_cases(setup, [op]), *stopping(setup, op)]
    outcomes = [judge(implementation, case) for case in cases]
    assert len(outcomes) == 13
    return [each for each in outcomes if each.status != "pass"]


def run(case):
    """Each frame's targets, by the plain stopping rule."""
    threshold = case.follower.frames()[0].schedule["stop_threshold"]

    def stops(t, h, heard):
        return len(h) > 1 and abs(h[-1] - h[-2]) <= threshold

    sent = case.holding([(request, None) for request in case.follower.requests()])
    return [list(watched(frame, "twin", stops)) for frame in frames_in(sent)]


@pytest.mark.slow
@pytest.mark.parametrize("port", [Logarithms, Reordered])
def test_a_second_implementation_passes_in_binary32(port):
    assert failed(serving(port("binary32")), setup_of(copies=3)) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setup", "op"),
    [
        (setup_of("3-pam", "3/7", 20), "receive_block"),
        (setup_of("8-psk", "2/5", 7, channel="rayleigh"), "decode"),
        (setup_of("4-pam", "1/2", 15, bicm=True), "receive_block"),
        (setup_of("4-pam", "1/2", 15, bicm=True), "bicm_decode"),
        (setup_of("bpsk", "1/1", 15, Schedule(0, 1, None)), "receive_block"),
        (setup_of("3-pam", "3/7", 20, format=FixedPoint(5, 2)), "fixed_decode"),
    ],
)
def test_the_c_decoder_passes_on_any_kind_of_code(setup, op):
    assert failed(twin(), setup, op) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setup", "op"),
    [(SMALL, "receive_block"), (setup_of(format=FixedPoint(6, 3)), "fixed_receive_block")],
)
def test_the_reference_can_judge_the_same_cases(setup, op):
    cases = suite.with_answerers([*lock_step_cases(setup, [op]), *stopping(setup, op)], "reference")
    assert {judge(twin(), case).status for case in cases} == {"pass"}
    assert judge(twin(max_iterations=2), cases[0]).status == ("pass" if setup.format else "fail")


def test_the_frames_wrap_twice_reach_the_limit_and_go_from_no_errors_to_many():
    setup = setup_of("3-pam", "3/7", 50, Schedule(6, 8))
    (long,) = lock_step_cases(setup, ["receive_block"])
    (high, low), frames = run(long), long.follower.frames()
    assert len(frames[0].message) == len(low) > 2 * (6 + 2 + 1)
    assert 6 < len(high) < len(low)
    assert frames[0].channel.variance < frames[1].channel.variance / 2
    assert list(high[0].message) == frames[0].message[0]
    assert sum(a != b for a, b in zip(low[-4].message, frames[1].message[-4], strict=True)) > 15
    assert max(run(short)[0][0].iterations for short in stopping(setup)) == 8


class LastNodesLeftOut(FloatModel):
    def entropy(self, frame, s):
        sums = map(self.sum_of, self.entering_plus(frame, s))
        evidence = list(map(self.times, frame.likelihoods[s], sums))[: frame.code.n // 16 * 16]
        return -self.total(map(self.log_total, evidence)) / frame.code.n

    def sureness(self, sent):
        return super().sureness(sent[: len(sent) // 16 * 16])


class WrongSlotAfterTheWrap(FloatModel):
    def entropy(self, frame, s):
        return super().entropy(frame, s - 1 if s > 6 else s)


class StaleVariance(FloatModel):
    def receive_start(self, given):
        self.variance = vars(self).get("variance") or given["noise_variance"]
        return super().receive_start(given | {"noise_variance": self.variance})


@pytest.mark.slow
@pytest.mark.parametrize(
    "fault", [LastNodesLeftOut, WrongSlotAfterTheWrap, StaleVariance, MISTAKES["signed-change"]]
)
def test_a_fault_is_caught_even_without_posteriors(fault):
    assert failed(serving(fault(), soft=False))


@pytest.mark.slow
def test_in_fixed_point_the_last_nodes_matter_too():
    setup = setup_of(format=FixedPoint(6, 3), schedule=Schedule(3, 6, 0))
    assert failed(serving(FloatModel(), FIXED), setup, FIXED[1]) == []
    assert failed(serving(LastNodesLeftOut(), FIXED), setup, FIXED[1])


def on_the_threshold():
    """A case in which some stopping test of ours is met exactly, and its threshold."""
    setup = setup_of("3-pam", "3/7", 20)
    number, first = next(
        (i, x) for i, case in enumerate(stopping(setup)) if (x := run(case)[0][0]).iterations > 4
    )
    threshold = [abs(a - b) for a, b in pairwise(first.measures)][1]
    close = replace(setup, schedule=Schedule(3, 6, threshold))
    return stopping(close)[number], threshold


def test_a_close_call_may_go_either_way_and_a_clear_one_may_not():
    case, threshold = on_the_threshold()
    margin = following.margin(140, 1)
    for shift in (margin / 2, -margin / 2):
        assert judge(twin(stop_threshold=threshold + shift), case).status == "pass"
    outcome = judge(twin(stop_threshold=threshold / 50), case)
    assert (outcome.status, outcome.spot[:1]) == ("fail", (0,))


def test_without_following_that_close_call_would_fail(monkeypatch):
    case, threshold = on_the_threshold()
    monkeypatch.setattr(following, "margin", lambda n, entropy, precision: -1)
    monkeypatch.setattr(following, "DISTURBANCE", 0)
    others = (twin(stop_threshold=threshold + shift) for shift in (-5e-7, 5e-7))
    assert sorted(judge(other, case).status for other in others) == ["fail", "pass"]


def test_a_file_leaves_the_frame_open_from_its_first_close_call(tmp_path):
    case, threshold = on_the_threshold()
    write_cases(path := tmp_path / "v.json", [case.expanded()])
    (stored,) = load_cases(path)
    assert json.loads(path.read_text())["version"] == 3
    assert next(x for x in stored.outputs if x and x["iterations"])["iterations"][0] is None
    assert judge(twin(stop_threshold=threshold - 1e-7), stored).status == "pass"
    case = stopping(setup_of("3-pam", "3/7", 20))[0]  # It has no close call.
    write_cases(path, [case.expanded()])
    (stored,) = load_cases(path)
    assert judge(twin(noise_variance=1), stored).status == "fail"
    (table,) = tables([stored], "binary32")
    record = table.records[case.id]
    assert (table.op, record["relative"]) == ("reception_posteriors", [0.01])
    assert math.fsum(record["want_posteriors"][:3]) == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "output", [{}, {"iterations": 7}, {"iterations": ["x"], "message": [None], "posteriors": 1}]
)
def test_an_answer_of_any_shape_gets_a_verdict(output):
    implementation = in_process({"receive_start": lambda _: {}, "receive_block": lambda _: output})
    assert [each.status for each in failed(implementation)] == ["fail"] * 13


def test_the_shipped_streams_pass_the_c_decoder_and_fail_a_slightly_wrong_one():
    cases = load_cases(shipped_folder() / "large" / "lock-step.json")
    assert {judge(twin(), case).status for case in cases} == {"pass"}
    floating = [case for case in cases if not case.format]
    assert {judge(twin(stop_threshold=2**-8), case).status for case in floating} == {"fail"}
    for case in floating:
        counts = [x for output in case.outputs if output for x in output["iterations"]]
        assert counts.count(None) < len(counts) / 4


@pytest.mark.parametrize("by", ["twin", "reference"])
@pytest.mark.parametrize("op", ["decode", "fixed_decode"])
def test_the_trace_shows_the_messages_that_the_protocols_trace_has(op, by, capsys):
    setup = setup_of("3-pam", "1/2", 3, format=FixedPoint(6, 3) if "fixed" in op else None)
    case = replace(stopping(setup, op)[0], answered_by=by)
    given = case.follower.requests()[0].input if case.follower else case.expanded().input
    visits = reference_operations("float")[f"{op}_trace"](given)["trace"]
    print_trace(case, "0,1,2")
    last = capsys.readouterr().out.split("Iteration ")[-1].splitlines()
    rows = [line.split() for line in last[2:-3]]
    assert len(rows) == 2 * 3
    for edge, layer, node, *values in rows:
        visit = [x for x in visits if (x["target"], x["layer"]) == (1, int(layer))][-1]
        expected = visit["plus"][int(edge)][int(node)]
        assert list(map(float, values)) == pytest.approx(expected, rel=1e-3)


def bmst(*words):
    return CliRunner().invoke(app, list(map(str, words)))


@pytest.mark.slow
def test_a_failure_names_its_place_and_the_option_that_shows_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SMALL.file.write(path := tmp_path / "code.json")
    options = [
        "--code",
        path,
        "--delay",
        3,
        "--max-iterations",
        6,
        "--case",
        "*/drawn/stopping-*",
    ]
    command = ["--", *served.command("signed-change", "binary32", *STREAM)]
    text = bmst("check", *options, *command).stdout
    assert ": the number of iterations" in text.split("which is  frame ")[1].splitlines()[0]
    spot = text.split("add --trace ")[1].split()[0]
    options = ["--vectors", text.split("bmst check --vectors ")[1].split()[0]]
    assert "Iteration 2: h = " in bmst("check", "--trace", spot, *options, *command).stdout
    for wrong in ("1,2", "99,0,0", "0,99,0", "0,0,99"):
        assert bmst("check", "--trace", wrong, *options, *command).exit_code


@pytest.mark.slow
def test_without_a_compiler_the_verdict_says_what_was_left_out(monkeypatch):
    monkeypatch.setattr(suite, "lack_of_twin", lambda: "no C compiler was found")
    cases = ["--case", "*/q3/lock-step", "--case", "receive_block/q3/delay-0"]
    done = bmst("check", *cases, "--", *served.command("FloatModel", "binary32", *STREAM))
    assert done.exit_code == 0
    assert "1  no C compiler was found. Or give --judge reference" in done.stdout
    assert "tier full, less 1 of its cases for lack of a C compiler" in done.stdout


def test_a_longer_l_adds_a_frame_of_that_length_which_catches_a_small_counter():
    operations, slots = native_operations(library()), []

    def start(given):
        slots.clear()
        return operations["receive_start"](given)

    def block(given):
        slots.append(given)
        return operations["receive_block"](slots[(len(slots) - 1) % 256])

    faulty = in_process({"receive_start": start, "receive_block": block}, "binary32")
    cases = lock_step_cases(replace(SMALL, blocks=300), ["receive_block"])
    outcomes = [judge(faulty, case) for case in cases]
    assert [each.status for each in outcomes] == ["pass", "fail"]
    assert outcomes[1].spot.target >= 256 - 3


def test_binary64_gets_a_narrower_margin():
    case, threshold = on_the_threshold()
    shift = (following.margin(140, 1) + following.margin(140, 1, "binary64")) / 2
    first = case.follower.frames()[0]
    # Our test is then `shift` short of the threshold, and theirs is past its own.
    near = replace(first, schedule=first.schedule | {"stop_threshold": threshold + shift})
    case = replace(case, follower=replace(case.follower, frames=lambda: [near]))
    statuses = [judge(twin(x, stop_threshold=threshold - shift), case).status for x in FLOATING]
    assert statuses == ["fail", "pass"]
