"""Our printer of numbers against Python's, and time stamps against exact decimals."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quatwise import TrackError
from quatwise.exchange.formats import digits, stamps


def printed(column):
    return list(map(Decimal, digits.lines([column]).decode().splitlines()))


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=5), st.integers(0, 8))
def test_fixed_places(values, places):
    for value, number in zip(
        values, printed(digits.numbers(np.array(values), places)), strict=True
    ):
        assert abs(number - Decimal(value)) <= Decimal("0.5001") / 10**places


@pytest.mark.parametrize(
    ("values", "places", "text"),
    [
        ([0.9996, -9.9996, -0.0004], 3, "1\n-10\n0\n"),
        ([1.5, -120.25], 12, "1.500\n-120.250\n"),
        ([1 / 3], None, "0.333333333333333\n"),
        ([1000 / 3], None, "333.333333333333\n"),
        ([1e-17 / 3], None, "0.000000000000000003\n"),
        ([9e17], None, "900000000000000000\n"),
    ],
)
def test_the_shortest_text_with_fifteen_digits(values, places, text):
    assert digits.lines([digits.numbers(np.array(values), places)]).decode() == text


def test_a_number_that_is_too_large():
    with pytest.raises(TrackError, match="too large to write"):
        digits.numbers(np.array([1e18]))


def test_a_time_has_nine_places():
    assert printed(digits.times(0, np.array([2**24 + 2**-9]))) == [Decimal("16777216.001953125")]
    since_1970 = digits.times(1_700_000_000, np.array([-0.25, 1e-9]))
    assert printed(since_1970) == [Decimal("1699999999.75"), Decimal("1700000000.000000001")]


@pytest.mark.parametrize(
    "texts",
    [
        ["1700000000.123456789", "1700000001.000000001"],
        ["1700000000.5", "1700000000.123456789", "999999999.999999999"],
        ["1700000000123456789", "1700000001000000001"],
        ["1700000000123", "170000000012"],
        ["17000000.25", "170000000.5"],
        ["17000000", "17000001"],
        ["1.7e9", "-5000000.25", "0.000000001"],
        ["4194303.123456789", "-1.5"],
    ],
)
def test_a_stamp_loses_no_nanosecond(texts):
    for text, whole, rest in zip(texts, *stamps.parse(np.array(texts, "S40")), strict=True):
        assert abs(int(whole) + Decimal(rest) - Decimal(text)) < Decimal("0.5e-9")
