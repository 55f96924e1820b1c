"""The tables of claims.md, from the files in results/."""

from dataclasses import replace

import curves

from bmst_run.simulation.intervals import share_lost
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


def with_ends(rate, low, high):
    return f"{short(rate)} ({short(low)}, {short(high)})"


def with_interval(point, measure="ser"):
    return with_ends(*point.seen_rate(measure))


def at_one_db(curve):
    """A point may not record its lost frames. With too few errors for a loss, it is all floor."""
    point = curve.points()[curve.snr_at(1)]
    if point.lost_frames is not None or point.errors >= LOSS_ERRORS:
        return point
    ends = {"floor_ser_low": point.ser_low, "floor_ser_high": point.ser_high}
    return replace(point, floor_ser=point.ser, lost_frames=0, **ends)


def lost(point):
    return f"{point.lost_frames} of {point.frames}"


def floor(point):
    if point.floor_ser is None:
        return "none left"
    return with_ends(point.floor_ser, point.floor_ser_low, point.floor_ser_high)


def measured():
    header = ["Code", "SNR, dB", "Lost frames", "Predicted", "Floor SER", "Union bound"]
    rows, counted, expected = [], 0, 0
    for curve in curves.PAPER:
        point, (predicted,) = at_one_db(curve), curve.prediction().points
        rates = predicted.loss_rate, predicted.loss_rate_low, predicted.loss_rate_high
        due, low, high = (point.frames * share_lost(rate, curve.blocks) for rate in rates)
        forecast = f"{due:.1f} ({low:.1f}, {high:.1f})" if high >= 0.05 else "0"
        start = curve.title, decibels(point.snr_db), lost(point)
        rows.append([*start, forecast, floor(point), short(point.genie_bound)])
        counted, expected = counted + point.lost_frames, expected + due
    summary = f"In all, {counted} frames were lost, and {expected:.0f} were predicted."
    return f"{summary}\n\n{markdown(header, rows)}"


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


TABLES = {"measured": measured, "variants": variants, "run": run_codes, "bicm": bicm}
