"""The errors at the working SNR and the loss in dB, on a user's own code."""

import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from bmst_run import BmstCode, BmstError, CodeFile, FixedPoint, RunCode, Schedule, gallager, pam
from bmst_run.cli.app import app
from bmst_run.cli.own_code import read_setup
from bmst_run.conformance.families import suite
from bmst_run.conformance.frames.setup import Setup
from bmst_run.conformance.loss.own_cases import own_loss_cases
from bmst_run.conformance.loss.own_errors import measure_errors
from bmst_run.conformance.loss.own_waterfall import measure_own_waterfall
from bmst_run.conformance.loss.waterfall import ErrorCounter, scaled
from bmst_run.conformance.loss.working_point import WorkingPoint
from bmst_run.engines.engine import BlockCounts
from bmst_run.engines.twin.engine import Native
from bmst_run.files.stored.code_file import MeasuredPoint
from bmst_run.protocol.declaration import Declaration
from tests.conformance.families import faulty
from tests.conformance.families.test_own_code import STREAMING, code_file
from tests.conformance.loss import native_port
from tests.conftest import needs_compiler

SHIFTS = [[(j + shift) % 70 for j in range(70)] for shift in (1, 2, 3)]
CIRCULAR = code_file(copies=10, interleavers=SHIFTS)
MEDIUM = code_file("bpsk", "1/2", 50, 2)
UNCODED = CodeFile(BmstCode(RunCode(2, 1, 1, 500)), pam(2))
APPROXIMATE = Declaration("", STREAMING, "approximate")


def point_of(file, snr_db=None, **fields):
    return WorkingPoint(Setup(file, Schedule(), **fields), snr_db)


def checked(folder, file, command, *options):
    """The cases of a run, by id."""
    file.write(path := folder / "code.json")
    words = ["check", "--json", "--code", path, *options, "--", *command]
    done = CliRunner().invoke(app, list(map(str, words)))
    return {case["id"]: case for case in json.loads(done.stdout)["cases"]}


class Scripted:
    """Stands for an engine whose frames have `errors(frame, snr_db)` errors, on BPSK."""

    def __init__(self, errors):
        self.errors, self.frames = errors, []

    def run(self, job, frame):
        self.frames.append(frame)
        snr_db = -10 * float(job.noise_variance.log10())
        yield [BlockCounts(self.errors(frame, snr_db), 0, 2)]


class Noisier(Native):
    """Our decoder, on a channel that is so many dB worse."""

    def __init__(self, loss_db):
        self.factor = 10 ** (loss_db / 20)

    def run(self, job, number):
        link = replace(job.link, sigma=job.link.sigma * self.factor)
        return super().run(replace(job, link=link), number)


def at_working_snr(its, ours, allowance=0):
    """The bound allows 20 errors here, and the safe SNR is above 10 dB."""
    point = point_of(MEDIUM, 7)
    return measure_errors(point, allowance, point.experiment(100), its, ours, None)


def waterfall(point, engine, blocks=10):
    return measure_own_waterfall("", point, 0.25, point.experiment(blocks), engine, Native(), None)


def test_the_working_snr_is_given_or_else_the_usual_gap_above_the_limit():
    file = code_file(copies=300, memory=6)
    assert (point_of(file).working_snr, point_of(file, 0).working_snr) == (3.63, 0)
    uncoded = point_of(UNCODED)
    assert uncoded.bound(0) == pytest.approx(0.158655, rel=1e-3)
    assert uncoded.limit_db is None
    assert uncoded.bound(uncoded.working_snr - 1.5) <= 1e-3


def test_a_design_by_measurement_sets_the_snr_and_its_target_is_enough(tmp_path):
    file = replace(MEDIUM, delay=4, working_point=MeasuredPoint(7.5, 1e-2, 20))
    file.write(path := tmp_path / "code.json")
    point = WorkingPoint(read_setup(path, None, None, None, None, 0))
    assert (point.setup.delay, point.working_snr) == (4, 7.5)
    assert own_loss_cases(point, APPROXIMATE, None, "full")[0].sizes["L"] == 20
    its, ours = Scripted(lambda *_: 30), Scripted(lambda *_: 0)
    status, _, figures = measure_errors(point, 0, point.experiment(20), its, ours, None)
    assert (status, figures["snr_db"], figures["allowed"]) == ("pass", 7.5, 30)


