"""`bmst check`: the golden vectors, against any command."""

import gc
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bmst_run.cli import implementation as shared
from bmst_run.cli import own_code
from bmst_run.cli.output import print_json, progress
from bmst_run.files.outputs import check_folder, check_output
from bmst_run.protocol.child import DEFAULT_TIMEOUT, Child

if TYPE_CHECKING:
    from bmst_run.conformance.cases import Case
    from bmst_run.conformance.checking.outcome import Outcome
    from bmst_run.conformance.checking.suite import Suite


def check(
    command: shared.CommandArgument,
    only: shared.OnlyOption = None,
    case: shared.CaseOption = None,
    timeout: shared.TimeoutOption = DEFAULT_TIMEOUT,
    vectors: shared.VectorsOption = None,
    known_failures: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Ids that may fail, one a line. An entry whose case passes fails the run, so "
            "that a mended case cannot break again unseen.",
        ),
    ] = None,
    allowance: Annotated[
        float | None,
        typer.Option(metavar="DB", help="The loss allowed to an approximate decoder, or 0.25."),
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, help="Selects the frames for that, and for --code.")
    ] = 0,
    quick: Annotated[bool, typer.Option("--quick", help="Only the small cases.")] = False,
    code: own_code.CodeOption = None,
    delay: own_code.DelayOption = None,
    max_iterations: own_code.IterationsOption = None,
    stop_threshold: own_code.ThresholdOption = None,
    blocks: own_code.BlocksOption = None,
    snr: own_code.SnrOption = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    as_json: shared.JsonOption = False,
    fixed: own_code.FixedOption = None,
) -> None:
    """Check an implementation against the golden vectors, or on one code of your own."""
    from bmst_run.cli.check_output import print_report
    from bmst_run.conformance.checking.json_report import report_to_json
    from bmst_run.conformance.checking.junit import junit_xml
    from bmst_run.conformance.checking.known_failures import read_known_failures, stale_entries
    from bmst_run.conformance.checking.report import Report
    from bmst_run.conformance.checking.selection import operation_names, select
    from bmst_run.conformance.checking.suite import Suite, format_suite, own_suite, shipped_suite
    from bmst_run.files.text import write_atomically

    if allowance is not None:
        from bmst_run.conformance.loss.measurement import checked_allowance

        checked_allowance(allowance)
    format, schedule = own_code.read_format(fixed), (delay, max_iterations, stop_threshold)
    setup = own_code.read_setup(code, *schedule, blocks, seed, vectors, format)
    own_code.check_snr(code, snr)
    stored = _loaded(vectors, quick) if vectors else []
    if junit:
        _clear_report(junit, [known_failures, vectors, code, *command])
    with shared.running(command, timeout) as child:
        declared = child.declaration
        stored = stored if setup or vectors else _loaded(None, quick)
        if setup:
            suite = own_suite(setup, child, quick, snr)
        elif format:
            suite = format_suite(stored, declared, format, quick, bool(vectors))
        else:
            suite = (
                Suite(stored) if vectors else shipped_suite(stored, child, quick, allowance, seed)
            )
        ops = operation_names(only or (), dict.fromkeys(each.op for each in suite.cases))
        ops += ["loss"] * any(each.op == "loss" and "decode" in ops for each in suite.cases)
        chosen = select(suite.cases, ops, case or ())
        entries = read_known_failures(known_failures, suite.cases) if known_failures else []
        entries = [entry for entry in entries if entry.ids or not quick]
        outcomes, findings = _run(child, suite, chosen, {x for entry in entries for x in entry.ids})
    kept: dict[str, object] = {
        "--vectors": vectors,
        "--timeout": timeout,
        "--allowance": allowance,
        "--seed": seed,
    }
    kept |= {"--code": code, "--delay": delay, "--max-iterations": max_iterations}
    kept |= {"--stop-threshold": stop_threshold, "--blocks": blocks, "--snr": snr}
    kept |= {"--fixed": fixed}
    report = Report(
        declared,
        command,
        outcomes,
        len(suite.cases),
        rerun=lambda id: shared.check_command({**kept, "--case": id}, command),
        stale=stale_entries(entries, outcomes),
        findings=findings,
    )
    if junit:  # First, since printing fails if no one reads it.
        write_atomically(junit, junit_xml(report))
    print_json(report_to_json(report)) if as_json else print_report(report)
    raise typer.Exit(0 if report.passed else 1)


def _loaded(vectors: Path | None, quick: bool) -> "list[Case]":
    """The cases are millions of lists without a cycle, which the collector need not search."""
    from bmst_run.conformance.cases import load_cases

    gc.disable()
    try:
        return load_cases(vectors, large=not quick)
    finally:
        gc.freeze()
        gc.enable()


def _clear_report(report: Path, inputs: Sequence[Path | str | None]) -> None:
    """Make room for a report. An old one goes now, so that a broken run cannot pass for it."""
    check_folder(report.parent)
    report.parent.mkdir(parents=True, exist_ok=True)
    check_output(report, inputs)
    if report.is_file() and not report.is_symlink():
        report.unlink()


def _run(
    child: Child, suite: "Suite", chosen: "Sequence[Case]", known: Collection[str]
) -> "tuple[list[Outcome], list[str]]":
    """The outcomes of the chosen cases, and what they show together."""
    from bmst_run.conformance.checking.judge import exclusion
    from bmst_run.conformance.checking.runner import run_cases, with_diagnoses

    declared = child.declaration
    measured = [x for x in chosen if x.id in suite.measurements and not exclusion(x, declared)]
    outcomes, sent = [], [case for case in chosen if not any(case is x for x in measured)]
    with progress("checking", len(sent)) as advance:
        for outcome in run_cases(child, sent, known):
            outcomes.append(outcome)
            advance()
        advance(0, description="explaining")
        outcomes, findings = with_diagnoses(child, outcomes), suite.findings(outcomes)
    child.close()  # Each measurement starts its own copies.
    for case in measured:
        with progress(case.id, 1) as advance:
            outcome = suite.measurements[case.id](lambda share: advance(0, completed=share))
        outcomes.append(outcome.excused_by(known))
    return outcomes, findings


EPILOG = (
    "After a crash, a time-out or an unreadable line, COMMAND is restarted. An operation is "
    "given up after 3 time-outs, 10 crashes or 10 unreadable lines in a row, and the run "
    "after 6, 30 or 30. When bmst ends, so do COMMAND and its children.\n\n"
    "The costliest large cases are left out if COMMAND needs over 0.02q seconds for the case "
    "many-iterations. A COMMAND that declares no formats and also decodes in reals gets fewer "
    "fixed-point cases: --fixed sends them all. Only the ten failures that the report explains "
    "get a trace and causes, also with --json.\n\n"
    "With --code and no SNR given, a code like the paper's must work 1.5 dB above the Shannon "
    "limit. That is BMST-RUN with q <= 16, n >= 1000, a genie bound of at most 2e-3 at the "
    "limit, no fewer iterations than the defaults give, and d >= 3m (10m if m < 3 or the rate "
    "is above 7/8). Any other code may also pass 2.5, 4 or 6 dB above it. For a rate with no "
    "limit, these gaps count from the SNR at which the bound is 1e-3.\n\n"
    "Example: bmst check --only encode -- bmst serve --arithmetic float"
)


def register(app: typer.Typer) -> None:
    app.command(epilog=EPILOG)(check)
