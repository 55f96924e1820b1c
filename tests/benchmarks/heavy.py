"""Which cases catch faults that need n, m and d to be large together. It takes some minutes.

python tests/benchmarks/heavy.py
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

from bmst_run.conformance.run.judge import judge
from bmst_run.conformance.run.pytest_adapter import InProcess
from bmst_run.protocol.declaration import Declaration
from tests.conformance.families import faulty
from tests.conformance.families.suites import made_for

FAULTS = {
    "16-bit offsets into the interleavers": {"table_offsets": 2**16},
    "20-bit offsets into the messages": {"message_offsets": 2**20},
    "24-bit offsets into the messages": {"message_offsets": 2**24},
    "Only 2^18 entries of a layer cleared": {"cleared_entries": 2**18},
}
TOGETHER = ("all-at-once", "layers-reused")
DECLARED = Declaration("", ("receive_start", "receive_block"), "approximate")


def reaches(case, fault):
    """Whether a case has enough entries for the fault to act. It would take minutes to pass."""
    n, m, d = (case.sizes[name] for name in "nmd")
    ((name, limit),) = fault.items()
    layer = (m + 1) * n
    entries = {"table_offsets": layer, "cleared_entries": layer * case.q}
    return entries.get(name, (d + m + 1) * layer * case.q) > limit


def catching(library, cases, fault):
    for case in cases:
        decoder = faulty.Faulty(library, faulty.Settings(**fault))
        if (
            reaches(case, fault)
            and judge(InProcess(decoder.operations, DECLARED), case).status == "fail"
        ):
            yield case.id.removeprefix("receive_block/large/")


if __name__ == "__main__":
    cases = [x for x in made_for(DECLARED) if x.op == "receive_block" and "/bicm/" not in x.id]
    with tempfile.TemporaryDirectory() as folder:
        library = faulty.build(Path(folder))
        for name, fault in FAULTS.items():
            light = [*catching(library, (x for x in cases if not x.id.endswith(TOGETHER)), fault)]
            heavy = [
                *catching(
                    library, (x for x in cases if x.id.endswith(TOGETHER) and x.q in (2, 4)), fault
                )
            ]
            print(f"{name}: other cases {light}; heavy cases {heavy}", flush=True)
