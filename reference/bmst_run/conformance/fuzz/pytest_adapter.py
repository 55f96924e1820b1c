"""The laws as parametrised tests, in the pytest suite of a Python implementation."""

import math
import time
from collections.abc import Callable, Iterable, Mapping

from bmst_run.conformance.fuzz.example import Property
from bmst_run.conformance.fuzz.properties import PROPERTIES
from bmst_run.conformance.fuzz.search import searched
from bmst_run.conformance.run.outcome import Status
from bmst_run.conformance.run.pytest_adapter import InProcess, declaration_of, either
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError
from bmst_run.files.json_text import dumps
from bmst_run.protocol import server

SHRINKING_SECONDS = 60
"""The time allowed for shrinking a failure. It has no bearing on whether a test fails."""
LONGEST_REQUEST = 2000


def property_tests(
    operations: Mapping[str, server.Handler] | None = None,
    *,
    precision: server.Precision = "binary64",
    q: Iterable[int] | None = None,
    validates: bool = True,
    many_to_one: bool = False,
    real: Callable[[str], object] = float,
    largest: Mapping[str, int] | None = None,
    formats: Iterable[object] | None = None,
    examples: int = 25,
    seed: int = 0,
    handlers: Mapping[str, server.Handler] | None = None,
) -> Callable[[Property], None]:
    """A pytest function with one test for each law of `bmst fuzz` on each of these operations.

    Bind it to a name that starts with `test_`. Each test tries `examples` inputs, which `seed`
    selects. The other arguments are those of `serve`. `handlers` is another name for `operations`.
    """
    import pytest

    examples = inputs.integer(examples, "the number of examples", 1)
    operations = either(operations, handlers)
    declared = declaration_of(operations, precision, q, validates, many_to_one, largest, formats)
    implementation = InProcess(operations, declared, real)
    if not (properties := [each for each in PROPERTIES if not each.exclusion(declared)]):
        raise BmstError("invalid_value", "no law covers these operations, precision and q")

    @pytest.mark.parametrize("law", properties, ids=[each.name for each in properties])
    def test_properties(law: Property) -> None:
        deadlines = math.inf, time.monotonic() + SHRINKING_SECONDS
        finding = searched(implementation, law, seed, examples, *deadlines)
        if finding.status is Status.UNSUPPORTED:
            pytest.skip(finding.reason)
        if found := finding.counterexample:
            requests = dumps([each._asdict() for each in found.cases[0].requests])
            shown = requests[:LONGEST_REQUEST] + "..." * (len(requests) > LONGEST_REQUEST)
            lines = f"It must hold that {law.statement}.", found.outcome.explanation()
            pytest.fail("\n".join([*lines, f"  {'requests':<10}{shown}"]), pytrace=False)

    return test_properties
