"""Event logs: columns, rows and times."""

from datetime import datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mmerge_graph as mm

LOG = """Case ID,Activity,Timestamp
007,pay,2024-01-02 10:00
NA,sign in,2024-01-01 08:00
007,sign in,2024-01-02 09:00
7,leave,2024-01-01 07:00
007,leave,2024-01-02 10:00
"""


def log_of(*times):
    return "case;activity;time\n" + "".join(f"1;{n};{time}\n" for n, time in enumerate(times))


def order_of(corpus):
    return [int(token) for token in corpus[0]]


@pytest.mark.parametrize("name", ["log.csv", "LOG.TSV", "log.txt"])
@pytest.mark.parametrize(
    "text",
    [
        LOG,
        LOG.replace(",", ";"),
        LOG.replace(",", "\t"),
        LOG.replace(",", " , "),
        LOG.replace("sign in", '"sign\u00a0 in"').replace("Activity", '"ACTIVITY "'),
        LOG.replace("\n", ",\n") + ",,,\n",
        LOG.replace("\n", "\n,,\n\n"),
        LOG.replace("Case ID,Activity,Timestamp", "case:concept:name,concept:name,time:timestamp"),
        LOG.replace(" 0", ",0").replace(" 1", ",1").replace("Timestamp", "Date,Time"),
        LOG.replace("\n7,", "\nCase ID,Activity,Timestamp\n7,"),
        'sep=,\nExport of "orders, 2024\n\n' + LOG,
    ],
    ids=range(11),
)
def test_cases_come_as_they_appear_and_events_by_time(read, name, text):
    corpus = read(text, name)
    assert corpus.names == ["007", "NA", "7"]
    assert corpus.sequences == [["sign in", "pay", "leave"], ["sign in"], ["leave"]]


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
    ],
)
@settings(max_examples=15)
@given(st.lists(st.integers(0, 10**6) | st.integers(0, 2000), max_size=5))
def test_every_spelling_of_times_gives_their_order(read, spelling, minutes):
    times = [datetime(2023, 12, 25) + timedelta(minutes=number) for number in [0, *minutes]]
    corpus = read(log_of(*(time.strftime(spelling) for time in times)))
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
    ],
)
def test_times_are_compared_by_value(read, later, earlier):
    assert order_of(read(log_of(later, earlier))) == [1, 0]


def test_a_full_time_beside_a_date_column_stands_alone(read):
    rows = "1,0,2024-01-01,2024-01-02 08:00\n1,1,2024-01-01,2024-01-01 09:00\n"
    assert order_of(read("case,activity,date,end time\n" + rows)) == [1, 0]


def test_day_and_month_are_asked_for_only_where_they_matter(read):
    text = log_of("01/02/2024", "02/01/2024")
    with pytest.raises(mm.MergeError, match=r"line 2: '01/02/2024' .* --dates day-first"):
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
    ("text", "message"),
    [
        (LOG + "8,pay\n", "line 7: 2 cells"),
        (LOG + "8,pay, twice,2024-01-01\n", "line 7: 4 cells"),
        (LOG + '8,"pay,2024-01-01\n9,pay,2024-01-01\n', "line 7: a quotation mark"),
        (LOG + '8,"a\nb",2024-01-01\n9,,2024-01-01\n', "line 9: the cell under 'Activity'"),
        (LOG + "8,pay,soon\n", "line 7: 'soon' is not a date"),
        (LOG + "8,pay,2024-02-30\n", "line 7: '2024-02-30' is not a date"),
        (LOG + "8,pay,12\n", "line 7: '12' is not a date"),
        (LOG + "8,pay,10:00\n", "line 7: .* cannot be compared"),
        (LOG + "8,pay,2024-01-01T10:00Z\n", "line 7: .* cannot be compared"),
        (log_of("2024-01-01 10:00 JST", "2024-01-01 10:00 IST"), "cannot be compared"),
        (log_of("13/01/2024", "01/13/2024"), "line 3: '01/13/2024' is no date"),
        (log_of("999", "1,000"), "thousands or decimals"),
        ("Fall,Schritt\n1,a\n", "'Fall', 'Schritt'. Use --case-column and --activity-column"),
        ("case,activity,activity\n1,a,b\n", "two columns"),
        ("a b\n", "no header"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_broken_row_is_named(read, text, message):
    with pytest.raises(mm.MergeError, match=f"^log.csv.*{message}"):
        read(text, "log.csv")


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("case,activity\n1,a\n", "no time column"),
        ("user,activity,time\n1,a,1\n", "took 'user' as the case"),
        ("case,activity,start time,end time\n1,a,1,2\n", "took 'end time' as the time"),
        ("case,activity,time\n1,Pay,1\n1,pay,2\n", "'Pay' and 'pay' as two activities"),
    ],
)
def test_a_doubt_is_spoken(read, caplog, text, remark):
    read(text, "log.csv")
    assert remark in caplog.text


def test_a_model_remembers_the_columns_and_reads_activities_from_a_line(read):
    text = LOG.replace("Case ID,Activity,Timestamp", "Fall,Schritt,Zeit")
    corpus = read(
        text, "log.csv", case_column="fall", activity_column="Schritt", time_column="Zeit"
    )
    model = mm.ngram_model(corpus, 2)
    assert mm.evaluate(model, "log.csv", smoothing=None).unknown == 0
    assert mm.viterbi(model, "sign in, pay, leave").states == [1, 2, 3]
    with pytest.raises(mm.MergeError, match="no column 'Uhr'"):
        read(LOG, "log.csv", time_column="Uhr")


def test_a_table_of_sequences_is_read_with_a_separator(read):
    assert read("sign in,pay,,\n", "rows.csv", separator=",").sequences == [["sign in", "pay"]]


def test_each_file_has_its_own_cases(caplog):
    Path("log.csv").write_text(LOG)
    assert mm.read_corpus([Path("log.csv")] * 2).names == ["007", "NA", "7"] * 2
    assert "3 ids came again" in caplog.text


def test_real_log(shared, caplog):
    log = mm.read_corpus(shared / "corpora/formats/sepsis.csv")
    assert (len(log), log.token_count, len(log.vocabulary)) == (1050, 15214, 16)
    assert "NA" in log.names and not caplog.text


TWO_COLUMNS = """case;activity;Datum;Uhrzeit
1;2;14.01.2024;08:00
1;1;13.01.2024;17:00
1;0;13.01.2024;9:30
"""


@pytest.mark.parametrize("both", ["Datum+Uhrzeit", "datum, uhrzeit"])
def test_a_date_and_a_clock_can_be_named_together(read, caplog, both):
    assert order_of(read(TWO_COLUMNS, "log.csv", time_column=both)) == [0, 1, 2]
    assert not caplog.text


@pytest.mark.parametrize("half", ["Datum", "Uhrzeit"])
def test_half_a_time_points_to_the_other_half(read, caplog, half):
    read(TWO_COLUMNS, "log.csv", time_column=half)
    assert "--time-column 'Datum+Uhrzeit'" in caplog.text


def test_a_table_that_is_read_as_text_gets_a_remark(read, caplog):
    table = "Auftrag\tSchritt\tZeit\n" + "".join(f"A{n}\tVersand\t{n}\n" for n in range(6))
    read(table, format="text")
    read("one\ttwo\tthree\n" * 3 + "one\ttwo\n" * 3)
    assert not caplog.text
    read(table)
    assert "looks like a table" in caplog.text
