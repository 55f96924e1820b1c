"""The cases in fixed point: a second model agrees with them, and faulty ones are found out."""

from functools import cache

import pytest

from bmst_run import FixedPoint, vector_tests
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.case.formats import FORMATS
from bmst_run.conformance.model import FloatModel
from bmst_run.conformance.model.mistakes import MISTAKES
from bmst_run.conformance.run.diagnosis.explainer import diagnose
from bmst_run.conformance.run.judge import exclusion, judge
from bmst_run.conformance.run.outcome import Status
from bmst_run.conformance.run.pytest_adapter import InProcess
from bmst_run.conformance.run.reports.report import Report, largest_passed
from bmst_run.conformance.run.runner import run_cases
from bmst_run.protocol.answer import Breakdown
from bmst_run.protocol.declaration import Declaration, read_declaration
from tests.conformance.families.suites import made_for, named

STREAMING = ("fixed_receive_start", "fixed_receive_block")
STORED = [case for case in load_cases() if case.operation.is_fixed]
UNSHIPPED = FixedPoint(7, 2)
SMALL = {"n": 40, "m": 3, "N": 3, "d": 5, "L": 12, "iterations": 9}


def serving(model, ops, format=UNSHIPPED, q=3, **more):
    formats = format and (format,)
    declared = Declaration(
        "", tuple(ops), "approximate", q and (q,), False, formats=formats, **more
    )
    return InProcess({op: getattr(model, op) for op in ops}, declared)


@cache
def small_for(ops):
    declared = serving(FloatModel(), ops).declaration
    return [case.expanded() for case in made_for(declared, "quick") if not case.error]


@pytest.mark.slow
def test_a_model_that_shares_no_code_passes_the_stored_cases():
    model = serving(FloatModel(), {case.op for case in STORED}, None, None)
    valid = [case for case in STORED if not case.error]
    assert {judge(model, case).status for case in valid} == {Status.PASS}
    assert {case.format for case in valid} == set(FORMATS)


@pytest.mark.slow
@pytest.mark.parametrize("ops", [STREAMING, ("fixed_decode",)])
def test_one_decoder_in_a_format_that_is_not_shipped_shows_every_mistake(ops):
    def passes(model):
        outcomes = run_cases(serving(model, ops), small_for(ops))
        return all(outcome.status is Status.PASS for outcome in outcomes)

    assert passes(FloatModel())
    unseen = [name for name, x in MISTAKES.items() if ops[-1] in x.ops and passes(x())]
    assert unseen == ["own-table-ignored", "fold-as-tree"]  # Here neither changes any answer.


@pytest.mark.parametrize("ops", [STREAMING, ("fixed_decode",)])
def test_it_gets_real_sizes_too(ops):
    cases = made_for(serving(FloatModel(), ops).declaration)
    reached = largest_passed(cases)[ops[-1], 3]
    assert reached == {"n": 10_080, "m": 33, "N": 17, "d": 36, "L": 1030}
    assert any(case.id.endswith("long-blocks-with-noise") for case in cases)


@pytest.mark.slow
def test_a_word_too_short_for_an_erased_frame_is_judged_by_the_reference():
    narrow = {"format": FixedPoint(2, 3), "largest": SMALL}
    right = serving(FloatModel(), ["fixed_decode"], **narrow)
    cases = [x for x in made_for(right.declaration) if x.is_large and "lock-step" not in x.id]
    cases = [case for case in cases if not case.drawn]
    report = Report(right.declaration, [], list(run_cases(right, cases)), len(cases), str)
    assert report.passed
    assert "passed up to n = 40, m = 3, N = 3, d = 5, L = 12" in report.verdict

    case = named(cases, "/last-layer-as-declared")
    wide = named(
        made_for(serving(FloatModel(), ["fixed_decode"], largest=SMALL).declaration),
        "/last-layer-as-declared",
    )
    assert case.expanded().output["message"] != wide.expanded().output["message"]
    wrong = serving(MISTAKES["costs-not-negated"](), ["fixed_decode"], **narrow)
    assert judge(wrong, case).status is Status.FAIL


class NarrowH(FloatModel):
    def sureness(self, sent):
        return min(super().sureness(sent), 2**14)


class NarrowTotal(FloatModel):
    def cost_total(self, incoming):
        return [cost % 2**14 for cost in super().cost_total(incoming)]


class SaturatedTotal(FloatModel):
    def cost_total(self, incoming):
        return [min(cost, 2**13) for cost in super().cost_total(incoming)]


class NarrowDitherAddress(FloatModel):
    def fixed_demap(self, given):
        return super().fixed_demap(given | {"dither": (given["dither"][:256] * 3)[:600]})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "op", "name"),
    [
        (NarrowH, "fixed_decode", "stops-in-time"),
        (NarrowTotal, "fixed_decode", "wide-totals"),
        (SaturatedTotal, "fixed_decode", "wide-totals"),
        (NarrowDitherAddress, "fixed_demap", "long-blocks"),
    ],
)
def test_a_word_that_is_too_narrow_only_for_large_codes_is_caught(fault, op, name):
    right, wrong = (serving(model(), [op], largest={"n": 600}) for model in (FloatModel, fault))
    case = named(made_for(right.declaration), f"/{name}-as-declared")
    assert (judge(right, case).status, judge(wrong, case).status) == (Status.PASS, Status.FAIL)


@pytest.mark.parametrize("ops", [STREAMING, ("fixed_decode",)])
def test_a_failure_names_the_first_wrong_message_and_its_cause(ops):
    mistake = MISTAKES["table-off-by-one"]
    faulty = serving(mistake(), [*ops, "fixed_decode_trace"])
    cases = [case for case in made_for(faulty.declaration, "quick") if case.op == ops[-1]]
    case = next(case for case in cases if case.id.endswith("/soft"))
    outcome = diagnose(faulty, judge(faulty, case))
    assert outcome.divergence.startswith(
        "first diverges in window 0, iteration 1, layer 1 (rising), `+` node"
    )
    assert outcome.causes == (mistake.cause,)


def test_only_declared_formats_are_sent_however_they_are_spelt():
    spelt_out = {"bits": 6, "fraction_bits": 2, "correction": [3, 2, 2, 2, 1, 1, 1, 1, 1, 0]}
    hello = {"name": "", "ops": ["fixed_plus_node"], "precision": "approximate"}
    declared = read_declaration(hello | {"formats": [spelt_out], "validates": False})
    sent = {case.format for case in STORED if not exclusion(case, declared)}
    assert sent == {FixedPoint(6, 2)}
    for formats in (3, [3], [{"bits": 0, "fraction_bits": 0}], [{"bits": 6}]):
        with pytest.raises(Breakdown, match="in `formats`"):
            read_declaration(hello | {"formats": formats})


def test_pytest_gets_the_cases_of_a_declared_format():
    operations = {"fixed_equal_node": MISTAKES["total-wraps"]().fixed_equal_node}
    test = vector_tests(operations, q=[5], validates=False, formats=[UNSHIPPED], quick=True)
    cases = {case.id: case for case in test.pytestmark[0].args[1]}
    test(cases["fixed_equal_node/w7f2/q5/ties"])
    with pytest.raises(pytest.fail.Exception, match=r"W\+2 bits"):
        test(cases["fixed_equal_node/w7f2/q5/wide-total"])
