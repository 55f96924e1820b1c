"""The checks that `spec/` makes where input enters it. Each returns plain, exact values."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from bmst_run.core import inputs, limits
from bmst_run.core.errors import BmstError, logger, require, short_repr
from bmst_run.core.limits import within
from bmst_run.core.point_arrays import point_rows
from bmst_run.core.point_columns import QUADRATURE

Coordinates = tuple[Fraction, ...]

NEARLY_EQUAL = 1e-6
"""Points so close, as a share of the largest coordinate, may differ only by rounding."""


def alphabet(value: object, name: str = "the number of points") -> int:
    """A size q."""
    return inputs.integer(value, name, 2, limits.MAX_Q)


def rate(numerator: object, denominator: object) -> tuple[int, int]:
    """P and Q, with 1 <= P <= Q."""
    P, Q = inputs.integer(numerator, "P", None), inputs.integer(denominator, "Q", None)
    message = f"the rate must be above 0 and at most 1, not {short_repr(P)}/{short_repr(Q)}"
    require(1 <= P <= Q, "invalid_rate", message)
    return P, within(Q, limits.MAX_BLOCK_LENGTH, "the rate's denominator Q")


def rate_terms(value: object) -> Iterable[int]:
    """The P and Q of a text, a pair or a number. Only a number is reduced."""
    if inputs.is_sequence(value := inputs.scalar(value)):
        return inputs.integers(value, "the rate (P, Q)", 2)
    if isinstance(value, str) and value.count("/") == 1:
        sides = [inputs.rational(part, "each side of the rate") for part in value.split("/")]
        if all(side.denominator == 1 for side in sides):
            return map(int, sides)
    P, Q = inputs.rational(value, "the rate").as_integer_ratio()
    near = Fraction(P, Q).limit_denominator(limits.MAX_BLOCK_LENGTH)
    if isinstance(value, float) and float(near) == value:  # Such as 1/3.
        P, Q = near.as_integer_ratio()
    name = 'the denominator of the rate (write a fraction as "3/7")'
    return P, within(Q, limits.MAX_BLOCK_LENGTH, name) if 0 < P <= Q else Q


def memory(value: object, n: int) -> int:
    """The memory m of a code with blocks of n symbols."""
    m = inputs.integer(value, "the memory", 0, limits.MAX_MEMORY)
    within(n * (m + 1), limits.MAX_EDGES, "the number of edges in a layer, n (m + 1),")
    return m


def generator(
    value: object, most_rows: int = limits.MAX_ENUMERATED_BITS
) -> tuple[tuple[int, ...], ...]:
    """A matrix of bits, by default small enough to enumerate."""
    rows = inputs.sequence(value, "the generator")
    n = len(inputs.sequence(rows[0], "each row of the generator")) if rows else 0
    require(n, "wrong_length", "the generator is empty")
    within(len(rows), most_rows, "the number of rows of the generator")
    within(n, limits.MAX_ENUMERATED_LENGTH, "the number of columns of the generator")
    return tuple(inputs.symbols(r, f"row {i} of the generator", 2, n) for i, r in enumerate(rows))


def words(value: object) -> tuple[tuple[int, ...], ...]:
    """2^k different words of bits, of one length."""
    rows = inputs.sequence(value, "the list of words")
    within(len(rows), 2**limits.MAX_ENUMERATED_BITS, "the number of words")
    message = f"a code needs 2, 4, 8 or another power of two of words, not {len(rows)}"
    require(len(rows) > 1 and len(rows).bit_count() == 1, "wrong_length", message)
    n = len(inputs.sequence(rows[0], "each word"))
    within(n, limits.MAX_ENUMERATED_LENGTH, "the length of a word")
    first: dict[tuple[int, ...], int] = {}
    for i, row in enumerate(rows):
        same = first.setdefault(inputs.symbols(row, f"word {i}", 2, n), i)
        require(same == i, "invalid_value", f"words {same} and {i}, counted from 0, are the same")
    return tuple(first)


def message(value: object, q: int, k: int, n: int, m: int) -> list[tuple[int, ...]]:
    """A frame's blocks of k symbols, few enough that their L+m coded blocks can be held."""
    blocks = inputs.sequence(value, "the message")
    require(blocks, "wrong_length", "the message must have at least one block")
    name = "the number of symbols in a whole frame"
    within((len(blocks) + m) * n, limits.MAX_FRAME_SYMBOLS, name)
    return [inputs.symbols(u, f"block {t} of the message", q, k) for t, u in enumerate(blocks)]


