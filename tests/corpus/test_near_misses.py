"""Variants of the formats that are easy to misread, each beside input that only resembles it."""

from pathlib import Path

import pandas as pd
import pytest

import mmerge_graph as mm


def spelled(corpus):
    return "; ".join(map("/".join, corpus))


@pytest.mark.parametrize("sides", ["Start,Stop", "Begin Time,End Time", "t_start,t_end"])
def test_a_single_recording_goes_by_its_starts(read, sides):
    table = f"{sides},call\n10,12,b\n2,30,a\n"
    assert spelled(read(table, "calls.csv", activity_column="call")) == "a/b"


def test_cases_still_go_by_their_ends(read):
    assert spelled(read("case,start,end,task\n1,2,30,a\n1,10,12,b\n", "log.csv")) == "b/a"


@pytest.mark.parametrize(("ids", "expected"), [("123", "a/b/c"), ("112", "a/b; c")])
def test_an_id_of_rows_is_no_case(read, ids, expected):
    table = "id,time,call\n{},1,a\n{},2,b\n{},3,c\n".format(*ids)
    assert spelled(read(table, "calls.csv", activity_column="call")) == expected


@pytest.mark.parametrize("name", ["audio_path", "sound.files", "WavFile"])
def test_recordings_are_not_interleaved(read, name):
    table = f"{name},onset_s,label\nx.wav,1,a\nx.wav,3,b\ny.wav,1,c\ny.wav,3,d\n"
    assert spelled(read(table, "songs.csv")) == "a/b; c/d"


@pytest.mark.parametrize(("birds", "is_doubtful"), [("xy", True), ("xx", False)])
def test_annotations_of_several_animals_get_a_remark(read, caplog, birds, is_doubtful):
    read("bird,onset,label\n{},1,a\n{},2,b\n".format(*birds), "songs.csv")
    assert ("no case column" in caplog.text) == is_doubtful


def test_a_column_of_stages_gives_way_to_the_behaviour(read):
    rows = "1,h,peck,State start\n2,h,peck,State stop\n3,h,call,Point\n"
    table = "Time,Subject,Behavior,Event_Type\n" + rows
    assert spelled(read(table, "hens.csv", lifecycle="start")) == "peck/call"
    table = "case,time,action,status\n1,1,start,ok\n1,2,stop,bad\n"
    assert spelled(read(table, "log.csv")) == "start/stop"


def test_times_that_fall_only_between_cases_get_a_remark(read, caplog):
    table = "case,time,activity\nx,5,a\nx,5,b\ny,3,a\ny,3,b\nz,1,a\n"
    assert spelled(read(table, "log.csv")) == "a/b; a/b; a"
    assert "only between cases" in caplog.text


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("0|1|a 1|2|b 2|4|a", "a/b/a"),
        ("0.1|0.2|a|0.98 0.3|0.4|7|0.5", "a/7"),
        ("0.000000|0.200000|1.1 0.300000|0.400000|1.2", "1.1/1.2"),
        ("0.000000|0.200000|1.1 0.100000|0.400000|1.2", None),
        ("1|2|add 1|3|add 2|5|mul", None),
    ],
)
def test_timed_labels(read, rows, expected):
    corpus = read(rows.replace(" ", "\n").replace("|", "\t"))
    assert spelled(corpus) == (expected or rows.replace(" ", "; ").replace("|", "/"))


def test_a_folder_of_annotations_loses_no_short_file(tmp_path):
    files = ["0.1\t0.2\ta\n0.3\t0.4\tb\n", "0\t1\tc\n2\t3\td\n", "1\t2\t7\n", "my notes\n"]
    for number, text in enumerate(files):
        Path(tmp_path, f"{number}.txt").write_text(text)
    assert spelled(mm.read_corpus(tmp_path)) == "a/b; c/d; 7"
    Path(tmp_path, "4.txt").write_text("")
    assert spelled(mm.read_corpus(tmp_path, keep_empty=True)) == "a/b; c/d; 7; "
    Path(tmp_path, "0.txt").unlink()
    assert spelled(mm.read_corpus(tmp_path)) == "0/1/c; 2/3/d; 1/2/7; my/notes"


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["['a', 'b']", "nan", "[' c  d']"], None, "a/b; c d"),
        (["[a, b]", "NA", "None"], None, "a/b"),
        (["[open(2),close]", "[read]"], ",", "open(2)/close; read"),
        (["['a';'b']"], ";", "a/b"),
        (["None", "a b", "b a"], None, "None; a/b; b/a"),
    ],
)
def test_lists_in_cells(read, cells, separator, expected):
    table = "id,path\n" + "".join(f'1,"{cell}"\n' for cell in cells)
    assert spelled(read(table, "paths.csv", column="path", separator=separator)) == expected


