"""Channels that give costs by integers alone, so that they are the same on every computer."""

from dataclasses import dataclass, replace
from functools import cached_property

from bmst_run.conformance.case.formats import nat
from bmst_run.conformance.frames.case_random import CaseRandom
from bmst_run.conformance.frames.frame import ChannelOutput, Frame
from bmst_run.conformance.frames.plan import Plan
from bmst_run.conformance.frames.system import Blocks, System, hashed
from bmst_run.files.json_text import Json
from bmst_run.files.stored.code_json import code_from_json
from bmst_run.spec.decoder import decode
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.window import Visit

WIDE_TOTALS = "A total of an = node that wraps or saturates"


@dataclass(frozen=True)
class Orthogonal:
    """The channel of a plan: q orthogonal signals in nearly Gaussian noise."""

    amplitude: int = 6
    """The amplitude of each signal, in quarters of the noise's σ."""
    loud: bool = False
    """Whether the costs are scaled to span the format's whole range, whatever W is."""
    offset: bool = False
    """Whether the costs come as they are, without `fit`."""
    margin: int | None = None
    """If given, the stopping threshold is set to the first window's |H_2 - H_1| plus this."""


@dataclass(frozen=True, eq=False)
class _OrthogonalNoise(ChannelOutput):
    settings: Orthogonal
    q: int
    sent: Blocks
    seed: str

    def costs(self, s: int, format: FixedPoint) -> list[list[int]]:
        q, block, a, M = self.q, self.sent[s], self.settings.amplitude, format.max_cost
        unit = max(M // 3, 1) if self.settings.loud else nat(format)
        parts = (hashed(f"{self.seed} {s} {part}", range(256), q * len(block)) for part in range(3))
        noise = [sum(three) - 382 for three in zip(*parts, strict=True)]  # σ is 128.
        rows = [
            [unit * a * (32 * a * (v != c) + noise[j * q + v]) >> 9 for v in range(q)]
            for j, c in enumerate(block)
        ]
        if self.settings.offset:
            return rows
        return [[min(x - low, M) for x in row] for row in rows for low in [min(row)]]


def orthogonal_frame(seed: str, plan: Plan, q: int, format: FixedPoint) -> Frame:
    """The frame of a plan whose channel is `Orthogonal`."""
    system = System(code_from_json(CaseRandom(seed).code(q, *plan.shape, plan.m)), points=())
    message = [hashed(f"{seed} {t}", range(q), system.k) for t in range(plan.L)]
    channel = _OrthogonalNoise(plan.channel, q, system.send(message), seed)
    frame = Frame(system, message, channel, plan.schedule, format, is_decodable=False)
    if plan.channel.margin is None:
        return frame
    threshold = max(_change_in_h(frame, format) + plan.channel.margin, 0)
    return replace(frame, schedule=plan.schedule | {"stop_threshold": threshold})


def _change_in_h(frame: Frame, format: FixedPoint) -> int:
    """H_2 - H_1 of the first window, without its sign."""
    ((_, given),) = frame.requests("fixed_decode")
    H: dict[int, int] = {}

    def watch(visit: Visit) -> None:
        if visit.layer == visit.target == 0:
            H[visit.iteration] = (sent := visit.equal[0]).stopping_measure([sent])

    decode(frame.system.code, given["costs"], Schedule(given["delay"], 2, None), format, watch)
    return abs(H[2] - H[1])


@dataclass(frozen=True, eq=False)
class _Totals(ChannelOutput):
    """Costs that make the totals of the `=` nodes as large as they can be, in a frame of one block.

    In even-numbered symbols, the wrong values total a power of two, which a narrow word wraps to 0.
    In the rest, the places contradict each other, so that all totals are large and nearly equal.
    """

    system: System
    M: int

    def costs(self, s: int, format: FixedPoint) -> list[list[int]]:
        return self._layers[s]

    @cached_property
    def _layers(self) -> list[list[list[int]]]:
        system, q, M = self.system, self.system.q, self.M
        costs = [[[0] * q] * system.code.basic.n for _ in range(system.m + 1)]
        for symbol, places in enumerate(system.places):
            total = 2 ** ((len(places) * M).bit_length() - 1) >> (symbol // 2 % 8)
            jitter = hashed(f"totals {symbol}", range(min(M, 2)), q * len(places))
            for place, (i, j) in enumerate(places):
                if symbol % 2:
                    row = [(M - jitter[place * q + v]) * (v != place % q) for v in range(q)]
                else:
                    row = [min(max(total - place * M, 0), M) * (v != q - 1) for v in range(q)]
                costs[i][j] = row
        return costs


def totals_frame(system: System, schedule: Json, format: FixedPoint) -> Frame:
    """A frame of one block whose `=` nodes add up to the largest totals that its code allows."""
    channel = _Totals(system, format.max_cost)
    return Frame(system, [[None] * system.k], channel, schedule, format, is_decodable=False)
