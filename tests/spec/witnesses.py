"""Second derivations of the code and its decoder. They share nothing with the package."""

import itertools
import math
from fractions import Fraction


def run_matrix(P, Q, B):
    """The generator matrix of [Q, P]^B: Q positions dealt out to P symbols, the first first."""
    owners = [copy * P + i for copy in range(B) for i in sorted(j % P for j in range(Q))]
    return [[int(owner == i) for owner in owners] for i in range(P * B)]


def frame_matrix(basic, permutations, L):
    """The banded generator matrix of a frame. Block (t, t + i) is G times the i-th matrix Π."""
    n = len(basic[0])
    Pi = [[[int(pi[j] == i) for j in range(n)] for i in range(n)] for pi in permutations]
    return [
        [0] * (t * n) + [x for P in Pi for x in times(row, P)] + [0] * ((L - t - 1) * n)
        for t in range(L)
        for row in basic
    ]


def times(vector, matrix):
    return [
        sum(a * b for a, b in zip(vector, column, strict=True))
        for column in zip(*matrix, strict=True)
    ]


def normalised(weights):
    total = sum(weights)
    return [w / total for w in weights]


def brute_force(matrix, q, likelihood_of_word):
    """The exact posterior of each information symbol, by weighing every message."""
    posteriors = [[Fraction(0)] * q for _ in matrix]
    for message in itertools.product(range(q), repeat=len(matrix)):
        weight = likelihood_of_word([c % q for c in times(message, matrix)])
        for posterior, symbol in zip(posteriors, message, strict=True):
            posterior[symbol] += weight
    return [tuple(normalised(p)) for p in posteriors]


def memoryless(likelihoods):
    rows = [row for block in likelihoods for row in block]
    return lambda word: math.prod(row[c] for row, c in zip(rows, word, strict=True))


class Transcription:
    """The decoder's rules as they are worded: node by node, each edge from scratch."""

    def __init__(self, q, P, Q, B, interleavers, likelihoods):
        self.q, self.n, self.m = q, Q * B, len(interleavers)
        self.pi = [list(range(self.n)), *interleavers]
        self.L = len(likelihoods) - self.m
        self.lik = [[normalised(row) for row in block] for block in likelihoods]
        self.repeats = [[j for j, x in enumerate(row) if x] for row in run_matrix(P, Q, B)]
        self.uniform = normalised([self.lik[0][0][0] * 0 + 1] * q)
        self.to_plus, self.to_equal, self.posteriors = {}, {}, {}  # Keys: layer, `=` node, edge.
        self.updates = 0

    def product(self, messages):
        result = self.uniform
        for message in messages:
            result = normalised([a * b for a, b in zip(result, message, strict=True)])
        return result

    def sum_of(self, keys):
        result, q = [1] + [0] * (self.q - 1), self.q
        for key in keys:
            message = self.to_plus.get(key, self.uniform)
            result = [sum(result[x] * message[(c - x) % q] for x in range(q)) for c in range(q)]
        return result

    def edges(self, s, j):
        return [(s - i, self.pi[i][j], i) for i in range(self.m + 1) if 0 <= s - i < self.L]

    def visit(self, s, t):
        q = self.q
        for j, lik in enumerate(self.lik[s]):
            edges = self.edges(s, j)
            for edge in edges:
                if edge[0] >= t:
                    others = self.sum_of(other for other in edges if other != edge)
                    out = [sum(lik[(x + y) % q] * others[y] for y in range(q)) for x in range(q)]
                    self.to_equal[edge] = normalised(out)
                    self.updates += 1
        if s >= self.L:
            return
        edges = range(self.m + 1)
        into = [[self.to_equal.get((s, j, i), self.uniform) for i in edges] for j in range(self.n)]
        prior = [self.product(messages) for messages in into]
        self.posteriors[s] = [self.product(prior[j] for j in js) for js in self.repeats]
        for js in self.repeats:
            for j in js:
                answer = self.product(prior[k] for k in js if k != j)
                for i in edges:
                    others = into[j][:i] + into[j][i + 1 :]
                    self.to_plus[s, j, i] = self.product([answer, *others])

    def entropy(self, t):
        pairs = ((lik, self.sum_of(self.edges(t, j))) for j, lik in enumerate(self.lik[t]))
        return -sum(math.log(sum(map(lambda a, b: a * b, *pair))) for pair in pairs) / self.n

    def decode(self, delay, max_iterations, threshold):
        """For each target, its posteriors and its number of iterations."""
        result = []
        for t in range(self.L):
            window, h = list(range(t, min(t + delay, self.L + self.m - 1) + 1)), []
            for _ in range(max_iterations):
                for s in window + window[::-1]:
                    self.visit(s, t)
                h.append(self.entropy(t))
                if threshold is not None and len(h) >= 2 and abs(h[-1] - h[-2]) <= threshold:
                    break
            result.append((self.posteriors[t], len(h)))
        return result
