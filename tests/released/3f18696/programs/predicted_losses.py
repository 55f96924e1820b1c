"""A researcher predicts the lost frames of a small code, and goes on from the checkpoint."""

import json
import subprocess
import sys
from pathlib import Path

import bmst_run as bmst

made = bmst.design("bpsk", "1/2", 1e-3, copies=64, memory=3)
found = bmst.predict_losses(made, [2, 2.8], losses=20, workers=1, checkpoint="frames")
assert isinstance(found, bmst.LossPrediction)
assert (found.problem, found.ending, found.target, found.blocks) == (None, "finished", 1e-3, 1000)
assert sum(count.losses for count in found.counts) >= 20
lossy, safer = found.points
assert lossy.loss_rate_low < lossy.loss_rate < lossy.loss_rate_high
assert safer.floor_ser <= safer.ser < lossy.ser
assert lossy.copies is None or lossy.copies > 64
assert found.limit_db < found.least_snr_db_low < found.least_snr_db
assert found.line.loss_rate(2).value == lossy.loss_rate

command = [sys.executable, "-m", "bmst_run"]
design = "design bpsk --rate 1/2 --target 1e-3 --copies 64 --memory 3 -o code.json"
losses = "losses code.json --snr 2,2.8 --losses 20 --workers 1 --checkpoint frames -o losses.json"
for line in (design, losses):
    subprocess.run([*command, *line.split()], check=True, capture_output=True)
stored = json.loads(Path("losses.json").read_text())
assert (stored["format"], stored["predicted"]) == ("bmst-run/losses", True)
assert stored["points"][0]["ser"] == lossy.ser
