"""`bmst design`: the paper's four steps, and the code file."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from bmst_run.cli.analysis_options import (
    AsJsonOption,
    ChannelOption,
    ProveOption,
    RateOption,
    code_option,
    in_natural_order,
    labeling_of,
    output_option,
)
from bmst_run.cli.basic_code import BasicOption, ParityCheckOption, code_or_rate, file_of
from bmst_run.cli.grouped_help import GroupedCommand, manual, option_group
from bmst_run.cli.output import print_json, progress
from bmst_run.cli.signal_set_argument import first_points, takes_signal_set
from bmst_run.core.errors import BmstError, logger
from bmst_run.files.outputs import check_output

if TYPE_CHECKING:
    from bmst_run.analysis.construction.design import Design
    from bmst_run.analysis.construction.own_tables import OwnTables
    from bmst_run.spec.basic_codes.block_code import BinaryCode
    from bmst_run.spec.run_code import RunCode
    from bmst_run.spec.signal_set import SignalSet

SHOWN_ENTRIES = 8

_own = option_group("Your own interleavers")
_search = option_group("A search by simulation")


@takes_signal_set
def design(
    signals: "SignalSet",
    unlabeled: "SignalSet",
    is_file: bool,
    rate: RateOption,
    target: Annotated[
        str | None, code_option("SER", "The symbol error rate that sets the memory.")
    ] = None,
    channel: ChannelOption = "awgn",
    basic: BasicOption = None,
    parity_check: ParityCheckOption = None,
    copies: Annotated[
        int | None, code_option("B", "Copies of the basic code. Default: 1,000 signals.")
    ] = None,
    memory: Annotated[
        int | None, code_option("M", "Use this memory, and not the paper's rule.")
    ] = None,
    delay: Annotated[
        int | None, code_option("D", "Record this decoding delay in the code file.")
    ] = None,
    seed: Annotated[int, code_option("N", "The seed of all random draws.")] = 0,
    search_labeling: Annotated[
        bool, code_option(None, "Use the result of `bmst labeling`.", "--search-labeling")
    ] = False,
    bicm: Annotated[bool, code_option(None, "Make the baseline, BMST-BICM.", "--bicm")] = False,
    interleavers: Annotated[
        list[Path] | None, _own("FILE", "The tables, which set M and B. Repeat for more files.")
    ] = None,
    bit_interleaver: Annotated[
        Path | None, _own("FILE", "The table for the bits of --bicm.")
    ] = None,
    inverse: Annotated[
        bool, _own(None, "The tables say where each input goes.", "--inverse")
    ] = False,
    tables_in: Annotated[
        Literal["rows", "columns"] | None,
        _own("WAY", "The tables are the file's rows or its columns."),
    ] = None,
    tables_variable: Annotated[
        list[str] | None, _own("NAME", "The array or sheet of --interleavers. Repeat for more.")
    ] = None,
    bit_variable: Annotated[
        str | None, _own("NAME", "The array or sheet of --bit-interleaver.")
    ] = None,
    gap: Annotated[
        str | None, _search("DB", "Find B and D that meet the target so far from the limit.")
    ] = None,
    max_lost: Annotated[
        str | None, _search("SHARE", "The bound on lost frames. Default: 0.1.")
    ] = None,
    blocks: Annotated[int | None, _search("L", "A frame's blocks. Default: 1000.")] = None,
    max_seconds: Annotated[
        float | None, _search("S", "The time for the search. Default: 1800.")
    ] = None,
    max_copies: Annotated[
        int | None, _search("B", "The largest B. Default: 32,000 signals a block.")
    ] = None,
    max_delay: Annotated[
        int | None, _search("D", "The largest D. Default: 3m, and at least 20.")
    ] = None,
    workers: Annotated[int | None, _search("N", "Processes. Default: one a core.")] = None,
    scheduler: Annotated[str | None, _search("ADDRESS", "Run on this Dask cluster.")] = None,
    checkpoint: Annotated[
        Path | None, _search("FILE", "Resume from this file. Default: OUTPUT.checkpoint.")
    ] = None,
    output: Annotated[
        Path | None, output_option("FILE", "Write the code file here.", "--output", "-o")
    ] = None,
    prove: ProveOption = False,
    as_json: AsJsonOption = False,
) -> None:
    """Design a code for a signal set, a rate and a target error rate."""
    from bmst_run.analysis.construction import design as steps
    from bmst_run.cli import gap_search
    from bmst_run.cli.analysis_output import print_lines
    from bmst_run.files.stored.code_file import code_file_of
    from bmst_run.files.tables.interleavers import read_all_interleavers

    limits: dict[str, Any] = {"max_lost": max_lost, "blocks": blocks, "max_seconds": max_seconds}
    limits |= {"max_copies": max_copies, "max_delay": max_delay, "workers": workers}
    limits |= {"scheduler": scheduler, "checkpoint": checkpoint}
    options = gap_search.options_of(gap, limits)
    if output is not None:
        check_output(output, [*(interleavers or []), bit_interleaver, file_of(basic), checkpoint])
    read = partial(read_all_interleavers, rate=rate, inverse=inverse)
    tables = read(interleavers or [], variables=tables_variable or [], tables_in=tables_in)
    bit_file = [bit_interleaver] if bit_interleaver else []
    bit_name = [bit_variable] if bit_variable else []
    bit_table = read(bit_file, variables=bit_name, option="--bit-variable")
    with progress("design", None):
        made = steps.design(
            in_natural_order(signals, unlabeled) if search_labeling else signals,
            code_or_rate(basic, rate, parity_check),
            target,
            channel,
            copies=copies,
            memory=memory,
            seed=seed,
            search_labeling=search_labeling,
            bicm=bicm,
            interleavers=tables or None,
            bit_interleaver=bit_table or None,
            inverse=inverse,
            prove=prove,
        )
    labeling = labeling_of(made.signal_set, unlabeled)
    system = replace(code_file_of(made), delay=delay)
    options |= {"copies": copies, "delay": delay}
    describe = partial(_record, labeling=labeling)
    found = None if gap is None else gap_search.search(made, gap, options, output, describe)
    if found and found.design:
        made, system = found.design, found.code_file()
    failed = found is not None and found.design is None
    record = describe(made) | ({"measured": found.evidence} if found else {})
    record |= {"B": None, "n": None} if failed else {}
    written = "not written; add -o code.json" if output is None else str(output)
    lines = _lines(made, labeling, is_file, file_of(basic) is not None)
    lines += [("delay", str(system.delay))] * (system.delay is not None)
    warning = {} if failed else _delay_warning(made, system.delay, is_measured=bool(found))
    if warning:
        logger.warning(warning["warning"])
    try:
        if output is not None and not failed:
            replace(system, design=record).write(output)
    except BmstError:
        failed = True
        raise
    finally:  # Print a search's result even if the file could not be written.
        if as_json and (found or not failed):
            print_json({"signal_set": signals.name, "channel": channel, **record, **warning})
        elif found or not failed:
            lines = gap_search.lines(found, lines) if found else lines
            print_lines([*lines, ("code file", "not written" if failed else written)])
    if found and (failed or found.ending == "interrupted"):
        raise typer.Exit(130 if found.ending == "interrupted" else 1)


def _delay_warning(made: "Design", delay: int | None, is_measured: bool) -> dict[str, str]:
    """The most serious warning about the delay, if there is one, as a member of the JSON output.

    A measured design is still checked for losses without noise, which a search with short frames
    can miss.
    """
    from bmst_run.analysis.convergence.noiseless import noiseless_loss_warning
    from bmst_run.analysis.convergence.threshold import SHORT_DELAY_GAP_DB, better_delay

    d = 3 * made.code.memory if delay is None else delay
    if noiseless := noiseless_loss_warning(made.code, d):
        return {"warning": noiseless}
    if is_measured or (longer := better_delay(made, d)) is None:
        return {}
    short = f"d = {'3m = ' * (delay is None)}{d} is too short to converge {SHORT_DELAY_GAP_DB} dB"
    return {"warning": f"{short} above the limit; use --delay {longer}, or see bmst threshold"}


def _record(made: "Design", labeling: list[int]) -> dict[str, Any]:
    from bmst_run.cli import analysis_output as output
    from bmst_run.spec.run_code import RunCode

    basic, choice = made.basic, made.choice
    run = {"N": basic.rate.N, "alpha": str(basic.rate.alpha)}
    record = {
        "labeling": labeling,
        "bicm": made.bit_mapper is not None,
        **{"q": basic.q, "P": basic.P, "Q": basic.Q, "B": basic.B, "n": basic.n},
        **(run if isinstance(basic, RunCode) else {"basic_code": basic.kind}),
        **output.quantity_json("limit_db", choice.snr_db if choice else None),
        **dict.fromkeys(("limit_es_n0_db", "limit_eb_n0_db")),
        **(output.limit_scales(choice.snr_db, made.signal_set, basic.rate) if choice else {}),
        "dimension": made.signal_set.dimension,
        "memory": made.code.memory,
        **output.quantity_json("bound", made.bound),
        "seed": made.seed,
        "rule": output.choice_json(choice) if choice else None,
        "search": output.search_json(made.search) if made.search else None,
    }
    if made.own_tables:
        record |= {"seed": None, "own_tables": _own_json(made.own_tables)}
        record |= {"own_bit_table": _own_json(made.own_bit_table)} if made.own_bit_table else {}
        record |= {"search_seed": made.seed} if made.search else {}
    return record


def _own_json(own: "OwnTables") -> dict[str, Any]:
    how = {name: getattr(own, name) for name in ("counted_from", "inverse", "identity_first")}
    return how | {"first_entries": own.first_entries(SHOWN_ENTRIES)}


def _starts(own: "OwnTables") -> list[str]:
    more = " ..." * (own.length > SHOWN_ENTRIES)
    return [" ".join(map(str, start)) + more for start in own.first_entries(SHOWN_ENTRIES)]


def _first_rows(basic: Any) -> tuple[str, str]:
    name = "words" if basic.kind == "listed" else "generator"
    rows = ["".join(map(str, row)) for row in getattr(basic, name)]
    return name, " ".join(rows[:4]) + " ..." * (len(rows) > 4)


def _described(basic: "RunCode | BinaryCode") -> str:
    from bmst_run.analysis.numerics.word_distances import bit_error_weights
    from bmst_run.spec.run_code import RunCode

    code = f"[{basic.Q},{basic.P}]^{basic.B} over Z_{basic.q}"
    if isinstance(basic, RunCode):
        return f"RUN {code}: N = {basic.rate.N}, alpha = {basic.rate.alpha}"
    return f"{basic.kind} {code}: minimum distance {min(bit_error_weights(basic))}"


def _lines(
    made: "Design", labeling: list[int], shows_points: bool, shows_rows: bool
) -> list[tuple[str, str]]:
    from bmst_run.cli import analysis_output as output

    basic, choice, memory = made.basic, made.choice, made.code.memory
    lines = [output.set_line(made.signal_set, made.channel)]
    lines += [("points", first_points(made.signal_set))] if shows_points else []
    lines += [("labeling", ",".join(map(str, labeling)))]
    lines += [("search", output.proof_of(made.search))] if made.search else []
    lines += [("basic code", _described(basic))]
    lines += [_first_rows(basic)] if shows_rows else []
    if made.bit_mapper:
        bits = made.bit_mapper.bits_per_symbol
        bounded = f"; the bounds are those of the code over Z_{made.signal_set.q}" if choice else ""
        lines += [("BICM", f"{bits} interleaved bits a signal{bounded}")]
    if choice:
        limit, *bounds = output.choice_lines(choice)
        es, eb = output.limit_scales(choice.snr_db, made.signal_set, basic.rate).values()
        lines += [limit, ("which is", f"Es/N0 = {es} dB, Eb/N0 = {eb} dB"), *bounds]
        if made.bound and memory not in (choice.memory, choice.memory - 1):
            lines += [output.bound_line(memory, made.bound, choice.target)]
    ruled = f"; the paper's rule gives {choice.memory}" if choice else ""
    given = "" if choice and choice.memory == memory else f" (as given{ruled})"
    lines += [("memory", f"{memory}{given}")]
    if not (own := made.own_tables):
        return [*lines, ("interleavers", f"{memory} of length {basic.n}, from seed {made.seed}")]
    identity = ", after the identity pi_0" if own.identity_first else ""
    read = f"{memory} of length {basic.n}{identity}, read as counted from {own.counted_from}"
    lines += [("interleavers", read)]
    lines += [(f"  pi_{i}", start) for i, start in enumerate(_starts(own), 1)]
    if bit_table := made.own_bit_table:
        lines += [("bit interleaver", f"read as counted from {bit_table.counted_from}")]
        lines += [("  table", _starts(bit_table)[0])]
    usual, other = "out[j] = in[table[j]]", "out[table[j]] = in[j]"
    if own.inverse:
        return [*lines, ("direction", f"{other}; the code file holds the inverse tables")]
    return [*lines, ("direction", f"{usual}; for {other}, add --inverse")]


EPILOG = (
    manual("The manual explains the rest", "design", "gap", "tables")
    + "Example: bmst design 3-pam --rate 3/7 --target 1e-4 -o code.json"
)


def register(app: typer.Typer) -> None:
    app.command(cls=GroupedCommand, epilog=EPILOG)(design)