def rows(value: object, q: int | None, length: int | None, name: str) -> tuple[Sequence[Any], int]:
    """The rows of a block of messages, and q, which by default is the length of the first."""
    given = inputs.sequence(value, name, length)
    if q is None:
        q = len(inputs.sequence(given[0], f"each of {name}")) if given else 2
    return given, alphabet(q, f"the number of weights in each of {name}")


def distributions(
    rows: Sequence[Any], q: int, name: str, convert: Callable[[Fraction], Any]
) -> list[list[Any]]:
    """Each row, normalised and converted. Equal rows of integers are common, and share the work."""
    done: dict[object, list[Any]] = {}
    keys = [
        (*row,) if type(row) is list and {*map(type, row)} == {int} else j
        for j, row in enumerate(rows)
    ]
    for j, key in enumerate(keys):
        if key not in done:
            done[key] = list(map(convert, _distribution(rows[j], q, f"row {j} of {name}")))
    return [done[key] for key in keys]


def _distribution(row: object, q: int, name: str) -> list[Fraction]:
    """q weights at any scale, normalised."""
    weights = [inputs.rational(w, f"each weight in {name}") for w in inputs.sequence(row, name, q)]
    require(min(weights) >= 0, "negative_weight", f"{name} has a negative weight")
    require(scale := sum(weights), "contradiction", f"{name} is all zeros")
    return [weight / scale for weight in weights]


def points(value: object) -> list[tuple[Any, ...]]:
    """The coordinates of points of one dimension, each a list, a complex or a real number."""
    entries = inputs.sequence(point_rows(value), "the points")
    alphabet(len(entries))
    given = [inputs.components(entry) for entry in entries]
    dimension = within(max(map(len, given)), limits.MAX_DIMENSION, "the dimension")
    if dimension == 2 and not any(map(inputs.is_sequence, entries)):
        given = [(*row, 0)[:2] for row in given]  # Real numbers among complex ones.
    return [inputs.sequence(row, f"point {s}", max(dimension, 1)) for s, row in enumerate(given)]


def distinct(points: Sequence[Coordinates], many_to_one: bool) -> None:
    """Refuse equal points. A many-to-one mapping is refused only if all its points are equal."""
    require(not many_to_one or len(set(points)) > 1, "repeated_point", "all the points are equal")
    first: dict[Coordinates, int] = {}
    for symbol, point in enumerate(points):
        if first.setdefault(point, symbol) != symbol and not many_to_one:
            cause = f"symbols {first[point]} and {symbol} have the same point"
            advice = "if that is meant, pass --many-to-one, or many_to_one=True"
            raise BmstError("repeated_point", f"{cause}; {advice}")


def warn_of_near_duplicates(points: Sequence[Coordinates]) -> None:
    """Warn if only rounding may tell two points apart, as with the angles 0 and 2π."""
    size = max(abs(x) for point in points for x in point)
    scaled = enumerate([float(x / size) for x in point] for point in points)
    gap, a, b = min((math.dist(x, y), a, b) for (a, x), (b, y) in combinations(scaled, 2))
    if gap < NEARLY_EQUAL:
        logger.warning(
            f"symbols {a} and {b} have nearly the same point, {gap:.0e} of the set's size apart. "
            f"If it is one point listed twice, remove one: the set now has q = {len(points)}"
        )


def has_floats(value: object) -> bool:
    """Whether points are given as an array or as floats, and so were probably computed."""
    if not isinstance(value, list | tuple):
        return hasattr(value, "shape")
    return any(inputs.is_float(x) for point in value for x in inputs.components(point))


