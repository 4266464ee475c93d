"""Input that would pass for something else, and input that must be left as it is."""

import io
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import mmerge_graph as mm


def spelled(corpus):
    return "; ".join(map("/".join, corpus))


def log_of(rows):
    return "case,time,activity\n" + rows.replace(" ", "\n")


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("x,3,c y,2,b x,2,b x,2,a y,2,a", "a/b/c; a/b"),
        ("x,3,c x,2,b x,2,a y,9,b y,8,a", "a/b/c; a/b"),
        ("v,5,b v,5,a w,4,a x,3,a y,2,a z,1,a", "a/b; a; a; a; a"),
    ],
)
def test_a_newest_first_log_has_its_ties_newest_first(read, caplog, rows, expected):
    assert spelled(read(log_of(rows), "log.csv")) == expected
    assert "newest first" in caplog.text


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("x,5,a x,5,b y,3,a y,3,b", "a/b; a/b"),
        ("x,2,b x,2,c x,1,a x,3,d", "a/b/c/d"),
        ("x,1,a x,1,b y,2,a y,2,b z,4,b z,3,a", "a/b; a/b; a/b"),
    ],
)
def test_a_few_falling_times_leave_ties_as_they_are(read, caplog, rows, expected):
    assert spelled(read(log_of(rows), "log.csv")) == expected
    assert not caplog.text


@pytest.mark.parametrize(
    "times",
    [
        ["T095959", "T140530", "T140531"],
        ["11.59.59 AM", "2.05.30 PM", "10.01.01 p.m."],
        ["09.59.58", "14.05.30", "14.45.00"],
        ["7:15:35:7", "7:15:35:11", "7:15:35:606", "7:15:36:0"],
        ["Nov,30,23:58:10", "Dec,1,00:01:02"],
        ["2024-03-05,9,59", "2024-03-05,10,1"],
        ["31,1,2024", "1,2,2024"],
        ["1,10,2", "2,1,9", "2,1,10"],
        ["3/13/2024,11:05,AM", "3/13/2024,1:05,PM"],
    ],
    ids=lambda times: times[0],
)
def test_times_with_no_date_or_in_pieces(read, times):
    names = list("pqr"[: times[0].count(",") + 1])
    rows = [f"1,{number},{time}" for number, time in enumerate(times)]
    text = "\n".join([f"case,activity,{','.join(names)}", *rows[1:], rows[0]])
    corpus = read(text, "log.csv", time_column="+".join(names))
    assert corpus[0] == [str(number) for number in range(len(times))]


@pytest.mark.parametrize(
    ("stage", "expected"),
    [("start", "rest/call"), ("STOP", "call/rest"), ("complete", "call/rest")],
)
@pytest.mark.parametrize("words", ["START POINT STOP", "State_start State_point State_stop"])
def test_an_event_that_takes_no_time_is_at_either_stage(read, stage, expected, words):
    start, point, stop = (word.replace("_", " ") for word in words.split())
    text = f"Time,Behavior,Kind\n1,rest,{start}\n2,call,{point}\n3,rest,{stop}\n"
    assert spelled(read(text, "hen.csv", lifecycle=stage)) == expected


@pytest.mark.parametrize(
    "cells",
    [
        ["['sign in', \"it's, so\", '3']", "['b']", "[]"],
        ["('sign in', 'it\\'s, so', 3)", "('b',)", "()"],
        ['["sign in","it\\u0027s, so",3]', '["b"]', "[]"],
        ["['sign in' \"it's, so\"\n '3']", "['b']", "[]"],
        ["[np.str_('sign in'), np.str_(\"it's, so\"), np.int64(3)]", "[np.str_('b')]", "[]"],
        ['c("sign in", "it\'s, so", "3")', "b", "character(0)"],
        ['{"sign in","it\'s, so",3}', "{b}", "{}"],
    ],
    ids=range(7),
)
def test_lists_in_cells_are_token_lists(read, cells):
    frame = pd.DataFrame({"pages": cells})
    expected = [["sign in", "it's, so", "3"], ["b"], []]
    corpus = read(frame.to_csv(), "visits.csv", column="pages")
    assert corpus.sequences == mm.read_corpus(frame.pages).sequences == expected
    assert mm.evaluate(mm.ngram_model(corpus, 2), "visits.csv", smoothing=None).unknown == 0


