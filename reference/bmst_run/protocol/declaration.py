"""What an implementation says about itself in its answer to `hello`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

from bmst_run.core.errors import BmstError
from bmst_run.protocol.answer import Breakdown

if TYPE_CHECKING:
    from bmst_run.spec.fixed.fixed_point import FixedPoint

Precision: TypeAlias = Literal["exact", "binary64", "binary32", "approximate"]
PRECISIONS: tuple[str, ...] = get_args(Precision)
DECLARED_SIZES = ("n", "m", "N", "d", "L", "iterations")


@dataclass(frozen=True)
class Declaration:
    """The output of `hello`. `q` is None if the implementation handles every alphabet size."""

    name: str
    ops: tuple[str, ...]
    precision: str
    q: tuple[int, ...] | None = None
    validates: bool = True
    many_to_one: bool = False
    largest: Mapping[str, int] = field(default_factory=dict)
    """The largest value that it handles, for each of the `DECLARED_SIZES` that it limits."""
    formats: "tuple[FixedPoint, ...] | None" = None
    """Its fixed-point formats, each in its canonical spelling, or None if it handles them all."""

    def handles(self, q: int) -> bool:
        """Whether it handles alphabets of this size."""
        return self.q is None or q in self.q


def read_declaration(output: Mapping[str, Any]) -> Declaration:
    """Read the output of `hello`. An optional member that is null counts as absent.

    >>> read_declaration({"name": "mine", "ops": ["encode"], "precision": "exact", "q": [3]}).q
    (3,)
    """
    given = {name: value for name, value in output.items() if value is not None}
    name, ops, precision, q = (given.get(key) for key in ("name", "ops", "precision", "q"))
    validates, many_to_one = given.get("validates", True), given.get("many_to_one", False)
    largest = given.get("largest", {})
    demands = {
        "`name` must be a string": isinstance(name, str),
        "`ops` must be a list of strings": _is_list_of(str, ops),
        f"`precision` must be one of {', '.join(PRECISIONS)}": precision in PRECISIONS,
        "`q` must be a list of integers": q is None or _is_list_of(int, q),
        "`validates` must be true or false": isinstance(validates, bool),
        "`many_to_one` must be true or false": isinstance(many_to_one, bool),
        f"`largest` must give whole numbers for some of {', '.join(DECLARED_SIZES)}": _are_sizes(
            largest
        ),
    }
    if unmet := [demand for demand, met in demands.items() if not met]:
        raise Breakdown("garbage", f"answered wrongly: {'; '.join(unmet)}")
    try:
        formats = read_formats(given.get("formats"))
    except BmstError as error:
        raise Breakdown("garbage", f"answered wrongly: in `formats`, {error.message}") from None
    return Declaration(
        name=given["name"],
        ops=tuple(dict.fromkeys(given["ops"])),
        precision=given["precision"],
        q=None if q is None else tuple(sorted(set(q))),
        validates=validates,
        many_to_one=many_to_one,
        largest=dict(largest),
        formats=formats,
    )


def read_formats(formats: Any) -> "tuple[FixedPoint, ...] | None":
    """Formats, or their JSON objects, as a `Declaration` holds them."""
    if formats is None:
        return None
    from bmst_run.core.inputs import sequence
    from bmst_run.files.stored.fixed_format import canonical, format_from_json
    from bmst_run.spec.fixed.fixed_point import FixedPoint

    listed = sequence(formats, "the formats")
    read = (x if isinstance(x, FixedPoint) else format_from_json(x) for x in listed)
    return tuple(dict.fromkeys(map(canonical, read)))


def _are_sizes(value: object) -> bool:
    least = dict.fromkeys(DECLARED_SIZES, 1) | {"m": 0, "d": 0}
    return isinstance(value, Mapping) and all(
        name in least and type(size) is int and size >= least[name] for name, size in value.items()
    )


def _is_list_of(kind: type, value: object) -> bool:
    return isinstance(value, list) and all(type(item) is kind for item in value)
