"""BMST-RUN codes: the reference implementation.

The names in `__init__.pyi` are the public API, and they keep working in every later release. The
modules behind them may change. Each is imported on first use, so that the command starts quickly.
"""

import ast
import importlib
from pathlib import Path

__version__ = "0.3.0"

_STUB = Path(__file__).with_suffix(".pyi").read_text("utf-8")
_MODULES = {
    each.name: str(line.module)
    for line in ast.parse(_STUB).body
    if isinstance(line, ast.ImportFrom)
    for each in line.names
}
"""For each public name, the module that defines it."""

__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
