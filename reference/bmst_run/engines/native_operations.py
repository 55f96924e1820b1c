"""The former place of `twin/operations.py`. Copies of the C example's adapter import from it."""

from bmst_run.engines.twin.operations import serve_library

__all__ = ["serve_library"]
