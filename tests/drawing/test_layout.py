"""What is shown, and where, read back from the pydot graph."""

import itertools
import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import merged_models

import mmerge_graph as mm
from mmerge_graph.drawing.graphs.pruning import Limits, prune


def state_of(name):
    return {"start": mm.START, "end": mm.END}.get(name) or int(name[1:])


def shown(picture):
    graph = nx.DiGraph()
    graph.add_nodes_from((state_of(n.get_name()), n.get_attributes()) for n in picture.get_nodes())
    for edge in picture.get_edges():
        ends = state_of(edge.get_source()), state_of(edge.get_destination())
        graph.add_edge(*ends, **edge.get_attributes())
    return graph


def points(text):
    return [complex(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", text)]


def has_no_dead_end(graph):
    inner = set(graph) - {mm.START, mm.END}
    return inner <= nx.descendants(graph, mm.START) & nx.ancestors(graph, mm.END)


def orange(attributes):
    return "#c24e00" in attributes["color"]


@settings(max_examples=150)
@given(merged_models(most_states=10), st.integers(1, 6), st.integers(2, 12), st.data())
def test_pruning_keeps_its_limits_and_leaves_no_dead_end(model, states, edges, data):
    around = model.states and data.draw(st.lists(st.sampled_from(model.states), max_size=1))
    limits = Limits(states, edges, fill=data.draw(st.booleans()))
    excerpt = prune(model, limits, required=around, around=around)
    graph = nx.DiGraph([*excerpt.edges, *excerpt.gaps])
    if not around and len(model.states) <= states:
        assert excerpt.states == set(model)
        assert edges < 2 * len(model.states) or has_no_dead_end(graph)
    else:
        assert set(graph) == excerpt.states >= set(around) and has_no_dead_end(graph)
    assert excerpt.edges <= set(model.edges)
    assert len(graph) - 2 <= states and graph.number_of_edges() <= edges


@settings(max_examples=15)
@given(merged_models(most_states=6))
def test_a_small_model_is_whole_with_probability_1_unmarked(model):
    graph = shown(mm.to_pydot(model))
    assert set(graph.edges) == set(model.edges)
    for *edge, weight in model.edges(data="weight"):
        assert graph.edges[edge].get("label") == (None if weight == 1 else f'"{weight:.2f}"')


def test_the_caption_counts_what_is_shown(dialogues):
    model = dialogues.at(80)
    picture = mm.to_pydot(model)
    graph = shown(picture)
    share = sum(model.edges[edge]["count"] for edge in graph.edges) / model.size("count")
    assert has_no_dead_end(graph) and 10 < len(graph) < 40
    assert f"{len(graph) - 2} of 80 states and {len(graph.edges)} of" in picture.get_label()
    assert f"{share:.0%} of the traffic" in picture.get_label()
    by_traffic = sorted(graph.edges, key=lambda edge: model.edges[edge]["count"])
    pens = [float(graph.edges[edge]["penwidth"]) for edge in by_traffic]
    assert pens == sorted(pens) and pens[0] < pens[-1]


@pytest.mark.parametrize("size", [20, 111])
def test_flights_fits_a_slide_with_nothing_drawn_over_a_state(shared, size):
    history = mm.merge(shared / "corpora/flights/train.txt", start="bigram", states=size)
    check_fits_a_slide(shown(mm.to_pydot(history.model)))


@pytest.mark.parametrize("size", [25, 100])
def test_dialogues_fit_a_slide_with_nothing_drawn_over_a_state(dialogues, size):
    check_fits_a_slide(shown(mm.to_pydot(dialogues.at(size))))


def check_fits_a_slide(graph):
    boxes = [
        (*points(node["pos"]), 36 * float(node["width"]), 36 * float(node["height"]))
        for state, node in graph.nodes(data=True)
        if state not in (mm.START, mm.END)
    ]
    for (a, *half_a), (b, *half_b) in itertools.combinations(boxes, 2):
        assert (np.abs([(a - b).real, (a - b).imag]) > np.add(half_a, half_b)).any()
    t = np.linspace(0, 1, 40)
    for *_, edge in graph.edges(data=True):
        _, a, b, c, d = points(edge["pos"])
        curve = a * (1 - t) ** 3 + 3 * b * t * (1 - t) ** 2 + 3 * c * t**2 * (1 - t) + d * t**3
        for centre, width, height in boxes:
            offsets = np.append(curve, points(edge.get("lp", ""))) - centre
            assert not ((abs(offsets.real) < width - 5) & (abs(offsets.imag) < height - 5)).any()
    centres = np.array([points(position)[0] for _, position in graph.nodes(data="pos")])
    assert np.ptp(centres.real) < 1900 and 1.2 < np.ptp(centres.real) / np.ptp(centres.imag) < 4


def test_a_viterbi_path_is_marked_whatever_the_limits(dialogues):
    model, tokens = dialogues.at(60), max(dialogues.corpus, key=len)
    path = [mm.START, *mm.viterbi(model, tokens).states, mm.END]
    graph = shown(mm.to_pydot(model, sequence=tokens, max_states=3))
    marked = {(a, b) for a, b, edge in graph.edges(data=True) if orange(edge)}
    assert marked == set(itertools.pairwise(path))


def test_the_neighbourhood_of_a_rare_state_or_token(dialogues):
    model = dialogues.at(80)
    state = min(model.states, key=model.degree)
    token = next(iter(model.nodes[state]["outputs"]))
    for around in (state, token):
        graph = shown(mm.to_pydot(model, around=around))
        assert orange(graph.nodes[state]) and has_no_dead_end(graph)


def test_a_path_too_long_to_show_has_a_gap():
    graph = shown(mm.to_pydot(mm.trivial_model([list(map(str, range(300)))]), max_states=6))
    labels = [edge["label"] for *_, edge in graph.edges(data=True) if "label" in edge]
    assert has_no_dead_end(graph) and labels == ['"294 more"']


def test_more_detail_on_request(dialogues):
    model = dialogues.at(100)
    graph = shown(mm.to_pydot(model, max_states=100, max_edges=10_000))
    assert set(graph.edges) == set(model.edges)
    assert len({position for _, position in graph.nodes(data="pos")}) == len(model)
