"""Intervals: coverage by simulation, and the sums over paths against a list of all paths."""

from itertools import pairwise, product

import networkx as nx
import numpy as np
import pytest
from chains import CHAIN, individuals, walks
from scipy import stats

import mmerge_graph as mm
from mmerge_graph.model.graph import build_model
from mmerge_graph.statistics.choices import count_choices
from mmerge_graph.statistics.design import Design

HIDDEN = build_model(
    {1: {"a": 450, "b": 50}, 2: {"a": 100, "b": 400}},
    [
        (mm.START, 1, 100),
        (1, 1, 350),
        (1, 2, 125),
        (1, mm.END, 25),
        (2, 1, 50),
        (2, 2, 375),
        (2, mm.END, 75),
    ],
)


@pytest.fixture
def few_resamples(monkeypatch):
    monkeypatch.setattr("mmerge_graph.statistics.intervals.RESAMPLES", 200)


def bounded_bigrams(corpus, **choices):
    """The bigram graph with intervals, its states called by their tokens."""
    model = mm.ngram_model(corpus, 2)
    names = {state: min(model.nodes[state]["outputs"]) for state in model.states}
    return mm.with_intervals(nx.relabel_nodes(model, names), corpus, **choices)


@pytest.mark.slow
@pytest.mark.parametrize("size", [25, 200])
def test_intervals_cover_a_chains_probabilities(size, few_resamples):
    edges = [e for seed in range(60) for e in bounded_bigrams(walks(size, seed)).edges(data=True)]
    assert 0.92 <= np.mean([e["low"] <= CHAIN[a][b] <= e["high"] for a, b, e in edges]) <= 0.98


@pytest.mark.slow
def test_they_cover_where_each_sequence_has_its_own_chain(few_resamples):
    edges = [bounded_bigrams(individuals(30, seed)).edges["a", "b"] for seed in range(200)]
    assert 0.92 <= np.mean([edge["low"] <= 0.5 <= edge["high"] for edge in edges]) <= 0.98


@pytest.mark.slow
def test_with_hidden_paths_their_width_is_that_of_the_estimates_spread(few_resamples):
    samples = (mm.sample(HIDDEN, 150, seed=seed, max_length=60) for seed in range(12))
    edges = [mm.with_intervals(HIDDEN, sample).edges[1, 2] for sample in samples]
    low, high = (np.array([edge[bound] for edge in edges]) for bound in ("low", "high"))
    assert 0.6 < np.mean(high - low) / (2 * 1.96 * np.std((low + high) / 2)) < 1.7
    assert np.sum((low <= 0.25) & (high >= 0.25)) >= 10


@pytest.mark.parametrize(("hits", "level"), [(30, 0.95), (1, 0.8), (100, 0.95)])
def test_one_visit_a_sequence_gives_wilsons_interval(hits, level):
    edge = bounded_bigrams(["a b"] * hits + ["a c"] * (100 - hits), level=level).edges["a", "b"]
    wilson = stats.binomtest(hits, 100).proportion_ci(level, "wilson")
    assert (edge["low"], edge["high"]) == pytest.approx(tuple(wilson))


def test_expected_counts_and_their_covariance_are_those_of_all_paths():
    corpus = mm.read_corpus(["a b b a", "b a", "b a", "a a b a b", "a", "a z"])
    choices, lattice = count_choices(HIDDEN, Design.of(corpus), ["it"])
    columns = [*choices.edges, *choices.outputs]
    weights = [HIDDEN.edges[edge]["weight"] for edge in choices.edges]
    weights = np.array(weights + [HIDDEN.nodes[s]["outputs"][t] for s, t in choices.outputs])
    mean, covariance = 0, 0
    for tokens in corpus.sequences[:-1]:
        rows, chances = [], []
        for path in product((1, 2), repeat=len(tokens)):
            made = [*pairwise([mm.START, *path, mm.END]), *zip(path, tokens, strict=True)]
            rows.append([made.count(column) for column in columns])
            chances.append(np.prod(weights ** rows[-1]) * (path[0] == 1))
        mean += np.average(rows, 0, chances)
        covariance += np.cov(rows, rowvar=False, bias=True, aweights=chances)
    assert choices.design.size == 5 and choices.counts == pytest.approx(mean)
    found = lattice.covariance(weights, choices.copies * 1.0, np.arange(len(columns)))
    assert found == pytest.approx(covariance)


def test_the_model_is_copied_and_its_own_weights_lie_inside():
    corpus = mm.sample(HIDDEN, 40, seed=0)
    model = mm.merge(corpus, start="trigram", states=3).model
    bounded = mm.with_intervals(model, corpus)
    assert all(e["low"] <= e["weight"] <= e["high"] for e in bounded.edges.values())
    assert "level" not in model.graph and not nx.get_edge_attributes(model, "low")


def test_an_unvisited_state_could_have_any_probabilities():
    bounded = mm.with_intervals(mm.ngram_model(["a b", "c d"], 2), ["a b"] * 9)
    assert (bounded.edges[3, 4]["low"], bounded.edges[3, 4]["high"]) == (0, 1)


@pytest.mark.parametrize(
    ("corpus", "choices", "message"),
    [
        ([], {}, "empty"),
        (["a b"], {}, "1 sequence, too few"),
        (["b a"] * 9, {}, "accepts no sequence"),
        (["a b"] * 9, {"level": 95}, "between 0 and 1"),
    ],
)
def test_bad_input_is_explained(corpus, choices, message):
    with pytest.raises(mm.MergeError, match=message):
        mm.with_intervals(mm.ngram_model(["a b"], 2), corpus, **choices)
