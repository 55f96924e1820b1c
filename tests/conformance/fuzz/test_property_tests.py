import pytest

from bmst_run import BmstError, property_tests, vector_tests
from bmst_run.engines.frame_random import seed_of
from bmst_run.spec.randomness import SplitMix64
from tests.conformance import served


def laws_of(test):
    return {law.name: law for law in test.pytestmark[0].args[1]}


def test_a_right_implementation_passes_the_laws_of_its_operations():
    operations = served.operations("FloatModel", "binary64", "edef", "run_encode")
    test = property_tests(operations, q=[2, 3], examples=5)
    assert set(laws_of(test)) == {
        *("total/edef", "rotation/edef", "agreement/edef"),
        *("linearity/run_encode", "agreement/run_encode"),
    }
    for law in laws_of(test).values():
        test(law)


def test_a_failure_states_the_law_the_cause_and_a_small_request():
    test = property_tests(served.operations("inverse-interleaver", "binary64", "interleave"))
    with pytest.raises(pytest.fail.Exception) as failure:
        test(laws_of(test)["agreement/interleave"])
    text = str(failure.value)
    assert "It must hold that the answer is that of the reference" in text
    assert "matches the inverse interleaver" in text
    assert len(text.splitlines()[-1]) < 120


def test_the_functions_may_be_given_under_either_name():
    operations = served.operations("FloatModel", "binary64", "interleave")
    for make, options in ((property_tests, {}), (vector_tests, {"quick": True})):
        by_name = [make(**{name: operations}, **options) for name in ("operations", "handlers")]
        assert by_name[0].pytestmark[0].kwargs["ids"] == by_name[1].pytestmark[0].kwargs["ids"]
        with pytest.raises(BmstError, match="once"):
            make(operations, handlers=operations)


def test_a_seed_gives_the_same_examples_everywhere_and_leaves_no_file(tmp_path, monkeypatch):
    """SplitMix64 alone chooses them, so no library or other import can change them."""
    monkeypatch.chdir(tmp_path)
    seen, right = [], served.operations("FloatModel", "binary64")["interleave"]
    test = property_tests({"interleave": lambda x: seen.append(x) or right(x)}, examples=5, seed=3)
    test(laws_of(test)["agreement/interleave"])
    lengths = []
    for number in range(5):
        random = SplitMix64(seed_of(3, "agreement/interleave", number))
        lot, length = random.below(8), 1 + random.below(70)
        lengths.append({0: 1, 1: 70}.get(lot, length))
    assert [len(given["symbols"]) for given in seen] == lengths
    assert not list(tmp_path.iterdir())


def test_an_exception_in_a_handler_comes_through_and_a_refusal_skips():
    def decline(given):
        raise BmstError("unsupported", "no")

    test = property_tests({"interleave": lambda given: 1 / 0, "edef": decline}, examples=3)
    with pytest.raises(ZeroDivisionError):
        test(laws_of(test)["agreement/interleave"])
    with pytest.raises(pytest.skip.Exception):
        test(laws_of(test)["total/edef"])


@pytest.mark.parametrize(
    ("op", "options"),
    [("encoed", {}), ("encode", {"precision": "float"}), ("encode", {"examples": 0})],
)
def test_a_suite_that_would_check_nothing_is_refused(op, options):
    with pytest.raises(BmstError):
        property_tests({op: dict}, **options)
