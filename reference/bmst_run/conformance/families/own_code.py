"""The cases for exactly one code, signal set, schedule and arithmetic: `--code`."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from bmst_run.conformance.case.case import Answerer, Case, Exchange, Request, Tier
from bmst_run.conformance.families.drawn import own_drawn_cases
from bmst_run.conformance.families.fixed import node_cases
from bmst_run.conformance.families.lock_step import lock_step_cases
from bmst_run.conformance.families.own_stages import stage_cases
from bmst_run.conformance.frames.answers import answered
from bmst_run.conformance.frames.channels import patterns
from bmst_run.conformance.frames.channels.integer_costs import WIDE_TOTALS, totals_frame
from bmst_run.conformance.frames.channels.noise import Noise
from bmst_run.conformance.frames.frame import Frame, deferred, encoded, frames_from, in_a_row
from bmst_run.conformance.frames.read_out import Digits, ReadOut
from bmst_run.conformance.frames.setup import LARGE_BLOCK, Setup
from bmst_run.conformance.frames.system import Blocks, System
from bmst_run.conformance.loss.working_point import WorkingPoint
from bmst_run.conformance.recipes.source import OwnCode

NOISY_SIGNALS = 300_000
"""The number of signals in the case `noisy`, unless L is given."""
MOST_TRACED_COSTS = 3_000_000
"""The most costs in a trace, counted as if no window stopped early."""
STALE_STATE = "State that is kept from the frame before"

Draw = Callable[[], Frame | Sequence[Frame]]


@dataclass(frozen=True, eq=False)
class OwnCases:
    """The cases for one setup. Each is made only when it is sent, as all may take gigabytes."""

    setup: Setup
    snr_db: float | None = None
    """The working SNR, if it is given."""

    @cached_property
    def read_out(self) -> ReadOut:
        return ReadOut(self.setup)

    @cached_property
    def working_point(self) -> WorkingPoint:
        return WorkingPoint(self.setup, self.snr_db)

    @cached_property
    def code(self) -> OwnCode:
        return OwnCode(self.setup, lambda: self.working_point.base_db)

    def cases(self, decoders: Collection[str], tier: Tier = "full") -> list[Case]:
        """The cases of the encoder and the single stages, and then those of these decoders."""
        cases = [*self._encoding(), *stage_cases(self.code), *self._first_frames(decoders)]
        cases += (case for op in decoders for case in own_drawn_cases(op, self.code))
        if tier != "quick":  # Even to list the others takes a moment.
            cases += self._reading_out(decoders)
            cases += self._in_fixed_point(decoders) if self.setup.format else self._noisy(decoders)
            cases += lock_step_cases(self.setup, decoders)
        return [case for case in cases if case.is_in(tier)]

    def variant_cases(self) -> list[Case]:
        """The cases of the two-phase decoder, and of the trace in floating point."""
        setup, blocks = self.setup, self.setup.at_most(self.setup.delay + 2)
        if setup.format or setup.system.scheme != "run":
            return []
        ops, hunts = ["two_phase_decode"], "A decoder for another code"
        draw = partial(self.noiseless, blocks)
        cases = self._cases(ops, "noiseless", hunts, blocks, draw, "quick")
        return cases + [x for op in (*ops, "decode_trace") for x in own_drawn_cases(op, self.code)]

    def noiseless(self, blocks: int, number: int = 0) -> Frame:
        message = self.setup.message(blocks, number)
        sent = self.setup.system.send(message)
        return self.setup.frame(message, sent, [range(len(sent[0]))] * len(sent))

    def again(self, blocks: int) -> list[Frame]:
        """Three frames in a row: a whole one, one that a stream breaks off, and `ends_thin`."""
        first, second = (self.noiseless(blocks, number) for number in (1, 2))
        dropped = replace(second, unsent=(len(second.message) + self.setup.system.m) // 2)
        return [first, dropped, self.ends_thin(blocks)]

    def ends_thin(self, blocks: int) -> Frame:
        """A frame whose last block has each symbol heard once, and so needs all earlier blocks."""
        *earlier, last = self.setup.message(blocks, 3)
        return self.read_out.frame(self.read_out.own_layer_readings[0], earlier, last)

    def errorless(self, blocks: int, number: int = 0) -> Frame:
        """A noisy frame, at an SNR so high that a right decoder makes no error."""
        symbols = self.setup.length(blocks) * self.setup.system.k
        return self.setup.noisy(blocks, self.working_point.safe_snr(symbols), number)

    def at_gap(self, blocks: int, gap_db: float) -> Frame:
        """A noisy frame so many dB above the working SNR."""
        return self.setup.noisy(blocks, self.working_point.working_snr + gap_db)

    def window(self) -> Frame:
        """A frame whose target needs the farthest layer that its window and iterations reach."""
        setup, (blocks, target, iterations) = self.setup, self._chain
        message = self.setup.message(blocks)
        heard = [set[int]() for _ in range(blocks + setup.system.m)]
        patterns.Chains(target)(setup.system, message, heard, [])
        patterns.make_decodable(setup.system, heard, setup.delay, iterations)
        frame = setup.frame(message, setup.system.send(message), heard)
        endless = {"stop_threshold": None} if setup.runs_on else {}
        return replace(frame, schedule=frame.schedule | endless)

    @property
    def _chain(self) -> tuple[int, int, int]:
        """The L, target and iterations of `window`. With early stopping, at most two count."""
        setup, m = self.setup, self.setup.system.m
        iterations = setup.schedule.max_iterations
        if not setup.runs_on and setup.schedule.stop_threshold is not None:
            iterations = min(iterations, 2)
        reach = min(setup.delay, m * iterations)
        blocks = setup.at_most(patterns.chain_target(m, reach, iterations) + reach - m + 1)
        return blocks, max(blocks - 1 - reach + m, 0), iterations

    def _encoding(self) -> Iterator[Case]:
        setup, system = self.setup, self.setup.system
        digits = enumerate(map(Digits, self.read_out.digits))
        messages = [(f"digit-{p}", [[each.block]], (self.read_out, each)) for p, each in digits]
        blocks, sent = setup.at_most(2 * system.m + 2), setup.message
        anything = [
            ("random", [sent(blocks)], None),
            ("again", [sent(blocks, 1), sent(blocks, 2)], None),
        ]
        for name, frames, reads_out in [*messages, *anything]:
            zeros = [[0] * system.k] * (setup.length(len(frames[0])) - len(frames[0]))
            make = partial(_encoded, system, [zeros + message for message in frames])
            sizes, hunts = setup.sizes(len(frames[0])), "A wrong entry in an interleaver"
            hunts = STALE_STATE if name == "again" else hunts
            case = deferred(f"encode/code/{name}", make, sizes, q=system.q, hunts=hunts)
            yield replace(case, reads_out=reads_out, is_large=sizes["n"] >= LARGE_BLOCK)

    def _first_frames(self, decoders: Collection[str]) -> Iterator[Case]:
        """The decoders' erased frames in the tier `quick`."""
        setup, blocks = self.setup, self.setup.at_most(self.setup.delay + 2)
        quick = partial(self._cases, decoders, tier="quick")
        hunts = "A decoder for another code or signal set"
        yield from quick("noiseless", hunts, blocks, partial(self.noiseless, blocks))
        yield from quick("again", STALE_STATE, blocks, partial(self.again, blocks))
        if setup.delay >= setup.system.m > 0:
            hunts = "A cap on the window, or a message that is lost within it"
            yield from quick("window", hunts, self._chain[0], self.window)

    def _reading_out(self, decoders: Collection[str]) -> Iterator[Case]:
        setup, read_out, count = self.setup, self.read_out, self.read_out.earlier_blocks
        hunts = "A wrong entry in an interleaver, on the way to the = nodes"
        for number, reading in enumerate(read_out.readings):
            name, draw = f"to-equal-{number}", partial(read_out.frame, reading)
            yield from self._cases(decoders, name, hunts, 1, draw, reads_out=(read_out, reading))
        hunts = "A wrong entry in an interleaver, on the way to the + nodes"
        for p, block in enumerate(read_out.digits if count else ()):
            for number, reading in enumerate(read_out.own_layer_readings):
                name, reads_out = f"to-plus-{p}-{number}", (read_out, Digits(block))
                draw = partial(read_out.frame, reading, [block] * count)
                yield from self._cases(decoders, name, hunts, count + 1, draw, reads_out=reads_out)
        hunts = "An address that is too small for the whole window"
        blocks = setup.at_most(setup.delay + setup.system.m + 3)  # Any ring turns over.
        yield from self._cases(decoders, "ring", hunts, blocks, partial(self.ends_thin, blocks))

    def _noisy(self, decoders: Collection[str]) -> Iterator[Case]:
        setup, hunts = self.setup, "A fault that needs noise, or a long frame"
        blocks = setup.blocks or max(NOISY_SIGNALS // len(setup.system.nodes_of), setup.delay + 2)
        if not setup.system.many_to_one:  # Such a set errs at any SNR.
            draw = partial(self.errorless, blocks)
            yield from self._cases(decoders, "noisy", hunts, blocks, draw)

    def _in_fixed_point(self, decoders: Collection[str]) -> Iterator[Case]:
        """The cases that only a bit-accurate implementation can pass."""
        setup, format = self.setup, self.setup.format
        assert format
        yield from self._traced()
        if setup.takes_short_frames:
            name, draw = "wide-totals", partial(totals_frame, setup.system, setup.members, format)
            yield from self._cases(decoders, name, WIDE_TOTALS, 1, draw, is_decodable=False)
        hunts = "A wrong cost from the quantiser of this signal set"
        for case in setup.case("fixed_demap", "working-snr", hunts, 1, self._demapped, "standard"):
            yield replace(case, sizes={"n": case.sizes["n"]}, tier="standard")
        for case in node_cases(format, setup.system.q, "code/"):
            yield replace(case, tier="standard")

    def _demapped(self, by: Answerer) -> list[Exchange]:
        noise = self.at_gap(1, 0).channel
        assert isinstance(noise, Noise)
        assert self.setup.format
        return answered([Request("fixed_demap", noise.digitised(0, self.setup.format))], by)

    def _traced(self) -> list[Case]:
        """A trace of the longest frame, up to m + 2 blocks, within `MOST_TRACED_COSTS`.

        For a large code, that leaves only one iteration.
        """
        setup, m, op = self.setup, self.setup.system.m, "fixed_decode_trace"
        visit = 2 * (m + 1) * setup.file.code.basic.n * setup.system.q
        choices = [(blocks, setup.schedule.max_iterations) for blocks in range(m + 2, 1, -1)]
        for wanted, iterations in [*choices, (2, 1), (1, 1)]:
            L = setup.length(blocks := setup.at_most(wanted))
            if 2 * L * min(setup.delay + 1, L + m) * iterations * visit <= MOST_TRACED_COSTS:
                draw, hunts = partial(self._hasty, L, iterations), "Any wrong message"
                return self._cases([op], "short", hunts, blocks, draw, is_decodable=False)
        return []

    def _hasty(self, blocks: int, iterations: int) -> Frame:
        """A noisy frame below the working SNR, with another limit on its iterations."""
        frame = self.at_gap(blocks, -2)
        return replace(frame, schedule=frame.schedule | {"max_iterations": iterations})

    def _cases(
        self,
        ops: Collection[str],
        name: str,
        hunts: str,
        blocks: int,
        draw: Draw,
        tier: Tier = "standard",
        **fields: Any,
    ) -> list[Case]:
        """The cases that send the frames of `draw` to each of these operations."""
        cases, frames = [], frames_from(draw)
        for op in ops:
            cases += self.setup.case(op, name, hunts, blocks, in_a_row(op, frames), tier, **fields)
        return cases


def _encoded(system: System, messages: list[Blocks], by: Answerer) -> list[Exchange]:
    return [encoded(system, message) for message in messages]
