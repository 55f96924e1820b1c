"""Interleavers: the nodes Π of the paper."""

from collections.abc import Sequence
from typing import TypeVar

T = TypeVar("T")


def interleave(permutation: Sequence[int], block: Sequence[T]) -> list[T]:
    """out[j] = in[π[j]].

    >>> interleave([1, 2, 0], "abc")
    ['b', 'c', 'a']
    """
    return [block[source] for source in permutation]


def inverse(permutation: Sequence[int]) -> list[int]:
    """The permutation that undoes this one.

    >>> interleave(inverse([1, 2, 0]), "bca")
    ['a', 'b', 'c']
    """
    return sorted(range(len(permutation)), key=permutation.__getitem__)
