"""The search against brute force, the paper, and its own promises."""

import math
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    FIGURE_1,
    bayesian_score,
    corpora,
    exact_likelihood,
    kept_log_likelihood,
    same_counts,
)

import mmerge_graph as mm
from mmerge_graph.merging import batch, joining, search
from mmerge_graph.merging.criteria import named_criterion

LEXICON = {"a": ["N", "V"], "b": ["V", "N"], "c": ["N"]}


def parity(model, state):
    return state % 2


def context(model, state, order):
    outputs = frozenset(model.nodes[state]["outputs"])
    if order == 1 or state is mm.START:
        return outputs
    return outputs, frozenset(context(model, before, order - 1) for before in model.pred[state])


CLASSES = {
    "none": lambda model, state: 0,
    "unigram": lambda model, state: context(model, state, 1),
    "bigram": lambda model, state: context(model, state, 2),
    "trigram": lambda model, state: context(model, state, 3),
    "4-gram": lambda model, state: context(model, state, 4),
    "ambiguity": lambda model, state: frozenset(
        frozenset(LEXICON.get(word, word)) for word in model.nodes[state]["outputs"]
    ),
    parity: parity,
}


def allowed_pairs(model, constraint):
    class_of = {state: CLASSES[constraint](model, state) for state in model.states}
    return [(a, b) for a, b in combinations(model.states, 2) if class_of[a] == class_of[b]]


def brute_force(model, cascade):
    """Contract every allowed pair and recount, in exact fractions."""
    steps = []
    for constraint, until in cascade:
        while (until is None or len(steps) < until) and (pairs := allowed_pairs(model, constraint)):

            def rank(pair, model=model):
                outputs = [set(model.nodes[state]["outputs"]) for state in pair]
                return -exact_likelihood(mm.contract(model, *pair)), outputs[0] != outputs[1], pair

            steps.append(min(pairs, key=rank))
            model = mm.contract(model, *steps[-1])
    return steps


def pairs_of(history):
    return [(step.kept, step.removed) for step in history.steps]


def test_figure_1_unforced(engine):
    history = mm.merge(FIGURE_1, constraints="none")
    assert pairs_of(history)[:6] == [(1, 3), (1, 5), (2, 6), (4, 8), (1, 7), (2, 4)]
    expected = {8: (1, 27), 7: (1, 27), 4: (1, 27), 3: (1, 64), 2: (27, 4096)}
    for states, probability in expected.items():
        stage = history.at(states=states)
        total = sum(mm.log_probability(stage, line) for line in FIGURE_1)
        assert math.exp(total) == pytest.approx(float(Fraction(*probability)))


@pytest.mark.slow
@pytest.mark.parametrize("constraint", CLASSES, ids=lambda c: getattr(c, "__name__", c))
@settings(max_examples=25)
@given(corpus=corpora(), start=st.sampled_from(["trivial", "bigram", "trigram", "4-gram"]))
def test_every_step_equals_brute_force(engine, constraint, corpus, start):
    history = mm.merge(corpus, start=start, constraints=constraint, lexicon=LEXICON)
    assert pairs_of(history) == brute_force(next(iter(history)), [(constraint, None)])


@pytest.mark.slow
@settings(max_examples=30)
@given(corpus=corpora(), first=st.integers(0, 4), more=st.integers(0, 5))
def test_cascades_equal_brute_force(engine, corpus, first, more):
    history = mm.merge(corpus, constraints=f"bigram:{first},unigram:{first + more},none")
    cascade = [("bigram", first), ("unigram", first + more), ("none", None)]
    assert pairs_of(history) == brute_force(mm.trivial_model(corpus), cascade)


@pytest.mark.slow
@settings(max_examples=30)
@given(corpus=corpora(least_tokens=2))
def test_a_given_model_goes_on_like_brute_force(engine, corpus):
    model = mm.contract(mm.trivial_model(corpus), 1, sum(map(len, corpus)))
    history = mm.merge(corpus, start=model)
    assert pairs_of(history) == brute_force(model, [("none", None)])
    assert history.model.nodes[1]["members"] == tuple(range(1, sum(map(len, corpus)) + 1))


@pytest.mark.slow
@settings(max_examples=30)
@given(corpus=corpora(least_tokens=1))
def test_bayesian_steps_take_the_least_loss(engine, corpus):
    tokens = [token for sequence in corpus for token in sequence]
    prior = named_criterion("bayesian", 1.0, len(tokens), len(set(tokens)))

    score = partial(bayesian_score, prior=prior)
    history = mm.merge(corpus, criterion="bayesian")
    for step, (stage, after) in zip(history.steps, pairwise(history), strict=True):
        best = max(score(mm.contract(stage, *pair)) for pair in allowed_pairs(stage, "none"))
        assert step.loss == pytest.approx(score(stage) - best, abs=1e-9)
        assert score(after) == pytest.approx(best)
        assert step.log_likelihood == pytest.approx(kept_log_likelihood(after), abs=1e-9)