@needs_compiler
def test_circular_shifts_make_no_error_at_the_safe_snr_and_many_at_the_working_snr():
    point, counter = point_of(CIRCULAR), ErrorCounter(Native(), 1)
    frames, symbols = point.experiment(200), 200 * 30
    assert counter.count(scaled(frames, point.safe_snr(symbols)), 0) == 0
    assert point.bound(point.safe_snr(symbols), 0) <= 1e-4 / symbols
    assert counter.count(scaled(frames, point.working_snr), 0) > 0.1 * symbols


def test_one_frame_that_meets_the_bound_is_enough_and_needs_no_twin():
    its, ours = Scripted(lambda *_: 20), Scripted(lambda *_: 0)
    assert at_working_snr(its, ours).status == "pass"
    assert (its.frames, ours.frames) == ([0], [])


@pytest.mark.parametrize(
    ("errors", "twin_errors", "status"),
    [
        ([21, 21], [0, 0], "fail"),
        ([21, 0, 21], [0, 0, 0], "fail"),
        ([900, 0, 0], [0, 0, 0], "pass"),
        ([35], [10], "pass"),
        ([36, 36], [10, 10], "fail"),
    ],
)
def test_other_frames_are_held_to_the_twin(errors, twin_errors, status):
    found = at_working_snr(Scripted(lambda f, _: errors[f]), Scripted(lambda f, _: twin_errors[f]))
    assert (found.status, found.figures["errors"]) == (status, errors)
    assert not found.figures["code_at_fault"]


def test_a_burst_that_the_twin_has_too_with_a_little_more_noise_is_blamed_on_the_code():
    its = Scripted(lambda _, snr_db: 300 * (snr_db < 8))
    found = at_working_snr(its, Scripted(lambda _, snr_db: 300 * (6.975 < snr_db < 6.985)))
    assert (found.status, found.figures["twin_errors"]) == ("pass", [300])
    assert (found.figures["code_at_fault"], found.figures["safe_errors"]) == (True, 0)


@pytest.mark.parametrize(("allowance", "status"), [(0.1, "fail"), (0.25, "pass")])
def test_the_allowance_is_taken_from_the_snr_of_the_twin(allowance, status):
    its, ours = (Scripted(lambda _, snr, x=cliff: 900 * (snr < x)) for cliff in (7.05, 6.85))
    found = at_working_snr(its, ours, allowance)
    assert (found.status, found.figures["code_at_fault"]) == (status, False)
    assert found.figures["safe_errors"] == (0 if status == "pass" else None)


@pytest.mark.parametrize(("floor", "status"), [(0, "unsupported"), (50, "fail")])
def test_without_a_twin_only_the_safe_snr_can_fail_a_decoder(floor, status):
    def missing(*_):
        raise BmstError("unsupported", "no C compiler was found")

    found = at_working_snr(Scripted(lambda _, snr: 900 if snr < 8 else floor), Scripted(missing))
    assert found.status == status
    assert ("no C compiler" in found.summary) == (status == "unsupported")


@pytest.mark.slow
def test_a_bad_code_is_blamed_and_does_not_hide_a_counter_that_wraps(plain_decoder, tmp_path):
    def case(command):
        options = "--only", "simulation", "--blocks", 300
        return checked(tmp_path, CIRCULAR, command, *options)["simulation/code/working-snr"]

    right = case(native_port.command())
    assert (right["status"], right["figures"]["code_at_fault"]) == ("pass", True)
    assert right["figures"]["errors"] == pytest.approx(right["figures"]["twin_errors"], rel=0.05)
    assert "the code or its schedule is at fault, and not your decoder" in right["reason"]
    wrong = case(faulty.command(plain_decoder, counter=256))
    assert (wrong["status"], wrong["figures"]["good"]) == ("fail", [True])
    assert "not your decoder" not in wrong["reason"]


