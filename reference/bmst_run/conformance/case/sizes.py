"""The sizes of a frame, and its *work*: an estimate of the reference's time for it, in seconds."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache

from bmst_run.files.json_text import Json
from bmst_run.spec.bmst_code import BmstCode
from bmst_run.spec.schedule import Schedule

ALPHABETS = (2, 3, 4, 5, 8, 16)
"""The usual q. Each gets every kind of case, as an implementation may handle only one."""
LARGE_SIZES = {"n": 10_080, "m": 33, "N": 17, "d": 34, "L": 1030, "iterations": 50}
"""The sizes of the large cases. The paper's are n = 10,000, m = 30, N = 8, d = 33, L = 1000, 18."""
USUAL_ITERATIONS = 6
"""The iterations that an estimate of time assumes for a window that may stop early."""

Sizes = dict[str, int]


def named_sizes(given: Json) -> Sizes:
    """The sizes that an input names. An invalid one gives those that come before its fault."""
    sizes: Sizes = {}
    with suppress(LookupError, TypeError, ArithmeticError, ValueError):
        code = given["code"]
        generator = code.get("generator") if isinstance(code, dict) else None
        P, Q = (len(generator), len(generator[0])) if generator else (code["P"], code["Q"])
        sizes |= {"n": int(Q * code["B"]), "N": int(Q // P)}
        m = len(code["interleavers"]) - bool(generator)
        sizes = {"n": sizes["n"], "m": m} | sizes
        if "message" in given:
            return sizes | {"L": len(given["message"])}
        blocks = given.get("blocks") or len(given.get("likelihoods") or given["costs"]) - m
        sizes |= {"d": int(given.get("delay", Schedule().delay_for(m))), "L": int(blocks)}
        sizes["iterations"] = int(given.get("max_iterations", Schedule.max_iterations))
    return sizes


def frame_sizes(code: BmstCode, schedule: Schedule, blocks: int) -> Sizes:
    """The sizes of a frame of this code and schedule."""
    sizes = {"n": code.basic.n, "m": code.memory, "N": code.basic.n // code.basic.k}
    sizes |= {"d": schedule.delay_for(code.memory), "L": blocks}
    return sizes | {"iterations": schedule.max_iterations}


def largest(all_sizes: Iterable[Mapping[str, int]]) -> Sizes:
    """For each size, such as n or m, the largest value that any of these has."""
    most: Sizes = {}
    for sizes in all_sizes:
        most |= {name: max(size, most.get(name, 0)) for name, size in sizes.items()}
    return most


def in_words(sizes: Mapping[str, int]) -> str:
    """The sizes as a report prints them.

    >>> in_words({"n": 10080, "m": 33})
    'n = 10,080, m = 33'
    """
    return ", ".join(f"{name} = {size:,}" for name, size in sizes.items())


def reference_seconds(
    sizes: Mapping[str, int], q: int, iterations: int = USUAL_ITERATIONS
) -> float:
    """An estimate of the reference's time for a frame. With 0 iterations, its time to read it."""
    n, m, d, L, most = (min(sizes.get(x, 0), 10**7) for x in ("n", "m", "d", "L", "iterations"))
    counted = min(L, 5000)  # The layers of a longer frame are all alike.
    microseconds = _decoding(min(q, 256), n, m, d, counted) * min(most, iterations)
    return (microseconds * L / (counted or 1) + (L + m) * n * (3 + min(q, 256) / 2)) / 1e6


@lru_cache(maxsize=1024)
def _decoding(q: int, n: int, m: int, d: int, L: int) -> float:
    """The microseconds for one iteration of each window."""
    conv, edge, total = q * (q + 2) * (0.09 * n + 2), q * (0.45 * n + 10), 0.0
    for s in range(L + m):
        edges, windows = min(s, L - 1) - max(s - m, 0) + 1, min(s, L - 1) - max(s - d, 0) + 1
        visit = max(3 * edges - 4, 0) * conv + (m + 1) * edge * (s < L) + 10
        total += 2 * max(windows, 0) * visit
    return total
