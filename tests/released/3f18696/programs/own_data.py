"""An engineer brings points and an interleaver in files, and decodes arrays and a text capture."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import bmst_run as bmst


def command(line):
    subprocess.run([sys.executable, "-m", "bmst_run", *line.split()], check=True)


Path("points.csv").write_text("4 points\nlabel;Q;I\n1;1;-0,5\n0;1;0,5\n2;-1;-0,5\n3;-1;0,5\n")
points = bmst.read_points("points.csv")
assert points.coordinates() == [[0.5, 1], [-0.5, 1], [-0.5, -1], [0.5, -1]]

pi = np.random.default_rng(0).permutation(40).tolist()
Path("pi.py").write_text(f"import numpy as np\npi = np.array({pi}, dtype=np.int16)\n")
command("design points.csv --rate 1/2 --interleavers pi.py -o code.json")
codec = bmst.Codec("code.json")
assert list(codec.code.interleavers[0]) == pi

message = np.arange(5 * codec.k).reshape(5, codec.k) % 4
symbols = codec.encode(message)
signals = codec.modulate(symbols)
assert np.array_equal(signals, np.array([0.5 + 1j, -0.5 + 1j, -0.5 - 1j, 0.5 - 1j])[symbols])
decoded = codec.decode(samples=signals, noise_variance=0.1)
assert np.array_equal(decoded.message, message)
with codec.stream(5) as stream:
    due = [stream.feed(samples=block, noise_variance=0.1).message for block in signals]
assert np.array_equal(np.concatenate(due), message)
kept = bmst.Decoded(decoded.message[:2], decoded.posteriors[:2], decoded.iterations[:2])
assert kept.message.shape == (2, codec.k)

columns = np.stack([signals.imag.ravel(), signals.real.ravel()], 1)
np.savetxt("capture.csv", columns, delimiter=",", header="Capture 2 of May\nQ,I", comments="")
np.savetxt("text.cf32", signals)  # That release took any unknown ending for text.
for capture in "capture.csv", "text.cf32":
    command(f"decode code.json --samples {capture} --snr 8 -o message.txt")
    assert np.array_equal(np.loadtxt("message.txt"), message)
