"""How often `Decoded.lost` errs on six of the paper's codes, and the share of the time it takes.

A block counts as lost if over 10% of its symbols are wrong, and as decoded if under 1% are.
Each code sends frames of each kind below, and decodes them in floating point and in the format 7,3.
"""

import logging
import time
from collections import Counter
from unittest.mock import patch

import numpy as np
from simulation import CODES

from bmst_run import BmstCode, Codec, CodeFile, RunCode, named
from bmst_run.codec.lost import LossTest

BLOCKS, FRAMES = 40, 2

KINDS = {  # The SNR above that of the code in dB, the variance told over the true one, and a slip.
    "At the code's SNR": (0, 1, None),
    "0.5 dB lower": (-0.5, 1, None),
    "3 dB lower": (-3, 1, None),
    "Variance told 30% too low, 0.5 dB higher": (0.5, 0.7, None),
    "Variance told 10 times too low, 3 dB higher": (3, 0.1, None),
    "Samples scaled by 0.3": (1, 1, lambda y: 0.3 * y),
    "Samples flattened by columns": (1, 1, lambda y: y.T.reshape(y.shape)),
    "Two blocks garbled": (1, 1, lambda y: np.concatenate([y[:15], y[15:17, ::-1], y[17:]])),
}


def frame(codec, channel, snr_db, told, slip, rng):
    """A message, and the arguments that decode it."""
    message, dither = rng.integers(codec.q, size=(BLOCKS, codec.k)), codec.dither(BLOCKS)
    variance = codec.signal_set.noise_variance(snr_db)
    gains = rng.rayleigh(0.5**0.5, dither.shape) if channel == "rayleigh" else None
    y = codec.modulate(codec.encode(message), dither) * (1 if gains is None else gains)
    y += rng.normal(0, variance**0.5, y.view(float).shape).view(y.dtype)
    given = {"noise_variance": told * variance, "dither": dither, "gains": gains}
    return message, {"samples": slip(y) if slip else y, **given}


def counts(message, decoded, memory):
    ser, lost = (decoded.message != message).mean(1), decoded.lost
    bad, good = ser > 0.1, ser < 0.01
    follows = np.convolve(~good, np.ones(memory + 1))[:BLOCKS] > 0
    found = {"lost": bad, "missed": bad & ~lost, "decoded": good, "false": good & lost}
    found |= {"after": good & lost & follows, "frames": bad.any(), "unseen": bad.any() > lost.any()}
    return Counter({name: int(np.sum(x)) for name, x in found.items()})


def share(codec, given):
    """The CPU time of the test over that of the rest of `decode`. The best of three counts."""

    def once():
        spent, is_lost = [], LossTest.is_lost

        def timed(*arguments):
            start = time.process_time()
            lost = is_lost(*arguments)
            spent.append(time.process_time() - start)
            return lost

        with patch.object(LossTest, "is_lost", timed):
            start = time.process_time()
            codec.decode(**given)
            return sum(spent), time.process_time() - start - sum(spent)

    test, rest = map(min, zip(*(once() for _ in range(3)), strict=True))
    return test / rest


def print_counts(title, rows):
    print(f"\n| {title} | Lost | Missed | Decoded | False alarms | Of these, just after errors |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, row in rows.items():
        cells = (f"{row[x]:,}" for x in ("lost", "missed", "decoded", "false", "after"))
        print(f"| {name} | {' | '.join(cells)} |")


def main():
    logging.disable()
    rng, by_kind, by_code = np.random.default_rng(0), {x: Counter() for x in KINDS}, {}
    print("| Code | Floating point | Format 7,3 |\n|---|--:|--:|")
    for name, channel, P, Q, B, memory, snr_db, _ in CODES:
        signals = named(name)
        system = CodeFile(BmstCode.random(RunCode(signals.q, P, Q, B), memory), signals, channel)
        codecs = [Codec(system, "native", format=x) for x in (None, "7,3")]
        title = f"{signals.name} [{Q},{P}]^{B}, m = {memory}" + ", Rayleigh" * (channel != "awgn")
        _, given = frame(codecs[0], channel, snr_db, 1, None, rng)
        print(f"| {title} | {' | '.join(f'{share(x, given):.0%}' for x in codecs)} |", flush=True)
        by_code[title] = Counter()
        for kind, (above, told, slip) in KINDS.items():
            for codec in codecs * FRAMES:
                message, given = frame(codec, channel, snr_db + above, told, slip, rng)
                found = counts(message, codec.decode(**given), memory)
                by_kind[kind] += found
                by_code[title] += found
    print_counts("Frames", by_kind)
    print_counts("Code", by_code)
    total = sum(by_code.values(), Counter())
    print(f"\nOf {total['frames']} frames with a lost block, {total['unseen']} had none marked.")


if __name__ == "__main__":
    main()