@pytest.mark.slow
@given(corpus=corpora(longest=6, most=6))
@settings(max_examples=40)
def test_stages_are_distributions_and_losses_add_up(corpus):
    history = mm.merge(corpus)
    for step, (stage, after) in zip(history.steps, pairwise(history), strict=True):
        assert same_counts(after, mm.contract(stage, step.kept, step.removed))
        fall = kept_log_likelihood(stage) - kept_log_likelihood(after)
        assert step.loss == pytest.approx(fall, abs=1e-9)
        assert mm.merge_loss(stage, step.kept, step.removed) == pytest.approx(fall, abs=1e-9)
        for state in [mm.START, *after.states]:
            assert after.out_degree(state, "weight") == pytest.approx(1)
        for state in after.states:
            assert sum(after.nodes[state]["outputs"].values()) == pytest.approx(1)


def test_a_loss_can_be_negative():
    assert sum(step.loss for step in mm.merge(["ab", "ab"], states=2).steps) == pytest.approx(
        -2 * math.log(2)
    )


@given(corpus=corpora(longest=6, most=6))
@settings(max_examples=40)
def test_the_unigram_constraint_ends_in_the_bigram_model(corpus):
    merged, bigram = mm.merge(corpus, constraints="unigram").model, mm.ngram_model(corpus, 2)
    assert same_counts(merged, bigram, numbers=False)


def zipf_corpus(sequences=150, types=40):
    random = np.random.default_rng(1)
    lengths = random.integers(0, 9, sequences)
    return [[f"w{word % types}" for word in random.zipf(1.4, length)] for length in lengths]


@pytest.mark.slow
@pytest.mark.parametrize("constraints", ["none", "unigram:400,none"])
def test_patched_losses_equal_fresh_ones_on_any_thread(constraints, monkeypatch):
    corpus = zipf_corpus()
    monkeypatch.setenv("MMERGE_THREADS", "1")
    monkeypatch.setattr(search, "_SMALLEST_BATCH", 10_000)
    in_one_batch = mm.merge(corpus, constraints=constraints)

    monkeypatch.setenv("MMERGE_THREADS", "3")
    monkeypatch.setattr(batch, "_PAIRS_PER_CALL", 5_000)
    history = mm.merge(corpus, constraints=constraints, states=in_one_batch.tree.sizes[0])
    for states in range(in_one_batch.tree.sizes[0] - 7, 0, -7):
        history = mm.merge(None, start=history, constraints=constraints, states=states)
    assert history.steps == in_one_batch.steps[: len(history.steps)]


def test_a_window_says_so_and_keeps_true_losses(caplog, monkeypatch):
    monkeypatch.setattr(joining, "_EDGES_AT_ONCE", 50)
    history = mm.merge(zipf_corpus(), start="trigram", states=5, memory=1e-5)
    assert history.approximate and history.model.graph["about"]["approximate"]
    assert "approximate" in caplog.text
    assert len(history.model.states) == 5
    assert history.steps[-1].log_likelihood == pytest.approx(kept_log_likelihood(history.model))
    assert not mm.merge(zipf_corpus(), start="trigram", states=5).approximate


@pytest.mark.slow
@settings(max_examples=30)
@given(
    corpus=corpora(longest=6, most=5, least_tokens=6),
    start=st.sampled_from(["trivial", "trigram"]),
    criterion=st.sampled_from(["likelihood", "bayesian"]),
    pairs=st.integers(1, 10),
    share=st.sampled_from([0, 0.8]),
)
def test_states_beyond_the_window_join_at_their_true_losses(
    engine, corpus, start, criterion, pairs, share
):
    states = max(1, int(share * mm.merge(corpus, start=start).tree.start.states))
    settings = {"criterion": criterion, "memory": pairs * 8.1e-9, "states": states}
    history = mm.merge(corpus, start=start, **settings)
    assert len(history.model.states) == states
    for step, (stage, after) in zip(history.steps, pairwise(history), strict=True):
        only = [lambda _, state, pair=(step.kept, step.removed): 0 if state in pair else state]
        (exact,) = mm.merge(None, start=stage, constraints=only, criterion=criterion).steps
        assert (step.kept, step.removed, step.loss) == (exact.kept, exact.removed, exact.loss)
        assert step.log_likelihood == pytest.approx(kept_log_likelihood(after), abs=1e-9)


def test_a_rare_word_joins_the_frequent_one_that_it_resembles():
    corpus = ["the cat sat", "the cat ran", "a cat sat", "a cat ran"] * 3 + ["this cat sat"]
    corpus += ["the yak ran", "a cat slept"]
    model = mm.merge(corpus, start="bigram", states=3, memory=25 * 8.1e-9).model
    classes = [set(words) for words in mm.categories(model).words.values()]
    assert sorted(classes, key=min) == [
        {"a", "the", "this"},
        {"cat", "yak"},
        {"ran", "sat", "slept"},
    ]
    assert model.graph["about"]["approximate"]


def test_a_window_under_a_constraint_keeps_to_it():
    history = mm.merge(zipf_corpus(), constraints="unigram", memory=1e-4)
    assert history.approximate
    assert same_counts(history.model, mm.ngram_model(zipf_corpus(), 2), numbers=False)


def test_an_exact_search_beyond_its_memory_is_refused():
    with pytest.raises(mm.MergeError, match=r"needs 360 GB.*smaller start"):
        mm.merge([["a"] * 300_000], constraints="none", exact=True)
