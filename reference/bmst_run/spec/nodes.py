"""The nodes of the normal graph (section IV-C of the paper).

On each edge, a node sends what its *other* edges say about that edge's symbol.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import accumulate

from bmst_run.spec.messages import Column, Messages, convolution, negation, product, total


def leave_one_out(
    combine: Callable[[Messages, Messages], Messages], start: Messages, edges: Sequence[Messages]
) -> list[Messages]:
    """For each edge, `start` combined with all the other edges.

    Edge i needs the edges before it and the edges after it. Both are running results, so the
    cost is linear in the number of edges, and no division is needed.
    """
    before = list(accumulate(edges[:-1], combine, initial=start))
    after = list(accumulate(reversed(edges[1:]), combine))[::-1]
    return [*map(combine, before, after), before[-1]]


def plus_node(likelihood: Messages, incoming: Sequence[Messages]) -> list[Messages]:
    """The `+` node. Its edges sum to the symbol sent, so each is that symbol less the others.

    >>> sent, first, second = (Messages.of([w], "exact") for w in ([1, 0, 0], [0, 1, 3], [1, 1, 1]))
    >>> plus_node(sent, [first, second])
    [(1/3, 1/3, 1/3), (0, 3/4, 1/4)]
    """
    return leave_one_out(convolution, likelihood, [negation(edge) for edge in incoming])


def sum_of(incoming: Sequence[Messages]) -> Messages:
    """S: the distribution of the sum of the symbols that enter a `+` node."""
    return reduce(convolution, incoming)


def equal_node(prior: Messages, incoming: Sequence[Messages]) -> list[Messages]:
    """The `=` node. Its edges carry one symbol, so each gets the product of `prior` and the rest.

    >>> prior, first, second = (Messages.of([w], "exact") for w in ([1, 2], [1, 3], [1, 5]))
    >>> equal_node(prior, [first, second])
    [(1/11, 10/11), (1/7, 6/7)]
    """
    return leave_one_out(product, prior, incoming)


def product_of(incoming: Sequence[Messages]) -> Messages:
    """What all the messages that enter an `=` node say together."""
    return reduce(product, incoming)


def word_node(
    belief: Messages, words: Sequence[Sequence[int]], priors: Sequence[Messages]
) -> tuple[list[Messages], Messages]:
    """A node whose edges carry the bits of one word from a list, by enumeration.

    `belief` is a message about which word it is, and `priors[j]` one about its bit j. The result
    is the extrinsic message for each bit, and the posterior message about the word.

    >>> either, first, second = (Messages.of([w], "exact") for w in ([1, 1], [1, 3], [1, 2]))
    >>> word_node(either, [(0, 1), (1, 0)], [first, second])
    ([(2/3, 1/3), (3/4, 1/4)], (2/5, 3/5))
    """
    bits = list(zip(*words, strict=True))
    about_word = [
        Messages(tuple(prior.weight[value] for value in bit), prior.arithmetic)
        for prior, bit in zip(priors, bits, strict=True)
    ]
    without = equal_node(belief, about_word)
    return list(map(marginal, without, bits)), product(without[0], about_word[0])


def marginal(about_word: Messages, bit: Sequence[int]) -> Messages:
    """The message about one bit, whose value in word w is `bit[w]`."""
    weights = [[Column([about_word.arithmetic.number(0)] * len(about_word))] for _ in (0, 1)]
    for weight, value in zip(about_word.weight, bit, strict=True):
        weights[value].append(weight)
    return Messages.normalised(map(total, weights), about_word.arithmetic)
