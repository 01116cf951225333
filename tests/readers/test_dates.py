from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drilltrack.core.errors import UserError
from drilltrack.readers.values.dates import EXCEL_EPOCH, read_date, read_time


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-04",
        "2026/3/4",
        "20260304",
        "3/4/26",
        "03-04-2026",
        "March 4, 2026",
        "4-Mar-26",
        "Wed, 4 Mar. 2026",
        "4th of March 2026",
        "2026-03-04 14:30:00",
        "3/4/2026 2:30 PM",
        "2026-03-04T23:59",
        "２０２６－０３－０４",
        "46085",
    ],
)
def test_common_formats(text):
    assert read_date(text, epoch=EXCEL_EPOCH) == date(2026, 3, 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2025-02-29", "not a real date"),
        ("3/17", "no year"),
        ("March 4", "no year"),
        ("March 2026", "not a date"),
        ("17/3/2026", "day before the month"),
        ("2026", "not a date"),
        ("46085", "not a date"),
        ("", "no date"),
        ("2026-04-01T03:30:00Z", "time zone"),
        ("3/4/1026", "outside"),
    ],
)
def test_what_is_not_guessed(text, cause):
    with pytest.raises(UserError, match=cause):
        read_date(text)


@given(
    st.dates(date(1970, 1, 1), date(2069, 12, 31)),
    st.sampled_from(["%m/%d/%y", "%d %b %Y", "%A, %B %d, %Y"]),
)
def test_any_date_reads_back(day, form):
    assert read_date(day.strftime(form)) == day


@given(st.text() | st.text("0123456789²٣/-.: TzMar"))
def test_any_text_is_a_date_or_a_time_or_a_user_error(text):
    with suppress(UserError):
        assert 1970 <= read_date(text, epoch=EXCEL_EPOCH).year <= 2199
    with suppress(UserError):
        assert "00:00" <= read_time(text) <= "23:59"


@pytest.mark.parametrize(
    ("text", "time"),
    [("9:05", "09:05"), ("1430", "14:30"), ("2 pm", "14:00"), ("12:10 AM", "00:10")],
)
def test_times(text, time):
    assert read_time(text) == time
