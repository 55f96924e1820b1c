"""`design_for_gap`: the least B, and then the least d, that meet a target at a given SNR.

Short trials, called screens, choose a candidate. A long trial on new frames, called a proof, must
then confirm it. Proof number k passes a bad code with a chance of at most `RISK` / (k (k + 1)).
These chances add up to `RISK`, however many proofs a search needs. So a search that tries many
codes does not pass one by luck. `trials.py` says what a proof needs.
"""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import count, takewhile
from pathlib import Path
from typing import Literal

from bmst_run.analysis.construction.design import Design
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError
from bmst_run.core.limits import MAX_BLOCK_LENGTH, MAX_BLOCKS, MAX_EDGES
from bmst_run.files.json_text import Json, dumps
from bmst_run.files.stored.code_file import CodeFile, MeasuredPoint, code_file_of
from bmst_run.simulation.experiment import MAX_SEED, Experiment
from bmst_run.simulation.gap.trials import PROOF_REACH, SCREEN_SHARE, Goal, Trial, TrialRun
from bmst_run.simulation.running.runner import Ending, OutOfTime, Runner, ending_of, opened_runner
from bmst_run.simulation.running.scheduler import SnrRun
from bmst_run.simulation.stop import Stop, deadline_after
from bmst_run.spec.run_code import require_run_code
from bmst_run.spec.schedule import Schedule

