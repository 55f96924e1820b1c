"""`design_for_gap`: the least B, and then the least d, that meet a target at a given SNR.

Screens choose a candidate, and a proof on new frames must then confirm it. Proof number k has the
risk `RISK` / (k (k + 1)). These add up to `RISK`, however many proofs a search needs. So a
search that tries many codes does not pass one by luck. At its risk α, a proof needs F frames with
no loss, where (1 - `max_lost`)^F ≤ α, and an upper end of the floor's interval within the target.
"""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import count, takewhile
from typing import Literal

from bmst_run.analysis.bounds import genie_bound
from bmst_run.analysis.design import Design
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError
from bmst_run.core.limits import MAX_BLOCK_LENGTH, MAX_BLOCKS, MAX_EDGES
from bmst_run.engines.engine import Engine
from bmst_run.engines.reference import Reference
from bmst_run.files.code_file import CodeFile, MeasuredPoint, code_file_of
from bmst_run.files.json_text import Json
from bmst_run.simulation.cluster import workers_for
from bmst_run.simulation.engine_choice import choose_engine
from bmst_run.simulation.experiment import MAX_SEED, Experiment
from bmst_run.simulation.scheduler import Run, Scheduler
from bmst_run.simulation.stop import Stop
from bmst_run.simulation.trials import SCREEN_SHARE, Goal, Trial, TrialRun
from bmst_run.simulation.workers import Workers
from bmst_run.spec.run_code import require_run_code
from bmst_run.spec.schedule import Schedule

RISK = 0.05
"""The chance that a search passes any code which misses its goal."""
LONG_DELAY = 20
"""The paper's longest delay for a short memory, where 3m is too little."""
MOST_GROWTH = 32
LEAST_LOST = 1e-6

Ending = Literal["finished", "time", "interrupted"]


@dataclass(frozen=True)
class GapDesign:
    """What `design_for_gap` found. `design`, `delay` and `proof` are None if no code passed."""

    design: Design | None
    """The design at the B that passed."""
    delay: int | None
    """The least d that passed."""
    proof: Trial | None
    """The trial that confirmed this B and d."""
    trials: tuple[Trial, ...]
    """Every screen and proof, in order."""
    ending: Ending
    """Unless it is `finished`, a code that has passed may have a longer delay than it needs."""
    engine: str
    """The name of the decoder that ran them."""
    gap_db: float
    """The gap above the Shannon limit."""
    snr_db: float
    """The limit plus the gap, rounded down to 0.001 dB."""
    target: float
    """The SER that frames must meet if they are not lost."""
    max_lost: float
    """The share of frames that may be lost."""
    blocks: int
    """L, the message blocks in a frame."""

    @property
    def evidence(self) -> Json:
        """The goal and every trial, as a code file records them."""
        names = "gap_db snr_db target max_lost blocks engine ending delay"
        return {name: getattr(self, name) for name in names.split()} | {
            "confidence": 1 - RISK,
            "proof": self.proof and asdict(self.proof),
            "trials": [asdict(trial) for trial in self.trials],
        }

    def code_file(self) -> CodeFile:
        """The code that passed, with its delay, its working point and the evidence."""
        if self.design is None:
            raise BmstError("invalid_value", "no code has passed, so there is no code file")
        working = MeasuredPoint(self.snr_db, self.target, self.blocks)
        system, record = code_file_of(self.design), {"measured": self.evidence}
        return replace(system, design=record, delay=self.delay, working_point=working)


