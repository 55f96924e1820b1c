"""The source as a whole: its names, and the scripts that no other test runs."""

import ast
from collections import defaultdict

import pytest

from tests.conftest import ROOT

PER_MODULE = {"T", "EPILOG", "FAMILIES"}
"""The names that mean the same in each module that has one of its own."""
FOLDERS = ("tests/benchmarks", "tests/tools", "docs/claims")
SCRIPTS = sorted(path for folder in FOLDERS for path in (ROOT / folder).glob("*.py"))


def defined_names(path):
    """The classes, type aliases and constants of a module."""
    for node in ast.parse(path.read_text()).body:
        if isinstance(node, ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from (x.id for x in getattr(target, "elts", [target]) if hasattr(x, "id"))


def test_no_class_or_constant_shares_its_name_with_another():
    modules = defaultdict(set)
    for path in (ROOT / "reference").rglob("*.py"):
        for name in defined_names(path):
            if name[0].isupper() and name not in PER_MODULE:
                modules[name].add(path.relative_to(ROOT).as_posix())
    assert len(modules) > 500
    assert {name: paths for name, paths in modules.items() if len(paths) > 1} == {}


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_script_imports_only_what_exists(script, monkeypatch):
    """Many import inside their functions, and take too long to be run."""
    monkeypatch.syspath_prepend(script.parent)
    for node in ast.walk(ast.parse(script.read_text())):
        if isinstance(node, ast.ImportFrom) and not node.module.startswith("cosmic_ray"):
            names = [each.name for each in node.names]
            module = __import__(node.module, fromlist=names)
            assert [name for name in names if not hasattr(module, name)] == []
