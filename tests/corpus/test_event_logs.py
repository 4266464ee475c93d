"""Event logs: columns, rows and times."""

from pathlib import Path

import pytest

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
        ("Fall,Schritt\n1,a\n", "'Fall', 'Schritt'. Give case_column= and activity_column="),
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
    assert "time_column='Datum+Uhrzeit'" in caplog.text


def test_a_table_that_is_read_as_text_gets_a_remark(read, caplog):
    table = "Auftrag\tSchritt\tZeit\n" + "".join(f"A{n}\tVersand\t{n}\n" for n in range(6))
    read(table, format="text")
    read("one\ttwo\tthree\n" * 3 + "one\ttwo\n" * 3)
    assert not caplog.text
    read(table)
    assert "looks like a table" in caplog.text


@pytest.mark.parametrize(
    "names",
    [
        "time_start,time_end",
        "startTime,finishTime",
        "Start Date,End Date",
        "started_at,completed_at",
        "begin,stop",
        "Start Timestamp,end",
        "activity_start_ts,activity_end_ts",
        "Startzeit,Endzeit",
        "Job Start Time,Job End",
    ],
)
def test_an_end_wins_over_a_start_however_they_are_spelled(read, names):
    rows = "1,1,2024-03-01,2024-03-09\n1,0,2024-03-02,2024-03-03\n"
    assert order_of(read(f"case,activity,{names}\n{rows}", "log.csv")) == [0, 1]


def test_an_end_may_be_a_date_and_a_clock(read):
    rows = "1,1,2024-03-01,08:00,2024-03-03,07:00\n1,0,2024-03-02,08:00,2024-03-02,09:00\n"
    header = "case,activity,Start Date,Start Time,End Date,End Time\n"
    assert order_of(read(header + rows, "log.csv")) == [0, 1]


@pytest.mark.parametrize("column", ["lifecycle:transition", "Lifecycle", "status", "Event type"])
def test_a_lifecycle_is_filtered_or_pointed_out(read, caplog, column):
    text = f"case,activity,{column},time\n1,mix,START,1\n1,mix,COMPLETE,2\n2,mix,START,3\n"
    assert read(text).sequences == [["mix", "mix"], ["mix"]]
    assert "lifecycle='complete'" in caplog.text
    corpus = read(text, lifecycle="complete")
    assert (corpus.sequences, corpus.names) == ([["mix"]], ["1"])
    assert "left out 1 case" in caplog.text
    assert mm.evaluate(mm.ngram_model(corpus, 2), "corpus.txt").tokens == 1
    with pytest.raises(mm.MergeError, match="'complete', 'start'"):
        read(text, lifecycle="paused")


def test_a_lifecycle_that_is_asked_for_must_be_there_but_not_one_remembered(read):
    with pytest.raises(mm.MergeError, match="no lifecycle column"):
        read(LOG, lifecycle="complete")
    corpus = read("case,activity,lifecycle\n1,pay,complete\n", "old.csv", lifecycle="complete")
    assert mm.evaluate(mm.ngram_model(corpus, 2), "corpus.txt").tokens == 5


@pytest.mark.parametrize(
    "notes",
    [
        ['"see below', "x", '5"', "x"],
        ['"see below', "x", "x", "x"],
        ['"big" one', '"', '"', 'a "b'],
        ['"two\nlines"', '"a\tb"', '"say ""no"""', "x"],
    ],
)
@pytest.mark.parametrize("row", ["1\t{n}\t{n}\t{note}\n", "1\t{note}\t{n}\t{n}\n"])
def test_a_stray_quotation_mark_between_tabs_swallows_nothing(read, notes, row):
    header = row.format(n="{}", note="note").replace("1", "case").format("activity", "time")
    text = header + "".join(row.format(n=n, note=note) for n, note in enumerate(notes))
    assert order_of(read(text, "log.tsv")) == [0, 1, 2, 3]


def test_a_quoted_cell_that_looks_like_rows_is_pointed_out(read, caplog):
    read('case,activity,time,note\n1,a,1,"see\n1,b,2,x\n1,c,3,5"\n', "log.csv")
    assert "line 2: a quoted cell takes in what looks like 2 more rows" in caplog.text


@pytest.mark.parametrize("name", ["log.csv", "log.txt"])
@pytest.mark.parametrize(
    "header", ['"Case\nID",activity,time,x', 'case,activity,time,"cost,\nin\n""EUR"""']
)
def test_a_header_cell_may_hold_a_line_break(read, name, header):
    assert order_of(read(f"{header}\n1,1,2,x\n1,0,1,x\n", name)) == [0, 1]


def test_stray_marks_may_stand_on_every_line(read):
    rows = "".join(f'1\t{n}\t5"\t"see\n' for n in range(200))
    assert order_of(read("case\tactivity\tsize\tnote\n" + rows, "log.tsv")) == list(range(200))