def test_a_cell_that_is_no_list_is_pointed_out(caplog):
    mm.read_corpus(pd.Series(["['a', 'b']", "['c', 'd"]))
    assert "since '['c', 'd' is no flat list" in caplog.text


def test_printed_lists_are_token_lists_unless_cut_short(read):
    assert spelled(read("['a', 'b']\n['c']\n")) == "a/b; c"
    assert spelled(mm.read_corpus(pd.Series(["[ 1 20]", "[3]"]))) == "1/20; 3"
    with pytest.raises(mm.MergeError, match="cut short"):
        mm.read_corpus(pd.Series([str(np.array(["a"] * 2000))]))


@pytest.mark.parametrize(
    "cells",
    [["[]", "[[]]", "[][]"], ["(a,b)", "(c)"], ["[a]", "[bc]"], ["[a,b]", "c"], ["{'a':1}"]],
    ids=str,
)
def test_brackets_may_be_the_data(cells):
    assert mm.read_corpus(pd.Series(cells)).sequences == list(map(list, cells))


def test_comments_are_skipped_and_lines_keep_their_numbers(read, caplog):
    text = "# one\ncase,activity\n1,a\n  # two\n#1,b\n1,c\n"
    assert spelled(read(text, "log.csv", comment="#")) == "a/c"
    with pytest.raises(mm.MergeError, match="line 7: 1 cell"):
        read(text + "2\n", "log.csv", comment="#")
    with pytest.raises(mm.MergeError, match=r"line 4: .* comment='#'"):
        read(text, "log.csv")
    assert len(read("// x\na b\n\n", comment="//", keep_empty=True)) == 2
    assert spelled(mm.read_corpus(["% x", "a b"], comment="%")) == "a/b"


@pytest.mark.parametrize(
    ("text", "remarked"),
    [
        ("a b\n# hen 2\nc d\n", True),
        ("//hens\na b\nc d\n", True),
        ("so good\n#tbt again\nwell now\n", False),
        ("# a b #\n# b #\n", False),
    ],
)
def test_what_may_be_a_comment_gets_a_remark(read, caplog, text, remarked):
    read(text)
    assert ("comment=" in caplog.text) == remarked


@pytest.mark.parametrize(
    ("name", "text", "choices"),
    [
        ("a.csv", "v1,a,b\nv2,a,b,b\nv3,b\n", {"format": "wide", "case_column": "1"}),
        ("a.txt", "1,a,b\n2,a,b,b\n3,b\n", {"format": "wide", "case_column": "1"}),
        ("a.txt", "s1 a b\ns2 a b b\ns3 b\n", {"format": "wide", "case_column": "1"}),
        ("a.txt", "  1 a b\n  1 a b b\n  1 b\n", {"format": "wide", "count_column": "1"}),
        ("a.csv", "a,b,1,\na,b,b,1\nb,1,,\n", {"format": "wide", "count_column": "-1"}),
        ("a.txt", "a b\t1\na b b\t1\nb\t1\n", {"column": "1", "count_column": "-1"}),
        ("a.txt", "s1\ta b\ns2\ta b b\ns3\tb\n", {"column": "2", "case_column": "1"}),
    ],
    ids=range(7),
)
def test_a_remark_names_the_keywords_for_names_and_counts(read, caplog, name, text, choices):
    read(text, name)
    assert " and ".join(f"{key}={value!r}" for key, value in choices.items()) in caplog.text
    corpus = read(text, name, **choices)
    assert spelled(corpus) == "a/b; a/b/b; b"
    Path("plain.txt").write_text("a b\n")
    model = mm.ngram_model(corpus, 2)
    assert mm.evaluate(model, [Path(name), Path("plain.txt")], smoothing=None).tokens == 8


@pytest.mark.parametrize(
    "text", ["1 2 3\n2 3\n3 1\n", "go 1\ngo 2\n", "we go\nyou go\nI go\nall go\n"]
)
def test_plain_lines_get_no_such_remark(read, caplog, text):
    read(text)
    assert "_column" not in caplog.text


@pytest.mark.parametrize("header", ["", "wer,was,wann\n"])
def test_a_logs_columns_may_be_numbered(read, header):
    choices = {"case_column": "1", "activity_column": "2", "time_column": "3"}
    assert spelled(read(header + "1,b,7\n2,a,5\n1,a,4\n", "log.csv", **choices)) == "a/b; a"


