"""The paper's construction of a BMST-RUN code, in its four steps (section IV-B)."""

import math
from dataclasses import dataclass, replace

from bmst_run.analysis.bounds import check_two_points, checked_memory
from bmst_run.analysis.construction.labeling import BestLabeling, best_labeling
from bmst_run.analysis.construction.memory import MemoryChoice, bound_across, genie, select_memory
from bmst_run.analysis.construction.own_tables import OwnTables
from bmst_run.analysis.construction.short_cycles import short_cycle_warning
from bmst_run.analysis.proof.awgn import check_dimension
from bmst_run.analysis.quantity import Quantity
from bmst_run.core import checks, inputs
from bmst_run.core.errors import BmstError, logger, require, short_repr
from bmst_run.spec.basic_codes.block_code import BinaryCode, rate_of
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.channel import Channel, channel_of
from bmst_run.spec.constellations import AnySignalSet, signal_set_of
from bmst_run.spec.randomness import SplitMix64
from bmst_run.spec.rate import Rate
from bmst_run.spec.run_code import RunCode
from bmst_run.spec.signal_set import SignalSet
from bmst_run.spec.variants.bicm import BitMapper, bits_in_label

LEAST_SYMBOLS = 1000
"""The paper's advice for the block length QB."""
LONG_DRAW = 20_000_000
"""The number of interleaver entries, n m, past which a warning says that drawing is slow."""


@dataclass(frozen=True)
class Design:
    """A code, the signal set and channel that it is made for, and how it was chosen."""

    basic: RunCode | BinaryCode
    """The basic code, with its B copies."""
    code: BmstCode
    """The BMST code, with its interleavers."""
    signal_set: SignalSet
    """The signal set, with the labeling that the search found, if there was one."""
    channel: Channel
    """`awgn` or `rayleigh`."""
    seed: int
    """The seed of the interleavers and of the search."""
    choice: MemoryChoice | None
    """The limit and the memory of the paper's rule. None if there is no target, or no limit."""
    bound: Quantity | None
    """The genie bound on the SER at the limit and at the code's own memory. None for BICM."""
    search: BestLabeling | None
    """The result of `search_labeling`, or None."""
    bit_mapper: BitMapper | None
    """None unless the design is BMST-BICM."""
    own_tables: OwnTables | None = None
    """How the caller's interleavers were read. None if they were drawn from `seed`."""
    own_bit_table: OwnTables | None = None
    """Like `own_tables`, for the bit interleaver."""

    def resized(self, copies: int) -> "Design":
        """What `design` gives for another B, without repeating its analysis."""
        if copies == self.basic.B:
            return self
        if self.own_tables:
            message = (
                f"your own tables set B = {self.basic.B}, so it cannot be {short_repr(copies)}"
            )
            raise BmstError("wrong_length", message)
        basic, bicm = _copied(self.basic, copies), self.bit_mapper is not None
        drawn = BmstCode.random(basic, self.code.memory, self.seed, interleave_first=bicm)
        code, mapper = _with_mapper(drawn, self.signal_set)
        return replace(self, basic=basic, code=code, bit_mapper=mapper)