def design_for_gap(
    start: Design,
    gap_db: object,
    *,
    max_lost: object = 0.1,
    blocks: int = 1000,
    seconds: float = 1800,
    copies: int | None = None,
    max_copies: int | None = None,
    delay: int | None = None,
    max_delay: int | None = None,
    engine: str = "auto",
    executor: Executor | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    on_progress: Callable[[Trial, float], None] | None = None,
) -> GapDesign:
    """Find by simulation the least B, and then d, that meet a design's target at a gap.

    The SNR is `gap_db` above the Shannon limit. With 95% confidence, a code that passes loses at
    most `max_lost` of its frames of `blocks` blocks there, and the others meet the target.

    B moves from that of `start` in steps of √2, up to `max_copies` (32 times as many by default),
    with d at `max_delay` (3m, and at least 20). Then d falls in steps of about a sixth. `copies` or
    `delay` fixes one of the two. After `seconds`, or Ctrl-C, the result is what is known by then.
    `on_progress` hears each trial with the share of it that is done, and then with its verdict. The
    rest is as in `simulate`.
    """
    choice = inputs.instance(start, Design, "the design to start from").choice
    require_run_code(start.basic, "design by measurement (--gap)")
    if choice is None:
        message = "a gap needs a target SER, and a rate whose Shannon limit can be computed"
        raise BmstError("invalid_target", message)
    if (gap := float(inputs.decibels(gap_db, "the gap"))) <= 0:
        raise BmstError("invalid_value", f"the gap must be above 0 dB, not {gap:g}")
    if not LEAST_LOST <= (lost := inputs.rational(max_lost, "the share of lost frames")) < 1:
        message = "the share of lost frames must be at least 1e-6 and below 1; 10% is 0.1"
        raise BmstError("invalid_value", message)
    deadline = time.monotonic() + (Stop(seconds=seconds).seconds or math.inf)
    blocks = inputs.integer(blocks, "the number of blocks L", 1, MAX_BLOCKS)
    snr_db = math.floor((float(choice.snr_db) + gap) * 1000) / 1000
    goal = Goal(snr_db, float(choice.target), float(lost), blocks)
    sizes, delays = _sizes(start, copies, max_copies), _delays(start, delay, max_delay)
    floor = _floor(start, goal)
    with workers_for(executor, scheduler, workers) as pool:
        least = Experiment(code_file_of(start.resized(sizes[0])), blocks, Schedule(delays[-1]), 0)
        endless = Run(least.job(snr_db), Stop(seconds=seconds))
        chosen, name = choose_engine(engine, Reference(), None, [endless], pool)
        search = _Search(start, goal, floor, chosen, pool, deadline, on_progress)
        ending = search.run(sizes, delays)
    proof, trials = search.proof, tuple(search.trials)
    made, found_delay = (start.resized(proof.B), proof.delay) if proof else (None, None)
    return GapDesign(made, found_delay, proof, trials, ending, name, gap, **vars(goal))


def least_proven(
    rungs: Sequence[int], start: int, screen: Callable[[int], bool], prove: Callable[[int], bool]
) -> int | None:
    """The first rung that is proven, counting up from the least that passes its screen.

    The screens begin at the index `start`, and go two rungs at a time. One rung needs none.

    >>> least_proven(range(10), 1, lambda rung: rung >= 4, lambda rung: rung >= 6)
    6
    """
    failed, passed, index = -1, len(rungs), start
    if len(rungs) == 1:
        passed = 0
    while passed - failed > 1:
        if screen(rungs[index]):
            passed, index = index, max(index - 2, failed + 1)
        else:
            failed, index = index, min(index + 2, passed - 1)
    return next(filter(prove, rungs[passed:]), None)


class _OutOfTime(Exception):
    pass


