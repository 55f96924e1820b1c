"""What is simulated: a system and its settings. It gives each SNR's job, and its rates.

Each frame has two streams of bytes: the little-endian words of SplitMix64. The seed of a stream is
the first 8 bytes, big-endian, of the SHA-256 of a text such as `0 3.1 7 message`: the seed, the SNR
as Python prints a float, the frame's number from 0, and `message` or `channel`. For each block, the
channel stream gives the dither (none for BICM), the gains (on Rayleigh), and then the noise, axis
by axis. `engines/frame_random.py` turns the bytes into values:

- A symbol is a byte modulo q. Bytes past the last multiple of q are skipped.
- A noise sample or a gain takes two bytes, which pick one of 65,536 equally likely cells, and is
  that cell's median in binary32. In the outer 256 cells at each end (past 2.66 σ), 53 bits of 8
  further bytes, drawn after the block's cells, place it within its cell. So the tails are exact
  down to a probability of 2^-69, at 9.45 σ.

`engines/link.py` rounds samples to a power of ten between σ/3000 and σ/300, and gains to six
decimals before they act. A quantiser is made for the true noise variance.
"""

import hashlib
import math
from dataclasses import dataclass
from decimal import Decimal

from bmst_run.analysis.bounds import genie_bound
from bmst_run.analysis.snr_scales import eb_n0_db, es_n0_db
from bmst_run.core import inputs
from bmst_run.core.arithmetic import Precise
from bmst_run.core.errors import BmstError
from bmst_run.core.limits import MAX_BLOCKS, MAX_GIVEN_COST, within
from bmst_run.engines.converter import Converter
from bmst_run.engines.job import Job
from bmst_run.engines.link import Link
from bmst_run.files.json_text import Json, dumps
from bmst_run.files.stored.code_file import CodeFile
from bmst_run.files.stored.code_json import signal_set_to_json
from bmst_run.files.stored.fixed_format import format_text
from bmst_run.simulation.intervals import Ends, Sample, clopper_pearson
from bmst_run.simulation.results import ErrorMeasure, Point, Results
from bmst_run.simulation.tally import Errors, Losses, Tally
from bmst_run.spec.basic_codes.block_code import BinaryCode
from bmst_run.spec.fixed.fixed_point import FixedPoint
from bmst_run.spec.fixed.quantiser import Quantiser
from bmst_run.spec.run_code import RunCode, require_run_code
from bmst_run.spec.schedule import Schedule

MAX_SEED = 2**64 - 1
MAX_THRESHOLD = 10**9
MAX_OWN_CORRECTIONS = 4096
"""The most entries of a correction table. Each row of a CSV file holds the whole table."""


