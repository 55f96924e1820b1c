"""Check an encoder from a test suite, and from the command line with a file of known failures."""

import json
import subprocess
import sys
from pathlib import Path

import bmst_run


def interleave(given):
    return {"symbols": [given["symbols"][source] for source in given["permutation"]]}


operations = {"interleave": interleave}
for test in (
    bmst_run.vector_tests(operations=operations, validates=False, tier="quick"),
    bmst_run.property_tests(handlers=operations, examples=3, seed=1),
):
    for each in test.pytestmark[0].args[1]:
        test(each)

ids = ["decode/large/q2/same-size-again", "decode/large/q2/stops-in-time"]
Path("known.txt").write_text("\n".join(ids))
Path("wrong.py").write_text("import bmst_run\nbmst_run.serve({'decode': lambda _: {}}, name='')")
options = [word for id in ids for word in ("--case", id)]
options += ["--known-failures", "known.txt", "--tier", "standard", "--json"]
command = [sys.executable, "-m", "bmst_run", "check", *options, "--", sys.executable, "wrong.py"]
report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
assert (report["counts"]["known"], report["stale"]) == (2, [])