RISK = 0.05
"""The chance that a search passes any code which misses its goal."""
LONG_DELAY = 20
"""The delay of the paper's code of memory 2, for which 3m is too little."""
MOST_GROWTH = 32
"""The default for the greatest B, as a multiple of the starting design's."""
LEAST_LOST = 1e-6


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
    ending: Ending | Literal["unfinished"]
    """Why the search ended, or `unfinished` while it goes on. Unless it is `finished`, a code that
    has passed may have a longer delay than it needs."""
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
    unused_frames: int = 0
    """Frames in the checkpoint that belong to trials which this search has not run."""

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
    checkpoint: Path | str | None = None,
    on_progress: Callable[[Trial, float], None] | None = None,
    on_proof: Callable[[GapDesign], None] | None = None,
) -> GapDesign:
    """Find by simulation the least B, and then d, that meet a design's target at a gap.

    The SNR is `gap_db` above the Shannon limit. With 95% confidence, a code that passes loses at
    most `max_lost` of its frames of `blocks` blocks there, and the others meet the target. A
    frame also counts as lost if its errors reach 200 plus twice what the target allows it.

    B moves from that of `start` in steps of √2, up to `max_copies` (32 times as many by default),
    with d at `max_delay` (3m, and at least 20). Then d falls in steps of about a sixth. `copies` or
    `delay` fixes one of the two. After `seconds`, or Ctrl-C, the result is what is known by then.
    `on_progress` is called with each trial and the share of it that is done, and at its end with
    its verdict. `on_proof` is called with the result so far whenever a code has passed, so that it
    can be saved.

    A `checkpoint` file gets each frame as it finishes. A later call takes from it the frames of
    every trial that is the same, and has all its `seconds` for the rest. The other arguments are as
    in `simulate`.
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
    deadline = deadline_after(seconds)
    blocks = inputs.integer(blocks, "the number of blocks L", 1, MAX_BLOCKS)
    snr_db = math.floor((float(choice.snr_db) + gap) * 1000) / 1000
    goal = Goal(snr_db, float(choice.target), float(lost), blocks)
    sizes, delays = _sizes(start, copies, max_copies), _delays(start, delay, max_delay)
    least = Experiment(code_file_of(start.resized(sizes[0])), blocks, Schedule(delays[-1]), 0)
    floor, planned = _floor(least, goal), SnrRun(least.job(snr_db), Stop(seconds=seconds))
    how = engine, executor, scheduler, workers, checkpoint
    with opened_runner([planned], {"search": True}, *how) as runner:
        nothing = GapDesign(None, None, None, (), "unfinished", runner.name, gap, **vars(goal))
        search = _Search(start, goal, floor, runner, deadline, nothing, on_progress, on_proof)
        ending = ending_of(partial(search.run, sizes, delays))
    return replace(search.found, ending=ending, unused_frames=search.unused.total())


def least_proven(
    values: Sequence[int], start: int, screen: Callable[[int], bool], prove: Callable[[int], bool]
) -> int | None:
    """The first value that is proven, counting up from the least that passes its screen.

    The screens begin at the index `start`, and take steps of two. A single value is not screened.

    >>> least_proven(range(10), 1, lambda value: value >= 4, lambda value: value >= 6)
    6
    """
    failed, passed, index = -1, len(values), start
    if len(values) == 1:
        passed = 0
    while passed - failed > 1:
        if screen(values[index]):
            passed, index = index, max(index - 2, failed + 1)
        else:
            failed, index = index, min(index + 2, passed - 1)
    return next(filter(prove, values[passed:]), None)


@dataclass
class _Search:
    """Chooses and runs the trials of one search, and keeps what they have `found`."""

    start: Design
    goal: Goal
    floor: float
    runner: Runner
    deadline: float
    found: GapDesign
    on_progress: Callable[[Trial, float], None] | None
    on_proof: Callable[[GapDesign], None] | None

    def __post_init__(self) -> None:
        self.unused = Counter(record.trial for record in self.runner.earlier)
        """The number of recorded frames of each trial that has not been run."""

    def run(self, sizes: list[int], delays: list[int]) -> None:
        """Choose B at the longest delay, and then try the shorter ones."""
        *shorter, longest = delays
        first = sum(size < self.start.basic.B for size in sizes[:-1])
        screen, prove = (partial(self._passes, x, delay=longest) for x in (False, True))
        if B := least_proven(sizes, first, screen, prove):
            screen, prove = (partial(self._passes, x, B) for x in (False, True))
            least_proven(shorter, max(len(shorter) - 3, 0), screen, prove)

    def _passes(self, is_proof: bool, B: int, delay: int) -> bool:
        """Run a trial, and say whether it passed. An interrupted trial is recorded too."""
        made, goal = self.start.resized(B), self.goal
        plan = self._plan(is_proof, made, delay)
        experiment = Experiment(code_file_of(made), goal.blocks, Schedule(delay), plan.seed)
        key = hashlib.sha256(dumps([experiment.parameters, goal.snr_db]).encode()).hexdigest()[:16]
        run = TrialRun(experiment.job(goal.snr_db), plan, goal, self.deadline)
        if not self.unused.pop(key, 0) and run.is_overdue:
            raise OutOfTime
        report = self.on_progress or (lambda trial, share: None)
        try:
            report(plan, 0.0)
            self.runner.finish([run], partial(report, plan), key)
        finally:
            self._keep(made, trial := run.trial())
            report(trial, 1.0)
        return trial.verdict == "passed"

    def _plan(self, is_proof: bool, made: Design, delay: int) -> Trial:
        earlier = self.found.trials
        number = 1 + sum(trial.risk is not None for trial in earlier) * is_proof
        risk = RISK / (number * (number + 1))
        frames = partial(self.goal.frames, risk, made.basic.k, self.floor)
        seed = (self.start.seed + len(earlier) + 1) & MAX_SEED
        if is_proof:
            return Trial(made.basic.B, delay, seed, frames(PROOF_REACH), risk)
        return Trial(made.basic.B, delay, seed, math.ceil(frames() * SCREEN_SHARE), None)

    def _keep(self, made: Design, trial: Trial) -> None:
        self.found = replace(self.found, trials=(*self.found.trials, trial))
        if trial.risk and trial.verdict == "passed":
            self.found = replace(self.found, design=made, delay=trial.delay, proof=trial)
            if self.on_proof:
                self.on_proof(self.found)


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


def _floor(experiment: Experiment, goal: Goal) -> float:
    """The SER to plan for: the genie bound, or half the target where there is none."""
    bound, memory = experiment.genie_bound(goal.snr_db), experiment.system.code.memory
    floor = goal.target / 2 if bound is None else bound
    if floor >= goal.target:
        cause = f"at {goal.snr_db:g} dB the genie bound of m = {memory} is {floor:.1e}"
        advice = "which misses the target at any B and d: raise the memory or the gap"
        raise BmstError("invalid_target", f"{cause}, {advice}")
    return floor
