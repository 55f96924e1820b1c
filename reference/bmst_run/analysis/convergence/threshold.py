"""The SNR above which the window decoder converges for unlimited B, by EXIT analysis.

To converge is to decode each target as well as a genie would at the Shannon limit. That is the
error rate by which the paper chooses the memory.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import count, islice, pairwise
from math import exp, log2
from operator import sub

from bmst_run.analysis.capacity import affordable_digits, capacity, shannon_limit
from bmst_run.analysis.construction.design import Design
from bmst_run.analysis.convergence import exit_chart
from bmst_run.analysis.convergence.exit_chart import Chain, Model
from bmst_run.analysis.limits import MAX_THRESHOLD_EDGES
from bmst_run.core import inputs
from bmst_run.core.errors import BmstError, require
from bmst_run.core.limits import within
from bmst_run.spec.basic_codes.block_code import BinaryCode
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.channel import Channel
from bmst_run.spec.constellations import AnySignalSet, signal_set_of
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.schedule import Schedule
from bmst_run.spec.signal_set import SignalSet

MOST_TARGETS = 40
STEADY = 1e-3
"""Two entropies count as equal within this share of the channel's."""
STEP, MOST_STEPS = 0.0025, 2047
"""The grid of the search, in the logarithm of the channel's odds of entropy to information."""
RUNS_PER_DELAY = 1 + MOST_STEPS.bit_length()
"""The runs of the analysis that `_least` needs for one delay."""
SHORT_DELAY_GAP_DB = 0.5
MOST_WARNED_MEMORY, MOST_WARNED_POINTS = 16, 64


@dataclass(frozen=True)
class Threshold:
    """The least SNR at which the decoder converges at one delay, and its gap to the Shannon limit.

    Both are None if it converges nowhere in the range of the search. That ends at a channel whose
    ratio of lost to delivered information is 167 times lower than at the limit.
    """

    delay: int
    """The decoding delay d."""
    snr_db: float | None
    """The threshold."""
    gap_db: float | None
    """The threshold less the Shannon limit."""


def thresholds(
    code: BmstCode,
    signal_set: AnySignalSet,
    channel: Channel = "awgn",
    *,
    delays: Iterable[int] | None = None,
    max_iterations: int = 18,
    on_progress: Callable[[int, float], None] | None = None,
) -> Iterator[Threshold]:
    """Estimate the threshold of the window decoder for unlimited B, at each delay in rising order.

    Binary codes take the Gaussian approximation, and others the erasure channel of equal capacity.
    A basic code other than a RUN code has its EXIT curve measured by its own decoder, on up to
    4,000 bits a point. Other seeds moved two such thresholds by up to 0.02 dB. A code of many words
    gets fewer bits, and is less exact.

    A delay takes about a second for a code of the paper's table, and 15 seconds at m = 30. After
    each window, `on_progress` gets the delay, and a low estimate of the share of it that is done.

    >>> (found,) = thresholds(BmstCode.random(RunCode(3, 6, 7), 3), "3-pam", delays=[9])
    >>> found
    Threshold(delay=9, snr_db=9.08, gap_db=0.29)
    """
    signals, m = signal_set_of(signal_set), inputs.instance(code, BmstCode, "the code").memory
    iterations = Schedule(max_iterations=max_iterations).max_iterations
    require(m, "unsupported", "a code of memory 0 needs no iterations, so it has no threshold")
    inputs.sequence(signals.points, "the list of points", code.basic.q)
    given = usual_delays(m) if delays is None else inputs.sequence(delays, "the delays")
    chosen = sorted({inputs.integer(delay, "a delay") for delay in given})
    within((max(chosen, default=0) + 1) * (m + 1), MAX_THRESHOLD_EDGES, "(d + 1)(m + 1)")
    rate, chain = Fraction(code.basic.k, code.basic.n), _chain(code)
    limit = _snr(signals, rate, channel)

    def entropy(steps: int) -> float:
        return 1 / (1 + exp(steps * STEP) * rate / (1 - rate))

    def converges_at(delay: int, runs: Iterator[int], steps: int) -> bool:
        before = next(runs)

        def report(targets: int) -> None:
            if on_progress:
                on_progress(delay, (before + targets / (MOST_TARGETS + 1)) / RUNS_PER_DELAY)

        return converges(chain(entropy(steps)), delay, iterations, report)

    def search() -> Iterator[Threshold]:
        steps = MOST_STEPS + 1
        for delay in chosen:
            steps = _least(partial(converges_at, delay, count()), steps)
            try:
                needed = Fraction(round((1 - entropy(steps)) * 10**6), 10**6) if steps else rate
                snr = _snr(signals, needed, channel) if steps <= MOST_STEPS else None
            except BmstError as error:
                if error.code != "no_limit":  # A many-to-one set may never carry that much.
                    raise
                snr = None
            gap = None if snr is None else round(snr - limit, 2)
            yield Threshold(delay, None if snr is None else round(snr, 2), gap)

    return search()


