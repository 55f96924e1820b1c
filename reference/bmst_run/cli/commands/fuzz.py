"""`bmst fuzz`: generated tests, against any command."""

from typing import TYPE_CHECKING, Annotated

import typer

from bmst_run.cli import implementation as shared, own_code
from bmst_run.cli.decoder_options import (
    DelayOption,
    IterationsOption,
    ThresholdOption,
)
from bmst_run.cli.grouped_help import GroupedCommand, manual
from bmst_run.cli.output import print_json, print_table, progress, say
from bmst_run.core.errors import BmstError
from bmst_run.files.outputs import check_folder
from bmst_run.protocol.child import DEFAULT_TIMEOUT

if TYPE_CHECKING:
    from bmst_run.conformance.fuzz.summary import Summary

UNREPEATABLE = "it passes in a fresh process, so it depends on earlier requests or on chance"


def fuzz(
    command: shared.CommandArgument,
    only: shared.OnlyOption = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Selects the examples.")] = 0,
    examples: Annotated[
        int, typer.Option(metavar="N", min=1, help="The most examples for each property.")
    ] = 100,
    seconds: Annotated[float, typer.Option(metavar="S", help="The time for the whole run.")] = 60,
    timeout: shared.TimeoutOption = DEFAULT_TIMEOUT,
    folder: shared.FailuresOption = shared.FAILURES,
    code: own_code.CodeOption = None,
    delay: DelayOption = None,
    max_iterations: IterationsOption = None,
    stop_threshold: ThresholdOption = None,
    blocks: own_code.BlocksOption = None,
    as_json: shared.JsonOption = False,
    fixed: own_code.FixedOption = None,
) -> None:
    """Test an implementation on generated inputs, and save each failure as a vector file."""
    from bmst_run.conformance.families.drawn import any_code, no_streams
    from bmst_run.conformance.fuzz import search
    from bmst_run.conformance.fuzz.fixed import in_format
    from bmst_run.conformance.fuzz.large import own_properties
    from bmst_run.conformance.fuzz.properties import PROPERTIES
    from bmst_run.conformance.fuzz.summary import Summary
    from bmst_run.conformance.run.capabilities import with_capabilities
    from bmst_run.conformance.run.diagnosis.advice import note_on
    from bmst_run.conformance.run.selection import operation_names

    if not seconds > 0:
        raise BmstError("invalid_value", "--seconds must be a positive number")
    check_folder(folder)
    ops = operation_names(only or (), sorted({each.op for each in PROPERTIES}))
    format, schedule = own_code.read_format(fixed), (delay, max_iterations, stop_threshold)
    setup = own_code.read_setup(code, *schedule, blocks, seed, format=format)
    findings, reruns = [], {}
    with shared.running(command, timeout) as child, progress("fuzzing", None) as advance:
        declared = child.declaration
        offered = in_format(PROPERTIES, format) if format else list(PROPERTIES)
        if setup:
            setups = [with_capabilities(x, child) for x in setup.for_each_arithmetic(declared)]
            laws = (law for each in setups for law in own_properties(each, declared.ops))
            offered = list({law.name: law for law in laws}.values())
        properties = [each for each in offered if not ops or each.op in ops]
        advance(0, total=len(properties))
        for finding in search.fuzz(child, properties, seed, examples, seconds):
            findings.append(finding)
            if found := finding.counterexample:
                name = finding.property.name
                reruns[name] = shared.replay_command(folder, name, found.cases, timeout, command)
            advance()
        failures = (each.counterexample.outcome for each in findings if each.counterexample)
        note = note_on(child, failures, no_streams if setup else any_code)
    summary = Summary(declared, command, seed, findings, reruns, note)
    print_json(summary.to_json()) if as_json else _print_summary(summary)
    raise typer.Exit(0 if summary.passed else 1)


def _print_summary(summary: "Summary") -> None:
    shared.print_declaration(summary.declaration)
    rows = []
    for finding in summary.findings:
        name, status = finding.property.name, shared.HEADINGS.get(finding.status, finding.status)
        if found := finding.counterexample:
            shared.print_failure(name, found.outcome, summary.reruns[name])
            if not finding.replays:
                say(f"  {'note':<10}{UNREPEATABLE}")
        if finding.property.op in summary.declaration.ops:
            why = f": {finding.reason}" if finding.reason and not found else ""
            rows.append([name, finding.examples, status + why])
    say()
    if rows:
        print_table(["property", "examples", "result"], rows, left=(0, 2))
        say()
    shared.print_note(summary.note)
    shared.print_verdict(summary.verdict, summary.passed)


EPILOG = (
    manual("The manual has the laws and the rules", "fuzzing")
    + "Example: bmst fuzz --seconds 20 -- bmst serve --arithmetic float"
)


def register(app: typer.Typer) -> None:
    app.command(cls=GroupedCommand, epilog=EPILOG)(fuzz)
