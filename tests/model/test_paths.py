"""The forward sum and the Viterbi path, against listing every path."""

import math
from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import merged_models

import mmerge_graph as mm
from mmerge_graph.model.graph import build_model


def path_probability(model, states, tokens):
    edges = pairwise([mm.START, *states, mm.END])
    moving = math.prod(model.get_edge_data(*edge, {"weight": 0})["weight"] for edge in edges)
    outputs = (model.nodes[state]["outputs"] for state in states)
    return moving * math.prod(of.get(token, 0) for of, token in zip(outputs, tokens, strict=True))


@pytest.mark.slow
@given(model=merged_models(), tokens=st.lists(st.sampled_from("ab"), max_size=4))
def test_forward_and_viterbi_equal_brute_force(model, tokens):
    paths = product(model.states, repeat=len(tokens))
    probabilities = [0, *(path_probability(model, states, tokens) for states in paths)]
    best = mm.viterbi(model, tokens)
    assert math.exp(mm.log_probability(model, tokens)) == pytest.approx(sum(probabilities))
    assert math.exp(best.log_probability) == pytest.approx(max(probabilities))
    assert (best.fails_at is None) == (max(probabilities) > 0)
    if best.fails_at is None:
        assert path_probability(model, best.states, tokens) == pytest.approx(max(probabilities))


@pytest.mark.slow
def test_the_less_likely_branch_survives_100_000_tokens():
    counts = {1: {"a": 10}, 2: {"a": 2}, 3: {"x": 1}, 4: {"y": 1}}
    edges = [(mm.START, 1, 1), (1, 1, 9), (1, 3, 1), (3, mm.END, 1)]
    edges += [(mm.START, 2, 1), (2, 2, 1), (2, 4, 1), (4, mm.END, 1)]
    model, tokens = build_model(counts, edges), ["a"] * 99_999 + ["y"]
    expected = 100_000 * math.log(0.5)
    assert mm.log_probability(model, tokens) == pytest.approx(expected)
    path = mm.viterbi(model, tokens)
    assert path.log_probability == pytest.approx(expected)
    assert path.states == [2] * 99_999 + [4]
    assert math.isfinite(mm.log_probability(mm.smooth(model), tokens))


@pytest.mark.parametrize(("line", "place"), [("b", 0), ("a z", 1), ("a", 1), ("a b", None)])
def test_the_place_where_a_sequence_fails(line, place):
    assert mm.viterbi(mm.ngram_model(["a b"], 2), line).fails_at == place
