"""A BPSK decoder in log-likelihood ratios, for rate 1/2. It shares no code with the package.

Run as `python llr_decoder.py RULE LOSS`. The rule `exact` is sum-product, `min` is max-product, and
`fixed` is sum-product on five-bit messages, in steps of 1/2. LOSS is extra noise, in dB.
"""

import json
import math
import random
import sys

ITERATIONS = 18


def box_plus(a, b):
    return [
        2 * math.atanh(math.tanh(x / 2) * math.tanh(y / 2) * (1 - 1e-15))
        for x, y in zip(a, b, strict=True)
    ]


def least(a, b):
    return [math.copysign(min(abs(x), abs(y)), x * y) for x, y in zip(a, b, strict=True)]


def five_bits(values):
    return [max(-7.5, min(7.5, round(2 * x) / 2)) for x in values]


class Frame:
    def __init__(self, given, rule):
        code, self.L, self.d = given["code"], given["blocks"], given["delay"]
        self.n = code["Q"] * code["B"]
        self.pis = [range(self.n), *code["interleavers"]]
        self.plus = least if rule == "min" else box_plus
        self.stored = five_bits if rule == "fixed" else list
        self.channel, self.up, self.down, self.sums, self.target = [], {}, {}, {}, 0

    def visit(self, s):
        """`down[u, i]` goes from layer u to the + nodes of layer u + i, and `up[u, i]` back."""
        zero, edges = [0.0] * self.n, range(len(self.pis))
        live = [i for i in edges if 0 <= s - i < self.L]
        incoming = {i: [self.down.get((s - i, i), zero)[j] for j in self.pis[i]] for i in live}
        for i in (i for i in live if s - i >= self.target):
            answer = self.channel[s]
            for other in (other for other in live if other != i):
                answer = self.plus(answer, incoming[other])
            self.up[s - i, i] = [x for _, x in sorted(zip(self.pis[i], answer, strict=True))]
        if s < self.L:
            ups = [self.up.get((s, i), zero) for i in edges]
            total = list(map(sum, zip(*ups, strict=True)))
            self.sums[s] = [total[j] + total[j + 1] for j in range(0, self.n, 2)]
            for i in edges:
                self.down[s, i] = self.stored(
                    self.sums[s][j // 2] - x for j, x in enumerate(ups[i])
                )

    def receive(self, ratios):
        self.channel.append(self.stored(ratios))
        last, message = len(self.channel) == self.L + len(self.pis) - 1, []
        while self.target < self.L and (last or self.target + self.d < len(self.channel)):
            window, before = range(self.target, len(self.channel)), None
            for _ in range(ITERATIONS):
                for s in (*window, *reversed(window)):
                    self.visit(s)
                if before == (before := [round(x, 1) for x in self.sums[self.target]]):
                    break
            message.append([int(x < 0) for x in self.sums[self.target]])
            self.target += 1
        return {"message": message, "iterations": [1] * len(message)}


def main(rule, loss):
    factor, noise = 10 ** (float(loss) / 10), random.Random(0)
    for line in sys.stdin:
        request, output = json.loads(line), {}
        given = request["input"]
        if request["op"] == "hello":
            ops = ["receive_start", "receive_block"]
            output = {"name": rule, "ops": ops, "precision": "approximate", "q": [2]}
        elif request["op"] == "receive_start":
            frame, variance, points = Frame(given, rule), given["noise_variance"], given["points"]
        else:
            ys = [noise.gauss(y, math.sqrt(variance * (factor - 1))) for (y,) in given["received"]]
            pairs = zip(ys, given["dither"], strict=True)
            output = frame.receive(2 * y * points[w][0] / (variance * factor) for y, w in pairs)
        print(json.dumps({"id": request["id"], "output": output}), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
