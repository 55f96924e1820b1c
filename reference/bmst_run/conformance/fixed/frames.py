"""Noisy frames in integers alone, so that they are the same on every machine."""

from dataclasses import dataclass, field, replace

from bmst_run.conformance.fixed.formats import nat
from bmst_run.conformance.golden.case_random import CaseRandom
from bmst_run.conformance.large.system import drawn
from bmst_run.files.code_json import code_from_json
from bmst_run.files.format_json import format_to_json
from bmst_run.files.json_text import Json
from bmst_run.spec.fixed_point import FixedPoint


@dataclass(frozen=True, eq=False)
class Situation:
    """The sizes of a frame, its channel and its schedule."""

    name: str
    hunts: str
    m: int = 1
    L: int = 2
    schedule: Json = field(default_factory=dict)
    shape: tuple[int, int, int] | None = None
    """P, Q and B. The default is smaller for a larger alphabet, to bound the cost."""
    amplitude: int = 6
    """The distance between two signals, in quarters of the noise's σ times √2."""
    loud: bool = False
    """Whether the costs span the whole word, whatever its length."""
    offset: bool = False
    """Whether the costs come as they are, without `fit`."""
    margin: int | None = None
    """If given, the threshold is the first window's change in H at iteration 2, plus this."""

    def shape_for(self, q: int) -> tuple[int, int, int]:
        return self.shape or ((2, 3, 3) if q < 4 else (2, 3, 2) if q < 8 else (2, 3, 1))

    def sizes(self, q: int) -> dict[str, int]:
        (P, Q, B), schedule = self.shape_for(q), self.schedule
        sizes = {"n": Q * B, "m": self.m, "N": Q // P, "d": schedule.get("delay", 3 * self.m)}
        return sizes | {"L": self.L, "iterations": schedule.get("max_iterations", 18)}

    def frame(self, seed: str, format: FixedPoint, q: int) -> Json:
        """The input of `fixed_decode`: q orthogonal signals in nearly Gaussian noise."""
        code = CaseRandom(seed).code(q, *self.shape_for(q), self.m)
        encoder, a, M = code_from_json(code), self.amplitude, format.max_cost
        message = [drawn(f"{seed} {t}", range(q), encoder.basic.k) for t in range(self.L)]
        unit, costs = max(M // 3, 1) if self.loud else nat(format), []
        for s, block in enumerate(encoder.encode(message)):
            parts = (drawn(f"{seed} {s} {part}", range(256), q * len(block)) for part in range(3))
            noise = [sum(three) - 382 for three in zip(*parts, strict=True)]  # σ is 128.
            rows = [
                [unit * a * (32 * a * (v != c) + noise[j * q + v]) >> 9 for v in range(q)]
                for j, c in enumerate(block)
            ]
            fitted = ([min(x - low, M) for x in row] for row in rows for low in [min(row)])
            costs.append(rows if self.offset else list(fitted))
        return {"code": code, "format": format_to_json(format), "costs": costs} | self.schedule


def schedule(delay: int, iterations: int, threshold: int | None = None) -> Json:
    return {"delay": delay, "max_iterations": iterations, "stop_threshold": threshold}


def situations(format: FixedPoint) -> list[Situation]:
    """The small frames. The first three are short enough to be traced."""
    unit, once, twice = nat(format), schedule(1, 1), schedule(2, 2)
    return [
        Situation("one-iteration", "costs-not-negated", schedule=once),
        Situation("memory-2", "absent-edges-are-certain", 2, 3, schedule(2, 1), (1, 2, 2)),
        Situation("saturated", "costs-wrap", 1, 2, schedule(2, 2), (1, 3, 1), loud=True),
        Situation(
            "no-memory", "A decoder that needs an interleaver", 0, 2, schedule(0, 2), (2, 5, 2)
        ),
        Situation("one-block", "total-saturates", 3, 1, schedule(3, 1), (1, 3, 2), 3, loud=True),
        Situation("unfitted", "input-not-fitted", schedule=once, loud=True, offset=True),
        Situation("ties", "highest-of-tied-costs", schedule=once, amplitude=0),
        Situation("soft", "table-truncated", 1, 3, schedule(2, 2), amplitude=4),
        Situation("table-edges", "table-off-by-one", 1, 3, once, amplitude=8),
        Situation("memory-4", "after-runs-upwards", 4, 5, schedule(3, 1), (1, 2, 2), 9),
        Situation("no-delay", "operands-swapped", 2, 4, schedule(0, 2), amplitude=7),
        Situation("defaults", "stops-below-threshold", 1, 4, amplitude=7),
        Situation("wide-threshold", "first-change-from-zero", schedule=schedule(1, 3, 2**30)),
        Situation("rate-1", "sums-saturated-in-conv", 1, 3, once, (1, 1, 12), 7, loud=True),
        Situation("conflicts", "extrinsic-from-posterior", 1, 4, twice, (1, 1, 12), loud=True),
        Situation("many-repeats", "total-wraps", 2, 1, schedule(2, 1), (1, 4, 8), loud=True),
        Situation("threshold", "A threshold that is ignored", 1, 4, schedule(2, 9, 2 * unit)),
        Situation("sure", "sureness-not-capped", 2, 4, schedule(4, 6, 0), (1, 2, 3), 8),
        Situation("wavering", "stops-on-signed-change", 2, 5, schedule(3, 6, 0), amplitude=5),
        Situation(
            "stopping", "sureness-of-posteriors", 1, 7, schedule(2, 6, unit // 2), amplitude=4
        ),
    ]


def boundaries() -> list[Situation]:
    """Two frames on either side of the stopping rule. Together they leave one change in H."""
    frame = Situation("", "sure-at-nine-nats", 1, 2, schedule(2, 3), amplitude=5, loud=True)
    return [
        replace(frame, name="threshold-just-met", margin=0),
        replace(frame, name="threshold-just-missed", margin=-1),
    ]
