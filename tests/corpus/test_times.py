"""A log's times: one layout for the column, and the right order or a named doubt."""

from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mmerge_graph as mm


def log_of(*times):
    return "case;activity;time\n" + "".join(f"1;{n};{time}\n" for n, time in enumerate(times))


def order_of(corpus):
    return [int(token) for token in corpus[0]]


@pytest.mark.slow
@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y/%m/%d %H:%M:%S.000",
        "%Y-%m-%d-%H.%M.%S",
        "%Y%m%d%H%M%S",
        "%Y%m%dT%H%M%S",
        "%Y年%m月%d日 %H:%M",
        "%d/%m/%Y %H:%M",
        "%d.%m.%Y, %H.%M",
        "%d-%m-%y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%H:%M %d/%m/%Y",
        "%d-%b-%Y %H:%M",
        "%d/%b/%Y:%H:%M:%S +0100",
        "%B %d, %Y %I:%M %p",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%a %b %d %H:%M:%S CET %Y",
        "%d-%m-%Y:%H.%M",
        "%d-%b-%y %I.%M.%S.%f %p",
        "%d%b%y:%H:%M:%S",
        "%y%m%d %H%M",
        "%d%m%Y%H%M",
        "%Y-%jT%H:%M",
        "%G-W%V-%uT%H:%M",
        "%Y:%m:%d %H:%M:%S",
        "%Y-%m-%d_%H-%M-%S",
        "%Y-%m-%d %H:%M:%S,000 +0100 CET",
        "%Y-%m-%dT%H:%M+01:00[Europe/Paris]",
        "%a %b %d %Y %H:%M:%S GMT+0100 (Central European Time)",
        "%A, %d %B %Y at %Hh%M",
    ],
)
@settings(max_examples=15)
@given(st.lists(st.integers(0, 10**6) | st.integers(0, 2000), max_size=5))
def test_every_spelling_of_times_gives_their_order(read, spelling, minutes):
    times = [datetime(2023, 12, 25) + timedelta(minutes=number) for number in [0, *minutes]]
    # On Windows, strftime refuses what the locale cannot encode.
    escaped = spelling.encode("unicode_escape").decode()
    cells = (time.strftime(escaped).encode().decode("unicode_escape") for time in times)
    corpus = read(log_of(*cells))
    assert order_of(corpus) == sorted(range(len(times)), key=times.__getitem__)


@pytest.mark.parametrize(
    ("later", "earlier"),
    [
        ("10", "9"),
        ("45000,5", "45000,25"),
        ("1700000000000000002", "1700000000000000001"),
        ("10:05", "9:15"),
        ("2024-01-01 00:01", "2024-01-01"),
        ("2024-01-01T09:30Z", "2024-01-01T10:00+02:00"),
        ("2024-10-27 02:10 CET", "2024-10-27 02:50 CEST"),
        ("Jan 1 2024 09:30 GMT+0000", "Jan 1 2024 10:00 GMT+0200"),
        ("2024-01-01 10:00 JST", "2024-01-01 09:00 JST"),
        ("01/01/00", "31/12/99"),
        ("02-Jan-70", "30-Dec-68"),
        ("Feb-22", "Nov-21"),
        ("Feb 10", "Jan 25"),
        ("January 2024", "March 2023"),
        ("01.2024", "12.2023"),
        ("2024-Q1", "2023-Q4"),
        ("1022024", "31012024"),
        ("000104", "991230"),
        ("020125", "301224"),
        ("240201", "240131"),
        ("100130", "090545"),
        ("202401", "202312"),
        ("24-02-01 08:00", "24-01-31 09:00"),
        ("2024-03-05T08:10.75", "2024-03-05T08:10:30"),
        ("2017-01-01T00:00:00Z", "2016-12-31T23:59:60.5Z"),
        ("2024-03-05T24:00", "2024-03-05T23:59:59"),
        ("2024-03-05 08:00:00.000000002", "2024-03-05 08:00:00.000000001"),
        ("5 Mar 2024 12:05 pm", "5 Mar 2024 12:10 a.m."),
        ("2024-07-01 09:30 Europe/London", "2024-07-01 10:00 Europe/Paris"),
        ("100:00:00", "99:59:00"),
        ("1 days 00:01:00", "0 days 23:00:00"),
        ("2m5s", "70s"),
    ],
)
def test_times_are_compared_by_value(read, later, earlier):
    assert order_of(read(log_of(later, earlier))) == [1, 0]


def test_a_full_time_beside_a_date_column_stands_alone(read):
    rows = "1,0,2024-01-01,2024-01-02 08:00\n1,1,2024-01-01,2024-01-01 09:00\n"
    assert order_of(read("case,activity,date,end time\n" + rows)) == [1, 0]


def test_day_and_month_are_asked_for_only_where_they_matter(read):
    text = log_of("01/02/2024", "02/01/2024")
    with pytest.raises(mm.MergeError, match=r"line 2: '01/02/2024' .* dates='day-first'"):
        read(text)
    assert order_of(read(text, dates="day-first")) == [1, 0]
    assert order_of(read(text, dates="month-first")) == [0, 1]
    assert order_of(read(text + "2;a;13/01/2024\n")) == [1, 0]
    assert order_of(read(log_of("01/02/2024 10:00", "01/02/2024 9:00"))) == [1, 0]


def test_a_year_that_may_come_first_is_pointed_out(read, caplog):
    text = log_of("14/10/22", "15/10/21")
    assert order_of(read(text)) == [1, 0] and "year-first" in caplog.text
    assert order_of(read(text, dates="year-first")) == [0, 1]


@pytest.mark.parametrize(
    ("later", "earlier", "message"),
    [
        ("Jan 24", "Jun 23", "a day or a year"),
        ("01/24", "06/23", "a day or a year"),
        ("Jan 1 00:05", "Dec 31 23:55", "no year"),
        ("24-Jan", "23-Dec", "year"),
        ("01022024", "02012024", "the day or the month first"),
        ("2023-366", "2023-001", "not a date"),
        ("2024-01-31 10:61", "2024-01-31 10:00", "not a date"),
        ("2024-01-31 13:00 AM", "2024-01-31 10:00", "not a date"),
        ("Tuesday", "Monday", "not a date"),
    ],
)
def test_a_doubt_about_the_order_is_named(read, later, earlier, message):
    with pytest.raises(mm.MergeError, match=message):
        read(log_of(later, earlier))


def test_a_clock_that_may_pass_midnight_is_pointed_out(read, caplog):
    read(log_of("23:55", "00:05"))
    assert "no date" in caplog.text
