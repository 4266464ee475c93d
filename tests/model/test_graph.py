"""The graph, its starting forms and contraction."""

import copy
import math
import pickle
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FIGURE_1, corpora, kept_log_likelihood, same_counts

import mmerge_graph as mm


def test_the_trivial_model_has_one_path_for_each_sequence():
    model = mm.trivial_model([["a", "b"], [], ["a"]])
    paths = sorted(nx.all_simple_paths(model, mm.START, mm.END))
    assert paths == [[mm.START, 1, 2, mm.END], [mm.START, 3, mm.END], [mm.START, mm.END]]
    assert model.edges[mm.START, mm.END] == {"weight": 1 / 3, "count": 1, "cost": math.log(3)}
    assert model.nodes[mm.START] == {"outputs": {}, "counts": {}, "members": ()}


@pytest.mark.slow
@given(corpus=corpora(longest=6, most=5), order=st.integers(2, 5))
def test_an_ngram_graph_gives_relative_frequencies(corpus, order):
    padded = [["<s>"] * (order - 1) + tokens + ["</s>"] for tokens in corpus]
    grams = [[tuple(line[i : i + order]) for i in range(len(line) - order + 1)] for line in padded]
    counts = Counter(gram for line in grams for gram in line)
    contexts = Counter(gram[:-1] for line in grams for gram in line)
    model = mm.ngram_model(corpus, order)
    assert len(model.states) == len(contexts) - 1
    for tokens, line in zip(corpus, grams, strict=True):
        expected = sum(math.log(counts[gram] / contexts[gram[:-1]]) for gram in line)
        assert mm.log_probability(model, tokens) == pytest.approx(expected, abs=1e-9)


def test_edges_between_the_two_states_join_the_self_loop():
    model = mm.ngram_model(["a a b b a b"], 2)
    merged = mm.contract(model, 2, 1)
    assert dict(merged.edges[1, 1]) == {"weight": 5 / 6, "count": 5, "cost": math.log(6 / 5)}
    assert merged.nodes[1]["members"] == (1, 2)
    assert model.states == [1, 2]


@pytest.mark.slow
@given(corpus=corpora(least_tokens=2), data=st.data())
def test_a_loss_is_the_fall_in_likelihood(corpus, data):
    model = mm.trivial_model(corpus)
    while len(model.states) > 1:
        pair = data.draw(st.permutations(model.states))[:2]
        merged = mm.contract(model, *pair)
        fall = kept_log_likelihood(model) - kept_log_likelihood(merged)
        assert mm.merge_loss(model, *pair) == pytest.approx(fall, abs=1e-9)
        model = merged
    assert model.nodes[1]["counts"] == Counter(token for tokens in corpus for token in tokens)


@pytest.mark.parametrize("function", [mm.contract, mm.merge_loss])
@pytest.mark.parametrize(
    ("pair", "cause"),
    [
        ((mm.START, 1), "start and end"),
        ((1, mm.END), "start and end"),
        ((1, 1), "itself"),
        ((1, 99), "99"),
    ],
)
def test_impossible_merges_are_refused(function, pair, cause):
    with pytest.raises(mm.MergeError, match=cause):
        function(mm.trivial_model(FIGURE_1), *pair)


def test_a_model_copies_pickles_and_sorts():
    model = mm.merge(FIGURE_1, states=3).model
    for twin in (model.copy(), copy.deepcopy(model), pickle.loads(pickle.dumps(model))):
        assert isinstance(twin, mm.MarkovModel)
        assert same_counts(twin, model)
    assert sorted(model) == [mm.START, 1, 2, 4, mm.END]


def test_no_token_equals_a_marker():
    model = mm.ngram_model([["START", "END", "UNKNOWN"]], 2)
    assert mm.predict(model, ["START"])["END"] == 1
    assert mm.predict(model, ["START"])[mm.END] == 0


def test_categories_list_the_words_of_several_states():
    found = mm.categories(mm.ngram_model(["a b", "b b c"], 3))
    assert found.ambiguous == {"b": {2: 1, 3: 1, 4: 1}}
    assert sum(len(words) for words in found.words.values()) == 5
