import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import DURATION, PERIOD, RATE, SHARE, scientific


@pytest.mark.parametrize(
    ("quantity", "text", "value"),
    [
        (RATE, "250 FIT", 2.5e-7),
        (RATE, "2,5e-7", 2.5e-7),
        (RATE, "2.5 × 10⁻⁷ /h", 2.5e-7),
        (RATE, "0.02/yr", 0.02 / 8760),
        (RATE, "3 per million hours", 3e-6),
        (RATE, "1 500 fit", 1.5e-6),
        (PERIOD, "6 months", 4380),
        (PERIOD, "8760", 8760),
        (PERIOD, "1a", 8760),
        (DURATION, "8", 8),
        (DURATION, "30 min", 0.5),
        (SHARE, "5 %", 0.05),
        (SHARE, "0,05", 0.05),
    ],
)
def test_what_engineers_type(quantity, text, value):
    assert quantity.parse(text)[0] == pytest.approx(value, rel=1e-13)


@pytest.mark.parametrize(
    ("quantity", "text", "cause"),
    [
        (RATE, "500", "needs a unit"),
        (PERIOD, "12", "needs a unit"),
        (SHARE, "10", "needs a unit"),
        (RATE, "1,500 FIT", "ambiguous"),
        (RATE, "-1e-6", "negative"),
        (RATE, "1e999", "too large"),
        (RATE, "nan", "not a number"),
        (RATE, "5 kg", "no unit known"),
    ],
)
def test_nothing_is_guessed(quantity, text, cause):
    with pytest.raises(InputError, match=cause):
        quantity.parse(text)


@given(st.sampled_from([RATE, PERIOD, DURATION, SHARE]), st.floats(1e-15, 1e8))
def test_what_is_shown_reads_back(quantity, value):
    assert quantity.parse(quantity.show(value))[0] == pytest.approx(value, rel=1e-9)


def test_results_have_three_digits():
    assert [scientific(v) for v in (6.0859e-4, 9.996e-4, 0.5, 0)] == [
        "6.09 × 10⁻⁴",
        "1.00 × 10⁻³",
        "0.500",
        "0",
    ]
