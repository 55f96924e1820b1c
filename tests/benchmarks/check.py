"""The CPU time that `bmst check` takes, its own and the implementation's together.

python tests/benchmarks/check.py         each tier, against the C example and the reference
python tests/benchmarks/check.py codes   `--code` on each of the paper's 32 codes, about 20 minutes
"""

import gc
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from bmst_run import BmstCode, CodeFile, RunCode, serve
from bmst_run.analysis.paper import PAPER_ROWS
from bmst_run.conformance.case.case import TIERS
from bmst_run.engines.twin.library import Library
from bmst_run.engines.twin.operations import native_operations

BMST = [sys.executable, "-m", "bmst_run"]
EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "c"
C_EXAMPLE = [sys.executable, str(EXAMPLE / "adapter.py")]


def check(options, command):
    """The report, and the seconds."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run([*BMST, "check", "--json", *options, "--", *command], capture_output=True)
    return json.loads(done.stdout), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def vectors():
    print("| Implementation | `quick`, s | `standard`, s | `full`, s |\n|---|--:|--:|--:|")
    reference = [*BMST, "serve", "--arithmetic", "float"]
    for name, command, tiers in (
        ("The stream of the C example alone", [sys.executable, __file__, "stream"], TIERS[:3]),
        ("The C example", C_EXAMPLE, TIERS[:3]),
        ("The float reference", reference, TIERS[:1]),
    ):
        runs = [check(["--tier", tier], command) for tier in tiers]
        assert all(report["passed"] for report, _ in runs)
        print(f"| {name} | {' | '.join(f'{seconds:.0f}' for _, seconds in runs)} |", flush=True)


def codes():
    with tempfile.TemporaryDirectory() as folder:
        for row in PAPER_ROWS:
            code = BmstCode.random(RunCode(row.signal_set.q, row.P, row.Q, row.B), row.memory)
            CodeFile(code, row.signal_set, row.channel).write(path := Path(folder, "code.json"))
            report, seconds = check(["--code", str(path)], C_EXAMPLE)
            name, last = f"{row.name} {row.channel} {row.rate}", report["cases"][-1]["reason"]
            print(f"{name}, {seconds:.0f} s: {report['verdict']}\n    {last}", flush=True)


def stream():
    """Serve only `receive_start` and `receive_block`, as most receivers do."""
    gc.disable()
    operations = native_operations(Library(EXAMPLE / "build" / "libbmst.so"))
    offered = {op: operations[op] for op in ("receive_start", "receive_block")}
    serve(offered, name="stream", precision="binary32", many_to_one=True)


if __name__ == "__main__":
    if sys.argv[1:] != ["stream"]:
        subprocess.run(["make", "-s", "-C", EXAMPLE], check=True)
    {"codes": codes, "stream": stream}.get("".join(sys.argv[1:]), vectors)()
