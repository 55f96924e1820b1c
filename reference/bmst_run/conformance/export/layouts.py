"""The tables of an export, and the members that a case has in each, with their shapes."""

from collections.abc import Iterator
from dataclasses import replace

from bmst_run.protocol.operations import OPERATIONS
from bmst_run.protocol.record import OBJECTS, SCHEDULE, Member, members

EXPORTED = [name for name, record in OPERATIONS.items() if record.exported]

_MOVED = {"likelihood": -1, "want_iterations": 1}
"""The members that version 1 of the exports puts earlier (-1) or later (1) than the protocol.

The members of a trace come last of all.
"""


def _layout(shapes: str, real_sizes: tuple[str, ...] = ()) -> list[Member]:
    """A table's members in order: numbers, which include sizes and tolerances, and then arrays.

    >>> print(*_layout("incoming[edges][q]:real+ -> product[q]:real"))
    edges q relative absolute incoming[edges][q] want_product[q]
    """
    given, wanted = (list(_opened(side, "L" in shapes)) for side in shapes.split("->"))
    stated = [*given, *(replace(each, name=f"want_{each.name}") for each in wanted)]
    stated.sort(key=lambda each: 2 if "visits" in each.shape else _MOVED.get(each.name, 0))
    arrays = [each for each in stated if each.shape]
    terms = (term for array in arrays for size in array.shape for term in size.split("+"))
    numbers = {each.name: each for each in stated if not each.shape}
    numbers |= {x: Member(x, kind="real" * (x in real_sizes)) for x in terms if x.isidentifier()}
    tolerance = "relative:real absolute:real" if any(each.is_real for each in wanted) else ""
    return [*numbers.values(), *members(tolerance), *arrays]


def _opened(shapes: str, is_frame: bool) -> Iterator[Member]:
    """The numbers and arrays in `shapes`, with each object replaced by its members.

    The interleavers are left out unless the operation is on a whole frame.
    """
    for each in members(shapes):
        for part in members(OBJECTS.get(each.kind, "")):
            if is_frame or part.name != "interleavers":
                yield replace(part, shape=each.shape + part.shape)
        if each.is_real or not each.kind:
            yield each


def _reception(system: str, samples: str, soft: str = "") -> list[Member]:
    """The layout of a stream, which holds the first `sent` blocks of a frame."""
    blocks = f"[sent][{samples}]"
    return _layout(
        f"code:run_code {system} noise_variance:real {SCHEDULE} dither{blocks} "
        f"received{blocks}[dim]:real gains{blocks}:real -> message[L][k] iterations[L] {soft}"
    )


_WHOLE = {
    op: record.shapes
    for op, record in OPERATIONS.items()
    if record.exported and not (record.opened_by or record.is_fixed)
}
LAYOUTS = {op: _layout(shapes, real_sizes=("signals",)) for op, shapes in _WHOLE.items()}
"""The layout of each table, by its name. For BICM, version 1 holds the size `signals` as a real."""
LAYOUTS |= {
    f"{op}_decisions": _layout(f"{shapes.partition('->')[0]} -> message[L][k]")
    for op, shapes in _WHOLE.items()
    if op.endswith("decode")
}
_SYSTEMS = {
    "reception": ("points[q][dim]:real", "n"),
    "bicm_reception": ("bit_interleaver[n] points[labels][dim]:real", "signals"),
}
LAYOUTS |= {name: _reception(*system) for name, system in _SYSTEMS.items()}
LAYOUTS |= {
    f"{name}_posteriors": _reception(*system, "posteriors[L][k][q]:real")
    for name, system in _SYSTEMS.items()
}
