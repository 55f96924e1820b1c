"""`bmst fuzz`: generated tests, against any command."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bmst_run.cli import implementation as shared
from bmst_run.cli.output import print_json, print_table, progress, say
from bmst_run.spec.errors import BmstError

if TYPE_CHECKING:
    from bmst_run.conformance.declaration import Declaration
    from bmst_run.conformance.fuzzing.search import Finding

UNREPEATABLE = "it passes in a fresh process, so it depends on earlier requests or on chance"


def fuzz(
    command: shared.CommandArgument,
    only: shared.OnlyOption = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Selects the examples.")] = 0,
    examples: Annotated[
        int, typer.Option(metavar="N", min=1, help="The most examples for each property.")
    ] = 100,
    seconds: Annotated[float, typer.Option(metavar="S", help="The time for the whole run.")] = 60,
    timeout: shared.TimeoutOption = 10,
    folder: Annotated[
        Path, typer.Option("-o", "--output", metavar="FOLDER", help="Where failures are saved.")
    ] = Path("bmst-failures"),
    as_json: shared.JsonOption = False,
) -> None:
    """Test an implementation on generated inputs, and save each failure as a vector file."""
    from bmst_run.conformance.checking.selection import operation_names
    from bmst_run.conformance.fuzzing import search
    from bmst_run.conformance.fuzzing.properties import PROPERTIES
    from bmst_run.conformance.fuzzing.summary import Summary, save

    if not seconds > 0:
        raise BmstError("invalid_value", "--seconds must be a positive number")
    ops = operation_names(only or (), sorted({each.op for each in PROPERTIES}))
    properties = [each for each in PROPERTIES if not ops or each.op in ops]
    findings, reruns = [], {}
    with shared.running(command, timeout) as child, progress("fuzzing", len(properties)) as advance:
        declared = child.declaration
        for finding in search.fuzz(child, properties, seed, examples, seconds):
            findings.append(finding)
            if finding.counterexample:
                options = ["--vectors", str(save(finding.counterexample, folder))]
                reruns[finding.property.name] = shared.check_command(options, command)
            advance()
    summary = Summary(findings)
    if as_json:
        head = {"format": "bmst-run/fuzz-report", "version": 1, "passed": summary.passed}
        head |= {"verdict": summary.verdict, "command": command, "seed": seed}
        head |= {"implementation": asdict(declared)}
        print_json(head | {"properties": [_to_json(finding, reruns) for finding in findings]})
    else:
        _print_findings(declared, findings, reruns)
        shared.print_verdict(f"{summary.verdict} (seed {seed})", summary.passed)
    raise typer.Exit(0 if summary.passed else 1)


def _to_json(finding: "Finding", reruns: dict[str, str]) -> dict[str, Any]:
    from bmst_run.conformance.checking.json_report import outcome_to_json

    name = finding.property.name
    entry: dict[str, Any] = {"name": name, "status": finding.status, "examples": finding.examples}
    entry |= {"reason": finding.reason} if finding.reason else {}
    if found := finding.counterexample:
        entry |= {"case": outcome_to_json(found.outcome, reruns[name]), "replays": finding.replays}
    return entry


def _print_findings(
    declared: "Declaration", findings: "list[Finding]", reruns: dict[str, str]
) -> None:
    shared.print_declaration(declared)
    rows = []
    for finding in findings:
        property, status = finding.property, shared.HEADINGS.get(finding.status, finding.status)
        if found := finding.counterexample:
            title = f"{property.name}: {property.statement}"
            shared.print_failure(title, found.outcome, reruns[property.name])
            if not finding.replays:
                say(f"  {'note':<10}{UNREPEATABLE}")
        if property.op in declared.ops:
            why = f": {finding.reason}" if finding.reason and not found else ""
            rows.append([property.name, finding.examples, status + why])
    say()
    if rows:
        print_table(["property", "examples", "result"], rows, left=(0, 2))
        say()


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: bmst fuzz --seconds 20 -- bmst serve --arithmetic float")(fuzz)
