"""Timed annotations: Praat, Audacity, Raven, TIMIT, and tables of onsets. All are made up."""

import io
from pathlib import Path

import pandas as pd
import pytest

import mmerge_graph as mm

SONG = ["intro", "soft call", "a"]
SHORT = """File type = "ooTextFile short"
"TextGrid"
0 2.5 <exists> 3
"IntervalTier" "unused" 0 2.5 1
0 2.5 ""
"IntervalTier" "song" 0 2.5 4 ! a comment, with 1 number and a " mark
0 0.5 "intro"
0.5 1 " "
1 2e0 "soft
call"
2 2.5 "a"
"TextTier" "notes" 0 2.5 2
0.7 "say ""1"" ! now"
1.2 "7"
"""
LONG = """File type = "ooTextFile"
Object class = "TextGrid"
xmin = -0
xmax = 3
tiers? <exists>
size = 1
item []:
    item [1]:
        class = "IntervalTier"
        name = "song"
        xmin = 0
        xmax = 3
        intervals: size = 3
""" + "".join(
    f'intervals [{n + 1}]:\n\txmin={n}\n\txmax = {n + 1}\n\ttext = "{label}"\n'
    for n, label in enumerate(SONG)
)
CHRONOLOGICAL = """"Praat chronological TextGrid text file"
0 3   ! Time domain.
2   ! Number of tiers.
"IntervalTier" "song" 0 3
"TextTier" "notes" 0 3
1 0 1 "intro"
2 0.5 "x"
1 1 2 "soft call"
1 2 3 "a"
"""
RAVEN = (
    "Selection\tView\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tNotes\tAnnotation\n"
    + "".join(
        f"{number}\t{view} 1\t{start}\t20\t500\tloud\t{label}\n"
        for number, start, label in [
            (1, 10.5, "a"),
            (2, 2, "intro"),
            (3, 3, "soft call"),
            (4, 4, ""),
        ]
        for view in ("Waveform", "Spectrogram")
    )
)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("song.TextGrid", LONG),
        ("song.txt", LONG.encode("utf-16")),
        ("song.TextGrid", SHORT),
        ("song.TextGrid", CHRONOLOGICAL),
        ("song.txt", "0.0\t0.2\tintro\n0.9\t0.9\ta\n0.3\t1.5\tsoft call\n"),
        (
            "song.txt",
            "0,0\t0,2\tintro\n\\\t80,5\t900,0\n0,3\t0,4\tsoft call\n0,5\t0,6\t\n1,0\t1,5\ta\n",
        ),
        ("SONG.WRD", "0 900 intro\n1200 1800 soft call\n1700 2000 a\n"),
        ("song.lab", "0 900 intro -71.5\n900 1800 soft call\n1800 2000 a -3.25 word\n"),
        ("song.selections.txt", RAVEN),
        ("song.csv", RAVEN.replace("\t", ",")),
        ("song.csv", "id,onset_s,offset_s,label\n1,0.1,9,intro\n2,2,3,a\n3,1,1.5,soft call\n"),
        ("song.tsv", "start\tend\tlabel\n0.1\t9\tintro\n2\t3\ta\n1\t1.5\tsoft call\n"),
        ("song.csv", '0.0,0.2,intro\n0.3,0.5,"soft call"\n0.9,1.0,a\n'),
        ("song.txt", "0.5\tintro\n1.5\tsoft call\n2.0\ta\n"),
    ],
    ids=range(14),
)
def test_a_file_is_one_sequence_in_order_of_onsets(read, name, content):
    corpus = read(content, name)
    assert (corpus.sequences, corpus.names) == ([SONG], [name])
    model = mm.ngram_model(corpus, 2)
    Path("plain.txt").write_text("intro, soft call, a\n")
    assert mm.evaluate(model, [Path(name), Path("plain.txt")], smoothing=None).perplexity == 1


