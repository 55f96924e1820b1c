"""The tables of the long-run gaps, and of the test of their law, from the stored files."""

from collections import Counter

import curves
import gaps as script
import small_codes
from tables import markdown, short, with_ends

from bmst_run.simulation.losses.line import z_of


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


def scaling():
    powers = [power for power, _ in script.exponents()]
    return (
        f"In {len(powers)} pairs of codes that differ only in B, the slope grew as B to a power "
        f"between {min(powers):.1f} and {max(powers):.1f}. Weighted by precision, these powers "
        f"deviate from 1/2 by {script.exponent_deviation():.2f}, and the intervals allow for that."
    )


def longer():
    rows = []
    for curve, made in curves.LONGER.items():
        named = curve.prediction().points[0].copies or "none"
        rows.append([curve.title, curve.B, gap(curve), made.B, gap(made), named])
    header = [
        "Code",
        "The paper's B",
        "Its gap, dB",
        "A greater B",
        "Its gap, dB",
        "B named for 1 dB",
    ]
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


def whole_tool():
    rows = small_codes.stored()
    refused = [row for row in rows if row["problem"]]
    retried = [row for row in refused if "problem_with_more" in row]
    pairs = [(row["predicted"], row["counted"]) for row in rows if not row["problem"]]
    longer = [row["longer"] for row in rows if "longer" in row]
    missing = [row for row in rows if "lossy" in row and row["lossy"]["ser"] > small_codes.TARGET]

    def share(flags):
        flags = list(flags)
        return f"{sum(flags)} of {len(flags)}"

    def inside(name):
        return share(p[f"{name}_low"] <= c[name] <= p[f"{name}_high"] for p, c in pairs)

    def overlapping(name):
        low, high = f"{name}_low", f"{name}_high"
        return share(p[low] <= c[high] and c[low] <= p[high] for p, c in pairs)

    lines = {
        "Refused before any frame": share(not row["ran"] for row in rows),
        "Refused after counting": share(row["ran"] and row in refused for row in rows),
        "Advised more `--losses`, and then predicted": share(
            not row["problem_with_more"] for row in retried
        ),
        "The counted loss rate lay in the predicted interval": inside("loss_rate"),
        "The two 95% intervals of the loss rate overlapped": overlapping("loss_rate"),
        "The counted SER lay in the predicted interval": inside("ser"),
        "The two 95% intervals of the SER overlapped": overlapping("ser"),
        "A B was named where the target was missed": share("longer" in row for row in missing),
        "That B met the target": share(point["ser"] <= small_codes.TARGET for point in longer),
    }
    return markdown(["Outcome", "Codes"], lines.items())


TABLES = {
    ("claims.md", "gaps"): gaps,
    ("claims.md", "scaling"): scaling,
    ("claims.md", "longer"): longer,
    ("losses.md", "whole tool"): whole_tool,
    ("losses.md", "law"): law,
}
