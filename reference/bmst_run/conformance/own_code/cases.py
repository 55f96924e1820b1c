"""All the cases for one setup, and what their failures say about the interleavers."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from bmst_run.conformance.cases import Case, Exchange
from bmst_run.conformance.checking.judge import Implementation
from bmst_run.conformance.checking.outcome import Outcome
from bmst_run.conformance.golden.case_random import short
from bmst_run.conformance.large import patterns
from bmst_run.conformance.large.frame import KnownFrame, deferred, encoded
from bmst_run.conformance.large.peeling import make_decodable
from bmst_run.conformance.own_code.fixed import FixedCases
from bmst_run.conformance.own_code.interleavers import ReadOut
from bmst_run.conformance.own_code.noise import Noise
from bmst_run.conformance.own_code.setup import Setup
from bmst_run.conformance.own_code.working_point import WorkingPoint

NOISY_SIGNALS = 300_000
"""In a noisy frame of the default length."""
READ_OUT = ("/to-equal-", "/to-plus-")
REFUSED = (
    "The implementation decoded no frame of this code, signal set and schedule. If it is built for "
    "another schedule or for one L, give --delay, --max-iterations, --stop-threshold or --blocks."
)


@dataclass(frozen=True, eq=False)
class OwnCases:
    """The cases are not expanded: together they may take gigabytes."""

    setup: Setup
    snr_db: float | None = None
    """The working SNR, if it is given."""

    @cached_property
    def read_out(self) -> ReadOut:
        return ReadOut(self.setup)

    @cached_property
    def working_point(self) -> WorkingPoint:
        return WorkingPoint(self.setup)

    @cached_property
    def fixed(self) -> FixedCases:
        return FixedCases(self.setup, self.snr_db)

    def cases(self, offered: Collection[str] | None = None, quick: bool = False) -> list[Case]:
        """The encoder's cases, then the decoder's. The first decoder reads out the interleavers."""
        setup, decoders = self.setup, self.setup.decoders(offered)
        cases, blocks = list(self._encoding()), setup.at_most(setup.delay + 2)
        for op in decoders:
            hunts = "A decoder for another code or signal set"
            cases += self._case(op, "noiseless", hunts, blocks, partial(self.noiseless, blocks))
            hunts, again = (
                "State that is kept from the frame before",
                partial(self.again, op, blocks),
            )
            cases += setup.case(op, "again", hunts, blocks, again)
            if setup.delay >= setup.system.m > 0:
                hunts = "A cap on the window, or a message that is lost within it"
                cases += self._case(op, "window", hunts, self._chain[0], self.window)
        if not quick:
            cases += self._reading_out(decoders[0])
            hunts = "An address that is too small for the whole window"
            blocks = setup.at_most(setup.delay + setup.system.m + 3)  # Any ring turns over.
            cases += self._case(decoders[0], "ring", hunts, blocks, partial(self.ends_thin, blocks))
        if setup.format:
            return [*cases, *self.fixed.cases(decoders, quick)]
        if quick:
            return cases
        blocks = setup.blocks or max(NOISY_SIGNALS // len(setup.system.nodes_of), setup.delay + 2)
        for op in () if setup.system.many_to_one else decoders:  # These err at any SNR.
            hunts = "A fault that needs noise, or a long frame"
            cases += self._case(op, "noisy", hunts, blocks, partial(self.noisy, blocks))
        return cases

    def noiseless(self, blocks: int, number: int = 0) -> KnownFrame:
        message = self.setup.message(blocks, number)
        sent = self.setup.system.send(message)
        return self.setup.frame(message, sent, [range(len(sent[0]))] * len(sent))

    def again(self, op: str, blocks: int) -> list[Exchange]:
        """A frame, one that a stream drops halfway, and one that `ends_thin`."""
        first, dropped = (self.noiseless(blocks, number).exchanges(op) for number in (1, 2))
        return [*first, *dropped[: len(dropped) // 2 + 1], *self.ends_thin(blocks).exchanges(op)]

    def ends_thin(self, blocks: int) -> KnownFrame:
        """Each symbol of the last block is heard just once, and so needs all blocks before it."""
        *earlier, last = self.setup.message(blocks, 3)
        return self.read_out.frame(self.read_out.own_layer_readings[0], earlier, last)

    def noisy(self, blocks: int, number: int = 0) -> KnownFrame:
        """At an SNR so high that a right decoder makes no error."""
        setup, message = self.setup, self.setup.message(self.setup.length(blocks), number)
        snr = self.working_point.safe_snr(len(message) * setup.system.k)
        variance, fading = short(setup.file.signal_set.noise_variance(snr), 8), setup.file.channel
        sent = setup.system.send(message)
        noise = Noise(setup.system, sent, variance, fading == "rayleigh", f"{setup.seed} {number}")
        return KnownFrame(setup.system, message, noise, setup.members)

    def window(self) -> KnownFrame:
        """A target that needs the last layer of its window, or the farthest that it can hear."""
        setup, (blocks, target, iterations) = self.setup, self._chain
        message = self.setup.message(blocks)
        heard = [set[int]() for _ in range(blocks + setup.system.m)]
        patterns.Chains(target)(setup.system, message, heard, [])
        make_decodable(setup.system, heard, setup.delay, iterations)
        frame = setup.frame(message, setup.system.send(message), heard)
        endless = {"stop_threshold": None} if setup.runs_on else {}
        return replace(frame, schedule=frame.schedule | endless)

    @property
    def _chain(self) -> tuple[int, int, int]:
        """L, the target, and the iterations that are certain: a window may stop after two."""
        setup, m = self.setup, self.setup.system.m
        iterations = setup.schedule.max_iterations
        if not setup.runs_on and setup.schedule.stop_threshold is not None:
            iterations = min(iterations, 2)
        reach = min(setup.delay, m * iterations)
        blocks = setup.at_most(patterns.chain_target(m, reach, iterations) + reach - m + 1)
        return blocks, max(blocks - 1 - reach + m, 0), iterations

    def findings(self, implementation: Implementation, run: Sequence[Outcome]) -> list[str]:
        """The wrong entries of the interleavers, in words. It sends some more frames."""
        read_out, found = self.read_out, []
        wrong = {each.case.id: each.difference for each in run if each.difference}
        for id, difference in wrong.items():
            if id.startswith("encode/code/digit") and len(difference.path) == 3:
                _, s, j = difference.path
                if (i := int(s) - self.setup.length(1) + 1) > 0:
                    found.append(f"Wrong in the encoder: {read_out.entry(i, int(j))}")
        if self.setup.refuses and any(each.case.op in self.setup.decoders() for each in run):
            return [*sorted(set(found))[:2], REFUSED]
        to_equal, to_plus = (
            [int(id.partition(name)[2].split("-")[0]) for id in wrong if name in id]
            for name in (self.setup.folder + each[1:] for each in READ_OUT)
        )
        named = read_out.lost_entries(implementation, (read_out.readings[x] for x in to_equal))
        if to_plus and not named:
            named = read_out.confused_entries(implementation, read_out.digits[to_plus[0]])
        return sorted(set(found))[:2] + [f"Wrong in the decoder: {text}" for text in named]

    def _encoding(self) -> Iterator[Case]:
        setup = self.setup
        messages = {f"digit-{p}": [digits] for p, digits in enumerate(self.read_out.digits)}
        messages["random"] = self.setup.message(setup.at_most(2 * setup.system.m + 2))
        for name, message in messages.items():
            zeros = [[0] * setup.system.k] * (setup.length(len(message)) - len(message))
            make = partial(lambda blocks: [encoded(setup.system, blocks)], zeros + message)
            fields = {"q": setup.system.q, "hunts": "A wrong entry in an interleaver"}
            yield deferred(f"encode/code/{name}", make, setup.sizes(len(message)), **fields)

    def _reading_out(self, op: str) -> Iterator[Case]:
        read_out, count = self.read_out, self.read_out.earlier_blocks
        hunts = "A wrong entry in an interleaver, on the way to the {} nodes"
        for number, reading in enumerate(read_out.readings):
            frame = partial(read_out.frame, reading)
            yield from self._case(op, f"to-equal-{number}", hunts.format("="), 1, frame)
        for p, digits in enumerate(read_out.digits if count else ()):
            for number, reading in enumerate(read_out.own_layer_readings):
                frame, name = partial(read_out.frame, reading, [digits] * count), f"{p}-{number}"
                yield from self._case(op, f"to-plus-{name}", hunts.format("+"), count + 1, frame)

    def _case(
        self, op: str, name: str, hunts: str, blocks: int, frame: Callable[[], KnownFrame]
    ) -> list[Case]:
        return self.setup.case(op, name, hunts, blocks, lambda: frame().exchanges(op))
