"""Powers of a sum of monomials X^x with whole coefficients, where x is a vector of integers."""

import heapq
from collections.abc import Iterator, Mapping
from math import comb, gcd, prod

Vector = tuple[int, ...]


def power(polynomial: Mapping[Vector, int], n: int) -> dict[Vector, int]:
    """The n-th power of a polynomial with positive coefficients.

    Each vector is read as the digits of one integer, in a base so large that no sum carries.

    >>> power({(1, 0): 1, (0, 1): 2}, 2)
    {(2, 0): 1, (1, 1): 4, (0, 2): 4}
    """
    corner = [min(column) for column in zip(*polynomial, strict=True)]
    base = n * max(x - low for v in polynomial for x, low in zip(v, corner, strict=True)) + 1
    places = [(low, base**i) for i, low in enumerate(corner)]
    packed = {
        sum((x - low) * unit for x, (low, unit) in zip(vector, places, strict=True)): coefficient
        for vector, coefficient in polynomial.items()
    }
    return {
        tuple(n * low + exponent // unit % base for low, unit in places): coefficient
        for exponent, coefficient in _miller(packed, n)
    }


def _miller(g: Mapping[int, int], n: int) -> Iterator[tuple[int, int]]:
    """The terms of f = g^n, rising. Each follows from earlier ones, because g f' = n g' f.

    This is J. C. P. Miller's recurrence. Its cost is the terms of f times the terms of g.
    """
    (least, first), *rest = sorted(g.items())
    steps = [(exponent - least, coefficient) for exponent, coefficient in rest]
    sums: dict[int, int] = {}
    waiting = [0]
    while waiting:
        k = heapq.heappop(waiting)
        term = sums.pop(k) // (k * first) if k else first**n
        if not term:
            continue
        yield n * least + k, term
        for step, coefficient in steps:
            if k + step not in sums:
                sums[k + step] = 0
                heapq.heappush(waiting, k + step)
            sums[k + step] += (n * step - k) * coefficient * term


def most_terms(polynomial: Mapping[Vector, int], n: int) -> int:
    """A bound on the terms of the n-th power: the number of multisets, or of lattice points.

    >>> most_terms({(4,): 1, (16,): 1, (40,): 1}, 10)
    31
    """
    offsets = [[x - min(column) for x in column] for column in zip(*polynomial, strict=True)]
    lattice_points: int = prod(n * max(column) // (gcd(*column) or 1) + 1 for column in offsets)
    return min(comb(n + len(polynomial) - 1, n), lattice_points)
