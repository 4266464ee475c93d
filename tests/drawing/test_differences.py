"""The picture of a difference, and the command."""

import json
from pathlib import Path
from string import digits as DIGITS

import pytest
from hypothesis import given, settings
from support import FIGURE_1, merged_models

import mmerge_graph as mm
from mmerge_graph.cli.main import main
from mmerge_graph.drawing.graphs.detail import Detail
from mmerge_graph.drawing.graphs.differences import difference_panels


def drawn(a, b):
    """For each side: its states' fills, and the names of what is orange."""
    sides = []
    for panel in difference_panels(mm.difference(a, b), Detail(), tries=1):
        parts = {node.name: node for node in panel.nodes}
        fills = {name: node.look.fill for name, node in parts.items()}
        parts |= {f"{link.tail}-{link.head}": link for link in panel.links}
        sides += [fills, {name for name in parts if parts[name].look.colour == "#c24e00"}]
    return sides


def test_merged_states_share_a_colour_and_the_edge_that_admits_more_is_marked(figure_1):
    bigram, none, merged, marked = drawn(mm.ngram_model(FIGURE_1, 2), figure_1.model)
    assert bigram["s2"] == bigram["s3"] == merged["s2"] != merged["s1"] == bigram["s1"]
    assert (none, marked) == (set(), {"s2-s1"})


def test_what_only_one_process_has_is_marked():
    usual = ["order pay ship"]
    a, b = (mm.ngram_model([*usual, more], 2) for more in ("order ship", "order pay refund"))
    assert drawn(a, b)[1::2] == [{"s1-s3"}, {"s4", "s2-s4", "s4-end"}]


def test_patterns_are_aligned_field_by_field(pattern):
    two = (DIGITS, 2, 2)
    a, b = pattern([two, "-", two, "-", two]), pattern([(DIGITS, 1, 2), "-", two, "/", two])
    ours, only_a, theirs, only_b = drawn(a, b)
    fields = ["s1", "s3", "s4", "s7"]
    assert [ours[s] for s in fields] == [theirs[s] for s in fields]
    assert len({ours[state] for state in fields}) == 4
    assert only_a == {"s6", "s4-s6", "s6-s7"} and only_b == {"s1", *only_a}


@settings(max_examples=10)
@given(merged_models(most_states=3), merged_models(most_states=3))
def test_a_side_has_marks_just_when_it_accepts_more(a, b):
    found = mm.difference(a, b)
    assert list(map(bool, drawn(a, b)[1::2])) == [bool(found.only_a), bool(found.only_b)]


def test_the_command(figure_1, capsys):
    mm.save(mm.ngram_model(FIGURE_1, 2), "a.json")
    mm.save(figure_1, "b.json")
    assert main(["diff", "a.json", "b.json", "--count", "1", "--json", "-o", "both.svg"]) == 0
    assert json.loads(capsys.readouterr().out) == {
        "same": False,
        "only_a": [],
        "only_b": [["a", "c", "a", "b"]],
        "share_a": 1,
        "share_b": pytest.approx(6 / 7),
        "estimates": [],
    }
    assert "A accepts 85.7% of its probability" in Path("both.svg").read_text(encoding="utf-8")
    assert main(["diff", "a.json", "b.json"]) == 0
    assert "  a c a b\n" in capsys.readouterr().out
    assert main(["diff", "a.json", "a.json"]) == 0
    assert "accept the same sequences" in capsys.readouterr().out
    assert main(["diff", "a.json", "b.json", "-o", "both.bmp"]) == 1
    assert not capsys.readouterr().out