@dataclass(frozen=True)
class Experiment:
    """Frames of `blocks` blocks of a system, drawn from `seed`. No `format` means floats."""

    system: CodeFile
    blocks: int
    schedule: Schedule
    seed: int
    format: FixedPoint | None = None
    two_phase: bool = False

    def __post_init__(self) -> None:
        blocks = inputs.integer(self.blocks, "the number of blocks L", 1, MAX_BLOCKS)
        inputs.store(self, blocks=blocks, seed=inputs.integer(self.seed, "the seed", 0, MAX_SEED))
        inputs.integer(self.delay, "the delay", 0, MAX_BLOCKS)
        if self.format and self.system.bit_mapper:
            raise BmstError("unsupported", "fixed point covers BMST-RUN, and not BMST-BICM")
        inputs.instance(self.two_phase, bool, "two_phase")
        if self.two_phase and (self.format or self.system.bit_mapper):
            other = "fixed point" if self.format else "BMST-BICM"
            raise BmstError("unsupported", f"two-phase decoding is not defined for {other}")
        if self.format:
            require_run_code(self.basic, "fixed point")
        if self.format and self.format.correction:
            name = "the length of a simulation's correction table"
            within(len(self.format.correction), MAX_OWN_CORRECTIONS, name)

    @property
    def basic(self) -> RunCode | BinaryCode:
        """The basic code."""
        assert isinstance(self.system.code.basic, RunCode | BinaryCode)
        return self.system.code.basic

    @property
    def delay(self) -> int:
        """The decoding delay d."""
        return self.schedule.delay_for(self.system.code.memory)

    @property
    def settings(self) -> Json:
        """The members of the schedule, with the defaults filled in."""
        threshold = self.schedule.stop_threshold
        if threshold is not None and self.format:
            threshold = min(math.floor(threshold), MAX_GIVEN_COST)  # It bounds an integer.
        elif threshold is not None:
            threshold = float(min(threshold, MAX_THRESHOLD))
        return {
            "delay": self.delay,
            "max_iterations": self.schedule.max_iterations,
            "stop_threshold": threshold,
        }

    @property
    def parameters(self) -> Json:
        """All that a frame depends on, but for the SNR and the engine."""
        content, names = self.system.to_json(), "code bit_interleaver points many_to_one channel"
        system = dumps({name: content[name] for name in names.split() if name in content})
        digest = hashlib.sha256(system[1:-1].encode()).hexdigest()
        frames = {"code": digest, "blocks": self.blocks, "seed": self.seed}
        frames |= {"two_phase": self.two_phase}
        return frames | self.settings | {"fixed_point": self.format and format_text(self.format)}

    @property
    def label(self) -> str:
        """The code and its decoder, as a table or a plot names them."""
        system, basic, m = self.system, self.basic, self.system.code.memory
        name = system.signal_set.name or f"{system.signal_set.q} points"
        name += " BICM" * bool(system.bit_mapper) + " Rayleigh" * (system.channel == "rayleigh")
        name += f" {basic.kind}" if isinstance(basic, BinaryCode) else ""
        label = f"{name} [{basic.Q},{basic.P}]^{basic.B}, m = {m}, d = {self.delay}"
        label += ", two-phase" * self.two_phase
        if format := self.format:
            label += f", W = {format.bits}, F = {format.fraction_bits}"
            if format.correction is not None:
                label += ", own table" if format.correction else ", no table"
        return label

    def job(self, snr_db: float) -> Job:
        """The work at one SNR."""
        system, signals, mapper = self.system, self.system.signal_set, self.system.bit_mapper
        variance = Decimal(str(signals.noise_variance(snr_db, Precise(17))))
        link = Link.of(signals.rational_points, variance, system.channel != "awgn", not mapper)
        quantiser = Quantiser.for_channel(self.format, signals, variance) if self.format else None
        return Job(
            code=system.code,
            bit_mapper=mapper,
            points=signal_set_to_json(signals)["points"],
            noise_variance=variance,
            link=link,
            schedule=Schedule(**self.settings),
            snr_db=snr_db,
            blocks=self.blocks,
            seed=self.seed,
            converter=Converter.of(quantiser, link) if quantiser else None,
            two_phase=self.two_phase,
        )

    def point(self, snr_db: float, tally: Tally, stopped: str) -> Point:
        """The rates that a tally gives."""
        basic, signals = self.basic, self.system.signal_set
        symbols = self.sample(tally.symbols, tally.frames, tally.blocks, "ser")
        bits = self.sample(tally.bits, tally.frames, tally.blocks, "ber")
        ser = symbols.interval_with_losses(tally.losses, self.blocks, guessing=1 - 1 / basic.q)
        ber = bits.interval_with_losses(tally.losses, self.blocks, guessing=1 / 2)
        in_bits: Json = {"bits": bits.size, "bit_errors": bits.errors.count}
        in_bits |= _with_ends("ber", bits.errors.count / bits.size, ber)
        return Point(
            snr_db=snr_db,
            es_n0_db=es_n0_db(snr_db, signals.dimension),
            eb_n0_db=eb_n0_db(snr_db, signals.dimension, basic.rate.value * math.log2(signals.q)),
            frames=tally.frames,
            frame_errors=tally.frame_errors,
            symbols=symbols.size,
            errors=symbols.errors.count,
            **_with_ends("ser", symbols.errors.count / symbols.size, ser),
            ser_worst=symbols.interval(unseen=self.blocks * basic.k)[1],
            **(in_bits if basic.q.bit_count() == 1 else dict.fromkeys(in_bits)),
            genie_bound=self.genie_bound(snr_db),
            mean_iterations=tally.iterations / tally.blocks,
            seconds=tally.seconds,
            symbols_per_second=tally.blocks * basic.k / max(tally.seconds, 1e-9),
            stopped=stopped,
            **(self._loss_columns(tally.losses, tally.frames) if tally.losses else {}),
        )

    def results(self, points: list[Point], command: str, implementation: str) -> Results:
        """The points, with a description of the system."""
        system, basic, m, format = self.system, self.basic, self.system.code.memory, self.format
        return Results(
            label=self.label,
            command=command,
            implementation=implementation,
            signal_set=system.signal_set.name,
            constellation=self._constellation(),
            channel=system.channel,
            bicm=system.bit_mapper is not None,
            basic_code=basic.kind if isinstance(basic, BinaryCode) else "RUN",
            q=basic.q,
            P=basic.P,
            Q=basic.Q,
            B=basic.B,
            memory=m,
            blocks=self.blocks,
            delay=self.delay,
            rate=float(basic.rate.value),
            terminated_rate=float(basic.rate.value * self.blocks / (self.blocks + m)),
            points=tuple(points),
            cost_bits=format.bits if format else None,
            fraction_bits=format.fraction_bits if format else None,
            correction=None if not format or format.correction is None else (*format.correction,),
            two_phase=self.two_phase,
        )

    def sample(self, errors: Errors, frames: int, blocks: int, measure: ErrorMeasure) -> Sample:
        """The errors among the symbols of some blocks, or among their binary digits."""
        digits = (self.basic.q - 1).bit_length() if measure == "ber" else 1
        return Sample(errors, frames, blocks, self.basic.k * digits, self.system.code.memory > 0)

    def _loss_columns(self, losses: Losses, frames: int) -> Json:
        """The members of a `Point` about lost frames and the floor. Memory 0 loses no frame."""
        lost, at_risk = losses.frames, losses.blocks_at_risk
        ends = clopper_pearson(lost, at_risk) if self.system.code.memory else (0.0, 0.0)
        columns: Json = {"lost_frames": lost, "blocks_at_risk": at_risk}
        columns |= _with_ends("loss_rate", lost / at_risk, ends)
        columns["floor_symbols"] = losses.floor_blocks * self.basic.k
        columns["floor_errors"] = losses.floor_symbols.count
        floors: dict[ErrorMeasure, Errors] = {"ser": losses.floor_symbols, "ber": losses.floor_bits}
        for measure, errors in floors.items():
            floor = self.sample(errors, frames, losses.floor_blocks, measure)
            if floor.size and (measure == "ser" or self.basic.q.bit_count() == 1):
                rate = errors.count / floor.size
                columns |= _with_ends(f"floor_{measure}", rate, floor.interval())
        return columns

    def _constellation(self) -> tuple[tuple[float, ...], ...]:
        """The points as floats, scaled if very large or very small. Scaling changes no bound."""
        points = self.system.signal_set.rational_points
        peak = max(abs(x) for point in points for x in point)
        unit = 1 if 1e-100 < peak < 1e100 else peak
        return tuple(tuple(float(x / unit) for x in point) for point in points)

    def genie_bound(self, snr_db: float) -> float | None:
        """Equation (12), or None for BICM and where the analysis refuses it."""
        system = self.system
        if system.bit_mapper:
            return None
        try:
            family = self.basic if isinstance(self.basic, BinaryCode) else self.basic.rate
            given = system.signal_set, family, system.code.memory, snr_db, system.channel
            return float(genie_bound(*given, digits=6))
        except BmstError:
            return None


def _with_ends(name: str, rate: float, ends: Ends) -> Json:
    return {name: rate, f"{name}_low": ends[0], f"{name}_high": ends[1]}
