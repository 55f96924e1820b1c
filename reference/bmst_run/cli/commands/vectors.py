"""`bmst vectors`: generate, verify and export the golden vectors."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from bmst_run.cli import own_code
from bmst_run.cli.decoder_options import (
    DelayOption,
    IterationsOption,
    ThresholdOption,
)
from bmst_run.cli.grouped_help import GroupedCommand, manual
from bmst_run.cli.implementation import CaseOption, OnlyOption, VectorsOption
from bmst_run.cli.output import progress, say
from bmst_run.core.errors import BmstError
from bmst_run.files.outputs import check_folder

EXPORT_EPILOG = (
    manual("The manual describes the files", "export")
    + "Example: bmst vectors export --format readmemh --only encode --q 3 -o build/vectors"
)


def generate(
    folder: Annotated[
        Path, typer.Option("-o", "--output", metavar="FOLDER", help="Where the files go.")
    ] = Path("vectors"),
    code: own_code.CodeOption = None,
    delay: DelayOption = None,
    max_iterations: IterationsOption = None,
    stop_threshold: ThresholdOption = None,
    blocks: own_code.BlocksOption = None,
    seed: own_code.SeedOption = 0,
    case: CaseOption = None,
    fixed: own_code.FixedOption = None,
    snr: own_code.SnrOption = None,
) -> None:
    """Generate the vectors from the reference and prove each case fair, or those for one code."""
    from bmst_run.conformance.case.folder import make_folder
    from bmst_run.conformance.families.stored import folder_contents
    from bmst_run.files.text import write_atomically

    format, schedule = own_code.read_format(fixed), (delay, max_iterations, stop_threshold)
    setup = own_code.read_setup(code, *schedule, blocks, seed, format=format)
    own_code.need_code(code, case=case, seed=seed or None, fixed=fixed)
    own_code.check_snr(code, snr)
    make_folder(folder, for_one_code=bool(setup))
    if setup:
        cases = own_code.cases_to_store(setup, [], case or [], snr)
        contents, count = folder_contents(cases, code=str(code)), len(cases)
    else:
        contents, count = _regenerated()
    for name, text in contents.items():
        (folder / name).parent.mkdir(exist_ok=True)
        write_atomically(folder / name, text)
    say(f"Wrote {count:,} cases to {folder}.")


def verify(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[FOLDER]", help="The default is the shipped vectors.")
    ] = None,
    hashes_only: Annotated[
        bool, typer.Option("--hashes-only", help="Skip the regeneration, which takes minutes.")
    ] = False,
) -> None:
    """Check the manifest's hashes, then regenerate the vectors and compare every byte."""
    from bmst_run.conformance.case.folder import hash_faults, is_for_one_code, regeneration_faults
    from bmst_run.files.shipped import shipped_folder

    folder = folder or shipped_folder()
    _stop_on(list(hash_faults(folder)))
    say("Every file has the manifest's hash.")
    if not (hashes_only or is_for_one_code(folder)):
        contents, count = _regenerated()
        _stop_on(list(regeneration_faults(folder, contents)))
        say(f"All {count:,} cases are fair, and regenerate byte for byte.")


def export(
    folder: Annotated[
        Path, typer.Option("-o", "--output", metavar="FOLDER", help="Where the files go.")
    ],
    format: Annotated[
        Literal["c", "readmemh"], typer.Option(help="C headers, or files for Verilog.")
    ] = "c",
    precision: Annotated[
        Literal["binary32", "binary64"],
        typer.Option(help="Selects the cases and their tolerances."),
    ] = "binary32",
    only: OnlyOption = None,
    case: CaseOption = None,
    q: Annotated[
        list[int] | None, typer.Option("--q", metavar="Q", help="Only this q. Repeatable.")
    ] = None,
    vectors: VectorsOption = None,
    large: Annotated[bool, typer.Option("--large", help="The large cases too.")] = False,
    code: own_code.CodeOption = None,
    delay: DelayOption = None,
    max_iterations: IterationsOption = None,
    stop_threshold: ThresholdOption = None,
    blocks: own_code.BlocksOption = None,
    seed: own_code.SeedOption = 0,
    fixed: own_code.FixedOption = None,
    snr: own_code.SnrOption = None,
) -> None:
    """Write the vectors as C headers or $readmemh files. With --fixed, as integers."""
    from bmst_run.conformance.case.files import load_cases
    from bmst_run.conformance.export import c_header, readmemh
    from bmst_run.conformance.export.fixed import fixed_tables
    from bmst_run.conformance.export.layouts import EXPORTED
    from bmst_run.conformance.export.table import tables
    from bmst_run.conformance.families.suite import format_suite, with_answerers
    from bmst_run.conformance.run.selection import operation_names, select
    from bmst_run.files.text import write_atomically
    from bmst_run.protocol.declaration import Declaration

    check_folder(folder)
    words, schedule = own_code.read_format(fixed), (delay, max_iterations, stop_threshold)
    setup = own_code.read_setup(code, *schedule, blocks, seed, vectors, words)
    own_code.check_snr(code, snr)
    ops = operation_names(only or (), EXPORTED)
    if setup:
        chosen = own_code.cases_to_store(setup, ops, case or [], snr)
    elif words:
        declared = Declaration(
            "", (*EXPORTED, "fixed_receive_start"), "exact", (q and tuple(q)) or None
        )
        suite = load_cases(vectors, large)
        suite = (
            suite
            if vectors
            else format_suite(suite, declared, "extended" if large else "quick", words)
        )
        own = select([each for each in suite if each.format == words], ops, case or ())
        chosen = [each.expanded() for each in with_answerers(own) if not each.withheld]
    else:
        chosen = select(load_cases(vectors, large), ops, case or ())
    chosen = [each for each in chosen if not q or each.q in (None, *q)]
    found = tables(chosen, precision)
    if words or ops or case or vectors:
        found += fixed_tables(chosen, with_format_in_name=not words)
    if not found:
        raise BmstError("invalid_value", f"no valid case for {precision} is left to export")
    folder.mkdir(parents=True, exist_ok=True)
    for table in found:
        for name, text in (c_header if format == "c" else readmemh).files(table).items():
            write_atomically(folder / name, text)
        say(f"{table.op}: {len(table.records)} cases")


def _regenerated() -> tuple[dict[str, str], int]:
    from bmst_run.conformance.families.stored import (
        drafts,
        folder_contents,
        golden_cases,
        planned_cases,
    )

    all_drafts, cases = drafts(), []
    with progress("Generating", len(all_drafts)) as advance:
        for case in golden_cases(all_drafts):
            cases.append(case)
            advance()
        cases += planned_cases()
    return folder_contents(cases), len(cases)


def _stop_on(faults: list[str]) -> None:
    for fault in faults:
        say(fault, "red")
    if faults:
        raise typer.Exit(1)


def register(app: typer.Typer) -> None:
    group = typer.Typer(
        help="Generate, verify or export the golden vectors.",
        epilog="Example: bmst vectors verify --hashes-only",
        no_args_is_help=True,
        rich_markup_mode=None,
    )
    group.command(cls=GroupedCommand, epilog="Example: bmst vectors generate -o vectors")(generate)
    group.command(epilog="Example: bmst vectors verify --hashes-only")(verify)
    group.command(cls=GroupedCommand, epilog=EXPORT_EPILOG)(export)
    app.add_typer(group, name="vectors")
