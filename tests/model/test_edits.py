"""No function uses an edit that another would drop."""

import math

import pytest
from support import FIGURE_1, same_counts

import mmerge_graph as mm
from mmerge_graph.model.graph import build_model

EDITS = {
    "outputs": lambda m: m.add_node(2, outputs={"z": 1.0}),
    "shares": lambda m: m.add_node(2, outputs={"b": 0.9, "c": 0.1}),
    "nan output": lambda m: m.add_node(2, outputs={"b": math.nan, "c": 0.5}),
    "counts": lambda m: m.add_node(2, counts={"z": 4}),
    "weights": lambda m: m.add_weighted_edges_from([(2, 1, 0.5), (2, mm.END, 0.5)]),
    "nan weight": lambda m: m.add_edge(2, 1, weight=math.nan),
    "negative weight": lambda m: m.add_edge(2, 1, weight=-0.25),
}
# `export` converts these, as `as_model` does.
OTHER_EDITS = {
    "cost": lambda m: m.add_edge(2, 1, cost=0.0),
    "nan count": lambda m: m.add_edge(2, 1, count=math.nan),
    "text": lambda m: m.add_edge(2, 1, weight="0.25"),
    "no edge": lambda m: m.remove_edge(2, 1),
    "bare edge": lambda m: m.add_edge(1, 1),
    "lone state": lambda m: m.add_node(9, counts={"a": 0}, outputs={"a": 1.0}),
    "unbalanced": lambda m: m.add_node(1, counts={"a": 5}),
    "emitting start": lambda m: m.add_node(mm.START, outputs={"a": 1.0}),
}
USES = [
    mm.categories,
    mm.hmm_arrays,
    mm.sample,
    mm.smooth,
    mm.to_pcfg,
    mm.to_pydot,
    mm.to_regex,
    lambda m: mm.compare(FIGURE_1, FIGURE_1, models={"mine": m}),
    lambda m: mm.contract(m, 1, 2),
    lambda m: mm.difference(mm.ngram_model(FIGURE_1, 2), m),
    lambda m: mm.draw(m, "model.svg"),
    lambda m: mm.evaluate(m, ["a b"]),
    lambda m: mm.log_probability(m, "a b"),
    lambda m: mm.merge(None, start=m),
    lambda m: mm.merge_loss(m, 1, 2),
    lambda m: mm.predict(m, "a"),
    lambda m: mm.report(m, "model.html"),
    lambda m: mm.retrace(m, FIGURE_1),
    lambda m: mm.save(m, "model.json"),
    lambda m: mm.surprises(m, ["a b"]),
    lambda m: mm.tag(m, "a b"),
    lambda m: mm.viterbi(m, "a b"),
    lambda m: mm.with_intervals(m, FIGURE_1 * 2),
    lambda m: mm.contrast(FIGURE_1 * 2, FIGURE_1 * 2, model=m),
]


@pytest.fixture
def model():
    return mm.merge(FIGURE_1, states=2).model


@pytest.mark.parametrize("edit", EDITS | OTHER_EDITS)
def test_every_function_refuses_an_edited_model(model, edit):
    (EDITS | OTHER_EDITS)[edit](model)
    for use in USES + [lambda m: mm.export(m, "model.gml")] * (edit in EDITS):
        with pytest.raises(mm.MergeError, match="as_model"):
            use(model)


def test_the_cure_keeps_the_edit(model):
    EDITS["outputs"](model)
    cured = mm.as_model(model, ignore_counts=True)
    assert mm.log_probability(cured, "a z") == pytest.approx(math.log(0.75))


def test_edits_that_leave_a_true_model_pass(model):
    model.add_node(1, name="first", colour="red")
    model.add_edge(1, 2, low=0.1)
    for _, node in model.nodes(data=True):
        node["counts"] = {token: 3 * count for token, count in node["counts"].items()}
    for *_, edge in model.edges(data=True):
        edge.update(count=3 * edge["count"], cost=round(edge["cost"], 9))
    assert mm.log_probability(model, "a b") == pytest.approx(math.log(0.375))


def test_a_state_that_no_example_visits_is_kept():
    edges = [(mm.START, 1, 2), (1, mm.END, 2), (mm.START, 2, 0), (2, 1, 0), (2, mm.END, 0)]
    model = build_model({1: {"a": 2}, 2: {"x": 0, "y": 0, "z": 0}}, edges)
    mm.save(model, "model.json")
    assert same_counts(mm.as_model(model), model) and same_counts(mm.load("model.json"), model)
    assert mm.viterbi(model, "y a").states == [2, 1]
    assert mm.contract(model, 1, 2).nodes[1]["counts"] == {"a": 2, "x": 0, "y": 0, "z": 0}


def test_a_start_says_what_another_corpus_makes_it_forget(model, caplog):
    for corpus in (None, FIGURE_1, [*FIGURE_1, "a c a c"]):
        mm.merge(corpus, start=model, states=2)
    assert not caplog.text
    assert mm.merge(["a b"], start=model, states=2).model.nodes[2]["counts"] == {"b": 1}
    assert "does not use: 1 edge, 1 output. To add examples" in caplog.text
