"""Counts with unseen members, fractions and names."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from support import FIGURE_1, same_counts

import mmerge_graph as mm
from mmerge_graph.model.counts import Counts


def with_classes():
    """State 1 emits a, 2 emits b and 3 emits c. The last two also emit more."""
    return Counts.from_model(mm.ngram_model(FIGURE_1, 2)).with_unseen({2: "0123bc", 3: "z"})


def in_thirds(counts):
    edges, outputs = (c._replace(values=c.values / 3) for c in (counts.transitions, counts.outputs))
    return replace(counts, transitions=edges, outputs=outputs)


def test_a_zero_count_adds_one_to_each_count_of_its_state():
    counts = with_classes()
    model = counts.to_model()
    assert model.nodes[2]["counts"] == {"b": 2, **dict.fromkeys("0123c", 0)}
    assert model.nodes[2]["outputs"] == {"b": 3 / 8, **dict.fromkeys("0123c", 1 / 8)}
    assert model.nodes[1]["outputs"] == {"a": 1}
    listed = {(r, counts.vocabulary[t]): p for r, t, p in zip(*counts.emissions(), strict=True)}
    outputs = model.nodes(data="outputs")
    assert listed == {(state, t): p for state, tokens in outputs for t, p in tokens.items()}


def test_grouping_unites_what_is_unseen_and_drops_what_either_saw():
    merged = with_classes().grouped(np.array([0, 1, 2, 2])).to_model()
    assert merged.nodes[2]["counts"] == {"b": 2, "c": 2, **dict.fromkeys("0123z", 0)}


@pytest.mark.parametrize("counts", [with_classes(), in_thirds(with_classes())])
def test_classes_and_fractions_are_saved(counts):
    model = counts.to_model()
    history = replace(mm.merge(FIGURE_1, start="bigram", states=3), result=counts)
    mm.save(model, "model.json")
    mm.save(history, "history.json")
    for twin in mm.load("model.json"), mm.load("history.json").model:
        assert same_counts(twin, model)
        assert type(twin.nodes[1]["counts"]["a"]) is (float if counts.is_fractional else int)


def test_fractions_must_balance():
    model = in_thirds(with_classes()).to_model()
    model.nodes[1]["counts"]["a"] += 0.001
    with pytest.raises(mm.MergeError, match="must be equal"):
        Counts.from_model(model)


@pytest.mark.parametrize("labels", [{1: "Determiner"}, {1: 0, 2: 1, 3: 2}])
def test_labels_are_saved(labels):
    model = nx.relabel_nodes(mm.ngram_model(FIGURE_1, 2), labels)
    mm.save(model, "model.json")
    twin = mm.load("model.json")
    assert dict(twin.nodes(data=True)) == dict(model.nodes(data=True))
    assert dict(twin.edges) == dict(model.edges)
