"""The tables of claims.md, from the files in results/."""

from collections import Counter

import curves
from curves import verdict


def markdown(header, rows):
    rule = ["---", *["--:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, rule, *rows])


def decibels(value):
    return f"{value:.2f}"


def short(rate):
    """A rate to two digits, such as 3.1e-5."""
    mantissa, exponent = f"{rate:.1e}".split("e")
    return f"{rate:.2g}" if rate == 0 or rate >= 0.1 else f"{mantissa}e{int(exponent)}"


def with_interval(point, measure="ser"):
    rate, low, high = point.rate(measure)
    return f"{short(rate)} ({short(low)}, {short(high)})"


def required_snr(curve, measure="ser"):
    return curve.results().required_snr(curve.target, measure)


def verdicts():
    header = ["Code", "m", "SNR, dB", "Frames", "Errors", "SER (interval)", "Genie bound", "Target"]
    rows = []
    for curve in curves.PAPER:
        point = curve.points()[curve.snr_at(1)]
        found = verdict(point, curve.target)
        counts = decibels(point.snr_db), point.frames, f"{point.errors:,}"
        rates = (
            with_interval(point),
            short(point.genie_bound),
            short(curve.target).replace(".0", ""),
        )
        rows.append([curve.title, curve.memory, *counts, *rates, found])
    tally = Counter(row[-1] for row in rows)
    totals = ", ".join(f"{tally[word]} {word}" for word in ("met", "missed", "undecided"))
    return f"Of {len(rows)} targets: {totals}.\n\n{markdown([*header, 'Verdict'], rows)}"


def summary(chosen):
    """Where each curve meets its target, and how near it is to its bound beyond the waterfall."""
    header = ["Code", "Limit, dB", "SNR for the target, dB", "Gap, dB", "SER at gap 1"]
    rows = []
    for curve in chosen:
        points, needed = curve.points(), required_snr(curve)
        beyond = [points[curve.snr_at(gap)] for gap in (1.3, 1.6, 2)]
        errors, bound = (
            sum(p.errors for p in beyond),
            sum(p.genie_bound * p.symbols for p in beyond),
        )
        snrs = map(decibels, (curve.limit, needed, needed - curve.limit))
        rates = short(points[curve.snr_at(1)].ser), f"{errors:,} / {bound:,.0f}"
        rows.append([curve.label, *snrs, *rates])
    return markdown([*header, "Floor: errors / bound"], rows)


def run_codes():
    header = [
        "Code",
        "Points",
        "Above the bound",
        "Ratio at the lowest SNR",
        "Ratio below SER 0.01",
    ]
    rows = []
    for curve in curves.RUN + curves.MAPPINGS:
        points = curve.results().points
        low = [point.ser / point.genie_bound for point in points if point.ser < 0.01]
        above = sum(point.ser_low > point.genie_bound for point in points)
        first = f"{points[0].ser / points[0].genie_bound:.2f}"
        rows.append([curve.label, len(points), above, first, f"{min(low):.2f} to {max(low):.2f}"])
    return markdown(header, rows)


def mappings():
    rows = []
    for natural, gray in (curves.MAPPINGS[:2], curves.MAPPINGS[2:]):
        first, second = natural.points(), gray.points()
        for snr in sorted(first.keys() & second.keys())[-3:]:
            rows.append([gray.Q, f"{snr:g}", with_interval(first[snr]), with_interval(second[snr])])
    return markdown(["N", "SNR, dB", "Natural: SER (interval)", "Gray: SER (interval)"], rows)


def bicm():
    header = ["K", "m", "RUN: gap, dB", "BICM: gap, dB", "RUN gains, dB"]
    rows = []
    for pair in zip(curves.PAM4, curves.BICM, strict=True):
        run = pair[0]
        gaps = [required_snr(curve, "ber") - run.limit for curve in pair]
        snrs = map(decibels, (*gaps, gaps[1] - gaps[0]))
        floors = (with_interval(c.points()[run.snr_at(1)], "ber") for c in pair)
        rows.append([run.P, run.memory, *snrs, *floors])
    floor_names = (f"{name}: BER at gap 1" for name in ("RUN", "BICM"))
    return markdown([*header, *floor_names], rows)


TABLES = {
    "verdicts": verdicts,
    "3-pam": lambda: summary(curves.PAM3),
    "16-qam": lambda: summary(curves.DELAYS),
    "16-pam": lambda: summary([curves.UNIFORM, curves.SHAPED]),
    "run": run_codes,
    "mappings": mappings,
    "bicm": bicm,
    "labelings": lambda: summary(curves.with_rivals(*curves.RELABELED)),
    "gallager": lambda: summary(curves.GALLAGER),
}
