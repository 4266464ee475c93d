"""Refinement against trying every move by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import corpora, kept_log_likelihood

import mmerge_graph as mm


@pytest.mark.slow
@settings(max_examples=40)
@given(
    corpus=corpora(longest=6, most=5, least_tokens=4),
    start=st.sampled_from(["trivial", "bigram", "trigram"]),
    states=st.integers(1, 4),
)
def test_no_single_move_improves_a_refined_model(engine, corpus, start, states):
    states = min(states, mm.merge(corpus, start=start).tree.start.states)
    history = mm.merge(corpus, start=start, states=states, refine=True)
    score = kept_log_likelihood(history.model)
    assert len(history.model.states) == states
    assert score >= kept_log_likelihood(history.at(states)) - 1e-9

    grouping = history.result_grouping
    for row in range(1, len(grouping)):
        if np.count_nonzero(grouping == grouping[row]) == 1:
            continue
        for other in set(grouping[1:]):
            moved = grouping.copy()
            moved[row] = other
            assert history.tree.start.grouped(moved).log_likelihood <= score + 1e-9


@given(corpus=corpora(longest=6, most=5, least_tokens=6))
@settings(max_examples=25)
def test_refinement_keeps_to_the_constraint(corpus):
    model = mm.merge(corpus, constraints="unigram:2", refine=True).model
    assert all(len(model.nodes[state]["outputs"]) == 1 for state in model.states)


def test_refinement_undoes_greedy_mistakes_on_real_text(shared):
    history = mm.merge(shared / "corpora/flights/train.txt", start="bigram", states=30, refine=True)
    assert kept_log_likelihood(history.model) > kept_log_likelihood(history.at(30)) + 100
    members = sorted(m for _, group in history.model.nodes(data="members") for m in group)
    assert members == list(range(1, history.tree.start.states + 1))
    assert history.model.out_degree(mm.START, "weight") == pytest.approx(1)


def test_passing_over_settled_states_keeps_nearly_all_of_the_gain(monkeypatch):
    chance = np.random.default_rng(0)  # Synthetic: each word hints at the next.
    lines = np.cumsum(chance.zipf(1.5, size=(1500, 8)), axis=1) % 900
    history = mm.merge(lines.astype(str).tolist(), start="bigram", states=300)

    def gain():
        model = mm.merge(None, start=history, states=300, refine=True).model
        return kept_log_likelihood(model) - kept_log_likelihood(history.model)

    quick = gain()
    monkeypatch.setattr("mmerge_graph.merging.refinement._FULL_EVERY", 1)
    assert quick > 0.9 * gain() > 0


@settings(max_examples=25)
@given(corpus=corpora(longest=6, most=5, least_tokens=8), states=st.integers(1, 4))
def test_an_approximate_result_is_refined_to_its_size_and_no_worse(corpus, states):
    history = mm.merge(corpus, states=states, refine=True, memory=1e-7)
    assert history.approximate and len(history.model.states) == states
    assert kept_log_likelihood(history.model) >= kept_log_likelihood(history.at(states)) - 1e-9
