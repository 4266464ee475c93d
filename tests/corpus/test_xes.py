"""XES logs."""

import gzip

import pytest

import mmerge_graph as mm
from mmerge_graph.corpus import raw_bytes


def event(name, hour=None, stage=None):
    values = {"concept:name": name, "lifecycle:transition": stage, "org:resource": "Ann"}
    text = "".join(f'<string key="{key}" value="{one}"/>' for key, one in values.items() if one)
    time = f'<date key="time:timestamp" value="2024-03-01T{hour}:00.000+01:00"/>' * bool(hour)
    return f"<event>{text}{time}</event>\n"


def log_of(*traces, opening='<?xml version="1.0"?>\n<!-- made up -->\n'):
    body = "".join(
        f'<trace>{events}<string key="concept:name" value="c{number}"/></trace>\n'
        for number, events in enumerate(traces)
    )
    defaults = '<global scope="event"><string key="concept:name" value="none"/></global>'
    return f'{opening}<log xmlns="http://www.xes-standard.org/">{defaults}\n{body}</log>\n'


NESTED = '<list key="x"><string key="concept:name" value="no"/></list></event>'
LOG = log_of(event("p&#226;y &amp; go", "10:00") + event("order", "09:00"), "", event("order"))
EXPECTED = [["order", "pây & go"], [], ["order"]]


@pytest.mark.parametrize("name", ["log.xes", "LOG.XES.GZ", "log.xml", "log"])
@pytest.mark.parametrize(
    "content",
    [
        LOG.encode(),
        gzip.compress(LOG.encode("utf-8-sig")),
        LOG.encode("utf-16"),
        LOG.replace("&#226;", "â").replace("?>", ' encoding="ISO-8859-1"?>').encode("latin-1"),
        LOG.replace("</event>", NESTED).encode(),
        ("\n" + LOG).encode(),
    ],
    ids=range(6),
)
def test_traces_are_named_and_in_order_of_time(read, name, content):
    corpus = read(content, name)
    assert (corpus.sequences, corpus.names) == (EXPECTED, ["c0", "c1", "c2"])
    assert corpus.reading.split("order, pây & go") == EXPECTED[0]


def test_a_log_is_a_stream_and_may_be_larger_than_other_files(read, monkeypatch):
    monkeypatch.setattr(raw_bytes, "MAX_BYTES", 400)
    monkeypatch.setattr(raw_bytes, "CHUNK", 7)
    assert read(gzip.compress(LOG.encode()), "log.xes.gz").sequences == EXPECTED


def test_choices_name_keys_and_stages(read, caplog):
    text = log_of(event("a", stage="start") + event("a", stage="complete") + event("b"))
    assert read(text)[0] == ["a", "a", "b"] and "lifecycle='complete'" in caplog.text
    assert read(text, lifecycle="complete")[0] == ["a", "b"]
    assert read(text, activity_column="org:resource")[0] == ["Ann"] * 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (log_of(event("&a;"), opening='<!DOCTYPE log [<!ENTITY a "b">]>'), "entities"),
        (log_of(event("&a;"), opening='<!DOCTYPE log SYSTEM "log.dtd">'), "entities"),
        (log_of(event("&a;")), "line 4: not XML"),
        (LOG[:-20], "not XML"),
        (log_of(event("a") + event(None)), "line 5: an event has no 'concept:name'"),
        (log_of(event("a", "99:00")), "line 4: .* is not a date"),
        (log_of("<a>" * 200), "nested over 100"),
        (log_of(), "no traces"),
        ("<html/>", "no XES log"),
    ],
    ids=range(9),
)
def test_a_broken_log_is_named(read, text, message):
    with pytest.raises(mm.MergeError, match=f"^log.xes.*{message}"):
        read(text, "log.xes")
