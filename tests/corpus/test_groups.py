"""Groups of sequences, and names from an index."""

import pandas as pd
import pytest

import mmerge_graph as mm

XES = "".join(
    f'<trace><string key="arm" value="{arm}"/>'
    + "".join(f'<event><string key="concept:name" value="{one}"/></event>' for one in tokens)
    + "</trace>"
    for arm, tokens in [("x", "ab"), ("y", "ba"), ("x", "aa")]
)


def groups_of(corpus):
    return {name: list(map("".join, group)) for name, group in corpus.groups.items()}


@pytest.mark.parametrize(
    ("name", "content", "choices"),
    [
        ("log.csv", "case,arm,activity\n1,x,a\n2,y,b\n1,,b\n2,y,a\n3,x,a\n3,x,a\n", {}),
        ("paths.csv", "path,arm\na b,x\nb a,y\na a,x\n", {"column": "path"}),
        ("wide.csv", "arm,t1,t2\nx,a,b\ny,b,a\nx,a,a\n", {"format": "wide"}),
        ("log.xes", f"<log>{XES}</log>", {}),
        (
            "rows.jsonl",
            '{"arm": "x", "s": "a b"}\n{"arm": "y", "s": "b a"}\n{"arm": "x", "s": "a a"}',
            {"column": "s"},
        ),
    ],
)
def test_each_kind_of_table_has_groups(read, name, content, choices):
    corpus = read(content, name, group_column="arm", **choices)
    assert groups_of(corpus) == {"x": ["ab", "aa"], "y": ["ba"]}
    with pytest.raises(mm.MergeError, match="'side'"):
        read(content, name, group_column="side", **choices)


def test_a_case_in_two_groups_gives_a_sequence_to_each(read, caplog):
    corpus = read("case,day,activity\n1,mon,a\n1,tue,b\n1,mon,c\n", "log.csv", group_column="day")
    assert groups_of(corpus) == {"mon": ["ac"], "tue": ["b"]}
    assert "1 case had events in several groups" in caplog.text


def test_a_case_without_a_group_is_refused(read):
    with pytest.raises(mm.MergeError, match="line 3: the cell under 'arm' is empty"):
        read("case,arm,activity\n1,x,a\n2,,b\n", "log.csv", group_column="arm")


def test_an_index_names_the_sequences():
    events = pd.DataFrame({"who": ["al", "bo", "al"], "day": [1, 1, 2], "did": list("abc")})
    assert mm.read_corpus(events.groupby("who").did.apply(list)).names == ["al", "bo"]
    assert mm.read_corpus(events.groupby(["who", "day"]).did.sum()).names[1] == "al/2"
    assert mm.read_corpus(events.did).names is None
    assert mm.read_corpus(events.did[1:]).names == ["1", "2"]
