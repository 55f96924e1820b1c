"""Laws on frames of real size, whose right answer is the message sent."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from bmst_run.conformance.fixed.formats import USUAL, name_of
from bmst_run.conformance.fixed.reference import settled_exchanges
from bmst_run.conformance.fuzzing.example import Example, Property
from bmst_run.conformance.fuzzing.round_trip import with_exchanges
from bmst_run.conformance.fuzzing.sampler import SEEDS, Sampler
from bmst_run.conformance.large.cases import STORED
from bmst_run.conformance.large.frame import encoded
from bmst_run.conformance.large.plans import plans
from bmst_run.conformance.own_code.cases import OwnCases
from bmst_run.conformance.own_code.setup import Setup
from bmst_run.files.format_json import format_to_json

_STRETCHING = {
    "n": ("long-blocks",),
    "m": ("last-interleaver", "many-edges", "high-snr"),
    "N": ("last-repeat",),
    "d": ("last-layer", "full-window"),
    "L": ("long-frame",),
    "iterations": ("many-iterations",),
}
"""The plans that stretch each size."""


def large(op: str, some: Sampler) -> Example:
    """A frame with erasures, in which one size may exceed the paper's, comes out as it was sent."""
    kind = op.partition("_")[0] if op.startswith("bi") else "run"
    q = some.q() if kind == "run" else 2
    top = {name: min(x, some.declared.largest.get(name, x)) for name, x in STORED.items()}
    top["n"] = min(top["n"], 2**18 // q)
    size = some.choice(*(("n", "m", "N", "L") if op.endswith("encode") else _STRETCHING))
    # Large values are as likely as small ones, and a failure shrinks to the least that fails.
    top[size] = min(top[size], some.integer(2, top[size]) + some.choice(0, top[size] // 2))
    fitting = [plan for plan in plans(q, kind, top) if plan.name in _STRETCHING[size]]
    plan = some.choice(*fitting or plans(q, kind, top))
    frame = plan.frame(q, kind, some.integer(0, SEEDS))
    if op.startswith("fixed_"):
        format = format_to_json(some.choice(*some.declared.formats or [USUAL]))
        frame = replace(frame, schedule=frame.schedule | {"format": format})
    return with_exchanges(settled_exchanges(frame.exchanges(op), q))


def own_properties(setup: Setup, offered: Sequence[str]) -> list[Property]:
    """The laws for `--code`."""
    laws = [(codeword, "encode")]
    decoding = [erasures] if setup.system.many_to_one else [erasures, noise]
    decoding = [erasures, bit_exact] if setup.format else decoding
    laws += [(law, op) for op in setup.decoders(offered) for law in decoding]
    own = OwnCases(setup)
    found = [replace(Property.of(law, op, True), example=partial(law, own)) for law, op in laws]
    suffix = f"-{name_of(setup.format)}" if setup.format else ""
    return [x if x.op == "encode" else replace(x, law=x.law + suffix) for x in found]


def codeword(own: OwnCases, op: str, some: Sampler) -> Example:
    """A message gets the reference's codeword."""
    blocks = own.setup.length(own.setup.at_most(some.integer(1, 3 * own.setup.system.m + 3)))
    return with_exchanges(
        [encoded(own.setup.system, own.setup.message(blocks, some.integer(0, SEEDS)))]
    )


def erasures(own: OwnCases, op: str, some: Sampler) -> Example:
    """After blocks that are heard in full, one place is enough to tell each symbol of the next."""
    count = some.integer(1, own.read_out.earlier_blocks + 1)
    *earlier, last = own.setup.message(count, some.integer(0, SEEDS))
    frame = own.read_out.frame(some.choice(*own.read_out.readings), earlier, last)
    return with_exchanges(settled_exchanges(frame.exchanges(op), own.setup.system.q))


def bit_exact(own: OwnCases, op: str, some: Sampler) -> Example:
    """A noisy frame gets the reference's posteriors and iteration counts."""
    blocks = some.integer(1, own.fixed.affordable(1, 2 * own.setup.delay + 2))
    gap_db, number = some.integer(-6, 8), some.integer(0, SEEDS)
    return with_exchanges(own.fixed.noisy(op, own.setup.at_most(blocks), gap_db, number))


def noise(own: OwnCases, op: str, some: Sampler) -> Example:
    """Well above the working SNR, a noisy frame is decoded to the message that was sent."""
    blocks = own.setup.at_most(some.integer(1, 2 * own.setup.delay + 2))
    return with_exchanges(own.noisy(blocks, some.integer(0, SEEDS)).exchanges(op))