@pytest.mark.parametrize(
    ("text", "expected"),
    [("a,b,2.0\nNA,1\n", "a/b; a/b; NA"), ("a;b\nb;7;c\n", "a/b; b/7/c"), ("1,2,2\n", "1/2; 1/2")],
)
def test_pathpys_paths_may_have_counts(read, text, expected):
    assert spelled(read(text, "paths.ngram")) == expected


def test_the_oldest_fasta_has_a_semicolon_for_a_header(read):
    corpus = read(";one, a protein\n; a comment\nMDSKG\nSS*\n\n>two\n;a comment\nADQ\n;too\nLT\n")
    assert (corpus.names, spelled(corpus)) == (["one,", "two"], "M/D/S/K/G/S/S/*; A/D/Q/L/T")
    assert read("; verbs\nfear\nkiss\n").reading.format == "auto"


@pytest.mark.parametrize("clock", ["", " 14:05", " 14:05:00.000000001"])
def test_a_column_of_times_is_what_its_csv_is(clock):
    frame = pd.DataFrame({"due": pd.to_datetime([f"2024-0{n}-1{n}{clock}" for n in range(1, 6)])})
    expected = mm.read_corpus(io.StringIO(frame.to_csv()), column="due")
    assert expected.reading.tokens == "characters"
    assert (
        mm.read_corpus(frame).sequences == mm.read_corpus(frame.due).sequences == expected.sequences
    )


@pytest.mark.parametrize(
    "kind",
    [pl.Datetime("ns"), pl.Datetime("ns", "Europe/Paris"), pl.Duration("ns"), pl.Time],
    ids=str,
)
def test_nanoseconds_order_events(kind):
    times = pl.Series([5002, 5000, 5001, 10**12]).cast(kind)
    frame = pl.DataFrame({"case": 1, "activity": list("cabd"), "time": times})
    assert spelled(mm.read_corpus(frame)) == "a/b/c/d"
    assert mm.read_corpus(pl.Series([datetime(2024, 1, 31).date()]))[0] == list("2024-01-31")


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        (["9:15 AM", "10:30 PM", "9:15 PM", "1:00 AM"], "characters"),
        (["14 May 2021", "3 May 2021", "14 June 2021", "9 May 2021"], "characters"),
        (["K1 K2", "K3 K4 K5", "K6 K7", "K8 K9 K1 K2"], "words"),
        (["1 2 3", "2 3 1", "3 1 2", "1 1 2"], "words"),
    ],
)
def test_a_column_of_values_is_split_into_characters(cells, kind):
    assert mm.read_corpus(pd.DataFrame({"x": cells})).reading.tokens == kind


@pytest.mark.parametrize(
    "pairs",
    [
        [("ab", 1), ("b", 0)],
        [(["a"], True)],
        [(np.int64(1), "ab"), (-1, "b")],
        [["a", 1], ["b", 0]],
    ],
    ids=str,
)
def test_labelled_examples_are_pointed_to_negatives(pairs):
    with pytest.raises(mm.MergeError, match="negatives="):
        mm.read_corpus(pairs)


def test_other_pairs_are_tokens(caplog):
    for pairs in ([("a", "b")], [(0, 1), (1, 0)], [("0", "1"), ("1", "0")]):
        assert len(mm.read_corpus(pairs)[0]) == 2
    assert not caplog.text
    mm.read_corpus([("ab", "+"), ("b", "-")])
    mm.read_corpus([("ab", 5), ("b", 1)])
    assert "negatives=" in caplog.messages[0] and "count_column=" in caplog.messages[1]


@pytest.mark.parametrize(
    ("name", "choices", "expected"),
    [
        (
            "bare-list-cells.csv",
            {"column": "events", "separator": ","},
            "K2/K7/K7/K9; K2/K9; K2/K7/K4",
        ),
        ("start-stop.csv", {"lifecycle": "start"}, "peck/call/rest; walk"),
        ("late-entry.csv", {"format": "wide"}, "school/school/job/job; school/job; job/job"),
        ("colon-millis.csv", {}, "wake/count/sleep"),
        ("play.cha", {}, "big/truck/.; where/is/the/truck/?; truck/gone/."),
    ],
)
def test_shared_inputs(shared, name, choices, expected):
    assert spelled(mm.read_corpus(shared / "inputs" / name, **choices)) == expected
