"""A fixed-point format as it is typed."""

import pytest

from bmst_run import FixedPoint
from bmst_run.files.stored.fixed_format import format_of, format_text
from tests.spec.strategies import refused


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("6,3", FixedPoint(6, 3)),
        (" 6, 03 ", FixedPoint(6, 3)),
        ("5,0: None", FixedPoint(5, 0, [])),
        ("5,1:0", FixedPoint(5, 1, [0])),
        ("32,16:4, 2, 1", FixedPoint(32, 16, [4, 2, 1])),
    ],
)
def test_a_format_is_read_and_written(text, format):
    assert format_of(text) == format == format_of(format_text(format))


@pytest.mark.parametrize("text", ["", "6", "6.3", "6,3,1", "6,3:", "6,3:1,", "6,3:none,1", "a,b"])
def test_other_text_gets_the_three_forms(text):
    with refused("invalid_value", "6,3:none"):
        format_of(text)


@pytest.mark.parametrize(
    ("value", "code", "named"),
    [
        ("0,3", "invalid_value", "bits"),
        ("33,3", "too_large", "bits"),
        ("6,-1", "invalid_value", "fraction_bits"),
        ("6,3:65536", "too_large", "correction"),
        ((6, 3), "wrong_type", "W,F"),
    ],
)
def test_a_bad_member_is_named(value, code, named):
    with refused(code, named):
        format_of(value)


def test_swapped_members_get_a_warning(caplog):
    format_of("7,3")
    assert not caplog.text
    format_of("3,7")
    assert "word length first" in caplog.text