def test_a_tier_is_picked_by_name_or_number(read, caplog):
    read(SHORT)
    assert "took the labels of 'song'; column= picks one of the others: 'notes'" in caplog.text
    for column in ("Notes", "3"):
        assert read(SHORT, column=column).sequences == [['say "1" ! now', "7"]]
    assert read(RAVEN, activity_column="Notes").sequences == [["loud"] * 4]
    assert mm.read_corpus(pd.read_table(io.StringIO(RAVEN))).sequences == [SONG]
    with pytest.raises(mm.MergeError, match="Choose column= from: 'unused', 'song', 'notes'"):
        read(SHORT, column="words")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.TextGrid", LONG[:-12], "damaged or cut off"),
        ("a.TextGrid", LONG.replace("size = 3", "size = 2"), "line 2[0-9]: .*expected the end"),
        ("a.TextGrid", b"ooBinaryFile\x08TextGrid\0\0", "binary Praat file"),
        ("a.phn", "0 9 a\nb\n", "line 2: expected a start, an end and a label"),
    ],
    ids=range(4),
)
def test_a_damaged_file_is_refused(read, name, content, message):
    with pytest.raises(mm.MergeError, match=message):
        read(content, name)


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n2 3 1\n",
        "1\t2\t3\n2\t3\t1\n",
        "1 2 a\n2 3 b\n",
        "3 40 win\n12 70 loss\n",
        "0.1\t0.5\t0.7\n0.2\t0.6\t0.9\n",
        "1.5\t2.5\n3.5\t4.5\n",
        "10 20 go\n",
        "2.50\ttea\n1.20\tbun\n",
    ],
)
def test_lines_of_numbers_are_no_annotations(read, text):
    assert read(text).sequences == [line.split() for line in text.splitlines()]


@pytest.mark.parametrize("sign", ",\t")
def test_many_spans_under_a_header_are_a_table(read, sign):
    rows = "".join(f"{n}.0,{n}.5,call\n" for n in range(20))
    assert read(f"onset,offset,label\n{rows}".replace(",", sign))[0] == ["call"] * 20


def test_a_table_with_no_case_is_one_sequence_only_on_request(read, caplog):
    text = "Kunde,activity,time\nx,b,2\ny,a,1\n"
    with pytest.raises(mm.MergeError, match="no case column"):
        read(text, "log.csv")
    assert read(text, "log.csv", activity_column="activity").sequences == [["a", "b"]]
    assert "found no case column" in caplog.text
    assert read("mood\nup\ndown\n", "days.csv", activity_column="mood")[0] == ["up", "down"]
    with pytest.raises(mm.MergeError, match="no activity column"):
        read("id,text,label\n1,good film,pos\n", "reviews.csv")


def test_each_observation_of_a_subject_is_a_case(read, caplog):
    text = "Observation id,Subject,Behavior,Start (s),Stop (s)\n"
    text += "mon,hen,rest,1,9\nmon,hen,call,2,2\ntue,hen,walk,0,1\n"
    for choices in ({}, {"case_column": "Observation id+Subject"}):
        corpus = read(text, "boris.csv", **choices)
        assert corpus.sequences == [["rest", "call"], ["walk"]]
        assert corpus.names == ["mon/hen", "tue/hen"]
    read(text, "boris.csv", case_column="Subject")
    assert "case_column='Observation id+Subject'" in caplog.text


def test_ravens_measurements_are_labels_only_on_request(read):
    table = "Selection\tBegin Time (s)\tPeak Time Relative\tScore\tCall type (manual)\tPeak (Hz)\n"
    table += "1\t0.5\t0.25\t0.9\ttrill\t400\n2\t1.5\t0.75\t0.8\tchirp\t500\n"
    assert read(table).sequences == [["trill", "chirp"]]
    assert read(table, column="Call type (manual)").sequences == [["trill", "chirp"]]
    assert read(table, column="Peak (Hz)").sequences == [["400", "500"]]


@pytest.mark.parametrize("score", ["-12.5", "12.5", "-12", "12", "-1.2e+03 word", "+3"])
def test_any_score_of_htk_is_dropped(read, score):
    assert read(f"0 300000 sil {score}\n300000 900000 ah {score}\n").sequences == [["sil", "ah"]]


def test_a_number_may_be_part_of_a_label(read):
    assert read("0.0 1.5 motif 1\n1.5 2.5 motif 2\n").sequences == [["motif 1", "motif 2"]]
