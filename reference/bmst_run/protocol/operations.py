"""All the operations of the protocol. Importing them imports the whole reference."""

from collections.abc import Callable
from functools import partial

from bmst_run.core.arithmetic import Arithmetic, arithmetic_of
from bmst_run.files.json_text import Json
from bmst_run.protocol import (
    analysis_operations,
    binary_operations,
    coding_operations,
    fixed_operations,
)
from bmst_run.protocol.record import Given, Operation

OPERATIONS = {
    record.name: record
    for module in (coding_operations, analysis_operations, binary_operations, fixed_operations)
    for record in vars(module).values()
    if isinstance(record, Operation)
}


def operation(name: str) -> Operation:
    """The record of an operation. An unknown name, as from a vector file, gets an empty one."""
    return OPERATIONS.get(name) or Operation("", "->")


def reference_operations(
    arithmetic: Arithmetic | str = "precise",
) -> dict[str, Callable[[Json], Json]]:
    """A function from input to output for each operation's name. Bad input raises BmstError.

    >>> reference_operations("exact")["equal_node"]({"incoming": [[1, 2], [1, 3]]})["product"]
    ['1/7', '6/7']
    """
    prepared = partial(Given, arithmetic=arithmetic_of(arithmetic), state={})

    def answer(record: Operation, given: Json) -> Json:
        return record.handler(prepared(given))

    return {name: partial(answer, record) for name, record in OPERATIONS.items()}
