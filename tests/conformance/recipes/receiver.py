"""The receiver in `rx.c`, which a model wrote from the manual alone, with its variants and bugs."""

import subprocess
from pathlib import Path

VARIANTS = ("f32", "f32low", "f64", "f64low", "log32", "log64")
"""Right builds: with the largest floor that is allowed, with a far smaller one, and with none."""

BUGS = {
    1: ("The least squared distance is not subtracted", {"outliers"}),
    2: ("Distances are expanded as y² − 2ys + s² in binary32", None),
    3: ("The symbol plus the dither wraps in 8 bits", None),
    4: ("In BICM the dither is reduced modulo 2", {"dither", "bicm"}),
    5: ("A block without gains keeps those of the block before", {"gains"}),
    6: ("The gain 0 is taken for 1", {"gains"}),
    7: ("Only two coordinates count", {"dimensions"}),
    8: ("Energies within 5% are taken as equal", {"points"}),
    9: ("The inverse interleavers have 16-bit entries", None),
    10: ("The interleavers are kept from a frame of the same size", {"history"}),
    11: ("αP is computed in binary32 and truncated", {"rate"}),
    12: ("An extrinsic is the floored posterior divided by the prior", {"snr"}),
    13: ("An index is masked with q − 1 whenever q is even", {"q"}),
    14: ("For q > 8, a convolution skips weights below 1e-5", {"q"}),
    15: ("Nothing is sent beyond the window", {"memory"}),
    16: ("A prior's factors are normalised only at the end", None),
    17: ("A slot of the ring keeps its messages of edge m", {"blocks", "memory"}),
    18: ("A window of one layer is visited once in an iteration", {"bicm"}),
    19: ("The ring is addressed by an 8-bit counter", None),
    20: ("For L < m, layers get edges to blocks that do not exist", {"memory"}),
    21: ("The first entropy is compared with the last of the target before", {"stopping"}),
    22: ("The threshold 0 is taken for null", {"stopping"}),
    23: ("The entropy is the logarithm of one product, which underflows", None),
    24: ("The channel's log ratios are clipped at 40", {"outliers"}),
    25: ("Messages are kept from a frame that was dropped", {"history"}),
    26: ("In BICM the entropy uses fresh extrinsics", {"bicm", "stopping"}),
    27: ("A tie goes to the largest symbol", {"gains"}),
    28: ("An absent member of the schedule keeps its last value", {"history", "schedule"}),
    29: ("Samples saturate at 4 times the largest coordinate", set()),
    30: ("A constant of 1e-7 is added to 2σ²", {"scale"}),
    31: ("In BICM a gain is looked up at the wrong index", {"gains", "bicm"}),
    32: ("For q = 8 and 16 the dither is removed by exclusive or", {"dither", "q"}),
    33: ("A shared point's likelihood is split among its symbols", {"points"}),
    34: ("With one bit in a label, the bit interleaver is ignored", {"bicm"}),
    35: ("Only four interleavers are kept", {"memory"}),
    36: ("An uncoded symbol's prior is passed back as its extrinsic", {"rate"}),
    37: ("The rate is reduced to lowest terms", {"rate"}),
    38: ("A nearly uniform message is taken for uniform", {"memory"}),
    39: ("The window's depth is cut to L", {"delay"}),
    40: ("In the tail, the soft demapper gets uniform priors", {"bicm", "memory"}),
    41: ("The stopping test has no absolute value", {"stopping"}),
    42: ("In BICM the entropy is a mean over samples", {"bicm", "stopping"}),
    43: ("The default delay uses the last frame's m", {"history", "schedule"}),
    44: ("Early stopping ends after 32 iterations", None),
    45: ("An answer has room for only m + 1 iteration counts", {"stopping"}),
    46: ("A decision compares posteriors of 8 bits", None),
    47: ("A sure symbol leaves its posterior on its edges", {"memory"}),
    48: ("After an early stop, the next rising sweep is cut short", {"stopping"}),
}
"""Each with settings that it truly needs, or None if the tier `quick` does not catch it.

A second model planted those from 29 on.
"""


def build(folder):
    source, program = Path(__file__).with_name("rx.c"), Path(folder, "rx")
    subprocess.run(["cc", "-O2", source, "-o", program, "-lm"], check=True)
    return program


def command(program, **environment):
    """It reads `VARIANT`, `BUG` and `NO_POSTERIORS`."""
    return ["env", *(f"{name}={value}" for name, value in environment.items()), str(program)]
