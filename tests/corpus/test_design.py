"""Individuals, censoring and collapsed runs."""

import json
import pickle

import pandas as pd
import pytest

import mmerge_graph as mm
from mmerge_graph.cli.main import main
from mmerge_graph.corpus.held_out import set_aside
from mmerge_graph.corpus.read import read_held_out, read_sequence
from mmerge_graph.corpus.weighted import Weighted

ROWS = [("ann", "pre", "no", "ab"), ("ann", "post", "yes", "ab"), ("bo", "pre", "no", "ba")]
CHOICES = {"individual_column": "who", "group_column": "phase", "censored": "cut"}
TRACE = '<trace><string key="who" value="{}"/><string key="phase" value="{}"/>'
TRACE += '<string key="cut" value="{}"/>{}</trace>'
EVENT = '<event><string key="concept:name" value="{}"/></event>'
FILES = {
    "log.csv": "case,who,phase,cut,activity\n"
    + "".join(f"1,{w},{p},{c},{token}\n" for w, p, c, tokens in ROWS for token in tokens),
    "wide.csv": "who,phase,cut,t1,t2\n"
    + "".join(f"{w},{p},{c},{a},{b}\n" for w, p, c, (a, b) in ROWS),
    "column.csv": "who,phase,cut,path\n"
    + "".join(f"{w},{p},{c},{a} {b}\n" for w, p, c, (a, b) in ROWS),
    "lines.jsonl": "".join(
        json.dumps({"who": w, "phase": p, "cut": c == "yes", "tokens": list(tokens)}) + "\n"
        for w, p, c, tokens in ROWS
    ),
    "log.xes": "<log>"
    + "".join(TRACE.format(*row[:3], "".join(map(EVENT.format, row[3]))) for row in ROWS)
    + "</log>",
}
OWN = {"wide.csv": {"format": "wide"}, "column.csv": {"column": "path"}}


def described(corpus):
    labels = corpus.individuals, corpus.group_names, corpus.censored
    return list(zip(*labels, map("".join, corpus), strict=True))


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_design(read, name, caplog):
    corpus = read(FILES[name], name, **CHOICES, **OWN.get(name, {}))
    expected = [(w, p, c == "yes", tokens) for w, p, c, tokens in ROWS]
    assert described(corpus) == expected
    assert "several groups" not in caplog.text
    assert described(read_held_out(name, corpus.reading, {"a", "b"})) == expected
    if name.endswith(".csv"):
        frame = pd.read_csv(name).assign(cut=lambda frame: frame.cut == "yes")
        assert described(mm.read_corpus(frame, **CHOICES, **OWN.get(name, {}))) == expected
    for choice in CHOICES:
        with pytest.raises(mm.MergeError, match=f"'nope'.*{choice}"):
            mm.read_corpus(name, **CHOICES | {choice: "nope"}, **OWN.get(name, {}))


@pytest.mark.parametrize("case", [{}, {"case_column": "mouse"}])
def test_the_individual_may_be_the_case(read, case):
    log = "mouse,phase,activity\nm1,pre,a\nm2,pre,b\nm1,post,c\nm1,pre,d\n"
    corpus = read(log, "log.csv", individual_column="mouse", group_column="phase", **case)
    assert corpus.sequences == [["a", "d"], ["c"], ["b"]]
    assert corpus.groups["pre"].individuals == ["m1", "m2"]


def test_one_row_may_mark_a_case_as_censored(read):
    log = "case,activity,cut\n1,a,\n1,b,TRUE\n2,a,\n"
    assert read(log, "log.csv", censored="cut").censored == [True, False]
    assert read(log.replace("TRUE", "0"), "log.csv", censored="cut").censored is None
    with pytest.raises(mm.MergeError, match=r"line 3: 'NA' is no answer.*yes or 1"):
        read(log.replace("TRUE", "NA"), "log.csv", censored="cut")


def test_an_individual_typed_in_two_ways_gets_a_remark(read, caplog):
    read("who,path\nann,a b\nAnn,a c\n", "t.csv", column="path", individual_column="who")
    assert "took 'ann' and 'Ann' as two individuals" in caplog.text


def test_labels_cost_nothing_for_copies(read):
    table = "who,cut,n,path\nann,1,3000000000,a b\nbo,0,2,a b\nbo,1,1,a b\n"
    choices = {"individual_column": "who", "censored": "cut", "count_column": "n"}
    corpus = pickle.loads(pickle.dumps(read(table, "t.csv", column="path", **choices)))
    assert corpus.distinct.censored == [True, False]
    assert corpus.copies.tolist() == [3000000001, 2]
    assert corpus.take([3000000001, 0]).individuals == ["bo", "ann"]
    assert corpus.take([3000000001]).censored is None
    assert mm.read_corpus(corpus, lower=True).rows[0].censored == [True, False, True]
    examples = Weighted.of(corpus)
    assert examples.copies[~examples.is_censored].tolist() == [2]
    assert examples.copies[examples.is_censored].sum() == 3000000001


def test_any_source_may_be_censored_throughout():
    corpus = mm.read_corpus(["a b", "a c"] * 10, censored=True, min_count=2)
    assert corpus.censored == [True] * 20
    assert [part.is_censored.all() for part in set_aside(corpus)] == [True, True]
    for held_out in (["a b"], mm.read_corpus(["a b"])):
        assert read_held_out(held_out, corpus.reading, {"a", "b"}).censored == [True]
    assert mm.read_corpus(mm.read_corpus(["a b"]), censored=True).censored == [True]
    assert mm.read_corpus(["a b"]).is_censored.tolist() == [False]


def test_a_run_counts_once():
    lines = ["a a b b a", "", "", "a", "a"]
    corpus = mm.read_corpus(lines, collapse_repeats=True)
    assert corpus.sequences == [["a", "b", "a"], [], [], ["a"], ["a"]]
    assert mm.read_corpus(mm.read_corpus(lines), collapse_repeats=True) == corpus
    assert read_sequence("b b a", corpus.reading, {"a", "b"}) == ["b", "a"]


def test_the_flags(read):
    read(FILES["log.csv"], "log.csv")
    flags = "--individual-column who --collapse-repeats --censored"
    for column in ("", "cut"):
        assert main(f"ngram log.csv -o m.json {flags} {column}".split()) == 0
        assert mm.load("m.json").graph["reading"].censored == (column or True)


@pytest.mark.parametrize(("row", "column"), [("2,NA,y", "activity"), ("2,a,NA", "who")])
def test_a_value_that_may_be_missing_gets_a_remark(read, caplog, row, column):
    text = "case,activity,who\n1,a,x\nNA,b,x\n"
    read(text, individual_column="who")
    assert "missing" not in caplog.text
    read(text + row, individual_column="who")
    assert f"took 'NA' under '{column}' as a value" in caplog.text
