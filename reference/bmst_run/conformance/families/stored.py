"""The shipped vectors: from drafts to cases, and from cases to the files of a folder."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from bmst_run.conformance.case.case import Case, Request
from bmst_run.conformance.case.files import LARGE, MANIFEST, is_filed_as_large, vector_text
from bmst_run.conformance.case.schemas import SCHEMAS
from bmst_run.conformance.case.tolerances import ANALYSIS, FLOORS, IRRATIONAL
from bmst_run.conformance.families.drawn import DECODING, stored_drawn_cases
from bmst_run.conformance.families.fixed import stored_fixed_cases
from bmst_run.conformance.families.large import stored_large_cases
from bmst_run.conformance.families.lock_step import stored_lock_step
from bmst_run.conformance.families.small import (
    analysis,
    binary_and_bicm,
    channel,
    decoding,
    encoding,
    invalid,
    nodes,
    reception,
)
from bmst_run.conformance.families.small.draft import Draft
from bmst_run.conformance.model.fair_case import (
    ANALYSIS_DIGITS,
    reference_answer,
    tried_case,
    with_all_digits,
)
from bmst_run.conformance.model.mistakes import MISTAKES
from bmst_run.core.arithmetic import Precise
from bmst_run.core.errors import BmstError
from bmst_run.files.stored.formats import stamp
from bmst_run.protocol.answer import Answer
from bmst_run.protocol.declaration import PRECISIONS
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.simulation.running.workers import all_cores, worker_pool

SUITE_VERSION = "2.2.0"
"""The version of the vectors. New cases raise its minor number, and a changed answer its major."""

_DOUBLED = Precise(2 * Precise().digits)
_DOUBLED_FOR_ANALYSIS = Precise(4 * 2 * ANALYSIS_DIGITS)
"""The arithmetic for twice the printed digits, as the analysis works to a quarter of its digits."""


def drafts() -> list[Draft]:
    """The cases of `families/small/`, not yet answered."""
    modules = (encoding, channel, nodes, decoding, reception, analysis, binary_and_bicm, invalid)
    return [draft for module in modules for family in module.FAMILIES for draft in family()]


def golden_case(draft: Draft) -> Case:
    """The case for a draft, proven fair, and confirmed with twice the digits."""
    precisions = [name for name in PRECISIONS if name not in draft.without]
    requests = [*draft.before, (draft.op, draft.input)]
    case, objections = tried_case(draft.id, requests, precisions, draft.ties)
    if broken := next(_broken_claims(draft, case, objections), None):
        raise BmstError("implementation_failed", f"cannot generate {draft.id}: {broken}")
    case = replace(case, equation=draft.equation or OPERATIONS[draft.op].equation)
    if isinstance(draft.hunts, str):
        return replace(case, hunts=draft.hunts)
    return replace(case, hunts=draft.hunts.summary, mistake=draft.hunts.name)


def golden_cases(all_drafts: Sequence[Draft]) -> Iterator[Case]:
    """The cases for drafts, in their order, made on up to eight cores."""
    chunks = (all_drafts[start : start + 16] for start in range(0, len(all_drafts), 16))
    with worker_pool(None, min(8, max(2, all_cores()))) as workers:
        for future in [workers.submit(_golden_chunk, chunk) for chunk in chunks]:
            yield from future.result()


def _golden_chunk(chunk: Sequence[Draft]) -> list[Case]:
    return list(map(golden_case, chunk))


def planned_cases() -> Iterator[Case]:
    """The stored cases that are in fixed point, large or drawn. The reference answers them."""
    for case in stored_fixed_cases():
        yield _with_mistake(replace(case, answered_by="reference").expanded())
    for case in chain(stored_large_cases(), stored_lock_step()):
        yield replace(case, answered_by="reference").expanded()
    for case in chain.from_iterable(map(stored_drawn_cases, DECODING)):
        yield for_a_file(replace(case, answered_by="reference"))


def for_a_file(case: Case) -> Case:
    """The case with its requests and answers in it, and each real of an input written in full."""
    full = case.expanded()
    return full.holding([(Request(op, with_all_digits(x)), y) for (op, x), y in full.exchanges])


def _with_mistake(case: Case) -> Case:
    """The case with `mistake` set, if the mistake that it hunts does fail it in its format."""
    hunted = (each for each in MISTAKES.values() if each.summary == case.hunts)
    return replace(case, mistake=next((x.name for x in hunted if x().is_caught(case)), None))


def folder_contents(cases: Iterable[Case], code: str = "") -> dict[str, str]:
    """The text of each file, by name. The manifest comes last, and names the `code` file."""
    by_file: dict[str, list[Case]] = {f"{op}.json": [] for op in OPERATIONS}
    for case in cases:
        by_file.setdefault(
            f"{LARGE}/" * is_filed_as_large(case.id) + f"{case.file or case.op}.json", []
        ).append(case)
    by_file = {name: own for name, own in by_file.items() if own}
    files = {name: vector_text(own) for name, own in by_file.items()}
    files |= {f"schemas/{name}.json": _indented(schema) for name, schema in SCHEMAS.items()}
    entries: dict[str, dict[str, object]] = {
        name: {"sha256": hashlib.sha256(text.encode()).hexdigest()} for name, text in files.items()
    }
    for name, own in by_file.items():
        entries[name]["cases"] = len(own)
    manifest = stamp("manifest") | {"suite": SUITE_VERSION} | ({"code": code} if code else {})
    return files | {MANIFEST: _indented(manifest | {"files": entries})}


def _broken_claims(draft: Draft, case: Case, objections: dict[str, str]) -> Iterator[str]:
    if case.error != draft.error:
        yield f"the reference's error is {case.error}, not {draft.error}"
    for precision in FLOORS:
        if precision in objections:
            yield f"it is unfair to {precision}: {objections[precision]}"
    if case.output and case.output.get("message") == draft.lost is not None:
        yield "its frame decodes rightly"
    if not case.precisions:
        yield "it applies to no precision"
    if not _is_confirmed(case):
        yield "doubling the digits changes it"


def _is_confirmed(case: Case) -> bool:
    """Whether twice the digits give the same answer. Fractions and memories are certain anyway."""
    is_rational = "exact" in case.precisions and case.op not in IRRATIONAL
    if case.error or is_rational or case.op in ("memory", "binary_memory"):
        return True
    doubled = _DOUBLED_FOR_ANALYSIS if case.op in ANALYSIS else _DOUBLED
    return reference_answer(case.requests, doubled) == Answer(case.output)


def _indented(value: object) -> str:
    return json.dumps(value, indent=1) + "\n"
