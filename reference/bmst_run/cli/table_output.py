"""How `bmst table` prints the paper's rows."""

from collections import Counter
from collections.abc import Sequence
from textwrap import fill

from bmst_run.analysis.paper import BINARY_LENGTH, BINARY_MEMORY
from bmst_run.analysis.verdicts import CheckedBinary, CheckedRow, Verdict, at_least, at_most
from bmst_run.cli.analysis_output import choice_json, quantity_json, short
from bmst_run.cli.output import print_table, say
from bmst_run.files.json_text import Json

HEADER = ["set", "rate", "N", "alpha", "limit, dB", "", "m", "", "at m", "at m-1"]
WORDS = {
    Verdict.CONFIRMED: "ok",
    Verdict.ROUNDED: "rounded",
    Verdict.DIFFERS: "DIFFERS",
    Verdict.UNSTATED: "unstated",
}
LEGEND = (
    'Cells read "computed (printed)". "at m" and "at m-1" are the genie bound at the limit, over '
    "the target. N, alpha and m are exact. {} 4-PAM is Gray, as the paper's results imply. Other "
    "unstated mappings have a stand-in: 0,1,3,2,5,7,4,6 for 8-PSK, and Gray for 16 points."
)
ACCURACY = {
    "estimated": "Limits and bounds are estimated to more digits than shown.",
    "proven": "Each limit is proven to lie in its interval, and the bounds hold over all of it.",
}
PARAGRAPH_WIDTH = 100


def row_name(checked: CheckedRow) -> str:
    """The signal set, and the channel if it fades."""
    row = checked.row
    return row.signal_set.name + (" Rayleigh" if row.channel == "rayleigh" else "")


def row_cells(checked: CheckedRow) -> list[str]:
    """One line of the table, under `HEADER`."""
    row, choice = checked.row, checked.choice

    def cell(name: str, computed: object, printed: object) -> list[str]:
        if name not in checked.verdicts:
            return [f"{computed} (-)", ""]
        return [f"{computed} ({printed})", WORDS[checked.verdicts[name]]]

    limit, margins = f"{choice.snr_db:.4f}", [f"{choice.margin:.3f}", f"{choice.margin_below:.3f}"]
    if choice.snr_db.kind == "proven" and choice.bound_below:
        limit = f"{choice.snr_db.value} +/- {choice.snr_db.error:.0e}"
        most, least = at_most(choice.bound, row.target), at_least(choice.bound_below, row.target)
        margins = [f"<= {most}", f">= {least}"]
    return [
        row_name(checked),
        str(row.rate),
        " ".join(cell("N", row.rate.N, row.N)).strip(),
        " ".join(cell("alpha", row.rate.alpha, row.alpha)).strip(),
        *cell("limit_db", limit, row.limit_db),
        *cell("memory", choice.memory, row.memory),
        *margins,
    ]


def note_line(checked: CheckedRow) -> str:
    """The evidence for a row's verdicts."""
    return f"{row_name(checked)} {checked.row.rate}: {' '.join(checked.notes)}"


def targets_line(rows: Sequence[CheckedRow]) -> str:
    """The target of each signal set."""
    targets = {f"{row_name(each)} {short(each.row.target, 3):e}": None for each in rows}
    return f"The target SERs are: {', '.join(targets)}."


def binary_line(binary: CheckedBinary) -> str:
    """The check of section II, as one sentence."""
    choice = binary.choice
    return (
        f"Binary BMST, [{BINARY_LENGTH},1] at BER {short(choice.target, 3):e}: the basic code "
        f"needs {binary.required_snr_db.value:.4f} dB and the limit is {choice.snr_db.value:.4f} "
        f"dB, so equation (2) gives m = {binary.memory} ({BINARY_MEMORY}) {WORDS[binary.verdict]}."
    )


def print_report(rows: Sequence[CheckedRow], binary: CheckedBinary) -> None:
    """The table, the binary check, the count of each verdict, and the evidence."""
    print_table(HEADER, map(row_cells, rows), left=(0, 1, 2, 3, 5, 7))
    legend = f"{LEGEND.format(ACCURACY[binary.choice.snr_db.kind])} {targets_line(rows)}"
    say(f"\n{fill(binary_line(binary), PARAGRAPH_WIDTH)}\n\n{fill(legend, PARAGRAPH_WIDTH)}\n")
    counts = Counter(verdict for checked in rows for verdict in checked.verdicts.values())
    summary = ([WORDS[verdict], counts[verdict], verdict] for verdict in Verdict)
    print_table(["verdict", "cells", "meaning"], summary, left=(0, 2))
    say()
    for checked in rows:
        if checked.notes:
            say(fill(note_line(checked), PARAGRAPH_WIDTH, subsequent_indent="  "))


def report_json(rows: Sequence[CheckedRow], binary: CheckedBinary) -> Json:
    """The computed values, each row with its printed ones and its verdicts."""
    section_two = {
        **choice_json(binary.choice),
        **quantity_json("required_snr_db", binary.required_snr_db),
        "printed": {"memory": BINARY_MEMORY},
        "verdicts": {"memory": binary.verdict.name.lower()},
    }
    return {"rows": [_row_json(checked) for checked in rows], "binary": section_two}


def _row_json(checked: CheckedRow) -> Json:
    row = checked.row
    alpha = None if row.alpha is None else str(row.alpha)
    return {
        **{"signal_set": row.name, "labeling": row.labeling, "channel": row.channel},
        **{"P": row.P, "Q": row.Q, "B": row.B, "N": row.rate.N, "alpha": str(row.rate.alpha)},
        **choice_json(checked.choice),
        "printed": {"N": row.N, "alpha": alpha, "limit_db": row.limit_db, "memory": row.memory},
        "verdicts": {cell: verdict.name.lower() for cell, verdict in checked.verdicts.items()},
        "notes": list(checked.notes),
    }