@pytest.mark.slow
def test_four_bits_miss_the_bound_at_the_working_snr_and_six_reach_it(plain_decoder, tmp_path):
    def case(**format):
        options = "--blocks", 14, "--snr", 1.2, "--only", "simulation", "--delay", 12
        command = faulty.command(plain_decoder, **format)
        (found,) = checked(tmp_path, code_file("bpsk", "1/2", 500, 6), command, *options).values()
        return found

    assert case(bits=6)["status"] == "pass"
    narrow = case(bits=4, fraction_bits=2)
    assert narrow["status"] == "fail"
    assert min(narrow["figures"]["errors"]) > narrow["figures"]["allowed"]
    assert "--blocks 14 --snr 1.2" in narrow["rerun"]


@needs_compiler
@pytest.mark.parametrize(("loss", "status"), [(0, "pass"), (0.15, "pass"), (1, "fail")])
def test_a_known_loss_is_found_without_a_cliff(loss, status):
    found = waterfall(point_of(UNCODED), Noisier(loss))
    assert found.status == status
    assert found.figures["loss_db"] == pytest.approx(loss, abs=0.05)
    assert found.figures["threshold_db"] == pytest.approx(7.33, abs=0.3)  # Q(2.326) is 1%.


@needs_compiler
def test_a_code_that_errs_at_any_snr_has_no_loss():
    file = code_file(gallager(pam(3), [0, 1, 1, 2]), "1/2", 10, 0)
    with pytest.raises(BmstError, match="code or its schedule is at fault"):
        waterfall(point_of(file), Native())


@needs_compiler
@pytest.mark.slow
@pytest.mark.parametrize("ops", ["fixed_decode", "fixed_receive_start,fixed_receive_block"])
def test_a_narrow_format_passes_to_the_bit_and_is_told_its_loss(tmp_path, ops):
    options = "--only", "loss", "--blocks", 10
    (case,) = checked(tmp_path, MEDIUM, native_port.command(ops, "3,2"), *options).values()
    figures = case["figures"]
    assert (case["id"], case["status"]) == ("loss/code/w3f2/waterfall", "pass")
    assert figures["iterations"] == figures["twin_iterations"]
    assert figures["float_loss_db"] > 0.25 > abs(figures["loss_db"])


@pytest.mark.slow
def test_one_length_and_the_allowance_and_the_iterations(plain_decoder, tmp_path):
    command = faulty.command(plain_decoder, only={"blocks": 120}, iterations=1, ops=STREAMING)
    options = "--only", "loss", "--blocks", 120, "--delay", 3, "--allowance", 3
    (case,) = checked(tmp_path, MEDIUM, command, *options).values()
    figures = case["figures"]
    assert (case["status"], figures["blocks"], figures["allowance_db"]) == ("pass", 120, 3)
    assert figures["iterations"] == 1 < figures["twin_iterations"]


@pytest.mark.slow
def test_the_reference_can_find_the_thresholds(tmp_path, plain_decoder):
    options = "--only", "loss", "--blocks", 1, "--judge", "reference"
    (case,) = checked(tmp_path, UNCODED, faulty.command(plain_decoder), *options).values()
    assert (case["status"], case.get("answered_by")) == ("pass", None)


def test_the_cases_follow_from_the_hello_and_the_tier():
    def ids(declared, tier, **fields):
        return [x.id for x in own_loss_cases(point_of(MEDIUM, **fields), declared, None, tier)]

    working, fixed = "simulation/code/working-snr", {"format": FixedPoint(6, 3)}
    assert ids(replace(APPROXIMATE, precision="binary32"), "full") == [working]
    assert ids(APPROXIMATE, "standard") == [working, "loss/code/waterfall"]
    assert ids(APPROXIMATE, "quick") == ids(APPROXIMATE, "standard", **fixed) == []
    assert ids(APPROXIMATE, "full", **fixed) == ["loss/code/w6f3/waterfall"]


def test_without_a_compiler_only_the_loss_is_withheld(monkeypatch):
    monkeypatch.setattr(suite, "lack_of_twin", lambda: "no compiler")
    cases = own_loss_cases(point_of(code_file(copies=30)), APPROXIMATE, None, "full")
    assert [(x.answered_by, x.withheld) for x in suite.with_answerers(cases)] == [
        ("twin", ""),
        ("twin", "no compiler. Or give --judge reference, and wait"),
    ]
