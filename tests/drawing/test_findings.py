"""Pictures of contrasts, intervals, histories and rejected sequences."""

import itertools
import math
import random
import re

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import merged_models

import mmerge_graph as mm
from mmerge_graph.drawing.contrasts import contrast_panel
from mmerge_graph.drawing.graphs.detail import Detail
from mmerge_graph.drawing.graphs.labels import cells_of
from mmerge_graph.drawing.graphs.models import picture
from mmerge_graph.drawing.graphs.tracing import traced

CATS = ["wake eat nap"] * 60 + ["wake play nap"] * 20
DOGS = ["wake eat nap"] * 16 + ["wake play nap"] * 64


def words(*labels):
    return [cell.text for label in labels for cell in cells_of(label) if cell.text]


def links_of(panel):
    return {f"{link.tail}-{link.head}": link for link in panel.links}


def caption(panel):
    return " ".join(line.text for line in panel.caption)


@pytest.mark.parametrize("labels", [{}, {2: "meal"}], ids=["numbered", "named"])
def test_the_edges_that_differ_stand_out_with_both_probabilities(labels):
    model = nx.relabel_nodes(mm.ngram_model(CATS + DOGS, 2), labels)
    found = mm.contrast(CATS, DOGS, model=model, names=("cats", "dogs"))
    panel = contrast_panel(found, Detail())
    bold = {
        name: (link.look.colour, *words(link.label))
        for name, link in links_of(panel).items()
        if link.look.pen > 1
    }
    assert bold == {"s1-s2": ("#0b5c9c", "0.75", "0.20"), "s1-s4": ("#c24e00", "0.25", "0.80")}
    assert "Blue: more probable in cats" in caption(panel) and len(panel.links) == 6
    assert "s1-s2" in links_of(contrast_panel(found, Detail(min_probability=0.7)))
    assert "includes 2 of the" in caption(contrast_panel(found, Detail(min_probability=0.9)))


def test_a_state_lists_the_tokens_that_differ_and_like_groups_have_no_marks():
    model = mm.merge(CATS + DOGS, start="bigram", states=3).model
    panel = contrast_panel(mm.contrast(CATS, DOGS, model=model), Detail())
    assert "eat 0.75 / 0.20" in words(*(node.label for node in panel.nodes))
    panel = contrast_panel(mm.contrast(CATS, CATS, model=mm.ngram_model(CATS, 2)), Detail())
    assert {link.look.pen for link in panel.links} == {1} and "No difference" in caption(panel)


def test_intervals_stand_under_their_probabilities():
    model = mm.with_intervals(mm.ngram_model(CATS, 2), CATS, level=0.9)
    panel, edge = picture(model, Detail()), model.edges[1, 2]
    assert words(links_of(panel)["s1-s2"].label) == [
        "0.75",
        f"{edge['low']:.2f}–{edge['high']:.2f}",
    ]
    assert "90% interval" in caption(panel)


def test_exactly_the_edges_below_a_probability_are_left_out():
    rng = random.Random(0)
    model = mm.ngram_model([rng.choices("abcdefghi", range(1, 10), k=9) for _ in range(40)], 2)
    for least in (0.12, 1):
        panel = picture(model, Detail(min_probability=least))
        kept = [edge for edge in model.edges(data="weight") if edge[2] >= least]
        assert (len(panel.links), len(panel.nodes)) == (len(kept), len(model))
        assert f"below {least}" in caption(panel)


def test_a_learned_graph_says_what_leads_to_each_state_of_a_token():
    model = mm.learn(["ask wait yes", "tell wait no"] * 40)
    cards = [words(node.label) for node in picture(model, Detail()).nodes]
    assert sorted(card[1] for card in cards if card[0] == "wait") == ["after ask", "after tell"]
    assert sum(len(card) > 2 for card in cards) == 2


@pytest.mark.parametrize(
    ("sequence", "marked", "place", "note", "expected"),
    [
        ("wake eat play", {"start-s1", "s1-s2"}, "s2", "cannot read “play”", "“nap”"),
        ("wake", {"start-s1"}, "s1", "cannot end here", "“eat” or “play”"),
        ("bark", set(), "start", "cannot read “bark”", "“wake”"),
        ("wake eat nap nap", {"start-s1", "s1-s2", "s2-s3"}, "s3", "cannot read “nap”", "the end"),
    ],
)
def test_a_rejected_sequence_is_drawn_to_where_it_fails(sequence, marked, place, note, expected):
    panel = picture(mm.ngram_model(CATS, 2), Detail(), sequence=sequence)
    assert {name for name, x in links_of(panel).items() if x.look.colour == "#c24e00"} == marked
    assert [node.name for node in panel.nodes if note in words(node.label, node.note)] == [place]
    assert re.search(f"rejects “{sequence}”.* expects {expected}\\.", caption(panel))


@settings(max_examples=30)
@given(merged_models(most_states=4), st.lists(st.sampled_from("abc"), max_size=3))
def test_the_path_of_a_rejected_sequence_is_the_likeliest_for_what_can_be_read(model, tokens):
    def chance(states):
        edges = itertools.pairwise([mm.START, *states])
        return math.prod(
            model.get_edge_data(*edge, {"weight": 0})["weight"]
            * model.nodes[edge[1]]["outputs"].get(token, 0)
            for edge, token in zip(edges, tokens, strict=False)
        )

    read = traced(model, [*tokens, "unknown"]).path[1:]
    best = [
        max(map(chance, itertools.product(model.states, repeat=n)), default=0) for n in range(4)
    ]
    assert chance(read) == pytest.approx(best[len(read)]) and chance(read) > 0
    assert len(read) == len(tokens) or best[len(read) + 1] == 0