def usual_delays(memory: int) -> list[int]:
    """Delays on both sides of the paper's 3m, up to `long_delay`."""
    return sorted({memory, 3 * memory // 2, 2 * memory, 3 * memory, 4 * memory, long_delay(memory)})


def long_delay(memory: int) -> int:
    """A delay past which little is gained. The paper takes 20 for its code of memory 2."""
    return max(20, 4 * memory)


def model_for(q: int) -> Model:
    """How the messages over Z_q are approximated."""
    return exit_chart.GAUSSIAN if q == 2 else exit_chart.ERASURE


def converges(
    chain: Chain, delay: int, iterations: int = 18, report: Callable[[int], None] = lambda _: None
) -> bool:
    """Whether the targets reach the chain's goal, once the start of the frame is past.

    The decoder is monotonic: better messages lead only to better ones. So once a window is no worse
    than the one before it, no later window is, and the same holds for "no better". If neither
    happens, the trend decides. `report` is called with the number of targets so far.
    """
    windows, slack = chain.windows(delay, iterations), STEADY * chain.entropy
    pairs = islice(pairwise(windows), MOST_TARGETS)
    for targets, ((_, before), (gathered, after)) in enumerate(pairs, 1):
        report(targets)
        gains = list(map(sub, before, after))
        is_enough = gathered >= chain.goal
        if min(gains) >= -slack if is_enough else max(gains) <= slack:
            return is_enough
    return is_enough and sum(gains) >= 0


def better_delay(made: Design, delay: int) -> int | None:
    """`long_delay`, if that converges at `SHORT_DELAY_GAP_DB` above the limit and `delay` does not.

    It takes at most two runs of the analysis, and passes over the designs that would make it slow:
    a large memory, or without a target, a set of many points or of over two dimensions.
    """
    m, signals, longer = made.code.memory, made.signal_set, long_delay(made.code.memory)
    is_cheap = made.choice or (signals.dimension <= 2 and signals.q <= MOST_WARNED_POINTS)
    if made.bit_mapper or not is_cheap or not 0 < m <= MOST_WARNED_MEMORY or delay >= longer:
        return None
    try:
        rate = made.basic.rate.value
        limit = float(made.choice.snr_db) if made.choice else _snr(signals, rate, made.channel, 3)
        bits = capacity(signals, round(limit + SHORT_DELAY_GAP_DB, 2), made.channel, digits=3)
    except BmstError:  # Advice must not cost the design.
        return None
    chain = _chain(made.code, effort=0.1)(max(1 - float(bits) / log2(signals.q), 1e-6))
    return None if converges(chain, delay) or not converges(chain, longer) else longer


def _chain(code: BmstCode, effort: float = 1) -> Callable[[float], Chain]:
    """The code's chain, as a function of the channel's entropy."""
    if isinstance(basic := code.basic, RunCode):
        extrinsics = exit_chart.run_extrinsics(basic)
    else:
        binary = inputs.instance(basic, BinaryCode, "the basic code")  # type: ignore[type-abstract]
        extrinsics = exit_chart.measured_extrinsics(binary, effort)
    return partial(Chain, model_for(basic.q), extrinsics, basic.k / basic.n, code.memory)


def _snr(signal_set: SignalSet, information: Fraction, channel: Channel, digits: int = 4) -> float:
    """The SNR in dB at which the channel carries this share of log q."""
    digits = min(digits, affordable_digits(signal_set, channel))
    return float(shannon_limit(signal_set, information, channel, digits=digits))


def _least(is_enough: Callable[[int], bool], high: int) -> int:
    """The least number below `high` that is enough, or else `high`.

    A longer delay often gains nothing, so the number just below `high` is tried first.

    >>> _least(lambda k: k >= 37, 100), _least(lambda k: False, 100)
    (37, 100)
    """
    gains = high and is_enough(high - 1)
    return bisect_left(range(high - 1), True, key=is_enough) if gains else high
