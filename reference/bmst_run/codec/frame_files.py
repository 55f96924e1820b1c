"""From a file to an argument of `Codec`: which array or columns hold it, and how its rows run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from bmst_run.codec.arrays import Array, listed_signals, np, unfilled
from bmst_run.core.errors import BmstError, logger, require, short_repr
from bmst_run.core.point_columns import IN_PHASE, QUADRATURE
from bmst_run.files.json_text import in_file
from bmst_run.files.readers.array_text import TextTable, table_in
from bmst_run.files.readers.content import path_and_name, read_content
from bmst_run.files.readers.plain_text import INDEX
from bmst_run.files.readers.variable import Variable

MAX_ARRAY_BYTES = 2**30
SURE_HEADER = 20
"""A first row 0, 1, 2, ... of more entries than this is a header, and not soft values."""


@dataclass(frozen=True)
class Wanted:
    """What an argument of `Codec` needs: `n` signals a block, each of `width` real numbers."""

    name: str
    n: int
    width: int = 1
    q: int | None = None
    """The size of the alphabet, if the argument holds symbols."""

    @property
    def may_be_complex(self) -> bool:
        """Whether two columns may be I and Q."""
        return self.name in ("samples", "gains") and self.width <= 2


def read_blocks(source: str, wanted: Wanted, unused: Mapping[str, str] | None = None) -> Array:
    """`read_array`, with a list of signals cut into blocks."""
    array = read_array(source, wanted, unused)
    width = 1 if array.dtype.kind == "c" else wanted.width
    if not (signals := listed_signals(array, width)):
        return array
    require(signals % wanted.n == 0, "wrong_length", f"{source}: {unfilled(signals, wanted.n)}")
    return array.reshape(-1, wanted.n, width) if width > 1 else array.reshape(-1, wanted.n)


def read_array(source: str, wanted: Wanted, unused: Mapping[str, str] | None = None) -> Array:
    """The array or the columns of FILE:NAME. Of FILE, it is the one with the usual or only name.

    It warns if the file also holds one of the `unused` names, and says which option reads that.
    """
    path, name = path_and_name(source)
    content = read_content(path, MAX_ARRAY_BYTES, is_frame=True)
    with in_file(path):
        names, columns = list(content.arrays), None
        is_table = not content.is_workspace or path.lower().endswith(".xlsx")
        if is_table and len(names) == 1 and name not in names:
            name, columns = None, name
        name = wanted.name if name is None and len(names) > 1 else name
        array = content.array(content.chosen(name, f", as in {path}:{''.join(names[:1])}"))
        if isinstance(array, Variable):
            table = table_in(array.as_text(), (wanted.n, wanted.width))
            array, names = _columns(table, wanted, columns), names + table.names
        for other, option in (unused or {}).items():
            if other in names:
                logger.warning(
                    f"{path} also holds '{other}', which is used only if you pass {option}"
                )
        return _with_complex_pairs(array, wanted)


def _columns(table: TextTable, wanted: Wanted, chosen: str | None) -> Array:
    """The chosen columns, without a header or an index.

    `chosen` lists names or column numbers, with commas between them.
    """
    values, names = table.values[int(_has_numbered_header(table, wanted)) :], table.names
    is_plane = names[:1] == ["i"] and any(map(QUADRATURE.fullmatch, names))
    has_index = bool(names[1:] and INDEX.fullmatch(names[0]) and not is_plane)
    if has_index and len(np.unique(values[:, 0])) == len(values):
        values = values[values[:, 0].argsort()]
    if chosen:
        values = values[:, [_place(name.strip(), table) for name in chosen.split(",")]]
    elif names:
        values = values[:, [has_index + j for j in _by_names(names[has_index:], wanted)]]
    return np.asarray(values)


def _has_numbered_header(table: TextTable, wanted: Wanted) -> bool:
    """Whether a first row of 0, 1, 2 and so on is the header of pandas, and not data."""
    height, width = table.values.shape
    if not table.numbered or height == 1:
        return False
    if width != wanted.n or width == 1:  # Each row is a signal, so whole blocks settle it.
        return bool(height % wanted.n == 1)
    is_whole = np.array_equal(table.values, table.values.real.round())
    is_header = not is_whole or bool(width > (wanted.q or 0))
    if is_whole and width <= (wanted.q or SURE_HEADER):
        meant = "a header. If it is a block, write 0.0" if is_header else "a block"
        logger.warning(
            f"line {table.numbered} counts from 0, as a header may, and is taken as {meant}"
        )
    return is_header


def _place(name: str, table: TextTable) -> int:
    places = list(map(str, table.places))
    for known in table.names, places:
        if name.lower() in known:
            return known.index(name.lower())
    listed = short_repr(", ".join(filter(None, table.names or places)))
    raise BmstError("bad_file", f"it has the columns {listed}, and no {short_repr(name)}")


def _by_names(names: list[str], wanted: Wanted) -> list[int]:
    """The columns to use, by their names.

    They are the one that is named like the argument, or I and Q, or else all of them. Names such as
    p0, p1 and p2 are put in the order of their numbers.
    """
    every, fits = list(range(len(names))), len(names) in (1, wanted.n, wanted.width)
    usual = [j for j in every if names[j].rstrip("s") == wanted.name.rstrip("s")]
    plane = [j for axis in (IN_PHASE, QUADRATURE) for j in every if axis.fullmatch(names[j])]
    if len(usual) == 1 and not fits:
        return usual
    is_sure = wanted.width == 2 or "y" not in names  # x and y may be what was sent and received.
    if len(plane) == 2 and (len(names) == 2 if fits else wanted.may_be_complex and is_sure):
        return plane
    advice = f"choose with FILE:NAME, as in FILE:{names[-1]}, or with FILE:NAME,NAME"
    require(fits, "bad_file", f"it has the columns {short_repr(', '.join(names))}: {advice}")
    if len({re.sub(r"\d+", "0", name, count=1) for name in names}) == 1:  # p2, p1, p0
        every.sort(key=lambda j: list(map(int, re.findall(r"\d{1,9}", names[j]))))
    return every


def _with_complex_pairs(array: Array, wanted: Wanted) -> Array:
    """Join two real columns into I + jQ, where one sample or gain is expected for each signal.

    If a block has only one or two signals, the rows may be blocks, and stay as they are.
    """
    is_pairs = array.ndim == 2 and array.shape[1] == 2 and array.dtype.kind != "c"
    if not (is_pairs and wanted.may_be_complex and wanted.width == 1 and wanted.n > 2):
        return array
    is_time = len(array) > 9 and (array[1:, 0] > array[:-1, 0]).all()
    message = "its first column only rises, as a time does, and so is not I: choose FILE:2"
    require(not is_time, "bad_file", message)
    pairs: Array = array[:, 0] + 1j * array[:, 1]
    return pairs
