"""`bmst table`: the paper's table, recomputed."""

import typer

from bmst_run.cli.analysis_options import AsJsonOption, ProveOption
from bmst_run.cli.output import print_json, progress


def table(prove: ProveOption = False, as_json: AsJsonOption = False) -> None:
    """Recompute the paper's table, and judge each printed value."""
    from bmst_run.analysis.paper import PAPER_ROWS
    from bmst_run.analysis.verdicts import check_binary, check_row
    from bmst_run.cli.table_output import print_report, report_json

    rows = []
    with progress("the paper's table", len(PAPER_ROWS)) as advance:
        for row in PAPER_ROWS:
            rows.append(check_row(row, prove=prove))
            advance()
        binary = check_binary(prove=prove)
    if as_json:
        print_json(report_json(rows, binary))
    else:
        print_report(rows, binary)


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: bmst table --prove --json")(table)
