"""The mutation score of the vectors.

python tests/benchmarks/mutation.py [--every N] [MODULE.py ...]

Cosmic Ray makes the mutants of spec/, and the vectors are the only tests. Each mutant is imported
in a forked child, so no file is changed. It meets only the cases that reach its line, cheapest
first, until one fails. The table goes to standard output, and the survivors to standard error.

It needs a POSIX system and `pip install cosmic-ray`.
"""

import argparse
import ast
import contextlib
import functools
import gc
import importlib
import itertools
import os
import random
import resource
import signal
import sys
import time
import warnings
from collections import Counter, defaultdict
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import NamedTuple

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

import bmst_run.spec
from bmst_run.conformance.case.case import Case
from bmst_run.conformance.case.compare import compare
from bmst_run.conformance.case.files import load_cases
from bmst_run.conformance.case.tolerances import ANALYSIS, IRRATIONAL
from bmst_run.files.json_text import dumps
from bmst_run.protocol.answer import Answer

SPEC = Path(bmst_run.spec.__file__).parent
PRECISIONS = {"float": "binary64", "exact": "exact", "precise": "binary64"}
MOST_CHARACTERS = {"float": 1000, "exact": 200, "precise": 120}
SLOW_OPERATIONS, SLOW_ALPHABETS = ("capacity", "shannon_limit", "memory"), (5, 8, 16)
"""Longer inputs, and the valid cases of these, are left out to save time."""
PATIENCE = 1.5
"""The CPU seconds after which an import or a case counts as hanging."""
REACHING = defaultdict(list)
"""For each (file name, line) of spec/, the runs that reach it."""


class Run(NamedTuple):
    seconds: float
    case: Case
    arithmetic: str


@functools.cache
def reference(arithmetic):
    """The operations and the exception of the package, as it is now imported."""
    module = sys.modules["bmst_run.protocol.operations"]
    return module.reference_operations(arithmetic), sys.modules["bmst_run.core.errors"].BmstError


def passes(case, arithmetic):
    operations, refusal = reference(arithmetic)
    for op, given in case.requests:
        try:
            answer = Answer(operations[op](given))
        except refusal as error:
            answer = Answer(None, error.code)
    return compare(case, answer, PRECISIONS[arithmetic]) is None


def import_anew():
    reference.cache_clear()
    for name in [name for name in sys.modules if name.startswith("bmst_run")]:
        del sys.modules[name]
    importlib.import_module("bmst_run.protocol.operations")


def is_used(case, arithmetic):
    is_slow = not case.error and (case.op in SLOW_OPERATIONS or case.q in SLOW_ALPHABETS)
    is_long = sum(len(dumps(given)) for _, given in case.requests) >= MOST_CHARACTERS[arithmetic]
    is_repeat = case.op in {"float": (), "exact": IRRATIONAL, "precise": ANALYSIS}[arithmetic]
    return PRECISIONS[arithmetic] in case.precisions and not (is_slow or is_long or is_repeat)


def timed_runs():
    """Each case in each arithmetic that it is for, cheapest first."""
    runs = []
    for case, arithmetic in itertools.product(load_cases(), PRECISIONS):
        if is_used(case, arithmetic):
            start = time.process_time()
            assert passes(case, arithmetic), f"{case.id} fails without any mutation"
            runs.append(Run(time.process_time() - start, case, arithmetic))
    print(f"{len({run.case.id for run in runs})} cases are used.", file=sys.stderr)
    return sorted(runs, key=lambda run: run.seconds)


def note_lines(runs):
    lines = set()

    def trace(frame, event, _):
        if not frame.f_code.co_filename.startswith(str(SPEC)):
            return None
        lines.add((os.path.basename(frame.f_code.co_filename), frame.f_lineno))
        return trace

    import_anew()  # Caches would hide lines.
    for run in runs:
        lines.clear()
        sys.modules["bmst_run.spec.fixed.fixed_point"].standard_table.cache_clear()
        sys.settrace(trace)
        passes(run.case, run.arithmetic)
        sys.settrace(None)
        for line in lines:
            REACHING[line].append(run)


