"""Laws on frames of real size, whose right answer is the message sent."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.formats import USUAL_FORMAT, name_of
from bmst_run.conformance.case.sizes import LARGE_SIZES
from bmst_run.conformance.families.drawn import own_source
from bmst_run.conformance.families.large_plans import stretching_plans
from bmst_run.conformance.families.own_code import OwnCases
from bmst_run.conformance.frames.channels.erasures import erased_frame
from bmst_run.conformance.frames.frame import encoded
from bmst_run.conformance.frames.setup import Setup
from bmst_run.conformance.fuzz.example import Property, case_of
from bmst_run.conformance.fuzz.sampler import SEEDS, Sampler
from bmst_run.conformance.fuzz.streams import drawn_case
from bmst_run.protocol.operations import OPERATIONS

_STRETCHING = {
    "n": ("long-blocks",),
    "m": ("last-interleaver", "many-edges", "high-snr"),
    "N": ("last-repeat",),
    "d": ("last-layer", "full-window"),
    "L": ("long-frame",),
    "iterations": ("many-iterations",),
}
"""The plans that stretch each size."""


def large(op: str, some: Sampler) -> Case:
    """A frame with erasures, in which one size may exceed the paper's, comes out as it was sent."""
    record = OPERATIONS[op]
    q = some.q() if record.scheme == "run" else 2
    top = {name: min(x, some.declared.largest.get(name, x)) for name, x in LARGE_SIZES.items()}
    top["n"] = min(top["n"], 2**18 // q)
    size = some.choice(*(("n", "m", "N", "L") if record.role == "encoder" else _STRETCHING))
    # Large values are as likely as small ones, and a failure shrinks to the least that fails.
    top[size] = min(top[size], some.integer(2, top[size]) + some.choice(0, top[size] // 2))
    plans = stretching_plans(q, record.scheme, top)
    name = some.choice(*[name for name in plans if name in _STRETCHING[size]] or plans)
    plan, seed = some.choice(*plans[name]), some.integer(0, SEEDS)
    format = some.choice(*some.declared.formats or [USUAL_FORMAT]) if record.is_fixed else None
    return case_of(erased_frame(name, plan, q, record.scheme, format, seed).exchanges(op))


def own_properties(setup: Setup, offered: Sequence[str]) -> list[Property]:
    """The laws for `--code`."""
    laws = [(codeword, "encode")]
    decoding = [erasures] if setup.system.many_to_one else [erasures, noise]
    decoding = [erasures, bit_exact] if setup.format else [*decoding, lock_step]
    laws += [(law, op) for op in setup.offered(offered) or setup.decoders[:1] for law in decoding]
    own = OwnCases(setup)
    found = [
        replace(Property.of(law, op, on_decisions=law is not lock_step), example=partial(law, own))
        for law, op in laws
    ]
    suffix = f"-{name_of(setup.format)}" if setup.format else ""
    return [x if x.op == "encode" else replace(x, law=x.law + suffix) for x in found]


def codeword(own: OwnCases, op: str, some: Sampler) -> Case:
    """A message gets the reference's codeword."""
    blocks = own.setup.length(own.setup.at_most(some.integer(1, 3 * own.setup.system.m + 3)))
    message = own.setup.message(blocks, some.integer(0, SEEDS))
    return case_of([encoded(own.setup.system, message)])


def erasures(own: OwnCases, op: str, some: Sampler) -> Case:
    """After blocks that are heard in full, one place is enough to tell each symbol of the next."""
    count = some.integer(1, own.read_out.earlier_blocks + 1)
    *earlier, last = own.setup.message(count, some.integer(0, SEEDS))
    frame = own.read_out.frame(some.choice(*own.read_out.readings), earlier, last)
    return case_of(frame.exchanges(op))


def bit_exact(own: OwnCases, op: str, some: Sampler) -> Case:
    """A noisy frame gets the reference's posteriors and iteration counts."""
    return lock_step(own, op, some)


def lock_step(own: OwnCases, op: str, some: Sampler) -> Case:
    """A drawn stream gets our decoder's posteriors, iteration counts and decisions."""
    return drawn_case(own_source(op, own.code), some)


def noise(own: OwnCases, op: str, some: Sampler) -> Case:
    """Well above the working SNR, a noisy frame is decoded to the message that was sent."""
    blocks = own.setup.at_most(some.integer(1, 2 * own.setup.delay + 2))
    return case_of(own.errorless(blocks, some.integer(0, SEEDS)).exchanges(op))
