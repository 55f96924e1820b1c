"""The pace of an implementation lengthens time-outs, and tells the time left."""

import pytest

from bmst_run.cli import check_run
from bmst_run.conformance.case.sizes import reference_seconds
from bmst_run.conformance.run.diagnosis.explainer import Explainer
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.conformance.run.pace import Pace
from bmst_run.conformance.run.runner import in_running_order, run_cases
from bmst_run.protocol.child import Child
from tests.conformance.run.samples import Scripted, case
from tests.protocol import unruly

LIGHT = case("right/light", sizes={"n": 1000, "L": 10}, tier="standard")
HEAVY = case("right/heavy", sizes={"n": 1000, "L": 1_000_000}, tier="full")


@pytest.mark.parametrize("slowness", [1e-3, 100])
def test_the_wait_for_a_heavy_case_follows_the_pace_on_light_ones(slowness):
    pace = Pace([LIGHT, HEAVY])
    pace.note(Outcome(LIGHT, Status.PASS, seconds=slowness * LIGHT.work))
    assert pace.seconds_for() == pytest.approx(slowness * 4000)
    assert pace.patience(HEAVY) == pytest.approx(slowness * 40_000)


def test_time_spent_on_reading_is_not_taken_for_slow_decoding():
    """This implementation decodes 1,000 times as fast as the reference, and reads no faster."""

    def timed(**sizes):
        own = case("right/a", sizes={"m": 4, "d": 12, "L": 30} | sizes)
        return own, own.work / 1000 + reference_seconds(own.sizes, 2, iterations=0) / 10

    (wide, a), (deep, b), (both, c) = (
        timed(n=n, d=d, iterations=i) for n, d, i in [(9000, 0, 1), (50, 25, 6), (9000, 25, 6)]
    )
    pace = Pace([wide, deep, both])
    pace.note(Outcome(wide, Status.PASS, seconds=a))
    pace.note(Outcome(deep, Status.PASS, seconds=b))
    assert pace.seconds_for() == pytest.approx(c, rel=0.3)


def test_a_time_out_does_not_pass_for_the_pace():
    pace = Pace([LIGHT, HEAVY])
    pace.note(Outcome(LIGHT, Status.TIMEOUT, seconds=60))
    assert pace.seconds_for([HEAVY]) == HEAVY.work


def test_the_runner_passes_that_wait_on_and_sends_the_heavy_case_last():
    class Noting(Scripted):
        def ask(self, op, given, id, parse, patience):
            waits.append(patience)
            return super().ask(op, given, id, parse)

    waits = []
    list(run_cases(Noting(), in_running_order([HEAVY, LIGHT])))
    assert waits[0] == pytest.approx(10 * LIGHT.work)
    assert len(waits) == 2


@pytest.mark.slow
def test_a_child_is_awaited_past_its_time_out():
    with Child(unruly.COMMAND, timeout=0.2) as child:
        (outcome,) = run_cases(child, [case("hang/a", sizes={"n": 20_000, "L": 1})])
    assert (outcome.status, "within 0.8 s" in outcome.reason) == ("timeout", True)


def test_a_long_run_is_told_of_the_tiers_once(monkeypatch, capsys):
    monkeypatch.setattr(check_run, "SETTLED_SECONDS", 0)
    monkeypatch.setattr(check_run, "LONG_SECONDS", 0)
    cases, implementation = [case("right/small"), LIGHT, HEAVY], Scripted()
    check_run.run(implementation, cases, (), Explainer(implementation), print)
    (line,) = capsys.readouterr().err.splitlines()
    assert "about 67 minutes more" in line
    assert "--tier standard about 0.04 seconds, --tier quick" in line
