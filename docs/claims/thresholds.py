"""The thresholds of the paper's codes. Run it to write thresholds.json, which `table` reads."""

import json

import curves
from tables import markdown

from bmst_run import BmstCode, RunCode, thresholds

STORED = curves.HERE / "thresholds.json"


def gap_of(curve):
    """The threshold at the delay of the measurement, in dB above the limit."""
    code = BmstCode.random(RunCode(curve.signals.q, curve.P, curve.Q), curve.memory)
    delays = [curve.delay or 3 * curve.memory]
    return next(thresholds(code, curve.signals, curve.channel, delays=delays)).gap_db


def table():
    """Each threshold beside the gap that the code needs at its own B."""
    thresholds, rows = json.loads(STORED.read_text(encoding="utf-8")), []
    for curve in curves.PAPER:
        threshold, gap = thresholds[curve.name], curve.gaps()[0]
        cells = (f"{value:.2f}" for value in (threshold, gap, gap - threshold))
        rows.append([curve.label, curve.B * curve.Q, *cells])
    least, *_, most = sorted(thresholds[curve.name] for curve in curves.PAPER)
    header = ["Code", "n", "Threshold, dB", "Predicted gap, dB", "Difference, dB"]
    summary = f"The thresholds of the paper's 32 codes lie {least} to {most} dB above their limits."
    return f"{summary}\n\n{markdown(header, rows)}"


if __name__ == "__main__":
    found = {curve.name: gap_of(curve) for curve in curves.PAPER}
    STORED.write_text(json.dumps(found, indent=1) + "\n", encoding="utf-8")
