"""EDEFs against the enumeration of equation (8), and against sympy."""

import itertools
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, strategies as st

from bmst_run.analysis.edef import Edef, edef, error_edef
from bmst_run.analysis.numerics.powers import decimal_value, most_terms, power
from bmst_run.core.errors import BmstError
from bmst_run.spec.constellations import centroid_pam, gallager, pam, psk, quantile_pam
from bmst_run.spec.signal_set import SignalSet
from tests.analysis.strategies import signal_sets


def enumerated(points, n, errors, key=lambda square: square):
    """The first line of equation (8), term by term."""
    q, terms = len(points), Counter()
    square = [
        [sum((x - y) ** 2 for x, y in zip(a, b, strict=True)) for b in points] for a in points
    ]
    for e, u, dither in itertools.product(errors, range(q), itertools.product(range(q), repeat=n)):
        terms[key(sum(square[(u + w) % q][(u + e + w) % q] for w in dither))] += 1
    return [(x, Fraction(count, q ** (n + 1))) for x, count in sorted(terms.items())]


@given(signal_sets(4, many_to_one=True), st.integers(1, 3))
def test_the_edef_is_the_enumeration_of_equation_8(signal_set, n):
    points = signal_set.rational_points
    assert list(edef(signal_set, n).terms) == enumerated(points, n, range(signal_set.q))
    assert list(error_edef(signal_set, 1, n).terms) == enumerated(points, n, [1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("signal_set", "n"),
    [
        (psk(8, "gray"), 2),
        (psk(5, [0, 2, 1, 3, 4]), 3),
        (psk(7, [0, 2, 1, 5, 3, 4, 6]), 3),  # 1 + 2cos(2π/7) + 2cos(4π/7) + 2cos(6π/7) = 0
        (psk(9, [3, 1, 0, 2, 7, 5, 4, 8, 6]), 2),
        (quantile_pam(4), 3),
        (centroid_pam(5), 2),
        (SignalSet(["1/3", "1/7", 2]), 3),
    ],
)
def test_irrational_exponents_are_right_collected_and_sorted(signal_set, n):
    expected = enumerated(signal_set.coordinates(), n, range(signal_set.q), lambda x: round(x, 9))
    terms = edef(signal_set, n).terms
    assert [c for _, c in terms] == [c for _, c in expected]
    assert [float(x) for x, _ in terms] == pytest.approx([x for x, _ in expected], abs=1e-8)
    assert [float(decimal_value(x, 15)) for x, _ in terms] == pytest.approx(
        [x for x, _ in expected], abs=1e-8
    )


def test_a_long_code_agrees_with_sympy():
    gray = pam(4, "gray")
    powers = [error_edef(gray, e).to_sympy() ** 63 for e in range(4)]
    assert edef(gray, 63).to_sympy() == sympy.expand(sum(powers))


def test_8_psk_at_42_stays_in_the_field_of_root_2():
    terms = edef(psk(8, "gray"), 42).terms
    assert sum(c for _, c in terms) == 8
    assert sympy.expand(sympy.Add(*(sympy.Rational(c) * x for x, c in terms))) == 42 * 2 * 8
    assert all(set(x.as_coefficients_dict()) <= {1, sympy.sqrt(2)} for x, _ in terms)


@given(
    st.dictionaries(
        st.tuples(*[st.integers(-3, 3)] * 2), st.integers(1, 9), min_size=1, max_size=5
    ),
    st.integers(1, 5),
)
def test_a_power_is_a_repeated_product(polynomial, n):
    product = {(0, 0): 1}
    for _ in range(n):
        terms = Counter()
        for (a, x), (b, y) in itertools.product(product.items(), polynomial.items()):
            terms[a[0] + b[0], a[1] + b[1]] += x * y
        product = dict(terms)
    assert power(polynomial, n) == product
    assert len(product) <= most_terms(polynomial, n)


def test_text_and_latex():
    assert str(error_edef(pam(3), 1)) == "2/3 X^1 + 1/3 X^4"
    assert str(edef(gallager(pam(2), [0, 0, 1]))) == "5/3 + 4/3 X^4"
    assert edef(psk(8), 1).to_latex().startswith(r"1 + 2 X^{2 - \sqrt{2}} + 2 X^{2}")
    assert error_edef(SignalSet([0, "1/2"]), 1)._repr_latex_() == r"$X^{\frac{1}{4}}$"


@pytest.mark.slow
def test_numbers_of_more_than_4300_digits_print():
    long = Edef(error_edef(pam(3), 1, 9013).terms[-1:])
    assert long.terms == ((4 * 9013, Fraction(1, 3**9013)),)
    assert str(long) == f"1/{Decimal(3**9013)} X^36052"
    tiny = edef(SignalSet([0, "1e-3000"]))
    assert str(tiny) == f"1 + X^(1/1{'0' * 6000})"
    assert "0" * 6000 in tiny.to_latex()


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: edef(pam(4), 0), "invalid_value"),
        (lambda: edef(pam(4), 1.5), "wrong_type"),
        (lambda: error_edef(pam(4), 4), "symbol_out_of_range"),
        (lambda: error_edef(pam(4), -1), "symbol_out_of_range"),
        (lambda: edef(pam(3), 10**6), "too_large"),
        (lambda: edef(pam(2), 10**9), "too_large"),
        (lambda: edef(psk(16, "gray"), 200), "too_large"),
    ],
)
def test_refusals_come_before_the_work(call, code, monkeypatch):
    monkeypatch.setattr(
        "bmst_run.analysis.numerics.powers.power", lambda *_: pytest.fail("it expanded")
    )
    with pytest.raises(BmstError) as refusal:
        call()
    assert refusal.value.code == code