class _Search:
    """The trials of one search. `proof` is the last that passed."""

    def __init__(
        self,
        start: Design,
        goal: Goal,
        floor: float,
        engine: Engine,
        pool: Workers,
        deadline: float,
        on_progress: Callable[[Trial, float], None] | None,
    ) -> None:
        self._start, self._goal, self._floor = start, goal, floor
        self._engine, self._pool, self._deadline = engine, pool, deadline
        self._report = on_progress or (lambda trial, share: None)
        self.trials: list[Trial] = []
        self.proof: Trial | None = None

    def run(self, sizes: list[int], delays: list[int]) -> Ending:
        """B is chosen at the longest delay, and then the shorter ones are tried."""
        *shorter, longest = delays
        first = sum(size < self._start.basic.B for size in sizes[:-1])
        try:
            screen, prove = (partial(self._passes, x, delay=longest) for x in (False, True))
            if B := least_proven(sizes, first, screen, prove):
                screen, prove = (partial(self._passes, x, B) for x in (False, True))
                least_proven(shorter, max(len(shorter) - 3, 0), screen, prove)
        except _OutOfTime:
            return "time"
        except KeyboardInterrupt:
            return "interrupted"
        return "finished"

    def _passes(self, is_proof: bool, B: int, delay: int) -> bool:
        system, goal = code_file_of(self._start.resized(B)), self._goal
        number = 1 + sum(trial.risk is not None for trial in self.trials) * is_proof
        risk = RISK / (number * (number + 1))
        frames = goal.frames(risk, system.code.basic.k, self._floor)
        seed = (self._start.seed + len(self.trials) + 1) & MAX_SEED
        plan = Trial(B, delay, seed, frames, risk)
        if not is_proof:
            plan = replace(plan, planned_frames=math.ceil(frames * SCREEN_SHARE), risk=None)
        job = Experiment(system, goal.blocks, Schedule(delay), seed).job(goal.snr_db)
        if (seconds := self._deadline - time.monotonic()) <= 0:
            raise _OutOfTime
        run, report = TrialRun(job, plan, goal, seconds), partial(self._report, plan)
        try:
            report(0.0)
            Scheduler([run], run.hastened(self._engine), self._pool, on_progress=report).finish()
        finally:
            self.trials.append(trial := run.trial())
            self.proof = trial if is_proof and trial.verdict == "passed" else self.proof
            self._report(trial, 1.0)
        if trial.verdict == "unfinished":
            raise _OutOfTime
        return trial.verdict == "passed"


def _sizes(start: Design, copies: int | None, most: int | None) -> list[int]:
    """The values of B to choose from. For BICM, a block is a whole number of signals."""
    if copies is not None and most is not None:
        raise BmstError("invalid_value", "give either B or its greatest value, not both")
    B, Q = start.basic.B, start.basic.Q
    if copies is not None or start.own_tables:
        return [start.resized(B if copies is None else copies).basic.B]
    bits = start.bit_mapper.bits_per_symbol if start.bit_mapper else 1
    unit = bits // math.gcd(bits, Q)
    most = MOST_GROWTH * B if most is None else inputs.integer(most, "the greatest B", unit)
    most = min(most, MAX_BLOCK_LENGTH // Q, MAX_EDGES // (Q * (start.code.memory + 1)))
    steps = (unit * math.ceil(B / unit * 2 ** (step / 2)) for step in count(-2 * B.bit_length()))
    return sorted({*takewhile(lambda size: size < most, steps), most // unit * unit})


def _delays(start: Design, delay: int | None, most: int | None) -> list[int]:
    """The values of d to choose from, each about a sixth below the next."""
    if delay is not None and most is not None:
        raise BmstError("invalid_value", "give either the delay or its greatest value, not both")
    if delay is not None:
        return [inputs.integer(delay, "the delay", 0, MAX_BLOCKS)]
    memory = start.code.memory
    usual = max(3 * memory, LONG_DELAY) if memory else 0
    delays = [usual if most is None else inputs.integer(most, "the greatest delay", 0, MAX_BLOCKS)]
    while delays[0]:
        delays.insert(0, min(round(delays[0] * 2**-0.25), delays[0] - 1))
    return delays


def _floor(start: Design, goal: Goal) -> float:
    """The SER to plan for: the genie bound, or half the target where there is none."""
    floor, memory = goal.target / 2, start.code.memory
    if not start.bit_mapper:
        with suppress(BmstError):
            given = start.signal_set, start.basic.rate, memory, goal.snr_db, start.channel
            floor = float(genie_bound(*given, digits=3))
    if floor >= goal.target:
        cause = f"at {goal.snr_db:g} dB the genie bound of m = {memory} is {floor:.1e}"
        advice = "which misses the target at any B and d: raise the memory or the gap"
        raise BmstError("invalid_target", f"{cause}, {advice}")
    return floor
