import pytest
from hypothesis import given
from hypothesis import strategies as st

from conwip_gym.model import shown, shown_bound, shown_share


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [
        (275647.1998, 0, "275647"),
        (275647.1998, 2, "275647.2"),
        (0.0125, 0, "0.0125"),
        (0.0000123456, 2, "0.00001235"),
        (0.1 + 0.2, 0, "0.3"),
        (9999.96, 0, "10000"),
        (-480.04, 0, "-480"),
        (-0.0, 0, "0"),
        (10**18 + 1, 0, "1000000000000000001"),
        (123456789012345.0, 0, "123456789012345"),
        (1.23456e25, 0, "1.235e+25"),
    ],
)
def test_numbers_are_rounded_in_any_unit(value, decimals, text):
    assert shown(value, decimals) == text


@given(st.integers(1, 10**12), st.integers(-25, 15), st.integers(0, 4))
def test_a_bound_is_rounded_down_by_less_than_a_thousandth(digits, exponent, decimals):
    bound = float(f"{digits}e{exponent}")
    assert 0.999 * bound <= float(shown_bound(bound, decimals)) <= bound


def test_only_none_and_all_are_0_and_100_percent():
    assert [shown_share(share) for share in (0, 0.001, 0.5, 0.999, 1)] == ["0%", "<1%", "50%", ">99%", "100%"]