def design(
    signal_set: AnySignalSet,
    rate: object,
    target: object = None,
    channel: Channel = "awgn",
    *,
    copies: int | None = None,
    memory: int | None = None,
    seed: int = 0,
    search_labeling: bool = False,
    bicm: bool = False,
    interleavers: object = None,
    bit_interleaver: object = None,
    inverse: bool = False,
    prove: bool = False,
) -> Design:
    """Design a code that reaches the target SER near the Shannon limit.

    `copies` is B, by default the least that gives blocks of 1,000 signals. `memory` overrides the
    paper's rule, and then no target is needed. `search_labeling` first finds the best labeling.
    `bicm` makes the paper's baseline instead: a binary code with a bit interleaver, and with the
    memory of the code over Z_q. `prove` makes the limit and the bounds proven intervals.
    A binary basic code may stand for the rate, and then takes the place of the RUN code.
    Its π_0 is the identity, which costs nothing on a memoryless channel.

    `interleavers` are your own tables, one a row, counted from 0 or from 1. They set m and B, and
    `bicm` then needs `bit_interleaver` too. A table means out[j] = in[π[j]], or with `inverse`,
    out[π[j]] = in[j]. A leading identity is π_0, unless `memory` counts it.

    >>> from bmst_run.spec.constellations import pam
    >>> code = design(pam(3), "3/7", 1e-4, copies=300).code
    >>> code.basic, code.memory
    (RunCode(q=3, P=3, Q=7, B=300), 6)
    """
    signal_set = signal_set_of(signal_set)
    short = _binary_code(signal_set, rate, search_labeling, bicm)
    rate, channel = rate_of(rate), channel_of(channel)
    copies = short.B if short and short.B > 1 and copies is None else copies
    SplitMix64(seed)  # A bad seed is refused before the slow steps.
    _refuse_stray_options(interleavers, bit_interleaver, inverse, bicm)
    own = own_bits = None
    if interleavers is not None:
        own = _fitted(OwnTables.of(interleavers, "interleavers", inverse), rate, copies, memory)
        copies, memory = own.length // rate.Q, len(own.permutations)
        own_bits = _bit_table(bit_interleaver, inverse, own.length) if bicm else None
    _refuse_conflicts(target, memory, search_labeling, bicm)
    if prove:
        check_dimension(signal_set)
        require(target is not None, "invalid_target", "a proof of the memory needs a target SER")

    # Step 1: the basic code.
    bits = bits_in_label(signal_set.q) if bicm else 1
    copies = bits * math.ceil(LEAST_SYMBOLS / rate.Q) if copies is None else copies
    basic = _copied(short or RunCode(2 if bicm else signal_set.q, rate.P, rate.Q), copies)
    family = short or rate
    checks.memory(memory or 0, basic.n)  # A code past the limit is refused before the slow steps.

    # Steps 2 and 3: the Shannon limit, and the memory.
    search = None
    if search_labeling:
        search = best_labeling(signal_set, rate, target, channel, seed=seed)
        signal_set = search.signal_set
    if prove:
        choice: MemoryChoice | None = select_memory(signal_set, family, target, channel, prove=True)
    else:
        choice = search.choice if search else _choice(signal_set, family, target, channel, memory)
    memory = choice.memory if choice and memory is None else checked_memory(memory)

    # Step 4: the interleavers. For BICM, one more is drawn for the bits.
    if own:
        code = BmstCode(basic, own.permutations, own_bits.permutations[0] if own_bits else None)
    else:
        _warn_of_long_draw(basic.n, memory)
        code = BmstCode.random(basic, memory, seed, interleave_first=bicm)
    code, mapper = _with_mapper(code, signal_set)
    if own and (warning := short_cycle_warning(code)):
        logger.warning(warning)
    bound = _bound_at(memory, choice, signal_set, family, channel) if choice and not bicm else None
    return Design(
        basic, code, signal_set, channel, seed, choice, bound, search, mapper, own, own_bits
    )


def _binary_code(
    signal_set: SignalSet, rate: object, search: bool, bicm: bool
) -> BinaryCode | None:
    """The basic code, if one stands for the rate."""
    if not isinstance(rate, BinaryCode):
        return None
    if search or bicm:
        option = "--bicm" if bicm else "--search-labeling"
        raise BmstError("unsupported", f"{option} is for RUN codes, and not for other basic codes")
    return check_two_points(signal_set, rate)


def _copied(basic: RunCode | BinaryCode, copies: int) -> RunCode | BinaryCode:
    return replace(basic, B=copies)  # type: ignore[type-var]


