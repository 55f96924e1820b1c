"""A table as a C99 header that needs nothing but the standard library."""

import itertools
from collections.abc import Iterable, Iterator

from bmst_run.conformance.export.table import Record, Table
from bmst_run.protocol.record import Member

TEMPLATE = """\
/* {title} */
#ifndef BMST_{OP}_VECTORS_H
#define BMST_{OP}_VECTORS_H

#include <stddef.h>
#include <stdint.h>
{constants}
/* Arrays are flat, in row-major order. An empty one is NULL. */
typedef struct {{
    const char *id;
{members}
}} bmst_{op}_case;

{arrays}

#define BMST_{OP}_CASES {count}
static const bmst_{op}_case bmst_{op}_cases[BMST_{OP}_CASES] = {{
{cases}
}};

#endif
"""


def files(table: Table) -> dict[str, str]:
    """The text of the header, by its name."""
    numbered = list(enumerate(table.records.items()))
    members = [f"    {_type(table, each)} {each.name};" for each in table.numbers]
    members += [
        f"    const {_type(table, each)} *{each.name}; /* {each} */" for each in table.arrays
    ]
    prefix = f"BMST_{table.op.upper()}"
    text = TEMPLATE.format(
        title=table.title,
        op=table.op,
        OP=table.op.upper(),
        constants="".join(f"\n#define {prefix}_{x} {y}" for x, y in table.constants.items())
        + "\n" * bool(table.constants),
        count=len(numbered),
        members="\n".join(members),
        arrays="\n".join(line for i, (_, record) in numbered for line in _arrays(table, i, record)),
        cases="\n".join(_case(table, index, id, record) for index, (id, record) in numbered),
    )
    return {f"{table.op}_vectors.h": text}


def _type(table: Table, member: Member) -> str:
    if word := table.words.get(member.name):
        return f"{'' if word.signed else 'u'}int{max(8, 1 << (word.bits - 1).bit_length())}_t"
    return "double" if member.is_real else "int64_t" if table.is_long(member) else "int32_t"


def _array_name(table: Table, index: int, array: Member) -> str:
    return f"bmst_{table.op}_{index}_{array.name}"


def _arrays(table: Table, index: int, record: Record) -> Iterator[str]:
    for array in table.arrays:
        if values := record[array.name]:
            yield f"static const {_type(table, array)} {_array_name(table, index, array)}[] = {{"
            yield from _lines(map(repr, values), 4 if array.is_real else 20)
            yield "};"


def _case(table: Table, index: int, id: str, record: Record) -> str:
    numbers = [repr(record[each.name][0]) for each in table.numbers]
    arrays = [_array_name(table, index, a) if record[a.name] else "NULL" for a in table.arrays]
    return "\n".join([f'    {{"{id}",', *_lines(numbers, 20), *_lines(arrays, 2), "    },"])


def _lines(texts: Iterable[str], per_line: int) -> Iterator[str]:
    remaining = iter(texts)
    while line := ", ".join(itertools.islice(remaining, per_line)):
        yield f"     {line},"
