"""Users' own graphs become models."""

import math

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FIGURE_1, corpora, same_counts

import mmerge_graph as mm


def weather():
    graph = nx.DiGraph()
    graph.add_node("sun", outputs={"walk": 0.6, "shop": 0.4})
    graph.add_node("rain", outputs={"read": 0.9, "shop": 0.1, "walk": 0})
    graph.add_weighted_edges_from([("START", "sun", 0.7), ("START", "rain", 0.3)])
    graph.add_weighted_edges_from([("sun", "sun", 0.5), ("sun", "rain", 0.2), ("sun", "END", 0.3)])
    graph.add_weighted_edges_from([("rain", "sun", 0.4), ("rain", "END", 0.6)])
    return graph


def assert_balanced(model):
    for state in model.states:
        counts = model.nodes[state]["counts"].values()
        assert model.in_degree(state, "count") == sum(counts) == model.out_degree(state, "count")
        assert min(counts) >= 1


def test_round_probabilities_are_kept_exactly():
    model = mm.as_model(weather())
    assert [model.nodes[state]["name"] for state in model.states] == ["sun", "rain"]
    by_hand = 0.7 * 0.4 * 0.3 + 0.3 * 0.1 * 0.6
    assert mm.log_probability(model, ["shop"]) == pytest.approx(math.log(by_hand), abs=1e-14)
    assert_balanced(model)


def test_the_model_can_be_merged_saved_and_smoothed():
    model = mm.as_model(weather())
    mm.save(model, "weather.json")
    assert same_counts(mm.load("weather.json"), model)
    assert mm.merge(None, start=model).steps[0].loss == pytest.approx(mm.merge_loss(model, 1, 2))
    assert math.isfinite(mm.evaluate(model, ["read read"]).perplexity)


@pytest.mark.slow
@given(corpora(least_tokens=2), st.data())
def test_a_model_stays_as_it_is_and_its_probabilities_alone_will_do(corpus, data):
    model = data.draw(st.sampled_from(list(mm.merge(corpus))))
    assert same_counts(mm.as_model(nx.DiGraph(model)), model)
    rebuilt = mm.as_model(model, ignore_counts=True)
    assert list(rebuilt.edges(data="weight")) == list(model.edges(data="weight"))
    assert list(rebuilt.nodes(data="outputs")) == list(model.nodes(data="outputs"))


@pytest.mark.slow
@given(st.integers(1, 6), st.randoms(use_true_random=False), st.booleans())
def test_any_probabilities_give_balanced_counts(size, chance, extreme):
    def shares(keys):
        raw = {key: 10 ** chance.uniform(-12 if extreme else -0.5, 0) for key in keys}
        raw[keys[0]] = 1
        return {key: value / sum(raw.values()) for key, value in raw.items()}

    graph, states = nx.DiGraph(), list(range(1, size + 1))
    for state in [mm.START, *states]:
        graph.add_weighted_edges_from((state, *item) for item in shares([mm.END, *states]).items())
        graph.nodes[state]["outputs"] = {} if state is mm.START else shares("abc")
    model = mm.as_model(graph)
    assert_balanced(model)
    assert set(model.edges) == set(graph.edges)
    if not extreme:
        for *edge, weight in graph.edges(data="weight"):
            assert model.edges[edge]["weight"] == pytest.approx(weight, abs=1e-4)


def test_edited_counts_keep_their_proportions(caplog):
    model = mm.ngram_model(FIGURE_1, 2)
    model.edges[1, 2]["count"] = 6
    edited = mm.as_model(model)
    assert edited.edges[1, 2]["weight"] == 0.75 and "do not balance" in caplog.text
    assert_balanced(edited)


def test_edited_weights_are_not_dropped_in_silence(caplog):
    model = mm.ngram_model(FIGURE_1, 2)
    model.edges[1, 2]["weight"], model.edges[1, 3]["weight"] = 0.9, 0.1
    assert mm.as_model(model).edges[1, 2]["weight"] == 0.5 and "ignore_counts" in caplog.text
    assert mm.as_model(model, ignore_counts=True).edges[1, 2]["weight"] == 0.9


def never_ending(graph):
    graph.remove_edges_from(list(graph.out_edges("rain")))
    graph.add_weighted_edges_from([("rain", "rain", 1), ("rain", "END", 1e-300)])


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda graph: graph.remove_node("END"), "one node that is mm.END"),
        (lambda graph: graph.add_node(mm.START), "one node that is mm.START"),
        (lambda graph: graph.add_edge("END", "sun"), "leave END"),
        (lambda graph: graph.add_node("START", outputs={"a": 1}), "START emits nothing"),
        (lambda graph: graph.add_node("fog"), "'fog' emits nothing"),
        (lambda graph: graph.add_node("fog", outputs={"a": 1}), "'fog' has no path to END"),
        (
            lambda graph: graph.add_node("fog", outputs={"a": 1}) or graph.add_edge("fog", "END"),
            "'fog' has no path from START",
        ),
        (lambda graph: graph.add_edge("rain", "rain"), "edge to 'rain' has no weight"),
        (lambda graph: graph.add_edge("rain", "rain", weight=0.5), "sum to 1.5"),
        (lambda graph: graph.add_edge("rain", "sun", weight=math.nan), "the weight nan"),
        (lambda graph: graph.add_edge("rain", "sun", weight="0.4"), "the weight '0.4'"),
        (lambda graph: graph.add_node("sun", outputs={"a": -1, "b": 2}), "probability -1"),
        (lambda graph: graph.add_node("sun", outputs={1: 1}), "from strings to numbers"),
        (lambda graph: graph.add_node("sun", outputs="walk"), "from strings to numbers"),
        (lambda graph: graph.add_node("sun", members=3), "members"),
        (lambda graph: graph.graph.update(reading={"colour": 1}), "reading"),
        (never_ending, "make END more probable"),
    ],
)
def test_what_is_wrong_is_named(edit, message):
    graph = weather()
    edit(graph)
    with pytest.raises(mm.MergeError, match=message):
        mm.as_model(graph)


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph, dict])
def test_only_a_directed_graph_will_do(kind):
    with pytest.raises(mm.MergeError, match="DiGraph"):
        mm.as_model(kind())


@pytest.mark.parametrize(
    "use",
    [
        lambda model: mm.log_probability(model, "a b"),
        lambda model: mm.predict(model, "a"),
        lambda model: mm.tag(model, "a b"),
        mm.sample,
        mm.to_regex,
        mm.to_pcfg,
        mm.to_pydot,
    ],
)
def test_a_broken_model_gives_no_figures(use):
    model = mm.ngram_model(["a b", "a c"], 2)
    with pytest.raises(mm.MergeError, match="only a part"):
        use(model.subgraph([1, 2]))
    for broken in model.reverse(), model.subgraph([mm.START, 1, 2, mm.END]):
        with pytest.raises(mm.MergeError, match="as_model"):
            use(broken)
    use(mm.as_model(model.subgraph([mm.START, 1, 2, mm.END])))
