"""The warning of a loss without noise, against the decoder itself."""

import json
import math
import random

import pytest
from typer.testing import CliRunner

from bmst_run import BmstCode, RunCode, Schedule, Stop, design, hadamard_coset, simulate
from bmst_run.analysis.convergence import noiseless
from bmst_run.analysis.convergence.noiseless import noiseless_loss_warning, safe_delay
from bmst_run.analysis.paper import PAPER_ROWS
from bmst_run.cli.app import app
from tests.conftest import needs_compiler


def has_errors(made, delay, blocks, format=None):
    """At 45 dB, no signal is received wrongly."""
    options = {"schedule": Schedule(delay), "format": format, "engine": "native"}
    return simulate(made, 45, blocks=blocks, stop=Stop(frames=1), **options).points[0].errors > 0


def least_delay_without(word, code):
    return next(d for d in range(99) if word not in (noiseless_loss_warning(code, d) or ""))


@needs_compiler
@pytest.mark.slow
@pytest.mark.parametrize("seed", range(200, 230))
def test_the_decoder_loses_where_it_is_said_to_and_the_advice_mends_that(seed):
    draw = random.Random(seed)
    Q, memory = draw.choice([8, 16, 32, 64, 100]), draw.choice([2, 3, 4])
    sizes = {"copies": max(draw.choice([64, 128, 300]) // Q, 1), "memory": memory}
    made = design(draw.choice(["bpsk", "4-pam"]), (Q - 1, Q), seed=seed, **sizes)
    assert has_errors(made, least_delay_without("loses", made.code) - 1, 2000)
    assert not has_errors(made, least_delay_without("lose", made.code), 2000)
    assert noiseless_loss_warning(made.code, safe_delay(made.code)) is None
    assert not has_errors(made, safe_delay(made.code), 300, "6,3")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--rate 99/100 --memory 2 --copies 4", "with d = 6, the decoder loses long frames"),
        ("--rate 99/100 --memory 2 --copies 4 --delay 9", "may lose long frames"),
        ("--rate 1/1 --memory 2 --copies 100 --delay 500", "use a lower --rate, or --memory 0"),
    ],
)
def test_the_command_warns(words, said):
    done = CliRunner().invoke(app, ["design", "bpsk", *words.split(), "--json"])
    assert said in json.loads(done.stdout)["warning"]


@pytest.mark.parametrize(
    "code",
    [
        BmstCode.random(RunCode(2, 31, 32, 10), 3),
        BmstCode.random(RunCode(2, 1, 1, 100), 1),
        BmstCode.random(RunCode(2, 1, 2, 1), 2),
        BmstCode.random(hadamard_coset(8, 4), 2),
    ],
)
def test_other_codes_get_no_warning(code):
    assert noiseless_loss_warning(code, 3 * code.memory) is None


@pytest.mark.slow
def test_the_papers_codes_get_none_at_its_delays():
    for row in PAPER_ROWS:
        code = BmstCode.random(RunCode(2, row.P, row.Q, row.B), row.memory)
        assert noiseless_loss_warning(code, 20 if row.name == "16-qam" else 3 * row.memory) is None


def test_the_doubt_grows_where_two_cycles_meet(monkeypatch):
    draw, verdicts = random.Random(1), set()
    for _ in range(50):
        graph = [draw.sample(range(12), draw.randrange(3)) for _ in range(12)]
        reach = [{node} for node in range(12)]
        for _ in range(12):
            reach = [nodes.union(*(graph[node] for node in nodes)) for nodes in reach]
        cycles_meet = any(sum(a in reach[b] for b in graph[a]) > 1 for a in range(12))
        unconfirmed = [[(math.inf, other) for other in others] for others in graph]
        monkeypatch.setattr(noiseless, "_later_edges", lambda *_, edges=unconfirmed: edges)
        assert noiseless.doubt_grows(None, 0, 0) == cycles_meet
        verdicts.add(cycles_meet)
    assert verdicts == {False, True}
