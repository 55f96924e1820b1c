"""`bmst check`: the golden vectors, against any command."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from bmst_run.cli import implementation as shared, own_code
from bmst_run.cli.decoder_options import (
    DelayOption,
    IterationsOption,
    ThresholdOption,
)
from bmst_run.cli.grouped_help import GroupedCommand, manual
from bmst_run.cli.implementation import judging, reporting, selecting
from bmst_run.cli.output import print_json
from bmst_run.core.errors import require
from bmst_run.files.outputs import check_folder, check_output
from bmst_run.protocol.child import DEFAULT_TIMEOUT

if TYPE_CHECKING:
    from bmst_run.conformance.case.case import Case, Tier


def check(
    command: shared.CommandArgument,
    only: shared.OnlyOption = None,
    case: shared.CaseOption = None,
    timeout: shared.TimeoutOption = DEFAULT_TIMEOUT,
    vectors: shared.VectorsOption = None,
    known_failures: Annotated[
        Path | None, judging("FILE", "Ids that may fail, one a line.")
    ] = None,
    allowance: Annotated[
        float | None, judging("DB", "The loss allowed to an approximate decoder. Default: 0.25.")
    ] = None,
    seed: own_code.SeedOption = 0,
    quick: Annotated[bool, selecting(None, "Short for --tier quick.", "--quick")] = False,
    tier: Annotated[
        Literal["quick", "standard", "full", "extended"] | None,
        selecting(None, "How much work to send. Default: full."),
    ] = None,
    judge: Annotated[
        Literal["twin", "reference"], judging(None, "Who answers the long cases.")
    ] = "twin",
    code: own_code.CodeOption = None,
    delay: DelayOption = None,
    max_iterations: IterationsOption = None,
    stop_threshold: ThresholdOption = None,
    blocks: own_code.BlocksOption = None,
    snr: own_code.SnrOption = None,
    junit: Annotated[Path | None, reporting("FILE", "Write JUnit XML.")] = None,
    as_json: shared.JsonOption = False,
    fixed: own_code.FixedOption = None,
    trace: Annotated[
        str | None, reporting("F,T,X", "Show one case in our decoder, at frame, block, symbol.")
    ] = None,
    fail_fast: Annotated[
        bool, judging(None, "Stop at the first failure, and explain it.", "--fail-fast")
    ] = False,
    folder: shared.FailuresOption = shared.FAILURES,
) -> None:
    """Check an implementation against the golden vectors, or on one code of your own."""
    from bmst_run.cli import check_run
    from bmst_run.cli.check_output import FailurePrinter, print_summary
    from bmst_run.cli.trace_output import print_trace
    from bmst_run.conformance.families.drawn import no_streams
    from bmst_run.conformance.families.suite import with_answerers
    from bmst_run.conformance.loss.measurement import checked_allowance
    from bmst_run.conformance.run.diagnosis.advice import note_on
    from bmst_run.conformance.run.diagnosis.explainer import EXPLAINED_FAILURES, Explainer
    from bmst_run.conformance.run.known_failures import read_known_failures, stale_entries
    from bmst_run.conformance.run.reports.json_report import report_to_json
    from bmst_run.conformance.run.reports.junit import junit_xml
    from bmst_run.conformance.run.reports.report import Report
    from bmst_run.conformance.run.runner import in_running_order
    from bmst_run.conformance.run.selection import operation_names, select
    from bmst_run.files.text import write_atomically

    message = f"give --quick or --tier {tier}, not both"
    require(not quick or tier in (None, "quick"), "invalid_value", message)
    require(trace is None or case or vectors, "invalid_value", "--trace needs --case or --vectors")
    is_any_tier = bool(case) and not (quick or tier)  # A case that is named is run.
    tier = "quick" if quick else tier or "full"
    if allowance is not None:
        checked_allowance(allowance)
    format, schedule = own_code.read_format(fixed), (delay, max_iterations, stop_threshold)
    setup = own_code.read_setup(code, *schedule, blocks, seed, vectors, format)
    own_code.check_snr(code, snr)
    stored = check_run.loaded(vectors, tier) if vectors else []
    if junit and trace is None:
        _clear_report(junit, [known_failures, vectors, code, *command])
    kept: dict[str, object] = {"--vectors": vectors, "--timeout": timeout}
    kept |= {"--allowance": allowance, "--seed": seed, "--code": code, "--delay": delay}
    kept |= {"--max-iterations": max_iterations, "--stop-threshold": stop_threshold}
    kept |= {"--blocks": blocks, "--snr": snr, "--fixed": fixed, "--judge": judge}
    whole = {"--tier": tier, "--only": only, "--case": case}

    def command_for(ids: Sequence[str]) -> str:
        return shared.check_command(kept | ({"--case": ids} if ids else whole), command)

    def save(simplest: "Case") -> str:
        return shared.replay_command(folder, simplest.op, [simplest], timeout, command)

    with shared.running(command, timeout) as child:
        declared = child.declaration
        listed: Tier = "extended" if tier == "full" else tier  # The tier `full` knows every id.
        if setup:
            suite = check_run.own_suite(setup, child, tier, snr, allowance)
        elif vectors:
            suite = check_run.Suite([x for x in stored if format in (None, x.format)], no_streams)
        else:
            suite = check_run.Suite(
                check_run.default_suite(declared, listed, format, allowance, seed)
            )
        cases = [each for each in suite.cases if vectors or is_any_tier or each.is_in(tier)]
        ops = operation_names(only or (), dict.fromkeys(each.op for each in cases))
        ops += {each.op for each in cases if each.op == "loss" and "decode" in ops}
        chosen = with_answerers(select(cases, ops, case or ()), judge)
        if trace is not None:
            return print_trace(in_running_order(chosen)[-1], trace)
        entries = read_known_failures(known_failures, suite.cases) if known_failures else []
        entries = [entry for entry in entries if entry.ids or listed == "extended"]
        known = {id for entry in entries for id in entry.ids}
        if not as_json:
            shared.print_declaration(declared)
        explainer = Explainer(child, suite.sources, save, len(chosen) <= EXPLAINED_FAILURES)
        on_failure = (lambda _: None) if as_json else FailurePrinter(command_for)
        outcomes = check_run.run(child, chosen, known, explainer, on_failure, fail_fast)
        findings = [text for each in suite.searches for text in each.findings(outcomes)]
        note = note_on(child, outcomes, suite.sources)
    stale, findings = stale_entries(entries, outcomes), [*dict.fromkeys(findings)]
    report = Report(
        declared, command, outcomes, len(cases), command_for, stale, findings, tier, note
    )
    if junit:  # First, since printing fails if no one reads it.
        write_atomically(junit, junit_xml(report))
    print_json(report_to_json(report)) if as_json else print_summary(report)
    raise typer.Exit(0 if report.passed else 1)


def _clear_report(report: Path, inputs: Sequence[Path | str | None]) -> None:
    """Make room for a report. An old one goes now, so that a broken run cannot pass for it."""
    check_folder(report.parent)
    report.parent.mkdir(parents=True, exist_ok=True)
    check_output(report, inputs)
    if report.is_file() and not report.is_symlink():
        report.unlink()


EPILOG = (
    manual(
        "The manual has a first example, and the rules for each verdict",
        "first-verdict",
        "checking",
    )
    + "Example: bmst check --only encode -- bmst serve --arithmetic float"
)


def register(app: typer.Typer) -> None:
    app.command(cls=GroupedCommand, epilog=EPILOG)(check)