def family_and_size(name: str) -> tuple[str, str]:
    """The letters and the digits of a name such as 16-QAM, qam16 or QPSK. Else two empty texts."""
    plain = re.sub(r"[-‐-―−_\s]", "", name.lower())
    plain = {"bpsk": "2pam", "qpsk": "4psk"}.get(plain, plain)
    match = re.fullmatch(r"([0-9]{1,30})([a-z]+)|([a-z]+)([0-9]{1,30})", plain)
    return (match[2] or match[3], match[1] or match[4]) if match else ("", "")


def labeling(value: object, q: int, gray: Sequence[int] | None) -> Sequence[int]:
    """The index of each symbol's point. None stands for `gray`, or without it for natural."""
    if not isinstance(value, str):
        return gray or range(q) if value is None else inputs.permutation(value, "the labeling", q)
    message = f"the labeling must be natural, gray or a list, not {short_repr(value)}"
    require(value.lower() in ("natural", "gray"), "invalid_value", message)
    order = gray if value.lower() == "gray" else range(q)
    return require(order, "invalid_value", f"these {q} points have no Gray labeling")


def variance(value: object) -> Fraction:
    """A noise variance, which is positive."""
    number = inputs.rational(value, "the noise variance")
    message = f"the noise variance must be positive, not {short_repr(value)}"
    require(number > 0, "invalid_variance", message)
    return number


def dither(value: object, q: int, length: int) -> Sequence[int]:
    """The dither of a block. None stands for zeros."""
    return [0] * length if value is None else inputs.symbols(value, "the dither", q, length)


def observations(reception: Any, q: int, dimension: int) -> list[tuple[Coordinates, int, Fraction]]:
    """The sample y, the dither w and the gain h of each symbol of a `Reception`."""
    given = samples(reception.received, dimension)
    ws, gains = dither(reception.dither, q, len(given)), inputs.flat(reception.gains)
    hs = [1] * len(given) if gains is None else inputs.sequence(gains, "the gains", len(given))
    faded = (_observation(y, h, dimension) for y, h in zip(given, hs, strict=True))
    return [(y, w, h) for (y, h), w in zip(faded, ws, strict=True)]


def samples(value: Any, dimension: int) -> tuple[Any, ...]:
    """One entry for each sample, also from an array of one row, or a table with Q before I."""
    names = [str(name).lower() for name in value.columns] if inputs.is_data_frame(value) else []
    value = inputs.by_rows(value)
    if [bool(QUADRATURE.fullmatch(name)) for name in names] == [True, False]:
        value = value[:, ::-1]
    if getattr(value, "ndim", 1) == 2 and len(value):
        is_one_sample = len(value) == 1 and len(inputs.components(value[0])) == dimension
        value = value if is_one_sample else inputs.flat(value)
    entries = inputs.sequence(value, "the samples")
    if dimension == 2 and any(map(inputs.is_complex, entries)):  # Real numbers among complex ones.
        return tuple(
            y if inputs.is_sequence(y) else (*inputs.components(y), 0)[:2] for y in entries
        )
    return entries


def _observation(sample: object, gain: object, dimension: int) -> tuple[Coordinates, Fraction]:
    """A sample and its real gain. A complex gain's phase is taken off the sample.

    For a real set, the imaginary part of a sample then holds only noise, and is dropped.
    """
    size = 2 if dimension == 1 and inputs.is_complex(sample) else dimension
    parts = inputs.sequence(inputs.components(sample), "each sample", size)
    y = tuple(inputs.rational(x, "a sample") for x in parts)
    if not inputs.is_complex(gain):
        return y[:dimension], inputs.non_negative(gain, "a gain")
    require(size == 2, "wrong_type", "a complex gain needs a complex sample")
    a, b = (inputs.rational(x, "a gain") for x in inputs.components(gain))
    top, bottom = (a * a + b * b).as_integer_ratio()
    h = Fraction(math.isqrt(top * bottom << 512), bottom << 256)  # |a + bi|, to 77 digits.
    turned = ((a * y[0] + b * y[1]) / h, (a * y[1] - b * y[0]) / h) if h else y
    return turned[:dimension], h
