"""The former place of `twin/library.py`. Copies of the C example's adapter import from it."""

from bmst_run.engines.twin.library import Library

__all__ = ["Library"]
