import pytest

from bmst_run.conformance.case.case import Request
from bmst_run.conformance.run.judge import judge
from bmst_run.conformance.run.runner import in_running_order, run_cases
from bmst_run.conformance.run.selection import select
from bmst_run.core.errors import BmstError
from tests.conformance.run.samples import Scripted, case


def statuses(ops, implementation=None, known=()):
    cases = [case(f"{op}/{index}") for index, op in enumerate(ops)]
    return [each.status for each in run_cases(implementation or Scripted(), cases, known)]


def test_each_kind_of_ending_has_its_own_status():
    expected = ["pass", "fail", "unsupported", "fail", "crash", "timeout", "fail"]
    assert statuses(Scripted.OPS) == expected


def test_only_exact_arithmetic_may_answer_too_large():
    assert statuses(["too_large"], Scripted(precision="exact")) == ["unsupported"]


@pytest.mark.parametrize(
    ("declared", "changes", "reason"),
    [
        ({"ops": ("wrong",)}, {}, "not offered"),
        ({}, {"before": (Request("other", {}),)}, "not offered"),
        ({"q": (3,)}, {}, "alphabet size"),
        ({"validates": False}, {"output": None, "error": "wrong_length"}, "validation"),
        ({}, {"many_to_one": True}, "many-to-one"),
        ({}, {"precisions": ("exact",)}, "not for precision binary64"),
    ],
)
def test_a_case_outside_the_declaration_is_not_sent(declared, changes, reason):
    implementation = Scripted(**declared)
    outcome = judge(implementation, case("right/a", **changes))
    assert (outcome.status, implementation.asked) == ("unsupported", [])
    assert reason in outcome.reason


def test_earlier_requests_are_sent_first_and_not_judged():
    implementation = Scripted()
    before = (Request("wrong", {}), Request("too_large", {}))
    assert judge(implementation, case("right/a", before=before)).status == "pass"
    assert implementation.asked == ["right/a/before/0", "right/a/before/1", "right/a"]


def test_a_case_whose_frame_was_declined_is_unsupported():
    declined = case("wrong/a", before=(Request("unsupported", {}),))
    assert judge(Scripted(), declined).status == "unsupported"


def test_an_operation_that_keeps_hanging_is_given_up_but_the_others_run():
    assert statuses(["timeout"] * 5 + ["right"]) == ["timeout"] * 3 + ["not_run"] * 2 + ["pass"]


def test_an_answer_renews_the_patience():
    assert "not_run" not in statuses(["timeout", "timeout", "wrong"] * 5)


@pytest.mark.parametrize(("kind", "most"), [("timeout", 6), ("crash", 30), ("garbage", 30)])
def test_a_child_that_never_answers_is_asked_a_bounded_number_of_times(kind, most):
    class Hopeless(Scripted):
        def ask(self, op, given, id, parse, patience):
            return super().ask(kind, given, id, parse)

    ops = [f"op{index}" for index in range(40)]
    implementation = Hopeless(ops=tuple(ops))
    found = statuses([op for op in ops for _ in range(20)], implementation)
    assert (len(implementation.asked), found.count("not_run")) == (most, 800 - most)


def test_known_failures_do_not_use_up_the_patience():
    known = {f"timeout/{index}" for index in range(8)}
    assert statuses(["timeout"] * 9, known=known) == ["known"] * 8 + ["timeout"]


def test_a_run_holds_on_to_nothing_that_a_child_could_make_large():
    wrong, broken = run_cases(Scripted(), [case("wrong/a"), case("garbage/a")])
    assert (wrong.answer, broken.breakdown.__traceback__) == (None, None)


def test_single_stages_run_first_and_then_drawn_streams():
    cases = [case("decode/a"), case("decode/b", drawn=True), case("encode/c", tier="standard")]
    ordered = in_running_order([*cases, case("encode/d")])
    assert [each.id[-1] for each in ordered] == list("dbac")


SUITE = [case(id) for id in ("a/x/1", "a/y/2", "b/x/3", "c/x/4")]


@pytest.mark.parametrize(
    ("only", "patterns", "chosen"),
    [([], [], "1234"), (["a,c"], [], "124"), (["a", "b"], ["*/x/*"], "13"), ([], ["b/x/3"], "3")],
)
def test_filters(only, patterns, chosen):
    assert "".join(each.id[-1] for each in select(SUITE, only, patterns)) == chosen


@pytest.mark.parametrize(
    ("only", "patterns", "words"), [(["d"], [], "a, b, c"), ([], ["b/x/33"], "mean b/x/3")]
)
def test_a_filter_that_names_nothing_is_refused(only, patterns, words):
    with pytest.raises(BmstError, match=words):
        select(SUITE, only, patterns)
