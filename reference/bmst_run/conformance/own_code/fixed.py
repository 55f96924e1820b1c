"""Noisy frames of one code in one format, answered by the reference to the last bit."""

import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

from bmst_run.conformance.cases import Case, Exchange, Request
from bmst_run.conformance.fixed.cases import node_cases
from bmst_run.conformance.fixed.reference import answered, frame_exchanges, seconds, whole_frames
from bmst_run.conformance.fixed.totals import WIDE_TOTALS, totalled
from bmst_run.conformance.golden.case_random import short
from bmst_run.conformance.large.frame import KnownFrame
from bmst_run.conformance.own_code.noise import Noise
from bmst_run.conformance.own_code.setup import Setup
from bmst_run.conformance.own_code.working_point import WorkingPoint
from bmst_run.files.json_text import Json
from bmst_run.protocol.operations import reference_operations

WORKING_SECONDS, OTHER_SECONDS = 30, 4
"""The reference's estimated time for the frame at the working SNR, and for each of the others."""
MOST_TRACED = 3_000_000
"""Costs in a trace, were no window to stop early."""
SILENT_SECONDS = 5


@dataclass(frozen=True, eq=False)
class FixedCases:
    """The cases that only a bit-accurate implementation can pass."""

    setup: Setup
    snr_db: float | None = None

    def cases(self, decoders: Collection[str], quick: bool) -> Iterator[Case]:
        """A short frame loses much of its rate to the tail, so the low SNR is far below."""
        setup, few = self.setup, self.affordable(OTHER_SECONDS, self.setup.system.m + 2)
        frames = [("low-snr", "A fault in a window that does not converge", few, -4)]
        if not quick:
            blocks = setup.blocks or self.affordable(WORKING_SECONDS, 2 * setup.delay + 4)
            frames.append(("high-snr", "A fault where costs saturate", few, 6))
            frames.append(("working-snr", "Any wrong bit at the working SNR", blocks, 0))
        for name, hunts, blocks, gap in frames:
            for op in decoders:
                yield from setup.case(op, name, hunts, blocks, partial(self.noisy, op, blocks, gap))
        if not quick:
            yield from self._traced()
            assert setup.format
            for op in decoders if setup.length(1) == 1 else ():
                make = partial(totalled, op, setup.system, setup.format, setup.members)
                yield from setup.case(op, "wide-totals", WIDE_TOTALS, 1, make)
            hunts = "A wrong cost from the quantiser of this signal set"
            for case in setup.case("fixed_demap", "working-snr", hunts, 1, self._demapped):
                yield replace(case, sizes={"n": case.sizes["n"]})
            yield from node_cases(setup.format, setup.system.q, "code/")

    def affordable(self, budget: float, most: int) -> int:
        """The most blocks within the time, but two at least: with one, no node convolves."""
        setup, blocks = self.setup, 2
        while blocks < most and self._seconds(blocks + 1) <= budget:
            blocks += 1
        return setup.at_most(blocks)

    def noisy(self, op: str, blocks: int, gap_db: float, number: int = 0) -> list[Exchange]:
        """A frame so many dB above the working SNR."""
        return frame_exchanges(op, *_decoded(self, self.setup.length(blocks), gap_db, number))

    def frame(self, blocks: int, gap_db: float, number: int = 0) -> KnownFrame:
        setup, message = self.setup, self.setup.message(blocks, number)
        snr = self._working_snr + gap_db
        variance, seed = (
            short(setup.file.signal_set.noise_variance(snr), 8),
            f"{setup.seed} {number}",
        )
        sent, fading = setup.system.send(message), setup.file.channel == "rayleigh"
        noise = Noise(setup.system, sent, variance, fading, seed)
        return KnownFrame(setup.system, message, noise, setup.members)

    @cached_property
    def _working_snr(self) -> float:
        return WorkingPoint(self.setup).working_snrs[0] if self.snr_db is None else self.snr_db

    def _seconds(self, blocks: int) -> float:
        sizes = self.setup.sizes(blocks)
        if self.setup.schedule.stop_threshold is None:
            return seconds(sizes, self.setup.system.q, sizes["iterations"])
        return seconds(sizes, self.setup.system.q)

    def _demapped(self) -> list[Exchange]:
        noise = self.frame(1, 0).channel
        assert isinstance(noise, Noise)
        assert self.setup.format
        return answered([Request("fixed_demap", noise.digitised(0, self.setup.format))])

    def _traced(self) -> Iterator[Case]:
        """The longest short frame whose trace fits. In a large code it has one iteration."""
        setup, m = self.setup, self.setup.system.m
        visit = 2 * (m + 1) * setup.file.code.basic.n * setup.system.q
        choices = [(blocks, setup.schedule.max_iterations) for blocks in range(m + 2, 1, -1)]
        for wanted, iterations in [*choices, (2, 1), (1, 1)]:
            L = setup.length(blocks := setup.at_most(wanted))
            if 2 * L * min(setup.delay + 1, L + m) * iterations * visit <= MOST_TRACED:
                make = partial(self._trace, L, iterations)
                return iter(
                    setup.case("fixed_decode_trace", "short", "Any wrong message", blocks, make)
                )
        return iter(())

    def _trace(self, blocks: int, iterations: int) -> list[Exchange]:
        ((request, _),) = self.frame(blocks, -2).exchanges("fixed_decode")
        given = request.input | {"max_iterations": iterations}
        return answered([Request("fixed_decode_trace", given)])


@lru_cache(maxsize=3)
def _decoded(own: FixedCases, blocks: int, gap_db: float, number: int) -> tuple[Json, Json]:
    """The input and output of `fixed_decode`. It says how long that takes, if it takes long."""
    tell, estimate = own.setup.tell, own._seconds(blocks)
    if estimate > SILENT_SECONDS:
        tell(
            f"The reference decodes a noisy frame of {blocks:,} blocks, in about {estimate:,.0f} s."
        )
    operations, exchanges = reference_operations("float"), list[Exchange]()
    told, decided = time.monotonic(), 0
    for request, _ in own.frame(blocks, gap_db, number).exchanges("fixed_receive_block"):
        exchanges.append((request, output := operations[request.op](request.input)))
        decided += len(output.get("message", ()))
        if time.monotonic() > told + 2 * SILENT_SECONDS and 0 < decided < blocks:
            told = time.monotonic()
            tell(f"  {decided:,} of {blocks:,} blocks are decided.")
    return whole_frames(Case("", "", {}).holding(exchanges))[0]
