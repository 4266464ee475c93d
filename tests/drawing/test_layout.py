"""What is shown, and where, read back from the pydot graph."""

import itertools
import random
import re
from datetime import date

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import merged_models

import mmerge_graph as mm
from mmerge_graph.corpus.synthetic import appointment_dialogues
from mmerge_graph.drawing.graphs.abridging import stage_graph
from mmerge_graph.drawing.graphs.detail import Detail, Level
from mmerge_graph.drawing.graphs.differences import difference_panels
from mmerge_graph.drawing.graphs.labels import Table, cells_of, size_of
from mmerge_graph.drawing.graphs.models import picture
from mmerge_graph.drawing.graphs.placement import extended, place
from mmerge_graph.drawing.graphs.pruning import Limits, prune
from mmerge_graph.drawing.graphs.stages import stage_panels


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


@pytest.mark.slow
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
    assert len(graph) - 2 <= states and (graph.number_of_edges() <= edges or not limits.fill)


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("size", [20, 111])
def test_flights_fits_a_slide_with_nothing_drawn_over_a_state(shared, size):
    history = mm.merge(shared / "corpora/flights/train.txt", start="bigram", states=size)
    check_fits_a_slide(shown(mm.to_pydot(history.model)))


@pytest.mark.slow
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


@pytest.mark.slow
def test_more_detail_on_request(dialogues):
    model = dialogues.at(100)
    graph = shown(mm.to_pydot(model, max_states=100, max_edges=10_000))
    assert set(graph.edges) == set(model.edges)
    assert len({position for _, position in graph.nodes(data="pos")}) == len(model)


@pytest.mark.slow
@pytest.mark.parametrize("tokens", [9, 20, 30])
def test_up_to_thirty_states_only_edges_are_left_out(tokens):
    rng = random.Random(tokens)
    common = [list(map(str, rng.choices(range(tokens - 1), k=12))) for _ in range(60)]
    model = mm.ngram_model([*common, ["0", "rare", "1"]], 2)
    graph = shown(mm.to_pydot(model))
    assert set(graph) == set(model) and has_no_dead_end(graph)
    assert len(graph.edges) < len(model.edges) / 2
    assert set(shown(mm.to_pydot(model, max_edges=3))) == set(model)
    sides = difference_panels(mm.difference(model, model), Detail(), tries=1)
    assert [len(side.nodes) for side in sides] == [len(model)] * 2


@pytest.mark.parametrize("seed", range(3))
def test_no_label_lies_on_another_or_on_a_state_in_the_bigram_graph_of_six_dates(seed):
    days = random.Random(seed).sample(range(715_000, 745_000), 6)
    model = mm.ngram_model([list(str(date.fromordinal(day))) for day in days], 2)
    panel = picture(model, Detail(), tries=1)
    labels = [(link.label_at, size_of(link.label)) for link in panel.links if link.label]
    solid = [
        (b.centre, b.size) for node in panel.nodes for b in (node.box, node.note_box) if b.size
    ]
    assert len(labels) == sum(weight < 1 for *_, weight in model.edges(data="weight"))
    for (a, one), (b, two) in [
        *itertools.combinations(labels, 2),
        *itertools.product(labels, solid),
    ]:
        assert (
            abs((a - b).real) >= (one + two).real / 2 or abs((a - b).imag) >= (one + two).imag / 2
        )


def test_annealing_untangles_a_graph_and_keeps_known_places(engine):
    edges = [(mm.START, 3), (3, 1), (3, 4), (1, 2), (4, 2), (2, mm.END)]
    states, weights = [mm.START, 1, 2, 3, 4, mm.END], dict.fromkeys(edges, 1.0)
    places = place(states, weights, tries=1)
    assert all(places[tail].real < places[head].real for tail, head in edges)
    assert places == {mm.START: 0, 1: 2 - 0.5j, 2: 3, 3: 1, 4: 2 + 0.5j, mm.END: 5}
    known = places | {2: 1 + 1j}
    del known[4]
    more = extended(states, weights, known)
    assert known.items() <= more.items() and len(set(more.values())) == len(states)


def test_the_busiest_part_of_a_large_stage_is_drawn_like_the_whole():
    dialogues = mm.merge(appointment_dialogues(12, 0), states=200)
    sizes = [dialogues.sizes[0], 200]
    parts, wholes = [stage_graph(dialogues, n) for n in sizes], map(dialogues.at, sizes)
    for part, whole in zip(parts, wholes, strict=True):
        assert len(part) < len(whole)
        assert all(whole.edges[a, b]["weight"] == p for a, b, p in part.edges(data="weight"))
        ours, theirs = (stage_panels(dialogues, [m], Detail())[0] for m in (part, whole))
        assert ours.caption[:3] == theirs.caption[:3]
        graph = nx.DiGraph(prune(part, Detail().limits(part, Level.BUSIEST)).edges)
        share = sum(whole.edges[edge]["count"] for edge in graph.edges) / whole.size("count")
        assert has_no_dead_end(graph) and f"{share:.0%} of the traffic" in ours.caption[3].text
        assert len(ours.nodes) >= len(theirs.nodes) - 2
        assert all(part.nodes[s].items() >= whole.nodes[s].items() for s in part.states)


def test_of_many_edges_to_the_end_the_fainter_are_short_and_say_where_they_lead():
    model = mm.ngram_model([list("abcdefghijk"[:n]) for n in range(1, 12) for _ in range(n)], 2)
    exits = [link for link in picture(model, Detail()).links if link.head == "end"]
    short = {link.tail: link for link in exits if isinstance(link.label, Table)}
    assert len(exits) == 11 and set(short) == {f"s{n}" for n in range(1, 9)}
    assert [cell.text for cell in cells_of(short["s1"].label)] == ["End", "0.02"]
    assert all(abs(link.tip - link.controls[0]) < 40 for link in short.values())