def test_faulty_lists_are_pointed_out(read, caplog):
    read('id,path\n1,"[a,b]"\n2,"a,c"\n', "paths.csv", column="path", separator=",")
    assert "'a,c' is no flat list" in caplog.text
    with pytest.raises(mm.MergeError, match="missing value"):
        read("id,path\n1,\"['a', '']\"\n", "paths.csv", column="path")


@pytest.mark.parametrize(
    ("table", "choices", "expected"),
    [
        ("My study\n\nof hens\na,b,c\na,c\nb,c,a,a\n", {}, "a/b/c; a/c; b/c/a/a"),
        ("All clicks,,\nv1,a,b\nv2,a,\n", {"format": "wide", "case_column": "1"}, "a/b; a"),
        ("sign in\nsign in,pay\npay,pay\n", {"format": "wide"}, "sign in; sign in/pay; pay/pay"),
        ("Elm,Yew,3\nOak,Ash,2\n", {"format": "wide"}, "Elm/Yew/3; Oak/Ash/2"),
        ("t1,t2\ns1,s2\ns2,s2\n", {"format": "wide"}, "s1/s2; s2/s2"),
    ],
)
def test_the_top_of_a_wide_table(read, table, choices, expected):
    assert spelled(read(table, "rows.csv", **choices)) == expected


@pytest.mark.parametrize(
    ("text", "separator", "remark"),
    [
        ("a b c 3\na c 12\nb a 1\nc a 2\n", None, "count_column="),
        ("v1,a,b\nv1,a\nv2,b,c,a\nv3,a\n", ",", "case_column="),
        ("#hen1\na|b\n#hen2\na|c\n", "|", "comment='#'"),
        (";hen one\na b\na c\n", None, "comment=';'"),
        ("go to room 3\ngo to room 5\ngo to gate 1\ngo to gate 3\n", None, ""),
        (";-) hi\nhi you\nyou hi\n", None, ""),
        ("a|b\n#|b\na|a\n", "|", ""),
    ],
)
def test_remarks_on_what_may_be_no_tokens(read, caplog, text, separator, remark):
    read(text, separator=separator)
    assert remark in caplog.text
    assert bool(remark) == bool(caplog.text)


@pytest.mark.parametrize(
    ("rows", "remark"),
    [
        ("101,a,b 102,a,c 103,b,c 104,c,a", "case_column='1'"),
        ("Elm,Oak,3 Oak,Ash,2 Ash,Elm,1", "count_column='-1'"),
    ],
)
def test_equally_long_rows_with_names_or_counts_are_read(read, caplog, rows, remark):
    corpus = read(rows.replace(" ", "\n"), "rows.csv")
    assert spelled(corpus) == rows.replace(" ", "; ").replace(",", "/")
    assert remark in caplog.text


@pytest.mark.parametrize(
    "rows", ["1,pay,5 2,pay,5 3,ship,7", "e1,pay,9:00,9:05 e2,pay,9:05,9:00 e3,pay,9:05,9:10"]
)
def test_a_log_without_a_header_is_no_wide_table(read, rows):
    with pytest.raises(mm.MergeError, match="column's number"):
        read(rows.replace(" ", "\n"), "rows.csv")


def test_a_quoted_cell_has_no_comments(read):
    table = 'id,text\n# 5" wide\n1,"a b\n# c\nd"\n# gone\n2,a 5" e\n# gone\n'
    assert spelled(read(table, "notes.csv", column="text", comment="#")) == 'a/b/#/c/d; a/5"/e'


def test_categorical_dates_gain_no_clock():
    dates = pd.Series(pd.to_datetime(["2024-01-31", "2023-11-05"])).astype("category")
    assert list(map("".join, mm.read_corpus(dates))) == ["2024-01-31", "2023-11-05"]
