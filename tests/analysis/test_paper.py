"""The paper's table, and the pages of the manual that report on it."""

import dataclasses
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest

from bmst_run.analysis.construction.labeling import best_labeling, edef_classes, memory_floor
from bmst_run.analysis.construction.memory import select_memory
from bmst_run.analysis.numerics.geometry import distances
from bmst_run.analysis.paper import PAPER_ROWS
from bmst_run.analysis.verdicts import Verdict, check_binary, check_row
from bmst_run.cli import table_output
from bmst_run.spec.constellations import named

pytestmark = pytest.mark.slow

# From an earlier recomputation in binary64, which shared no code with this one.
LIMITS = """-7.2275 -3.8044 -1.5863 0.1871 1.7846 3.3873 5.2749
    -4.3236 -0.5253 2.1263 4.3781 6.4936 8.7917  -3.1195 0.9113 3.8262 6.3484 8.7121 11.2101
    -2.8476 1.3397 4.6611 8.0922  13.0884  12.5265  12.011
    -2.423 2.124 5.443 8.394 11.470 15.540"""
MEMORIES = "12 10 11 8 10 7 5  8 7 6 7 5 4  9 8 6 7 5 3  6 6 6 4  2  6  5  8 7 6 7 6 4"


@pytest.fixture(scope="module")
def table():
    return [check_row(row) for row in PAPER_ROWS]


@pytest.fixture(scope="module")
def proven():
    return [check_row(row, prove=True) for row in PAPER_ROWS]


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def typeset(cell):
    for plain, sign in {"DIFFERS": "**differs**", "+/-": "±", "<=": "≤", ">=": "≥"}.items():
        cell = cell.replace(plain, sign)
    return cell


def rows_of(name, channel="awgn"):
    return [row for row in PAPER_ROWS if (row.name, row.channel) == (name, channel)]


def test_limits_and_memories(table):
    for checked, limit, memory in zip(table, LIMITS.split(), MEMORIES.split(), strict=True):
        assert checked.choice.snr_db.value.quantize(Decimal(limit)) == Decimal(limit)
        assert checked.choice.memory == int(memory)
        assert checked.choice.margin <= 1 < checked.choice.margin_below


def test_the_proof_bears_out_every_estimate(table, proven):
    pairs = [*zip(table, proven, strict=True), (check_binary(), check_binary(prove=True))]
    for estimate, proof in pairs:
        for name in ("snr_db", "bound", "bound_below"):
            value, interval = getattr(estimate.choice, name), getattr(proof.choice, name)
            assert (value.kind, interval.kind) == ("estimated", "proven")
            assert interval.low < value.low < value.high < interval.high
        assert proof.choice.snr_db.error <= Decimal("0.002")
        assert proof.choice.bound.high <= proof.choice.target < proof.choice.bound_below.low
    assert [row.verdicts for row in proven] == [row.verdicts for row in table]


def test_a_limit_near_the_edge_of_its_rounding_is_tightened():
    """This limit is so little below 1.85 dB that its first interval reaches past that."""
    row = dataclasses.replace(PAPER_ROWS[3], P=5010, Q=10000, channel="rayleigh", memory=0)
    row = dataclasses.replace(row, limit_db=Decimal("1.8"), target=Fraction(1, 2))
    checked = check_row(row, prove=True)
    assert checked.choice.snr_db.low < Decimal("1.85") < checked.choice.snr_db.high
    assert checked.verdicts["limit_db"] is Verdict.CONFIRMED


def test_verdicts(table):
    def cells(verdict):
        return [
            f"{table_output.row_name(checked)} {checked.row.rate} {cell}"
            for checked in table
            for cell in checked.verdicts
            if checked.verdicts[cell] is verdict
        ]

    assert cells(Verdict.ROUNDED) == ["BPSK 1/8 memory", "4-PAM Rayleigh 5/7 memory"]
    assert cells(Verdict.DIFFERS) == [
        *(f"3-PAM {P}/7 memory" for P in (1, 2, 4, 6)),
        "16-QAM 239/255 limit_db",
        "4-PAM Rayleigh 1/7 memory",
    ]
    assert Counter(cell.split()[0] for cell in cells(Verdict.UNSTATED)) == {
        "8-PSK": 4,
        "16-PAM": 1,
        "16-PAM-quantile": 2,
    }


