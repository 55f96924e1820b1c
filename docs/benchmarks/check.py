"""The time that `bmst check` takes: its own work, and that of the implementation."""

import json
import os
import statistics
import sys
import time
from contextlib import redirect_stdout, suppress
from io import StringIO
from subprocess import check_output

RUNS = 3
SERVE = [sys.executable, "-m", "bmst_run", "serve", "--arithmetic", "float"]


def one_run():
    """In a fresh process, so that starting Python and the imports count as own work."""
    from bmst_run.cli.app import main

    sys.argv = ["bmst", "check", "--", *SERVE]
    with redirect_stdout(StringIO()) as report, suppress(SystemExit):
        main()
    times = os.times()
    own, child = times.user + times.system, times.children_user + times.children_system
    print(json.dumps([own, child, report.getvalue().splitlines()[-1]]))


def main():
    runs = []
    for _ in range(RUNS):
        start = time.perf_counter()
        own, child, verdict = json.loads(check_output([sys.executable, __file__, "once"]))
        assert verdict.startswith("PASS"), verdict
        runs.append((own, child, own + child, time.perf_counter() - start))
    labels = ("Its own work, CPU", "The float reference, CPU", "Both, CPU", "Both, elapsed")
    print(f"| `bmst check`: {verdict.removeprefix('PASS: ')} | Seconds, median of {RUNS} |")
    print("|---|--:|")
    for label, seconds in zip(labels, zip(*runs, strict=True), strict=True):
        print(f"| {label} | {statistics.median(seconds):.1f} |")


if __name__ == "__main__":
    one_run() if sys.argv[1:] == ["once"] else main()
