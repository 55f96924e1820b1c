import json
import re
import subprocess
import sys
from dataclasses import fields

import pytest

from bmst_run.conformance.fuzz.properties import PROPERTIES
from bmst_run.conformance.recipes.recipe import Recipe
from tests.conftest import ROOT


@pytest.mark.parametrize(("part", "name"), [("encoder", "encoder"), ("pytest", "test_encoder")])
def test_the_manual_shows_the_examples_as_they_are(generated, part, name):
    source = (ROOT / "docs" / "examples" / "python" / f"{name}.py").read_text()
    generated("checking.md", part, f"```python\n{source}```")


def test_the_first_verdict_shows_a_real_session(generated):
    code = {"q": 2, "P": 1, "Q": 2, "B": 1, "interleavers": [[1, 0]]}
    start = {"code": code, "points": [[-1], [1]], "noise_variance": 1, "blocks": 1, "delay": 1}
    requests = [
        ("hello", {}),
        ("receive_start", start | {"posteriors": True}),
        ("receive_block", {"dither": [0, 1], "received": [[0.75], [-0.5]]}),
        ("receive_block", {"dither": [1, 0], "received": [[0.25], [1]], "gains": [1, 0.5]}),
    ]
    lines = [json.dumps({"id": i, "op": op, "input": x}) for i, (op, x) in enumerate(requests)]
    command = [sys.executable, ROOT / "docs" / "examples" / "python" / "receiver.py"]
    done = subprocess.run(
        command, input="\n".join(lines), capture_output=True, text=True, check=True
    )
    answers = (
        json.loads(x, parse_float=lambda x: round(float(x), 9)) for x in done.stdout.splitlines()
    )
    session = (f"-> {line}\n<- {json.dumps(x)}" for line, x in zip(lines, answers, strict=True))
    generated("first-verdict.md", "session", "```text\n" + "\n".join(session) + "\n```")


def test_the_manual_lists_every_setting():
    page = (ROOT / "docs" / "drawn-streams.md").read_text()
    table = page.split("## The settings")[1].split("† Only")[0]
    assert re.findall(r"`(\w+)`†?(?:,| \|)", table) == [each.name for each in fields(Recipe)]


def test_the_manual_lists_the_laws(generated):
    rows = ["| Law | It holds that | Operations |", "|---|---|---|"]
    for law, statement in dict.fromkeys((each.law, each.statement) for each in PROPERTIES):
        group = [each for each in PROPERTIES if each.law == law]
        ops = "all others" if law == "agreement" else ", ".join(f"`{each.op}`" for each in group)
        rows.append(f"| `{law}` | {statement} | {ops} |")
    generated("fuzzing.md", "laws", "\n".join(rows))
