import decimal
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

from bmst_run.conformance.case.case import Case, Tolerance
from bmst_run.conformance.case.compare import compare, first_difference
from bmst_run.protocol.answer import Answer
from tests.files.damage import damaged

WIDE = Tolerance(Decimal("1e-3"), Decimal("1e-25"))
OUTPUT = {"message": [1, 0], "posteriors": [["1/4", "3/4"], ["1", "1e-20"]]}
CASE = Case("a", "decode", {}, OUTPUT, tolerance={"exact": Tolerance(), "binary32": WIDE})


@given(st.fractions(-2, 2, max_denominator=999), st.fractions(-1, 1, max_denominator=997))
def test_the_rule_is_the_one_that_the_manual_states(expected, offset):
    actual, tolerance = expected + offset / 4, Tolerance(Decimal("0.1"), Decimal("0.03"))
    excess = abs(actual - expected) - abs(expected) / 10 - Fraction(3, 100)
    if excess:
        assert bool(first_difference(str(expected), str(actual), tolerance)) == (excess > 0)


@pytest.mark.parametrize("actual", [0.25, Decimal("0.25"), "2.5E-1", "+.25", "2/8"])
def test_every_spelling_of_a_real_is_exact(actual):
    assert first_difference("1/4", actual, Tolerance()) is None


def test_exact_means_every_digit():
    long = str(Decimal(3**9013))
    assert first_difference(f"1/{long}", f"2/{Decimal(2 * 3**9013)}", Tolerance()) is None
    assert first_difference(f"1/{long}", f"1/{Decimal(3**9013 + 1)}", Tolerance())
    assert first_difference("1/3", "0." + "3" * 200, Tolerance())


def test_a_small_probability_is_judged_by_its_own_size():
    assert first_difference("1e-20", 0, WIDE)
    assert first_difference("1e-20", 1.0009e-20, WIDE) is None
    assert first_difference("0", 1e-30, WIDE) is None
    assert first_difference("3.6559e-350", 0.0, Tolerance(Decimal("1e-6")))


def test_the_callers_decimal_context_does_not_matter():
    with decimal.localcontext(prec=2, traps=[decimal.Inexact, decimal.FloatOperation]):
        assert first_difference("1/3", 0.3333, WIDE) is None
        assert first_difference("1/3", 0.33, WIDE)


GARBAGE = {
    "nan": float("nan"),
    "infinity": float("inf"),
    "signalling": Decimal("sNaN"),
    "nan-text": "nan",
    "huge": Decimal("1e999999999999"),
    "huge-text": "1e" + "9" * 30,
    "tiny-text": "1e-" + "9" * 30,
    "long-integer": 1 << 10_000_000,
    "long-text": "1" * 1_000_000,
    "over-zero": "1/0",
    "underscores": "0.2_5",
    "other-digits": "١/٤",
    "escape": "\x1b[2J",
    "true": True,
    "null": None,
    "list": [0.25],
    "object": {},
}


@pytest.mark.parametrize("tolerance", [Tolerance(), WIDE])
@pytest.mark.parametrize("expected", ["1/4", 1])
@pytest.mark.parametrize("name", GARBAGE)
def test_garbage_fails_with_a_short_printable_report(name, expected, tolerance):
    report = str(first_difference({"x": [expected]}, {"x": [GARBAGE[name]]}, tolerance))
    assert report.startswith("x[0]: expected")
    assert report.isprintable()
    assert len(report) < 120


@pytest.mark.parametrize(
    ("answer", "report"),
    [
        (Answer(OUTPUT | {"more": 1}), "None"),
        (Answer(OUTPUT | {"message": [1, 1]}), "message[1]: expected 0, got 1"),
        (Answer(OUTPUT | {"message": ["1", 0]}), "message[0]: expected the integer 1, got 1"),
        (Answer({"message": [1]}), "message: expected a list of length 2, got a list of length 1"),
        (Answer({"message": [1, 0]}), "posteriors: expected a list of length 2, got nothing"),
        (Answer(None, "too_large"), "the answer: expected an output, got the error 'too_large'"),
    ],
)
def test_the_first_difference_is_named(answer, report):
    assert str(compare(CASE, answer, "binary32")) == report


def test_the_declared_precision_selects_the_tolerance():
    answer = Answer(OUTPUT | {"posteriors": [[0.25, 0.7501], [1, 1e-20]]})
    assert compare(CASE, answer, "binary32") is None
    assert compare(CASE, answer, "exact").path == ("posteriors", 0, 1)


def test_a_refusal_must_have_the_named_error():
    case = Case("a", "encode", {}, error="wrong_length")
    assert compare(case, Answer(None, "wrong_length"), "exact") is None
    assert compare(case, Answer(None, "wrong_type"), "exact").actual == "the error 'wrong_type'"
    assert compare(case, Answer({}), "exact").actual == "an output"


def test_a_trace_is_compared_first_and_as_far_as_it_goes():
    visits = [{"layer": 0, "equal": None}, {"layer": 1, "equal": None}]
    expected = {"message": [0], "trace": visits}

    def path(trace):
        return first_difference(expected, {"message": [1], "trace": trace}, WIDE).path

    assert path([{"layer": 0, "equal": []}]) == ("trace", 0, "equal")
    assert path(visits[:1]) == ("trace",)
    assert path(visits) == ("message", 0)


@given(damaged(OUTPUT))
def test_any_damage_gets_a_verdict(output):
    found = compare(CASE, Answer(output), "exact")
    assert found is None or str(found).isprintable()
    assert found is not None or output["message"] == [1, 0]