def _with_mapper(code: BmstCode, signal_set: SignalSet) -> tuple[BmstCode, BitMapper | None]:
    """The code and its bit mapper. For BICM, the code's π_0 becomes the bit interleaver."""
    if not (bit_order := code.first_interleaver):
        return code, None
    mapper = BitMapper(bit_order, bits_in_label(signal_set.q))
    return BmstCode(code.basic, code.interleavers), mapper


def _refuse_stray_options(tables: object, bit_table: object, inverse: bool, bicm: bool) -> None:
    if tables is None and (inverse or bit_table is not None):
        raise BmstError("invalid_value", "--inverse and --bit-interleaver need --interleavers")
    if tables is not None and bicm != (bit_table is not None):
        message = "with --interleavers, pass both --bicm and --bit-interleaver, or neither"
        raise BmstError("invalid_value", message)


def _fitted(given: OwnTables, rate: Rate, copies: int | None, memory: int | None) -> OwnTables:
    """The tables π_1 to π_m, if they agree with the rate and with any B and m that are given."""
    n, count = given.length, len(given.permutations)
    if n % rate.Q:
        message = f"the tables have length {n}, but --rate {rate.P}/{rate.Q} needs a multiple of"
        raise BmstError("wrong_length", f"{message} {rate.Q}")
    if copies is not None and inputs.integer(copies, "B", 1) != n // rate.Q:
        message = f"the tables have length {n}, so B = {n // rate.Q} at rate {rate.P}/{rate.Q}"
        raise BmstError("wrong_length", f"{message}, but --copies is {short_repr(copies)}")
    own = (
        given
        if memory is not None and checked_memory(memory) == count
        else given.without_identity()
    )
    if memory not in (None, len(own.permutations)):
        message = f"the tables give m = {len(own.permutations)}, but --memory is {memory}"
        if own.identity_first:
            message += "; the first of them is the identity, and is taken as pi_0"
        elif memory == count - 1:
            message += "; the first of them is not pi_0, which must be the identity"
        raise BmstError("wrong_length", message)
    return own


def _bit_table(given: object, inverse: bool, n: int) -> OwnTables:
    own = OwnTables.of(given, "bit_interleaver", inverse)
    if len(own.permutations) > 1:
        own = own.without_identity()  # A column of indices.
    if (len(own.permutations), own.length) != (1, n):
        found = f"{len(own.permutations)} of length {own.length}"
        message = f"the bit interleaver must be one table of length {n}, not {found}"
        raise BmstError("wrong_length", message)
    return own


def _refuse_conflicts(target: object, memory: int | None, search: bool, bicm: bool) -> None:
    if memory is not None:
        checked_memory(memory)
    if target is not None:
        inputs.target(target)
    elif memory is None or search:
        raise BmstError("invalid_target", "choosing a memory or a labeling needs a target SER")
    if search and bicm:
        raise BmstError("unsupported", "the labeling search serves codes over Z_q, and not BICM")


def _warn_of_long_draw(n: int, memory: int) -> None:
    if (entries := n * checks.memory(memory, n)) > LONG_DRAW:
        message = f"drawing {entries:,} interleaver entries takes minutes, and 40 bytes for each"
        logger.warning(message)


def _choice(
    signal_set: SignalSet, rate: object, target: object, channel: Channel, memory: int | None
) -> MemoryChoice | None:
    """Steps 2 and 3. If the memory is given, a rate with no limit, such as 1, gives None."""
    try:
        return None if target is None else select_memory(signal_set, rate, target, channel)
    except BmstError as error:
        if memory is None or error.code not in ("no_limit", "too_large"):
            raise
        return None


def _bound_at(
    memory: int, choice: MemoryChoice, signal_set: SignalSet, rate: object, channel: Channel
) -> Quantity:
    if memory == choice.memory:
        return choice.bound
    bound, prove = genie(signal_set, rate, channel), choice.bound.kind == "proven"
    return bound_across(bound, memory, choice.snr_db, choice.bound.digits, prove)
