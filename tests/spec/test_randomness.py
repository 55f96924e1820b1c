"""SplitMix64 and what is drawn from it."""

from collections import Counter
from statistics import NormalDist

from bmst_run.spec.randomness import SplitMix64


class Scripted(SplitMix64):
    def __init__(self, *words):
        self.next = iter(words).__next__


def test_words_equal_those_of_javas_splittable_random():
    """`new java.util.SplittableRandom(1234567).nextLong()`, read as unsigned."""
    random = SplitMix64(1234567)
    expected = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [random.next() for _ in expected] == expected


def test_a_word_past_the_last_multiple_of_the_bound_is_rejected():
    assert Scripted(2**64 - 1, 5).below(3) == 2
    assert Scripted(2**64 - 2, 4).below(3) == 2
    assert Scripted(2**64 - 1).below(4) == 3


def test_each_sequence_of_draws_gives_its_own_permutation():
    drawn = Counter(tuple(Scripted(a, b).permutation(3)) for a in range(3) for b in range(2))
    assert list(drawn.values()) == [1] * 6


def test_uniform_never_gives_zero():
    assert (Scripted(0).uniform(), Scripted(2**64 - 1).uniform()) == (2**-53, 1)


def test_gaussian_samples_pass_a_kolmogorov_smirnov_test():
    random, count = SplitMix64(3), 20_000
    samples = sorted(random.gaussian() for _ in range(count))
    assert (
        max(abs(NormalDist().cdf(x) - i / count) for i, x in enumerate(samples)) < 1.63 / count**0.5
    )
