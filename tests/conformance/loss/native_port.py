"""The C decoder, declared approximate: `python native_port.py OPS [FORMAT...]`."""

import sys

from bmst_run import serve
from bmst_run.engines.twin.cache import library
from bmst_run.engines.twin.operations import native_operations
from bmst_run.files.stored.fixed_format import format_of


def command(ops="receive_start,receive_block", *formats):
    return [sys.executable, __file__, ops, *formats]


if __name__ == "__main__":
    every, formats = native_operations(library()), [*map(format_of, sys.argv[2:])] or None
    offered = {op: every[op] for op in sys.argv[1].split(",")}
    serve(offered, name="C", precision="approximate", many_to_one=True, formats=formats)