@pytest.mark.parametrize(
    ("index", "cell", "misprint"),
    [
        (1, "N", 3),
        (1, "alpha", Fraction(1, 2)),
        (1, "limit_db", Decimal("-3.7")),
        (1, "memory", 11),
        (19, "memory", 5),
        (23, "memory", 3),
    ],
)
@pytest.mark.parametrize("prove", [False, True])
def test_a_misprint_would_be_found(index, cell, misprint, prove):
    row = dataclasses.replace(PAPER_ROWS[index], **{cell: misprint})
    assert check_row(row, prove=prove).verdicts[cell] is Verdict.DIFFERS


def test_half_the_bound_at_the_rounded_limit_gives_the_printed_3_pam_memories():
    for row in rows_of("3-pam"):
        halved = select_memory(
            row.signal_set, row.rate, 2 * row.target, snr_db=row.limit_db, prove=True
        )
        assert halved.memory == row.memory


def test_no_labeling_of_4_pam_gives_the_first_rayleigh_memory():
    row = rows_of("4-pam", "rayleigh")[0]
    floor = memory_floor(row.signal_set, row.rate, row.target, row.channel, prove=True)
    labelings = edef_classes(distances(row.signal_set))
    code = (row.rate, row.target, row.channel)
    least = min(
        select_memory(row.signal_set.labeled(x), *code, prove=True).memory for x in labelings
    )
    assert floor.memory <= least == 8


def test_the_page_on_the_paper(proven, generated):
    header = ["Set", "Rate", "N", "α", "Limit, dB", "Verdict", "m", "Verdict", "At m", "At m − 1"]
    lines = ([typeset(cell) for cell in table_output.row_cells(checked)] for checked in proven)
    counts = Counter(verdict for checked in proven for verdict in checked.verdicts.values())
    legend = ([table_output.WORDS[v].lower(), counts[v], v.capitalize()] for v in Verdict)
    parts = [
        markdown(header, lines),
        markdown(["Verdict", "Cells", "Meaning"], legend),
        table_output.targets_line(proven),
        table_output.binary_line(check_binary(prove=True)),
    ]
    generated("paper.md", "table", "\n\n".join(parts))
    notes = (f"- {table_output.note_line(checked)}" for checked in proven if checked.notes)
    generated("paper.md", "evidence", "\n".join(notes))


def test_the_memories_of_the_usual_labelings(generated):
    def line(name, printed_as, labelings):
        rows = rows_of(printed_as)
        for labeling in labelings:
            signal_set = named(name, labeling)
            found = (select_memory(signal_set, r.rate, r.target, prove=True).memory for r in rows)
            shown = labeling if isinstance(labeling, str) else ",".join(map(str, labeling))
            printed = " ".join(str(row.memory) for row in rows)
            yield signal_set.name, shown, " ".join(map(str, found)), printed

    usual = ["natural", "gray"]
    lines = [
        *line("4-pam", "4-pam", [*usual, (0, 2, 1, 3)]),
        *line("8-psk", "8-psk", [*usual, rows_of("8-psk")[0].labeling]),
        *line("16-pam", "16-pam", usual),
        *line("16-pam-quantile", "16-pam-quantile", usual),
        *line("16-pam-centroid", "16-pam-quantile", usual),
    ]
    header = ["Set", "Labeling", "m at each of its rates", "Printed"]
    generated("paper.md", "labelings", markdown(header, lines))


@pytest.mark.thorough
def test_the_page_on_labelings(table, generated):
    lines = []
    for checked in table:
        row = checked.row
        if row.signal_set.q > 3:
            best = best_labeling(named(row.name, "natural"), row.rate, row.target, row.channel)
            memory, margin = best.choice.memory, f"{best.choice.margin:.3f}"
            assert best.memory_is_optimal
            cells = [table_output.row_name(checked), row.rate, row.memory]
            cells += [f"**{memory}**" if memory < row.memory else memory, margin]
            proven = "labeling and m" if best.classes else "m"
            lines.append([*cells, ",".join(map(str, best.labeling)), proven])
    header = ["Set", "Rate", "Printed m", "Best m", "Margin", "Labeling", "Proven optimal"]
    generated("labelings.md", "best", markdown(header, lines))
