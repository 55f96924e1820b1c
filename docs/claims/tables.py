"""The tables of claims.md, from the files in results/."""

from collections import Counter
from dataclasses import replace

import curves
from curves import verdict

from bmst_run.simulation.intervals import clopper_pearson
from bmst_run.simulation.tally import LOSS_ERRORS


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
    rate, low, high = point.seen_rate(measure)
    return f"{short(rate)} ({short(low)}, {short(high)})"


def at_one_db(curve):
    """A point may not record its lost frames. With too few errors for a loss, it is all floor."""
    point = curve.points()[curve.snr_at(1)]
    if point.lost_frames is not None or point.errors >= LOSS_ERRORS:
        return point
    _, high = clopper_pearson(0, point.frames * curve.blocks)
    ends = {"floor_ser_low": point.ser_low, "floor_ser_high": point.ser_high}
    losses = {"lost_frames": 0, "loss_rate_low": 0, "loss_rate_high": high}
    return replace(point, floor_ser=point.ser, **ends, **losses)


def lost(point):
    return f"{point.lost_frames} of {point.frames}"


def floor(point):
    if point.floor_ser is None:
        return "none left"
    return f"{short(point.floor_ser)} ({short(point.floor_ser_low)}, {short(point.floor_ser_high)})"


def verdicts():
    header = ["Code", "m", "SNR, dB", "Lost frames", "Lost, at most", "Loss rate"]
    header += ["Floor SER", "Union bound", "Target", "Verdict"]
    rows = []
    for curve in curves.PAPER:
        point = at_one_db(curve)
        share = f"{clopper_pearson(point.lost_frames, point.frames)[1]:.0%}"
        low, high = short(point.loss_rate_low), short(point.loss_rate_high)
        rate = f"{low} to {high}" if point.lost_frames else f"< {high}"
        found = verdict(point, curve.target)
        found = found if found == "met" else f"**{found}**: SER {short(point.ser)}"
        rates = floor(point), short(point.genie_bound), short(curve.target).replace(".0", "")
        start = curve.title, curve.memory, decibels(point.snr_db), lost(point)
        rows.append([*start, share, rate, *rates, found])
    tally = Counter(verdict(at_one_db(curve), curve.target) for curve in curves.PAPER)
    totals = ", ".join(f"{tally[word]} {word}" for word in ("met", "missed", "undecided"))
    return f"Of {len(rows)} targets: {totals}.\n\n{markdown(header, rows)}"


def variants():
    rows = []
    for curve in curves.VARIANTS:
        point = at_one_db(curve)
        rates = with_interval(point), short(point.genie_bound)
        rows.append([curve.label, decibels(point.snr_db), lost(point), *rates])
    return markdown(["Code", "SNR, dB", "Lost frames", "SER", "Union bound"], rows)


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


def bicm():
    rows = []
    for pair in zip(curves.PAM4, curves.BICM, strict=True):
        cells = (f"{with_interval(p, 'ber')}, {p.frames} frames" for p in map(at_one_db, pair))
        rows.append([pair[0].P, pair[0].memory, *cells])
    return markdown(["K", "m", "BMST-RUN", "BMST-BICM"], rows)


TABLES = {"verdicts": verdicts, "variants": variants, "run": run_codes, "bicm": bicm}