def contains(node, position):
    return (node.lineno, node.col_offset) <= position < (node.end_lineno, node.end_col_offset)


def is_type(tree, position):
    """Whether a position lies in a type annotation, which does nothing when the code runs."""
    for node in ast.walk(tree):
        hint = getattr(node, "annotation", None) or getattr(node, "returns", None)
        if hint and contains(node if getattr(hint, "id", "") == "TypeAlias" else hint, position):
            return True
    return False


def runs_for(path, tree, position):
    """The runs that reach a statement. A signature stands for its function, or class, or module."""
    around = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.stmt)
        and (
            contains(node, position)
            or position[0] in (each.lineno for each in getattr(node, "decorator_list", ()))
        )
    ]
    if any(isinstance(node, ast.FunctionDef) for node in around) or hasattr(around[-1], "body"):
        lines = range(around[-1].lineno, around[-1].end_lineno + 1)
        found = [REACHING[path.name, line] for line in lines]
    else:
        found = [runs for (name, _), runs in REACHING.items() if name == path.name]
    runs = sorted(
        {id(run): run for each in found for run in each}.values(), key=lambda r: r.seconds
    )
    return [run for run in runs if run.arithmetic != "precise"] or runs


def mutants(source):
    """Each of Cosmic Ray's mutations: the operator, its occurrence, and its position."""
    nodes, lines = list(ast_nodes(get_ast(source))), source.splitlines()
    for name in plugins.operator_names():
        if not (kind := plugins.get_operator(name)).arguments():
            places = (start for node in nodes for start, _ in kind().mutation_positions(node))
            for occurrence, (line, column) in enumerate(places):
                yield kind(), occurrence, (line, len(lines[line - 1][:column].encode()))


def survives(path, source, runs):
    """Whether a mutant passes all the runs. A crash, a hang or want of memory kills it."""
    if (child := os.fork()) == 0:
        with contextlib.suppress(BaseException):
            resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
            signal.setitimer(signal.ITIMER_PROF, PATIENCE)
            code, usual = compile(source, path, "exec"), SourceFileLoader.get_code
            SourceFileLoader.get_code = lambda self, name: (
                code if self.path == str(path) else usual(self, name)
            )
            import_anew()
            for run in runs:
                signal.setitimer(signal.ITIMER_PROF, PATIENCE)
                if not passes(run.case, run.arithmetic):
                    os._exit(1)
            os._exit(0)
        os._exit(1)
    return os.waitpid(child, 0)[1] == 0


def score(path, every):
    """What became of the mutants of one module, of which one in `every` is drawn."""
    source, counts = path.read_text(encoding="utf-8"), Counter()
    tree, draw = ast.parse(source), random.Random(path.name)
    for operator, occurrence, position in mutants(source):
        if draw.randrange(every) or is_type(tree, position):
            continue
        if not (runs := runs_for(path, tree, position)):
            counts["not reached"] += 1
        elif survives(path, mutant := mutate_code(source, operator, occurrence), runs):
            counts["survived"] += 1
            line = mutant.splitlines()[position[0] - 1].strip()
            print(f"{path.name}:{position[0]} {type(operator).__name__}: {line}", file=sys.stderr)
        else:
            counts["killed"] += 1
    return counts


def print_row(name, counts):
    reached = counts["killed"] + counts["survived"]
    share = f"{counts['killed'] / reached:.0%}" if reached else ""
    cells = (name, counts["not reached"], counts["killed"], counts["survived"], share)
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--every", type=int, default=1, help="try a random one in so many mutants")
    parser.add_argument("modules", nargs="*")
    options = parser.parse_args()
    import_anew()
    note_lines(timed_runs())
    gc.freeze()
    warnings.simplefilter("ignore", SyntaxWarning)
    paths, total = sorted(SPEC.rglob("*.py")), Counter()
    paths = [path for path in paths if path.name in options.modules] or paths
    print("| Module | Not reached | Killed | Survived | Score |\n|---|--:|--:|--:|--:|", flush=True)
    for path in paths:
        if counts := score(path, options.every):
            print_row(f"`{path.name}`", counts)
            total += counts
    print_row("All", total)


if __name__ == "__main__":
    main()
