"""Advice to declare another precision. It is given only after it has been tried."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from bmst_run.conformance.families.drawn import Sources, any_code
from bmst_run.conformance.families.suite import with_answerers
from bmst_run.conformance.frames.answers import answered
from bmst_run.conformance.frames.frame import Frame
from bmst_run.conformance.model.mistakes.nodes import MaxProduct, SmallWeightsClipped
from bmst_run.conformance.recipes.draws import plainest
from bmst_run.conformance.recipes.recipe import SIZE_SETTINGS
from bmst_run.conformance.run.judge import Implementation, judge, send
from bmst_run.conformance.run.outcome import Outcome, Status
from bmst_run.files.json_text import Json
from bmst_run.protocol.answer import Answer, Breakdown
from bmst_run.protocol.declaration import PRECISIONS, Declaration

BY_DESIGN = {MaxProduct.cause, SmallWeightsClipped.cause}
"""The known mistakes that a sound decoder may make on purpose."""
OF_THE_DECODER = {*SIZE_SETTINGS, "schedule", "stopping", "snr", "q"}
"""The settings that a decoder which differs by design may need in order to fail."""
TINY = {"n": 3, "m": 2, "N": 3, "d": 2, "L": 2, "iterations": 3}
"""The sizes within which such a decoder fails. A failure that needs larger ones is a fault."""

TRIAL: Json = {"block_length": 200, "memory": 2, "delay": 4, "blocks": 6, "iterations": 10}
TRIAL |= {"stopping": 2**-17}
"""The frames on which a decoder's errors are counted, unless it is built for one code."""
ERROR_FACTOR, ERROR_MARGIN = 1.5, 10
"""The most errors of a decoder that decodes well: the factor times ours, plus the margin."""


def note_on(
    implementation: Implementation, outcomes: Iterable[Outcome], sources: Sources = any_code
) -> Json | None:
    """The advice to declare another precision, if that would account for all the failures."""
    failures = [outcome for outcome in outcomes if outcome.status.is_failure]
    if not failures or any(
        not x.difference or "approximate" in x.case.precisions for x in failures
    ):
        return None
    finer = PRECISIONS.index(implementation.declaration.precision)
    for precision in PRECISIONS[finer + 1 : -1]:
        if _would_pass(_Declaring(implementation, precision), failures):
            text = (
                f"They were tried again as {precision}, and each passes or is not meant for it. "
                f'If that is how you compute, declare "precision": "{precision}".'
            )
            return {"declare": precision, "cases": len(failures), "text": text}
    if any(map(_is_a_fault, failures)):
        return None
    if not (errors := _errors_if_few(implementation, failures[0], sources)):
        return None
    text = (
        "They all compare your numbers with ours, yet your decoder decodes well: on noisy "
        f"frames it made {errors[0]:,} symbol errors, and ours {errors[1]:,}. If it is meant to "
        "follow the specification, they show a fault. If it differs by design, as with flooding, "
        'max-product or clipped log ratios, declare "precision": "approximate", and `bmst check` '
        "will judge it by its loss in dB."
    )
    return {"declare": "approximate", "cases": len(failures), "text": text}


def _is_a_fault(failure: Outcome) -> bool:
    """Whether the failure's diagnosis rules out that the decoder differs on purpose."""
    if not failure.is_explained:
        return False
    if failure.simplest:
        recipe = failure.simplest.outcome.case.drawn.recipe
        if "low" in recipe.snr or any(recipe.sizes[name] > most for name, most in TINY.items()):
            return True
    causes, needs = set(failure.causes or ()), set(failure.needs or ())
    return bool(causes - BY_DESIGN or needs - OF_THE_DECODER or failure.history != ())


@dataclass(frozen=True)
class _Declaring:
    """An implementation, as if it had declared another precision."""

    actual: Implementation
    precision: str

    @property
    def declaration(self) -> Declaration:
        return replace(self.actual.declaration, precision=self.precision)

    def ask(self, *request: Any) -> Answer:
        return self.actual.ask(*request)

    def close(self) -> None:
        self.actual.close()


def _would_pass(implementation: Implementation, failures: Sequence[Outcome]) -> bool:
    """Whether none fails again and one passes. False if a failure depends on earlier cases."""
    has_passed = False
    for failure in failures:
        status = judge(implementation, failure.case).status
        if status.is_failure or failure.history != ():
            return False
        has_passed |= status is Status.PASS
    return has_passed


def _errors_if_few(
    implementation: Implementation, failure: Outcome, sources: Sources
) -> tuple[int, int] | None:
    """Its symbol errors and ours, with the q of this failure, if it decodes each trial well."""
    offered = (op for op in ("receive_block", "decode") if op in implementation.declaration.ops)
    op = failure.case.op if failure.case.op == "bicm_decode" else next(offered, None)
    shown = failure.simplest.outcome.case if failure.simplest else failure.case
    if not (source := op and sources(op, shown.q or 2, None)):
        return None
    trials = [TRIAL | {"snr": "working"}, TRIAL | {"snr": "low"}]
    if source.own:
        trials = [
            {"blocks": source.choices["blocks"][-1], "snr": x} for x in ("working", "very low")
        ]
    elif shown.drawn:  # The fault may show only in a frame of this shape.
        shape = {name: getattr(shown.drawn.recipe, name) for name in ("memory", "delay", "blocks")}
        trials.append(trials[0] | shape | {"block_length": 4000})
    counts = []
    for trial in trials:
        recipe = replace(plainest(source.choices), **trial)
        recipe = recipe.within(implementation.declaration.largest)
        (case,) = with_answerers([source.case(source.op, recipe, "trial")])
        if case.withheld:
            return None
        (frame,) = source.frames(recipe, "trial")
        requests = frame.requests(source.op)
        ours = _errors(frame, (output for _, output in answered(requests, case.answered_by)))
        try:
            theirs = _errors(frame, (x.output for x in send(implementation, requests, "trial")))
        except (Breakdown, TypeError, ValueError):
            return None
        if theirs > ERROR_FACTOR * ours + ERROR_MARGIN:
            return None
        counts.append((theirs, ours))
    theirs, ours = map(sum, zip(*counts, strict=True))
    return (theirs, ours) if ours > ERROR_MARGIN else None


def _errors(frame: Frame, outputs: Iterable[Json | None]) -> int:
    decided = [block for output in outputs for block in (output or {}).get("message", ())]
    blocks = zip(decided, frame.message, strict=True)
    return sum(a != b for pair in blocks for a, b in zip(*pair, strict=True))
