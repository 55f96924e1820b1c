"""Small signal sets for property tests, and a comparison for the analysis's results."""

from decimal import Decimal
from fractions import Fraction

from hypothesis import strategies as st

from bmst_run.spec.signal_set import SignalSet

channels = st.sampled_from(["awgn", "rayleigh"])
snrs = st.integers(-400, 250).map(lambda tenths: Fraction(tenths, 10))


@st.composite
def signal_sets(draw, most_points=5, most_dimensions=3, many_to_one=False):
    point = st.tuples(*[st.integers(-4, 4)] * draw(st.integers(1, most_dimensions)))
    points = st.lists(point, min_size=2, max_size=most_points, unique=not many_to_one)
    return SignalSet(draw(points.filter(lambda p: len(set(p)) > 1)), many_to_one=many_to_one)


def holds(quantity, number, slack=0.0):
    """Whether the number lies within the quantity's own error, and a relative slack."""
    number = Decimal(str(number))
    return abs(quantity.value - number) <= quantity.error + abs(number) * Decimal(slack)


def overlap(a, b):
    return a.low <= b.high and b.low <= a.high
