"""The tables of the long-run gaps, and of the test of their law, from the stored files."""

from collections import Counter

import curves
from tables import markdown, short, with_ends

from bmst_run.simulation.loss_line import z_of


def gap(curve):
    """The predicted gap and its interval, as text."""
    value, low, high = curve.gaps()
    return f"{value:.2f} ({low:.2f}, {high:.2f})"


def verdict(curve):
    """It takes the whole interval, as printed, on one side of 1 dB."""
    _, low, high = curve.gaps()
    return "within" if high <= 1 else "beyond" if low > 1 else "undecided"


def headline():
    found = Counter(map(verdict, curves.PAPER))
    likely = sum(curve.gaps()[0] <= 1 for curve in curves.PAPER if verdict(curve) == "undecided")
    return (
        f"{found['within']} of the {found.total()} codes meet their target within 1 dB of the "
        f"limit, and {found['beyond']} need more. The other {found['undecided']} are too close to "
        f"1 dB to tell, though {likely} of them are estimated to be within it."
    )


def gaps():
    rows = []
    for curve in curves.PAPER:
        found, word = curve.prediction(), verdict(curve)
        title = curve.title + "‡" * (curve in curves.SHORTER)
        start = title, curve.memory, curve.B, short(curve.target).replace(".0", "")
        losses = sum(count.losses for count in found.counts)
        rows.append([*start, losses, gap(curve), f"**{word}**" if word == "beyond" else word])
    header = ["Code", "m", "B", "Target", "Losses counted", "Predicted gap, dB", "Verdict"]
    return f"{headline()}\n\n{markdown(header, rows)}"


def longer():
    rows = [[c.title, c.B, gap(c), made.B, gap(made)] for c, made in curves.LONGER.items()]
    header = ["Code", "The paper's B", "Its gap, dB", "Predicted B", "Its gap, dB, by a new fit"]
    return markdown(header, rows)


def holds(curve, point):
    """Whether a counted loss rate lies in the interval that was predicted for it."""
    predicted = curve.shallow_line().loss_rate(point.snr_db)
    return predicted.low < point.loss_rate < predicted.high


def law():
    rows = []
    for curve in curves.LAW:
        line, name = curve.shallow_line(), f"{curve.label}, B = {curve.B}"
        for snr_db, point in curve.points().items():
            z, reach = line.z_at(snr_db).value, line.z_at(line.reach_db).value
            counted = with_ends(point.loss_rate, point.loss_rate_low, point.loss_rate_high)
            counted = counted if holds(curve, point) else f"**{counted}**"
            bend = f"{(z - z_of(point.loss_rate)) / (z - reach):+.0%}".replace("-", "−")
            predicted = with_ends(*line.loss_rate(snr_db))
            rows.append([name, snr_db, predicted, counted, point.lost_frames, bend])
            name = ""
    return markdown(["Code", "SNR, dB", "Predicted p", "Counted p", "Losses", "Bend"], rows)


TABLES = {("claims.md", "gaps"): gaps, ("claims.md", "longer"): longer, ("losses.md", "law"): law}
