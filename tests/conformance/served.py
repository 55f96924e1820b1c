"""Serves a port, honest or faulty: `python served.py NAME PRECISION [OP...]`."""

import math
import sys
from functools import reduce

from bmst_run.conformance.model import FloatModel
from bmst_run.conformance.model.mistakes import MISTAKES
from bmst_run.conformance.model.variants import HONEST, Logarithms
from bmst_run.protocol.operations import reference_operations
from bmst_run.protocol.server import serve


class ClippedLogRatios(Logarithms):
    """Sound, but outside the tolerances: no symbol is over 30 nats below the best."""

    def normalised(self, weights):
        least = max(weights) - 30
        return super().normalised([max(weight, least) for weight in weights])


class DftConvolution(FloatModel):
    """Sound, but outside the tolerances: it convolves through a DFT, rounded at each step."""

    def transform(self, real, imaginary, sign):
        q, parts = len(real), []
        for k in range(q):
            angles = [sign * 2 * math.pi * (k * x % q) / q for x in range(q)]
            cos, sin = self.rounded(map(math.cos, angles)), self.rounded(map(math.sin, angles))
            parts.append(list(map(self.total, self.complex_times(real, imaginary, cos, sin))))
        return zip(*parts, strict=True)

    def complex_times(self, a, b, c, d):
        real = self.plus(self.times(a, c), [-x for x in self.times(b, d)])
        return real, self.plus(self.times(a, d), self.times(b, c))

    def convolution(self, a, b):
        zeros = [0] * len(a)
        spectrum = self.complex_times(*self.transform(a, zeros, -1), *self.transform(b, zeros, -1))
        weights, _ = self.transform(*spectrum, 1)
        return self.normalised([max(weight, 0) for weight in weights])


class Flooding(FloatModel):
    """Sound, with a schedule of its own: all the + nodes, and then all the = nodes."""

    def iterate(self, frame):
        for _ in range(most := self.max_iterations(frame)):
            for s in self.window(frame):
                self.update_plus(frame, s)
            for s in self.window(frame):
                if s < frame.blocks:
                    self.update_equal(frame, s)
        return most


class NoFloor(FloatModel):
    """Faulty: it has no floor, and makes a message of zeros uniform."""

    def normalised(self, weights):
        scale = self.total(weights)
        return self.rounded([weight / scale if scale else 1 / len(weights) for weight in weights])

    def log_total(self, weights):
        return math.log(self.total(weights) or self.floor)


class NoFloorInOneProduct(NoFloor):
    """Faulty in the same way, but it normalises an `=` node's product only at its end."""

    def product_of(self, incoming):
        return self.normalised(reduce(self.times, incoming))


class VarianceOfAComplexSample(FloatModel):
    """Faulty: in two dimensions it halves the variance."""

    def likelihoods(self, points, variance, given):
        return super().likelihoods(points, variance / (2 if len(points[0]) == 2 else 1), given)


class DitherStopsInTheTail(FloatModel):
    """Faulty: the blocks of the tail get the dither of the last block before them."""

    def receive_block(self, given):
        if len(self.frame.received) < self.frame.blocks:
            self.dither = given["dither"]
        return super().receive_block(given | {"dither": self.dither})


class ShortReciprocal(FloatModel):
    """Faulty: it normalises with a reciprocal of 12 bits."""

    def normalised(self, weights):
        mantissa, exponent = math.frexp(1 / self.total(weights))
        scale = math.ldexp(int(mantissa * 2**12), exponent - 12)
        return self.rounded([max(weight * scale, self.floor) for weight in weights])


class StopsOnDecisions(FloatModel):
    """Sound, with a stopping rule of its own: the target's decisions no longer change."""

    def entropy(self, frame, s):
        return hash(tuple(map(self.decide, frame.posteriors[s]))) % 2**40


SOUND = (*HONEST, ClippedLogRatios, DftConvolution, Flooding, StopsOnDecisions)
FAULTY = (
    NoFloor,
    NoFloorInOneProduct,
    VarianceOfAComplexSample,
    DitherStopsInTheTail,
    ShortReciprocal,
)
PORTS = {port.__name__: port for port in (*SOUND, *FAULTY)} | MISTAKES


def command(name, precision, *ops):
    return [sys.executable, __file__, name, precision, *ops]


def operations(name, precision, *ops):
    port = PORTS[name]("binary64" if precision == "binary64" else "binary32")
    return {op: getattr(port, op) for op in ops or reference_operations()}


if __name__ == "__main__":
    name, precision = sys.argv[1:3]
    offered = operations(*sys.argv[1:])
    serve(offered, name=name, precision=precision, validates=False, many_to_one=True)
